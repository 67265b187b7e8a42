//! Why a request failed, and whether asking again may help.

use std::error::Error;
use std::io;
use std::time::{Duration, SystemTime};

use reqwest::blocking::Response;
use reqwest::header;

use super::reach::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Nature {
    /// A broken connection, or an error of the server's own.
    Passing,
    /// The server asks for fewer requests, and may say for how long.
    Busy(Option<Duration>),
    TimedOut,
    /// There is no document at the URL.
    Gone,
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
        let (status, header) = (response.status(), |name| super::text(response, name));
        // By the server's own clock, which ours need not agree with.
        let now = header(header::DATE).and_then(|date| httpdate::parse_http_date(&date).ok());
        let wait = header(header::RETRY_AFTER).and_then(|text| wait(&text, now.unwrap_or_else(SystemTime::now)));
        let nature = match status.as_u16() {
            404 | 410 => Nature::Gone,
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
        let causes = || std::iter::successors(Some(error as &(dyn Error + 'static)), |&error| error.source());
        if let Some(refusal) = causes().find_map(|cause| cause.downcast_ref::<Refusal>()) {
            return refusal.clone().into();
        }
        if error.is_timeout() {
            return Self::timed_out(&format!("the server was silent for {timeout:?}"));
        }
        // The innermost cause is the one that says what happened.
        let nature = if error.is_builder() { Nature::Lasting } else { Nature::Passing };
        Self::new(nature, format!("the request failed: {}", causes().last().unwrap_or(error)))
    }

    pub fn timed_out(how: &str) -> Self {
        Self::new(Nature::TimedOut, format!("timed out: {how}; --fetch-timeout allows longer"))
    }
}

/// `Retry-After` is a number of seconds or a date.
fn wait(text: &str, now: SystemTime) -> Option<Duration> {
    match text.parse::<f64>() {
        Ok(seconds) => (seconds >= 0.0).then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        Err(_) => Some(httpdate::parse_http_date(text).ok()?.duration_since(now).unwrap_or_default()),
    }
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        Self::new(if matches!(refusal, Refusal::Scheme) { Nature::Gone } else { Nature::Lasting }, refusal.to_string())
    }
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        Self::new(if fault.nature == Nature::Gone { io::ErrorKind::NotFound } else { io::ErrorKind::Other }, fault)
    }
}
