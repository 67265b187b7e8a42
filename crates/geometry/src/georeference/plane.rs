//! The plane in which a transformation is fitted.
//!
//! It is Web Mercator, as in Allmaps, unless the annotation names a projection or the map is one that Mercator cannot
//! hold: one around a pole, or a world map with control points on the poles.
//!
//! Longitudes do not say where a wide map is cut. Control points at 170° and -170° may be 20° apart, on a map of Fiji,
//! or 340° apart, on a map of the world. So each way to cut is tried, and the one that is most like the image is kept.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use geo::Coord;

use super::transformation::{FittedTransformation, Method, length};
use crate::crs::Projection;

/// The latitude at which Web Mercator ends, rounded up.
const MERCATOR_LATITUDE: f64 = 85.06;

/// How many places to cut the world at are tried, the widest gaps between control points first.
const MAX_CUTS: usize = 64;

/// Control points in one hemisphere may be on a polar map if they span more degrees of longitude than this.
const POLAR_SPAN: f64 = 60.0;

/// Control points that are all beyond this latitude may be on a polar map even if they do not surround the pole.
const POLAR_LATITUDE: f64 = 60.0;

/// A projection of the Earth. Its units do not matter, since a transformation is fitted to them.
#[derive(Clone, Copy)]
pub(super) enum Plane<'p> {
    Mercator,
    /// Longitude and latitude themselves.
    PlateCarree,
    /// Stereographic, around the north pole (1) or the south (-1).
    Polar(f64),
    /// The projection that the annotation names.
    Given(&'p Projection),
}

impl<'p> Plane<'p> {
    /// The plane of a projection that an annotation names.
    pub(super) fn given(projection: &'p Projection) -> Self {
        if projection.is_geographic() { Self::PlateCarree } else { Self::Given(projection) }
    }

    /// Whether longitudes run on past ±180° without a jump.
    pub(super) fn is_cylindrical(self) -> bool {
        matches!(self, Self::Mercator | Self::PlateCarree)
    }

    /// The point of the plane for a position in degrees, or `None` if it has none.
    fn project(self, degrees: Coord) -> Option<Coord> {
        let (longitude, latitude) = (degrees.x.to_radians(), degrees.y.to_radians());
        let point = match self {
            Self::Mercator => Coord { x: longitude, y: latitude.tan().asinh() },
            Self::PlateCarree => Coord { x: longitude, y: latitude },
            Self::Polar(pole) => {
                Coord { x: longitude.sin(), y: -pole * longitude.cos() } * (FRAC_PI_4 - pole * latitude / 2.0).tan()
            }
            Self::Given(given) => given.project(degrees)?,
        };
        length(point).is_finite().then_some(point)
    }

    /// The position in degrees of a point of the plane. `None` where a given projection shows no part of the Earth.
    /// Plate carrée runs on past the poles.
    pub(super) fn unproject(self, point: Coord) -> Option<Coord> {
        let (longitude, latitude) = match self {
            Self::Mercator => (point.x, point.y.sinh().atan()),
            Self::PlateCarree => (point.x, point.y),
            Self::Polar(pole) => (point.x.atan2(-pole * point.y), pole * (FRAC_PI_2 - 2.0 * length(point).atan())),
            Self::Given(given) => return given.unproject(point),
        };
        let degrees = Coord { x: longitude.to_degrees(), y: latitude.to_degrees() };
        length(degrees).is_finite().then_some(degrees)
    }

    /// Projects positions with the world cut at the longitude `cut`: those to the west of it move one turn east.
    fn project_all(self, degrees: &[Coord], cut: f64) -> Option<Vec<Coord>> {
        let eastward = |point: &Coord| Coord { x: if point.x < cut { point.x + 360.0 } else { point.x }, ..*point };
        degrees.iter().map(|point| self.project(eastward(point))).collect()
    }
}

/// A `cut` for [`Plane::project_all`] that leaves every longitude as it is written.
const UNCUT: f64 = f64::NEG_INFINITY;

/// A plane, and where the control points are in it.
pub(super) struct PointsInPlane<'p> {
    pub plane: Plane<'p>,
    pub projected: Vec<Coord>,
}

impl<'p> PointsInPlane<'p> {
    /// Places control points in the `given` plane, or else in the plane that suits them. `pixels` have y upward.
    ///
    /// `None` if a point has no place in the plane.
    pub(super) fn choose(given: Option<Plane<'p>>, pixels: &[Coord], degrees: &[Coord]) -> Option<Self> {
        // Latitudes are counted towards the pole of the first point, so the least is negative if the equator is
        // crossed.
        let pole = degrees.first()?.y.signum();
        let least_latitude = degrees.iter().fold(90.0_f64, |least, point| least.min(point.y * pole));
        let is_beyond_mercator = degrees.iter().any(|point| point.y.abs() > MERCATOR_LATITUDE);
        let plane = given.unwrap_or(if is_beyond_mercator { Plane::PlateCarree } else { Plane::Mercator });
        let mut longitudes: Vec<f64> = degrees.iter().map(|point| point.x).collect();
        longitudes.sort_by(f64::total_cmp);
        let span = longitudes.last()? - longitudes.first()?;
        let as_written = plane.project_all(degrees, UNCUT)?;
        let may_be_polar = given.is_none() && least_latitude > 0.0 && (span > POLAR_SPAN || is_beyond_mercator);
        let may_be_cut = plane.is_cylindrical() && span > 180.0;
        if !may_be_polar && !may_be_cut {
            return Some(Self { plane, projected: as_written });
        }

        let mut gaps: Vec<&[f64]> = longitudes.windows(2).filter(|gap| may_be_cut && gap[1] > gap[0]).collect();
        gaps.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
        let cuts = gaps.iter().take(MAX_CUTS).filter_map(|gap| plane.project_all(degrees, gap[1]));
        let scored = [as_written].into_iter().chain(cuts).map(|points| (distortion(pixels, &points), points));
        let (least_distortion, projected) = scored.min_by(|(a, _), (b, _)| a.total_cmp(b))?;

        // A map of a continent in a conic projection fits a polar plane too, but it stays where Allmaps puts it.
        let surrounds_pole = span > 180.0 && longitudes.windows(2).all(|gap| gap[1] - gap[0] < 180.0);
        if may_be_polar
            && (surrounds_pole || least_latitude > POLAR_LATITUDE || is_beyond_mercator)
            && let Some(around_pole) = Plane::Polar(pole).project_all(degrees, UNCUT)
            && distortion(pixels, &around_pole) < least_distortion / 2.0
        {
            return Some(Self { plane: Plane::Polar(pole), projected: around_pole });
        }
        Some(Self { plane, projected })
    }
}

/// How unlike the pixels the points are: 0 if they are the same but for scale and position.
///
/// The misfit of an affine transformation counts most. Any three points fit that exactly, so the misfit of a
/// transformation that keeps shapes counts too. Any two points fit that, so last comes how far north is from the top.
fn distortion(pixels: &[Coord], points: &[Coord]) -> f64 {
    let Some(similar) = FittedTransformation::fit(Method::Helmert, pixels, points) else { return f64::INFINITY };
    let affine =
        FittedTransformation::fit(Method::AFFINE, pixels, points).map_or(0.0, |fit| fit.misfit(pixels, points));
    affine + similar.misfit(pixels, points) / 4.0 + similar.rotation().abs() / 1000.0
}
