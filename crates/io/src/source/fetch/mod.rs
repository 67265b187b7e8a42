//! From a URL to its body: politely, within limits, and only from where a link may lead.

mod addresses;
mod body;
mod charset;
mod error;
mod hosts;
pub mod http;
mod robots;

use std::io::{self, Cursor, Read};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use addresses::{AddressPolicy, Resolver};
use body::Body;
pub(crate) use error::is_gone_for_good;
pub use error::is_refusal;
use error::{FailureKind, FetchError};
use hosts::Hosts;
use placegraph_text::quoting::Printable;
use reqwest::blocking::Response;
use reqwest::{StatusCode, header};
use robots::Robots;
use url::Url;

use crate::notices::Notices;

/// A server that has both versions of the Presentation API may default to 2, which has no navPlace.
const PREFERRED_TYPES: &str = "application/ld+json;profile=\"http://iiif.io/api/presentation/3/context.json\", \
    application/ld+json;q=0.9, application/json;q=0.8, */*;q=0.1";

/// Some servers answer 404 or 406 to anything more particular.
const ANY_TYPE: &str = "*/*";

const IMAGE_TYPES: &str = "image/jpeg, image/png, */*;q=0.1";

const MAX_REDIRECTS: usize = 10;

/// A streamed body is asked for again if it breaks off before this.
const STREAM_HEAD_BYTES: u64 = 16 << 20;

/// What a server gave to tell one version of a document from the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

/// A document as a server sent it.
#[derive(Clone, Debug)]
pub struct Fetched {
    /// Where it came from, after redirects.
    pub base: String,
    pub validators: Validators,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct Policy {
    pub timeout: Duration,
    pub per_host: usize,
    /// The user's limit for any one body, in place of the limit for its kind.
    pub max_bytes: Option<u64>,
    /// Whether to decode an answer by its `Content-Type`. The user's `--encoding` takes the place of that.
    pub obeys_charset: bool,
    pub allows_private: bool,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(30),
            per_host: 4,
            max_bytes: None,
            obeys_charset: true,
            allows_private: false,
        }
    }
}

struct Request<'r> {
    /// The copy at hand, which the server need not send again.
    known: Option<&'r Fetched>,
    max_bytes: u64,
    /// How much of the body to read before the answer counts as good.
    head_bytes: u64,
    is_for_image: bool,
}

enum Reply {
    Moved(Url),
    Unchanged,
    /// The head of the body, and the rest.
    Sent(Fetched, Box<Body>),
}

pub struct Client {
    policy: Policy,
    addresses: Arc<AddressPolicy>,
    hosts: Hosts,
    robots: OnceLock<Robots>,
    /// Made on first use: it starts a thread and reads the system's certificates.
    http: OnceLock<Result<reqwest::blocking::Client, FetchError>>,
}

impl Default for Client {
    fn default() -> Self {
        Self::new(Policy::default())
    }
}

impl Client {
    pub fn new(policy: Policy) -> Self {
        let addresses = Arc::new(AddressPolicy::new(policy.allows_private, addresses::proxies_of_environment()));
        Self { addresses, hosts: Hosts::new(policy.per_host), robots: OnceLock::new(), policy, http: OnceLock::new() }
    }

    /// The user named this URL, so its host may be a private one.
    pub fn trust(&self, url: &str) {
        Url::parse(url).iter().for_each(|url| self.addresses.trust(url));
    }

    /// From now on, reads each site's robots.txt first. `notices` hears what the user should know.
    pub fn heed_robots(&self, notices: &Notices) {
        self.robots.get_or_init(|| Robots::new(notices.clone()));
    }

    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// The limit on a body whose kind has the limit `usual`.
    pub fn max_bytes(&self, usual: u64) -> u64 {
        self.policy.max_bytes.unwrap_or(usual)
    }

    /// A whole body. An error is [`io::ErrorKind::NotFound`] if the URL has no document.
    pub fn get(&self, url: &str, max_bytes: u64) -> io::Result<Fetched> {
        self.get_changed(url, None, max_bytes)?.ok_or_else(|| io::ErrorKind::InvalidData.into())
    }

    /// None if the server says that `known` is still right.
    pub(crate) fn get_changed(
        &self,
        url: &str,
        known: Option<&Fetched>,
        max_bytes: u64,
    ) -> io::Result<Option<Fetched>> {
        Ok(self
            .resolve(url, &Request { known, max_bytes, head_bytes: u64::MAX, is_for_image: false })?
            .map(|(fetched, _)| fetched))
    }

    /// As [`get`](Self::get), which takes an image for a mistake.
    pub fn get_image(&self, url: &str, max_bytes: u64) -> io::Result<Vec<u8>> {
        let request = Request { known: None, max_bytes, head_bytes: u64::MAX, is_for_image: true };
        Ok(self.resolve(url, &request)?.ok_or(io::ErrorKind::InvalidData)?.0.bytes)
    }

    /// A URL that the user named, which may hold any number of documents: where it led, and its body.
    pub fn open(&self, url: &str) -> io::Result<(String, Box<dyn Read + Send>)> {
        self.trust(url);
        let request = Request {
            known: None,
            max_bytes: self.max_bytes(u64::MAX),
            head_bytes: STREAM_HEAD_BYTES,
            is_for_image: false,
        };
        let (head, rest) = self.resolve(url, &request)?.ok_or(io::ErrorKind::InvalidData)?;
        Ok((head.base, Box::new(Cursor::new(head.bytes).chain(rest))))
    }

    /// Redirects are followed here, so that each hop is checked, and waits its turn at its own host.
    fn resolve(&self, url: &str, request: &Request<'_>) -> Result<Option<(Fetched, Box<Body>)>, FetchError> {
        let mut url =
            Url::parse(url).map_err(|error| FetchError::new(FailureKind::Gone, format!("not a URL: {error}")))?;
        for hop in 0..=MAX_REDIRECTS {
            match self.ask(&url, request) {
                Ok(Reply::Moved(next)) => url = next,
                Ok(Reply::Unchanged) => return Ok(None),
                Ok(Reply::Sent(head, rest)) => return Ok(Some((head, rest))),
                Err(error) if hop == 0 => return Err(error),
                Err(error) => {
                    let message = format!("redirected to {}: {error}", Printable(&location(&url)));
                    return Err(FetchError::new(error.kind, message));
                }
            }
        }
        Err(FetchError::new(FailureKind::Permanent, format!("redirected more than {MAX_REDIRECTS} times")))
    }

    fn ask(&self, url: &Url, request: &Request<'_>) -> Result<Reply, FetchError> {
        self.addresses.check(url)?;
        let delay = self.robots.get().map(|robots| robots.delay(url, || self.robots_txt(url)));
        let delay = delay.transpose()?.unwrap_or_default();
        let ask = |accepted| self.hosts.with_retries(url, delay, || self.attempt(url, accepted, request));
        if request.is_for_image {
            return ask(IMAGE_TYPES);
        }
        ask(PREFERRED_TYPES).or_else(|error| match error.kind {
            FailureKind::Missing | FailureKind::Unacceptable => ask(ANY_TYPE),
            _ => Err(error),
        })
    }

    /// Of the site that `url` is on. It is empty if one attempt does not bring it, unless no request there can succeed.
    fn robots_txt(&self, url: &Url) -> Result<Vec<u8>, FetchError> {
        let request = Request { known: None, max_bytes: u64::MAX, head_bytes: robots::MAX_BYTES, is_for_image: false };
        let mut next = url.join("/robots.txt").ok();
        for hop in 0..=MAX_REDIRECTS {
            let Some(url) = next.take().filter(|url| self.addresses.check(url).is_ok()) else { break };
            match self.attempt(&url, ANY_TYPE, &request) {
                Ok(Reply::Moved(url)) => next = Some(url),
                Ok(Reply::Sent(head, _)) => return Ok(head.bytes),
                Err(error) if hop == 0 && error.kind == FailureKind::Untrusted => return Err(error),
                Ok(Reply::Unchanged) | Err(_) => {}
            }
        }
        Ok(Vec::new())
    }

    fn http(&self) -> Result<&reqwest::blocking::Client, FetchError> {
        let build = || {
            reqwest::blocking::ClientBuilder::from(http::client())
                .user_agent(format!("{} (IIIF geography harvester)", http::USER_AGENT))
                .dns_resolver(Arc::new(Resolver(self.addresses.clone())))
                .timeout(self.policy.timeout)
                .build()
                .map_err(|error| FetchError {
                    kind: FailureKind::Permanent,
                    ..FetchError::of_request(&error, self.policy.timeout)
                })
        };
        self.http.get_or_init(build).as_ref().map_err(FetchError::clone)
    }

    fn attempt(&self, url: &Url, accepted: &str, request: &Request<'_>) -> Result<Reply, FetchError> {
        let base = location(url);
        // Validators say nothing of another document, which a redirect may now lead to.
        let is_from_here = |known: &&Fetched| Url::parse(&known.base).is_ok_and(|known| known.as_str() == base);
        let validators = request.known.filter(is_from_here).map(|known| known.validators.clone());
        let Validators { etag, last_modified } = validators.unwrap_or_default();
        let is_conditional = etag.is_some() || last_modified.is_some();
        let mut builder = self.http()?.get(url.clone()).header(header::ACCEPT, accepted);
        for (name, value) in [(header::IF_NONE_MATCH, etag), (header::IF_MODIFIED_SINCE, last_modified)] {
            if let Some(value) = value {
                builder = builder.header(name, value);
            }
        }
        let response = builder.send().map_err(|error| FetchError::of_request(&error, self.policy.timeout))?;
        let status = response.status();
        if status == StatusCode::NOT_MODIFIED && is_conditional {
            return Ok(Reply::Unchanged);
        }
        if status.is_redirection()
            && let Some(next) = response.headers().get(header::LOCATION)
            && let Ok(next) = url.join(&String::from_utf8_lossy(next.as_bytes()))
        {
            return Ok(Reply::Moved(next));
        }
        if !status.is_success() {
            return Err(FetchError::of_status(&response));
        }
        let text = |name| http::header(response.headers(), name).map(str::to_owned);
        let validators = Validators { etag: text(header::ETAG), last_modified: text(header::LAST_MODIFIED) };
        if request.is_for_image {
            let mut body = Box::new(Body::new(response, self.policy.timeout, request.max_bytes)?);
            return Ok(Reply::Sent(Fetched { base, validators, bytes: body.head(request.head_bytes)? }, body));
        }
        let media_type = text(header::CONTENT_TYPE).unwrap_or_default().to_ascii_lowercase();
        let instead = |what: &str| {
            FetchError::new(FailureKind::Permanent, format!("the server answered {status} with {what}, not a document"))
        };
        if ["image/", "audio/", "video/"].iter().any(|kind| media_type.starts_with(kind)) {
            return Err(instead(&media_type));
        }
        let alternate = json_ld_alternate(&response).and_then(|alternate| url.join(alternate).ok());
        let mut body = Box::new(Body::new(response, self.policy.timeout, request.max_bytes)?);
        let bytes = body.head(request.head_bytes)?;
        if body::is_html(&bytes, &media_type) {
            return alternate.map(Reply::Moved).ok_or_else(|| instead("an HTML page"));
        }
        let is_whole = (bytes.len() as u64) < request.head_bytes;
        let bytes =
            if is_whole && self.policy.obeys_charset { charset::obey_charset(bytes, &media_type) } else { bytes };
        Ok(Reply::Sent(Fetched { base, validators, bytes }, body))
    }
}

/// A URL as it may stand in RDF and in messages: without a password or fragment.
fn location(url: &Url) -> String {
    let mut url = url.clone();
    let _ = (url.set_username(""), url.set_password(None));
    url.set_fragment(None);
    url.into()
}

/// JSON-LD 1.1, section 6.2: a page may name its JSON-LD in a `Link` header, as schema.org's context does.
fn json_ld_alternate(response: &Response) -> Option<&str> {
    let headers = response.headers().get_all(header::LINK).iter().filter_map(|value| value.to_str().ok());
    let links = headers.flat_map(|value| value.split('<')).filter_map(|link| link.split_once('>'));
    let mut alternates = links.filter(|(_, about)| about.contains("alternate") && about.contains("ld+json"));
    alternates.next().map(|(target, _)| target)
}
