//! Carrying a result from the query's thread to the client.
//!
//! The start is held back, so that a small result has a length and an early failure has its status. A failure after that
//! breaks off the response without its last chunk, which every HTTP client reports.

use std::io::{self, Write};
use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, StatusCode, Version};
use axum::response::Response;
use hyper::body::Frame;
use spareval::CancellationToken;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, mpsc, oneshot};
use tokio::time::{Instant, timeout_at};

use crate::error::HttpError;
use crate::options::ServerOptions;

const START_BYTES: usize = 256 << 10;
const CHUNK_BYTES: usize = 64 << 10;
const CHUNKS_AHEAD: usize = 4;

type Outcome = Result<(), HttpError>;

enum Start {
    Whole(Bytes),
    Stream(mpsc::Receiver<Bytes>, oneshot::Receiver<Outcome>),
}

#[derive(Clone)]
struct TimeLimit {
    timeout: Duration,
    deadline: Instant,
    cancellation: CancellationToken,
}

impl TimeLimit {
    fn too_late(&self) -> HttpError {
        let message = format!("the query took longer than the limit of {:?}", self.timeout);
        HttpError::new(StatusCode::SERVICE_UNAVAILABLE, message)
    }
}

/// Starts the clock. `permit` is given up when the query's thread is free.
pub(crate) fn channel(options: &ServerOptions, version: Version, permit: OwnedSemaphorePermit) -> (Sink, Reply) {
    let (timeout, limit) = (options.timeout, options.max_result_size);
    let time_limit = TimeLimit { timeout, deadline: Instant::now() + timeout, cancellation: CancellationToken::new() };
    let (sender, start) = oneshot::channel();
    // HTTP/1.0, which some proxies still speak, has no chunks: only a length can show that a result is whole.
    let threshold = if version < Version::HTTP_11 { usize::MAX } else { START_BYTES };
    let sink = Sink {
        time_limit: time_limit.clone(),
        permit,
        limit,
        written: 0,
        threshold,
        memory: options.max_query_memory,
        buffer: Vec::new(),
        headers: HeaderMap::new(),
        start: Some(sender),
        stream: None,
    };
    (sink, Reply { start, cancel: CancelOnDrop(time_limit) })
}

/// The query's end.
pub(crate) struct Sink {
    time_limit: TimeLimit,
    permit: OwnedSemaphorePermit,
    limit: usize,
    written: usize,
    /// How full the buffer gets before it is sent.
    threshold: usize,
    memory: usize,
    buffer: Vec<u8>,
    headers: HeaderMap,
    start: Option<oneshot::Sender<Result<(HeaderMap, Start), HttpError>>>,
    stream: Option<(mpsc::Sender<Bytes>, oneshot::Sender<Outcome>)>,
}

impl Sink {
    pub(crate) fn cancellation(&self) -> CancellationToken {
        self.time_limit.cancellation.clone()
    }

    pub(crate) fn set_headers(&mut self, headers: HeaderMap) {
        self.headers = headers;
    }

    /// Waits while the client is slow to read, but not past the deadline.
    fn send(&mut self) -> io::Result<()> {
        let (chunks, _) = self.stream.get_or_insert_with(|| {
            let ((chunks, chunk_receiver), (end, end_receiver)) = (mpsc::channel(CHUNKS_AHEAD), oneshot::channel());
            if let Some(start) = self.start.take() {
                let _ = start.send(Ok((mem::take(&mut self.headers), Start::Stream(chunk_receiver, end_receiver))));
            }
            (chunks, end)
        });
        self.threshold = CHUNK_BYTES;
        let chunk = mem::replace(&mut self.buffer, Vec::with_capacity(CHUNK_BYTES + CHUNK_BYTES / 8));
        match Handle::current().block_on(timeout_at(self.time_limit.deadline, chunks.send(chunk.into()))) {
            Ok(Ok(())) => Ok(()),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    pub(crate) fn finish(mut self, mut outcome: Outcome) {
        if outcome.is_ok() && self.stream.is_some() && !self.buffer.is_empty() {
            outcome = self.send().map_err(|_| self.time_limit.too_late());
        }
        let outcome = outcome.map_err(|error| {
            if self.written > self.limit {
                let message = format!("the result is larger than {} bytes; ask for less with LIMIT", self.limit);
                HttpError::new(StatusCode::UNPROCESSABLE_ENTITY, message)
            } else if Instant::now() >= self.time_limit.deadline {
                self.time_limit.too_late()
            } else {
                error
            }
        });
        // Whoever sees the answer should find the permit free, unless a large result still takes up memory.
        let permit = Some(self.permit).filter(|_| outcome.is_ok() && self.buffer.len() > START_BYTES);
        if let Some((_, end)) = self.stream {
            let _ = end.send(outcome);
        } else if let Some(start) = self.start {
            let whole = Bytes::from_owner(WholeResult { bytes: self.buffer, _permit: permit });
            let _ = start.send(outcome.map(|()| (self.headers, Start::Whole(whole))));
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.written = self.written.saturating_add(bytes.len());
        if self.written > self.limit {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        // A buffer that grows needs room for its old content beside the new.
        if self.threshold == usize::MAX && self.written > self.memory / 2 {
            let reason =
                format!("over HTTP/1.0, the result needs more than the limit of {} bytes of memory", self.memory);
            return Err(io::Error::new(io::ErrorKind::OutOfMemory, reason));
        }
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= self.threshold {
            self.send()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct WholeResult {
    bytes: Vec<u8>,
    _permit: Option<OwnedSemaphorePermit>,
}

impl AsRef<[u8]> for WholeResult {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// Cancels the query when dropped: at the deadline, or because the client left.
struct CancelOnDrop(TimeLimit);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancellation.cancel();
    }
}

/// The client's end.
pub(crate) struct Reply {
    start: oneshot::Receiver<Result<(HeaderMap, Start), HttpError>>,
    cancel: CancelOnDrop,
}

impl Reply {
    pub(crate) async fn response(self) -> Result<Response, HttpError> {
        let Self { start, cancel } = self;
        let deadline = cancel.0.deadline;
        let start = timeout_at(deadline, start).await.map_err(|_| cancel.0.too_late())?;
        let (headers, start) = start.map_err(|_| HttpError::internal())??;
        let mut response = Response::new(match start {
            Start::Whole(bytes) => bytes.into(),
            Start::Stream(chunks, end) => {
                // A body is polled only while the client reads, so the deadline needs a task of its own.
                let (alive, dropped) = oneshot::channel::<()>();
                tokio::spawn(async move {
                    let _cancel = cancel;
                    let _ = timeout_at(deadline, dropped).await;
                });
                Body::new(Stream { chunks, stage: Stage::Running(end), _alive: alive })
            }
        });
        *response.headers_mut() = headers;
        Ok(response)
    }
}

struct Stream {
    chunks: mpsc::Receiver<Bytes>,
    stage: Stage,
    _alive: oneshot::Sender<()>,
}

enum Stage {
    Running(oneshot::Receiver<Outcome>),
    /// The notice of failure has been handed over, and the connection needs a turn to send it.
    Flushing,
    Failed,
    Complete,
}

impl hyper::body::Body for Stream {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if let Some(chunk) = ready!(self.chunks.poll_recv(context)) {
            return Poll::Ready(Some(Ok(Frame::data(chunk))));
        }
        match &mut self.stage {
            Stage::Running(end) => {
                let outcome = ready!(Pin::new(end).poll(context)).unwrap_or_else(|_| Err(HttpError::internal()));
                self.stage = if outcome.is_ok() { Stage::Complete } else { Stage::Flushing };
                // For whoever saves the bytes and ignores the error. The open quote is a syntax error in every format.
                let notice = |error: HttpError| format!("\n\"<< INCOMPLETE RESULT: {}\n", error.message());
                Poll::Ready(outcome.err().map(|error| Ok(Frame::data(notice(error).into()))))
            }
            Stage::Flushing => {
                self.stage = Stage::Failed;
                context.waker().wake_by_ref();
                Poll::Pending
            }
            Stage::Failed => Poll::Ready(Some(Err(io::Error::other("the result is incomplete")))),
            Stage::Complete => Poll::Ready(None),
        }
    }
}
