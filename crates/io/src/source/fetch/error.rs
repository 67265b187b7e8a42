//! Why a request failed, and whether asking again may help.

use std::time::Duration;
use std::{fmt, io};

use placegraph_jsonld::ErrorCode;
use placegraph_text::count::ByteCount;
use placegraph_text::quoting::Printable;
use reqwest::StatusCode;
use reqwest::blocking::Response;

use super::addresses::Forbidden;
use super::http;

/// Why a URL gave no document.
#[derive(Clone, Debug, thiserror::Error)]
pub(super) enum FetchError {
    #[error("not a URL: {0}")]
    NotAUrl(url::ParseError),
    #[error("{0}")]
    Forbidden(Forbidden),
    #[error("not asked for, since the host's last {refusals} requests timed out or were turned away")]
    HostGivenUp { refusals: u32 },
    #[error(
        "not asked for, since the Crawl-delay in robots.txt is {} s, and {} s is the longest wait",
        delay.as_secs(),
        max_wait.as_secs()
    )]
    CrawlDelayTooLong { delay: Duration, max_wait: Duration },

    /// No answer came. `cause` is in the words of the HTTP client, whose own errors cannot be cloned.
    #[error("the request failed: {cause}")]
    RequestFailed { kind: FailureKind, cause: String },
    #[error("timed out: the server was silent for {timeout:?}; --fetch-timeout allows longer")]
    Silent { timeout: Duration },
    #[error("the server answered {}", StatusLine(*status))]
    Status { status: StatusCode, retry_after: Option<Duration> },
    /// `instead` is a media type, or a phrase such as "an HTML page".
    #[error("the server answered {status} with {instead}, not a document")]
    NotADocument { status: StatusCode, instead: String },
    #[error("the answer has `Link` headers for several contexts, and JSON-LD allows only one")]
    SeveralContexts,

    #[error("the answer is larger than {}; --max-download allows more", ByteCount(*max_bytes))]
    TooLarge { max_bytes: u64 },
    #[error("timed out: only {received} bytes came in {waited:.1?}; --fetch-timeout allows longer")]
    TooSlow { received: u64, waited: Duration },
    #[error("the answer broke off: {cause}")]
    BrokeOff { cause: String },

    #[error("redirected more than {max_redirects} times")]
    TooManyRedirects { max_redirects: usize },
    #[error("redirected to {}: {cause}", Printable(location))]
    AfterRedirect { location: String, cause: Box<FetchError> },
    #[error("{cause}, and asks for a wait of {} s", wait.as_secs())]
    AskedToWait { wait: Duration, cause: Box<FetchError> },
    #[error("{cause} (asked {attempts} times)")]
    AfterAttempts { attempts: u32, cause: Box<FetchError> },
}

/// What a failure means for asking again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FailureKind {
    /// A broken connection, or an error of the server's own.
    Temporary,
    /// The server asks for fewer requests, and may say for how long.
    Busy(Option<Duration>),
    TimedOut,
    /// A 404, which servers also give for what is not published yet, or not in the format that was asked for.
    Missing,
    /// A 406: the server does not have the document in the format that was asked for.
    Unacceptable,
    /// There is no document at the URL, and there will be none.
    Gone,
    /// The server's certificate is not accepted.
    Untrusted,
    /// Any other failure that asking again at once would not mend.
    Permanent,
}

impl FetchError {
    /// The error for an answer whose status is not a success.
    pub(super) fn of_status(response: &Response) -> Self {
        Self::Status { status: response.status(), retry_after: http::retry_after(response.headers()) }
    }

    /// The error for a failure of the HTTP client, which waits for `timeout` at most.
    pub(super) fn of_request(error: &reqwest::Error, timeout: Duration) -> Self {
        if let Some(forbidden) = http::causes(error).find_map(|cause| cause.downcast_ref::<Forbidden>()) {
            return Self::Forbidden(forbidden.clone());
        }
        if error.is_timeout() {
            return Self::Silent { timeout };
        }
        let kind = if http::is_about_certificate(error) {
            FailureKind::Untrusted
        } else if error.is_builder() {
            FailureKind::Permanent
        } else {
            FailureKind::Temporary
        };
        Self::RequestFailed { kind, cause: http::cause(error) }
    }

    pub(super) fn kind(&self) -> FailureKind {
        match self {
            Self::NotAUrl(_) | Self::Forbidden(Forbidden::Scheme) => FailureKind::Gone,
            Self::Forbidden(Forbidden::Private(_))
            | Self::HostGivenUp { .. }
            | Self::CrawlDelayTooLong { .. }
            | Self::NotADocument { .. }
            | Self::SeveralContexts
            | Self::TooLarge { .. }
            | Self::TooManyRedirects { .. } => FailureKind::Permanent,
            Self::Silent { .. } | Self::TooSlow { .. } => FailureKind::TimedOut,
            Self::BrokeOff { .. } => FailureKind::Temporary,
            Self::RequestFailed { kind, .. } => *kind,
            Self::Status { status, retry_after } => kind_of_status(*status, *retry_after),
            Self::AfterRedirect { cause, .. } | Self::AskedToWait { cause, .. } | Self::AfterAttempts { cause, .. } => {
                cause.kind()
            }
        }
    }
}

fn kind_of_status(status: StatusCode, retry_after: Option<Duration>) -> FailureKind {
    match status.as_u16() {
        404 => FailureKind::Missing,
        406 => FailureKind::Unacceptable,
        410 => FailureKind::Gone,
        429 => FailureKind::Busy(retry_after),
        403 | 500.. if retry_after.is_some() => FailureKind::Busy(retry_after),
        // Not Implemented, and HTTP Version Not Supported.
        501 | 505 => FailureKind::Permanent,
        // Request Timeout, Too Early, and the server's other errors.
        408 | 425 | 500.. => FailureKind::Temporary,
        _ => FailureKind::Permanent,
    }
}

/// Displays a status as its number, and its reason if it has a standard one.
struct StatusLine(StatusCode);

impl fmt::Display for StatusLine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(status) = self;
        match status.canonical_reason() {
            Some(reason) => write!(out, "{} {reason}", status.as_u16()),
            None => write!(out, "{}", status.as_u16()),
        }
    }
}

impl From<FetchError> for io::Error {
    fn from(error: FetchError) -> Self {
        Self::other(error)
    }
}

/// None if the error is not that of a request.
fn kind_of(error: &io::Error) -> Option<FailureKind> {
    Some(error.get_ref()?.downcast_ref::<FetchError>()?.kind())
}

/// Whether a request failed because its URL has no document.
pub(crate) fn is_absent(error: &io::Error) -> bool {
    matches!(kind_of(error), Some(FailureKind::Missing | FailureKind::Gone))
}

/// Whether a request failed in such a way that there is no point in asking on another day.
pub(crate) fn is_gone_for_good(error: &io::Error) -> bool {
    kind_of(error) == Some(FailureKind::Gone)
}

/// Whether a request failed through a fault of its URL, so that another URL of the same server may do.
pub fn is_refusal(error: &io::Error) -> bool {
    use FailureKind::{Gone, Missing, Permanent, Unacceptable};
    matches!(kind_of(error), Some(Missing | Unacceptable | Gone | Permanent))
}

/// The JSON-LD API's name for the failure of a request.
pub fn json_ld_error_code(error: &io::Error) -> ErrorCode {
    let mut cause = error.get_ref().and_then(|inner| inner.downcast_ref::<FetchError>());
    while let Some(FetchError::AfterRedirect { cause: inner, .. }) = cause {
        cause = Some(inner);
    }
    match cause {
        Some(FetchError::SeveralContexts) => ErrorCode::MultipleContextLinkHeaders,
        _ => ErrorCode::LoadingDocumentFailed,
    }
}
