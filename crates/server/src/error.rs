//! Error replies: a status, and a sentence of plain text.

use std::io;

use axum::http::StatusCode;
use axum::http::header::RETRY_AFTER;
use axum::response::{IntoResponse, Response};
use placegraph_query::sparql::{AnswerError, QueryError};
use placegraph_query::stop::StopReason;
use spareval::QueryEvaluationError;

/// The `Retry-After` of a reply that says that the server is busy.
const RETRY_AFTER_SECONDS: &str = "2";

/// A request that is refused or has failed, as it will be told to the client.
#[derive(Debug)]
pub(crate) struct HttpError {
    status: StatusCode,
    message: String,
    /// Whether the client is told to try again shortly.
    is_temporary: bool,
    hidden_cause: Option<HiddenCause>,
}

/// The cause of an internal error, which goes to the log and not to the client: its words may name the store's files.
#[derive(Clone, Debug)]
pub(crate) struct HiddenCause(pub String);

/// A result that must be held whole, because HTTP/1.0 has no chunks, and that would take too much memory.
///
/// The writer that finds this out can return only an [`io::Error`], so this error travels inside one.
#[derive(Debug, thiserror::Error)]
#[error("over HTTP/1.0, the result needs more than the limit of {limit} bytes of memory")]
pub(crate) struct TooLargeToHold {
    pub(crate) limit: usize,
}

impl TooLargeToHold {
    fn is_inside(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|inner| inner.is::<Self>())
    }
}

impl HttpError {
    pub(crate) fn new(status: StatusCode, message: impl ToString) -> Self {
        Self { status, message: message.to_string(), is_temporary: false, hidden_cause: None }
    }

    pub(crate) fn bad_request(message: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub(crate) fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal error")
    }

    /// An internal error whose cause is logged.
    pub(crate) fn hiding(cause: impl ToString) -> Self {
        Self { hidden_cause: Some(HiddenCause(cause.to_string())), ..Self::internal() }
    }

    /// The server has no room for the request now, and the client should try again.
    pub(crate) fn overloaded() -> Self {
        Self {
            is_temporary: true,
            ..Self::new(StatusCode::SERVICE_UNAVAILABLE, "the server is busy; try again shortly")
        }
    }

    pub(crate) fn message(&self) -> &str {
        &self.message
    }
}

impl From<QueryError> for HttpError {
    fn from(error: QueryError) -> Self {
        let status = match error {
            QueryError::Update | QueryError::Service(_) => StatusCode::FORBIDDEN,
            QueryError::TooLong(_) => StatusCode::PAYLOAD_TOO_LARGE,
            QueryError::Stopped(_) => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::BAD_REQUEST,
        };
        Self::new(status, error)
    }
}

impl From<AnswerError> for HttpError {
    fn from(error: AnswerError) -> Self {
        let status = match &error {
            // These messages may name the store's files.
            AnswerError::Stopped(StopReason::UnopenedStore(_) | StopReason::DamagedStore(_)) => {
                return Self::hiding(&error);
            }
            AnswerError::Stopped(StopReason::OverBudget { .. }) | AnswerError::UnwritableTerm(_) => {
                StatusCode::UNPROCESSABLE_ENTITY
            }
            AnswerError::Output(cause) if TooLargeToHold::is_inside(cause) => StatusCode::UNPROCESSABLE_ENTITY,
            AnswerError::Stopped(StopReason::Service(_))
            | AnswerError::Evaluation(QueryEvaluationError::Service(_)) => StatusCode::BAD_GATEWAY,
            AnswerError::Evaluation(_) | AnswerError::Stopped(StopReason::NoEndpoint(_)) => StatusCode::BAD_REQUEST,
            AnswerError::Cancelled | AnswerError::Stopped(StopReason::TooSlow) => StatusCode::SERVICE_UNAVAILABLE,
            AnswerError::Stopped(_) | AnswerError::UnsuitedFormat(_) | AnswerError::Output(_) => {
                StatusCode::INTERNAL_SERVER_ERROR
            }
        };
        Self::new(status, error)
    }
}

impl IntoResponse for HttpError {
    fn into_response(self) -> Response {
        let retry_after = self.is_temporary.then_some([(RETRY_AFTER, RETRY_AFTER_SECONDS)]);
        (self.status, retry_after, self.hidden_cause.map(axum::Extension), self.message + "\n").into_response()
    }
}
