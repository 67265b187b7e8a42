//! The flags of the server, and reading their values.

use std::num::NonZero;
use std::time::Duration;

use axum::http::HeaderValue;
use clap::builder::RangedU64ValueParser;
use url::{Host, Url};

use crate::sparql::{MAX_QUERY_BYTES, Query, QueryError};

const LIMITS: &str = "Limits";
const LONGEST: Duration = Duration::from_secs(365 * 24 * 3600);

#[derive(Clone, Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// The URL at which clients reach the server through a proxy, such as https://example.org/places/
    #[arg(long, value_name = "URL", value_parser = public_url)]
    pub(super) public_url: Option<Url>,

    /// Let the scripts of any web site read the answers
    #[arg(long)]
    pub(super) cors: bool,

    /// Let the scripts of this web site read the answers; may be repeated
    #[arg(long = "cors-origin", value_name = "ORIGIN", value_parser = origin, conflicts_with = "cors")]
    pub(super) cors_origins: Vec<HeaderValue>,

    /// Let SERVICE call this host, on any port unless one is given; may be repeated
    #[arg(long = "allow-service", value_name = "HOST[:PORT]", value_parser = host)]
    pub(super) services: Vec<(Host, Option<u16>)>,

    /// How long a query may run, such as 500ms, 30s or 2m
    #[arg(long, help_heading = LIMITS, value_name = "DURATION", default_value = "30s", value_parser = duration)]
    pub(super) timeout: Duration,

    /// The longest query, in bytes or with a unit, such as 64KiB
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value_t = MAX_QUERY_BYTES, value_parser = size)]
    pub(super) max_query_size: usize,

    /// How deeply the brackets of a query may nest
    #[arg(long, help_heading = LIMITS, value_name = "N", default_value_t = Query::allowance().nesting)]
    #[arg(value_parser = up_to(Query::DEEPEST))]
    max_query_nesting: usize,

    /// The memory that one query may hold
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value = "1GiB", value_parser = size)]
    max_query_memory: usize,

    /// The largest result, before compression
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value = "256MiB", value_parser = size)]
    pub(super) max_result_size: usize,

    /// How many queries may run at once [default: two for each core, and at least 8]
    #[arg(long, help_heading = LIMITS, value_name = "N", value_parser = up_to(4096))]
    max_queries: Option<usize>,

    /// How many connections may be open at once
    #[arg(long, help_heading = LIMITS, value_name = "N", default_value = "512", value_parser = up_to(1 << 20))]
    pub(super) max_connections: usize,
}

impl Options {
    pub(super) fn max_queries(&self) -> usize {
        self.max_queries.unwrap_or_else(|| (2 * cores()).max(8))
    }

    /// Parses a client's query within the limits.
    pub(super) fn parse(&self, text: &str) -> Result<Query, QueryError> {
        let mut allowance = Query::allowance();
        allowance.bytes = self.max_query_size;
        allowance.nesting = self.max_query_nesting;
        allowance.memory = Some(self.max_query_memory);
        allowance.allow_services(&self.services);
        allowance.parse(text)
    }
}

pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

/// A number above zero, times the first of the units that it ends with.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.to_ascii_lowercase();
    let scaled = units.iter().find_map(|&(unit, scale)| Some((text.strip_suffix(unit)?, scale)));
    let (number, scale) = scaled.unwrap_or((&text, 1.0));
    Some(number.trim().parse::<f64>().ok()? * scale).filter(|&quantity| quantity > 0.0 && quantity.is_finite())
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    quantity(text, &[("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0)])
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|duration| !duration.is_zero() && *duration <= LONGEST)
        .ok_or("expected a time above zero and up to a year, such as 500ms, 30s or 2m")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let binary = [("kib", 1024.0), ("mib", 1_048_576.0), ("gib", 1_073_741_824.0)];
    quantity(text, &[&binary[..], &[("kb", 1e3), ("mb", 1e6), ("gb", 1e9), ("b", 1.0)]].concat())
        .map(|bytes| bytes.ceil() as usize)
        .ok_or("expected a size above zero, such as 5000, 64KiB, 10MB or 1GiB")
}

fn web_url(text: &str) -> Option<Url> {
    let is_plain = |url: &Url| url.query().is_none() && url.fragment().is_none() && !url.authority().contains('@');
    Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https") && is_plain(url))
}

/// With a path that ends in `/`.
fn public_url(text: &str) -> Result<Url, &'static str> {
    let mut url = web_url(text)
        .filter(|url| oxiri::Iri::parse(url.as_str()).is_ok() && !url.path().starts_with("//"))
        .ok_or("expected an HTTP(S) URL without a query, such as https://example.org/places/")?;
    url.set_path(&format!("{}/", url.path().trim_end_matches('/')));
    Ok(url)
}

fn origin(text: &str) -> Result<HeaderValue, &'static str> {
    web_url(text)
        .filter(|url| url.path() == "/")
        .and_then(|url| url.origin().ascii_serialization().try_into().ok())
        .ok_or("expected an origin, such as https://example.org; use --cors for all")
}

fn host(text: &str) -> Result<(Host, Option<u16>), &'static str> {
    let with_port = text.rsplit_once(':').and_then(|(name, port)| Some((name, Some(port.parse().ok()?))));
    let (name, port) = with_port.unwrap_or((text, None));
    let host = Host::parse(name).ok().filter(|_| !name.contains(['*', ',']));
    Ok((host.ok_or("expected one host name in full, such as query.example.org or localhost:3030")?, port))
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
        for (text, bytes) in [("7", 7), ("7B", 7), ("2kB", 2000), ("2KiB", 2048), ("1.5 MiB", 1_572_864)] {
            assert_eq!(size(text), Ok(bytes));
        }
        for text in ["", "0", "-1MB", "MB", "inf"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
