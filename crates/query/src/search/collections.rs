//! What each IIIF Collection holds, at any depth, by the graph's `dcterms:isPartOf`.

use std::sync::Arc;

use oxigraph::model::vocab::rdf;
use placegraph_jsonld::vocab;
use placegraph_sort::SharedSort;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Candidate;
use crate::graph::{Lookup, Node};

/// The IIIF Collections of the graphs. It remembers what it has read, so that each Collection is read only once.
pub struct Collections<'l, 'g> {
    lookup: &'l Lookup<'g>,
    /// Every resource that has the type Collection.
    collections: FxHashSet<Node>,
    /// From the URL that a member is listed by to the id that it has.
    aliases: FxHashMap<Node, Node>,
    /// The direct members of each Collection that has been read so far.
    members: FxHashMap<Node, Vec<DirectMember>>,
}

struct DirectMember {
    node: Node,
    iri: Arc<str>,
}

/// The IRIs of a Collection, and of the Collections and Manifests in it at any depth.
pub struct Members(FxHashSet<Arc<str>>);

/// How many places a Collection holds at any depth.
pub struct Holding {
    /// The IRI of the Collection.
    pub collection: String,
    /// At least one.
    pub place_count: usize,
}

impl Members {
    /// The IRIs, in no order.
    pub fn iris(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|iri| &**iri)
    }

    /// Whether a place belongs to one of these resources.
    pub(super) fn hold(&self, candidate: &Candidate) -> bool {
        candidate.owner().is_some_and(|owner| self.0.contains(owner))
    }
}

impl<'l, 'g> Collections<'l, 'g> {
    /// Finds the Collections, but does not yet read their members.
    pub fn new(lookup: &'l Lookup<'g>) -> Self {
        let typed = lookup.subjects(rdf::TYPE.as_str(), Some(&lookup.node(vocab::COLLECTION_CLASS.as_str())));
        let aliases = lookup.pairs(vocab::SAME_AS.as_str()).into_iter().collect();
        Self { lookup, collections: typed.collect(), aliases, members: FxHashMap::default() }
    }

    /// The Collection with this IRI, and all that it holds at any depth.
    pub fn members_of(&mut self, collection: &str) -> Members {
        let Self { lookup, collections, aliases, members } = self;
        let mut found = FxHashSet::from_iter([Arc::from(collection)]);
        let mut pending = vec![lookup.node(collection)];
        while let Some(whole) = pending.pop() {
            let parts = members.entry(whole).or_insert_with_key(|whole| direct_members(lookup, aliases, whole));
            for part in parts.iter() {
                // Each is followed only when it is first found, since Collections may hold one another in a ring.
                if found.insert(part.iri.clone()) && collections.contains(&part.node) {
                    pending.push(part.node.clone());
                }
            }
        }
        Members(found)
    }

    /// Each Collection that holds any of `places`: the fullest first, and then by IRI.
    pub fn holdings(&mut self, places: &[Arc<Candidate>]) -> Vec<Holding> {
        let mut counts_by_owner = FxHashMap::<&str, usize>::default();
        for owner in places.iter().filter_map(|place| place.owner()) {
            *counts_by_owner.entry(owner).or_default() += 1;
        }
        let unaliased = self.collections.iter().filter(|collection| !self.aliases.contains_key(*collection));
        let iris: Vec<_> = unaliased.filter_map(|collection| self.lookup.iri(collection)).collect();
        let mut holdings = Vec::new();
        for collection in iris {
            let place_count: usize =
                self.members_of(&collection).iris().filter_map(|iri| counts_by_owner.get(iri)).sum();
            if place_count > 0 {
                holdings.push(Holding { collection, place_count });
            }
        }
        holdings.shared_sort_by(|a, b| b.place_count.cmp(&a.place_count).then_with(|| a.collection.cmp(&b.collection)));
        holdings
    }
}

/// What a Collection lists. A member that is listed by another URL than its id is given under both.
fn direct_members(lookup: &Lookup<'_>, aliases: &FxHashMap<Node, Node>, collection: &Node) -> Vec<DirectMember> {
    let mut members = Vec::new();
    for listed in lookup.subjects(vocab::IS_PART_OF.as_str(), Some(collection)) {
        for node in [aliases.get(&listed).cloned(), Some(listed)].into_iter().flatten() {
            if let Some(iri) = lookup.iri(&node) {
                members.push(DirectMember { node, iri: Arc::from(iri) });
            }
        }
    }
    members
}
