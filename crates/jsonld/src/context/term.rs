//! Term definitions.

use std::sync::Arc;

use json_ld::syntax::Keyword;

use super::local::{Local, RemoteContext};
use crate::expanded::{Name, NameKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ltr,
    Rtl,
}

impl Direction {
    pub fn parse(text: &str) -> Option<Self> {
        [Self::Ltr, Self::Rtl].into_iter().find(|direction| direction.as_str() == text)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ltr => "ltr",
            Self::Rtl => "rtl",
        }
    }
}

/// A set of container keywords.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Container(u8);

impl Container {
    const KEYWORDS: [Keyword; 7] =
        [Keyword::List, Keyword::Set, Keyword::Index, Keyword::Language, Keyword::Id, Keyword::Type, Keyword::Graph];

    fn bit(keyword: Keyword) -> Option<u8> {
        Self::KEYWORDS.iter().position(|&known| known == keyword).map(|at| 1 << at)
    }

    pub fn with(self, keyword: Keyword) -> Option<Self> {
        Some(Self(self.0 | Self::bit(keyword)?))
    }

    #[inline]
    pub fn has(self, keyword: Keyword) -> bool {
        Self::bit(keyword).is_some_and(|bit| self.0 & bit != 0)
    }

    pub fn is_within(self, keywords: &[Keyword]) -> bool {
        Self::KEYWORDS.iter().all(|keyword| !self.has(*keyword) || keywords.contains(keyword))
    }
}

/// The IRI mapping.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Mapping {
    #[default]
    Null,
    Keyword(Keyword),
    Name(String, NameKind),
}

impl Mapping {
    pub fn name(text: String) -> Self {
        let kind = NameKind::of(&text);
        Self::Name(text, kind)
    }
}

/// The type mapping.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Coercion {
    #[default]
    Unset,
    None,
    Id,
    Vocab,
    Json,
    Datatype(String),
}

/// All that a term means. Two definitions are the same if these are equal.
#[derive(Debug, Default, PartialEq)]
pub struct Meaning {
    pub mapping: Mapping,
    pub reverse: bool,
    pub prefix: bool,
    pub coercion: Coercion,
    pub container: Container,
    pub context: Option<Local>,
    /// The inner `None` is an explicit null, which switches off the default.
    pub language: Option<Option<String>>,
    pub direction: Option<Option<Direction>>,
    pub index: Option<String>,
    pub nest: Option<String>,
}

#[derive(Debug)]
pub struct TermDefinition {
    pub meaning: Meaning,
    pub protected: bool,
    /// It comes from the context of a property or type.
    pub is_scoped: bool,
    /// The context document that defines it; none for an inline context.
    pub within: Option<Arc<RemoteContext>>,
    /// A different definition, earlier in the same `@context`, unless both are standard.
    pub shadows: Option<Arc<TermDefinition>>,
}

impl TermDefinition {
    /// Roughly what it takes. A tree of JSON takes many times its text.
    pub fn bytes(&self) -> usize {
        let datatype = if let Coercion::Datatype(datatype) = &self.meaning.coercion { datatype.len() } else { 0 };
        let context = self.meaning.context.as_ref().map_or(0, |local| 8 * local.length);
        size_of::<Self>() + self.name().map_or(0, |name| name.text.len()) + datatype + context
    }

    pub fn name(&self) -> Option<Name<'_>> {
        match &self.meaning.mapping {
            Mapping::Name(text, kind) => Some(Name { text, kind: *kind }),
            _ => None,
        }
    }

    pub fn is_standard(&self) -> bool {
        self.within.as_ref().is_some_and(|remote| remote.standard)
    }

    /// Aliases of one keyword, and prefixes for one namespace, mean the same whatever else their definitions say.
    pub fn means_the_same_as(&self, other: &Self) -> bool {
        let is_plain = self.name().is_none() || self.meaning.prefix || other.meaning.prefix;
        self.meaning == other.meaning || (is_plain && self.meaning.mapping == other.meaning.mapping)
    }

    /// Whether an object under this term is a map of values, or a JSON literal, rather than a node.
    pub fn takes_a_map(&self) -> bool {
        self.meaning.coercion == Coercion::Json || !self.meaning.container.is_within(&[Keyword::Set, Keyword::List])
    }

    pub fn has_container(&self) -> bool {
        self.meaning.container != Container::default()
    }
}
