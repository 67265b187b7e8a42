//! One HTTP request, and what its answer means.

use std::sync::Arc;

use reqwest::blocking::Response;
use reqwest::{StatusCode, header};
use url::Url;

use super::addresses::Resolver;
use super::body::{self, LimitedBody};
use super::error::{FailureKind, FetchError};
use super::{Client, Fetched, Validators, charset, http, link_headers, location};

/// What a caller wants of a URL. It stays the same through redirects and retries.
pub(super) struct FetchRequest<'r> {
    pub expected: Expected,
    /// The copy at hand, which the server need not send again.
    pub known: Option<&'r Fetched>,
    pub max_bytes: u64,
    /// How much of the body must arrive before the answer counts as good.
    pub head_bytes: u64,
}

/// The kind of body that a request is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expected {
    /// Text. An image, a recording or an HTML page in its place is an error.
    Document,
    /// Text whose media type is JSON's, or is built on that.
    JsonLd,
    /// An image, whose bytes are taken as they come.
    Image,
}

/// A good answer to one request.
pub(super) enum Reply {
    Moved(Url),
    /// The request's known copy is still right.
    Unchanged,
    Sent(Download),
}

/// A body whose start has arrived.
pub(super) struct Download {
    /// With the request's `head_bytes` of the body at least, or with all of it.
    pub head: Fetched,
    pub rest: Box<LimitedBody>,
}

impl Client {
    /// Makes one request, with `accepted` as its `Accept` header. It follows no redirect, and does not try again.
    pub(super) fn attempt(&self, url: &Url, accepted: &str, request: &FetchRequest<'_>) -> Result<Reply, FetchError> {
        let base = location(url);
        let validators = validators_to_send(request.known, &base);
        let response = self.send(url, accepted, &validators)?;
        let is_conditional = validators.etag.is_some() || validators.last_modified.is_some();
        if response.status() == StatusCode::NOT_MODIFIED && is_conditional {
            return Ok(Reply::Unchanged);
        }
        if let Some(next) = redirect_target(url, &response) {
            return Ok(Reply::Moved(next));
        }
        if !response.status().is_success() {
            return Err(FetchError::of_status(&response));
        }
        match request.expected {
            Expected::Image => Ok(Reply::Sent(self.download(response, base, request)?)),
            Expected::Document | Expected::JsonLd => self.download_document(url, response, base, request),
        }
    }

    fn send(&self, url: &Url, accepted: &str, validators: &Validators) -> Result<Response, FetchError> {
        let mut builder = self.http()?.get(url.clone()).header(header::ACCEPT, accepted);
        if let Some(etag) = &validators.etag {
            builder = builder.header(header::IF_NONE_MATCH, etag.clone());
        }
        if let Some(last_modified) = &validators.last_modified {
            builder = builder.header(header::IF_MODIFIED_SINCE, last_modified.clone());
        }
        builder.send().map_err(|error| FetchError::of_request(&error, self.policy.timeout))
    }

    fn http(&self) -> Result<&reqwest::blocking::Client, FetchError> {
        self.http.get_or_init(|| self.build_http()).as_ref().map_err(FetchError::clone)
    }

    fn build_http(&self) -> Result<reqwest::blocking::Client, FetchError> {
        reqwest::blocking::ClientBuilder::from(http::client())
            .user_agent(format!("{} (IIIF geography harvester)", http::USER_AGENT))
            .dns_resolver(Arc::new(Resolver(self.addresses.clone())))
            .timeout(self.policy.timeout)
            .build()
            .map_err(|error| FetchError::RequestFailed { kind: FailureKind::Permanent, cause: http::cause(&error) })
    }

    /// Reads the start of a successful answer, which came from `base`.
    fn download(&self, response: Response, base: String, request: &FetchRequest<'_>) -> Result<Download, FetchError> {
        let validators = Validators {
            etag: http::header(response.headers(), header::ETAG).map(str::to_owned),
            last_modified: http::header(response.headers(), header::LAST_MODIFIED).map(str::to_owned),
        };
        let mut rest = Box::new(LimitedBody::new(response, self.policy.timeout, request.max_bytes)?);
        let bytes = rest.head(request.head_bytes)?;
        Ok(Download { head: Fetched { base, validators, bytes }, rest })
    }

    /// As [`Self::download`], but refuses what is plainly no document, and decodes text by its declared character set.
    fn download_document(
        &self,
        url: &Url,
        response: Response,
        base: String,
        request: &FetchRequest<'_>,
    ) -> Result<Reply, FetchError> {
        let status = response.status();
        let media_type =
            http::header(response.headers(), header::CONTENT_TYPE).unwrap_or_default().to_ascii_lowercase();
        let is_json = link_headers::is_json(&media_type);
        let alternate = link_headers::alternate(response.headers(), url);
        if let Some(alternate) = alternate.clone().filter(|_| !is_json) {
            return Ok(Reply::Moved(alternate));
        }
        let is_media = ["image/", "audio/", "video/"].iter().any(|kind| media_type.starts_with(kind));
        if is_media || (request.expected == Expected::JsonLd && !is_json) {
            return Err(FetchError::NotADocument { status, instead: media_type });
        }
        // The context's URL is to stand in the document, and so must have no user name or password.
        let context =
            link_headers::context(response.headers(), &Url::parse(&base).map_err(FetchError::NotAUrl)?, &media_type)?;
        let mut download = self.download(response, base, request)?;
        if body::is_html(&download.head.bytes, &media_type) {
            return match alternate {
                Some(alternate) => Ok(Reply::Moved(alternate)),
                None => Err(FetchError::NotADocument { status, instead: "an HTML page".to_owned() }),
            };
        }
        let is_whole = (download.head.bytes.len() as u64) < request.head_bytes;
        if is_whole && self.policy.obeys_charset {
            download.head.bytes = charset::obey_charset(download.head.bytes, &media_type);
        }
        if let Some(context) = context.filter(|_| is_whole) {
            download.head.bytes = link_headers::with_context(download.head.bytes, &context);
        }
        Ok(Reply::Sent(download))
    }
}

/// The validators of the known copy, if that came from `base`. They say nothing of another document, which a redirect
/// may now lead to.
fn validators_to_send(known: Option<&Fetched>, base: &str) -> Validators {
    match known {
        Some(known) if Url::parse(&known.base).is_ok_and(|url| url.as_str() == base) => known.validators.clone(),
        _ => Validators::default(),
    }
}

/// Where the answer to a request for `url` redirects to, if it does.
fn redirect_target(url: &Url, response: &Response) -> Option<Url> {
    if !response.status().is_redirection() {
        return None;
    }
    let location = response.headers().get(header::LOCATION)?;
    url.join(&String::from_utf8_lossy(location.as_bytes())).ok()
}
