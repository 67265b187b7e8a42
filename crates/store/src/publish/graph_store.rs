//! A client of the SPARQL 1.1 Graph Store HTTP Protocol.

use std::io::Read;
use std::time::Duration;

use placegraph_io::notices::Notices;
use placegraph_io::source::fetch::http;
use placegraph_text::quoting::Printable;
use reqwest::blocking::{Client, ClientBuilder, RequestBuilder, Response};
use reqwest::header::{CONTENT_TYPE, LOCATION, SERVER, WWW_AUTHENTICATE};
use reqwest::{Method, StatusCode, Url};

use super::changes::GraphChange;
use super::credentials::{Credentials, UnsupportedDigest};

/// How many times a change is tried, if each failure is one that may pass.
const ATTEMPTS: u32 = 5;
/// Unless the server says how long to wait, the first wait is this long, and each is [`WAIT_FACTOR`] times the last.
const FIRST_WAIT: Duration = Duration::from_millis(250);
const WAIT_FACTOR: u32 = 3;
const LONGEST_WAIT: Duration = Duration::from_secs(120);
/// How long one request may take.
const TIMEOUT: Duration = Duration::from_secs(300);
/// How much of the body of an error response is shown to the user.
const QUOTED_BYTES: u64 = 200;

/// Why a Graph Store cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum GraphStoreError {
    /// The endpoint is not an HTTP or HTTPS URL.
    #[error("expected the HTTP or HTTPS URL of a Graph Store, such as http://localhost:3030/places/data")]
    Url,
    /// The endpoint has a user name or password, which would be stored and shown with it.
    #[error("the URL holds credentials; put them in PLACEGRAPH_PUBLISH_USER and PLACEGRAPH_PUBLISH_PASSWORD instead")]
    Secret,
    /// No HTTP client could be made.
    #[error(transparent)]
    Client(#[from] reqwest::Error),
    /// A change failed for good, or too many times.
    #[error("{url} did not take the change to <{graph}>: {cause}\nThe next run goes on from that graph.")]
    Refused {
        /// The endpoint.
        url: Box<Url>,
        /// The name of the graph that was to be changed.
        graph: String,
        /// Why the last attempt failed.
        cause: RequestError,
    },
}

/// Why one attempt to change a graph failed.
#[derive(Debug, thiserror::Error)]
pub enum RequestError {
    /// The server's challenge cannot be answered.
    #[error(transparent)]
    Digest(#[from] UnsupportedDigest),
    /// No answer came.
    #[error("the request failed: {}", http::cause(.0))]
    Transport(#[from] reqwest::Error),
    /// The server answered, but not with success.
    #[error("the server answered {status}{}{detail}", if .detail.is_empty() { "" } else { ": " })]
    Status {
        /// The status of the answer.
        status: StatusCode,
        /// Advice, where a redirect points, or the start of the body. It may be empty.
        detail: String,
        /// How long the server asks us to wait.
        retry_after: Option<Duration>,
    },
}

impl RequestError {
    fn of_response(response: Response, credentials: &Credentials) -> Self {
        let status = response.status();
        let retry_after = http::retry_after(response.headers());
        let detail = if matches!(status, StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN) {
            credentials.advice(response.headers())
        } else if status.is_redirection()
            && let Some(location) = http::header(response.headers(), LOCATION)
        {
            let without_query = location.split('?').next().unwrap_or_default();
            format!("it points to {without_query}")
        } else {
            start_of_body(response)
        };
        Self::Status { status, detail, retry_after }
    }

    /// Whether another attempt may do better.
    fn may_pass(&self) -> bool {
        match self {
            Self::Digest(_) => false,
            Self::Transport(error) => !error.is_builder(),
            Self::Status { status, .. } => matches!(status.as_u16(), 408 | 429 | 500 | 502 | 503 | 504),
        }
    }

    fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Status { retry_after, .. } => *retry_after,
            Self::Digest(_) | Self::Transport(_) => None,
        }
    }
}

/// Another server's Graph Store endpoint, to which [`publish`](super::publish) sends changes.
pub struct GraphStore {
    url: Url,
    credentials: Credentials,
    client: Client,
}

impl GraphStore {
    /// Checks the endpoint's URL. Nothing is sent yet.
    pub fn new(url: &str, credentials: Credentials) -> Result<Self, GraphStoreError> {
        let url = Url::parse(url).map_err(|_| GraphStoreError::Url)?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err(GraphStoreError::Url);
        }
        if !url.username().is_empty() || url.password().is_some() {
            return Err(GraphStoreError::Secret);
        }
        // This client follows no redirects. A redirect may turn a PUT into a GET, whose success would mean nothing.
        let client = ClientBuilder::from(http::client()).timeout(TIMEOUT).build()?;
        Ok(Self { url, credentials, client })
    }

    pub(super) fn url(&self) -> &str {
        self.url.as_str()
    }

    /// Replaces or removes one graph. After a failure that may pass, it warns, waits and tries again.
    pub(super) fn send(&mut self, change: &GraphChange, notices: &Notices) -> Result<(), GraphStoreError> {
        let mut attempt = 1;
        while let Err(cause) = self.try_once(change) {
            if !cause.may_pass() || attempt == ATTEMPTS {
                return Err(GraphStoreError::Refused {
                    url: self.url.clone().into(),
                    graph: change.graph.clone(),
                    cause,
                });
            }
            let wait = cause.retry_after().unwrap_or(FIRST_WAIT * WAIT_FACTOR.pow(attempt - 1)).min(LONGEST_WAIT);
            notices.tell(format_args!("warning: {}; trying again in {wait:.1?}.", Printable(&cause.to_string())));
            std::thread::sleep(wait);
            attempt += 1;
        }
        Ok(())
    }

    /// One attempt, which takes up to three requests if the server has to be asked how to authenticate.
    fn try_once(&mut self, change: &GraphChange) -> Result<(), RequestError> {
        let mut response = self.signed_request(change)?.send()?;
        if withholds_challenge(&response) {
            response = self.request(change).send()?;
        }
        // This is either the server's first challenge, or a new one because the last has expired.
        if response.status() == StatusCode::UNAUTHORIZED && self.credentials.accept_challenge(response.headers()) {
            response = self.signed_request(change)?.send()?;
        }
        let was_already_removed =
            change.triples.is_none() && matches!(response.status(), StatusCode::NOT_FOUND | StatusCode::GONE);
        if response.status().is_success() || was_already_removed {
            Ok(())
        } else {
            Err(RequestError::of_response(response, &self.credentials))
        }
    }

    /// The request for a change, without credentials.
    fn request(&self, change: &GraphChange) -> RequestBuilder {
        let request = self.client.request(method_for(change), self.url_for(change));
        match &change.triples {
            // N-Triples is a subset of Turtle, which is the syntax that the protocol requires every server to read.
            Some(triples) => request.header(CONTENT_TYPE, "text/turtle").body(triples.clone()),
            None => request,
        }
    }

    fn signed_request(&mut self, change: &GraphChange) -> Result<RequestBuilder, UnsupportedDigest> {
        let request = self.request(change);
        let url = self.url_for(change);
        self.credentials.sign(request, &method_for(change), &url)
    }

    fn url_for(&self, change: &GraphChange) -> Url {
        let mut url = self.url.clone();
        url.query_pairs_mut().append_pair("graph", &change.graph);
        url
    }
}

fn method_for(change: &GraphChange) -> Method {
    if change.triples.is_some() { Method::PUT } else { Method::DELETE }
}

/// Virtuoso refuses Basic without saying what it wants: only a request with no credentials gets its challenge.
/// Behind a proxy, Virtuoso is recognised by the path of its Graph Store.
fn withholds_challenge(response: &Response) -> bool {
    let is_virtuoso = http::header(response.headers(), SERVER).is_some_and(|name| name.starts_with("Virtuoso"))
        || response.url().path().contains("sparql-graph-crud");
    is_virtuoso && response.status() == StatusCode::UNAUTHORIZED && !response.headers().contains_key(WWW_AUTHENTICATE)
}

/// The first bytes of a response's body, on one line.
fn start_of_body(response: Response) -> String {
    let mut start = Vec::new();
    // The status is what matters, and the body only adds to it, so a failure to read the body is ignored.
    let _ = response.take(QUOTED_BYTES).read_to_end(&mut start);
    String::from_utf8_lossy(&start).split_whitespace().collect::<Vec<_>>().join(" ")
}
