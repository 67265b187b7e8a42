//! The flags of `serve` that become the options of the server.
//!
//! The struct has no doc comment, because clap would take it for the description of the command.

use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use placegraph_query::sparql::{MAX_QUERY_BYTES, Query};
use placegraph_server::{Cors, PublicUrl, ServerOptions, ServiceHost, WebOrigin};
use placegraph_text::quantity::{bytes, duration};

/// The heading in `--help`.
const LIMITS: &str = "Limits";

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct ServerFlags {
    /// The URL at which clients reach the server through a proxy, such as https://example.org/places/
    #[arg(long, value_name = "URL")]
    public_url: Option<PublicUrl>,

    /// Let the scripts of any web site read the answers
    #[arg(long)]
    cors: bool,

    /// Let the scripts of this web site read the answers; may be repeated
    #[arg(long = "cors-origin", value_name = "ORIGIN", conflicts_with = "cors")]
    cors_origins: Vec<WebOrigin>,

    /// Let SERVICE call this host, on any port unless one is given; may be repeated
    #[arg(long = "allow-service", value_name = "HOST[:PORT]")]
    services: Vec<ServiceHost>,

    /// How long a query may run, such as 500ms, 30s or 2m
    #[arg(long, help_heading = LIMITS, value_name = "DURATION", default_value = "30s", value_parser = duration)]
    timeout: Duration,

    /// The longest query, such as 64KiB
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value_t = MAX_QUERY_BYTES, value_parser = bytes)]
    max_query_size: usize,

    /// How deeply the brackets of a query may nest
    #[arg(long, help_heading = LIMITS, value_name = "N", default_value_t = Query::allowance().nesting)]
    #[arg(value_parser = up_to(Query::DEEPEST))]
    max_query_nesting: usize,

    /// The memory that one query may hold
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value = "1GiB", value_parser = bytes)]
    max_query_memory: usize,

    /// The largest result, before compression
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", default_value = "256MiB", value_parser = bytes)]
    max_result_size: usize,

    /// How many queries may run at once [default: two for each core, and at least 8]
    #[arg(long, help_heading = LIMITS, value_name = "N", value_parser = up_to(4096))]
    max_queries: Option<usize>,

    /// How many connections may be open at once
    #[arg(long, help_heading = LIMITS, value_name = "N", default_value = "512", value_parser = up_to(1 << 20))]
    max_connections: usize,
}

impl ServerFlags {
    pub(super) fn options(&self) -> ServerOptions {
        ServerOptions {
            public_url: self.public_url.clone(),
            cors: if self.cors { Cors::AnyOrigin } else { Cors::Origins(self.cors_origins.clone()) },
            services: self.services.clone(),
            timeout: self.timeout,
            max_query_size: self.max_query_size,
            max_query_nesting: self.max_query_nesting,
            max_query_memory: self.max_query_memory,
            max_result_size: self.max_result_size,
            max_queries: self.max_queries,
            max_connections: self.max_connections,
        }
    }
}

/// Reads a whole number from 1 to `most`.
fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}
