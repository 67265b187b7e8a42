//! Changing the places of one document by a sheet of corrections.

use std::sync::atomic::Ordering;

use bumpalo::Bump;
use placegraph_geometry::WKT_LITERAL;
use placegraph_geometry::literal::GeometryLiteral;
use placegraph_jsonld::iri;
use placegraph_sort::SharedSort;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CorrectionRow, Corrections, InferredPlace, RowPlace, Verdict, comparable_id, shape_fingerprint};
use crate::model::{Class, Label, LocatedFeature, Placement, Resource, ResourceIndex, Resources};
use crate::place::{PlaceRole, PlaceSource};

/// The correcting of one document.
pub(crate) struct Correcting<'a, 'c> {
    pub corrections: &'c Corrections,
    /// The name of the document's file, by which a sheet knows a Manifest that has no id.
    pub file_name: &'c str,
    /// What the document's relative ids are resolved against.
    pub base: Option<&'c str>,
    /// Whether this reading looks names up. If not, an undecided row stands in for the gazetteer that proposed it.
    pub has_gazetteer: bool,
    /// Whether `--origins` was given. If not, only a decision gives a row of an origin its place.
    pub wants_origins: bool,
    pub bump: &'a Bump,
}

/// The positions in the sheet of the rows about each resource, by the resource's id as it is written.
type RowsById<'a> = FxHashMap<&'a str, Vec<usize>>;

impl<'a> Correcting<'a, '_> {
    /// Removes the inferred places that are rejected or replaced, and adds the sheet's. Returns the ids, as written, of
    /// the resources on which the sheet's owner has decided.
    pub(crate) fn run(&self, resources: &mut Resources<'a>, placements: &mut Vec<Placement<'a>>) -> FxHashSet<&'a str> {
        let rows_by_id = self.rows_by_id(resources);
        if rows_by_id.is_empty() {
            return FxHashSet::default();
        }
        let rows_about = |resource: &Resource<'_>| -> Vec<&CorrectionRow> {
            let positions = rows_by_id.get(resource.id.written).map_or(&[][..], Vec::as_slice);
            positions.iter().map(|&position| &self.corrections.sheet.rows[position]).collect()
        };
        placements.retain(|placement| {
            !placement.source.is_inferred() || survives(placement, &rows_about(&resources[placement.resource]))
        });

        // A row that has been written into navPlace by now would give its place a second time.
        let mut shapes: FxHashSet<(&str, Option<PlaceRole>, String)> = FxHashSet::default();
        for placement in placements.iter() {
            let id = resources[placement.resource].id.written;
            if rows_by_id.contains_key(id) {
                shapes.insert((id, placement.role(), shape_fingerprint(&placement.feature.shape.geometry)));
            }
        }
        let mut decided = FxHashSet::default();
        let mut done = FxHashSet::default();
        for index in resources.indexes() {
            let id = resources[index].id.written;
            // A Range mentions its Canvases again.
            if !rows_by_id.contains_key(id) || !is_described_here(&resources[index]) || !done.insert(id) {
                continue;
            }
            for &position in rows_by_id.get(id).into_iter().flatten() {
                self.corrections.is_used[position].store(true, Ordering::Relaxed);
                let row = &self.corrections.sheet.rows[position];
                if row.verdict != Verdict::Undecided {
                    decided.insert(id);
                }
                let Some(source) = self.source_of(row) else { continue };
                let fullest = resources.find(id).unwrap_or(index);
                for placement in row.places.iter().filter_map(|place| self.placement(place, source, fullest)) {
                    let placement = Placement { given_role: row.role, ..placement };
                    if !shapes.contains(&(id, placement.role(), shape_fingerprint(&placement.feature.shape.geometry))) {
                        placements.push(placement);
                    }
                }
            }
        }
        decided
    }

    /// The source that a row's places get. None if the row is to add none.
    fn source_of(&self, row: &CorrectionRow) -> Option<PlaceSource> {
        match (row.verdict, &row.proposal) {
            (Verdict::Corrected, _) => Some(PlaceSource::Correction),
            (Verdict::Undecided, InferredPlace::Entry(_))
                if !self.has_gazetteer && (self.wants_origins || row.role.is_none()) =>
            {
                Some(PlaceSource::Gazetteer)
            }
            _ => None,
        }
    }

    fn placement(&self, place: &RowPlace, source: PlaceSource, resource: ResourceIndex) -> Option<Placement<'a>> {
        let bump = self.bump;
        let keep = |text: &Option<String>| text.as_deref().map(|text| &*bump.alloc_str(text));
        let geometry = GeometryLiteral::parse(&place.wkt, WKT_LITERAL.as_str()).ok()?.geometry();
        let labels = bump.alloc_slice_fill_iter(keep(&place.label).map(|text| Label { language: None, text }));
        let feature = LocatedFeature { labels, ..LocatedFeature::of(geometry.into(), bump) };
        Some(Placement {
            evidence: keep(&place.evidence),
            gazetteer_entry: keep(&place.gazetteer_entry),
            ..Placement::new(source, resource, feature)
        })
    }

    fn rows_by_id(&self, resources: &Resources<'a>) -> RowsById<'a> {
        let mut rows_by_id = RowsById::default();
        for index in resources.indexes().filter(|&index| resources[index].class.is_structural()) {
            let mut parts = None;
            for &position in self.rows_naming(&resources[index]) {
                let id = match &self.corrections.sheet.rows[position].part {
                    None => Some(resources[index].id.written),
                    Some(part) => {
                        let parts = parts.get_or_insert_with(|| self.parts_by_name(resources, index));
                        parts.get(&comparable_id(part)).copied().flatten()
                    }
                };
                if let Some(id) = id {
                    rows_by_id.entry(id).or_default().push(position);
                }
            }
        }
        // A document may mention one resource several times.
        for positions in rows_by_id.values_mut() {
            positions.shared_sort();
            positions.dedup();
        }
        rows_by_id
    }

    /// The positions of the rows whose `name` is a resource's.
    fn rows_naming(&self, resource: &Resource<'_>) -> &[usize] {
        let by_name = &self.corrections.rows_by_name;
        let found = if resource.class == Class::Manifest && resource.id.written.starts_with("_:") {
            // The sheet has the path as it was typed, which may be the end of this one.
            let starts = self.file_name.match_indices(['/', '\\']).map(|(slash, _)| slash + 1);
            [0].into_iter().chain(starts).find_map(|start| by_name.get(&comparable_id(&self.file_name[start..])))
        } else {
            self.names_of_id(resource.id.written).find_map(|name| by_name.get(&name))
        };
        found.map_or(&[], Vec::as_slice)
    }

    /// An id as it is written and, if it is relative, as it is resolved.
    fn names_of_id(&self, id: &str) -> impl Iterator<Item = String> + use<> {
        let resolved = if iri::has_scheme(id) { None } else { iri::mend(id, self.base) };
        [comparable_id(id)].into_iter().chain(resolved.as_deref().map(comparable_id))
    }

    /// The ids of a Manifest's Canvases and Ranges, by their ids and labels. A label that several share leads to none.
    fn parts_by_name(&self, resources: &Resources<'a>, manifest: ResourceIndex) -> FxHashMap<String, Option<&'a str>> {
        let mut parts = FxHashMap::default();
        let within = resources.iter().filter(|part| part.manifest == Some(manifest));
        for part in within.filter(|part| matches!(part.class, Class::Canvas | Class::Range)) {
            let id = Some(part.id.written);
            let labels = part.labels.iter().map(|label| comparable_id(label.text));
            for name in self.names_of_id(part.id.written).chain(labels) {
                let known = parts.entry(name).or_insert(id);
                if *known != id {
                    *known = None;
                }
            }
        }
        parts
    }
}

/// A Manifest that a Collection only lists gets its places from its own document. A Canvas may well be empty.
fn is_described_here(resource: &Resource<'_>) -> bool {
    !resource.is_reference || resource.class == Class::Canvas
}

/// Whether an inferred place stays, given the rows about its resource.
///
/// A correction replaces all of them, except those that have rows of their own which their owner has left alone.
fn survives(placement: &Placement<'_>, rows: &[&CorrectionRow]) -> bool {
    let rows = || rows.iter().filter(|row| row.role == placement.role());
    let has_row = |verdict| rows().any(|row| row.verdict == verdict && row.proposal.is(placement));
    let is_corrected = rows().any(|row| row.verdict == Verdict::Corrected);
    !has_row(Verdict::Rejected) && (!is_corrected || has_row(Verdict::Undecided))
}

impl InferredPlace {
    fn is(&self, placement: &Placement<'_>) -> bool {
        match self {
            Self::Entry(iri) => placement.gazetteer_entry == Some(iri),
            Self::Shape(fingerprint) => shape_fingerprint(&placement.feature.shape.geometry) == *fingerprint,
            Self::Evidence(text) => placement.evidence == Some(text),
            Self::Any => true,
        }
    }
}
