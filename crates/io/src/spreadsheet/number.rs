//! A cell's number as text: as the sheet shows it, but with the digits that its format rounds away.
//!
//! What is shown matters. The number 12.1 shown as `12.10` is another shelfmark than `12.1`, and 9.14 shown as `9.14 W`
//! is west of Greenwich. But 38.7083 shown as `38.7` is still 38.7083.

/// The words that stand in place of a minus. `O` is *ouest* or *oeste* where the number is negative.
const NEGATIVE_HEMISPHERES: [&str; 13] =
    ["s", "w", "o", "south", "west", "sud", "süd", "sur", "sul", "zuid", "ouest", "oeste", "ovest"];
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];
/// The signs that stand between the digits of one number in some country: decimal marks, and separators of thousands.
const SEPARATORS: [char; 6] = ['.', ',', ' ', '\'', '\u{a0}', '\u{202f}'];

/// The unit that a length of time starts with.
#[derive(Clone, Copy)]
pub(super) enum LargestUnit {
    Hours,
    Minutes,
}

/// The text that a spreadsheet program shows for a number, in three parts.
pub(super) struct ShownNumber<'t> {
    before: &'t str,
    /// From the first digit to the last. It is empty if there is no digit, as in the `###` of a narrow column.
    figures: &'t str,
    after: &'t str,
}

impl<'t> ShownNumber<'t> {
    pub(super) fn new(shown: &'t str) -> Self {
        let is_digit = |sign: char| sign.is_ascii_digit();
        match (shown.find(is_digit), shown.rfind(is_digit)) {
            (Some(first), Some(last)) => {
                Self { before: &shown[..first], figures: &shown[first..=last], after: &shown[last + 1..] }
            }
            _ => Self { before: "", figures: "", after: "" },
        }
    }

    /// The number that the figures start with.
    pub(super) fn first_integer(&self) -> Option<u64> {
        self.figures.split(|sign: char| !sign.is_ascii_digit()).next()?.parse().ok()
    }

    /// The text that the cell counts as, if it holds this number.
    pub(super) fn number(&self, value: f64) -> String {
        let magnitude = value.abs();
        let figures = if let Some(padded) = self.padded(magnitude) {
            padded
        } else if self.is_another_number_than(magnitude) {
            // The format scales the number, or puts signs between its digits, as when 384230 is shown as 38°42′30″.
            let last_sign = if self.after.contains(char::is_alphabetic) { "" } else { self.after.trim() };
            format!("{}{last_sign}", self.figures)
        } else {
            magnitude.to_string()
        };
        self.with_sign_and_words(&figures, value < 0.0, self.after)
    }

    /// The text that the cell counts as, if it holds a length of time.
    ///
    /// Degrees, minutes and seconds that are typed with colons become such a length. This writes them as they were typed.
    pub(super) fn time(&self, seconds: f64, largest_unit: LargestUnit) -> String {
        let milliseconds = (seconds.abs() * 1000.0).round() as u64;
        let minutes = milliseconds / 60_000;
        let spare_seconds = (milliseconds % 60_000) as f64 / 1000.0;
        let before_seconds = match largest_unit {
            LargestUnit::Hours => format!("{}:{:02}", minutes / 60, minutes % 60),
            LargestUnit::Minutes => minutes.to_string(),
        };
        let zero = if spare_seconds < 10.0 { "0" } else { "" };
        // In `38h42m30s` the last letter is a unit, and is not south.
        let has_units = self.figures.contains(char::is_alphabetic);
        let after = if has_units { self.after.trim_start_matches(char::is_lowercase) } else { self.after };
        let after = after.trim_start_matches(|sign: char| !sign.is_alphabetic());
        let is_half_of_day = ["am", "pm", "a.m.", "p.m."].contains(&after.to_lowercase().as_str());
        let after = if is_half_of_day { String::new() } else { format!(" {after}") };
        self.with_sign_and_words(&format!("{before_seconds}:{zero}{spare_seconds}"), seconds < 0.0, &after)
    }

    /// Puts the words of the format around some figures. A text without letters, such as a currency sign, is dropped.
    fn with_sign_and_words(&self, figures: &str, is_negative: bool, after: &str) -> String {
        let shows_minus = self.before.trim_end().ends_with(MINUS_SIGNS) && !self.before.contains(char::is_alphabetic);
        let before = words_of(self.before, is_negative);
        let after = words_of(after, is_negative);
        let has_negative_hemisphere = is_negative_hemisphere(before) || is_negative_hemisphere(after);
        let has_minus = if is_negative { !has_negative_hemisphere } else { shows_minus };
        format!("{before}{}{figures}{after}", if has_minus { "-" } else { "" })
    }

    /// The digits that are shown, without the zeros in front.
    fn significant_digits(&self) -> String {
        significant_digits(self.figures)
    }

    /// How many decimals the figures may have: those after the last separator, or none if that separates thousands.
    fn possible_decimals(&self) -> [usize; 2] {
        let after_separator = self.figures.rsplit_once(['.', ',']).map(|(_, decimals)| decimals.len());
        let starts_with_mark = self.before.ends_with(['.', ',']).then_some(self.figures.len());
        [after_separator.or(starts_with_mark).unwrap_or(0), 0]
    }

    /// The number with the zeros that are shown before and after it, if it is shown exactly.
    fn padded(&self, magnitude: f64) -> Option<String> {
        if !self.is_one_number() {
            return None;
        }
        let digit_count = self.figures.bytes().filter(u8::is_ascii_digit).count();
        self.possible_decimals().into_iter().find_map(|decimals| {
            let width = digit_count + usize::from(decimals > 0);
            let padded = format!("{magnitude:0width$.decimals$}");
            (padded.parse() == Ok(magnitude) && significant_digits(&padded) == self.significant_digits())
                .then_some(padded)
        })
    }

    fn is_one_number(&self) -> bool {
        // No format of a spreadsheet program is longer, and Rust's formatting has a limit too.
        (1..=255).contains(&self.figures.len())
            && self.figures.chars().all(|sign| sign.is_ascii_digit() || SEPARATORS.contains(&sign))
    }

    /// Whether the figures are something else than the number: rounded, as a fraction, or with an exponent.
    fn is_another_number_than(&self, magnitude: f64) -> bool {
        if self.figures.is_empty() || self.figures.contains(['/', 'E', 'e']) {
            return false;
        }
        let digits: f64 = self.significant_digits().parse().unwrap_or(0.0);
        let is_rounded_to = |decimals: usize| {
            let scaled = magnitude * 10_f64.powi(decimals as i32);
            // Spreadsheet programs show 15 digits at most, and zeros after them.
            (scaled - digits).abs() <= 1.0_f64.max(scaled * 1e-13)
        };
        !(self.is_one_number() && self.possible_decimals().into_iter().any(is_rounded_to))
    }
}

/// A fraction as a percentage. It is rounded to ten decimals, so that 0.07 is not 7.000000000000001%.
pub(super) fn percentage(value: f64) -> String {
    format!("{}%", (value * 1e12).round() / 1e10)
}

fn significant_digits(figures: &str) -> String {
    figures.chars().filter(char::is_ascii_digit).skip_while(|&digit| digit == '0').collect()
}

/// The text without the signs that mark a negative number as such, or nothing if it has no letter.
fn words_of(text: &str, is_negative: bool) -> &str {
    if !text.contains(char::is_alphabetic) {
        ""
    } else if is_negative {
        text.trim_matches(['-', '−', '(', ')'])
    } else {
        text
    }
}

fn is_negative_hemisphere(text: &str) -> bool {
    NEGATIVE_HEMISPHERES.contains(&text.trim_matches(|sign: char| !sign.is_alphabetic()).to_lowercase().as_str())
}
