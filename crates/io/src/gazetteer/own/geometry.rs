//! The geometry of a place in a user's own gazetteer, checked and made valid.

use geo::{BoundingRect, Geometry};
use placegraph_geometry::interrupt::Breakdown;
use placegraph_geometry::literal::GeometryLiteral;
use placegraph_geometry::{LiteralError, Prepared, WKT_LITERAL, catching, wrap};
use placegraph_text::quoting::Quoted;

const GEOJSON_LITERAL: &str = "http://www.opengis.net/ont/geosparql#geoJSONLiteral";

/// Why a row or a Feature has no usable geometry.
#[derive(Debug, thiserror::Error)]
pub(in crate::gazetteer) enum GeometryFault {
    #[error("its geometry cannot be read: {0}")]
    Unreadable(LiteralError),
    #[error("it reaches longitude {longitude}, latitude {latitude}; give degrees on WGS 84")]
    OffEarth { longitude: f64, latitude: f64 },
    #[error("{} is not in decimal degrees", Quoted(.0))]
    NotDegrees(String),
    #[error(transparent)]
    Breakdown(#[from] Breakdown),
}

/// Reads WKT or GeoJSON, and makes it valid. None if the geometry is empty.
pub(super) fn parse(text: &str) -> Result<Option<Geometry>, GeometryFault> {
    let datatype = if text.starts_with('{') { GEOJSON_LITERAL } else { WKT_LITERAL.as_str() };
    let literal = GeometryLiteral::parse(text, datatype).map_err(GeometryFault::Unreadable)?;
    valid_on_earth(literal.geometry())
}

/// The geometry made valid, and brought within ±180°. None if it is empty.
pub(super) fn valid_on_earth(geometry: Geometry) -> Result<Option<Geometry>, GeometryFault> {
    let Some(bounds) = geometry.bounding_rect() else { return Ok(None) };
    // A line or an area may run on past the antimeridian, but a point has no reason to lie there.
    let max_longitude = if matches!(geometry, Geometry::Point(_)) { 180.0 } else { 360.0 };
    for corner in [bounds.min(), bounds.max()] {
        let is_on_earth = corner.x.abs() <= max_longitude && corner.y.abs() <= 90.0;
        if !is_on_earth {
            return Err(GeometryFault::OffEarth { longitude: corner.x, latitude: corner.y });
        }
    }
    Ok(Some(catching(|| wrap(Prepared::new(geometry).to_geometry()))?))
}
