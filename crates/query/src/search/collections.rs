//! What each IIIF Collection holds, at any depth, by the graph's `dcterms:isPartOf`.

use std::sync::Arc;

use oxigraph::model::vocab::rdf;
use placegraph_jsonld::vocab;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Candidate;
use crate::graph::{Lookup, Node};

pub struct Collections<'l, 'g> {
    lookup: &'l Lookup<'g>,
    all: FxHashSet<Node>,
    /// From the URL that a member is listed by to the id that it has.
    aliases: FxHashMap<Node, Node>,
    /// Those that have been read so far, each with its IRI.
    members: FxHashMap<Node, Vec<(Node, Arc<str>)>>,
}

/// The IRIs of a Collection, and of the Collections and Manifests in it.
pub struct Members(FxHashSet<Arc<str>>);

/// The Manifest or Collection that a place belongs to.
fn owner(candidate: &Candidate) -> Option<&str> {
    candidate.place.manifest.iri.as_deref().or(candidate.place.resource.iri.as_deref())
}

impl Members {
    pub fn iris(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|iri| &**iri)
    }

    pub(super) fn hold(&self, candidate: &Candidate) -> bool {
        owner(candidate).is_some_and(|owner| self.0.contains(owner))
    }
}

impl<'l, 'g> Collections<'l, 'g> {
    pub fn new(lookup: &'l Lookup<'g>) -> Self {
        let typed = lookup.subjects(rdf::TYPE.as_str(), Some(&lookup.node(vocab::COLLECTION_CLASS.as_str())));
        let aliases = lookup.pairs(vocab::SAME_AS.as_str()).into_iter().collect();
        Self { lookup, all: typed.collect(), aliases, members: FxHashMap::default() }
    }

    pub fn members_of(&mut self, collection: &str) -> Members {
        let Self { lookup, all, aliases, members } = self;
        let (mut found, mut pending) = (FxHashSet::from_iter([Arc::from(collection)]), vec![lookup.node(collection)]);
        while let Some(whole) = pending.pop() {
            let parts = members.entry(whole).or_insert_with_key(|whole| {
                let listed = lookup.subjects(vocab::IS_PART_OF.as_str(), Some(whole));
                let parts = listed.flat_map(|part| [aliases.get(&part).cloned(), Some(part)]).flatten();
                parts.filter_map(|part| lookup.iri(&part).map(|iri| (part, Arc::from(iri)))).collect()
            });
            // Collections may hold one another in a ring.
            for (part, iri) in parts.iter() {
                if found.insert(iri.clone()) && all.contains(part) {
                    pending.push(part.clone());
                }
            }
        }
        Members(found)
    }

    /// The IRI of each that holds any of `places`, and how many; the fullest first.
    pub fn holding(&mut self, places: &[Arc<Candidate>]) -> Vec<(String, usize)> {
        let mut counts = FxHashMap::<&str, usize>::default();
        places.iter().filter_map(|place| owner(place)).for_each(|owner| *counts.entry(owner).or_default() += 1);
        let unaliased = self.all.iter().filter(|collection| !self.aliases.contains_key(*collection));
        let iris: Vec<_> = unaliased.filter_map(|collection| self.lookup.iri(collection)).collect();
        let counted = iris.into_iter().map(|iri| {
            let count: usize = self.members_of(&iri).iris().filter_map(|member| counts.get(member)).sum();
            (iri, count)
        });
        let mut holding: Vec<_> = counted.filter(|(_, count)| *count > 0).collect();
        holding.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        holding
    }
}
