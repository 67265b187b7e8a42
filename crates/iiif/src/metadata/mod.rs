//! Places and dates from what a resource says of itself in `metadata`, and in its summary.
//!
//! This runs after the walk, since a description counts only where nothing states the same outright. `labels` tells
//! what the label of an entry means, and `field` makes plain text of the entries that are understood. From those,
//! `dates` reads a date, `coordinates` reads places that are written as numbers, and [`names`] looks names up in a
//! gazetteer.

pub(crate) mod coordinates;
mod dates;
mod field;
mod html;
mod labels;
pub mod names;
mod options;
mod place_values;
mod unused;

use placegraph_sort::SharedSort;
use rustc_hash::FxHashSet;

pub(crate) use self::dates::METADATA_DATE;
pub use self::field::METADATA_TOO_LONG;
use self::field::{LabelVocabulary, MAX_LINE_BYTES, MAX_LINES, ResourceFields};
pub use self::html::plain_text;
pub(crate) use self::labels::LabelCache;
use self::labels::Meaning;
use self::names::NameLookup;
pub use self::options::MetadataOptions;
pub use self::unused::UnresolvedName;
pub(crate) use self::unused::{UnreadLabel, UnreadLabelKind, UnusedMetadata};
use crate::checker::Checker;
use crate::model::{Placement, Resource, Resources};

/// Gives resources the dates and places that they lack, and returns what looked like one but gave none.
pub(crate) fn read<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    placements: &mut Vec<Placement<'a>>,
    options: &MetadataOptions,
    labels: &LabelCache,
) -> UnusedMetadata<'a> {
    let vocabulary = LabelVocabulary::new(options, labels);
    let described: Vec<ResourceFields<'a>> = resources
        .indexes()
        .filter(|&index| !resources[index].metadata.is_empty() || resources[index].summary.is_some())
        .map(|index| vocabulary.fields(index, resources[index].metadata, check.bump))
        .collect();
    let mut unused = UnusedMetadata::default();
    if described.is_empty() {
        return unused;
    }
    if let Some(span) = described.iter().find_map(|fields| fields.excess) {
        let problem = format!(
            "Places and dates are read from {MAX_LINES} values of a resource, of {MAX_LINE_BYTES} bytes each, so some \
             of this is passed over."
        );
        check.report(&METADATA_TOO_LONG, span, problem);
    }

    read_dates(check, resources, &described);

    // A stated place outranks coordinates in `metadata`, and those outrank a name.
    let stated = placed_ids(resources, placements);
    for fields in &described {
        let resource = &resources[fields.resource];
        if !stated.contains(resource.id.written) {
            placements.extend(coordinates::read(check, resource, fields));
        }
    }
    let placed = placed_ids(resources, placements);
    NameLookup { check, resources, placements, unused: &mut unused, gazetteers: &options.opened }
        .run(&described, &placed);

    let placed = placed_ids(resources, placements);
    for fields in &described {
        let resource = &resources[fields.resource];
        record_unread_labels(resource, fields, &vocabulary, &placed, &mut unused.unread_labels);
    }
    unused.unread_labels.shared_sort();
    unused.unread_labels.dedup();
    unused.unresolved_names.retain(|name| !placed.contains(resources[name.resource].id.written));
    unused
}

/// Gives a period to each resource that has none from a `navDate`.
fn read_dates<'a>(check: &mut Checker<'a>, resources: &mut Resources<'a>, described: &[ResourceFields<'a>]) {
    for fields in described {
        let resource = &mut resources[fields.resource];
        if resource.period.is_none() {
            resource.period = dates::read(&fields.understood);
        }
    }
    for fields in described {
        dates::date_by_only_canvas(resources, fields.resource);
    }
    for fields in described.iter().filter(|fields| resources[fields.resource].period.is_none()) {
        dates::report_unread(check, &fields.understood);
    }
}

/// The ids, as written, of the resources that have a place, or have a part that has one.
fn placed_ids<'a>(resources: &Resources<'a>, placements: &[Placement<'a>]) -> FxHashSet<&'a str> {
    let mut pending: Vec<_> = placements.iter().map(|placement| placement.resource).collect();
    let mut seen = vec![false; resources.len()];
    let mut ids = FxHashSet::default();
    while let Some(index) = pending.pop() {
        if seen[index.position()] {
            continue;
        }
        seen[index.position()] = true;
        let resource = &resources[index];
        ids.insert(resource.id.written);
        pending.extend([resource.parent, resource.manifest, resource.canvas].into_iter().flatten());
    }
    ids
}

/// Adds to `unread` the labels that are not understood, but might give a resource the place or date that it lacks.
fn record_unread_labels<'a>(
    resource: &Resource<'a>,
    fields: &ResourceFields<'a>,
    vocabulary: &LabelVocabulary<'_>,
    placed: &FxHashSet<&str>,
    unread: &mut Vec<UnreadLabel<'a>>,
) {
    for classified in fields.entries.iter().filter(|classified| !classified.entry.values.is_empty()) {
        let Some(listed) = classified.listed else { continue };
        let kind = match listed.meaning {
            Meaning::LikePlace if !placed.contains(resource.id.written) => UnreadLabelKind::Place,
            Meaning::LikeDate if resource.period.is_none() => UnreadLabelKind::Date,
            _ => continue,
        };
        if !vocabulary.is_requested(classified.entry) {
            unread.push(UnreadLabel { kind, label: listed.label.trim() });
        }
    }
}
