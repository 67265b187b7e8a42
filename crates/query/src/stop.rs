//! Ending a running query from any depth, and the reasons for which that happens.
//!
//! A query cannot be ended by returning an error to the evaluator. `FILTER`, `EXISTS` and `MINUS` swallow errors, which
//! would turn a failure into a wrong answer, and joins, sorts and groups read on past them. So [`stop`] unwinds the
//! stack, and the engine catches the [`StopReason`] at the point where it started the query.

use std::error::Error;
use std::{io, panic};

use oxigraph::model::{NamedNode, Variable};
use placegraph_geometry::interrupt::Breakdown;
use reqwest::StatusCode;

/// The most redirects that one call of a `SERVICE` follows.
pub(crate) const MAX_REDIRECTS: usize = 5;

/// Leaves a query's evaluator from any depth, dropping all that it holds. Unlike a panic, this prints nothing.
pub fn stop(reason: StopReason) -> ! {
    panic::resume_unwind(Box::new(reason))
}

/// Runs `work`, which reads a snapshot outside the engine, and gives any [`stop`] as an error. A panic goes on.
pub fn catch<T>(work: impl FnOnce() -> T) -> io::Result<T> {
    panic::catch_unwind(panic::AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<StopReason>() {
        Ok(reason) => io::Error::other(*reason),
        Err(payload) => panic::resume_unwind(payload),
    })
}

/// Why work on a query ended early. Each message is written to follow "the query was stopped: ".
#[derive(Debug, thiserror::Error)]
pub enum StopReason {
    /// The query's time ran out, or whoever asked has gone.
    #[error("it was cancelled")]
    Cancelled,
    /// The query would hold more memory than it is allowed.
    #[error("it needs more than the limit of {limit} bytes of memory")]
    OverBudget {
        /// The bytes that the query is allowed.
        limit: usize,
    },
    /// A step that cannot be interrupted would run past the query's deadline.
    #[error("a computation on a geometry would take longer than the limit on time")]
    TooSlow,
    /// The variable that names the endpoint of a `SERVICE` has no value, or one that is not an IRI.
    #[error("SERVICE {0} needs an IRI for {0}; bind it in the same group, as with VALUES")]
    NoEndpoint(Variable),
    /// A call of a `SERVICE` failed.
    #[error(transparent)]
    Service(ServiceError),
    /// [`Graphs::snapshot`](crate::graph::Graphs::snapshot) failed. The message may name the store's files.
    #[error(transparent)]
    UnopenedStore(io::Error),
    /// A store's tables could not be read. This holds the database's own error, whose type this crate does not know.
    #[error("the store cannot be read: {0}")]
    DamagedStore(Box<dyn Error + Send + Sync>),
    /// A geometry algorithm panicked.
    #[error(transparent)]
    Geometry(Breakdown),
    /// The system would not start a thread for the query.
    #[error(transparent)]
    NoThread(io::Error),
    /// Something panicked, which is a bug.
    #[error("internal error")]
    Panicked,
}

/// A failed call of another SPARQL endpoint.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the service {service} failed: {problem}")]
pub struct ServiceError {
    pub(crate) service: NamedNode,
    pub(crate) problem: ServiceProblem,
}

/// What went wrong in a call of another SPARQL endpoint. It is `Clone` because a query remembers its failed calls.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum ServiceProblem {
    #[error("its host is not allowed")]
    HostNotAllowed,
    #[error("it redirects to a host that is not allowed")]
    RedirectNotAllowed,
    #[error("it redirects more than {MAX_REDIRECTS} times")]
    TooManyRedirects,
    #[error("it answered {0}")]
    Status(StatusCode),
    #[error("its answer is not in a SPARQL results format")]
    UnknownFormat,
    /// The parser's message is left out, since it may quote what a private server said.
    #[error("its answer is not well-formed SPARQL results")]
    Malformed,
    /// The request could not be made, or its answer was cut off. The text is from the HTTP client or its runtime.
    #[error("{0}")]
    Transport(String),
}
