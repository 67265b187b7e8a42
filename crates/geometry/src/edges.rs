//! The edges of a shape, indexed so that a question about one spot reads only the edges near it.

use std::cmp::Ordering;

use geo::kernels::{Kernel, Orientation, RobustKernel};
use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{BoundingRect, Coord, Line, MultiLineString, MultiPoint, MultiPolygon, Rect, Winding};
use rstar::{AABB, RTree, RTreeObject};

use crate::interrupt;

/// Up to this many edges are quicker to scan than to index.
const FEW: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// An edge with no length.
    Point,
    Line,
    /// The area is on its left.
    Ring,
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub line: Line,
    pub role: Role,
}

impl RTreeObject for Edge {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.line.start.into(), self.line.end.into())
    }
}

/// Where a point is in a shape.
pub(crate) struct Spot {
    /// On a ring, a line or a point.
    pub on_edge: bool,
    /// On a ring, this may be either.
    pub in_area: bool,
}

pub(crate) enum Storage {
    Few(Vec<Edge>),
    Many(RTree<Edge>),
}

pub(crate) struct Edges {
    pub storage: Storage,
    /// Each point, and a vertex of each line and ring.
    pub anchors: Vec<(Coord, Role)>,
    /// The boundary of the lines, sorted. By the "mod 2" rule, it is where an odd number of them end.
    pub ends: Vec<Coord>,
    has_area: bool,
}

impl Edges {
    pub(crate) fn new(points: &MultiPoint, lines: &MultiLineString, area: &MultiPolygon) -> Self {
        let mut edges: Vec<_> = points.iter().map(|&at| Edge { line: Line::new(at, at), role: Role::Point }).collect();
        let mut anchors: Vec<_> = points.iter().map(|point| (point.0, Role::Point)).collect();
        let mut ends = Vec::new();
        for line in lines {
            edges.extend(line.lines().map(|line| Edge { line, role: Role::Line }));
            anchors.extend(line.0.first().map(|&first| (first, Role::Line)));
            ends.extend(line.0.first().into_iter().chain(line.0.last()));
        }
        for polygon in area {
            let holes = polygon.interiors().iter().map(|hole| (hole, hole.is_ccw()));
            for (ring, is_backwards) in holes.chain([(polygon.exterior(), polygon.exterior().is_cw())]) {
                edges.extend(ring.lines().filter(|line| line.start != line.end).map(|line| Edge {
                    line: if is_backwards { Line::new(line.end, line.start) } else { line },
                    role: Role::Ring,
                }));
                anchors.extend(ring.0.first().map(|&first| (first, Role::Ring)));
            }
        }
        ends.sort_by(by_position);
        let ends = ends.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
        edges.shrink_to_fit();
        let storage = if edges.len() <= FEW { Storage::Few(edges) } else { Storage::Many(RTree::bulk_load(edges)) };
        Self { storage, anchors, ends, has_area: !area.0.is_empty() }
    }

    fn len(&self) -> usize {
        match &self.storage {
            Storage::Few(edges) => edges.len(),
            Storage::Many(tree) => tree.size(),
        }
    }

    /// The edges whose bounds meet the window.
    pub(crate) fn near(&self, window: Rect) -> impl Iterator<Item = &Edge> {
        let (few, many) = match &self.storage {
            Storage::Few(edges) => (&edges[..], None),
            Storage::Many(tree) => {
                let envelope = AABB::from_corners(window.min().into(), window.max().into());
                (&[][..], Some(tree.locate_in_envelope_intersecting(envelope)))
            }
        };
        let (low, high) = (window.min(), window.max());
        let spans = |a: f64, b: f64, low, high| (a >= low || b >= low) && (a <= high || b <= high);
        let is_near = move |edge: &&Edge| {
            let Line { start, end } = edge.line;
            spans(start.y, end.y, low.y, high.y) && spans(start.x, end.x, low.x, high.x)
        };
        few.iter().filter(is_near).chain(many.into_iter().flatten())
    }

    /// The edges that pass exactly through a point.
    pub(crate) fn through(&self, at: Coord) -> impl Iterator<Item = &Edge> {
        self.near(Rect::new(at, at)).filter(move |edge| side(edge.line, at) == Orientation::Collinear)
    }

    /// By the edges that a ray to the east meets.
    pub(crate) fn locate(&self, at: Coord) -> Spot {
        let mut spot = Spot { on_edge: false, in_area: false };
        let end = if self.has_area { Coord { x: f64::MAX, ..at } } else { at };
        self.near(Rect::new(at, end)).for_each(|&Edge { line, role }| {
            let (side, rises) = (side(line, at), line.end.y > at.y);
            let eastward = if rises { Orientation::CounterClockwise } else { Orientation::Clockwise };
            spot.on_edge |= side == Orientation::Collinear && line.start.x.min(line.end.x) <= at.x;
            spot.in_area ^= role == Role::Ring && (line.start.y > at.y) != rises && side == eastward;
        });
        spot
    }

    /// Whether a point is in the area. For one on the area's boundary, the answer may be either.
    pub(crate) fn surround(&self, at: Coord) -> bool {
        self.has_area && self.locate(at).in_area
    }

    pub(crate) fn end_at(&self, at: Coord) -> bool {
        self.ends.binary_search_by(|end| by_position(end, &at)).is_ok()
    }
}

/// Where edges of the two shapes meet, and which; in either order. Points are left out.
pub(crate) fn meeting_edges<'a>(
    a: &'a Edges,
    b: &'a Edges,
) -> impl Iterator<Item = ([Line; 2], LineIntersection<f64>)> + 'a {
    let (smaller, larger) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let has_length = |edge: &&Edge| edge.role != Role::Point;
    let all = smaller.near(Rect::new((f64::MIN, f64::MIN), (f64::MAX, f64::MAX))).filter(has_length);
    all.take_while(|_| !interrupt::requested()).flat_map(move |edge| {
        let near = larger.near(edge.line.bounding_rect()).filter(has_length);
        near.filter_map(move |other| Some(([edge.line, other.line], meeting(edge.line, other.line)?)))
    })
}

/// The same to the last bit, whichever edge comes first and whichever way each runs.
pub(crate) fn meeting(a: Line, b: Line) -> Option<LineIntersection<f64>> {
    let forwards = |l: Line| if by_position(&l.start, &l.end).is_le() { l } else { Line::new(l.end, l.start) };
    let (a, b) = (forwards(a), forwards(b));
    if by_position(&a.start, &b.start).is_le() { line_intersection(a, b) } else { line_intersection(b, a) }
}

/// The point where two edges meet, twice, or the ends of the stretch that they share.
pub(crate) fn extent(meeting: LineIntersection<f64>) -> [Coord; 2] {
    match meeting {
        LineIntersection::SinglePoint { intersection, .. } => [intersection; 2],
        LineIntersection::Collinear { intersection } => [intersection.start, intersection.end],
    }
}

/// Exact, whatever the rounding.
pub(crate) fn side(line: Line, point: Coord) -> Orientation {
    RobustKernel::orient2d(line.start, line.end, point)
}

pub(crate) fn by_position(a: &Coord, b: &Coord) -> Ordering {
    (a.x + 0.0).total_cmp(&(b.x + 0.0)).then((a.y + 0.0).total_cmp(&(b.y + 0.0)))
}

pub(crate) fn along(edge: Line, fraction: f64) -> Coord {
    if fraction == 1.0 { edge.end } else { edge.start + edge.delta() * fraction }
}

/// An edge as equal pieces of at most so many degrees each way.
pub(crate) fn divided(edge: Line, degrees: f64) -> impl Iterator<Item = Line> {
    let count = (edge.dx().abs().max(edge.dy().abs()) / degrees).ceil().max(1.0);
    let stop = move |index: u32| along(edge, f64::from(index) / count);
    (0..count as u32).map(move |index| Line::new(stop(index), stop(index + 1)))
}

pub(crate) fn around(at: Coord, margin: f64) -> Rect {
    Rect::new((at.x - margin, at.y - margin), (at.x + margin, at.y + margin))
}
