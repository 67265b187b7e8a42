//! Excel's number formats (ECMA-376 part 1, 18.8.31). `ssfmt` parses them, and shows a number in them.

use ssfmt::ast::{DatePart, ElapsedPart, FormatPart};
use ssfmt::{DateSystem, FormatOptions};

use crate::spreadsheet::number::{LargestUnit, ShownNumber, percentage};

/// The serial number of the last day of 9999, after which Excel has no dates.
const LAST_DAY: f64 = 2_958_465.0;
const SECONDS_PER_DAY: f64 = 86_400.0;
/// The most characters that Excel allows in the code of a format.
const LONGEST_CODE: usize = 255;

/// A format, and the calendar of the workbook that it is in.
pub(super) struct CellFormat {
    kind: FormatKind,
    options: FormatOptions,
}

enum FormatKind {
    General,
    /// A format that cannot be parsed, and so may give the number any meaning.
    Unreadable,
    Date,
    Percentage,
    Time(ssfmt::NumberFormat, LargestUnit),
    Number(ssfmt::NumberFormat),
}

impl CellFormat {
    /// The format with this code, such as `0.00" N";0.00" S"`. Without a code, it is the built-in format with this id.
    pub(super) fn new(id: u32, code: Option<&str>, has_1904_epoch: bool) -> Self {
        let code = code.filter(|code| !is_general(code)).unwrap_or_else(|| built_in_code(id));
        let date_system = if has_1904_epoch { DateSystem::Date1904 } else { DateSystem::Date1900 };
        Self { kind: FormatKind::of(code), options: FormatOptions { date_system, ..FormatOptions::default() } }
    }

    /// The text that a number in this format counts as. A date is `YYYY-MM-DD`, whatever the format's own order.
    pub(super) fn text(&self, value: f64) -> String {
        match &self.kind {
            FormatKind::General => value.to_string(),
            FormatKind::Unreadable => "#FORMAT!".to_owned(),
            FormatKind::Date => self.day(value).unwrap_or_else(|| "#DATE!".to_owned()),
            FormatKind::Percentage => percentage(value),
            FormatKind::Time(format, largest_unit) => {
                ShownNumber::new(&format.format(value, &self.options)).time(value * SECONDS_PER_DAY, *largest_unit)
            }
            FormatKind::Number(format) => ShownNumber::new(&format.format(value, &self.options)).number(value),
        }
    }

    fn day(&self, serial: f64) -> Option<String> {
        (0.0..=LAST_DAY).contains(&serial).then(|| ssfmt::format(serial.floor(), "yyyy-mm-dd", &self.options).ok())?
    }
}

impl FormatKind {
    fn of(code: &str) -> Self {
        if is_general(code) {
            return Self::General;
        }
        let parsed = (code.chars().count() <= LONGEST_CODE).then(|| ssfmt::NumberFormat::parse(code).ok());
        let Some(format) = parsed.flatten() else { return Self::Unreadable };
        // Excel allows three decimals of a second, and `ssfmt` overflows with ten.
        let is_too_fine = |part: &FormatPart| matches!(part, FormatPart::DatePart(DatePart::SubSecond(10..)));
        if format.sections().iter().flat_map(|section| &section.parts).any(is_too_fine) {
            return Self::Unreadable;
        }
        let parts = format.sections().first().map_or(&[][..], |section| &section.parts);
        let units: Vec<Unit> = parts.iter().filter_map(Unit::of).collect();
        if units.contains(&Unit::DayOrLonger) {
            Self::Date
        } else if units.contains(&Unit::Hour) {
            Self::Time(format, LargestUnit::Hours)
        } else if units.contains(&Unit::MinuteOrShorter) {
            Self::Time(format, LargestUnit::Minutes)
        } else if format.is_percentage() {
            Self::Percentage
        } else {
            Self::Number(format)
        }
    }
}

/// A part of a date or a time that a format shows.
#[derive(PartialEq)]
enum Unit {
    DayOrLonger,
    Hour,
    MinuteOrShorter,
}

impl Unit {
    fn of(part: &FormatPart) -> Option<Self> {
        use DatePart::{Hour, Hour2, Minute, Minute2, Second, Second2, SubSecond};
        match part {
            FormatPart::DatePart(Hour | Hour2) | FormatPart::Elapsed(ElapsedPart::Hours | ElapsedPart::Hours2) => {
                Some(Self::Hour)
            }
            FormatPart::DatePart(Minute | Minute2 | Second | Second2 | SubSecond(_)) | FormatPart::Elapsed(_) => {
                Some(Self::MinuteOrShorter)
            }
            FormatPart::DatePart(_) => Some(Self::DayOrLonger),
            _ => None,
        }
    }
}

/// Whether a code leaves a number as it is. `@` is the format for texts.
fn is_general(code: &str) -> bool {
    code.is_empty() || code == "@" || code.eq_ignore_ascii_case("general")
}

/// The code of a format that a file names by its id and need not spell out (18.8.30).
fn built_in_code(id: u32) -> &'static str {
    match id {
        // These differ from one East Asian or Thai edition to the next, and `ssfmt` has none of them.
        27..=31 | 34..=36 | 50..=58 | 71..=74 | 77 | 81 => "yyyy-mm-dd",
        32 | 33 | 75 | 76 | 79 => "h:mm:ss",
        78 | 80 => "mm:ss",
        _ => ssfmt::format_code_from_id(id).unwrap_or_default(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::CellFormat;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_code_gives_a_number_some_text(
            code in r#"(0|0000000000|#|\?|\.|,|%|/|:|;|@|\[h\]|\[<0\]|\[\$-411\]|E\+|[ymdhsebg]|"°"|\\é|_|\*| |General|AM/PM|[1-9]){1,12}"#,
            value in prop_oneof![-200.0..200.0, any::<f64>(), Just(0.0)],
        ) {
            prop_assert!(!CellFormat::new(164, Some(&code), false).text(value).is_empty());
        }
    }
}
