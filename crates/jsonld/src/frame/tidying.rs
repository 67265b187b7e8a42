//! The last steps of framing: removing the labels that nothing refers to, and putting in the nulls.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::expanded::{Item, NameKind, NodeObject, Property};
use crate::json::{Kind, Value};

/// The id of the reference that stands for null while the result is compacted. The specification has `@null`, which
/// could also be one of the document's own texts.
pub(super) const NULL_MARK: &str = "\0null";

/// The same nodes, without the label of any blank node that is mentioned only once.
pub(super) fn without_needless_labels<'a>(nodes: &'a [Item<'a>], bump: &'a Bump) -> &'a [Item<'a>] {
    let mut mentions = FxHashMap::default();
    count_labels(nodes, &mut mentions);
    without_single_labels(nodes, &mentions, bump)
}

fn count_labels<'a>(items: &[Item<'a>], mentions: &mut FxHashMap<&'a str, usize>) {
    for item in items {
        match item {
            Item::Literal(_) => {}
            Item::List { items, .. } => count_labels(items, mentions),
            Item::Node(node) => {
                for name in node.id.iter().chain(node.types.unwrap_or_default()) {
                    if name.kind == NameKind::Blank {
                        *mentions.entry(name.text).or_default() += 1;
                    }
                }
                for nested in
                    node.properties.iter().map(|property| property.values).chain(node.graph).chain(node.included)
                {
                    count_labels(nested, mentions);
                }
            }
        }
    }
}

fn without_single_labels<'a>(items: &[Item<'a>], mentions: &FxHashMap<&str, usize>, bump: &'a Bump) -> &'a [Item<'a>] {
    let copy = |items: &[Item<'a>]| without_single_labels(items, mentions, bump);
    bump.alloc_slice_fill_iter(items.iter().map(|&item| match item {
        Item::Literal(_) => item,
        Item::List { items, index } => Item::List { items: copy(items), index },
        Item::Node(node) => {
            let properties =
                node.properties.iter().map(|property| Property { values: copy(property.values), ..*property });
            Item::Node(bump.alloc(NodeObject {
                id: node.id.filter(|id| mentions.get(id.text) != Some(&1)),
                properties: bump.alloc_slice_fill_iter(properties),
                graph: node.graph.map(copy),
                included: node.included.map(copy),
                ..*node
            }))
        }
    }))
}

/// Replaces each compacted [`NULL_MARK`] by null, or removes it if it is in an array.
pub(super) fn put_in_nulls(value: &mut Value<'_>) {
    if is_null_mark(value) {
        *value = Value::new(Kind::Null);
    }
    match &mut value.kind {
        Kind::Array(items) => {
            items.retain(|item| !is_null_mark(item));
            items.iter_mut().for_each(put_in_nulls);
        }
        Kind::Object(members) => members.iter_mut().for_each(|member| put_in_nulls(&mut member.value)),
        _ => {}
    }
}

/// Whether a value is the mark in any form that compaction gives a reference: a string, an id, or a key of an id map.
fn is_null_mark(value: &Value<'_>) -> bool {
    match &value.kind {
        Kind::String(text) => *text == NULL_MARK,
        Kind::Object(members) => match &members[..] {
            [only] => only.key == NULL_MARK || (only.key.ends_with("id") && only.value.as_str() == Some(NULL_MARK)),
            _ => false,
        },
        _ => false,
    }
}
