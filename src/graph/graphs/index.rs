//! An R-tree of the triples that have one property, such as `geo:asWKT`.

use std::sync::Arc;

use geo::Rect;
use oxigraph::model::{GraphName, Quad, Term};
use rstar::{AABB, Envelope, RTree, RTreeObject, SelectionFunction};

use crate::geometry::{self, Prepared};
use crate::graph::view::Node;

type Bounds = AABB<[f64; 2]>;

/// Where a value is filed if it is empty or is no geometry: east of every coordinate that can be read.
const NOWHERE: [f64; 2] = [1e10, 0.0];

/// A triple of one document.
#[derive(Clone)]
pub(in crate::graph) struct Entry {
    pub subject: Node,
    pub value: Node,
    pub graph: Arc<GraphName>,
    bounds: Bounds,
}

impl From<Quad> for Entry {
    fn from(quad: Quad) -> Self {
        let bounds = match &quad.object {
            Term::Literal(literal) => geometry::read(literal).and_then(|geometry| Prepared::new(geometry).bounds),
            _ => None,
        };
        let entry = Self::unmeasured(quad);
        Self { bounds: bounds.as_ref().map_or(entry.bounds, envelope), ..entry }
    }
}

impl Entry {
    /// For a triple that is not going into an index.
    pub fn unmeasured(quad: Quad) -> Self {
        Self {
            subject: Arc::new(quad.subject.into()),
            value: Arc::new(quad.object),
            graph: Arc::new(quad.graph_name),
            bounds: AABB::from_point(NOWHERE),
        }
    }
}

impl RTreeObject for Entry {
    type Envelope = Bounds;

    fn envelope(&self) -> Bounds {
        self.bounds
    }
}

fn envelope(rect: &Rect) -> Bounds {
    AABB::from_corners(rect.min().into(), rect.max().into())
}

pub(in crate::graph) struct Index(RTree<Entry>);

impl Index {
    pub fn new(entries: Vec<Entry>) -> Self {
        Self(RTree::bulk_load(entries))
    }

    /// `old` must be all the entries of the graphs that it touches.
    pub fn replace(&mut self, mut old: Vec<Entry>, new: Vec<Entry>) {
        // A gazetteer may put thousands of things at one point, and one pass removes them all.
        let corners = |entry: &Entry| [entry.bounds.lower(), entry.bounds.upper()].map(|xy| xy.map(f64::to_bits));
        old.sort_by_key(corners);
        old.dedup_by(|a, b| a.bounds == b.bounds && a.graph == b.graph);
        for entry in &old {
            self.0.drain_with_selection_function(SameGraphAndBounds(entry)).for_each(drop);
        }
        new.into_iter().for_each(|entry| self.0.insert(entry));
    }

    /// The entries whose bounds meet any of the boxes, once each.
    pub fn search<'a>(&'a self, boxes: &'a [Rect]) -> impl Iterator<Item = &'a Entry> {
        boxes.iter().enumerate().flat_map(move |(position, rect)| {
            let is_new = move |entry: &&Entry| !boxes[..position].iter().any(|b| envelope(b).intersects(&entry.bounds));
            self.0.locate_in_envelope_intersecting(&envelope(rect)).filter(is_new)
        })
    }
}

struct SameGraphAndBounds<'a>(&'a Entry);

impl SelectionFunction<Entry> for SameGraphAndBounds<'_> {
    fn should_unpack_parent(&self, bounds: &Bounds) -> bool {
        bounds.contains_envelope(&self.0.bounds)
    }

    fn should_unpack_leaf(&self, leaf: &Entry) -> bool {
        leaf.bounds == self.0.bounds && leaf.graph == self.0.graph
    }
}
