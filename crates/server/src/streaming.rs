//! Carrying a result from the query's thread to the client.
//!
//! The start is held back, so that a small result has a length and an early failure has its status. A failure after
//! that breaks off the response without its last chunk, which every HTTP client reports.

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

use crate::error::{HttpError, TooLargeToHold};
use crate::options::ServerOptions;

/// How much of a result is held back before the response begins.
const START_BYTES: usize = 256 << 10;
/// How much is gathered for each later chunk.
const CHUNK_BYTES: usize = 64 << 10;
/// How many chunks may wait for the client before the query's thread must wait too.
const CHUNKS_AHEAD: usize = 4;

/// Whether a result was written to its end.
type ResultEnding = Result<(), HttpError>;

/// What the query's thread hands over so that the response can begin.
struct ResponseStart {
    headers: HeaderMap,
    body: ResultBody,
}

enum ResultBody {
    /// The whole result, which ended before it had to be sent.
    Whole(Bytes),
    /// A result that is still being written.
    Streamed { chunks: mpsc::Receiver<Bytes>, ending: oneshot::Receiver<ResultEnding> },
}

/// The sending ends of the channels of a [`ResultBody::Streamed`].
struct StreamSender {
    chunks: mpsc::Sender<Bytes>,
    ending: oneshot::Sender<ResultEnding>,
}

/// When a query must have ended, and the token that ends it.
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

/// Makes the two ends that carry one result, and starts the query's clock. `permit` is given up when the query's thread
/// is free.
pub(crate) fn channel(
    options: &ServerOptions,
    version: Version,
    permit: OwnedSemaphorePermit,
) -> (AnswerSink, PendingResponse) {
    let timeout = options.timeout;
    let time_limit = TimeLimit { timeout, deadline: Instant::now() + timeout, cancellation: CancellationToken::new() };
    let (start_sender, start) = oneshot::channel();
    let sink = AnswerSink {
        time_limit: time_limit.clone(),
        permit,
        max_result_bytes: options.max_result_size,
        max_memory_bytes: options.max_query_memory,
        written: 0,
        // HTTP/1.0, which some proxies still speak, has no chunks: only a length can show that a result is whole.
        send_at: if version < Version::HTTP_11 { None } else { Some(START_BYTES) },
        buffer: Vec::new(),
        headers: HeaderMap::new(),
        start: Some(start_sender),
        stream: None,
    };
    (sink, PendingResponse { start, cancel: CancelOnDrop { time_limit } })
}

/// The end to which the query's thread writes the result. The thread must call [`Self::finish`] last.
pub(crate) struct AnswerSink {
    time_limit: TimeLimit,
    permit: OwnedSemaphorePermit,
    max_result_bytes: usize,
    max_memory_bytes: usize,
    /// How many bytes of the result there have been, whether sent, buffered or refused.
    written: usize,
    /// How full the buffer gets before it is sent, or `None` if the whole result must be held.
    send_at: Option<usize>,
    buffer: Vec<u8>,
    headers: HeaderMap,
    /// Begins the response. It is taken when the first chunk is sent.
    start: Option<oneshot::Sender<Result<ResponseStart, HttpError>>>,
    /// Set when the first chunk is sent.
    stream: Option<StreamSender>,
}

impl AnswerSink {
    /// The token that is cancelled at the deadline, or when the client leaves.
    pub(crate) fn cancellation(&self) -> CancellationToken {
        self.time_limit.cancellation.clone()
    }

    /// Sets the headers of a successful response. It has no effect once a chunk has been sent.
    pub(crate) fn set_headers(&mut self, headers: HeaderMap) {
        self.headers = headers;
    }

    /// Sends the buffer as a chunk. This waits while the client is slow to read, but not past the deadline.
    fn send(&mut self) -> io::Result<()> {
        let stream = match self.stream.take() {
            Some(stream) => stream,
            None => self.begin_stream(),
        };
        let stream = self.stream.insert(stream);
        self.send_at = Some(CHUNK_BYTES);
        // The spare eighth is room for the write that takes the buffer past a chunk's size.
        let chunk = mem::replace(&mut self.buffer, Vec::with_capacity(CHUNK_BYTES + CHUNK_BYTES / 8));
        match Handle::current().block_on(timeout_at(self.time_limit.deadline, stream.chunks.send(chunk.into()))) {
            Ok(Ok(())) => Ok(()),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    /// Begins a response whose body will come in chunks.
    fn begin_stream(&mut self) -> StreamSender {
        let (chunk_sender, chunks) = mpsc::channel(CHUNKS_AHEAD);
        let (ending_sender, ending) = oneshot::channel();
        if let Some(start) = self.start.take() {
            let headers = mem::take(&mut self.headers);
            // If the client has left, sending the first chunk will fail and say so.
            let _ = start.send(Ok(ResponseStart { headers, body: ResultBody::Streamed { chunks, ending } }));
        }
        StreamSender { chunks: chunk_sender, ending: ending_sender }
    }

    /// Sends what is left of the result, or tells the client why there is no whole result.
    pub(crate) fn finish(mut self, mut ending: ResultEnding) {
        if ending.is_ok() && self.stream.is_some() && !self.buffer.is_empty() {
            ending = self.send().map_err(|_| self.time_limit.too_late());
        }
        let ending = ending.map_err(|error| self.exceeded_limit().unwrap_or(error));
        // Whoever sees the answer should find the permit free, unless a large result still takes up memory.
        let permit = if ending.is_ok() && self.buffer.len() > START_BYTES {
            Some(self.permit)
        } else {
            drop(self.permit);
            None
        };
        if let Some(stream) = self.stream {
            let _ = stream.ending.send(ending);
        } else if let Some(start) = self.start {
            let body = ResultBody::Whole(Bytes::from_owner(WholeResult { bytes: self.buffer.into(), _permit: permit }));
            let _ = start.send(ending.map(|()| ResponseStart { headers: self.headers, body }));
        }
    }

    /// The limit on size or time that was passed, if any. The query itself saw only a failed write or a cancellation.
    fn exceeded_limit(&self) -> Option<HttpError> {
        if self.written > self.max_result_bytes {
            let message = format!("the result is larger than {} bytes; ask for less with LIMIT", self.max_result_bytes);
            Some(HttpError::new(StatusCode::UNPROCESSABLE_ENTITY, message))
        } else if Instant::now() >= self.time_limit.deadline {
            Some(self.time_limit.too_late())
        } else {
            None
        }
    }
}

impl Write for AnswerSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.written = self.written.saturating_add(bytes.len());
        if self.written > self.max_result_bytes {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        // Only half the memory can be filled: a buffer that grows needs room for its old content beside the new.
        if self.send_at.is_none() && self.written > self.max_memory_bytes / 2 {
            return Err(io::Error::other(TooLargeToHold { limit: self.max_memory_bytes }));
        }
        self.buffer.extend_from_slice(bytes);
        if self.send_at.is_some_and(|size| self.buffer.len() >= size) {
            self.send()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A result that is sent in one piece. A large one keeps a queue's permit until the client has it.
pub(crate) struct WholeResult {
    pub(crate) bytes: Bytes,
    pub(crate) _permit: Option<OwnedSemaphorePermit>,
}

impl AsRef<[u8]> for WholeResult {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// Cancels the query when dropped: at the deadline, or because the client left.
struct CancelOnDrop {
    time_limit: TimeLimit,
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.time_limit.cancellation.cancel();
    }
}

/// The end at which the request's handler waits for the result.
pub(crate) struct PendingResponse {
    start: oneshot::Receiver<Result<ResponseStart, HttpError>>,
    cancel: CancelOnDrop,
}

impl PendingResponse {
    /// Waits until the result is whole or has begun to stream, or until the deadline.
    pub(crate) async fn response(self) -> Result<Response, HttpError> {
        let Self { start, cancel } = self;
        let deadline = cancel.time_limit.deadline;
        let ResponseStart { headers, body } = match timeout_at(deadline, start).await {
            Ok(Ok(start)) => start?,
            // The query's thread dropped its `Sink` without finishing.
            Ok(Err(_)) => return Err(HttpError::internal()),
            Err(_) => return Err(cancel.time_limit.too_late()),
        };
        let mut response = Response::new(match body {
            ResultBody::Whole(bytes) => bytes.into(),
            ResultBody::Streamed { chunks, ending } => {
                // A body is polled only while the client reads, so the deadline needs a task of its own.
                let (alive, dropped) = oneshot::channel::<()>();
                tokio::spawn(async move {
                    let _cancel = cancel;
                    let _ = timeout_at(deadline, dropped).await;
                });
                Body::new(StreamedBody { chunks, stage: StreamStage::Running(ending), _alive: alive })
            }
        });
        *response.headers_mut() = headers;
        Ok(response)
    }
}

/// The body of a response whose result is still being written.
struct StreamedBody {
    chunks: mpsc::Receiver<Bytes>,
    stage: StreamStage,
    /// Dropping this wakes the task that cancels the query.
    _alive: oneshot::Sender<()>,
}

/// What a [`StreamedBody`] does once it has no more chunks.
enum StreamStage {
    /// It has yet to hear how the query ended.
    Running(oneshot::Receiver<ResultEnding>),
    /// The notice of failure has been handed over, and the connection needs a turn to send it.
    Flushing,
    /// It breaks off the response.
    Failed,
    /// It ends the response normally.
    Complete,
}

impl hyper::body::Body for StreamedBody {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if let Some(chunk) = ready!(self.chunks.poll_recv(context)) {
            return Poll::Ready(Some(Ok(Frame::data(chunk))));
        }
        match &mut self.stage {
            StreamStage::Running(ending) => {
                let ending = ready!(Pin::new(ending).poll(context)).unwrap_or_else(|_| Err(HttpError::internal()));
                let Err(error) = ending else {
                    self.stage = StreamStage::Complete;
                    return Poll::Ready(None);
                };
                self.stage = StreamStage::Flushing;
                // For whoever saves the bytes and ignores the error. The open quote is a syntax error in every format.
                let notice = format!("\n\"<< INCOMPLETE RESULT: {}\n", error.message());
                Poll::Ready(Some(Ok(Frame::data(notice.into()))))
            }
            StreamStage::Flushing => {
                self.stage = StreamStage::Failed;
                context.waker().wake_by_ref();
                Poll::Pending
            }
            StreamStage::Failed => Poll::Ready(Some(Err(io::Error::other("the result is incomplete")))),
            StreamStage::Complete => Poll::Ready(None),
        }
    }
}
