//! The part that a node plays in a document, such as a Canvas, an image or a service.
//!
//! Publishers often give one id to two things: a provider and its homepage, or an image and its service. In RDF those are
//! one node, with the types and properties of both. Where such a node is written, it gets only those of the part that
//! it plays there.

use placegraph_jsonld::MappedNode;

use super::terms::{ACTIVITY_STREAMS, ANNOTATION, GEOJSON, PRESENTATION_2, PRESENTATION_3};
use crate::model::Class;

/// What kind of thing a node is, or is expected to be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// One of the classes of which documents are built. It is never [`Class::Other`].
    Structure(Class),
    Agent,
    Service,
    GeoJson,
    /// An image, a page of a website, the body of an Annotation, or anything else.
    Content,
}

impl Part {
    /// The part of a node that has the type with this IRI.
    pub(super) fn of_type(iri: &str) -> Self {
        let in_presentation = iri.strip_prefix(PRESENTATION_3).or(iri.strip_prefix(PRESENTATION_2));
        if let Some(class) = in_presentation.and_then(Class::named) {
            Self::Structure(class)
        } else if iri.strip_prefix(ANNOTATION) == Some("Annotation") {
            Self::Structure(Class::Annotation)
        } else if matches!(iri.strip_prefix(ACTIVITY_STREAMS), Some("OrderedCollectionPage" | "OrderedCollection")) {
            Self::Structure(Class::AnnotationPage)
        } else if iri == "http://purl.org/dc/terms/Agent" {
            Self::Agent
        } else if iri == "https://schema.org/WebAPI" || iri.trim_end_matches('2').ends_with("Service") {
            Self::Service
        } else if iri.starts_with(GEOJSON) {
            Self::GeoJson
        } else {
            Self::Content
        }
    }

    /// The parts that a node's types give it.
    pub(super) fn all_of<'n>(node: &'n MappedNode<'_>) -> impl Iterator<Item = Self> + 'n {
        node.types.iter().map(|class| Self::of_type(class.text))
    }

    /// The parts that a value of `key` may play, in a node that plays this one. The likeliest comes first.
    pub(super) fn expected_under(self, key: &str) -> &'static [Self] {
        use Class::{Annotation, AnnotationPage, Canvas, Collection, Manifest, Range, Sequence};
        use Part::Structure;
        match (self, key) {
            (Structure(Collection), "items" | "members" | "manifests" | "collections") | (_, "partOf" | "within") => {
                &[Structure(Manifest), Structure(Collection)]
            }
            (Structure(Manifest), "items") | (_, "canvases" | "placeholderCanvas" | "accompanyingCanvas") => {
                &[Structure(Canvas)]
            }
            (_, "start" | "startCanvas" | "target" | "on" | "source") => &[Structure(Canvas)],
            (Structure(Range), "items" | "members") => &[Structure(Canvas), Structure(Range)],
            (Structure(Canvas), "items") | (_, "annotations" | "otherContent") => &[Structure(AnnotationPage)],
            (Structure(AnnotationPage), "items") | (_, "images" | "resources") => &[Structure(Annotation)],
            (_, "structures" | "ranges") => &[Structure(Range)],
            (_, "sequences") => &[Structure(Sequence)],
            (_, "provider") => &[Self::Agent],
            (_, "service" | "services") => &[Self::Service, Self::GeoJson],
            (_, "navPlace" | "features" | "geometry") => &[Self::GeoJson],
            (_, "body" | "resource" | "default" | "item") | (Self::Content, "items") => &[Self::Content],
            _ if takes_only_content(key) => &[Self::Content],
            _ => &[],
        }
    }

    /// Whether a key belongs to this part of a node that plays all of `parts`.
    pub(super) fn has_key(self, key: &str, parts: &[Self]) -> bool {
        let is_structure = matches!(self, Self::Structure(_));
        let has_structure = parts.iter().any(|part| matches!(part, Self::Structure(_)));
        // The parts that may have the key. If the node plays none of them, any part may.
        let owners: &[Self] = match key {
            "label" => return true,
            "service" => return self != Self::Service && self != Self::Agent,
            "homepage" | "seeAlso" => return is_structure || self == Self::Agent,
            "logo" => &[Self::Agent],
            "format" | "language" | "value" | "chars" => &[Self::Content],
            "profile" if !parts.contains(&Self::Service) => &[Self::Content],
            "profile" | "protocol" | "sizes" | "tiles" => &[Self::Service],
            "width" | "height" | "duration" => &[Self::Content, Self::Structure(Class::Canvas)],
            "body" | "resource" | "target" | "on" | "motivation" => &[Self::Structure(Class::Annotation)],
            "features" | "geometry" | "properties" => &[Self::GeoJson],
            "sequences" | "structures" => &[Self::Structure(Class::Manifest)],
            "canvases" => &[Self::Structure(Class::Sequence), Self::Structure(Class::Range)],
            "images" | "otherContent" => &[Self::Structure(Class::Canvas)],
            "items" if has_structure => return is_structure && self != Self::Structure(Class::Annotation),
            // Anything else describes the outermost structure that the node is.
            _ if has_structure => return Some(self) == outermost_structure(parts.iter().copied()),
            _ => return true,
        };
        owners.contains(&self) || !owners.iter().any(|owner| parts.contains(owner))
    }
}

/// Whether a key links to an image or a page, which is never a part of the document even if it has the id of one.
pub(super) fn takes_only_content(key: &str) -> bool {
    matches!(key, "thumbnail" | "logo" | "homepage" | "related" | "rendering" | "rights" | "license")
}

/// Of the structures among `parts`, the one that would contain the others.
pub(super) fn outermost_structure(parts: impl Iterator<Item = Part>) -> Option<Part> {
    use Class::{Annotation, AnnotationPage, Canvas, Collection, Manifest, Range, Sequence};
    const OUTERMOST_FIRST: [Class; 7] = [Collection, Manifest, Sequence, Range, Canvas, AnnotationPage, Annotation];
    let rank = |part: Part| OUTERMOST_FIRST.iter().position(|&class| part == Part::Structure(class));
    parts.filter_map(rank).min().map(|position| Part::Structure(OUTERMOST_FIRST[position]))
}

/// A node's class: its outermost structure, or [`Class::Other`] if it is none.
pub(super) fn class_of(node: &MappedNode<'_>) -> Class {
    match outermost_structure(Part::all_of(node)) {
        Some(Part::Structure(class)) => class,
        _ => Class::Other,
    }
}
