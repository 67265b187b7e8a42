//! Place names in `metadata`: which values to look up, the places that they give, and navPlaces that they contradict.

use geo::{Coord, MapCoords};
use placegraph_geometry::{Prepared, distance};
use placegraph_text::quoting::Quoted;

use super::field::{Field, Fields, Line, METADATA_TOO_LONG};
use super::labels::{self, Meaning};
use crate::checker::Checker;
use crate::finding::rule;
use crate::gazetteer::{self, GazetteerEntry, Gazetteers, NameMatch};
use crate::geography::{Geography, Located, Placement, UnreadLabel, UnresolvedName};
use crate::label::Label;
use crate::place::PlaceSource;
use crate::resource::{Resource, ResourceIndex};

rule! {
    /// A navPlace is far from the place that `metadata` names, and fits it when longitude and latitude change places.
    ///
    /// The resource is shown in the wrong part of the world, and is not found where it belongs.
    ///
    /// Nothing is changed, since the name may be the one that is wrong. This is checked only with `--gazetteer`.
    NAVPLACE_SWAPPED = "navplace-swapped", Warning
}

const NEAR_METRES: f64 = 50_000.0;
const FAR_METRES: f64 = 100_000.0;
/// These bound the time that one document takes.
const MAX_COMPARED_PLACES: usize = 50;
const MAX_VALUES: usize = 50_000;

/// Labels, as keys, under which a catalogue of books gives the place of publication.
const BARE_LABELS: &str = "place ort plaats lieu lugar luogo";
const BARE_COUNTRY_LABELS: &str = "country land pays pais paese";
/// How the labels of such a catalogue start.
const OF_BOOKS: &str = "publisher printer imprint author language verlag verleger drucker autor verfasser sprache \
                        editeur imprimeur auteur langue uitgever drukker taal editor idioma lingua isbn issn";
const OF_IMPRINTS: &str =
    "placeofpublication publicationplace publisherlocation erscheinungsort verlagsort lieudedition";
/// Beside one of these, a Location is where the thing is kept.
const OF_SHELVES: &str = "shelfmark signatur cote segnatura";
/// Parts of the names of those who hold things.
const HOLDERS: &str = "librar bibliot museum musee museo archiv archief collection sammlung collectie gallery galerie \
                       shelf stacks storage depot magazin 図書館 博物館 文書館 資料館 文庫";

/// A value to look up.
struct Value<'a, 'f> {
    kind: gazetteer::PlaceField,
    name: String,
    field: &'f Field<'a>,
    line: &'f Line<'a>,
}

impl Value<'_, '_> {
    fn text(&self) -> &str {
        if self.line.text.is_empty() { &self.name } else { self.line.text }
    }
}

/// Gives places to the resources that are not `placed`, and checks the navPlaces of those that are.
pub(super) fn read<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    described: &[(ResourceIndex, Fields<'a>)],
    is_placed: impl Fn(&str) -> bool,
    gazetteers: &Gazetteers,
) {
    let (bump, mut room) = (check.bump, MAX_VALUES);
    let mut navplaces = rustc_hash::FxHashMap::<_, Vec<_>>::default();
    for (at, place) in geography.places.iter().enumerate().filter(|(_, place)| place.source == PlaceSource::NavPlace) {
        navplaces.entry(place.resource).or_default().push(at);
    }
    for &(index, ref fields) in described {
        let resource = &geography.resources[index.0];
        let is_placed = is_placed(resource.id.written);
        if is_placed && (gazetteers.is_empty() || !navplaces.contains_key(&index)) {
            continue;
        }
        let (values, passed_over) = values(resource, &fields.understood, gazetteers);
        let Some(left) = room.checked_sub(values.len()) else {
            let problem = format!("Only {MAX_VALUES} names of a document are looked up, so the rest are passed over.");
            check.report(&METADATA_TOO_LONG, values[0].field.span, problem);
            return;
        };
        room = left;
        let unresolved = |value: &Value<'a, '_>, text: &str, choices: &[GazetteerEntry<'_>]| UnresolvedName {
            resource: index,
            label: value.field.label,
            text: bump.alloc_str(text),
            choices: choices.iter().map(GazetteerEntry::to_string).collect(),
        };
        if gazetteers.is_empty() {
            let names = values.iter().filter(|value| value.field.meaning < Meaning::Coverage);
            geography.unresolved_names.extend(names.map(|value| unresolved(value, value.text(), &[])));
            continue;
        }
        let resolved = gazetteers.resolve(&Vec::from_iter(values.iter().map(|value| (value.kind, &*value.name))));
        if is_placed {
            let stated = navplaces[&index].iter().take(MAX_COMPARED_PLACES).map(|&at| &geography.places[at]);
            check_swapped(check, stated, &Vec::from_iter(resolved.places.iter().map(|(at, it)| (&values[*at], *it))));
            continue;
        }
        for name in &resolved.unresolved {
            // Coverage is as often a period or a scale.
            if values[name.value].field.meaning != Meaning::Coverage || !name.choices.is_empty() {
                geography.unresolved_names.push(unresolved(&values[name.value], &name.name, &name.choices));
            }
        }
        if resolved.places.is_empty() {
            let unread = passed_over.into_iter().map(|label| UnreadLabel { is_date: false, label: label.to_owned() });
            geography.unread_labels.extend(unread);
        }
        for (at, entry) in resolved.places {
            let Some(geometry) = entry.geometry() else { continue };
            let labels = bump.alloc([Label { language: None, text: bump.alloc_str(entry.name()) }]);
            geography.places.push(Placement {
                evidence: Some(bump.alloc_str(&format!("{}: {}", values[at].field.label, values[at].text()))),
                gazetteer_entry: Some(bump.alloc_str(&entry.iri())),
                ..Placement::new(
                    PlaceSource::Gazetteer,
                    index,
                    Located { labels, ..Located::of(geometry.into(), bump) },
                )
            });
        }
    }
}

/// Those that may name what the resource shows; and the labels that seem to say where it was published or is held.
fn values<'a, 'f>(
    resource: &Resource<'a>,
    fields: &'f [Field<'a>],
    gazetteers: &Gazetteers,
) -> (Vec<Value<'a, 'f>>, Vec<&'a str>) {
    let (mut values, mut passed_over) = (Vec::new(), Vec::new());
    let meanings = || fields.iter().map(|field| field.meaning);
    let has_levels = meanings().any(|it| (Meaning::Locality..=Meaning::Continent).contains(&it));
    let has_places =
        meanings().any(|it| it != Meaning::Country && (Meaning::Locality..=Meaning::Location).contains(&it));
    // The Library of Congress divides these headings by where the manuscript is held, and some publishers then give
    // that part a field of its own.
    let is_of_manuscripts =
        |line: &Line<'_>| ["Manuscripts,", "Manuscripts-"].iter().any(|it| line.text.starts_with(it));
    let is_manuscript =
        fields.iter().filter(|it| it.meaning == Meaning::Subject).flat_map(|it| &it.lines).any(is_of_manuscripts);
    for field in fields {
        let kind = match field.meaning {
            Meaning::Locality => gazetteer::PlaceField::Locality,
            Meaning::City => gazetteer::PlaceField::Town,
            Meaning::County => gazetteer::PlaceField::County,
            Meaning::Region => gazetteer::PlaceField::Division,
            Meaning::Country => gazetteer::PlaceField::Country,
            Meaning::Continent | Meaning::Place | Meaning::Location | Meaning::Coverage => gazetteer::PlaceField::Place,
            Meaning::Subject if !gazetteers.is_empty() => gazetteer::PlaceField::Subject,
            _ => continue,
        };
        let key = labels::key(field.label);
        let is_among = |labels: &str| labels.split(' ').any(|label| label == key);
        let is_bare = !field.is_requested && is_among(BARE_LABELS);
        let is_vague = is_bare || (!field.is_requested && field.meaning == Meaning::Location);
        let is_lone_country = !field.is_requested && !has_places && is_among(BARE_COUNTRY_LABELS);
        let is_elsewhere = ((is_bare && !has_levels || is_lone_country) && is_of_a_book(resource))
            || (is_vague && has_label(resource, OF_SHELVES))
            || (!field.is_requested && field.meaning == Meaning::Place && key.starts_with("subject") && is_manuscript);
        for line in &field.lines {
            let is_uri = |word: &&str| word.contains("://") || word.starts_with("urn:");
            let (uris, words): (Vec<_>, Vec<_>) = line.text.split(' ').partition(is_uri);
            // A link says exactly which place is meant. If GeoNames' is not known, the name would find a namesake.
            let is_entry = |uri: &&str| {
                !gazetteers.is_empty()
                    && (uri.contains("geonames.org/") || matches!(gazetteers.find(uri), NameMatch::Found(_)))
            };
            let mut names =
                Vec::from_iter(line.links.iter().map(String::as_str).chain(uris).filter(is_entry).map(String::from));
            let number = line.text.strip_prefix("geonames:").or(key.starts_with("geonames").then_some(line.text));
            names.extend(
                number.and_then(|it| it.parse::<u32>().ok()).map(|it| format!("https://sws.geonames.org/{it}/")),
            );
            names.extend((names.is_empty()).then(|| words.join(" ")).filter(|text| text.contains(char::is_alphabetic)));
            let is_heading = line.text.contains('>') || line.text.contains("--");
            // A manuscript is cited by its town, library and shelfmark.
            let mut titles = resource.labels.iter().take(10).filter(|title| title.text.len() < 300);
            let is_cited = |title: &Label<'_>| {
                title.text.strip_prefix(line.text).is_some_and(|it| it.matches(", ").count() > 1 && names_a_holder(it))
            };
            let mut is_held = || names_a_holder(line.text) || titles.any(is_cited);
            // Italy's provinces have the codes of American states.
            let is_code = key == "provincia" && line.text.len() == 2;
            if is_code || is_of_manuscripts(line) || (is_vague && (is_held() || (is_bare && line.text.contains('[')))) {
                continue;
            } else if is_elsewhere && !(is_bare && is_heading) {
                passed_over.push(field.label);
            } else {
                values.extend(names.into_iter().map(|name| Value { kind, name, field, line }));
            }
        }
    }
    (values, passed_over)
}

fn names_a_holder(text: &str) -> bool {
    let key = labels::key(text);
    HOLDERS.split_whitespace().any(|word| key.contains(word))
}

fn label_keys(resource: &Resource<'_>) -> impl Iterator<Item = String> {
    let labels = resource.metadata.iter().take(200).flat_map(|entry| entry.labels.iter().take(10));
    labels.filter(|label| label.text.len() < 100).map(|label| labels::key(label.text))
}

fn has_label(resource: &Resource<'_>, starts: &str) -> bool {
    label_keys(resource).any(|key| starts.split_whitespace().any(|start| key.starts_with(start)))
}

/// Whether it is described as a publication, with no field that is plainly for the place of its imprint.
fn is_of_a_book(resource: &Resource<'_>) -> bool {
    let is_issue = resource.labels.iter().take(10).any(|title| numbers_an_issue(title.text));
    (is_issue || has_label(resource, OF_BOOKS)) && !has_label(resource, OF_IMPRINTS)
}

/// As libraries number the issues of a serial (ANSI/NISO Z39.71): `v.3:no.2(1917:June)`.
fn numbers_an_issue(title: &str) -> bool {
    title.match_indices('(').any(|(at, _)| {
        let year = title[at + 1..].split_at_checked(4).filter(|(_, rest)| rest.starts_with(':'));
        title[..at].trim_end().ends_with(|sign: char| sign.is_ascii_digit())
            && year.is_some_and(|(year, _)| year.parse::<u16>().is_ok())
    })
}

fn check_swapped<'a: 'p, 'p>(
    check: &mut Checker<'a>,
    stated: impl Iterator<Item = &'p Placement<'a>>,
    named: &[(&Value<'a, '_>, GazetteerEntry<'_>)],
) {
    let named = named.iter().take(MAX_COMPARED_PLACES);
    let named: Vec<_> =
        named.filter_map(|(value, entry)| Some((value, entry, Prepared::new(entry.geometry()?)))).collect();
    for place in stated.filter(|_| !named.is_empty()) {
        let geometry = &place.located.shape.geometry;
        let as_written = Prepared::new(geometry.clone());
        let metres = |(.., area): &(_, _, Prepared)| distance::geodesic(&as_written, area);
        let Some(nearest) = named.iter().filter_map(metres).reduce(f64::min).filter(|it| *it > FAR_METRES) else {
            continue;
        };
        let swapped = Prepared::new(geometry.map_coords(|Coord { x, y }| Coord { x: y, y: x }));
        let fits =
            |(.., area): &&(_, _, Prepared)| distance::geodesic(&swapped, area).is_some_and(|it| it < NEAR_METRES);
        if let Some((value, entry, _)) = named.iter().find(fits) {
            let problem = format!(
                "The navPlace is {:.0} km from {}, which is named here, and fits it when longitude and latitude are \
                 swapped.",
                nearest / 1000.0,
                Quoted(&entry.to_string())
            );
            check.report(&NAVPLACE_SWAPPED, value.field.span, problem).advise("GeoJSON has the longitude first.");
            return;
        }
    }
}
