//! Keeping another server's graphs in step with a store's.

mod changes;
mod credentials;
mod graph_store;

pub(crate) use changes::Change;
pub(crate) use credentials::Credentials;
pub(crate) use graph_store::GraphStore;

use crate::store::Store;
use crate::terminal::progress;

#[derive(Default)]
pub(crate) struct Sent {
    pub graphs: usize,
    pub removals: usize,
}

/// Sends the changes that `target` does not have, in order, and records how far it got even if it fails.
///
/// Each request replaces or removes a whole graph, so one that is sent twice does no harm.
pub(crate) fn publish(
    store: &mut Store,
    target: &mut GraphStore,
    from_the_start: bool,
) -> Result<Sent, Box<dyn std::error::Error + Send + Sync>> {
    let published = store.begin_publishing(target.url())?;
    let mut done = if from_the_start { 0 } else { published };
    let bar = progress("Publishing", Some(store.count_changes(done)? as usize));
    let mut sent = Sent::default();
    loop {
        let changes = store.snapshot(|store| store.next_changes(target.url(), done))?;
        if changes.is_empty() {
            return Ok(sent);
        }
        let outcome = changes.into_iter().try_for_each(|change| {
            let count = if change.triples.is_some() { &mut sent.graphs } else { &mut sent.removals };
            target.send(&change).inspect(|()| {
                (done, *count) = (change.number, *count + 1);
                bar.inc(1);
            })
        });
        store.set_published(target.url(), done)?;
        outcome?;
    }
}
