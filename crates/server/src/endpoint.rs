//! Answering a query within the limits of time, size and number.

use std::io::{self, Write};
use std::sync::Arc;

use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, VARY};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, Version};
use axum::response::Response;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use placegraph_io::output::{Content, Format};
use placegraph_query::sparql::{AnswerError, Engine, Query, hints};
use spareval::CancellationToken;

use crate::error::HttpError;
use crate::negotiation::Preferences;
use crate::options::ServerOptions;
use crate::queue::Queue;
use crate::streaming::{self, Sink};

pub(crate) const HINT: HeaderName = HeaderName::from_static("placegraph-hint");
/// Clients join repeated headers with commas.
const ESCAPED_IN_HINTS: &AsciiSet = &CONTROLS.add(b'%').add(b',');
/// Some proxies refuse a response whose headers pass 4 kB.
const MAX_HINT_BYTES: usize = 3000;

pub(crate) struct Endpoint {
    pub(crate) engine: Engine,
    pub(crate) options: ServerOptions,
    pub(crate) queue: Arc<Queue>,
}

impl Endpoint {
    /// Waits for a permit, and then makes the query and answers it on one blocking thread.
    pub(crate) async fn answer(
        self: Arc<Self>,
        version: Version,
        preferences: Preferences,
        query: impl FnOnce(&Self, &CancellationToken) -> Result<Query, HttpError> + Send + 'static,
    ) -> Result<Response, HttpError> {
        let permit = self.queue.enter().await?;
        let (mut sink, reply) = streaming::channel(&self.options, version, permit);
        tokio::task::spawn_blocking(move || {
            let outcome =
                query(&self, &sink.cancellation()).and_then(|query| self.write(query, &preferences, &mut sink));
            sink.finish(outcome);
        });
        reply.response().await
    }

    /// Sends something other than a query's result in the same way. It cannot outgrow the data, so it may have any size.
    pub(crate) async fn stream(
        &self,
        version: Version,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
    ) -> Result<Response, HttpError> {
        let (permit, mut options) = (self.queue.enter().await?, self.options.clone());
        options.max_result_size = usize::MAX;
        let (mut sink, reply) = streaming::channel(&options, version, permit);
        tokio::task::spawn_blocking(move || {
            let outcome = write(&mut sink).map_err(|cause| AnswerError::Output(cause).into());
            sink.finish(outcome);
        });
        reply.response().await
    }

    fn write(&self, query: Query, preferences: &Preferences, sink: &mut Sink) -> Result<(), HttpError> {
        let format = preferences.choose(query.form()).ok_or_else(|| not_acceptable(query.form()))?;
        sink.set_headers(headers(&query, format));
        Ok(self.engine.answer(&query, format, &sink.cancellation(), sink)?)
    }
}

fn headers(query: &Query, format: Format) -> HeaderMap {
    let mut room = MAX_HINT_BYTES;
    let hints = hints::of(query).into_iter().filter_map(|hint| {
        let hint = utf8_percent_encode(&hint, ESCAPED_IN_HINTS).to_string();
        room = room.checked_sub(HINT.as_str().len() + hint.len())?;
        Some((HINT, hint))
    });
    let fixed = [
        (CONTENT_TYPE, format.content_type()),
        (VARY, "Accept".to_owned()),
        // A query chooses the element names of RDF/XML, which a browser might take for a page.
        (CONTENT_SECURITY_POLICY, "default-src 'none'".to_owned()),
    ];
    fixed
        .into_iter()
        .chain(hints)
        .filter_map(|(name, value)| Some((name, HeaderValue::try_from(value).ok()?)))
        .collect()
}

fn not_acceptable(content: Content) -> HttpError {
    let offered: Vec<_> = content.formats().map(|format| format.media_types()[0]).collect();
    HttpError::new(StatusCode::NOT_ACCEPTABLE, format!("this result is available as {}", offered.join(", ")))
}
