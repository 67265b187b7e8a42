//! The choices that govern how documents are read.

use std::sync::Arc;

use crate::metadata::MetadataOptions;

/// How a [`Pipeline`](super::Pipeline) reads documents. The default mends what it can, and refuses as little as it can.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Give the standard reading of JSON-LD, with nothing mended or added.
    pub exact: bool,
    /// The IRI against which relative ids are resolved, in place of each document's own URL.
    pub base: Option<String>,
    /// How places and dates are read from `metadata`.
    pub metadata: Arc<MetadataOptions>,
    /// Refuse a document that has an error.
    pub strict: bool,
    /// Give findings their JSON Pointers, which costs a second parse of a document that has any.
    pub pointers: bool,
    /// Give findings the edits that fix them.
    pub fixes: bool,
    /// Compare Feature ids across documents, which costs memory for each id.
    pub compare_features: bool,
    /// The members that local files list are fetched too, and may turn out to have other ids.
    pub follows_files: bool,
}
