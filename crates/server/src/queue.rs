//! Letting a limited number of requests work at once.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::error::HttpError;

/// Long enough for a burst of quick requests to pass. The queue is no longer than the number of connections.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

pub(crate) struct Queue {
    size: usize,
    permits: Arc<Semaphore>,
    waiting: AtomicUsize,
}

impl Queue {
    pub(crate) fn new(size: usize) -> Arc<Self> {
        Arc::new(Self { size, permits: Arc::new(Semaphore::new(size)), waiting: AtomicUsize::new(0) })
    }

    /// A permit, in the order of arrival.
    pub(crate) async fn enter(&self) -> Result<OwnedSemaphorePermit, HttpError> {
        self.waiting.fetch_add(1, Relaxed);
        let _waiting = Waiting(self);
        let permit = tokio::time::timeout(LONGEST_WAIT, self.permits.clone().acquire_owned()).await;
        permit.ok().and_then(Result::ok).ok_or_else(HttpError::overloaded)
    }

    pub(crate) fn running(&self) -> usize {
        self.size - self.permits.available_permits()
    }

    pub(crate) fn waiting(&self) -> usize {
        self.waiting.load(Relaxed)
    }
}

struct Waiting<'a>(&'a Queue);

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.waiting.fetch_sub(1, Relaxed);
    }
}

/// For handlers that cannot be cancelled: one keeps its permit until it ends, even if its client has left.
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

/// The same, but files are handed out without waiting.
pub(crate) async fn admit_uploads(
    queue: State<Arc<Queue>>,
    request: Request,
    next: Next,
) -> Result<Response, HttpError> {
    if request.method().is_safe() { Ok(next.run(request).await) } else { admit(queue, request, next).await }
}
