//! The contexts at hand, and what has been compiled from them.

use std::sync::{Arc, OnceLock};

use placegraph_jsonld::{Loader, Processor};

use super::gaps::Gaps;
use crate::rebuild::terms::IiifTerms;

/// The JSON-LD contexts that a pipeline can use. Each is compiled once, and shared by all documents.
pub struct CompiledContexts {
    /// Gives the context at a URL.
    pub loader: Arc<dyn Loader>,
    /// Compiles contexts, and keeps them for later documents.
    pub processor: Processor,
    gaps: OnceLock<Gaps>,
    iiif_terms: OnceLock<IiifTerms>,
}

impl CompiledContexts {
    pub(crate) fn new(loader: Arc<dyn Loader>) -> Self {
        Self { processor: Processor::new(loader.clone()), loader, gaps: OnceLock::new(), iiif_terms: OnceLock::new() }
    }

    /// The definitions that the published contexts lack. They are compiled when a document first needs one.
    pub(crate) fn gaps(&self) -> &Gaps {
        self.gaps.get_or_init(|| Gaps::compile(&self.processor, &*self.loader))
    }

    /// The term that IIIF has for each IRI. They are gathered when a document is first rebuilt from RDF.
    pub(crate) fn iiif_terms(&self) -> &IiifTerms {
        self.iiif_terms.get_or_init(|| IiifTerms::compile(&self.processor, self.gaps()))
    }
}
