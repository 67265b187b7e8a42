//! Stubs: stand-ins for the values of the node that the `json-ld` crate is compacting.
//!
//! A stub has just what decides its term and its place in a container, and a *mark*: a text with the number by which
//! the real value is put back. A literal's stub has the mark as its value, and a node's stub has it as a property.

use json_ld::object::{self, List};
use json_ld::syntax::{self, Keyword};
use json_ld::{Id, Indexed, LangString, Object};

use super::translate::{self, TranslatedContext, id_text, unparsed_id};
use crate::context::ActiveContext;
use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Scalar};

/// How a stub's mark starts, before its number. Without a number, it is the index that keeps a second list from a term
/// that another list has taken.
pub(super) const STUB_MARK: &str = "\0stub";

/// A value in the `json-ld` crate's form.
pub(super) type Stub = Indexed<Object>;

/// Makes the stubs of one node, and remembers what each stands for.
pub(super) struct Stubs<'a, 'c> {
    pub active: &'c ActiveContext,
    pub translated: &'c TranslatedContext,
    /// The real values, by the numbers in their marks.
    items: Vec<Item<'a>>,
}

impl<'a, 'c> Stubs<'a, 'c> {
    pub(super) fn new(active: &'c ActiveContext, translated: &'c TranslatedContext) -> Self {
        Self { active, translated, items: Vec::new() }
    }

    /// The item that a compacted stub stands for.
    pub(super) fn item(&self, compacted: &syntax::Value) -> Option<Item<'a>> {
        match compacted {
            syntax::Value::Object(entries) => entries.iter().find_map(|entry| match self.active.keyword(&entry.key) {
                Some(Keyword::Value) => self.marked_item(entry.value.as_str()?),
                _ => self.marked_item(&entry.key),
            }),
            other => self.marked_item(other.as_str()?),
        }
    }

    /// The item whose mark is `text`, if the text is a mark.
    fn marked_item(&self, text: &str) -> Option<Item<'a>> {
        let number: usize = text.strip_prefix(STUB_MARK)?.parse().ok()?;
        self.items.get(number).copied()
    }

    /// Remembers an item, and returns its mark.
    fn mark(&mut self, item: Item<'a>) -> String {
        self.items.push(item);
        format!("{STUB_MARK}{}", self.items.len() - 1)
    }

    pub(super) fn id(&self, text: &str) -> Id {
        self.translated.id(self.active, text)
    }

    /// A node with only its id and types.
    pub(super) fn head(&self, node: &NodeObject<'a>) -> json_ld::Node {
        let id = id_text(node);
        let types = node.types.filter(|types| !types.is_empty());
        json_ld::Node {
            id: id.map(|id| self.id(id)),
            types: types.map(|types| types.iter().map(|name| self.id(name.text)).collect()),
            ..json_ld::Node::new()
        }
    }

    /// The stub for a value of `property`. The crate decides where the contents of lists and graphs go, so a list or
    /// graph stays, with stubs for what it holds.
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

    /// Whether some term for the property takes a language map.
    fn has_language_map(&self, property: Name<'_>) -> bool {
        let mut terms = self.active.terms.values();
        terms.any(|term| term.meaning.container.has(Keyword::Language) && term.name() == Some(property))
    }

    /// The stub for an item as a whole, with nothing of what is nested in it.
    pub(super) fn leaf(&mut self, item: Item<'a>) -> Stub {
        let mark = self.mark(item);
        let (mut stub, index) = match item {
            Item::Literal(literal) => return self::literal(literal, object::Literal::String(mark.into())),
            Item::Node(node) => (self.head(node), node.index),
            // Within a list, the choice of a term treats a list as it does a node.
            Item::List { .. } => (json_ld::Node::new(), None),
        };
        stub.properties.insert_all(unparsed_id(&mark), []);
        indexed(Object::node(stub), index)
    }
}

/// An object in the crate's form, with its `@index`.
pub(super) fn indexed(object: Object, index: Option<&str>) -> Stub {
    Indexed::new(object, index.map(str::to_owned))
}

/// A value object in the crate's form, with the type, language, direction and index of `like`, but with `value`.
pub(super) fn literal(like: &Literal<'_>, value: object::Literal) -> Stub {
    let language = like.language.map(translate::language);
    let direction = like.direction.map(translate::direction);
    let value = match (like.value, value) {
        (Scalar::Json(_), value) => json_ld::Value::Json(value.into_json()),
        (_, object::Literal::String(text)) if like.datatype.is_none() => {
            match LangString::new(text, language, direction) {
                Ok(tagged) => json_ld::Value::LangString(tagged),
                // The string has neither a language nor a direction.
                Err(text) => json_ld::Value::Literal(object::Literal::String(text), None),
            }
        }
        (_, value) => json_ld::Value::Literal(value, like.datatype.and_then(|name| translate::datatype(name.text))),
    };
    indexed(Object::Value(value), like.index)
}
