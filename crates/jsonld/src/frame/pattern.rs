//! A frame as the patterns that it is made of (section 3).

use super::FrameError;
use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
use crate::json::{Kind, Value};

/// Whether a node is written in full where it is a value: the flag `@embed`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Embed {
    /// At its first mention within a top-level node.
    #[default]
    Once,
    /// At its last mention, as in JSON-LD 1.0.
    Last,
    /// At every mention, except within itself.
    Always,
    Never,
}

/// What a frame asks of an id, a type, a language or the value of a literal.
#[derive(Default)]
pub(super) enum Wanted<T> {
    /// The frame does not have the keyword.
    #[default]
    Unstated,
    /// `{}`: there must be one, and any will do.
    Any,
    /// It must be one of these. If there are none, as with `[]`, it must be absent.
    OneOf(Vec<T>),
}

/// An object of a frame that describes nodes.
#[derive(Default)]
pub(super) struct NodePattern<'a> {
    pub ids: Wanted<Name<'a>>,
    pub types: Wanted<Name<'a>>,
    /// The type that a node without one is given.
    pub default_type: Option<Name<'a>>,
    pub properties: Vec<PropertyPattern<'a>>,
    /// The patterns for the nodes of which this node is a value.
    pub reverse_properties: Vec<PropertyPattern<'a>>,
    /// The pattern for the nodes of the graph that this node names.
    pub graph: Option<Box<Self>>,
    pub included: Option<Box<Self>>,
    pub embed: Embed,
    /// Whether the properties that the pattern does not name are left out.
    pub is_explicit: bool,
    /// Whether a node must fit every part of the pattern, and not just one.
    pub requires_all: bool,
    /// Whether the property that has this pattern is left out where a node lacks it.
    pub omits_default: bool,
    /// What that property gets where a node lacks it. No values stand for null.
    pub default: Option<&'a [Item<'a>]>,
}

/// What a frame says of one property.
pub(super) struct PropertyPattern<'a> {
    pub name: Name<'a>,
    pub values: ValuePattern<'a>,
}

/// What a frame asks of a property's values.
pub(super) enum ValuePattern<'a> {
    /// `[]`: the node must not have the property.
    Absent,
    Node(NodePattern<'a>),
    Literal(LiteralPattern<'a>),
    /// A list, and the pattern for its items.
    List(Box<Self>),
}

/// An object of a frame that describes literals: the specification's value pattern.
#[derive(Default)]
pub(super) struct LiteralPattern<'a> {
    pub values: Wanted<Scalar<'a>>,
    pub datatypes: Wanted<Name<'a>>,
    pub languages: Wanted<&'a str>,
}

/// The value of a keyword, as the frame has it.
fn as_written<'a>(item: &Item<'a>) -> Option<&'a Value<'a>> {
    match item {
        Item::Literal(Literal { value: Scalar::Json(value), .. }) => Some(value),
        _ => None,
    }
}

fn is_wildcard(item: &Item<'_>) -> bool {
    as_written(item).is_some_and(|value| value.is_object() && value.members().is_empty())
}

/// What the values of a keyword ask for. `read` gives none for a value that is not allowed, and `rule` says why.
fn wanted<'a, T>(
    values: &[Item<'a>],
    read: impl Fn(&Item<'a>) -> Option<T>,
    rule: &'static str,
) -> Result<Wanted<T>, FrameError> {
    if values.iter().any(is_wildcard) {
        return Ok(Wanted::Any);
    }
    values.iter().map(read).collect::<Option<_>>().map(Wanted::OneOf).ok_or(FrameError::InvalidFrame(rule))
}

fn wanted_names<'a>(values: &[Item<'a>]) -> Result<Wanted<Name<'a>>, FrameError> {
    let read = |item: &Item<'a>| item.id().filter(|name| name.kind != NameKind::Blank);
    wanted(values, read, "an id or type in a frame must be an IRI or `{}`, and cannot be a blank node")
}

/// The value of `@explicit`, `@omitDefault` or `@requireAll`.
fn flag(values: &[Item<'_>]) -> Result<bool, FrameError> {
    match values.first().and_then(as_written).map(|value| &value.kind) {
        Some(Kind::Bool(true) | Kind::String("true")) => Ok(true),
        Some(Kind::Bool(false) | Kind::String("false")) => Ok(false),
        _ => Err(FrameError::InvalidFrame("`@explicit`, `@omitDefault` and `@requireAll` must be true or false")),
    }
}

fn embed(values: &[Item<'_>]) -> Result<Embed, FrameError> {
    match values.first().and_then(as_written).map(|value| &value.kind) {
        Some(Kind::Bool(true) | Kind::String("@once")) => Ok(Embed::Once),
        Some(Kind::Bool(false) | Kind::String("@never")) => Ok(Embed::Never),
        Some(Kind::String("@always")) => Ok(Embed::Always),
        Some(Kind::String("@last")) => Ok(Embed::Last),
        _ => Err(FrameError::InvalidEmbed),
    }
}

impl<'a> NodePattern<'a> {
    /// The pattern that an expanded object of a frame stands for.
    pub(super) fn of(node: &NodeObject<'a>) -> Result<Self, FrameError> {
        let mut pattern = Self::default();
        // A string under a term that takes ids is a reference, and so is a key of an id or type map.
        if let Some(id) = node.id {
            pattern.ids = Wanted::OneOf(vec![id]);
        }
        if let Some(types) = node.types {
            pattern.types = Wanted::OneOf(types.to_vec());
        }
        for &Property { name, reverse, values } in node.properties {
            match (name.text, values) {
                ("@id", _) => pattern.ids = wanted_names(values)?,
                ("@type", [Item::Node(NodeObject { properties: [default], .. })]) => {
                    pattern.default_type = default.values.first().and_then(Item::id);
                }
                ("@type", _) => pattern.types = wanted_names(values)?,
                ("@embed", _) => pattern.embed = embed(values)?,
                ("@explicit", _) => pattern.is_explicit = flag(values)?,
                ("@omitDefault", _) => pattern.omits_default = flag(values)?,
                ("@requireAll", _) => pattern.requires_all = flag(values)?,
                ("@default", _) => pattern.default = Some(values),
                ("@value" | "@language", _) => {}
                _ => {
                    let properties = if reverse { &mut pattern.reverse_properties } else { &mut pattern.properties };
                    properties.push(PropertyPattern { name, values: ValuePattern::of(values)? });
                }
            }
        }
        pattern.graph = node.graph.map(Self::of_first).transpose()?;
        pattern.included = node.included.map(Self::of_first).transpose()?;
        Ok(pattern)
    }

    fn of_first(items: &[Item<'a>]) -> Result<Box<Self>, FrameError> {
        Ok(Box::new(match items.first() {
            Some(Item::Node(node)) => Self::of(node)?,
            _ => Self::default(),
        }))
    }

    /// The pattern for the values of a property that this pattern does not name. It has the same flags.
    pub(super) fn implicit(&self) -> Self {
        Self { embed: self.embed, is_explicit: self.is_explicit, requires_all: self.requires_all, ..Self::default() }
    }

    /// Whether the pattern asks nothing of a node, so that any value fits it.
    pub(super) fn is_wildcard(&self) -> bool {
        matches!((&self.ids, &self.types), (Wanted::Unstated, Wanted::Unstated)) && self.properties.is_empty()
    }

    /// The pattern for the values of the property with this IRI.
    pub(super) fn property(&self, iri: &str) -> Option<&ValuePattern<'a>> {
        self.properties.iter().find(|property| property.name.text == iri).map(|property| &property.values)
    }
}

impl<'a> ValuePattern<'a> {
    /// The pattern that a property's values in a frame stand for. Only the first counts.
    fn of(values: &[Item<'a>]) -> Result<Self, FrameError> {
        Ok(match values.first() {
            None => Self::Absent,
            Some(Item::List { items: [], .. }) => Self::List(Box::new(Self::Node(NodePattern::default()))),
            Some(Item::List { items, .. }) => Self::List(Box::new(Self::of(items)?)),
            Some(Item::Literal(literal)) => Self::Literal(LiteralPattern::equal_to(literal)),
            Some(Item::Node(node)) if node.properties.iter().any(|property| property.name.text == "@value") => {
                Self::Literal(LiteralPattern::of(node)?)
            }
            Some(Item::Node(node)) => Self::Node(NodePattern::of(node)?),
        })
    }

    /// The pattern for the nodes among the values, or in the list that is the value.
    pub(super) fn for_nodes(&self) -> Option<&NodePattern<'a>> {
        match self {
            Self::Node(pattern) => Some(pattern),
            Self::List(items) => items.for_nodes(),
            Self::Absent | Self::Literal(_) => None,
        }
    }
}

impl<'a> LiteralPattern<'a> {
    fn equal_to(literal: &Literal<'a>) -> Self {
        let json_type = matches!(literal.value, Scalar::Json(_)).then(|| Name::new("@json"));
        Self {
            values: Wanted::OneOf(vec![literal.value]),
            datatypes: Wanted::OneOf(literal.datatype.or(json_type).into_iter().collect()),
            languages: Wanted::OneOf(literal.language.into_iter().collect()),
        }
    }

    /// The pattern that an object with `@value` stands for.
    fn of(node: &NodeObject<'a>) -> Result<Self, FrameError> {
        let scalar = |item: &Item<'a>| {
            as_written(item).map(|value| match value.kind {
                Kind::Bool(truth) => Scalar::Bool(truth),
                Kind::Number(text) => Scalar::Number(text),
                Kind::String(text) => Scalar::String(text),
                _ => Scalar::Json(value),
            })
        };
        let tag = |item: &Item<'a>| as_written(item)?.as_str();
        let mut pattern = Self::default();
        for &Property { name, values, .. } in node.properties {
            match name.text {
                "@value" => pattern.values = wanted(values, scalar, "`@value` in a frame must be a value or `{}`")?,
                "@type" => pattern.datatypes = wanted_names(values)?,
                "@language" => pattern.languages = wanted(values, tag, "`@language` in a frame must be a tag or `{}`")?,
                _ => {}
            }
        }
        Ok(pattern)
    }
}
