//! `/sparql`: answering a request within the limits of time and size.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_TYPE, VARY, X_CONTENT_TYPE_OPTIONS};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use spareval::CancellationToken;

use super::protocol::QueryRequest;
use super::refusal::Refusal;
use crate::sparql::{AnswerError, Engine, Form, Format};

const MAX_RESULT_MIB: usize = 256;

pub(super) struct Endpoint {
    pub(super) engine: Engine,
    pub(super) timeout: Duration,
}

pub(super) async fn handle(
    State(endpoint): State<Arc<Endpoint>>,
    head: Parts,
    body: Bytes,
) -> Result<Response, Refusal> {
    let request = QueryRequest::read(&head, &body)?;
    let timeout = endpoint.timeout;
    let guard = CancelOnDrop(CancellationToken::new());
    let cancellation = guard.0.clone();
    let work = tokio::task::spawn_blocking(move || endpoint.answer(&request, &cancellation));
    match tokio::time::timeout(timeout, work).await {
        Ok(Ok(reply)) => reply,
        Ok(Err(_)) => Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "internal error")),
        Err(_) => Err(Refusal::new(
            StatusCode::SERVICE_UNAVAILABLE,
            format!("the query took longer than the limit of {timeout:?}"),
        )),
    }
}

impl Endpoint {
    fn answer(&self, request: &QueryRequest, cancellation: &CancellationToken) -> Result<Response, Refusal> {
        let query = request.query()?;
        let form = query.form();
        let format = request.preferences.choose(form).ok_or_else(|| not_acceptable(form))?;
        // The whole result is gathered first, so that a late failure still gets an error status.
        let mut result = BoundedBuffer(Vec::new());
        self.engine.answer(&query, format, cancellation, &mut result).map_err(|error| match error {
            AnswerError::Output(_) => Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, error),
            _ => Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, error),
        })?;
        let content_type = match format.media_type() {
            text if text.starts_with("text/") => format!("{text}; charset=utf-8"),
            other => other.to_owned(),
        };
        let headers = [(CONTENT_TYPE, content_type.as_str()), (VARY, "Accept"), (X_CONTENT_TYPE_OPTIONS, "nosniff")];
        Ok((headers, result.0).into_response())
    }
}

fn not_acceptable(form: Form) -> Refusal {
    let offered: Vec<_> = Format::all_for(form).iter().map(|f| f.media_type()).collect();
    Refusal::new(StatusCode::NOT_ACCEPTABLE, format!("this result is available as {}", offered.join(", ")))
}

/// Stops the query when its handler ends, whether by the time limit or because the client left.
struct CancelOnDrop(CancellationToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

struct BoundedBuffer(Vec<u8>);

impl Write for BoundedBuffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_RESULT_MIB << 20 {
            return Err(io::Error::other(format!(
                "the result is larger than {MAX_RESULT_MIB} MiB; ask for less with LIMIT"
            )));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
