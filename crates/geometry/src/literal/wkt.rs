//! Reading `geo:wktLiteral`: well-known text, after an optional `<reference system>`, or PostGIS's `SRID=n;`.
//!
//! A query reads a literal for each row, so nothing here allocates but the geometry itself.

use geo::{Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};

use super::{Crs, GeometryBuilder, LiteralError, MAX_NESTING, Vertex, crs, from_east_first, nothing, system};
use crate::crs::strip_prefix_ignoring_case;

/// Reads a whole literal. The geometry is in the reference system that comes with it, in the order of that system's
/// axes.
pub(super) fn read(text: &str, builder: &mut GeometryBuilder) -> Result<(Geometry, Crs), LiteralError> {
    if let Some((name, text)) = text.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
        let geometry = parse(text, builder)?;
        let crs = system(name)?;
        if crs.is_north_first() && !crs::is_ogc_name(name) {
            return Err(LiteralError::AxisOrder(name.to_owned()));
        }
        return Ok((geometry, crs));
    }
    if strip_prefix_ignoring_case(text, "SRID=").is_some()
        && let Some((name, text)) = text.split_once(';')
    {
        return Ok(from_east_first(parse(text, builder)?, system(name)?));
    }
    Ok((parse(text, builder)?, Crs::Crs84))
}

/// Reads text that is one geometry and no more. Blank text is the empty geometry.
fn parse(text: &str, builder: &mut GeometryBuilder) -> Result<Geometry, LiteralError> {
    let mut reader = WktReader { rest: text.trim_start(), extras: None, builder };
    let geometry = if reader.rest.is_empty() { Some(nothing()) } else { reader.geometry(0) };
    geometry.filter(|_| reader.rest.is_empty()).ok_or(LiteralError::Syntax)
}

/// Which numbers a position has after its x and y.
#[derive(Clone, Copy)]
struct Extras {
    has_z: bool,
    has_m: bool,
}

/// A parser by recursive descent. Each method reads what it is named after, and gives `None` for malformed text.
struct WktReader<'a> {
    /// The text that is still to be read. It never begins with a space.
    rest: &'a str,
    /// What the positions of the current geometry have. If its tag does not say, the first position decides, since
    /// older tools write a height with no `Z`.
    extras: Option<Extras>,
    builder: &'a mut GeometryBuilder,
}

impl WktReader<'_> {
    /// Passes a word or a sign if it comes next, and says whether it did.
    fn take(&mut self, word: &str) -> bool {
        let Some(rest) = strip_prefix_ignoring_case(self.rest, word) else { return false };
        self.rest = rest.trim_ascii_start();
        true
    }

    /// `depth` is how many collections the geometry is in.
    fn geometry(&mut self, depth: usize) -> Option<Geometry> {
        Some(if self.tag("POINT") {
            self.point()?.into()
        } else if self.tag("POLYGON") {
            self.polygon()?.into()
        } else if self.tag("LINESTRING") || self.tag("LINEARRING") {
            self.line()?.into()
        } else if self.tag("MULTIPOINT") {
            // The brackets around each point are often left out.
            MultiPoint(self.list(|reader| if reader.is_at_number() { reader.bare_point() } else { reader.point() })?)
                .into()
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

    /// Passes the name of a type, with any `Z` or `M` after it, if that name comes next. It says whether it did.
    fn tag(&mut self, name: &str) -> bool {
        if !self.take(name) {
            return false;
        }
        let has_z = self.take("Z");
        let has_m = self.take("M");
        self.extras = (has_z || has_m).then_some(Extras { has_z, has_m });
        true
    }

    /// `(entry, entry, …)`, or `EMPTY`.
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

    /// A point without brackets.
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
        let x = self.number()?;
        let y = self.number()?;
        let untagged = Extras { has_z: self.is_at_number(), has_m: false };
        let Extras { has_z, has_m } = *self.extras.get_or_insert(untagged);
        let z = if has_z { Some(self.number()?) } else { None };
        let m = if has_m { Some(self.number()?) } else { None };
        Some(Vertex { x, y, z, m })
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
