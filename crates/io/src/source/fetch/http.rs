//! What every HTTP client here has in common: the harvester's, that of `publish`, and that of `SERVICE`.

use std::error::Error;
use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use reqwest::header::{DATE, HeaderMap, HeaderName, RETRY_AFTER};

pub(super) const USER_AGENT: &str = concat!("placegraph/", env!("CARGO_PKG_VERSION"));

/// Whether the system has root certificates. A bare container has none, and then a client that is to use them cannot
/// even be built.
static HAS_ROOT_CERTIFICATES: LazyLock<bool> = LazyLock::new(|| builder().build().is_ok());

/// A builder whose TLS is ring's, which compiles in a fraction of the time that reqwest's default provider takes.
#[allow(deprecated, reason = "ring has no post-quantum key exchange, as docs/harvest.md says")]
fn builder() -> reqwest::ClientBuilder {
    // This fails where a provider is installed already, ours or that of a program that embeds us. Either will do.
    let _ = rustls::crypto::ring::default_provider().install_default();
    reqwest::Client::builder()
}

/// The start of an HTTP client. It follows no redirect, since each caller has its own rule for where one may lead.
pub fn client() -> reqwest::ClientBuilder {
    let builder = builder().user_agent(USER_AGENT).redirect(reqwest::redirect::Policy::none());
    // Without root certificates, a client that trusts no server at least leaves plain HTTP working.
    if *HAS_ROOT_CERTIFICATES { builder } else { builder.tls_certs_only([]) }
}

/// The trimmed value of a header. None if the header is absent, empty or not text.
pub fn header(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    Some(headers.get(name)?.to_str().ok()?.trim()).filter(|text| !text.is_empty())
}

/// How long a server asks to be left alone. Its `Retry-After` header has a number of seconds or a date.
pub fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    if let Ok(seconds) = header(headers, RETRY_AFTER)?.parse::<f64>() {
        return (seconds >= 0.0).then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    }
    let date = |name| httpdate::parse_http_date(header(headers, name)?).ok();
    // The date is compared with the server's own clock, which ours need not agree with.
    let now = date(DATE).unwrap_or_else(SystemTime::now);
    Some(date(RETRY_AFTER)?.duration_since(now).unwrap_or_default())
}

/// An error, its cause, the cause of that, and so on.
pub(super) fn causes(error: &reqwest::Error) -> impl Iterator<Item = &(dyn Error + 'static)> {
    std::iter::successors(Some(error as &(dyn Error + 'static)), |&error| error.source())
}

/// A message for a failed request: its innermost cause, which says what happened, and advice on certificates.
pub fn cause(error: &reqwest::Error) -> String {
    let cause = causes(error).last().unwrap_or(error);
    if !is_about_certificate(error) {
        return cause.to_string();
    }
    let lack = if *HAS_ROOT_CERTIFICATES { "" } else { "no root certificates were found, and " };
    format!("{cause}; {lack}SSL_CERT_FILE may name a PEM file of the authorities to trust")
}

/// Whether a request failed because the server's certificate was not accepted.
///
/// This goes by the error's words, since the client does not expose the types of its TLS library.
pub(super) fn is_about_certificate(error: &reqwest::Error) -> bool {
    causes(error).skip(1).any(|cause| cause.to_string().contains("invalid peer certificate"))
}
