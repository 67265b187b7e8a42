//! Where each pixel of a map is, by the transformation that gives its footprint.

use geo::{Coord, MultiPolygon};

use super::footprint::{ControlPoint, choose_fit, upward};
use super::plane::Plane;
use super::transformation::{Method, Transformation};
use crate::crs::Projection;

pub struct Ground {
    transformation: Transformation,
    /// None where the plane is `projection`.
    plane: Option<Plane<'static>>,
    projection: Option<Projection>,
    /// Into how many parts to cut each side of the mask, so that a few samples of a part show how it bends.
    pub divisions: usize,
}

impl Ground {
    /// It takes what [`footprint`](super::footprint()) does, and is None only where there is no footprint.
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
            (method, _) if method.is_spline() => (4 * fit.kept.len().isqrt()).clamp(16, 48),
            _ => 16,
        };
        let transformation = fit.transformation;
        Some(Self { transformation, plane, projection, divisions })
    }

    /// In degrees, and None off the Earth. Longitudes may run on past ±180°.
    pub fn position(&self, pixel: Coord) -> Option<Coord> {
        self.plane.or(self.projection.as_ref().map(Plane::Given))?.unproject(self.transformation.apply(upward(pixel)))
    }

    /// Whether the longitudes of neighbouring pixels may be a whole turn apart.
    pub fn has_jumps(&self) -> bool {
        !self.plane.is_some_and(Plane::is_cylindrical)
    }
}
