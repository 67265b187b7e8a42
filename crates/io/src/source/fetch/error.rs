//! Why a request failed, and whether asking again may help.

use std::io;
use std::time::Duration;

use reqwest::blocking::Response;

use super::addresses::Forbidden;
use super::http;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FailureKind {
    /// A broken connection, or an error of the server's own.
    Temporary,
    /// The server asks for fewer requests, and may say for how long.
    Busy(Option<Duration>),
    TimedOut,
    /// A 404, which servers also give for what is not published yet, or not in the format that was asked for.
    Missing,
    /// A 406.
    Unacceptable,
    /// There is no document at the URL, and there will be none.
    Gone,
    /// The server's certificate is not accepted.
    Untrusted,
    Permanent,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct FetchError {
    pub kind: FailureKind,
    pub message: String,
}

impl FetchError {
    pub(super) fn new(kind: FailureKind, message: String) -> Self {
        Self { kind, message }
    }

    pub(crate) fn of_status(response: &Response) -> Self {
        let (status, wait) = (response.status(), http::retry_after(response.headers()));
        let kind = match status.as_u16() {
            404 => FailureKind::Missing,
            406 => FailureKind::Unacceptable,
            410 => FailureKind::Gone,
            429 => FailureKind::Busy(wait),
            403 | 500.. if wait.is_some() => FailureKind::Busy(wait),
            501 | 505 => FailureKind::Permanent,
            408 | 425 | 500.. => FailureKind::Temporary,
            _ => FailureKind::Permanent,
        };
        let reason = status.canonical_reason().unwrap_or_default();
        Self::new(kind, format!("the server answered {} {reason}", status.as_u16()).trim_end().to_owned())
    }

    pub(crate) fn of_request(error: &reqwest::Error, timeout: Duration) -> Self {
        if let Some(forbidden) = http::causes(error).find_map(|cause| cause.downcast_ref::<Forbidden>()) {
            return forbidden.clone().into();
        }
        if error.is_timeout() {
            return Self::timed_out(&format!("the server was silent for {timeout:?}"));
        }
        let kind = match () {
            () if http::is_about_certificate(error) => FailureKind::Untrusted,
            () if error.is_builder() => FailureKind::Permanent,
            () => FailureKind::Temporary,
        };
        Self::new(kind, format!("the request failed: {}", http::cause(error)))
    }

    pub(crate) fn timed_out(how: &str) -> Self {
        Self::new(FailureKind::TimedOut, format!("timed out: {how}; --fetch-timeout allows longer"))
    }
}

impl From<Forbidden> for FetchError {
    fn from(forbidden: Forbidden) -> Self {
        Self::new(
            if matches!(forbidden, Forbidden::Scheme) { FailureKind::Gone } else { FailureKind::Permanent },
            forbidden.to_string(),
        )
    }
}

impl From<FetchError> for io::Error {
    fn from(error: FetchError) -> Self {
        let is_absent = matches!(error.kind, FailureKind::Missing | FailureKind::Gone);
        Self::new(if is_absent { io::ErrorKind::NotFound } else { io::ErrorKind::Other }, error)
    }
}

fn kind_of(error: &io::Error) -> Option<FailureKind> {
    Some(error.get_ref()?.downcast_ref::<FetchError>()?.kind)
}

/// Whether there is no point in asking on another day.
pub(crate) fn is_gone_for_good(error: &io::Error) -> bool {
    kind_of(error) == Some(FailureKind::Gone)
}

/// Whether the fault is with this URL, so that another of the same server may do.
pub fn is_refusal(error: &io::Error) -> bool {
    use FailureKind::{Gone, Missing, Permanent, Unacceptable};
    matches!(kind_of(error), Some(Missing | Unacceptable | Gone | Permanent))
}
