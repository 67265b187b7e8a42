//! The contexts at hand, and what has been compiled from them.

use std::sync::{Arc, OnceLock};

use crate::iiif::gaps::Gaps;
use crate::jsonld::Processor;
use crate::jsonld::library::Library;

pub(crate) struct CompiledContexts {
    pub library: Arc<Library>,
    pub processor: Processor,
    gaps: OnceLock<Gaps>,
}

impl CompiledContexts {
    pub fn new(library: Library) -> Self {
        let library = Arc::new(library);
        Self { processor: Processor::new(library.clone()), library, gaps: OnceLock::new() }
    }

    pub(crate) fn gaps(&self) -> &Gaps {
        self.gaps.get_or_init(|| Gaps::compile(&self.processor, &self.library))
    }
}
