//! The contexts at hand, and what has been compiled from them.

use std::sync::{Arc, OnceLock};

use placegraph_jsonld::{Loader, Processor};

use super::gaps::Gaps;

/// The JSON-LD contexts that a pipeline can use. Each is compiled once, and shared by all documents.
pub struct CompiledContexts {
    /// Gives the context at a URL.
    pub loader: Arc<dyn Loader>,
    /// Compiles contexts, and keeps them for later documents.
    pub processor: Processor,
    gaps: OnceLock<Gaps>,
}

impl CompiledContexts {
    pub(crate) fn new(loader: Arc<dyn Loader>) -> Self {
        Self { processor: Processor::new(loader.clone()), loader, gaps: OnceLock::new() }
    }

    /// The definitions that the published contexts lack. They are compiled when a document first needs one.
    pub(crate) fn gaps(&self) -> &Gaps {
        self.gaps.get_or_init(|| Gaps::compile(&self.processor, &*self.loader))
    }
}
