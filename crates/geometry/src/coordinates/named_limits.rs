//! A box whose four limits are named: `North -10.5, South -43.7, East 153.6, West 113.2`.
//!
//! The same words may name hemispheres, as in `West 16°--East 28°/North 13°--South 15°`. They name limits if a colon or a
//! sign follows one of them, or if they are whole words in a plain list whose numbers make a box as they stand.

use super::runs::segments;
use super::vocabulary::known;
use super::{Axis, Coordinates, CoordinatesError, Limits, Notation};

/// What may stand between the name of a limit and its value, as in `West bounding coordinate`.
const WORDS_FOR_LIMIT: [&str; 8] =
    ["limit", "bound", "bounds", "bounding", "boundary", "coordinate", "latitude", "longitude"];
/// What may stand around a value, and around the whole text.
const PUNCTUATION: [char; 12] = [' ', ',', ';', '|', '/', ':', '=', '(', ')', '[', ']', '"'];

/// The name of a limit, and the text up to the next name.
struct NamedLimit {
    /// `n`, `s`, `e` or `w`.
    side: &'static str,
    value: String,
}

impl NamedLimit {
    /// Whether its name cannot be a hemisphere.
    fn is_evident(&self) -> bool {
        let value = self.value.trim_start();
        value.starts_with([':', '=', '-', '+']) || value.contains(char::is_alphabetic)
    }
}

impl Notation {
    /// Reads text that names four limits, and has been through `tokens::fold`. Any other text gives `None`.
    pub(super) fn read_named_limits(&self, text: &str) -> Option<Result<Coordinates, CoordinatesError>> {
        let has_whole_words = segments(text).any(|segment| side(segment).is_some() && is_whole_word(segment));
        let named: [NamedLimit; 4] = split_at_names(text, has_whole_words)?.try_into().ok()?;
        let limit = |side, axis| {
            let value = &named.iter().find(|limit| limit.side == side)?.value;
            self.angle(value.trim_matches(PUNCTUATION), axis).ok()
        };
        let limits = Limits {
            west: limit("w", Axis::Longitude)?,
            east: limit("e", Axis::Longitude)?,
            south: limit("s", Axis::Latitude)?,
            north: limit("n", Axis::Latitude)?,
        };
        let is_plain_list = has_whole_words && !text.contains('/');
        let is_box = limits.south <= limits.north && limits.west <= limits.east;
        (named.iter().any(NamedLimit::is_evident) || (is_plain_list && is_box)).then(|| self.bounds(limits))
    }
}

/// The text in pieces that each begin with a name. None if something comes before the first name.
///
/// If the names are whole words, a letter is part of a value: `North: 10.5 S`.
fn split_at_names(text: &str, has_whole_words: bool) -> Option<Vec<NamedLimit>> {
    let mut named: Vec<NamedLimit> = Vec::new();
    for segment in segments(text.trim_start_matches(PUNCTUATION)) {
        if let Some(side) = side(segment).filter(|_| is_whole_word(segment) == has_whole_words) {
            named.push(NamedLimit { side, value: String::new() });
        } else if !WORDS_FOR_LIMIT.iter().any(|word| word.eq_ignore_ascii_case(segment)) {
            named.last_mut()?.value.push_str(segment);
        }
    }
    Some(named)
}

fn side(segment: &str) -> Option<&'static str> {
    known(segment).filter(|word| matches!(*word, "n" | "s" | "e" | "w"))
}

fn is_whole_word(word: &str) -> bool {
    word.chars().count() > 2 && !word.contains('.')
}
