//! The role of each place name in `metadata`: what the resource shows, where it was made, or where it is held.
//!
//! The role is decided before the name is looked up, from the label, the value and the rest of the record.

use super::field::{MetadataField, ValueLine};
use super::labels::{self, Meaning};
use crate::gazetteer::{Gazetteers, NameMatch, PlaceField, names_a_holder};
use crate::model::Resource;

// These lists have labels and words as `labels::key` gives them, with spaces between.

/// Labels that say only "place". A catalogue of books gives the place of publication under them.
const BARE_LABELS: &str = "place ort plaats lieu lugar luogo plats sted paikka miejsce misto место";
/// Parts of a label that say that its country is the one that is shown. Under any other label, a catalogue of books gives
/// the country of publication.
const SUBJECT_WORDS: &str = "subject depicted shown covered";
/// How the labels of a catalogue of books start.
const BOOK_LABELS: &str = "publisher printer imprint author issuance verlag verleger drucker autor verfasser editeur \
                           imprimeur auteur uitgever drukker editor wydawca isbn issn";
/// How labels for a shelfmark start. Beside one of these, a Location is where the thing is kept.
const SHELF_LABELS: &str = "shelfmark signatur cote segnatura sygnatura";
/// Words of a subject heading that tell what kind of thing the object is. Such a heading is divided by where the thing
/// was made, bound, owned or is kept.
const GENRE_WORDS: &str = "manuscripts binding bindings bookbinding bookplates provenance books incunabula imprints \
                           broadsides annotations inscriptions autographs watermarks specimens einband reliure reliures";

// These bound the time that is spent on what else a resource says.
const MAX_ENTRIES: usize = 200;
const MAX_LANGUAGES: usize = 10;
const MAX_LABEL_BYTES: usize = 100;
const MAX_TITLE_BYTES: usize = 300;

/// What a place has to do with the resource that names it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum StatementRole {
    /// The resource shows it, or is about it.
    Subject,
    /// The resource was made or published there.
    Origin,
    /// The resource is held there, or the role is not clear.
    Other,
}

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

/// The values as the gazetteer takes them.
pub(super) fn questions<'v>(values: &'v [PlaceValue<'_, '_>]) -> Vec<(PlaceField, &'v str)> {
    values.iter().map(|value| (value.kind, value.name.as_str())).collect()
}

/// The values that may name what a resource shows.
pub(super) fn subjects<'a, 'f>(
    resource: &Resource<'a>,
    fields: &'f [MetadataField<'a>],
    gazetteers: &Gazetteers,
) -> Vec<PlaceValue<'a, 'f>> {
    let mut values = with_role(StatementRole::Subject, resource, fields, gazetteers);
    if contradicts_geographic_subject(&values, gazetteers) {
        values.retain(|value| !is_bare_country(value.field));
    }
    values
}

/// The values that name where a resource was made or published.
pub(super) fn origins<'a, 'f>(
    resource: &Resource<'a>,
    fields: &'f [MetadataField<'a>],
    gazetteers: &Gazetteers,
) -> Vec<PlaceValue<'a, 'f>> {
    with_role(StatementRole::Origin, resource, fields, gazetteers)
}

fn with_role<'a, 'f>(
    wanted: StatementRole,
    resource: &Resource<'a>,
    fields: &'f [MetadataField<'a>],
    gazetteers: &Gazetteers,
) -> Vec<PlaceValue<'a, 'f>> {
    let record = CatalogueRecord::new(resource, fields);
    let mut values = Vec::new();
    for field in fields {
        let kind = match field.meaning {
            Meaning::Locality => PlaceField::Locality,
            Meaning::City => PlaceField::Town,
            Meaning::County => PlaceField::County,
            Meaning::Region => PlaceField::Division,
            Meaning::Country => PlaceField::Country,
            Meaning::Continent | Meaning::Place | Meaning::Location | Meaning::Coverage => PlaceField::Place,
            Meaning::Origin if wanted == StatementRole::Origin => PlaceField::Place,
            Meaning::Subject if wanted == StatementRole::Subject && !gazetteers.is_empty() => PlaceField::Subject,
            _ => continue,
        };
        let key = labels::key(field.label);
        let of_field = record.role_of_field(field, &key);
        for line in field.lines.iter().filter(|line| record.role_of_line(of_field, field, &key, line) == wanted) {
            let names = names_in(line, &key, gazetteers);
            values.extend(names.into_iter().map(|name| PlaceValue { kind, name, field, line }));
        }
    }
    values
}

/// Whether a field's label says "country" and no more.
fn is_bare_country(field: &MetadataField<'_>) -> bool {
    field.meaning == Meaning::Country && !field.is_requested && !has_any(&labels::key(field.label), SUBJECT_WORDS)
}

/// Whether a field's label says in so many words that its place is the subject.
fn is_geographic_subject(field: &MetadataField<'_>) -> bool {
    field.meaning == Meaning::Place && !is_among(&labels::key(field.label), BARE_LABELS)
}

/// Whether the geographic subjects lie outside a bare Country, which must then be that of the library or the publisher.
fn contradicts_geographic_subject(values: &[PlaceValue<'_, '_>], gazetteers: &Gazetteers) -> bool {
    let has_levels = values.iter().any(|value| (Meaning::Locality..=Meaning::Region).contains(&value.field.meaning));
    if has_levels || !values.iter().any(|value| is_bare_country(value.field)) {
        return false;
    }
    let subjects: Vec<_> = values.iter().filter(|value| is_geographic_subject(value.field)).collect();
    if subjects.is_empty() {
        return false;
    }
    let together = gazetteers.resolve(&questions(values)).places;
    let alone: Vec<_> = subjects.iter().map(|value| (value.kind, value.name.as_str())).collect();
    let countries: Vec<_> = together.iter().filter(|place| is_bare_country(values[place.value].field)).collect();
    let is_outside = |entry| countries.iter().all(|country| country.entry.id != entry);
    !countries.is_empty() && gazetteers.resolve(&alone).places.iter().any(|place| is_outside(place.entry.id))
}

fn is_among(key: &str, labels: &str) -> bool {
    labels.split_whitespace().any(|label| label == key)
}

fn has_any(key: &str, words: &str) -> bool {
    words.split_whitespace().any(|word| key.contains(word))
}

/// What a resource's description as a whole tells about any one of its fields.
struct CatalogueRecord<'a, 'r> {
    resource: &'r Resource<'a>,
    fields: &'r [MetadataField<'a>],
}

impl<'a, 'r> CatalogueRecord<'a, 'r> {
    fn new(resource: &'r Resource<'a>, fields: &'r [MetadataField<'a>]) -> Self {
        Self { resource, fields }
    }

    fn has_meaning(&self, meanings: std::ops::RangeInclusive<Meaning>) -> bool {
        self.fields.iter().any(|field| meanings.contains(&field.meaning))
    }

    /// `key` is the field's label as [`labels::key`] gives it. A field that the user has asked for is never doubted.
    fn role_of_field(&self, field: &MetadataField<'_>, key: &str) -> StatementRole {
        if field.is_requested {
            return StatementRole::Subject;
        }
        let is_bare = is_among(key, BARE_LABELS);
        let is_origin = match field.meaning {
            Meaning::Origin => true,
            Meaning::Country => return self.role_of_country(field),
            _ => is_bare && !self.has_meaning(Meaning::Locality..=Meaning::Continent) && self.is_of_a_book(),
        };
        let is_vague = is_bare || field.meaning == Meaning::Location;
        // In a catalogue of manuscripts, the place may be that of the scribe or of the library.
        let is_unclear = (is_vague && has_label_starting(self.resource, SHELF_LABELS) && !is_origin)
            || (field.meaning == Meaning::Place && key.starts_with("subject") && self.is_manuscript());
        match (is_origin, is_unclear) {
            (true, _) => StatementRole::Origin,
            (false, true) => StatementRole::Other,
            (false, false) => StatementRole::Subject,
        }
    }

    /// The role of one line of a field, whose own role is `of_field`.
    fn role_of_line(
        &self,
        of_field: StatementRole,
        field: &MetadataField<'_>,
        key: &str,
        line: &ValueLine<'_>,
    ) -> StatementRole {
        let is_bare = !field.is_requested && is_among(key, BARE_LABELS);
        let is_vague = is_bare || (!field.is_requested && field.meaning == Meaning::Location);
        // Italy's provinces have the codes of American states.
        let is_code = key == "provincia" && line.text.len() == 2;
        if is_code || is_genre_heading(line) || (is_vague && is_where_held(self.resource, line.text)) {
            return StatementRole::Other;
        }
        // A hierarchy of places is a subject heading, even in a catalogue of books. Square brackets are an imprint's.
        let is_heading = line.text.contains('>') || line.text.contains("--");
        match of_field {
            _ if is_bare && line.text.contains('[') => StatementRole::Origin,
            _ if is_bare && is_heading => StatementRole::Subject,
            role => role,
        }
    }

    /// A bare Country is the subject if a narrower field goes with it, or if the place of making has a field of its own.
    fn role_of_country(&self, field: &MetadataField<'_>) -> StatementRole {
        let has_levels = self.has_meaning(Meaning::Locality..=Meaning::Region);
        if !is_bare_country(field) || has_levels || self.has_meaning(Meaning::Origin..=Meaning::Origin) {
            return StatementRole::Subject;
        }
        if self.fields.iter().any(is_geographic_subject) {
            // The subject has a field of its own, so in a library's record the Country is that of publication.
            let is_of_library = self.has_meaning(Meaning::Imprint..=Meaning::Imprint) || self.is_of_a_book();
            return if is_of_library { StatementRole::Origin } else { StatementRole::Subject };
        }
        // A map may as well show its Country as be published there.
        let is_unclear = !self.has_meaning(Meaning::Continent..=Meaning::Location) && self.is_of_a_book();
        if is_unclear { StatementRole::Other } else { StatementRole::Subject }
    }

    /// Whether the resource is described as a publication, with no field that is plainly for the place of its imprint.
    fn is_of_a_book(&self) -> bool {
        let is_issue = self.resource.labels.iter().take(MAX_LANGUAGES).any(|title| numbers_an_issue(title.text));
        (is_issue || has_label_starting(self.resource, BOOK_LABELS))
            && !self.has_meaning(Meaning::Origin..=Meaning::Origin)
    }

    /// The Library of Congress divides its headings for manuscripts by where the manuscript is held, and some publishers
    /// then give that part a field of its own.
    fn is_manuscript(&self) -> bool {
        let subjects = self.fields.iter().filter(|field| field.meaning == Meaning::Subject);
        let mut headings = subjects.flat_map(|field| &field.lines);
        headings.any(|line| ["Manuscripts,", "Manuscripts-"].iter().any(|start| line.text.starts_with(start)))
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

/// Whether a line is a heading for a kind of book or binding, such as "Miniature books -- Ireland".
fn is_genre_heading(line: &ValueLine<'_>) -> bool {
    let Some((first_part, _)) = line.text.split_once("--").or(line.text.split_once(['—', '–'])) else {
        return false;
    };
    first_part.split([' ', ',', '(']).any(|word| is_among(&labels::key(word), GENRE_WORDS))
}

/// Whether `place` names a holder, or starts a title that cites a manuscript by its town, library and shelfmark.
fn is_where_held(resource: &Resource<'_>, place: &str) -> bool {
    if names_a_holder(&labels::key(place)) {
        return true;
    }
    let titles = resource.labels.iter().take(MAX_LANGUAGES).filter(|title| title.text.len() < MAX_TITLE_BYTES);
    let mut after_place = titles.filter_map(|title| title.text.strip_prefix(place));
    after_place.any(|rest| rest.matches(", ").count() > 1 && names_a_holder(&labels::key(rest)))
}

/// Whether any label in a resource's `metadata` starts with one of the words in `starts`.
fn has_label_starting(resource: &Resource<'_>, starts: &str) -> bool {
    let labels = resource.metadata.iter().take(MAX_ENTRIES).flat_map(|entry| entry.labels.iter().take(MAX_LANGUAGES));
    let mut keys = labels.filter(|label| label.text.len() < MAX_LABEL_BYTES).map(|label| labels::key(label.text));
    keys.any(|key| starts.split_whitespace().any(|start| key.starts_with(start)))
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
