//! Error replies: a status, and a sentence of plain text.

use std::io::ErrorKind;

use axum::http::StatusCode;
use axum::http::header::RETRY_AFTER;
use axum::response::{IntoResponse, Response};
use placegraph_query::sparql::{AnswerError, QueryError};
use spareval::QueryEvaluationError;

#[derive(Debug)]
pub(crate) struct HttpError {
    status: StatusCode,
    message: String,
    is_temporary: bool,
    hidden_cause: Option<HiddenCause>,
}

/// The cause of an internal error, which goes to the log and not to the client: its words may name the store's files.
#[derive(Clone, Debug)]
pub(crate) struct HiddenCause(pub String);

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
            QueryError::Thread(_) => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::BAD_REQUEST,
        };
        Self::new(status, error)
    }
}

impl From<AnswerError> for HttpError {
    fn from(error: AnswerError) -> Self {
        let status = match &error {
            AnswerError::Thread(cause) | AnswerError::Output(cause) => match cause.kind() {
                // The second is for a term that the format cannot hold.
                ErrorKind::OutOfMemory | ErrorKind::InvalidInput => StatusCode::UNPROCESSABLE_ENTITY,
                ErrorKind::HostUnreachable => StatusCode::BAD_GATEWAY,
                ErrorKind::InvalidData => return Self::hiding(&error),
                _ => StatusCode::INTERNAL_SERVER_ERROR,
            },
            AnswerError::Evaluation(QueryEvaluationError::Service(_)) => StatusCode::BAD_GATEWAY,

            AnswerError::Evaluation(_) => StatusCode::BAD_REQUEST,
            AnswerError::Cancelled => StatusCode::SERVICE_UNAVAILABLE,
        };
        Self::new(status, error)
    }
}

impl IntoResponse for HttpError {
    fn into_response(self) -> Response {
        let retry_after = self.is_temporary.then_some([(RETRY_AFTER, "2")]);
        (self.status, retry_after, self.hidden_cause.map(axum::Extension), self.message + "\n").into_response()
    }
}
