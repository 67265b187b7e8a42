//! The active context, and IRI expansion against it (section 5.2).

use std::sync::Arc;

use json_ld::syntax::{Keyword, is_keyword_like};
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use super::term::{Direction, Mapping, TermDefinition};
use crate::iri;

const FEW_ALIASES: usize = 16;

/// The document's own base stays outside the context, so that documents at different URLs share compiled contexts.
#[derive(Clone, Debug, Default)]
pub(crate) enum Base {
    #[default]
    Document,
    Null,
    Iri(String),
}

#[derive(Clone, Debug, Default)]
pub struct ActiveContext {
    pub(crate) digest: Digest,
    pub(crate) terms: FxHashMap<Arc<str>, Arc<TermDefinition>>,
    /// The few terms that stand for keywords. Scanning them is quicker than hashing every key.
    pub(crate) aliases: Vec<(Arc<str>, Keyword)>,
    /// The terms that have scoped contexts.
    pub(crate) scopes: Vec<Arc<str>>,
    /// Roughly what it took to make, beyond what it shares with the context that it was made from.
    pub(crate) bytes: usize,
    pub(crate) base: Base,
    pub(crate) vocab: Option<String>,
    pub(crate) language: Option<String>,
    pub(crate) direction: Option<Direction>,
    pub(crate) previous: Option<Arc<ActiveContext>>,
}

/// An expanded IRI, in parts that the caller joins wherever it keeps strings.
#[derive(Clone, Copy)]
pub enum Expansion<'a> {
    /// Has the form of a keyword, but is none.
    Reserved,
    Keyword(Keyword),
    Term(&'a TermDefinition),
    Joined(&'a str, &'a str),
    /// An IRI, perhaps ill-formed, or a blank node identifier.
    Absolute,
    Relative,
}

impl ActiveContext {
    pub fn term(&self, name: &str) -> Option<&TermDefinition> {
        self.terms.get(name).map(|term| &**term)
    }

    /// Roughly what a copy takes.
    pub(super) fn copy_bytes(&self) -> usize {
        let texts = [self.base(None), self.vocab.as_deref(), self.language.as_deref()];
        let slots = self.terms.capacity() + self.aliases.len() + self.scopes.len();
        size_of::<Self>()
            + slots * size_of::<(Arc<str>, Arc<TermDefinition>)>()
            + texts.into_iter().flatten().map(str::len).sum::<usize>()
    }

    /// In alphabetical order.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.terms.keys().map(|name| &**name).collect();
        names.sort_unstable();
        names
    }

    /// The properties and types that `earlier` defines differently, in alphabetical order.
    pub fn redefined_from(&self, earlier: &Self) -> Vec<&str> {
        let differs = |name: &&str| {
            self.term(name)
                .zip(earlier.term(name))
                .is_some_and(|(new, old)| !old.meaning.prefix && !old.means_the_same_as(new))
        };
        self.names().into_iter().filter(differs).collect()
    }

    pub fn keyword(&self, key: &str) -> Option<Keyword> {
        if key.starts_with('@')
            && let Ok(keyword) = Keyword::try_from(key)
        {
            return Some(keyword);
        }
        if self.aliases.len() > FEW_ALIASES {
            let Mapping::Keyword(keyword) = self.term(key)?.meaning.mapping else { return None };
            return Some(keyword);
        }
        self.aliases.iter().find(|(alias, _)| **alias == *key).map(|(_, keyword)| *keyword)
    }

    pub fn base<'a>(&'a self, document: Option<&'a str>) -> Option<&'a str> {
        match &self.base {
            Base::Document => document,
            Base::Null => None,
            Base::Iri(base) => Some(base),
        }
    }

    pub fn expand<'a>(&'a self, value: &'a str, vocab: bool) -> Expansion<'a> {
        if value.starts_with('@') && is_keyword_like(value) {
            return Keyword::try_from(value).map_or(Expansion::Reserved, Expansion::Keyword);
        }
        if vocab && let Some(term) = self.term(value) {
            return match term.meaning.mapping {
                Mapping::Keyword(keyword) => Expansion::Keyword(keyword),
                _ => Expansion::Term(term),
            };
        }
        if let Some((prefix, suffix)) = value.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) {
            if prefix == "_" || suffix.starts_with("//") {
                return Expansion::Absolute;
            }
            if let Some(name) = self.term(prefix).filter(|term| term.meaning.prefix).and_then(TermDefinition::name) {
                return Expansion::Joined(name.text, suffix);
            }
            if iri::has_scheme(value) {
                return Expansion::Absolute;
            }
        }
        match &self.vocab {
            Some(prefix) if vocab => Expansion::Joined(prefix, value),
            _ => Expansion::Relative,
        }
    }

    /// The same, as an owned mapping. A relative IRI stays relative.
    pub(crate) fn expand_to_mapping(&self, value: &str) -> Mapping {
        match self.expand(value, true) {
            Expansion::Reserved => Mapping::Null,
            Expansion::Keyword(keyword) => Mapping::Keyword(keyword),
            Expansion::Term(term) => term.meaning.mapping.clone(),
            Expansion::Joined(prefix, suffix) => Mapping::name([prefix, suffix].concat()),
            Expansion::Absolute | Expansion::Relative => Mapping::name(value.to_owned()),
        }
    }
}
