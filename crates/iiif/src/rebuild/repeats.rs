//! Removing the copies that come of describing one resource several times.
//!
//! A Manifest may describe one image service under both an image and its thumbnail. RDF keeps each of the service's plain
//! statements once, but each list and blank node, such as its `sizes`, as often as it was written.

use std::hash::{DefaultHasher, Hash, Hasher};

use placegraph_jsonld::{Item, NameKind, NodeGraph, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::for_each_link;

/// Blank nodes that are nested deeper than this are taken to differ.
const MAX_DEPTH: usize = 32;

/// Removes the copies among the values of each named node that is mentioned several times, and returns them.
///
/// Lists that are not all the same are left alone, since each mention is to get its own.
pub(super) fn remove<'a>(graph: &mut NodeGraph<'a>) -> Vec<Item<'a>> {
    let mut mentions: FxHashMap<&str, usize> = FxHashMap::default();
    for node in graph.values() {
        for_each_link(node, &mut |id, _| *mentions.entry(id).or_default() += 1);
    }
    let mut digests = ValueDigests { graph, known: FxHashMap::default() };
    let mut verdicts = Vec::new();
    for (position, node) in graph.values().enumerate() {
        // The top of a document is described without being mentioned.
        if node.id.kind == NameKind::Blank || !mentions.contains_key(node.id.text) {
            continue;
        }
        for (property, values) in node.properties.iter().filter(|(_, values)| values.len() > 1) {
            let mut seen = FxHashSet::default();
            let is_first: Vec<bool> = values.iter().map(|value| seen.insert(digests.of(value, 0))).collect();
            let has_lists = values.iter().any(|value| matches!(value, Item::List { .. }));
            let is_described_again = mentions[node.id.text] > 1 || values.len() == 2 * seen.len();
            if seen.len() < values.len() && is_described_again && (seen.len() == 1 || !has_lists) {
                verdicts.push((position, *property, is_first));
            }
        }
    }
    let mut copies = Vec::new();
    for (position, property, is_first) in verdicts {
        let mut is_first = is_first.into_iter();
        copies.extend(graph[position].properties[property].extract_if(.., |_| is_first.next() == Some(false)));
    }
    copies
}

/// Gives values digests that are equal if the values are, whatever the labels of their blank nodes.
struct ValueDigests<'a, 'g> {
    graph: &'g NodeGraph<'a>,
    /// The digest of each blank node that has been met.
    known: FxHashMap<&'a str, u64>,
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl<'a> ValueDigests<'a, '_> {
    fn of(&mut self, value: &Item<'a>, depth: usize) -> u64 {
        match (value, value.id()) {
            (Item::List { items, .. }, _) => {
                digest(items.iter().map(|item| self.of(item, depth + 1)).collect::<Vec<_>>())
            }
            (Item::Literal(literal), _) => {
                let text = match literal.value {
                    Scalar::String(text) | Scalar::Number(text) => digest(text),
                    Scalar::Bool(truth) => digest(truth),
                    Scalar::Json(json) => digest(json.to_serde().to_string()),
                };
                digest((text, literal.datatype.map(|name| name.text), literal.language))
            }
            (_, Some(id)) if id.kind == NameKind::Blank && depth < MAX_DEPTH => self.of_blank_node(id.text, depth),
            (_, id) => digest(id.map(|id| id.text)),
        }
    }

    fn of_blank_node(&mut self, label: &'a str, depth: usize) -> u64 {
        if let Some(&known) = self.known.get(label) {
            return known;
        }
        // Within itself, a node is known by its label.
        self.known.insert(label, digest(label));
        // A sum does not depend on the order of the statements.
        let mut sum = 0_u64;
        if let Some(node) = self.graph.get(label) {
            for class in &node.types {
                sum = sum.wrapping_add(digest(class.text));
            }
            for (property, values) in &node.properties {
                for value in values {
                    sum = sum.wrapping_add(digest((property, self.of(value, depth + 1))));
                }
            }
        }
        self.known.insert(label, sum);
        sum
    }
}
