//! A year in any era, with the month and day that are named beside it, or with the last digits of a range.

use super::{DateAndRest, LAST_YEAR, after_dots, era_after, era_before, last_meaningful, months};
use crate::date::token::Token::{self, *};
use crate::date::token::YearCount::{Bce, Ce, Hijri, Other, SolarHijri};
use crate::date::{Days, calendars};

/// A range of years BC that would be longer than this, were its end cut short, has its end in full.
const MAX_SHORT_BCE_RANGE: i64 = 25;
/// The years BC in which the Hellenistic kingdoms and the Roman Republic end. "332-30 BC" is three centuries.
const HELLENISTIC_ENDS: [i64; 5] = [64, 63, 31, 30, 27];

/// `has_other_words` says that the text has words which mean nothing in a date. Beside those, a number under 1000 is
/// more often a count than a year.
pub(super) fn read<'t>(tokens: &'t [Token], before: &mut Vec<Token>, has_other_words: bool) -> Option<DateAndRest<'t>> {
    let [first @ (Years(..) | Year(_) | Number(..)), ref rest @ ..] = *tokens else { return None };
    let era = era_after(rest).or_else(|| era_before(before));
    let (value, digits) = match first {
        _ if era == Some(Other) => return None,
        Years(first_year, last_year) => return Some(read_run_of_years(first_year, last_year, rest)),
        Year(year) if before.contains(&BceFollows) => (year, 3),
        Year(year) => (year, 4),
        Number(value @ 1.., digits) if !matches!(rest.first(), Some(Unit)) => (value, digits),
        _ => return None,
    };
    let is_after_another_number = matches!(before[..], [.., Number(..), Mark(_)]);
    let is_day = digits <= 2 && matches!(after_dots(rest), [Month(_), ..]);
    // The first year of "1300/700 AH" is the Gregorian one.
    let is_converted = matches!(*rest, [Mark('/'), Number(hijri, _), ..] if calendars::is_same_year(hijri, value));
    let year = match era {
        // The year 0 is 1 BC.
        Some(Bce) if digits <= 5 && !is_day => match read_short_bce_range(value, rest) {
            Some((last, rest)) => return Some((Days::years(1 - value, 1 - last), rest)),
            None => 1 - value,
        },
        Some(era @ (Hijri | SolarHijri)) if (100..=1500).contains(&value) && !is_converted => {
            let (first_year, last_year) =
                if era == Hijri { calendars::from_hijri(value) } else { calendars::from_solar_hijri(value) };
            return Some((Days::years(first_year, last_year), rest));
        }
        Some(Ce) if digits <= 4 && !matches!(after_dots(rest), [Month(_), ..]) => value,
        _ if digits == 4 && (100..=LAST_YEAR).contains(&value) => value,
        _ if digits == 3 && value >= 300 && !has_other_words && !is_after_another_number => value,
        _ => return None,
    };

    if last_meaningful(before) == Some(Decade) && year % 10 == 0 {
        return Some((Days::years(year, year + 9), rest));
    }
    if let Some(days) = months::take_before(year, before) {
        return Some((days, rest));
    }
    if let Some(found) = months::read_after(year, rest) {
        return Some(found);
    }
    if year > 0
        && let Some(found) = read_digits_after(year, before, rest)
    {
        return Some(found);
    }
    // Such as 1951.65.
    let is_accession_number = before.is_empty() && matches!(tokens, [Number(..), Mark('.'), Number(_, 2..), ..]);
    (!is_accession_number).then(|| (Days::years(year, year), rest))
}

/// A decade or a century that was one token, such as "1920s" or "18--". `rest` follows that token.
fn read_run_of_years(first: i64, last: i64, rest: &[Token]) -> DateAndRest<'_> {
    if era_after(rest) == Some(Bce) {
        return (Days::years(1 - last, 1 - first), rest);
    }
    match *rest {
        // "1920s-30s"
        [Mark('-' | '/'), Number(last_decade, 2), Initial, ref rest @ ..] if last_decade > first % 100 => {
            (Days::years(first, first / 100 * 100 + last_decade + 9), rest)
        }
        _ => (Days::years(first, last), rest),
    }
}

/// The last year of "1180/75 BC", as a year BC, and the tokens after it. None if the second number is a whole year.
fn read_short_bce_range(first: i64, tokens: &[Token]) -> Option<(i64, &[Token])> {
    let [joint @ (Mark('-' | '/') | To | Or), Number(number, digits @ ..=2), ref rest @ ..] = *tokens else {
        return None;
    };
    let replaced = 10_i64.pow(digits as u32);
    let is_hellenistic = first <= 336 && HELLENISTIC_ENDS.contains(&number);
    if first < replaced || is_hellenistic || era_after(rest) == Some(Ce) {
        return None;
    }
    let completed = first / replaced * replaced + number;
    let last = if completed < first { completed } else { completed - replaced };
    let is_short = match joint {
        _ if first >= 1000 && completed < first => true,
        Mark('/') => first - last <= MAX_SHORT_BCE_RANGE,
        // "150-40 BC" may well mean what it says, and that holds the shorter range too.
        _ => first >= 200 && first - last <= MAX_SHORT_BCE_RANGE,
    };
    is_short.then_some((last, rest))
}

/// The month of 1901-05, or the last year of 1929-30. Where it may be either, the range, which holds the month too.
fn read_digits_after<'t>(year: i64, before: &[Token], tokens: &'t [Token]) -> Option<DateAndRest<'t>> {
    let [joint @ (Mark('-' | '/' | '.') | To | Or), Number(number, digits @ ..=3), ref rest @ ..] = *tokens else {
        return None;
    };
    let is_day_of_next_date = matches!(after_dots(rest), [Month(_), ..] | [Mark('-' | '/'), Month(_), ..])
        || matches!(rest, [Mark('.'), Number(..) | Roman(_), ..]);
    let is_whole_year = year < 1000 && digits == 3;
    if is_day_of_next_date || is_whole_year {
        return None;
    }

    // The digits take the place of as many at the end of the year.
    let replaced = 10_i64.pow(digits as u32);
    let mut last_year = year / replaced * replaced + number;
    let may_be_month = digits == 2 && (1..=12).contains(&number) && matches!(joint, Mark(_));
    // "1899/00" runs into the next century, but "1899-01" is January.
    let ends_soon_in_next_century = digits == 2 && last_year < year && last_year + replaced - year <= 15;
    if ends_soon_in_next_century && (joint == Mark('/') || !may_be_month) {
        last_year += replaced;
    }

    // ISO 8601 has nothing else around a date, but for the other end of an interval.
    let may_be_iso = matches!(before, [] | [Date(_), Mark('/')]) && matches!(rest, [] | [Mark('/' | '-'), ..]);
    let month_is_likelier = last_year <= year || year >= 2000 || (may_be_iso && number < 10 && last_year > year + 1);
    let days = match joint {
        Mark('.') if may_be_month && !matches!(rest, [Mark('.'), ..]) => Days::month(year, number),
        Mark('.') => return None,
        Mark('/') if last_year == year + 1 => Days::years(year, last_year),
        _ if may_be_month && month_is_likelier => Days::month(year, number),
        // EDTF numbers seasons and quarters from 21 to 41.
        Mark('-') if year >= 2000 && (21..=41).contains(&number) && last_year > year + 5 => Days::years(year, year),
        // "1964-00" and "1964-22" name no later year, but the end of "1880-15" is not understood.
        _ if last_year < year && !matches!(number, 0 | 21..=41) => return None,
        _ => Days::years(year, last_year.max(year)),
    };
    Some((days, rest))
}
