//! The forms that one date takes: 1850-03-12, 12 March 1850, 1929-30, 2. Hälfte 15. Jh.
//!
//! The reader of each form is given the `tokens` that are left, and those that came `before`. If the date began among
//! the earlier tokens, as "12 March" does before 1850, the reader takes them off the end of `before`.

mod centuries;
mod digits;
mod months;
mod years;

use super::token::Token::{self, *};
use super::token::YearCount;
use super::{Days, LAST_YEAR};

/// A date, and the tokens that follow it.
type DateAndRest<'t> = (Days, &'t [Token]);

/// The same tokens, with a [`Date`] in place of those of each date.
pub(super) fn find_dates(tokens: &[Token]) -> Vec<Token> {
    let has_other_words = tokens.contains(&Word);
    let mut found = Vec::new();
    let mut rest = tokens;
    while let [first, after_first @ ..] = rest {
        // The number of "no. 1850" is no year.
        let follows_numbering = matches!(found[..], [.., Numbering] | [.., Numbering, Mark('.' | ':')]);
        let date = if follows_numbering { None } else { read_date(rest, &mut found, has_other_words) };
        let (token, after) = match date {
            // The 21st century ends one year after the last year.
            Some((days, after)) if days.end.year <= LAST_YEAR + 1 => (Date(days), after),
            _ if follows_numbering && matches!(first, Number(..)) => (Word, after_first),
            _ => (*first, after_first),
        };
        found.push(token);
        rest = after;
    }
    settle_implied_years(&mut found);
    found
}

fn read_date<'t>(tokens: &'t [Token], before: &mut Vec<Token>, has_other_words: bool) -> Option<DateAndRest<'t>> {
    digits::read(tokens, before)
        .or_else(|| centuries::read(tokens, before))
        .or_else(|| years::read(tokens, before, has_other_words))
}

/// The years of "Edo period" become a date only if the text has no other.
fn settle_implied_years(tokens: &mut [Token]) {
    let has_stated_date = tokens.iter().any(|token| matches!(token, Date(_)));
    for token in tokens {
        if let Implied(first, last) = *token {
            *token = if has_stated_date { Filler } else { Date(Days::years(first, last)) };
        }
    }
}

/// The era that is named after a number, or after the range that the number begins. `tokens` follow the number.
fn era_after(tokens: &[Token]) -> Option<YearCount> {
    let is_within = |token: &&Token| {
        matches!(
            token,
            Number(..) | Ordinal(_) | Roman(_) | Century | Initial | Filler | To | Or | Mark('-' | '/' | '.')
        )
    };
    match tokens[tokens.iter().take_while(is_within).count()..] {
        [Era(era), ..] => Some(era),
        // "1448 (Seleucid era)", but the era in "1848 (Samvat 1905)" has a year of its own.
        [Mark('(' | '['), Era(era), ref rest @ ..] | [Mark(','), Era(era @ YearCount::Other), ref rest @ ..] => {
            let mut clause = rest.iter().take_while(|token| **token != Mark(')'));
            (!clause.any(|token| matches!(token, Number(..)))).then_some(era)
        }
        _ => None,
    }
}

/// The era that is named before a number, or before the range that the number ends: "AD 800", "BC 500-450", "紀元前200年".
fn era_before(before: &[Token]) -> Option<YearCount> {
    let is_passed = |token: &&Token| matches!(token, Mark('.' | ':') | Filler | PeriodName);
    let mut backwards = before.iter().rev().filter(|token| !is_passed(token)).peekable();
    let ends_range = backwards.next_if(|token| matches!(token, Mark('-') | To | Or)).is_some();
    let has_start = ends_range && backwards.next_if(|token| matches!(token, Date(_) | Number(..))).is_some();
    if let Some(&Era(era)) = backwards.next().filter(|_| ends_range == has_start) {
        let is_named_first = match era {
            YearCount::Other => !matches!(backwards.next(), Some(Number(..))),
            // "27 BC - AD 14"
            YearCount::Ce if before.contains(&Era(YearCount::Bce)) => true,
            // After a word, "B.C." is a province and "H." an initial. After a date, the era is that date's.
            _ => !backwards.any(|token| matches!(token, Date(_) | Word)),
        };
        if is_named_first {
            return Some(era);
        }
    }
    before.contains(&BceFollows).then_some(YearCount::Bce)
}

/// The last token that is more than a dot or a filler.
fn last_meaningful(tokens: &[Token]) -> Option<Token> {
    tokens.iter().rev().copied().find(|token| !matches!(token, Mark('.') | Filler))
}

/// What follows any dots.
fn after_dots(tokens: &[Token]) -> &[Token] {
    &tokens[tokens.iter().take_while(|token| **token == Mark('.')).count()..]
}
