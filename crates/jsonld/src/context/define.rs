//! The algorithm that creates a term definition (section 4.2).

use std::sync::Arc;

use json_ld::syntax::{Keyword, is_keyword, is_keyword_like};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value as Json};

use super::active::ActiveContext;
use super::local::LocalContext;
use super::process::{ContextFrame, ContextRun, ContextScope, boolean_entry, direction, one_or_many};
use super::term::{Coercion, ContainerMapping, Mapping, TermDefinition, TermMeaning};
use crate::error::ErrorCode::*;
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::NameKind;
use crate::iri;

/// The members of a context object, or of a term definition.
type Entries = Map<String, Json>;

/// How long a chain of terms, each defined by the next, may be.
const MAX_CHAIN: usize = 64;
/// The keys that a term definition may have in JSON-LD 1.0.
const ENTRIES_1_0: [&str; 5] = ["@id", "@reverse", "@type", "@container", "@language"];
/// The further keys that JSON-LD 1.1 allows.
const ENTRIES_1_1: [&str; 6] = ["@context", "@direction", "@index", "@nest", "@prefix", "@protected"];
/// Trying a scoped context copies the active context and soon drops the copy. Towards the limits on definitions and
/// memory, that counts as the size of the copy divided by this.
const TRIAL_DISCOUNT: usize = 16;

/// How far the definition of a term has come.
#[derive(Clone, Copy)]
enum DefinitionState {
    /// The term waits for others to be defined. To meet it again is to have found a cycle.
    Begun,
    Done,
}

/// Defines the terms of one context object, each after those that it depends on.
pub(super) struct Definer<'d> {
    run: &'d ContextRun<'d>,
    active: &'d mut ActiveContext,
    context: &'d Entries,
    frame: ContextFrame<'d>,
    /// The context's own `@protected`, which holds for each term that does not say otherwise.
    protected: bool,
    /// The specification's map "defined".
    defined: FxHashMap<&'d str, DefinitionState>,
    /// How many terms are being defined, each waiting for the next.
    chain_length: usize,
}

/// An error in the definition of `term`. `problem` completes a sentence whose subject is the term.
fn fail<T>(code: ErrorCode, term: &str, problem: &str) -> Result<T, JsonLdError> {
    Err(JsonLdError::new(code, format!("the term `{term}` {problem}")))
}

impl<'d> Definer<'d> {
    pub(super) fn new(
        run: &'d ContextRun<'d>,
        active: &'d mut ActiveContext,
        context: &'d Entries,
        frame: ContextFrame<'d>,
        protected: bool,
    ) -> Self {
        Self { run, active, context, frame, protected, defined: FxHashMap::default(), chain_length: 0 }
    }

    /// Defines `term`, if this context has it and it is not yet defined.
    pub(super) fn define(&mut self, term: &str) -> Result<(), JsonLdError> {
        let Some((term, value)) = self.context.get_key_value(term) else { return Ok(()) };
        match self.defined.get(term.as_str()) {
            Some(DefinitionState::Done) => return Ok(()),
            Some(DefinitionState::Begun) => return fail(CyclicIriMapping, term, "is defined by means of itself"),
            None if self.chain_length == MAX_CHAIN => {
                return fail(ContextOverflow, term, "depends on too many others");
            }
            None => self.run.count_definitions(1)?,
        }
        self.defined.insert(term, DefinitionState::Begun);
        self.chain_length += 1;
        self.create(term, value)?;
        self.chain_length -= 1;
        self.defined.insert(term, DefinitionState::Done);
        Ok(())
    }

    /// Steps 2 to 28: reads the definition `value`, and puts it in the active context unless the term is one to ignore.
    fn create(&mut self, term: &'d str, value: &Json) -> Result<(), JsonLdError> {
        if term.is_empty() {
            return Err(JsonLdError::new(InvalidTermDefinition, "a term is the empty string"));
        }
        if is_keyword(term) {
            // Step 4: `@type` is the only keyword that a context may say anything about.
            if term != "@type" || self.run.legacy || !is_allowed_definition_of_type(value) {
                return fail(KeywordRedefinition, term, "is a keyword");
            }
        } else if is_keyword_like(term) {
            return Ok(());
        }
        let previous = self.active.terms.remove(term);
        let no_entries = Entries::new();
        let (id, entries) = match value {
            Json::Null | Json::String(_) => (Some(value), &no_entries),
            Json::Object(entries) => (entries.get("@id"), entries),
            _ => return fail(InvalidTermDefinition, term, "must be defined by a string, an object or null"),
        };
        if let Some(key) = entries.keys().find(|key| !self.is_allowed_entry(key)) {
            return fail(InvalidTermDefinition, term, &format!("cannot have `{key}`"));
        }
        let protected = boolean_entry(entries, "@protected", InvalidProtectedValue)?.unwrap_or(self.protected);
        let mut meaning = TermMeaning { coercion: self.coercion(term, entries)?, ..TermMeaning::default() };
        let mapping = match entries.get("@reverse") {
            Some(reverse) => self.reverse_mapping(term, reverse, entries)?,
            None => self.mapping(term, id)?,
        };
        let Some(mapping) = mapping else { return Ok(()) };
        meaning.reverse = entries.contains_key("@reverse");
        meaning.prefix = value.is_string() && !term.contains([':', '/']) && ends_like_a_prefix(&mapping);
        meaning.mapping = mapping;
        self.container(term, entries, &mut meaning)?;
        self.remaining_entries(term, entries, &mut meaning)?;

        let definition = TermDefinition {
            meaning,
            protected,
            is_scoped: self.run.scope != ContextScope::Embedded,
            within: self.frame.within.cloned(),
            shadows: None,
        };
        self.run.count_bytes(term.len() + definition.bytes())?;
        self.install(term, definition, previous)
    }

    /// Step 26: whether a term definition may have this key.
    fn is_allowed_entry(&self, key: &str) -> bool {
        ENTRIES_1_0.contains(&key) || (!self.run.legacy && ENTRIES_1_1.contains(&key))
    }

    /// Steps 27 and 28: puts a definition in the active context. If the `previous` definition is protected, the new one
    /// must mean the same, and the previous one stays.
    fn install(
        &mut self,
        term: &str,
        mut definition: TermDefinition,
        previous: Option<Arc<TermDefinition>>,
    ) -> Result<(), JsonLdError> {
        let definition = match previous {
            Some(previous) if previous.protected && !self.frame.override_protected => {
                if previous.meaning != definition.meaning {
                    return fail(ProtectedTermRedefinition, term, "is protected, and cannot be redefined");
                }
                previous
            }
            previous => {
                definition.shadows = previous.and_then(|previous| self.shadowed(term, previous, &definition));
                Arc::new(definition)
            }
        };
        self.active.terms.insert(term.into(), definition);
        Ok(())
    }

    /// What to record as [`TermDefinition::shadows`] when `definition` replaces `previous`.
    fn shadowed(
        &self,
        term: &str,
        previous: Arc<TermDefinition>,
        definition: &TermDefinition,
    ) -> Option<Arc<TermDefinition>> {
        // To redefine a term of an outer context, or to do so in a scoped context, is deliberate.
        let inherited = self.run.start.terms.get(term).is_some_and(|outer| Arc::ptr_eq(outer, &previous));
        if self.run.scope != ContextScope::Embedded || inherited {
            return None;
        }
        // This replacement is harmless, but what `previous` had replaced may still be hidden.
        if previous.means_the_same_as(definition) || (previous.is_standard() && definition.is_standard()) {
            return previous.shadows.clone().filter(|earlier| !earlier.means_the_same_as(definition));
        }
        Some(previous)
    }

    /// IRI expansion, defining first any term of this context that the value uses.
    fn expand(&mut self, value: &str) -> Result<Mapping, JsonLdError> {
        if !is_keyword_like(value) {
            self.define(value)?;
            if self.active.term(value).is_none()
                && let Some((prefix, suffix)) = value.split_once(':')
                && prefix != "_"
                && !suffix.starts_with("//")
            {
                self.define(prefix)?;
            }
        }
        Ok(self.active.expand_to_mapping(value))
    }

    /// Step 12: reads a definition's `@type`.
    fn coercion(&mut self, term: &str, entries: &Entries) -> Result<Coercion, JsonLdError> {
        let Some(value) = entries.get("@type") else { return Ok(Coercion::Unset) };
        match value.as_str().map(|text| self.expand(text)).transpose()? {
            Some(Mapping::Keyword(Keyword::Id)) => Ok(Coercion::Id),
            Some(Mapping::Keyword(Keyword::Vocab)) => Ok(Coercion::Vocab),
            Some(Mapping::Keyword(Keyword::Json)) if !self.run.legacy => Ok(Coercion::Json),
            Some(Mapping::Keyword(Keyword::None)) if !self.run.legacy => Ok(Coercion::None),
            Some(Mapping::Name(datatype, NameKind::Iri)) => Ok(Coercion::Datatype(datatype)),
            _ => fail(InvalidTypeMapping, term, "has a `@type` that is not an absolute IRI"),
        }
    }

    /// Step 13: reads a definition's `@reverse`. Returns `None` if the term is to be ignored.
    fn reverse_mapping(
        &mut self,
        term: &str,
        reverse: &Json,
        entries: &Entries,
    ) -> Result<Option<Mapping>, JsonLdError> {
        if entries.contains_key("@id") || entries.contains_key("@nest") {
            return fail(InvalidReverseProperty, term, "cannot have `@reverse` with `@id` or `@nest`");
        }
        if let Some(text) = reverse.as_str() {
            if is_keyword_like(text) {
                return Ok(None);
            }
            let mapping = self.expand(text)?;
            if is_absolute(&mapping) {
                return Ok(Some(mapping));
            }
        }
        fail(InvalidIriMapping, term, "has a `@reverse` that is not an absolute IRI")
    }

    /// Steps 14 to 18: what a term stands for, given its definition's `@id`. Returns `None` if the term is to be
    /// ignored.
    fn mapping(&mut self, term: &'d str, id: Option<&Json>) -> Result<Option<Mapping>, JsonLdError> {
        let mapping = match id.filter(|id| *id != term) {
            Some(Json::Null) => return Ok(Some(Mapping::Null)),
            Some(Json::String(id)) if is_keyword_like(id) && !is_keyword(id) => return Ok(None),
            Some(Json::String(id)) => self.explicit_mapping(term, id)?,
            Some(_) => return fail(InvalidIriMapping, term, "has an `@id` that is not a string"),
            None => self.implicit_mapping(term)?,
        };
        if is_absolute(&mapping) || matches!(mapping, Mapping::Keyword(_)) {
            return Ok(Some(mapping));
        }
        fail(InvalidIriMapping, term, "does not expand to an absolute IRI")
    }

    /// Steps 15 to 18: what a term stands for when no `@id` says so. The term is then a compact IRI, an IRI, or
    /// relative to `@vocab`.
    fn implicit_mapping(&mut self, term: &str) -> Result<Mapping, JsonLdError> {
        let Some((prefix, suffix)) = term.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) else {
            return Ok(self.active.expand_to_mapping(term));
        };
        self.define(prefix)?;
        Ok(Mapping::name(match self.active.term(prefix).and_then(TermDefinition::name) {
            Some(namespace) if !suffix.starts_with("//") => [namespace.text, suffix].concat(),
            _ => term.to_owned(),
        }))
    }

    /// Step 14.2: what a term stands for when its definition has the string `id` as its `@id`.
    fn explicit_mapping(&mut self, term: &'d str, id: &str) -> Result<Mapping, JsonLdError> {
        let mapping = self.expand(id)?;
        if mapping == Mapping::Keyword(Keyword::Context) {
            return fail(InvalidKeywordAlias, term, "cannot stand for `@context`");
        }
        if (has_inner_colon(term) || term.contains('/')) && !self.run.legacy {
            // The term itself is expanded next, which must not be taken for a cycle.
            self.defined.insert(term, DefinitionState::Done);
            if self.expand(term)? != mapping {
                return fail(InvalidIriMapping, term, "looks like an IRI, but stands for a different one");
            }
        }
        Ok(mapping)
    }

    /// Steps 13.5 and 19: reads a definition's `@container` into `meaning`.
    fn container(&self, term: &str, entries: &Entries, meaning: &mut TermMeaning) -> Result<(), JsonLdError> {
        use Keyword::{Graph, Id, Index, Language, List, Set, Type};
        let Some(value) = entries.get("@container").filter(|value| !value.is_null()) else { return Ok(()) };
        let container = parse_container(value);
        let is_within = |allowed: &[Keyword]| container.is_some_and(|container| container.is_within(allowed));
        if meaning.reverse && !is_within(&[Set, Index]) {
            let problem = "is a reverse property, so its container must be `@set` or `@index`";
            return fail(InvalidReverseProperty, term, problem);
        }
        let valid = if self.run.legacy {
            value.is_string() && is_within(&[List, Set, Index, Language])
        } else {
            [&[List][..], &[Set, Graph, Id], &[Set, Graph, Index], &[Set, Language], &[Set, Type]]
                .into_iter()
                .any(is_within)
        };
        let Some(container) = container.filter(|_| valid) else {
            return fail(InvalidContainerMapping, term, &format!("cannot have the container {value}"));
        };
        meaning.container = container;
        match meaning.coercion {
            Coercion::Unset if container.has(Type) => meaning.coercion = Coercion::Id,
            Coercion::Id | Coercion::Vocab => {}
            _ if container.has(Type) => {
                return fail(InvalidTypeMapping, term, "is a type map, so its `@type` must be `@id` or `@vocab`");
            }
            _ => {}
        }
        Ok(())
    }

    /// Steps 20 to 25: reads a definition's `@index`, `@context`, `@language`, `@direction`, `@nest` and `@prefix` into
    /// `meaning`.
    fn remaining_entries(
        &mut self,
        term: &str,
        entries: &Entries,
        meaning: &mut TermMeaning,
    ) -> Result<(), JsonLdError> {
        if let Some(index) = entries.get("@index") {
            match index.as_str().filter(|_| meaning.container.has(Keyword::Index)) {
                Some(index) if is_absolute(&self.expand(index)?) => meaning.index = Some(index.to_owned()),
                _ => fail(InvalidTermDefinition, term, "has an `@index` that is not a property of an index map")?,
            }
        }
        if let Some(context) = entries.get("@context") {
            self.try_scoped_context(term, context)?;
            meaning.context = Some(LocalContext::new(context.clone(), self.frame.within.cloned()));
        }
        if !entries.contains_key("@type") {
            meaning.language = match entries.get("@language") {
                None => None,
                Some(Json::Null) => Some(None),
                Some(Json::String(tag)) => Some(Some(tag.clone())),
                Some(_) => {
                    return fail(InvalidLanguageMapping, term, "has a `@language` that is not a string");
                }
            };
            meaning.direction = entries.get("@direction").map(direction).transpose()?;
        }
        if let Some(nest) = entries.get("@nest") {
            match nest.as_str() {
                Some(nest) if nest == "@nest" || !is_keyword(nest) => meaning.nest = Some(nest.to_owned()),
                _ => return fail(InvalidNestValue, term, "has a `@nest` that is not a term"),
            }
        }
        if entries.contains_key("@prefix") && term.contains([':', '/']) {
            return fail(InvalidTermDefinition, term, "has a colon or slash, so it cannot be a prefix");
        }
        meaning.prefix = boolean_entry(entries, "@prefix", InvalidPrefixValue)?.unwrap_or(meaning.prefix);
        if meaning.prefix && matches!(meaning.mapping, Mapping::Keyword(_)) {
            return fail(InvalidTermDefinition, term, "stands for a keyword, so it cannot be a prefix");
        }
        Ok(())
    }

    /// Step 21.3: applies a term's scoped context to a copy of the active context, only to see that it is valid.
    ///
    /// That is skipped within a context that is itself scoped, which was tried, whole, when its own term was defined.
    fn try_scoped_context(&self, term: &str, context: &Json) -> Result<(), JsonLdError> {
        if self.run.scope != ContextScope::Embedded || self.frame.within.is_some_and(|remote| remote.verified) {
            return Ok(());
        }
        let frame = ContextFrame { override_protected: true, propagate: true, is_trial: true, ..self.frame };
        self.run.count_definitions(self.active.terms.len() / TRIAL_DISCOUNT)?;
        self.run.count_bytes(self.active.bytes_of_a_copy() / TRIAL_DISCOUNT)?;
        match self.run.process(self.active.clone(), context, frame) {
            Ok(_) => Ok(()),
            Err(error) if error.excess.is_some() => Err(error),
            Err(error) => {
                let detail = format!("in the context of the term `{term}`, {}", error.detail);
                Err(JsonLdError {
                    inner: error.inner.or(Some(error.code)),
                    ..JsonLdError::new(InvalidScopedContext, detail)
                })
            }
        }
    }
}

/// Whether a definition of `@type` says only what it may: that its container is `@set`, or whether it is protected.
fn is_allowed_definition_of_type(definition: &Json) -> bool {
    let Some(entries) = definition.as_object() else { return false };
    !entries.is_empty()
        && entries.iter().all(|(key, value)| key == "@protected" || (key == "@container" && value == "@set"))
}

/// Reads the value of `@container`. Returns `None` if it has anything but container keywords.
fn parse_container(value: &Json) -> Option<ContainerMapping> {
    let mut container = ContainerMapping::default();
    for item in one_or_many(value) {
        let keyword = Keyword::try_from(item.as_str()?).ok()?;
        container = container.with(keyword)?;
    }
    Some(container)
}

/// Whether a term has a colon that is neither its first nor its last character.
fn has_inner_colon(term: &str) -> bool {
    term.char_indices().any(|(offset, character)| character == ':' && offset > 0 && offset + 1 < term.len())
}

/// Whether a mapping is to a blank node, or to an IRI with a scheme.
fn is_absolute(mapping: &Mapping) -> bool {
    matches!(mapping, Mapping::Name(text, kind) if *kind == NameKind::Blank || iri::has_scheme(text))
}

/// Step 14.2.5: whether a mapping is to a blank node, or to an IRI that ends in one of RFC 3986's general delimiters.
fn ends_like_a_prefix(mapping: &Mapping) -> bool {
    let Mapping::Name(text, kind) = mapping else { return false };
    *kind == NameKind::Blank || text.ends_with([':', '/', '?', '#', '[', ']', '@'])
}
