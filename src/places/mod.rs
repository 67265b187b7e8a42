//! The places of all documents as GeoJSON Features, for searches that need no graph.

use std::collections::HashMap;
use std::sync::{Arc, RwLock};

use crate::iiif::Feature;

/// A catalogue that follows its store while a server reads it.
pub(crate) type SharedCatalogue = Arc<RwLock<Catalogue>>;

#[derive(Default)]
pub(crate) struct Catalogue {
    documents: HashMap<String, Vec<Feature>>,
}

impl Catalogue {
    /// Sets the places of the document whose graph has this name. With none, the document is forgotten.
    pub fn replace(&mut self, graph: &str, features: Vec<Feature>) {
        self.documents.insert(graph.to_owned(), features);
    }
}
