//! Where each pixel of a map is, by the transformation that gives its footprint.

use geo::{Coord, Geometry, LineString, MapCoords, MultiLineString, MultiPolygon, Point};

use super::fit::{ControlPoint, choose_fit, upward};
use super::footprint::plausible;
use super::outline::Warp;
use super::plane::Plane;
use super::transformation::{FittedTransformation, Method};
use crate::crs::Projection;
use crate::{catching, wrap};

/// Into how many parts each side of a mask is cut, if the map bends at all in Web Mercator.
const CURVED_DIVISIONS: usize = 16;
/// The most parts, for a spline with many control points.
const MAX_DIVISIONS: usize = 48;

/// By how many pixels the edges of a shape may stray from their true curves.
const MAX_ERROR_PIXELS: f64 = 0.25;
/// The most ground that a degree covers, in metres.
const METRES_A_DEGREE: f64 = 111_700.0;

/// The way from any pixel of a georeferenced image to its position on Earth, for drawing the image on a map, and for
/// placing what is drawn on the image.
pub struct Ground {
    transformation: FittedTransformation,
    /// The plane that the transformation leads to. It is `None` if that plane is `projection`, which it cannot borrow.
    plane: Option<Plane<'static>>,
    projection: Option<Projection>,
    /// These two are as in a [`Warp`].
    anchor: Coord,
    longest_step: f64,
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
        let (anchor, longest_step) = (fit.anchor()?, fit.longest_step());
        let transformation = fit.transformation;
        Some(Self { transformation, plane, projection, anchor, longest_step, divisions })
    }

    fn plane(&self) -> Option<Plane<'_>> {
        self.plane.or(self.projection.as_ref().map(Plane::Given))
    }

    /// A valid geometry in pixels, on the ground. Its edges bend as the map does, and it is cut at the antimeridian.
    /// `metres_per_pixel` is the scale of the map.
    pub fn shape(&self, pixels: &Geometry, metres_per_pixel: f64) -> Option<Geometry> {
        let warp = Warp {
            transformation: &self.transformation,
            plane: self.plane()?,
            anchor: self.anchor,
            longest_step: self.longest_step,
            max_error: MAX_ERROR_PIXELS * metres_per_pixel / METRES_A_DEGREE,
        };
        catching(|| warped(&pixels.map_coords(upward), &warp)).ok()?
    }

    /// The position of a pixel in degrees, or `None` if it is off the Earth. Longitudes may run on past ±180°.
    pub fn position(&self, pixel: Coord) -> Option<Coord> {
        self.plane()?.unproject(self.transformation.apply(upward(pixel)))
    }

    /// Whether the longitudes of neighbouring pixels may be a whole turn apart.
    pub fn has_jumps(&self) -> bool {
        !self.plane.is_some_and(Plane::is_cylindrical)
    }
}

/// A geometry whose pixels have y upward, in degrees.
fn warped(pixels: &Geometry, warp: &Warp<'_>) -> Option<Geometry> {
    let line = |pixels: &LineString| {
        // Plate carrée runs on past the poles.
        warp.line(pixels).filter(|line| line.coords().all(|position| position.y.abs() <= 90.0))
    };
    let extrapolation = 0.0;
    match pixels {
        Geometry::Point(point) => Some(wrap(Point(line(&LineString(vec![point.0]))?[0]).into())),
        Geometry::LineString(pixels) => Some(wrap(line(pixels)?.into())),
        Geometry::MultiLineString(lines) => {
            Some(wrap(MultiLineString(lines.iter().map(line).collect::<Option<_>>()?).into()))
        }
        Geometry::Polygon(polygon) => plausible(warp.polygon(polygon)?.into(), extrapolation),
        Geometry::MultiPolygon(parts) => {
            plausible(parts.iter().map(|part| warp.polygon(part)).collect::<Option<_>>()?, extrapolation)
        }
        Geometry::GeometryCollection(members) => {
            members.iter().map(|member| warped(member, warp)).collect::<Option<_>>().map(Geometry::GeometryCollection)
        }
        _ => None,
    }
}
