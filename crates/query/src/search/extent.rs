//! Extents: boxes whose centre lies within ±180°, and whose edges may run past the antimeridian.
//!
//! The bounds of a chart of Fiji span the world, since it is cut in two. Its extent is from 177° to 182°.

use geo::{BoundingRect, Geometry, Rect, Translate};
use placegraph_geometry::Prepared;
use placegraph_sort::SharedSort;
use rstar::AABB;

/// The same meridian, within ±180°.
pub(super) fn wrap(longitude: f64) -> f64 {
    if longitude.abs() <= 180.0 { longitude } else { (longitude + 180.0).rem_euclid(360.0) - 180.0 }
}

/// The same box, moved by whole turns until its centre is within ±180°.
pub(super) fn centred(extent: Rect) -> Rect {
    let middle = extent.center().x;
    extent.translate(wrap(middle) - middle, 0.0)
}

/// A box as the R-tree takes it.
pub(super) fn envelope(bounds: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(bounds.min().into(), bounds.max().into())
}

/// The smallest box that holds both.
pub(super) fn union(a: Rect, b: Rect) -> Rect {
    Rect::new(
        (a.min().x.min(b.min().x), a.min().y.min(b.min().y)),
        (a.max().x.max(b.max().x), a.max().y.max(b.max().y)),
    )
}

/// The extent of a shape, which leaves out the widest range of longitudes in which the shape has no part. None if the
/// shape is empty.
pub(super) fn of(shape: &Prepared) -> Option<Rect> {
    let bounds = shape.bounds?;
    let mut parts: Vec<Rect> = shape.part_bounds().collect();
    parts.shared_sort_by(|a, b| a.min().x.total_cmp(&b.min().x));
    let mut narrowest = bounds;
    // How far east the parts so far have reached. There may be a gap between there and the next part.
    let mut reached = bounds.min().x;
    for part in parts {
        if 360.0 - (part.min().x - reached) < narrowest.width() {
            narrowest = Rect::new((part.min().x, bounds.min().y), (reached + 360.0, bounds.max().y));
        }
        reached = reached.max(part.max().x);
    }
    Some(centred(narrowest))
}

/// The box around a geometry, taken across the antimeridian where that is the shorter way. None if it is empty.
pub fn extent_of(geometry: Geometry) -> Option<Rect> {
    let bounds = geometry.bounding_rect()?;
    if bounds.width() <= 180.0 { Some(bounds) } else { of(&Prepared::new(geometry)) }
}

/// The Hausdorff distance between two extents, in degrees of latitude: how far either reaches out of the other.
pub(super) fn misfit(sought: Rect, place: Rect) -> f64 {
    let apart = place.center().x - sought.center().x;
    let across = wrap(apart).abs();
    let along = (place.center().y - sought.center().y).abs();
    // How much further the place reaches from its centre than the sought extent does from its own.
    let wider = (place.width() - sought.width()) / 2.0;
    let taller = (place.height() - sought.height()) / 2.0;
    // The length of a degree of longitude, in degrees of latitude.
    let squeeze = sought.center().y.to_radians().cos();
    let reach = |x: f64, y: f64| (x.max(0.0) * squeeze).hypot(y.max(0.0));
    reach(across + wider, along + taller).max(reach(across - wider, along - taller))
}

/// The distance from the centre of an extent to a corner, in degrees of latitude.
pub(super) fn half_diagonal(extent: Rect) -> f64 {
    (extent.width() * extent.center().y.to_radians().cos()).hypot(extent.height()) / 2.0
}
