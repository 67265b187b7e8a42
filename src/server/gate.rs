//! Letting a limited number of requests work at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::refusal::Refusal;

/// Long enough for a burst of quick requests to pass. The queue is no longer than the number of connections.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

pub(super) struct Gate {
    size: usize,
    places: Arc<Semaphore>,
    waiting: AtomicUsize,
}

impl Gate {
    pub(super) fn new(size: usize) -> Arc<Self> {
        Arc::new(Self { size, places: Arc::new(Semaphore::new(size)), waiting: AtomicUsize::new(0) })
    }

    /// A place, in the order of arrival.
    pub(super) async fn enter(&self) -> Result<OwnedSemaphorePermit, Refusal> {
        self.waiting.fetch_add(1, Relaxed);
        let _waiting = Waiting(self);
        let place = tokio::time::timeout(LONGEST_WAIT, self.places.clone().acquire_owned()).await;
        place.ok().and_then(Result::ok).ok_or_else(Refusal::overloaded)
    }

    pub(super) fn running(&self) -> usize {
        self.size - self.places.available_permits()
    }

    pub(super) fn waiting(&self) -> usize {
        self.waiting.load(Relaxed)
    }
}

struct Waiting<'a>(&'a Gate);

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.waiting.fetch_sub(1, Relaxed);
    }
}

/// For handlers that cannot be cancelled: one keeps its place until it ends, even if its client has left.
pub(super) async fn admit(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Result<Response, Refusal> {
    let place = gate.enter().await?;
    let handler = tokio::spawn(async move {
        let _place = place;
        next.run(request).await
    });
    handler.await.map_err(|_| Refusal::internal())
}

/// The same, but files are handed out without waiting.
pub(super) async fn admit_uploads(gate: State<Arc<Gate>>, request: Request, next: Next) -> Result<Response, Refusal> {
    if request.method().is_safe() { Ok(next.run(request).await) } else { admit(gate, request, next).await }
}
