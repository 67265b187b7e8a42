//! Whether an expanded document's statements would repeat long names too often.
//!
//! JSON-LD gives a node's id once, but N-Quads repeats it in every statement about the node. A small document with one
//! huge id could so fill a disk. Weighing finds that before any statement is made.

use crate::expanded::{Item, NodeObject, Scalar};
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

/// A text counts as one more step of writing for each so many bytes.
const TEXT_BYTES_A_STEP: usize = 256;

/// How much work it is to write a value, without the nodes that it refers to. A short value takes one step.
pub fn steps_to_write(value: &Item<'_>) -> usize {
    let text_bytes = match value {
        Item::List { items, .. } => return 1 + items.iter().map(steps_to_write).sum::<usize>(),
        Item::Node(node) => node.id.map_or(0, |id| id.text.len()),
        Item::Literal(literal) => match literal.value {
            Scalar::String(text) | Scalar::Number(text) => text.len(),
            Scalar::Json(json) => json.span.range().len(),
            Scalar::Bool(_) => 0,
        },
    };
    1 + text_bytes / TEXT_BYTES_A_STEP
}
