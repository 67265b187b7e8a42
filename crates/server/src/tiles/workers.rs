//! The threads that compute tiles. Waiting for a download takes none of them.

use std::io;
use std::sync::Arc;

use tokio::sync::Semaphore;

/// Limits how many of the runtime's blocking threads compute tiles at once.
pub(super) struct Workers {
    turns: Arc<Semaphore>,
}

impl Workers {
    pub(super) fn new(threads: usize) -> Self {
        Self { turns: Arc::new(Semaphore::new(threads)) }
    }

    /// Runs `work` when its turn comes, unless the client has left by then. An error means that the work panicked.
    pub(super) async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> io::Result<T> {
        let turn = self.turns.clone().acquire_owned().await;
        let task = tokio::task::spawn_blocking(move || {
            // The turn goes with the work, which does not stop when the client leaves.
            let _turn = turn;
            work()
        });
        Ok(task.await?)
    }
}
