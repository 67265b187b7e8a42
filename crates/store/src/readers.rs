//! A pool of connections that only read the store.
//!
//! Each query or search is one read transaction. So it sees one state of the store whatever other processes commit
//! meanwhile, and the next query sees what they have committed.

use std::cell::RefCell;
use std::io;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use placegraph_io::notices::Notices;
use rusqlite::Connection;
use tempfile::TempDir;

use crate::database::{self, Database, DatabaseFile, FileState, Sql};
use crate::graph::{BlockCache, GraphReader};
use crate::{Store, StoreError};

/// The size of each connection's page cache. It fills only as pages are read.
const PAGE_CACHE_KIB: i64 = 8 << 10;

/// Read-only access to a store, for any number of threads. It opens connections as they are needed, and reuses them.
pub struct Readers {
    folder: PathBuf,
    pool: Mutex<Pool>,
    notices: Notices,
    /// Keeps the folder from being deleted, if the store is a temporary copy.
    _copy: Option<Arc<TempDir>>,
}

struct Pool {
    /// The file that was the store's database at the latest transaction.
    file: Arc<DatabaseFile>,
    /// The state in which that file was last prepared for connections.
    prepared_at: Option<FileState>,
    idle: Vec<PooledConnection>,
}

/// A connection, with what it keeps from one transaction to the next.
pub(crate) struct PooledConnection {
    db: Database,
    blocks: RefCell<BlockCache>,
    /// SQLite's `data_version` when the `blocks` were read. It changes whenever another connection commits.
    blocks_version: i64,
}

impl PooledConnection {
    /// Reads the quads. The connection must be in a transaction.
    pub(crate) fn graphs(&self) -> GraphReader<'_> {
        GraphReader { db: &self.db, cache: &self.blocks }
    }
}

/// A read transaction. Dropping it ends the transaction, and returns the connection to the pool.
pub(crate) struct ReadTransaction<'a> {
    readers: &'a Readers,
    /// This is `None` only while the transaction is being dropped.
    connection: Option<PooledConnection>,
}

impl Store {
    /// Read-only access to this store, which may outlive this value.
    pub fn readers(&self) -> Readers {
        let pool = Mutex::new(Pool { file: self.db.file().clone(), prepared_at: None, idle: Vec::new() });
        Readers { folder: self.folder.clone(), pool, notices: self.notices.clone(), _copy: self.copy.clone() }
    }
}

impl Readers {
    /// Begins a read transaction. The message of an error names the store's folder.
    pub(crate) fn begin(&self) -> io::Result<ReadTransaction<'_>> {
        self.try_begin().map_err(|error| io::Error::other(format!("the store {}: {error}", self.folder.display())))
    }

    fn try_begin(&self) -> Result<ReadTransaction<'_>, StoreError> {
        let mut connection = self.take_connection()?;
        connection.db.run("BEGIN", [])?;
        database::check_header_fields(database::APPLICATION, connection.db.value("PRAGMA user_version", [])?)?;
        let version = connection.db.value("PRAGMA data_version", [])?;
        if version != connection.blocks_version {
            connection.blocks = RefCell::default();
            connection.blocks_version = version;
        }
        Ok(ReadTransaction { readers: self, connection: Some(connection) })
    }

    /// An idle connection to the database that is in the store's folder now, or else a new connection.
    fn take_connection(&self) -> Result<PooledConnection, StoreError> {
        let mut pool = self.pool();
        if !pool.file.is_in_place() {
            pool.idle.clear();
            pool.file = DatabaseFile::open(&self.folder)?;
        }
        // SQLite does not notice that its file was overwritten. That looks much like a checkpoint from here, so
        // connections are made afresh after either.
        let state = pool.file.state()?;
        pool.idle.retain(|connection| connection.db.is_current(&state));
        if let Some(connection) = pool.idle.pop() {
            return Ok(connection);
        }
        if state.is_empty() {
            return Err(StoreError::Empty);
        }
        if pool.prepared_at != Some(state) {
            pool.file.prepare(&self.notices)?;
            pool.prepared_at = Some(state);
        }
        let db = Database::connect_to_read(&pool.file)?;
        // SQLite takes a negative size as KiB, and a positive one as pages.
        db.pragma_update(None, "cache_size", -PAGE_CACHE_KIB)?;
        Ok(PooledConnection { db, blocks: RefCell::default(), blocks_version: 0 })
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Deref for ReadTransaction<'_> {
    type Target = PooledConnection;

    fn deref(&self) -> &PooledConnection {
        self.connection.as_ref().expect("it is taken only when the reader is dropped")
    }
}

impl Deref for PooledConnection {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.db
    }
}

impl Drop for ReadTransaction<'_> {
    fn drop(&mut self) {
        // A connection whose transaction cannot be ended is closed, and not reused.
        if let Some(connection) = self.connection.take()
            && connection.db.run("ROLLBACK", []).is_ok()
        {
            self.readers.pool().idle.push(connection);
        }
    }
}
