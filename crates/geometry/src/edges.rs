//! The edges of a shape, indexed so that a question about one spot reads only the edges near it.
//!
//! Relations, overlays and distances all work on edges. A point is an edge with no length, so one index holds the whole
//! of a shape. The edges of a ring are turned so that the area is always on their left.
//!
//! Which side of an edge a point is on is decided exactly (see [`side`]), so two tests never contradict each other.
//! Only the point where two edges cross is rounded, and [`meeting`] always rounds it in the same way.

use std::cmp::Ordering;

use geo::kernels::{Kernel, Orientation, RobustKernel};
use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{BoundingRect, Coord, CoordsIter, Line, MultiLineString, MultiPoint, MultiPolygon, Rect, Winding};
use rstar::{AABB, RTree, RTreeObject};

use crate::interrupt;

/// Up to this many edges are quicker to scan than to index.
const MAX_UNINDEXED: usize = 100;

/// The memory that an edge takes while it is being indexed, with its share of the tree and of the anchors.
pub(crate) const BYTES_PER_INDEXED_EDGE: usize = 160;

/// What part of a shape an edge comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EdgeKind {
    /// A point, as an edge with no length.
    Point,
    /// A segment of a line.
    Line,
    /// A segment of a polygon's ring, turned so that the area is on its left.
    Ring,
}

/// A straight piece of a shape's outline.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub line: Line,
    pub kind: EdgeKind,
}

impl RTreeObject for Edge {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.line.start.into(), self.line.end.into())
    }
}

/// Where a point is in a shape.
pub(crate) struct Spot {
    /// Whether the point is on a ring, a line or a point of the shape.
    pub on_edge: bool,
    /// Whether the point is in the shape's area. For a point on a ring, this may be true or false.
    pub in_area: bool,
}

/// A shape's edges: in a list if they are few, and otherwise in an R-tree.
pub(crate) enum EdgeStorage {
    Few(Vec<Edge>),
    Many(RTree<Edge>),
}

/// One position that stands for a connected part of a shape: a point, or the first vertex of a line or a ring.
///
/// A part that meets no edge of another shape is wholly inside or wholly outside that shape, so its anchor tells which.
#[derive(Clone, Copy)]
pub(crate) struct Anchor {
    pub position: Coord,
    pub kind: EdgeKind,
}

/// All the edges of one shape.
pub(crate) struct Edges {
    pub storage: EdgeStorage,
    /// One anchor for each point, line and ring.
    pub anchors: Vec<Anchor>,
    /// The boundary of the lines, sorted. By the "mod 2" rule of Simple Features, it is where an odd number of lines
    /// end.
    pub ends: Vec<Coord>,
    has_area: bool,
}

impl Edges {
    /// Indexes the parts of a shape. `area` must be valid.
    pub(crate) fn new(points: &MultiPoint, lines: &MultiLineString, area: &MultiPolygon) -> Self {
        interrupt::require_memory(points.0.len() + lines.coords_count() + area.coords_count(), BYTES_PER_INDEXED_EDGE);
        let mut edges = Vec::with_capacity(points.0.len());
        let mut anchors = Vec::with_capacity(points.0.len());
        let mut ends = Vec::new();
        for &point in points {
            edges.push(Edge { line: Line::new(point, point), kind: EdgeKind::Point });
            anchors.push(Anchor { position: point.0, kind: EdgeKind::Point });
        }
        for line in lines {
            edges.extend(line.lines().map(|line| Edge { line, kind: EdgeKind::Line }));
            if let (Some(&first), Some(&last)) = (line.0.first(), line.0.last()) {
                anchors.push(Anchor { position: first, kind: EdgeKind::Line });
                ends.extend([first, last]);
            }
        }
        for polygon in area {
            // A ring runs backwards if the area is on its right: a counterclockwise hole, or a clockwise exterior.
            let holes = polygon.interiors().iter().map(|hole| (hole, hole.is_ccw()));
            for (ring, is_backwards) in holes.chain([(polygon.exterior(), polygon.exterior().is_cw())]) {
                edges.extend(ring.lines().filter(|line| line.start != line.end).map(|line| Edge {
                    line: if is_backwards { Line::new(line.end, line.start) } else { line },
                    kind: EdgeKind::Ring,
                }));
                if let Some(&first) = ring.0.first() {
                    anchors.push(Anchor { position: first, kind: EdgeKind::Ring });
                }
            }
        }
        ends.sort_by(by_position);
        let ends = ends.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
        edges.shrink_to_fit();
        let storage = if edges.len() <= MAX_UNINDEXED {
            EdgeStorage::Few(edges)
        } else {
            EdgeStorage::Many(RTree::bulk_load(edges))
        };
        Self { storage, anchors, ends, has_area: !area.0.is_empty() }
    }

    fn len(&self) -> usize {
        match &self.storage {
            EdgeStorage::Few(edges) => edges.len(),
            EdgeStorage::Many(tree) => tree.size(),
        }
    }

    /// The edges whose bounds meet the window.
    pub(crate) fn near(&self, window: Rect) -> impl Iterator<Item = &Edge> {
        // One search may read every edge, and relations and overlays make one for each edge or vertex.
        interrupt::check();
        // One of the two is empty. Chaining them gives both kinds of storage one type of iterator, without a box.
        let (to_scan, found_in_tree) = match &self.storage {
            EdgeStorage::Few(edges) => (&edges[..], None),
            EdgeStorage::Many(tree) => {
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
        to_scan.iter().filter(is_near).chain(found_in_tree.into_iter().flatten())
    }

    /// The edges that pass exactly through a point.
    pub(crate) fn through(&self, point: Coord) -> impl Iterator<Item = &Edge> {
        self.near(Rect::new(point, point)).filter(move |edge| side(edge.line, point) == Orientation::Collinear)
    }

    /// Where a point is in the shape. It is in the area if a ray from it to the east crosses an odd number of ring
    /// edges.
    pub(crate) fn locate(&self, point: Coord) -> Spot {
        let mut spot = Spot { on_edge: false, in_area: false };
        let ray_end = if self.has_area { Coord { x: f64::MAX, ..point } } else { point };
        self.near(Rect::new(point, ray_end)).for_each(|&Edge { line, kind }| {
            let side = side(line, point);
            spot.on_edge |= side == Orientation::Collinear && line.start.x.min(line.end.x) <= point.x;
            // A vertex on the ray counts as south of it, so that two edges which meet there are not both crossed.
            let ends_north = line.end.y > point.y;
            let spans_ray = (line.start.y > point.y) != ends_north;
            let side_if_west = if ends_north { Orientation::CounterClockwise } else { Orientation::Clockwise };
            spot.in_area ^= kind == EdgeKind::Ring && spans_ray && side == side_if_west;
        });
        spot
    }

    /// Whether a point is in the area. For a point on the area's boundary, the answer may be true or false.
    pub(crate) fn surround(&self, point: Coord) -> bool {
        self.has_area && self.locate(point).in_area
    }

    /// Whether a point is on the boundary of the shape's lines: see [`Self::ends`].
    pub(crate) fn end_at(&self, point: Coord) -> bool {
        self.ends.binary_search_by(|end| by_position(end, &point)).is_ok()
    }
}

/// Each pair of edges, one from each shape, that meet, and where they do. Points are left out.
///
/// The edge of the shape with fewer edges comes first in the pair.
pub(crate) fn meeting_edges<'a>(
    a: &'a Edges,
    b: &'a Edges,
) -> impl Iterator<Item = ([Line; 2], LineIntersection<f64>)> + 'a {
    let (smaller, larger) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let has_length = |edge: &&Edge| edge.kind != EdgeKind::Point;
    let everywhere = Rect::new((f64::MIN, f64::MIN), (f64::MAX, f64::MAX));
    smaller.near(everywhere).filter(has_length).flat_map(move |edge| {
        let near = larger.near(edge.line.bounding_rect()).filter(has_length);
        near.filter_map(move |other| Some(([edge.line, other.line], meeting(edge.line, other.line)?)))
    })
}

/// Where two edges meet. The result is the same to the last bit, whichever edge comes first and whichever way each
/// runs.
pub(crate) fn meeting(a: Line, b: Line) -> Option<LineIntersection<f64>> {
    let (a, b) = (west_to_east(a), west_to_east(b));
    if by_position(&a.start, &b.start).is_le() { line_intersection(a, b) } else { line_intersection(b, a) }
}

fn west_to_east(line: Line) -> Line {
    if by_position(&line.start, &line.end).is_le() { line } else { Line::new(line.end, line.start) }
}

/// The point where two edges meet, twice, or the ends of the stretch that they share.
pub(crate) fn extent(meeting: LineIntersection<f64>) -> [Coord; 2] {
    match meeting {
        LineIntersection::SinglePoint { intersection, .. } => [intersection; 2],
        LineIntersection::Collinear { intersection } => [intersection.start, intersection.end],
    }
}

/// Which side of a line a point is on: counterclockwise is to the left. The answer is exact, with no rounding.
pub(crate) fn side(line: Line, point: Coord) -> Orientation {
    RobustKernel::orient2d(line.start, line.end, point)
}

/// Orders positions from west to east, and then from south to north. Adding zero makes -0 and 0 equal.
pub(crate) fn by_position(a: &Coord, b: &Coord) -> Ordering {
    (a.x + 0.0).total_cmp(&(b.x + 0.0)).then((a.y + 0.0).total_cmp(&(b.y + 0.0)))
}

/// The point at this fraction of the way along an edge. At 1 it is exactly the edge's end.
pub(crate) fn along(edge: Line, fraction: f64) -> Coord {
    if fraction == 1.0 { edge.end } else { edge.start + edge.delta() * fraction }
}

/// Divides an edge into equal pieces, each of which spans at most `degrees` of longitude and of latitude.
pub(crate) fn divided(edge: Line, degrees: f64) -> impl Iterator<Item = Line> {
    let count = (edge.dx().abs().max(edge.dy().abs()) / degrees).ceil().max(1.0);
    let stop = move |index: u32| along(edge, f64::from(index) / count);
    (0..count as u32).map(move |index| Line::new(stop(index), stop(index + 1)))
}

/// The square that reaches `margin` from `centre` on each side.
pub(crate) fn around(centre: Coord, margin: f64) -> Rect {
    Rect::new((centre.x - margin, centre.y - margin), (centre.x + margin, centre.y + margin))
}
