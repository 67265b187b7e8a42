//! Stubs: stand-ins for the values of the node that the crate is compacting. Each has just what decides its term and its
//! place in a container, and a number by which its value is put back.

use json_ld::object::{self, List};
use json_ld::syntax::{self, Keyword};
use json_ld::{Id, Indexed, LangString, Object};

use super::translate::{self, Translated, as_text};
use crate::context::ActiveContext;
use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Scalar};

/// Starts a stub's number. Alone, it is an index that only keeps a list from a term that is taken.
pub(super) const MARK: &str = "\0stub";

pub(super) type Stub = Indexed<Object>;

pub(super) struct Stubs<'a, 'c> {
    pub active: &'c ActiveContext,
    pub translated: &'c Translated,
    items: Vec<Item<'a>>,
}

impl<'a, 'c> Stubs<'a, 'c> {
    pub(super) fn new(active: &'c ActiveContext, translated: &'c Translated) -> Self {
        Self { active, translated, items: Vec::new() }
    }

    /// The item that a compacted stub stands for.
    pub(super) fn item(&self, compacted: &syntax::Value) -> Option<Item<'a>> {
        let marked = |text: &str| self.items.get(text.strip_prefix(MARK)?.parse::<usize>().ok()?).copied();
        match compacted {
            syntax::Value::Object(entries) => entries.iter().find_map(|entry| match self.active.keyword(&entry.key) {
                Some(Keyword::Value) => marked(entry.value.as_str()?),
                _ => marked(&entry.key),
            }),
            other => marked(other.as_str()?),
        }
    }

    fn mark(&mut self, item: Item<'a>) -> String {
        self.items.push(item);
        format!("{MARK}{}", self.items.len() - 1)
    }

    pub(super) fn id(&self, text: &str) -> Id {
        self.translated.id(self.active, text)
    }

    /// A node with only its id and types.
    pub(super) fn head(&self, node: &NodeObject<'a>) -> json_ld::Node {
        // Whatever has the form of a keyword is read as a null id.
        let id = node.id.map(|id| id.text).or(node.null_id.then_some("@null"));
        let types = node.types.filter(|types| !types.is_empty());
        json_ld::Node {
            id: id.map(|id| self.id(id)),
            types: types.map(|types| types.iter().map(|name| self.id(name.text)).collect()),
            ..json_ld::Node::new()
        }
    }

    /// For the value of a property. The crate places what lists and graphs hold, so they stay around their stubs.
    pub(super) fn value(&mut self, item: Item<'a>, property: Name<'_>) -> Stub {
        match item {
            Item::List { items, index } => {
                indexed(Object::List(List::new(items.iter().map(|&item| self.leaf(item)).collect())), index)
            }
            Item::Node(node) if node.is_graph_object() => {
                let mut stub = self.head(node);
                stub.graph = node.graph.map(|items| items.iter().map(|&item| self.leaf(item)).collect());
                indexed(Object::node(stub), node.index)
            }
            // The crate would put a number in a language map, which processors refuse. A datatype keeps it out.
            Item::Literal(plain @ Literal { value: Scalar::Number(_) | Scalar::Bool(_), datatype: None, .. })
                if self.has_language_map(property) =>
            {
                let datatype = Some(Name { text: "urn:placegraph:not-text", kind: NameKind::Iri });
                literal(&Literal { datatype, ..*plain }, object::Literal::String(self.mark(item).into()))
            }
            _ => self.leaf(item),
        }
    }

    fn has_language_map(&self, property: Name<'_>) -> bool {
        let mut terms = self.active.terms.values();
        terms.any(|term| term.meaning.container.has(Keyword::Language) && term.name() == Some(property))
    }

    pub(super) fn leaf(&mut self, item: Item<'a>) -> Stub {
        let mark = self.mark(item);
        let (mut stub, index) = match item {
            Item::Literal(literal) => return self::literal(literal, object::Literal::String(mark.into())),
            Item::Node(node) => (self.head(node), node.index),
            // Within a list, the choice of a term treats a list as it does a node.
            Item::List { .. } => (json_ld::Node::new(), None),
        };
        stub.properties.insert_all(as_text(&mark), []);
        indexed(Object::node(stub), index)
    }
}

pub(super) fn indexed(object: Object, index: Option<&str>) -> Stub {
    Indexed::new(object, index.map(str::to_owned))
}

/// A value object like `like`, with another value.
pub(super) fn literal(like: &Literal<'_>, value: object::Literal) -> Stub {
    let (language, direction) = (like.language.map(translate::language), like.direction.map(translate::direction));
    let value = match (like.value, value) {
        (Scalar::Json(_), value) => json_ld::Value::Json(value.into_json()),
        (_, object::Literal::String(text)) if like.datatype.is_none() => LangString::new(text, language, direction)
            .map_or_else(
                |text| json_ld::Value::Literal(object::Literal::String(text), None),
                json_ld::Value::LangString,
            ),
        (_, value) => json_ld::Value::Literal(value, like.datatype.and_then(|name| translate::datatype(name.text))),
    };
    indexed(Object::Value(value), like.index)
}
