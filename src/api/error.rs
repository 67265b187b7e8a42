//! The one error type of the public API.

use std::fmt;

use super::Monitor;
use crate::Failure;

/// Why some work could not be done. The message is for people, and [`kind`](Self::kind) is for programs.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    cause: Failure,
}

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option or an argument has a wrong value.
    Argument,
    /// A file, a folder or a URL could not be read.
    Input,
    /// The input was read, but nothing could be made of it.
    Document,
    /// A query is malformed, or could not be evaluated.
    Query,
    /// A store could not be opened, read or changed.
    Store,
    /// [`Monitor::stop`] was called.
    Stopped,
}

impl Error {
    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(formatter)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.source()
    }
}

impl ErrorKind {
    /// An error of this kind. This is not a `From`, which would make the types of the causes part of the public API.
    pub(super) fn because(self, cause: impl Into<Failure>) -> Error {
        Error { kind: self, cause: cause.into() }
    }
}

/// The error for an option whose value cannot be used.
pub(super) fn wrong_option(name: &str, problem: impl fmt::Display) -> Error {
    ErrorKind::Argument.because(format!("{name}: {problem}"))
}

/// Runs the body of a public method, on a stack that any document fits.
///
/// Work that is stopped ends with some error, or with part of its result. Either is replaced by one clear error.
pub(super) fn watched<T: Send>(monitor: &Monitor, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let outcome = placegraph_io::run::on_large_stack(work);
    monitor.notices().check_not_stopped().map_err(|error| ErrorKind::Stopped.because(error))?;
    outcome
}
