//! Geometry literals, and the geometry behind the GeoSPARQL functions.
//!
//! Coordinates are longitude and latitude on WGS 84. An edge is straight in those coordinates, as
//! in GeoJSON (RFC 7946, 3.1.1), so a box is a box and relations are planar. Lengths are geodesic.

pub(super) mod buffer;
mod cache;
pub(super) mod construct;
pub(crate) mod distance;
mod earth;
mod edges;
pub(super) mod interrupt;
pub(crate) mod literal;
pub(super) mod matrix;
pub(super) mod measure;
pub(super) mod overlay;
pub(crate) mod relation;
mod shape;
pub(super) mod simplicity;

use geo::Geometry;
use oxigraph::model::Literal;

pub(super) use cache::Sampling;
pub(crate) use cache::ShapeCache;
pub(crate) use literal::{WKT_LITERAL, to_geojson};
pub(crate) use shape::Shape;

/// The geometry that a literal spells: in CRS84, within ±180° of longitude, and without heights.
pub(crate) fn read(literal: &Literal) -> Option<Geometry> {
    Some(earth::settle(literal::Written::read(literal)?.geometry()))
}
