//! A Manifest in brief: what places in other documents take from it.

use bumpalo::Bump;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::Span;
use serde::{Deserialize, Serialize};

use crate::geography::Geography;
use crate::label::Label;
use crate::link::{LinkKey, Linked, Topic, decoded};
use crate::period::Period;
use crate::resource::{Class, Id, Painting, Picture, Resource, ResourceIndex};

/// What a resource gives to the places that are on it or in it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Description<'a> {
    pub iri: &'a str,
    #[serde(borrow)]
    labels: Vec<Label<'a>>,
    date: Option<&'a str>,
    period: Option<Period>,
    picture: Option<Picture<'a>>,
    paintings: Vec<Painting<'a>>,
}

impl<'a> Description<'a> {
    pub(crate) fn of(iri: &'a str, resource: &Resource<'a>) -> Self {
        let Resource { labels, date, picture, .. } = *resource;
        Self {
            iri,
            labels: labels.to_vec(),
            date,
            period: resource.period.clone(),
            picture,
            paintings: resource.paintings.to_vec(),
        }
    }

    pub(crate) fn to_resource(&self, class: Class, manifest: Option<ResourceIndex>, bump: &'a Bump) -> Resource<'a> {
        Resource {
            labels: bump.alloc_slice_copy(&self.labels),
            date: self.date,
            period: self.period.clone(),
            picture: self.picture,
            paintings: bump.alloc_slice_copy(&self.paintings),
            is_joined: true,
            ..Resource::referenced(Id { written: self.iri, span: Span::default() }, class, manifest)
        }
    }
}

impl<'a> Resource<'a> {
    /// Takes what it lacks from another description of itself.
    pub(crate) fn complete(&mut self, other: &Self) {
        if self.labels.is_empty() {
            self.labels = other.labels;
        }
        // A `navDate` outranks a date from `metadata`.
        if self.date.is_none() && (other.date.is_some() || self.period.is_none()) {
            (self.date, self.period) = (other.date, other.period.clone());
        }
        self.picture = self.picture.or(other.picture);
        if self.paintings.is_empty() {
            self.paintings = other.paintings;
        }
    }

    /// The entries that could supply what it lacks. `names` are the URLs by which Collections may list it.
    pub(crate) fn wanted_entries(&self, names: &[LinkKey]) -> Vec<LinkKey> {
        let gaps = [(Topic::EntryDate, self.date.is_none()), (Topic::EntryLabel, self.labels.is_empty())];
        let gaps = gaps.into_iter().filter(|(_, is_missing)| *is_missing);
        gaps.flat_map(|(topic, _)| names.iter().map(move |name| name.about(topic))).collect()
    }

    pub(crate) fn complete_from_entries(&mut self, names: &[LinkKey], linked: &'a dyn Linked, bump: &'a Bump) {
        for key in self.wanted_entries(names) {
            let Some(entry) = decoded::<Description<'a>>(linked, key) else { continue };
            let Resource { labels, date, period, .. } = entry.to_resource(self.class, None, bump);
            self.complete(&match key.is_about(Topic::EntryDate) {
                true => Resource { date, period, ..Resource::default() },
                false => Resource { labels, ..Resource::default() },
            });
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Outline<'a> {
    #[serde(borrow)]
    pub manifest: Description<'a>,
    /// Its id, and the URLs that it was fetched by.
    pub names: Vec<LinkKey>,
    /// In order. One without an IRI is None.
    pub canvases: Vec<Option<Description<'a>>>,
    /// Each Canvas's id and images, with its position. Sorted.
    pub parts: Vec<(LinkKey, usize)>,
}

impl Outline<'_> {
    /// Of the first Canvas that has this id or paints this image.
    pub(crate) fn position(&self, key: LinkKey) -> Option<usize> {
        let first = self.parts.get(self.parts.partition_point(|part| part.0 < key))?;
        (first.0 == key).then_some(first.1)
    }

    /// All by which it can be found.
    pub(crate) fn keys(&self, topic: Topic) -> Vec<LinkKey> {
        self.names.iter().chain(self.parts.iter().map(|(key, _)| key)).map(|key| key.about(topic)).collect()
    }
}

impl<'a> Geography<'a> {
    pub(crate) fn outline(
        &mut self,
        manifest: ResourceIndex,
        names: Vec<LinkKey>,
        bump: &'a Bump,
    ) -> Option<Outline<'a>> {
        let iri = self.iri(self[manifest].id, bump)?;
        let (mut canvases, mut parts) = (Vec::new(), Vec::new());
        for (position, id) in self[manifest].canvases.iter().enumerate() {
            let canvas = id.and_then(|id| self.find(id)).map(|canvas| &self[canvas]);
            let own = canvas.and_then(|canvas| self.iri(canvas.id, bump));
            for url in own.into_iter().chain(canvas.iter().flat_map(|canvas| canvas.images).copied()) {
                let resolved = (!iri::has_scheme(url)).then(|| iri::mend(url, Some(iri))).flatten();
                parts.push((LinkKey::of_resource(Topic::Manifest, resolved.as_deref().unwrap_or(url)), position));
            }
            canvases.push(own.zip(canvas).map(|(iri, canvas)| Description::of(iri, canvas)));
        }
        parts.sort_unstable();
        parts.dedup();
        Some(Outline { manifest: Description::of(iri, &self[manifest]), names, canvases, parts })
    }
}
