//! Expanded JSON-LD. Everything borrows from the document, its arena or a compiled context.

use bumpalo::Bump;

use crate::context::Direction;
use crate::iri;
use crate::json::Value;

/// What a [`Name`] turns out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// A valid absolute IRI.
    Iri,
    /// A blank node identifier, which starts with `_:`.
    Blank,
    /// A relative or ill-formed IRI. Expansion keeps it, and RDF drops every statement that has it.
    Invalid,
}

impl NameKind {
    /// Checks what kind of name a text is.
    #[inline]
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

/// What stands where an IRI belongs: an id, a type or a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    /// The name after expansion.
    pub text: &'a str,
    /// Whether the text is an IRI, a blank node identifier or neither.
    pub kind: NameKind,
}

impl<'a> Name<'a> {
    /// A name whose kind is found by checking its text.
    #[inline]
    pub fn new(text: &'a str) -> Self {
        Self { text, kind: NameKind::of(text) }
    }
}

/// One expanded value.
#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    /// A node, or a reference to one.
    Node(&'a NodeObject<'a>),
    /// A value object.
    Literal(&'a Literal<'a>),
    /// A list object.
    List {
        /// The items, in order.
        items: &'a [Item<'a>],
        /// The value of `@index`.
        index: Option<&'a str>,
    },
}

impl<'a> Item<'a> {
    /// A reference to the node with this id.
    pub fn reference(id: Name<'a>, bump: &'a Bump) -> Self {
        Self::Node(bump.alloc(NodeObject { id: Some(id), ..NodeObject::default() }))
    }

    /// The id of a node or a reference. A literal and a list have none.
    pub fn id(&self) -> Option<Name<'a>> {
        match self {
            Self::Node(node) => node.id,
            _ => None,
        }
    }
}

/// A node, with what this place in the document says of it. Other places may say more of the same id.
#[derive(Clone, Copy, Debug, Default)]
pub struct NodeObject<'a> {
    /// The value of `@id`.
    pub id: Option<Name<'a>>,
    /// Whether the id expanded to null, as one with the form of a keyword does. RDF drops such a node's statements.
    pub null_id: bool,
    /// The values of `@type`.
    pub types: Option<&'a [Name<'a>]>,
    /// The properties, in document order. A name may occur more than once.
    pub properties: &'a [Property<'a>],
    /// The nodes of the graph that this node names: the value of `@graph`.
    pub graph: Option<&'a [Item<'a>]>,
    /// The nodes under `@included`.
    pub included: Option<&'a [Item<'a>]>,
    /// The value of `@index`.
    pub index: Option<&'a str>,
}

impl NodeObject<'_> {
    /// Whether the node has `@graph`, and nothing else but perhaps an id and an index.
    pub(crate) fn is_graph_object(&self) -> bool {
        self.graph.is_some() && self.types.is_none() && self.properties.is_empty() && self.included.is_none()
    }

    /// Whether the node has nothing but, perhaps, an id.
    #[inline]
    pub fn is_bare(&self) -> bool {
        self.types.is_none()
            && self.properties.is_empty()
            && self.graph.is_none()
            && self.included.is_none()
            && self.index.is_none()
    }
}

/// A property of a node, with its values.
#[derive(Clone, Copy, Debug)]
pub struct Property<'a> {
    /// The property's IRI.
    pub name: Name<'a>,
    /// Whether the values are the subjects of the statements, and the node is their object.
    pub reverse: bool,
    /// The values, in document order.
    pub values: &'a [Item<'a>],
}

/// The value of `@value`.
#[derive(Clone, Copy, Debug)]
pub enum Scalar<'a> {
    /// `true` or `false`.
    Bool(bool),
    /// A number, as it is written.
    Number(&'a str),
    /// A string.
    String(&'a str),
    /// Any JSON, as the value of a literal whose type is `@json`.
    Json(&'a Value<'a>),
}

/// A value object.
#[derive(Clone, Copy, Debug)]
pub struct Literal<'a> {
    /// The value of `@value`.
    pub value: Scalar<'a>,
    /// The value of `@type`, unless that is `@json`.
    pub datatype: Option<Name<'a>>,
    /// The language tag, in lower case.
    pub language: Option<&'a str>,
    /// The value of `@direction`.
    pub direction: Option<Direction>,
    /// The value of `@index`.
    pub index: Option<&'a str>,
}

impl<'a> Literal<'a> {
    /// A literal that has only a value.
    #[inline]
    pub fn plain(value: Scalar<'a>) -> Self {
        Self { value, datatype: None, language: None, direction: None, index: None }
    }
}
