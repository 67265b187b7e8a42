//! Dates, and the periods that searches ask for.

use std::str::FromStr;

use oxsdatatypes::{DateTime, TimezoneOffset};
use placegraph_iiif::date::Days;
use placegraph_iiif::period::Day;
use placegraph_iiif::place::Place;

/// A place's date: a run of days, or the instant of a `navDate`.
pub struct Date {
    start: Time,
    end: Time,
}

impl Date {
    /// From the first day or instant to the last, each an `xsd:date` or an `xsd:dateTime`.
    pub fn read(start: &str, end: &str) -> Option<Self> {
        let time = |text: &str| text.parse().map(Time::Instant).or_else(|_| text.parse().map(Time::day)).ok();
        Some(Self { start: time(start)?, end: time(end)? })
    }

    /// The first and the last.
    pub(super) fn years(&self) -> (i64, i64) {
        (self.start.days().start.year, self.end.days().end.year)
    }

    /// Its period, unless that is only the day of its `navDate`, which is the more exact.
    pub(super) fn of(place: &Place) -> Option<Self> {
        let instant = place.date.as_deref().and_then(|date| Self::read(date, date));
        let Some(period) = &place.period else { return instant };
        let instant = instant.filter(|date| date.start.days() == Days { start: period.start, end: period.end });
        instant.or(Some(Self { start: Time::day(period.start), end: Time::day(period.end) }))
    }
}

/// One end of a period: a whole year, month or day, or an instant.
#[derive(Clone, Copy, Debug)]
pub enum Time {
    Days(Days),
    Instant(DateTime),
}

impl FromStr for Time {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_uppercase();
        let time = match text.split_once(['T', ' ']) {
            // In a URL typed by hand, the `+` of a time zone arrives as a space.
            Some((day, time)) => instant(&format!("{day}T{}", time.replace(' ', "+"))),
            None => days(&text),
        };
        time.ok_or("expected a year or a date, such as 1931, 1931-05, 1931-05-01 or 1931-05-01T12:00:00Z")
    }
}

fn instant(text: &str) -> Option<Time> {
    let instant = DateTime::from_str(text).ok()?;
    let zoned = if instant.timezone().is_some() { instant } else { instant.adjust(Some(TimezoneOffset::UTC))? };
    Some(Time::Instant(zoned))
}

fn days(text: &str) -> Option<Time> {
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let mut fields = text.split('-');
    let year = sign * i64::from(fields.next().filter(|year| year.len() <= 4)?.parse::<u16>().ok()?);
    let fields = fields.map(|field| field.parse::<u8>().ok().filter(|field| *field > 0)).collect::<Option<Vec<_>>>()?;
    let (month, day) = (fields.first().copied(), fields.get(1).copied());
    let days = Days::of(year, month.unwrap_or(0).into(), day.unwrap_or(0).into());
    let exists = month.is_none_or(|month| month <= 12) && day.is_none_or(|_| days.start == days.end);
    (exists && fields.len() <= 2).then_some(Time::Days(days))
}

impl Time {
    fn day(day: Day) -> Self {
        Self::Days(Days { start: day, end: day })
    }

    /// An instant's is as written: midnight on New Year's Day of 1900 in Rome is in 1900, though in UTC it is not.
    fn days(self) -> Days {
        match self {
            Self::Days(days) => days,
            Self::Instant(instant) => Days::of(instant.year(), instant.month().into(), instant.day().into()),
        }
    }

    /// Whether it starts before the other is over.
    fn starts_by(self, other: Self) -> bool {
        match (self, other) {
            (Self::Instant(this), Self::Instant(other)) => this <= other,
            _ => self.days().start <= other.days().end,
        }
    }
}

/// Both ends belong to it, and either may be open.
#[derive(Clone, Copy, Debug, Default)]
pub struct DateFilter {
    from: Option<Time>,
    to: Option<Time>,
}

impl DateFilter {
    pub fn new(from: Option<Time>, to: Option<Time>) -> Result<Self, &'static str> {
        let is_reversed = from.zip(to).is_some_and(|(from, to)| !from.starts_by(to));
        if is_reversed { Err("the period ends before it starts") } else { Ok(Self { from, to }) }
    }

    pub(super) fn is_all_time(&self) -> bool {
        self.from.is_none() && self.to.is_none()
    }

    pub fn overlaps(&self, date: &Date) -> bool {
        self.from.is_none_or(|from| from.starts_by(date.end)) && self.to.is_none_or(|to| date.start.starts_by(to))
    }
}

/// As OGC API Features writes it: one time, or two with a slash between them, of which one may be `..` or empty.
impl FromStr for DateFilter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (from, to) = text.split_once('/').unwrap_or((text, text));
        let end = |text: &str| (!matches!(text.trim(), "" | "..")).then(|| text.parse()).transpose();
        Self::new(end(from)?, end(to)?)
    }
}
