//! The quads that a query reads: one named graph for each document, and a spatial index over their geometries.
//!
//! They are either in memory ([`MemoryGraphs`]) or in a store's tables. A [`View`] makes a SPARQL dataset of either.

mod inference;
mod lookup;
mod memory;
mod view;

use std::sync::Arc;
use std::{io, panic};

use geo::Rect;
pub use inference::Inferred;
pub use lookup::Lookup;
pub use memory::{MemoryGraphs, NamedGraph};
use oxigraph::model::{NamedNodeRef, Term, TermRef};
use placegraph_geometry as geometry;
use rustc_hash::FxHashSet;
pub use view::{DefaultGraph, View};

/// Where the index files a value that is empty or is no geometry: east of every coordinate that can be read.
pub const NOWHERE: [f64; 2] = [1e10, 0.0];

/// How many triples a scan remembers in order to skip their repeats.
const REMEMBERED_TRIPLES: usize = 1024;

/// A term, in the one form that a snapshot gives it, so that equal terms are equal nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// Its number in a store's dictionary.
    Number(i64),
    Term(Arc<Term>),
}

impl Node {
    pub fn of(term: impl Into<Term>) -> Self {
        Self::Term(Arc::new(term.into()))
    }

    pub(crate) fn as_term(&self) -> Option<&Term> {
        match self {
            Self::Term(term) => Some(term),
            Self::Number(_) => None,
        }
    }

    pub(crate) fn as_iri(&self) -> Option<NamedNodeRef<'_>> {
        match self.as_term()? {
            Term::NamedNode(iri) => Some(iri.as_ref()),
            _ => None,
        }
    }
}

pub type Quad = spareval::InternalQuad<Node>;
pub type Quads<'a> = Box<dyn Iterator<Item = Quad> + 'a>;

/// Subject, predicate and object, where they are known.
pub type Pattern<'a> = [Option<&'a Node>; 3];

/// The IRIs of the properties and classes that the graphs use.
#[derive(Clone, Default)]
pub struct Vocabulary {
    pub properties: FxHashSet<String>,
    pub classes: FxHashSet<String>,
}

impl Vocabulary {
    /// Of each kind. A reference layer may have any number of keys.
    pub const MAX_TERMS: usize = 5000;
}

pub trait Graphs: Send + Sync {
    fn snapshot(&self) -> io::Result<Box<dyn Snapshot + '_>>;

    /// Found without reading every quad.
    fn vocabulary(&self) -> io::Result<Vocabulary>;
}

/// One state of the graphs. No scan holds more than a bounded part of what it gives.
///
/// A failure to read ends the query by [`stop`], since a `FILTER` would swallow an error and give a wrong answer.
pub trait Snapshot {
    /// The matches in one graph, or in each.
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_>;

    /// The matches in the union of all graphs, once each and without a graph's name.
    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_>;

    /// The quads of `predicate` whose object's bounds meet any of `boxes`, and perhaps others. Copies of a triple are
    /// neighbours. It may end after `limit` objects.
    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_>;

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_>;

    fn has_graph(&self, name: &Node) -> bool;

    /// `term` must be in Oxigraph's normal form.
    fn node(&self, term: Term) -> Node {
        Node::of(term)
    }

    /// Only a snapshot that numbers its terms is asked.
    fn term(&self, number: i64) -> Arc<Term> {
        unreachable!("no term has the number {number}")
    }
}

/// Leaves a query's evaluator from any depth, dropping all that it holds. Unlike a panic, this prints nothing.
pub fn stop(kind: io::ErrorKind, reason: impl ToString) -> ! {
    panic::resume_unwind(Box::new(io::Error::new(kind, reason.to_string())))
}

/// Whether a value may have bounds, by its datatype alone.
pub fn is_geometry(value: TermRef<'_>) -> bool {
    matches!(value, TermRef::Literal(literal) if literal.datatype().as_str().starts_with("http://www.opengis.net/"))
}

/// The box under which the index files a value.
pub fn indexed_bounds(value: &Term) -> Rect {
    let geometry = if let Term::Literal(literal) = value { geometry::read(literal) } else { None };
    geometry.and_then(|geometry| geometry::Prepared::new(geometry).bounds).unwrap_or(Rect::new(NOWHERE, NOWHERE))
}

/// One copy of each triple. Once too many have gone by to remember, `first_graph` says which copy to keep.
fn distinct<'a>(quads: Quads<'a>, first_graph: impl Fn(Pattern<'_>) -> Option<Node> + 'a) -> Quads<'a> {
    let mut seen = FxHashSet::default();
    Box::new(quads.filter_map(move |Quad { subject, predicate, object, graph_name }| {
        let triple = [subject, predicate, object];
        let is_kept = match seen.len() {
            ..REMEMBERED_TRIPLES => seen.insert(triple.clone()),
            _ => !seen.contains(&triple) && first_graph(triple.each_ref().map(Some)) == graph_name,
        };
        is_kept.then(|| quad(triple, None))
    }))
}

pub fn quad([subject, predicate, object]: [Node; 3], graph_name: Option<Node>) -> Quad {
    Quad { subject, predicate, object, graph_name }
}
