//! Flattening (section 7), by the `json-ld` crate.

use bumpalo::Bump;
use json_ld::object::{self, List};
use json_ld::rdf_types::generator;
use json_ld::{ExpandedDocument, Flatten, Id, Indexed, IndexedNode, Object};
use rustc_hash::FxHashMap;

use crate::compact::as_text;
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Name, NodeObject, Property};
use crate::serialize::write_expanded;

/// The crate compares each value of a property with all before it, so it is given at most this many under one key.
const GROUP_SIZE: usize = 256;

/// Types go as a property. The crate would keep only those of a node's last mention, and drop from a named graph the
/// nodes that have nothing else.
const TYPES: &str = "@type";

/// Every node once and at the top, in the order of their ids, with references in place of nested nodes.
pub fn flatten<'a>(bump: &'a Bump, nodes: &[Item<'a>]) -> Result<&'a [Item<'a>], JsonLdError> {
    let mut exchange =
        Exchange { bump, values: Vec::new(), numbers: FxHashMap::default(), blanks: FxHashMap::default(), count: 0 };
    let document: ExpandedDocument = nodes.iter().map(|&item| exchange.object(item)).collect();
    let flattened = document.flatten(generator::Blank::new_with_prefix("b".to_owned()), true).map_err(|conflict| {
        let (first, second) = (conflict.defined_index, conflict.conflicting_index);
        JsonLdError::new(
            ErrorCode::ConflictingIndexes,
            format!("one node has both the indexes `{first}` and `{second}`"),
        )
    })?;
    Ok(bump.alloc_slice_fill_iter(flattened.iter().map(|node| exchange.our_node(node, node.index()))))
}

/// Turns our items into the crate's, and back.
struct Exchange<'a> {
    bump: &'a Bump,
    /// What flattening leaves as it is. The crate sees only its position here.
    values: Vec<Item<'a>>,
    /// The positions of literals by their text, so that the crate can tell a repeat.
    numbers: FxHashMap<Vec<u8>, usize>,
    blanks: FxHashMap<&'a str, Id>,
    /// Of the blank nodes so far.
    count: usize,
}

fn holds_nodes(item: &Item<'_>) -> bool {
    match item {
        Item::Node(_) => true,
        Item::Literal(_) => false,
        Item::List { items, .. } => items.iter().any(holds_nodes),
    }
}

impl<'a> Exchange<'a> {
    /// Every blank node gets a label that the crate accepts. Without one, it would take two that look alike for one.
    fn id(&mut self, text: Option<&'a str>) -> Id {
        let mut blank = || {
            self.count += 1;
            Id::from_string(format!("_:n{}", self.count))
        };
        match text {
            None => blank(),
            Some(label) if label.starts_with("_:") => self.blanks.entry(label).or_insert_with(blank).clone(),
            Some(text) => as_text(text),
        }
    }

    fn object(&mut self, item: Item<'a>) -> Indexed<Object> {
        let next = self.values.len();
        let number = match item {
            Item::Node(node) => return self.node(node).map_inner(Object::node),
            Item::List { items, index } if holds_nodes(&item) => {
                let list = List::new(items.iter().map(|&item| self.object(item)).collect());
                return Indexed::new(Object::List(list), index.map(str::to_owned));
            }
            Item::List { .. } => next,
            Item::Literal(_) => {
                let mut text = Vec::new();
                write_expanded(&[item], "", &mut text);
                *self.numbers.entry(text).or_insert(next)
            }
        };
        self.values.extend((number == next).then_some(item));
        Indexed::none(Object::Value(json_ld::Value::Literal(object::Literal::String(number.to_string().into()), None)))
    }

    fn node(&mut self, node: &NodeObject<'a>) -> IndexedNode {
        let mut result = json_ld::Node::with_id(self.id(node.id.map(|id| id.text).or(node.null_id.then_some("@null"))));
        let key = |at: usize, name: &str| as_text(&format!("{} {name}", at / GROUP_SIZE));
        for (at, name) in node.types.unwrap_or_default().iter().enumerate() {
            let class = json_ld::Node::with_id(self.id(Some(name.text)));
            result.properties.insert(key(at, TYPES), Indexed::none(Object::node(class)));
        }
        for &Property { name, reverse, values } in node.properties {
            if values.is_empty() && !reverse {
                result.properties.insert_all(key(0, name.text), []);
            }
            for (at, &item) in values.iter().enumerate() {
                match item {
                    Item::Node(subject) if reverse => {
                        result.reverse_properties_mut_or_default().insert(key(0, name.text), self.node(subject));
                    }
                    _ => result.properties.insert(key(at, name.text), self.object(item)),
                }
            }
        }
        result.graph = node.graph.map(|items| items.iter().map(|&item| self.object(item)).collect());
        let included =
            |items: &[Item<'a>]| items.iter().filter_map(|&item| self.object(item).into_indexed_node()).collect();
        result.included = node.included.map(included);
        Indexed::new(result, node.index.map(str::to_owned))
    }

    fn our_name(&self, text: &str) -> Name<'a> {
        Name::new(self.bump.alloc_str(text))
    }

    fn our_items<'o>(&self, objects: impl ExactSizeIterator<Item = &'o Indexed<Object>>) -> &'a [Item<'a>] {
        self.bump.alloc_slice_fill_iter(objects.map(|object| match object.inner() {
            Object::Node(node) => self.our_node(node, object.index()),
            Object::List(list) => {
                let index = object.index().map(|index| &*self.bump.alloc_str(index));
                Item::List { items: self.our_items(list.iter()), index }
            }
            Object::Value(value) => {
                let number = value.as_str().and_then(|text| text.parse::<usize>().ok());
                self.values[number.expect("the crate gives back the values that it was given")]
            }
        }))
    }

    fn our_node(&self, node: &json_ld::Node, index: Option<&str>) -> Item<'a> {
        let (mut types, mut properties) = (Vec::new(), Vec::new());
        for (key, values) in node.properties.iter() {
            match key.as_str().split_once(' ').unwrap_or_default().1 {
                TYPES => types.extend(values.iter().filter_map(|class| Some(self.our_name(class.id()?.as_str())))),
                name => properties.push(Property {
                    name: self.our_name(name),
                    reverse: false,
                    values: self.our_items(values.iter()),
                }),
            }
        }
        Item::Node(self.bump.alloc(NodeObject {
            id: node.id.as_ref().map(|id| self.our_name(id.as_str())),
            types: (!types.is_empty()).then(|| &*self.bump.alloc_slice_copy(&types)),
            properties: self.bump.alloc_slice_copy(&properties),
            graph: node.graph.as_ref().map(|nodes| self.our_items(nodes.iter())),
            index: index.map(|index| &*self.bump.alloc_str(index)),
            ..NodeObject::default()
        }))
    }
}
