//! Well-known text, which has longitude first, and the `ENVELOPE` of Solr and GeoBlacklight.

use geo::{CoordsIter, Geometry, LineString, Polygon};
use oxigraph::model::Literal;

use super::shape::{Limits, for_geojson, is_long, on_earth};
use super::{Unreadable, numbers};
use crate::geometry::{Defect, make_valid, wrap};
use crate::spatial::literal::Written;
use crate::vocab::WKT_LITERAL;

const OPENINGS: [&str; 6] = ["POINT", "LINESTRING", "POLYGON", "MULTI", "GEOMETRYCOLLECTION", "SRID="];

/// None if the text does not set out to be either.
pub(super) fn parse(text: &str) -> Option<Result<Geometry, Unreadable>> {
    let capitals = text.to_ascii_uppercase();
    if let Some(rest) = capitals.strip_prefix("ENVELOPE") {
        let limits = rest.trim().strip_prefix('(').and_then(|rest| numbers(rest.strip_suffix(')')?));
        let limits = limits.map(|[west, east, north, south]| Limits { west, south, east, north });
        return Some(limits.ok_or(Unreadable::WellKnown).and_then(Limits::into_geometry));
    }
    OPENINGS.iter().any(|opening| capitals.starts_with(opening)).then(|| {
        let geometry = as_written(capitals.strip_prefix("SRID=4326;").unwrap_or(&capitals));
        checked(geometry.ok_or(Unreadable::WellKnown)?).map(for_geojson)
    })
}

/// Neither repaired nor cut, as a SPARQL literal would be.
fn as_written(text: &str) -> Option<Geometry> {
    // A literal may be empty, and a place may not.
    if !text.ends_with(')') || text.contains("EMPTY") {
        return None;
    }
    Some(Written::read(&Literal::new_typed_literal(text, WKT_LITERAL))?.geometry())
}

/// Whether text that has been read as WKT has a third number in its first position.
pub(crate) fn has_heights(text: &str) -> bool {
    let first = text.split([',', ')']).next().and_then(|start| start.rsplit_once('('));
    first.is_some_and(|(kind, position)| {
        OPENINGS.iter().any(|opening| kind.to_ascii_uppercase().contains(opening))
            && position.split_whitespace().count() > 2
    })
}

fn checked(geometry: Geometry) -> Result<Geometry, Unreadable> {
    // Only an outline has a reason to run on past 180°.
    let furthest = if matches!(geometry, Geometry::Point(_) | Geometry::MultiPoint(_)) { 180.0 } else { 360.0 };
    geometry.coords_iter().try_for_each(|coord| on_earth(coord.y, coord.x, furthest))?;
    let mended = match &geometry {
        Geometry::GeometryCollection(members) => {
            let mut flat = Vec::new();
            for member in members {
                match checked(member.clone())? {
                    Geometry::GeometryCollection(inner) => flat.extend(inner),
                    single => flat.push(single),
                }
            }
            return Ok(Geometry::GeometryCollection(flat.into()));
        }
        Geometry::LineString(only) => line(only).map(|()| None)?,
        Geometry::MultiLineString(lines) => lines.iter().try_for_each(line).map(|()| None)?,
        Geometry::Polygon(only) => polygons(std::slice::from_ref(only))?,
        Geometry::MultiPolygon(parts) => polygons(&parts.0)?,
        _ => None,
    };
    Ok(wrap(mended.unwrap_or(geometry)))
}

fn line(line: &LineString) -> Result<(), Unreadable> {
    if line.lines().all(|edge| edge.start == edge.end) {
        return Err(Unreadable::WellKnown);
    }
    if line.lines().any(|edge| is_long(edge.start, edge.end)) { Err(Unreadable::LongEdge) } else { Ok(()) }
}

/// The same ground as a valid geometry, if the polygons are not one already.
fn polygons(parts: &[Polygon]) -> Result<Option<Geometry>, Unreadable> {
    parts.iter().flat_map(|part| part.interiors().iter().chain([part.exterior()])).try_for_each(line)?;
    match make_valid(parts) {
        Some((Defect::Crossing | Defect::Tangled, _)) => Err(Unreadable::Crossing),
        mended => Ok(mended.map(|(_, geometry)| geometry)),
    }
}
