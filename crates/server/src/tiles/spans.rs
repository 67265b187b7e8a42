//! The pixels of a tile that are inside a map's mask, row by row.
//!
//! A pixel is in or out, never half, and the mask is widened by more than the mesh's error. So sheets that meet
//! leave neither a gap nor a pale line between them.

use std::ops::Range;

use geo::{AffineTransform, Coord, CoordsIter, Line, Rect};
use placegraph_geometry::shape::bounds_of;

use super::address::{SIDE, padded};
use super::mesh::Patch;

/// In pixels of the tile.
const MARGIN: f64 = 0.3;

pub(super) struct Span {
    pub row: usize,
    pub columns: Range<usize>,
    /// Its index in [`Spans::to_sheet`].
    pub patch: usize,
}

/// No two share a pixel.
#[derive(Default)]
pub(super) struct Spans {
    pub spans: Vec<Span>,
    pub to_sheet: Vec<AffineTransform>,
}

/// The pixels whose centres are from `low` to `high`.
fn pixels_between(low: f64, high: f64) -> Range<usize> {
    let start = ((low - 0.5).ceil() as usize).min(SIDE);
    start..((high + 0.5).floor() as usize).clamp(start, SIDE)
}

fn shared(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start).min(a.end);
    start..a.end.min(b.end).max(start)
}

/// Those of `columns` that `transform` takes into `area`, or to within the margin of it.
pub(super) fn columns_in(area: Rect, transform: &AffineTransform, row: usize, columns: &Range<usize>) -> Range<usize> {
    let start = transform.apply(Coord { x: 0.0, y: row as f64 + 0.5 });
    let between = |low: f64, high: f64, across: f64, down: f64| {
        let margin = MARGIN * (across * across + down * down).sqrt();
        let (low, high) = (low - margin, high + margin);
        match across {
            0.0 if low <= 0.0 && high >= 0.0 => 0..SIDE,
            0.0 => 0..0,
            _ => pixels_between((low / across).min(high / across), (low / across).max(high / across)),
        }
    };
    let (min, max) = (area.min() - start, area.max() - start);
    let by_x = between(min.x, max.x, transform.a(), transform.b());
    shared(&shared(columns, &by_x), &between(min.y, max.y, transform.d(), transform.e()))
}

impl Span {
    /// Among all the pixels of the tile.
    pub(super) fn indexes(&self) -> Range<usize> {
        self.row * SIDE + self.columns.start..self.row * SIDE + self.columns.end
    }
}

impl Spans {
    pub(super) fn new(mask: &[Vec<(f64, f64)>], patches: &[Patch]) -> Self {
        let mut all = Self::default();
        let mut taken = vec![false; if patches.is_empty() { 0 } else { SIDE * SIDE }];
        let (mut edges, mut crossings) = (Vec::new(), Vec::new());
        for Patch { area, to_tile } in patches {
            let bounds = bounds_of(area.coords_iter().map(|corner| to_tile.apply(corner)));
            let Some((bounds, to_sheet)) = bounds.map(|it| padded(it, MARGIN)).zip(to_tile.inverse()) else { continue };
            let (top, bottom) = (bounds.min().y - MARGIN, bounds.max().y + MARGIN);
            let edge = |ends: &[(f64, f64)]| Line::new(to_tile.apply(ends[0].into()), to_tile.apply(ends[1].into()));
            let is_beside = |edge: &Line| edge.start.y.max(edge.end.y) >= top && edge.start.y.min(edge.end.y) <= bottom;
            edges.clear();
            edges.extend(mask.iter().flat_map(|ring| ring.windows(2)).map(edge).filter(is_beside));
            let widest = pixels_between(bounds.min().x, bounds.max().x);
            for row in pixels_between(bounds.min().y, bounds.max().y) {
                let in_patch = columns_in(*area, &to_sheet, row, &widest);
                for y in [row as f64 + 0.5 - MARGIN, row as f64 + 0.5 + MARGIN] {
                    let crossing = edges.iter().filter(|edge| (edge.start.y < y) != (edge.end.y < y));
                    crossings.clear();
                    crossings.extend(crossing.map(|edge| edge.start.x + (y - edge.start.y) * edge.dx() / edge.dy()));
                    crossings.sort_unstable_by(f64::total_cmp);
                    for inside in crossings.chunks_exact(2) {
                        let columns = shared(&in_patch, &pixels_between(inside[0] - MARGIN, inside[1] + MARGIN));
                        all.add(Span { row, columns, patch: all.to_sheet.len() }, &mut taken);
                    }
                }
            }
            all.to_sheet.push(to_sheet);
        }
        all
    }

    /// Those of its pixels that are not `taken` yet.
    fn add(&mut self, span: Span, taken: &mut [bool]) {
        let (taken, mut start) = (&mut taken[span.indexes()], span.columns.start);
        for run in taken.chunk_by(PartialEq::eq) {
            self.spans.extend((!run[0]).then(|| Span { columns: start..start + run.len(), ..span }));
            start += run.len();
        }
        taken.fill(true);
    }

    pub(crate) fn pixel_count(&self) -> usize {
        self.spans.iter().map(|span| span.columns.len()).sum()
    }
}
