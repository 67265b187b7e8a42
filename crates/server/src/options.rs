//! The flags of the server, and reading their values.

use std::num::NonZero;
use std::time::Duration;

use axum::http::HeaderValue;
use clap::builder::RangedU64ValueParser;
use oxigraph::model::NamedNode;
use placegraph_query::sparql::{MAX_QUERY_BYTES, Query, QueryError};
use placegraph_text::quantity::{bytes, duration};
use url::{Host, Url};

const LIMITS: &str = "Limits";

#[derive(Clone, Debug, clap::Args)]
#[group(skip)]
pub struct ServerOptions {
    /// The URL at which clients reach the server through a proxy, such as https://example.org/places/
    #[arg(long, value_name = "URL", value_parser = public_url)]
    pub(crate) public_url: Option<Url>,

    /// Let the scripts of any web site read the answers
    #[arg(long)]
    pub(crate) cors: bool,

    /// Let the scripts of this web site read the answers; may be repeated
    #[arg(long = "cors-origin", value_name = "ORIGIN", value_parser = origin, conflicts_with = "cors")]
    pub(crate) cors_origins: Vec<HeaderValue>,

    /// Let SERVICE call this host, on any port unless one is given; may be repeated
    #[arg(long = "allow-service", value_name = "HOST[:PORT]", value_parser = host)]
    pub(crate) services: Vec<(Host, Option<u16>)>,

    /// How long a query may run, such as 500ms, 30s or 2m
    #[arg(long, help_heading = LIMITS, value_name = "DURATION", default_value = "30s", value_parser = duration)]
    pub(crate) timeout: Duration,

    /// The longest query, such as 64KiB
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value_t = MAX_QUERY_BYTES, value_parser = bytes)]
    pub(crate) max_query_size: usize,

    /// How deeply the brackets of a query may nest
    #[arg(long, help_heading = LIMITS, value_name = "N", default_value_t = Query::allowance().nesting)]
    #[arg(value_parser = up_to(Query::DEEPEST))]
    max_query_nesting: usize,

    /// The memory that one query may hold
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value = "1GiB", value_parser = bytes)]
    pub(crate) max_query_memory: usize,

    /// The largest result, before compression
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value = "256MiB", value_parser = bytes)]
    pub(crate) max_result_size: usize,

    /// How many queries may run at once [default: two for each core, and at least 8]
    #[arg(long, help_heading = LIMITS, value_name = "N", value_parser = up_to(4096))]
    max_queries: Option<usize>,

    /// How many connections may be open at once
    #[arg(long, help_heading = LIMITS, value_name = "N", default_value = "512", value_parser = up_to(1 << 20))]
    pub(crate) max_connections: usize,
}

impl ServerOptions {
    pub(crate) fn max_queries(&self) -> usize {
        self.max_queries.unwrap_or_else(|| (2 * cores()).max(8))
    }

    /// Parses a client's query within the limits.
    pub(crate) fn parse(&self, text: &str, base: Option<&NamedNode>) -> Result<Query, QueryError> {
        let mut allowance = Query::allowance().with_memory(self.max_query_memory);
        allowance.bytes = self.max_query_size;
        allowance.nesting = self.max_query_nesting;
        allowance.allow_services(&self.services);
        allowance.parse(text, base)
    }
}

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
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
