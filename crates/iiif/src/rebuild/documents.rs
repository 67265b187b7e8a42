//! Which nodes of a graph are documents, and which resources each of them holds.

use placegraph_jsonld::{Item, MappedNode, NodeGraph};
use rustc_hash::{FxHashMap, FxHashSet};

use super::added::Marks;
use super::links::{Relation, for_each_link};
use super::part::class_of;
use super::terms::{ACTIVITY_STREAMS, ANNOTATION, GEOJSON, PRESENTATION_2, PRESENTATION_3};
use crate::context::other_version::Version;
use crate::model::Class;

/// The documents of a graph.
pub(super) struct Documents<'a, 'g> {
    /// The documents, in the order of the graph.
    pub layouts: Vec<Layout<'a, 'g>>,
    /// The ids of their top nodes.
    pub ids: FxHashSet<&'a str>,
    /// The resources that any of them holds.
    pub held: FxHashSet<&'a str>,
    /// The position of each Canvas in its Manifest, where `pg:canvasIndex` gave one.
    pub canvas_positions: FxHashMap<&'a str, usize>,
}

/// What one document is made of.
pub(super) struct Layout<'a, 'g> {
    pub top: &'g MappedNode<'a>,
    pub version: Version,
    /// How many statements of the document hold each resource. One that only Ranges list has 0.
    pub times_held: FxHashMap<&'a str, usize>,
    /// The services that the top describes under `services`, so that its parts need only refer to them.
    pub shared_services: FxHashSet<&'a str>,
}

impl<'a, 'g> Documents<'a, 'g> {
    /// Finds the documents. A node is known to be one if it was marked so, or if it has the graph's `name`.
    pub(super) fn find(graph: &'g NodeGraph<'a>, marks: Marks<'a>, name: Option<&'a str>) -> Self {
        let (mut mentioned, mut held) = (FxHashSet::default(), FxHashSet::default());
        for node in graph.values() {
            for_each_link(node, &mut |id, relation| {
                if id != node.id.text {
                    mentioned.insert(id);
                    held.extend((relation != Relation::PointsTo).then_some(id));
                }
            });
        }
        let known = marks
            .documents
            .into_iter()
            .chain(name)
            .filter_map(|id| graph.get(id))
            .filter(|node| class_of(node) != Class::Other);
        let mut ids: FxHashSet<&str> = known.map(|node| node.id.text).collect();

        // What a known document holds stays in it, even a Collection within a Collection.
        let mut within_known = FxHashSet::default();
        for node in graph.values().filter(|node| ids.contains(node.id.text)) {
            within_known.extend(Layout::of(node, graph, &ids).times_held.into_keys());
        }
        let is_top = |node: &&MappedNode<'a>| ids.contains(node.id.text) || !mentioned.contains(node.id.text);
        let targets = targets_of_annotations(graph.values().filter(is_top), graph, &ids);
        for node in graph.values().filter(|node| !within_known.contains(node.id.text)) {
            let is_document = match class_of(node) {
                Class::Other => is_geojson_document(node) && !mentioned.contains(node.id.text),
                Class::Manifest | Class::Collection if has_contents(node) => true,
                // A Georeference Annotation may have its whole Canvas in its target.
                Class::Canvas if targets.contains(node.id.text) => false,
                _ if has_contents(node) => !held.contains(node.id.text),
                _ => !mentioned.contains(node.id.text),
            };
            ids.extend(is_document.then_some(node.id.text));
        }
        let tops = graph.values().filter(|node| ids.contains(node.id.text));
        let layouts: Vec<_> = tops.map(|top| Layout::of(top, graph, &ids)).collect();
        let held = layouts.iter().flat_map(|layout| layout.times_held.keys().copied()).collect();
        Self { layouts, ids, held, canvas_positions: marks.canvas_positions }
    }
}

/// What the Annotations and Annotation Pages among `tops` point to, from themselves or from anything that they hold.
fn targets_of_annotations<'a: 'g, 'g>(
    tops: impl Iterator<Item = &'g MappedNode<'a>>,
    graph: &'g NodeGraph<'a>,
    documents: &FxHashSet<&str>,
) -> FxHashSet<&'a str> {
    let mut targets = FxHashSet::default();
    for top in tops.filter(|top| matches!(class_of(top), Class::Annotation | Class::AnnotationPage)) {
        for node in Layout::of(top, graph, documents).times_held.into_keys().filter_map(|id| graph.get(id)) {
            for_each_link(node, &mut |id, relation| targets.extend((relation == Relation::PointsTo).then_some(id)));
        }
    }
    targets
}

/// Whether a node is a Feature or a Feature Collection, such as a `navPlace` may refer to.
fn is_geojson_document(node: &MappedNode<'_>) -> bool {
    node.types.iter().any(|class| matches!(class.text.strip_prefix(GEOJSON), Some("FeatureCollection" | "Feature")))
}

/// Whether a resource has parts, and so is more than a reference.
fn has_contents(node: &MappedNode<'_>) -> bool {
    node.properties.keys().any(|property| {
        let in_version_2 = property.strip_prefix(PRESENTATION_2).unwrap_or_default();
        property.strip_prefix(ACTIVITY_STREAMS) == Some("items")
            || property.strip_prefix(PRESENTATION_3) == Some("annotations")
            || matches!(in_version_2, "hasCanvases" | "hasImageAnnotations" | "hasLists")
            || matches!(
                in_version_2,
                "hasSequences" | "hasManifests" | "hasCollections" | "hasParts" | "hasAnnotations"
            )
    })
}

impl<'a, 'g> Layout<'a, 'g> {
    /// The layout of the document whose top is `top`. It holds none of the other `documents`.
    fn of(top: &'g MappedNode<'a>, graph: &'g NodeGraph<'a>, documents: &FxHashSet<&str>) -> Self {
        let mut times_held = FxHashMap::from_iter([(top.id.text, 1)]);
        let mut unsearched = vec![top];
        while let Some(node) = unsearched.pop() {
            for_each_link(node, &mut |id, relation| {
                if relation == Relation::PointsTo || documents.contains(id) {
                    return;
                }
                let times = times_held.entry(id).or_insert_with(|| {
                    unsearched.extend(graph.get(id));
                    0
                });
                *times += usize::from(relation == Relation::Holds);
            });
        }
        let services = top.values(&format!("{PRESENTATION_3}services")).iter().filter_map(Item::id);
        Self { top, version: version_of(top, graph), times_held, shared_services: services.map(|id| id.text).collect() }
    }
}

/// The version of a document. An Annotation has the same class in both, and so is told by its motivation and its body.
fn version_of(top: &MappedNode<'_>, graph: &NodeGraph<'_>) -> Version {
    let is_of_version_2 = |iri: &str| {
        iri.starts_with(PRESENTATION_2)
            || iri.starts_with("http://www.w3.org/2011/content#")
            || iri == "http://purl.org/dc/dcmitype/Image"
    };
    let values_of = |name: &str| top.values(&format!("{ANNOTATION}{name}")).iter().filter_map(Item::id);
    let bodies = values_of("hasBody").filter_map(|id| graph.get(id.text));
    let is_version_2 = top.types.iter().any(|class| is_of_version_2(class.text))
        || values_of("motivatedBy").any(|motivation| is_of_version_2(motivation.text))
        || bodies
            .flat_map(|body| body.types.iter().map(|class| class.text).chain(body.properties.keys().copied()))
            .any(is_of_version_2);
    if is_version_2 { Version::Two } else { Version::Three }
}
