//! The contexts that are compiled in, as a [`Loader`] that touches neither files nor the network.

use std::sync::{Arc, OnceLock};

use placegraph_contexts::BUILT_IN;

use crate::{LoadError, Loader, RemoteContext, iri};

/// Loads the built-in contexts and no others. Each is parsed when it is first asked for.
pub struct BuiltInContexts {
    /// In the order of [`BUILT_IN`].
    parsed: Vec<OnceLock<Result<Arc<RemoteContext>, LoadError>>>,
}

impl Default for BuiltInContexts {
    fn default() -> Self {
        Self { parsed: vec![OnceLock::new(); BUILT_IN.len()] }
    }
}

impl Loader for BuiltInContexts {
    fn load(&self, url: &str) -> Result<Arc<RemoteContext>, LoadError> {
        let position = position_of(url).ok_or_else(|| LoadError::Unknown { url: url.to_owned() })?;
        self.parsed[position].get_or_init(|| parse(BUILT_IN[position])).clone()
    }
}

fn parse((url, text): (&str, &str)) -> Result<Arc<RemoteContext>, LoadError> {
    let document = serde_json::from_str(text).map_err(LoadError::unavailable)?;
    Ok(Arc::new(RemoteContext { url: url.to_owned(), document, standard: true, verified: true }))
}

/// The position in [`BUILT_IN`] of the context with this URL, under either `http` or `https`.
fn position_of(url: &str) -> Option<usize> {
    let wanted = iri::key(url);
    urls().position(|known| iri::key(known) == wanted)
}

/// The URL of each built-in context, as its specification spells it.
pub fn urls() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().map(|(url, _)| *url)
}

/// How its specification spells the URL of a built-in context. `url` may have `https` for `http`, or the reverse.
pub fn official_url(url: &str) -> Option<&'static str> {
    position_of(url).map(|position| BUILT_IN[position].0)
}

/// Whether a context with this URL is built in.
pub fn is_built_in(url: &str) -> bool {
    position_of(url).is_some()
}
