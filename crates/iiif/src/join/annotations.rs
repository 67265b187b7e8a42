//! Joining Annotations to the Canvases and Manifests that they place.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::manifests::{KnownManifests, OutlineIndex, TargetKeys, TargetMatch};
use super::{CanvasPositions, entries};
use crate::drawing::Drawing;
use crate::link::{LinkKey, Links, Topic, decoded};
use crate::model::{Class, Identifiers, Placement, Resource, ResourceIndex, Resources};
use crate::presentation::without_media_fragment;

/// The joining of one document's Annotations, and of other documents' Annotations to its Manifests.
pub(super) struct AnnotationJoin<'a, 'j> {
    pub resources: &'j mut Resources<'a>,
    pub identifiers: &'j Identifiers<'a>,
    pub manifests: KnownManifests<'a>,
    pub links: &'j mut Links,
    /// Receives the position of each Canvas that is found in another document.
    pub canvas_positions: &'j mut CanvasPositions<'a>,
    pub bump: &'a Bump,
}

/// The Manifest in which a target has been found, and the Canvas if that has been found too.
#[derive(Clone, Copy)]
struct Whereabouts {
    manifest: ResourceIndex,
    canvas: Option<ResourceIndex>,
}

impl Whereabouts {
    fn resources(self) -> impl Iterator<Item = ResourceIndex> {
        self.canvas.into_iter().chain([self.manifest])
    }
}

/// The resources that have been added to stand for the Manifests and Canvases of other documents.
type StandIns = FxHashMap<TargetMatch, ResourceIndex>;

impl<'a> AnnotationJoin<'a, '_> {
    /// Ties each Annotation's target to its Canvas and Manifest. A resource that turns out to be placed by an
    /// Annotation, here or elsewhere, loses the places that its `metadata` gave it.
    ///
    /// The targets of `drawings` are tied in the same way. They place nothing yet, since they may be on no map.
    pub(super) fn run(mut self, placements: &mut Vec<Placement<'a>>, drawings: &[Drawing<'a>]) {
        let mut stand_ins = StandIns::default();
        let mut placed = self.join_targets(placements, &mut stand_ins);
        placed.extend(self.placed_elsewhere(placements));
        self.join_drawings(drawings, &mut stand_ins);
        placements.retain(|placement| {
            !placement.source.is_inferred() || placement.role().is_some() || !placed.contains(&placement.resource)
        });
    }

    /// Returns those of the document's own Manifests and Canvases that turn out to be placed.
    fn join_targets(&mut self, placements: &[Placement<'a>], stand_ins: &mut StandIns) -> FxHashSet<ResourceIndex> {
        // All the keys are taken first, since attaching one target can change what is known of another.
        let mut seen = FxHashSet::default();
        let mut targets = Vec::new();
        for placement in placements {
            if placement.annotation.is_some()
                && seen.insert(placement.resource)
                && let Some(keys) = self.target_keys(placement.resource, placement.canvas(self.resources))
            {
                targets.push((placement.resource, keys));
            }
        }

        let mut placed = FxHashSet::default();
        for (target, keys) in targets {
            if let Some(whereabouts) = self.find_here(keys) {
                placed.extend(whereabouts.resources());
                self.attach(target, whereabouts);
                continue;
            }
            // Tell the target's Manifest, wherever it is, that it is placed.
            let offered_under = keys.keys().map(|key| key.about(Topic::Annotation)).collect();
            self.links.offer_encoded(offered_under, &keys, keys.wants());
            if let Some(whereabouts) = self.find_elsewhere(keys, stand_ins) {
                self.attach(target, whereabouts);
            }
        }
        placed
    }

    fn join_drawings(&mut self, drawings: &[Drawing<'a>], stand_ins: &mut StandIns) {
        let mut seen = FxHashSet::default();
        for &Drawing { target, .. } in drawings.iter().filter(|drawing| seen.insert(drawing.target)) {
            let resource = &self.resources[target];
            let canvas = (resource.class == Class::Canvas).then_some(resource);
            // A bare URL inside a Manifest passes for one of its Canvases, but may be that of an image.
            let keys = match canvas {
                Some(canvas) if canvas.is_reference => Some(self.keys_of(resource, Some(canvas))),
                _ => self.target_keys(target, canvas),
            };
            if let Some(whereabouts) =
                keys.and_then(|keys| self.find_here(keys).or_else(|| self.find_elsewhere(keys, stand_ins)))
            {
                self.attach(target, whereabouts);
            }
        }
    }

    /// The keys of an Annotation's target, or none if there is nothing to look for.
    fn target_keys(&self, target: ResourceIndex, canvas: Option<&Resource<'a>>) -> Option<TargetKeys> {
        let resource = &self.resources[target];
        let manifest = self.resources.manifest_of(resource);
        let is_image = resource.class == Class::Other;
        let is_known = manifest.is_some_and(|manifest| !manifest.is_reference) && (canvas.is_some() || !is_image);
        let can_be_found = match resource.class {
            Class::Other | Class::Canvas | Class::Manifest => true,
            // An Annotation that has a `navPlace` is found by the Canvas that it targets.
            Class::Annotation => canvas.is_some(),
            _ => false,
        };
        (can_be_found && !is_known).then(|| self.keys_of(resource, canvas))
    }

    fn keys_of(&self, target: &Resource<'a>, canvas: Option<&Resource<'a>>) -> TargetKeys {
        TargetKeys {
            manifest: self.resources.manifest_of(target).and_then(|manifest| self.key_of_whole(manifest)),
            image: if target.class == Class::Other { self.key_of_whole(target) } else { None },
            canvas: canvas.and_then(|canvas| self.key_of_whole(canvas)),
        }
    }

    /// The key of a resource's IRI without any media fragment.
    fn key_of_whole(&self, resource: &Resource<'a>) -> Option<LinkKey> {
        let iri = self.identifiers.iri(resource.id)?;
        Some(LinkKey::of_resource(Topic::Manifest, without_media_fragment(iri)))
    }

    fn find_here(&mut self, keys: TargetKeys) -> Option<Whereabouts> {
        let found = self.manifests.find_own(keys)?;
        let manifest = self.manifests.resource_of_own(found.outline);
        let canvas_id = found.canvas.and_then(|position| self.resources[manifest].canvases[position]);
        Some(Whereabouts { manifest, canvas: canvas_id.and_then(|id| self.resources.find(id)) })
    }

    /// Asks other documents for a target's Manifest. If one has answered, its Manifest and Canvas are
    /// added to the resources.
    fn find_elsewhere(&mut self, keys: TargetKeys, stand_ins: &mut StandIns) -> Option<Whereabouts> {
        self.links.wants.extend(keys.wants());
        let found = self.manifests.find_other(keys)?;
        let whole = TargetMatch { canvas: None, ..found };
        let manifest = *stand_ins.entry(whole).or_insert_with(|| self.add_manifest(found.outline));
        let outline = self.manifests.outline(found.outline);
        let Some((position, synopsis)) = found.canvas.and_then(|position| Some((position, outline.canvas(position)?)))
        else {
            return Some(Whereabouts { manifest, canvas: None });
        };
        self.canvas_positions.entry((outline.manifest.iri, synopsis.iri)).or_insert(position);
        let canvas = *stand_ins
            .entry(found)
            .or_insert_with(|| self.resources.add(synopsis.to_resource(Class::Canvas, Some(manifest), self.bump)));
        Some(Whereabouts { manifest, canvas: Some(canvas) })
    }

    /// Adds a resource that stands for the Manifest of another document.
    fn add_manifest(&mut self, outline: OutlineIndex) -> ResourceIndex {
        let outline = self.manifests.outline(outline);
        let mut manifest = outline.manifest.to_resource(Class::Manifest, Some(self.resources.next_index()), self.bump);
        entries::complete(&mut manifest, &outline.names, self.manifests.linked, self.bump);
        self.resources.add(manifest)
    }

    /// Puts an Annotation's target in a Manifest and on a Canvas, and completes each from the other.
    fn attach(&mut self, target: ResourceIndex, Whereabouts { manifest, canvas }: Whereabouts) {
        self.complete_from_stated(self.resources[target].manifest, manifest);
        if let Some(canvas) = canvas {
            self.complete_from_stated(self.resources[target].canvas, canvas);
        }

        let is_the_canvas = canvas.is_some_and(|canvas| self.iri(canvas) == self.iri(target));
        // What the target is, or is a region of, or an image on.
        let whole = match canvas {
            Some(canvas) => Some(self.resources[canvas].clone()),
            None if self.key(target) == self.key(manifest) => Some(self.resources[manifest].clone()),
            None => None,
        };
        let resource = &mut self.resources[target];
        resource.manifest = Some(manifest);
        let Some(whole) = whole else { return };
        if matches!(resource.class, Class::Other | Class::Annotation) {
            resource.picture = resource.picture.map(|own| own.or_known(whole.picture)).or(whole.picture);
        } else {
            resource.complete(&whole);
            resource.class = whole.class;
            resource.is_joined = true;
        }
        if !is_the_canvas {
            resource.canvas = canvas;
        }
    }

    /// Fills the gaps in a resource that has been `found` from what the target's `partOf` has `stated`, if the two are
    /// the same resource.
    fn complete_from_stated(&mut self, stated: Option<ResourceIndex>, found: ResourceIndex) {
        if let Some(stated) = stated
            && self.key(stated) == self.key(found)
        {
            let stated = self.resources[stated].clone();
            self.resources[found].complete(&stated);
        }
    }

    fn iri(&self, index: ResourceIndex) -> Option<&'a str> {
        self.identifiers.iri(self.resources[index].id)
    }

    fn key(&self, index: ResourceIndex) -> Option<LinkKey> {
        Some(LinkKey::of_resource(Topic::Manifest, self.iri(index)?))
    }

    /// Those of the document's own Manifests and Canvases that Annotations in other documents place. Such Annotations
    /// are asked for only where `metadata` has given a place, which they would replace.
    fn placed_elsewhere(&mut self, placements: &[Placement<'a>]) -> Vec<ResourceIndex> {
        let guesses = placements.iter().filter(|placement| placement.source.is_inferred());
        let guessed: FxHashSet<_> = guesses.filter_map(|guess| self.resources[guess.resource].manifest).collect();
        let mut placed = Vec::new();
        for own in self.manifests.own() {
            let manifest = self.manifests.resource_of_own(own);
            if !guessed.contains(&manifest) {
                continue;
            }
            for key in self.manifests.outline(own).keys(Topic::Annotation) {
                self.links.wants.push(key);
                let Some(target) = decoded(self.manifests.linked, key) else { continue };
                // Look the target up as the Annotation's document does: another Manifest may paint the same image, and
                // be the one that gets the map.
                let Some(found) = self.manifests.find_other(target) else { continue };
                let outline = self.manifests.outline(found.outline);
                if outline.manifest.iri == self.manifests.outline(own).manifest.iri {
                    let synopsis = found.canvas.and_then(|position| outline.canvas(position));
                    let canvas = synopsis.and_then(|canvas| self.resources.find(canvas.iri));
                    placed.extend(Whereabouts { manifest, canvas }.resources());
                }
            }
        }
        placed
    }
}
