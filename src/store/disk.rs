//! The graph on disk, in RocksDB.
//!
//! A mark beside it names the last change that it surely has. Applying a change twice does no harm, so after a crash
//! it is enough to start again from the mark; without a mark, the graph is thrown away.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::time::Duration;

use oxigraph::model::{NamedNode, NamedNodeRef, Quad};
use oxigraph::store::{StorageError, Store as Graphs};

use super::database::{Sql, is_granted, lock_file};
use super::graph::{Changes, Graph};
use super::{Archive, ArchiveError, Result};
use crate::destination::Destination;
use crate::graph::{Store, StoreError};
use crate::terminal::{progress, tell};

const GRAPH: &str = "graph.rocksdb";
const MARK: &str = "graph.mark";
const GRAPH_LOCK: &str = "graph.lock";
/// Held by a server beside the other, to say that there is no use in waiting.
const SERVER_LOCK: &str = "server.lock";

/// From this many changes on, writing sorted files is quicker than a transaction.
const BULK_CHANGES: usize = 300;
/// A batch costs about a kilobyte a quad, and two are in hand at once.
const BATCH_QUADS: usize = 500_000;

impl From<StorageError> for ArchiveError {
    fn from(error: StorageError) -> Self {
        StoreError::from(error).into()
    }
}

/// An open graph on disk.
pub(super) struct Disk {
    graphs: Graphs,
    mark: PathBuf,
    identity: String,
    saved: i64,
    _locks: Vec<File>,
}

impl Disk {
    pub fn save(&mut self, change: i64) -> Result<()> {
        if change != self.saved {
            self.graphs.flush()?;
            Destination::replace(&self.mark, format!("{} {change}\n", self.identity).as_bytes())?;
            self.saved = change;
        }
        Ok(())
    }
}

impl Archive {
    /// Spares the next query the work. A running server does it itself.
    pub fn update_graph(&mut self) -> Result<()> {
        self.snapshot(|archive| {
            if archive.marked()? != Some(archive.last_change()?)
                && let Some(locks) = archive.lock_graph(false)?
            {
                archive.open_for_writing(locks)?;
            }
            Ok(())
        })
    }

    /// None if it has to be built in memory after all.
    pub(super) fn graph_on_disk(&mut self, is_for_server: bool) -> Result<Option<Graph>> {
        if !is_for_server && let Some(graph) = self.open_for_reading()? {
            return Ok(Some(graph));
        }
        let reason = match self.lock_graph(is_for_server) {
            Ok(Some(locks)) => return self.open_for_writing(locks).map(Some),
            Ok(None) => "a server is using the graph on disk".to_owned(),
            Err(error) => format!("the graph on disk cannot be written ({error})"),
        };
        tell(format_args!("note: {reason}, so one is built in memory."));
        Ok(None)
    }

    fn identity(&self) -> Result<String> {
        Ok(self.db.value("SELECT identity FROM store", [])?)
    }

    fn last_change(&self) -> Result<i64> {
        Ok(self.db.value("SELECT coalesce(max(number), 0) FROM changes", [])?)
    }

    fn marked(&self) -> Result<Option<i64>> {
        let (identity, mark) = (self.identity()?, fs::read_to_string(self.folder.join(MARK)).unwrap_or_default());
        let number = mark.strip_prefix(&identity).and_then(|number| number.trim().parse().ok());
        Ok(number.filter(|_| self.folder.join(GRAPH).join("CURRENT").exists()))
    }

    /// Any number of processes can read a graph that is up to date, while none writes.
    fn open_for_reading(&self) -> Result<Option<Graph>> {
        let Ok(lock) = File::open(self.folder.join(GRAPH_LOCK)) else { return Ok(None) };
        let change = self.last_change()?;
        if !is_granted(lock.try_lock_shared())? || self.marked()? != Some(change) {
            return Ok(None);
        }
        let Ok(graphs) = Graphs::open_read_only(self.folder.join(GRAPH)) else { return Ok(None) };
        let (mark, identity) = (self.folder.join(MARK), self.identity()?);
        let disk = Disk { graphs: graphs.clone(), mark, identity, saved: change, _locks: vec![lock] };
        Ok(Some(Graph { store: Store::over(graphs).into(), change, disk: Some(disk) }))
    }

    /// Waits for other commands, but not for a server.
    fn lock_graph(&self, is_for_server: bool) -> io::Result<Option<Vec<File>>> {
        let (graph, server) = (lock_file(&self.folder.join(GRAPH_LOCK))?, lock_file(&self.folder.join(SERVER_LOCK))?);
        let mut attempts = 0;
        while !is_granted(graph.try_lock())? {
            if !is_granted(server.try_lock_shared())? {
                return Ok(None);
            }
            server.unlock()?;
            attempts += 1;
            if attempts == 20 {
                tell(format_args!("Another placegraph is using the graph on disk. Waiting for it to finish."));
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        if is_for_server {
            server.lock()?;
        }
        Ok(Some(vec![graph, server]))
    }

    fn open_for_writing(&mut self, locks: Vec<File>) -> Result<Graph> {
        // Whoever held the lock may have taken the graph past the state that this process was reading.
        self.db.execute_batch("ROLLBACK; BEGIN")?;
        self.follow_contexts()?;
        let (path, mark, last) = (self.folder.join(GRAPH), self.folder.join(MARK), self.last_change()?);
        let kept =
            self.marked()?.filter(|&saved| saved <= last).and_then(|saved| Some((Graphs::open(&path).ok()?, saved)));
        let (graphs, saved) = match kept {
            Some(kept) => kept,
            None => {
                for removal in [fs::remove_file(&mark), fs::remove_dir_all(&path)] {
                    removal.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })?;
                }
                (Graphs::open(&path)?, -1)
            }
        };
        let changes = self.changes(saved, None)?;
        let store = Store::over(graphs.clone());
        if changes.graphs.len() < BULK_CHANGES {
            self.apply(&changes, &store)?;
        } else {
            self.fill(&graphs, &changes, saved > 0)?;
        }
        let mut disk = Disk { graphs, mark, identity: self.identity()?, saved, _locks: locks };
        disk.save(last)?;
        Ok(Graph { store: store.into(), change: last, disk: Some(disk) })
    }

    fn fill(&mut self, graphs: &Graphs, changes: &Changes, may_hold_some: bool) -> Result<()> {
        for name in changes.graphs.iter().filter(|_| may_hold_some).map(|name| NamedNodeRef::new_unchecked(name)) {
            if graphs.contains_named_graph(name)? {
                graphs.remove_named_graph(name)?;
            }
        }
        let bar = progress("Indexing", Some(changes.documents.len()));
        let mut loader = graphs.bulk_loader().with_num_threads(self.threads.min(2)).without_atomicity();
        let (mut batch, mut empty): (Vec<Quad>, Vec<NamedNode>) = Default::default();
        self.prepare(&changes.documents, |prepared| {
            bar.inc(1);
            let (name, quads) = (prepared.graph().clone(), prepared.into_quads());
            if quads.len() == 0 {
                empty.push(name);
            }
            batch.extend(quads);
            if batch.len() >= BATCH_QUADS {
                loader.load_quads(std::mem::take(&mut batch))?;
            }
            Ok(())
        })?;
        loader.load_quads(batch)?;
        loader.commit()?;
        Ok(empty.iter().try_for_each(|name| graphs.insert_named_graph(name))?)
    }
}
