//! Taking a literal from one reference system to another.
//!
//! Each vertex is converted by way of CRS84, and edges are not divided. A system that is centred on a pole needs more.
//! A square around the pole has corners at, say, 45°, 135°, -135° and -45°, and those joined in longitude and latitude
//! enclose nothing. So its longitudes are made to run on, and the ring is closed over the pole.

use geo::{Coord, Geometry, LineString, MapCoords, MapCoordsInPlace, Point, Polygon};

use super::{Crs, GeometryLiteral, Serialization, Syntax};
use crate::earth::beside;
use crate::interrupt;
use crate::shape::positions;

/// Converts a geometry of a GIS file from `crs` to CRS84, neither repaired nor cut. `None` if a position is off the
/// Earth.
pub fn layer_to_degrees(geometry: Geometry, crs: Crs) -> Option<Geometry> {
    let shape = geometry.map_coords(|position| crs.gis_position(position)).into();
    let parsed =
        GeometryLiteral { shape, measures: Vec::new(), serialization: Serialization { syntax: Syntax::Wkt, crs } };
    Some(parsed.in_system(Crs::Crs84)?.shape.geometry)
}

impl GeometryLiteral {
    /// The same literal in another reference system. `None` if a position has no place in one of the two systems.
    pub(super) fn in_system(mut self, crs: Crs) -> Option<Self> {
        let from = std::mem::replace(&mut self.serialization.crs, crs);
        if from == crs {
            return Some(self);
        }
        let mut degrees = converted(&self.shape.geometry, &|position| from.to_degrees(position))?;
        if from.is_polar() {
            let mut unwinding =
                Unwinding { altitudes: &mut self.shape.altitudes, measures: &mut self.measures, count: 0 };
            unwinding.geometry(&mut degrees);
        }
        // Only a shape that crosses the antimeridian needs to run on past it.
        if matches!(from, Crs::Epsg(_)) && positions(&degrees).all(|position| position.x.abs() > 180.0) {
            degrees.map_coords_in_place(|Coord { x, y }| Coord { x: x - 360.0_f64.copysign(x), y });
        }
        self.shape.geometry = converted(&degrees, &|position| crs.project(position))?;
        Some(self)
    }
}

/// Converts each position but those of empty points. `None` if any conversion fails.
fn converted(geometry: &Geometry, convert: &dyn Fn(Coord) -> Option<Coord>) -> Option<Geometry> {
    let convert_unless_empty = |position: Coord| {
        interrupt::check();
        if position.x.is_nan() { Ok(position) } else { convert(position).ok_or(()) }
    };
    geometry.try_map_coords(convert_unless_empty).ok()
}

/// A walk over a geometry that makes each edge go the short way round, and closes a ring over the pole that it
/// surrounds.
struct Unwinding<'a> {
    /// The heights and the measures, which must gain an entry for each position that is added.
    altitudes: &'a mut Vec<Option<f64>>,
    measures: &'a mut Vec<Option<f64>>,
    /// How many positions have been passed.
    count: usize,
}

impl Unwinding<'_> {
    fn geometry(&mut self, geometry: &mut Geometry) {
        match geometry {
            Geometry::Point(point) => self.point(point),
            Geometry::MultiPoint(points) => points.iter_mut().for_each(|point| self.point(point)),
            Geometry::LineString(line) => self.follow(&mut line.0, 0.0),
            Geometry::MultiLineString(lines) => lines.iter_mut().for_each(|line| self.follow(&mut line.0, 0.0)),
            Geometry::Polygon(polygon) => self.polygon(polygon),
            Geometry::MultiPolygon(polygons) => polygons.iter_mut().for_each(|polygon| self.polygon(polygon)),
            Geometry::GeometryCollection(members) => members.iter_mut().for_each(|member| self.geometry(member)),
            // No reader makes these.
            Geometry::Line(_) | Geometry::Rect(_) | Geometry::Triangle(_) => {}
        }
    }

    /// Moves each longitude by whole turns to be nearest to the one before, and the first to be nearest to `last`.
    fn follow(&mut self, coords: &mut [Coord], mut last: f64) {
        for position in coords.iter_mut().filter(|position| !position.x.is_nan()) {
            position.x = beside(position.x, last);
            last = position.x;
            self.count += 1;
        }
    }

    fn point(&mut self, point: &mut Point) {
        self.follow(std::slice::from_mut(&mut point.0), 0.0);
    }

    fn polygon(&mut self, polygon: &mut Polygon) {
        let mut middle = 0.0;
        polygon.exterior_mut(|ring| self.ring(ring, &mut middle));
        polygon.interiors_mut(|holes| holes.iter_mut().for_each(|ring| self.ring(ring, &mut middle)));
    }

    /// `middle` is the mean longitude of the ring before, near which this ring is put. It is then set to that of this
    /// ring.
    fn ring(&mut self, LineString(ring): &mut LineString, middle: &mut f64) {
        interrupt::check();
        let start = self.count;
        self.follow(ring, *middle);
        let (Some(&first), Some(&last)) = (ring.first(), ring.last()) else { return };
        if (last.x - first.x).abs() > 180.0 {
            // The ring went round the pole. It is moved by whole turns, so that its longitudes stay within ±360°.
            let turn = beside(first.x.midpoint(last.x), *middle) - first.x.midpoint(last.x);
            let y = 90.0_f64.copysign(first.y);
            ring.extend([Coord { y, ..last }, Coord { y, ..first }, first]);
            ring.iter_mut().for_each(|position| position.x += turn);
            for values in [&mut *self.altitudes, &mut *self.measures] {
                if !values.is_empty() {
                    // Each new position takes the value of the position that it was made from.
                    let added = [values[self.count - 1], values[start], values[start]];
                    values.splice(self.count..self.count, added);
                }
            }
            self.count += 3;
        }
        *middle = ring.iter().map(|position| position.x).sum::<f64>() / ring.len() as f64;
    }
}
