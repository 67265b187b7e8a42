//! The meaning of a label that is not listed, but is made wholly of known words: `Fertigungsjahr`, `Location of the view`.
//!
//! Many languages join such words without spaces, so the label's key is cut into *parts* wherever they fit. The parts are
//! data, in `label-parts.tsv`.

use std::cmp::Reverse;
use std::sync::LazyLock;

use placegraph_sort::SharedSort;
use serde::Deserialize;

use super::labels::{Meaning, key, rows_of};

/// What a part says: the first column of `label-parts.tsv`.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Part {
    Date,
    Place,
    Town,
    Region,
    Country,
    /// Of what the object shows or is about.
    Depicted,
    /// Of taking a photograph, which shows the place where it was taken.
    Taken,
    Made,
    Issued,
    /// Of where the object is kept, or where someone lived.
    Held,
    Start,
    End,
    /// A word that changes nothing in the label of a date. In that of a place it may: "Location of the original".
    DateAside,
    /// An article, a preposition or a letter that joins two parts.
    Joint,
}

/// The key of each part, the longest first.
static PARTS: LazyLock<Vec<(String, Part)>> = LazyLock::new(|| {
    let mut parts: Vec<_> = rows_of(include_str!("label-parts.tsv")).map(|(part, text)| (key(text), part)).collect();
    parts.shared_sort_by_key(|(text, _)| Reverse(text.len()));
    parts
});

/// What a label with this key means, if it can be cut into parts of which one is a word for a date or a place.
pub(super) fn meaning(key: &str) -> Option<Meaning> {
    let parts = cut(key)?;
    let has = |part| parts.contains(&part);
    // "Sort" is not "s" and "Ort".
    if parts.first() == Some(&Part::Joint) {
        return None;
    }
    let is_of_place = [Part::Place, Part::Town, Part::Region, Part::Country].into_iter().any(has);
    let is_of_making = has(Part::Made) || has(Part::Issued);
    match (has(Part::Date), is_of_place) {
        (true, true) => is_of_making.then_some(Meaning::Imprint),
        (true, false) if has(Part::Held) => None,
        (true, false) => first_that_applies(&parts, &DATE_MEANINGS).or(Some(Meaning::Date)),
        (false, true) if has(Part::Held) => Some(Meaning::OtherPlace),
        (false, true) if is_of_making => Some(Meaning::Origin),
        (false, true) if has(Part::DateAside) || has(Part::Start) || has(Part::End) => None,
        (false, true) => first_that_applies(&parts, &PLACE_MEANINGS).or(Some(Meaning::Location)),
        (false, false) => None,
    }
}

const DATE_MEANINGS: [(Part, Meaning); 6] = [
    (Part::Start, Meaning::StartDate),
    (Part::End, Meaning::EndDate),
    (Part::Made, Meaning::Created),
    (Part::Taken, Meaning::Created),
    (Part::Issued, Meaning::Issued),
    (Part::Depicted, Meaning::DateDepicted),
];

const PLACE_MEANINGS: [(Part, Meaning); 5] = [
    (Part::Town, Meaning::City),
    (Part::Region, Meaning::Region),
    (Part::Country, Meaning::Country),
    (Part::Depicted, Meaning::Place),
    (Part::Taken, Meaning::Place),
];

fn first_that_applies(parts: &[Part], meanings: &[(Part, Meaning)]) -> Option<Meaning> {
    meanings.iter().find(|(part, _)| parts.contains(part)).map(|(_, meaning)| *meaning)
}

/// The parts of a key, each as long as the rest allows. None if some of the key is left over.
fn cut(key: &str) -> Option<Vec<Part>> {
    // For each offset: the first part of the rest of the key, and where that part ends.
    let mut first_parts: Vec<Option<(Part, usize)>> = vec![None; key.len()];
    for (start, _) in key.char_indices().rev() {
        let fitting = PARTS.iter().filter(|(text, _)| key[start..].starts_with(text.as_str()));
        let mut ends = fitting.map(|(text, part)| (*part, start + text.len()));
        first_parts[start] = ends.find(|&(_, end)| end == key.len() || first_parts[end].is_some());
    }
    let mut parts = Vec::new();
    let mut offset = 0;
    while offset < key.len() {
        let (part, end) = first_parts[offset]?;
        parts.push(part);
        offset = end;
    }
    Some(parts)
}
