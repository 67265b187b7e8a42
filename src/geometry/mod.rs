//! The shapes of places: valid, in CRS84, and within ±180° of longitude.

mod antimeridian;
pub(crate) mod crs;
mod overlay;
mod sweep;
mod tangle;
mod validity;
mod write;

pub(crate) use antimeridian::wrap;
use geo::{Coord, Geometry};
pub(crate) use overlay::{clip, polygons_of};
pub(crate) use tangle::{MAX_CROSSINGS, can_tangle, is_tangled};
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
