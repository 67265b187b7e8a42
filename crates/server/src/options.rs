//! Who may use the server, and the limits on what they ask.

use std::num::NonZero;
use std::str::FromStr;
use std::time::{Duration, Instant};

use axum::http::HeaderValue;
use oxigraph::model::NamedNode;
use placegraph_query::sparql::{Query, QueryError};
use url::{Host, Url};

/// The settings of the server as a whole. Those of the page are [`PageOptions`](crate::PageOptions).
#[derive(Clone, Debug)]
pub struct ServerOptions {
    /// Where clients reach the server through a proxy. Without it, links are made from the `Host` header.
    pub public_url: Option<PublicUrl>,
    /// The other web sites whose scripts may read the answers.
    pub cors: Cors,
    /// The hosts that a query's `SERVICE` may call.
    pub services: Vec<ServiceHost>,
    /// How long a query may run.
    pub timeout: Duration,
    /// The longest query, in bytes.
    pub max_query_size: usize,
    /// How deeply the brackets of a query may nest.
    pub max_query_nesting: usize,
    /// The memory that one query may hold, in bytes.
    pub max_query_memory: usize,
    /// The largest result, in bytes before compression.
    pub max_result_size: usize,
    /// How many queries may run at once. None means two for each core, and at least 8.
    pub max_queries: Option<usize>,
    /// How many connections may be open at once.
    pub max_connections: usize,
}

impl ServerOptions {
    /// How many queries may run at once on this machine.
    pub(crate) fn max_queries(&self) -> usize {
        self.max_queries.unwrap_or_else(|| (2 * cores()).max(8))
    }

    /// Parses a client's query within the limits. Its time runs from now.
    pub(crate) fn parse_query(&self, text: &str, base: Option<&NamedNode>) -> Result<Query, QueryError> {
        let mut allowance = Query::allowance().with_memory(self.max_query_memory);
        allowance.deadline = Instant::now().checked_add(self.timeout);
        allowance.bytes = self.max_query_size;
        allowance.nesting = self.max_query_nesting;
        let hosts: Vec<_> = self.services.iter().map(|service| (service.host.clone(), service.port)).collect();
        allowance.allow_services(&hosts);
        allowance.parse(text, base)
    }
}

/// How many cores this process may use.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// Which other web sites may read the server's answers, by Cross-Origin Resource Sharing.
#[derive(Clone, Debug)]
pub enum Cors {
    /// Every site.
    AnyOrigin,
    /// Only these sites. If the list is empty, the server sends no CORS headers.
    Origins(Vec<WebOrigin>),
}

/// Why a text is not a value for one of the [`ServerOptions`].
#[derive(Debug, thiserror::Error)]
pub enum ServerOptionError {
    /// The text is not a [`PublicUrl`].
    #[error("expected an HTTP(S) URL without a query, such as https://example.org/places/")]
    PublicUrl,
    /// The text is not a [`WebOrigin`].
    #[error("expected an origin, such as https://example.org; use --cors for all")]
    WebOrigin,
    /// The text is not a [`ServiceHost`].
    #[error("expected one host name in full, such as query.example.org or localhost:3030")]
    ServiceHost,
}

/// The HTTP(S) URL of the server's root behind a proxy. Its path ends in `/`.
#[derive(Clone, Debug)]
pub struct PublicUrl(pub(crate) Url);

impl FromStr for PublicUrl {
    type Err = ServerOptionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut url = plain_web_url(text)
            .filter(|url| oxiri::Iri::parse(url.as_str()).is_ok() && !url.path().starts_with("//"))
            .ok_or(ServerOptionError::PublicUrl)?;
        url.set_path(&format!("{}/", url.path().trim_end_matches('/')));
        Ok(Self(url))
    }
}

/// The scheme, host and port of a web site, as a browser writes them in the `Origin` header.
#[derive(Clone, Debug)]
pub struct WebOrigin(pub(crate) HeaderValue);

impl FromStr for WebOrigin {
    type Err = ServerOptionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let url = plain_web_url(text).filter(|url| url.path() == "/").ok_or(ServerOptionError::WebOrigin)?;
        url.origin().ascii_serialization().try_into().map(Self).map_err(|_| ServerOptionError::WebOrigin)
    }
}

/// A host that `SERVICE` may call, written `HOST` or `HOST:PORT`.
#[derive(Clone, Debug)]
pub struct ServiceHost {
    host: Host,
    /// None allows any port.
    port: Option<u16>,
}

impl FromStr for ServiceHost {
    type Err = ServerOptionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, port) = if let Some((name, port)) = text.rsplit_once(':')
            && let Ok(port) = port.parse()
        {
            (name, Some(port))
        } else {
            (text, None)
        };
        // A wildcard or a list would pass for one odd name, and match nothing.
        if name.contains(['*', ',']) {
            return Err(ServerOptionError::ServiceHost);
        }
        let host = Host::parse(name).map_err(|_| ServerOptionError::ServiceHost)?;
        Ok(Self { host, port })
    }
}

/// Reads an HTTP(S) URL that has no query, fragment, user name or password.
fn plain_web_url(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok()?;
    let is_plain = url.query().is_none() && url.fragment().is_none() && !url.authority().contains('@');
    (matches!(url.scheme(), "http" | "https") && is_plain).then_some(url)
}
