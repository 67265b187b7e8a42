//! The shortest geodesic on WGS 84 between two shapes.
//!
//! Shapes that do not meet are nearest somewhere on their outlines, not always at a vertex. The
//! outlines are divided again and again, and a pair of parts is dropped once the triangle inequality
//! shows that it cannot beat the best distance so far. On the short edges that remain, bisection
//! finds where the distance stops falling. Every comparison is of geodesics, so the antimeridian
//! and the poles need no special case.

use geo::{BoundingRect, Coord, Line, Rect};
use geographiclib_rs::InverseGeodesic;
use rstar::{ParentNode, RTreeNode};

use super::earth::{self, MAX_DEGREE, WGS84};
use super::edges::{Edge, Storage, along};
use super::{Prepared, interrupt, relation};

/// The search stops when it could gain less than this many metres.
const TOLERANCE: f64 = 1e-4;
/// Along an edge of at most this many degrees, the distance to a point has a single dip.
const SHORT_EDGE: f64 = 1.0;

/// The distance in metres, or `None` if a shape is empty or is not on the Earth.
pub(crate) fn geodesic(a: &Prepared, b: &Prepared) -> Option<f64> {
    if !earth::holds(a.bounds?) || !earth::holds(b.bounds?) {
        return None;
    }
    let point = |shape: &Prepared| shape.bounds.filter(|bounds| bounds.min() == bounds.max()).map(Rect::min);
    if let (Some(a), Some(b)) = (point(a), point(b)) {
        return Some(Path::between(a, b).metres);
    }
    if relation::intersects(a, b) {
        return Some(0.0);
    }
    let mut best = f64::INFINITY;
    search(Part::of(a)?, Part::of(b)?, &mut best);
    Some(best).filter(|best| best.is_finite())
}

/// Some of an outline.
#[derive(Clone, Copy)]
enum Part<'a> {
    Few(&'a [Edge], Rect),
    Branch(&'a ParentNode<Edge>),
    /// An edge, or a piece of one. A point is an edge with no length.
    Edge(Line),
}

impl<'a> Part<'a> {
    fn of(shape: &'a Prepared) -> Option<Self> {
        Some(match &shape.edges().storage {
            Storage::Few(edges) if edges.len() == 1 => Self::Edge(edges[0].line),
            Storage::Few(edges) => Self::Few(edges, shape.bounds?),
            Storage::Many(tree) => Self::Branch(tree.root()),
        })
    }

    fn divided(self) -> Vec<Self> {
        match self {
            Self::Few(edges, _) => edges.iter().map(|edge| Self::Edge(edge.line)).collect(),
            Self::Branch(branch) => (branch.children().iter())
                .map(|child| match child {
                    RTreeNode::Leaf(edge) => Self::Edge(edge.line),
                    RTreeNode::Parent(branch) => Self::Branch(branch),
                })
                .collect(),
            Self::Edge(edge) => {
                let middle = along(edge, 0.5);
                vec![Self::Edge(Line::new(edge.start, middle)), Self::Edge(Line::new(middle, edge.end))]
            }
        }
    }

    fn is_short(self) -> bool {
        matches!(self, Self::Edge(edge) if edge.dx().abs().max(edge.dy().abs()) <= SHORT_EDGE)
    }

    /// A centre, and a radius in metres within which the whole part lies.
    fn circle(self) -> (Coord, f64) {
        let bounds = match self {
            Self::Few(_, bounds) => bounds,
            Self::Branch(branch) => Rect::new(branch.envelope().lower(), branch.envelope().upper()),
            Self::Edge(edge) => edge.bounding_rect(),
        };
        let nearest_equator = 0.0_f64.clamp(bounds.min().y, bounds.max().y);
        let width = bounds.width() * nearest_equator.to_radians().cos();
        let radius = MAX_DEGREE * width.hypot(bounds.height()) / 2.0;
        (bounds.center(), radius)
    }
}

/// Lowers `best` to the distance between the parts, if that is less.
fn search(a: Part<'_>, b: Part<'_>, best: &mut f64) {
    if let (Part::Edge(first), Part::Edge(second)) = (a, b)
        && a.is_short()
        && b.is_short()
    {
        *best = best.min(between_edges(first, second));
        return;
    }
    let split_a = b.is_short() || (!a.is_short() && a.circle().1 >= b.circle().1);
    let (split, other) = if split_a { (a, b) } else { (b, a) };
    let (centre, radius) = other.circle();
    let at_least = |part: Part<'_>| {
        let (part_centre, part_radius) = part.circle();
        Path::between(centre, part_centre).metres - radius - part_radius
    };
    let mut parts: Vec<_> = split.divided().into_iter().map(|part| (at_least(part), part)).collect();
    parts.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (at_least, part) in parts {
        if at_least.max(0.0) < *best - TOLERANCE && !interrupt::requested() {
            search(part, other, best);
        }
    }
}

fn between_edges(a: Line, b: Line) -> f64 {
    let one_way = |a: Line, b: Line| {
        let to_edge = |point| nearest_on(b, |other| Path::between(other, point)).reversed();
        nearest_on(a, to_edge).metres
    };
    if a.start == a.end || b.start == b.end {
        return one_way(a, b);
    }
    // Each direction is exact for the ends of its first edge, so between them all four are tried.
    one_way(a, b).min(one_way(b, a))
}

/// The shortest of the paths that start on a short edge, given the shortest from any one point.
fn nearest_on(edge: Line, path_from: impl Fn(Coord) -> Path) -> Path {
    if edge.start == edge.end {
        return path_from(edge.start);
    }
    let probe = |fraction| {
        let point = along(edge, fraction);
        let path = path_from(point);
        (path, path.slope(point, edge.delta()))
    };
    let ((first, first_slope), (last, last_slope)) = (probe(0.0), probe(1.0));
    let mut best = first.shorter(last);
    if first_slope > -TOLERANCE || last_slope < TOLERANCE {
        return best;
    }
    let (mut low, mut high) = (0.0, 1.0);
    loop {
        let middle = f64::midpoint(low, high);
        let (path, slope) = probe(middle);
        best = best.shorter(path);
        if slope.abs() * (high - low) <= TOLERANCE || slope.is_nan() {
            return best;
        }
        *(if slope < 0.0 { &mut low } else { &mut high }) = middle;
    }
}

/// A geodesic: its length, and its azimuth in degrees at each end.
#[derive(Clone, Copy)]
struct Path {
    metres: f64,
    departure: f64,
    arrival: f64,
}

impl Path {
    fn between(from: Coord, to: Coord) -> Self {
        let (metres, departure, arrival, _arc) = WGS84.inverse(from.y, from.x, to.y, to.x);
        Self { metres, departure, arrival }
    }

    fn reversed(self) -> Self {
        Self { metres: self.metres, departure: self.arrival + 180.0, arrival: self.departure + 180.0 }
    }

    fn shorter(self, other: Self) -> Self {
        if other.metres < self.metres { other } else { self }
    }

    /// How fast the length changes, in metres for each `step`, as the start moves from `start`.
    fn slope(self, start: Coord, step: Coord) -> f64 {
        let step = earth::in_metres(start, step);
        let (east, north) = self.departure.to_radians().sin_cos();
        -(east * step.x + north * step.y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn metres(a: &str, b: &str) -> Option<f64> {
        geodesic(&Prepared::from_wkt(a), &Prepared::from_wkt(b))
    }

    #[test]
    fn shapes_that_meet_are_no_distance_apart() {
        let square = "POLYGON((0 0,9 0,9 9,0 9,0 0))";
        assert_eq!(metres(square, "POINT(4 4)"), Some(0.0));
        assert_eq!(metres(square, "LINESTRING(-1 4,10 4)"), Some(0.0));
    }

    #[test]
    fn there_is_no_distance_to_nowhere() {
        assert_eq!(metres("POINT(0 0)", "POINT EMPTY"), None);
        assert_eq!(metres("POINT(0 0)", "POINT(10 200)"), None);
    }
}
