//! An R-tree of the values of one property.

use geo::Rect;
use oxigraph::model::Term;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};

use super::dictionary::TermNumber;
use crate::graph::indexed_bounds;

/// Values, each filed under its [`indexed_bounds`].
pub(super) struct AreaIndex(RTree<GeomWithData<Rectangle<[f64; 2]>, TermNumber>>);

impl AreaIndex {
    pub(super) fn new<'a>(values: impl Iterator<Item = (TermNumber, &'a Term)>) -> Self {
        let entries = values.map(|(number, value)| GeomWithData::new(envelope(&indexed_bounds(value)).into(), number));
        Self(RTree::bulk_load(entries.collect()))
    }

    /// The values whose bounds meet any of `boxes`, once each, and at most `limit` for each box.
    pub(super) fn search(&self, boxes: &[Rect], limit: usize) -> Vec<TermNumber> {
        let boxes: Vec<_> = boxes.iter().map(envelope).collect();
        let mut found = Vec::new();
        for (position, area) in boxes.iter().enumerate() {
            // An entry that meets several boxes is taken only for the first.
            let earlier_boxes = &boxes[..position];
            let entries = self
                .0
                .locate_in_envelope_intersecting(*area)
                .filter(|entry| !earlier_boxes.iter().any(|earlier| earlier.intersects(&entry.envelope())));
            found.extend(entries.take(limit).map(|entry| entry.data));
        }
        found
    }
}

fn envelope(bounds: &Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(bounds.min().into(), bounds.max().into())
}
