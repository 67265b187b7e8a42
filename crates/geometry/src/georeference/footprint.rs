//! Choosing a transformation that the control points can bear, and judging what it gives.

use geo::orient::Direction;
use geo::{BoundingRect, Coord, CoordsIter, Geometry, MapCoords, MultiPolygon, Orient, Polygon, Rect};
use nalgebra::Vector3;
use rustc_hash::FxHashSet;

use super::outline::Warp;
use super::plane::Plane;
use super::transformation::{Frame, Method, Transformation, breadth, length};
use crate as geometry;
use crate::crs::Projection;

/// Solving a spline is cubic in its points, and takes seconds for this many.
pub const MAX_SPLINE_POINTS: usize = 2500;

/// Points this near to a line say nothing about the direction across it.
const LEAST_BREADTH: f64 = 2e-3;

/// One direction of the image squeezed about fifty times as much as the other. Bird's-eye views stay well above it.
const LEAST_CONFORMALITY: f64 = 0.04;

/// How much larger than the affine outline a curved one may be, before it is taken to have run wild.
const MAX_GROWTH: f64 = 4.0;

/// A residual above this share of the control points' spread is remarked on.
const LARGE_MISFIT: f64 = 0.15;

const EARTH_RADIUS: f64 = 6_371_008.8;

#[derive(Clone, Copy, Debug)]
pub struct ControlPoint {
    /// From the top left of the image.
    pub pixel: Coord,
    /// Longitude is x.
    pub degrees: Coord,
}

pub struct Footprint {
    /// Valid, and within ±180°.
    pub geometry: Geometry,
    /// The root mean square of the distances, in metres, by which the control points are missed.
    pub residual: f64,
    /// Amid the control points.
    pub metres_per_pixel: f64,
}

/// Why there is no footprint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    TooFew,
    InLine,
    /// The result would be flat, or out of all proportion to the control points.
    Implausible,
    /// `geo` panicked while mending or cutting the outline.
    Failed,
}

/// What a publisher should know of a footprint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remark {
    /// The control point at this index has the pixel or the position of an earlier one.
    Repeated(usize),
    Mirrored,
    /// The residual, and the index of the control point that is missed by most.
    LargeResidual(f64, usize),
    /// The method that was asked for could not be used, and this one was.
    Simplified(Method),
    OutsideProjection,
}

fn on_sphere(degrees: Coord) -> Vector3<f64> {
    let ((sin_x, cos_x), (sin_y, cos_y)) = (degrees.x.to_radians().sin_cos(), degrees.y.to_radians().sin_cos());
    Vector3::new(cos_y * cos_x, cos_y * sin_x, sin_y) * EARTH_RADIUS
}

pub(super) fn upward(pixel: Coord) -> Coord {
    Coord { y: -pixel.y, ..pixel }
}

fn bits(point: Coord) -> (u64, u64) {
    ((point.x + 0.0).to_bits(), (point.y + 0.0).to_bits())
}

/// A transformation from the image, with y upward, to a plane.
pub(super) struct Fit<'p> {
    pub method: Method,
    pub transformation: Transformation,
    pub plane: Plane<'p>,
    /// The indexes of the control points that it was fitted to. The rest is where each of those is.
    pub kept: Vec<usize>,
    pixels: Vec<Coord>,
    degrees: Vec<Coord>,
    projected: Vec<Coord>,
}

/// The one choice of a transformation, for a map's footprint and for its picture.
pub(super) fn choose_fit<'p>(
    points: &[ControlPoint],
    mask: &MultiPolygon,
    wanted: Method,
    projection: Option<&'p Projection>,
    remarks: &mut Vec<Remark>,
) -> Result<Fit<'p>, Unfit> {
    let (mut pixels_seen, mut degrees_seen) = (FxHashSet::default(), FxHashSet::default());
    let (mut kept, mut repeated) = (Vec::with_capacity(points.len()), None);
    for (at, point) in points.iter().enumerate() {
        let is_new = (pixels_seen.insert(bits(point.pixel)), degrees_seen.insert(bits(point.degrees)));
        repeated = repeated.or((is_new != (true, true)).then_some(Remark::Repeated(at)));
        // Least squares can weigh two claims for one pixel, but a spline cannot meet both.
        kept.extend((is_new.0 || !wanted.is_spline()).then_some(at));
    }
    remarks.extend(repeated);
    let simplest = if matches!(wanted, Method::Helmert | Method::Straight) { wanted } else { Method::AFFINE };
    if pixels_seen.len().min(degrees_seen.len()) < simplest.least_points() {
        return Err(Unfit::TooFew);
    }
    let (pixels, degrees): (Vec<Coord>, Vec<Coord>) =
        kept.iter().map(|&at| (upward(points[at].pixel), points[at].degrees)).unzip();
    let given = projection.and_then(|projection| Plane::choose(Some(Plane::given(projection)), &pixels, &degrees));
    remarks.extend((projection.is_some() && given.is_none()).then_some(Remark::OutsideProjection));
    let (plane, projected) = given.or_else(|| Plane::choose(None, &pixels, &degrees)).ok_or(Unfit::Implausible)?;
    let is_in_line = breadth(&pixels).min(breadth(&projected)) < LEAST_BREADTH;
    if is_in_line && simplest == Method::AFFINE {
        return Err(Unfit::InLine);
    }
    let affine = Transformation::fit(Method::AFFINE, &pixels, &projected).filter(|_| !is_in_line);
    let conformality = affine.as_ref().map_or(1.0, Transformation::conformality);
    if simplest == Method::AFFINE && conformality.abs() < LEAST_CONFORMALITY {
        return Err(Unfit::Implausible);
    }
    remarks.extend((conformality < 0.0).then_some(Remark::Mirrored));

    let base =
        affine.filter(|_| simplest == Method::AFFINE).or_else(|| Transformation::fit(simplest, &pixels, &projected));
    let base = base.ok_or(Unfit::InLine)?;
    let reach = |fit: &Transformation| {
        let distances = mask.coords_iter().map(|pixel| length(fit.apply(upward(pixel)) - projected[0]));
        distances.map(|distance| if distance.is_nan() { f64::INFINITY } else { distance }).fold(0.0, f64::max)
    };
    let curved = std::iter::successors(Some(wanted), |method| method.simpler())
        .filter(|&method| method != simplest && (!method.is_spline() || pixels.len() <= MAX_SPLINE_POINTS))
        .filter_map(|method| Some((method, Transformation::fit(method, &pixels, &projected)?)))
        .find(|(_, fit)| reach(fit) <= MAX_GROWTH * reach(&base));
    let (method, transformation) = curved.unwrap_or((simplest, base));
    remarks.extend((method != wanted).then_some(Remark::Simplified(method)));
    Ok(Fit { method, transformation, plane, kept, pixels, degrees, projected })
}

/// The ground that `mask` shows.
pub fn footprint(
    points: &[ControlPoint],
    mask: &MultiPolygon,
    wanted: Method,
    projection: Option<&Projection>,
    remarks: &mut Vec<Remark>,
) -> Result<Footprint, Unfit> {
    let Fit { method, transformation, plane, kept, pixels, degrees, projected } =
        choose_fit(points, mask, wanted, projection, remarks)?;
    let mask = mask.map_coords(upward);
    let frames = Frame::of(&pixels).zip(Frame::of(&projected)).ok_or(Unfit::TooFew)?;
    let longest_step =
        if method.is_spline() { frames.0.spread / (pixels.len() as f64).sqrt() / 2.0 } else { f64::INFINITY };
    let anchor = Some(frames.1.centre).filter(|&centre| plane.unproject(centre).is_some()).unwrap_or(projected[0]);
    let warp = Warp { transformation: &transformation, plane, anchor, longest_step };
    let polygons: Vec<Polygon> =
        mask.iter().map(|part| warp.polygon(part)).collect::<Option<_>>().ok_or(Unfit::Implausible)?;
    let extrapolation =
        mask.coords_iter().map(|pixel| length(pixel - frames.0.centre)).fold(0.0, f64::max) / frames.0.spread;
    let geometry = geometry::catching(|| plausible(MultiPolygon(polygons), extrapolation)).or(Err(Unfit::Failed))?;
    let geometry = geometry.ok_or(Unfit::Implausible)?;

    let ground = |pixel: Coord| warp.position(pixel).map(on_sphere).ok_or(Unfit::Implausible);
    let misses =
        pixels.iter().zip(&degrees).map(|(&pixel, &degrees)| Ok((ground(pixel)? - on_sphere(degrees)).norm_squared()));
    let misses = misses.collect::<Result<Vec<f64>, Unfit>>()?;
    let residual = (misses.iter().sum::<f64>() / misses.len() as f64).sqrt();
    let step = frames.0.spread / 1000.0;
    let along = |x, y| Ok((ground(frames.0.centre + Coord { x, y })? - ground(frames.0.centre)?) / step);
    let metres_per_pixel = along(step, 0.0)?.cross(&along(0.0, step)?).norm().sqrt();
    if residual > LARGE_MISFIT * frames.0.spread * metres_per_pixel {
        let worst = misses.iter().zip(&kept).max_by(|a, b| a.0.total_cmp(b.0)).map_or(0, |(_, &at)| at);
        remarks.push(Remark::LargeResidual(residual, worst));
    }
    Ok(Footprint { geometry, residual, metres_per_pixel })
}

/// `extrapolation` is how many times further the mask reaches than the control points do.
fn plausible(polygons: MultiPolygon, extrapolation: f64) -> Option<Geometry> {
    let bounds = polygons.bounding_rect()?;
    // A world map has margins, and its control points are spread over it.
    let is_vast = bounds.width().max(bounds.height()) > 90.0;
    if bounds.width() > 720.0 || bounds.center().x.abs() > 720.0 || (is_vast && extrapolation > 20.0) {
        return None;
    }
    let mut polygons = polygons.orient(Direction::Default);
    let mended = geometry::make_valid(&polygons.0);
    let is_on_earth = bounds.min().y >= -90.0 && bounds.max().y <= 90.0;
    if mended.is_none() && is_on_earth && bounds.min().x >= -180.0 && bounds.max().x <= 180.0 {
        return Some(if polygons.0.len() == 1 { polygons.0.pop()?.into() } else { polygons.into() });
    }
    let valid = mended.map_or(polygons, |(_, valid)| geometry::polygons_of(valid));
    let between_poles = Rect::new((bounds.min().x - 1.0, -90.0), (bounds.max().x + 1.0, 90.0));
    let valid = if is_on_earth { valid } else { geometry::clip(&valid, between_poles) };
    // An overlay can move a vertex a hair past a pole or the antimeridian.
    let within = |Coord { x, y }: Coord| Coord { x: x.clamp(-180.0, 180.0), y: y.clamp(-90.0, 90.0) };
    let mut wrapped = geometry::polygons_of(geometry::wrap(valid.into())).map_coords(within).orient(Direction::Default);
    // An outline that folds over itself many times can be beyond mending.
    if wrapped.0.is_empty() || geometry::make_valid(&wrapped.0).is_some() {
        return None;
    }
    Some(if wrapped.0.len() == 1 { wrapped.0.pop()?.into() } else { wrapped.into() })
}

#[cfg(test)]
mod tests;
