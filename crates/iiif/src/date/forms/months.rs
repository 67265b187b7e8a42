//! Months in words, with their days, on either side of a year: "12 March 1850", "1850 May-June".

use super::DateAndRest;
use crate::date::Days;
use crate::date::token::Token::{self, *};

/// A day within a year.
#[derive(Clone, Copy)]
struct DayOfYear {
    month: i64,
    /// None where the day is not given, or not certain.
    day: Option<i64>,
}

impl DayOfYear {
    fn in_year(self, year: i64) -> Days {
        match self.day {
            Some(day) => Days::of(year, self.month, day),
            None => Days::month(year, self.month),
        }
    }
}

/// The first and the last of the months that stand beside a year.
struct MonthRange {
    first: DayOfYear,
    last: DayOfYear,
}

impl MonthRange {
    /// None if `tokens` name no month.
    fn of(tokens: &[Token]) -> Option<Self> {
        let mut months = Vec::new();
        let mut days = Vec::new();
        for token in tokens {
            match *token {
                Month(month) => months.push(month),
                Number(day, _) | Ordinal(day) => days.push(day),
                _ => {}
            }
        }
        let is_clear_which_month = if months.len() == 1 { days.is_sorted() } else { days.len() == months.len() };
        if !is_clear_which_month {
            days.clear();
        }
        Some(Self {
            first: DayOfYear { month: *months.first()?, day: days.first().copied() },
            last: DayOfYear { month: *months.last()?, day: days.last().copied() },
        })
    }

    /// "November-February"
    fn crosses_new_year(&self) -> bool {
        self.first.month > self.last.month
    }
}

/// Takes "12 March", "March 3-5," or "May-June" off the end of `before`, and dates it by the year that follows it.
pub(super) fn take_before(year: i64, before: &mut Vec<Token>) -> Option<Days> {
    let run_start = before.len() - before.iter().rev().take_while(|token| may_stand_among_months(token)).count();
    let start = run_start + before[run_start..].iter().position(is_month_or_day)?;
    // In an imprint, May and August are printers.
    if matches!(before[start..], [Month(_), Mark(',')]) && before.contains(&Mark(':')) {
        return None;
    }
    let range = MonthRange::of(&before[start..])?;
    let first_year = if range.crosses_new_year() { year - 1 } else { year };
    let days = range.first.in_year(first_year).until(range.last.in_year(year));
    // An earlier day may stand before a word that is not known: its month in "4 Thermidor - 5 August", or "and".
    let has_earlier_day = matches!(
        before[..run_start],
        [.., Number(1..=31, ..=2) | Ordinal(_), Word | Roman(_)]
            | [.., Number(1..=31, ..=2), Mark('.'), Word | Roman(_)]
    );
    let wider = match before[run_start..start] {
        _ if !has_earlier_day => None,
        [] if matches!(before[start], Month(_)) => None,
        [] => Some(Days::month(first_year, range.first.month)),
        [.., To | Or | Mark('-' | '/')] => Some(Days::years(first_year, year)),
        _ => None,
    };
    before.truncate(start);
    days.map(|days| days.and(wider.unwrap_or(days)))
}

/// Reads the months and days that follow a year, unless they belong to the next year: "1850 - June 1851".
pub(super) fn read_after(year: i64, tokens: &[Token]) -> Option<DateAndRest<'_>> {
    let (run, after_run) = tokens.split_at(tokens.iter().take_while(|token| may_stand_among_months(token)).count());
    let (own, rest) = tokens.split_at(run.iter().rposition(is_month_or_day)? + 1);
    let is_year_next = matches!(after_run, [Number(_, 4) | Year(_), ..]);
    let is_parted_from_next = run[own.len()..].iter().any(|token| matches!(token, To | Or | Mark('-' | '/')));
    let follows_year_at_once = is_month_or_day(&run[0]);
    if is_year_next && !is_parted_from_next && !follows_year_at_once {
        return None;
    }
    let range = MonthRange::of(own)?;
    let last_year = if range.crosses_new_year() { year + 1 } else { year };
    Some((range.first.in_year(year).until(range.last.in_year(last_year))?, rest))
}

fn may_stand_among_months(token: &Token) -> bool {
    matches!(token, Month(_) | Number(1..=31, ..=2) | Ordinal(_) | Filler | Initial | To | Or)
        || matches!(token, Mark('.' | ',' | '-' | '/'))
}

fn is_month_or_day(token: &Token) -> bool {
    matches!(token, Month(_) | Number(..) | Ordinal(_))
}
