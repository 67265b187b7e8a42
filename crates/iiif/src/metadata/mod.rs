//! Places and dates from what a resource says of itself in `metadata`, and in its summary.
//!
//! This runs after the walk, since a description counts only where nothing states the same outright.

pub(crate) mod coordinates;
mod dates;
mod field;
mod html;
mod labels;
pub mod names;
mod options;

use rustc_hash::FxHashSet;

pub use self::field::METADATA_TOO_LONG;
use self::field::{Fields, MAX_LINE_BYTES, MAX_LINES, Vocabulary};
pub use self::html::plain_text;
use self::labels::Meaning;
pub use self::options::MetadataOptions;
use crate::checker::Checker;
use crate::geography::{Geography, UnreadLabel};
use crate::resource::ResourceIndex;

pub(crate) fn read<'a>(check: &mut Checker<'a>, geography: &mut Geography<'a>, options: &MetadataOptions) {
    let vocabulary = Vocabulary::new(options);
    let described: Vec<(ResourceIndex, Fields<'a>)> = (geography.resources.iter().enumerate())
        .filter(|(_, resource)| !resource.metadata.is_empty() || resource.summary.is_some())
        .map(|(index, resource)| (ResourceIndex(index), vocabulary.fields(resource.metadata, check.bump)))
        .collect();
    if described.is_empty() {
        return;
    }
    if let Some(span) = described.iter().find_map(|(_, fields)| fields.excess) {
        let problem = format!(
            "Places and dates are read from {MAX_LINES} values of a resource, of {MAX_LINE_BYTES} bytes each, so some \
             of this is passed over."
        );
        check.report(&METADATA_TOO_LONG, span, problem);
    }

    for (index, fields) in &described {
        let period = &mut geography.resources[index.0].period;
        *period = period.take().or_else(|| dates::read(&fields.understood));
    }
    described.iter().for_each(|(index, _)| dates::date_by_only_canvas(&mut geography.resources, index.0));

    let stated = placed(geography);
    for (index, fields) in &described {
        if !stated.contains(geography[*index].id.written) {
            let places = coordinates::read(check, (*index, &geography[*index]), &fields.understood);
            geography.places.extend(places);
        }
    }

    let placed = placed(geography);
    names::read(check, geography, &described, |id| placed.contains(id), &options.opened);
    let placed = self::placed(geography);

    for &(index, _) in &described {
        record_unread_labels(geography, index, &vocabulary, &placed);
    }
    geography.unread_labels.sort_unstable();
    geography.unread_labels.dedup();
    geography.unresolved_names.retain(|name| !placed.contains(geography.resources[name.resource.0].id.written));
}

/// The ids, as written, of the resources that have a place, or a part with one.
fn placed<'a>(geography: &Geography<'a>) -> FxHashSet<&'a str> {
    let mut pending: Vec<_> = geography.places.iter().map(|place| place.resource).collect();
    let (mut seen, mut ids) = (vec![false; geography.resources.len()], FxHashSet::default());
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut seen[index.0], true) {
            let resource = &geography[index];
            ids.insert(resource.id.written);
            pending.extend([resource.parent, resource.manifest, resource.canvas].into_iter().flatten());
        }
    }
    ids
}

/// Only those that might give the resource what it lacks.
fn record_unread_labels(
    geography: &mut Geography<'_>,
    index: ResourceIndex,
    vocabulary: &Vocabulary,
    placed: &FxHashSet<&str>,
) {
    let resource = &geography.resources[index.0];
    for entry in resource.metadata.iter().filter(|entry| !entry.values.is_empty()) {
        let (is_date, label) = match Vocabulary::listed(entry) {
            Some((Meaning::LikePlace, label)) if !placed.contains(resource.id.written) => (false, label),
            Some((Meaning::LikeDate, label)) if resource.period.is_none() => (true, label),
            _ => continue,
        };
        if vocabulary.requested(entry).next().is_none() {
            geography.unread_labels.push(UnreadLabel { is_date, label: label.trim().to_owned() });
        }
    }
}
