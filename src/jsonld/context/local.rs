//! Contexts as written, and where those named by URL come from.

use std::sync::Arc;

use serde_json::Value as Json;

use crate::digest::Digest;

/// A context document.
#[derive(Debug)]
pub(crate) struct Remote {
    pub url: String,
    pub document: Json,
    /// A standard context. These redefine one another's terms by design.
    pub standard: bool,
    /// Known to be valid, so that its scoped contexts need not be tried before they are used.
    pub verified: bool,
}

pub(crate) trait Loader: Send + Sync {
    /// The document at an absolute URL, or why there is none.
    fn load(&self, url: &str) -> Result<Arc<Remote>, String>;
}

/// The scoped context of a term.
#[derive(Debug)]
pub(crate) struct Local {
    pub json: Json,
    /// The context document that it stands in; none if that is the document being expanded.
    pub within: Option<Arc<Remote>>,
    /// Identifies it by content, so that equal contexts are compiled once.
    pub digest: Digest,
}

impl Local {
    pub fn new(json: Json, within: Option<Arc<Remote>>) -> Self {
        let url = within.as_ref().map_or("", |remote| &remote.url);
        let digest = Digest::of(&[json.to_string().as_bytes(), url.as_bytes()]);
        Self { json, within, digest }
    }
}

impl PartialEq for Local {
    fn eq(&self, other: &Self) -> bool {
        self.json == other.json
    }
}
