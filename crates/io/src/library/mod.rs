//! The local library of JSON-LD contexts.
//!
//! A context's URL is looked up in these places, in this order:
//!
//! 1. The contexts that were inserted or used before.
//! 2. A mirror, which is a folder that stands for a site.
//! 3. The user's [`Cache`].
//! 4. The contexts that are compiled in.
//! 5. The [`Drafts`] among the run's inputs.
//! 6. The network, but only if the library is given [`Fetching`].

mod cache;
mod drafts;
mod fetching;

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use cache::{Cache, CacheError};
pub use drafts::Drafts;
pub use fetching::Fetching;
use placegraph_jsonld::built_in::{self, BuiltInContexts, is_built_in};
use placegraph_jsonld::{JsonLdError, LoadError, Loader, Processor, RemoteContext, iri};
use placegraph_text::encoding;
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use crate::source::{self, Input, SourceError, Wrapping};

/// The limit on a context document. It is far more than the largest in use, which is schema.org's.
const MAX_CONTEXT_BYTES: u64 = 16 << 20;

/// Why a file or an answer is not a context document.
#[derive(Debug, thiserror::Error)]
enum NotAContext {
    #[error("not JSON: {0}")]
    NotJson(serde_json::Error),
    #[error("not a JSON-LD context: it has no `@context`")]
    NoContextKey,
}

/// Reads a context document from a file, a URL or standard input.
pub fn read(input: &Input) -> Result<Json, SourceError> {
    source::open(input).and_then(|(_, stream)| parse(stream)).map_err(|cause| SourceError { name: input.name(), cause })
}

fn parse(stream: Box<dyn Read + Send>) -> io::Result<Json> {
    let (text, _) = Wrapping::remove(stream)?;
    let mut bytes = Vec::new();
    text.take(MAX_CONTEXT_BYTES).read_to_end(&mut bytes)?;
    let (text, _) = encoding::decode(&bytes);
    let document: Json = serde_json::from_str(&text).map_err(|error| io::Error::other(NotAContext::NotJson(error)))?;
    if document.get("@context").is_none() {
        return Err(io::Error::other(NotAContext::NoContextKey));
    }
    Ok(document)
}

/// Checks that `document` is a valid context, before it is cached under `url`. What it imports may be in `cache`.
pub fn compile(url: &str, document: &Json, cache: Option<&Cache>) -> Result<(), JsonLdError> {
    let library = Library::new(cache.cloned());
    library.insert(url, document.clone());
    Processor::new(Arc::new(library)).compile(url.into()).map(drop)
}

/// Where the library has a context from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// It is compiled into the program.
    BuiltIn,
    /// It is in the user's cache.
    Cached,
    /// It is in the user's cache, and takes the place of a context that is built in.
    Overriding,
}

/// Gives the JSON-LD processor the contexts that documents name. The default has only those that are built in.
#[derive(Default)]
pub struct Library {
    built_in: BuiltInContexts,
    cache: Option<Cache>,
    drafts: Option<Drafts>,
    fetching: Option<Fetching>,
    mirror: Option<Mirror>,
    /// The contexts that were inserted or used so far, by the [`iri::key`] of their URLs.
    loaded: Mutex<FxHashMap<String, Arc<RemoteContext>>>,
}

/// A folder that stands for everything below a URL.
struct Mirror {
    url: String,
    folder: PathBuf,
}

impl Mirror {
    fn get(&self, url: &str) -> Option<Json> {
        let path = Path::new(url.strip_prefix(&self.url)?);
        let stays_in_folder = path.components().all(|part| matches!(part, Component::Normal(_)));
        if !stays_in_folder {
            return None;
        }
        let bytes = std::fs::read(self.folder.join(path)).ok()?;
        serde_json::from_slice(&bytes).ok()
    }
}

impl Library {
    /// A library of the contexts in `cache` and those that are built in.
    pub fn new(cache: Option<Cache>) -> Self {
        Self { cache, ..Self::default() }
    }

    /// Also looks for an unknown context among a run's inputs.
    pub fn with_drafts(self, drafts: Drafts) -> Self {
        Self { drafts: Some(drafts), ..self }
    }

    /// Also fetches an unknown context, if `fetching` is given.
    pub fn with_fetching(self, fetching: Option<Fetching>) -> Self {
        Self { fetching, ..self }
    }

    /// Reads the contexts whose URLs start with `url` from the files under `folder`.
    pub fn with_mirror(self, url: &str, folder: &Path) -> Self {
        Self { mirror: Some(Mirror { url: url.to_owned(), folder: folder.to_owned() }), ..self }
    }

    /// Gives a URL a context for the life of this library, ahead of the cache.
    pub fn insert(&self, url: &str, document: Json) -> Arc<RemoteContext> {
        self.keep(Arc::new(RemoteContext {
            url: url.to_owned(),
            document,
            standard: is_built_in(url),
            verified: false,
        }))
    }

    fn loaded(&self) -> MutexGuard<'_, FxHashMap<String, Arc<RemoteContext>>> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep(&self, context: Arc<RemoteContext>) -> Arc<RemoteContext> {
        self.loaded().insert(iri::key(&context.url).to_owned(), context.clone());
        context
    }

    /// Whether the library may use the network.
    pub fn can_fetch(&self) -> bool {
        self.fetching.is_some()
    }

    /// The contexts that were inserted or used so far, except those that are built in.
    pub fn acquired(&self) -> Vec<Arc<RemoteContext>> {
        self.loaded().values().filter(|context| !context.verified).cloned().collect()
    }

    /// The URLs of the contexts that are built in or cached, and where each context is from.
    pub fn list(&self) -> Result<BTreeMap<String, Provenance>, CacheError> {
        let mut contexts: BTreeMap<_, _> = built_in::urls().map(|url| (url.to_owned(), Provenance::BuiltIn)).collect();
        let Some(cache) = &self.cache else { return Ok(contexts) };
        for cached in cache.entries()? {
            match built_in::official_url(&cached.url) {
                Some(official) => contexts.insert(official.to_owned(), Provenance::Overriding),
                None => contexts.insert(cached.url, Provenance::Cached),
            };
        }
        Ok(contexts)
    }
}

impl Loader for Library {
    fn published(&self, url: &str) -> Result<Arc<RemoteContext>, LoadError> {
        if let Some(context) = self.loaded().get(iri::key(url)) {
            return Ok(context.clone());
        }
        if let Some(mirror) = &self.mirror
            && let Some(document) = mirror.get(url)
        {
            return Ok(self.insert(url, document));
        }
        if let Some(cache) = &self.cache
            && let Some(document) = cache.get(url).map_err(LoadError::unavailable)?
        {
            return Ok(self.insert(url, document));
        }
        Ok(self.keep(self.built_in.load(url)?))
    }

    fn load(&self, url: &str) -> Result<Arc<RemoteContext>, LoadError> {
        let not_published = match self.published(url) {
            Ok(context) => return Ok(context),
            Err(error) => error,
        };
        if let Some(drafts) = &self.drafts
            && let Some(document) = drafts.get(url)
        {
            return Ok(self.insert(url, document));
        }
        let Some(fetching) = &self.fetching else { return Err(not_published) };
        let document = fetching.get(url, self.cache.as_ref()).map_err(LoadError::unavailable)?;
        Ok(self.insert(url, document))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_context_is_valid_when_not_taken_on_trust() {
        let library = Library::default();
        for url in built_in::urls() {
            library.insert(url, BuiltInContexts::default().load(url).unwrap().document.clone());
        }
        let processor = Processor::new(Arc::new(library));
        for url in built_in::urls() {
            assert_eq!(processor.compile(url.into()).err().map(|error| error.to_string()), None, "{url}");
        }
    }

    #[test]
    #[ignore = "needs the reference contexts in PLACEGRAPH_TEST_DATA"]
    fn built_in_contexts_define_exactly_what_the_published_ones_do() {
        let root = std::path::PathBuf::from(std::env::var("PLACEGRAPH_TEST_DATA").unwrap());
        let mut compared = 0;
        let files =
            ["contexts", "contexts-retired"].into_iter().flat_map(|name| walkdir::WalkDir::new(root.join(name)));
        for entry in files.map(Result::unwrap).filter(|entry| entry.path().is_file()) {
            let (_, path) = entry.path().strip_prefix(&root).unwrap().to_str().unwrap().split_once('/').unwrap();
            let Ok(published) = serde_json::from_slice::<Json>(&std::fs::read(entry.path()).unwrap()) else { continue };
            for scheme in ["http", "https"] {
                let url = format!("{scheme}://{}", path.replace("activitystreams.jsonld", "activitystreams"));
                assert_eq!(Library::default().load(&url).unwrap().document["@context"], published["@context"], "{url}");
            }
            compared += 1;
        }
        assert_eq!(compared, built_in::urls().count());
    }
}
