//! Term definitions (section 4.1): what a context says that a key, type or word means.

use std::sync::Arc;

use json_ld::syntax::Keyword;

use super::local::{LocalContext, RemoteContext};
use crate::expanded::{Name, NameKind};

/// The base direction of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Left to right.
    Ltr,
    /// Right to left.
    Rtl,
}

impl Direction {
    /// Reads the value of `@direction`.
    pub fn parse(text: &str) -> Option<Self> {
        [Self::Ltr, Self::Rtl].into_iter().find(|direction| direction.as_str() == text)
    }

    /// The direction as `@direction` spells it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ltr => "ltr",
            Self::Rtl => "rtl",
        }
    }
}

/// The keywords of a term's `@container`, as a set with one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ContainerMapping(u8);

impl ContainerMapping {
    const KEYWORDS: [Keyword; 7] =
        [Keyword::List, Keyword::Set, Keyword::Index, Keyword::Language, Keyword::Id, Keyword::Type, Keyword::Graph];

    fn bit(keyword: Keyword) -> Option<u8> {
        Self::KEYWORDS.iter().position(|&known| known == keyword).map(|position| 1 << position)
    }

    /// The set with one more keyword. Returns `None` if the keyword is not a kind of container.
    pub fn with(self, keyword: Keyword) -> Option<Self> {
        Some(Self(self.0 | Self::bit(keyword)?))
    }

    /// Whether the set has this keyword.
    #[inline]
    pub fn has(self, keyword: Keyword) -> bool {
        Self::bit(keyword).is_some_and(|bit| self.0 & bit != 0)
    }

    /// Whether every keyword of the set is among `keywords`.
    pub fn is_within(self, keywords: &[Keyword]) -> bool {
        Self::KEYWORDS.iter().all(|keyword| !self.has(*keyword) || keywords.contains(keyword))
    }
}

/// What a term stands for: the specification's IRI mapping.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Mapping {
    /// Nothing. A key with this mapping is dropped.
    #[default]
    Null,
    /// The term is an alias of this keyword.
    Keyword(Keyword),
    /// An IRI or a blank node identifier.
    Name(String, NameKind),
}

impl Mapping {
    /// The mapping to an IRI or a blank node identifier, which may be ill-formed.
    pub fn name(text: String) -> Self {
        let kind = NameKind::of(&text);
        Self::Name(text, kind)
    }
}

/// How a term's values are read: the specification's type mapping, given by `@type` in the definition.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Coercion {
    /// The definition has no `@type`.
    #[default]
    Unset,
    /// `@none`: values are read as they are, and compaction leaves value objects whole.
    None,
    /// `@id`: a string is an IRI, relative to the base.
    Id,
    /// `@vocab`: a string is a term or an IRI.
    Vocab,
    /// `@json`: the whole value is one JSON literal.
    Json,
    /// A scalar is a literal whose datatype has this IRI.
    Datatype(String),
}

/// All that a term means. Two definitions are the same if these are equal.
#[derive(Debug, Default, PartialEq)]
pub struct TermMeaning {
    /// What the term stands for.
    pub mapping: Mapping,
    /// Whether the term's values are the subjects of its statements, and not the objects.
    pub reverse: bool,
    /// Whether the term may be the prefix of a compact IRI.
    pub prefix: bool,
    /// How the term's values are read.
    pub coercion: Coercion,
    /// How the term's values are arranged: as a list, a language map and so on.
    pub container: ContainerMapping,
    /// The scoped context, which is applied to the term's values, or to the nodes that have the term as a type.
    pub context: Option<LocalContext>,
    /// The language of the term's strings. `Some(None)` is an explicit null, which switches off the context's default.
    pub language: Option<Option<String>>,
    /// The direction of the term's strings. `Some(None)` switches off the context's default.
    pub direction: Option<Option<Direction>>,
    /// The property whose values are the keys of the term's index map.
    pub index: Option<String>,
    /// The key under which compaction nests the term.
    pub nest: Option<String>,
}

/// What a term means, and where it was defined.
#[derive(Debug)]
pub struct TermDefinition {
    /// What the definition says.
    pub meaning: TermMeaning,
    /// Whether only the scoped context of a property may redefine the term.
    pub protected: bool,
    /// Whether the definition comes from the scoped context of a property or type.
    pub is_scoped: bool,
    /// The context document that defines the term. `None` for an inline context.
    pub within: Option<Arc<RemoteContext>>,
    /// The different definition, earlier in the same `@context`, that this one replaced. It is not recorded when both
    /// come from standard contexts.
    pub shadows: Option<Arc<TermDefinition>>,
}

impl TermDefinition {
    /// Roughly how much memory the definition takes.
    pub(super) fn bytes(&self) -> usize {
        /// A tree of JSON takes about this many times as much memory as its text.
        const TREE_BYTES_PER_TEXT_BYTE: usize = 8;

        let iri = self.name().map_or(0, |name| name.text.len());
        let datatype = if let Coercion::Datatype(datatype) = &self.meaning.coercion { datatype.len() } else { 0 };
        let context = self.scoped_context().map_or(0, |local| TREE_BYTES_PER_TEXT_BYTE * local.length);
        size_of::<Self>() + iri + datatype + context
    }

    #[inline]
    pub(crate) fn scoped_context(&self) -> Option<&LocalContext> {
        self.meaning.context.as_ref()
    }

    /// The IRI or blank node identifier that the term stands for. `None` for a keyword's alias or a null mapping.
    #[inline]
    pub fn name(&self) -> Option<Name<'_>> {
        match &self.meaning.mapping {
            Mapping::Name(text, kind) => Some(Name { text, kind: *kind }),
            _ => None,
        }
    }

    /// Whether the definition comes from a [standard](RemoteContext::standard) context.
    #[inline]
    pub fn is_standard(&self) -> bool {
        self.within.as_ref().is_some_and(|remote| remote.standard)
    }

    /// Whether two definitions mean the same. Aliases of one keyword, and prefixes for one namespace, do so whatever
    /// else their definitions say.
    pub fn means_the_same_as(&self, other: &Self) -> bool {
        let only_mapping_matters = self.name().is_none() || self.meaning.prefix || other.meaning.prefix;
        self.meaning == other.meaning || (only_mapping_matters && self.meaning.mapping == other.meaning.mapping)
    }

    /// Whether an object under this term is a map of values, or a JSON literal, rather than a node.
    pub fn takes_a_map(&self) -> bool {
        self.meaning.coercion == Coercion::Json || !self.meaning.container.is_within(&[Keyword::Set, Keyword::List])
    }

    /// Whether the definition has a `@container`.
    pub fn has_container(&self) -> bool {
        self.meaning.container != ContainerMapping::default()
    }
}
