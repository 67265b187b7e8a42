//! The [`Processor`], which compiles contexts and keeps them for all documents and threads to share, and the [`Arena`],
//! which holds what belongs to one document.

use std::cell::Cell;
use std::sync::{Arc, LazyLock};

use bumpalo::Bump;
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use crate::compact::TranslatedContext;
use crate::context::{ActiveContext, ContextRun, ContextScope, Loader, LocalContext};
use crate::error::JsonLdError;
use crate::expanded::Item;
use crate::json::{self, Value};
use crate::limits::{Excess, MAX_CONTEXT_BYTES};

/// How much memory the cache of compiled contexts may take. It holds some thousands of the size of IIIF's.
const CACHED_BYTES: u64 = 64 << 20;
/// How many contexts are kept in the form that compaction needs. A Manifest has some dozens of combinations.
const TRANSLATED_CONTEXTS: usize = 512;

/// What an entry of the cache takes beyond its context or its error's message.
const ENTRY_BYTES: u64 = 256;
/// A document's arena usually comes to about this many times the size of its text.
const ARENA_BYTES_PER_TEXT_BYTE: usize = 6;
/// The most that an arena reserves before it is needed.
const MAX_RESERVED_BYTES: usize = 4 << 20;
/// A thread keeps no larger arena for its next document.
const MAX_SPARE_BYTES: usize = 8 << 20;

/// Identifies the result of applying a local context to an active one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct CacheKey {
    pub active: Digest,
    pub local: Digest,
    pub scope: ContextScope,
}

/// A compiled context, or why it could not be compiled. Errors are cached too.
pub(crate) type Compiled = Result<Arc<ActiveContext>, JsonLdError>;

/// Weighs the entries of the cache by the memory that they take.
#[derive(Clone)]
struct BySize;

impl Weighter<CacheKey, Compiled> for BySize {
    fn weight(&self, _: &CacheKey, compiled: &Compiled) -> u64 {
        let bytes = match compiled {
            Ok(active) => active.bytes,
            Err(error) => error.detail.len(),
        };
        ENTRY_BYTES + bytes as u64
    }
}

/// Owns what one document's expansion and quads borrow.
#[derive(Default)]
pub struct Arena {
    /// Holds the document's unescaped strings, expanded nodes and blank node labels.
    pub bump: Bump,
    /// Keeps the document's contexts alive, even if the shared cache drops them.
    contexts: typed_arena::Arena<Arc<ActiveContext>>,
}

impl Arena {
    /// An arena with room for what a document of this size usually needs, so that it seldom has to grow.
    pub fn sized_for(text: &str) -> Self {
        let wanted_bytes = (text.len() * ARENA_BYTES_PER_TEXT_BYTE).min(MAX_RESERVED_BYTES);
        let spare = SPARE_MEMORY.take().filter(|spare| spare.allocated_bytes() >= wanted_bytes);
        Self {
            bump: spare.unwrap_or_else(|| Bump::with_capacity(wanted_bytes)),
            contexts: typed_arena::Arena::with_capacity(16),
        }
    }

    /// Keeps a context for as long as the arena lives, so that expanded nodes can borrow its IRIs.
    pub(crate) fn keep(&self, active: Arc<ActiveContext>) -> &Arc<ActiveContext> {
        self.contexts.alloc(active)
    }
}

thread_local! {
    /// The memory of this thread's last arena. Unlike new memory, it is mapped already, and partly in the CPU's cache.
    static SPARE_MEMORY: Cell<Option<Bump>> = const { Cell::new(None) };
}

impl Drop for Arena {
    fn drop(&mut self) {
        if self.bump.allocated_bytes() <= MAX_SPARE_BYTES {
            self.bump.reset();
            SPARE_MEMORY.set(Some(std::mem::take(&mut self.bump)));
        }
    }
}

/// An expanded document, and what it was expanded with.
#[derive(Clone, Copy)]
pub struct Expanded<'a> {
    /// The processor that compiled the document's contexts.
    pub processor: &'a Processor,
    /// The arena that holds the nodes.
    pub arena: &'a Arena,
    /// The document's top-level nodes.
    pub nodes: &'a [Item<'a>],
    /// The JSON that the nodes were read from. `None` if they were read from RDF.
    pub root: Option<&'a Value<'a>>,
    /// The base IRI that the document was expanded with.
    pub base: Option<&'a str>,
}

/// Compiles contexts, and caches the results. One processor serves any number of documents and threads.
pub struct Processor {
    loader: Arc<dyn Loader>,
    /// Whether the processing mode is `json-ld-1.0`.
    pub(crate) legacy: bool,
    /// The empty context, with which every document starts.
    pub(crate) initial: Arc<ActiveContext>,
    cache: Cache<CacheKey, Compiled, BySize>,
    /// Compiled contexts in the form that compaction needs. Most runs never compact, so it is made on first use.
    pub(crate) translated: LazyLock<Cache<Digest, Arc<TranslatedContext>>>,
}

impl Processor {
    /// A processor for JSON-LD 1.1, which asks `loader` for every context that is named by a URL.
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

    /// Compiles a context on its own. `context` is what would be the value of `@context`: a URL, an object or an array.
    pub fn compile(&self, context: Json) -> Compiled {
        self.apply_scoped(&self.initial, &LocalContext::new(context, None), ContextScope::Embedded, None)
    }

    /// Compiles, on its own, the value of `@context` in a document whose URL is `base`.
    pub fn compile_written(&self, context: &Value<'_>, base: Option<&str>) -> Compiled {
        self.apply_embedded(&self.initial, context, Self::digest(context)?, base)
    }

    /// The entries of an `@context` that the lenient reading uses: those that can be applied, each after the last.
    pub(crate) fn usable_entries<'a>(&self, context: &Value<'a>, base: Option<&str>) -> Vec<Value<'a>> {
        let mut active = self.initial.clone();
        let mut usable = Vec::new();
        for entry in context.items() {
            if let Ok(digest) = Self::digest(entry)
                && let Ok(applied) = self.apply_embedded(&active, entry, digest, base)
            {
                active = applied;
                usable.push(entry.clone());
            }
        }
        usable
    }

    /// Applies a term's scoped context to `active`, in a document whose URL is `base`.
    pub(crate) fn apply_scoped(
        &self,
        active: &Arc<ActiveContext>,
        local: &LocalContext,
        scope: ContextScope,
        base: Option<&str>,
    ) -> Compiled {
        self.cached(active, local.digest, scope, base, |run| {
            run.apply(&local.json, local.within.as_ref(), local.digest)
        })
    }

    /// Identifies the value of an `@context` key by its text without white space. Fails if that text is too long.
    pub(crate) fn digest(context: &Value<'_>) -> Result<Digest, JsonLdError> {
        let mut text = Vec::with_capacity(256);
        json::write_compact(context, &mut text);
        if text.len() > MAX_CONTEXT_BYTES {
            Err(JsonLdError::beyond(Excess::Context))
        } else {
            Ok(Digest::of(&[&text]))
        }
    }

    /// Applies the value of an `@context` key to `active`. `digest` is the value's [digest](Self::digest).
    pub(crate) fn apply_embedded(
        &self,
        active: &Arc<ActiveContext>,
        context: &Value<'_>,
        digest: Digest,
        base: Option<&str>,
    ) -> Compiled {
        self.cached(active, digest, ContextScope::Embedded, base, |run| run.apply(&context.to_serde(), None, digest))
    }

    /// The cached result of applying the local context with this `digest`, or else the result of calling `apply`.
    fn cached(
        &self,
        active: &Arc<ActiveContext>,
        digest: Digest,
        scope: ContextScope,
        base: Option<&str>,
        apply: impl FnOnce(&ContextRun<'_>) -> Result<ActiveContext, JsonLdError>,
    ) -> Compiled {
        let key = CacheKey { active: active.digest, local: digest, scope };
        if let Some(compiled) = self.cache.get(&key) {
            return compiled;
        }
        let run = ContextRun::new(&*self.loader, self.legacy, base, active, scope);
        let compiled = apply(&run).map(Arc::new).map_err(|error| JsonLdError { in_context: true, ..error });
        if !run.used_document_base() {
            self.cache.insert(key, compiled.clone());
        }
        compiled
    }

    /// A context, and the contexts that are in force within its terms' values, and within theirs, outermost first.
    pub fn with_scopes(&self, outermost: Arc<ActiveContext>) -> Vec<Arc<ActiveContext>> {
        let mut contexts = vec![outermost];
        let mut applied = FxHashSet::default();
        let mut next = 0;
        while let Some(active) = contexts.get(next).cloned() {
            for local in active.names().into_iter().filter_map(|name| active.term(name)?.scoped_context()) {
                if applied.insert(local.digest) {
                    contexts.extend(self.apply_scoped(&active, local, ContextScope::Property, None));
                }
            }
            next += 1;
        }
        contexts
    }

    /// The terms of `active` whose scoped contexts define `name`, in alphabetical order.
    pub fn scopes_defining<'a>(&self, active: &'a ActiveContext, name: &str) -> Vec<&'a str> {
        let mut scopes: Vec<&str> = Vec::new();
        for scope in &active.scopes {
            if let Some(local) = active.term(scope).and_then(|term| term.scoped_context())
                && local.defines(name, &*self.loader)
            {
                scopes.push(scope);
            }
        }
        scopes.shared_sort();
        scopes
    }
}
