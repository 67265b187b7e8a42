//! Letting a limited number of requests work at once.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use axum::body::{Bytes, HttpBody, to_bytes};
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::error::HttpError;
use crate::streaming::WholeResult;

/// How long a request waits for its turn before it is refused: long enough for a burst of quick requests to pass.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

/// A reply that is built whole counts as large from this size.
const LARGE_REPLY_BYTES: u64 = 1 << 20;

/// Lets some requests work while the others wait. No more can wait than there are connections.
pub(crate) struct Queue {
    /// How many requests may work at once.
    size: usize,
    permits: Arc<Semaphore>,
    waiting: AtomicUsize,
}

impl Queue {
    pub(crate) fn new(size: usize) -> Arc<Self> {
        Arc::new(Self { size, permits: Arc::new(Semaphore::new(size)), waiting: AtomicUsize::new(0) })
    }

    /// Waits for a turn, which lasts until the permit is dropped. Turns are given in the order of arrival.
    pub(crate) async fn enter(&self) -> Result<OwnedSemaphorePermit, HttpError> {
        self.waiting.fetch_add(1, Relaxed);
        let _waiting = Waiting(self);
        match tokio::time::timeout(LONGEST_WAIT, self.permits.clone().acquire_owned()).await {
            Ok(Ok(permit)) => Ok(permit),
            _ => Err(HttpError::overloaded()),
        }
    }

    pub(crate) fn running(&self) -> usize {
        self.size - self.permits.available_permits()
    }

    pub(crate) fn waiting(&self) -> usize {
        self.waiting.load(Relaxed)
    }
}

/// Takes a request off the count of those waiting when it is dropped, even if the client has left meanwhile.
struct Waiting<'a>(&'a Queue);

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.waiting.fetch_sub(1, Relaxed);
    }
}

/// Middleware that makes each request wait for its turn. It is for handlers that cannot be cancelled, so a handler
/// keeps its permit until it ends, even if its client has left.
pub(crate) async fn admit(
    State(queue): State<Arc<Queue>>,
    request: Request,
    next: Next,
) -> Result<Response, HttpError> {
    let permit = queue.enter().await?;
    let handler = tokio::spawn(async move {
        let _permit = permit;
        next.run(request).await
    });
    handler.await.map_err(|_| HttpError::internal())
}

/// Middleware that makes each large reply hold a permit until its client has read it. Otherwise every connection could
/// keep one in memory.
pub(crate) async fn hold_large_replies(
    State(queue): State<Arc<Queue>>,
    request: Request,
    next: Next,
) -> Result<Response, HttpError> {
    let response = next.run(request).await;
    if response.body().size_hint().exact().is_none_or(|bytes| bytes < LARGE_REPLY_BYTES) {
        return Ok(response);
    }
    // Waiting here would keep a turn of the search queue.
    let permit = queue.permits.clone().try_acquire_owned().map_err(|_| HttpError::overloaded())?;
    let (head, body) = response.into_parts();
    let bytes = to_bytes(body, usize::MAX).await.map_err(HttpError::hiding)?;
    Ok(Response::from_parts(head, Bytes::from_owner(WholeResult { bytes, _permit: Some(permit) }).into()))
}

/// Like [`admit`], but a GET or HEAD, such as for a file of the page, does not wait.
pub(crate) async fn admit_uploads(
    queue: State<Arc<Queue>>,
    request: Request,
    next: Next,
) -> Result<Response, HttpError> {
    if request.method().is_safe() { Ok(next.run(request).await) } else { admit(queue, request, next).await }
}
