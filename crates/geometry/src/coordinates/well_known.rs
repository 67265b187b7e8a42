//! Well-known text, which has longitude first, and the `ENVELOPE` of Solr and GeoBlacklight.

use geo::{Coord, Geometry, MapCoords};

use super::reading::four_numbers;
use super::{Axis, Coordinates, CoordinatesError, Doubt, Limits, Notation};
use crate::WKT_LITERAL;
use crate::literal::GeometryLiteral;

/// How WKT may begin.
const OPENINGS: [&str; 6] = ["POINT", "LINESTRING", "POLYGON", "MULTI", "GEOMETRYCOLLECTION", "SRID="];

/// Reads WKT or an `ENVELOPE`. `None` if the text does not set out to be either.
pub(super) fn read(text: &str, notation: &Notation) -> Option<Result<Coordinates, CoordinatesError>> {
    let capitals = text.to_ascii_uppercase();
    if let Some(rest) = capitals.strip_prefix("ENVELOPE") {
        return Some(envelope(rest, notation));
    }
    OPENINGS.iter().any(|opening| capitals.starts_with(opening)).then(|| wkt(&capitals, notation))
}

/// Reads the brackets after `ENVELOPE`. They hold west, east, north and south, unless another order of four is stated.
fn envelope(brackets: &str, notation: &Notation) -> Result<Coordinates, CoordinatesError> {
    let inside = brackets.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let numbers = inside.and_then(four_numbers).ok_or(CoordinatesError::WellKnown)?;
    let limits = if notation.order.len() == 4 {
        let [west, south, east, north] = notation.sides(numbers)?;
        Limits { west, south, east, north }
    } else {
        let [west, east, north, south] = numbers;
        Limits { west, south, east, north }
    };
    notation.plain_bounds(limits)
}

/// Reads WKT in capitals, after any `SRID=n;`. Longitude comes first, unless the stated order has latitude first.
fn wkt(text: &str, notation: &Notation) -> Result<Coordinates, CoordinatesError> {
    let (system, text) = text.split_once(';').filter(|_| text.starts_with("SRID=")).unwrap_or(("", text));
    let notation = &notation.and(&Notation::of_system(system)?)?;
    let is_latitude_first = matches!(notation.order[..], [first, _] if first.axis == Axis::Latitude);
    let written = as_written(text.trim()).ok_or(CoordinatesError::WellKnown)?;
    let geometry = written.try_map_coords(|Coord { x, y }| -> Result<Coord, CoordinatesError> {
        let (x, y) = if is_latitude_first { (y, x) } else { (x, y) };
        Ok(Coord { x: notation.number(x, Axis::Longitude)?, y: notation.number(y, Axis::Latitude)? })
    })?;
    let mut reading = notation.shape(geometry)?;
    let first_position = text.split([',', ')']).next().and_then(|start| start.rsplit('(').next()).unwrap_or_default();
    if first_position.split_whitespace().count() > 2 {
        reading.doubts.push(Doubt::Heights);
    }
    Ok(reading)
}

/// The geometry of WKT, neither repaired nor cut at the antimeridian. `None` if it is malformed or has an empty part.
fn as_written(text: &str) -> Option<Geometry> {
    // A literal may be empty, and a place may not.
    if !text.ends_with(')') || text.contains("EMPTY") {
        return None;
    }
    Some(GeometryLiteral::parse(text, WKT_LITERAL.as_str()).ok()?.geometry())
}
