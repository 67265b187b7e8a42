//! Dates, and the periods that searches ask for.

use std::str::FromStr;

use oxsdatatypes::{DateTime, TimezoneOffset};

/// Year, month and day.
type Day = (i64, u8, u8);

/// A place's date.
pub(crate) struct Date {
    /// As written: midnight on New Year's Day of 1900 in Rome is in 1900, though in UTC it is not.
    day: Day,
    instant: DateTime,
}

impl Date {
    pub fn read(text: &str) -> Option<Self> {
        let instant = DateTime::from_str(text).ok()?;
        Some(Self { day: day_of(instant), instant })
    }
}

fn day_of(instant: DateTime) -> Day {
    (instant.year(), instant.month(), instant.day())
}

/// One end of a period: a whole year, month or day, or an instant.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Time {
    Days { first: Day, last: Day },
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
    let (first, last) = match fields.map(|field| field.parse().ok()).collect::<Option<Vec<u8>>>()?[..] {
        [] => ((year, 1, 1), (year, 12, 31)),
        [month] => ((year, month, 1), (year, month, 31)),
        [month, day] => ((year, month, day), (year, month, day)),
        _ => return None,
    };
    let exists = oxsdatatypes::Date::from_str(&format!("{:04}-{:02}-{:02}", year.abs(), first.1, first.2)).is_ok();
    exists.then_some(Time::Days { first, last })
}

impl Time {
    fn days(self) -> (Day, Day) {
        match self {
            Self::Days { first, last } => (first, last),
            Self::Instant(instant) => (day_of(instant), day_of(instant)),
        }
    }
}

/// Both ends belong to it, and either may be open.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Period {
    from: Option<Time>,
    to: Option<Time>,
}

impl Period {
    pub fn new(from: Option<Time>, to: Option<Time>) -> Result<Self, &'static str> {
        let is_reversed = match from.zip(to) {
            Some((Time::Instant(from), Time::Instant(to))) => from > to,
            Some((from, to)) => from.days().0 > to.days().1,
            None => false,
        };
        if is_reversed { Err("the period ends before it starts") } else { Ok(Self { from, to }) }
    }

    pub(super) fn is_all_time(&self) -> bool {
        self.from.is_none() && self.to.is_none()
    }

    pub fn holds(&self, date: &Date) -> bool {
        let has_begun = self.from.is_none_or(|from| match from {
            Time::Days { first, .. } => first <= date.day,
            Time::Instant(instant) => instant <= date.instant,
        });
        has_begun
            && self.to.is_none_or(|to| match to {
                Time::Days { last, .. } => date.day <= last,
                Time::Instant(instant) => date.instant <= instant,
            })
    }
}

/// As OGC API Features writes it: one time, or two with a slash between them, of which one may be `..` or empty.
impl FromStr for Period {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (from, to) = text.split_once('/').unwrap_or((text, text));
        let end = |text: &str| (!matches!(text.trim(), "" | "..")).then(|| text.parse()).transpose();
        Self::new(end(from)?, end(to)?)
    }
}
