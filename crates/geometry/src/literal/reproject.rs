//! Taking a literal from one reference system to another.

use geo::{Coord, Geometry, LineString, MapCoords, MapCoordsInPlace, Point, Polygon};

use super::{Crs, GeometryLiteral, Serialization, Syntax};
use crate::earth::beside;
use crate::shape::positions;

/// A geometry of a GIS file in CRS84, neither repaired nor cut. None if a position has no place there.
pub fn layer_to_degrees(geometry: Geometry, crs: Crs) -> Option<Geometry> {
    let shape = geometry.map_coords(|at| crs.gis_position(at)).into();
    let parsed =
        GeometryLiteral { shape, measures: Vec::new(), serialization: Serialization { syntax: Syntax::Wkt, crs } };
    Some(parsed.in_system(Crs::Crs84)?.shape.geometry)
}

impl GeometryLiteral {
    /// None if a position has no place in either system.
    pub(super) fn in_system(mut self, crs: Crs) -> Option<Self> {
        let from = std::mem::replace(&mut self.serialization.crs, crs);
        if from == crs {
            return Some(self);
        }
        let mut degrees = moved(&self.shape.geometry, &|at| from.to_degrees(at))?;
        if from.is_polar() {
            Unwinding { extras: [&mut self.shape.altitudes, &mut self.measures], count: 0 }.geometry(&mut degrees);
        }
        // Only a shape that crosses the antimeridian needs to run on past it.
        if matches!(from, Crs::Epsg(_)) && positions(&degrees).all(|at| at.x.abs() > 180.0) {
            degrees.map_coords_in_place(|Coord { x, y }| Coord { x: x - 360.0_f64.copysign(x), y });
        }
        self.shape.geometry = moved(&degrees, &|at| crs.project(at))?;
        Some(self)
    }
}

fn moved(geometry: &Geometry, to: &dyn Fn(Coord) -> Option<Coord>) -> Option<Geometry> {
    geometry.try_map_coords(|at| if at.x.is_nan() { Ok(at) } else { to(at).ok_or(()) }).ok()
}

/// Makes each edge go the short way round, and closes a ring over the pole that it surrounds.
struct Unwinding<'a> {
    /// The heights and the measures.
    extras: [&'a mut Vec<Option<f64>>; 2],
    /// How many positions have been passed.
    count: usize,
}

impl Unwinding<'_> {
    fn geometry(&mut self, geometry: &mut Geometry) {
        match geometry {
            Geometry::Point(point) => self.point(point),
            Geometry::MultiPoint(all) => all.iter_mut().for_each(|point| self.point(point)),
            Geometry::LineString(line) => self.follow(&mut line.0, 0.0),
            Geometry::MultiLineString(all) => all.iter_mut().for_each(|line| self.follow(&mut line.0, 0.0)),
            Geometry::Polygon(polygon) => self.polygon(polygon),
            Geometry::MultiPolygon(all) => all.iter_mut().for_each(|polygon| self.polygon(polygon)),
            Geometry::GeometryCollection(all) => all.iter_mut().for_each(|member| self.geometry(member)),
            // No reader makes the others.
            _ => {}
        }
    }

    fn follow(&mut self, coords: &mut [Coord], mut last: f64) {
        for at in coords.iter_mut().filter(|at| !at.x.is_nan()) {
            at.x = beside(at.x, last);
            last = at.x;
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

    /// `middle` is the mean longitude of the ring before.
    fn ring(&mut self, LineString(ring): &mut LineString, middle: &mut f64) {
        let start = self.count;
        self.follow(ring, *middle);
        let (Some(&first), Some(&last)) = (ring.first(), ring.last()) else { return };
        if (last.x - first.x).abs() > 180.0 {
            // Of the two runs of longitude that go round once, the one that stays within ±360°.
            let turn = beside(first.x.midpoint(last.x), *middle) - first.x.midpoint(last.x);
            let y = 90.0_f64.copysign(first.y);
            ring.extend([Coord { y, ..last }, Coord { y, ..first }, first]);
            ring.iter_mut().for_each(|at| at.x += turn);
            for all in self.extras.iter_mut().filter(|all| !all.is_empty()) {
                let added = [all[self.count - 1], all[start], all[start]];
                all.splice(self.count..self.count, added);
            }
            self.count += 3;
        }
        *middle = ring.iter().map(|at| at.x).sum::<f64>() / ring.len() as f64;
    }
}
