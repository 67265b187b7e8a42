//! Coordinates as cataloguers write them. Text with two readings is refused, with an error that says how to mend it.
//!
//! A [`Notation`] holds what is said *about* some numbers, as in a column's heading: their order, hemisphere, unit and
//! reference system. It then reads the numbers themselves. Nothing here knows where the text came from.
//!
//! ```
//! use geo::{Geometry, Point};
//! use placegraph_geometry::coordinates::{CoordinatesError, Notation};
//!
//! let gatlinburg = Geometry::from(Point::new(-83.51, 35.7125));
//! let plain = Notation::default();
//! assert_eq!(plain.read("35°42'45\"N 83°30'36\"W").unwrap().geometry, gatlinburg);
//! assert_eq!(plain.read("35,71,83,51"), Err(CoordinatesError::Separators));
//!
//! // Latitude comes first, unless a heading says otherwise.
//! let (heading, _unknown_words) = Notation::of_remark("lon, lat").unwrap();
//! assert_eq!(heading.read("-83.51, 35.7125").unwrap().geometry, gatlinburg);
//! ```
//!
//! Text goes through `tokens` and `angle`, is arranged into a point or a box by `reading`, and is checked and made a
//! geometry by `shape`. `dcmi`, `well_known` and `named_limits` read the forms that name themselves. `remark` and `system`
//! turn a heading's words into a `notation`. `prose` and `runs` find coordinates among other words. The words for
//! hemispheres are in `vocabulary`.

mod angle;
mod dcmi;
mod error;
mod named_limits;
mod notation;
mod prose;
mod reading;
mod remark;
mod runs;
mod shape;
mod system;
#[cfg(test)]
mod tests;
mod tokens;
mod vocabulary;
mod well_known;

use std::fmt;

use geo::Geometry;

pub use self::dcmi::is_dcmi;
pub use self::error::{CoordinatesError, Doubt, Subject};
pub use self::notation::Notation;
pub use self::prose::Expectation;
pub use self::shape::{Limits, for_geojson, outline};

/// Which of the two numbers of a position is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// The latitude, or on a grid the northing.
    Latitude,
    /// The longitude, or on a grid the easting.
    Longitude,
}

impl Axis {
    fn other(self) -> Self {
        if self == Self::Latitude { Self::Longitude } else { Self::Latitude }
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Latitude { "latitude" } else { "longitude" })
    }
}

/// North, south, east or west: one half of an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Hemisphere {
    axis: Axis,
    /// Whether it is south or west.
    is_negative: bool,
}

impl Hemisphere {
    const NORTH: Self = Self { axis: Axis::Latitude, is_negative: false };
    const SOUTH: Self = Self { axis: Axis::Latitude, is_negative: true };
    const EAST: Self = Self { axis: Axis::Longitude, is_negative: false };
    const WEST: Self = Self { axis: Axis::Longitude, is_negative: true };

    fn opposite(self) -> Self {
        Self { is_negative: !self.is_negative, ..self }
    }
}

/// The place that some coordinates give.
#[derive(Clone, Debug, PartialEq)]
pub struct Coordinates {
    /// The shape in WGS 84, fit for GeoJSON: valid, cut at the antimeridian, and wound by the right-hand rule.
    pub geometry: Geometry,
    /// What the text calls the place. Only DCMI's forms have a name.
    pub name: Option<String>,
    /// What the user should be warned of.
    pub doubts: Vec<Doubt>,
}

/// The text of some coordinates as it is written, and the result of reading that text.
pub type Written = (String, Result<Coordinates, CoordinatesError>);

/// Rounds degrees that were computed. Thirds have to stop somewhere, and nine places are a tenth of a millimetre.
fn to_nine_places(degrees: f64) -> f64 {
    (degrees * 1e9).round() / 1e9
}
