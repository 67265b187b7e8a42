//! A day or a month that is written without words: 1850-03-12, 18500312, 12.3.1850, 03/1850, -0043.

use super::{DateAndRest, LAST_YEAR, era_after};
use crate::date::Days;
use crate::date::token::Token::{self, *};
use crate::date::token::YearCount;

pub(super) fn read<'t>(tokens: &'t [Token], before: &[Token]) -> Option<DateAndRest<'t>> {
    match *tokens {
        // ISO 8601's years before the common era, at the start of a text or of an interval's second half.
        [Mark('-'), Number(year, 4), ref rest @ ..] if year < 1000 && matches!(before, [] | [Date(_), Mark('/')]) => {
            Some(match *rest {
                [Mark('-'), Number(month, 2), Mark('-'), Number(day, 2), ref rest @ ..] => {
                    (Days::of(-year, month, day), rest)
                }
                _ => (Days::years(-year, -year), rest),
            })
        }
        // 18500312
        [Number(number, 8), ref rest @ ..] => {
            let (year, month, day) = (number / 10_000, number / 100 % 100, number % 100);
            let last_year = number % 10_000;
            if year >= 1000 && month <= 12 && day <= 31 {
                Some((Days::of(year, month, day), rest))
            } else {
                // 19631964 is a range that has lost its dash.
                (year >= 1000 && (year..=LAST_YEAR).contains(&last_year) && last_year - year < 100)
                    .then(|| (Days::years(year, last_year), rest))
            }
        }
        // 1850-03-12
        [
            Number(year, 4) | Year(year),
            Mark(separator @ ('-' | '/' | '.')),
            Number(month, ..=2),
            Mark(second_separator),
            Number(day, ..=2),
            ref rest @ ..,
        ] if separator == second_separator && month <= 12 && is_gregorian_year(year, rest) => {
            let days = Days::of(year, month, day);
            Some(match *rest {
                // 1850-03-12/14
                [Mark('/'), Number(last_day, 2), ref rest @ ..] if last_day > day => {
                    (days.and(Days::of(year, month, last_day)), rest)
                }
                _ => (days, rest),
            })
        }
        // 12.3.1850, 3/12/1850, 12.III.1850
        [
            Number(first, ..=2),
            Mark(separator @ ('-' | '/' | '.')),
            second,
            Mark(second_separator),
            Number(year, 4),
            ref rest @ ..,
        ] if separator == second_separator && is_gregorian_year(year, rest) => {
            Some((with_year_last(first, separator, second, year, before)?, rest))
        }
        // 03/1850, unless it is the end of a longer date.
        [Number(month @ 1..=12, 2), Mark('/' | '.' | '-'), Number(year @ 1000.., 4), ref rest @ ..]
            if !matches!(before.last(), Some(Mark('.' | '/') | Month(_))) =>
        {
            Some((Days::month(year, month), rest))
        }
        _ => None,
    }
}

/// Whether a number may be a year, and no other era is named in `rest`.
fn is_gregorian_year(year: i64, rest: &[Token]) -> bool {
    (100..=LAST_YEAR).contains(&year) && era_after(rest).is_none_or(|era| era == YearCount::Ce)
}

/// A day and a month in either order, and then their year. If the order is not certain, the whole year.
fn with_year_last(first: i64, separator: char, second: Token, year: i64, before: &[Token]) -> Option<Days> {
    let whole_year = Days::years(year, year);
    let (month, day) = match second {
        Roman(month) => (month, first),
        Number(day @ 13.., ..=2) => (first, day),
        // Nobody puts the month first and writes dots, unless the day proves it, as above.
        Number(month, ..=2) if separator == '.' || first > 12 || first == month => (month, first),
        Number(_, ..=2) => return Some(whole_year),
        _ => return None,
    };
    let first_day = match *before {
        // "12.-14.3.1850"
        [.., Number(first_day, ..=2), Mark('.'), Mark('-')] if first_day < day => first_day,
        // "28.2.-3.3.1850" starts in another month.
        [.., Number(..), Mark('.'), Mark('-')] => return Some(whole_year),
        _ => day,
    };
    Some(Days::of(year, month, first_day).and(Days::of(year, month, day)))
}
