//! The one way from a received document to its findings, places and quads. Every command goes through here.
//!
//! Start at [`Pipeline::read`]. The steps that it takes are in `document`.

mod answers;
mod document;
mod graph_name;
mod harm;
mod mend;
mod other_documents;
mod other_forms;
pub mod rdf_input;
mod reading;
mod refusal;
mod report;
pub mod rules;
mod settings;

use std::sync::Arc;

pub use answers::{Answer, Answers};
pub use other_documents::OtherDocuments;
use placegraph_jsonld::Loader;
pub use reading::Reading;
pub use report::{Facts, Report};
pub use settings::Settings;

use crate::CompiledContexts;
use crate::metadata::LabelCache;
use crate::received::Received;

/// The version of the mapping from documents to quads, places and findings. Raise it with any change to what a document
/// gives, so that stores read theirs again.
pub const MAPPING_VERSION: u32 = 5;

/// Reads documents, one at a time. Any number of threads may share one pipeline.
pub struct Pipeline {
    /// The JSON-LD contexts that documents may use.
    pub contexts: Arc<CompiledContexts>,
    /// How documents are read.
    pub settings: Settings,
    labels: Arc<LabelCache>,
}

impl Pipeline {
    /// A pipeline that gets its JSON-LD contexts from `loader`.
    pub fn new(loader: Arc<dyn Loader>, settings: Settings) -> Self {
        Self { contexts: Arc::new(CompiledContexts::new(loader)), settings, labels: Arc::default() }
    }

    /// Another pipeline, which shares this one's compiled contexts and caches.
    pub fn with_settings(&self, settings: Settings) -> Self {
        Self { contexts: self.contexts.clone(), settings, labels: self.labels.clone() }
    }

    /// Reads a document, and returns its report and whatever `product` makes of it.
    ///
    /// A [`Reading`] borrows from memory that is freed when this returns, which is why it is lent to a closure. If the
    /// document is refused, `product` is not called, and the report's findings say why.
    pub fn read<T>(
        &self,
        received: &Received,
        others: &OtherDocuments<'_>,
        product: impl FnOnce(&Reading<'_, '_>) -> T,
    ) -> (Report, Option<T>) {
        // Only this shell is generic, so that the reading itself is compiled once.
        let mut product = Some(product);
        let mut made = None;
        let report = document::read(self, received, others, &mut |reading| {
            made = product.take().map(|product| product(reading));
        });
        (report, made)
    }
}
