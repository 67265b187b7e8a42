//! Which places go on which parts of a Manifest, and under what label.

use std::collections::BTreeMap;

use placegraph_text::quoting::Quoted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::{Catalogue, Entry, Location, Origin};
use super::log::Log;
use super::manifest::{self, Manifest, is_a, texts};
use super::names::{self, Key};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct NewFeature {
    pub geometry: String,
    /// A text for each language.
    pub label: Vec<(String, String)>,
    pub links: Vec<String>,
    pub evidence: Option<String>,
}

/// By the index of their host.
pub(super) type NewFeatures = BTreeMap<usize, Vec<NewFeature>>;

impl NewFeature {
    fn new(place: &Location, label: Vec<(String, String)>) -> Self {
        Self { geometry: place.geometry.clone(), label, links: place.links.clone(), evidence: place.evidence.clone() }
    }

    pub(super) fn named(place: &Location) -> Self {
        Self::new(place, place.name.iter().map(|name| ("none".to_owned(), name.clone())).collect())
    }
}

/// `entries` are those that name the Manifest. Returns the new Features, and all the entries that apply.
pub(super) fn additions(
    catalogue: &Catalogue,
    manifest: &Manifest<'_, '_>,
    mut entries: Vec<usize>,
    log: &mut Log,
) -> (NewFeatures, Vec<usize>) {
    let mut additions = NewFeatures::new();
    if catalogue.origin.record_format().is_some() {
        entries.iter().take(1).for_each(|&record| of_record(&catalogue.entries[record], manifest, &mut additions, log));
    } else {
        let hosted = hosts(catalogue, manifest, &entries, log);
        for &(host, entry) in &hosted {
            additions.entry(host).or_default().extend(catalogue.entries[entry].places.iter().map(NewFeature::named));
        }
        entries = hosted.into_iter().map(|(_, entry)| entry).collect();
    }
    additions.retain(|_, additions| {
        let mut seen = FxHashSet::default();
        additions.retain(|addition| seen.insert(addition.clone()));
        !additions.is_empty()
    });
    (additions, entries)
}

/// Each row or map, with its host.
fn hosts(catalogue: &Catalogue, manifest: &Manifest<'_, '_>, entries: &[usize], log: &mut Log) -> Vec<(usize, usize)> {
    let (mut hosted, mut by_name) = (Vec::new(), FxHashMap::<Key, Vec<usize>>::default());
    let has_parts = entries.iter().any(|&entry| catalogue.entries[entry].part.is_some());
    for (at, host) in manifest.hosts.iter().enumerate() {
        let is_map = catalogue.origin == Origin::Georeference && is_a(host, "Canvas");
        let images = if is_map { manifest::images(host) } else { Vec::new() };
        for key in manifest::id(host).into_iter().chain(images).map(Key::exact) {
            hosted.extend(catalogue.named(&key).iter().filter(|_| at > 0).map(|&entry| (at, entry)));
        }
        if has_parts {
            let labels = texts(host.get("label")).into_iter().filter(|_| at > 0).map(|(_, label)| Key::loose(label));
            let keys: FxHashSet<Key> = labels.chain(manifest::id(host).map(Key::exact)).collect();
            keys.into_iter().for_each(|key| by_name.entry(key).or_default().push(at));
        }
    }
    for &index in entries {
        let entry = &catalogue.entries[index];
        let found = entry.part.as_ref().map_or(&[0][..], |part| {
            by_name.get(&Key::exact(part)).or(by_name.get(&Key::loose(part))).map_or(&[], Vec::as_slice)
        });
        match found {
            [] => {}
            [host] => hosted.push((*host, index)),
            _ => log.error(&entry.at, "several parts of its Manifest have that name; give the id of one"),
        }
    }
    hosted.sort_unstable();
    hosted
}

fn of_record(record: &Entry, manifest: &Manifest<'_, '_>, additions: &mut NewFeatures, log: &mut Log) {
    let mut titles = texts(manifest.root.get("label"));
    let mut languages = FxHashSet::default();
    titles.retain(|(language, _)| languages.insert(*language));
    if titles.is_empty() {
        titles.extend(record.title.as_deref().map(|title| ("none", title)));
    }
    let mut by_heading = FxHashMap::<String, Vec<(usize, &Location)>>::default();
    for place in &record.places {
        let label = |&(language, title): &(&str, &str)| {
            let name = place.name.as_ref().map(|name| format!(" -- {name}")).unwrap_or_default();
            (language.to_owned(), format!("{}{name}", title.trim()))
        };
        let addition = if titles.is_empty() {
            NewFeature::named(place)
        } else {
            NewFeature::new(place, titles.iter().map(label).collect())
        };
        additions.entry(0).or_default().push(addition);
        for (rank, heading) in place.headings.iter().enumerate() {
            by_heading.entry(names::comparable(heading)).or_default().push((rank, place));
        }
    }
    let title = titles.iter().find(|(language, _)| language.split('-').next() == Some("en")).or(titles.first());
    for (at, range) in manifest.hosts.iter().enumerate().filter(|(_, host)| is_a(host, "Range")) {
        let labels = texts(range.get("label"));
        let Some(found) = labels.iter().find_map(|(_, label)| by_heading.get(&names::comparable(label))) else {
            continue;
        };
        let Some(&(best, first)) = found.iter().min_by_key(|(rank, _)| rank) else { continue };
        let places = || found.iter().filter(|(rank, _)| *rank == best).map(|(_, place)| *place);
        let is_same = |place: &Location| {
            place.subject == first.subject
                || place.geometry == first.geometry
                || place.links.iter().any(|link| first.links.contains(link))
        };
        let heading = &first.headings[best];
        if !places().all(is_same) {
            let heading = Quoted(heading);
            log.error(
                &record.at,
                format_args!("different subjects are called {heading}, so the Range of that name gets no place"),
            );
            continue;
        }
        // The words between the two are English, whatever the title is.
        let text = title.map_or(heading.clone(), |(_, title)| format!("{heading} discussed in {}", title.trim()));
        additions
            .entry(at)
            .or_default()
            .extend(places().map(|place| NewFeature::new(place, vec![("en".to_owned(), text.clone())])));
    }
}
