//! Steps 6.3 and 6.4: making lists of the chains of *cells* in which RDF keeps them. A cell is a blank node with an
//! `rdf:first`, which is one item, and an `rdf:rest`, which is the next cell or `rdf:nil`.
//!
//! The specification works back from each `rdf:nil`, and so loses a list that is an item of itself. Here the lists are
//! made from the statements that lead to them, and any cell that none leads to stays a node.

use bumpalo::Bump;
use oxrdf::vocab::rdf;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expanded::{Item, NameKind};
use crate::node_map::{MappedNode, NodeGraph, NodeMap};

/// How deep lists may lie in lists. Deeper ones stay chains of cells, since every writer recurses over nested lists.
/// The coordinates of a MultiPolygon are four deep.
const MAX_NESTING: usize = 32;

/// One cell of a chain that ends in `rdf:nil`.
#[derive(Clone, Copy)]
struct ListCell<'a> {
    first: Item<'a>,
    /// The id of the next cell, or the IRI `rdf:nil`.
    rest: &'a str,
}

/// Replaces every reference to a list's first cell, or to `rdf:nil`, by that list, and removes the list's cells.
pub(super) fn fold<'a>(map: &mut NodeMap<'a>, bump: &'a Bump) {
    let mentions = count_mentions(map);
    for graph in map.graphs.values_mut() {
        let cells = list_cells(graph, &mentions);
        let mut folder = ListFolder { bump, cells: &cells, folded: FxHashSet::default() };
        for node in graph.values_mut().filter(|node| !cells.contains_key(node.id.text)) {
            for value in node.properties.values_mut().flatten() {
                *value = folder.value(*value, 0);
            }
        }
        graph.retain(|id, _| !folder.folded.contains(id));
    }
}

/// For each blank node, how often it is mentioned other than as a subject of the first graph that describes it. A node
/// that is mentioned once can be written in that one place, without its label.
pub(super) fn count_mentions<'a>(map: &NodeMap<'a>) -> FxHashMap<&'a str, usize> {
    let mut mentions = FxHashMap::default();
    for (name, graph) in &map.graphs {
        let mut count = |id: &'a str, weight: usize| {
            if id.starts_with("_:") {
                *mentions.entry(id).or_default() += weight;
            }
        };
        // A mention as a graph's name, as a type, or in a graph that does not describe the node, can hold no list. It
        // counts twice, so that the node keeps its label.
        count(name.unwrap_or_default(), 2);
        for node in graph.values() {
            for class in &node.types {
                count(class.text, 2);
            }
            for id in node.properties.values().flatten().filter_map(Item::id) {
                count(id.text, if graph.contains_key(id.text) { 1 } else { 2 });
            }
        }
    }
    if map.graphs.len() > 1 {
        let mut described = FxHashSet::default();
        for id in map.graphs.values().flat_map(|graph| graph.keys()).filter(|id| id.starts_with("_:")) {
            if !described.insert(id) {
                *mentions.entry(id).or_default() += 2;
            }
        }
    }
    mentions
}

/// The cells of a graph from which only other cells lead to `rdf:nil`, by their ids.
fn list_cells<'a>(graph: &NodeGraph<'a>, mentions: &FxHashMap<&str, usize>) -> FxHashMap<&'a str, ListCell<'a>> {
    let mut last_cells = Vec::new();
    let mut by_next_cell = FxHashMap::default();
    for node in graph.values().filter(|node| mentions.get(node.id.text) == Some(&1)) {
        match as_cell(node) {
            Some(cell) if cell.rest == rdf::NIL.as_str() => last_cells.push((node.id.text, cell)),
            Some(cell) => drop(by_next_cell.insert(cell.rest, (node.id.text, cell))),
            None => {}
        }
    }
    let mut cells = FxHashMap::default();
    for last in last_cells {
        cells.extend(std::iter::successors(Some(last), |(id, _)| by_next_cell.remove(id)));
    }
    cells
}

/// A node as a cell, if it is blank and nothing else is said of it, apart from that it is an `rdf:List`.
fn as_cell<'a>(node: &MappedNode<'a>) -> Option<ListCell<'a>> {
    let is_plain = node.properties.len() == 2 && node.types.iter().all(|class| class.text == rdf::LIST.as_str());
    match (node.values(rdf::FIRST.as_str()), node.values(rdf::REST.as_str())) {
        (&[first], [rest]) if is_plain && node.id.kind == NameKind::Blank => {
            Some(ListCell { first, rest: rest.id()?.text })
        }
        _ => None,
    }
}

struct ListFolder<'a, 'c> {
    bump: &'a Bump,
    cells: &'c FxHashMap<&'a str, ListCell<'a>>,
    /// The cells that have become parts of lists.
    folded: FxHashSet<&'a str>,
}

impl<'a> ListFolder<'a, '_> {
    /// The list that a value refers to, or else the value itself. `depth` is how many lists the value is in.
    fn value(&mut self, value: Item<'a>, depth: usize) -> Item<'a> {
        let Some(mut id) = value.id().map(|name| name.text) else { return value };
        if depth >= MAX_NESTING || (id != rdf::NIL.as_str() && !self.cells.contains_key(id)) {
            return value;
        }
        let mut items = Vec::new();
        while let Some(cell) = self.cells.get(id) {
            self.folded.insert(id);
            items.push(self.value(cell.first, depth + 1));
            id = cell.rest;
        }
        Item::List { items: self.bump.alloc_slice_copy(&items), index: None }
    }
}
