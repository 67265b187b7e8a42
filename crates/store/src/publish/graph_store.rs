//! A client of the SPARQL 1.1 Graph Store HTTP Protocol.

use std::io::Read;
use std::time::Duration;

use placegraph_io::notices::Notices;
use placegraph_io::source::fetch::http;
use placegraph_text::quoting::Printable;
use reqwest::blocking::{Client, ClientBuilder, Response};
use reqwest::header::{CONTENT_TYPE, LOCATION, SERVER, WWW_AUTHENTICATE};
use reqwest::{Method, StatusCode, Url};

use super::Credentials;
use crate::Change;

const ATTEMPTS: u32 = 5;
const FIRST_WAIT: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const TIMEOUT: Duration = Duration::from_secs(300);

#[derive(Debug, thiserror::Error)]
pub enum PublishError {
    #[error("expected the HTTP or HTTPS URL of a Graph Store, such as http://localhost:3030/places/data")]
    Url,
    #[error("the URL holds credentials; put them in PLACEGRAPH_PUBLISH_USER and PLACEGRAPH_PUBLISH_PASSWORD instead")]
    Secret,
    #[error(transparent)]
    Client(#[from] reqwest::Error),
    #[error("{url} did not take the change to <{graph}>: {cause}\nThe next run goes on from that graph.")]
    Refused { url: Box<Url>, graph: String, cause: String },
}

pub struct GraphStore {
    url: Url,
    credentials: Credentials,
    client: Client,
}

/// Why a request failed, and whether another may do better.
struct Setback {
    cause: String,
    is_passing: bool,
    wait: Option<Duration>,
}

impl GraphStore {
    pub fn new(url: &str, credentials: Credentials) -> Result<Self, PublishError> {
        let url =
            Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https")).ok_or(PublishError::Url)?;
        if !url.username().is_empty() || url.password().is_some() {
            return Err(PublishError::Secret);
        }
        // It takes a redirect for a failure: one may turn a PUT into a GET, whose success would mean nothing.
        let client = ClientBuilder::from(http::client()).timeout(TIMEOUT).build()?;
        Ok(Self { url, credentials, client })
    }

    pub fn url(&self) -> &str {
        self.url.as_str()
    }

    pub fn send(&mut self, change: &Change, notices: &Notices) -> Result<(), PublishError> {
        let mut attempt = 1;
        loop {
            let Err(Setback { cause, is_passing, wait }) = self.try_once(change) else { return Ok(()) };
            if !is_passing || attempt == ATTEMPTS {
                return Err(PublishError::Refused { url: self.url.clone().into(), graph: change.graph.clone(), cause });
            }
            let wait = wait.unwrap_or(FIRST_WAIT * 3_u32.pow(attempt - 1)).min(LONGEST_WAIT);
            notices.tell(format_args!("warning: {}; trying again in {wait:.1?}.", Printable(&cause)));
            std::thread::sleep(wait);
            attempt += 1;
        }
    }

    fn try_once(&mut self, change: &Change) -> Result<(), Setback> {
        let mut response = self.request(change, true)?;
        if withholds_challenge(&response) {
            response = self.request(change, false)?;
        }
        // The first challenge, or a new one because the last has expired.
        if response.status() == StatusCode::UNAUTHORIZED && self.credentials.accept_challenge(response.headers()) {
            response = self.request(change, true)?;
        }
        let is_gone = change.triples.is_none() && matches!(response.status(), StatusCode::NOT_FOUND | StatusCode::GONE);
        if response.status().is_success() || is_gone { Ok(()) } else { Err(setback(response, &self.credentials)) }
    }

    fn request(&mut self, change: &Change, is_signed: bool) -> Result<Response, Setback> {
        let mut url = self.url.clone();
        url.query_pairs_mut().append_pair("graph", &change.graph);
        let method = if change.triples.is_some() { Method::PUT } else { Method::DELETE };
        let mut request = self.client.request(method.clone(), url.clone());
        if let Some(triples) = &change.triples {
            // N-Triples is Turtle, which is the syntax that the protocol has every server read.
            request = request.header(CONTENT_TYPE, "text/turtle").body(triples.clone());
        }
        let request = if is_signed { self.credentials.sign(request, &method, &url) } else { Ok(request) };
        request.map_err(|cause| Setback { cause, is_passing: false, wait: None })?.send().map_err(|error| {
            let cause = format!("the request failed: {}", http::cause(&error));
            Setback { cause, is_passing: !error.is_builder(), wait: None }
        })
    }
}

/// Virtuoso refuses Basic without saying what it wants: only a request with no credentials gets its challenge.
/// Behind a proxy, it is known by the path of its Graph Store.
fn withholds_challenge(response: &Response) -> bool {
    let is_virtuoso = http::header(response.headers(), SERVER).is_some_and(|name| name.starts_with("Virtuoso"))
        || response.url().path().contains("sparql-graph-crud");
    is_virtuoso && response.status() == StatusCode::UNAUTHORIZED && !response.headers().contains_key(WWW_AUTHENTICATE)
}

fn setback(response: Response, credentials: &Credentials) -> Setback {
    let status = response.status();
    let wait = http::retry_after(response.headers());
    let detail = match (status.as_u16(), http::header(response.headers(), LOCATION).map(str::to_owned)) {
        (401 | 403, _) => credentials.advice(response.headers()),
        (300..=399, Some(location)) => format!("it points to {}", location.split('?').next().unwrap_or_default()),
        _ => {
            let mut start = Vec::new();
            // The status is the news; the body only adds to it.
            let _ = response.take(200).read_to_end(&mut start);
            String::from_utf8_lossy(&start).split_whitespace().collect::<Vec<_>>().join(" ")
        }
    };
    let cause = format!("the server answered {status}{}{detail}", if detail.is_empty() { "" } else { ": " });
    Setback { cause, is_passing: matches!(status.as_u16(), 408 | 429 | 500 | 502 | 503 | 504), wait }
}
