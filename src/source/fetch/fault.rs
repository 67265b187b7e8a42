//! Why a request failed, and whether asking again may help.

use std::io;
use std::time::Duration;

use reqwest::blocking::Response;

use super::http;
use super::reach::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Nature {
    /// A broken connection, or an error of the server's own.
    Passing,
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
    Lasting,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct Fault {
    pub nature: Nature,
    pub message: String,
}

impl Fault {
    pub fn new(nature: Nature, message: String) -> Self {
        Self { nature, message }
    }

    pub fn of_status(response: &Response) -> Self {
        let (status, wait) = (response.status(), http::retry_after(response.headers()));
        let nature = match status.as_u16() {
            404 => Nature::Missing,
            406 => Nature::Unacceptable,
            410 => Nature::Gone,
            429 => Nature::Busy(wait),
            403 | 500.. if wait.is_some() => Nature::Busy(wait),
            501 | 505 => Nature::Lasting,
            408 | 425 | 500.. => Nature::Passing,
            _ => Nature::Lasting,
        };
        let reason = status.canonical_reason().unwrap_or_default();
        Self::new(nature, format!("the server answered {} {reason}", status.as_u16()).trim_end().to_owned())
    }

    pub fn of_request(error: &reqwest::Error, timeout: Duration) -> Self {
        if let Some(refusal) = http::causes(error).find_map(|cause| cause.downcast_ref::<Refusal>()) {
            return refusal.clone().into();
        }
        if error.is_timeout() {
            return Self::timed_out(&format!("the server was silent for {timeout:?}"));
        }
        let nature = match () {
            () if http::is_about_certificate(error) => Nature::Untrusted,
            () if error.is_builder() => Nature::Lasting,
            () => Nature::Passing,
        };
        Self::new(nature, format!("the request failed: {}", http::cause(error)))
    }

    pub fn timed_out(how: &str) -> Self {
        Self::new(Nature::TimedOut, format!("timed out: {how}; --fetch-timeout allows longer"))
    }
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        Self::new(if matches!(refusal, Refusal::Scheme) { Nature::Gone } else { Nature::Lasting }, refusal.to_string())
    }
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        let is_absent = matches!(fault.nature, Nature::Missing | Nature::Gone);
        Self::new(if is_absent { io::ErrorKind::NotFound } else { io::ErrorKind::Other }, fault)
    }
}

/// Whether there is no point in asking on another day.
pub(crate) fn is_gone_for_good(error: &io::Error) -> bool {
    error.get_ref().and_then(|inner| inner.downcast_ref::<Fault>()).is_some_and(|fault| fault.nature == Nature::Gone)
}
