//! Geometry literals, and the geometry behind the GeoSPARQL functions, the spatial index and `find`.
//!
//! Coordinates are longitude and latitude on WGS 84. An edge is straight in those coordinates, as
//! in GeoJSON (RFC 7946, 3.1.1), so a box is a box and relations are planar. Lengths are geodesic.

pub(crate) mod buffer;
mod cache;
pub(crate) mod construct;
pub(crate) mod distance;
mod earth;
mod edges;
pub(crate) mod interrupt;
pub(crate) mod literal;
pub(crate) mod matrix;
pub(crate) mod measure;
pub(crate) mod overlay;
pub(crate) mod relation;
mod shape;
pub(crate) mod simplicity;

use geo::{BoundingRect, Geometry};
use oxigraph::model::Literal;

pub(crate) use cache::Sampling;
pub(crate) use cache::ShapeCache;
pub(crate) use literal::{Unreadable, WKT_LITERAL, to_geojson};
pub(crate) use shape::Shape;

/// The geometry that a literal spells: in CRS84, within ±180° of longitude, and without heights.
pub(crate) fn read(literal: &Literal) -> Option<Geometry> {
    Some(earth::settle(literal::Written::read(literal)?.geometry()))
}

/// Whether a literal gives a geometry that is on Earth.
pub(crate) fn check(text: &str, datatype: &str) -> Result<(), Unreadable> {
    let is_on_earth = literal::Written::parse(text, datatype)?.geometry().bounding_rect().is_none_or(earth::holds);
    if is_on_earth { Ok(()) } else { Err(Unreadable::OffEarth) }
}
