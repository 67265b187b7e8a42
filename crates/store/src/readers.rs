//! A pool of connections that only read the store.
//!
//! Each query or search is one read transaction. So it sees one state of the store whatever other processes commit
//! meanwhile, and the next query sees what they have committed.

use std::cell::RefCell;
use std::io;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rusqlite::Connection;
use tempfile::TempDir;

use crate::database::{self, Sql};
use crate::graph::TermCache;
use crate::{Store, StoreError};

/// The size of each connection's page cache. It fills only as pages are read.
const PAGE_CACHE_KIB: i64 = 24 << 10;

/// Read-only access to a store, for any number of threads. It opens connections as they are needed, and reuses them.
pub struct Readers {
    folder: PathBuf,
    idle: Mutex<Vec<PooledConnection>>,
    /// Keeps the folder from being deleted, if the store is a temporary copy.
    _copy: Option<Arc<TempDir>>,
}

/// A connection, with what it keeps from one transaction to the next.
pub(crate) struct PooledConnection {
    db: Connection,
    /// The identity of the database file, which tells it from another that is put in its place. It is `None` if the
    /// connection must not be used again.
    file: Option<u64>,
    pub terms: RefCell<TermCache>,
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
        Readers { folder: self.folder.clone(), idle: Mutex::default(), _copy: self.copy.clone() }
    }
}

impl Readers {
    /// Begins a read transaction. The message of an error names the store's folder.
    pub(crate) fn begin(&self) -> io::Result<ReadTransaction<'_>> {
        self.try_begin().map_err(|error| io::Error::other(format!("the store {}: {error}", self.folder.display())))
    }

    fn try_begin(&self) -> Result<ReadTransaction<'_>, StoreError> {
        let connection = self.take_connection()?;
        connection.db.run("BEGIN", [])?;
        database::check_header_fields(database::APPLICATION, connection.db.value("PRAGMA user_version", [])?)?;
        Ok(ReadTransaction { readers: self, connection: Some(connection) })
    }

    /// An idle connection to the file that is in the store's folder now, or else a new connection.
    fn take_connection(&self) -> Result<PooledConnection, StoreError> {
        let file = database::file_identity(&self.folder).ok_or(StoreError::Absent)?;
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        idle.retain(|connection| connection.file == Some(file));
        if let Some(connection) = idle.pop() {
            return Ok(connection);
        }
        let db = database::connect(&self.folder)?;
        // SQLite takes a negative size as KiB, and a positive one as pages.
        db.pragma_update(None, "cache_size", -PAGE_CACHE_KIB)?;
        // A connection without the write-ahead log has opened the file as unchanging. It would never see a later load,
        // so it is not used twice.
        let sees_later_loads = db.value::<String>("PRAGMA journal_mode", [])? == "wal";
        Ok(PooledConnection { db, file: sees_later_loads.then_some(file), terms: RefCell::default() })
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
            self.readers.idle.lock().unwrap_or_else(PoisonError::into_inner).push(connection);
        }
    }
}
