//! Replies and errors in the form that OGC API Features gives them.

use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use crate::error::HiddenCause;

pub(super) const JSON: &str = "application/json";
pub(super) const GEOJSON: &str = "application/geo+json";

pub(super) type ApiResult = Result<Response, Exception>;

/// An error as the standard's `exception` schema has it.
pub(super) struct Exception {
    status: StatusCode,
    code: &'static str,
    description: String,
    /// For the log alone, since it may name the store's files.
    cause: Option<HiddenCause>,
}

impl Exception {
    pub(super) fn invalid(description: impl ToString) -> Self {
        Self {
            status: StatusCode::BAD_REQUEST,
            code: "InvalidParameterValue",
            description: description.to_string(),
            cause: None,
        }
    }

    pub(super) fn not_found(description: &str) -> Self {
        Self { status: StatusCode::NOT_FOUND, code: "NotFound", description: description.to_owned(), cause: None }
    }

    fn failed() -> Self {
        let description = "the search failed".to_owned();
        Self { status: StatusCode::INTERNAL_SERVER_ERROR, code: "ServerError", description, cause: None }
    }
}

impl From<std::io::Error> for Exception {
    fn from(cause: std::io::Error) -> Self {
        Self { cause: Some(HiddenCause(cause.to_string())), ..Self::failed() }
    }
}

impl IntoResponse for Exception {
    fn into_response(self) -> Response {
        (
            self.status,
            self.cause.map(axum::Extension),
            typed(JSON, json!({"code": self.code, "description": self.description}).to_string()),
        )
            .into_response()
    }
}

/// A response with this body and this media type.
pub(super) fn typed(media_type: &str, body: impl Into<Vec<u8>>) -> Response {
    ([(CONTENT_TYPE, media_type)], body.into()).into_response()
}

/// A link as the standard's `link` schema has it.
pub(super) fn link(rel: &str, media_type: &str, href: &str) -> Value {
    json!({"href": href, "rel": rel, "type": media_type})
}

/// Runs `work` on a blocking thread, which keeps free the threads that accept requests.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Exception> + Send + 'static,
) -> Result<T, Exception> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Exception::failed())?
}
