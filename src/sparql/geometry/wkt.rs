//! Reading `geo:wktLiteral`: well-known text, after an optional reference system.

use geo::{Coord, Geometry, MapCoordsInPlace};
use wkt::TryFromWkt;

/// The `wkt` crate recurses into collections without a bound.
const MAX_NESTING: usize = 32;

enum AxisOrder {
    LongitudeFirst,
    LatitudeFirst,
}

pub(crate) fn read(text: &str) -> Option<Geometry> {
    let (order, text) = match text.strip_prefix('<') {
        Some(rest) => {
            let (system, text) = rest.split_once('>')?;
            (axis_order(system)?, text.trim_start())
        }
        None => (AxisOrder::LongitudeFirst, text),
    };
    if !is_one_shallow_geometry(text) {
        return None;
    }
    let mut geometry = Geometry::try_from_wkt_str(text)
        // Older tools write a height without the `Z` that the standard asks for.
        .or_else(|_| Geometry::try_from_wkt_str(&text.replacen('(', " Z(", 1)))
        .ok()?;
    if let AxisOrder::LatitudeFirst = order {
        geometry.map_coords_in_place(|Coord { x, y }| Coord { x: y, y: x });
    }
    Some(geometry)
}

fn axis_order(system: &str) -> Option<AxisOrder> {
    let location = system.strip_prefix("http://").or_else(|| system.strip_prefix("https://"))?;
    match location.strip_prefix("www.opengis.net/def/crs/")? {
        "OGC/1.3/CRS84" | "OGC/0/CRS84" | "OGC/0/CRS84h" => Some(AxisOrder::LongitudeFirst),
        "EPSG/0/4326" | "EPSG/0/4979" => Some(AxisOrder::LatitudeFirst),
        _ => None,
    }
}

/// The `wkt` crate also ignores whatever follows the first geometry.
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

#[cfg(test)]
mod tests {
    use geo::{CoordsIter, Point};

    use super::*;

    #[test]
    fn every_spelling_of_a_point_is_read_longitude_first() {
        for text in [
            "POINT(12.5 41.9)",
            "point ( 1.25e1\n41.9 )",
            "POINT Z (12.5 41.9 20)",
            "POINT(12.5 41.9 20)",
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
            "<http://www.opengis.net/def/crs/EPSG/0/27700> POINT(530000 180000)",
            &"GEOMETRYCOLLECTION(".repeat(100_000),
        ] {
            assert_eq!(read(text), None, "{text:.40}");
        }
    }
}
