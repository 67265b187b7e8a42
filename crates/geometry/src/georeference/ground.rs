//! Where each pixel of a map is, by the transformation that gives its footprint.

use geo::{Coord, MultiPolygon};

use super::fit::{ControlPoint, choose_fit, upward};
use super::plane::Plane;
use super::transformation::{FittedTransformation, Method};
use crate::crs::Projection;

/// Into how many parts each side of a mask is cut, if the map bends at all in Web Mercator.
const CURVED_DIVISIONS: usize = 16;
/// The most parts, for a spline with many control points.
const MAX_DIVISIONS: usize = 48;

/// The way from any pixel of a georeferenced image to its position on Earth, for drawing the image on a map.
pub struct Ground {
    transformation: FittedTransformation,
    /// The plane that the transformation leads to. It is `None` if that plane is `projection`, which it cannot borrow.
    plane: Option<Plane<'static>>,
    projection: Option<Projection>,
    /// Into how many parts to cut each side of the mask, so that a few samples of a part show how it bends.
    pub divisions: usize,
}

impl Ground {
    /// Fits the transformation that [`footprint`](super::footprint()) does for the same arguments. It gives `None` only
    /// for a map that has no footprint.
    pub fn fit(
        points: &[ControlPoint],
        mask: &MultiPolygon,
        wanted: Method,
        projection: Option<Projection>,
    ) -> Option<Self> {
        let fit = choose_fit(points, mask, wanted, projection.as_ref(), &mut Vec::new()).ok()?;
        let plane = match fit.plane {
            Plane::Mercator => Some(Plane::Mercator),
            Plane::PlateCarree => Some(Plane::PlateCarree),
            Plane::Polar(pole) => Some(Plane::Polar(pole)),
            Plane::Given(_) => None,
        };
        let divisions = match (fit.method, plane) {
            (Method::Straight | Method::Helmert | Method::AFFINE, Some(Plane::Mercator)) => 1,
            (method, _) if method.is_spline() => (4 * fit.kept.len().isqrt()).clamp(CURVED_DIVISIONS, MAX_DIVISIONS),
            _ => CURVED_DIVISIONS,
        };
        let transformation = fit.transformation;
        Some(Self { transformation, plane, projection, divisions })
    }

    /// The position of a pixel in degrees, or `None` if it is off the Earth. Longitudes may run on past ±180°.
    pub fn position(&self, pixel: Coord) -> Option<Coord> {
        let plane = self.plane.or(self.projection.as_ref().map(Plane::Given))?;
        plane.unproject(self.transformation.apply(upward(pixel)))
    }

    /// Whether the longitudes of neighbouring pixels may be a whole turn apart.
    pub fn has_jumps(&self) -> bool {
        !self.plane.is_some_and(Plane::is_cylindrical)
    }
}
