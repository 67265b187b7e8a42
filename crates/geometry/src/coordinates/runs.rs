//! Cutting prose into runs that may be coordinates, and judging each run by its looks.
//!
//! A run has a digit, and nothing but digits, the signs of coordinates and the words of coordinates. In
//! `Drawn 1850 at 52°N, 13°E by hand`, the runs are ` 1850 ` and ` 52°N, 13°E `. The functions here take text that
//! has been through `tokens::fold`, so that each sign has one form.

use super::vocabulary::{first_word, known};

/// The signs, besides digits and letters, that may stand within a run.
const SIGNS: &str = " °'\"+-—―/.,;:|=()[]?";
/// Cities through which maps have drawn their prime meridian.
const MERIDIANS: &str = "paris washington pulkovo pulkowo rome roma madrid cadiz lisbon lisboa oslo amsterdam batavia";
/// How many characters after a run, and how many words in those, are searched for the name of a meridian.
const MERIDIAN_CLAUSE_CHARS: usize = 40;
const MERIDIAN_CLAUSE_WORDS: usize = 4;

/// A stretch of text that may be coordinates.
#[derive(Clone, Copy)]
pub(super) struct ProseRun<'t> {
    pub text: &'t str,
    /// All the text that follows it.
    pub after: &'t str,
}

/// The text in segments: a word, then all up to the next word, and so on. `52°N, 13°E` is `52°`, `N`, `, 13°` and `E`.
pub(super) fn segments(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_word = text.chars().next()?.is_alphabetic();
        let length =
            if is_word { first_word(text).len() } else { text.find(char::is_alphabetic).unwrap_or(text.len()) };
        let (segment, rest) = text.split_at(length);
        text = rest;
        Some(segment)
    })
}

/// The plain form of each known word in a text.
pub(super) fn words(text: &str) -> impl Iterator<Item = &'static str> {
    segments(text).filter_map(known)
}

/// Each stretch of a text that has a digit, and nothing foreign to coordinates.
pub(super) fn runs(text: &str) -> Vec<ProseRun<'_>> {
    let mut runs = Vec::new();
    let mut run_start = 0;
    // Ends the current run before something foreign, which is at this offset and has this length.
    let mut cut = |offset: usize, length: usize| {
        runs.push(ProseRun { text: &text[run_start..offset], after: &text[offset..] });
        run_start = offset + length;
    };
    // Unless the other hemispheres are in small letters too, `e` and `o` are words for "and" and "or", or end `i.e.`.
    let has_small_letters = segments(text).any(|segment| matches!(segment, "n" | "s"));
    let mut segment_start = 0;
    for segment in segments(text) {
        if !segment.starts_with(char::is_alphabetic) {
            for (offset, sign) in segment.char_indices() {
                if !sign.is_ascii_digit() && !SIGNS.contains(sign) {
                    cut(segment_start + offset, sign.len_utf8());
                }
            }
        } else if known(segment).is_none() || (matches!(segment, "e" | "o") && !has_small_letters) {
            cut(segment_start, segment.len());
        }
        segment_start += segment.len();
    }
    cut(text.len(), 0);
    runs.retain(|run| run.text.contains(|sign: char| sign.is_ascii_digit()));
    runs
}

/// A run without the punctuation around it. If it is evidently coordinates, it also loses other numbers beside them.
pub(super) fn trim(run: &str) -> &str {
    let run = if is_evident(run) { without_asides(without_scale(run)) } else { run };
    let run = run.trim_start_matches([' ', ',', ';', ':', '|', '=', ')', ']', '?']);
    let run = ["to ", ". ", "- "].iter().fold(run, |run, start| run.strip_prefix(start).unwrap_or(run));
    let run = run.trim_end_matches([' ', ',', ';', ':', '|', '.', '(', '[']);
    [" to", " -"].iter().fold(run, |run, end| run.strip_suffix(end).unwrap_or(run))
}

/// `1:24,000 W 84°…` without its scale.
fn without_scale(run: &str) -> &str {
    let unscaled = run.trim_start_matches(|sign: char| sign.is_ascii_digit() || " :,.".contains(sign));
    if run.trim_start().starts_with("1:") && unscaled.starts_with(char::is_alphabetic) { unscaled } else { run }
}

/// A run without a bare number at either end, such as a year or a height, that a full stop or a comma sets apart.
fn without_asides(mut run: &str) -> &str {
    for stop in [". ", ", "] {
        if let Some((aside, rest)) = run.split_once(stop)
            && !is_marked(aside)
        {
            run = rest;
        }
        // A full stop after a letter ends an abbreviation. So in `Long. 13.4`, the number is no aside.
        if let Some((rest, aside)) = run.rsplit_once(stop)
            && !is_marked(aside)
            && (stop == ", " || !rest.ends_with(char::is_alphabetic))
        {
            run = rest;
        }
    }
    run
}

/// Whether the text has a mark of degrees, minutes or seconds, or a known word.
fn is_marked(text: &str) -> bool {
    text.contains(['°', '\'', '"']) || words(text).next().is_some()
}

/// How many decimal points or commas stand between two digits.
fn fractions(text: &str) -> usize {
    let is_fraction = |signs: &&[u8]| matches!(signs, [b'0'..=b'9', b'.' | b',', b'0'..=b'9']);
    text.as_bytes().windows(3).filter(is_fraction).count()
}

/// Whether the text is evidently coordinates, and needs no label to say so.
///
/// It must name both axes. That alone is not enough, since `12 S.` and `No 3 E` do as much. So it must also have marks
/// of degrees, two decimal numbers, or the punctuation of a MARC box.
pub(super) fn is_evident(text: &str) -> bool {
    let count = |wanted: &[&str]| words(text).filter(|word| wanted.contains(word)).count();
    let names_both_axes = count(&["n", "s", "lat"]) > 0 && count(&["e", "w", "o", "lon"]) > 0;
    let marks = text.matches(['°', '\'']).count() + count(&["°"]);
    let is_box = count(&["n", "s"]) == 2 && count(&["e", "w"]) == 2 && text.contains("--") && text.contains('/');
    let has_degrees = text.contains('°') || count(&["°", "lat"]) > 0;
    names_both_axes && ((marks > 1 && has_degrees) || fractions(text) > 1 || is_box)
}

/// Whether some of a run is two numbers or more that are no scale, count or year.
///
/// A list of whole numbers counts only if it is the `whole_text`.
pub(super) fn is_bare(text: &str, whole_text: &str) -> bool {
    let is_ratio = text.starts_with("1:") || text.contains(" 1:") || text.contains("[1:");
    let is_list = text.contains(", ") || text.contains(",-") || words(text).count() > 1;
    !is_ratio && (fractions(text) > 1 || text.matches('°').count() > 1 || (text == whole_text && is_list))
}

/// Whether the words after some coordinates count them from another meridian: `east of Ferro`, `(Paris meridian)`.
pub(super) fn names_meridian(after: &str) -> bool {
    let clause = after.chars().take(MERIDIAN_CLAUSE_CHARS).take_while(|sign| *sign != ';');
    let clause: String = clause.flat_map(char::to_lowercase).collect();
    let words = clause.split(|sign: char| !sign.is_alphabetic()).filter(|word| !word.is_empty());
    let words: Vec<&str> = words.take(MERIDIAN_CLAUSE_WORDS).collect();
    let is_city = |word: &&str| MERIDIANS.split(' ').any(|city| city == *word);
    let counts_from =
        matches!(words[..], ["of" | "from" | "von" | "v" | "de" | "di" | "van", ..] | [_, "meridian", ..]);
    // In a note such as `Prime meridian: Ferro`, MARC gives the map's own meridian. Its coordinates are from Greenwich
    // all the same.
    let is_note = words.first() == Some(&"prime");
    !is_note && words.iter().any(|word| matches!(*word, "ferro" | "hierro") || (counts_from && is_city(word)))
}
