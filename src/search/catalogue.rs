//! All places, each once, with an R-tree over their bounds.

use std::sync::{Arc, OnceLock};

use geo::{Intersects, Rect};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::FxHashMap;

use super::Place;
use super::extent::{self, envelope};
use crate::digest::Digest;
use crate::iiif::Feature;

/// The tree is packed anew once the changes since it was packed exceed this number, and a sixteenth of its size.
const MIN_CHANGES: usize = 64;

#[derive(Default)]
pub(crate) struct Catalogue {
    /// The names of each document's places.
    documents: FxHashMap<Arc<str>, Vec<Digest>>,
    /// What each document says of a place, the best first. No list is empty.
    statements: FxHashMap<Digest, Vec<Statement>>,
    /// Packed by the first search that needs it, and never changed, so that filling and replacing cost no tree work.
    /// It may hold names that have since gone.
    tree: OnceLock<RTree<GeomWithData<Rectangle<[f64; 2]>, Digest>>>,
    /// The places that came after the tree was packed.
    recent: FxHashMap<Digest, Rect>,
    changes: usize,
}

struct Statement {
    graph: Arc<str>,
    place: Arc<Place>,
}

impl Statement {
    /// The graph's name settles a tie, so that the order of loading does not show.
    fn rank(&self) -> (bool, &str) {
        (self.place.is_second_hand, &self.graph)
    }
}

impl Catalogue {
    /// Sets the places of the document whose graph has this name. With none, the document is forgotten.
    pub fn replace(&mut self, graph: &str, mut features: Vec<Feature>) {
        for name in self.documents.remove(graph).unwrap_or_default() {
            self.withdraw(name, graph);
        }
        if features.is_empty() {
            return;
        }
        features.sort_by_key(|feature| (feature.name, feature.is_second_hand));
        features.dedup_by_key(|feature| feature.name);
        let graph: Arc<str> = graph.into();
        self.documents.insert(graph.clone(), features.iter().map(|feature| feature.name).collect());
        for feature in features {
            self.add(Statement { graph: graph.clone(), place: Arc::new(feature.into()) });
        }
    }

    fn add(&mut self, statement: Statement) {
        let (name, bounds) = (statement.place.name, statement.place.bounds);
        let statements = self.statements.entry(name).or_insert_with(|| Vec::with_capacity(1));
        statements.insert(statements.partition_point(|other| other.rank() < statement.rank()), statement);
        // A name is a digest of the geometry, so all statements of a place have the same bounds.
        if statements.len() == 1 && self.tree.get().is_some() {
            self.recent.insert(name, bounds);
            self.note_change();
        }
    }

    fn withdraw(&mut self, name: Digest, graph: &str) {
        let Some(statements) = self.statements.get_mut(&name) else { return };
        statements.retain(|statement| &*statement.graph != graph);
        if statements.is_empty() {
            self.statements.remove(&name);
            self.recent.remove(&name);
            self.note_change();
        }
    }

    fn note_change(&mut self) {
        let Some(tree) = self.tree.get() else { return };
        self.changes += 1;
        if self.changes > MIN_CHANGES.max(tree.size() / 16) {
            self.tree.take();
            self.recent.clear();
            self.changes = 0;
        }
    }

    pub fn get(&self, name: Digest) -> Option<&Arc<Place>> {
        Some(&self.statements.get(&name)?.first()?.place)
    }

    fn places(&self) -> impl Iterator<Item = &Arc<Place>> {
        self.statements.values().filter_map(|statements| Some(&statements.first()?.place))
    }

    pub fn bounds(&self) -> Option<Rect> {
        self.places().map(|place| place.bounds).reduce(extent::union)
    }

    /// The places whose bounds meet one of `areas`, or all if that is None, in no order.
    pub fn candidates(&self, areas: Option<&[Rect]>) -> Vec<Arc<Place>> {
        let is_world = |area: &Rect| area.width() >= 360.0 && area.height() >= 180.0;
        let Some(areas) = areas.filter(|areas| !areas.iter().any(is_world)) else {
            return self.places().cloned().collect();
        };
        let tree = self.tree.get_or_init(|| {
            let leaf = |place: &Arc<Place>| GeomWithData::new(envelope(place.bounds).into(), place.name);
            RTree::bulk_load(self.places().map(leaf).collect())
        });
        let mut found = Vec::new();
        for (at, area) in areas.iter().enumerate() {
            let packed = tree.locate_in_envelope_intersecting(&envelope(*area)).map(|leaf| leaf.data);
            let packed = packed.filter(|name| !self.recent.contains_key(name));
            let recent = self.recent.iter().filter(|(_, bounds)| bounds.intersects(area)).map(|(name, _)| *name);
            let is_new = |place: &&Arc<Place>| !areas[..at].iter().any(|earlier| earlier.intersects(&place.bounds));
            found.extend(packed.chain(recent).filter_map(|name| self.get(name)).filter(is_new).cloned());
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn bounds(place: u8) -> Rect {
        let (x, y) = (f64::from(place % 16), f64::from(place / 16));
        Rect::new((x, y), (x + f64::from(place % 3), y))
    }

    fn feature(graph: u8, (place, is_second_hand): (u8, bool)) -> Feature {
        let json = vec![place, is_second_hand.into(), graph];
        Feature { name: [place; 16].into(), bounds: bounds(place), is_second_hand, json }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 24, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn after_any_replacements_a_search_gives_the_best_statement_of_each_place_once(
            steps in vec((0..9_u8, vec((0..64_u8, any::<bool>()), 0..12), 0..16_u8, 0..16_u8), 1..60),
        ) {
            let (mut catalogue, mut documents) = (Catalogue::default(), BTreeMap::new());
            for (graph, places, first, second) in steps {
                let features: Vec<_> = places.into_iter().map(|place| feature(graph, place)).collect();
                catalogue.replace(&graph.to_string(), features.clone());
                documents.insert(graph, features);

                let areas = [first, second].map(|x| Rect::new((f64::from(x), 1.0), (f64::from(x) + 4.0, 3.0)));
                let in_areas = |feature: &&Feature| areas.iter().any(|area| area.intersects(&feature.bounds));
                let mut expected: Vec<_> = documents.values().flatten().filter(in_areas).map(|f| &f.json[..]).collect();
                expected.sort();
                expected.dedup_by_key(|json| json[0]);
                let candidates = catalogue.candidates(Some(&areas));
                let mut found: Vec<_> = candidates.iter().map(|place| place.json()).collect();
                found.sort();
                prop_assert_eq!(found, expected);
            }
        }
    }
}
