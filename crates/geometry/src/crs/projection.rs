//! Between WGS 84 degrees and the coordinates of a map, east and north.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::LazyLock;

use geo::Coord;
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use proj4rs::errors::Error;

use super::bonne::Bonne;
use super::{Crs, CrsError};

static WGS84: LazyLock<Proj> =
    LazyLock::new(|| Proj::from_proj_string("+proj=longlat +datum=WGS84").expect("proj4rs knows WGS 84"));

/// NAD27 is defined by grids, which are not built in. This is EPSG:1173, good to 10 m in the contiguous United States.
const NAD27_SHIFT: &str = "+towgs84=-8,160,176";

/// In its own units. Beyond the edge of the world, some inverse projections give a position rather than an error, and
/// that position is projected somewhere else.
const MAX_ROUND_TRIP: f64 = 100.0;

#[derive(Clone, Debug)]
pub struct Projection {
    proj: Proj,
    /// Where there is one, `proj` is its first step.
    bonne: Option<Bonne>,
    /// Of a geographic system: degrees, or grads. `proj4rs` has radians.
    units_per_radian: f64,
}

impl Projection {
    /// A PROJ string, or anything that [`Crs::named`] reads. `Ok(None)` for Web Mercator by name.
    pub fn parse(definition: &str) -> Result<Option<Self>, CrsError> {
        let words = || definition.split_whitespace();
        match Crs::named(words().find(|word| word.starts_with("+init=")).unwrap_or(definition)) {
            Ok(Crs::WebMercator) => Ok(None),
            Ok(Crs::Crs84 | Crs::Epsg4326) => Self::from_proj_string("+proj=longlat +datum=WGS84").map(Some),
            Ok(Crs::Epsg(system)) => Ok(Some(system.projection.clone())),
            Err(CrsError::NoCode) if definition.contains("+proj") => {
                // GDAL writes a PROJ string into WKT that cannot say as much.
                let text = definition.split('"').find(|part| part.contains("+proj")).unwrap_or(definition);
                Self::from_proj_string(text).map(Some)
            }
            Err(error) => Err(error),
        }
    }

    pub(super) fn from_proj_string(text: &str) -> Result<Self, CrsError> {
        let is_used =
            |word: &&str| *word == "+nadgrids=@null" || !(word.starts_with("+nadgrids=") || word.starts_with("+axis="));
        let mut words: Vec<&str> = text.split_whitespace().filter(is_used).collect();
        // Of two values for a parameter, the first counts.
        words.extend(words.iter().any(|word| word.eq_ignore_ascii_case("+datum=NAD27")).then_some(NAD27_SHIFT));
        // `proj4rs` would take this sphere for the datum's own figure, and move latitudes by up to 21 km.
        words.extend(words.contains(&"+R_A").then_some("+nadgrids=@null"));
        let (text, name) = (words.join(" "), words.iter().find_map(|word| word.strip_prefix("+proj=")));
        let set_up = match name {
            Some("bonne") => Bonne::new(&text).map(|(sinusoidal, bonne)| (sinusoidal, Some(bonne))),
            _ => Proj::from_proj_string(&text).map(|proj| (proj, None)),
        };
        let unknown = || CrsError::UnknownProjection(name.unwrap_or_default().chars().take(40).collect());
        let (proj, bonne) = set_up.map_err(|error| match error {
            Error::ProjectionNotFound => unknown(),
            error => CrsError::Parameters(error.to_string()),
        })?;
        if proj.is_geocent() || !(proj.has_forward() && proj.has_inverse()) {
            return Err(unknown());
        }
        Ok(Self { proj, bonne, units_per_radian: if words.contains(&"+grads") { 200.0 } else { 180.0 } / PI })
    }

    /// Whether its coordinates are longitude and latitude.
    pub fn is_geographic(&self) -> bool {
        self.proj.is_latlong()
    }

    pub(super) fn metres_per_unit(&self) -> Option<f64> {
        (!self.is_geographic()).then(|| self.proj.to_meter())
    }

    pub(super) fn is_polar(&self) -> bool {
        matches!(self.proj.projname(), "stere" | "laea" | "aeqd")
            && self.proj.latitude_of_origin().abs() > FRAC_PI_2 - 1e-9
    }

    pub(crate) fn project(&self, degrees: Coord) -> Option<Coord> {
        let longitude = degrees.x.to_radians();
        let (x, y) = transform_xy(&WGS84, &self.proj, longitude, degrees.y.to_radians()).ok()?;
        let point = match &self.bonne {
            Some(bonne) => bonne.bend(Coord { x, y }),
            None if self.is_geographic() => Coord { x: beside(x, longitude), y } * self.units_per_radian,
            None => Coord { x, y },
        };
        (point.x.is_finite() && point.y.is_finite()).then_some(point)
    }

    /// None where it shows no part of the Earth. The longitude is within 180° of the central meridian, so a shape that
    /// reaches over the antimeridian stays in one piece.
    pub(crate) fn unproject(&self, point: Coord) -> Option<Coord> {
        let Coord { x, y } = match &self.bonne {
            Some(bonne) => bonne.straighten(point),
            None if self.is_geographic() => point / self.units_per_radian,
            None => point,
        };
        let (longitude, latitude) = transform_xy(&self.proj, &WGS84, x, y).ok()?;
        let middle = if self.is_geographic() { x } else { self.proj.longitude_of_origin() };
        let degrees = Coord { x: beside(longitude, middle).to_degrees(), y: latitude.to_degrees() };
        let miss = self.project(degrees)? - point;
        (miss.x.hypot(miss.y) < MAX_ROUND_TRIP && degrees.y.abs() <= 90.0).then_some(degrees)
    }
}

/// The same meridian, within half a turn of `other`. One that is half a turn away stays on its side.
fn beside(longitude: f64, other: f64) -> f64 {
    if (other - longitude).abs() <= PI + 1e-9 {
        longitude
    } else {
        longitude + TAU * ((other - longitude) / TAU).round()
    }
}
