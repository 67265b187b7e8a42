//! When a resource dates from, as whole days.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A day of the Gregorian calendar, displayed as an `xsd:date`. As there, the year 0 is 1 BC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Day {
    /// Negative before 1 BC.
    pub year: i64,
    /// From 1 to 12.
    pub month: u8,
    /// Counted from 1.
    pub day: u8,
}

impl Day {
    /// Whether it is a day that software writes where it has no date: any in the year 0 or 9999, the first day of the
    /// year 1, or 30 November of the year -1, which is what `0000-00-00` comes to by arithmetic.
    pub(crate) fn is_placeholder(self) -> bool {
        matches!((self.year, self.month, self.day), (0 | 9999.., _, _) | (1, 1, 1) | (-1, 11, 30))
    }
}

impl fmt::Display for Day {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.year < 0 { "-" } else { "" };
        write!(formatter, "{sign}{:04}-{:02}-{:02}", self.year.unsigned_abs(), self.month, self.day)
    }
}

impl FromStr for Day {
    type Err = oxsdatatypes::ParseDateTimeError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let date = oxsdatatypes::Date::from_str(text)?;
        Ok(Self { year: date.year(), month: date.month(), day: date.day() })
    }
}

/// A resource's date: from `navDate`, else from `metadata`. Both ends belong to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Period {
    /// The first day.
    pub start: Day,
    /// The last day.
    pub end: Day,
    /// As the publisher wrote it.
    pub text: String,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_written_and_read_as_xsd_dates() {
        for (year, text) in [(1931, "1931-05-01"), (850, "0850-05-01"), (-43, "-0043-05-01")] {
            let day = Day { year, month: 5, day: 1 };
            assert_eq!((day.to_string().as_str(), text.parse().unwrap()), (text, day));
        }
    }
}
