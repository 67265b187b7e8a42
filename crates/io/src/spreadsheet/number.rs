//! A cell's number as text: with all its digits, and with as much of its format as changes its meaning.

use oxsdatatypes::{Date, DayTimeDuration};

/// The serial number of the last day of 9999, after which Excel has no dates.
const LAST_DAY: f64 = 2_958_465.0;
/// The serial number of 1 March 1900. Excel counts a 29 February before it, which did not exist.
const MARCH_1900: f64 = 61.0;
const SECONDS_PER_DAY: i64 = 86_400;
const MILLISECONDS_PER_DAY: f64 = 86_400_000.0;
/// The most characters that Excel allows in the code of a format.
const LONGEST_CODE: usize = 255;
/// The signs in a format's code that stand for digits and for the parts of dates and times, or separate them.
const PLACEHOLDERS: &str = "0#?.,%/:@+ymdhseYMDHSE";

/// A number between the texts that its format shows `before` and `after` it.
///
/// Words are kept, as in `9.14 W` and `MS 12`. A text without letters, such as a currency sign, is dropped.
pub(super) fn with_words(value: f64, before: &str, after: &str) -> String {
    let before = words_of(before);
    let after = words_of(after);
    let value = if is_negative_hemisphere(before) || is_negative_hemisphere(after) { value.abs() } else { value };
    format!("{before}{value}{after}")
}

/// The text without the signs that mark a number as negative, or nothing if it has no letter.
fn words_of(text: &str) -> &str {
    if text.contains(char::is_alphabetic) { text.trim_matches(['-', '−', '(', ')']) } else { "" }
}

/// Whether the text stands in place of a minus: south, west, or the O of *ouest* and *oeste*.
fn is_negative_hemisphere(text: &str) -> bool {
    matches!(text.trim_matches(|sign: char| !sign.is_alphabetic()), "S" | "W" | "O")
}

/// The year from which a workbook counts its days.
#[derive(Clone, Copy, Default)]
pub(super) enum DateSystem {
    #[default]
    From1900,
    From1904,
}

impl DateSystem {
    /// The day with this serial number, as `YYYY-MM-DD`. None if Excel has no such day.
    fn day(self, serial: f64) -> Option<String> {
        if !(0.0..=LAST_DAY).contains(&serial) {
            return None;
        }
        let day_zero = match self {
            Self::From1904 => "1904-01-01",
            Self::From1900 if serial < MARCH_1900 => "1899-12-31",
            Self::From1900 => "1899-12-30",
        };
        let elapsed = DayTimeDuration::new(serial as i64 * SECONDS_PER_DAY);
        Some(day_zero.parse::<Date>().ok()?.checked_add_day_time_duration(elapsed)?.to_string())
    }
}

/// One of Excel's number formats (ECMA-376 part 1, 18.8.31).
pub(super) struct NumberFormat {
    /// The first section is for all numbers, unless there is a second, which is for negative ones.
    sections: Vec<FormatSection>,
}

/// What stands between two semicolons in the code of a format.
#[derive(Default)]
struct FormatSection {
    /// The section's [`PLACEHOLDERS`], in lower case.
    placeholders: String,
    /// The literal text before the first placeholder.
    before: String,
    /// All other literal text.
    after: String,
}

impl NumberFormat {
    /// A stand-in for one of the formats that a file names by id and need not spell out (18.8.30).
    pub(super) fn built_in(id: usize) -> Self {
        Self::parse(match id {
            9 | 10 => "0%",
            14..=17 | 22 | 27..=31 | 34..=36 | 50..=58 | 71..=74 | 77 | 81 => "ymd",
            18..=21 | 32 | 33 | 46 | 75 | 76 | 79 => "hms",
            45 | 47 | 78 | 80 => "ms",
            _ => "",
        })
    }

    /// Reads a format's code, such as `0.00" N";0.00" S"`.
    pub(super) fn parse(code: &str) -> Self {
        let code = code.replace("General", "#").replace("GENERAL", "#").replace("general", "#");
        let mut signs = code.chars().take(LONGEST_CODE);
        let mut sections = Vec::new();
        let mut section = FormatSection::default();
        while let Some(sign) = signs.next() {
            let literal = if section.placeholders.is_empty() { &mut section.before } else { &mut section.after };
            match sign {
                '"' => literal.extend(signs.by_ref().take_while(|&sign| sign != '"')),
                '\\' => literal.extend(signs.next()),
                // The next sign only pads the cell.
                '_' | '*' => _ = signs.next(),
                ';' => sections.push(std::mem::take(&mut section)),
                // Brackets hold a unit of elapsed time, as in `[h]:mm`, or else a colour, a condition or a locale.
                '[' => {
                    let inside = signs.by_ref().take_while(|&sign| sign != ']').collect::<String>().to_lowercase();
                    if inside.chars().all(|sign| "hms".contains(sign)) {
                        section.placeholders += &inside;
                    }
                }
                _ if PLACEHOLDERS.contains(sign) => section.placeholders.push(sign.to_ascii_lowercase()),
                _ => literal.push(sign),
            }
        }
        sections.push(section);
        Self { sections }
    }

    /// The text that a number in this format counts as.
    pub(super) fn text(&self, value: f64, date_system: DateSystem) -> String {
        let Some(first) = self.sections.first() else { return value.to_string() };
        let section = match self.sections.get(1) {
            Some(for_negative) if value < 0.0 => for_negative,
            _ => first,
        };
        // `m` is the minute in a time, and otherwise the month.
        let is_time = first.placeholders.contains(['h', 's']);
        let is_date = first.placeholders.contains(['y', 'd']) || (first.placeholders.contains('m') && !is_time);
        if is_date {
            date_system.day(value).unwrap_or_else(|| "#DATE!".to_owned())
        } else if is_time {
            section.time_text(value)
        } else {
            section.number_text(value)
        }
    }
}

impl FormatSection {
    /// Degrees, minutes and seconds that are typed with colons become a length of time, which Excel stores in days.
    /// This writes them as they were typed, with any hemisphere letter that the format shows.
    fn time_text(&self, days: f64) -> String {
        let milliseconds = (days.abs() * MILLISECONDS_PER_DAY).round() as u64;
        let minutes = milliseconds / 60_000;
        let seconds = (milliseconds % 60_000) as f64 / 1000.0;
        let before_seconds = if self.placeholders.contains('h') {
            format!("{}:{:02}", minutes / 60, minutes % 60)
        } else {
            minutes.to_string()
        };
        let minus = if days < 0.0 { "-" } else { "" };
        let zero = if seconds < 10.0 { "0" } else { "" };
        let literals = self.before.chars().chain(self.after.chars());
        let hemisphere: String = literals.filter(|sign| "NSEWO".contains(*sign)).collect();
        format!("{minus}{before_seconds}:{zero}{seconds} {hemisphere}")
    }

    fn number_text(&self, value: f64) -> String {
        let Self { placeholders, before, after } = self;
        let pads_with_zeros = placeholders.len() > 1 && placeholders.bytes().all(|sign| sign == b'0');
        if placeholders.contains('%') {
            // Rounded to ten decimals, so that 0.07 is not 7.000000000000001%.
            format!("{}%", (value * 1e12).round() / 1e10)
        } else if pads_with_zeros && value >= 0.0 && value.fract() == 0.0 {
            format!("{before}{value:0width$}{after}", width = placeholders.len())
        } else {
            with_words(value, before, after)
        }
    }
}
