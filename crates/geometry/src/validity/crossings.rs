//! Whether rings cross too often to be mended. Positions in no order give a crossing for one pair of edges in four.

use std::hash::{DefaultHasher, Hash, Hasher};

use geo::{BoundingRect, Intersects, Line, LinesIter, Polygon};

/// Mending takes seconds for this many, and more than a kilobyte for each.
pub const MAX_CROSSINGS: usize = 250_000;
/// So many edges are tried against all the others, which keeps the cost linear.
const SAMPLE: usize = 128;

/// Whether so many edges can cross too often at all.
pub(crate) fn may_cross_too_often(edges: usize) -> bool {
    edges.saturating_mul(edges) / 2 > MAX_CROSSINGS
}

pub(crate) fn cross_too_often(polygons: &[Polygon]) -> bool {
    let edges: Vec<Line> = polygons.iter().flat_map(LinesIter::lines_iter).collect();
    if !may_cross_too_often(edges.len()) {
        return false;
    }
    // Drawn by the positions themselves, so that no regular pattern falls between the samples.
    let mut hasher = DefaultHasher::new();
    edges.iter().for_each(|edge| (edge.start.x.to_bits(), edge.start.y.to_bits()).hash(&mut hasher));
    let crossings = (0..SAMPLE).map(|turn| {
        turn.hash(&mut hasher);
        let edge = &edges[(hasher.finish() % edges.len() as u64) as usize];
        // The boxes come first: by rounding alone, two edges along one straight border can seem to straddle.
        let bounds = edge.bounding_rect();
        let near = edges.iter().filter(|other| other.bounding_rect().intersects(&bounds));
        near.filter(|other| straddles(edge, other) && straddles(other, edge)).count()
    });
    // Without the two greatest: a few stray edges cross many others, and would stand for hundreds like them.
    let mut crossings: Vec<usize> = crossings.collect();
    crossings.sort_unstable();
    crossings[..SAMPLE - 2].iter().sum::<usize>().saturating_mul(edges.len()) / SAMPLE / 2 > MAX_CROSSINGS
}

fn straddles(edge: &Line, other: &Line) -> bool {
    let side = |point: geo::Coord| other.dx() * (point.y - other.start.y) - other.dy() * (point.x - other.start.x);
    side(edge.start) * side(edge.end) < 0.0
}
