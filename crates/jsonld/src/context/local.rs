//! Contexts as written, and where those named by URL come from.

use std::sync::{Arc, OnceLock};

use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

/// A context document, which other contexts and documents name by its URL.
#[derive(Debug)]
pub struct RemoteContext {
    /// The document's URL, against which the relative URLs in it are resolved.
    pub url: String,
    /// The whole document, which should be an object with an `@context` key.
    pub document: Json,
    /// Whether it is a standard context. Standard contexts redefine one another's terms by design, so that is not
    /// reported.
    pub standard: bool,
    /// Whether it is known to be valid, so that its scoped contexts need not be tried before they are used.
    pub verified: bool,
}

/// Where the contexts that documents name by URL come from.
pub trait Loader: Send + Sync {
    /// The context at an absolute URL. A loader may fetch it, or give a draft in its place.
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

/// A context as JSON, not yet applied: the scoped context of a term, or a context that is compiled on its own.
#[derive(Debug)]
pub struct LocalContext {
    pub json: Json,
    /// The context document in which this context is written. `None` if it is in the document being expanded.
    pub within: Option<Arc<RemoteContext>>,
    /// Identifies the context by its text and its document's URL, so that equal contexts are compiled once.
    pub digest: Digest,
    /// The length of the context's text, in bytes.
    pub length: usize,
    /// The terms that the context defines, collected when [`defines`](Self::defines) is first called.
    names: OnceLock<FxHashSet<String>>,
}

impl LocalContext {
    pub fn new(json: Json, within: Option<Arc<RemoteContext>>) -> Self {
        let url = within.as_ref().map_or("", |remote| &remote.url);
        let text = json.to_string();
        let digest = Digest::of(&[text.as_bytes(), url.as_bytes()]);
        Self { json, within, digest, length: text.len(), names: OnceLock::new() }
    }

    /// Whether the context defines `name`, itself or through a context that it includes by URL.
    pub fn defines(&self, name: &str, loader: &dyn Loader) -> bool {
        let names = self.names.get_or_init(|| {
            let mut names = FxHashSet::default();
            collect_names(&self.json, loader, &mut FxHashSet::default(), &mut names);
            names
        });
        names.contains(name)
    }
}

/// Adds the terms that a context defines to `names`. `seen_urls` keeps a context from being loaded twice.
fn collect_names(
    context: &Json,
    loader: &dyn Loader,
    seen_urls: &mut FxHashSet<String>,
    names: &mut FxHashSet<String>,
) {
    match context {
        Json::Array(entries) => {
            for entry in entries {
                collect_names(entry, loader, seen_urls, names);
            }
        }
        Json::Object(terms) => {
            for (name, definition) in terms {
                if !definition.is_null() {
                    names.insert(name.clone());
                }
            }
        }
        Json::String(url) if seen_urls.insert(url.clone()) => {
            if let Ok(remote) = loader.load(url) {
                collect_names(&remote.document["@context"], loader, seen_urls, names);
            }
        }
        _ => {}
    }
}

impl PartialEq for LocalContext {
    fn eq(&self, other: &Self) -> bool {
        self.json == other.json
    }
}
