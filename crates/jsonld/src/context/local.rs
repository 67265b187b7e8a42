//! Contexts as written, and where those named by URL come from.

use std::sync::{Arc, OnceLock};

use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

/// A context document.
#[derive(Debug)]
pub struct RemoteContext {
    pub url: String,
    pub document: Json,
    /// A standard context. These redefine one another's terms by design.
    pub standard: bool,
    /// Known to be valid, so that its scoped contexts need not be tried before they are used.
    pub verified: bool,
}

/// Where the contexts that documents name by URL come from.
pub trait Loader: Send + Sync {
    /// The context at an absolute URL. A loader may fetch it, or take a draft for it.
    fn load(&self, url: &str) -> Result<Arc<RemoteContext>, LoadError>;

    /// As [`load`](Self::load), but only a context that is already known by this very URL.
    fn published(&self, url: &str) -> Result<Arc<RemoteContext>, LoadError> {
        self.load(url)
    }
}

/// Why a [`Loader`] has no context for a URL.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    /// The loader does not know the URL.
    #[error("the context {} is not built in or cached", Quoted(url))]
    Unknown {
        /// The URL that was asked for.
        url: String,
    },
    /// The loader knows where the context is, but could not read or fetch it.
    #[error(transparent)]
    Unavailable(Arc<dyn std::error::Error + Send + Sync>),
}

impl LoadError {
    /// Wraps the loader's own error.
    pub fn unavailable(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Unavailable(Arc::new(cause))
    }
}

/// The scoped context of a term.
#[derive(Debug)]
pub struct Local {
    pub json: Json,
    /// The context document that it stands in; none if that is the document being expanded.
    pub within: Option<Arc<RemoteContext>>,
    /// Identifies it by content, so that equal contexts are compiled once.
    pub digest: Digest,
    /// The length of its text.
    pub length: usize,
    names: OnceLock<FxHashSet<String>>,
}

impl Local {
    pub fn new(json: Json, within: Option<Arc<RemoteContext>>) -> Self {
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
