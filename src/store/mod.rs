//! The graph: an Oxigraph store in memory, with one named graph for each document.

mod view;

use std::sync::{PoisonError, RwLock};

use oxigraph::model::{NamedNode, NamedNodeRef, QuadRef, Triple, TripleRef};
use oxigraph::store::StorageError;
use spareval::CancellationToken;

pub(crate) use view::{DefaultGraph, View};

/// The graphs of all loaded documents.
pub(crate) struct Store {
    // Oxigraph's public API takes a new snapshot for every look-up, and a query makes many.
    // The lock is what lets one query see one state.
    graphs: RwLock<oxigraph::store::Store>,
}

impl Store {
    /// An empty store.
    pub(crate) fn new() -> Result<Self, StoreError> {
        Ok(Self { graphs: RwLock::new(oxigraph::store::Store::new()?) })
    }

    /// Adds a document, whole or not at all. Waits for running queries to finish.
    pub(crate) fn add(&self, document: Prepared) -> Result<(), StoreError> {
        // A transaction that is cut short rolls back, so a poisoned lock still guards sound data.
        let graphs = self.graphs.write().unwrap_or_else(PoisonError::into_inner);
        let mut transaction = graphs.start_transaction()?;
        transaction.insert_named_graph(&document.graph);
        for triple in &document.triples {
            transaction.insert(triple.as_ref().in_graph(&document.graph));
        }
        Ok(transaction.commit()?)
    }

    /// The store as one query sees it. Its look-ups fail once `cancellation` is cancelled.
    pub(crate) fn view(&self, default: DefaultGraph, cancellation: CancellationToken) -> View<'_> {
        let graphs = self.graphs.read().unwrap_or_else(PoisonError::into_inner);
        View::new(graphs, default, cancellation)
    }
}

/// A document's graph, ready to cross from the thread that read it to the one that stores it.
pub(crate) struct Prepared {
    graph: NamedNode,
    triples: Vec<Triple>,
}

impl Prepared {
    /// Puts all of `quads` in `graph`, whatever graph each one names.
    pub(crate) fn new(graph: NamedNodeRef<'_>, quads: &[QuadRef<'_>]) -> Self {
        Self {
            graph: graph.into_owned(),
            triples: quads.iter().map(|&quad| TripleRef::from(quad).into_owned()).collect(),
        }
    }
}

/// Why the store could not be read or written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("the store failed: {0}")]
    Storage(#[from] StorageError),
    #[error("the query was cancelled")]
    Cancelled,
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
            store.add(Prepared::new(graph.as_ref(), &quads)).unwrap();
        }
        store
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quad_goes_to_its_document_whatever_graph_it_names() {
        let node = NamedNodeRef::new("http://example.org/node").unwrap();
        let document = NamedNodeRef::new("http://example.org/document").unwrap();
        let store = Store::new().unwrap();
        let quads = [QuadRef::new(node, node, node, node)];
        store.add(Prepared::new(document, &quads)).unwrap();

        let stored: Result<Vec<_>, _> = store.graphs.read().unwrap().iter().collect();
        let expected = QuadRef::new(node, node, node, document).into_owned();
        assert_eq!(stored.unwrap(), [expected]);
    }
}
