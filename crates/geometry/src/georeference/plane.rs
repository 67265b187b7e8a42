//! The plane in which a transformation is fitted.
//!
//! It is Web Mercator, as in Allmaps, unless the annotation names a projection or the map is one that Mercator cannot
//! hold: one around a pole, or a world map with control points on the poles.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use geo::Coord;

use super::transformation::{Method, Transformation, length};
use crate::crs::Projection;

/// Where Web Mercator ends.
const MERCATOR_LATITUDE: f64 = 85.06;

/// How many places to cut the world at are tried, the widest gaps between control points first.
const MAX_CUTS: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Plane<'p> {
    Mercator,
    PlateCarree,
    /// Stereographic, around the north pole (1) or the south (-1).
    Polar(f64),
    Given(&'p Projection),
}

impl<'p> Plane<'p> {
    pub(super) fn given(projection: &'p Projection) -> Self {
        if projection.is_geographic() { Self::PlateCarree } else { Self::Given(projection) }
    }

    /// Whether longitudes run on past ±180° without a jump.
    pub(crate) fn is_cylindrical(self) -> bool {
        matches!(self, Self::Mercator | Self::PlateCarree)
    }

    pub(crate) fn project(self, degrees: Coord) -> Option<Coord> {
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

    /// None where a given projection shows no part of the Earth. Plate carrée runs on past the poles.
    pub(crate) fn unproject(self, point: Coord) -> Option<Coord> {
        let (longitude, latitude) = match self {
            Self::Mercator => (point.x, point.y.sinh().atan()),
            Self::PlateCarree => (point.x, point.y),
            Self::Polar(pole) => (point.x.atan2(-pole * point.y), pole * (FRAC_PI_2 - 2.0 * length(point).atan())),
            Self::Given(given) => return given.unproject(point),
        };
        let degrees = Coord { x: longitude.to_degrees(), y: latitude.to_degrees() };
        length(degrees).is_finite().then_some(degrees)
    }

    /// The plane that suits these control points, and their positions in it. `pixels` have y upward.
    pub(super) fn choose(given: Option<Self>, pixels: &[Coord], degrees: &[Coord]) -> Option<(Self, Vec<Coord>)> {
        let (nearest_equator, farthest) = degrees.iter().fold((90.0_f64, 0.0_f64), |(low, high), point| {
            (low.min(point.y * degrees[0].y.signum()), high.max(point.y.abs()))
        });
        let plane = given.unwrap_or(if farthest > MERCATOR_LATITUDE { Self::PlateCarree } else { Self::Mercator });
        let mut longitudes: Vec<f64> = degrees.iter().map(|point| point.x).collect();
        longitudes.sort_by(f64::total_cmp);
        let span = longitudes.last()? - longitudes.first()?;
        let placed = |plane: Self, cut: f64| -> Option<Vec<Coord>> {
            let eastward = |point: &Coord| Coord { x: if point.x < cut { point.x + 360.0 } else { point.x }, ..*point };
            degrees.iter().map(|point| plane.project(eastward(point))).collect()
        };
        let as_written = placed(plane, f64::NEG_INFINITY)?;
        let may_be_polar = given.is_none() && nearest_equator > 0.0 && (span > 60.0 || farthest > MERCATOR_LATITUDE);
        let may_be_cut = plane.is_cylindrical() && span > 180.0;
        if !may_be_polar && !may_be_cut {
            return Some((plane, as_written));
        }
        let mut gaps: Vec<&[f64]> = longitudes.windows(2).filter(|gap| may_be_cut && gap[1] > gap[0]).collect();
        gaps.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
        let cuts = gaps.iter().take(MAX_CUTS).filter_map(|gap| placed(plane, gap[1]));
        let scored = [as_written].into_iter().chain(cuts).map(|points| (distortion(pixels, &points), points));
        let (score, points) = scored.min_by(|a, b| a.0.total_cmp(&b.0))?;
        // A map of a continent in a conic projection fits a polar plane too, but it stays where Allmaps puts it.
        let surrounds_pole = span > 180.0 && longitudes.windows(2).all(|gap| gap[1] - gap[0] < 180.0);
        let polar = Self::Polar(degrees[0].y.signum());
        let around_pole = placed(polar, f64::NEG_INFINITY)
            .filter(|_| may_be_polar && (surrounds_pole || nearest_equator > 60.0 || farthest > MERCATOR_LATITUDE))
            .filter(|points| distortion(pixels, points) < score / 2.0);
        Some(around_pole.map_or((plane, points), |points| (polar, points)))
    }
}

/// How unlike the image the points are. Where there are too few for an affine fit to tell, shape does, then north.
fn distortion(pixels: &[Coord], points: &[Coord]) -> f64 {
    let Some(similar) = Transformation::fit(Method::Helmert, pixels, points) else { return f64::INFINITY };
    let affine = Transformation::fit(Method::AFFINE, pixels, points).map_or(0.0, |fit| fit.misfit(pixels, points));
    affine + similar.misfit(pixels, points) / 4.0 + similar.rotation().abs() / 1000.0
}
