//! The contexts at hand, and what has been compiled from them.

use std::sync::{Arc, OnceLock};

use placegraph_jsonld::{Loader, Processor};

use crate::gaps::Gaps;

pub struct CompiledContexts {
    pub loader: Arc<dyn Loader>,
    pub processor: Processor,
    gaps: OnceLock<Gaps>,
}

impl CompiledContexts {
    pub fn new(loader: Arc<dyn Loader>) -> Self {
        Self { processor: Processor::new(loader.clone()), loader, gaps: OnceLock::new() }
    }

    pub fn gaps(&self) -> &Gaps {
        self.gaps.get_or_init(|| Gaps::compile(&self.processor, &*self.loader))
    }
}
