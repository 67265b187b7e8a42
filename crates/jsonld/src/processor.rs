//! The cache of compiled contexts that all documents and threads share.

use std::sync::{Arc, LazyLock};

use bumpalo::Bump;
use placegraph_text::digest::Digest;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use serde_json::Value as Json;

use crate::compact::Translated;
use crate::context::{ActiveContext, Loader, Local, Run, Scope};
use crate::error::JsonLdError;
use crate::expanded::Item;
use crate::json::{self, Value};
use crate::limits::{Excess, MAX_CONTEXT_BYTES};

/// Some thousands of contexts of the size of IIIF's.
const CACHED_BYTES: u64 = 64 << 20;
/// Compaction meets some dozens of combinations of contexts in a Manifest.
const TRANSLATED_CONTEXTS: usize = 512;

pub(crate) type Key = (Digest, Digest, Scope);
pub(crate) type Compiled = Result<Arc<ActiveContext>, JsonLdError>;

#[derive(Clone)]
struct BySize;

impl Weighter<Key, Compiled> for BySize {
    fn weight(&self, _: &Key, compiled: &Compiled) -> u64 {
        256 + compiled.as_ref().map_or_else(|error| error.detail.len(), |active| active.bytes) as u64
    }
}

/// Owns what one document's expansion and quads borrow.
#[derive(Default)]
pub struct Arena {
    pub bump: Bump,
    contexts: typed_arena::Arena<Arc<ActiveContext>>,
}

impl Arena {
    /// With room for what a document of this size usually needs, so that it seldom has to grow.
    pub fn sized_for(text: &str) -> Self {
        Self {
            bump: Bump::with_capacity((text.len() * 6).min(1 << 22)),
            contexts: typed_arena::Arena::with_capacity(16),
        }
    }

    pub(crate) fn keep(&self, active: Arc<ActiveContext>) -> &Arc<ActiveContext> {
        self.contexts.alloc(active)
    }
}

/// An expanded document, and what it was expanded with.
#[derive(Clone, Copy)]
pub struct Expanded<'a> {
    pub processor: &'a Processor,
    pub arena: &'a Arena,
    pub nodes: &'a [Item<'a>],
    /// The JSON that it was read from; none for RDF.
    pub root: Option<&'a Value<'a>>,
    pub base: Option<&'a str>,
}

pub struct Processor {
    loader: Arc<dyn Loader>,
    pub(crate) legacy: bool,
    pub(crate) initial: Arc<ActiveContext>,
    cache: Cache<Key, Compiled, BySize>,
    pub(crate) translated: LazyLock<Cache<Digest, Arc<Translated>>>,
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
    pub(crate) fn usable_entries<'v, 'a>(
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

    pub(crate) fn scoped(
        &self,
        active: &Arc<ActiveContext>,
        local: &Local,
        scope: Scope,
        base: Option<&str>,
    ) -> Compiled {
        self.cached(active, local.digest, scope, base, |run| {
            run.apply(&local.json, local.within.as_ref(), local.digest)
        })
    }

    pub(crate) fn digest(context: &Value<'_>) -> Result<Digest, JsonLdError> {
        let mut text = Vec::with_capacity(256);
        json::write_compact(context, &mut text);
        if text.len() > MAX_CONTEXT_BYTES {
            Err(JsonLdError::beyond(Excess::Context))
        } else {
            Ok(Digest::of(&[&text]))
        }
    }

    pub(crate) fn embedded(
        &self,
        active: &Arc<ActiveContext>,
        context: &Value<'_>,
        digest: Digest,
        base: Option<&str>,
    ) -> Compiled {
        self.cached(active, digest, Scope::Embedded, base, |run| run.apply(&context.to_serde(), None, digest))
    }

    fn cached(
        &self,
        active: &Arc<ActiveContext>,
        digest: Digest,
        scope: Scope,
        base: Option<&str>,
        apply: impl FnOnce(&Run<'_>) -> Result<ActiveContext, JsonLdError>,
    ) -> Compiled {
        let key = (active.digest, digest, scope);
        if let Some(compiled) = self.cache.get(&key) {
            return compiled;
        }
        let run = Run::new(&*self.loader, self.legacy, base, active, scope);
        let compiled = apply(&run).map(Arc::new).map_err(|error| JsonLdError { in_context: true, ..error });
        if !run.used_document_base() {
            self.cache.insert(key, compiled.clone());
        }
        compiled
    }

    /// The terms of `active` whose scoped contexts define `name`, in alphabetical order.
    pub fn scopes_defining<'a>(&self, active: &'a ActiveContext, name: &str) -> Vec<&'a str> {
        let defines = |scope: &&str| {
            let local = active.term(scope).and_then(|term| term.meaning.context.as_ref());
            local.is_some_and(|local| local.defines(name, &*self.loader))
        };
        let mut scopes: Vec<&str> = active.scopes.iter().map(|scope| &**scope).filter(defines).collect();
        scopes.sort_unstable();
        scopes
    }
}
