//! What a label says its value is. The labels themselves are data, in `labels.tsv`.

use std::sync::LazyLock;

use placegraph_text::folding::fold;
use quick_cache::sync::Cache;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IntoDeserializer};

use super::label_parts;

/// A longer text is a sentence, and no label.
const MAX_LABEL_BYTES: usize = 120;
/// How many labels a [`LabelCache`] holds.
const REMEMBERED_LABELS: usize = 4096;
/// The names of schemas, which some publishers put before a label: `dcterms:issued`.
const SCHEMA_PREFIXES: [&str; 6] = ["dcterms", "dct", "dc", "schema", "mods", "md"];

/// What a label says of its value: the first column of `labels.tsv`.
///
/// The order matters. Related meanings stand together, so that a range selects them; and where the languages of a label
/// differ in meaning, the first here wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Meaning {
    /// Where the thing is held, or where someone lived. Never taken.
    OtherPlace,
    /// Where the thing was made or published. Only `--origins` takes it.
    Origin,
    /// The date of scanning, accession, the record or a person. Never taken.
    OtherDate,
    /// Neither a place nor a date, whatever it looks like: a size, a shelfmark.
    Other,

    Latitude,
    Longitude,
    West,
    East,
    South,
    North,
    /// A point, box or shape, which may be bare numbers.
    Coordinates,
    /// The reference system of the coordinates beside it.
    Datum,

    /// A street, quarter or site.
    Locality,
    City,
    County,
    /// A state, province or region.
    Region,
    Country,
    Continent,
    /// A place that is depicted, of any size.
    Place,
    /// A place that is depicted, though some publishers mean a shelf or a library by it.
    Location,
    /// Dublin Core's: a place, a period, coordinates or a scale.
    Coverage,
    /// Topics, among which may be places.
    Subject,

    StartDate,
    EndDate,
    /// When the thing was made.
    Created,
    /// When it was published.
    Issued,
    /// Its date, with no word on which.
    Date,
    /// Its century, decade or era, which is coarser than its date.
    Period,
    /// The time that it is about.
    DateDepicted,
    /// A name, which some publishers make a whole imprint.
    Publisher,
    /// Place, publisher and date in one statement, of which the place is an origin.
    Imprint,

    /// A title, which may quote any coordinates.
    Title,
    /// Not understood, but it has a word that labels of places have.
    LikePlace,
    /// Not understood, but it has a word that labels of dates have.
    LikeDate,
    /// A word that changes nothing in brackets after a label, such as a language or a vocabulary.
    Aside,
}

impl Meaning {
    /// Whether a value with this meaning may give a place or a date.
    pub(super) fn is_read(self) -> bool {
        self == Self::Origin || (Self::Latitude..=Self::Imprint).contains(&self)
    }

    /// Whether a value with this meaning may give a date, and no place.
    pub(super) fn is_date(self) -> bool {
        (Self::StartDate..=Self::Imprint).contains(&self)
    }
}

/// The contents of `labels.tsv`.
struct LabelTable {
    /// Whole labels, by their keys.
    labels: FxHashMap<String, Meaning>,
    /// Words that tell of a label which is not listed, marked `~` in the file. A `*` at either end stands for any
    /// letters.
    words: Vec<(String, Meaning)>,
}

static TABLE: LazyLock<LabelTable> = LazyLock::new(|| {
    let mut table = LabelTable { labels: FxHashMap::default(), words: Vec::new() };
    for (meaning, text) in rows() {
        if let Some(word) = text.strip_prefix('~') {
            table.words.push((fold(word), meaning));
        } else {
            table.labels.insert(key(text), meaning);
        }
    }
    table
});

/// Each label in `labels.tsv`, as it is written there, with its meaning.
fn rows() -> impl Iterator<Item = (Meaning, &'static str)> {
    rows_of(include_str!("labels.tsv"))
}

/// Each text in one of the tables of labels, with what the first column says of it.
pub(super) fn rows_of<T: DeserializeOwned + Copy>(table: &'static str) -> impl Iterator<Item = (T, &'static str)> {
    table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).flat_map(|line| {
        let [kind, _language, texts] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("a bad row: {line}") };
        let kind: Result<_, serde::de::value::Error> = T::deserialize(kind.into_deserializer());
        let kind = kind.expect("the first column has only known words");
        texts.split("; ").map(move |text| (kind, text))
    })
}

/// A label as it is compared: its letters and digits, without case or accents.
pub(super) fn key(label: &str) -> String {
    let mut key = fold(label);
    key.retain(char::is_alphanumeric);
    key
}

/// Remembers what labels mean. Working that out is slow, and a publisher has the same few labels in every document.
pub(crate) struct LabelCache(Cache<Box<str>, Option<Meaning>>);

impl Default for LabelCache {
    fn default() -> Self {
        Self(Cache::new(REMEMBERED_LABELS))
    }
}

impl LabelCache {
    /// What a label means, if anything.
    pub(super) fn meaning(&self, label: &str) -> Option<Meaning> {
        if label.len() > MAX_LABEL_BYTES {
            return None;
        }
        if let Some(remembered) = self.0.get(label) {
            return remembered;
        }
        let meaning = meaning(label);
        self.0.insert(label.into(), meaning);
        meaning
    }
}

/// Works out what a label means. It may be HTML.
fn meaning(label: &str) -> Option<Meaning> {
    let text: String = super::html::lines(label).into_iter().map(|line| line.text).collect();
    listed(&text).or_else(|| of_alternatives(&text)).or_else(|| of_words(&text))
}

/// The meaning of a label of the table, perhaps with a remark in brackets; or of one that is made of known words.
fn listed(label: &str) -> Option<Meaning> {
    match in_table(label).or_else(|| with_remark(label)) {
        None | Some(Meaning::Aside) => of_parts(label),
        meaning => meaning,
    }
}

/// Finds a label in the table: as it is, without a schema's prefix, or without a number at its end.
fn in_table(label: &str) -> Option<Meaning> {
    let key = key(label);
    let find = |key: &str| TABLE.labels.get(key).copied();
    let meaning = find(&key).or_else(|| SCHEMA_PREFIXES.iter().find_map(|prefix| find(key.strip_prefix(prefix)?)));
    // `Subject2` is a second subject, but `State 2` is a state of a print.
    if meaning.is_some() || label.contains(' ') {
        return meaning;
    }
    find(key.trim_end_matches(|sign: char| sign.is_ascii_digit()))
}

/// The meaning of a label of the table that is followed by a remark in brackets, unless the remark may change it.
fn with_remark(label: &str) -> Option<Meaning> {
    let (name, remark) = label.split_once(['(', '[', '（'])?;
    let meaning = in_table(name)?;
    let still_holds = if (Meaning::Latitude..=Meaning::Coordinates).contains(&meaning) {
        // The reader of coordinates makes out what the remark says of them.
        of_words(remark) != Some(Meaning::OtherPlace)
    } else {
        meaning <= Meaning::Other || words(remark).iter().all(|word| TABLE.labels.get(word) == Some(&Meaning::Aside))
    };
    still_holds.then_some(meaning)
}

/// The meaning of a label that is made of known words, perhaps after a schema's prefix.
fn of_parts(label: &str) -> Option<Meaning> {
    let key = key(label);
    let mut readings = [""].iter().chain(&SCHEMA_PREFIXES).filter_map(|prefix| key.strip_prefix(prefix));
    readings.find_map(label_parts::meaning)
}

/// The meaning of labels with a slash or bar between them, if all those in Latin letters are understood:
/// `年月日 / Date` and `Date Created/Date Issued`, but not `Artist/Country`.
fn of_alternatives(label: &str) -> Option<Meaning> {
    let alternatives = || label.split(['/', '|', '／']);
    let is_latin = |text: &&str| text.contains(|sign: char| sign.is_ascii_alphabetic());
    let meaning = alternatives().filter_map(listed).min()?;
    if alternatives().filter(is_latin).any(|text| listed(text).is_none()) {
        return None;
    }
    // `Longitude/Latitude` is both.
    if (Meaning::Latitude..=Meaning::North).contains(&meaning) && alternatives().filter(is_latin).count() > 1 {
        return Some(Meaning::Coordinates);
    }
    Some(meaning)
}

/// What the words of a label that is not listed suggest. A word such as `scan` or `publisher` rules out what another,
/// such as `date` or `place`, suggests.
fn of_words(label: &str) -> Option<Meaning> {
    let words = words(label);
    let suggests = |meaning| {
        let mut patterns = TABLE.words.iter().filter(|(_, suggested)| *suggested == meaning);
        patterns.any(|(pattern, _)| words.iter().any(|word| fits(pattern, word)))
    };
    if suggests(Meaning::LikeDate) {
        Some(if suggests(Meaning::OtherDate) { Meaning::OtherDate } else { Meaning::LikeDate })
    } else if suggests(Meaning::OtherPlace) {
        Some(Meaning::OtherPlace)
    } else if suggests(Meaning::LikePlace) {
        Some(Meaning::LikePlace)
    } else {
        None
    }
}

/// Whether a word fits a pattern, in which a `*` at either end stands for any letters.
fn fits(pattern: &str, word: &str) -> bool {
    match (pattern.strip_prefix('*'), pattern.strip_suffix('*')) {
        (Some(_), Some(_)) => word.contains(pattern.trim_matches('*')),
        (Some(end), None) => word.ends_with(end),
        (None, Some(start)) => word.starts_with(start),
        (None, None) => word == pattern,
    }
}

/// The words of a label, without case or accents. A capital in `camelCase` starts a word too.
fn words(label: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_lowercase = false;
    for sign in label.chars() {
        if follows_lowercase && sign.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(sign);
        follows_lowercase = sign.is_lowercase();
    }
    fold(&spaced).split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty()).map(Into::into).collect()
}

#[cfg(test)]
mod tests {
    use super::Meaning::*;
    use super::*;

    #[test]
    fn no_label_has_two_meanings() {
        let differs =
            |(meaning, label): &(Meaning, &str)| !label.starts_with('~') && TABLE.labels[&key(label)] != *meaning;
        assert_eq!(rows().filter(differs).collect::<Vec<_>>(), []);
    }

    #[test]
    fn a_label_is_known_however_it_is_dressed() {
        let cache = LabelCache::default();
        for (label, expected) in [
            ("COORDONNEES :", Some(Coordinates)),
            ("<b>Latitude</b> (WGS 84)", Some(Latitude)),
            ("lng/lat", Some(Coordinates)),
            ("DCTERMS.issued", Some(Issued)),
            ("年月日 / Date", Some(Date)),
            ("Date of Origin (English)", Some(Created)),
            ("主題2", Some(Subject)),
            ("placeOfPublication", Some(Origin)),
            ("Lieu d'édition/production", Some(Origin)),
            ("MD_PLACEPUBLISH", Some(Origin)),
            ("Miejsce wydania", Some(Origin)),
            ("Miejsce przechowywania", Some(OtherPlace)),
            ("Location of the view", Some(Place)),
            ("Location of the original", Some(LikePlace)),
            ("拍攝地點", Some(Place)),
            ("Place and date of printing", Some(Imprint)),
            ("Sort", None),
            ("Coordinates (repository)", Some(OtherPlace)),
            ("Date (of scanning)", Some(OtherDate)),
            ("Artist/Country", Some(LikePlace)),
            ("Year(s) of printing", Some(Issued)),
            ("Fertigungsjahr", Some(Created)),
            ("Production date (earliest)", Some(StartDate)),
            ("Eingangsdatum", Some(LikeDate)),
            ("Survey year", Some(LikeDate)),
            ("State 2", None),
            ("Format", None),
        ] {
            assert_eq!(cache.meaning(label), expected, "{label}");
            assert_eq!(cache.meaning(label), expected, "{label}, remembered");
        }
    }
}
