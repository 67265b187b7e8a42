//! Finding the Manifest and the Canvas that an Annotation's target means, in this document or in another.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::outline::ManifestOutline;
use crate::link::{LinkKey, Linked, Topic, decoded};
use crate::model::ResourceIndex;

/// All that an Annotation says of what it places, as keys. Stores keep this as MessagePack.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct TargetKeys {
    pub manifest: Option<LinkKey>,
    pub image: Option<LinkKey>,
    pub canvas: Option<LinkKey>,
}

impl TargetKeys {
    /// The keys that there are, the surest first: some publishers give the Canvases of all their Manifests the same
    /// ids.
    pub(super) fn keys(self) -> impl Iterator<Item = LinkKey> {
        [self.manifest, self.image, self.canvas].into_iter().flatten()
    }

    /// The keys under which another document may offer the outline of the target's Manifest.
    pub(super) fn wants(self) -> Vec<LinkKey> {
        self.keys().flat_map(|key| [key, key.about(Topic::EmbeddedManifest)]).collect()
    }

    /// The position of the targeted Canvas in a Manifest. Where the Canvas and the image disagree, the image counts.
    fn position_in(self, outline: &ManifestOutline<'_>) -> Option<usize> {
        let by_id = self.canvas.and_then(|canvas| outline.position(canvas));
        let Some(image) = self.image else { return by_id };
        if by_id.is_some_and(|position| outline.paints(position, image)) {
            return by_id;
        }
        if let Some(by_image) = outline.position(image) {
            return Some(by_image);
        }
        let is_the_stated_manifest = self.manifest.is_none_or(|manifest| outline.names.contains(&manifest));
        by_id.filter(|_| is_the_stated_manifest)
    }
}

/// The position of an outline in [`KnownManifests`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct OutlineIndex(usize);

/// The Manifest that a target is in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TargetMatch {
    pub outline: OutlineIndex,
    /// The position of the target's Canvas in that Manifest, if it has been found.
    pub canvas: Option<usize>,
}

/// The outlines of the document's own Manifests, followed by those of other documents as they are needed.
pub(super) struct KnownManifests<'a> {
    pub linked: &'a dyn Linked,
    outlines: Vec<ManifestOutline<'a>>,
    /// The resource of each of the document's own Manifests, in the order of `outlines`.
    own: Vec<ResourceIndex>,
    /// The first of the document's own Manifests that has each key. It is filled when it is first needed.
    own_by_key: FxHashMap<LinkKey, OutlineIndex>,
    /// The outlines of other documents, by the address of the answer, which many keys share.
    decoded: FxHashMap<*const u8, OutlineIndex>,
}

impl<'a> KnownManifests<'a> {
    pub(super) fn new(linked: &'a dyn Linked) -> Self {
        Self {
            linked,
            outlines: Vec::new(),
            own: Vec::new(),
            own_by_key: FxHashMap::default(),
            decoded: FxHashMap::default(),
        }
    }

    /// Adds one of the document's own Manifests. They must all be added before any is looked for.
    pub(super) fn add_own(&mut self, resource: ResourceIndex, outline: ManifestOutline<'a>) {
        self.outlines.push(outline);
        self.own.push(resource);
    }

    /// The outlines of the document's own Manifests.
    pub(super) fn own(&self) -> impl Iterator<Item = OutlineIndex> + use<> {
        (0..self.own.len()).map(OutlineIndex)
    }

    /// The resource of one of the document's own Manifests.
    pub(super) fn resource_of_own(&self, index: OutlineIndex) -> ResourceIndex {
        self.own[index.0]
    }

    pub(super) fn outline(&self, index: OutlineIndex) -> &ManifestOutline<'a> {
        &self.outlines[index.0]
    }

    /// Looks for a target among the document's own Manifests.
    pub(super) fn find_own(&mut self, target: TargetKeys) -> Option<TargetMatch> {
        if self.own_by_key.is_empty() {
            // Backwards, so that the first Manifest with a key overwrites the others.
            for (position, outline) in self.outlines[..self.own.len()].iter().enumerate().rev() {
                let keys = outline.keys(Topic::Manifest);
                self.own_by_key.extend(keys.into_iter().map(|key| (key, OutlineIndex(position))));
            }
        }
        let candidates: Vec<_> = target.keys().filter_map(|key| self.own_by_key.get(&key).copied()).collect();
        self.choose(target, &candidates)
    }

    /// Looks for a target among the Manifests that other documents have offered.
    pub(super) fn find_other(&mut self, target: TargetKeys) -> Option<TargetMatch> {
        let candidates: Vec<_> = target.wants().into_iter().filter_map(|key| self.offered(key)).collect();
        self.choose(target, &candidates)
    }

    /// The outline that another document offers under a key. Each is decoded only once.
    fn offered(&mut self, key: LinkKey) -> Option<OutlineIndex> {
        let address = self.linked.answer(key)?.as_ptr();
        if let Some(&known) = self.decoded.get(&address) {
            return Some(known);
        }
        let index = OutlineIndex(self.outlines.len());
        self.outlines.push(decoded(self.linked, key)?);
        self.decoded.insert(address, index);
        Some(index)
    }

    /// The first candidate that has the target's Canvas or image; or else the first that the target names.
    fn choose(&self, target: TargetKeys, candidates: &[OutlineIndex]) -> Option<TargetMatch> {
        for &outline in candidates {
            if let Some(position) = target.position_in(self.outline(outline)) {
                return Some(TargetMatch { outline, canvas: Some(position) });
            }
        }
        let is_named = |index: &OutlineIndex| target.keys().any(|key| self.outline(*index).names.contains(&key));
        let outline = candidates.iter().copied().find(is_named)?;
        Some(TargetMatch { outline, canvas: None })
    }
}
