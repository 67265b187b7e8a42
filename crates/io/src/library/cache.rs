//! The user's cache: a folder with one file a context, `{"url", "fetched", "document"}`, named by a hash of the URL.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use placegraph_text::digest::Digest;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

#[derive(Debug, thiserror::Error)]
#[error("the context cache, at {}: {cause}", path.display())]
pub struct CacheError {
    path: PathBuf,
    cause: io::Error,
}

fn at<E: Into<io::Error>>(path: &Path) -> impl FnOnce(E) -> CacheError {
    move |cause| CacheError { path: path.to_owned(), cause: cause.into() }
}

#[derive(Serialize, Deserialize)]
pub struct CachedContext {
    pub url: String,
    /// It came from its URL, not from a file.
    pub fetched: bool,
    pub document: Json,
}

#[derive(Clone)]
pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// With the user's data rather than their caches: what was added from a file cannot be fetched again.
    pub fn of_user() -> Option<Self> {
        let chosen = std::env::var_os("PLACEGRAPH_CONTEXTS").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        Some(Self { folder: chosen.or_else(|| Some(dirs::data_dir()?.join("placegraph").join("contexts")))? })
    }

    fn path(&self, url: &str) -> PathBuf {
        self.folder.join(format!("{}.json", Digest::of(&[placegraph_jsonld::iri::key(url).as_bytes()])))
    }

    fn read(path: &Path) -> Result<CachedContext, CacheError> {
        serde_json::from_slice(&std::fs::read(path).map_err(at(path))?).map_err(at(path))
    }

    pub(super) fn get(&self, url: &str) -> Result<Option<Json>, CacheError> {
        let path = self.path(url);
        path.exists().then(|| Ok(Self::read(&path)?.document)).transpose()
    }

    pub fn entries(&self) -> Result<Vec<CachedContext>, CacheError> {
        let mut entries = Vec::new();
        if self.folder.exists() {
            for entry in std::fs::read_dir(&self.folder).map_err(at(&self.folder))? {
                let path = entry.map_err(at(&self.folder))?.path();
                if path.extension().is_some_and(|extension| extension == "json") {
                    entries.push(Self::read(&path)?);
                }
            }
        }
        entries.sort_by(|a, b| a.url.cmp(&b.url));
        Ok(entries)
    }

    /// Whether it was there.
    pub fn remove(&self, url: &str) -> Result<bool, CacheError> {
        let path = self.path(url);
        Ok(path.exists().then(|| std::fs::remove_file(&path)).transpose().map_err(at(&path))?.is_some())
    }

    pub fn put(&self, url: &str, document: Json, fetched: bool) -> Result<(), CacheError> {
        let path = self.path(url);
        let write = || -> io::Result<()> {
            std::fs::create_dir_all(&self.folder)?;
            let mut file = crate::destination::Destination::create(Some(&path))?;
            serde_json::to_writer_pretty(&mut file, &CachedContext { url: url.to_owned(), fetched, document })?;
            file.write_all(b"\n")?;
            file.commit()
        };
        write().map_err(at(&path))
    }
}
