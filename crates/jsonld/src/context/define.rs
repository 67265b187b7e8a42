//! The algorithm that creates a term definition (section 4.2).

use std::sync::Arc;

use json_ld::syntax::{Keyword, is_keyword, is_keyword_like};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value as Json};

use super::active::ActiveContext;
use super::local::Local;
use super::process::{Frame, Run, Scope, direction, flag};
use super::term::{Coercion, Container, Mapping, Meaning, TermDefinition};
use crate::error::ErrorCode::*;
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::NameKind;
use crate::iri;

type Entries = Map<String, Json>;

/// How long a chain of terms, each defined by the next, may be.
const MAX_CHAIN: usize = 64;
const ENTRIES_1_0: [&str; 5] = ["@id", "@reverse", "@type", "@container", "@language"];
const ENTRIES_1_1: [&str; 6] = ["@context", "@direction", "@index", "@nest", "@prefix", "@protected"];

/// Defines the terms of one context object, each after those that it depends on.
pub(super) struct Definer<'d> {
    run: &'d Run<'d>,
    active: &'d mut ActiveContext,
    context: &'d Entries,
    frame: Frame<'d>,
    protected: bool,
    /// False while a term is being defined, true afterwards.
    defined: FxHashMap<&'d str, bool>,
    chain: usize,
}

fn fail<T>(code: ErrorCode, term: &str, problem: &str) -> Result<T, JsonLdError> {
    Err(JsonLdError::new(code, format!("the term `{term}` {problem}")))
}

impl<'d> Definer<'d> {
    pub(super) fn new(
        run: &'d Run<'d>,
        active: &'d mut ActiveContext,
        context: &'d Entries,
        frame: Frame<'d>,
        protected: bool,
    ) -> Self {
        Self { run, active, context, frame, protected, defined: FxHashMap::default(), chain: 0 }
    }

    /// Defines `term`, if this context has it and it is not yet defined.
    pub(super) fn define(&mut self, term: &str) -> Result<(), JsonLdError> {
        let Some((term, value)) = self.context.get_key_value(term) else { return Ok(()) };
        match self.defined.get(term.as_str()) {
            Some(true) => return Ok(()),
            Some(false) => return fail(CyclicIriMapping, term, "is defined by means of itself"),
            None if self.chain == MAX_CHAIN => {
                return fail(ContextOverflow, term, "depends on too many others");
            }
            None => self.run.spend(1)?,
        }
        self.defined.insert(term, false);
        self.chain += 1;
        self.create(term, value)?;
        self.chain -= 1;
        self.defined.insert(term, true);
        Ok(())
    }

    fn create(&mut self, term: &'d str, value: &Json) -> Result<(), JsonLdError> {
        if term.is_empty() {
            return Err(JsonLdError::new(InvalidTermDefinition, "a term is the empty string"));
        }
        if is_keyword(term) {
            let allowed =
                |(key, value): (&String, &Json)| key == "@protected" || (key == "@container" && value == "@set");
            let sets_container =
                value.as_object().is_some_and(|entries| !entries.is_empty() && entries.iter().all(allowed));
            if term != "@type" || self.run.legacy || !sets_container {
                return fail(KeywordRedefinition, term, "is a keyword");
            }
        } else if is_keyword_like(term) {
            return Ok(());
        }
        let previous = self.active.terms.remove(term);
        let none = Entries::new();
        let (id, entries) = match value {
            Json::Null | Json::String(_) => (Some(value), &none),
            Json::Object(entries) => (entries.get("@id"), entries),
            _ => return fail(InvalidTermDefinition, term, "must be defined by a string, an object or null"),
        };
        let known = |key: &str| ENTRIES_1_0.contains(&key) || (!self.run.legacy && ENTRIES_1_1.contains(&key));
        if let Some(key) = entries.keys().find(|key| !known(key)) {
            return fail(InvalidTermDefinition, term, &format!("cannot have `{key}`"));
        }
        let protected = flag(entries, "@protected", InvalidProtectedValue)?.unwrap_or(self.protected);
        let mut meaning = Meaning { coercion: self.coercion(term, entries)?, ..Meaning::default() };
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

        let mut definition = TermDefinition {
            meaning,
            protected,
            is_scoped: self.run.scope != Scope::Embedded,
            within: self.frame.within.cloned(),
            shadows: None,
        };
        self.run.allocate(term.len() + definition.bytes())?;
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

    fn shadowed(
        &self,
        term: &str,
        previous: Arc<TermDefinition>,
        definition: &TermDefinition,
    ) -> Option<Arc<TermDefinition>> {
        let inherited = self.run.start.terms.get(term).is_some_and(|outer| Arc::ptr_eq(outer, &previous));
        if self.run.scope != Scope::Embedded || inherited {
            return None;
        }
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

    /// Step 12.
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

    /// Step 13. None means that the term is ignored.
    fn reverse_mapping(
        &mut self,
        term: &str,
        reverse: &Json,
        entries: &Entries,
    ) -> Result<Option<Mapping>, JsonLdError> {
        if entries.contains_key("@id") || entries.contains_key("@nest") {
            return fail(InvalidReverseProperty, term, "cannot have `@reverse` with `@id` or `@nest`");
        }
        match reverse.as_str() {
            Some(text) if is_keyword_like(text) => Ok(None),
            Some(text)
                if let mapping = self.expand(text)?
                    && is_absolute(&mapping) =>
            {
                Ok(Some(mapping))
            }
            _ => fail(InvalidIriMapping, term, "has a `@reverse` that is not an absolute IRI"),
        }
    }

    /// Steps 14 to 18. None means that the term is ignored.
    fn mapping(&mut self, term: &'d str, id: Option<&Json>) -> Result<Option<Mapping>, JsonLdError> {
        let mapping = match id.filter(|id| *id != term) {
            Some(Json::Null) => return Ok(Some(Mapping::Null)),
            Some(Json::String(id)) if is_keyword_like(id) && !is_keyword(id) => return Ok(None),
            Some(Json::String(id)) => self.explicit_mapping(term, id)?,
            Some(_) => return fail(InvalidIriMapping, term, "has an `@id` that is not a string"),
            None => match term.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) {
                Some((prefix, suffix)) => {
                    self.define(prefix)?;
                    let prefix =
                        self.active.term(prefix).and_then(TermDefinition::name).filter(|_| !suffix.starts_with("//"));
                    Mapping::name(prefix.map_or_else(|| term.to_owned(), |prefix| [prefix.text, suffix].concat()))
                }
                None => self.active.expand_to_mapping(term),
            },
        };
        if is_absolute(&mapping) || matches!(mapping, Mapping::Keyword(_)) {
            return Ok(Some(mapping));
        }
        fail(InvalidIriMapping, term, "does not expand to an absolute IRI")
    }

    /// Step 14.2.
    fn explicit_mapping(&mut self, term: &'d str, id: &str) -> Result<Mapping, JsonLdError> {
        let mapping = self.expand(id)?;
        if mapping == Mapping::Keyword(Keyword::Context) {
            return fail(InvalidKeywordAlias, term, "cannot stand for `@context`");
        }
        let inner_colon = term.char_indices().any(|(at, character)| character == ':' && at > 0 && at + 1 < term.len());
        if (inner_colon || term.contains('/')) && !self.run.legacy {
            self.defined.insert(term, true);
            if self.expand(term)? != mapping {
                return fail(InvalidIriMapping, term, "looks like an IRI, but stands for a different one");
            }
        }
        Ok(mapping)
    }

    /// Steps 13.5 and 19.
    fn container(&self, term: &str, entries: &Entries, meaning: &mut Meaning) -> Result<(), JsonLdError> {
        use Keyword::{Graph, Id, Index, Language, List, Set, Type};
        let Some(value) = entries.get("@container").filter(|value| !value.is_null()) else { return Ok(()) };
        let container = (value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter())
            .try_fold(Container::default(), |container, item| container.with(Keyword::try_from(item.as_str()?).ok()?));
        let within = |allowed: &[Keyword]| container.is_some_and(|container| container.is_within(allowed));
        if meaning.reverse && !within(&[Set, Index]) {
            let problem = "is a reverse property, so its container must be `@set` or `@index`";
            return fail(InvalidReverseProperty, term, problem);
        }
        let valid = if self.run.legacy {
            value.is_string() && within(&[List, Set, Index, Language])
        } else {
            [&[List][..], &[Set, Graph, Id], &[Set, Graph, Index], &[Set, Language], &[Set, Type]]
                .into_iter()
                .any(within)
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

    /// Steps 20 to 25.
    fn remaining_entries(&mut self, term: &str, entries: &Entries, meaning: &mut Meaning) -> Result<(), JsonLdError> {
        if let Some(index) = entries.get("@index") {
            match index.as_str().filter(|_| meaning.container.has(Keyword::Index)) {
                Some(index) if is_absolute(&self.expand(index)?) => meaning.index = Some(index.to_owned()),
                _ => fail(InvalidTermDefinition, term, "has an `@index` that is not a property of an index map")?,
            }
        }
        if let Some(context) = entries.get("@context") {
            self.try_scoped_context(term, context)?;
            meaning.context = Some(Local::new(context.clone(), self.frame.within.cloned()));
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
        meaning.prefix = flag(entries, "@prefix", InvalidPrefixValue)?.unwrap_or(meaning.prefix);
        if meaning.prefix && matches!(meaning.mapping, Mapping::Keyword(_)) {
            return fail(InvalidTermDefinition, term, "stands for a keyword, so it cannot be a prefix");
        }
        Ok(())
    }

    /// Step 21.3. A context that is itself scoped was tried, whole, when its term was defined.
    fn try_scoped_context(&self, term: &str, context: &Json) -> Result<(), JsonLdError> {
        if self.run.scope != Scope::Embedded || self.frame.within.is_some_and(|remote| remote.verified) {
            return Ok(());
        }
        let frame = Frame { override_protected: true, propagate: true, trial: true, ..self.frame };
        self.run.spend(self.active.terms.len() / 16)?;
        self.run.allocate(self.active.copy_bytes() / 16)?;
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

fn is_absolute(mapping: &Mapping) -> bool {
    matches!(mapping, Mapping::Name(text, kind) if *kind == NameKind::Blank || iri::has_scheme(text))
}

/// Step 14.2.5.
fn ends_like_a_prefix(mapping: &Mapping) -> bool {
    matches!(mapping, Mapping::Name(text, kind) if *kind == NameKind::Blank || text.ends_with([':', '/', '?', '#', '[', ']', '@']))
}
