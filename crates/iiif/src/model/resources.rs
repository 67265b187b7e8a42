//! The list of a document's resources.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::Resource;

/// The position of a resource in [`Resources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ResourceIndex(usize);

impl ResourceIndex {
    /// For indexing a list that has an item for each resource.
    pub(crate) fn position(self) -> usize {
        self.0
    }
}

/// The resources of one document, in the order in which they were met. One that the document mentions twice may be
/// here twice.
#[derive(Default)]
pub(crate) struct Resources<'a> {
    list: Vec<Resource<'a>>,
    /// The fullest description for each id as written. It is brought up to date only when a resource is looked for.
    by_id: FxHashMap<&'a str, ResourceIndex>,
    /// How many resources, from the start of `list`, have been entered in `by_id`.
    indexed: usize,
}

impl<'a> Resources<'a> {
    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    pub(crate) fn iter(&self) -> std::slice::Iter<'_, Resource<'a>> {
        self.list.iter()
    }

    /// The index of each resource that is here now. The list may be changed while these are gone through.
    pub(crate) fn indexes(&self) -> impl Iterator<Item = ResourceIndex> + use<> {
        (0..self.list.len()).map(ResourceIndex)
    }

    /// The index that the next resource will get. A Manifest needs it beforehand, since it is its own `manifest`.
    pub(crate) fn next_index(&self) -> ResourceIndex {
        ResourceIndex(self.list.len())
    }

    pub(crate) fn add(&mut self, resource: Resource<'a>) -> ResourceIndex {
        let index = self.next_index();
        self.list.push(resource);
        index
    }

    /// The fullest description so far of the resource whose id is written as `id`.
    pub(crate) fn find(&mut self, id: &str) -> Option<ResourceIndex> {
        for (position, resource) in self.list.iter().enumerate().skip(self.indexed) {
            let known = self.by_id.entry(resource.id.written).or_insert(ResourceIndex(position));
            if fullness(resource) > fullness(&self.list[known.0]) {
                *known = ResourceIndex(position);
            }
        }
        self.indexed = self.list.len();
        self.by_id.get(id).copied()
    }

    /// The Manifest that a resource is, or is part of.
    pub(crate) fn manifest_of(&self, resource: &Resource<'a>) -> Option<&Resource<'a>> {
        Some(&self[resource.manifest?])
    }
}

/// Ranks descriptions of one resource: above all by being more than a reference, then by having a size, and last by
/// being in a Manifest.
fn fullness(resource: &Resource<'_>) -> (bool, bool, bool) {
    (!resource.is_reference, resource.size.is_some(), resource.manifest.is_some())
}

impl<'a> Index<ResourceIndex> for Resources<'a> {
    type Output = Resource<'a>;

    fn index(&self, index: ResourceIndex) -> &Self::Output {
        &self.list[index.0]
    }
}

impl IndexMut<ResourceIndex> for Resources<'_> {
    fn index_mut(&mut self, index: ResourceIndex) -> &mut Self::Output {
        &mut self.list[index.0]
    }
}
