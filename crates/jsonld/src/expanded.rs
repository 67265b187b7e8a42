//! Expanded JSON-LD. Everything borrows from the document, its arena or a compiled context.

use crate::context::Direction;
use crate::iri;
use crate::json::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Iri,
    Blank,
    /// Relative or ill-formed. Expansion keeps it, and RDF drops every statement that has it.
    Invalid,
}

impl NameKind {
    pub fn of(text: &str) -> Self {
        if text.starts_with("_:") {
            Self::Blank
        } else if iri::is_valid(text) {
            Self::Iri
        } else {
            Self::Invalid
        }
    }
}

/// What stands where an IRI belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    pub text: &'a str,
    pub kind: NameKind,
}

impl<'a> Name<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, kind: NameKind::of(text) }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    Node(&'a NodeObject<'a>),
    Literal(&'a Literal<'a>),
    List { items: &'a [Item<'a>], index: Option<&'a str> },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct NodeObject<'a> {
    pub id: Option<Name<'a>>,
    /// An id with the form of a keyword expands to null, and takes the node's statements with it.
    pub null_id: bool,
    pub types: Option<&'a [Name<'a>]>,
    /// In document order. A name may occur more than once.
    pub properties: &'a [Property<'a>],
    pub graph: Option<&'a [Item<'a>]>,
    pub included: Option<&'a [Item<'a>]>,
    pub index: Option<&'a str>,
}

impl NodeObject<'_> {
    pub(crate) fn is_graph_object(&self) -> bool {
        self.graph.is_some() && self.types.is_none() && self.properties.is_empty() && self.included.is_none()
    }

    /// Whether it has nothing but, perhaps, an id.
    pub fn is_bare(&self) -> bool {
        self.types.is_none()
            && self.properties.is_empty()
            && self.graph.is_none()
            && self.included.is_none()
            && self.index.is_none()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Property<'a> {
    pub name: Name<'a>,
    pub reverse: bool,
    pub values: &'a [Item<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum Scalar<'a> {
    Bool(bool),
    Number(&'a str),
    String(&'a str),
    Json(&'a Value<'a>),
}

/// A value object.
#[derive(Clone, Copy, Debug)]
pub struct Literal<'a> {
    pub value: Scalar<'a>,
    pub datatype: Option<Name<'a>>,
    pub language: Option<&'a str>,
    pub direction: Option<Direction>,
    pub index: Option<&'a str>,
}

impl<'a> Literal<'a> {
    pub fn plain(value: Scalar<'a>) -> Self {
        Self { value, datatype: None, language: None, direction: None, index: None }
    }
}
