//! Words beside a year that may change what it means.
//!
//! No list holds every calendar, or "before Christ" in every language. But such words stand directly after their year, as
//! in "1200 př. n. l." and "1448 Seleucid". So if a word in that position is not known, the text gives no date.

use super::scanner::{split_digits, split_letters};
use super::token::Token::{self, *};
use super::token::YearCount;
use super::words;

/// The most letters in one part of an abbreviation such as "pr. Kr."
const ABBREVIATION_LETTERS: usize = 3;

/// A known word or phrase, and the text after it.
type Phrase<'t> = (Token, &'t str);

/// The token for the words that `text` starts with, if they name an era that is not converted, or may do so.
///
/// `known` is what those words mean anywhere else, and `before` are the tokens so far.
pub(super) fn read<'t>(text: &'t str, known: Option<Phrase<'t>>, before: &[Token]) -> Option<Phrase<'t>> {
    let (word, after_word) = split_letters(text);
    let abbreviation = abbreviation(text);
    let (letters, after_letters) = abbreviation.clone().unwrap_or((word.to_owned(), after_word));
    let digits_after = split_digits(after_letters.trim_start_matches(['.', ' '])).0.len();
    if words::is_short_for_other_calendar(&letters) {
        let is_before_year = matches!(before, [] | [.., Mark('(' | '=')]) && digits_after >= 3;
        if is_before_year || (ends_in_year(before) && digits_after == 0) {
            return Some((Era(YearCount::Other), after_letters));
        }
    }
    // With nothing before it to correct, "i. e." may be the Hungarian for "before our era".
    if letters == "ie" && before.is_empty() {
        return Some((Unclear, after_letters));
    }
    // No other calendar has our months, and a word between two numbers joins them.
    if digits_after > 0 || before.iter().any(|token| matches!(token, Month(_))) {
        return None;
    }
    let is_unclear = match known {
        Some((Era(_) | Month(_) | Filler | Century, _)) => false,
        // The "e" of "e. m. a." is not the word for "and".
        Some((_, rest)) => {
            rest.len() == after_word.len() && abbreviation.is_some() && ends_in_year(without_fillers(before))
        }
        None if abbreviation.is_some() => ends_in_year(without_fillers(before)),
        // In a sentence or an imprint, any word may follow a year.
        None => ends_in_year(before) && !before.contains(&Word) && !words::may_follow_year(word),
    };
    is_unclear.then_some((Unclear, after_word))
}

/// The letters of an abbreviation in two parts or more, such as "a. u. c.", and the rest of the text.
fn abbreviation(text: &str) -> Option<(String, &str)> {
    let mut parts = Vec::new();
    let mut rest = text;
    let mut next = Some(text);
    while let Some((part, after)) = next.map(split_letters)
        && (1..=ABBREVIATION_LETTERS).contains(&part.chars().count())
    {
        parts.push(part);
        rest = after;
        next = after.strip_prefix('.').map(str::trim_start);
    }
    (parts.len() > 1).then(|| (parts.concat(), rest))
}

/// The tokens without the "г." of "1200 г." or the like at their end.
fn without_fillers(mut tokens: &[Token]) -> &[Token] {
    while let [earlier @ .., Filler] | [earlier @ .., Filler, Mark('.')] = tokens {
        tokens = earlier;
    }
    tokens
}

/// Whether the last tokens are a year, a range of years or a century, with no month.
fn ends_in_year(tokens: &[Token]) -> bool {
    match tokens {
        [.., Number(_, ..=2), Mark(_), Number(_, ..=2) | Roman(_), Mark(_), Number(..)] => false,
        [.., Number(_, 3..=4) | Years(..)] | [.., Number(_, 3..=4), Mark('-' | '/'), Number(_, ..=2)] => true,
        [.., Century | Initial, Roman(_)] | [.., Century | Initial, Mark('.'), Roman(_)] => true,
        [earlier @ .., Century | Initial] | [earlier @ .., Century | Initial, Mark('.')] => {
            matches!(earlier, [.., Ordinal(_) | Roman(_)] | [.., Number(..) | Ordinal(_) | Roman(_), Mark('.' | '-')])
        }
        _ => false,
    }
}
