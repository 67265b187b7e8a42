//! The places that show every geometry type and every property in a set.
//!
//! GDAL and QGIS take a layer's geometry type and fields from its first ten Features or so. If those were all points,
//! or none had a `canvas`, the layer would lack what the others have.

use std::cmp::Reverse;
use std::sync::Arc;

use placegraph_iiif::place::PlaceId;
use rustc_hash::FxHashMap;

use super::Candidate;

/// For each type and property, the place that has it and the most properties besides, so that they are few.
pub(super) fn of(candidates: &[Arc<Candidate>]) -> Vec<PlaceId> {
    let (mut by_type, mut by_property) = (FxHashMap::default(), FxHashMap::default());
    for place in candidates.iter().map(|candidate| &candidate.place) {
        let has: Vec<_> = place.has_optional_properties().enumerate().filter(|(_, has)| *has).collect();
        let rank = (has.len(), Reverse(place.id));
        let raise = |best: &mut (usize, Reverse<PlaceId>)| *best = rank.max(*best);
        raise(by_type.entry(place.shape.type_name()).or_insert(rank));
        has.into_iter().for_each(|(property, _)| raise(by_property.entry(property).or_insert(rank)));
    }
    by_type.into_values().chain(by_property.into_values()).map(|(_, Reverse(id))| id).collect()
}
