//! What a label says its value is. The labels themselves are data, in `labels.tsv`.

use std::sync::LazyLock;

use placegraph_text::folding::fold;
use quick_cache::sync::Cache;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::IntoDeserializer;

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
    /// Where the thing was made, published or is held, or where someone lived. Never taken.
    OtherPlace,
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
    /// Place, publisher and date in one statement, of which only the date is taken.
    Imprint,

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
        (Self::Latitude..=Self::Imprint).contains(&self)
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
    /// What the labels of dates are made of, marked `+` in the file.
    parts: Vec<(String, Meaning)>,
}

static TABLE: LazyLock<LabelTable> = LazyLock::new(|| {
    let mut table = LabelTable { labels: FxHashMap::default(), words: Vec::new(), parts: Vec::new() };
    for (meaning, text) in rows() {
        if let Some(word) = text.strip_prefix('~') {
            table.words.push((fold(word), meaning));
        } else if let Some(part) = text.strip_prefix('+') {
            table.parts.push((key(part), meaning));
        } else {
            table.labels.insert(key(text), meaning);
        }
    }
    table
});

/// Each label in `labels.tsv`, as it is written there, with its meaning.
fn rows() -> impl Iterator<Item = (Meaning, &'static str)> {
    include_str!("labels.tsv").lines().filter(|line| !line.is_empty() && !line.starts_with('#')).flat_map(|line| {
        let [meaning, _language, labels] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("a bad row: {line}")
        };
        let meaning: Result<_, serde::de::value::Error> = Meaning::deserialize(meaning.into_deserializer());
        let meaning = meaning.expect("labels.tsv has only known meanings");
        labels.split("; ").map(move |label| (meaning, label))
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

/// The meaning of a label of the table, perhaps with a remark in brackets; or of one that is made of the table's parts.
fn listed(label: &str) -> Option<Meaning> {
    match in_table(label).or_else(|| with_remark(label)) {
        None | Some(Meaning::Aside) => compound(&key(label)),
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

/// A label made only of a word for a date and words for making or issuing: `Year(s) of printing`, `Fertigungsjahr`.
fn compound(key: &str) -> Option<Meaning> {
    /// What the parts of a start of the key come to.
    #[derive(Clone, Copy)]
    struct Parts {
        meaning: Meaning,
        has_word_for_date: bool,
    }

    // For each length: the first way that was found to make so much of the key from parts.
    let mut reached = vec![None; key.len() + 1];
    reached[0] = Some(Parts { meaning: Meaning::Aside, has_word_for_date: false });
    for (start, _) in key.char_indices() {
        let Some(so_far) = reached[start] else { continue };
        for (part, meaning) in TABLE.parts.iter().filter(|(part, _)| key[start..].starts_with(part.as_str())) {
            reached[start + part.len()].get_or_insert(Parts {
                meaning: so_far.meaning.min(*meaning),
                has_word_for_date: so_far.has_word_for_date || *meaning == Meaning::Date,
            });
        }
    }
    let whole = reached[key.len()]?;
    whole.has_word_for_date.then_some(whole.meaning)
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
        let differs = |(meaning, label): &(Meaning, &str)| {
            !label.starts_with(['~', '+']) && TABLE.labels[&key(label)] != *meaning
        };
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
            ("placeOfPublication", Some(OtherPlace)),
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
