//! Well-known text, which has longitude first, and the `ENVELOPE` of Solr and GeoBlacklight.

use geo::{Coord, Geometry, MapCoords};

use super::{Axis, Coordinates, CoordinatesError, Doubt, Limits, Notation, numbers};
use crate::WKT_LITERAL;
use crate::literal::GeometryLiteral;

const OPENINGS: [&str; 6] = ["POINT", "LINESTRING", "POLYGON", "MULTI", "GEOMETRYCOLLECTION", "SRID="];

/// None if the text does not set out to be either.
pub(super) fn read(text: &str, notation: &Notation) -> Option<Result<Coordinates, CoordinatesError>> {
    let capitals = text.to_ascii_uppercase();
    if let Some(rest) = capitals.strip_prefix("ENVELOPE") {
        let limits = rest.trim().strip_prefix('(').and_then(|rest| numbers(rest.strip_suffix(')')?));
        return Some(limits.ok_or(CoordinatesError::WellKnown).and_then(|numbers @ [west, east, north, south]| {
            let is_stated = notation.order.len() == 4;
            let [west, south, east, north] =
                if is_stated { notation.sides(numbers)? } else { [west, south, east, north] };
            notation.plain_bounds(Limits { west, south, east, north })
        }));
    }
    OPENINGS.iter().any(|opening| capitals.starts_with(opening)).then(|| wkt(&capitals, notation))
}

fn wkt(text: &str, notation: &Notation) -> Result<Coordinates, CoordinatesError> {
    let (system, text) = text.split_once(';').filter(|_| text.starts_with("SRID=")).unwrap_or(("", text));
    let notation = &notation.and(&Notation::of_system(system)?)?;
    let is_turned = matches!(notation.order[..], [(Axis::Latitude, _), _]);
    let geometry = as_written(text.trim()).ok_or(CoordinatesError::WellKnown)?.try_map_coords(|Coord { x, y }| {
        let (x, y) = if is_turned { (y, x) } else { (x, y) };
        Ok(Coord { x: notation.number(x, Axis::Longitude)?, y: notation.number(y, Axis::Latitude)? })
    })?;
    let mut reading = notation.shape(geometry)?;
    let first = text.split([',', ')']).next().and_then(|start| start.rsplit('(').next()).unwrap_or_default();
    reading.doubts.extend((first.split_whitespace().count() > 2).then_some(Doubt::Heights));
    Ok(reading)
}

/// Neither repaired nor cut, as a SPARQL literal would be.
fn as_written(text: &str) -> Option<Geometry> {
    // A literal may be empty, and a place may not.
    if !text.ends_with(')') || text.contains("EMPTY") {
        return None;
    }
    Some(GeometryLiteral::parse(text, WKT_LITERAL.as_str()).ok()?.geometry())
}
