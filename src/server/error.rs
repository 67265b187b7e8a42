//! Error replies: a status, and a sentence of plain text.

use std::io::ErrorKind;

use axum::http::StatusCode;
use axum::http::header::RETRY_AFTER;
use axum::response::{IntoResponse, Response};
use spareval::QueryEvaluationError;

use crate::sparql::{AnswerError, QueryError};

#[derive(Debug)]
pub(super) struct HttpError {
    status: StatusCode,
    message: String,
    is_temporary: bool,
}

impl HttpError {
    pub(super) fn new(status: StatusCode, message: impl ToString) -> Self {
        Self { status, message: message.to_string(), is_temporary: false }
    }

    pub(super) fn bad_request(message: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub(super) fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal error")
    }

    pub(super) fn overloaded() -> Self {
        Self {
            is_temporary: true,
            ..Self::new(StatusCode::SERVICE_UNAVAILABLE, "the server is busy; try again shortly")
        }
    }

    pub(super) fn message(&self) -> &str {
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
                // The store's own words may name its files.
                ErrorKind::InvalidData => {
                    crate::terminal::tell_error(&error);
                    return Self::internal();
                }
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
        (self.status, self.is_temporary.then_some([(RETRY_AFTER, "2")]), self.message + "\n").into_response()
    }
}
