//! A Collection's entry for one of its members, which may have a label or a `navDate` that the member itself lacks.

use bumpalo::Bump;

use super::outline::Synopsis;
use crate::link::{LinkKey, Linked, Links, Topic, decoded};
use crate::model::Resource;

/// Offers what a Collection says of a member, under each topic that it has something for. `name` is the key of `iri`.
pub(super) fn offer<'a>(member: &Resource<'a>, iri: &'a str, name: LinkKey, links: &mut Links) {
    let mut keys = Vec::new();
    if member.date.is_some() {
        keys.push(name.about(Topic::EntryDate));
    }
    if !member.labels.is_empty() {
        keys.push(name.about(Topic::EntryLabel));
    }
    links.offer_encoded(keys, &Synopsis::of(iri, member), Vec::new());
}

/// The keys of the entries that could supply what a resource lacks. `names` are the keys of the URLs by which
/// Collections may list it.
pub(super) fn wanted(resource: &Resource<'_>, names: &[LinkKey]) -> Vec<LinkKey> {
    let mut keys = Vec::new();
    if resource.date.is_none() {
        keys.extend(names.iter().map(|name| name.about(Topic::EntryDate)));
    }
    if resource.labels.is_empty() {
        keys.extend(names.iter().map(|name| name.about(Topic::EntryLabel)));
    }
    keys
}

/// Gives a resource the date and the labels that it lacks, from the entries that have been found for it.
pub(super) fn complete<'a>(resource: &mut Resource<'a>, names: &[LinkKey], linked: &'a dyn Linked, bump: &'a Bump) {
    for key in wanted(resource, names) {
        let Some(entry) = decoded::<Synopsis<'a>>(linked, key) else { continue };
        let Resource { labels, date, period, .. } = entry.to_resource(resource.class, None, bump);
        // The date and the labels may come from different Collections, so each entry gives only what it was asked for.
        let asked_for = if key.is_about(Topic::EntryDate) {
            Resource { date, period, ..Resource::default() }
        } else {
            Resource { labels, ..Resource::default() }
        };
        resource.complete(&asked_for);
    }
}
