//! The Extended Date/Time Format of the Library of Congress, levels 0 to 2, and the spellings of its draft of 2012.
//!
//! It has a grammar of its own, in which `-0100/0050` and `185X-12-XX` are exact. So a text that is wholly EDTF is read
//! here, and not as words.

use std::ops::RangeInclusive;

use super::{Days, LAST_YEAR, calendars};

/// An earlier year is of geology, and dates nothing that was made.
const FIRST_YEAR: i64 = -99_999;
/// Catalogues write `-1850` for "until 1850". With these years, that is as likely as a year before the common era.
const LIKE_A_LIMIT: RangeInclusive<i64> = -LAST_YEAR..=-1501;
/// The numbers that stand in a month's place for a season or another part of a year.
const PARTS_OF_A_YEAR: RangeInclusive<i64> = 21..=41;
/// Marks of doubt, which do not widen a date. The draft groups what they apply to in brackets.
const QUALIFIERS: [char; 5] = ['?', '~', '%', '(', ')'];
/// What stands for a digit that is not specified.
const BLANKS: [char; 3] = ['X', 'x', 'u'];
/// What stands for the end of an interval that is open or not known.
const NO_END: [&str; 4] = ["", "..", "open", "unknown"];

/// What a text in EDTF comes to.
pub(super) enum Extent {
    /// These days hold all that it names.
    Within(Days),
    /// It has an open end, or its year is not known, or it only stands in for a date.
    Undated,
}

/// None if the text is not EDTF, or if it is more likely a catalogue's short range, as `1929-30` is.
pub(super) fn read(text: &str) -> Option<Extent> {
    let members = text.strip_prefix(['[', '{']).and_then(|rest| rest.strip_suffix([']', '}'])).unwrap_or(text);
    let mut runs = Vec::new();
    for member in members.split(',') {
        runs.push(read_member(member)?);
    }
    let bounded: Option<Vec<Days>> = runs.iter().map(Extent::days).collect();
    let days = bounded.and_then(|runs| runs.into_iter().reduce(Days::and));
    let is_of_history = |days: &Days| days.start.year >= FIRST_YEAR && days.end.year <= LAST_YEAR;
    Some(days.filter(is_of_history).map_or(Extent::Undated, Extent::Within))
}

impl Extent {
    pub(super) fn days(&self) -> Option<Days> {
        match self {
            Self::Within(days) => Some(*days),
            Self::Undated => None,
        }
    }
}

/// A date, an interval, or a run within a set.
fn read_member(text: &str) -> Option<Extent> {
    if let Some((start, end)) = text.split_once('/').or_else(|| text.split_once("..")) {
        return read_interval(start, end);
    }
    let date = EdtfDate::read(text)?;
    if date.may_be_short_range() {
        return None;
    }
    let days = date.days()?;
    let is_like_a_limit = date.month.is_none() && text.starts_with('-') && LIKE_A_LIMIT.contains(&date.first_year);
    Some(if is_like_a_limit || days.start.is_placeholder() { Extent::Undated } else { Extent::Within(days) })
}

fn read_interval(start_text: &str, end_text: &str) -> Option<Extent> {
    if NO_END.contains(&start_text) {
        return EdtfDate::read(end_text).map(|_| Extent::Undated);
    }
    let start = EdtfDate::read(start_text)?;
    if NO_END.contains(&end_text) {
        return Some(Extent::Undated);
    }
    let end = EdtfDate::read(end_text)?;
    let are_split_years = start.is_split_year() && end.is_split_year();
    let is_in_two_calendars =
        start.first_year > 1000 && start.month.is_none() && calendars::is_same_year(start.first_year, end.first_year);
    if are_split_years || is_in_two_calendars {
        return None;
    }
    let days = start.days()?.until(end.days()?)?;
    Some(if days.end.is_placeholder() && days.start.is_placeholder() { Extent::Undated } else { Extent::Within(days) })
}

/// One date, without its qualifiers. The month and the day have two characters each, which may be [`BLANKS`].
struct EdtfDate<'t> {
    /// The least year that its digits allow.
    first_year: i64,
    /// The greatest year that its digits allow.
    last_year: i64,
    month: Option<&'t str>,
    day: Option<&'t str>,
}

impl<'t> EdtfDate<'t> {
    fn read(text: &'t str) -> Option<Self> {
        let text = text.trim_start_matches(QUALIFIERS);
        let long_year = text.strip_prefix(['Y', 'y']);
        let signed = long_year.unwrap_or(text);
        let (unsigned, time) = split_off(signed.strip_prefix('-').unwrap_or(signed), ['T']);
        let mut components = unsigned.split('-').map(|component| component.trim_matches(QUALIFIERS));
        let (least, greatest) = read_year(components.next()?, long_year.is_some())?;
        let (first_year, last_year) = if signed.starts_with('-') { (-greatest, -least) } else { (least, greatest) };
        let date = Self { first_year, last_year, month: components.next(), day: components.next() };

        let has_two_digits = [date.month, date.day].into_iter().flatten().all(|digits| is_digits(digits, 2));
        // A recent time may be when a computer saved the record, which the reader of words looks into.
        let is_plain_time =
            |time: &str| first_year < 1995 && time.chars().all(|sign| sign.is_ascii_digit() || ":.+-Z".contains(sign));
        (has_two_digits && components.next().is_none() && time.is_none_or(is_plain_time)).then_some(date)
    }

    /// None if there is no such month or day.
    fn days(&self) -> Option<Days> {
        let year = self.first_year;
        let Some(month) = self.month.filter(|_| year == self.last_year) else {
            return Some(Days::years(year, self.last_year));
        };
        if let Some(part) = self.month_number().filter(|part| PARTS_OF_A_YEAR.contains(part)) {
            let (first, last) = months_of_part(part);
            return self.day.is_none().then(|| Days::month(year, first).and(Days::month(year, last)));
        }
        let (first_month, last_month) = fitting(month, 12)?;
        let whole_months = Days::month(year, first_month).and(Days::month(year, last_month));
        let Some(day) = self.day.filter(|_| first_month == last_month) else { return Some(whole_months) };
        let (first_day, last_day) = fitting(day, whole_months.end.day.into())?;
        Some(Days::of(year, first_month, first_day).and(Days::of(year, last_month, last_day)))
    }

    fn month_number(&self) -> Option<i64> {
        self.month?.parse().ok()
    }

    /// How many years later a range would end, if the month were the last two digits of a year.
    fn years_as_range(&self) -> Option<i64> {
        let is_plain = self.day.is_none() && self.first_year == self.last_year && self.first_year >= 1000;
        Some(self.month_number().filter(|_| is_plain)? - self.first_year % 100)
    }

    /// `1911-21` is ten years more often than it is a spring. But `2001-21` is a spring, and so is `1964-21`.
    fn may_be_short_range(&self) -> bool {
        self.years_as_range().is_some_and(|years| years > 0 && (self.first_year < 2000 || years <= 5))
    }

    /// `1929-30`, as a school year or a winter is written.
    fn is_split_year(&self) -> bool {
        self.first_year < 2000 && self.years_as_range() == Some(1)
    }
}

/// The text before the first of some letters, and the text after that letter if there is one.
fn split_off<const N: usize>(text: &str, letters: [char; N]) -> (&str, Option<&str>) {
    text.split_once(letters).map_or((text, None), |(before, after)| (before, Some(after)))
}

fn is_digits(text: &str, count: usize) -> bool {
    text.len() == count && text.chars().all(|digit| digit.is_ascii_digit() || BLANKS.contains(&digit))
}

/// The least and the greatest value of a year without its sign: `185X`, `1950S2`, or after a `Y`, `17E7`.
fn read_year(text: &str, is_long: bool) -> Option<(i64, i64)> {
    let (digits, significant) = split_off(text, ['S', 'p']);
    let (least, greatest) = if is_long {
        let (mantissa, exponent) = split_off(digits, ['E', 'e']);
        let scale = 10_i64.checked_pow(exponent.unwrap_or("0").parse().ok()?)?;
        let year = i64::from(mantissa.parse::<u32>().ok()?).checked_mul(scale)?;
        (year, year)
    } else if is_digits(digits, 4) {
        (digits.replace(BLANKS, "0").parse().ok()?, digits.replace(BLANKS, "9").parse().ok()?)
    } else {
        return None;
    };
    let Some(significant) = significant else { return Some((least, greatest)) };
    let length = if is_long { least.checked_ilog10()? + 1 } else { 4 };
    let step = 10_i64.checked_pow(length.checked_sub(significant.parse().ok()?)?)?;
    Some((least / step * step, (greatest / step * step).checked_add(step - 1)?))
}

/// The first and the last number from 1 to `limit` that two digits may be.
fn fitting(digits: &str, limit: i64) -> Option<(i64, i64)> {
    let fits = |number: &i64| {
        let mut pairs = digits.chars().zip([number / 10, number % 10]);
        pairs.all(|(written, digit)| written.to_digit(10).is_none_or(|written| i64::from(written) == digit))
    };
    Some(((1..=limit).find(fits)?, (1..=limit).rfind(fits)?))
}

/// The first and the last month of a quarter, a third or a half of a year. EDTF gives a season no months, so a season is
/// its whole year.
fn months_of_part(part: i64) -> (i64, i64) {
    let (position, length) = match part {
        33..=36 => (part - 33, 3),
        37..=39 => (part - 37, 4),
        40..=41 => (part - 40, 6),
        _ => (0, 12),
    };
    (position * length + 1, (position + 1) * length)
}
