//! Choosing a transformation that the control points can bear.
//!
//! An annotation may ask for more than its points determine. A polynomial of order 2 needs six points, so with five the
//! affine transformation is used instead. A curved transformation can also pass near every point and still run wild at
//! the corners of the mask. So it is compared with the affine one, and gives way to a simpler method if it reaches
//! much further.

use geo::{Coord, CoordsIter, MultiPolygon};
use rustc_hash::FxHashSet;

use super::plane::{Plane, PointsInPlane};
use super::transformation::{FittedTransformation, Frame, Method, breadth, length};
use crate::crs::Projection;

/// The most control points that a spline is fitted to. Solving it is cubic in its points, and takes seconds for this
/// many.
pub const MAX_SPLINE_POINTS: usize = 2500;

/// Points with less [`breadth`] than this are so near to a line that they say nothing about the direction across it.
const LEAST_BREADTH: f64 = 2e-3;

/// At this conformality, one direction of the image is squeezed about fifty times as much as the other. Bird's-eye
/// views stay well above it.
const LEAST_CONFORMALITY: f64 = 0.04;

/// How many times further than the affine outline a curved one may reach, before it is taken to have run wild.
const MAX_GROWTH: f64 = 4.0;

/// A pixel of an image, and where on Earth it is.
#[derive(Clone, Copy, Debug)]
pub struct ControlPoint {
    /// The pixel, counted right and down from the top left of the image.
    pub pixel: Coord,
    /// The position on WGS 84. Longitude is x.
    pub degrees: Coord,
}

/// Why there is no footprint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    /// There are too few distinct control points for even the simplest method.
    TooFew,
    /// The control points lie in a line.
    InLine,
    /// The result would be flat, or out of all proportion to the control points.
    Implausible,
    /// `geo` panicked while mending or cutting the outline.
    Failed,
}

/// What a publisher should know of a footprint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remark {
    /// The control point at this index has the pixel or the position of an earlier control point.
    Repeated(usize),
    /// The control points put the map on the ground as its mirror image.
    Mirrored,
    /// The fit is poor. This holds the residual in metres, and the index of the control point that is missed by most.
    LargeResidual(f64, usize),
    /// The method that was asked for could not be used, and this one was.
    Simplified(Method),
    /// A control point has no place in the projection that was named, so the projection was not used.
    OutsideProjection,
}

/// A pixel with its y turned upward, so that a map with north at the top is not a mirror image of the ground.
pub(super) fn upward(pixel: Coord) -> Coord {
    Coord { y: -pixel.y, ..pixel }
}

/// A transformation from the image, with y upward, to a plane; and the control points that it was fitted to.
pub(super) struct Fit<'p> {
    pub method: Method,
    pub transformation: FittedTransformation,
    pub plane: Plane<'p>,
    /// The index of each control point that was used. The three lists below follow this one.
    pub kept: Vec<usize>,
    /// The pixel of each, with y upward.
    pub pixels: Vec<Coord>,
    /// The longitude and latitude of each.
    pub degrees: Vec<Coord>,
    /// The position of each in the plane.
    pub projected: Vec<Coord>,
}

impl Fit<'_> {
    /// A point of the plane that is on Earth: the centre of the control points, or else the first of them.
    pub(super) fn anchor(&self) -> Option<Coord> {
        let centre = Frame::of(&self.projected)?.centre;
        Some(if self.plane.unproject(centre).is_some() { centre } else { self.projected[0] })
    }

    /// In pixels, how far apart the samples of an edge may be. A spline can bend at every control point, so it is
    /// sampled at about half their spacing.
    pub(super) fn longest_step(&self) -> f64 {
        match Frame::of(&self.pixels) {
            Some(image) if self.method.is_spline() => image.spread / (self.pixels.len() as f64).sqrt() / 2.0,
            _ => f64::INFINITY,
        }
    }
}

/// Chooses and fits the transformation. A map's footprint and its picture both come from here, so that they agree.
pub(super) fn choose_fit<'p>(
    points: &[ControlPoint],
    mask: &MultiPolygon,
    wanted: Method,
    projection: Option<&'p Projection>,
    remarks: &mut Vec<Remark>,
) -> Result<Fit<'p>, Unfit> {
    // The method of last resort.
    let simplest = if matches!(wanted, Method::Helmert | Method::Straight) { wanted } else { Method::AFFINE };
    let kept = usable_points(points, wanted, simplest, remarks)?;
    let (pixels, degrees): (Vec<Coord>, Vec<Coord>) =
        kept.iter().map(|&index| (upward(points[index].pixel), points[index].degrees)).unzip();
    let PointsInPlane { plane, projected } = place(projection, &pixels, &degrees, remarks).ok_or(Unfit::Implausible)?;
    let base = fit_simplest(simplest, &pixels, &projected, remarks)?;

    let is_tame =
        |fit: &FittedTransformation| reach(fit, mask, projected[0]) <= MAX_GROWTH * reach(&base, mask, projected[0]);
    let curved = std::iter::successors(Some(wanted), |method| method.simpler())
        .filter(|&method| method != simplest && (!method.is_spline() || pixels.len() <= MAX_SPLINE_POINTS))
        .filter_map(|method| Some((method, FittedTransformation::fit(method, &pixels, &projected)?)))
        .find(|(_, fit)| is_tame(fit));
    let (method, transformation) = curved.unwrap_or((simplest, base));
    if method != wanted {
        remarks.push(Remark::Simplified(method));
    }
    Ok(Fit { method, transformation, plane, kept, pixels, degrees, projected })
}

/// The indexes of the control points to fit to. It remarks on the first point that repeats another.
fn usable_points(
    points: &[ControlPoint],
    wanted: Method,
    simplest: Method,
    remarks: &mut Vec<Remark>,
) -> Result<Vec<usize>, Unfit> {
    let mut pixels_seen = FxHashSet::default();
    let mut degrees_seen = FxHashSet::default();
    let mut kept = Vec::with_capacity(points.len());
    let mut has_remarked = false;
    for (index, point) in points.iter().enumerate() {
        let is_new_pixel = pixels_seen.insert(bits(point.pixel));
        let is_new_position = degrees_seen.insert(bits(point.degrees));
        let is_repeated = !is_new_pixel || !is_new_position;
        if is_repeated && !has_remarked {
            remarks.push(Remark::Repeated(index));
            has_remarked = true;
        }
        // Least squares can weigh two claims for one pixel, but a spline cannot meet both.
        if is_new_pixel || !wanted.is_spline() {
            kept.push(index);
        }
    }
    if pixels_seen.len().min(degrees_seen.len()) < simplest.least_points() {
        return Err(Unfit::TooFew);
    }
    Ok(kept)
}

/// A point as a key for a set. Adding zero makes -0 and 0 the same.
fn bits(point: Coord) -> (u64, u64) {
    ((point.x + 0.0).to_bits(), (point.y + 0.0).to_bits())
}

/// Puts the control points in the named projection if they all have a place there, and otherwise in a plane that suits.
fn place<'p>(
    projection: Option<&'p Projection>,
    pixels: &[Coord],
    degrees: &[Coord],
    remarks: &mut Vec<Remark>,
) -> Option<PointsInPlane<'p>> {
    if let Some(projection) = projection {
        match PointsInPlane::choose(Some(Plane::given(projection)), pixels, degrees) {
            Some(placed) => return Some(placed),
            None => remarks.push(Remark::OutsideProjection),
        }
    }
    PointsInPlane::choose(None, pixels, degrees)
}

/// Fits the method of last resort, and uses the affine fit to judge whether the points are flattened or mirrored.
fn fit_simplest(
    simplest: Method,
    pixels: &[Coord],
    projected: &[Coord],
    remarks: &mut Vec<Remark>,
) -> Result<FittedTransformation, Unfit> {
    let is_in_line = breadth(pixels).min(breadth(projected)) < LEAST_BREADTH;
    if is_in_line && simplest == Method::AFFINE {
        return Err(Unfit::InLine);
    }
    let affine = if is_in_line { None } else { FittedTransformation::fit(Method::AFFINE, pixels, projected) };
    let conformality = affine.as_ref().map_or(1.0, FittedTransformation::conformality);
    if simplest == Method::AFFINE && conformality.abs() < LEAST_CONFORMALITY {
        return Err(Unfit::Implausible);
    }
    if conformality < 0.0 {
        remarks.push(Remark::Mirrored);
    }
    let fitted =
        if simplest == Method::AFFINE { affine } else { FittedTransformation::fit(simplest, pixels, projected) };
    fitted.ok_or(Unfit::InLine)
}

/// How far from `origin` a transformation carries the mask's furthest corner. A corner with no image is infinitely far.
fn reach(fit: &FittedTransformation, mask: &MultiPolygon, origin: Coord) -> f64 {
    let distances = mask.coords_iter().map(|pixel| length(fit.apply(upward(pixel)) - origin));
    distances.map(|distance| if distance.is_nan() { f64::INFINITY } else { distance }).fold(0.0, f64::max)
}
