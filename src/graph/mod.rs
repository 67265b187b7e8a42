//! The graph: an Oxigraph store with one named graph for each document, and its spatial index.

mod graphs;
mod past;
mod view;

use oxigraph::store::StorageError;

pub(crate) use graphs::{Prepared, Store};
pub(crate) use view::{DefaultGraph, View};

/// Why the graph could not be read or written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("the store failed: {0}")]
    Storage(#[from] StorageError),
    #[error("the query was cancelled")]
    Cancelled,
}
