//! Writing WKT and GeoJSON. Numbers take the fewest digits that read back the same.
//!
//! The two nest their lists in the same way, so one writer serves both: `LINESTRING(1 2, 3 4)` has the coordinates
//! `[[1,2],[3,4]]`.

use std::fmt::Write;

use geo::{Coord, Geometry, LineString, Point, Polygon, Winding};
use serde_json::Value;

use crate::shape::{Shape, is_empty, rings, type_name};

impl Shape {
    /// The shape as WKT. It has no heights, since stores differ on whether they take them. Places are named after this
    /// text, so it must not change.
    pub fn to_wkt(&self) -> String {
        wkt(&self.geometry, &[], &[])
    }

    /// The shape as the text of a GeoJSON geometry object, with its heights.
    pub fn to_geojson(&self) -> String {
        geojson(&self.geometry, &self.altitudes)
    }
}

/// The geometry as a GeoJSON object, or `null` if it is empty.
pub fn to_geojson(geometry: &Geometry) -> Value {
    if is_empty(geometry) { Value::Null } else { serde_json::from_str(&geojson(geometry, &[])).unwrap_or_default() }
}

/// The geometry as WKT. `altitudes` and `measures` each have a value for every position, or are empty.
pub(super) fn wkt(geometry: &Geometry, altitudes: &[Option<f64>], measures: &[Option<f64>]) -> String {
    GeometryWriter::write(Dialect::Wkt, geometry, altitudes, measures)
}

fn geojson(geometry: &Geometry, altitudes: &[Option<f64>]) -> String {
    GeometryWriter::write(Dialect::GeoJson, geometry, altitudes, &[])
}

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Wkt,
    GeoJson,
}

struct GeometryWriter<'a> {
    out: String,
    dialect: Dialect,
    altitudes: &'a [Option<f64>],
    measures: &'a [Option<f64>],
    /// How many positions the points, lines and rings before the current one have.
    count: usize,
}

impl<'a> GeometryWriter<'a> {
    fn write(
        dialect: Dialect,
        geometry: &Geometry,
        altitudes: &'a [Option<f64>],
        measures: &'a [Option<f64>],
    ) -> String {
        let mut writer = Self { out: String::new(), dialect, altitudes, measures, count: 0 };
        writer.geometry(geometry);
        writer.out
    }

    /// Writes entries in brackets and with commas between them, or what stands for no entries.
    fn list<T>(&mut self, entries: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        let [open, between, close] = match self.dialect {
            Dialect::Wkt => ["(", ", ", ")"],
            Dialect::GeoJson => ["[", ",", "]"],
        };
        let mut has_entries = false;
        for entry in entries {
            self.out += if has_entries { between } else { open };
            has_entries = true;
            write(self, entry);
        }
        self.out += match self.dialect {
            _ if has_entries => close,
            Dialect::GeoJson => "[]",
            Dialect::Wkt if self.out.ends_with(char::is_alphabetic) => " EMPTY",
            Dialect::Wkt => "EMPTY",
        };
    }

    /// Writes the members of a collection. GeoJSON has no empty members, so there they are left out.
    fn members<T: geo::CoordsIter<Scalar = f64>>(&mut self, members: &[T], write: impl Fn(&mut Self, &T)) {
        let keeps_empty = self.dialect == Dialect::Wkt;
        self.list(members.iter().filter(|member| keeps_empty || !is_empty(*member)), write);
    }

    /// Writes one position. `index` is its place in the current line or ring, by which its height is found.
    fn position(&mut self, (index, &Coord { x, y }): (usize, &Coord)) {
        let extras = [self.altitudes, self.measures].map(|values| values.get(self.count + index).copied().flatten());
        // Writing to a `String` cannot fail.
        match self.dialect {
            Dialect::Wkt => {
                let _ = write!(self.out, "{x} {y}");
                for extra in extras.into_iter().flatten() {
                    let _ = write!(self.out, " {extra}");
                }
            }
            Dialect::GeoJson => {
                let _ = write!(self.out, "[{x},{y}");
                for extra in extras.into_iter().flatten() {
                    let _ = write!(self.out, ",{extra}");
                }
                self.out.push(']');
            }
        }
    }

    fn point(&mut self, point: &Point) {
        if is_empty(point) {
            return self.list(None, Self::position);
        }
        let position = (0, &point.0);
        match self.dialect {
            Dialect::Wkt => self.list(Some(position), Self::position),
            Dialect::GeoJson => self.position(position),
        }
        self.count += 1;
    }

    fn line(&mut self, line: &LineString) {
        self.list(line.0.iter().enumerate(), Self::position);
        self.count += line.0.len();
    }

    fn line_backwards(&mut self, line: &LineString) {
        self.list(line.0.iter().enumerate().rev(), Self::position);
        self.count += line.0.len();
    }

    /// In GeoJSON, exterior rings run counterclockwise and holes clockwise (RFC 7946, 3.1.6). WKT keeps them as they
    /// are.
    fn polygon(&mut self, polygon: &Polygon) {
        self.list(rings(polygon).enumerate(), |writer, (index, ring)| {
            let runs_backwards = || if index == 0 { ring.is_cw() } else { ring.is_ccw() };
            if writer.dialect == Dialect::GeoJson && runs_backwards() {
                writer.line_backwards(ring);
            } else {
                writer.line(ring);
            }
        });
    }

    /// Writes what stands before the coordinates or the members of a geometry.
    fn opening(&mut self, geometry: &Geometry) {
        let name = type_name(geometry);
        if self.dialect == Dialect::Wkt {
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
    }

    fn geometry(&mut self, geometry: &Geometry) {
        self.opening(geometry);
        match geometry {
            Geometry::Point(point) => self.point(point),
            Geometry::MultiPoint(points) => self.members(&points.0, Self::point),
            Geometry::Line(line) => self.line(&line.into()),
            Geometry::LineString(line) => self.line(line),
            Geometry::MultiLineString(lines) => self.members(&lines.0, Self::line),
            Geometry::Polygon(polygon) => self.polygon(polygon),
            Geometry::Rect(rect) => self.polygon(&rect.to_polygon()),
            Geometry::Triangle(triangle) => self.polygon(&triangle.to_polygon()),
            Geometry::MultiPolygon(polygons) => self.members(&polygons.0, Self::polygon),
            Geometry::GeometryCollection(members) => self.members(&members.0, Self::geometry),
        }
        if self.dialect == Dialect::GeoJson {
            self.out.push('}');
        }
    }
}
