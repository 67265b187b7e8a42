//! The places that show every geometry type and every property in a set.
//!
//! GDAL and QGIS take a layer's geometry type and fields from its first ten Features or so. If those were all points,
//! or none had a `canvas`, the layer would lack what the others have.

use std::cmp::Reverse;
use std::sync::Arc;

use placegraph_iiif::place::PlaceId;
use rustc_hash::FxHashMap;

use super::Candidate;

/// How good an example a place is. The greatest has the most properties, and then the lowest id.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Richness {
    property_count: usize,
    id: Reverse<PlaceId>,
}

/// For each geometry type and each property, the id of a place that has it. Of several such places, the one with the
/// most properties is taken, so that a few places show everything. An id may come more than once.
pub(super) fn of(candidates: &[Arc<Candidate>]) -> Vec<PlaceId> {
    let mut best_by_type = FxHashMap::default();
    let mut best_by_property = FxHashMap::default();
    for place in candidates.iter().map(|candidate| &candidate.place) {
        let properties: Vec<_> = place.has_optional_properties().enumerate().filter(|(_, has)| *has).collect();
        let richness = Richness { property_count: properties.len(), id: Reverse(place.id) };
        let best = best_by_type.entry(place.shape.type_name()).or_insert(richness);
        *best = richness.max(*best);
        for (property, _) in properties {
            let best = best_by_property.entry(property).or_insert(richness);
            *best = richness.max(*best);
        }
    }
    best_by_type
        .into_values()
        .chain(best_by_property.into_values())
        .map(|Richness { id: Reverse(id), .. }| id)
        .collect()
}
