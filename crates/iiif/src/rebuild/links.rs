//! Whether a statement holds a resource, or only points to it.

use placegraph_jsonld::{Item, MappedNode};

use super::part::class_of;
use super::terms::{ACTIVITY_STREAMS, ANNOTATION, PRESENTATION_2, PRESENTATION_3};
use crate::model::Class;

/// What a statement does with the resource that is its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    /// It holds the resource, as a Manifest's `items` holds a Canvas. The resource is described there.
    Holds,
    /// A Range lists the resource. It is described there only if nothing holds it, and then once.
    ListedByRange,
    /// It points to the resource, as `target` does. The resource is described there only if nothing holds or lists it.
    PointsTo,
}

/// The relation that the property with this IRI states, when its subject has this class.
pub(super) fn relation(class: Class, property: &str) -> Relation {
    let is =
        |namespace: &str, names: &[&str]| property.strip_prefix(namespace).is_some_and(|name| names.contains(&name));
    if class == Class::Range
        && (is(ACTIVITY_STREAMS, &["items"]) || is(PRESENTATION_2, &["hasCanvases", "hasRanges", "hasParts"]))
    {
        Relation::ListedByRange
    } else if is(ANNOTATION, &["hasTarget", "hasSource", "hasScope", "via", "canonical"])
        || is(ACTIVITY_STREAMS, &["partOf", "first", "last", "next", "prev"])
        || is(PRESENTATION_3, &["start", "supplementary"])
        || is(PRESENTATION_2, &["hasStartCanvas", "hasContentLayer"])
        || is("http://purl.org/dc/terms/", &["isPartOf", "partOf"])
        || property == "http://www.w3.org/2000/01/rdf-schema#seeAlso"
    {
        Relation::PointsTo
    } else {
        Relation::Holds
    }
}

/// Calls `visit` with the id of each node among some values, and in their lists.
pub(super) fn for_each_id<'a>(values: &[Item<'a>], visit: &mut dyn FnMut(&'a str)) {
    for value in values {
        match value {
            Item::List { items, .. } => for_each_id(items, visit),
            _ => value.id().into_iter().for_each(|id| visit(id.text)),
        }
    }
}

/// Calls `visit` with each node that a node has as a value, and with their relation.
pub(super) fn for_each_link<'a>(node: &MappedNode<'a>, visit: &mut dyn FnMut(&'a str, Relation)) {
    let class = class_of(node);
    for (property, values) in &node.properties {
        let relation = relation(class, property);
        for_each_id(values, &mut |id| visit(id, relation));
    }
}
