//! Keeping another server's graphs in step with a store's, by the SPARQL 1.1 Graph Store HTTP Protocol.

mod changes;
mod credentials;
mod graph_store;

pub use credentials::{Credentials, UnsupportedDigest};
pub use graph_store::{GraphStore, GraphStoreError, RequestError};
use placegraph_io::notices::Task;

use crate::{Store, StoreError};

/// Which of a store's changes [`publish`] sends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ChangesToSend {
    /// The changes that the server has not been sent yet.
    New,
    /// The latest change to every graph, even if the server was sent it before.
    All,
}

/// What [`publish`] sent.
#[derive(Default)]
pub struct Sent {
    /// How many graphs were added or replaced.
    pub graphs: usize,
    /// How many graphs were removed.
    pub removals: usize,
}

/// Why [`publish`] stopped.
#[derive(Debug, thiserror::Error)]
pub enum PublishError {
    /// The store could not be read, or could not record the progress.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The other server did not take a change.
    #[error(transparent)]
    Target(#[from] GraphStoreError),
}

/// Sends changes to `target` in order, and records how far it got, even if it fails.
///
/// Each request replaces or removes a whole graph, so a change that is sent twice does no harm.
pub fn publish(store: &mut Store, target: &mut GraphStore, which: ChangesToSend) -> Result<Sent, PublishError> {
    // The writer's lock is not taken, so that a slow server does not hold up a `load`.
    store.begin_writing()?;
    let outcome = send_changes(store, target, which);
    store.end_writing()?;
    outcome
}

fn send_changes(store: &mut Store, target: &mut GraphStore, which: ChangesToSend) -> Result<Sent, PublishError> {
    let published = store.begin_publishing(target.url())?;
    let mut last_sent = match which {
        ChangesToSend::New => published,
        ChangesToSend::All => 0,
    };
    let total = Some(store.count_changes(last_sent)? as usize);
    let progress = store.notices.start(Task::Counted { doing: "Publishing", total });
    let mut sent = Sent::default();
    loop {
        let changes = store.snapshot(|store| store.next_changes(target.url(), last_sent))?;
        if changes.is_empty() {
            return Ok(sent);
        }
        for change in changes {
            if let Err(error) = target.send(&change, &store.notices) {
                store.set_published(target.url(), last_sent)?;
                return Err(error.into());
            }
            last_sent = change.number;
            if change.triples.is_some() {
                sent.graphs += 1;
            } else {
                sent.removals += 1;
            }
            progress.advance(1);
        }
        store.set_published(target.url(), last_sent)?;
    }
}
