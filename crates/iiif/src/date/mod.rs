//! Dates as catalogues write them, read as periods: `[189-?]` is 1890-01-01 to 1899-12-31.
//!
//! `scanner` cuts a text into numbers and known words, `forms` finds the dates among them, and `statement` decides which
//! of those are the object's, and what they come to together.

mod calendars;
mod days;
mod east_asian;
mod forms;
mod scanner;
mod statement;
#[cfg(test)]
mod tests;
mod token;
mod words;

pub use self::days::Days;
use self::token::Token;

/// In bytes. A longer text is prose, whose years may be those of anything.
const MAX_LENGTH: usize = 600;

/// The days that a plain text states, if it is certain of any.
pub fn parse(text: &str) -> Option<Days> {
    if text.len() > MAX_LENGTH {
        return None;
    }
    let tokens = scanner::scan(text);
    let days = statement::days(&forms::find_dates(&tokens))?;
    // An early year in Arabic or Persian digits is probably of one of the Hijri calendars, and nothing says which.
    let has_arabic_digits = text.contains(|digit| matches!(digit, '٠'..='٩' | '۰'..='۹'));
    let names_era = tokens.iter().any(|token| matches!(token, Token::Era(_)));
    let may_be_hijri = has_arabic_digits && !names_era && days.start.year <= 1500;
    (!may_be_hijri).then_some(days)
}

/// Whether a text has no word, and no number, that is not part of a date.
pub(crate) fn is_only_a_date(text: &str) -> bool {
    let is_other = |token: &Token| matches!(token, Token::Word | Token::Number(..) | Token::Mark('°' | '=' | ','));
    text.len() <= MAX_LENGTH && !forms::find_dates(&scanner::scan(text)).iter().any(is_other)
}
