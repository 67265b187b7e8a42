//! Whether an expanded document's statements would repeat long names too often.
//!
//! JSON-LD gives a node's id once, but N-Quads repeats it in every statement about the node. A small document with one
//! huge id could so fill a disk. Weighing finds that before any statement is made.

use crate::expanded::{Item, NodeObject};
use crate::limits::{Excess, Repetition};

/// Counts each long name against `repetition`, once for every statement that will have it.
///
/// `graph_name_bytes` is the length of the name of the graph that the items are in.
pub fn weigh(items: &[Item<'_>], graph_name_bytes: usize, repetition: &mut Repetition) -> Result<(), Excess> {
    repetition.repeat(graph_name_bytes, items.len())?;
    for item in items {
        match item {
            Item::Node(node) => weigh_node(node, graph_name_bytes, repetition)?,
            Item::List { items, .. } => weigh(items, graph_name_bytes, repetition)?,
            Item::Literal(literal) => {
                let datatype_or_language = literal.datatype.map(|name| name.text).or(literal.language);
                repetition.repeat(datatype_or_language.map_or(0, str::len), 1)?;
            }
        }
    }
    Ok(())
}

/// Where a statement has two names that might be long, it is enough to count the longer.
fn weigh_node(node: &NodeObject<'_>, graph_name_bytes: usize, repetition: &mut Repetition) -> Result<(), Excess> {
    let id_bytes = node.id.map_or(0, |id| id.text.len());
    let types = node.types.unwrap_or_default();
    repetition.repeat(id_bytes, 1 + types.len())?;
    for name in types {
        repetition.repeat(name.text.len().max(graph_name_bytes), 1)?;
    }
    for property in node.properties {
        repetition.repeat(id_bytes.max(property.name.text.len()), property.values.len())?;
        weigh(property.values, graph_name_bytes, repetition)?;
    }
    weigh(node.graph.unwrap_or_default(), graph_name_bytes.max(id_bytes), repetition)?;
    weigh(node.included.unwrap_or_default(), graph_name_bytes, repetition)
}
