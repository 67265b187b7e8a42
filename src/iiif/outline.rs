//! A Manifest in brief: what places in other documents take from it.

use bumpalo::Bump;
use serde::{Deserialize, Serialize};

use super::label::Label;
use super::link::{Key, Linked, Topic, decoded};
use super::place::Geography;
use super::resource::{Class, Id, Painting, Picture, Resource, ResourceIndex};
use crate::iri;
use crate::json::Span;
use crate::period::Period;

/// What a resource gives to the places that are on it or in it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Description<'a> {
    pub iri: &'a str,
    #[serde(borrow)]
    labels: Vec<Label<'a>>,
    date: Option<&'a str>,
    period: Option<Period>,
    picture: Option<Picture<'a>>,
    paintings: Vec<Painting<'a>>,
}

impl<'a> Description<'a> {
    pub fn of(iri: &'a str, resource: &Resource<'a>) -> Self {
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

    pub fn to_resource(&self, class: Class, manifest: Option<ResourceIndex>, bump: &'a Bump) -> Resource<'a> {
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
    pub(super) fn complete(&mut self, other: &Self) {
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
    pub(super) fn wanted_entries(&self, names: &[Key]) -> Vec<Key> {
        let gaps = [(Topic::EntryDate, self.date.is_none()), (Topic::EntryLabel, self.labels.is_empty())];
        let gaps = gaps.into_iter().filter(|(_, is_missing)| *is_missing);
        gaps.flat_map(|(topic, _)| names.iter().map(move |name| name.about(topic))).collect()
    }

    pub(super) fn complete_from_entries(&mut self, names: &[Key], linked: &'a dyn Linked, bump: &'a Bump) {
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
pub(super) struct Outline<'a> {
    #[serde(borrow)]
    pub manifest: Description<'a>,
    /// Its id, and the URLs that it was fetched by.
    pub names: Vec<Key>,
    /// In order. One without an IRI is None.
    pub canvases: Vec<Option<Description<'a>>>,
    /// Each Canvas's id and images, with its position. Sorted.
    pub parts: Vec<(Key, usize)>,
}

impl Outline<'_> {
    /// Of the first Canvas that has this id or paints this image.
    pub fn position(&self, key: Key) -> Option<usize> {
        let first = self.parts.get(self.parts.partition_point(|part| part.0 < key))?;
        (first.0 == key).then_some(first.1)
    }

    /// All by which it can be found.
    pub fn keys(&self, topic: Topic) -> Vec<Key> {
        self.names.iter().chain(self.parts.iter().map(|(key, _)| key)).map(|key| key.about(topic)).collect()
    }
}

impl<'a> Geography<'a> {
    pub(super) fn outline(&mut self, manifest: ResourceIndex, names: Vec<Key>, bump: &'a Bump) -> Option<Outline<'a>> {
        let iri = self.iri(self[manifest].id, bump)?;
        let (mut canvases, mut parts) = (Vec::new(), Vec::new());
        for (position, id) in self[manifest].canvases.iter().enumerate() {
            let canvas = id.and_then(|id| self.find(id)).map(|canvas| &self[canvas]);
            let own = canvas.and_then(|canvas| self.iri(canvas.id, bump));
            for url in own.into_iter().chain(canvas.iter().flat_map(|canvas| canvas.images).copied()) {
                let resolved = (!iri::has_scheme(url)).then(|| iri::mend(url, Some(iri))).flatten();
                parts.push((Key::of_resource(Topic::Manifest, resolved.as_deref().unwrap_or(url)), position));
            }
            canvases.push(own.zip(canvas).map(|(iri, canvas)| Description::of(iri, canvas)));
        }
        parts.sort_unstable();
        parts.dedup();
        Some(Outline { manifest: Description::of(iri, &self[manifest]), names, canvases, parts })
    }
}
