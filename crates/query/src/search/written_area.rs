//! A box, a point and a radius, as users write them in flags and in URLs.

use std::str::FromStr;

use geo::{Coord, Point, Rect};
use placegraph_text::quantity;

use super::extent;

/// The furthest longitude of a box. A web map that has been dragged round the world gives longitudes beyond ±180°.
const MAX_BOX_LONGITUDE: f64 = 720.0;

/// Why a text is not a [`Bbox`] or a [`Centre`].
#[derive(Debug, thiserror::Error)]
pub enum WrittenAreaError {
    /// A box does not have four numbers, or six with heights.
    #[error("expected four numbers, WEST,SOUTH,EAST,NORTH, such as -9.5,38.6,-9,38.9")]
    NotABox,
    /// A point does not have two numbers.
    #[error("expected two numbers, LONGITUDE,LATITUDE, such as -9.14,38.72")]
    NotAPoint,
    /// This latitude is beyond a pole.
    #[error("the latitude {0} is beyond ±90°; give degrees, with longitude first")]
    Latitude(f64),
    /// This longitude is too far east or west.
    #[error("the longitude {0} is beyond ±180°")]
    Longitude(f64),
    /// The southern edge of a box lies north of its northern edge.
    #[error("the south, {south}, lies north of {north}; the order is WEST,SOUTH,EAST,NORTH")]
    UpsideDown {
        /// The second number.
        south: f64,
        /// The latitude that was given for the northern edge.
        north: f64,
    },
}

/// A box of longitudes and latitudes, which may cross the antimeridian.
#[derive(Clone, Copy, Debug)]
pub struct Bbox {
    /// The box in one piece: its eastern edge is beyond 180° if it crosses the antimeridian.
    unbroken: Rect,
    /// The eastern edge within ±180°. It is kept apart because adding 360° and taking that away again would round it.
    east: f64,
}

/// Reads `WEST,SOUTH,EAST,NORTH`.
impl FromStr for Bbox {
    type Err = WrittenAreaError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // OGC API Features allows heights too.
        let Some(&[west, south, east, north] | &[west, south, _, east, north, _]) = numbers(text).as_deref() else {
            return Err(WrittenAreaError::NotABox);
        };
        check_on_earth(west, south, MAX_BOX_LONGITUDE)?;
        check_on_earth(east, north, MAX_BOX_LONGITUDE)?;
        if south > north {
            return Err(WrittenAreaError::UpsideDown { south, north });
        }
        Ok(Self::new(west, south, east, north))
    }
}

impl Bbox {
    /// The longitudes may be beyond ±180°. A box that is 360° wide or more goes once round the world.
    pub(super) fn new(west: f64, south: f64, east: f64, north: f64) -> Self {
        let (west, east) =
            if east - west >= 360.0 { (-180.0, 180.0) } else { (extent::wrap(west), extent::wrap(east)) };
        let unbroken_east = if west > east { east + 360.0 } else { east };
        Self { unbroken: Rect::new((west, south), (unbroken_east, north)), east }
    }

    /// The box with longitudes and latitudes the other way round, if that is on Earth.
    pub fn swapped(self) -> Option<Self> {
        let (min, max) = (self.unbroken.min(), self.unbroken.max());
        (min.x >= -90.0 && max.x <= 90.0).then(|| Self::new(min.y, min.x, max.y, max.x))
    }

    /// The box within ±180°: one rectangle, or one on each side of the antimeridian.
    pub fn parts(self) -> Vec<Rect> {
        let Coord { x: west, y: south } = self.unbroken.min();
        let north = self.unbroken.max().y;
        if west <= self.east {
            return vec![self.unbroken];
        }
        vec![Rect::new((west, south), (180.0, north)), Rect::new((-180.0, south), (self.east, north))]
    }

    /// The box in one piece, with its centre within ±180°.
    pub(super) fn extent(self) -> Rect {
        extent::centred(self.unbroken)
    }
}

/// The point from which a search by distance measures.
#[derive(Clone, Copy, Debug)]
pub struct Centre(Point);

/// Reads `LONGITUDE,LATITUDE`.
impl FromStr for Centre {
    type Err = WrittenAreaError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let Some(&[longitude, latitude]) = numbers(text).as_deref() else { return Err(WrittenAreaError::NotAPoint) };
        check_on_earth(longitude, latitude, 180.0)?;
        Ok(Self(Point::new(longitude, latitude)))
    }
}

impl Centre {
    pub(super) fn point(self) -> Point {
        self.0
    }

    /// The point with longitude and latitude the other way round, if that is on Earth.
    pub fn swapped(self) -> Option<Self> {
        let (longitude, latitude) = self.0.x_y();
        (longitude.abs() <= 90.0).then(|| Self(Point::new(latitude, longitude)))
    }
}

/// How far a search by distance reaches. The default is 5 km.
#[derive(Clone, Copy, Debug)]
pub struct Radius {
    /// The distance over the Earth's surface.
    pub metres: f64,
}

impl Default for Radius {
    fn default() -> Self {
        Self { metres: 5000.0 }
    }
}

/// Reads a distance such as `500`, `5km` or `3mi`.
impl FromStr for Radius {
    type Err = quantity::QuantityError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self { metres: quantity::distance(text)? })
    }
}

/// Reads finite numbers that have commas or spaces between them. Brackets around them, and the typographic minus sign,
/// are allowed, since coordinates are often pasted.
fn numbers(text: &str) -> Option<Vec<f64>> {
    let text = text.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')']).replace('−', "-");
    if text.contains(',') {
        text.split(',').map(finite_number).collect()
    } else {
        text.split_whitespace().map(finite_number).collect()
    }
}

fn finite_number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

fn check_on_earth(longitude: f64, latitude: f64, max_longitude: f64) -> Result<(), WrittenAreaError> {
    if latitude.abs() > 90.0 {
        Err(WrittenAreaError::Latitude(latitude))
    } else if longitude.abs() > max_longitude {
        Err(WrittenAreaError::Longitude(longitude))
    } else {
        Ok(())
    }
}
