//! The places of a document, each with what its resource, Canvas and Manifest tell of it.

use placegraph_jsonld::json::{self, Value};

use super::{Geography, sheet};
use crate::join::CanvasPositions;
use crate::model::{Class, Label, Picture, Placement, Resource};
use crate::place::{Described, Labels, Opening, Place};
use crate::presentation::without_media_fragment;

/// One place for each placement. `scope` is the prefix of the document's blank nodes.
pub(crate) fn of(geography: &Geography<'_>, scope: &str) -> Vec<Place> {
    if geography.placements.is_empty() {
        return Vec::new();
    }
    let maker = PlaceMaker::new(geography, scope);
    geography.placements.iter().map(|placement| maker.place(placement)).collect()
}

/// What all the places of one document are made from.
struct PlaceMaker<'a, 'g> {
    geography: &'g Geography<'a>,
    scope: &'g str,
    canvas_positions: CanvasPositions<'a>,
    /// The document describes a Manifest, so its Annotations are embedded ones.
    has_manifest: bool,
}

impl<'a, 'g> PlaceMaker<'a, 'g> {
    fn new(geography: &'g Geography<'a>, scope: &'g str) -> Self {
        let mut canvas_positions = geography.joined.canvas_positions.clone();
        let mut has_manifest = false;
        for manifest in geography.resources.iter().filter(|resource| resource.class == Class::Manifest) {
            has_manifest |= !manifest.is_reference;
            for (position, id) in manifest.canvases.iter().enumerate() {
                if let Some(id) = *id {
                    canvas_positions.entry((manifest.id.written, id)).or_insert(position);
                }
            }
        }
        Self { geography, scope, canvas_positions, has_manifest }
    }

    fn place(&self, placement: &Placement<'a>) -> Place {
        let Geography { resources, identifiers, .. } = self.geography;
        let feature = &placement.feature;
        let resource = &resources[placement.resource];
        let canvas = placement.canvas(resources);
        let manifest = resources.manifest_of(resource);
        let innermost_first = [Some(resource), canvas, manifest];
        let own_picture = resource.picture.map(|own| own.or_known(canvas.and_then(|canvas| canvas.picture)));
        let picture = own_picture.or(manifest.and_then(|manifest| manifest.picture));
        Place {
            own_labels: owned(feature.labels),
            resource: self.describe(resource),
            type_name: resource.type_name.map(str::to_owned),
            canvas: canvas.map(|canvas| self.describe(canvas)).unwrap_or_default(),
            manifest: manifest.map(|manifest| self.describe(manifest)).unwrap_or_default(),
            date: innermost_first.into_iter().find_map(|dated| dated?.date).map(str::to_owned),
            period: innermost_first.into_iter().find_map(|dated| dated?.period.clone()),
            // An image service without an id is a blank node, from which no thumbnail can be fetched.
            thumbnail: picture.map(Picture::url).filter(|url| !url.starts_with("_:")),
            opening: self.opening(placement),
            canvas_index: manifest.and_then(|manifest| self.canvas_position(manifest, canvas.unwrap_or(resource))),
            region: placement.region.map(str::to_owned),
            annotation: placement.annotation.and_then(|id| identifiers.iri(id)).map(str::to_owned),
            is_embedded: placement.annotation.is_some() && self.has_manifest,
            map: placement.map,
            sheet: sheet::of(placement, resources, identifiers).map(Box::new),
            properties: feature.properties.as_deref().map(compact_json),
            evidence: placement.evidence.map(str::to_owned),
            gazetteer_entry: placement.gazetteer_entry.map(str::to_owned),
            country: placement.country.map(str::to_owned),
            role: placement.role(),
            is_from_title: placement.is_from_title,
            is_second_hand: placement.is_second_hand(resources),
            ..Place::new(self.geography.place_id(placement, self.scope), placement.source, feature.shape.clone())
        }
    }

    fn describe(&self, resource: &Resource<'a>) -> Described {
        Described {
            iri: self.geography.identifiers.iri(resource.id).map(str::to_owned),
            labels: owned(resource.labels),
        }
    }

    /// The position in a Manifest of a Canvas, or of the Canvas at which a Range starts.
    fn canvas_position(&self, manifest: &Resource<'a>, opened: &Resource<'a>) -> Option<usize> {
        let canvas = without_media_fragment(opened.start.unwrap_or(opened.id.written));
        self.canvas_positions.get(&(manifest.id.written, canvas)).copied()
    }

    /// What a viewer should open to show the placed resource.
    fn opening(&self, placement: &Placement<'a>) -> Opening {
        let Geography { resources, identifiers, .. } = self.geography;
        let canvas = placement.canvas(resources).filter(|canvas| identifiers.iri(canvas.id).is_some());
        let opened = canvas.unwrap_or(&resources[placement.resource]);
        match (opened.class, opened.start, identifiers.iri(opened.id)) {
            (Class::Canvas | Class::Range, Some(start), _) => Opening::canvas(start, None),
            (Class::Canvas, _, Some(iri)) => Opening::canvas(iri, canvas.and(placement.region)),
            (Class::Range, _, Some(iri)) => Opening::Range(iri.to_owned()),
            (Class::Collection, _, Some(iri)) => Opening::Collection(iri.to_owned()),
            _ => Opening::Manifest,
        }
    }
}

fn owned(labels: &[Label<'_>]) -> Labels {
    labels.iter().map(|label| (label.language, label.text)).collect()
}

fn compact_json(value: &Value<'_>) -> String {
    let mut text = Vec::new();
    json::write_compact(value, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}
