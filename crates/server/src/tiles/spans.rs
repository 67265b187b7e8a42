//! The pixels of a tile that are inside a map's mask, row by row.
//!
//! A pixel is in or out, never half, and the mask is widened by more than the mesh's error. So sheets that meet
//! leave neither a gap nor a pale line between them.

use std::ops::Range;

use geo::{AffineTransform, Coord, CoordsIter, Line, Rect};
use placegraph_geometry::shape::bounds_of;

use super::address::{SIDE, padded};
use super::mesh::Patch;

/// How much the mask is widened, in pixels of the tile.
const MARGIN: f64 = 0.3;

/// A run of pixels in one row of a tile, all on the same patch of a map.
pub(super) struct PixelSpan {
    pub row: usize,
    pub columns: Range<usize>,
    /// The index of the patch in [`Spans::to_sheet`].
    pub patch: usize,
}

/// All the pixels of one map on one tile.
#[derive(Default)]
pub(super) struct Spans {
    /// No two spans share a pixel.
    pub spans: Vec<PixelSpan>,
    /// For each patch, the transformation from the tile to the sheet.
    pub to_sheet: Vec<AffineTransform>,
}

/// The pixels whose centres are from `low` to `high`.
fn pixels_between(low: f64, high: f64) -> Range<usize> {
    let start = ((low - 0.5).ceil() as usize).min(SIDE);
    start..((high + 0.5).floor() as usize).clamp(start, SIDE)
}

/// The overlap of two ranges. Even if it is empty, it lies within `a`.
fn shared(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start).min(a.end);
    start..a.end.min(b.end).max(start)
}

/// Those of a row's `columns` that `transform` takes into `area`, or to within the margin of it.
pub(super) fn columns_in(area: Rect, transform: &AffineTransform, row: usize, columns: &Range<usize>) -> Range<usize> {
    let start = transform.apply(Coord { x: 0.0, y: row as f64 + 0.5 });
    let (min, max) = (area.min() - start, area.max() - start);
    let by_x = columns_between(min.x, max.x, transform.a(), transform.b());
    let by_y = columns_between(min.y, max.y, transform.d(), transform.e());
    shared(&shared(columns, &by_x), &by_y)
}

/// The columns of a row in which a coordinate is from `low` to `high`, give or take the margin. The coordinate is zero
/// at the start of the row, and grows by `per_column` with each column, and by `per_row` with each row.
fn columns_between(low: f64, high: f64, per_column: f64, per_row: f64) -> Range<usize> {
    let margin = MARGIN * (per_column * per_column + per_row * per_row).sqrt();
    let (low, high) = (low - margin, high + margin);
    if per_column == 0.0 {
        return if low <= 0.0 && high >= 0.0 { 0..SIDE } else { 0..0 };
    }
    let (at_low, at_high) = (low / per_column, high / per_column);
    pixels_between(at_low.min(at_high), at_low.max(at_high))
}

/// Replaces `edges` with those edges of the mask, carried to the tile, that are level with some part of `bounds`.
fn find_edges_beside(bounds: Rect, mask: &[Vec<(f64, f64)>], to_tile: &AffineTransform, edges: &mut Vec<Line>) {
    let top = bounds.min().y - MARGIN;
    let bottom = bounds.max().y + MARGIN;
    edges.clear();
    for ends in mask.iter().flat_map(|ring| ring.windows(2)) {
        let edge = Line::new(to_tile.apply(ends[0].into()), to_tile.apply(ends[1].into()));
        if edge.start.y.max(edge.end.y) >= top && edge.start.y.min(edge.end.y) <= bottom {
            edges.push(edge);
        }
    }
}

/// Replaces `crossings` with each x at which an edge crosses the line at `y`, from left to right. The line is inside
/// the mask from the first to the second, from the third to the fourth, and so on.
fn find_crossings(edges: &[Line], y: f64, crossings: &mut Vec<f64>) {
    let crossing = edges.iter().filter(|edge| (edge.start.y < y) != (edge.end.y < y));
    crossings.clear();
    crossings.extend(crossing.map(|edge| edge.start.x + (y - edge.start.y) * edge.dx() / edge.dy()));
    crossings.sort_unstable_by(f64::total_cmp);
}

impl PixelSpan {
    /// Where the span's pixels are among all the pixels of the tile.
    pub(super) fn indexes(&self) -> Range<usize> {
        self.row * SIDE + self.columns.start..self.row * SIDE + self.columns.end
    }
}

impl Spans {
    /// `mask` has closed rings in the pixels of the sheet. A pixel that two patches cover belongs to the first.
    pub(super) fn new(mask: &[Vec<(f64, f64)>], patches: &[Patch]) -> Self {
        let mut found = Self::default();
        if patches.is_empty() {
            return found;
        }
        let mut taken = vec![false; SIDE * SIDE];
        // Two buffers, which are filled afresh for each patch and for each line.
        let mut edges = Vec::new();
        let mut crossings = Vec::new();
        for Patch { area, to_tile } in patches {
            let Some(bounds) = bounds_of(area.coords_iter().map(|corner| to_tile.apply(corner))) else { continue };
            let Some(to_sheet) = to_tile.inverse() else { continue };
            let bounds = padded(bounds, MARGIN);
            let patch = found.to_sheet.len();
            find_edges_beside(bounds, mask, to_tile, &mut edges);
            let widest = pixels_between(bounds.min().x, bounds.max().x);
            for row in pixels_between(bounds.min().y, bounds.max().y) {
                let in_patch = columns_in(*area, &to_sheet, row, &widest);
                // A line above the centres of the pixels, and a line below them, widen the mask up and down.
                for y in [row as f64 + 0.5 - MARGIN, row as f64 + 0.5 + MARGIN] {
                    find_crossings(&edges, y, &mut crossings);
                    for inside in crossings.chunks_exact(2) {
                        let columns = shared(&in_patch, &pixels_between(inside[0] - MARGIN, inside[1] + MARGIN));
                        found.add(PixelSpan { row, columns, patch }, &mut taken);
                    }
                }
            }
            found.to_sheet.push(to_sheet);
        }
        found
    }

    /// Adds those pixels of a span that are not `taken` yet, and marks them as taken.
    fn add(&mut self, span: PixelSpan, taken: &mut [bool]) {
        let taken = &mut taken[span.indexes()];
        let mut start = span.columns.start;
        for run in taken.chunk_by(PartialEq::eq) {
            if !run[0] {
                self.spans.push(PixelSpan { columns: start..start + run.len(), ..span });
            }
            start += run.len();
        }
        taken.fill(true);
    }

    pub(super) fn pixel_count(&self) -> usize {
        self.spans.iter().map(|span| span.columns.len()).sum()
    }
}
