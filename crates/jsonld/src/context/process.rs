//! The context processing algorithm (section 4.1).

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

use placegraph_text::digest::Digest;
use serde_json::{Map, Value as Json};

use super::active::{ActiveContext, Base, IriExpansion, RelativeTo};
use super::define::Definer;
use super::local::{Loader, RemoteContext};
use super::term::{Direction, Mapping};
use crate::error::ErrorCode::*;
use crate::error::{ErrorCode, JsonLdError};
use crate::iri;
use crate::limits::{Excess, MAX_COMPILED_BYTES};

/// How deep context documents may include one another.
const MAX_REMOTE_DEPTH: usize = 32;
/// How many terms one `@context` may define, all inclusions counted. Contexts that each include the next twice would
/// otherwise take exponential time.
const MAX_DEFINITIONS: usize = 1_000_000;

/// The keys of a context object that do not define terms.
const SETTINGS: [&str; 8] =
    ["@base", "@direction", "@import", "@language", "@propagate", "@protected", "@version", "@vocab"];

/// Why a context is being applied. The order of the variants is part of a compiled context's digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ContextScope {
    /// It is the value of `@context` in the document.
    Embedded,
    /// It is the scoped context of a property. It may redefine protected terms.
    Property,
    /// It is the scoped context of a type. It does not propagate to nested nodes.
    Type,
    /// It is the scoped context of a type that is a key of a type map. Unlike that of other types, it does propagate.
    TypeMap,
}

/// One application of a local context to an active one.
pub(crate) struct ContextRun<'r> {
    loader: &'r dyn Loader,
    /// The processing mode is `json-ld-1.0`.
    pub(super) legacy: bool,
    /// The URL of the document being expanded. Read it through the method of this name, which records the use.
    document_base: Option<&'r str>,
    used_document_base: Cell<bool>,
    /// How many definitions have been processed, to compare with [`MAX_DEFINITIONS`].
    definitions: Cell<usize>,
    /// Roughly how much memory has been taken, to compare with [`MAX_COMPILED_BYTES`].
    bytes: Cell<usize>,
    /// The active context to which the local one is applied.
    pub(super) start: &'r Arc<ActiveContext>,
    pub(super) scope: ContextScope,
}

/// The arguments that change as the algorithm recurses.
#[derive(Clone, Copy)]
pub(super) struct ContextFrame<'f> {
    /// The context document being read. `None` for an inline context.
    pub within: Option<&'f Arc<RemoteContext>>,
    /// The URLs of the context documents that have included one another to get here, outermost first.
    pub remotes: &'f [String],
    /// Whether protected terms may be redefined.
    pub override_protected: bool,
    /// Whether the result stays in force in nested nodes.
    pub propagate: bool,
    /// The context is only being tried, to see that a scoped context is valid.
    pub is_trial: bool,
}

impl<'r> ContextRun<'r> {
    pub(crate) fn new(
        loader: &'r dyn Loader,
        legacy: bool,
        base: Option<&'r str>,
        start: &'r Arc<ActiveContext>,
        scope: ContextScope,
    ) -> Self {
        Self {
            loader,
            legacy,
            document_base: base,
            used_document_base: Cell::new(false),
            definitions: Cell::new(0),
            bytes: Cell::new(0),
            start,
            scope,
        }
    }

    /// Whether the result depends on the document's URL, and so must not be shared with other documents.
    pub(crate) fn used_document_base(&self) -> bool {
        self.used_document_base.get()
    }

    /// Applies `local`, which is written in the context document `within` and is identified by `digest`.
    pub(crate) fn apply(
        &self,
        local: &Json,
        within: Option<&Arc<RemoteContext>>,
        digest: Digest,
    ) -> Result<ActiveContext, JsonLdError> {
        let frame = ContextFrame {
            within,
            remotes: &[],
            override_protected: self.scope == ContextScope::Property,
            propagate: self.scope != ContextScope::Type,
            is_trial: false,
        };
        self.count_bytes(self.start.bytes_of_a_copy())?;
        let result = self.process(ActiveContext::clone(self.start), local, frame);
        let mut result = result.map_err(|error| JsonLdError { bytes: self.bytes.get() as u32, ..error })?;
        result.bytes = self.bytes.get();
        let base = self.document_base.filter(|_| self.used_document_base()).unwrap_or("");
        result.digest =
            Digest::of(&[&self.start.digest.bytes(), &digest.bytes(), &[self.scope as u8], base.as_bytes()]);
        result.list_aliases_and_scopes();
        Ok(result)
    }

    /// Steps 2 to 5: applies each entry of `local` to `result` in turn.
    pub(super) fn process(
        &self,
        mut result: ActiveContext,
        local: &Json,
        mut frame: ContextFrame<'_>,
    ) -> Result<ActiveContext, JsonLdError> {
        if let Some(propagate) = local.get("@propagate").and_then(Json::as_bool) {
            frame.propagate = propagate;
            if propagate && self.start.previous.is_none() {
                result.previous = None;
            }
        }
        if !frame.propagate && result.previous.is_none() {
            result.previous = Some(self.start.clone());
        }
        for context in one_or_many(local) {
            self.count_definitions(1)?;
            result = match context {
                Json::Null if !frame.override_protected && result.terms.values().any(|term| term.protected) => {
                    let detail = "a null context would remove protected terms";
                    return Err(JsonLdError::new(InvalidContextNullification, detail));
                }
                Json::Null => {
                    ActiveContext { previous: result.previous.filter(|_| !frame.propagate), ..ActiveContext::default() }
                }
                Json::String(url) => self.apply_remote(result, url, frame)?,
                Json::Object(definition) => self.apply_object(result, definition, frame)?,
                _ => {
                    return Err(JsonLdError::new(InvalidLocalContext, "a context must be a URL, an object or null"));
                }
            };
        }
        Ok(result)
    }

    /// Counts work done, and fails once it passes [`MAX_DEFINITIONS`].
    pub(super) fn count_definitions(&self, definitions: usize) -> Result<(), JsonLdError> {
        self.definitions.set(self.definitions.get() + definitions);
        if self.definitions.get() > MAX_DEFINITIONS {
            let detail = format!("the context defines more than {MAX_DEFINITIONS} terms");
            return Err(JsonLdError::new(ContextOverflow, detail));
        }
        Ok(())
    }

    /// Counts memory taken, and fails once it passes [`MAX_COMPILED_BYTES`].
    pub(super) fn count_bytes(&self, bytes: usize) -> Result<(), JsonLdError> {
        self.bytes.set(self.bytes.get() + bytes);
        if self.bytes.get() > MAX_COMPILED_BYTES { Err(JsonLdError::beyond(Excess::Contexts)) } else { Ok(()) }
    }

    /// The URL of the document being expanded. Asking for it marks the result as holding for this document only.
    fn document_base(&self) -> Option<&str> {
        self.used_document_base.set(true);
        self.document_base
    }

    /// Resolves a context's URL against that of the document in which it is written.
    fn resolve(&self, reference: &str, frame: ContextFrame<'_>) -> String {
        if iri::has_scheme(reference) {
            return reference.to_owned();
        }
        let base = frame.within.map(|remote| remote.url.as_str()).or_else(|| self.document_base());
        base.map_or_else(|| reference.to_owned(), |base| iri::resolve(reference, base))
    }

    /// Loads a context document, and checks that it has an `@context`.
    fn load(&self, url: &str) -> Result<Arc<RemoteContext>, JsonLdError> {
        let remote =
            self.loader.load(url).map_err(|cause| JsonLdError::new(LoadingRemoteContextFailed, cause.to_string()))?;
        if remote.document.get("@context").is_none() {
            return Err(JsonLdError::new(InvalidRemoteContext, format!("{url} has no `@context`")));
        }
        Ok(remote)
    }

    /// Step 5.2: applies a context that is named by its URL.
    fn apply_remote(
        &self,
        result: ActiveContext,
        reference: &str,
        frame: ContextFrame<'_>,
    ) -> Result<ActiveContext, JsonLdError> {
        let url = self.resolve(reference, frame);
        if frame.is_trial && frame.remotes.contains(&url) {
            return Ok(result);
        }
        if frame.remotes.len() >= MAX_REMOTE_DEPTH {
            return Err(JsonLdError::new(ContextOverflow, format!("{url} includes itself, or too many others")));
        }
        let remote = self.load(&url)?;
        let remotes = [frame.remotes, &[url]].concat();
        self.process(
            result,
            &remote.document["@context"],
            ContextFrame { within: Some(&remote), remotes: &remotes, ..frame },
        )
    }

    /// Steps 5.5 to 5.13: applies a context that is written as an object.
    fn apply_object(
        &self,
        mut result: ActiveContext,
        context: &Map<String, Json>,
        frame: ContextFrame<'_>,
    ) -> Result<ActiveContext, JsonLdError> {
        self.check_version(context)?;
        let context = self.with_import(context, frame)?;
        self.apply_defaults(&mut result, &context, frame)?;
        // `process` has already used `@propagate`, which is only checked here.
        boolean_entry(&context, "@propagate", InvalidPropagateValue)?;
        let protected = boolean_entry(&context, "@protected", InvalidProtectedValue)?.unwrap_or(false);
        let mut definer = Definer::new(self, &mut result, &context, frame, protected);
        for term in context.keys().filter(|key| !SETTINGS.contains(&key.as_str())) {
            definer.define(term)?;
        }
        Ok(result)
    }

    /// Step 5.5: checks `@version`, and that a context has no setting which the processing mode lacks.
    fn check_version(&self, context: &Map<String, Json>) -> Result<(), JsonLdError> {
        if let Some(version) = context.get("@version") {
            if version.as_f64() != Some(1.1) {
                return Err(JsonLdError::new(InvalidVersionValue, "`@version` must be the number 1.1"));
            }
            if self.legacy {
                return Err(JsonLdError::new(ProcessingModeConflict, "`@version` is 1.1 in JSON-LD 1.0 mode"));
            }
        }
        if self.legacy
            && let Some(key) = ["@import", "@direction", "@propagate"].iter().find(|key| context.contains_key(**key))
        {
            return Err(JsonLdError::new(InvalidContextEntry, format!("JSON-LD 1.0 has no `{key}`")));
        }
        Ok(())
    }

    /// Steps 5.7 to 5.10: sets the base, the vocabulary, the default language and the default direction.
    fn apply_defaults(
        &self,
        result: &mut ActiveContext,
        context: &Map<String, Json>,
        frame: ContextFrame<'_>,
    ) -> Result<(), JsonLdError> {
        // The `@base` of a remote context is ignored.
        if let Some(base) = context.get("@base").filter(|_| frame.remotes.is_empty()) {
            result.base = self.base(result, base)?;
            self.count_bytes(result.base(None).map_or(0, str::len))?;
        }
        if let Some(vocab) = context.get("@vocab") {
            result.vocab = self.vocab(result, vocab)?;
            self.count_bytes(result.vocab.as_ref().map_or(0, String::len))?;
        }
        match context.get("@language") {
            None => {}
            Some(Json::Null) => result.language = None,
            Some(Json::String(tag)) => result.language = Some(tag.clone()),
            Some(_) => {
                return Err(JsonLdError::new(InvalidDefaultLanguage, "`@language` must be a string or null"));
            }
        }
        if let Some(value) = context.get("@direction") {
            result.direction = direction(value)?;
        }
        Ok(())
    }

    /// Step 5.6: merges a context object over the one that its `@import` names, if it has that key.
    fn with_import<'c>(
        &self,
        context: &'c Map<String, Json>,
        frame: ContextFrame<'_>,
    ) -> Result<Cow<'c, Map<String, Json>>, JsonLdError> {
        let Some(import) = context.get("@import") else { return Ok(Cow::Borrowed(context)) };
        let url = import.as_str().ok_or_else(|| JsonLdError::new(InvalidImportValue, "`@import` must be a URL"))?;
        let Json::Object(mut merged) = self.load(&self.resolve(url, frame))?.document["@context"].clone() else {
            return Err(JsonLdError::new(InvalidRemoteContext, format!("{url} is imported, but is not one object")));
        };
        if merged.contains_key("@import") {
            return Err(JsonLdError::new(
                InvalidContextEntry,
                format!("{url} is imported, and has an `@import` itself"),
            ));
        }
        merged.extend(context.clone());
        Ok(Cow::Owned(merged))
    }

    /// Resolves a reference against the context's base. Returns `None` if there is no base.
    fn against_base(&self, active: &ActiveContext, reference: &str) -> Option<String> {
        let document = if matches!(active.base, Base::Document) { self.document_base() } else { None };
        active.base(document).map(|base| iri::resolve(reference, base))
    }

    /// Step 5.7: reads the value of `@base`.
    fn base(&self, active: &ActiveContext, value: &Json) -> Result<Base, JsonLdError> {
        match value {
            Json::Null => Some(Base::Null),
            Json::String(base) if iri::has_scheme(base) => Some(Base::Iri(base.clone())),
            Json::String(reference) => self.against_base(active, reference).map(Base::Iri),
            _ => None,
        }
        .ok_or_else(|| JsonLdError::new(InvalidBaseIri, "`@base` must be null or an IRI that can be resolved"))
    }

    /// Step 5.8: reads the value of `@vocab`.
    fn vocab(&self, active: &ActiveContext, value: &Json) -> Result<Option<String>, JsonLdError> {
        let invalid = || JsonLdError::new(InvalidVocabMapping, "`@vocab` must be an IRI or null");
        if value.is_null() {
            return Ok(None);
        }
        let text = value.as_str().ok_or_else(invalid)?;
        match (active.expand(text, RelativeTo::Vocabulary), active.expand_to_mapping(text)) {
            (IriExpansion::Relative, _) if self.legacy => Err(invalid()),
            (IriExpansion::Relative, _) => Ok(Some(self.against_base(active, text).unwrap_or_else(|| text.to_owned()))),
            (_, Mapping::Name(vocab, _)) => Ok(Some(vocab)),
            _ => Err(invalid()),
        }
    }
}

/// Reads the value of `@direction`, in a context or a term definition. Null gives `None`.
pub(super) fn direction(value: &Json) -> Result<Option<Direction>, JsonLdError> {
    match value.as_str().and_then(Direction::parse) {
        None if !value.is_null() => {
            Err(JsonLdError::new(InvalidBaseDirection, "`@direction` must be ltr, rtl or null"))
        }
        direction => Ok(direction),
    }
}

/// The value of a key that must be true or false if it is there. Any other value is an error with this `code`.
pub(super) fn boolean_entry(map: &Map<String, Json>, key: &str, code: ErrorCode) -> Result<Option<bool>, JsonLdError> {
    match map.get(key) {
        None => Ok(None),
        Some(Json::Bool(value)) => Ok(Some(*value)),
        Some(_) => Err(JsonLdError::new(code, format!("`{key}` must be true or false"))),
    }
}

/// The items of an array, or any other value alone.
pub(super) fn one_or_many(value: &Json) -> &[Json] {
    match value {
        Json::Array(items) => items,
        _ => std::slice::from_ref(value),
    }
}
