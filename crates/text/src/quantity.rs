//! Durations, sizes and distances as people write them. Every flag of one kind takes the same spellings.

use std::time::Duration;

/// In metres, by the international agreements of 1959 and 1929.
pub const FOOT: f64 = 0.3048;
pub const MILE: f64 = 1609.344;
pub const NAUTICAL_MILE: f64 = 1852.0;

const LONGEST: Duration = Duration::from_secs(365 * 24 * 3600);

/// A number that is not negative, times the first of the units that it ends with.
fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let with_unit = units.iter().find_map(|&(unit, scale)| Some((text.strip_suffix(unit)?, scale)));
    let (number, scale) = with_unit.unwrap_or((&text, 1.0));
    Some(number.trim().parse::<f64>().ok()? * scale).filter(|&quantity| quantity >= 0.0 && quantity.is_finite())
}

/// A bare number is of seconds.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    scaled(text, &[("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0)])
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|duration| !duration.is_zero() && *duration <= LONGEST)
        .ok_or("expected a time above zero and up to a year, such as 500ms, 30s or 2m")
}

pub fn bytes(text: &str) -> Result<usize, &'static str> {
    let binary = [("kib", 1024.0), ("mib", 1_048_576.0), ("gib", 1_073_741_824.0)];
    scaled(text, &[&binary[..], &[("kb", 1e3), ("mb", 1e6), ("gb", 1e9), ("b", 1.0)]].concat())
        .filter(|&bytes| bytes > 0.0)
        .map(|bytes| bytes.ceil() as usize)
        .ok_or("expected a size above zero, such as 5000, 64KiB, 10MB or 1GiB")
}

pub fn metres(text: &str) -> Result<f64, &'static str> {
    scaled(text, &[("km", 1000.0), ("nmi", NAUTICAL_MILE), ("mi", MILE), ("ft", FOOT), ("m", 1.0)])
        .ok_or("expected a distance in m, km, mi, ft or nmi, such as 500m or 2.5km")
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
