//! Flattening (section 7), by the `json-ld` crate.
//!
//! Expanded nodes are translated to that crate's types, flattened there, and translated back. The crate is shown only
//! what flattening needs. In place of a literal it gets a number, by which the literal is put back unchanged.

use bumpalo::Bump;
use json_ld::object::{self, List};
use json_ld::rdf_types::generator;
use json_ld::{ExpandedDocument, Flatten, Id, Indexed, IndexedNode, Object};
use rustc_hash::FxHashMap;

use crate::compact::{id_text, unparsed_id};
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Name, NodeObject, Property};
use crate::serialize::write_expanded;

/// The most values that the `json-ld` crate is given under one key. It compares each value of a property with all those
/// before it, so a long run of values is split over several keys.
const GROUP_SIZE: usize = 256;

/// The name of the property under which a node's types are given to the `json-ld` crate. Given as types, only those of
/// a node's last mention would be kept, and a node that has nothing else would be dropped from a named graph.
const TYPES: &str = "@type";

/// Every node once and at the top, in the order of their ids, with references in place of nested nodes.
pub fn flatten<'a>(bump: &'a Bump, nodes: &[Item<'a>]) -> Result<&'a [Item<'a>], JsonLdError> {
    let mut translation = Translation {
        bump,
        values: Vec::new(),
        literal_numbers: FxHashMap::default(),
        blanks: FxHashMap::default(),
        blank_count: 0,
    };
    let document: ExpandedDocument = nodes.iter().map(|&item| translation.their_object(item)).collect();
    let flattened = document.flatten(generator::Blank::new_with_prefix("b".to_owned()), true).map_err(|conflict| {
        let (first, second) = (conflict.defined_index, conflict.conflicting_index);
        JsonLdError::new(
            ErrorCode::ConflictingIndexes,
            format!("one node has both the indexes `{first}` and `{second}`"),
        )
    })?;
    Ok(bump.alloc_slice_fill_iter(flattened.iter().map(|node| translation.our_node(node, node.index()))))
}

/// Turns our items into those of the `json-ld` crate, and back.
struct Translation<'a> {
    bump: &'a Bump,
    /// The literals, and the lists without nodes, which flattening leaves as they are. The crate sees only their
    /// positions here.
    values: Vec<Item<'a>>,
    /// The position in `values` of each literal, by its JSON text. Equal literals get one number, so that the crate can
    /// tell a repeat.
    literal_numbers: FxHashMap<Vec<u8>, usize>,
    /// The id that the crate is given for each blank node label of the document.
    blanks: FxHashMap<&'a str, Id>,
    /// How many blank nodes have been given ids.
    blank_count: usize,
}

/// The key under which the crate is given the value at `position` of the property `name`: the number of the value's
/// [group](GROUP_SIZE), a space, and the name.
fn grouped_key(position: usize, name: &str) -> Id {
    unparsed_id(&format!("{} {name}", position / GROUP_SIZE))
}

/// The name of the property in a [`grouped_key`].
fn name_in_key(key: &Id) -> &str {
    key.as_str().split_once(' ').map_or("", |(_group, name)| name)
}

/// Whether an item is a node, or a list with a node somewhere in it.
fn holds_nodes(item: &Item<'_>) -> bool {
    match item {
        Item::Node(_) => true,
        Item::Literal(_) => false,
        Item::List { items, .. } => items.iter().any(holds_nodes),
    }
}

impl<'a> Translation<'a> {
    /// The crate's id for a node with this id, or with none.
    ///
    /// Every blank node gets a label that the crate accepts. Without labels, it would merge two nodes that look alike.
    fn their_id(&mut self, text: Option<&'a str>) -> Id {
        let mut blank = || {
            self.blank_count += 1;
            Id::from_string(format!("_:n{}", self.blank_count))
        };
        match text {
            None => blank(),
            Some(label) if label.starts_with("_:") => self.blanks.entry(label).or_insert_with(blank).clone(),
            Some(text) => unparsed_id(text),
        }
    }

    fn their_object(&mut self, item: Item<'a>) -> Indexed<Object> {
        let next = self.values.len();
        let number = match item {
            Item::Node(node) => return self.their_node(node).map_inner(Object::node),
            Item::List { items, index } if holds_nodes(&item) => {
                let list = List::new(items.iter().map(|&item| self.their_object(item)).collect());
                return Indexed::new(Object::List(list), index.map(str::to_owned));
            }
            Item::List { .. } => next,
            Item::Literal(_) => {
                let mut text = Vec::new();
                write_expanded(&[item], "", &mut text);
                *self.literal_numbers.entry(text).or_insert(next)
            }
        };
        if number == next {
            self.values.push(item);
        }
        Indexed::none(Object::Value(json_ld::Value::Literal(object::Literal::String(number.to_string().into()), None)))
    }

    fn their_node(&mut self, node: &NodeObject<'a>) -> IndexedNode {
        let id = id_text(node);
        let mut result = json_ld::Node::with_id(self.their_id(id));
        for (position, name) in node.types.unwrap_or_default().iter().enumerate() {
            let class = json_ld::Node::with_id(self.their_id(Some(name.text)));
            result.properties.insert(grouped_key(position, TYPES), Indexed::none(Object::node(class)));
        }
        for &Property { name, reverse, values } in node.properties {
            if values.is_empty() && !reverse {
                result.properties.insert_all(grouped_key(0, name.text), []);
            }
            for (position, &item) in values.iter().enumerate() {
                match item {
                    Item::Node(subject) if reverse => {
                        result
                            .reverse_properties_mut_or_default()
                            .insert(grouped_key(0, name.text), self.their_node(subject));
                    }
                    _ => result.properties.insert(grouped_key(position, name.text), self.their_object(item)),
                }
            }
        }
        result.graph = node.graph.map(|items| items.iter().map(|&item| self.their_object(item)).collect());
        if let Some(items) = node.included {
            result.included =
                Some(items.iter().filter_map(|&item| self.their_object(item).into_indexed_node()).collect());
        }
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
            match name_in_key(key) {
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
