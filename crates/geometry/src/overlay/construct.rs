//! Envelopes, hulls, circles, centroids and boundaries, planar in longitude and latitude.

use std::f64::consts::{PI, TAU};
use std::hash::BuildHasher;

use geo::{
    Area, Centroid, ConcaveHull, ConvexHull, Coord, CoordsIter, Geometry, Line, LineString, MapCoords, MultiPoint,
    MultiPolygon, Point, Polygon, Rect, Vector2DOps,
};
use rustc_hash::FxBuildHasher;

use crate::edges::by_position;
use crate::shape::{bounds_of, nothing, rings};
use crate::{Prepared, clip, earth, relation};

const CIRCLE_SIDES: u32 = 128;

pub fn envelope(geometry: Geometry) -> Geometry {
    let Some(bounds) = bounds_of(geometry.coords_iter()) else { return nothing() };
    let (low, high) = (bounds.min(), bounds.max());
    if bounds.width() == 0.0 || bounds.height() == 0.0 {
        return segment(low, high);
    }
    Polygon::new(LineString(vec![low, Coord { x: high.x, ..low }, high, Coord { x: low.x, ..high }]), Vec::new()).into()
}

pub fn centroid(geometry: Geometry) -> Geometry {
    in_one_piece(geometry, |geometry| geometry.centroid().map_or_else(nothing, Geometry::from))
}

pub fn convex_hull(geometry: Geometry) -> Geometry {
    in_one_piece(geometry, |geometry| hull_of(&vertices(&geometry)))
}

/// The concave hull of the vertices can cut across an edge or an area, and then the convex hull is given.
pub fn concave_hull(geometry: Geometry) -> Geometry {
    in_one_piece(geometry, |geometry| {
        let vertices = vertices(&geometry);
        let convex = hull_of(&vertices);
        if !matches!(convex, Geometry::Polygon(_)) {
            return convex;
        }
        let (concave, shape) = (Prepared::new(vertices.concave_hull().into()), Prepared::new(geometry));
        let hull = concave.to_geometry();
        if matches!(hull, Geometry::Polygon(_)) && relation::covers(&concave, &shape) { hull } else { convex }
    })
}

/// A polygon drawn round the smallest circle, so that it holds all that the circle does.
pub fn bounding_circle(geometry: Geometry) -> Geometry {
    in_one_piece(geometry, |geometry| {
        let corners: Vec<Coord> = hull_of(&vertices(&geometry)).coords_iter().collect();
        let is_on_earth = corners.iter().copied().all(earth::is_on_earth);
        let Some(Circle { centre, radius }) = Circle::round(corners) else { return nothing() };
        if radius == 0.0 {
            return Point(centre).into();
        }
        let reach = radius * (1.0 + 1e-6) / (PI / f64::from(CIRCLE_SIDES)).cos();
        let ring = (0..CIRCLE_SIDES).map(|side| {
            let (y, x) = (TAU * f64::from(side) / f64::from(CIRCLE_SIDES)).sin_cos();
            centre + Coord { x, y } * reach
        });
        let circle = Polygon::new(ring.collect(), Vec::new());
        if is_on_earth && centre.y.abs() + reach > 90.0 {
            let between_poles = Rect::new((centre.x - reach - 1.0, -90.0), (centre.x + reach + 1.0, 90.0));
            return Prepared::new(clip(&MultiPolygon::from(circle), between_poles).into()).to_geometry();
        }
        circle.into()
    })
}

/// The rings of an area and the ends of lines. Points have none.
pub fn boundary(shape: &Prepared) -> Geometry {
    let rings = shape.area().iter().flat_map(rings);
    let ends = shape.edges().ends.iter().filter(|&&end| !shape.edges().surround(end));
    let parts = rings.cloned().map(Geometry::from).chain(ends.map(|&end| Point(end).into()));
    Prepared::new(Geometry::GeometryCollection(parts.collect())).to_geometry()
}

/// Builds from a geometry that lies on both sides of the antimeridian as if the map were centred there, so that the
/// centroid of Fiji is not in the Atlantic.
fn in_one_piece(geometry: Geometry, build: impl FnOnce(Geometry) -> Geometry) -> Geometry {
    if !geometry.coords_iter().all(earth::is_on_earth) {
        return build(geometry);
    }
    let Some(gap) = empty_hemisphere(&geometry) else { return earth::cut(build(geometry)) };
    earth::cut(build(geometry.map_coords(|at| Coord { x: if at.x < gap { at.x + 360.0 } else { at.x }, y: at.y })))
}

/// A longitude in a gap of more than 180° between the parts.
fn empty_hemisphere(geometry: &Geometry) -> Option<f64> {
    bounds_of(geometry.coords_iter()).filter(|bounds| bounds.width() > 180.0)?;
    let mut parts: Vec<Rect> = Prepared::new(geometry.clone()).part_bounds().collect();
    parts.sort_by(|a, b| a.min().x.total_cmp(&b.min().x));
    let mut reached = parts.first()?.max().x;
    parts.iter().find_map(|part| {
        let gap = (part.min().x - reached > 180.0).then_some(reached + 90.0);
        reached = reached.max(part.max().x);
        gap
    })
}

/// Sorted and distinct.
fn vertices(geometry: &Geometry) -> MultiPoint {
    let mut coords: Vec<Coord> = geometry.coords_iter().collect();
    coords.sort_by(by_position);
    coords.dedup();
    coords.into()
}

fn hull_of(vertices: &MultiPoint) -> Geometry {
    let Some((first, last)) = vertices.0.first().zip(vertices.0.last()) else { return nothing() };
    let hull = vertices.convex_hull();
    if hull.unsigned_area() > 0.0 { hull.into() } else { segment(first.0, last.0) }
}

fn segment(from: Coord, to: Coord) -> Geometry {
    if from == to { Point(from).into() } else { LineString::from(Line::new(from, to)).into() }
}

#[derive(Clone, Copy)]
struct Circle {
    centre: Coord,
    radius: f64,
}

impl Circle {
    /// Welzl's algorithm, which takes linear time if the points come in no particular order.
    fn round(mut points: Vec<Coord>) -> Option<Self> {
        points.sort_by_key(|at| FxBuildHasher.hash_one((at.x.to_bits(), at.y.to_bits())));
        points.dedup();
        let mut circle = Self { centre: *points.first()?, radius: 0.0 };
        for (i, &a) in points.iter().enumerate() {
            if circle.misses(a) {
                circle = Self { centre: a, radius: 0.0 };
                for (j, &b) in points[..i].iter().enumerate() {
                    if circle.misses(b) {
                        circle = Self { centre: (a + b) / 2.0, radius: (a - b).magnitude() / 2.0 };
                        for &c in &points[..j] {
                            if circle.misses(c) {
                                circle = Self::through(a, b, c).unwrap_or(circle);
                            }
                        }
                    }
                }
            }
        }
        Some(circle)
    }

    fn misses(self, point: Coord) -> bool {
        (point - self.centre).magnitude() > self.radius * (1.0 + 1e-9)
    }

    fn through(a: Coord, b: Coord, c: Coord) -> Option<Self> {
        let (b, c) = (b - a, c - a);
        let offset = (b * c.magnitude_squared() - c * b.magnitude_squared()).left() / (2.0 * b.wedge_product(c));
        offset.is_finite().then(|| Self { centre: a + offset, radius: offset.magnitude() })
    }
}
