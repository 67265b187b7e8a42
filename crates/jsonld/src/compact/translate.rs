//! Our compiled contexts as the `json-ld` crate takes them, and the one call of that crate's compaction.

use std::pin::pin;
use std::task::{self, Poll, Waker};

use json_ld::compaction::{self, CompactFragment};
use json_ld::context::{Nest, NormalTermDefinition, TypeTermDefinition};
use json_ld::syntax::{self, Keyword};
use json_ld::{ContainerKind, Id, Indexed, IriBuf, LenientLangTagBuf, NoLoader, Nullable, Object, Type};

use crate::context::{ActiveContext, Coercion, Direction, Mapping, TermDefinition};
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::NodeObject;

/// An active context with every IRI written out, and without its scoped contexts, which the caller applies.
pub(crate) struct TranslatedContext {
    context: json_ld::Context,
    /// The prefixes that can abbreviate the same IRI as another prefix can.
    rival_prefixes: Vec<RivalPrefix>,
}

/// A prefix whose namespace starts with that of another prefix, or is the start of another's.
struct RivalPrefix {
    name: String,
    namespace: String,
}

/// Finds the rivals among a context's prefixes.
fn rival_prefixes(active: &ActiveContext) -> Vec<RivalPrefix> {
    let mut prefixes: Vec<(&str, &str)> = Vec::new();
    for (name, term) in &active.terms {
        if term.meaning.prefix
            && let Some(namespace) = term.name()
        {
            prefixes.push((name, namespace.text));
        }
    }
    // In this order, the namespaces that start with another one follow it directly.
    prefixes.sort_unstable_by_key(|(_, namespace)| *namespace);
    let mut rivals = Vec::new();
    let mut rest = &prefixes[..];
    while let [(_, shortest), ..] = rest {
        let (group, others) = rest.split_at(rest.partition_point(|(_, namespace)| namespace.starts_with(shortest)));
        if group.len() > 1 {
            for &(name, namespace) in group {
                rivals.push(RivalPrefix { name: name.to_owned(), namespace: namespace.to_owned() });
            }
        }
        rest = others;
    }
    rivals
}

impl TranslatedContext {
    /// Translates a context. Ids are made relative to `base`, if there is one.
    pub(super) fn new(active: &ActiveContext, base: Option<&str>) -> Self {
        let mut context = json_ld::Context::new(base.and_then(|base| IriBuf::new(base.to_owned()).ok()));
        context.set_vocabulary(active.vocab.as_deref().map(|vocab| unparsed_id(vocab).into_term()));
        context.set_default_language(active.language.as_deref().map(language));
        context.set_default_base_direction(active.direction.map(direction));
        for (name, term) in &active.terms {
            if **name == *"@type" {
                context.set_type(term.has_container().then(TypeTermDefinition::default));
            } else {
                context.set_normal(name.to_string().into(), Some(definition(term)));
            }
        }
        Self { context, rival_prefixes: rival_prefixes(active) }
    }

    /// What to hand the crate for an IRI or a blank node's label.
    pub(super) fn id(&self, active: &ActiveContext, text: &str) -> Id {
        let plain = unparsed_id(text);
        let (scheme, rest) = text.split_once(':').unwrap_or_default();
        // An IRI is parsed only so that the crate can make it relative, or refuse it because its scheme would be read
        // as a prefix. The crate would refuse a parsed IRI for any term that is spelt like its scheme, prefix or not.
        let needs_parsing = match active.term(scheme) {
            Some(term) => term.meaning.prefix && !rest.starts_with("//"),
            None => self.context.base_iri().is_some() && !text.contains('%'),
        };
        if (!needs_parsing && self.rival_prefixes.is_empty())
            || self.context.inverse().contains(&plain.clone().into_term())
        {
            return plain;
        }
        // Of several prefixes that fit, the crate takes one by the order of a hash map. So the choice is made here, and
        // the crate is handed a compact IRI, which it leaves as it is.
        let shortest = self.shortest_by_rival_prefix(active, text);
        match shortest.filter(|_| active.vocab.as_ref().is_none_or(|vocab| !text.starts_with(vocab))) {
            Some(compact) => Id::Invalid(compact),
            None if needs_parsing => Id::from_string(text.to_owned()),
            None => plain,
        }
    }

    /// The shortest compact IRI that a rival prefix makes of `iri`, and of equally short ones the first in the
    /// alphabet.
    fn shortest_by_rival_prefix(&self, active: &ActiveContext, iri: &str) -> Option<String> {
        let compact_iris = self.rival_prefixes.iter().filter_map(|prefix| {
            let suffix = iri.strip_prefix(&prefix.namespace).filter(|suffix| !suffix.is_empty())?;
            Some(format!("{}:{suffix}", prefix.name)).filter(|compact| active.term(compact).is_none())
        });
        compact_iris.min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)))
    }

    /// Has the crate compact `object`, which is the value of `key`. Its types are compacted under `untyped`.
    ///
    /// It is never inlined, because the crate's future is large and must stay out of the frames of the recursion.
    #[inline(never)]
    pub(super) fn compact(
        &self,
        object: &Indexed<Object>,
        untyped: &Self,
        key: Option<&str>,
        options: compaction::Options,
    ) -> Result<syntax::Value, JsonLdError> {
        let vocabulary = &mut ();
        let future = object.compact_fragment_full(vocabulary, &self.context, &untyped.context, key, &NoLoader, options);
        match pin!(future).poll(&mut task::Context::from_waker(Waker::noop())) {
            Poll::Ready(Err(compaction::Error::IriConfusedWithPrefix)) => Err(JsonLdError::new(
                ErrorCode::IriConfusedWithPrefix,
                "an IRI starts with one of the context's prefixes, and would be read as another",
            )),
            Poll::Ready(result) => result.map_err(|error| JsonLdError::new(error.code(), error.to_string())),
            Poll::Pending => unreachable!("only the loading of a context can wait"),
        }
    }
}

/// An id that the `json-ld` crate compares and hashes as plain text, as it does any that it calls invalid.
///
/// The crate normalises a parsed IRI first, which takes `%41` for `A` and panics on `%E9`.
pub(super) fn unparsed_id(text: &str) -> Id {
    Id::Invalid(text.to_owned())
}

/// The text of a node's id, for the `json-ld` crate. A null id is given the form of a keyword, since whatever has that
/// form is read back as a null id.
pub(crate) fn id_text<'a>(node: &NodeObject<'a>) -> Option<&'a str> {
    match node.id {
        Some(id) => Some(id.text),
        None if node.null_id => Some("@null"),
        None => None,
    }
}

/// A language tag in the crate's form, whether or not it is well-formed.
pub(super) fn language(tag: &str) -> LenientLangTagBuf {
    LenientLangTagBuf::new(tag.to_owned()).0
}

pub(super) fn direction(direction: Direction) -> json_ld::Direction {
    match direction {
        Direction::Ltr => json_ld::Direction::Ltr,
        Direction::Rtl => json_ld::Direction::Rtl,
    }
}

/// A datatype's IRI in the crate's form, if it is valid.
pub(super) fn datatype(text: &str) -> Option<IriBuf> {
    // The crate would decode escapes to compare IRIs, so they are escaped again. Only the choice of a term depends on
    // this copy, and it is never written.
    IriBuf::new(text.replace('%', "%25")).ok()
}

fn nullable<T>(value: Option<T>) -> Nullable<T> {
    value.map_or(Nullable::Null, Nullable::Some)
}

/// A term's definition in the crate's form, without its scoped context.
fn definition(term: &TermDefinition) -> NormalTermDefinition {
    let meaning = &term.meaning;
    let kinds = {
        use ContainerKind::*;
        [Graph, Id, Index, Language, List, Set, Type]
    };
    let kinds = kinds.iter().filter(|&&kind| meaning.container.has(Keyword::from(kind)));
    NormalTermDefinition {
        value: match &meaning.mapping {
            Mapping::Null => None,
            Mapping::Keyword(keyword) => Some(json_ld::Term::Keyword(*keyword)),
            Mapping::Name(text, _) => Some(unparsed_id(text).into_term()),
        },
        prefix: meaning.prefix,
        reverse_property: meaning.reverse,
        container: json_ld::Container::from(kinds).unwrap_or_default(),
        direction: meaning.direction.map(|own| nullable(own.map(direction))),
        language: meaning.language.as_ref().map(|tag| nullable(tag.as_deref().map(language))),
        nest: meaning.nest.clone().and_then(|nest| Nest::try_from(nest).ok()),
        typ: match &meaning.coercion {
            Coercion::Unset => None,
            Coercion::None => Some(Type::None),
            Coercion::Id => Some(Type::Id),
            Coercion::Vocab => Some(Type::Vocab),
            Coercion::Json => Some(Type::Json),
            Coercion::Datatype(text) => datatype(text).map(Type::Iri),
        },
        ..NormalTermDefinition::default()
    }
}
