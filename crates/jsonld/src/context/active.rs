//! The active context, and IRI expansion against it (section 5.2).

use std::sync::Arc;

use json_ld::syntax::{Keyword, is_keyword_like};
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use super::term::{Direction, Mapping, TermDefinition};
use crate::iri;

/// Up to this many aliases of keywords, scanning them is quicker than hashing a key.
const FEW_ALIASES: usize = 16;

/// A context's base IRI.
#[derive(Clone, Debug, Default)]
pub(crate) enum Base {
    /// The base is the document's URL. That URL is kept outside the context, so that documents at different URLs can
    /// share compiled contexts.
    #[default]
    Document,
    /// `@base` is null, so there is no base.
    Null,
    /// `@base` gave this IRI.
    Iri(String),
}

/// The term definitions and defaults that are in force at some place in a document. The default is the empty context.
#[derive(Clone, Debug, Default)]
pub struct ActiveContext {
    /// Identifies the context by how it was made, for the caches.
    pub(crate) digest: Digest,
    pub(crate) terms: FxHashMap<Arc<str>, Arc<TermDefinition>>,
    /// The few terms that stand for keywords. Scanning them is quicker than hashing every key of a document.
    pub(crate) aliases: Vec<(Arc<str>, Keyword)>,
    /// The terms that have scoped contexts.
    pub(crate) scopes: Vec<Arc<str>>,
    /// Roughly how much memory it took to make this context, beyond what it shares with the one it was made from.
    pub(crate) bytes: usize,
    pub(crate) base: Base,
    /// `@vocab`: the IRI that is put before a key or type which is not a term.
    pub(crate) vocab: Option<String>,
    /// The default language of strings.
    pub(crate) language: Option<String>,
    /// The default direction of strings.
    pub(crate) direction: Option<Direction>,
    /// The context to go back to on entering another node. It is set when a context does not propagate, as the scoped
    /// context of a type does not.
    pub(crate) previous: Option<Arc<ActiveContext>>,
}

/// What a text that is not an absolute IRI is relative to: the specification's "vocab" flag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RelativeTo {
    /// The text may be a term, or else follows `@vocab`. Keys and types are read so.
    Vocabulary,
    /// The text is a reference, to be resolved against the base. Ids are read so.
    Base,
}

/// How a text expands to an IRI. No string is built, so that the caller can build it wherever it keeps strings.
#[derive(Clone, Copy)]
pub(crate) enum IriExpansion<'a> {
    /// The text has the form of a keyword, but is none. It expands to null.
    Reserved,
    /// The text is a keyword, or an alias of one.
    Keyword(Keyword),
    /// The text is a term with this definition.
    Term(&'a TermDefinition),
    /// The IRI is the first part, which is a prefix's namespace or `@vocab`, followed by the second.
    Joined(&'a str, &'a str),
    /// The text is already an IRI, perhaps an ill-formed one, or a blank node identifier.
    Absolute,
    /// The text is a relative reference, which the caller may resolve against the base.
    Relative,
}

impl ActiveContext {
    /// The definition of a term, if the context has one.
    #[inline]
    pub fn term(&self, name: &str) -> Option<&TermDefinition> {
        self.terms.get(name).map(|term| &**term)
    }

    /// Fills in `aliases` and `scopes`, once all terms have been defined.
    pub(super) fn list_aliases_and_scopes(&mut self) {
        self.aliases.clear();
        self.scopes.clear();
        for (name, term) in &self.terms {
            if let Mapping::Keyword(keyword) = term.meaning.mapping {
                self.aliases.push((name.clone(), keyword));
            }
            if term.scoped_context().is_some() {
                self.scopes.push(name.clone());
            }
        }
    }

    /// Roughly how much memory a clone takes. The definitions themselves are shared.
    pub(super) fn bytes_of_a_copy(&self) -> usize {
        let texts = [self.base(None), self.vocab.as_deref(), self.language.as_deref()];
        let slots = self.terms.capacity() + self.aliases.len() + self.scopes.len();
        size_of::<Self>()
            + slots * size_of::<(Arc<str>, Arc<TermDefinition>)>()
            + texts.into_iter().flatten().map(str::len).sum::<usize>()
    }

    /// Every term of the context, in alphabetical order.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.terms.keys().map(|name| &**name).collect();
        names.shared_sort();
        names
    }

    /// The properties and types that `earlier` defines differently, in alphabetical order.
    pub fn redefined_from(&self, earlier: &Self) -> Vec<&str> {
        let mut names = self.names();
        names.retain(|name| match (self.term(name), earlier.term(name)) {
            (Some(new), Some(old)) => !old.meaning.prefix && !old.means_the_same_as(new),
            _ => false,
        });
        names
    }

    /// The keyword that a key is, or is an alias of.
    pub(crate) fn keyword(&self, key: &str) -> Option<Keyword> {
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

    /// The base IRI in a document whose own URL is `document`.
    pub(crate) fn base<'a>(&'a self, document: Option<&'a str>) -> Option<&'a str> {
        match &self.base {
            Base::Document => document,
            Base::Null => None,
            Base::Iri(base) => Some(base),
        }
    }

    /// IRI expansion (section 5.2), short of resolving against the base.
    pub(crate) fn expand<'a>(&'a self, value: &'a str, relative_to: RelativeTo) -> IriExpansion<'a> {
        let uses_vocabulary = relative_to == RelativeTo::Vocabulary;
        if value.starts_with('@') && is_keyword_like(value) {
            return Keyword::try_from(value).map_or(IriExpansion::Reserved, IriExpansion::Keyword);
        }
        if uses_vocabulary && let Some(term) = self.term(value) {
            return match term.meaning.mapping {
                Mapping::Keyword(keyword) => IriExpansion::Keyword(keyword),
                _ => IriExpansion::Term(term),
            };
        }
        if let Some((prefix, suffix)) = value.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) {
            if prefix == "_" || suffix.starts_with("//") {
                return IriExpansion::Absolute;
            }
            if let Some(name) = self.term(prefix).filter(|term| term.meaning.prefix).and_then(TermDefinition::name) {
                return IriExpansion::Joined(name.text, suffix);
            }
            if iri::has_scheme(value) {
                return IriExpansion::Absolute;
            }
        }
        match &self.vocab {
            Some(prefix) if uses_vocabulary => IriExpansion::Joined(prefix, value),
            _ => IriExpansion::Relative,
        }
    }

    /// Expands a text as a key would be, to an owned mapping. A relative IRI stays relative.
    pub(crate) fn expand_to_mapping(&self, value: &str) -> Mapping {
        match self.expand(value, RelativeTo::Vocabulary) {
            IriExpansion::Reserved => Mapping::Null,
            IriExpansion::Keyword(keyword) => Mapping::Keyword(keyword),
            IriExpansion::Term(term) => term.meaning.mapping.clone(),
            IriExpansion::Joined(prefix, suffix) => Mapping::name([prefix, suffix].concat()),
            IriExpansion::Absolute | IriExpansion::Relative => Mapping::name(value.to_owned()),
        }
    }
}
