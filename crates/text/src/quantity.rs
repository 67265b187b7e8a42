//! Durations, sizes and distances as people write them. Every flag of one kind takes the same spellings.

use std::time::Duration;

/// The metres in a foot, by the international agreement of 1959.
pub const FOOT: f64 = 0.3048;
/// The metres in a mile, by the international agreement of 1959.
pub const MILE: f64 = 1609.344;
/// The metres in a nautical mile, by the international agreement of 1929.
pub const NAUTICAL_MILE: f64 = 1852.0;

const LONGEST_DURATION: Duration = Duration::from_secs(365 * 24 * 3600);

/// A unit's name in lower case, and how many of the base unit it is.
///
/// A text has the first unit of a table that it ends with. So a name comes before any that it ends with itself, as `km`
/// comes before `m`.
type NamedScale = (&'static str, f64);

const SECONDS: &[NamedScale] = &[("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];
const BYTES: &[NamedScale] = &[
    ("kib", 1024.0),
    ("mib", 1_048_576.0),
    ("gib", 1_073_741_824.0),
    ("kb", 1e3),
    ("mb", 1e6),
    ("gb", 1e9),
    ("b", 1.0),
];
const METRES: &[NamedScale] = &[("km", 1000.0), ("nmi", NAUTICAL_MILE), ("mi", MILE), ("ft", FOOT), ("m", 1.0)];

/// What a text should have been, and was not. The message shows how to write one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum QuantityError {
    /// The text is not a time above zero and up to a year.
    #[error("expected a time above zero and up to a year, such as 500ms, 30s or 2m")]
    Duration,
    /// The text is not a size above zero.
    #[error("expected a size above zero, such as 5000, 64KiB, 10MB or 1GiB")]
    Size,
    /// The text is not a distance.
    #[error("expected a distance in m, km, mi, ft or nmi, such as 500m or 2.5km")]
    Distance,
}

/// Reads a number with one of the `units` or with none, and returns it in the base unit. It must be finite, and not
/// negative.
fn in_base_unit(text: &str, units: &[NamedScale]) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let with_unit = units.iter().find_map(|&(unit, scale)| Some((text.strip_suffix(unit)?, scale)));
    let (number, scale) = with_unit.unwrap_or((&text, 1.0));
    let quantity = number.trim().parse::<f64>().ok()? * scale;
    (quantity >= 0.0 && quantity.is_finite()).then_some(quantity)
}

/// Reads a duration such as `500ms` or `2m`. A number without a unit is in seconds.
pub fn duration(text: &str) -> Result<Duration, QuantityError> {
    let seconds = in_base_unit(text, SECONDS).ok_or(QuantityError::Duration)?;
    match Duration::try_from_secs_f64(seconds) {
        Ok(duration) if !duration.is_zero() && duration <= LONGEST_DURATION => Ok(duration),
        _ => Err(QuantityError::Duration),
    }
}

/// Reads a size such as `64KiB` or `10MB`, rounded up to whole bytes. A number without a unit is in bytes.
pub fn bytes(text: &str) -> Result<usize, QuantityError> {
    match in_base_unit(text, BYTES) {
        Some(bytes) if bytes > 0.0 => Ok(bytes.ceil() as usize),
        _ => Err(QuantityError::Size),
    }
}

/// Reads a distance such as `2.5km`, and returns it in metres. A number without a unit is in metres.
pub fn distance(text: &str) -> Result<f64, QuantityError> {
    in_base_unit(text, METRES).ok_or(QuantityError::Distance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_has_a_unit_or_is_in_seconds() {
        for (text, millis) in [("500ms", 500), ("1.5s", 1500), ("2m", 120_000), ("3", 3000)] {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)));
        }
        for text in ["", "0s", "-1s", "soon", "1e99h", "1e18", "NaN"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_size_has_a_unit_or_is_in_bytes() {
        for (text, count) in [("7", 7), ("7B", 7), ("2kB", 2000), ("2KiB", 2048), ("1.5 MiB", 1_572_864)] {
            assert_eq!(bytes(text), Ok(count));
        }
        for text in ["", "0", "-1MB", "MB", "inf"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }
}
