//! A heading: names and topics in a chain, such as "Roads--Italy--Rome--Maps" or "Europe > Portugal > Lisbon".

use super::Gazetteers;
use super::entry::Level;
use super::field::PlaceField;
use super::meanings::Meanings;
use super::name::{MAX_PARTS, tidy};
use super::words::WordList;

impl Gazetteers {
    /// Each place that a heading names. "Italy--Rome" names one, and "France--Relations--Japan" two.
    pub(super) fn read_heading(&self, text: &str, field: PlaceField) -> Vec<Meanings<'_>> {
        let text = with_plain_separators(text);
        let parts = text.split("--").map(tidy).filter(|part| !part.is_empty()).take(MAX_PARTS);
        let is_subject = field == PlaceField::Subject;
        let mut places: Vec<Meanings<'_>> = Vec::new();
        let mut follows_place = false;
        for (position, part) in parts.enumerate() {
            // First try the part as a place inside the last one: Rome after Italy.
            let is_topic = is_subject && (WordList::Common.has(part) || WordList::Subdivision.has(part));
            let may_narrow = !is_topic && (follows_place || !is_subject);
            if may_narrow && let Some(last) = places.last_mut() {
                let inner = self.read_name(part, &last.candidates, PlaceField::Place);
                // A topic after a place may be some village's name too: "Texas--Farming".
                let is_word = is_subject && WordList::OrdinaryWord.has(part) && !names_a_town(&inner);
                if !inner.is_empty() && !is_word {
                    *last = inner;
                    continue;
                }
            }

            // Then by itself. The field's label speaks only for the first part; a later one may be a topic.
            let is_first = position == 0;
            let mut alone = self.read_name(part, &[], if is_first { field } else { PlaceField::Subject });
            if is_subject && !is_first && is_likeliest_an_area(&alone) {
                // A subject is divided by country or state first, so "Roads--Utrecht" is the province.
                alone.candidates.retain(|candidate| candidate.entry.is_area());
            }
            let is_place = !alone.is_empty();
            if is_place {
                add_place(&mut places, alone, follows_place);
            } else if !is_subject
                && !starts_with_subdivision(part)
                && let Some(last) = places.last_mut()
            {
                // In a field of places, an unknown part is a narrower place than the one that was found.
                last.is_broader = true;
            }
            follows_place = is_place;
        }
        places
    }
}

/// The heading with `--` for each of the signs that catalogues put between its parts.
fn with_plain_separators(text: &str) -> String {
    // German catalogues qualify in angle brackets, which are no separators: "Frankfurt <Oder>".
    let text = if text.contains('<') { text.replace('<', "(").replace('>', ")") } else { text.to_owned() };
    text.replace(" - ", "--").replace(['>', '＞', '—', '–', '→', '»'], "--").replace(" -- ", "--")
}

/// "Maps", or "History, Local".
fn starts_with_subdivision(part: &str) -> bool {
    part.split([' ', ',', '.']).next().is_some_and(|word| WordList::Subdivision.has(word))
}

fn names_a_town(meanings: &Meanings<'_>) -> bool {
    meanings.candidates.first().is_some_and(|candidate| candidate.entry.level != Level::Village)
}

fn is_likeliest_an_area(meanings: &Meanings<'_>) -> bool {
    meanings.candidates.first().is_some_and(|candidate| candidate.entry.level <= Level::Division)
}

/// Adds a part that is a place, but not one inside the last. `follows_place` says that no topic stands between them.
fn add_place<'g>(places: &mut Vec<Meanings<'g>>, part: Meanings<'g>, follows_place: bool) {
    let Some(last) = places.last_mut() else { return places.push(part) };
    if last.candidates.iter().any(|candidate| candidate.is_in_any(&part.candidates)) {
        // The heading runs from narrow to broad, so this part qualifies the last: "Rome--Italy".
        last.candidates.retain(|candidate| candidate.is_in_any(&part.candidates));
        *last = Meanings::within(std::mem::take(&mut last.candidates), &part.candidates);
    } else if follows_place && !(is_likeliest_an_area(&part) && is_likeliest_an_area(last)) {
        // The two disagree, as in "Germany--Breslau", or in "Paris--Kentucky" if that Paris is not known.
        last.is_doubtful = true;
    } else {
        places.push(part);
    }
}
