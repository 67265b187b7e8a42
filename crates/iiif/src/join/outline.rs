//! A Manifest in brief: what places in other documents take from it. These types are offered as MessagePack.

use bumpalo::Bump;
use placegraph_jsonld::iri;
use serde::{Deserialize, Serialize};

use super::packed::{PackedIndex, PackedList};
use crate::link::{LinkKey, Topic};
use crate::model::{Class, Id, Identifiers, Label, Painting, Picture, Resource, ResourceIndex, Resources};
use crate::period::Period;

/// What a resource gives to the places that are on it or in it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Synopsis<'a> {
    pub iri: &'a str,
    #[serde(borrow)]
    labels: Vec<Label<'a>>,
    date: Option<&'a str>,
    period: Option<Period>,
    picture: Option<Picture<'a>>,
    paintings: Vec<Painting<'a>>,
}

impl<'a> Synopsis<'a> {
    pub(super) fn of(iri: &'a str, resource: &Resource<'a>) -> Self {
        Self {
            iri,
            labels: resource.labels.to_vec(),
            date: resource.date,
            period: resource.period.clone(),
            picture: resource.picture,
            paintings: resource.paintings.to_vec(),
        }
    }

    /// A resource that stands, in the document being read, for the one that another document describes.
    pub(super) fn to_resource(&self, class: Class, manifest: Option<ResourceIndex>, bump: &'a Bump) -> Resource<'a> {
        Resource {
            labels: bump.alloc_slice_copy(&self.labels),
            date: self.date,
            period: self.period.clone(),
            picture: self.picture,
            paintings: bump.alloc_slice_copy(&self.paintings),
            is_joined: true,
            ..Resource::referenced(Id::without_span(self.iri), class, manifest)
        }
    }
}

/// A Manifest and its Canvases, with the keys by which an Annotation's target can find them. Decoding one costs the
/// same however many Canvases it has.
#[derive(Serialize, Deserialize)]
pub(super) struct ManifestOutline<'a> {
    #[serde(borrow)]
    pub manifest: Synopsis<'a>,
    /// The keys of the Manifest's id, and of the URLs that it was fetched by.
    pub names: Vec<LinkKey>,
    /// An `Option<Synopsis>` for each Canvas, in order. That of a Canvas without an IRI is None.
    canvases: PackedList<'a>,
    /// The key of each Canvas's id and of each of its images, with the position of the Canvas.
    parts: PackedIndex<'a>,
}

impl<'a> ManifestOutline<'a> {
    /// The outline of one of the document's Manifests, or none if that has no IRI.
    pub(super) fn of(
        manifest: ResourceIndex,
        names: Vec<LinkKey>,
        resources: &mut Resources<'a>,
        identifiers: &Identifiers<'a>,
        bump: &'a Bump,
    ) -> Option<Self> {
        let manifest_iri = identifiers.iri(resources[manifest].id)?;
        let mut canvases = Vec::new();
        let mut parts = Vec::new();
        for (position, id) in resources[manifest].canvases.iter().enumerate() {
            let Some(canvas) = id.and_then(|id| resources.find(id)) else {
                canvases.push(None);
                continue;
            };
            let canvas = &resources[canvas];
            let canvas_iri = identifiers.iri(canvas.id);
            for url in canvas_iri.iter().chain(canvas.images) {
                let resolved = if iri::has_scheme(url) { None } else { iri::mend(url, Some(manifest_iri)) };
                parts.push((LinkKey::of_resource(Topic::Manifest, resolved.as_deref().unwrap_or(url)), position));
            }
            canvases.push(canvas_iri.map(|iri| Synopsis::of(iri, canvas)));
        }
        Some(Self {
            manifest: Synopsis::of(manifest_iri, &resources[manifest]),
            names,
            canvases: PackedList::of(&canvases, bump)?,
            parts: PackedIndex::of(parts, bump),
        })
    }

    /// The Canvas at a position, if it has an IRI.
    pub(super) fn canvas(&self, position: usize) -> Option<Synopsis<'a>> {
        self.canvases.get(position)?
    }

    /// The position of the first Canvas that has this id or paints this image.
    pub(super) fn position(&self, key: LinkKey) -> Option<usize> {
        self.parts.first_position(key)
    }

    /// Whether the Canvas at `position` paints this image.
    pub(super) fn paints(&self, position: usize, image: LinkKey) -> bool {
        self.parts.has(image, position)
    }

    /// Every key by which the Manifest can be found: those of its names, its Canvases and its images.
    pub(super) fn keys(&self, topic: Topic) -> Vec<LinkKey> {
        self.names.iter().copied().chain(self.parts.keys()).map(|key| key.about(topic)).collect()
    }
}
