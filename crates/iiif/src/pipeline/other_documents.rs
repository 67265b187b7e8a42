//! What the reading of one document is told of the others in its run or its store.

use std::sync::Arc;

use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use super::Answers;
use crate::link::{LinkKey, Linked};

/// What is known of the other documents when one is read. The default is for a document that is read alone.
#[derive(Default)]
pub struct OtherDocuments<'c> {
    /// A different document, read earlier, has this one's id as the name of its graph.
    pub name_is_taken: bool,
    /// The Feature ids that an earlier source gives to another geometry: by the digest of each id, the digest of that
    /// geometry and the name of that source.
    pub features: FxHashMap<Digest, (Digest, Arc<str>)>,
    /// What other documents answer to the keys that this one wanted when it was last read.
    pub answers: Option<&'c Answers>,
}

impl<'c> OtherDocuments<'c> {
    /// Other documents of which nothing is known but these answers.
    pub fn answering(answers: &'c Answers) -> Self {
        Self { answers: Some(answers), ..Self::default() }
    }
}

impl Linked for OtherDocuments<'_> {
    fn answer(&self, key: LinkKey) -> Option<&[u8]> {
        self.answers?.get(key).next()
    }

    fn answers(&self, key: LinkKey) -> Vec<&[u8]> {
        self.answers.into_iter().flat_map(|answers| answers.get(key)).collect()
    }

    fn other_use(&self, feature: &str, geometry: Digest) -> Option<&str> {
        // This is the usual case, and spares a digest for each Feature.
        if self.features.is_empty() {
            return None;
        }
        let (other_geometry, source) = self.features.get(&Digest::of(&[feature.as_bytes()]))?;
        (*other_geometry != geometry).then_some(source)
    }
}
