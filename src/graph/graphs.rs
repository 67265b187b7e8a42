//! Replacing documents while queries run, so that neither waits for the other.

pub(super) mod index;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockReadGuard};

use oxigraph::model::{NamedNode, NamedNodeRef, Quad, QuadRef, Triple, TripleRef};
use spareval::CancellationToken;

use super::past::{Era, Replaced};
use super::{DefaultGraph, StoreError, View};
use crate::vocab::AS_WKT;
use index::{Entry, Index};

/// The graphs of all loaded documents.
pub(crate) struct Store {
    pub(super) graphs: oxigraph::store::Store,
    /// Held only for a moment: to commit a change, or to start a look-up.
    present: RwLock<Present>,
    writer: Mutex<()>,
    /// How many quads views have read, from the graphs or an index.
    #[cfg(test)]
    pub(crate) quads_read: Arc<std::sync::atomic::AtomicUsize>,
}

/// What changes in the same instant as the graphs.
#[derive(Default)]
pub(super) struct Present {
    pub era: Arc<Era>,
    /// For each property that has been searched by area.
    pub indexes: HashMap<NamedNode, Index>,
}

impl Store {
    /// An empty store in memory.
    pub(crate) fn new() -> Result<Self, StoreError> {
        Ok(Self::over(oxigraph::store::Store::new()?))
    }

    /// Takes over graphs that have been filled already. Nothing else may change them from now on.
    pub(crate) fn over(graphs: oxigraph::store::Store) -> Self {
        Self {
            graphs,
            present: RwLock::default(),
            writer: Mutex::default(),
            #[cfg(test)]
            quads_read: Arc::default(),
        }
    }

    /// Adds, replaces or removes documents, all at once or not at all. No graph may be named twice.
    pub(crate) fn apply(&self, documents: &[Prepared]) -> Result<(), StoreError> {
        // A transaction that is cut short rolls back, so a poisoned lock still guards sound data.
        let _writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let replaced: Vec<_> = documents.iter().map(|document| self.copy(&document.graph)).collect::<Result<_, _>>()?;
        let mut transaction = self.graphs.start_transaction()?;
        for (Prepared { graph, triples }, old) in documents.iter().zip(&replaced) {
            if old.quads.is_some() {
                transaction.remove_named_graph(graph)?;
            }
            if let Some(triples) = triples {
                transaction.insert_named_graph(graph);
                transaction.extend(triples.iter().map(|triple| triple.as_ref().in_graph(graph)));
            }
        }
        // Geometries are read before the lock is taken, so that no query waits for that.
        let indexed: Vec<_> = self.present().indexes.keys().cloned().collect();
        let mut changes = HashMap::new();
        for property in indexed {
            let old = replaced.iter().flat_map(|old| old.quads.iter().flatten()).filter(|q| q.predicate == property);
            let old: Vec<_> = old.cloned().map(Entry::from).collect();
            let new = documents.iter().flat_map(|Prepared { graph, .. }| {
                transaction.quads_for_pattern(None, Some(property.as_ref()), None, Some(graph.into()))
            });
            let new = new.map(|quad| quad.map(Entry::from)).collect::<Result<Vec<_>, _>>()?;
            changes.insert(property, (old, new));
        }
        let mut present = self.present.write().unwrap_or_else(PoisonError::into_inner);
        transaction.commit()?;
        for (property, (old, new)) in changes {
            present.indexes.entry(property).and_modify(|index| index.replace(old, new));
        }
        present.era = present.era.end(replaced);
        Ok(())
    }

    /// Builds the index of places now, rather than when a query first needs it.
    pub(crate) fn prepare_index(&self) -> Result<(), StoreError> {
        self.index(&AS_WKT.into_owned()).map(drop)
    }

    /// Sees that `property` has an index from now on, unless nothing has that property. Tells whether it has one.
    pub(super) fn index(&self, property: &NamedNode) -> Result<bool, StoreError> {
        let is_built = || self.present().indexes.contains_key(property);
        let quads = || self.graphs.quads_for_pattern(None, Some(property.as_ref()), None, None);
        if is_built() {
            return Ok(true);
        }
        // Places may come later, and are then indexed as they come.
        if *property != AS_WKT && quads().next().is_none() {
            return Ok(false);
        }
        let _writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        if !is_built() {
            let index = Index::new(quads().map(|quad| quad.map(Entry::from)).collect::<Result<_, _>>()?);
            self.present.write().unwrap_or_else(PoisonError::into_inner).indexes.insert(property.clone(), index);
        }
        Ok(true)
    }

    fn copy(&self, graph: &NamedNode) -> Result<Replaced, StoreError> {
        let quads = || self.graphs.quads_for_pattern(None, None, None, Some(graph.into()));
        let quads = self.graphs.contains_named_graph(graph)?.then(|| quads().collect::<Result<Vec<Quad>, _>>());
        Ok(Replaced { graph: graph.clone(), quads: quads.transpose()? })
    }

    pub(super) fn present(&self) -> RwLockReadGuard<'_, Present> {
        self.present.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The store as one query sees it. Its look-ups fail once `cancellation` is cancelled.
    pub(crate) fn view(&self, default: DefaultGraph, cancellation: CancellationToken) -> View<'_> {
        View::new(self, default, cancellation)
    }
}

/// A document's graph, ready to cross from the thread that read it to the one that stores it.
pub(crate) struct Prepared {
    graph: NamedNode,
    /// None if the document is to be removed.
    triples: Option<Vec<Triple>>,
}

impl Prepared {
    /// Puts all of `quads` in `graph`, whatever graph each one names.
    pub(crate) fn new(graph: NamedNodeRef<'_>, quads: &[QuadRef<'_>]) -> Self {
        let triples = quads.iter().map(|&quad| TripleRef::from(quad).into_owned()).collect();
        Self { graph: graph.into_owned(), triples: Some(triples) }
    }

    pub(crate) fn removal(graph: NamedNode) -> Self {
        Self { graph, triples: None }
    }

    pub(crate) fn graph(&self) -> &NamedNode {
        &self.graph
    }

    #[cfg(feature = "rocksdb")]
    pub(crate) fn into_quads(self) -> impl ExactSizeIterator<Item = Quad> {
        self.triples.unwrap_or_default().into_iter().map(move |triple| triple.in_graph(self.graph.clone()))
    }
}

#[cfg(test)]
impl Store {
    /// A store of (graph name, Turtle) documents, in which `:` is `http://example.org/`.
    pub(crate) fn from_turtle(documents: &[(&str, &str)]) -> Self {
        use oxigraph::io::{RdfFormat, RdfParser};
        use oxigraph::model::Quad;

        let store = Self::new().unwrap();
        for (name, turtle) in documents {
            let turtle = format!(
                "@prefix : <http://example.org/> .
                 @prefix geo: <http://www.opengis.net/ont/geosparql#> . {turtle}"
            );
            let quads: Vec<Quad> =
                RdfParser::from_format(RdfFormat::Turtle).for_slice(&turtle).map(Result::unwrap).collect();
            let quads: Vec<_> = quads.iter().map(Quad::as_ref).collect();
            let graph = NamedNode::new(format!("http://example.org/{name}")).unwrap();
            store.apply(&[Prepared::new(graph.as_ref(), &quads)]).unwrap();
        }
        store
    }
}

#[cfg(test)]
mod tests {
    use oxigraph::model::Literal;
    use spareval::QueryableDataset;

    use super::*;

    fn name(local: &str) -> NamedNode {
        NamedNode::new(format!("http://example.org/{local}")).unwrap()
    }

    /// Its one quad names another graph, which must make no difference.
    fn document(graph: &str, value: &str) -> Prepared {
        let quad = Quad::new(name("s"), name("p"), Literal::from(value), name("other"));
        Prepared::new(name(graph).as_ref(), &[quad.as_ref()])
    }

    fn seen(view: &View<'_>) -> Vec<String> {
        let quads = view.internal_quads_for_pattern(None, None, None, None).map(Result::unwrap);
        let quads = quads.map(|quad| format!("{} {}", quad.graph_name.unwrap(), quad.object));
        let mut all: Vec<_> = quads.chain(view.internal_named_graphs().map(|name| name.unwrap().to_string())).collect();
        all.sort();
        all.iter().map(|line| line.replace("http://example.org/", "")).collect()
    }

    #[test]
    fn a_view_keeps_its_state_while_documents_come_change_and_go() {
        let store = Store::new().unwrap();
        let view = || store.view(DefaultGraph::All, CancellationToken::new());
        store.apply(&[document("a", "old"), document("b", "gone")]).unwrap();
        let early = view();
        let under_way = early.internal_quads_for_pattern(None, None, None, None);

        store.apply(&[document("a", "passing"), Prepared::removal(name("b")), document("c", "added")]).unwrap();
        assert_eq!(seen(&early), ["<a>", r#"<a> "old""#, "<b>", r#"<b> "gone""#]);
        store.apply(&[document("a", "new")]).unwrap();

        assert_eq!(under_way.count(), 2);
        assert_eq!(seen(&early), ["<a>", r#"<a> "old""#, "<b>", r#"<b> "gone""#]);
        assert_eq!(seen(&view()), ["<a>", r#"<a> "new""#, "<c>", r#"<c> "added""#]);
    }
}
