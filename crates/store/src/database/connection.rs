//! Connecting to the database, even where nothing can be written.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags};
use url::Url;

use super::file::{DatabaseFile, FileState};
use crate::{Result, StoreError};

/// How long a statement waits for a lock of SQLite's own.
pub(super) const BUSY_TIMEOUT: Duration = Duration::from_secs(600);
const CACHED_STATEMENTS: usize = 64;
/// SQLite cuts its write-ahead log back to this size when it has emptied the log.
const LOG_BYTES: i64 = 64 << 20;
/// The size of the cache of pages. It is large because a load visits all the pages of `term_hashes` again and again.
const PAGE_CACHE_KIB: i64 = 128 << 10;

/// SQLite's name for its way of reading files without locking them.
const VFS_WITHOUT_LOCKS: &str = if cfg!(windows) { "win32-none" } else { "unix-none" };

/// A connection that knows which file it is to.
pub(crate) struct Database {
    // Fields are dropped in order, and the connection must be closed before the file.
    connection: Connection,
    file: Arc<DatabaseFile>,
    /// The file as it was just before the connection was made.
    opened_at: FileState,
    /// False if the connection takes no locks. It then cannot write, and would not see what another process writes.
    is_shared: bool,
}

impl Database {
    /// A connection that can read and write beside those of other processes.
    pub(crate) fn connect(file: &Arc<DatabaseFile>) -> Result<Self> {
        let opened_at = file.state()?;
        match Connection::open(file.path()).and_then(configure) {
            Ok(connection) => Ok(Self { connection, file: file.clone(), opened_at, is_shared: true }),
            Err(error) => Err(match error.sqlite_error_code() {
                Some(ErrorCode::NotADatabase) => StoreError::Foreign,
                // If the file can be read by itself, what is wrong is the index of the log, which a server holds open.
                Some(ErrorCode::DatabaseCorrupt) if !file.has_log() && connect_without_locks(file).is_some() => {
                    StoreError::Overwritten
                }
                _ => error.into(),
            }),
        }
    }

    /// As [`Self::connect`] if possible. That needs an index of the log, which SQLite cannot make in a read-only folder
    /// or on a full disk. There, the connection is one that only reads.
    pub(crate) fn connect_to_read(file: &Arc<DatabaseFile>) -> Result<Self> {
        let error = match Self::connect(file) {
            Err(error) if is_about_log_index(&error) => error,
            outcome => return outcome,
        };
        let opened_at = file.state()?;
        let connection = connect_without_locks(file).ok_or(error)?;
        Ok(Self { connection, file: file.clone(), opened_at, is_shared: false })
    }

    pub(crate) fn file(&self) -> &Arc<DatabaseFile> {
        &self.file
    }

    /// Whether this connection is sure to give the latest data, now that the store's file is in this state.
    pub(crate) fn is_current(&self, state: &FileState) -> bool {
        self.is_shared && self.opened_at == *state
    }
}

fn is_about_log_index(error: &StoreError) -> bool {
    match error {
        StoreError::Overwritten => true,
        StoreError::Database(error) => matches!(
            error.sqlite_error_code(),
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::DiskFull | ErrorCode::SystemIoFailure)
        ),
        _ => false,
    }
}

/// A read-only connection that makes no files.
fn connect_without_locks(file: &DatabaseFile) -> Option<Connection> {
    let mut url = Url::from_file_path(file.path()).ok()?;
    // An immutable database is read without its log.
    let query = if file.has_log() { format!("vfs={VFS_WITHOUT_LOCKS}") } else { "immutable=1".to_owned() };
    url.set_query(Some(&query));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let db = Connection::open_with_flags(url.as_str(), flags).ok()?;
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true).ok()?;
    // In this mode SQLite keeps the index of the log in memory.
    db.execute_batch("PRAGMA locking_mode = EXCLUSIVE").ok()?;
    configure(db).ok()
}

fn configure(db: Connection) -> rusqlite::Result<Connection> {
    db.busy_timeout(BUSY_TIMEOUT)?;
    db.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
    db.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY")?;
    // SQLite takes a negative size to be in KiB.
    db.pragma_update(None, "cache_size", -PAGE_CACHE_KIB)?;
    // Read something, so that a database which cannot be read fails here.
    db.query_row("SELECT count(*) FROM sqlite_schema", [], |_| Ok(()))?;
    db.pragma_update(None, "journal_size_limit", LOG_BYTES)?;
    Ok(db)
}

impl Deref for Database {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.connection
    }
}

impl DerefMut for Database {
    fn deref_mut(&mut self) -> &mut Connection {
        &mut self.connection
    }
}

impl Drop for Database {
    /// The last connection to close replays the log into the file. It must not if the file has been overwritten.
    fn drop(&mut self) {
        if !matches!(self.file.has_foreign_log(), Ok(false)) {
            let _ = self.connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true);
        }
    }
}
