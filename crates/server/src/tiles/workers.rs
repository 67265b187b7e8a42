//! The threads that compute tiles. Waiting for a download takes none of them.

use std::io;
use std::sync::Arc;

use tokio::sync::Semaphore;

pub(super) struct Workers(Arc<Semaphore>);

impl Workers {
    pub(super) fn new(threads: usize) -> Self {
        Self(Arc::new(Semaphore::new(threads)))
    }

    /// An error is a panic. Work whose client has left before its turn is never done.
    pub(super) async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> io::Result<T> {
        let turn = self.0.clone().acquire_owned().await;
        Ok(tokio::task::spawn_blocking(move || (work(), turn).0).await?)
    }
}
