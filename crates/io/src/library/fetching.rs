//! `--fetch-contexts`: contexts that the library lacks, from the network and into the cache.

use std::io::Cursor;
use std::sync::{Arc, Mutex, PoisonError};

use placegraph_text::quoting::{Printable, Quoted};
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::{Cache, MAX_CONTEXT_BYTES, compile, key, parse};
use crate::notices::Notices;
use crate::source::fetch::Client;

/// Contexts import others, and a server could make those up for ever.
const MAX_CONTEXTS: usize = 500;

#[derive(Debug, thiserror::Error)]
#[error("the context {} could not be fetched: {cause}", Quoted(url))]
pub(super) struct NotFetched {
    url: String,
    cause: String,
}

pub struct Fetching {
    client: Arc<Client>,
    notices: Notices,
    /// Locked during a request, so that threads which miss the same context make only one.
    outcomes: Mutex<FxHashMap<String, Result<Json, String>>>,
}

impl Fetching {
    /// `notices` hears of each context that was fetched.
    pub fn new(client: Arc<Client>, notices: Notices) -> Self {
        Self { client, notices, outcomes: Mutex::default() }
    }

    pub(super) fn get(&self, url: &str, cache: Option<&Cache>) -> Result<Json, NotFetched> {
        let mut outcomes = self.outcomes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_full = outcomes.len() >= MAX_CONTEXTS;
        let outcome = outcomes.entry(key(url).to_owned()).or_insert_with(|| match is_full {
            true => Err(format!("one run fetches at most {MAX_CONTEXTS}")),
            false => self.fetch(url, cache),
        });
        outcome.clone().map_err(|cause| NotFetched { url: url.to_owned(), cause })
    }

    fn fetch(&self, url: &str, cache: Option<&Cache>) -> Result<Json, String> {
        let document = (self.client.get(url, MAX_CONTEXT_BYTES))
            .and_then(|fetched| parse(Cursor::new(fetched.bytes)))
            .map_err(|cause| cause.to_string())?;
        // A faulty one serves this run, whose findings say what is wrong; cached, it would outlive its mending.
        let cached = match (compile(url, &document, cache), cache) {
            (Err(error), _) if !error.lacks_context() => Err("it is not valid".to_owned()),
            (_, None) => Err("there is no home folder".to_owned()),
            (_, Some(cache)) => cache.put(url, document.clone(), true).map_err(|error| error.to_string()),
        };
        let line = match cached {
            Ok(()) => format!("note: fetched and cached the context {url}"),
            Err(cause) => format!("warning: fetched the context {url}, but did not cache it: {cause}"),
        };
        self.notices.tell(format_args!("{}", Printable(&line)));
        Ok(document)
    }
}
