//! Graphs in an Oxigraph store in memory, which is filled once and then only read.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};
use std::{io, iter};

use geo::Rect;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{self, GraphName, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, Term, TripleRef};
use oxigraph::store::{StorageError, Store};
use placegraph_jsonld::vocab::AS_WKT;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Graphs, Node, OwnedPattern, Pattern, Quads, Snapshot, Vocabulary, distinct_triples, indexed_bounds, owned_pattern,
    quad,
};
use crate::stop::{StopReason, stop};

/// A look-up that skips this many repeats has its answer kept for the rest of the query, if it has few triples.
const REPEATS_WORTH_REMEMBERING: usize = 16;
/// The most triples that an answer may have, and still be kept.
const FEW_TRIPLES: usize = 64;
/// The most answers that a query keeps. When there are this many, all are forgotten.
const REMEMBERED_ANSWERS: usize = 256;

/// The triples of one property, filed under the bounds of their objects.
type SpatialIndex = RTree<GeomWithData<Rectangle<[f64; 2]>, IndexedTriple>>;

struct IndexedTriple {
    subject: Node,
    object: Node,
    /// The name of each graph that has the triple.
    graphs: Vec<Option<Node>>,
}

/// Named graphs that are held in memory.
pub struct MemoryGraphs {
    store: Store,
    /// An index for each property that has been searched by area.
    indexes: Mutex<FxHashMap<Node, Arc<SpatialIndex>>>,
    vocabulary: Vocabulary,
}

/// A document's graph, ready to cross from the thread that read it to the one that keeps it.
pub struct NamedGraph {
    /// The name by which a query's `GRAPH` and `FROM` know the graph.
    pub name: NamedNode,
    triples: Vec<model::Triple>,
}

impl NamedGraph {
    /// Takes all of `quads`, whatever graph each one names.
    pub fn new(name: NamedNodeRef<'_>, quads: &[QuadRef<'_>]) -> Self {
        Self { name: name.into(), triples: quads.iter().map(|&quad| TripleRef::from(quad).into_owned()).collect() }
    }
}

impl MemoryGraphs {
    /// An empty collection of graphs.
    pub fn new() -> io::Result<Self> {
        Ok(Self { store: Store::new()?, indexes: Mutex::default(), vocabulary: Vocabulary::default() })
    }

    /// Adds a graph. Add every graph before the first query: a spatial index that has been built is not updated.
    pub fn add(&mut self, NamedGraph { name, triples }: &NamedGraph) -> io::Result<()> {
        for triple in triples {
            note_term(&mut self.vocabulary.properties, &triple.predicate);
            if let Term::NamedNode(class) = &triple.object
                && triple.predicate == rdf::TYPE
            {
                note_term(&mut self.vocabulary.classes, class);
            }
        }
        let mut transaction = self.store.start_transaction()?;
        transaction.insert_named_graph(name);
        transaction.extend(triples.iter().map(|triple| triple.as_ref().in_graph(name)));
        Ok(transaction.commit()?)
    }

    /// Builds the index of places now, rather than when a query first needs it.
    pub fn prepare_index(&self) {
        self.index(&Node::of(AS_WKT));
    }

    /// The spatial index of `property`, which is built on first use. A property that no triple has gets none.
    fn index(&self, property: &Node) -> Option<Arc<SpatialIndex>> {
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(index) = indexes.get(property) {
            return Some(index.clone());
        }
        let index = self.build_index(property);
        // Keep no empty index, since a query may name any number of properties that nothing has.
        if index.size() == 0 {
            return None;
        }
        let index = Arc::new(index);
        indexes.insert(property.clone(), index.clone());
        Some(index)
    }

    fn build_index(&self, property: &Node) -> SpatialIndex {
        let mut graphs_by_triple: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for quad in self.quads([None, Some(property), None], None) {
            let graphs = graphs_by_triple.entry((quad.subject, quad.object)).or_insert_with(|| Vec::with_capacity(1));
            graphs.push(quad.graph_name);
        }
        let entries = graphs_by_triple.into_iter().filter_map(|((subject, object), graphs)| {
            let bounds = envelope(&indexed_bounds(object.as_term()?));
            Some(GeomWithData::new(bounds.into(), IndexedTriple { subject, object, graphs }))
        });
        RTree::bulk_load(entries.collect())
    }

    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'static> {
        let [subject, predicate, object] = pattern;
        let subject = subject.map(as_resource);
        let predicate = predicate.map(Node::as_iri);
        let object = object.and_then(Node::as_term).map(Term::as_ref);
        let graph = graph.map(as_resource);
        // Nothing matches a term that cannot stand in its position, such as a literal for a subject.
        if subject == Some(None) || predicate == Some(None) || graph == Some(None) {
            return Box::new(iter::empty());
        }
        let graph = graph.flatten().map(Into::into);
        let matches = self.store.quads_for_pattern(subject.flatten(), predicate.flatten(), object, graph);
        let given = owned_pattern(pattern);
        Box::new(matches.map(move |found| to_nodes(or_stop(found), &given)))
    }
}

/// Adds `term` to one set of a [`Vocabulary`], unless the set is full.
fn note_term(terms: &mut FxHashSet<String>, term: &NamedNode) {
    if terms.len() < Vocabulary::MAX_TERMS && !terms.contains(term.as_str()) {
        terms.insert(term.as_str().to_owned());
    }
}

/// Converts a match of the pattern `given`. The pattern's own nodes are shared, which saves allocating them again.
fn to_nodes(found: model::Quad, given: &OwnedPattern) -> super::Quad {
    let [subject, predicate, object] = given;
    let triple = [
        subject.clone().unwrap_or_else(|| Node::of(found.subject)),
        predicate.clone().unwrap_or_else(|| Node::of(found.predicate)),
        object.clone().unwrap_or_else(|| Node::of(found.object)),
    ];
    let graph = match found.graph_name {
        GraphName::NamedNode(name) => Some(Node::of(name)),
        _ => None,
    };
    quad(triple, graph)
}

impl Graphs for MemoryGraphs {
    fn snapshot(&self) -> io::Result<Box<dyn Snapshot + '_>> {
        Ok(Box::new(MemorySnapshot { graphs: self, remembered: RefCell::default() }))
    }

    fn vocabulary(&self) -> io::Result<Vocabulary> {
        Ok(self.vocabulary.clone())
    }
}

struct MemorySnapshot<'a> {
    graphs: &'a MemoryGraphs,
    /// The triples that match some patterns whose matches are repeated in many graphs.
    ///
    /// Every Manifest of a library repeats the library's description. Without this, joining n Manifests to their
    /// provider's label would read n copies n times.
    remembered: RefCell<FxHashMap<OwnedPattern, Vec<[Node; 3]>>>,
}

impl MemorySnapshot<'_> {
    /// The triples that match `pattern`, once each, unless there are more than [`FEW_TRIPLES`].
    fn few_triples(&self, pattern: Pattern<'_>) -> Option<Vec<[Node; 3]>> {
        let key = owned_pattern(pattern);
        if let Some(triples) = self.remembered.borrow().get(&key) {
            return Some(triples.clone());
        }
        let mut triples = Vec::new();
        let mut repeats = 0;
        for found in self.quads(pattern, None) {
            let triple = [found.subject, found.predicate, found.object];
            if triples.contains(&triple) {
                repeats += 1;
            } else if triples.len() == FEW_TRIPLES {
                return None;
            } else {
                triples.push(triple);
            }
        }
        if repeats >= REPEATS_WORTH_REMEMBERING {
            let mut remembered = self.remembered.borrow_mut();
            if remembered.len() == REMEMBERED_ANSWERS {
                remembered.clear();
            }
            remembered.insert(key, triples.clone());
        }
        Some(triples)
    }
}

impl Snapshot for MemorySnapshot<'_> {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        self.graphs.quads(pattern, graph)
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        // A scan without a subject is never read ahead: it may be of everything, and a LIMIT may want very little of
        // it.
        let [subject, ..] = pattern;
        if subject.is_some()
            && let Some(triples) = self.few_triples(pattern)
        {
            return Box::new(triples.into_iter().map(|triple| quad(triple, None)));
        }
        distinct_triples(self.quads(pattern, None), |triple| self.quads(triple, None).next()?.graph_name)
    }

    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_> {
        let Some(index) = self.graphs.index(predicate) else { return Box::new(iter::empty()) };
        let boxes: Vec<_> = boxes.iter().map(envelope).collect();
        let mut found = Vec::new();
        for (position, area) in boxes.iter().enumerate() {
            // An entry that meets several boxes is taken only for the first.
            let earlier_boxes = &boxes[..position];
            let entries = index
                .locate_in_envelope_intersecting(*area)
                .filter(|entry| !earlier_boxes.iter().any(|earlier| earlier.intersects(&entry.envelope())));
            for entry in entries.take(limit) {
                let IndexedTriple { subject, object, graphs } = &entry.data;
                found.extend(graphs.iter().map(|graph| (subject.clone(), object.clone(), graph.clone())));
            }
        }
        let predicate = predicate.clone();
        Box::new(
            found.into_iter().map(move |(subject, object, graph)| quad([subject, predicate.clone(), object], graph)),
        )
    }

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_> {
        Box::new(self.graphs.store.named_graphs().map(|name| Node::of(or_stop(name))))
    }

    fn has_graph(&self, name: &Node) -> bool {
        as_resource(name).is_some_and(|name| or_stop(self.graphs.store.contains_named_graph(name)))
    }
}

fn or_stop<T>(outcome: Result<T, StorageError>) -> T {
    outcome.unwrap_or_else(|error| stop(StopReason::MemoryGraphs(error)))
}

fn envelope(bounds: &Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(bounds.min().into(), bounds.max().into())
}

/// The node as a subject or as a graph's name, which a literal cannot be.
fn as_resource(node: &Node) -> Option<NamedOrBlankNodeRef<'_>> {
    match node.as_term()? {
        Term::BlankNode(node) => Some(node.into()),
        _ => node.as_iri().map(Into::into),
    }
}

#[cfg(test)]
impl MemoryGraphs {
    /// Loads (graph name, Turtle) documents, in which `:` is `http://example.org/`.
    pub(crate) fn from_turtle(documents: &[(&str, &str)]) -> Self {
        let mut graphs = Self::new().unwrap();
        for (name, turtle) in documents {
            let prefixes = "@prefix : <http://example.org/> . @prefix geo: <http://www.opengis.net/ont/geosparql#> .";
            let turtle = format!("{prefixes} {turtle}");
            let quads = oxigraph::io::RdfParser::from_format(oxigraph::io::RdfFormat::Turtle).for_slice(&turtle);
            let name = NamedNode::new(format!("http://example.org/{name}")).unwrap();
            graphs.add(&NamedGraph { name, triples: quads.map(|quad| quad.unwrap().into()).collect() }).unwrap();
        }
        graphs
    }
}
