//! Between WGS 84 degrees and the coordinates of a map, east and north.
//!
//! `proj4rs` does the arithmetic, from a PROJ string such as `+proj=utm +zone=33 +datum=WGS84`. Each position that is
//! unprojected is projected again, and refused unless it comes back to where it was.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::LazyLock;

use geo::Coord;
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use proj4rs::errors::Error;

use super::bonne::Bonne;
use super::datum::{AreaOfUse, Shift};
use super::{Crs, CrsError};

static WGS84: LazyLock<Proj> =
    LazyLock::new(|| Proj::from_proj_string("+proj=longlat +datum=WGS84").expect("proj4rs knows WGS 84"));

/// NAD27 is defined by grids, which are not built in. This is EPSG:1173, good to 10 m in the contiguous United States.
const NAD27_SHIFT: &str = "+towgs84=-8,160,176";

/// How far from a point its position may be projected back, in the projection's own units. Beyond the edge of the
/// world, some inverse projections give a position rather than an error, and that position is projected somewhere else.
const MAX_ROUND_TRIP: f64 = 100.0;

/// How many characters of an unknown projection's name an error repeats.
const MAX_NAME_CHARS: usize = 40;

/// A map projection with its datum, or a system of longitudes and latitudes on some datum.
#[derive(Clone, Debug)]
pub struct Projection {
    /// The projection with each shift of its datum, in order of preference. There is at least one.
    variants: Vec<Variant>,
    /// The second step of Bonne's projection. If it is there, each variant is the sinusoidal projection that it bends.
    bonne: Option<Bonne>,
    /// For a geographic system, its degrees or grads in a radian. `proj4rs` takes and gives radians.
    units_per_radian: f64,
}

/// A projection with one of its datum's shifts.
#[derive(Clone, Debug)]
struct Variant {
    proj: Proj,
    /// Where the shift holds. `None` if the datum has no shift, and is taken for WGS 84.
    area: Option<AreaOfUse>,
    /// Whether the datum agrees with WGS 84, as modern ones do, so that it will do outside its area too.
    is_like_wgs_84: bool,
}

impl Variant {
    fn distance(&self, degrees: Coord) -> f64 {
        self.area.map_or(f64::INFINITY, |area| area.distance(degrees))
    }
}

impl Projection {
    /// Reads a PROJ string, or anything that [`Crs::named`] reads. A name of Web Mercator gives `Ok(None)`.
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

    fn from_proj_string(text: &str) -> Result<Self, CrsError> {
        Self::with_shifts(text, &[])
    }

    /// The projection of a PROJ string, on a datum that has these shifts.
    pub(super) fn with_shifts(text: &str, shifts: &[Shift]) -> Result<Self, CrsError> {
        let words = words_for_proj4rs(text);
        let (unshifted, bonne) = set_up(&words)?;
        let mut variants = Vec::new();
        for shift in shifts {
            let towgs84 = format!("+towgs84={}", shift.parameters);
            let (proj, _) = set_up(&[&words[..], &[&towgs84]].concat())?;
            variants.push(Variant { proj, area: Some(shift.area), is_like_wgs_84: shift.is_zero() });
        }
        if variants.is_empty() {
            variants.push(Variant { proj: unshifted, area: None, is_like_wgs_84: false });
        }
        let half_turn = if words.contains(&"+grads") { 200.0 } else { 180.0 };
        Ok(Self { variants, bonne, units_per_radian: half_turn / PI })
    }

    /// For whatever does not depend on the shift.
    fn first(&self) -> &Proj {
        &self.variants[0].proj
    }

    /// The first variant whose area has this position, or else the one with the nearest area.
    fn variant_at(&self, degrees: Coord) -> &Variant {
        let by_distance = |a: &&Variant, b: &&Variant| a.distance(degrees).total_cmp(&b.distance(degrees));
        self.variants.iter().min_by(by_distance).unwrap_or(&self.variants[0])
    }

    /// Whether none of the datum's shifts is meant for this position.
    pub(super) fn lacks_shift_at(&self, degrees: Coord) -> bool {
        let variant = self.variant_at(degrees);
        !variant.is_like_wgs_84 && variant.distance(degrees) > 0.0
    }

    /// Whether its coordinates are longitude and latitude.
    pub(crate) fn is_geographic(&self) -> bool {
        self.first().is_latlong()
    }

    pub(super) fn metres_per_unit(&self) -> Option<f64> {
        (!self.is_geographic()).then(|| self.first().to_meter())
    }

    /// Whether it is an azimuthal projection that is centred on a pole.
    pub(super) fn is_polar(&self) -> bool {
        matches!(self.first().projname(), "stere" | "laea" | "aeqd")
            && self.first().latitude_of_origin().abs() > FRAC_PI_2 - 1e-9
    }

    /// From longitude and latitude on WGS 84 to east and north. `None` if the position has no place in the projection.
    pub(crate) fn project(&self, degrees: Coord) -> Option<Coord> {
        self.project_by(&self.variant_at(degrees).proj, degrees)
    }

    fn project_by(&self, proj: &Proj, degrees: Coord) -> Option<Coord> {
        let longitude = degrees.x.to_radians();
        let (x, y) = transform_xy(&WGS84, proj, longitude, degrees.y.to_radians()).ok()?;
        let point = match &self.bonne {
            Some(bonne) => bonne.bend(Coord { x, y }),
            None if self.is_geographic() => Coord { x: beside(x, longitude), y } * self.units_per_radian,
            None => Coord { x, y },
        };
        (point.x.is_finite() && point.y.is_finite()).then_some(point)
    }

    /// From east and north to longitude and latitude on WGS 84. `None` where the projection shows no part of the Earth.
    ///
    /// The longitude is within 180° of the central meridian, so a shape that reaches over the antimeridian stays in one
    /// piece.
    pub(crate) fn unproject(&self, point: Coord) -> Option<Coord> {
        let roughly = self.unproject_by(self.first(), point)?;
        let proj = &self.variant_at(roughly).proj;
        if std::ptr::eq(proj, self.first()) { Some(roughly) } else { self.unproject_by(proj, point) }
    }

    fn unproject_by(&self, proj: &Proj, point: Coord) -> Option<Coord> {
        let Coord { x, y } = match &self.bonne {
            Some(bonne) => bonne.straighten(point),
            None if self.is_geographic() => point / self.units_per_radian,
            None => point,
        };
        let (longitude, latitude) = transform_xy(proj, &WGS84, x, y).ok()?;
        let middle = if self.is_geographic() { x } else { proj.longitude_of_origin() };
        let degrees = Coord { x: beside(longitude, middle).to_degrees(), y: latitude.to_degrees() };
        let miss = self.project_by(proj, degrees)? - point;
        (miss.x.hypot(miss.y) < MAX_ROUND_TRIP && degrees.y.abs() <= 90.0).then_some(degrees)
    }
}

/// Sets up the PROJ string that these words make.
fn set_up(words: &[&str]) -> Result<(Proj, Option<Bonne>), CrsError> {
    let text = words.join(" ");
    let name = words.iter().find_map(|word| word.strip_prefix("+proj="));
    let outcome = match name {
        Some("bonne") => Bonne::new(&text).map(|(sinusoidal, bonne)| (sinusoidal, Some(bonne))),
        _ => Proj::from_proj_string(&text).map(|proj| (proj, None)),
    };
    let unknown = || CrsError::UnknownProjection(name.unwrap_or_default().chars().take(MAX_NAME_CHARS).collect());
    let (proj, bonne) = outcome.map_err(|error| match error {
        Error::ProjectionNotFound => unknown(),
        error => CrsError::Parameters(error.to_string()),
    })?;
    if proj.is_geocent() || !(proj.has_forward() && proj.has_inverse()) {
        return Err(unknown());
    }
    Ok((proj, bonne))
}

/// The words of a PROJ string, without those for grids and axes, and with what `proj4rs` needs to get its datum right.
fn words_for_proj4rs(text: &str) -> Vec<&str> {
    let is_used =
        |word: &&str| *word == "+nadgrids=@null" || !(word.starts_with("+nadgrids=") || word.starts_with("+axis="));
    let mut words: Vec<&str> = text.split_whitespace().filter(is_used).collect();
    // Of two values for a parameter, the first counts. So a shift that the text states overrides this one.
    if words.iter().any(|word| word.eq_ignore_ascii_case("+datum=NAD27")) {
        words.push(NAD27_SHIFT);
    }
    // `+R_A` asks for a sphere of the ellipsoid's area. `proj4rs` would take that sphere for the datum's own figure,
    // and move latitudes by up to 21 km.
    if words.contains(&"+R_A") {
        words.push("+nadgrids=@null");
    }
    words
}

/// The same meridian within half a turn of `other`, in radians. A meridian that is half a turn away stays on its side.
fn beside(longitude: f64, other: f64) -> f64 {
    if (other - longitude).abs() <= PI + 1e-9 {
        longitude
    } else {
        longitude + TAU * ((other - longitude) / TAU).round()
    }
}
