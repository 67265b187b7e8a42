//! The cache of compiled contexts that all documents and threads share.

use std::sync::{Arc, LazyLock};

use bumpalo::Bump;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use serde_json::Value as Json;

use super::compact::Translated;
use super::context::{Active, Loader, Local, Run, Scope};
use super::error::Error;
use super::expanded::Item;
use crate::digest::Digest;
use crate::json::{self, Value};
use crate::limits::{Excess, MAX_CONTEXT_BYTES};

/// Some thousands of contexts of the size of IIIF's.
const CACHED_BYTES: u64 = 64 << 20;
/// Compaction meets some dozens of combinations of contexts in a Manifest.
const TRANSLATED_CONTEXTS: usize = 512;

pub(super) type Key = (Digest, Digest, Scope);
pub(super) type Compiled = Result<Arc<Active>, Error>;

#[derive(Clone)]
struct BySize;

impl Weighter<Key, Compiled> for BySize {
    fn weight(&self, _: &Key, compiled: &Compiled) -> u64 {
        256 + compiled.as_ref().map_or_else(|error| error.detail.len(), |active| active.bytes) as u64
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

/// An expanded document, and what it was expanded with.
#[derive(Clone, Copy)]
pub(crate) struct Expanded<'a> {
    pub processor: &'a Processor,
    pub arena: &'a Arena,
    pub nodes: &'a [Item<'a>],
    /// The JSON that it was read from; none for RDF.
    pub root: Option<&'a Value<'a>>,
    pub base: Option<&'a str>,
}

pub(crate) struct Processor {
    loader: Arc<dyn Loader>,
    pub(super) legacy: bool,
    pub(super) initial: Arc<Active>,
    cache: Cache<Key, Compiled, BySize>,
    pub(super) translated: LazyLock<Cache<Digest, Arc<Translated>>>,
}

impl Processor {
    pub fn new(loader: Arc<dyn Loader>) -> Self {
        Self {
            loader,
            legacy: false,
            initial: Arc::default(),
            cache: Cache::with_weighter(256, CACHED_BYTES, BySize),
            translated: LazyLock::new(|| Cache::new(TRANSLATED_CONTEXTS)),
        }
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
        self.embedded(&self.initial, context, Self::digest(context)?, base)
    }

    /// The entries of a context that can be applied in turn, as in the lenient reading.
    pub fn usable_entries<'v, 'a>(
        &self,
        context: &'v Value<'a>,
        base: Option<&str>,
    ) -> impl Iterator<Item = &'v Value<'a>> {
        let mut active = self.initial.clone();
        context.items().iter().filter(move |entry| {
            let applied = Self::digest(entry).and_then(|digest| self.embedded(&active, entry, digest, base));
            applied.map(|applied| active = applied).is_ok()
        })
    }

    pub(super) fn scoped(&self, active: &Arc<Active>, local: &Local, scope: Scope, base: Option<&str>) -> Compiled {
        self.cached(active, local.digest, scope, base, |run| {
            run.apply(&local.json, local.within.as_ref(), local.digest)
        })
    }

    pub(super) fn digest(context: &Value<'_>) -> Result<Digest, Error> {
        let mut text = Vec::with_capacity(256);
        json::write_compact(context, &mut text);
        if text.len() > MAX_CONTEXT_BYTES { Err(Error::beyond(Excess::Context)) } else { Ok(Digest::of(&[&text])) }
    }

    pub(super) fn embedded(
        &self,
        active: &Arc<Active>,
        context: &Value<'_>,
        digest: Digest,
        base: Option<&str>,
    ) -> Compiled {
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
        let defines = |scope: &&str| {
            let local = active.term(scope).and_then(|term| term.meaning.context.as_ref());
            local.is_some_and(|local| local.defines(name, &*self.loader))
        };
        let mut scopes: Vec<&str> = active.scopes.iter().map(|scope| &**scope).filter(defines).collect();
        scopes.sort_unstable();
        scopes
    }
}
