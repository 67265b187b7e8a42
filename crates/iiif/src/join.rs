//! Joining Annotations to the Canvases and Manifests that they place, and members to their entries in Collections.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::geography::{Geography, Placement};
use crate::link::{LinkKey, Linked, Links, Topic, decoded};
use crate::outline::{Description, Outline};
use crate::place::PlaceSource;
use crate::resource::{Class, Resource, ResourceIndex, split_fragment};

/// All that an Annotation says of what it places.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Target {
    manifest: Option<LinkKey>,
    image: Option<LinkKey>,
    canvas: Option<LinkKey>,
}

impl Target {
    /// The surest first: some publishers give the Canvases of all their Manifests the same ids.
    fn keys(self) -> impl Iterator<Item = LinkKey> {
        [self.manifest, self.image, self.canvas].into_iter().flatten()
    }

    fn wants(self) -> Vec<LinkKey> {
        self.keys().flat_map(|key| [key, key.about(Topic::EmbeddedManifest)]).collect()
    }

    fn position_in(self, outline: &Outline<'_>) -> Option<usize> {
        let by_id = self.canvas.and_then(|canvas| outline.position(canvas));
        let Some(image) = self.image else { return by_id };
        let is_the_stated_manifest = self.manifest.is_none_or(|manifest| outline.names.contains(&manifest));
        (by_id.filter(|&at| outline.parts.binary_search(&(image, at)).is_ok()))
            .or_else(|| outline.position(image))
            .or(by_id.filter(|_| is_the_stated_manifest))
    }
}

/// The Manifests that are known: first the document's own, and then those of others as they are needed.
struct Manifests<'a> {
    linked: &'a dyn Linked,
    outlines: Vec<Outline<'a>>,
    /// The resource of each of the document's own.
    own: Vec<ResourceIndex>,
    own_by_key: FxHashMap<LinkKey, usize>,
    /// By the address of the answer, which many keys share.
    decoded: FxHashMap<*const u8, usize>,
}

/// One of [`Manifests::outlines`], and the position of a Canvas in it.
type Match = (usize, Option<usize>);

impl Manifests<'_> {
    fn answer(&mut self, key: LinkKey) -> Option<usize> {
        let address = self.linked.answer(key)?.as_ptr();
        if !self.decoded.contains_key(&address) {
            self.outlines.push(decoded(self.linked, key)?);
            self.decoded.insert(address, self.outlines.len() - 1);
        }
        self.decoded.get(&address).copied()
    }

    fn find_own(&mut self, target: Target) -> Option<Match> {
        if self.own_by_key.is_empty() {
            for (at, outline) in self.outlines[..self.own.len()].iter().enumerate().rev() {
                self.own_by_key.extend(outline.keys(Topic::Manifest).into_iter().map(|key| (key, at)));
            }
        }
        self.choose(target, target.keys().filter_map(|key| self.own_by_key.get(&key).copied()).collect())
    }

    fn find_other(&mut self, target: Target) -> Option<Match> {
        let candidates = target.wants().into_iter().filter_map(|key| self.answer(key)).collect();
        self.choose(target, candidates)
    }

    /// The first that has the Canvas or the image, else the one that the target names.
    fn choose(&self, target: Target, candidates: Vec<usize>) -> Option<Match> {
        let is_named = |&at: &usize| target.keys().any(|key| self.outlines[at].names.contains(&key));
        (candidates.iter().find_map(|&at| Some((at, Some(target.position_in(&self.outlines[at])?)))))
            .or_else(|| Some((candidates.into_iter().find(is_named)?, None)))
    }
}

fn is_from_metadata(place: &Placement<'_>) -> bool {
    matches!(place.source, PlaceSource::Metadata | PlaceSource::Gazetteer)
}

impl<'a> Geography<'a> {
    /// Takes what other documents have answered, and adds to `links` what this one wants and offers. `urls` are those
    /// that it was fetched by. No place gets another name.
    pub fn join(&mut self, linked: &'a dyn Linked, urls: &[&str], links: &mut Links, bump: &'a Bump) {
        let (outlines, own, own_by_key, decoded) = Default::default();
        let mut manifests = Manifests { linked, outlines, own, own_by_key, decoded };
        let mut roots = Vec::new();
        for index in (0..self.resources.len()).map(ResourceIndex) {
            let resource = &self[index];
            if !matches!(resource.class, Class::Manifest | Class::Collection) {
                continue;
            }
            let Some(iri) = self.iri(resource.id, bump) else { continue };
            let is_root = resource.parent.is_none() && !resource.is_reference;
            let urls =
                urls.iter().copied().filter(|_| is_root && self.id.is_some_and(|id| id.span == resource.id.span));
            let names: Vec<_> =
                [iri].into_iter().chain(urls).map(|url| LinkKey::of_resource(Topic::Manifest, url)).collect();
            if is_root {
                roots.push((index, names.clone()));
            } else if resource.parent.is_some() {
                let has =
                    [(Topic::EntryDate, resource.date.is_some()), (Topic::EntryLabel, !resource.labels.is_empty())];
                let keys = has.into_iter().filter(|(_, has)| *has).map(|(topic, _)| names[0].about(topic)).collect();
                links.offer_encoded(keys, &Description::of(iri, resource), Vec::new());
            }
            if resource.class == Class::Manifest && !resource.is_reference {
                let wants = resource.wanted_entries(&names);
                let Some(outline) = self.outline(index, names, bump) else { continue };
                let topic = if is_root { Topic::Manifest } else { Topic::EmbeddedManifest };
                links.offer_encoded(outline.keys(topic), &outline, wants);
                manifests.outlines.push(outline);
                manifests.own.push(index);
            }
        }
        let mut placed = self.join_annotations(&mut manifests, links, bump);
        placed.extend(self.placed_elsewhere(&mut manifests, links));
        self.places.retain(|place| !is_from_metadata(place) || !placed.contains(&place.resource));
        // An entry changes only places: the Collection's graph has its triples already.
        for (root, names) in roots.into_iter().filter(|_| !self.places.is_empty() || !self.references.is_empty()) {
            let resource = &mut self.resources[root.0];
            links.wants.extend(resource.wanted_entries(&names));
            self.without_entries.insert(root, resource.clone());
            resource.complete_from_entries(&names, linked, bump);
        }
    }

    /// None if there is nothing to look for.
    fn target_of(&self, place: &Placement<'a>, bump: &'a Bump) -> Option<Target> {
        let (resource, canvas) = (&self[place.resource], self.canvas_of(place));
        let manifest = resource.manifest.map(|manifest| &self[manifest]);
        let is_known =
            manifest.is_some_and(|it| !it.is_reference) && (canvas.is_some() || resource.class != Class::Other);
        if place.annotation.is_none() || is_known {
            return None;
        }
        let key = |resource: &Resource<'a>| {
            Some(LinkKey::of_resource(Topic::Manifest, split_fragment(self.iri(resource.id, bump)?).0))
        };
        let image = (resource.class == Class::Other).then(|| key(resource)).flatten();
        Some(Target { manifest: manifest.and_then(key), image, canvas: canvas.and_then(key) })
            .filter(|_| matches!(resource.class, Class::Other | Class::Canvas | Class::Manifest))
    }

    /// Returns those of the document's own Manifests and Canvases that turn out to be placed.
    fn join_annotations(
        &mut self,
        manifests: &mut Manifests<'a>,
        links: &mut Links,
        bump: &'a Bump,
    ) -> FxHashSet<ResourceIndex> {
        let (mut placed, mut seen, mut added) = (FxHashSet::default(), FxHashSet::default(), FxHashMap::default());
        let places = self.places.iter().filter(|place| place.annotation.is_some() && seen.insert(place.resource));
        let targets: Vec<_> = places.filter_map(|place| Some((place.resource, self.target_of(place, bump)?))).collect();
        for (subject, target) in targets {
            let (manifest, canvas) = if let Some((at, position)) = manifests.find_own(target) {
                let manifest = manifests.own[at];
                let canvas = position.and_then(|position| self.find(self[manifest].canvases[position]?));
                placed.extend(canvas.into_iter().chain([manifest]));
                (manifest, canvas)
            } else {
                links.wants.extend(target.wants());
                let keys = target.keys().map(|key| key.about(Topic::Annotation)).collect();
                links.offer_encoded(keys, &target, target.wants());
                let Some((at, position)) = manifests.find_other(target) else { continue };
                let outline = &manifests.outlines[at];
                let manifest = *added.entry((at, None)).or_insert_with(|| self.add_manifest(outline, manifests, bump));
                let canvas = position.and_then(|position| outline.canvases[position].as_ref()).map(|canvas| {
                    let add = || self.add(canvas.to_resource(Class::Canvas, Some(manifest), bump));
                    *added.entry((at, position)).or_insert_with(add)
                });
                (manifest, canvas)
            };
            self.attach(subject, manifest, canvas, bump);
        }
        placed
    }

    fn add_manifest(&mut self, outline: &Outline<'a>, manifests: &Manifests<'a>, bump: &'a Bump) -> ResourceIndex {
        let own = ResourceIndex(self.resources.len());
        let mut manifest = outline.manifest.to_resource(Class::Manifest, Some(own), bump);
        manifest.canvases = bump.alloc_slice_fill_iter(outline.canvases.iter().map(|it| Some(it.as_ref()?.iri)));
        manifest.complete_from_entries(&outline.names, manifests.linked, bump);
        self.add(manifest)
    }

    /// Puts an Annotation's target on a Canvas and in a Manifest. What its `partOf` says fills their gaps.
    fn attach(
        &mut self,
        subject: ResourceIndex,
        manifest: ResourceIndex,
        canvas: Option<ResourceIndex>,
        bump: &'a Bump,
    ) {
        let key = |index: ResourceIndex| Some(LinkKey::of_resource(Topic::Manifest, self.iri(self[index].id, bump)?));
        let iri = |index: ResourceIndex| self.iri(self[index].id, bump);
        let pairs = [(self[subject].manifest, Some(manifest)), (self[subject].canvas, canvas)];
        let same: Vec<_> = pairs.iter().filter_map(|(a, b)| a.zip(*b)).filter(|&(a, b)| key(a) == key(b)).collect();
        let is_the_manifest = canvas.is_none() && key(subject) == key(manifest);
        let is_the_canvas = canvas.is_some_and(|canvas| iri(canvas) == iri(subject));
        for (stated, found) in same {
            let stated = self[stated].clone();
            self.resources[found.0].complete(&stated);
        }
        let whole = canvas.or(is_the_manifest.then_some(manifest)).map(|whole| self[whole].clone());
        let resource = &mut self.resources[subject.0];
        resource.manifest = Some(manifest);
        let Some(whole) = whole else { return };
        if resource.class == Class::Other {
            resource.picture = resource.picture.or(whole.picture);
        } else {
            resource.complete(&whole);
            (resource.class, resource.is_joined) = (whole.class, true);
        }
        if !is_the_canvas {
            resource.canvas = canvas;
        }
    }

    /// Those of the document's own Manifests and Canvases that Annotations in other documents place. They are asked
    /// for only where `metadata` has given a place.
    fn placed_elsewhere(&mut self, manifests: &mut Manifests<'a>, links: &mut Links) -> Vec<ResourceIndex> {
        let guesses = self.places.iter().filter(|place| is_from_metadata(place));
        let guessed: FxHashSet<_> = guesses.filter_map(|place| self[place.resource].manifest).collect();
        let mut placed = Vec::new();
        for (own, manifest) in manifests.own.clone().into_iter().enumerate().filter(|(_, it)| guessed.contains(it)) {
            for key in manifests.outlines[own].keys(Topic::Annotation) {
                links.wants.push(key);
                // Another Manifest may paint the same image, and be the one that gets the map.
                let Some((at, position)) = decoded(manifests.linked, key).and_then(|it| manifests.find_other(it))
                else {
                    continue;
                };
                let outline = &manifests.outlines[at];
                if outline.manifest.iri == manifests.outlines[own].manifest.iri {
                    let canvas = position.and_then(|position| self.find(outline.canvases[position].as_ref()?.iri));
                    placed.extend(canvas.into_iter().chain([manifest]));
                }
            }
        }
        placed
    }
}
