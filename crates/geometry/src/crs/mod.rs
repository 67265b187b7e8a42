//! Coordinate reference systems: their names, the order of their axes, and the way to and from WGS 84 degrees.
//!
//! Most systems are known by a code in the EPSG's registry: [`Crs::named`] reads `EPSG:27700` as the British National
//! Grid. A position is taken in the order of axes that the EPSG gives, as in GeoSPARQL, and for many systems that is
//! north first. Spreadsheets put east first whatever the system, so their positions go through `Crs::in_axis_order`.
//!
//! `proj4rs` does the converting. Results are rounded to about a tenth of a micrometre, so that 12.5° is 12.5° again
//! after a journey through Mercator.

mod bonne;
mod datum;
mod epsg;
mod name;
mod projection;
mod wkt;
mod wkt_tree;

use std::fmt;

use geo::{Coord, Geometry};

use self::epsg::EpsgSystem;
pub(crate) use self::name::{is_ogc_name, strip_prefix_ignoring_case};
pub use self::projection::Projection;
use crate::shape::positions;

/// What to tell the user if [`Crs::lacks_shift_for`] a geometry, after the name of the geometry or its layer.
pub const NO_SHIFT: &str =
    "is on a datum whose shift to WGS 84 is not known there, so it may be hundreds of metres out";

/// The radius in metres of the sphere that Web Mercator projects.
pub const MERCATOR_RADIUS: f64 = 6_378_137.0;
/// The latitude at which Web Mercator's square of tiles ends.
pub const MAX_MERCATOR_LATITUDE: f64 = 85.051_128_779_806_6;
/// Degrees are rounded to one part in this many, which is about a tenth of a micrometre.
const DEGREE_PARTS: f64 = 1e12;
/// Metres and feet are rounded to one part in this many.
const LENGTH_PARTS: f64 = 1e7;

/// Why a reference system cannot be used. Each message reads as the end of a sentence about the system.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CrsError {
    /// The text is not one of the ways to write a code.
    #[error("it names no EPSG code")]
    NoCode,
    /// The text has no code, and cannot be read as version 1 of WKT for reference systems.
    #[error("it is neither an EPSG code nor WKT 1")]
    Wkt,
    /// The code is not in the tables.
    #[error("EPSG:{0} is not known as a system of positions on a map")]
    UnknownCode(u32),
    /// The projection with this name cannot be computed in both directions.
    #[error("the projection `{}` is not built in", .0.escape_debug())]
    UnknownProjection(String),
    /// A parameter is wrong or is not supported. The text names it, or is the complaint of `proj4rs`.
    #[error("its parameters cannot be used: {}", .0.escape_debug())]
    Parameters(String),
    /// A system of longitudes and latitudes counts them in a unit that is not supported.
    #[error("its parameters cannot be used: the unit is neither degrees nor grads")]
    AngleUnit,
    /// A projected system has an axis that runs south or west, or an `EXTENSION` that may change its meaning.
    #[error("its parameters cannot be used: its axes are turned, or it has an extension")]
    AxesOrExtension,
}

/// A coordinate reference system.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Crs {
    /// WGS 84 as longitude and then latitude, which is how this crate holds positions.
    Crs84,
    /// WGS 84 as latitude and then longitude.
    Epsg4326,
    /// The projection of web maps, as metres east and then north.
    WebMercator,
    /// Any other system.
    Epsg(&'static EpsgSystem),
}

impl Crs {
    /// The system that is named by an OGC URL or URN, `EPSG:n`, `SRID=n`, a bare code, or WKT that carries its code.
    pub fn named(text: &str) -> Result<Self, CrsError> {
        match name::code(text).ok_or(CrsError::NoCode)? {
            name::CRS84 => Ok(Self::Crs84),
            // EPSG:4979 is EPSG:4326 with heights.
            4326 | 4979 => Ok(Self::Epsg4326),
            // EPSG:3857, and the older or unofficial codes for the same projection.
            3857 | 3785 | 900_913 | 102_100 | 102_113 => Ok(Self::WebMercator),
            code => EpsgSystem::with_code(code).map(Self::Epsg),
        }
    }

    /// Whether its first axis is latitude or northing.
    pub(crate) fn is_north_first(self) -> bool {
        match self {
            Self::Crs84 | Self::WebMercator => false,
            Self::Epsg4326 => true,
            Self::Epsg(system) => system.is_north_first(),
        }
    }

    /// A position that was written with longitude or easting first, in the order of this system's axes.
    pub(crate) fn in_axis_order(self, Coord { x, y }: Coord) -> Coord {
        if self.is_north_first() { Coord { x: y, y: x } } else { Coord { x, y } }
    }

    /// A position from a GIS file, in the order of this system's axes. GDAL swaps the axes only if they are north and
    /// then east, and so not where one of them runs south or west.
    pub(crate) fn gis_position(self, position: Coord) -> Coord {
        match self {
            Self::Epsg(system) if system.axes != "ne" => position,
            _ => self.in_axis_order(position),
        }
    }

    /// The length in metres of the system's unit, or `None` for a system of longitudes and latitudes.
    pub fn metres_per_unit(self) -> Option<f64> {
        match self {
            Self::Crs84 | Self::Epsg4326 => None,
            Self::WebMercator => Some(1.0),
            Self::Epsg(system) => system.projection.metres_per_unit(),
        }
    }

    /// Whether no shift from its datum to WGS 84 is known for some position of a geometry that was converted from it.
    /// The position was then moved by the shift of the nearest area, or not at all, and may be hundreds of metres out.
    pub fn lacks_shift_for(self, degrees: &Geometry) -> bool {
        matches!(self, Self::Epsg(system) if positions(degrees).any(|position| system.projection.lacks_shift_at(position)))
    }

    /// Whether it is centred on a pole, so that every meridian may lie within a small shape.
    pub(crate) fn is_polar(self) -> bool {
        matches!(self, Self::Epsg(system) if system.projection.is_polar())
    }

    /// To longitude and latitude on WGS 84. None where a projection shows no part of the Earth. Longitudes run on past
    /// ±180° in a projection that reaches over the antimeridian.
    pub(crate) fn to_degrees(self, position: Coord) -> Option<Coord> {
        let Coord { x, y } = match self {
            Self::Crs84 | Self::Epsg4326 => self.in_axis_order(position),
            Self::WebMercator => {
                let (x, y) = (position.x / MERCATOR_RADIUS, (position.y / MERCATOR_RADIUS).sinh().atan());
                rounded(Coord { x: x.to_degrees(), y: y.to_degrees() }, DEGREE_PARTS)
            }
            Self::Epsg(system) => rounded(system.projection.unproject(system.east_and_north(position))?, DEGREE_PARTS),
        };
        // Adding zero turns -0 into 0.
        Some(Coord { x: x + 0.0, y: y + 0.0 })
    }

    /// From longitude and latitude on WGS 84. None where the system has no place for them, as Mercator for the poles.
    pub(crate) fn project(self, degrees: Coord) -> Option<Coord> {
        match self {
            Self::Crs84 | Self::Epsg4326 => Some(self.in_axis_order(degrees)),
            Self::WebMercator => (degrees.y.abs() < 90.0).then(|| {
                let radians = Coord { x: degrees.x.to_radians(), y: degrees.y.to_radians().tan().asinh() };
                rounded(radians * MERCATOR_RADIUS, LENGTH_PARTS)
            }),
            Self::Epsg(system) => {
                let parts = if system.projection.is_geographic() { DEGREE_PARTS } else { LENGTH_PARTS };
                Some(rounded(system.along_axes(system.projection.project(degrees)?), parts))
            }
        }
    }
}

/// Writes the system's IRI.
impl fmt::Display for Crs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = match self {
            Self::Crs84 => return formatter.write_str("http://www.opengis.net/def/crs/OGC/1.3/CRS84"),
            Self::Epsg4326 => 4326,
            Self::WebMercator => 3857,
            Self::Epsg(system) => system.code,
        };
        write!(formatter, "http://www.opengis.net/def/crs/EPSG/0/{code}")
    }
}

/// Rounds to one part in `parts`, and turns -0 into 0.
fn rounded(Coord { x, y }: Coord, parts: f64) -> Coord {
    Coord { x: (x * parts).round() / parts + 0.0, y: (y * parts).round() / parts + 0.0 }
}
