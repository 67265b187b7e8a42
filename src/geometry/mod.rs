//! Geometry: literals, validity, relations, overlays, measures and transformations.
//!
//! Coordinates are longitude and latitude on WGS 84. An edge is straight in those coordinates, as
//! in GeoJSON (RFC 7946, 3.1.1), so a box is a box and relations are planar. Lengths are geodesic.

mod antimeridian;
pub(crate) mod buffer;
mod cache;
mod clip;
pub(crate) mod construct;
mod crossings;
pub(crate) mod crs;
pub(crate) mod distance;
mod earth;
mod edges;
pub(crate) mod georeference;
pub(crate) mod interrupt;
pub(crate) mod literal;
pub(crate) mod matrix;
pub(crate) mod measure;
pub(crate) mod overlay;
mod prepared;
pub(crate) mod relation;
pub(crate) mod simplicity;
mod sweep;
mod validity;
mod write;

pub(crate) use antimeridian::wrap;
pub(crate) use cache::Sampling;
pub(crate) use cache::ShapeCache;
pub(crate) use clip::{clip, polygons_of};
pub(crate) use crossings::{MAX_CROSSINGS, can_tangle, is_tangled};
use geo::{BoundingRect, Coord, Geometry};
pub(crate) use literal::{Unreadable, WKT_LITERAL, to_geojson};
use oxigraph::model::Literal;
pub(crate) use prepared::Prepared;
pub(crate) use validity::{Defect, make_valid};

/// A position on Earth, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub longitude: f64,
    pub latitude: f64,
    pub altitude: Option<f64>,
}

impl From<Position> for Coord {
    fn from(position: Position) -> Self {
        // Adding zero turns -0 into 0, so that one point has one spelling.
        Self { x: position.longitude + 0.0, y: position.latitude + 0.0 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    /// Longitude is x, and latitude y.
    pub geometry: Geometry,
    /// One for each position of the geometry, in order; or none at all.
    pub altitudes: Vec<Option<f64>>,
}

impl From<Geometry> for Shape {
    fn from(geometry: Geometry) -> Self {
        Self { geometry, altitudes: Vec::new() }
    }
}

/// The geometry that a literal spells: in CRS84, within ±180° of longitude, and without heights.
pub(crate) fn read(literal: &Literal) -> Option<Geometry> {
    Some(earth::settle(literal::Written::read(literal)?.geometry()))
}

/// Whether a literal gives a geometry that is on Earth.
pub(crate) fn check(text: &str, datatype: &str) -> Result<(), Unreadable> {
    let is_on_earth = literal::Written::parse(text, datatype)?.geometry().bounding_rect().is_none_or(earth::holds);
    if is_on_earth { Ok(()) } else { Err(Unreadable::OffEarth) }
}
