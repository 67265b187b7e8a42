//! Contexts as written, and where those named by URL come from.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;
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
    /// The length of its text.
    pub length: usize,
    names: OnceLock<FxHashSet<String>>,
}

impl Local {
    pub fn new(json: Json, within: Option<Arc<Remote>>) -> Self {
        let url = within.as_ref().map_or("", |remote| &remote.url);
        let text = json.to_string();
        let digest = Digest::of(&[text.as_bytes(), url.as_bytes()]);
        Self { json, within, digest, length: text.len(), names: OnceLock::new() }
    }

    /// Whether it defines `name`, itself or in a context that it includes.
    pub fn defines(&self, name: &str, loader: &dyn Loader) -> bool {
        let collect = || {
            let mut names = FxHashSet::default();
            collect_names(&self.json, loader, &mut FxHashSet::default(), &mut names);
            names
        };
        self.names.get_or_init(collect).contains(name)
    }
}

fn collect_names(context: &Json, loader: &dyn Loader, seen: &mut FxHashSet<String>, names: &mut FxHashSet<String>) {
    match context {
        Json::Array(contexts) => contexts.iter().for_each(|context| collect_names(context, loader, seen, names)),
        Json::Object(terms) => names.extend(terms.iter().filter(|(_, it)| !it.is_null()).map(|(name, _)| name.clone())),
        Json::String(url) if seen.insert(url.clone()) => {
            if let Ok(remote) = loader.load(url) {
                collect_names(&remote.document["@context"], loader, seen, names);
            }
        }
        _ => {}
    }
}

impl PartialEq for Local {
    fn eq(&self, other: &Self) -> bool {
        self.json == other.json
    }
}
