//! Shapes as WKT and as GeoJSON. Numbers take the shortest spelling that reads back the same.

use std::fmt::Write;

use geo::{Coord, Geometry, LineString, Polygon};

use super::Shape;

impl Shape {
    /// The GeoJSON and Simple Features name of its type.
    pub fn type_name(&self) -> &'static str {
        type_name(&self.geometry)
    }

    /// In two dimensions, since stores differ on whether they take a third. Places are named after this text.
    pub fn to_wkt(&self) -> String {
        let mut writer = Writer { out: String::new(), is_wkt: true, altitudes: [].iter() };
        writer.geometry(&self.geometry);
        writer.out
    }

    pub fn to_geojson(&self) -> String {
        let mut writer = Writer { out: String::new(), is_wkt: false, altitudes: self.altitudes.iter() };
        writer.geometry(&self.geometry);
        writer.out
    }
}

fn type_name(geometry: &Geometry) -> &'static str {
    match geometry {
        Geometry::Point(_) => "Point",
        Geometry::MultiPoint(_) => "MultiPoint",
        Geometry::Line(_) | Geometry::LineString(_) => "LineString",
        Geometry::MultiLineString(_) => "MultiLineString",
        Geometry::Polygon(_) | Geometry::Rect(_) | Geometry::Triangle(_) => "Polygon",
        Geometry::MultiPolygon(_) => "MultiPolygon",
        Geometry::GeometryCollection(_) => "GeometryCollection",
    }
}

struct Writer<'a> {
    out: String,
    is_wkt: bool,
    altitudes: std::slice::Iter<'a, Option<f64>>,
}

impl Writer<'_> {
    fn list<T>(&mut self, entries: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        self.out.push(if self.is_wkt { '(' } else { '[' });
        for (at, entry) in entries.into_iter().enumerate() {
            if at > 0 {
                self.out.push_str(if self.is_wkt { ", " } else { "," });
            }
            write(self, entry);
        }
        self.out.push(if self.is_wkt { ')' } else { ']' });
    }

    fn position(&mut self, &Coord { x, y }: &Coord) {
        let _ = match self.altitudes.next() {
            _ if self.is_wkt => write!(self.out, "{x} {y}"),
            Some(Some(altitude)) => write!(self.out, "[{x},{y},{altitude}]"),
            _ => write!(self.out, "[{x},{y}]"),
        };
    }

    fn point(&mut self, coord: &Coord) {
        if self.is_wkt { self.list([coord], Self::position) } else { self.position(coord) }
    }

    fn line(&mut self, line: &LineString) {
        self.list(line, Self::position);
    }

    fn polygon(&mut self, polygon: &Polygon) {
        self.list(std::iter::once(polygon.exterior()).chain(polygon.interiors()), Self::line);
    }

    fn geometry(&mut self, geometry: &Geometry) {
        let name = type_name(geometry);
        if self.is_wkt {
            self.out.extend(name.chars().map(|letter| letter.to_ascii_uppercase()));
        } else {
            let key = if matches!(geometry, Geometry::GeometryCollection(_)) { "geometries" } else { "coordinates" };
            let _ = write!(self.out, r#"{{"type":"{name}","{key}":"#);
        }
        match geometry {
            Geometry::Point(point) => self.point(&point.0),
            Geometry::MultiPoint(points) => self.list(points.iter().map(|point| &point.0), Self::point),
            Geometry::Line(line) => self.line(&line.into()),
            Geometry::LineString(line) => self.line(line),
            Geometry::MultiLineString(lines) => self.list(lines, Self::line),
            Geometry::Polygon(polygon) => self.polygon(polygon),
            Geometry::Rect(rect) => self.polygon(&rect.to_polygon()),
            Geometry::Triangle(triangle) => self.polygon(&triangle.to_polygon()),
            Geometry::MultiPolygon(polygons) => self.list(polygons, Self::polygon),
            Geometry::GeometryCollection(members) => self.list(members, Self::geometry),
        }
        if !self.is_wkt {
            self.out.push('}');
        }
    }
}
