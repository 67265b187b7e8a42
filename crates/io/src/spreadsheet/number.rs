//! A cell's number as text: with all its digits, and with as much of its format as changes its meaning.

use oxsdatatypes::{Date, DayTimeDuration};

/// Excel has no later day than the last of 9999.
const LAST_DAY: f64 = 2_958_465.0;

/// `before` and `after` are what its format shows around it. Words count, as in `9.14 W` and `MS 12`; other signs do not.
pub(super) fn with_words(value: f64, before: &str, after: &str) -> String {
    let [before, after] = [before, after]
        .map(|text| if text.contains(char::is_alphabetic) { text.trim_matches(['-', '−', '(', ')']) } else { "" });
    let is_negative = |text: &str| matches!(text.trim_matches(|c: char| !c.is_alphabetic()), "S" | "W" | "O");
    format!("{before}{}{after}", if is_negative(before) || is_negative(after) { value.abs() } else { value })
}

/// One of Excel's formats (ECMA-376 part 1, 18.8.31), which has a section for positive numbers and may have more.
#[derive(Clone, Default)]
pub(super) struct Format(Vec<Section>);

#[derive(Clone, Default)]
struct Section {
    /// The signs that stand for digits and parts of dates, in lower case.
    codes: String,
    before: String,
    after: String,
}

impl Format {
    /// A stand-in for one of those that a file need not spell out (18.8.30).
    pub(super) fn built_in(id: usize) -> Self {
        Self::parse(match id {
            9 | 10 => "0%",
            14..=17 | 22 | 27..=31 | 34..=36 | 50..=58 | 71..=74 | 77 | 81 => "ymd",
            18..=21 | 32 | 33 | 46 | 75 | 76 | 79 => "hms",
            45 | 47 | 78 | 80 => "ms",
            _ => "",
        })
    }

    pub(super) fn parse(code: &str) -> Self {
        let code = code.replace("General", "#").replace("GENERAL", "#").replace("general", "#");
        // Excel allows no longer one.
        let (mut sections, mut section, mut signs) = (Vec::new(), Section::default(), code.chars().take(255));
        while let Some(sign) = signs.next() {
            let literal = if section.codes.is_empty() { &mut section.before } else { &mut section.after };
            match sign {
                '"' => literal.extend(signs.by_ref().take_while(|&sign| sign != '"')),
                '\\' => literal.extend(signs.next()),
                '_' | '*' => _ = signs.next(),
                ';' => sections.push(std::mem::take(&mut section)),
                '[' => {
                    let inside = signs.by_ref().take_while(|&sign| sign != ']').collect::<String>().to_lowercase();
                    section.codes.extend(inside.chars().all(|sign| "hms".contains(sign)).then_some(inside));
                }
                _ if "0#?.,%/:@+ymdhseYMDHSE".contains(sign) => section.codes.push(sign.to_ascii_lowercase()),
                _ => literal.push(sign),
            }
        }
        sections.push(section);
        Self(sections)
    }

    pub(super) fn text(&self, value: f64, counts_from_1904: bool) -> String {
        let Some(first) = self.0.first() else { return value.to_string() };
        let Section { codes, before, after } = self.0.get(1).filter(|_| value < 0.0).unwrap_or(first);
        let is_time = first.codes.contains(['h', 's']);
        if first.codes.contains(['y', 'd']) || (first.codes.contains('m') && !is_time) {
            day(value, counts_from_1904).unwrap_or_else(|| "#DATE!".to_owned())
        } else if is_time {
            // Degrees, minutes and seconds that are typed with colons become a length of time.
            let milliseconds = (value.abs() * 86_400_000.0).round() as u64;
            let (minutes, seconds) = (milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1000.0);
            let start =
                if codes.contains('h') { format!("{}:{:02}", minutes / 60, minutes % 60) } else { minutes.to_string() };
            let (sign, zero) = (if value < 0.0 { "-" } else { "" }, if seconds < 10.0 { "0" } else { "" });
            let letters: String = before.chars().chain(after.chars()).filter(|sign| "NSEWO".contains(*sign)).collect();
            format!("{sign}{start}:{zero}{seconds} {letters}")
        } else if codes.contains('%') {
            format!("{}%", (value * 1e12).round() / 1e10)
        } else if codes.bytes().all(|code| code == b'0') && value >= 0.0 && value.fract() == 0.0 && codes.len() > 1 {
            format!("{before}{value:0width$}{after}", width = codes.len())
        } else {
            with_words(value, before, after)
        }
    }
}

fn day(serial: f64, counts_from_1904: bool) -> Option<String> {
    // Excel takes 1900 for a leap year.
    let start = if counts_from_1904 {
        "1904-01-01"
    } else if serial < 61.0 {
        "1899-12-31"
    } else {
        "1899-12-30"
    };
    let days = (0.0..=LAST_DAY).contains(&serial).then_some(serial as i64)?;
    let day = start.parse::<Date>().ok()?.checked_add_day_time_duration(DayTimeDuration::new(days * 86_400))?;
    Some(day.to_string())
}
