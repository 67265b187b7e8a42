//! `geo:wktLiteral`: well-known text, after an optional `<reference system>`, or PostGIS's `SRID=n;`.

use std::fmt::Write;

use wkt::Wkt;
use wkt::types::{Coord, LineString, Point, Polygon};

use super::{Crs, Figure, Group, MAX_NESTING, Unreadable, Vertex, crs, from_east_first, system};

pub(super) fn read(text: &str) -> Result<(Figure, Crs), Unreadable> {
    let shape = |text: &str| parse(text.trim_start()).ok_or(Unreadable::Syntax);
    if let Some((name, text)) = text.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
        let (figure, crs) = (shape(text)?, system(name)?);
        if crs.is_north_first() && !crs::is_ogc_name(name) {
            return Err(Unreadable::AxisOrder(name.to_owned()));
        }
        return Ok((figure, crs));
    }
    match text.get(..5).filter(|start| start.eq_ignore_ascii_case("SRID=")).and_then(|_| text.split_once(';')) {
        Some((name, text)) => Ok(from_east_first(shape(text)?, system(name)?)),
        None => Ok((shape(text)?, Crs::Crs84)),
    }
}

fn parse(text: &str) -> Option<Figure> {
    if text.is_empty() {
        return Some(Figure::empty());
    }
    if !is_one_shallow_geometry(text) {
        return None;
    }
    // Older tools write a height without the `Z` that the standard asks for.
    let parsed = text.parse().or_else(|_| text.replacen('(', " Z(", 1).parse()).ok()?;
    Some(figure(&parsed))
}

fn figure(parsed: &Wkt<f64>) -> Figure {
    let vertex = |&Coord { x, y, z, m }: &Coord<f64>| Vertex { x, y, z, m };
    let vertices = |line: &LineString<f64>| line.coords().iter().map(vertex).collect::<Vec<_>>();
    let point = |point: &Point<f64>| Figure::Point(point.coord().map(vertex));
    let line = |line: &LineString<f64>| Figure::Line(vertices(line));
    let polygon = |polygon: &Polygon<f64>| Figure::polygon(polygon.rings().iter().map(vertices).collect());
    match parsed {
        Wkt::Point(one) => point(one),
        Wkt::LineString(one) => line(one),
        Wkt::Polygon(one) => polygon(one),
        Wkt::MultiPoint(all) => Figure::Group(Group::Points, all.points().iter().map(point).collect()),
        Wkt::MultiLineString(all) => Figure::Group(Group::Lines, all.line_strings().iter().map(line).collect()),
        Wkt::MultiPolygon(all) => Figure::Group(Group::Polygons, all.polygons().iter().map(polygon).collect()),
        Wkt::GeometryCollection(all) => Figure::Group(Group::Mixed, all.geometries().iter().map(figure).collect()),
    }
}

/// The `wkt` crate recurses into collections without a bound, and ignores whatever follows the first geometry.
fn is_one_shallow_geometry(text: &str) -> bool {
    let mut depth = 0;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'(' if depth == MAX_NESTING => return false,
            b'(' => depth += 1,
            b')' if depth <= 1 => return depth == 1 && offset + 1 == text.len(),
            b')' => depth -= 1,
            _ => {}
        }
    }
    let last_word = text.rsplit(char::is_whitespace).next();
    last_word.is_some_and(|word| word.eq_ignore_ascii_case("EMPTY"))
}

pub(super) fn write(figure: &Figure, crs: Crs) -> String {
    let out = if crs == Crs::Crs84 { String::new() } else { format!("<{crs}> ") };
    let mut writer = Writer { out, z: figure.is_3d(), m: figure.is_measured() };
    writer.tagged(figure);
    writer.out
}

struct Writer {
    out: String,
    z: bool,
    m: bool,
}

impl Writer {
    fn tagged(&mut self, figure: &Figure) {
        self.out += &figure.type_name().to_ascii_uppercase();
        self.out += match (self.z, self.m) {
            (false, false) => "",
            (true, false) => " Z ",
            (false, true) => " M ",
            (true, true) => " ZM ",
        };
        self.body(figure);
    }

    fn body(&mut self, figure: &Figure) {
        match figure {
            Figure::Point(vertex) => self.list(vertex.as_slice(), Self::vertex),
            Figure::Line(vertices) => self.list(vertices, Self::vertex),
            Figure::Polygon(rings) => self.list(rings, |writer, ring| writer.list(ring, Self::vertex)),
            Figure::Group(Group::Mixed, members) => self.list(members, Self::tagged),
            Figure::Group(_, members) => self.list(members, Self::body),
        }
    }

    fn list<T>(&mut self, entries: &[T], write: impl Fn(&mut Self, &T)) {
        if entries.is_empty() {
            self.out += if self.out.ends_with(char::is_alphabetic) { " EMPTY" } else { "EMPTY" };
            return;
        }
        for (at, entry) in entries.iter().enumerate() {
            self.out += if at == 0 { "(" } else { ", " };
            write(self, entry);
        }
        self.out.push(')');
    }

    fn vertex(&mut self, vertex: &Vertex) {
        let _ = write!(self.out, "{} {}", vertex.x, vertex.y);
        for extra in [vertex.z.filter(|_| self.z), vertex.m.filter(|_| self.m)].into_iter().flatten() {
            let _ = write!(self.out, " {extra}");
        }
    }
}

#[cfg(test)]
mod tests {
    use geo::{CoordsIter, Geometry, Point};
    use oxigraph::model::Literal;

    use crate::geometry::{self, WKT_LITERAL};

    fn read(text: &str) -> Option<Geometry> {
        geometry::read(&Literal::new_typed_literal(text, WKT_LITERAL))
    }

    #[test]
    fn every_spelling_of_a_point_is_read_longitude_first() {
        for text in [
            "POINT(12.5 41.9)",
            "point ( 1.25e1\n41.9 )",
            "POINT Z (12.5 41.9 20)",
            "POINT(12.5 41.9 20)",
            "SRID=4326;POINT(12.5 41.9)",
            "POINT ZM (12.5 41.9 20 1)",
            "<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT(12.5 41.9)",
            "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(41.9 12.5)",
        ] {
            assert_eq!(read(text), Some(Point::new(12.5, 41.9).into()), "{text}");
        }
    }

    #[test]
    fn empty_geometries_are_read() {
        for text in ["POINT EMPTY", "POLYGON EMPTY", "GEOMETRYCOLLECTION(POINT EMPTY, LINESTRING EMPTY)"] {
            assert_eq!(read(text).unwrap().coords_count(), 0, "{text}");
        }
    }

    #[test]
    fn malformed_text_is_not_a_geometry() {
        for text in [
            "POINT(1)",
            "POINT(1 2",
            "POINT(1 2) POINT(3 4)",
            "POINT(a b)",
            ")",
            "<http://www.opengis.net/def/crs/EPSG/0/1> POINT(1 2)",
            "<EPSG:4326> POINT(1 2)",
            &"GEOMETRYCOLLECTION(".repeat(100_000),
        ] {
            assert_eq!(read(text), None, "{text:.40}");
        }
    }
}
