//! The local library of JSON-LD contexts: the user's cache first, then those compiled in. It uses the network
//! only if it is given [`Fetching`].

mod cache;
mod drafts;
mod fetching;

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub use cache::{Cache, CacheError};
pub use drafts::Drafts;
pub use fetching::Fetching;
use placegraph_jsonld::built_in::{self, BuiltInContexts, is_built_in};
use placegraph_jsonld::iri::key;
use placegraph_jsonld::{self as jsonld, LoadError, Loader, Processor, RemoteContext};
use placegraph_text::encoding;
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use crate::source::{self, Input, SourceError, Wrapping};

/// Far more than the largest in use, schema.org's.
const MAX_CONTEXT_BYTES: u64 = 16 << 20;

/// Reads a context document.
pub fn read(input: &Input) -> Result<Json, SourceError> {
    source::open(input).and_then(|(_, stream)| parse(stream)).map_err(|cause| SourceError { name: input.name(), cause })
}

fn parse(stream: impl Read + Send + 'static) -> io::Result<Json> {
    let mut bytes = Vec::new();
    Wrapping::remove(stream)?.0.take(MAX_CONTEXT_BYTES).read_to_end(&mut bytes)?;
    let document: Json = serde_json::from_str(&encoding::decode(&bytes).0)
        .map_err(|error| io::Error::other(format!("not JSON: {error}")))?;
    document.get("@context").ok_or_else(|| io::Error::other("not a JSON-LD context: it has no `@context`"))?;
    Ok(document)
}

/// Tries a context that is about to be cached.
pub fn compile(url: &str, document: &Json, cache: Option<&Cache>) -> Result<(), jsonld::JsonLdError> {
    let library = Library::new(cache.cloned());
    library.insert(url, document.clone());
    Processor::new(Arc::new(library)).compile(url.into()).map(drop)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    BuiltIn,
    Cached,
    /// Cached, in place of one that is built in.
    Overriding,
}

#[derive(Default)]
pub struct Library {
    built_in: BuiltInContexts,
    cache: Option<Cache>,
    drafts: Option<Drafts>,
    fetching: Option<Fetching>,
    /// A URL, and the folder that stands for everything below it.
    mirror: Option<(String, PathBuf)>,
    loaded: Mutex<FxHashMap<String, Arc<RemoteContext>>>,
}

impl Library {
    pub fn new(cache: Option<Cache>) -> Self {
        Self { cache, ..Self::default() }
    }

    pub fn with_drafts(self, drafts: Drafts) -> Self {
        Self { drafts: Some(drafts), ..self }
    }

    pub fn with_fetching(self, fetching: Option<Fetching>) -> Self {
        Self { fetching, ..self }
    }

    pub fn with_mirror(self, url: &str, folder: &Path) -> Self {
        Self { mirror: Some((url.to_owned(), folder.to_owned())), ..self }
    }

    fn mirrored(&self, url: &str) -> Option<Json> {
        let (prefix, folder) = self.mirror.as_ref()?;
        let path = Path::new(url.strip_prefix(prefix)?);
        let is_inside = path.components().all(|part| matches!(part, std::path::Component::Normal(_)));
        serde_json::from_slice(&std::fs::read(is_inside.then(|| folder.join(path))?).ok()?).ok()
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

    fn keep(&self, remote: Arc<RemoteContext>) -> Arc<RemoteContext> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).insert(key(&remote.url).to_owned(), remote.clone());
        remote
    }

    pub fn can_fetch(&self) -> bool {
        self.fetching.is_some()
    }

    /// The contexts given to it or used so far, but for those compiled in.
    pub fn acquired(&self) -> Vec<Arc<RemoteContext>> {
        let loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.values().filter(|remote| !remote.verified).cloned().collect()
    }

    pub fn list(&self) -> Result<BTreeMap<String, Provenance>, CacheError> {
        let mut all: BTreeMap<_, _> = built_in::urls().map(|url| (url.to_owned(), Provenance::BuiltIn)).collect();
        for url in self.cache.as_ref().map(Cache::entries).transpose()?.into_iter().flatten().map(|entry| entry.url) {
            match built_in::official_url(&url) {
                Some(known) => all.insert(known.to_owned(), Provenance::Overriding),
                None => all.insert(url, Provenance::Cached),
            };
        }
        Ok(all)
    }
}

impl Loader for Library {
    fn published(&self, url: &str) -> Result<Arc<RemoteContext>, LoadError> {
        if let Some(remote) = self.loaded.lock().unwrap_or_else(PoisonError::into_inner).get(key(url)) {
            return Ok(remote.clone());
        }
        if let Some(document) = self.mirrored(url) {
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
        self.published(url).or_else(|cause| {
            let document = match self.drafts.as_ref().and_then(|drafts| drafts.get(url)) {
                Some(draft) => draft,
                None => self
                    .fetching
                    .as_ref()
                    .ok_or(cause)?
                    .get(url, self.cache.as_ref())
                    .map_err(LoadError::unavailable)?,
            };
            Ok(self.insert(url, document))
        })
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
