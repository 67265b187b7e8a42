//! The database as a file, which a user may overwrite, or replace by another, at any time.
//!
//! SQLite keeps two files beside it: the write-ahead *log*, and an *index* of the log, which also says how many pages
//! the database has. Neither may be used with another database than its own.

use std::fs;
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use placegraph_io::notices::Notices;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode};

use super::handle::{FileIdentity, SharedHandle};
use super::header::DatabaseHeader;
use super::log::{self, LogMismatch};
use super::{FILE, LOG_FILE};
use crate::{Result, StoreError};

const LOG_INDEX_FILE: &str = "documents.sqlite-shm";

/// The name that a log is given when it turns out to be another database's.
const STALE_LOG_FILE: &str = "documents.sqlite-wal.stale";

/// The file that was a store's database when this value was made.
///
/// Each connection keeps this value, since closing its handle would release the connection's locks.
pub(crate) struct DatabaseFile {
    /// Absolute, so that a folder whose name starts with `file:` is not taken for a URI.
    path: PathBuf,
    handle: SharedHandle,
}

/// What changes when a file is written to, whether by a checkpoint or by `cp`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileState {
    identity: FileIdentity,
    bytes: u64,
    modified: Option<SystemTime>,
    header: Option<DatabaseHeader>,
}

impl DatabaseFile {
    pub(crate) fn open(folder: &Path) -> Result<Arc<Self>> {
        let path = std::path::absolute(folder.join(FILE))?;
        let handle = match SharedHandle::open(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Err(StoreError::Absent),
            opened => opened?,
        };
        Ok(Arc::new(Self { path, handle }))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the store's folder still has this file as its database.
    pub(crate) fn is_in_place(&self) -> bool {
        fs::metadata(&self.path).is_ok_and(|metadata| FileIdentity::of(&metadata) == self.handle.identity())
    }

    pub(crate) fn state(&self) -> io::Result<FileState> {
        let mut handle = self.handle.file();
        let metadata = handle.metadata()?;
        handle.rewind()?;
        let header = DatabaseHeader::read(&mut *handle)?;
        Ok(FileState {
            identity: self.handle.identity(),
            bytes: metadata.len(),
            modified: metadata.modified().ok(),
            header,
        })
    }

    /// Whether the log may have changes that this file lacks.
    pub(super) fn has_log(&self) -> bool {
        log::has_frames(&self.path.with_file_name(LOG_FILE))
    }

    /// Call this before connecting. It refuses a database that this release must not touch, and clears away any log and
    /// index that an earlier database has left.
    pub(crate) fn prepare(&self, notices: &Notices) -> Result<()> {
        let header = self.state()?.header;
        if let Some(header) = header {
            header.check()?;
        }
        if self.path.with_file_name(LOG_INDEX_FILE).exists() || self.has_foreign_log()? {
            self.clear_leftovers(notices)?;
        }
        if self.has_foreign_log()? {
            return Err(StoreError::ForeignLog);
        }
        if header.is_some_and(|header| header.is_store_with_rollback_journal()) {
            // Without the log, this reader would hold up a writer. If it cannot be had now, the writer will insist.
            let _ = self.connect_impatiently().and_then(|db| db.pragma_update(None, "journal_mode", "WAL"));
        }
        Ok(())
    }

    /// Whether the log has changes to another database than this file.
    pub(super) fn has_foreign_log(&self) -> io::Result<bool> {
        let mut earlier = None;
        while let Some(mismatch) = self.find_log_mismatch()? {
            if earlier.as_ref() == Some(&mismatch) {
                return Ok(true);
            }
            earlier = Some(mismatch);
        }
        Ok(false)
    }

    fn find_log_mismatch(&self) -> io::Result<Option<LogMismatch>> {
        let Some(header) = self.state()?.header else { return Ok(None) };
        log::find_mismatch(&self.path.with_file_name(LOG_FILE), header)
    }

    /// Does nothing unless this file can be locked against all other connections. If it can, whoever still has the log
    /// and the index open is connected to an earlier database, and goes on undisturbed when they lose their names.
    ///
    /// Failures to remove or rename are ignored, since the folder may be read-only.
    fn clear_leftovers(&self, notices: &Notices) -> io::Result<()> {
        let Some(_lock) = self.lock_exclusively() else { return Ok(()) };
        let log = self.path.with_file_name(LOG_FILE);
        // SQLite makes the index again from the log.
        let _ = fs::remove_file(self.path.with_file_name(LOG_INDEX_FILE));
        if !self.has_log() {
            let _ = fs::remove_file(log);
        } else if self.has_foreign_log()? && fs::rename(&log, log.with_file_name(STALE_LOG_FILE)).is_ok() {
            notices.tell(format_args!(
                "warning: {} was replaced while its log still had changes to the earlier database. They would damage \
                 this one, so the log was renamed to {STALE_LOG_FILE}. Delete that, unless you put the earlier \
                 database back.",
                self.path.display()
            ));
        }
        Ok(())
    }

    /// A connection that keeps all others out while it lasts, or None if there is another already. It neither uses the
    /// index nor replays the log into the file.
    fn lock_exclusively(&self) -> Option<Connection> {
        let db = self.connect_impatiently().ok()?;
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true).ok()?;
        match db.execute_batch("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE") {
            Ok(()) => Some(db),
            // SQLite takes the lock before it reads, and through another database's log it reads nonsense.
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseCorrupt) => Some(db),
            Err(_) => None,
        }
    }

    /// A connection that fails where it would have to wait for a lock.
    fn connect_impatiently(&self) -> rusqlite::Result<Connection> {
        let db = Connection::open(&self.path)?;
        db.busy_timeout(Duration::ZERO)?;
        Ok(db)
    }
}

impl FileState {
    pub(crate) fn is_empty(&self) -> bool {
        self.bytes == 0
    }
}
