//! Bringing a graph up to the store's last change, and keeping it there.

use std::io;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use oxigraph::model::NamedNode;

use super::database::{Sql, file_identity};
#[cfg(feature = "rocksdb")]
use super::disk::Disk;
use super::{Archive, ArchiveError, Result};
use crate::graph::{Prepared, Store};
use crate::pipeline::{self, Reading};
use crate::quoting::Printable;
use crate::search::SharedCatalogue;
use crate::terminal::{progress, tell};

const POLL: Duration = Duration::from_millis(200);

/// How many changes a running server takes in at once.
const STEP: usize = 256;

/// An opening in memory that takes longer than this is worth a word.
const SLOW: Duration = Duration::from_secs(5);

/// A graph, and the number of the last change that it has.
pub(crate) struct Graph {
    pub store: Arc<Store>,
    pub(super) change: i64,
    #[cfg(feature = "rocksdb")]
    pub(super) disk: Option<Disk>,
}

impl Graph {
    /// For a process that ends with its query. The graph stays locked until then.
    pub fn into_store(self) -> Arc<Store> {
        #[cfg(feature = "rocksdb")]
        std::mem::forget(self.disk);
        self.store
    }
}

/// The graphs that have changed since some number.
#[derive(Default)]
pub(super) struct Changes {
    pub graphs: Vec<String>,
    /// Those that hold the graphs that still exist.
    pub documents: Vec<i64>,
    pub removed: Vec<String>,
    pub last: i64,
}

impl Archive {
    /// At most `limit` changes, from after `number`.
    pub(super) fn changes(&self, number: i64, limit: Option<usize>) -> Result<Changes> {
        let sql = "SELECT number, graph, document FROM changes LEFT JOIN readings USING (graph)
                   WHERE number > ? ORDER BY number LIMIT ?";
        let mut changes = Changes { last: number, ..Changes::default() };
        for (number, graph, document) in self.db.all::<(_, String, _)>(sql, (number, limit.map_or(-1, |n| n as i64)))? {
            match document {
                Some(document) => changes.documents.push(document),
                None => changes.removed.push(graph.clone()),
            }
            changes.graphs.push(graph);
            changes.last = number;
        }
        Ok(changes)
    }

    /// Gives `take` the graph of each document. One that this process cannot read is reported, and has none.
    pub(super) fn prepare(&mut self, documents: &[i64], mut take: impl FnMut(Prepared) -> Result<()>) -> Result<()> {
        let prepare = |reading: &Reading<'_, '_>| Some(Prepared::new(reading.graph?, &reading.quads()));
        self.read(documents, false, prepare, |graph, delivery| {
            take(delivery.product.flatten().filter(|prepared| prepared.graph().as_str() == graph).unwrap_or_else(
                || {
                    let source = delivery.received.describe();
                    tell(format_args!(
                        "warning: {} is left out: another placegraph read it otherwise.",
                        Printable(&source)
                    ));
                    Prepared::removal(NamedNode::new_unchecked(&graph))
                },
            ))
        })
    }

    /// Applies changes all at once.
    pub(super) fn apply(&mut self, changes: &Changes, store: &Store) -> Result<()> {
        let mut documents: Vec<_> =
            changes.removed.iter().map(NamedNode::new_unchecked).map(Prepared::removal).collect();
        self.prepare(&changes.documents, |prepared| {
            documents.push(prepared);
            Ok(())
        })?;
        Ok(store.apply(&documents)?)
    }

    /// The graph of the present state. `is_for_server` if it is to be kept for long.
    pub fn graph(&mut self, is_for_server: bool) -> Result<Graph> {
        #[cfg(feature = "rocksdb")]
        if let Some(graph) = self.graph_on_disk(is_for_server)? {
            return Ok(graph);
        }
        let Changes { documents, last, .. } = self.changes(0, None)?;
        let (store, start) = (Store::new()?, Instant::now());
        let bar = progress("Opening", Some(documents.len()));
        // A server opens once, and can afford more.
        let mut patience = (!cfg!(feature = "rocksdb")).then_some(if is_for_server { 2 * SLOW } else { SLOW });
        self.prepare(&documents, |prepared| {
            bar.inc(1);
            if patience.take_if(|patience| start.elapsed() > *patience).is_some() {
                let advice = "A placegraph built with `--features rocksdb` keeps it on disk, and opens at once.";
                bar.suspend(|| tell(format_args!("note: the graph is being built in memory. {advice}")));
            }
            Ok(store.apply(&[prepared])?)
        })?;
        Ok(Graph {
            store: store.into(),
            change: last,
            #[cfg(feature = "rocksdb")]
            disk: None,
        })
    }

    /// Keeps a graph and its places in step with the store, for the rest of the process's life.
    pub fn follow(mut self, mut graph: Graph, places: SharedCatalogue) -> Result<()> {
        let (file, mut last_error) = (file_identity(&self.folder), String::new());
        let work = move || {
            loop {
                let outcome = if file_identity(&self.folder) == file {
                    self.snapshot(|archive| archive.step(&mut graph, &places))
                } else {
                    Err(io::Error::other("it has been moved, removed or replaced, so restart the server").into())
                };
                if !matches!(outcome, Ok(true)) {
                    std::thread::sleep(POLL);
                }
                let error = outcome.err().map(|error: ArchiveError| error.to_string()).unwrap_or_default();
                if !error.is_empty() && error != last_error {
                    tell(format_args!(
                        "warning: answers may be out of date, because the store cannot be read: {error}"
                    ));
                }
                last_error = error;
            }
        };
        std::thread::Builder::new().spawn(|| pipeline::on_large_stack::<()>(work))?;
        Ok(())
    }

    /// Says whether anything had changed.
    fn step(&mut self, graph: &mut Graph, places: &SharedCatalogue) -> Result<bool> {
        let changes = self.changes(graph.change, Some(STEP))?;
        if changes.graphs.is_empty() {
            #[cfg(feature = "rocksdb")]
            graph.disk.iter_mut().try_for_each(|disk| disk.save(graph.change))?;
            return Ok(false);
        }
        let features = changes.graphs.iter().map(|name| self.places_of(name)).collect::<Result<Vec<_>>>()?;
        self.apply(&changes, &graph.store)?;
        let mut places = places.write().unwrap_or_else(PoisonError::into_inner);
        changes.graphs.iter().zip(features).for_each(|(name, features)| places.replace(name, features));
        graph.change = changes.last;
        Ok(true)
    }
}
