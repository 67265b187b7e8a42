//! Graphs in an Oxigraph store in memory, which is filled once and then only read.

use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::iter;
use std::sync::{Arc, Mutex, PoisonError};

use geo::Rect;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{self, GraphName, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, Term, TripleRef};
use oxigraph::store::{StorageError, Store};
use placegraph_jsonld::vocab::AS_WKT;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graphs, Node, Pattern, Quads, Snapshot, Vocabulary, distinct, indexed_bounds, quad, stop};

/// A look-up that skips this many repeats has its answer kept for the rest of the query, if it has few triples.
const REPEATS_WORTH_REMEMBERING: usize = 16;
const FEW_TRIPLES: usize = 64;
const REMEMBERED_ANSWERS: usize = 256;

/// The subject and the object of a triple, and the graphs that have it.
type Index = RTree<GeomWithData<Rectangle<[f64; 2]>, ((Node, Node), Vec<Option<Node>>)>>;

pub struct MemoryGraphs {
    store: Store,
    /// For each property that has been searched by area.
    indexes: Mutex<FxHashMap<Node, Arc<Index>>>,
    vocabulary: Vocabulary,
}

/// A document's graph, ready to cross from the thread that read it to the one that keeps it.
pub struct NamedGraph {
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
    pub fn new() -> io::Result<Self> {
        Ok(Self { store: Store::new()?, indexes: Mutex::default(), vocabulary: Vocabulary::default() })
    }

    pub fn add(&mut self, NamedGraph { name, triples }: &NamedGraph) -> io::Result<()> {
        let note = |terms: &mut FxHashSet<String>, term: &NamedNode| {
            if terms.len() < Vocabulary::MAX_TERMS && !terms.contains(term.as_str()) {
                terms.insert(term.as_str().to_owned());
            }
        };
        for triple in triples {
            note(&mut self.vocabulary.properties, &triple.predicate);
            if let Term::NamedNode(class) = &triple.object
                && triple.predicate == rdf::TYPE
            {
                note(&mut self.vocabulary.classes, class);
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

    fn index(&self, property: &Node) -> Option<Arc<Index>> {
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(index) = indexes.get(property) {
            return Some(index.clone());
        }
        let mut triples: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for quad in self.quads([None, Some(property), None], None) {
            triples.entry((quad.subject, quad.object)).or_insert_with(|| Vec::with_capacity(1)).push(quad.graph_name);
        }
        let entry = |entry: ((Node, Node), _)| {
            Some(GeomWithData::new(envelope(&indexed_bounds(entry.0.1.as_term()?)).into(), entry))
        };
        let index = RTree::bulk_load(triples.into_iter().filter_map(entry).collect());
        // A query may name any number of properties that nothing has.
        (index.size() > 0).then(|| indexes.entry(property.clone()).or_insert(Arc::new(index)).clone())
    }

    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'static> {
        let (subject, predicate) = (pattern[0].map(as_resource), pattern[1].map(Node::as_iri));
        let graph = graph.map(as_resource);
        if subject == Some(None) || predicate == Some(None) || graph == Some(None) {
            return Box::new(iter::empty());
        }
        let (object, graph) = (pattern[2].and_then(Node::as_term).map(Term::as_ref), graph.flatten().map(Into::into));
        let known = pattern.map(Option::<&Node>::cloned);
        Box::new(self.store.quads_for_pattern(subject.flatten(), predicate.flatten(), object, graph).map(
            move |found| {
                let model::Quad { subject, predicate, object, graph_name } = read(found);
                let share = |at: usize, found: Term| known[at].clone().unwrap_or_else(|| Node::of(found));
                let graph = if let GraphName::NamedNode(name) = graph_name { Some(Node::of(name)) } else { None };
                quad([share(0, subject.into()), share(1, predicate.into()), share(2, object)], graph)
            },
        ))
    }
}

impl Graphs for MemoryGraphs {
    fn snapshot(&self) -> io::Result<Box<dyn Snapshot + '_>> {
        Ok(Box::new(MemorySnapshot { graphs: self, remembered: RefCell::default() }))
    }

    fn vocabulary(&self) -> io::Result<Vocabulary> {
        Ok(self.vocabulary.clone())
    }
}

/// The triples that match each pattern.
type Answers = FxHashMap<[Option<Node>; 3], Vec<[Node; 3]>>;

struct MemorySnapshot<'a> {
    graphs: &'a MemoryGraphs,
    /// Every Manifest of a library repeats the library's description. Without this, joining n Manifests to their
    /// provider's label would read n copies n times.
    remembered: RefCell<Answers>,
}

impl Snapshot for MemorySnapshot<'_> {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        self.graphs.quads(pattern, graph)
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        let once_each = |quads| distinct(quads, |triple| self.quads(triple, None).next()?.graph_name);
        // Such a scan may be of everything, and a LIMIT may want very little of it.
        if pattern[0].is_none() {
            return once_each(self.quads(pattern, None));
        }
        let key = pattern.map(Option::<&Node>::cloned);
        let mut triples = self.remembered.borrow().get(&key).cloned().unwrap_or_default();
        if triples.is_empty() {
            let mut repeats = 0;
            for found in self.quads(pattern, None) {
                match [found.subject, found.predicate, found.object] {
                    triple if triples.contains(&triple) => repeats += 1,
                    _ if triples.len() == FEW_TRIPLES => return once_each(self.quads(pattern, None)),
                    triple => triples.push(triple),
                }
            }
            if repeats >= REPEATS_WORTH_REMEMBERING {
                let mut remembered = self.remembered.borrow_mut();
                if remembered.len() == REMEMBERED_ANSWERS {
                    remembered.clear();
                }
                remembered.insert(key, triples.clone());
            }
        }
        Box::new(triples.into_iter().map(|triple| quad(triple, None)))
    }

    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_> {
        let (index, boxes) = (self.graphs.index(predicate), boxes.iter().map(envelope).collect::<Vec<_>>());
        let mut found = Vec::new();
        for (at, area) in boxes.iter().enumerate() {
            let entries = index.iter().flat_map(|index| index.locate_in_envelope_intersecting(*area));
            let entries = entries.filter(|entry| !boxes[..at].iter().any(|other| other.intersects(&entry.envelope())));
            for ((subject, object), graphs) in entries.take(limit).map(|entry| &entry.data) {
                found.extend(graphs.iter().map(|graph| (subject.clone(), object.clone(), graph.clone())));
            }
        }
        let predicate = predicate.clone();
        Box::new(
            found.into_iter().map(move |(subject, object, graph)| quad([subject, predicate.clone(), object], graph)),
        )
    }

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_> {
        Box::new(self.graphs.store.named_graphs().map(|name| Node::of(read(name))))
    }

    fn has_graph(&self, name: &Node) -> bool {
        as_resource(name).is_some_and(|name| read(self.graphs.store.contains_named_graph(name)))
    }
}

fn read<T>(outcome: Result<T, StorageError>) -> T {
    outcome.unwrap_or_else(|error| stop(ErrorKind::Other, error))
}

fn envelope(bounds: &Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(bounds.min().into(), bounds.max().into())
}

fn as_resource(node: &Node) -> Option<NamedOrBlankNodeRef<'_>> {
    match node.as_term()? {
        Term::BlankNode(node) => Some(node.into()),
        _ => node.as_iri().map(Into::into),
    }
}

#[cfg(test)]
impl MemoryGraphs {
    /// Of (graph name, Turtle) documents, in which `:` is `http://example.org/`.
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
