//! From a URL to its body: politely, within limits, and only from where a link may lead.
//!
//! A [`Client`] takes each URL, and each redirect from it, through these steps:
//!
//! | Module | Step |
//! | --- | --- |
//! | `addresses` | Refuse a private address, unless the user named its host |
//! | `robots` | Read the site's robots.txt, if links are being followed |
//! | `hosts` | Wait for a turn at the host, and try again after a failure that may pass |
//! | `attempt` | Make one request |
//! | `body`, `charset` | Read the answer within the limits of size and time, and decode it |
//! | `link_headers` | Heed a link to the JSON-LD form of the answer, or to its context |

mod addresses;
mod attempt;
mod body;
mod charset;
mod error;
mod hosts;
pub mod http;
mod link_headers;
mod robots;

use std::io::{self, Cursor, Read};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use addresses::AddressPolicy;
use attempt::{Download, Expected, FetchRequest, Reply};
use error::{FailureKind, FetchError};
pub(crate) use error::{is_absent, is_gone_for_good};
pub use error::{is_refusal, json_ld_error_code};
use hosts::Hosts;
use placegraph_jsonld::limits::MAX_JSON_BYTES;
use robots::Robots;
use url::Url;

use crate::notices::Notices;

/// The first `Accept` header for a document. It asks for version 3 of the Presentation API, since a server that has
/// both versions may default to 2, which has no navPlace.
const PREFERRED_TYPES: &str = "application/ld+json;profile=\"http://iiif.io/api/presentation/3/context.json\", \
    application/ld+json;q=0.9, application/json;q=0.8, */*;q=0.1";

/// The second `Accept` header for a document. Some servers answer 404 or 406 to anything more particular.
const ANY_TYPE: &str = "*/*";

/// The `Accept` header for an image.
const IMAGE_TYPES: &str = "image/jpeg, image/png, */*;q=0.1";

const MAX_REDIRECTS: usize = 10;

/// A streamed body is asked for again if it breaks off before this many bytes.
const STREAM_HEAD_BYTES: u64 = 16 << 20;

/// As a request's `head_bytes`, this asks for the whole body.
const WHOLE_BODY: u64 = u64::MAX;

/// What a server gave to tell one version of a document from the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Validators {
    /// The `ETag` header.
    pub etag: Option<String>,
    /// The `Last-Modified` header.
    pub last_modified: Option<String>,
}

/// A document as a server sent it.
#[derive(Clone, Debug)]
pub struct Fetched {
    /// The URL that it came from, after redirects.
    pub base: String,
    /// What to send with a later request, so that the server need not send the same document again.
    pub validators: Validators,
    /// The body of the answer.
    pub bytes: Vec<u8>,
}

/// The user's options for fetching.
#[derive(Clone, Debug)]
pub struct FetchPolicy {
    /// How long a server may be silent.
    pub timeout: Duration,
    /// How many requests one host gets at once, at most.
    pub per_host: usize,
    /// The user's limit for any one body, in place of the limit for its kind.
    pub max_bytes: Option<u64>,
    /// Whether to decode an answer by its `Content-Type`. This is false if the user's `--encoding` decides instead.
    pub obeys_charset: bool,
    /// Whether links and redirects may lead to private and local addresses.
    pub allows_private: bool,
}

impl Default for FetchPolicy {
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

/// Fetches URLs. Threads share one client, so that its limits for each host hold for them all.
pub struct Client {
    policy: FetchPolicy,
    addresses: Arc<AddressPolicy>,
    hosts: Hosts,
    /// Empty until [`Self::heed_robots`] is called.
    robots: OnceLock<Robots>,
    /// Made on first use, since making it starts a thread and reads the system's certificates.
    http: OnceLock<Result<reqwest::blocking::Client, FetchError>>,
}

impl Default for Client {
    fn default() -> Self {
        Self::new(FetchPolicy::default())
    }
}

impl Client {
    /// A client that keeps to `policy`. It does not touch the network until it is asked for a URL.
    pub fn new(policy: FetchPolicy) -> Self {
        let addresses = Arc::new(AddressPolicy::new(policy.allows_private, addresses::proxies_of_environment()));
        Self { addresses, hosts: Hosts::new(policy.per_host), robots: OnceLock::new(), policy, http: OnceLock::new() }
    }

    /// Notes that the user named this URL, so that its host may be a private one.
    pub fn trust(&self, url: &str) {
        if let Ok(url) = Url::parse(url) {
            self.addresses.trust(&url);
        }
    }

    /// From now on, reads each site's robots.txt first. `notices` hears what the user should know of it.
    pub fn heed_robots(&self, notices: &Notices) {
        self.robots.get_or_init(|| Robots::new(notices.clone()));
    }

    /// The options that the client was made with.
    pub fn policy(&self) -> &FetchPolicy {
        &self.policy
    }

    /// The limit on a body: the user's, or else `usual`, which is the limit for that kind of body.
    pub fn max_bytes(&self, usual: u64) -> u64 {
        self.policy.max_bytes.unwrap_or(usual)
    }

    /// A whole document.
    pub fn get(&self, url: &str, max_bytes: u64) -> io::Result<Fetched> {
        Ok(self.download_anew(url, Expected::Document, max_bytes, WHOLE_BODY)?.head)
    }

    /// A whole document from a URL that the user named, as the JSON-LD API loads one: its media type must be JSON's.
    pub fn get_json_ld(&self, url: &str) -> io::Result<Fetched> {
        self.trust(url);
        Ok(self.download_anew(url, Expected::JsonLd, MAX_JSON_BYTES as u64, WHOLE_BODY)?.head)
    }

    /// As [`get`](Self::get), but None if the server says that the `known` copy is still right.
    pub(crate) fn get_changed(
        &self,
        url: &str,
        known: Option<&Fetched>,
        max_bytes: u64,
    ) -> io::Result<Option<Fetched>> {
        let request = FetchRequest { expected: Expected::Document, known, max_bytes, head_bytes: WHOLE_BODY };
        Ok(self.follow_redirects(url, &request)?.map(|download| download.head))
    }

    /// The bytes of an image, which [`get`](Self::get) would refuse as no document.
    pub fn get_image(&self, url: &str, max_bytes: u64) -> io::Result<Vec<u8>> {
        Ok(self.download_anew(url, Expected::Image, max_bytes, WHOLE_BODY)?.head.bytes)
    }

    /// Opens a URL that the user named, which may hold any number of documents.
    ///
    /// Gives the URL that redirects led to, and the body as a stream.
    pub(crate) fn open(&self, url: &str) -> io::Result<(String, Box<dyn Read + Send>)> {
        self.trust(url);
        let Download { head, rest } =
            self.download_anew(url, Expected::Document, self.max_bytes(u64::MAX), STREAM_HEAD_BYTES)?;
        Ok((head.base, Box::new(Cursor::new(head.bytes).chain(rest))))
    }

    /// Asks for a URL of which no copy is known.
    fn download_anew(&self, url: &str, expected: Expected, max_bytes: u64, head_bytes: u64) -> io::Result<Download> {
        let download = self.follow_redirects(url, &FetchRequest { expected, known: None, max_bytes, head_bytes })?;
        // Only a request with a known copy is ever taken to be answered with "unchanged".
        download.ok_or_else(|| io::Error::other("the server says that nothing has changed, but no copy is known"))
    }

    /// Asks for a URL, and for each URL that it redirects to. None if the request's known copy is still right.
    ///
    /// The HTTP client does not follow redirects itself, since each hop must be checked, and wait for its turn.
    fn follow_redirects(&self, url: &str, request: &FetchRequest<'_>) -> Result<Option<Download>, FetchError> {
        let mut url = Url::parse(url).map_err(FetchError::NotAUrl)?;
        for hop in 0..=MAX_REDIRECTS {
            match self.ask(&url, request) {
                Ok(Reply::Moved(next)) => url = next,
                Ok(Reply::Unchanged) => return Ok(None),
                Ok(Reply::Sent(download)) => return Ok(Some(download)),
                Err(error) if hop == 0 => return Err(error),
                Err(error) => {
                    return Err(FetchError::AfterRedirect { location: location(&url), cause: Box::new(error) });
                }
            }
        }
        Err(FetchError::TooManyRedirects { max_redirects: MAX_REDIRECTS })
    }

    /// Asks for one URL, if it is allowed, in its turn, and as often as may help.
    fn ask(&self, url: &Url, request: &FetchRequest<'_>) -> Result<Reply, FetchError> {
        self.addresses.check(url).map_err(FetchError::Forbidden)?;
        let delay = match self.robots.get() {
            Some(robots) => robots.delay(url, || self.robots_txt(url))?,
            None => Duration::ZERO,
        };
        let ask_for = |accepted| self.hosts.with_retries(url, delay, || self.attempt(url, accepted, request));
        if request.expected == Expected::Image {
            return ask_for(IMAGE_TYPES);
        }
        match ask_for(PREFERRED_TYPES) {
            Err(error) if matches!(error.kind(), FailureKind::Missing | FailureKind::Unacceptable) => ask_for(ANY_TYPE),
            reply => reply,
        }
    }

    /// The robots.txt of the site that `url` is on, or an empty text if one attempt does not bring it.
    ///
    /// It fails only if the site's certificate is not accepted, since no other request there could succeed either.
    fn robots_txt(&self, url: &Url) -> Result<Vec<u8>, FetchError> {
        let request = FetchRequest {
            expected: Expected::Document,
            known: None,
            max_bytes: u64::MAX,
            head_bytes: robots::MAX_BYTES,
        };
        let Ok(mut url) = url.join("/robots.txt") else { return Ok(Vec::new()) };
        for hop in 0..=MAX_REDIRECTS {
            if self.addresses.check(&url).is_err() {
                break;
            }
            match self.attempt(&url, ANY_TYPE, &request) {
                Ok(Reply::Moved(next)) => url = next,
                Ok(Reply::Sent(download)) => return Ok(download.head.bytes),
                Err(error) if hop == 0 && error.kind() == FailureKind::Untrusted => return Err(error),
                Ok(Reply::Unchanged) | Err(_) => break,
            }
        }
        Ok(Vec::new())
    }
}

/// A URL as it may stand in RDF and in messages: without a user name, a password or a fragment.
fn location(url: &Url) -> String {
    let mut url = url.clone();
    // These fail only for a kind of URL that has no user name or password.
    let _ = url.set_username("");
    let _ = url.set_password(None);
    url.set_fragment(None);
    url.into()
}
