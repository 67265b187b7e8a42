//! Reading `geo:wktLiteral`: well-known text, after an optional `<reference system>`, or PostGIS's `SRID=n;`.
//!
//! A query reads a literal for each row, so nothing here allocates but the geometry itself.

use geo::{Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};

use super::{Builder, Crs, LiteralError, MAX_NESTING, Vertex, crs, from_east_first, nothing, system};

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(Geometry, Crs), LiteralError> {
    let mut parse = |text: &str| {
        let mut reader = Reader { rest: text.trim_start(), extras: None, builder: &mut *builder };
        let geometry = if reader.rest.is_empty() { Some(nothing()) } else { reader.geometry(0) };
        geometry.filter(|_| reader.rest.is_empty()).ok_or(LiteralError::Syntax)
    };
    if let Some((name, text)) = text.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
        let (geometry, crs) = (parse(text)?, system(name)?);
        if crs.is_north_first() && !crs::is_ogc_name(name) {
            return Err(LiteralError::AxisOrder(name.to_owned()));
        }
        return Ok((geometry, crs));
    }
    match strip_word(text, "SRID=").and_then(|_| text.split_once(';')) {
        Some((name, text)) => Ok(from_east_first(parse(text)?, system(name)?)),
        None => Ok((parse(text)?, Crs::Crs84)),
    }
}

fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.split_at_checked(word.len()).filter(|(start, _)| start.eq_ignore_ascii_case(word)).map(|(_, rest)| rest)
}

struct Reader<'a> {
    /// Never begins with a space.
    rest: &'a str,
    /// Whether positions have Z, and M. Without a tag the first one decides, as older tools write a height with no `Z`.
    extras: Option<(bool, bool)>,
    builder: &'a mut Builder,
}

impl Reader<'_> {
    /// Passes a word or a sign, if it comes next.
    fn take(&mut self, word: &str) -> bool {
        strip_word(self.rest, word).map(|rest| self.rest = rest.trim_ascii_start()).is_some()
    }

    fn geometry(&mut self, depth: usize) -> Option<Geometry> {
        Some(if self.tag("POINT") {
            self.point()?.into()
        } else if self.tag("POLYGON") {
            self.polygon()?.into()
        } else if self.tag("LINESTRING") || self.tag("LINEARRING") {
            self.line()?.into()
        } else if self.tag("MULTIPOINT") {
            // Their own brackets are often left out.
            MultiPoint(self.list(|r| if r.is_at_number() { r.bare_point() } else { r.point() })?).into()
        } else if self.tag("MULTILINESTRING") {
            MultiLineString(self.list(Self::line)?).into()
        } else if self.tag("MULTIPOLYGON") {
            MultiPolygon(self.list(Self::polygon)?).into()
        } else if depth < MAX_NESTING && self.tag("GEOMETRYCOLLECTION") {
            Geometry::GeometryCollection(self.list(|reader| reader.geometry(depth + 1))?.into())
        } else {
            return None;
        })
    }

    fn tag(&mut self, name: &str) -> bool {
        self.take(name) && {
            self.extras = Some((self.take("Z"), self.take("M"))).filter(|&(z, m)| z || m);
            true
        }
    }

    fn list<T>(&mut self, entry: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        if !self.take("(") {
            return self.take("EMPTY").then(Vec::new);
        }
        let mut entries = vec![entry(self)?];
        while self.take(",") {
            entries.push(entry(self)?);
        }
        self.take(")").then_some(entries)
    }

    fn point(&mut self) -> Option<Point> {
        if self.take("(") {
            self.bare_point().filter(|_| self.take(")"))
        } else {
            self.take("EMPTY").then(|| self.builder.point(None))
        }
    }

    fn bare_point(&mut self) -> Option<Point> {
        self.vertex().map(|vertex| self.builder.point(Some(vertex)))
    }

    fn line(&mut self) -> Option<LineString> {
        self.list(Self::vertex).map(|vertices| self.builder.line(&vertices))
    }

    fn polygon(&mut self) -> Option<Polygon> {
        self.list(|reader| reader.list(Self::vertex)).map(|rings| self.builder.polygon(&rings))
    }

    fn vertex(&mut self) -> Option<Vertex> {
        let (x, y) = (self.number()?, self.number()?);
        let untagged = (self.is_at_number(), false);
        let (z, m) = *self.extras.get_or_insert(untagged);
        let mut extra = |is_given| if is_given { self.number().map(Some) } else { Some(None) };
        Some(Vertex { x, y, z: extra(z)?, m: extra(m)? })
    }

    fn is_at_number(&self) -> bool {
        matches!(self.rest.as_bytes(), [b'0'..=b'9' | b'-' | b'+' | b'.', ..])
    }

    fn number(&mut self) -> Option<f64> {
        let end = self.rest.bytes().position(|byte| byte <= b' ' || byte == b',' || byte == b')')?;
        let (digits, rest) = self.rest.split_at(end);
        self.rest = rest.trim_ascii_start();
        digits.parse().ok().filter(|number: &f64| number.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use geo::{CoordsIter, Geometry, Point};
    use oxrdf::Literal;

    use crate::{self as geometry, WKT_LITERAL};

    fn read(text: &str) -> Option<Geometry> {
        geometry::read(&Literal::new_typed_literal(text, WKT_LITERAL))
    }

    #[test]
    fn every_form_of_a_point_is_read_longitude_first() {
        for text in [
            "POINT(12.5 41.9)",
            "point ( 1.25e1\n41.9 )",
            "POINT Z (12.5 41.9 20)",
            "POINT(12.5 41.9 20)",
            "POINTM(+12.5\t41.9 7)",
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
            "POINT(1 2, 3 4)",
            "POINT(nan 2)",
            "POINT Z (1 2)",
            "LINESTRING(1 2, 3 4 5)",
            "LINESTRING(1 2,)",
            "POINTÉ(1 2)",
            ")",
            "<http://www.opengis.net/def/crs/EPSG/0/1> POINT(1 2)",
            "<EPSG:4326> POINT(1 2)",
            &"GEOMETRYCOLLECTION(".repeat(100_000),
        ] {
            assert_eq!(read(text), None, "{text:.40}");
        }
    }
}
