//! Removing the statements that the default reading adds to a document, which `crate::output` makes.
//!
//! Most have terms of our own. The others use terms that a publisher may use too, and are told by their surroundings.

use oxrdf::vocab::{rdfs, xsd};
use placegraph_jsonld::{Item, Literal, MappedNode, NodeGraph, Scalar, vocab};
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::{Relation, for_each_link};
use super::part::class_of;
use super::terms::{PRESENTATION_2, PRESENTATION_3};
use crate::model::Class;
use crate::place::PlaceId;

/// The namespace of placegraph's own terms.
const OWN_NAMESPACE: &str = "urn:placegraph:";

/// What the removed statements said that helps to write the documents.
#[derive(Default)]
pub(super) struct Marks<'a> {
    /// The nodes that were marked as documents.
    pub documents: Vec<&'a str>,
    /// The position of each Canvas in its Manifest.
    pub canvas_positions: FxHashMap<&'a str, usize>,
}

/// Removes from a graph all that placegraph has added to it.
pub(super) fn remove<'a>(graph: &mut NodeGraph<'a>) -> Marks<'a> {
    let marks = marks_in(graph);
    if !marks.documents.is_empty() || graph.keys().any(|id| is_place(id)) {
        remove_what_others_told(graph);
        remove_ties_of_placed_images(graph);
        remove_implied_parents(graph, &marks.documents);
    }
    graph.retain(|id, _| !is_place(id));
    let has_marks = !marks.documents.is_empty();
    graph.values_mut().for_each(|node| remove_from_node(node, has_marks));
    marks
}

fn is_place(iri: &str) -> bool {
    PlaceId::from_iri(iri).is_some()
}

fn marks_in<'a>(graph: &NodeGraph<'a>) -> Marks<'a> {
    let mut marks = Marks::default();
    for node in graph.values() {
        if node.has_type(vocab::DOCUMENT_CLASS.as_str()) {
            marks.documents.push(node.id.text);
        }
        if let [Item::Literal(Literal { value: Scalar::String(text), .. })] = node.values(vocab::CANVAS_INDEX.as_str())
            && let Ok(position) = text.parse()
        {
            marks.canvas_positions.insert(node.id.text, position);
        }
    }
    marks
}

/// Keeps those values of a property that `is_kept` chooses.
fn retain_values<'a>(node: &mut MappedNode<'a>, property: &str, is_kept: impl Fn(&Item<'a>) -> bool) {
    let Some(values) = node.properties.get_mut(property) else { return };
    values.retain(is_kept);
    if values.is_empty() {
        node.properties.shift_remove(property);
    }
}

/// `is_our_export` says that the graph is known to have come from the default reading.
fn remove_from_node(node: &mut MappedNode<'_>, is_our_export: bool) {
    let has_period = !node.values(vocab::DATE_TEXT.as_str()).is_empty();
    if has_period {
        for property in [vocab::START_DATE, vocab::END_DATE] {
            node.properties.shift_remove(property.as_str());
        }
    }
    if has_period || is_our_export {
        let is_ours = |value: &Item<'_>| matches!(value, Item::Literal(Literal { datatype: Some(name), .. }) if name.text == xsd::DATE_TIME.as_str());
        retain_values(node, vocab::DATE.as_str(), |value| !is_ours(value));
    }
    if is_our_export && matches!(class_of(node), Class::Manifest | Class::Collection | Class::Other) {
        node.properties.shift_remove(vocab::SAME_AS.as_str());
    }
    node.properties.retain(|property, _| !property.starts_with(OWN_NAMESPACE));
    retain_values(node, vocab::HAS_GEOMETRY.as_str(), |geometry| !geometry.id().is_some_and(|id| is_place(id.text)));

    // A resource of version 2 is also given its class and its thumbnail as version 3 has them.
    let is_version_2 = node.types.iter().any(|class| class.text.starts_with(PRESENTATION_2));
    if is_version_2 {
        node.properties.shift_remove(vocab::THUMBNAIL.as_str());
    }
    let has_own_geometry = node.properties.contains_key(vocab::HAS_GEOMETRY.as_str());
    node.types.retain(|class| match class.text {
        iri if iri == vocab::GEO_FEATURE.as_str() => has_own_geometry,
        iri if iri.starts_with(PRESENTATION_3) => !is_version_2,
        iri => !iri.starts_with(OWN_NAMESPACE),
    });
}

/// Removes what other documents told this one of the Canvases and Manifests that its places are on. The document itself
/// knows those only by their ids, and so gives them no type.
fn remove_what_others_told(graph: &mut NodeGraph<'_>) {
    let mut untyped = FxHashSet::default();
    for place in graph.values().filter(|node| is_place(node.id.text)) {
        for id in
            [vocab::CANVAS, vocab::MANIFEST].iter().flat_map(|link| place.values(link.as_str())).filter_map(Item::id)
        {
            let has_type =
                |node: &MappedNode<'_>| node.types.iter().any(|class| class.text != vocab::GEO_FEATURE.as_str());
            if !graph.get(id.text).is_some_and(has_type) {
                untyped.insert(id.text);
            }
        }
    }
    for node in graph.values_mut() {
        let is_told_of = untyped.contains(node.id.text);
        if is_told_of {
            node.properties.shift_remove(rdfs::LABEL.as_str());
        }
        let is_kept = |whole: &Item<'_>| !is_told_of && whole.id().is_none_or(|id| !untyped.contains(id.text));
        retain_values(node, vocab::IS_PART_OF.as_str(), is_kept);
    }
}

/// Removes the `dcterms:isPartOf` that tie a georeferenced image, or a placed Annotation, to the Canvas and the Manifest of its place. The
/// document's own `partOf` has another IRI there, or else leads only to the Canvas.
fn remove_ties_of_placed_images(graph: &mut NodeGraph<'_>) {
    let mut ties = Vec::new();
    for (position, image) in
        graph.values().enumerate().filter(|(_, node)| matches!(class_of(node), Class::Other | Class::Annotation))
    {
        let has_own_link = class_of(image) == Class::Annotation
            || image.properties.keys().any(|property| property.ends_with("partOf"));
        let places = image.values(vocab::HAS_GEOMETRY.as_str()).iter().filter_map(|place| graph.get(place.id()?.text));
        for place in places {
            let [canvas, manifest] =
                [vocab::CANVAS, vocab::MANIFEST].map(|link| place.values(link.as_str()).first().and_then(Item::id));
            ties.extend(canvas.filter(|_| has_own_link).map(|whole| (position, whole)));
            ties.extend(manifest.filter(|_| has_own_link || canvas.is_some()).map(|whole| (position, whole)));
        }
    }
    for (position, whole) in ties {
        retain_values(&mut graph[position], vocab::IS_PART_OF.as_str(), |value| value.id() != Some(whole));
    }
}

/// Removes each `dcterms:isPartOf` whose object holds its subject, as a Manifest does its Canvases. One of `documents`
/// keeps its own, since its publisher may have stated it.
fn remove_implied_parents(graph: &mut NodeGraph<'_>, documents: &[&str]) {
    let documents: FxHashSet<&str> = documents.iter().copied().collect();
    let wholes = graph.values().flat_map(|node| node.values(vocab::IS_PART_OF.as_str())).filter_map(Item::id);
    let mut parts_by_whole = FxHashMap::default();
    for whole in wholes.filter_map(|id| graph.get(id.text)) {
        // A Range is given as a parent only in a document of its own.
        if class_of(whole) != Class::Range || documents.contains(whole.id.text) {
            parts_by_whole.entry(whole.id.text).or_insert_with(|| parts_of(whole, graph));
        }
    }
    for node in graph.values_mut().filter(|node| !documents.contains(node.id.text)) {
        let id = node.id.text;
        let holds_it = |whole: &str| parts_by_whole.get(whole).is_some_and(|parts| parts.contains(id));
        retain_values(node, vocab::IS_PART_OF.as_str(), |whole| !whole.id().is_some_and(|whole| holds_it(whole.text)));
    }
}

/// The ids of the nodes within a resource. The search stops at any other resource that has parts of its own.
fn parts_of<'a>(whole: &MappedNode<'a>, graph: &NodeGraph<'a>) -> FxHashSet<&'a str> {
    let mut parts = FxHashSet::default();
    let mut unsearched = vec![whole];
    let is_canvas = class_of(whole) == Class::Canvas;
    while let Some(node) = unsearched.pop() {
        // An Annotation's target counts too, since a place on a part of a Canvas ties that part to the Manifest.
        let is_annotation = matches!(class_of(node), Class::Annotation | Class::Other);
        for_each_link(node, &mut |id, relation| {
            let is_followed = relation != Relation::PointsTo || is_annotation;
            if is_followed
                && parts.insert(id)
                && let Some(part) = graph.get(id)
            {
                match class_of(part) {
                    Class::Manifest | Class::Collection => {}
                    Class::Canvas if is_canvas => {}
                    _ => unsearched.push(part),
                }
            }
        });
    }
    parts
}
