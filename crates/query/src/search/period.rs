//! Dates, and the periods that searches ask for.

use std::str::FromStr;

use oxsdatatypes::{DateTime, TimezoneOffset};
use placegraph_iiif::date::Days;
use placegraph_iiif::period::Day;
use placegraph_iiif::place::Place;

/// Why a [`Time`] or a [`DateFilter`] cannot be made.
#[derive(Debug, thiserror::Error)]
pub enum DateFilterError {
    /// The text is not a year, a month, a day or an instant.
    #[error("expected a year or a date, such as 1931, 1931-05, 1931-05-01 or 1931-05-01T12:00:00Z")]
    NotATime,
    /// The ends of a period are the wrong way round.
    #[error("the period ends before it starts")]
    Reversed,
}

/// A place's date: a run of days, or the instant of a `navDate`.
pub struct Date {
    start: Time,
    end: Time,
}

/// A run of years, to which both ends belong.
#[derive(Clone, Copy)]
pub(super) struct Years {
    pub first: i64,
    pub last: i64,
}

impl Date {
    /// Reads the first and the last day or instant, each an `xsd:date` or an `xsd:dateTime`.
    pub fn read(start: &str, end: &str) -> Option<Self> {
        Some(Self { start: Time::from_xsd(start)?, end: Time::from_xsd(end)? })
    }

    /// The first and the last day of this date. An instant counts as its whole day.
    pub(super) fn days(&self) -> Days {
        Days { start: self.start.days().start, end: self.end.days().end }
    }

    pub(super) fn years(&self) -> Years {
        Years { first: self.start.days().start.year, last: self.end.days().end.year }
    }

    /// The date of a place is its period. But if it has no period, or if that is only the day of its `navDate`, the
    /// date is the instant of the `navDate`, which is the more exact.
    pub(super) fn of(place: &Place) -> Option<Self> {
        let instant = place.date.as_deref().and_then(|date| Self::read(date, date));
        let Some(period) = &place.period else { return instant };
        match instant {
            Some(instant) if instant.start.days() == (Days { start: period.start, end: period.end }) => Some(instant),
            _ => Some(Self { start: Time::day(period.start), end: Time::day(period.end) }),
        }
    }
}

/// One end of a period.
#[derive(Clone, Copy, Debug)]
pub enum Time {
    /// A whole year, month or day.
    Days(Days),
    /// A date with a time of day.
    Instant(DateTime),
}

/// Reads a time as a user writes it, such as `1931`, `1931-05` or `1931-05-01T12:00:00Z`.
impl FromStr for Time {
    type Err = DateFilterError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_uppercase();
        let time = match text.split_once(['T', ' ']) {
            // In a URL typed by hand, the `+` of a time zone arrives as a space.
            Some((day, time)) => read_instant(&format!("{day}T{}", time.replace(' ', "+"))).map(Self::Instant),
            None => read_days(&text).map(Self::Days),
        };
        time.ok_or(DateFilterError::NotATime)
    }
}

/// Reads an `xsd:dateTime`, which is in UTC unless it has a time zone.
fn read_instant(text: &str) -> Option<DateTime> {
    let instant = DateTime::from_str(text).ok()?;
    if instant.timezone().is_some() { Some(instant) } else { instant.adjust(Some(TimezoneOffset::UTC)) }
}

/// Reads `YEAR`, `YEAR-MONTH` or `YEAR-MONTH-DAY`. The year has at most four digits, and may have a minus sign.
fn read_days(text: &str) -> Option<Days> {
    let (sign, text) = match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text),
    };
    let mut fields = text.split('-');
    let year = sign * i64::from(fields.next().filter(|year| year.len() <= 4)?.parse::<u16>().ok()?);
    let rest = fields.map(|field| field.parse::<u8>().ok()).collect::<Option<Vec<_>>>()?;
    // To `Days::of`, a zero means the whole year or the whole month.
    match rest[..] {
        [] => Some(Days::of(year, 0, 0)),
        [month @ 1..=12] => Some(Days::of(year, month.into(), 0)),
        // For a day that its month does not have, `Days::of` gives more than one day.
        [month @ 1..=12, day @ 1..=u8::MAX] => {
            Some(Days::of(year, month.into(), day.into())).filter(|days| days.start == days.end)
        }
        _ => None,
    }
}

impl Time {
    fn day(day: Day) -> Self {
        Self::Days(Days { start: day, end: day })
    }

    /// Reads an `xsd:dateTime` or an `xsd:date`.
    fn from_xsd(text: &str) -> Option<Self> {
        match text.parse() {
            Ok(instant) => Some(Self::Instant(instant)),
            Err(_) => text.parse().ok().map(Self::day),
        }
    }

    /// The days that this time covers. The day of an instant is the day as it is written: midnight on New Year's Day of
    /// 1900 in Rome is in 1900, though in UTC it is not.
    fn days(self) -> Days {
        match self {
            Self::Days(days) => days,
            Self::Instant(instant) => Days::of(instant.year(), instant.month().into(), instant.day().into()),
        }
    }

    /// Whether this time starts before `other` is over.
    fn starts_by(self, other: Self) -> bool {
        match (self, other) {
            (Self::Instant(this), Self::Instant(other)) => this <= other,
            _ => self.days().start <= other.days().end,
        }
    }
}

/// The period that a search asks for. Both ends belong to it, and either may be open.
#[derive(Clone, Copy, Debug, Default)]
pub struct DateFilter {
    from: Option<Time>,
    to: Option<Time>,
}

impl DateFilter {
    /// The period from the start of `from` to the end of `to`.
    pub fn new(from: Option<Time>, to: Option<Time>) -> Result<Self, DateFilterError> {
        match (from, to) {
            (Some(from), Some(to)) if !from.starts_by(to) => Err(DateFilterError::Reversed),
            _ => Ok(Self { from, to }),
        }
    }

    pub(super) fn is_all_time(&self) -> bool {
        self.from.is_none() && self.to.is_none()
    }

    /// Whether any part of `date` is in this period.
    pub fn overlaps(&self, date: &Date) -> bool {
        self.from.is_none_or(|from| from.starts_by(date.end)) && self.to.is_none_or(|to| date.start.starts_by(to))
    }
}

/// Reads a period as OGC API Features writes it: one time, or two with a slash between them.
impl FromStr for DateFilter {
    type Err = DateFilterError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (from, to) = text.split_once('/').unwrap_or((text, text));
        Self::new(read_end(from)?, read_end(to)?)
    }
}

/// Reads one end of a period, which is open if it is `..` or empty.
fn read_end(text: &str) -> Result<Option<Time>, DateFilterError> {
    match text.trim() {
        "" | ".." => Ok(None),
        _ => text.parse().map(Some),
    }
}
