//! The context processing algorithm (section 4.1).

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

use placegraph_text::digest::Digest;
use serde_json::{Map, Value as Json};

use super::active::{ActiveContext, Base, Expansion};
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

const SETTINGS: [&str; 8] =
    ["@base", "@direction", "@import", "@language", "@propagate", "@protected", "@version", "@vocab"];

/// Why a context is being applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    /// It is the value of `@context` in the document.
    Embedded,
    Property,
    Type,
    /// It belongs to a key of a type map, which unlike other types does propagate.
    TypeMap,
}

/// One application of a local context to an active one.
pub(crate) struct Run<'r> {
    loader: &'r dyn Loader,
    /// The processing mode is `json-ld-1.0`.
    pub(super) legacy: bool,
    document_base: Option<&'r str>,
    used_document_base: Cell<bool>,
    definitions: Cell<usize>,
    bytes: Cell<usize>,
    pub(super) start: &'r Arc<ActiveContext>,
    pub(super) scope: Scope,
}

/// The arguments that change as the algorithm recurses.
#[derive(Clone, Copy)]
pub(super) struct Frame<'f> {
    pub within: Option<&'f Arc<RemoteContext>>,
    pub remotes: &'f [String],
    pub override_protected: bool,
    pub propagate: bool,
    /// The context is only being tried, to see that a scoped context is valid.
    pub trial: bool,
}

impl<'r> Run<'r> {
    pub(crate) fn new(
        loader: &'r dyn Loader,
        legacy: bool,
        base: Option<&'r str>,
        start: &'r Arc<ActiveContext>,
        scope: Scope,
    ) -> Self {
        let (used_document_base, definitions, bytes) = Default::default();
        Self { loader, legacy, document_base: base, used_document_base, definitions, bytes, start, scope }
    }

    /// Whether the result holds for this document only.
    pub(crate) fn used_document_base(&self) -> bool {
        self.used_document_base.get()
    }

    pub(crate) fn apply(
        &self,
        local: &Json,
        within: Option<&Arc<RemoteContext>>,
        digest: Digest,
    ) -> Result<ActiveContext, JsonLdError> {
        let frame = Frame {
            within,
            remotes: &[],
            override_protected: self.scope == Scope::Property,
            propagate: self.scope != Scope::Type,
            trial: false,
        };
        self.allocate(self.start.copy_bytes())?;
        let result = self.process(ActiveContext::clone(self.start), local, frame);
        let mut result = result.map_err(|error| JsonLdError { bytes: self.bytes.get() as u32, ..error })?;
        result.bytes = self.bytes.get();
        let base = self.document_base.filter(|_| self.used_document_base()).unwrap_or("");
        result.digest =
            Digest::of(&[&self.start.digest.bytes(), &digest.bytes(), &[self.scope as u8], base.as_bytes()]);
        result.aliases = (result.terms.iter())
            .filter_map(|(name, term)| match term.meaning.mapping {
                Mapping::Keyword(keyword) => Some((name.clone(), keyword)),
                _ => None,
            })
            .collect();
        let scopes = result.terms.iter().filter(|(_, term)| term.meaning.context.is_some());
        result.scopes = scopes.map(|(name, _)| name.clone()).collect();
        Ok(result)
    }

    pub(super) fn process(
        &self,
        mut result: ActiveContext,
        local: &Json,
        mut frame: Frame<'_>,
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
        for context in local.as_array().map_or(std::slice::from_ref(local), Vec::as_slice) {
            self.spend(1)?;
            result = match context {
                Json::Null if !frame.override_protected && result.terms.values().any(|term| term.protected) => {
                    let detail = "a null context would remove protected terms";
                    return Err(JsonLdError::new(InvalidContextNullification, detail));
                }
                Json::Null => {
                    ActiveContext { previous: result.previous.filter(|_| !frame.propagate), ..ActiveContext::default() }
                }
                Json::String(url) => self.remote(result, url, frame)?,
                Json::Object(definition) => self.definition(result, definition, frame)?,
                _ => {
                    return Err(JsonLdError::new(InvalidLocalContext, "a context must be a URL, an object or null"));
                }
            };
        }
        Ok(result)
    }

    pub(super) fn spend(&self, definitions: usize) -> Result<(), JsonLdError> {
        self.definitions.set(self.definitions.get() + definitions);
        if self.definitions.get() > MAX_DEFINITIONS {
            let detail = format!("the context defines more than {MAX_DEFINITIONS} terms");
            return Err(JsonLdError::new(ContextOverflow, detail));
        }
        Ok(())
    }

    pub(super) fn allocate(&self, bytes: usize) -> Result<(), JsonLdError> {
        self.bytes.set(self.bytes.get() + bytes);
        if self.bytes.get() > MAX_COMPILED_BYTES { Err(JsonLdError::beyond(Excess::Contexts)) } else { Ok(()) }
    }

    fn document_base(&self) -> Option<&str> {
        self.used_document_base.set(true);
        self.document_base
    }

    fn resolve(&self, reference: &str, frame: Frame<'_>) -> String {
        if iri::has_scheme(reference) {
            return reference.to_owned();
        }
        let base = frame.within.map(|remote| remote.url.as_str()).or_else(|| self.document_base());
        base.map_or_else(|| reference.to_owned(), |base| iri::resolve(reference, base))
    }

    fn load(&self, url: &str) -> Result<Arc<RemoteContext>, JsonLdError> {
        let remote =
            self.loader.load(url).map_err(|cause| JsonLdError::new(LoadingRemoteContextFailed, cause.to_string()))?;
        if remote.document.get("@context").is_none() {
            return Err(JsonLdError::new(InvalidRemoteContext, format!("{url} has no `@context`")));
        }
        Ok(remote)
    }

    /// Step 5.2.
    fn remote(&self, result: ActiveContext, reference: &str, frame: Frame<'_>) -> Result<ActiveContext, JsonLdError> {
        let url = self.resolve(reference, frame);
        if frame.trial && frame.remotes.contains(&url) {
            return Ok(result);
        }
        if frame.remotes.len() >= MAX_REMOTE_DEPTH {
            return Err(JsonLdError::new(ContextOverflow, format!("{url} includes itself, or too many others")));
        }
        let remote = self.load(&url)?;
        let remotes = [frame.remotes, &[url]].concat();
        self.process(result, &remote.document["@context"], Frame { within: Some(&remote), remotes: &remotes, ..frame })
    }

    /// Steps 5.5 to 5.13.
    fn definition(
        &self,
        mut result: ActiveContext,
        context: &Map<String, Json>,
        frame: Frame<'_>,
    ) -> Result<ActiveContext, JsonLdError> {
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
        let context = self.with_import(context, frame)?;
        if let Some(base) = context.get("@base").filter(|_| frame.remotes.is_empty()) {
            result.base = self.base(&result, base)?;
            self.allocate(result.base(None).map_or(0, str::len))?;
        }
        if let Some(vocab) = context.get("@vocab") {
            result.vocab = self.vocab(&result, vocab)?;
            self.allocate(result.vocab.as_ref().map_or(0, String::len))?;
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
        flag(&context, "@propagate", InvalidPropagateValue)?;
        let protected = flag(&context, "@protected", InvalidProtectedValue)?.unwrap_or(false);
        let mut definer = Definer::new(self, &mut result, &context, frame, protected);
        for term in context.keys().filter(|key| !SETTINGS.contains(&key.as_str())) {
            definer.define(term)?;
        }
        Ok(result)
    }

    /// Step 5.6.
    fn with_import<'c>(
        &self,
        context: &'c Map<String, Json>,
        frame: Frame<'_>,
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

    fn against_base(&self, active: &ActiveContext, reference: &str) -> Option<String> {
        let document = matches!(active.base, Base::Document).then(|| self.document_base()).flatten();
        active.base(document).map(|base| iri::resolve(reference, base))
    }

    /// Step 5.7.
    fn base(&self, active: &ActiveContext, value: &Json) -> Result<Base, JsonLdError> {
        match value {
            Json::Null => Some(Base::Null),
            Json::String(base) if iri::has_scheme(base) => Some(Base::Iri(base.clone())),
            Json::String(reference) => self.against_base(active, reference).map(Base::Iri),
            _ => None,
        }
        .ok_or_else(|| JsonLdError::new(InvalidBaseIri, "`@base` must be null or an IRI that can be resolved"))
    }

    /// Step 5.8.
    fn vocab(&self, active: &ActiveContext, value: &Json) -> Result<Option<String>, JsonLdError> {
        let invalid = || JsonLdError::new(InvalidVocabMapping, "`@vocab` must be an IRI or null");
        if value.is_null() {
            return Ok(None);
        }
        let text = value.as_str().ok_or_else(invalid)?;
        match (active.expand(text, true), active.expand_to_mapping(text)) {
            (Expansion::Relative, _) if self.legacy => Err(invalid()),
            (Expansion::Relative, _) => Ok(Some(self.against_base(active, text).unwrap_or_else(|| text.to_owned()))),
            (_, Mapping::Name(vocab, _)) => Ok(Some(vocab)),
            _ => Err(invalid()),
        }
    }
}

pub(super) fn direction(value: &Json) -> Result<Option<Direction>, JsonLdError> {
    match value.as_str().and_then(Direction::parse) {
        None if !value.is_null() => {
            Err(JsonLdError::new(InvalidBaseDirection, "`@direction` must be ltr, rtl or null"))
        }
        direction => Ok(direction),
    }
}

pub(super) fn flag(map: &Map<String, Json>, key: &str, code: ErrorCode) -> Result<Option<bool>, JsonLdError> {
    let read =
        |value: &Json| value.as_bool().ok_or_else(|| JsonLdError::new(code, format!("`{key}` must be true or false")));
    map.get(key).map(read).transpose()
}
