//! Coordinate reference systems: their names, the order of their axes, and the way to and from WGS 84 degrees.
//!
//! A system is an EPSG code. `Crs::named("EPSG:27700")?.to_degrees(..)` takes a position in the order that the EPSG
//! gives, as GeoSPARQL does. Spreadsheets and GIS software put east first whatever the system: pass theirs through
//! [`Crs::in_axis_order`].

mod bonne;
mod epsg;
mod name;
mod projection;
mod wkt;

use std::fmt;

use geo::Coord;

use self::epsg::System;
pub(crate) use self::name::is_ogc_name;
pub use self::projection::Projection;

/// The sphere that Web Mercator projects.
const RADIUS: f64 = 6_378_137.0;
/// Where its square of tiles ends.
pub const MAX_MERCATOR_LATITUDE: f64 = 85.051_128_779_806_6;

/// Why a reference system cannot be used. Each reads as the end of a sentence about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CrsError {
    #[error("it names no EPSG code")]
    NoCode,
    #[error("it is neither an EPSG code nor WKT 1")]
    Wkt,
    #[error("EPSG:{0} is not known as a system of positions on a map")]
    UnknownCode(u32),
    #[error("the projection `{}` is not built in", .0.escape_debug())]
    UnknownProjection(String),
    #[error("its parameters cannot be used: {}", .0.escape_debug())]
    Parameters(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Crs {
    /// Longitude, latitude.
    Crs84,
    /// Latitude, longitude.
    Epsg4326,
    /// Metres east and north.
    WebMercator,
    Epsg(&'static System),
}

impl Crs {
    /// From an OGC URL or URN, `EPSG:n`, `SRID=n`, a bare code, or WKT that carries its code.
    pub fn named(text: &str) -> Result<Self, CrsError> {
        match name::code(text).ok_or(CrsError::NoCode)? {
            name::CRS84 => Ok(Self::Crs84),
            4326 | 4979 => Ok(Self::Epsg4326),
            3857 | 3785 | 900_913 | 102_100 | 102_113 => Ok(Self::WebMercator),
            code => System::with_code(code).map(Self::Epsg),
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

    /// A position from a GIS file, in the order of this system's axes. GDAL turns round only north and east.
    pub(crate) fn gis_position(self, position: Coord) -> Coord {
        match self {
            Self::Epsg(system) if system.axes != "ne" => position,
            _ => self.in_axis_order(position),
        }
    }

    /// None for a system of longitudes and latitudes.
    pub fn metres_per_unit(self) -> Option<f64> {
        match self {
            Self::Crs84 | Self::Epsg4326 => None,
            Self::WebMercator => Some(1.0),
            Self::Epsg(system) => system.projection.metres_per_unit(),
        }
    }

    /// Whether the tables have no shift from its datum to WGS 84, so that the two are taken for one.
    pub fn lacks_shift(self) -> bool {
        matches!(self, Self::Epsg(system) if system.lacks_shift())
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
                let (x, y) = (position.x / RADIUS, (position.y / RADIUS).sinh().atan());
                rounded(Coord { x: x.to_degrees(), y: y.to_degrees() }, 1e12)
            }
            Self::Epsg(system) => rounded(system.projection.unproject(system.east_and_north(position))?, 1e12),
        };
        // Adding zero turns -0 into 0.
        Some(Coord { x: x + 0.0, y: y + 0.0 })
    }

    /// From longitude and latitude on WGS 84. None where the system has no place for them, as Mercator for the poles.
    pub(crate) fn project(self, degrees: Coord) -> Option<Coord> {
        match self {
            Self::Crs84 | Self::Epsg4326 => Some(self.in_axis_order(degrees)),
            Self::WebMercator => (degrees.y.abs() < 90.0).then(|| {
                rounded(Coord { x: degrees.x.to_radians(), y: degrees.y.to_radians().tan().asinh() } * RADIUS, 1e7)
            }),
            Self::Epsg(system) => {
                let scale = if system.projection.is_geographic() { 1e12 } else { 1e7 };
                Some(rounded(system.along_axes(system.projection.project(degrees)?), scale))
            }
        }
    }
}

/// Its IRI.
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

/// To about a tenth of a micrometre, so that 12.5° is 12.5° again after a journey through Mercator.
fn rounded(Coord { x, y }: Coord, scale: f64) -> Coord {
    Coord { x: (x * scale).round() / scale + 0.0, y: (y * scale).round() / scale + 0.0 }
}
