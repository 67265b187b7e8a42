//! What the statements of an expanded document would repeat.

use crate::expanded::{Item, NodeObject};
use crate::limits::{Excess, Repetition};

/// Counts each name once for every statement that will have it. `graph` is the length of the graph's name.
pub fn weigh(items: &[Item<'_>], graph: usize, repetition: &mut Repetition) -> Result<(), Excess> {
    repetition.repeat(graph, items.len())?;
    items.iter().try_for_each(|item| match item {
        Item::Node(node) => weigh_node(node, graph, repetition),
        Item::List { items, .. } => weigh(items, graph, repetition),
        Item::Literal(literal) => {
            repetition.repeat(literal.datatype.map(|name| name.text).or(literal.language).map_or(0, str::len), 1)
        }
    })
}

fn weigh_node(node: &NodeObject<'_>, graph: usize, repetition: &mut Repetition) -> Result<(), Excess> {
    let (id, types) = (node.id.map_or(0, |id| id.text.len()), node.types.unwrap_or_default());
    repetition.repeat(id, 1 + types.len())?;
    types.iter().try_for_each(|name| repetition.repeat(name.text.len().max(graph), 1))?;
    for property in node.properties {
        repetition.repeat(id.max(property.name.text.len()), property.values.len())?;
        weigh(property.values, graph, repetition)?;
    }
    weigh(node.graph.unwrap_or_default(), graph.max(id), repetition)?;
    weigh(node.included.unwrap_or_default(), graph, repetition)
}
