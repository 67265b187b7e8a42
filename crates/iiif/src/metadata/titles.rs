//! Places and dates in a resource's label or summary, for `--titles`. They count only where nothing else gives one.

use rustc_hash::FxHashMap;

use super::html;
use super::names::NamedPlacement;
use crate::date;
use crate::gazetteer::{Gazetteers, TitleKind};
use crate::model::{Class, Placement, Resource, ResourceIndex, Resources};
use crate::period::Period;
use crate::place::PlaceSource;

/// Only so much of the start of a label or a summary is read.
const MAX_TEXT_BYTES: usize = 400;
/// A label or a summary is read in at most so many languages.
const MAX_LANGUAGES: usize = 4;
/// A year from this one on, in a summary, is more likely that of the scan or the record.
const FIRST_YEAR_OF_RECORDS: i64 = 1990;

/// A label or a summary in one language, as plain text.
struct TitleText {
    kind: TitleKind,
    text: String,
}

/// The labels of a resource, and then its summaries.
fn texts(resource: &Resource<'_>) -> impl Iterator<Item = TitleText> {
    let labels = resource.labels.iter().take(MAX_LANGUAGES).map(|label| (TitleKind::Title, label.text));
    let summaries = resource.summary.iter().flat_map(|summary| summary.values).take(MAX_LANGUAGES);
    labels.chain(summaries.map(|value| (TitleKind::Summary, value.text))).filter_map(|(kind, whole)| {
        let start = &whole[..whole.floor_char_boundary(MAX_TEXT_BYTES)];
        // The cut may have gone through a word or a number.
        let start =
            if start.len() < whole.len() { start.rsplit_once(' ').map_or(start, |(kept, _)| kept) } else { start };
        Some(TitleText { kind, text: html::lines(start).into_iter().next()?.text })
    })
}

/// The places in the first of a Manifest's labels and summaries that names any.
pub(super) fn places<'g>(manifest: &Resource<'_>, gazetteers: &'g Gazetteers) -> Vec<NamedPlacement<'g>> {
    for TitleText { kind, text } in texts(manifest) {
        let places = gazetteers.resolve_title(&text, kind).places;
        if !places.is_empty() {
            let label = if kind == TitleKind::Title { "Title" } else { "Summary" };
            return places.into_iter().map(|place| NamedPlacement::new(place, label, &text)).collect();
        }
    }
    Vec::new()
}

/// Dates the Manifests that have no date, and the placed resources that have none of their own or from around them.
///
/// This runs after the join, so that a date which another document states comes first.
pub(crate) fn date_by_titles(resources: &mut Resources<'_>, placements: &[Placement<'_>]) {
    let around = |resource: &Resource<'_>| [resource.canvas, resource.manifest].into_iter().flatten();
    let is_undated = |index: &ResourceIndex| {
        [*index].into_iter().chain(around(&resources[*index])).all(|index| resources[index].period.is_none())
    };
    let placed =
        placements.iter().flat_map(|placement| [Some(placement.resource), resources[placement.resource].canvas]);
    let manifests = resources.indexes().filter(|&index| resources[index].class == Class::Manifest);
    let mut undated: Vec<ResourceIndex> = placed.flatten().chain(manifests).filter(is_undated).collect();
    undated.dedup();
    // A georeferenced map has the label of its Annotation, which says more than that of its image.
    let maps = placements.iter().filter(|placement| placement.source == PlaceSource::Georeference);
    let map_labels: FxHashMap<_, _> = maps.rev().map(|map| (map.resource, map.feature.labels)).collect();
    for index in undated {
        let resource = &mut resources[index];
        let of_map = map_labels.get(&index).map(|&labels| Resource { labels, ..Resource::default() });
        resource.period = of_map.as_ref().and_then(period).or_else(|| period(resource));
        resource.is_dated_by_title = resource.period.is_some();
    }
}

fn period(resource: &Resource<'_>) -> Option<Period> {
    texts(resource).find_map(|TitleText { kind, text }| {
        // The label of a page is often its number.
        if resource.class != Class::Manifest && !text.contains(char::is_alphabetic) {
            return None;
        }
        let (days, written) = date::in_title(&text)?;
        match kind {
            TitleKind::Title => Some(days.written_as(format!("{written} (from the title)"))),
            TitleKind::Summary if days.end.year >= FIRST_YEAR_OF_RECORDS => None,
            TitleKind::Summary => Some(days.written_as(format!("{written} (from the summary)"))),
        }
    })
}
