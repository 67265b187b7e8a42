//! Answering a query within the limits of time, size and number.

use std::io::{self, Write};
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, VARY};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, Version};
use axum::response::Response;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use placegraph_io::output::{Content, Format};
use placegraph_query::describe::DatasetDetails;
use placegraph_query::sparql::{AnswerError, Engine, Query, Yield, hints, rewrite_result};
use spareval::CancellationToken;
use tokio::sync::OwnedSemaphorePermit;

use crate::error::HttpError;
use crate::negotiation::Preferences;
use crate::options::ServerOptions;
use crate::queue::Queue;
use crate::streaming::{self, AnswerSink};

/// The response header that carries advice on a query, once for each hint.
pub(crate) const HINT: HeaderName = HeaderName::from_static("placegraph-hint");
/// Commas are escaped because clients join repeated headers with commas.
const ESCAPED_IN_HINTS: &AsciiSet = &CONTROLS.add(b'%').add(b',');
/// Some proxies refuse a response whose headers pass 4 kB.
const MAX_HINT_BYTES: usize = 3000;

/// The SPARQL engine, with the limits on clients' queries and the queues in which requests wait.
pub(crate) struct Endpoint {
    pub(crate) dataset: DatasetDetails,
    pub(crate) engine: Engine,
    pub(crate) options: ServerOptions,
    pub(crate) queries: Arc<Queue>,
    /// For whole graphs and all the matches of a search, which last as long as their clients take to read them.
    pub(crate) downloads: Arc<Queue>,
}

impl Endpoint {
    /// Calls `make_query` on a blocking thread, and answers the query there. `permit` is the turn in a queue.
    pub(crate) async fn answer(
        self: Arc<Self>,
        permit: OwnedSemaphorePermit,
        version: Version,
        preferences: Preferences,
        make_query: impl FnOnce(&Self, &CancellationToken) -> Result<Query, HttpError> + Send + 'static,
    ) -> Result<Response, HttpError> {
        let (mut sink, reply) = streaming::channel(&self.options, version, permit);
        tokio::task::spawn_blocking(move || {
            let outcome =
                make_query(&self, &sink.cancellation()).and_then(|query| self.write(query, &preferences, &mut sink));
            sink.finish(outcome);
        });
        reply.response().await
    }

    /// Sends whatever `write` writes, with the same timeout as a query's result. This is
    /// for output that cannot outgrow the data, so its size has no limit.
    pub(crate) async fn stream(
        &self,
        permit: OwnedSemaphorePermit,
        version: Version,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
    ) -> Result<Response, HttpError> {
        let options = ServerOptions { max_result_size: usize::MAX, ..self.options.clone() };
        let (mut sink, reply) = streaming::channel(&options, version, permit);
        tokio::task::spawn_blocking(move || {
            let outcome = write(&mut sink).map_err(|cause| AnswerError::Output(cause).into());
            sink.finish(outcome);
        });
        reply.response().await
    }

    fn write(&self, query: Query, preferences: &Preferences, sink: &mut AnswerSink) -> Result<(), HttpError> {
        let format = preferences.choose(query.form()).ok_or_else(|| not_acceptable(query.form()))?;
        let cancellation = sink.cancellation();
        let mistakes = hints::unless_cancelled(&query, &cancellation);
        sink.set_headers(headers(format, &mistakes));
        let found = self.engine.answer_and_tell(&query, format, &cancellation, sink)?;
        // An empty result is still held back, so its headers can change.
        if found == Yield::NoRows
            && mistakes.is_empty()
            && let Some(hint) = hints::from_data(&query, &self.engine, &cancellation)
        {
            sink.set_headers(headers(format, &[hint]));
        }
        Ok(())
    }

    /// Sends an earlier result, which the client has given back, in another format. The limits are those of a query.
    pub(crate) async fn rewrite(&self, result: Bytes, format: Format, version: Version) -> Result<Response, HttpError> {
        let limits = Query::allowance().with_memory(self.options.max_query_memory);
        let (mut sink, reply) = streaming::channel(&self.options, version, self.queries.enter().await?);
        tokio::task::spawn_blocking(move || {
            sink.set_headers(headers(format, &[]));
            let outcome = limits
                .parse("ASK {}", None)
                .map_err(HttpError::from)
                .and_then(|limits| Ok(rewrite_result(&result, format, &limits, &sink.cancellation(), &mut sink)?));
            sink.finish(outcome);
        });
        reply.response().await
    }
}

/// The headers of a query's result, with as many of the query's hints as fit.
fn headers(format: Format, hints: &[String]) -> HeaderMap {
    let mut headers = HeaderMap::new();
    append_if_valid(&mut headers, CONTENT_TYPE, format.content_type());
    headers.append(VARY, HeaderValue::from_static("Accept"));
    // A query chooses the element names of RDF/XML, which a browser might take for a page.
    headers.append(CONTENT_SECURITY_POLICY, HeaderValue::from_static("default-src 'none'"));

    let mut room = MAX_HINT_BYTES;
    for hint in hints {
        let hint = utf8_percent_encode(hint, ESCAPED_IN_HINTS).to_string();
        let bytes = HINT.as_str().len() + hint.len();
        if bytes <= room {
            room -= bytes;
            append_if_valid(&mut headers, HINT, hint);
        }
    }
    headers
}

fn append_if_valid(headers: &mut HeaderMap, name: HeaderName, value: String) {
    if let Ok(value) = HeaderValue::try_from(value) {
        headers.append(name, value);
    }
}

fn not_acceptable(content: Content) -> HttpError {
    let offered: Vec<_> = content.formats().map(|format| format.media_types()[0]).collect();
    HttpError::new(StatusCode::NOT_ACCEPTABLE, format!("this result is available as {}", offered.join(", ")))
}
