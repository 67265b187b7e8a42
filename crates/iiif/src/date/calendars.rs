//! Years that are not counted as the Gregorian calendar counts them, or not written in digits.

/// The Gregorian years in which a lunar Hijri year begins and ends, by the mean length of the year.
pub(super) fn from_hijri(year: i64) -> (i64, i64) {
    let start = |year: i64| 621.5774 + 0.970224 * year as f64;
    (start(year) as i64, (start(year + 1) - 0.002) as i64)
}

/// The Gregorian years in which a solar Hijri year begins and ends.
pub(super) fn from_solar_hijri(year: i64) -> (i64, i64) {
    (year + 621, year + 622)
}

/// Whether `hijri` is `gregorian` in either of the Hijri calendars.
pub(super) fn is_same_year(hijri: i64, gregorian: i64) -> bool {
    let (lunar_first, lunar_last) = from_hijri(hijri);
    let (solar_first, solar_last) = from_solar_hijri(hijri);
    // Cataloguers' own conversions of lunar years are often a year out.
    let is_lunar = (lunar_first - 1..=lunar_last + 1).contains(&gregorian);
    let is_solar = hijri > 1250 && (solar_first..=solar_last).contains(&gregorian);
    is_lunar || is_solar
}

/// Whether `other` is the Gregorian year `gregorian` in a calendar whose years are far from ours.
pub(super) fn is_same_year_in_any_calendar(other: i64, gregorian: i64) -> bool {
    /// How many years each is behind: Seleucid, Coptic, Armenian, Rumi, Bengali, Burmese, Kollam and Nepal years, and
    /// Hebrew ones without their thousands.
    const YEARS_BEHIND: [i64; 9] = [-311, 284, 551, 584, 593, 638, 825, 879, 1240];
    is_same_year(other, gregorian) || YEARS_BEHIND.iter().any(|behind| (other + behind - gregorian).abs() <= 1)
}

/// The number that a text starts with, and its length in bytes: 二十八 and 二八 are 28, and 元 is an era's first year.
pub(super) fn kanji_number(text: &str) -> Option<(i64, usize)> {
    if text.starts_with("元年") || text.starts_with("正月") {
        return Some((1, '元'.len_utf8()));
    }
    let (mut total, mut digits, mut length) = (0, None, 0);
    for character in text.chars().take(8) {
        match character {
            '十' => total += digits.take().unwrap_or(1) * 10,
            '百' => total += digits.take().unwrap_or(1) * 100,
            '千' => total += digits.take().unwrap_or(1) * 1000,
            '廿' => total += 20,
            '卅' => total += 30,
            _ => match "〇一二三四五六七八九".chars().position(|digit| digit == character) {
                Some(digit) => digits = Some(digits.unwrap_or(0) * 10 + digit as i64),
                None => break,
            },
        }
        length += character.len_utf8();
    }
    (length > 0).then(|| (total + digits.unwrap_or(0), length))
}

/// The value of a Roman numeral in lower case. Printers also wrote IIII for IV, and a last I as J.
pub(super) fn roman_number(letters: &str) -> Option<i64> {
    const PARTS: [(&str, i64); 13] = [
        ("m", 1000),
        ("cm", 900),
        ("d", 500),
        ("cd", 400),
        ("c", 100),
        ("xc", 90),
        ("l", 50),
        ("xl", 40),
        ("x", 10),
        ("ix", 9),
        ("v", 5),
        ("iv", 4),
        ("i", 1),
    ];
    let (mut rest, mut total) = letters.strip_suffix('j').map_or((letters, 0), |rest| (rest, 1));
    for (part, value) in PARTS {
        for _ in 0..if matches!(part, "m" | "c" | "x" | "i") { 4 } else { 1 } {
            let Some(after) = rest.strip_prefix(part) else { break };
            (rest, total) = (after, total + value);
        }
    }
    (rest.is_empty() && letters != "j" && total > 0).then_some(total)
}
