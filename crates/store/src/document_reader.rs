//! What a store reads its documents with: its own copies of contexts, gazetteers and corrections.

use std::sync::Arc;

use placegraph_iiif::pipeline::{Pipeline, Settings};
use placegraph_io::library::Library;

use crate::corrections::CorrectionsCache;
use crate::gazetteers::GazetteerCache;

/// A pipeline that has the store's contexts, and the gazetteers that stored documents have needed so far.
pub(crate) struct DocumentReader {
    pub pipeline: Pipeline,
    /// The pipeline's contexts, to which a load may add those that it fetches.
    pub library: Arc<Library>,
    pub gazetteers: GazetteerCache,
    pub corrections: CorrectionsCache,
}

impl DocumentReader {
    pub(crate) fn new(library: Library) -> Self {
        let library = Arc::new(library);
        Self {
            pipeline: Pipeline::new(library.clone(), Settings::default()),
            library,
            gazetteers: GazetteerCache::default(),
            corrections: CorrectionsCache::default(),
        }
    }

    /// A reader with other contexts, which keeps the gazetteers and corrections that this one has opened.
    pub(crate) fn with_library(&self, library: Library) -> Self {
        Self { gazetteers: self.gazetteers.clone(), corrections: self.corrections.clone(), ..Self::new(library) }
    }
}
