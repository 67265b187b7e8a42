//! Following long work from another thread, and stopping it.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use placegraph_io::notices::{Hidden, Listener, Notices, Progress, Task};
use spareval::CancellationToken;

/// Hears what the command would print on standard error, counts documents, and can stop the work.
///
/// Give each call a new one. Clones share their state, so one can be kept on another thread.
#[derive(Clone, Default)]
pub struct Monitor(Arc<State>);

#[derive(Default)]
struct State {
    cancellation: CancellationToken,
    documents: AtomicUsize,
    messages: Mutex<Vec<String>>,
}

impl fmt::Debug for Monitor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Monitor").field("documents", &self.documents()).finish_non_exhaustive()
    }
}

impl Monitor {
    /// How many documents have been taken up so far.
    pub fn documents(&self) -> usize {
        self.0.documents.load(Ordering::Relaxed)
    }

    /// Takes the messages so far, which tell of whatever was left out, assumed or doubtful.
    ///
    /// A message that is only worth knowing starts with `note: `. Otherwise the wording may change between releases.
    pub fn take_messages(&self) -> Vec<String> {
        std::mem::take(&mut self.messages())
    }

    /// Asks the work to stop. It soon fails with [`ErrorKind::Stopped`](super::ErrorKind::Stopped).
    pub fn stop(&self) {
        self.0.cancellation.cancel();
    }

    fn messages(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.messages.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn count(&self, documents: usize) {
        self.0.documents.fetch_add(documents, Ordering::Relaxed);
    }

    pub(super) fn cancellation(&self) -> &CancellationToken {
        &self.0.cancellation
    }

    pub(super) fn notices(&self) -> Notices {
        Notices::to(Recorder(self.clone()))
    }
}

/// Records notices in a monitor. It is a type of its own, so that its traits stay out of the public API.
struct Recorder(Monitor);

impl Listener for Recorder {
    fn tell(&self, line: fmt::Arguments<'_>) {
        self.0.messages().push(line.to_string());
    }

    fn start(&self, task: Task) -> Box<dyn Progress> {
        match task {
            Task::Counted { .. } => Box::new(Self(self.0.clone())),
            Task::Described => Box::new(Hidden),
        }
    }

    fn asks_to_stop(&self) -> bool {
        self.0.cancellation().is_cancelled()
    }
}

impl Progress for Recorder {
    fn advance(&self, documents: usize) {
        self.0.count(documents);
    }

    fn set_done(&self, documents: usize) {
        self.0.0.documents.store(documents, Ordering::Relaxed);
    }

    fn describe(&self, _: String) {}

    fn pause(&self, tell: &dyn Fn()) {
        tell();
    }
}
