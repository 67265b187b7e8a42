//! Looking up the place names in `metadata`: the places that they give, and the navPlaces that they contradict.

use bumpalo::Bump;
use geo::{Coord, MapCoords};
use placegraph_geometry::{Prepared, distance};
use placegraph_jsonld::json::Span;
use placegraph_text::quoting::Quoted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::field::{METADATA_TOO_LONG, ResourceFields};
use super::labels::Meaning;
use super::place_values::{self, PlaceValue, questions};
use super::{UnresolvedName, UnusedMetadata};
use crate::checker::Checker;
use crate::finding::rule;
use crate::gazetteer::{GazetteerEntry, Gazetteers, ResolvedPlace};
use crate::model::{Label, LocatedFeature, Placement, ResourceIndex, Resources};
use crate::place::PlaceSource;

rule! {
    /// A navPlace is far from the place that `metadata` names, and fits it when longitude and latitude change places.
    ///
    /// The resource is shown in the wrong part of the world, and is not found where it belongs.
    ///
    /// Nothing is changed, since the name may be the one that is wrong. This is checked only with `--gazetteer`.
    NAVPLACE_SWAPPED = "navplace-swapped", Warning
}

/// A navPlace fits a named place if it is nearer than this.
const NEAR_METRES: f64 = 50_000.0;
/// A navPlace contradicts a named place if it is farther than this.
const FAR_METRES: f64 = 100_000.0;
/// At most so many navPlaces of a resource are compared with as many named places, which bounds the time it takes.
const MAX_COMPARED_PLACES: usize = 50;
/// At most so many names of one document are looked up.
const MAX_VALUES: usize = 50_000;

/// The looking up of one document's place names.
pub(super) struct NameLookup<'a, 'n> {
    pub check: &'n mut Checker<'a>,
    pub resources: &'n Resources<'a>,
    pub placements: &'n mut Vec<Placement<'a>>,
    pub unused: &'n mut UnusedMetadata<'a>,
    pub gazetteers: &'n Gazetteers,
}

/// What the evidence of a place ends in, if its name was not found, and only the area around it was.
pub const ONLY_SURROUNDING_AREA: &str = " (not found; this is the area around it)";

/// An entry of a gazetteer that is to be a resource's place.
pub(super) struct NamedPlacement<'g> {
    pub entry: GazetteerEntry<'g>,
    evidence: String,
}

impl<'g> NamedPlacement<'g> {
    /// `label` and `text` are those of the field that names the place.
    pub(super) fn new(place: ResolvedPlace<'g>, label: &str, text: &str) -> Self {
        let remark = if place.is_surrounding_area { ONLY_SURROUNDING_AREA } else { "" };
        Self { entry: place.entry, evidence: format!("{label}: {text}{remark}") }
    }

    /// None if the entry has no geometry.
    pub(super) fn on<'a>(self, resource: ResourceIndex, bump: &'a Bump) -> Option<Placement<'a>> {
        let labels = bump.alloc([Label { language: None, text: bump.alloc_str(self.entry.name()) }]);
        let feature = LocatedFeature { labels, ..LocatedFeature::of(self.entry.geometry()?.into(), bump) };
        Some(Placement {
            evidence: Some(bump.alloc_str(&self.evidence)),
            gazetteer_entry: Some(bump.alloc_str(&self.entry.iri())),
            ..Placement::new(PlaceSource::Gazetteer, resource, feature)
        })
    }
}

/// A place that `metadata` names, ready to be measured against.
struct NamedPlace<'g> {
    /// Where the name stands.
    span: Span,
    entry: GazetteerEntry<'g>,
    area: Prepared,
}

impl<'a> NameLookup<'a, '_> {
    /// Gives places to the resources whose ids are not among `placed`, and checks the navPlaces of those that are.
    pub(super) fn run(mut self, described: &[ResourceFields<'a>], placed: &FxHashSet<&str>) {
        let navplaces = self.navplaces_by_resource();
        let mut room = MAX_VALUES;
        for fields in described {
            let index = fields.resource;
            let resource = &self.resources[index];
            let is_placed = placed.contains(resource.id.written);
            if is_placed && (self.gazetteers.is_empty() || !navplaces.contains_key(&index)) {
                continue;
            }
            let values = place_values::subjects(resource, &fields.understood, self.gazetteers);
            if values.len() > room {
                let problem =
                    format!("Only {MAX_VALUES} names of a document are looked up, so the rest are passed over.");
                self.check.report(&METADATA_TOO_LONG, values[0].field.span, problem);
                return;
            }
            room -= values.len();
            if self.gazetteers.is_empty() {
                self.record_without_gazetteer(index, &values);
            } else if is_placed {
                self.check_swapped(&navplaces[&index], &values);
            } else {
                self.place(index, &values);
            }
        }
    }

    /// The positions in `placements` of each resource's navPlaces.
    fn navplaces_by_resource(&self) -> FxHashMap<ResourceIndex, Vec<usize>> {
        let mut navplaces = FxHashMap::<_, Vec<_>>::default();
        for (position, placement) in self.placements.iter().enumerate() {
            if placement.source == PlaceSource::NavPlace && placement.role().is_none() {
                navplaces.entry(placement.resource).or_default().push(position);
            }
        }
        navplaces
    }

    /// Records the names that a gazetteer would have been asked for. Coverage and subjects are often no places at all.
    fn record_without_gazetteer(&mut self, resource: ResourceIndex, values: &[PlaceValue<'a, '_>]) {
        for value in values.iter().filter(|value| value.field.meaning < Meaning::Coverage) {
            self.unused.unresolved_names.push(unresolved(resource, value, value.text(), &[], self.check.bump));
        }
    }

    /// Gives a resource the places that its names settle on, and records the names that settle on none.
    fn place(&mut self, resource: ResourceIndex, values: &[PlaceValue<'a, '_>]) {
        let bump = self.check.bump;
        let resolved = self.gazetteers.resolve(&questions(values));
        for name in &resolved.unresolved {
            let value = &values[name.value];
            // Coverage is as often a period or a scale, so it counts only if some place has that name.
            if value.field.meaning != Meaning::Coverage || !name.choices.is_empty() {
                self.unused.unresolved_names.push(unresolved(resource, value, &name.name, &name.choices, bump));
            }
        }
        for place in resolved.places {
            let value = &values[place.value];
            self.placements.extend(NamedPlacement::new(place, value.field.label, value.text()).on(resource, bump));
        }
    }

    /// Reports the first of a resource's `navplaces` that is far from all the places that `values` name, and fits one
    /// of them with its longitude and latitude swapped.
    fn check_swapped(&mut self, navplaces: &[usize], values: &[PlaceValue<'a, '_>]) {
        let resolved = self.gazetteers.resolve(&questions(values));
        let mut named = Vec::new();
        for ResolvedPlace { value, entry, .. } in resolved.places.into_iter().take(MAX_COMPARED_PLACES) {
            if let Some(geometry) = entry.geometry() {
                named.push(NamedPlace { span: values[value].field.span, entry, area: Prepared::new(geometry) });
            }
        }
        if named.is_empty() {
            return;
        }
        for &position in navplaces.iter().take(MAX_COMPARED_PLACES) {
            let geometry = &self.placements[position].feature.shape.geometry;
            let as_written = Prepared::new(geometry.clone());
            let distances = named.iter().filter_map(|place| distance::geodesic(&as_written, &place.area));
            let Some(nearest) = distances.reduce(f64::min).filter(|metres| *metres > FAR_METRES) else { continue };
            let swapped = Prepared::new(geometry.map_coords(|Coord { x, y }| Coord { x: y, y: x }));
            let is_near = |area| distance::geodesic(&swapped, area).is_some_and(|metres| metres < NEAR_METRES);
            if let Some(place) = named.iter().find(|place| is_near(&place.area)) {
                let problem = format!(
                    "The navPlace is {:.0} km from {}, which is named here, and fits it when longitude and latitude \
                     are swapped.",
                    nearest / 1000.0,
                    Quoted(&place.entry.to_string())
                );
                self.check.report(&NAVPLACE_SWAPPED, place.span, problem).advise("GeoJSON has the longitude first.");
                return;
            }
        }
    }
}

fn unresolved<'a>(
    resource: ResourceIndex,
    value: &PlaceValue<'a, '_>,
    text: &str,
    choices: &[GazetteerEntry<'_>],
    bump: &'a Bump,
) -> UnresolvedName<'a> {
    UnresolvedName {
        resource,
        label: value.field.label,
        text: bump.alloc_str(text),
        choices: choices.iter().map(GazetteerEntry::to_string).collect(),
    }
}
