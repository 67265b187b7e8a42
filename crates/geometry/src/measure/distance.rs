//! The shortest geodesic on WGS 84 between two shapes.
//!
//! For example, the point at 8°W 43°N is 111 km from a box whose northern edge runs along 42°N from 10°W to 6°W. The
//! nearest point of the box is in the middle of that edge.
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
use crate::edges::{Edge, EdgeStorage, along};
use crate::shape::bounds_of;
use crate::{Prepared, interrupt, relation};

/// The search stops when it could gain less than this many metres.
const TOLERANCE: f64 = 1e-4;
/// Along an edge of at most this many degrees, the distance to a point has a single dip.
const SHORT_EDGE: f64 = 1.0;
/// The lengths of chord, in metres, for which [`from_chord`] is used. With longer chords it is not accurate enough.
/// With shorter ones, two names for one spot, such as 180° and -180°, would be apart by rounding.
const CHORDS: std::ops::Range<f64> = 1.0..700_000.0;

/// The distance in metres, or `None` if a shape is empty or is not on the Earth.
pub fn geodesic(a: &Prepared, b: &Prepared) -> Option<f64> {
    if !earth::box_is_on_earth(a.bounds?) || !earth::box_is_on_earth(b.bounds?) {
        return None;
    }
    if let (Some(a), Some(b)) = (a.as_point(), b.as_point()) {
        return Some(between(a, b));
    }
    if relation::intersects(a, b) {
        return Some(0.0);
    }
    let mut best = f64::INFINITY;
    search(OutlinePart::of(a)?, OutlinePart::of(b)?, &mut best);
    best.is_finite().then_some(best)
}

/// The distance in metres between two positions.
pub fn between(a: Coord, b: Coord) -> f64 {
    from_chord(a, b).unwrap_or_else(|| GeodesicPath::between(a, b).metres)
}

/// The distance in metres, from the straight chord through the Earth. `None` if the chord's length is not in
/// [`CHORDS`].
///
/// A short geodesic is all but an arc of a circle, with the curvature that the ellipsoid has along it half way. That
/// needs no iteration, and is within [`TOLERANCE`] of GeographicLib's answer for the chords that it takes.
fn from_chord(a: Coord, b: Coord) -> Option<f64> {
    // A name that ends in 2 is a square: `e2` is the square of the eccentricity.
    let e2 = WGS84.flattening() * (2.0 - WGS84.flattening());
    // In equatorial radii: how far each position is from the axis (r), and from the plane of the equator (z).
    let [(ra, za), (rb, zb)] = [a, b].map(|position| {
        let (sin, cos) = position.y.to_radians().sin_cos();
        let normal = (1.0 - e2 * sin * sin).sqrt().recip();
        (normal * cos, normal * (1.0 - e2) * sin)
    });
    let across = 4.0 * (ra * rb) * ((a.x - b.x) / 2.0).to_radians().sin().powi(2);
    let chord2 = (ra - rb).powi(2) + across + (za - zb).powi(2);
    if !CHORDS.contains(&(chord2.sqrt() * WGS84.equatorial_radius())) {
        return None;
    }
    // Squared: the height of the surface above the chord's middle, and how steeply the chord climbs to the north.
    let height2 = (za + zb).powi(2) / ((ra + rb).powi(2) - across + (za + zb).powi(2) / (1.0 - e2));
    let climb2 = (za - zb).powi(2) / chord2;
    let second_e2 = e2 / (1.0 - e2);
    let curvature = (1.0 + second_e2 * climb2) / (1.0 + second_e2 * height2 / (1.0 - e2)).sqrt();
    // The curvature changes along the way. The divisor is fitted to GeographicLib, and the correction cuts the
    // error from 4 mm to 0.06 mm.
    let change = e2 * chord2 * chord2 * (height2 - climb2) / 158.0;
    Some(WGS84.equatorial_radius() * 2.0 * (curvature * chord2.sqrt() / 2.0).asin() / curvature * (1.0 + change))
}

/// Some of the edges of a shape's outline.
#[derive(Clone, Copy)]
enum OutlinePart<'a> {
    /// Edges from a list, and their bounds. They mostly follow one another, so each quarter of them is compact.
    Few(&'a [Edge], Rect),
    /// The edges under one node of an R-tree.
    Branch(&'a ParentNode<Edge>),
    /// An edge, or a piece of one. A point is an edge with no length.
    Edge(Line),
}

/// A circle on the Earth within which a whole [`OutlinePart`] lies.
struct EnclosingCircle {
    centre: Coord,
    /// In metres.
    radius: f64,
}

impl<'a> OutlinePart<'a> {
    /// The whole outline of a shape, or `None` if it has no edges.
    fn of(shape: &'a Prepared) -> Option<Self> {
        match &shape.edges().storage {
            EdgeStorage::Few(edges) => Self::few(edges),
            EdgeStorage::Many(tree) => Some(Self::Branch(tree.root())),
        }
    }

    fn few(edges: &'a [Edge]) -> Option<Self> {
        let bounds = bounds_of(edges.iter().flat_map(|edge| [edge.line.start, edge.line.end]))?;
        Some(if let [only] = edges { Self::Edge(only.line) } else { Self::Few(edges, bounds) })
    }

    /// The smaller parts that make up this one: quarters of a list, the children of a node, or the halves of an edge.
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

    /// Whether this is one edge of at most [`SHORT_EDGE`], which needs no more dividing.
    fn is_short(self) -> bool {
        matches!(self, Self::Edge(edge) if edge.dx().abs().max(edge.dy().abs()) <= SHORT_EDGE)
    }

    /// A circle around the part's bounds. It errs on the large side, by taking each degree at its longest.
    fn circle(self) -> EnclosingCircle {
        let bounds = match self {
            Self::Few(_, bounds) => bounds,
            Self::Branch(branch) => Rect::new(branch.envelope().lower(), branch.envelope().upper()),
            Self::Edge(edge) => edge.bounding_rect(),
        };
        let nearest_equator = 0.0_f64.clamp(bounds.min().y, bounds.max().y);
        let width = bounds.width() * nearest_equator.to_radians().cos();
        let radius = MAX_DEGREE * width.hypot(bounds.height()) / 2.0;
        EnclosingCircle { centre: bounds.center(), radius }
    }
}

/// Lowers `best` to the distance between the parts, if that is less.
fn search(a: OutlinePart<'_>, b: OutlinePart<'_>, best: &mut f64) {
    interrupt::check();
    if let (OutlinePart::Edge(first), OutlinePart::Edge(second)) = (a, b)
        && a.is_short()
        && b.is_short()
    {
        *best = best.min(between_edges(first, second));
        return;
    }
    let a_is_larger = b.is_short() || (!a.is_short() && a.circle().radius >= b.circle().radius);
    let (larger, other) = if a_is_larger { (a, b) } else { (b, a) };
    let around_other = other.circle();
    let least_distance = |part: OutlinePart<'_>| {
        let around_part = part.circle();
        between(around_other.centre, around_part.centre) - around_other.radius - around_part.radius
    };
    let mut parts: Vec<_> = larger.divided().into_iter().map(|part| (least_distance(part), part)).collect();
    // The most promising part goes first, so that the rest can often be dropped.
    parts.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    for (at_least, part) in parts {
        if at_least.max(0.0) < *best - TOLERANCE {
            search(part, other, best);
        }
    }
}

/// The distance in metres between two short edges that do not meet.
fn between_edges(a: Line, b: Line) -> f64 {
    let one_way = |a: Line, b: Line| {
        let to_edge = |point| nearest_on(b, |other| GeodesicPath::between(other, point)).reversed();
        nearest_on(a, to_edge).metres
    };
    if a.start == a.end || b.start == b.end {
        return one_way(a, b);
    }
    // Each direction is exact for the ends of its first edge, so between them all four are tried.
    one_way(a, b).min(one_way(b, a))
}

/// The shortest of the paths that start on a short edge, given the shortest from any one point.
fn nearest_on(edge: Line, path_from: impl Fn(Coord) -> GeodesicPath) -> GeodesicPath {
    if edge.start == edge.end {
        return path_from(edge.start);
    }
    let probe = |fraction| {
        let point = along(edge, fraction);
        let path = path_from(point);
        (path, path.slope(point, edge.delta()))
    };
    let (first, first_slope) = probe(0.0);
    let (last, last_slope) = probe(1.0);
    let mut best = first.shorter(last);
    // The dip is between the ends only if the distance falls at the start and rises at the end.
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
        if slope < 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
}

/// A geodesic: its length, and its azimuth in degrees at each end.
#[derive(Clone, Copy)]
struct GeodesicPath {
    metres: f64,
    departure: f64,
    arrival: f64,
}

impl GeodesicPath {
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
