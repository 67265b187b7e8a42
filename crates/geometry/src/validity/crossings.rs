//! Whether rings cross too often to be mended.
//!
//! Positions in no order give a crossing for about one pair of edges in four, so a ring of 10,000 shuffled positions
//! has over ten million. Counting them all would itself take quadratic time. So a sample of edges is tried against all
//! the others, and the count is scaled up. The result is an estimate, but the same polygons always give the same one.

use std::hash::{DefaultHasher, Hash, Hasher};

use geo::{BoundingRect, Intersects, Line, LinesIter, Polygon};

use crate::interrupt;

/// The most crossings that are mended. Mending this many takes seconds, and more than a kilobyte for each.
pub const MAX_CROSSINGS: usize = 250_000;
/// How many edges are tried against all the others. A fixed number keeps the cost linear.
const SAMPLED_EDGES: usize = 128;
/// How many of the sampled edges with the most crossings are left out. A few stray edges cross many others, and in the
/// estimate each would stand for hundreds like it.
const OUTLIERS: usize = 2;

/// Whether so many edges could cross too often, if every pair of them crossed.
pub(crate) fn may_cross_too_often(edges: usize) -> bool {
    edges.saturating_mul(edges) / 2 > MAX_CROSSINGS
}

/// Whether the edges of these polygons are estimated to cross more than [`MAX_CROSSINGS`] times.
pub(crate) fn cross_too_often(polygons: &[Polygon]) -> bool {
    let edges: Vec<Line> = polygons.iter().flat_map(LinesIter::lines_iter).collect();
    if !may_cross_too_often(edges.len()) {
        return false;
    }
    // The sample is drawn by a hash of the positions, so that no regular pattern falls between the sampled edges.
    let mut hasher = DefaultHasher::new();
    edges.iter().for_each(|edge| (edge.start.x.to_bits(), edge.start.y.to_bits()).hash(&mut hasher));
    let mut crossings = [0; SAMPLED_EDGES];
    for (draw, count) in crossings.iter_mut().enumerate() {
        interrupt::check();
        draw.hash(&mut hasher);
        let edge = &edges[(hasher.finish() % edges.len() as u64) as usize];
        *count = count_crossings(edge, &edges);
    }
    crossings.sort_unstable();
    let sampled: usize = crossings[..SAMPLED_EDGES - OUTLIERS].iter().sum();
    // The count is halved because each crossing belongs to two edges.
    sampled.saturating_mul(edges.len()) / SAMPLED_EDGES / 2 > MAX_CROSSINGS
}

/// How many of `edges` cross `edge`.
fn count_crossings(edge: &Line, edges: &[Line]) -> usize {
    // The boxes come first: by rounding alone, two edges along one straight border can seem to straddle.
    let bounds = edge.bounding_rect();
    let near = edges.iter().filter(|other| other.bounding_rect().intersects(&bounds));
    near.filter(|other| straddles(edge, other) && straddles(other, edge)).count()
}

/// Whether the ends of `edge` are on opposite sides of the line through `other`.
fn straddles(edge: &Line, other: &Line) -> bool {
    let side = |point: geo::Coord| other.dx() * (point.y - other.start.y) - other.dy() * (point.x - other.start.x);
    side(edge.start) * side(edge.end) < 0.0
}
