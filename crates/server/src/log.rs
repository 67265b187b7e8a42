//! One line on standard error for each request, and its count in the metrics.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{ConnectInfo, MatchedPath, Request, State};
use axum::http::Method;
use axum::middleware::Next;
use axum::response::Response;
use hyper::body::{Frame, SizeHint};
use placegraph_io::notices::Notices;
use placegraph_text::quoting::Printable;

use crate::connections::IdleSince;
use crate::error::HiddenCause;
use crate::metrics::{EndedRequest, Metrics};

/// How many lines may wait to be written. Further lines are dropped: a standard error that nobody reads must not stop
/// the server.
const BACKLOG: usize = 8192;
/// A method or a path is cut to this length in the log.
const MAX_FIELD_BYTES: usize = 300;
/// The status that is logged if the client left before there was a response. The number is nginx's.
const CLIENT_LEFT: u16 = 499;
/// At shutdown, how long to wait for the last lines to be written.
const FLUSH_TIMEOUT: Duration = Duration::from_millis(500);

/// What the thread that writes the log is asked to do.
enum LogMessage {
    Line(String),
    End,
}

/// Where requests are recorded.
#[derive(Clone)]
pub(crate) struct RequestLog {
    messages: SyncSender<LogMessage>,
    metrics: Arc<Metrics>,
}

/// The thread that writes the lines of a [`RequestLog`].
pub(crate) struct LogWriter {
    messages: SyncSender<LogMessage>,
    /// Nothing is sent on this channel. It is disconnected when the thread ends.
    ended: Receiver<()>,
}

impl RequestLog {
    /// Starts the thread that passes the lines on to `notices`.
    pub(crate) fn start(metrics: Arc<Metrics>, notices: Notices) -> io::Result<(Self, LogWriter)> {
        let (messages, pending) = mpsc::sync_channel(BACKLOG);
        let (running, ended) = mpsc::channel();
        std::thread::Builder::new().name("log".into()).spawn(move || {
            let _running = running;
            while let Ok(LogMessage::Line(line)) = pending.recv() {
                notices.tell(format_args!("{line}"));
            }
        })?;
        let writer = LogWriter { messages: messages.clone(), ended };
        Ok((Self { messages, metrics }, writer))
    }

    /// Never waits: the line is dropped if the backlog is full.
    fn write(&self, line: String) {
        let _ = self.messages.try_send(LogMessage::Line(line));
    }
}

impl LogWriter {
    /// Writes the lines that are left, if that can be done soon.
    pub(crate) fn finish(self) {
        let _ = self.messages.try_send(LogMessage::End);
        let _ = self.ended.recv_timeout(FLUSH_TIMEOUT);
    }
}

/// What is known of one request so far. It is logged and counted when it is dropped, which is when the response has
/// been sent or the client has left.
struct RequestRecord {
    log: RequestLog,
    start: Instant,
    idle_since: Option<IdleSince>,
    /// The peer, the method and the path.
    request: String,
    /// The pattern of the route that answered, if any matched.
    route: Option<MatchedPath>,
    status: u16,
    /// How much of the response's body has been sent.
    bytes: usize,
    /// Whether some of the response's body has not been sent.
    is_incomplete: bool,
}

impl Drop for RequestRecord {
    fn drop(&mut self) {
        let Self { ref request, status, bytes, is_incomplete, .. } = *self;
        let elapsed = self.start.elapsed();
        let route = self.route.as_ref().map_or("other", MatchedPath::as_str);
        self.log.metrics.count(&EndedRequest { route, status, elapsed, bytes, is_incomplete });

        let now = oxsdatatypes::DateTime::now().to_string();
        let second = now.split(['.', 'Z']).next().unwrap_or_default();
        let milliseconds = elapsed.as_secs_f64() * 1e3;
        let note = if is_incomplete { " incomplete" } else { "" };
        self.log.write(format!("{second}Z {request} {status} {bytes} {milliseconds:.1}ms{note}"));

        if let Some(idle_since) = &self.idle_since {
            idle_since.mark_idle();
        }
    }
}

/// Middleware that logs and counts a request, and marks its connection as busy until the response has been sent.
pub(crate) async fn record(State(log): State<RequestLog>, request: Request, next: Next) -> Response {
    let idle_since = request.extensions().get::<IdleSince>().cloned();
    if let Some(idle_since) = &idle_since {
        idle_since.mark_busy();
    }
    let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().map_or("-".into(), |peer| peer.ip().to_string());
    let is_head = request.method() == Method::HEAD;
    let mut record = RequestRecord {
        log,
        start: Instant::now(),
        idle_since,
        request: format!("{peer} {} {}", field(request.method().as_str()), field(request.uri().path())),
        route: None,
        status: CLIENT_LEFT,
        bytes: 0,
        is_incomplete: false,
    };
    let mut response = next.run(request).await;
    record.route = response.extensions_mut().remove();
    if let Some(HiddenCause(cause)) = response.extensions_mut().remove() {
        record.log.write(format!("error: {}", Printable(&cause)));
    }
    record.status = response.status().as_u16();
    record.is_incomplete = !is_head && !response.body().is_end_stream();
    response.map(|body| Body::new(RecordedBody { body, record, failure: None }))
}

/// Middleware that tells [`record`] the pattern of the route. The metrics count by pattern, because there are few
/// patterns, whereas clients can make up any number of paths.
pub(crate) async fn name_route(request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().cloned();
    let mut response = next.run(request).await;
    if let Some(route) = route {
        response.extensions_mut().insert(route);
    }
    response
}

/// A method or a path as printable ASCII. HTTP allows no space in either, so one field cannot pass for several.
fn field(text: &str) -> impl std::fmt::Display {
    text.as_bytes()[..text.len().min(MAX_FIELD_BYTES)].escape_ascii()
}

/// The body of a response, which notes in its record how much has been sent.
struct RecordedBody {
    body: Body,
    record: RequestRecord,
    /// An error of `body` that is held back until the next poll. Otherwise the connection would close without sending
    /// the head of the response, and the part of the body that came before the error.
    failure: Option<axum::Error>,
}

impl HttpBody for RecordedBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        if let Some(failure) = self.failure.take() {
            return Poll::Ready(Some(Err(failure)));
        }
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        if let Some(Err(failure)) = frame {
            self.failure = Some(failure);
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        if let Some(Ok(frame)) = &frame {
            self.record.bytes += frame.data_ref().map_or(0, Bytes::len);
        }
        self.record.is_incomplete = frame.is_some() && !self.body.is_end_stream();
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
