//! The user's cache of contexts: a folder with a JSON file for each context, named by a digest of the context's URL.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use placegraph_jsonld::iri;
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::destination::Destination;

/// A file of the cache, or its folder, could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("the context cache, at {}: {cause}", path.display())]
pub struct CacheError {
    path: PathBuf,
    cause: io::Error,
}

impl CacheError {
    fn new(path: &Path, cause: io::Error) -> Self {
        Self { path: path.to_owned(), cause }
    }
}

/// The content of one file of the cache.
#[derive(Serialize, Deserialize)]
pub struct CachedContext {
    /// The URL by which documents name the context.
    pub url: String,
    /// Whether the context came from its URL. Otherwise the user added it from a file.
    pub fetched: bool,
    /// The context document, which has `@context` at its top.
    pub document: Json,
}

/// The contexts that the user has added or fetched.
#[derive(Clone)]
pub struct Cache {
    /// It does not exist until a context is put in it.
    folder: PathBuf,
}

impl Cache {
    /// The cache in the folder that `PLACEGRAPH_CONTEXTS` names, or else in the usual one. None if there is no home.
    ///
    /// The usual folder is with the user's data and not with their caches, since a context that was added from a file
    /// cannot be fetched again.
    pub fn of_user() -> Option<Self> {
        let folder = match std::env::var_os("PLACEGRAPH_CONTEXTS") {
            Some(folder) if !folder.is_empty() => PathBuf::from(folder),
            _ => dirs::data_dir()?.join("placegraph").join("contexts"),
        };
        Some(Self { folder })
    }

    fn path(&self, url: &str) -> PathBuf {
        self.folder.join(format!("{}.json", Digest::of(&[iri::key(url).as_bytes()])))
    }

    fn read(path: &Path) -> Result<CachedContext, CacheError> {
        let bytes = std::fs::read(path).map_err(|cause| CacheError::new(path, cause))?;
        serde_json::from_slice(&bytes).map_err(|cause| CacheError::new(path, cause.into()))
    }

    /// The context document that is cached for `url`.
    pub(super) fn get(&self, url: &str) -> Result<Option<Json>, CacheError> {
        let path = self.path(url);
        if !path.exists() {
            return Ok(None);
        }
        Ok(Some(Self::read(&path)?.document))
    }

    /// All the cached contexts, in the order of their URLs.
    pub fn entries(&self) -> Result<Vec<CachedContext>, CacheError> {
        if !self.folder.exists() {
            return Ok(Vec::new());
        }
        let mut contexts = Vec::new();
        for file in std::fs::read_dir(&self.folder).map_err(|cause| CacheError::new(&self.folder, cause))? {
            let path = file.map_err(|cause| CacheError::new(&self.folder, cause))?.path();
            if path.extension().is_some_and(|extension| extension == "json") {
                contexts.push(Self::read(&path)?);
            }
        }
        contexts.shared_sort_by(|a, b| a.url.cmp(&b.url));
        Ok(contexts)
    }

    /// Removes the context for `url`, and says whether there was one.
    pub fn remove(&self, url: &str) -> Result<bool, CacheError> {
        let path = self.path(url);
        if !path.exists() {
            return Ok(false);
        }
        std::fs::remove_file(&path).map_err(|cause| CacheError::new(&path, cause))?;
        Ok(true)
    }

    /// Adds or replaces the context for `url`. `fetched` says whether the document came from that URL.
    pub fn put(&self, url: &str, document: Json, fetched: bool) -> Result<(), CacheError> {
        let path = self.path(url);
        let context = CachedContext { url: url.to_owned(), fetched, document };
        self.write(&path, &context).map_err(|cause| CacheError::new(&path, cause))
    }

    fn write(&self, path: &Path, context: &CachedContext) -> io::Result<()> {
        std::fs::create_dir_all(&self.folder)?;
        let mut file = Destination::create(Some(path))?;
        serde_json::to_writer_pretty(&mut file, context)?;
        file.write_all(b"\n")?;
        file.commit()
    }
}
