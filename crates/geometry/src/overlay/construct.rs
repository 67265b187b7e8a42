//! Envelopes, hulls, circles, centroids and boundaries, planar in longitude and latitude.
//!
//! Hulls, circles and centroids treat a shape that lies on both sides of the antimeridian as one piece. The centroid of
//! the points at 179° and -177° is at -179°, and not at 1°. An envelope does not: it is the least and greatest x and y.

use std::f64::consts::{PI, TAU};
use std::hash::BuildHasher;
use std::time::Duration;

use geo::{
    Area, Centroid, ConcaveHull, ConvexHull, Coord, CoordsIter, Geometry, Line, LineString, MapCoords, MultiPoint,
    MultiPolygon, Point, Polygon, Rect, Vector2DOps,
};
use rustc_hash::FxBuildHasher;

use crate::edges::by_position;
use crate::interrupt::Cost;
use crate::shape::{bounds_of, nothing, rings};
use crate::{Prepared, clip, earth, interrupt, relation};

/// How many sides the polygon has that stands for a circle.
const CIRCLE_SIDES: u32 = 128;
/// The share by which a bounding circle is enlarged, so that rounding leaves no vertex outside it.
const CIRCLE_MARGIN: f64 = 1e-6;
/// The share of its radius by which a point may lie outside a circle through rounding alone.
const CIRCLE_ROUNDING: f64 = 1e-9;
const CONCAVE_HULL_BYTES_PER_VERTEX: usize = 300;
const CONCAVE_HULL_NANOSECONDS_PER_PAIR: u64 = 2;

/// The smallest box around a geometry: a polygon, or a line or a point if the box has no width or height.
pub fn envelope(geometry: Geometry) -> Geometry {
    let Some(bounds) = bounds_of(geometry.coords_iter()) else { return nothing() };
    let (low, high) = (bounds.min(), bounds.max());
    if bounds.width() == 0.0 || bounds.height() == 0.0 {
        return segment(low, high);
    }
    Polygon::new(LineString(vec![low, Coord { x: high.x, ..low }, high, Coord { x: low.x, ..high }]), Vec::new()).into()
}

/// The centre of mass of a geometry's parts of the highest dimension.
pub fn centroid(geometry: Geometry) -> Geometry {
    in_one_piece(geometry, |geometry| geometry.centroid().map_or_else(nothing, Geometry::from))
}

/// The smallest convex shape that holds a geometry: a polygon, a line or a point.
pub fn convex_hull(geometry: Geometry) -> Geometry {
    in_one_piece(geometry, |geometry| hull_of(&vertices(&geometry)))
}

/// A polygon that holds a geometry, and follows it more closely than the convex hull.
///
/// The concave hull of the vertices can cut across an edge or an area, and then the convex hull is given instead.
pub fn concave_hull(geometry: Geometry) -> Geometry {
    in_one_piece(geometry, |geometry| {
        let vertices = vertices(&geometry);
        let convex = hull_of(&vertices);
        if !matches!(convex, Geometry::Polygon(_)) {
            return convex;
        }
        interrupt::require(cost_of_concave_hull(vertices.0.len()));
        let concave = Prepared::new(vertices.concave_hull().into());
        let shape = Prepared::new(geometry);
        let hull = concave.to_geometry();
        if matches!(hull, Geometry::Polygon(_)) && relation::covers(&concave, &shape) { hull } else { convex }
    })
}

/// The most that `geo` takes for the concave hull of so many vertices. It cannot be interrupted, and for each edge of
/// the hull it may look at every vertex.
fn cost_of_concave_hull(vertices: usize) -> Cost {
    let pairs = (vertices as u64).saturating_pow(2);
    let time = Duration::from_nanos(pairs.saturating_mul(CONCAVE_HULL_NANOSECONDS_PER_PAIR));
    Cost { bytes: vertices * CONCAVE_HULL_BYTES_PER_VERTEX, time }
}

/// A polygon drawn round the smallest circle that holds a geometry. It is cut off at the poles.
pub fn bounding_circle(geometry: Geometry) -> Geometry {
    in_one_piece(geometry, |geometry| {
        let corners: Vec<Coord> = hull_of(&vertices(&geometry)).coords_iter().collect();
        let is_on_earth = corners.iter().copied().all(earth::is_on_earth);
        let Some(Circle { centre, radius }) = Circle::enclosing(corners) else { return nothing() };
        if radius == 0.0 {
            return Point(centre).into();
        }
        // The polygon's sides touch the circle, so its corners reach further than the radius.
        let reach = radius * (1.0 + CIRCLE_MARGIN) / (PI / f64::from(CIRCLE_SIDES)).cos();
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

/// The rings of a shape's area, and the ends of its lines that are outside that area. Points have no boundary.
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
    let eastward = |Coord { x, y }: Coord| Coord { x: if x < gap { x + 360.0 } else { x }, y };
    earth::cut(build(geometry.map_coords(eastward)))
}

/// A longitude in a gap of more than 180° between the parts of a geometry, if there is such a gap.
fn empty_hemisphere(geometry: &Geometry) -> Option<f64> {
    bounds_of(geometry.coords_iter()).filter(|bounds| bounds.width() > 180.0)?;
    let mut parts: Vec<Rect> = Prepared::new(geometry.clone()).part_bounds().collect();
    parts.sort_by(|a, b| a.min().x.total_cmp(&b.min().x));
    let mut reached = parts.first()?.max().x;
    for part in &parts {
        if part.min().x - reached > 180.0 {
            return Some(reached + 90.0);
        }
        reached = reached.max(part.max().x);
    }
    None
}

/// The distinct vertices of a geometry, from west to east.
fn vertices(geometry: &Geometry) -> MultiPoint {
    let mut coords: Vec<Coord> = geometry.coords_iter().collect();
    coords.sort_by(by_position);
    coords.dedup();
    coords.into()
}

/// The convex hull of sorted vertices. If they are in a line, it is the segment from the first to the last.
fn hull_of(vertices: &MultiPoint) -> Geometry {
    let Some((first, last)) = vertices.0.first().zip(vertices.0.last()) else { return nothing() };
    let hull = vertices.convex_hull();
    if hull.unsigned_area() > 0.0 { hull.into() } else { segment(first.0, last.0) }
}

/// The line between two positions, or a point if they are the same.
fn segment(from: Coord, to: Coord) -> Geometry {
    if from == to { Point(from).into() } else { LineString::from(Line::new(from, to)).into() }
}

#[derive(Clone, Copy)]
struct Circle {
    centre: Coord,
    radius: f64,
}

impl Circle {
    /// The smallest circle that holds all the points, or `None` if there are none.
    ///
    /// This is Welzl's algorithm: a point outside the circle of the points before it must be on the rim of the next
    /// circle. It takes linear time if the points come in no particular order, so they are shuffled by their hashes.
    fn enclosing(mut points: Vec<Coord>) -> Option<Self> {
        points.sort_by_key(|point| FxBuildHasher.hash_one((point.x.to_bits(), point.y.to_bits())));
        points.dedup();
        let mut circle = Self { centre: *points.first()?, radius: 0.0 };
        for (index, &point) in points.iter().enumerate() {
            if circle.misses(point) {
                circle = Self::enclosing_through_one(&points[..index], point);
            }
        }
        Some(circle)
    }

    /// The smallest circle that holds the points, and has `a` on its rim.
    fn enclosing_through_one(points: &[Coord], a: Coord) -> Self {
        let mut circle = Self { centre: a, radius: 0.0 };
        for (index, &point) in points.iter().enumerate() {
            if circle.misses(point) {
                circle = Self::enclosing_through_two(&points[..index], a, point);
            }
        }
        circle
    }

    /// The smallest circle that holds the points, and has `a` and `b` on its rim.
    fn enclosing_through_two(points: &[Coord], a: Coord, b: Coord) -> Self {
        interrupt::check();
        let mut circle = Self { centre: (a + b) / 2.0, radius: (a - b).magnitude() / 2.0 };
        for &point in points {
            if circle.misses(point) {
                circle = Self::through(a, b, point).unwrap_or(circle);
            }
        }
        circle
    }

    fn misses(self, point: Coord) -> bool {
        (point - self.centre).magnitude() > self.radius * (1.0 + CIRCLE_ROUNDING)
    }

    /// The circle through three points, or `None` if they are in a line.
    fn through(a: Coord, b: Coord, c: Coord) -> Option<Self> {
        let (b, c) = (b - a, c - a);
        let offset = (b * c.magnitude_squared() - c * b.magnitude_squared()).left() / (2.0 * b.wedge_product(c));
        offset.is_finite().then(|| Self { centre: a + offset, radius: offset.magnitude() })
    }
}
