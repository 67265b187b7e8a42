//! Writing WKT and GeoJSON. Numbers take the fewest digits that read back the same.

use std::fmt::Write;

use geo::{Coord, Geometry, LineString, Point, Polygon, Winding};
use serde_json::Value;

use crate::shape::{Shape, is_empty, rings, type_name};

impl Shape {
    /// In two dimensions, since stores differ on whether they take a third. Places are named after this text.
    pub fn to_wkt(&self) -> String {
        wkt(&self.geometry, &[], &[])
    }

    pub fn to_geojson(&self) -> String {
        geojson(&self.geometry, &self.altitudes)
    }
}

/// The geometry as a GeoJSON object, or `null` if it is empty.
pub fn to_geojson(geometry: &Geometry) -> Value {
    if is_empty(geometry) { Value::Null } else { serde_json::from_str(&geojson(geometry, &[])).unwrap_or_default() }
}

/// Each list has a value for every position, or is empty.
pub(super) fn wkt(geometry: &Geometry, altitudes: &[Option<f64>], measures: &[Option<f64>]) -> String {
    Writer { is_wkt: true, altitudes, measures, ..Writer::default() }.finish(geometry)
}

fn geojson(geometry: &Geometry, altitudes: &[Option<f64>]) -> String {
    Writer { altitudes, ..Writer::default() }.finish(geometry)
}

#[derive(Default)]
struct Writer<'a> {
    out: String,
    is_wkt: bool,
    altitudes: &'a [Option<f64>],
    measures: &'a [Option<f64>],
    /// How many positions have been written.
    count: usize,
}

impl Writer<'_> {
    fn finish(mut self, geometry: &Geometry) -> String {
        self.geometry(geometry);
        self.out
    }

    fn list<T>(&mut self, entries: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        let [open, between, close] = if self.is_wkt { ["(", ", ", ")"] } else { ["[", ",", "]"] };
        let start = self.out.len();
        for (at, entry) in entries.into_iter().enumerate() {
            self.out += if at == 0 { open } else { between };
            write(self, entry);
        }
        self.out += match self.out.len() > start {
            true => close,
            false if !self.is_wkt => "[]",
            false if self.out.ends_with(char::is_alphabetic) => " EMPTY",
            false => "EMPTY",
        };
    }

    /// GeoJSON has no empty members.
    fn members<T: geo::CoordsIter<Scalar = f64>>(&mut self, members: &[T], write: impl Fn(&mut Self, &T)) {
        let keeps_empty = self.is_wkt;
        self.list(members.iter().filter(|member| keeps_empty || !is_empty(*member)), write);
    }

    fn position(&mut self, (index, &Coord { x, y }): (usize, &Coord)) {
        let _ = if self.is_wkt { write!(self.out, "{x} {y}") } else { write!(self.out, "[{x},{y}") };
        for extra in [self.altitudes, self.measures].into_iter().filter_map(|all| *all.get(self.count + index)?) {
            let _ = write!(self.out, "{}{extra}", if self.is_wkt { ' ' } else { ',' });
        }
        self.out.extend((!self.is_wkt).then_some(']'));
    }

    fn point(&mut self, point: &Point) {
        let position = (!is_empty(point)).then_some((0, &point.0));
        match position {
            Some(position) if !self.is_wkt => self.position(position),
            _ => self.list(position, Self::position),
        }
        self.count += usize::from(position.is_some());
    }

    fn line(&mut self, line: &LineString, is_reversed: bool) {
        let positions = line.0.iter().enumerate();
        if is_reversed {
            self.list(positions.rev(), Self::position)
        } else {
            self.list(positions, Self::position)
        }
        self.count += line.0.len();
    }

    /// RFC 7946, 3.1.6: exterior rings run counterclockwise, and holes clockwise.
    fn polygon(&mut self, polygon: &Polygon) {
        self.list(rings(polygon).enumerate(), |writer, (at, ring)| {
            writer.line(ring, !writer.is_wkt && if at == 0 { ring.is_cw() } else { ring.is_ccw() });
        });
    }

    fn geometry(&mut self, geometry: &Geometry) {
        let name = type_name(geometry);
        if self.is_wkt {
            self.out.extend(name.chars().map(|letter| letter.to_ascii_uppercase()));
            self.out += match (self.altitudes, self.measures) {
                ([], []) => "",
                (_, []) => " Z ",
                ([], _) => " M ",
                _ => " ZM ",
            };
        } else {
            let key = if matches!(geometry, Geometry::GeometryCollection(_)) { "geometries" } else { "coordinates" };
            let _ = write!(self.out, r#"{{"type":"{name}","{key}":"#);
        }
        match geometry {
            Geometry::Point(point) => self.point(point),
            Geometry::MultiPoint(points) => self.members(&points.0, Self::point),
            Geometry::Line(line) => self.line(&line.into(), false),
            Geometry::LineString(line) => self.line(line, false),
            Geometry::MultiLineString(lines) => self.members(&lines.0, |writer, line| writer.line(line, false)),
            Geometry::Polygon(polygon) => self.polygon(polygon),
            Geometry::Rect(rect) => self.polygon(&rect.to_polygon()),
            Geometry::Triangle(triangle) => self.polygon(&triangle.to_polygon()),
            Geometry::MultiPolygon(polygons) => self.members(&polygons.0, Self::polygon),
            Geometry::GeometryCollection(members) => self.members(&members.0, Self::geometry),
        }
        self.out.extend((!self.is_wkt).then_some('}'));
    }
}
