//! Our compiled contexts as the `json-ld` crate takes them, and the one call of its compaction.

use std::pin::pin;
use std::task::{self, Poll, Waker};

use json_ld::compaction::{self, CompactFragment};
use json_ld::context::{Nest, NormalTermDefinition, TypeTermDefinition};
use json_ld::syntax::{self, Keyword};
use json_ld::{ContainerKind, Id, Indexed, IriBuf, LenientLangTagBuf, NoLoader, Nullable, Object, Type};

use crate::context::{ActiveContext, Coercion, Direction, Mapping, TermDefinition};
use crate::error::{ErrorCode, JsonLdError};

/// An active context with every IRI written out, and without its scoped contexts, which the caller applies.
pub(crate) struct Translated {
    context: json_ld::Context,
    /// The names and IRIs of the prefixes that can stand for the same IRI as another.
    rivals: Vec<(String, String)>,
}

impl Translated {
    pub(super) fn new(active: &ActiveContext, base: Option<&str>) -> Self {
        let mut context = json_ld::Context::new(base.and_then(|base| IriBuf::new(base.to_owned()).ok()));
        context.set_vocabulary(active.vocab.as_deref().map(|vocab| as_text(vocab).into_term()));
        context.set_default_language(active.language.as_deref().map(language));
        context.set_default_base_direction(active.direction.map(direction));
        for (name, term) in &active.terms {
            if **name == *"@type" {
                context.set_type(term.has_container().then(TypeTermDefinition::default));
            } else {
                context.set_normal(name.to_string().into(), Some(definition(term)));
            }
        }
        let prefixes = active.terms.iter().filter(|(_, term)| term.meaning.prefix);
        let mut prefixes = Vec::from_iter(prefixes.filter_map(|(name, term)| Some((&**name, term.name()?.text))));
        prefixes.sort_unstable_by_key(|(_, iri)| *iri);
        // In this order, the IRIs that start with another follow it.
        let (mut rivals, mut rest) = (Vec::new(), &prefixes[..]);
        while let [(_, first), ..] = rest {
            let (group, others) = rest.split_at(rest.partition_point(|(_, iri)| iri.starts_with(first)));
            rivals.extend(group.iter().filter(|_| group.len() > 1).map(|&(name, iri)| (name.into(), iri.into())));
            rest = others;
        }
        Self { context, rivals }
    }

    /// What to hand the crate for an IRI or a blank node's label.
    pub(super) fn id(&self, active: &ActiveContext, text: &str) -> Id {
        let plain = as_text(text);
        let (scheme, rest) = text.split_once(':').unwrap_or_default();
        // It is parsed only to be made relative, or to be refused as confused with a prefix. The crate would refuse it
        // for any term that is spelt like its scheme.
        let needs_parsing = match active.term(scheme) {
            Some(term) => term.meaning.prefix && !rest.starts_with("//"),
            None => self.context.base_iri().is_some() && !text.contains('%'),
        };
        if (!needs_parsing && self.rivals.is_empty()) || self.context.inverse().contains(&plain.clone().into_term()) {
            return plain;
        }
        // Of several prefixes that fit, the crate takes one by the order of a hash map.
        let compact_iris = self.rivals.iter().filter_map(|(name, iri)| {
            let suffix = text.strip_prefix(iri).filter(|suffix| !suffix.is_empty())?;
            Some(format!("{name}:{suffix}")).filter(|compact| active.term(compact).is_none())
        });
        let shortest = compact_iris.min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        match shortest.filter(|_| active.vocab.as_ref().is_none_or(|vocab| !text.starts_with(vocab))) {
            Some(compact) => Id::Invalid(compact),
            None if needs_parsing => Id::from_string(text.to_owned()),
            None => plain,
        }
    }

    /// Compacts the value of `key`. Its types are compacted under `untyped`.
    // The crate's future is large, and must stay out of the frames of the recursion.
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

/// The crate compares and hashes an "invalid" id as text. A parsed IRI is normalised first, which takes `%41` for `A`
/// and panics on `%E9`.
pub(crate) fn as_text(text: &str) -> Id {
    Id::Invalid(text.to_owned())
}

pub(super) fn language(tag: &str) -> LenientLangTagBuf {
    LenientLangTagBuf::new(tag.to_owned()).0
}

pub(super) fn direction(direction: Direction) -> json_ld::Direction {
    match direction {
        Direction::Ltr => json_ld::Direction::Ltr,
        Direction::Rtl => json_ld::Direction::Rtl,
    }
}

pub(super) fn datatype(text: &str) -> Option<IriBuf> {
    // Escapes would be decoded for comparison. Only the choice of a term depends on this copy.
    IriBuf::new(text.replace('%', "%25")).ok()
}

fn nullable<T>(value: Option<T>) -> Nullable<T> {
    value.map_or(Nullable::Null, Nullable::Some)
}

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
            Mapping::Name(text, _) => Some(as_text(text).into_term()),
        },
        prefix: meaning.prefix,
        reverse_property: meaning.reverse,
        container: json_ld::Container::from(kinds).unwrap_or_default(),
        direction: meaning.direction.map(|it| nullable(it.map(direction))),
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
