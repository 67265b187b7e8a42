//! Which values in `metadata` may name the place that a resource shows, as against where it was published or is held.

use super::field::{MetadataField, ValueLine};
use super::labels::{self, Meaning};
use crate::gazetteer::{Gazetteers, NameMatch, PlaceField};
use crate::model::Resource;

// These lists have labels as `labels::key` gives them, with spaces between.

/// Labels that say only "place". A catalogue of books gives the place of publication under them.
const BARE_LABELS: &str = "place ort plaats lieu lugar luogo";
/// Labels that say only "country". A catalogue of books gives the country of publication under them.
const BARE_COUNTRY_LABELS: &str = "country land pays pais paese";
/// How the labels of a catalogue of books start.
const BOOK_LABELS: &str = "publisher printer imprint author language verlag verleger drucker autor verfasser sprache \
                           editeur imprimeur auteur langue uitgever drukker taal editor idioma lingua isbn issn";
/// How labels start that are plainly for the place of publication.
const IMPRINT_LABELS: &str =
    "placeofpublication publicationplace publisherlocation erscheinungsort verlagsort lieudedition";
/// How labels for a shelfmark start. Beside one of these, a Location is where the thing is kept.
const SHELF_LABELS: &str = "shelfmark signatur cote segnatura";
/// Parts of the names of those who hold things.
const HOLDERS: &str = "librar bibliot museum musee museo archiv archief collection sammlung collectie gallery galerie \
                       shelf stacks storage depot magazin 図書館 博物館 文書館 資料館 文庫";

// These bound the time that is spent on what else a resource says.
const MAX_ENTRIES: usize = 200;
const MAX_LANGUAGES: usize = 10;
const MAX_LABEL_BYTES: usize = 100;
const MAX_TITLE_BYTES: usize = 300;

/// A value to look up in the gazetteer.
pub(super) struct PlaceValue<'a, 'f> {
    pub kind: PlaceField,
    /// A name, or the URI of a gazetteer's entry.
    pub name: String,
    pub field: &'f MetadataField<'a>,
    line: &'f ValueLine<'a>,
}

impl PlaceValue<'_, '_> {
    /// The value as the publisher wrote it; or its link, if it has no text.
    pub(super) fn text(&self) -> &str {
        if self.line.text.is_empty() { &self.name } else { self.line.text }
    }
}

/// The place names of one resource.
#[derive(Default)]
pub(super) struct PlaceValues<'a, 'f> {
    /// The values that may name what the resource shows.
    pub values: Vec<PlaceValue<'a, 'f>>,
    /// The labels of the values that seem to say where it was published or is held.
    pub passed_over: Vec<&'a str>,
}

/// Sorts the values of a resource's fields into those to look up and those to pass over.
pub(super) fn select<'a, 'f>(
    resource: &Resource<'a>,
    fields: &'f [MetadataField<'a>],
    gazetteers: &Gazetteers,
) -> PlaceValues<'a, 'f> {
    let record = CatalogueRecord::new(resource, fields);
    let mut selected = PlaceValues::default();
    for field in fields {
        let kind = match field.meaning {
            Meaning::Locality => PlaceField::Locality,
            Meaning::City => PlaceField::Town,
            Meaning::County => PlaceField::County,
            Meaning::Region => PlaceField::Division,
            Meaning::Country => PlaceField::Country,
            Meaning::Continent | Meaning::Place | Meaning::Location | Meaning::Coverage => PlaceField::Place,
            Meaning::Subject if !gazetteers.is_empty() => PlaceField::Subject,
            _ => continue,
        };
        let key = labels::key(field.label);
        let doubts = record.doubts(field, &key);
        for line in &field.lines {
            // Italy's provinces have the codes of American states.
            let is_code = key == "provincia" && line.text.len() == 2;
            let is_holder_or_imprint =
                doubts.is_vague && (is_where_held(resource, line.text) || (doubts.is_bare && line.text.contains('[')));
            if is_code || is_manuscript_heading(line) || is_holder_or_imprint {
                continue;
            }
            // A hierarchy of places is taken for a subject heading, even in a catalogue of books.
            let is_heading = line.text.contains('>') || line.text.contains("--");
            if doubts.is_elsewhere && !(doubts.is_bare && is_heading) {
                selected.passed_over.push(field.label);
            } else {
                let names = names_in(line, &key, gazetteers);
                selected.values.extend(names.into_iter().map(|name| PlaceValue { kind, name, field, line }));
            }
        }
    }
    selected
}

/// What a resource's description as a whole tells about any one of its fields.
struct CatalogueRecord<'a, 'r> {
    resource: &'r Resource<'a>,
    /// Some field is for one level of a hierarchy of places, from a locality to a continent.
    has_levels: bool,
    /// Some field is for a place other than a country.
    has_places: bool,
    is_manuscript: bool,
}

/// Why a field may not be about the place that is shown. One that the user has asked for is never doubted.
#[derive(Default)]
struct FieldDoubts {
    /// The label says only "place".
    is_bare: bool,
    /// The label says only "place" or "location".
    is_vague: bool,
    /// The other fields suggest that this one says where the thing was published or is held.
    is_elsewhere: bool,
}

impl<'a, 'r> CatalogueRecord<'a, 'r> {
    fn new(resource: &'r Resource<'a>, fields: &[MetadataField<'a>]) -> Self {
        let is_level = |meaning| (Meaning::Locality..=Meaning::Continent).contains(&meaning);
        let is_place =
            |meaning| meaning != Meaning::Country && (Meaning::Locality..=Meaning::Location).contains(&meaning);
        let subjects = fields.iter().filter(|field| field.meaning == Meaning::Subject);
        Self {
            resource,
            has_levels: fields.iter().any(|field| is_level(field.meaning)),
            has_places: fields.iter().any(|field| is_place(field.meaning)),
            is_manuscript: subjects.flat_map(|field| &field.lines).any(is_manuscript_heading),
        }
    }

    /// `key` is the field's label as [`labels::key`] gives it.
    fn doubts(&self, field: &MetadataField<'_>, key: &str) -> FieldDoubts {
        if field.is_requested {
            return FieldDoubts::default();
        }
        let is_among = |labels: &str| labels.split(' ').any(|label| label == key);
        let is_bare = is_among(BARE_LABELS);
        let is_vague = is_bare || field.meaning == Meaning::Location;
        let is_lone_country = !self.has_places && is_among(BARE_COUNTRY_LABELS);
        let may_be_imprint = (is_bare && !self.has_levels) || is_lone_country;
        let is_elsewhere = (may_be_imprint && is_of_a_book(self.resource))
            || (is_vague && has_label_starting(self.resource, SHELF_LABELS))
            || (field.meaning == Meaning::Place && key.starts_with("subject") && self.is_manuscript);
        FieldDoubts { is_bare, is_vague, is_elsewhere }
    }
}

/// What to look up for one line, under the label `key`: the gazetteer entries that it identifies, or else its words.
fn names_in(line: &ValueLine<'_>, key: &str, gazetteers: &Gazetteers) -> Vec<String> {
    let is_uri = |word: &&str| word.contains("://") || word.starts_with("urn:");
    let (uris, words): (Vec<_>, Vec<_>) = line.text.split(' ').partition(is_uri);
    let links = line.links.iter().map(String::as_str).chain(uris);
    let mut names: Vec<String> = links.filter(|uri| identifies_a_place(uri, gazetteers)).map(String::from).collect();

    let number = line.text.strip_prefix("geonames:").or(key.starts_with("geonames").then_some(line.text));
    if let Some(number) = number.and_then(|number| number.parse::<u32>().ok()) {
        names.push(format!("https://sws.geonames.org/{number}/"));
    }
    if names.is_empty() {
        let text = words.join(" ");
        if text.contains(char::is_alphabetic) {
            names.push(text);
        }
    }
    names
}

/// Whether a link says exactly which place is meant. A link to GeoNames counts even if the gazetteer lacks that entry,
/// since the name beside it would then find a namesake.
fn identifies_a_place(uri: &str, gazetteers: &Gazetteers) -> bool {
    !gazetteers.is_empty() && (uri.contains("geonames.org/") || matches!(gazetteers.find(uri), NameMatch::Found(_)))
}

/// Whether a line is a subject heading for manuscripts. The Library of Congress divides those by where the manuscript
/// is held, and some publishers then give that part a field of its own.
fn is_manuscript_heading(line: &ValueLine<'_>) -> bool {
    ["Manuscripts,", "Manuscripts-"].iter().any(|start| line.text.starts_with(start))
}

/// Whether `place` names a holder, or starts a title that cites a manuscript by its town, library and shelfmark.
fn is_where_held(resource: &Resource<'_>, place: &str) -> bool {
    if names_a_holder(place) {
        return true;
    }
    let titles = resource.labels.iter().take(MAX_LANGUAGES).filter(|title| title.text.len() < MAX_TITLE_BYTES);
    let mut after_place = titles.filter_map(|title| title.text.strip_prefix(place));
    after_place.any(|rest| rest.matches(", ").count() > 1 && names_a_holder(rest))
}

fn names_a_holder(text: &str) -> bool {
    let key = labels::key(text);
    HOLDERS.split_whitespace().any(|word| key.contains(word))
}

/// Whether any label in a resource's `metadata` starts with one of the words in `starts`.
fn has_label_starting(resource: &Resource<'_>, starts: &str) -> bool {
    let labels = resource.metadata.iter().take(MAX_ENTRIES).flat_map(|entry| entry.labels.iter().take(MAX_LANGUAGES));
    let mut keys = labels.filter(|label| label.text.len() < MAX_LABEL_BYTES).map(|label| labels::key(label.text));
    keys.any(|key| starts.split_whitespace().any(|start| key.starts_with(start)))
}

/// Whether a resource is described as a publication, with no field that is plainly for the place of its imprint.
fn is_of_a_book(resource: &Resource<'_>) -> bool {
    let is_issue = resource.labels.iter().take(MAX_LANGUAGES).any(|title| numbers_an_issue(title.text));
    (is_issue || has_label_starting(resource, BOOK_LABELS)) && !has_label_starting(resource, IMPRINT_LABELS)
}

/// Whether a title numbers an issue of a serial as libraries do (ANSI/NISO Z39.71): `v.3:no.2(1917:June)`.
fn numbers_an_issue(title: &str) -> bool {
    title.match_indices('(').any(|(bracket, _)| {
        let Some((year, rest)) = title[bracket + 1..].split_at_checked(4) else { return false };
        title[..bracket].trim_end().ends_with(|sign: char| sign.is_ascii_digit())
            && year.parse::<u16>().is_ok()
            && rest.starts_with(':')
    })
}
