//! What an overlay would cost, worked out before it begins.
//!
//! `geo`'s overlays cannot be interrupted, and their size does not follow that of their input: two combs of a thousand
//! teeth cross four million times. So the crossings are counted first, in a way that can be interrupted and that holds
//! no more than an index of the edges.

use std::time::Duration;

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{BooleanOps, CoordsIter, Line, LinesIter, MultiPolygon, OpType, Polygon};
use rstar::{RTree, RTreeObject};

use crate::edges::{Edge, EdgeKind};
use crate::interrupt::{self, Cost};

/// The memory that an overlay takes for each edge, and for each place where one edge cuts another.
const BYTES_PER_EDGE: usize = 250;
const BYTES_PER_CUT: usize = 400;
/// The time that an overlay takes for each edge or cut, and for each pair of edges whose bounds meet.
const NANOSECONDS_PER_EDGE_OR_CUT: u64 = 1000;
const NANOSECONDS_PER_PAIR: u64 = 10;

/// What decides the cost of an overlay.
struct OverlaySize {
    edges: usize,
    /// How many pairs of edges have bounds that meet. The overlay must compare each such pair.
    near_pairs: usize,
    /// How many of those pairs meet in such a way that an edge is cut.
    cuts: usize,
}

impl OverlaySize {
    fn cost(&self) -> Cost {
        let bytes = self.cuts.saturating_mul(BYTES_PER_CUT).saturating_add(self.edges * BYTES_PER_EDGE);
        let building = (self.cuts as u64 + self.edges as u64).saturating_mul(NANOSECONDS_PER_EDGE_OR_CUT);
        let comparing = (self.near_pairs as u64).saturating_mul(NANOSECONDS_PER_PAIR);
        Cost { bytes, time: Duration::from_nanos(building.saturating_add(comparing)) }
    }
}

/// Overlays two areas with `geo`, unless the running query cannot afford it.
pub(crate) fn overlay(a: &MultiPolygon, b: &MultiPolygon, operation: OpType) -> MultiPolygon {
    require_room(a.0.iter().chain(&b.0));
    a.boolean_op(b, operation)
}

/// Stops the running query if it cannot afford to overlay these polygons on one another.
pub(crate) fn require_room<'a>(polygons: impl Iterator<Item = &'a Polygon> + Clone) {
    interrupt::check();
    let Some(room) = interrupt::room() else { return };
    let edges: usize = polygons.clone().map(CoordsIter::coords_count).sum();
    let all_pairs = edges.saturating_mul(edges) / 2;
    // Most overlays are so small that they are affordable even if every edge cuts every other.
    if (OverlaySize { edges, near_pairs: all_pairs, cuts: all_pairs }).cost().is_within(room) {
        return;
    }
    let mut size = OverlaySize { edges, near_pairs: 0, cuts: 0 };
    interrupt::require(size.cost());
    let lines = polygons.flat_map(LinesIter::lines_iter);
    let tree = RTree::bulk_load(lines.map(|line| Edge { line, kind: EdgeKind::Ring }).collect());
    for edge in &tree {
        interrupt::check();
        // Each pair is found twice. It is counted from the edge that comes first in memory.
        let near = tree.locate_in_envelope_intersecting(edge.envelope());
        for other in near.filter(|&other| std::ptr::from_ref(edge) < std::ptr::from_ref(other)) {
            size.near_pairs += 1;
            size.cuts += usize::from(cut_each_other(edge.line, other.line));
        }
        if !size.cost().is_within(room) {
            break;
        }
    }
    interrupt::require(size.cost());
}

/// Whether either edge must be cut where it meets the other. Edges that only share an end, or are the same, need not.
fn cut_each_other(a: Line, b: Line) -> bool {
    let is_end_of_both = |point| [a, b].iter().all(|edge| edge.start == point || edge.end == point);
    match line_intersection(a, b) {
        None => false,
        Some(LineIntersection::SinglePoint { intersection, .. }) => !is_end_of_both(intersection),
        Some(LineIntersection::Collinear { .. }) => !(is_end_of_both(a.start) && is_end_of_both(a.end)),
    }
}
