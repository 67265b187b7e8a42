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

use crate::earth::{self, MAX_DEGREE, WGS84};
use crate::edges::{Edge, Storage, along};
use crate::shape::bounds_of;
use crate::{Prepared, interrupt, relation};

/// The search stops when it could gain less than this many metres.
const TOLERANCE: f64 = 1e-4;
/// Along an edge of at most this many degrees, the distance to a point has a single dip.
const SHORT_EDGE: f64 = 1.0;
/// In metres. Below these, two names for one spot, such as 180° and -180°, would be apart by rounding.
const CHORDS: std::ops::Range<f64> = 1.0..700_000.0;

/// The distance in metres, or `None` if a shape is empty or is not on the Earth.
pub fn geodesic(a: &Prepared, b: &Prepared) -> Option<f64> {
    if !earth::holds(a.bounds?) || !earth::holds(b.bounds?) {
        return None;
    }
    if let (Some(a), Some(b)) = (a.as_point(), b.as_point()) {
        return Some(between(a, b));
    }
    if relation::intersects(a, b) {
        return Some(0.0);
    }
    let mut best = f64::INFINITY;
    search(Part::of(a)?, Part::of(b)?, &mut best);
    Some(best).filter(|best| best.is_finite())
}

/// In metres, between two positions.
pub fn between(a: Coord, b: Coord) -> f64 {
    from_chord(a, b).unwrap_or_else(|| Path::between(a, b).metres)
}

/// A short geodesic is all but an arc of a circle, with the curvature that the ellipsoid has along it half way. That
/// needs no iteration, and is within [`TOLERANCE`] of GeographicLib's answer for the chords that it takes.
fn from_chord(a: Coord, b: Coord) -> Option<f64> {
    let e2 = WGS84.flattening() * (2.0 - WGS84.flattening());
    // In equatorial radii: how far a position is from the axis, and from the plane of the equator.
    let [(r1, z1), (r2, z2)] = [a, b].map(|at| {
        let (sin, cos) = at.y.to_radians().sin_cos();
        let normal = (1.0 - e2 * sin * sin).sqrt().recip();
        (normal * cos, normal * (1.0 - e2) * sin)
    });
    let across = 4.0 * (r1 * r2) * ((a.x - b.x) / 2.0).to_radians().sin().powi(2);
    let chord2 = (r1 - r2).powi(2) + across + (z1 - z2).powi(2);
    if !CHORDS.contains(&(chord2.sqrt() * WGS84.equatorial_radius())) {
        return None;
    }
    // Squared: the height of the surface above the chord's middle, and how steeply the chord climbs to the north.
    let height2 = (z1 + z2).powi(2) / ((r1 + r2).powi(2) - across + (z1 + z2).powi(2) / (1.0 - e2));
    let climb2 = (z1 - z2).powi(2) / chord2;
    let second_e2 = e2 / (1.0 - e2);
    let curvature = (1.0 + second_e2 * climb2) / (1.0 + second_e2 * height2 / (1.0 - e2)).sqrt();
    // The curvature changes along the way. The divisor is fitted to GeographicLib, and takes 4 mm to 0.06 mm.
    let change = e2 * chord2 * chord2 * (height2 - climb2) / 158.0;
    Some(WGS84.equatorial_radius() * 2.0 * (curvature * chord2.sqrt() / 2.0).asin() / curvature * (1.0 + change))
}

/// Some of an outline.
#[derive(Clone, Copy)]
enum Part<'a> {
    /// Edges that mostly follow one another, so that each quarter of them is compact.
    Few(&'a [Edge], Rect),
    Branch(&'a ParentNode<Edge>),
    /// An edge, or a piece of one. A point is an edge with no length.
    Edge(Line),
}

impl<'a> Part<'a> {
    fn of(shape: &'a Prepared) -> Option<Self> {
        match &shape.edges().storage {
            Storage::Few(edges) => Self::few(edges),
            Storage::Many(tree) => Some(Self::Branch(tree.root())),
        }
    }

    fn few(edges: &'a [Edge]) -> Option<Self> {
        let bounds = bounds_of(edges.iter().flat_map(|edge| [edge.line.start, edge.line.end]))?;
        Some(if let [only] = edges { Self::Edge(only.line) } else { Self::Few(edges, bounds) })
    }

    fn divided(self) -> Vec<Self> {
        match self {
            Self::Few(edges, _) => edges.chunks(edges.len().div_ceil(4)).filter_map(Self::few).collect(),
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
        between(centre, part_centre) - radius - part_radius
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
    fn a_chord_gives_the_distance_of_geographiclib() {
        for (latitude, azimuth) in
            (-90..=90).flat_map(|y| (0..24).map(move |turn| (f64::from(y), f64::from(turn * 15))))
        {
            for metres in [1.5, 3e3, 2e5, 7e5] {
                let (y, x) = geographiclib_rs::DirectGeodesic::direct(&*WGS84, latitude, 179.0, azimuth, metres);
                let found = from_chord(Coord { x: 179.0, y: latitude }, Coord { x, y }).unwrap();
                assert!((found - metres).abs() < TOLERANCE, "{found} from {latitude} towards {azimuth}");
            }
        }
        assert_eq!(metres("POINT(180 5)", "POINT(-180 5)"), Some(0.0));
    }

    #[test]
    fn there_is_no_distance_to_nowhere() {
        assert_eq!(metres("POINT(0 0)", "POINT EMPTY"), None);
        assert_eq!(metres("POINT(0 0)", "POINT(10 200)"), None);
    }
}
