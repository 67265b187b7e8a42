//! One line on standard error for each request, and its count in the metrics.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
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
use crate::metrics::Metrics;

/// Lines beyond these are dropped: a standard error that nobody reads must not stop the server.
const BACKLOG: usize = 8192;
const MAX_FIELD_BYTES: usize = 300;
/// As nginx has it.
const CLIENT_LEFT: u16 = 499;

#[derive(Clone)]
pub(crate) struct Log {
    /// None asks the writer to end.
    lines: SyncSender<Option<String>>,
    metrics: Arc<Metrics>,
}

impl Log {
    /// Also gives a function that writes what is left, if that can be done soon.
    pub(crate) fn start(metrics: Arc<Metrics>, notices: Notices) -> io::Result<(Self, impl FnOnce())> {
        let (lines, pending) = mpsc::sync_channel::<Option<String>>(BACKLOG);
        let (running, ended) = mpsc::channel::<()>();
        std::thread::Builder::new().name("log".into()).spawn(move || {
            let _running = running;
            pending.iter().map_while(|line| line).for_each(|line| notices.tell(format_args!("{line}")));
        })?;
        let last = lines.clone();
        let flush = move || {
            let _ = last.try_send(None);
            let _ = ended.recv_timeout(Duration::from_millis(500));
        };
        Ok((Self { lines, metrics }, flush))
    }
}

/// Written when dropped, which is when the response has been sent or the client has left.
struct Record {
    log: Log,
    start: Instant,
    idle_since: Option<IdleSince>,
    /// The peer, the method and the path.
    request: String,
    route: Option<MatchedPath>,
    status: u16,
    bytes: usize,
    is_incomplete: bool,
}

impl Drop for Record {
    fn drop(&mut self) {
        let Self { request, status, bytes, .. } = &*self;
        let (elapsed, route) = (self.start.elapsed(), self.route.as_ref().map_or("other", MatchedPath::as_str));
        self.log.metrics.count(route, *status, elapsed, *bytes, self.is_incomplete);
        let now = oxsdatatypes::DateTime::now().to_string();
        let second = now.split(['.', 'Z']).next().unwrap_or_default();
        let (milliseconds, note) = (elapsed.as_secs_f64() * 1e3, if self.is_incomplete { " incomplete" } else { "" });
        let _ =
            self.log.lines.try_send(Some(format!("{second}Z {request} {status} {bytes} {milliseconds:.1}ms{note}")));
        if let Some(idle_since) = &self.idle_since {
            idle_since.set(true);
        }
    }
}

pub(crate) async fn record(State(log): State<Log>, request: Request, next: Next) -> Response {
    let idle_since = request.extensions().get::<IdleSince>().cloned().inspect(|idle_since| idle_since.set(false));
    let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().map_or("-".into(), |peer| peer.ip().to_string());
    let is_head = request.method() == Method::HEAD;
    let mut record = Record {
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
        let _ = record.log.lines.try_send(Some(format!("error: {}", Printable(&cause))));
    }
    record.status = response.status().as_u16();
    record.is_incomplete = !is_head && !response.body().is_end_stream();
    response.map(|body| Body::new(Recorded { body, record, failure: None }))
}

/// Tells [`record`] the route's pattern. Unlike paths, there are only so many of those.
pub(crate) async fn name_route(request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().cloned();
    let mut response = next.run(request).await;
    if let Some(route) = route {
        response.extensions_mut().insert(route);
    }
    response
}

/// Printable ASCII. HTTP allows no space in either field, so one cannot pass for several.
fn field(text: &str) -> impl std::fmt::Display {
    text.as_bytes()[..text.len().min(MAX_FIELD_BYTES)].escape_ascii()
}

struct Recorded {
    body: Body,
    record: Record,
    /// Held back for a turn, or the connection would close without sending the head and what follows it.
    failure: Option<axum::Error>,
}

impl HttpBody for Recorded {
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
