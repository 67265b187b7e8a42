//! Which places go on which parts of a Manifest, and under what label.
//!
//! A *host* is the Manifest, a Canvas or a Range, and is referred to by its index in [`ManifestParts::hosts`].

use std::collections::BTreeMap;

use placegraph_geometry::Shape;
use placegraph_iiif::place::PlaceRole;
use placegraph_jsonld::json::Value;
use placegraph_sort::SharedSort;
use placegraph_text::quoting::Quoted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::{Catalogue, CatalogueEntry, CatalogueKind, CataloguePlace};
use super::manifest::{self, MANIFEST_HOST, ManifestParts, NO_LANGUAGE, TaggedText, is_a, texts};
use super::names::{self, NameKey};
use crate::rewriting::RewriteLog;

/// A Feature that is to be written into a navPlace.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct NewFeature {
    /// The geometry, as GeoJSON.
    pub geometry: String,
    pub label: Vec<LabelText>,
    /// The place's IRIs in gazetteers.
    pub links: Vec<String>,
    /// The `metadata` entry that the place was read from.
    pub evidence: Option<String>,
    pub role: Option<PlaceRole>,
}

/// A Feature's label in one language.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct LabelText {
    pub language: String,
    pub text: String,
}

/// The new Features of one Manifest, by host.
pub(super) type NewFeatures = BTreeMap<usize, Vec<NewFeature>>;

impl NewFeature {
    fn new(place: &CataloguePlace, label: Vec<LabelText>) -> Self {
        let geometry = Shape::from(place.geometry.clone()).to_geojson();
        Self { geometry, label, links: place.links.clone(), evidence: place.evidence.clone(), role: place.role }
    }

    /// A Feature that is labelled with the name of its place, if that has one.
    pub(super) fn named(place: &CataloguePlace) -> Self {
        let name = match place.role {
            Some(role) => Some(role.marked_label(place.name.as_deref().unwrap_or_default()).trim_start().to_owned()),
            None => place.name.clone(),
        };
        let label = name.into_iter().map(|text| LabelText { language: NO_LANGUAGE.to_owned(), text });
        Self::new(place, label.collect())
    }
}

/// What a catalogue gives one Manifest.
pub(super) struct Assignment {
    /// No list in it is empty, or has a Feature twice.
    pub features: NewFeatures,
    /// All the entries that apply to the Manifest or its parts, even those that have no places.
    pub entries: Vec<usize>,
}

/// `matched` are the entries that name the Manifest itself. Others may name its Canvases, Ranges or images.
pub(super) fn assign(
    catalogue: &Catalogue,
    manifest: &ManifestParts<'_, '_>,
    matched: Vec<usize>,
    log: &mut RewriteLog,
) -> Assignment {
    let mut features = NewFeatures::new();
    let entries = if catalogue.kind.record_format().is_some() {
        // If there are several records, they all have the same places.
        if let Some(&record) = matched.first() {
            assign_record(&catalogue.entries[record], manifest, &mut features, log);
        }
        matched
    } else {
        let mut hosted = entries_naming_parts(catalogue, manifest);
        hosted.extend(hosts_of_matched(catalogue, manifest, &matched, log));
        hosted.shared_sort();
        for &HostedEntry { host, entry } in &hosted {
            features.entry(host).or_default().extend(catalogue.entries[entry].places.iter().map(NewFeature::named));
        }
        hosted.into_iter().map(|hosted| hosted.entry).collect()
    };
    features.retain(|_, of_host| {
        let mut seen = FxHashSet::default();
        of_host.retain(|feature| seen.insert(feature.clone()));
        !of_host.is_empty()
    });
    Assignment { features, entries }
}

/// A row or a map, and the host that takes its places.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HostedEntry {
    host: usize,
    entry: usize,
}

/// The entries that name a Canvas or a Range by its id. A georeferenced map may also name an image on a Canvas.
fn entries_naming_parts(catalogue: &Catalogue, manifest: &ManifestParts<'_, '_>) -> Vec<HostedEntry> {
    let mut hosted = Vec::new();
    for (host, part) in manifest.hosts.iter().enumerate().filter(|&(host, _)| host != MANIFEST_HOST) {
        let may_be_map = catalogue.kind == CatalogueKind::Georeference && is_a(part, "Canvas");
        let images = if may_be_map { manifest::images(part) } else { Vec::new() };
        for id in manifest::id(part).into_iter().chain(images) {
            hosted.extend(catalogue.named(&NameKey::exact(id)).iter().map(|&entry| HostedEntry { host, entry }));
        }
    }
    hosted
}

/// An entry that names the Manifest is for the Manifest itself, unless it also names a part, by id or by label.
fn hosts_of_matched(
    catalogue: &Catalogue,
    manifest: &ManifestParts<'_, '_>,
    matched: &[usize],
    log: &mut RewriteLog,
) -> Vec<HostedEntry> {
    let names_parts = matched.iter().any(|&entry| catalogue.entries[entry].part.is_some());
    let by_name = if names_parts { hosts_by_name(manifest) } else { FxHashMap::default() };
    let mut hosted = Vec::new();
    for &entry in matched {
        let CatalogueEntry { part, citation, .. } = &catalogue.entries[entry];
        let Some(part) = part else {
            hosted.push(HostedEntry { host: MANIFEST_HOST, entry });
            continue;
        };
        match by_name.get(&NameKey::exact(part)).or(by_name.get(&NameKey::loose(part))).map(Vec::as_slice) {
            None => {}
            Some(&[host]) => hosted.push(HostedEntry { host, entry }),
            Some(_) => log.error(citation, "several parts of its Manifest have that name; give the id of one"),
        }
    }
    hosted
}

/// The hosts under their ids, and the Canvases and Ranges under their labels too.
fn hosts_by_name(manifest: &ManifestParts<'_, '_>) -> FxHashMap<NameKey, Vec<usize>> {
    let mut by_name: FxHashMap<NameKey, Vec<usize>> = FxHashMap::default();
    for (host, part) in manifest.hosts.iter().enumerate() {
        let mut keys: FxHashSet<NameKey> = manifest::id(part).map(NameKey::exact).into_iter().collect();
        if host != MANIFEST_HOST {
            keys.extend(texts(part.get("label")).iter().map(|label| NameKey::loose(label.text)));
        }
        for key in keys {
            by_name.entry(key).or_default().push(host);
        }
    }
    by_name
}

/// The Manifest takes all of a record's places. A Range also takes those whose subject heading is the Range's label.
fn assign_record(
    record: &CatalogueEntry,
    manifest: &ManifestParts<'_, '_>,
    features: &mut NewFeatures,
    log: &mut RewriteLog,
) {
    let titles = titles(record, manifest);
    for place in &record.places {
        features.entry(MANIFEST_HOST).or_default().push(feature_of_manifest(place, &titles));
    }
    let by_heading = places_by_heading(record);
    let english_title = titles.iter().find(|title| title.language.split('-').next() == Some("en"));
    let title = english_title.or(titles.first());
    for (host, range) in manifest.hosts.iter().enumerate().filter(|(_, host)| is_a(host, "Range")) {
        let Some(HeadedPlaces { rank, places }) = places_of_range(range, &by_heading) else { continue };
        let first = places[0];
        let heading = &first.headings[*rank];
        if !places.iter().all(|place| is_same_subject(place, first)) {
            log.error(
                &record.citation,
                format_args!(
                    "different subjects are called {}, so the Range of that name gets no place",
                    Quoted(heading)
                ),
            );
            continue;
        }
        let text = match title {
            Some(title) => format!("{heading} discussed in {}", title.text.trim()),
            None => heading.clone(),
        };
        // "discussed in" is English, whatever the language of the title is.
        let label = vec![LabelText { language: "en".to_owned(), text }];
        features.entry(host).or_default().extend(places.iter().map(|place| NewFeature::new(place, label.clone())));
    }
}

/// The Manifest's first label in each language, or else the record's title.
fn titles<'t>(record: &'t CatalogueEntry, manifest: &ManifestParts<'_, 't>) -> Vec<TaggedText<'t>> {
    let mut titles = texts(manifest.root.get("label"));
    let mut languages = FxHashSet::default();
    titles.retain(|title| languages.insert(title.language));
    if titles.is_empty()
        && let Some(text) = &record.title
    {
        titles.push(TaggedText { language: NO_LANGUAGE, text });
    }
    titles
}

/// A Feature that is labelled `Title -- Place` in the language of each title.
fn feature_of_manifest(place: &CataloguePlace, titles: &[TaggedText<'_>]) -> NewFeature {
    if titles.is_empty() {
        return NewFeature::named(place);
    }
    let suffix = place.name.as_ref().map(|name| format!(" -- {name}")).unwrap_or_default();
    let label = titles
        .iter()
        .map(|title| LabelText { language: title.language.to_owned(), text: format!("{}{suffix}", title.text.trim()) });
    NewFeature::new(place, label.collect())
}

/// The places for which one heading is the most telling.
struct HeadedPlaces<'r> {
    /// Where the heading is in the `headings` of each of these places. No other place has it earlier.
    rank: usize,
    /// There is at least one.
    places: Vec<&'r CataloguePlace>,
}

/// A record's places, under the [`names::comparable`] form of each heading.
fn places_by_heading(record: &CatalogueEntry) -> FxHashMap<String, HeadedPlaces<'_>> {
    let mut by_heading = FxHashMap::default();
    for place in &record.places {
        for (rank, heading) in place.headings.iter().enumerate() {
            let best =
                by_heading.entry(names::comparable(heading)).or_insert(HeadedPlaces { rank, places: Vec::new() });
            if rank < best.rank {
                *best = HeadedPlaces { rank, places: vec![place] };
            } else if rank == best.rank {
                best.places.push(place);
            }
        }
    }
    by_heading
}

/// The places under the first of a Range's labels that is a heading.
fn places_of_range<'m, 'r>(
    range: &Value<'_>,
    by_heading: &'m FxHashMap<String, HeadedPlaces<'r>>,
) -> Option<&'m HeadedPlaces<'r>> {
    texts(range.get("label")).iter().find_map(|label| by_heading.get(&names::comparable(label.text)))
}

fn is_same_subject(place: &CataloguePlace, other: &CataloguePlace) -> bool {
    place.subject == other.subject
        || place.geometry == other.geometry
        || place.links.iter().any(|link| other.links.contains(link))
}
