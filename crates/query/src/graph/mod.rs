//! The quads that a query reads: one named graph for each document, and a spatial index over their geometries.
//!
//! The quads are either in memory ([`MemoryGraphs`]) or in a store's tables. Both are [`Graphs`], of which each query
//! takes a [`Snapshot`]. The engine makes a SPARQL dataset of the snapshot, with or without RDFS inference. A
//! [`Lookup`] reads a snapshot without SPARQL.

mod inference;
mod lookup;
mod memory;
mod order;
mod view;
mod words;

use std::io;
use std::sync::Arc;

use geo::Rect;
pub(crate) use inference::Inferred;
pub use lookup::Lookup;
pub use memory::{MemoryGraphs, NamedGraph};
pub use order::QuadOrder;
use oxigraph::model::{Term, TermRef};
use placegraph_geometry as geometry;
use rustc_hash::FxHashSet;
use spareval::ExpressionTerm;
pub(crate) use view::{DefaultGraph, GraphChoice, View};
pub use words::{WordSearch, searched_text};

/// Where the index files a value that is empty or is no geometry: east of every coordinate that can be read.
pub const NOWHERE: [f64; 2] = [1e10, 0.0];

/// How many triples a scan remembers in order to skip their repeats.
const REMEMBERED_TRIPLES: usize = 1024;

/// An RDF term, in the one form that a snapshot gives it, so that equal terms are equal nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The term's number in the snapshot's dictionary.
    Number(i64),
    /// The term itself, if the dictionary lacks it.
    Term(Arc<Term>),
}

impl Node {
    /// A node that holds `term` itself. To match the quads of a snapshot, get the node from [`Snapshot::node`] instead.
    pub fn of(term: impl Into<Term>) -> Self {
        Self::Term(Arc::new(term.into()))
    }

    pub(crate) fn as_term(&self) -> Option<&Term> {
        match self {
            Self::Term(term) => Some(term),
            Self::Number(_) => None,
        }
    }

    /// The node's number, unless the dictionary lacks its term, so that no quad has it.
    pub fn number(&self) -> Option<i64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Term(_) => None,
        }
    }
}

/// A triple of nodes, and the name of its graph unless that is the default graph.
pub type Quad = spareval::InternalQuad<Node>;
/// A scan: the quads that match something, read as they are wanted.
pub type Quads<'a> = Box<dyn Iterator<Item = Quad> + 'a>;

/// The subject, predicate and object to match, with `None` where anything matches.
pub type Pattern<'a> = [Option<&'a Node>; 3];

/// A [`Pattern`] that owns its nodes, for a scan that outlives its caller's.
type OwnedPattern = [Option<Node>; 3];

/// The properties and classes that the graphs use.
#[derive(Clone, Default)]
pub struct Vocabulary {
    /// The IRIs of predicates.
    pub properties: FxHashSet<String>,
    /// The IRIs that are objects of `rdf:type`.
    pub classes: FxHashSet<String>,
}

impl Vocabulary {
    /// The most properties that are listed, and the most classes. A reference layer may have any number of keys.
    pub const MAX_TERMS: usize = 5000;
}

/// What a snapshot can tell the planner of a pattern's matches, without reading them all.
#[derive(Default)]
pub struct Survey {
    /// About how many quads match.
    pub count: usize,
    /// A few of those quads, from all parts of the scan.
    pub examples: Vec<Quad>,
}

/// A collection of named graphs that many threads can query at once.
pub trait Graphs: Send + Sync {
    /// The graphs as they are now. Later changes are not seen through the snapshot.
    fn snapshot(&self) -> io::Result<Box<dyn Snapshot + '_>>;

    /// The properties and classes that are in use, found without reading every quad.
    fn vocabulary(&self) -> io::Result<Vocabulary>;
}

/// One state of the graphs. No scan holds more than a bounded part of what it gives.
///
/// A failure to read ends the query by [`stop`](crate::stop::stop), since a `FILTER` would swallow an error and give a
/// wrong answer.
pub trait Snapshot {
    /// The matches in the graph that is named, or in each graph if none is named.
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_>;

    /// The matches in the union of all graphs, once each and without a graph's name.
    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_>;

    /// Surveys the matches in all graphs of a pattern that has no subject, with up to so many `examples`.
    ///
    /// A snapshot gives `None` if it would have to read the matches. The planner then reads as many as it needs.
    fn survey(&self, _pattern: Pattern<'_>, _examples: usize) -> Option<Survey> {
        None
    }

    /// The time that a scan takes apart from giving its matches, in units of the evaluator's time for one row. The
    /// planner weighs this to choose between looking a pattern up for each row, and reading all its matches once.
    fn look_up_cost(&self, _pattern: Pattern<'_>, _graph: Option<&Node>) -> f64 {
        1.0
    }

    /// Searches the index of words for the quads of `predicate` whose object's [`searched_text`] meets `search`.
    ///
    /// The scan may give other quads of `predicate` too. The copies of one triple in different graphs come one after
    /// another. The result is `None` if the index is of no help, as it may be for very short words.
    fn worded(&self, _predicate: &Node, _search: &WordSearch) -> Option<Quads<'_>> {
        None
    }

    /// Searches the spatial index for the quads of `predicate` whose object's bounds meet any of `boxes`.
    ///
    /// The scan may give other quads of `predicate` too, and may end after `limit` objects. The copies of one triple in
    /// different graphs come one after another.
    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_>;

    /// The name of each graph, even of an empty one.
    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_>;

    /// Whether there is a graph of this name.
    fn has_graph(&self, name: &Node) -> bool;

    /// The node by which this snapshot knows `term`, which must be in its [`normal_form`].
    fn node(&self, term: Term) -> Node;

    /// The term that a [`Node::Number`] stands for.
    fn term(&self, number: i64) -> Arc<Term>;
}

/// The spelling in which Oxigraph's evaluator gives a number or a date back, such as `9.938` for `9.938E0`. Graphs keep
/// their terms in that spelling, or they would not join with the values that a query computes.
pub fn normal_form(term: Term) -> Term {
    ExpressionTerm::from(term).into()
}

/// The term that `node` stands for in `snapshot`.
fn term_of(snapshot: &dyn Snapshot, node: &Node) -> Arc<Term> {
    match node {
        Node::Term(term) => term.clone(),
        Node::Number(number) => snapshot.term(*number),
    }
}

/// Whether a value may have bounds, by its datatype alone.
pub fn is_geometry(value: TermRef<'_>) -> bool {
    matches!(value, TermRef::Literal(literal) if literal.datatype().as_str().starts_with("http://www.opengis.net/"))
}

/// The box under which the index files a value.
pub fn indexed_bounds(value: &Term) -> Rect {
    if let Term::Literal(literal) = value
        && let Some(geometry) = geometry::read(literal)
        && let Some(bounds) = geometry::Prepared::new(geometry).bounds
    {
        return bounds;
    }
    Rect::new(NOWHERE, NOWHERE)
}

/// One copy of each triple of `quads`, without its graph's name.
///
/// Only [`REMEMBERED_TRIPLES`] are remembered. Of any later triple, the copy that is kept is the one in the graph that
/// `first_graph` names for it.
fn distinct_triples<'a>(quads: Quads<'a>, first_graph: impl Fn(Pattern<'_>) -> Option<Node> + 'a) -> Quads<'a> {
    let mut seen = FxHashSet::default();
    Box::new(quads.filter_map(move |Quad { subject, predicate, object, graph_name }| {
        let triple = [subject, predicate, object];
        let is_kept = if seen.len() < REMEMBERED_TRIPLES {
            seen.insert(triple.clone())
        } else {
            !seen.contains(&triple) && first_graph(exact_pattern(&triple)) == graph_name
        };
        is_kept.then(|| quad(triple, None))
    }))
}

/// Follows a scan of [`Snapshot::located`], to tell the first copy of each triple from the copies that come after it.
#[derive(Default)]
struct AdjacentCopies {
    /// The subject and object of the last quad. The predicate is the same throughout the scan.
    last: Option<[Node; 2]>,
}

impl AdjacentCopies {
    fn is_first(&mut self, quad: &Quad) -> bool {
        let is_copy =
            self.last.as_ref().is_some_and(|[subject, object]| *subject == quad.subject && *object == quad.object);
        if !is_copy {
            self.last = Some([quad.subject.clone(), quad.object.clone()]);
        }
        !is_copy
    }
}

/// The pattern that matches `triple` alone.
fn exact_pattern(triple: &[Node; 3]) -> Pattern<'_> {
    triple.each_ref().map(Some)
}

fn owned_pattern(pattern: Pattern<'_>) -> OwnedPattern {
    pattern.map(Option::<&Node>::cloned)
}

fn borrowed_pattern(pattern: &OwnedPattern) -> Pattern<'_> {
    pattern.each_ref().map(Option::as_ref)
}

/// Makes a quad of a triple and the name of its graph.
pub fn quad([subject, predicate, object]: [Node; 3], graph_name: Option<Node>) -> Quad {
    Quad { subject, predicate, object, graph_name }
}
