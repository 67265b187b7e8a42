//! Dates as catalogues write them, read as periods: `[189-?]` is 1890-01-01 to 1899-12-31.
//!
//! `edtf` reads a text that is wholly in that format. Any other is cut by `scanner` into numbers and known words. `forms`
//! finds the dates among them, and `statement` decides which of those are the object's, and what they come to together.
//!
//! A date of which some part is not understood gives no days at all: see `unknown_era`, and `statement` for ranges.
//! `title` finds the one date in a text that is mostly about something else.

mod calendars;
mod days;
mod east_asian;
mod edtf;
mod era_tables;
mod eras;
mod forms;
mod scanner;
mod statement;
#[cfg(test)]
mod tests;
mod title;
mod token;
mod unknown_era;
mod words;

pub use self::days::Days;
pub(crate) use self::title::in_title;
use self::token::Token;

/// In bytes. A longer text is prose, whose years may be those of anything.
const MAX_LENGTH: usize = 600;
/// In bytes: the longest item of a list of dates.
const MAX_ITEM_LENGTH: usize = 24;
/// A later year is taken for some other number.
const LAST_YEAR: i64 = 2099;

/// The days that a plain text states, if it is certain of any.
pub fn parse(text: &str) -> Option<Days> {
    if text.len() > MAX_LENGTH {
        return parse_list(text);
    }
    if let Some(extent) = edtf::read(text.trim()) {
        return extent.days();
    }
    let tokens = scanner::scan(text);
    let days = statement::days(&forms::find_dates(&tokens))?;
    // An early year in Arabic or Persian digits is probably of one of the Hijri calendars, and nothing says which.
    let has_arabic_digits = text.contains(|digit| matches!(digit, '٠'..='٩' | '۰'..='۹'));
    let names_era = tokens.iter().any(|token| matches!(token, Token::Era(_)));
    let may_be_hijri = has_arabic_digits && !names_era && days.start.year <= 1500;
    (!may_be_hijri).then_some(days)
}

/// The days of a list in which every item is a date. CONTENTdm stores a range as all its years: `1800; 1801; 1802`.
fn parse_list(text: &str) -> Option<Days> {
    let mut all: Option<Days> = None;
    for item in text.split([';', ',', ' ']).filter(|item| !item.is_empty()) {
        if item.len() > MAX_ITEM_LENGTH {
            return None;
        }
        let days = parse(item)?;
        all = Some(all.map_or(days, |all| all.and(days)));
    }
    all
}

/// Whether a text has no word, and no number, that is not part of a date.
pub(crate) fn is_only_a_date(text: &str) -> bool {
    if text.len() > MAX_LENGTH {
        return parse_list(text).is_some();
    }
    // Two numbers with a comma between them may be a position on a grid.
    if !text.contains(',') && edtf::read(text).is_some() {
        return true;
    }
    let is_other = |token: &Token| matches!(token, Token::Word | Token::Number(..) | Token::Mark('°' | '=' | ','));
    !forms::find_dates(&scanner::scan(text)).iter().any(is_other)
}
