//! The footprint of a map: the ground that its mask shows, and how well the control points were met.
//!
//! The mask is carried through the chosen transformation, and the outline is mended, cut at the antimeridian and
//! checked for plausibility. Residuals and scale are measured as straight lines between points on a sphere. That is
//! within 1% of the ellipsoid for the short distances that matter, and needs no special case at the antimeridian or the
//! poles.

use geo::orient::Direction;
use geo::{BoundingRect, Coord, CoordsIter, Geometry, MapCoords, MultiPolygon, Orient, Polygon, Rect};
use nalgebra::Vector3;

use super::fit::{ControlPoint, Fit, Remark, Unfit, choose_fit, upward};
use super::outline::Warp;
use super::transformation::{Frame, Method, length};
use crate::crs::Projection;
use crate::{catching, clip, make_valid, polygons_of, wrap};

/// A residual above this share of the control points' spread is remarked on.
const LARGE_MISFIT: f64 = 0.15;

/// The mean radius of the Earth, in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;

/// An outline that is wider than this, or centred further east or west, has run wild. It is two turns, in degrees.
const MAX_LONGITUDES: f64 = 720.0;

/// An outline that spans more degrees than this is plausible only if its control points are spread over it.
const VAST: f64 = 90.0;

/// How many times further than its control points the mask of a vast map may reach. A world map has some margins.
const MAX_VAST_EXTRAPOLATION: f64 = 20.0;

/// The ground that a map shows.
pub struct Footprint {
    /// A Polygon or a MultiPolygon that is valid, and within ±180°.
    pub geometry: Geometry,
    /// The root mean square of the distances, in metres, by which the control points are missed.
    pub residual: f64,
    /// The scale of the image, at the centre of the control points.
    pub metres_per_pixel: f64,
}

/// The ground that `mask`, an area in pixels, shows. What the publisher should know of it is added to `remarks`.
///
/// The transformation is fitted by the `wanted` method if the points allow that, and in `projection` if one is given.
///
/// ```
/// use geo::{Intersects, Point, Rect};
/// use placegraph_geometry::georeference::{ControlPoint, Method, footprint};
///
/// // Three corners of an image of 1000 by 1000 pixels.
/// let points = [
///     ControlPoint { pixel: (0.0, 0.0).into(), degrees: (10.0, 1.0).into() },
///     ControlPoint { pixel: (1000.0, 0.0).into(), degrees: (11.0, 1.0).into() },
///     ControlPoint { pixel: (0.0, 1000.0).into(), degrees: (10.0, 0.0).into() },
/// ];
/// let mask = Rect::new((0.0, 0.0), (1000.0, 1000.0)).to_polygon().into();
/// let mut remarks = Vec::new();
/// let map = footprint(&points, &mask, Method::AFFINE, None, &mut remarks).unwrap();
///
/// assert!(map.geometry.intersects(&Point::new(10.9, 0.1)));
/// assert_eq!(map.metres_per_pixel.round(), 111.0);
/// assert!(remarks.is_empty());
/// ```
pub fn footprint(
    points: &[ControlPoint],
    mask: &MultiPolygon,
    wanted: Method,
    projection: Option<&Projection>,
    remarks: &mut Vec<Remark>,
) -> Result<Footprint, Unfit> {
    let fit = choose_fit(points, mask, wanted, projection, remarks)?;
    let (anchor, longest_step) = (fit.anchor().ok_or(Unfit::TooFew)?, fit.longest_step());
    let Fit { transformation, plane, kept, pixels, degrees, .. } = fit;
    let mask = mask.map_coords(upward);
    let image = Frame::of(&pixels).ok_or(Unfit::TooFew)?;
    let warp = Warp { transformation: &transformation, plane, anchor, longest_step, max_error: f64::INFINITY };
    let geometry = outline(&warp, &mask, image)?;

    let misses = squared_misses(&warp, &pixels, &degrees)?;
    let residual = (misses.iter().sum::<f64>() / misses.len() as f64).sqrt();
    let metres_per_pixel = metres_per_pixel(&warp, image)?;
    if residual > LARGE_MISFIT * image.spread * metres_per_pixel {
        let worst = misses.iter().zip(&kept).max_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(0, |(_, &index)| index);
        remarks.push(Remark::LargeResidual(residual, worst));
    }
    Ok(Footprint { geometry, residual, metres_per_pixel })
}

/// The mask on the ground, as a valid geometry. `image` is the frame of the control points' pixels.
fn outline(warp: &Warp<'_>, mask: &MultiPolygon, image: Frame) -> Result<Geometry, Unfit> {
    let polygons: Vec<Polygon> =
        mask.iter().map(|part| warp.polygon(part)).collect::<Option<_>>().ok_or(Unfit::Implausible)?;
    let furthest = mask.coords_iter().map(|pixel| length(pixel - image.centre)).fold(0.0, f64::max);
    let extrapolation = furthest / image.spread;
    let geometry = catching(|| plausible(MultiPolygon(polygons), extrapolation)).or(Err(Unfit::Failed))?;
    geometry.ok_or(Unfit::Implausible)
}

/// The square of the distance in metres by which each control point is missed.
fn squared_misses(warp: &Warp<'_>, pixels: &[Coord], degrees: &[Coord]) -> Result<Vec<f64>, Unfit> {
    let mut misses = Vec::with_capacity(pixels.len());
    for (&pixel, &stated) in pixels.iter().zip(degrees) {
        misses.push((pixel_on_sphere(warp, pixel)? - on_sphere(stated)).norm_squared());
    }
    Ok(misses)
}

/// The side of a square with the area of ground that one pixel covers, at the centre of the control points.
fn metres_per_pixel(warp: &Warp<'_>, image: Frame) -> Result<f64, Unfit> {
    let step = image.spread / 1000.0;
    let centre = pixel_on_sphere(warp, image.centre)?;
    let along_x = (pixel_on_sphere(warp, image.centre + Coord { x: step, y: 0.0 })? - centre) / step;
    let along_y = (pixel_on_sphere(warp, image.centre + Coord { x: 0.0, y: step })? - centre) / step;
    Ok(along_x.cross(&along_y).norm().sqrt())
}

fn pixel_on_sphere(warp: &Warp<'_>, pixel: Coord) -> Result<Vector3<f64>, Unfit> {
    warp.position(pixel).map(on_sphere).ok_or(Unfit::Implausible)
}

/// A position as metres from the centre of a spherical Earth.
fn on_sphere(degrees: Coord) -> Vector3<f64> {
    let (sin_x, cos_x) = degrees.x.to_radians().sin_cos();
    let (sin_y, cos_y) = degrees.y.to_radians().sin_cos();
    Vector3::new(cos_y * cos_x, cos_y * sin_x, sin_y) * EARTH_RADIUS
}

/// The outline mended, cut off at the poles and cut at the antimeridian; or `None` if it cannot be that of a map.
///
/// `extrapolation` is how many times further the mask reaches than the control points do.
pub(super) fn plausible(polygons: MultiPolygon, extrapolation: f64) -> Option<Geometry> {
    let bounds = polygons.bounding_rect()?;
    let has_run_wild = bounds.width() > MAX_LONGITUDES || bounds.center().x.abs() > MAX_LONGITUDES;
    let is_vast = bounds.width().max(bounds.height()) > VAST;
    if has_run_wild || (is_vast && extrapolation > MAX_VAST_EXTRAPOLATION) {
        return None;
    }
    let polygons = polygons.orient(Direction::Default);
    let mended = make_valid(&polygons.0);
    let is_on_earth = bounds.min().y >= -90.0 && bounds.max().y <= 90.0;
    if mended.is_none() && is_on_earth && bounds.min().x >= -180.0 && bounds.max().x <= 180.0 {
        return Some(as_geometry(polygons));
    }
    let valid = mended.map_or(polygons, |(_, valid)| polygons_of(valid));
    let between_poles = Rect::new((bounds.min().x - 1.0, -90.0), (bounds.max().x + 1.0, 90.0));
    let valid = if is_on_earth { valid } else { clip(&valid, between_poles) };
    // An overlay can move a vertex a hair past a pole or the antimeridian.
    let within = |Coord { x, y }: Coord| Coord { x: x.clamp(-180.0, 180.0), y: y.clamp(-90.0, 90.0) };
    let wrapped = polygons_of(wrap(valid.into())).map_coords(within).orient(Direction::Default);
    // An outline that folds over itself many times can be beyond mending.
    if wrapped.0.is_empty() || make_valid(&wrapped.0).is_some() {
        return None;
    }
    Some(as_geometry(wrapped))
}

/// A Polygon if there is one part, and otherwise a MultiPolygon.
fn as_geometry(mut polygons: MultiPolygon) -> Geometry {
    if polygons.0.len() == 1 { polygons.0.remove(0).into() } else { polygons.into() }
}

#[cfg(test)]
mod tests;
