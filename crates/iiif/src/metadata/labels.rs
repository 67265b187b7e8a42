//! What a label says its value is. The labels themselves are data, in `labels.tsv`.

use std::cell::RefCell;
use std::sync::LazyLock;

use placegraph_text::folding::fold;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::IntoDeserializer;

/// A longer one is a sentence.
const LONGEST_LABEL: usize = 120;
const REMEMBERED_LABELS: usize = 4096;

/// The first column of `labels.tsv`. Where the languages of a label differ in meaning, the first here wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Meaning {
    /// Where the thing was made, published or is held, or where someone lived. Never taken.
    OtherPlace,
    /// Of scanning, accession, the record or a person. Never taken.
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
    /// The same, though some publishers mean a shelf or a library by it.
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
    LikeDate,
    /// A word that changes nothing in brackets after a label, such as a language or a vocabulary.
    Aside,
}

struct Table {
    labels: FxHashMap<String, Meaning>,
    /// Words that tell of a label which is not listed. A `*` at either end stands for any letters.
    words: Vec<(String, Meaning)>,
    /// What the labels of dates are made of.
    parts: Vec<(String, Meaning)>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table { labels: FxHashMap::default(), words: Vec::new(), parts: Vec::new() };
    for (meaning, text) in rows() {
        match text.split_at_checked(1) {
            Some(("~", word)) => table.words.push((fold(word), meaning)),
            Some(("+", part)) => table.parts.push((key(part), meaning)),
            _ => drop(table.labels.insert(key(text), meaning)),
        }
    }
    table
});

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

/// A publisher has the same few labels in every document, so the answers are remembered.
pub(super) fn meaning(label: &str) -> Option<Meaning> {
    thread_local! {
        static SEEN: RefCell<FxHashMap<Box<str>, Option<Meaning>>> = RefCell::default();
    }
    if label.len() > LONGEST_LABEL {
        return None;
    }
    SEEN.with_borrow_mut(|seen| {
        seen.get(label).copied().unwrap_or_else(|| {
            if seen.len() == REMEMBERED_LABELS {
                seen.clear();
            }
            let text: String = super::html::lines(label).into_iter().map(|line| line.text).collect();
            *seen.entry(label.into()).or_insert(listed(&text).or_else(|| of_parts(&text)).or_else(|| of_words(&text)))
        })
    })
}

/// A label of the table, perhaps with a schema's prefix, a number, or a remark in brackets.
fn listed(label: &str) -> Option<Meaning> {
    let find = |text: &str| {
        let key = key(text);
        let bare =
            ["dcterms", "dct", "dc", "schema", "mods", "md"].iter().filter_map(|prefix| key.strip_prefix(prefix));
        // `Subject2` is a second subject, but `State 2` is a state of a print.
        let unnumbered = (!text.contains(' ')).then(|| key.trim_end_matches(|sign: char| sign.is_ascii_digit()));
        [&*key].into_iter().chain(bare).chain(unnumbered).find_map(|key| TABLE.labels.get(key).copied())
    };
    let with_remark = || {
        let (name, remark) = label.split_once(['(', '[', '（'])?;
        let is_aside = |word: &String| TABLE.labels.get(word) == Some(&Meaning::Aside);
        find(name).filter(|meaning| match meaning {
            // The reader of coordinates makes out what the remark says of them.
            _ if (Meaning::Latitude..=Meaning::Coordinates).contains(meaning) => {
                of_words(remark) != Some(Meaning::OtherPlace)
            }
            _ => *meaning <= Meaning::Other || words(remark).iter().all(is_aside),
        })
    };
    find(label).or_else(with_remark).filter(|meaning| *meaning != Meaning::Aside).or_else(|| compound(&key(label)))
}

/// A label made only of a word for a date and words for making or issuing: `Year(s) of printing`, `Fertigungsjahr`.
fn compound(key: &str) -> Option<Meaning> {
    // For each length of the key that is made of parts: what they mean, and whether one is a word for a date.
    let mut reached = vec![None; key.len() + 1];
    reached[0] = Some((Meaning::Aside, false));
    for (at, _) in key.char_indices() {
        let Some((so_far, has_date)) = reached[at] else { continue };
        for (part, meaning) in TABLE.parts.iter().filter(|(part, _)| key[at..].starts_with(part.as_str())) {
            reached[at + part.len()].get_or_insert((so_far.min(*meaning), has_date || *meaning == Meaning::Date));
        }
    }
    reached[key.len()].filter(|(_, has_date)| *has_date).map(|(meaning, _)| meaning)
}

/// `年月日 / Date` and `Date Created/Date Issued`, but not `Artist/Country`.
fn of_parts(label: &str) -> Option<Meaning> {
    let parts = || label.split(['/', '|', '／']);
    let is_latin = |part: &str| part.contains(|sign: char| sign.is_ascii_alphabetic());
    let is_understood = |part: &str| listed(part).is_some() || !is_latin(part);
    let meaning = parts().filter_map(listed).min().filter(|_| parts().all(is_understood))?;
    // `Longitude/Latitude` is both.
    Some(
        if (Meaning::Latitude..=Meaning::North).contains(&meaning) && parts().filter(|part| is_latin(part)).count() > 1
        {
            Meaning::Coordinates
        } else {
            meaning
        },
    )
}

/// A word such as `scan` or `publisher` rules out what another, such as `date` or `place`, suggests.
fn of_words(label: &str) -> Option<Meaning> {
    let words = words(label);
    let fits = |pattern: &str, word: &str| match (pattern.strip_prefix('*'), pattern.strip_suffix('*')) {
        (Some(_), Some(_)) => word.contains(pattern.trim_matches('*')),
        (Some(end), None) => word.ends_with(end),
        (None, Some(start)) => word.starts_with(start),
        (None, None) => word == pattern,
    };
    let has = |meaning| {
        TABLE.words.iter().any(|(pattern, of)| *of == meaning && words.iter().any(|word| fits(pattern, word)))
    };
    match (has(Meaning::LikeDate), has(Meaning::LikePlace)) {
        (true, _) if has(Meaning::OtherDate) => Some(Meaning::OtherDate),
        (true, _) => Some(Meaning::LikeDate),
        _ if has(Meaning::OtherPlace) => Some(Meaning::OtherPlace),
        (_, is_like_place) => is_like_place.then_some(Meaning::LikePlace),
    }
}

/// Folded, and parted also where `camelCase` has a capital.
fn words(label: &str) -> Vec<String> {
    let (mut spaced, mut follows_small) = (String::new(), false);
    for sign in label.chars() {
        spaced.extend((follows_small && sign.is_uppercase()).then_some(' ').into_iter().chain([sign]));
        follows_small = sign.is_lowercase();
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
            assert_eq!(meaning(label), expected, "{label}");
        }
    }
}
