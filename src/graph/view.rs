//! The store as a SPARQL dataset whose default graph is a set.
//!
//! Oxigraph's own union yields a triple once for each graph that holds it, so a Manifest that two
//! Collections also describe would be three rows, and nine after a join.

use std::cell::RefCell;
use std::iter;
use std::sync::Arc;

use geo::Rect;
use oxigraph::model::{GraphName, GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, Quad, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use spareval::{CancellationToken, ExpressionTerm, InternalQuad, QueryableDataset};

use super::past::Past;
use super::{Store, StoreError};

/// How many repeats a look-up must skip before its answer is kept for the rest of the query.
const REPEATS_WORTH_REMEMBERING: usize = 16;
/// How many values of a property some chosen graphs must have before the index is asked about them.
const PLACES_WORTH_SEARCHING: usize = 16;

/// The evaluator copies terms for every row, so they are shared, with the spatial index too.
pub(super) type Node = Arc<Term>;
type Triple = [Node; 3];
type Pattern = [Option<Node>; 3];
type Matches<T> = Box<dyn Iterator<Item = Result<T, StoreError>>>;

/// Which named graphs are merged to make the default graph.
pub(crate) enum DefaultGraph {
    /// Every document.
    All,
    /// Those that a query names with `FROM`.
    Only(Vec<NamedNode>),
}

/// One query's unchanging view of the store.
pub(crate) struct View<'a> {
    graphs: Past<'a>,
    default: DefaultGraph,
    cancellation: CancellationToken,
    /// Every Manifest of a library repeats the library's description. Without this, joining n
    /// Manifests to their provider's label would read n copies n times.
    remembered: RefCell<FxHashMap<Pattern, Vec<Triple>>>,
}

impl<'a> View<'a> {
    pub(super) fn new(store: &'a Store, default: DefaultGraph, cancellation: CancellationToken) -> Self {
        Self { graphs: Past::new(store), default, cancellation, remembered: RefCell::default() }
    }

    /// The quads that match, in one graph or in all.
    fn scan(&self, pattern: &Pattern, graph: Option<GraphNameRef<'_>>) -> Matches<Quad> {
        let [subject, predicate, object] = pattern.each_ref().map(Option::as_deref);
        let (subject, predicate) = match (subject.map(as_resource), predicate.map(as_iri)) {
            (Some(None), _) | (_, Some(None)) => return Box::new(iter::empty()),
            (subject, predicate) => (subject.flatten(), predicate.flatten()),
        };
        let object = object.map(Term::as_ref);
        match self.graphs.quads(&|graphs| graphs.quads_for_pattern(subject, predicate, object, graph)) {
            Ok(quads) => self.until_cancelled(quads.map(|quad| quad.map_err(StoreError::from))),
            Err(error) => Box::new(iter::once(Err(error.into()))),
        }
    }

    /// The matches in each graph of the default graph, repeats included.
    fn scan_default(&self, pattern: &Pattern) -> Matches<Triple> {
        let quads = match &self.default {
            DefaultGraph::All => self.scan(pattern, None),
            DefaultGraph::Only(graphs) => {
                let scans: Vec<_> = graphs.iter().map(|graph| self.scan(pattern, Some(graph.into()))).collect();
                Box::new(scans.into_iter().flatten())
            }
        };
        let pattern = pattern.clone();
        Box::new(quads.map(move |quad| Ok(split(quad?, &pattern).0)))
    }

    /// The matches in the default graph, once each.
    fn default_triples(&self, pattern: Pattern) -> Matches<Triple> {
        if pattern[0].is_some() {
            return match self.about_subject(pattern) {
                Ok(triples) => Box::new(triples.into_iter().map(Ok)),
                Err(error) => Box::new(iter::once(Err(error))),
            };
        }
        // This may be the whole store, and a LIMIT may want very little of it.
        let mut seen = FxHashSet::default();
        Box::new(
            self.scan_default(&pattern)
                .filter(move |triple| triple.as_ref().map_or(true, |triple| seen.insert(triple.clone()))),
        )
    }

    /// The distinct matches of a pattern whose subject is known: the inner loop of most joins.
    fn about_subject(&self, pattern: Pattern) -> Result<Vec<Triple>, StoreError> {
        if let Some(triples) = self.remembered.borrow().get(&pattern) {
            return Ok(triples.clone());
        }
        let mut triples = self.scan_default(&pattern).collect::<Result<Vec<_>, _>>()?;
        let scanned = triples.len();
        if scanned > 1 {
            let mut seen = FxHashSet::default();
            triples.retain(|triple| seen.insert(triple.clone()));
        }
        if scanned - triples.len() >= REPEATS_WORTH_REMEMBERING {
            self.remembered.borrow_mut().insert(pattern, triples.clone());
        }
        Ok(triples)
    }

    fn named_quads(&self, pattern: Pattern, graph: Option<&Node>) -> Matches<InternalQuad<Node>> {
        let graph = match graph.map(|graph| as_resource(graph)) {
            Some(None) => return Box::new(iter::empty()),
            graph => graph.flatten().map(GraphNameRef::from),
        };
        Box::new(self.scan(&pattern, graph).map(move |quad| {
            let (triple, graph) = split(quad?, &pattern);
            Ok(in_graph(triple, graph_node(graph)))
        }))
    }

    /// The matches in one named graph, in the default graph (`Some(None)`), or in each named graph (`None`).
    pub(crate) fn quads(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph: Option<Option<&Node>>,
    ) -> Matches<InternalQuad<Node>> {
        let pattern = [subject.cloned(), predicate.cloned(), object.cloned()];
        match graph {
            Some(None) => Box::new(self.default_triples(pattern).map(|triple| Ok(in_graph(triple?, None)))),
            named => self.named_quads(pattern, named.flatten()),
        }
    }

    /// Of the [`Self::quads`] with `predicate`, those whose object's bounds meet any of `boxes`, and perhaps others.
    /// An object that has no bounds counts as lying 10¹⁰ degrees east. It need give no more than `limit`.
    pub(crate) fn located(
        &self,
        predicate: &Node,
        boxes: &[Rect],
        graph: Option<Option<&Node>>,
        limit: usize,
    ) -> Matches<InternalQuad<Node>> {
        let all = || self.quads(None, Some(predicate), None, graph);
        // One document seldom has many places, though the area may.
        let is_chosen = matches!((graph, &self.default), (Some(Some(_)), _) | (Some(None), DefaultGraph::Only(_)));
        if is_chosen && all().nth(PLACES_WORTH_SEARCHING).is_none() {
            return all();
        }
        let Term::NamedNode(property) = &**predicate else { return all() };
        let named = graph.flatten().and_then(|name| as_resource(name)).map(|name| name.into_owned().into());
        let mut entries = match self.graphs.entries(property, boxes, named.as_ref(), limit) {
            Ok(Some(entries)) => entries,
            Ok(None) => return all(),
            Err(error) => return Box::new(iter::once(Err(error))),
        };
        let is_default = graph == Some(None);
        if is_default {
            if let DefaultGraph::Only(graphs) = &self.default {
                entries.retain(|entry| matches!(&*entry.graph, GraphName::NamedNode(name) if graphs.contains(name)));
            }
            let mut seen = FxHashSet::with_capacity_and_hasher(entries.len(), Default::default());
            entries.retain(|entry| seen.insert((entry.subject.clone(), entry.value.clone())));
        }
        let predicate = predicate.clone();
        self.until_cancelled(entries.into_iter().map(move |entry| {
            let graph = if is_default { None } else { graph_node((*entry.graph).clone()) };
            Ok(in_graph([entry.subject, predicate.clone(), entry.value], graph))
        }))
    }

    pub(crate) fn cancellation(&self) -> &CancellationToken {
        &self.cancellation
    }

    fn until_cancelled<T>(&self, items: impl Iterator<Item = Result<T, StoreError>> + 'static) -> Matches<T> {
        #[cfg(test)]
        let items = {
            let read = self.graphs.store.quads_read.clone();
            items.inspect(move |_| _ = read.fetch_add(1, std::sync::atomic::Ordering::Relaxed))
        };
        let (mut items, cancellation) = (Some(items), self.cancellation.clone());
        Box::new(iter::from_fn(move || {
            if cancellation.is_cancelled() {
                // Sorting and grouping read on past an error, so the scan has to end as well.
                return items.take().map(|_| Err(StoreError::Cancelled));
            }
            items.as_mut()?.next()
        }))
    }
}

impl<'a> QueryableDataset<'a> for View<'a> {
    type InternalTerm = Node;
    type Error = StoreError;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph_name: Option<Option<&Node>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Node>, StoreError>> + use<'a> {
        self.quads(subject, predicate, object, graph_name)
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Node, StoreError>> + use<'a> {
        let (names, error) = self.graphs.names().map_or_else(|error| (Vec::new(), Some(error)), |names| (names, None));
        names.into_iter().map(|name| Ok(Arc::new(name.into()))).chain(error.map(|error| Err(error.into())))
    }

    fn contains_internal_graph_name(&self, graph_name: &Node) -> Result<bool, StoreError> {
        match as_resource(graph_name) {
            Some(name) => Ok(self.graphs.has(name)?),
            None => Ok(false),
        }
    }

    fn internalize_term(&self, term: Term) -> Result<Node, StoreError> {
        // Oxigraph stores `9.938E0` as `9.938`; a query's terms must be spelt the same to join.
        Ok(Arc::new(ExpressionTerm::from(term).into()))
    }

    fn internalize_expression_term(&self, term: ExpressionTerm) -> Result<Node, StoreError> {
        Ok(Arc::new(term.into()))
    }

    fn externalize_term(&self, term: Node) -> Result<Term, StoreError> {
        Ok(Arc::unwrap_or_clone(term))
    }
}

/// Parts a quad from its graph, sharing the terms that the pattern already holds.
fn split(quad: Quad, [subject, predicate, object]: &Pattern) -> (Triple, GraphName) {
    let share = |known: &Option<Node>, found: Term| known.clone().unwrap_or_else(|| Arc::new(found));
    let triple =
        [share(subject, quad.subject.into()), share(predicate, quad.predicate.into()), share(object, quad.object)];
    (triple, quad.graph_name)
}

fn graph_node(graph: GraphName) -> Option<Node> {
    match graph {
        GraphName::NamedNode(name) => Some(Arc::new(name.into())),
        GraphName::BlankNode(name) => Some(Arc::new(name.into())),
        GraphName::DefaultGraph => None,
    }
}

fn in_graph([subject, predicate, object]: Triple, graph_name: Option<Node>) -> InternalQuad<Node> {
    InternalQuad { subject, predicate, object, graph_name }
}

fn as_resource(term: &Term) -> Option<NamedOrBlankNodeRef<'_>> {
    match term {
        Term::BlankNode(node) => Some(node.into()),
        _ => as_iri(term).map(Into::into),
    }
}

fn as_iri(term: &Term) -> Option<NamedNodeRef<'_>> {
    match term {
        Term::NamedNode(node) => Some(node.as_ref()),
        _ => None,
    }
}
