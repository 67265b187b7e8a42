//! Which nodes of a graph are documents, and which resources each of them holds.

use placegraph_jsonld::{Item, MappedNode, NodeGraph};
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::{Relation, for_each_link};
use super::part::class_of;
use super::terms::{ACTIVITY_STREAMS, ANNOTATION, PRESENTATION_2};
use crate::context::other_version::Version;
use crate::model::Class;

/// The documents of a graph.
pub(super) struct Documents<'a, 'g> {
    /// The documents, in the order of the graph.
    pub layouts: Vec<Layout<'a, 'g>>,
    /// The ids of their top nodes.
    pub ids: FxHashSet<&'a str>,
}

/// What one document is made of.
pub(super) struct Layout<'a, 'g> {
    pub top: &'g MappedNode<'a>,
    pub version: Version,
    /// How many statements of the document hold each resource. One that only Ranges list has 0.
    pub times_held: FxHashMap<&'a str, usize>,
}

impl<'a, 'g> Documents<'a, 'g> {
    /// Finds the documents. `known` has the ids that are known to be those of documents, if they are IIIF's at all.
    pub(super) fn find(graph: &'g NodeGraph<'a>, known: impl Iterator<Item = &'a str>) -> Self {
        let (mut mentioned, mut held) = (FxHashSet::default(), FxHashSet::default());
        for node in graph.values() {
            for_each_link(node, &mut |id, relation| {
                if id != node.id.text {
                    mentioned.insert(id);
                    held.extend((relation != Relation::PointsTo).then_some(id));
                }
            });
        }
        let known = known.filter_map(|id| graph.get(id)).filter(|node| class_of(node) != Class::Other);
        let mut ids: FxHashSet<&str> = known.map(|node| node.id.text).collect();

        // What a known document holds stays in it, even a Collection within a Collection.
        let mut within_known = FxHashSet::default();
        for node in graph.values().filter(|node| ids.contains(node.id.text)) {
            within_known.extend(Layout::of(node, graph, &ids).times_held.into_keys());
        }
        for node in graph.values().filter(|node| !within_known.contains(node.id.text)) {
            let is_document = match class_of(node) {
                Class::Other => false,
                Class::Manifest | Class::Collection if has_contents(node) => true,
                Class::AnnotationPage if has_contents(node) => !held.contains(node.id.text),
                _ => !mentioned.contains(node.id.text),
            };
            ids.extend(is_document.then_some(node.id.text));
        }
        let tops = graph.values().filter(|node| ids.contains(node.id.text));
        Self { layouts: tops.map(|top| Layout::of(top, graph, &ids)).collect(), ids }
    }
}

/// Whether a Manifest, a Collection or a page is more than a reference to one.
fn has_contents(node: &MappedNode<'_>) -> bool {
    node.properties.keys().any(|property| {
        let in_version_2 = property.strip_prefix(PRESENTATION_2).unwrap_or_default();
        property.strip_prefix(ACTIVITY_STREAMS) == Some("items")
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
        Self { top, version: version_of(top, graph), times_held }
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
