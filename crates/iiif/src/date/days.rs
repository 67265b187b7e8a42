//! Runs of days.

use crate::period::{Day, Period};

/// A run of days. Both ends belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Days {
    /// The first day.
    pub start: Day,
    /// The last day.
    pub end: Day,
}

impl Days {
    /// From the start of one year to the end of another.
    pub fn years(first: i64, last: i64) -> Self {
        Self { start: Day { year: first, month: 1, day: 1 }, end: Day { year: last, month: 12, day: 31 } }
    }

    /// A whole month; or its year if there is no such month.
    pub(crate) fn month(year: i64, month: i64) -> Self {
        Self::of(year, month, 0)
    }

    /// A day; or its month if there is no such day, or its year if there is no such month.
    pub fn of(year: i64, month: i64, day: i64) -> Self {
        let length = match month {
            2 => 28 + u8::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => return Self::years(year, year),
        };
        let day = u8::try_from(day).ok().filter(|day| (1..=length).contains(day));
        let on = |day| Day { year, month: month as u8, day };
        Self { start: on(day.unwrap_or(1)), end: on(day.unwrap_or(length)) }
    }

    /// The shortest run that holds both.
    pub fn and(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// From this one's start to the other's end, unless the other is over before this one starts.
    pub fn until(self, other: Self) -> Option<Self> {
        (self.start <= other.end).then_some(Self { start: self.start, end: other.end })
    }

    pub(crate) fn written_as(self, text: String) -> Period {
        Period { start: self.start, end: self.end, text }
    }

    /// Whether every day of the other run is one of these.
    pub fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}
