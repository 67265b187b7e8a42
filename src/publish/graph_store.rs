//! A client of the SPARQL 1.1 Graph Store HTTP Protocol.

use std::io::Read;
use std::time::Duration;

use reqwest::blocking::{Client, ClientBuilder, RequestBuilder, Response};
use reqwest::header::{CONTENT_TYPE, LOCATION};
use reqwest::{StatusCode, Url};

use crate::archive::Change;
use crate::finding::Printable;
use crate::report::tell;
use crate::source::fetch::http;

const ATTEMPTS: u32 = 5;
const FIRST_WAIT: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const TIMEOUT: Duration = Duration::from_secs(300);

pub(crate) enum Credentials {
    None,
    Bearer(String),
    Basic(String, Option<String>),
}

impl Credentials {
    pub fn from_environment() -> Self {
        let variable =
            |name: &str| std::env::var(format!("PLACEGRAPH_PUBLISH_{name}")).ok().filter(|value| !value.is_empty());
        let basic = || variable("USER").map(|user| Self::Basic(user, variable("PASSWORD")));
        variable("TOKEN").map(Self::Bearer).or_else(basic).unwrap_or(Self::None)
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum PublishError {
    #[error("expected the HTTP or HTTPS URL of a Graph Store, such as http://localhost:3030/places/data")]
    Url,
    #[error("the URL holds credentials; put them in PLACEGRAPH_PUBLISH_USER and PLACEGRAPH_PUBLISH_PASSWORD instead")]
    Secret,
    #[error(transparent)]
    Client(#[from] reqwest::Error),
    #[error("{url} did not take the change to <{graph}>: {cause}\nThe next run goes on from that graph.")]
    Refused { url: Box<Url>, graph: String, cause: String },
}

pub(crate) struct GraphStore {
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

    pub fn send(&self, change: &Change) -> Result<(), PublishError> {
        let mut attempt = 1;
        loop {
            let Err(Setback { cause, is_passing, wait }) = self.try_once(change) else { return Ok(()) };
            if !is_passing || attempt == ATTEMPTS {
                return Err(PublishError::Refused { url: self.url.clone().into(), graph: change.graph.clone(), cause });
            }
            let wait = wait.unwrap_or(FIRST_WAIT * 3_u32.pow(attempt - 1)).min(LONGEST_WAIT);
            tell(format_args!("warning: {}; trying again in {wait:.1?}.", Printable(&cause)));
            std::thread::sleep(wait);
            attempt += 1;
        }
    }

    fn try_once(&self, change: &Change) -> Result<(), Setback> {
        let response = self.request(change).send().map_err(|error| {
            let cause = format!("the request failed: {}", http::cause(&error));
            Setback { cause, is_passing: !error.is_builder(), wait: None }
        })?;
        let is_gone = change.triples.is_none() && matches!(response.status(), StatusCode::NOT_FOUND | StatusCode::GONE);
        if response.status().is_success() || is_gone { Ok(()) } else { Err(setback(response)) }
    }

    fn request(&self, change: &Change) -> RequestBuilder {
        let mut url = self.url.clone();
        url.query_pairs_mut().append_pair("graph", &change.graph);
        let request = match &change.triples {
            // N-Triples is Turtle, which is the syntax that the protocol has every server read.
            Some(triples) => self.client.put(url).header(CONTENT_TYPE, "text/turtle").body(triples.clone()),
            None => self.client.delete(url),
        };
        match &self.credentials {
            Credentials::None => request,
            Credentials::Bearer(token) => request.bearer_auth(token),
            Credentials::Basic(user, password) => request.basic_auth(user, password.as_ref()),
        }
    }
}

fn setback(response: Response) -> Setback {
    let status = response.status();
    let wait = http::retry_after(response.headers());
    let detail = match (status.as_u16(), http::header(response.headers(), LOCATION).map(str::to_owned)) {
        (401 | 403, _) => {
            "set PLACEGRAPH_PUBLISH_TOKEN, or PLACEGRAPH_PUBLISH_USER and PLACEGRAPH_PUBLISH_PASSWORD".to_owned()
        }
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
