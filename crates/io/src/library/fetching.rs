//! `--fetch-contexts`: contexts that the library lacks, from the network and into the cache.

use std::io::{self, Cursor};
use std::sync::{Arc, Mutex, PoisonError};

use placegraph_jsonld::iri;
use placegraph_text::quoting::{Printable, Quoted};
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::{Cache, CacheError, MAX_CONTEXT_BYTES, compile, parse};
use crate::notices::Notices;
use crate::source::fetch::Client;

/// The most contexts that one run fetches. Contexts import others, and a server could make those up for ever.
const MAX_CONTEXTS: usize = 500;

#[derive(Debug, thiserror::Error)]
#[error("the context {} could not be fetched: {cause}", Quoted(url))]
pub(super) struct NotFetched {
    url: String,
    cause: ContextFetchError,
}

/// Why a context could not be fetched. It is cloned for every document that names the context.
#[derive(Clone, Debug, thiserror::Error)]
enum ContextFetchError {
    #[error("one run fetches at most {MAX_CONTEXTS}")]
    TooMany,
    /// The request failed, or its answer is not a context.
    #[error("{0}")]
    Failed(Arc<io::Error>),
}

/// Why a context that was fetched was not put in the cache.
#[derive(Debug, thiserror::Error)]
enum NotCached {
    #[error("it is not valid")]
    Invalid,
    #[error("there is no home folder")]
    NoCache,
    #[error("{0}")]
    Unwritable(CacheError),
}

/// Fetches the contexts that a library lacks, each at most once in a run.
pub struct Fetching {
    client: Arc<Client>,
    notices: Notices,
    /// What came of each URL, by its [`iri::key`]. This stays locked during a request, so that threads which miss the
    /// same context make only one request.
    outcomes: Mutex<FxHashMap<String, Result<Json, ContextFetchError>>>,
}

impl Fetching {
    /// Fetches with `client`. `notices` hears of each context that was fetched.
    pub fn new(client: Arc<Client>, notices: Notices) -> Self {
        Self { client, notices, outcomes: Mutex::default() }
    }

    /// The context document at `url`. When it is first fetched, it is also put in `cache`.
    pub(super) fn get(&self, url: &str, cache: Option<&Cache>) -> Result<Json, NotFetched> {
        let mut outcomes = self.outcomes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_full = outcomes.len() >= MAX_CONTEXTS;
        let outcome = outcomes.entry(iri::key(url).to_owned()).or_insert_with(|| {
            if is_full {
                return Err(ContextFetchError::TooMany);
            }
            self.fetch(url, cache).map_err(|cause| ContextFetchError::Failed(Arc::new(cause)))
        });
        outcome.clone().map_err(|cause| NotFetched { url: url.to_owned(), cause })
    }

    fn fetch(&self, url: &str, cache: Option<&Cache>) -> io::Result<Json> {
        let fetched = self.client.get(url, MAX_CONTEXT_BYTES)?;
        let document = parse(Box::new(Cursor::new(fetched.bytes)))?;
        let line = match put_in_cache(url, &document, cache) {
            Ok(()) => format!("note: fetched and cached the context {url}"),
            Err(cause) => format!("warning: fetched the context {url}, but did not cache it: {cause}"),
        };
        self.notices.tell(format_args!("{}", Printable(&line)));
        Ok(document)
    }
}

fn put_in_cache(url: &str, document: &Json, cache: Option<&Cache>) -> Result<(), NotCached> {
    // A faulty context serves this run, whose findings say what is wrong with it. In the cache, the fault would remain
    // after its publisher had mended it. An import that has not been fetched yet is no fault.
    if compile(url, document, cache).is_err_and(|error| !error.lacks_context()) {
        return Err(NotCached::Invalid);
    }
    let fetched = true;
    cache.ok_or(NotCached::NoCache)?.put(url, document.clone(), fetched).map_err(NotCached::Unwritable)
}
