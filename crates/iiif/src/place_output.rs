//! The places of a document, with what its resources tell of each.

use bumpalo::Bump;
use placegraph_jsonld::json;
use rustc_hash::FxHashMap;

use crate::geography::{Geography, Placement};
use crate::label::Label;
use crate::place::{Described, Labels, Opening, Place};
use crate::resource::{Class, Picture, Resource, split_fragment};

fn owned(labels: &[Label<'_>]) -> Labels {
    labels.iter().map(|label| (label.language, label.text)).collect()
}

impl<'a> Geography<'a> {
    /// `scope` is the document's, for blank nodes.
    pub(crate) fn to_places(&self, scope: &str, bump: &'a Bump) -> Vec<Place> {
        if self.places.is_empty() {
            return Vec::new();
        }
        let (mut canvas_indexes, mut has_manifest) = (FxHashMap::default(), false);
        for manifest in self.resources.iter().filter(|resource| resource.class == Class::Manifest) {
            has_manifest |= !manifest.is_reference;
            for (index, id) in manifest.canvases.iter().enumerate() {
                canvas_indexes.entry((manifest.id.written, *id)).or_insert(index);
            }
        }
        let describe = |resource: &Resource<'a>| Described {
            iri: self.iri(resource.id, bump).map(str::to_owned),
            labels: owned(resource.labels),
        };
        let place = |placement: &Placement<'a>| {
            let (located, resource, canvas) =
                (&placement.located, &self[placement.resource], self.canvas_of(placement));
            let manifest = resource.manifest.map(|manifest| &self[manifest]);
            let opened = canvas.unwrap_or(resource);
            let opened = split_fragment(opened.start.unwrap_or(opened.id.written)).0;
            let picture = resource.picture.or(manifest.and_then(|manifest| manifest.picture));
            let properties = located.properties.as_ref().map(|properties| {
                let mut text = Vec::new();
                json::write_compact(properties, &mut text);
                String::from_utf8_lossy(&text).into_owned()
            });
            Place {
                own_labels: owned(located.labels),
                resource: describe(resource),
                type_name: resource.type_name.map(str::to_owned),
                canvas: canvas.map(describe).unwrap_or_default(),
                manifest: manifest.map(describe).unwrap_or_default(),
                date: [Some(resource), canvas, manifest].into_iter().find_map(|dated| dated?.date).map(str::to_owned),
                period: [Some(resource), canvas, manifest].into_iter().find_map(|dated| dated?.period.clone()),
                // An image service without an id is a blank node.
                thumbnail: picture.map(Picture::url).filter(|url| !url.starts_with("_:")),
                opening: self.opening(placement, bump),
                canvas_index: manifest.and_then(|it| canvas_indexes.get(&(it.id.written, Some(opened))).copied()),
                region: placement.region.map(str::to_owned),
                annotation: placement.annotation.and_then(|id| self.iri(id, bump)).map(str::to_owned),
                is_embedded: placement.annotation.is_some() && has_manifest,
                map: placement.map,
                sheet: self.sheet(placement, bump).map(Box::new),
                properties,
                evidence: placement.evidence.map(str::to_owned),
                gazetteer_entry: placement.gazetteer_entry.map(str::to_owned),
                is_second_hand: self.is_second_hand(placement),
                ..Place::new(self.place_id(placement, scope, bump), placement.source, located.shape.clone())
            }
        };
        self.places.iter().map(place).collect()
    }

    fn opening(&self, placement: &Placement<'a>, bump: &'a Bump) -> Opening {
        let canvas = self.canvas_of(placement).filter(|canvas| self.iri(canvas.id, bump).is_some());
        let opened = canvas.unwrap_or(&self[placement.resource]);
        match (opened.class, opened.start, self.iri(opened.id, bump)) {
            (Class::Canvas | Class::Range, Some(start), _) => Opening::canvas(start, None),
            (Class::Canvas, _, Some(iri)) => Opening::canvas(iri, canvas.and(placement.region)),
            (Class::Range, _, Some(iri)) => Opening::Range(iri.to_owned()),
            (Class::Collection, _, Some(iri)) => Opening::Collection(iri.to_owned()),
            _ => Opening::Manifest,
        }
    }
}
