//! The shortest geodesic on WGS 84 between two shapes.
//!
//! Shapes that do not meet are nearest somewhere on their outlines, not always at a vertex. The
//! outlines are halved again and again, and a pair of parts is dropped once the triangle inequality
//! shows that it cannot beat the best distance so far. On the short edges that remain, bisection
//! finds where the distance stops falling. Every comparison is of geodesics, so the antimeridian
//! and the poles need no special case.

use std::sync::LazyLock;

use geo::{BoundingRect, Coord, Line, LinesIter, Rect};
use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::{Shape, relation};

static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// The search stops when it could gain less than this many metres.
const TOLERANCE: f64 = 1e-4;
/// Along an edge of at most this many degrees, the distance to a point has a single dip.
const SHORT_EDGE: f64 = 1.0;
/// The longest that a degree is anywhere on the ellipsoid, in metres, rounded up.
const MAX_DEGREE: f64 = 111_700.0;

/// The distance in metres, or `None` if a shape is empty or is not on the Earth.
pub(crate) fn geodesic(a: &Shape, b: &Shape) -> Option<f64> {
    if !is_on_earth(a.bounds?) || !is_on_earth(b.bounds?) {
        return None;
    }
    if relation::intersects(a, b) {
        return Some(0.0);
    }
    let (a, b) = (outline(a), outline(b));
    let mut best = f64::INFINITY;
    search(Part::new(&a)?, Part::new(&b)?, &mut best);
    Some(best)
}

/// Longitudes up to 360 are allowed, as some publishers run past 180 to keep a line in one piece.
fn is_on_earth(bounds: Rect) -> bool {
    let corners = [bounds.min(), bounds.max()];
    corners.iter().all(|c| c.x.abs() <= 360.0 && c.y.abs() <= 90.0)
}

/// Every edge of the shape; a point is an edge with no length.
fn outline(shape: &Shape) -> Vec<Line> {
    let points = shape.points.iter().map(|&point| Line::new(point, point));
    points.chain(shape.lines.lines_iter()).chain(shape.polygons.lines_iter()).collect()
}

/// Some of an outline.
#[derive(Clone, Copy)]
enum Part<'a> {
    /// Two edges or more, and their bounds.
    Run(&'a [Line], Rect),
    /// An edge, or a piece of one.
    Edge(Line),
}

impl<'a> Part<'a> {
    fn new(edges: &'a [Line]) -> Option<Self> {
        if let [edge] = edges {
            return Some(Self::Edge(*edge));
        }
        let bounds = edges.iter().map(Line::bounding_rect).reduce(|a, b| {
            Rect::new(
                (a.min().x.min(b.min().x), a.min().y.min(b.min().y)),
                (a.max().x.max(b.max().x), a.max().y.max(b.max().y)),
            )
        })?;
        Some(Self::Run(edges, bounds))
    }

    /// The two halves, unless this is a short edge.
    fn halves(self) -> Option<[Self; 2]> {
        match self {
            Self::Run(edges, _) => {
                let (first, second) = edges.split_at(edges.len() / 2);
                Some([Self::new(first)?, Self::new(second)?])
            }
            Self::Edge(edge) => (!self.is_short()).then(|| {
                let middle = along(edge, 0.5);
                [Line::new(edge.start, middle), Line::new(middle, edge.end)].map(Self::Edge)
            }),
        }
    }

    fn is_short(self) -> bool {
        matches!(self, Self::Edge(edge) if edge.dx().abs().max(edge.dy().abs()) <= SHORT_EDGE)
    }

    /// A centre, and a radius in metres within which the whole part lies.
    fn circle(self) -> (Coord, f64) {
        let bounds = match self {
            Self::Run(_, bounds) => bounds,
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
    let split_a = b.is_short() || (!a.is_short() && a.circle().1 >= b.circle().1);
    let (split, other) = if split_a { (a, b) } else { (b, a) };
    let Some(halves) = split.halves() else {
        if let (Part::Edge(a), Part::Edge(b)) = (a, b) {
            *best = best.min(between_edges(a, b));
        }
        return;
    };
    let (centre, radius) = other.circle();
    let mut halves = halves.map(|half| {
        let (half_centre, half_radius) = half.circle();
        let at_least = Path::between(centre, half_centre).metres - radius - half_radius;
        (at_least.max(0.0), half)
    });
    halves.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (at_least, half) in halves {
        if at_least < *best - TOLERANCE {
            search(half, other, best);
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

fn along(edge: Line, fraction: f64) -> Coord {
    edge.start * (1.0 - fraction) + edge.end * fraction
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
        let eccentricity_squared = WGS84.flattening() * (2.0 - WGS84.flattening());
        let (sin, cos) = start.y.to_radians().sin_cos();
        let w = 1.0 - eccentricity_squared * sin * sin;
        // The radii of curvature across the meridian and along it.
        let across = WGS84.equatorial_radius() / w.sqrt();
        let meridional = across * (1.0 - eccentricity_squared) / w;
        let (east, north) = self.departure.to_radians().sin_cos();
        -(east * across * cos * step.x.to_radians() + north * meridional * step.y.to_radians())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn metres(a: &str, b: &str) -> Option<f64> {
        geodesic(&Shape::from_wkt(a), &Shape::from_wkt(b))
    }

    #[test]
    fn distances_agree_with_geographiclib_to_a_millimetre() {
        for line in include_str!("distances.tsv").lines().skip(1) {
            let [a, b, expected] = line.split('\t').collect::<Vec<_>>()[..] else {
                panic!("not three columns: {line}");
            };
            let expected: f64 = expected.parse().unwrap();
            for found in [metres(a, b).unwrap(), metres(b, a).unwrap()] {
                assert!((found - expected).abs() < 1e-3, "{line}\tbut found {found}");
            }
        }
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
