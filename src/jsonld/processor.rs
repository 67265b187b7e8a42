//! The cache of compiled contexts that all documents and threads share.

use std::sync::Arc;

use bumpalo::Bump;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::context::{Active, Loader, Local, Run, Scope};
use super::error::Error;
use crate::digest::Digest;
use crate::json::{self, Value};

/// The cache holds this many term slots, at 24 bytes each: some 5,000 contexts of the size of IIIF's.
const CACHED_TERMS: u64 = 1_000_000;

type Key = (Digest, Digest, Scope);
type Compiled = Result<Arc<Active>, Error>;

#[derive(Clone)]
struct ByTerms;

impl Weighter<Key, Compiled> for ByTerms {
    fn weight(&self, _: &Key, compiled: &Compiled) -> u64 {
        16 + compiled.as_ref().map_or(0, |active| active.terms.len() as u64)
    }
}

/// Owns what one document's expansion and quads borrow.
#[derive(Default)]
pub(crate) struct Arena {
    pub bump: Bump,
    contexts: typed_arena::Arena<Arc<Active>>,
}

impl Arena {
    /// With room for what a document of this size usually needs, so that it seldom has to grow.
    pub fn sized_for(text: &str) -> Self {
        Self {
            bump: Bump::with_capacity((text.len() * 6).min(1 << 22)),
            contexts: typed_arena::Arena::with_capacity(16),
        }
    }

    pub(super) fn keep(&self, active: Arc<Active>) -> &Arc<Active> {
        self.contexts.alloc(active)
    }
}

pub(crate) struct Processor {
    loader: Arc<dyn Loader>,
    pub(super) legacy: bool,
    pub(super) initial: Arc<Active>,
    cache: Cache<Key, Compiled, ByTerms>,
}

impl Processor {
    pub fn new(loader: Arc<dyn Loader>) -> Self {
        Self { loader, legacy: false, initial: Arc::default(), cache: Cache::with_weighter(256, CACHED_TERMS, ByTerms) }
    }

    /// Sets the processing mode to `json-ld-1.0`.
    pub fn legacy(self) -> Self {
        Self { legacy: true, ..self }
    }

    /// Compiles a context on its own.
    pub fn compile(&self, context: Json) -> Compiled {
        self.scoped(&self.initial, &Local::new(context, None), Scope::Embedded, None)
    }

    pub fn compile_written(&self, context: &Value<'_>, base: Option<&str>) -> Compiled {
        self.embedded(&self.initial, context, base)
    }

    pub(super) fn scoped(&self, active: &Arc<Active>, local: &Local, scope: Scope, base: Option<&str>) -> Compiled {
        self.cached(active, local.digest, scope, base, |run| {
            run.apply(&local.json, local.within.as_ref(), local.digest)
        })
    }

    pub(super) fn embedded(&self, active: &Arc<Active>, context: &Value<'_>, base: Option<&str>) -> Compiled {
        let mut text = Vec::with_capacity(256);
        json::write_compact(context, &mut text);
        let digest = Digest::of(&[&text]);
        self.cached(active, digest, Scope::Embedded, base, |run| run.apply(&context.to_serde(), None, digest))
    }

    fn cached(
        &self,
        active: &Arc<Active>,
        digest: Digest,
        scope: Scope,
        base: Option<&str>,
        apply: impl FnOnce(&Run<'_>) -> Result<Active, Error>,
    ) -> Compiled {
        let key = (active.digest, digest, scope);
        if let Some(compiled) = self.cache.get(&key) {
            return compiled;
        }
        let run = Run::new(&*self.loader, self.legacy, base, active, scope);
        let compiled = apply(&run).map(Arc::new).map_err(|error| Error { in_context: true, ..error });
        if !run.used_document_base() {
            self.cache.insert(key, compiled.clone());
        }
        compiled
    }

    /// The terms of `active` whose scoped contexts define `name`, in alphabetical order.
    pub fn scopes_defining<'a>(&self, active: &'a Active, name: &str) -> Vec<&'a str> {
        let defines = |local: &Local| self.defines(&local.json, name, &mut FxHashSet::default());
        let mut scopes: Vec<&str> = (active.terms.iter())
            .filter(|(_, term)| term.meaning.context.as_ref().is_some_and(defines))
            .map(|(scope, _)| &**scope)
            .collect();
        scopes.sort_unstable();
        scopes
    }

    fn defines(&self, context: &Json, name: &str, seen: &mut FxHashSet<String>) -> bool {
        match context {
            Json::Array(contexts) => contexts.iter().any(|context| self.defines(context, name, seen)),
            Json::Object(terms) => terms.get(name).is_some_and(|definition| !definition.is_null()),
            Json::String(url) if seen.insert(url.clone()) => {
                self.loader.load(url).is_ok_and(|remote| self.defines(&remote.document["@context"], name, seen))
            }
            _ => false,
        }
    }
}
