//! Places and dates from what a resource says of itself in `metadata`, and in its summary.
//!
//! This runs after the walk, since a description counts only where nothing states the same outright. `labels` tells
//! what the label of an entry means, and `field` makes plain text of the entries that are understood. From those,
//! `dates` reads a date, `coordinates` reads places that are written as numbers, and [`names`] looks names up in a
//! gazetteer, once `place_values` has decided their roles. On request, `origins` reads where a thing was made, and
//! `titles` what its label says.

pub(crate) mod coordinates;
mod dates;
mod field;
mod html;
mod imprint;
mod label_parts;
mod labels;
pub mod names;
mod options;
mod origins;
mod place_values;
mod titles;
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
pub(crate) use self::titles::date_by_titles;
pub use self::unused::UnresolvedName;
pub(crate) use self::unused::{UnreadLabel, UnreadLabelKind, UnusedMetadata};
use crate::checker::Checker;
use crate::gazetteer::{Gazetteers, PlaceField};
use crate::model::{Class, MetadataEntry, Placement, Resource, Resources};
use crate::place::PlaceRole;

/// The origins of at most so many resources of one document are looked up, which bounds the time that it takes.
const MAX_RESOURCES_WITH_ORIGINS: usize = 20_000;
/// So many values of an entry are looked at, to tell whether it holds places.
const SAMPLED_VALUES: usize = 3;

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
    if described.is_empty() && !options.titles {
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
            placements.extend(coordinates::read(check, resource, fields, options.origins));
        }
    }
    let placed = placed_ids(resources, placements);
    NameLookup { check, resources, placements, unused: &mut unused, gazetteers: &options.opened }
        .run(&described, &placed);
    if options.titles {
        place_by_titles(check, resources, placements, &options.opened);
    }
    if options.origins {
        place_origins(check, resources, &described, placements, &options.opened);
    }

    let placed = placed_ids(resources, placements);
    for fields in &described {
        let resource = &resources[fields.resource];
        record_unread_labels(resource, fields, &vocabulary, &placed, &options.opened, &mut unused.unread_labels);
    }
    unused.unread_labels.shared_sort();
    unused.unread_labels.dedup();
    unused.unresolved_names.retain(|name| !placed.contains(resources[name.resource].id.written));
    unused
}

/// Gives places to the Manifests that still have none, from their labels and summaries.
fn place_by_titles<'a>(
    check: &Checker<'a>,
    resources: &Resources<'a>,
    placements: &mut Vec<Placement<'a>>,
    gazetteers: &Gazetteers,
) {
    let placed = placed_ids(resources, placements);
    for index in resources.indexes().filter(|_| !gazetteers.is_empty()) {
        let resource = &resources[index];
        if resource.class == Class::Manifest && !resource.is_reference && !placed.contains(resource.id.written) {
            let found =
                titles::places(resource, gazetteers).into_iter().filter_map(|place| place.on(index, check.bump));
            placements.extend(found.map(|placement| Placement { is_from_title: true, ..placement }));
        }
    }
}

/// Adds where each resource was made, unless its coordinates or its navPlace say that already.
fn place_origins<'a>(
    check: &Checker<'a>,
    resources: &Resources<'a>,
    described: &[ResourceFields<'a>],
    placements: &mut Vec<Placement<'a>>,
    gazetteers: &Gazetteers,
) {
    let origins = placements.iter().filter(|placement| placement.role().is_some());
    let with_origin: FxHashSet<_> = origins.map(|placement| placement.resource).collect();
    let lacking = described.iter().filter(|fields| !gazetteers.is_empty() && !with_origin.contains(&fields.resource));
    for fields in lacking.take(MAX_RESOURCES_WITH_ORIGINS) {
        let found = origins::read(&resources[fields.resource], &fields.understood, gazetteers);
        let found = found.into_iter().filter_map(|place| place.on(fields.resource, check.bump));
        placements.extend(found.map(|placement| Placement { given_role: Some(PlaceRole::Origin), ..placement }));
    }
}

/// Gives a period to each resource that has none from a `navDate`, or whose `navDate` only starts one.
fn read_dates<'a>(check: &mut Checker<'a>, resources: &mut Resources<'a>, described: &[ResourceFields<'a>]) {
    for fields in described {
        let resource = &mut resources[fields.resource];
        let stated = match &resource.period {
            None => dates::read(&fields.understood),
            Some(of_nav_date) => dates::range_starting_on(of_nav_date.start, &fields.understood),
        };
        resource.period = stated.or(resource.period.take());
    }
    for fields in described {
        dates::date_by_only_canvas(resources, fields.resource);
    }
    for fields in described.iter().filter(|fields| resources[fields.resource].period.is_none()) {
        dates::report_unread(check, &fields.understood);
    }
}

/// The ids, as written, of the resources that have a place, or have a part that has one. An origin does not count.
fn placed_ids<'a>(resources: &Resources<'a>, placements: &[Placement<'a>]) -> FxHashSet<&'a str> {
    let mut pending: Vec<_> = placements.iter().filter(|it| it.role().is_none()).map(|it| it.resource).collect();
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
    gazetteers: &Gazetteers,
    unread: &mut Vec<UnreadLabel<'a>>,
) {
    for classified in fields.entries.iter().filter(|classified| !classified.entry.values.is_empty()) {
        let Some(listed) = classified.listed else { continue };
        let kind = match listed.meaning {
            Meaning::LikePlace
                if !placed.contains(resource.id.written) && names_a_place(classified.entry, gazetteers) =>
            {
                UnreadLabelKind::Place
            }
            Meaning::LikeDate if resource.period.is_none() => UnreadLabelKind::Date,
            _ => continue,
        };
        if !vocabulary.is_requested(classified.entry) {
            unread.push(UnreadLabel { kind, label: listed.label.trim() });
        }
    }
}

/// Whether an entry's first values have coordinates, or a name that the user's gazetteers or the built-in one know.
fn names_a_place(entry: &MetadataEntry<'_>, gazetteers: &Gazetteers) -> bool {
    let values = entry.values.iter().filter(|value| value.text.len() <= MAX_LINE_BYTES).take(SAMPLED_VALUES);
    let lines: Vec<_> = values.flat_map(|value| html::lines(value.text)).take(SAMPLED_VALUES).collect();
    let names: Vec<_> = lines.iter().map(|line| (PlaceField::Place, line.text.as_str())).collect();
    let knows_one = |gazetteers: &Gazetteers| {
        let resolved = gazetteers.resolve(&names);
        !resolved.places.is_empty() || resolved.unresolved.iter().any(|name| name.choices.len() > 1)
    };
    lines.iter().any(|line| coordinates::is_decimal_pair(&line.text))
        || knows_one(&Gazetteers::built_in())
        || (!gazetteers.is_empty() && knows_one(gazetteers))
}
