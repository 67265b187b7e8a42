//! Keeping another server's graphs in step with a store's.

mod changes;
mod credentials;
mod graph_store;

pub use changes::Change;
pub use credentials::Credentials;
pub use graph_store::GraphStore;
use placegraph_io::notices::Task;

use crate::Store;

#[derive(Default)]
pub struct Sent {
    pub graphs: usize,
    pub removals: usize,
}

/// Sends the changes that `target` does not have, in order, and records how far it got even if it fails.
///
/// Each request replaces or removes a whole graph, so one that is sent twice does no harm.
pub fn publish(
    store: &mut Store,
    target: &mut GraphStore,
    from_the_start: bool,
) -> Result<Sent, Box<dyn std::error::Error + Send + Sync>> {
    let published = store.begin_publishing(target.url())?;
    let mut done = if from_the_start { 0 } else { published };
    let total = Some(store.count_changes(done)? as usize);
    let progress = store.notices.start(Task::Counted { doing: "Publishing", total });
    let mut sent = Sent::default();
    loop {
        let changes = store.snapshot(|store| store.next_changes(target.url(), done))?;
        if changes.is_empty() {
            return Ok(sent);
        }
        let outcome = changes.into_iter().try_for_each(|change| {
            let count = if change.triples.is_some() { &mut sent.graphs } else { &mut sent.removals };
            target.send(&change, &store.notices).inspect(|()| {
                (done, *count) = (change.number, *count + 1);
                progress.advance(1);
            })
        });
        store.set_published(target.url(), done)?;
        outcome?;
    }
}
