//! What comes before and after every change to a store: the writer's lock, and emptying the log into the database.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

use rusqlite::ErrorCode;

use super::connection::BUSY_TIMEOUT;
use super::{Database, FILE, LOG_FILE, begin_transaction};
use crate::{Result, Store, StoreError};

/// The file within a store's folder that the writer locks.
const WRITER_LOCK: &str = "writer.lock";
/// How long a writer waits between attempts to take the lock.
const LOCK_RETRY_TIME: Duration = Duration::from_millis(50);
/// After this many retries, the user is told why nothing is happening.
const SILENT_LOCK_RETRIES: u64 = 10;

/// How long a writer waits for readers that stand in its way, before it tells the user.
const READER_TIMEOUT: Duration = Duration::from_secs(1);

impl Store {
    /// Runs `work` as the store's one writer, after waiting for any other to finish.
    pub(crate) fn as_writer<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let _lock = self.lock_while(|| Ok(true))?;
        self.begin_writing()?;
        let outcome = work(self);
        // Even work that fails may have committed something.
        self.end_writing()?;
        outcome
    }

    /// Makes sure of a connection that can write, to a database with a write-ahead log.
    pub(crate) fn begin_writing(&mut self) -> Result<()> {
        let file = self.db.file().clone();
        if !file.is_in_place() {
            return Err(StoreError::Replaced);
        }
        if !self.db.is_current(&file.state()?) && self.copy.is_none() {
            file.prepare(&self.notices)?;
            self.db = Database::connect(&file)?;
        }
        self.use_log()?;
        // Copies of one backup look alike. Give this file a mark of its own, before the log has anything of weight.
        begin_transaction(&mut self.db)?.commit()?;
        Ok(self.db.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?)
    }

    /// Puts the database in WAL mode. If it is not in that mode yet, this has to wait for all readers.
    pub(crate) fn use_log(&self) -> Result<()> {
        let switch = || self.db.pragma_update(None, "journal_mode", "WAL");
        match self.with_reader_timeout(switch) {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => {
                self.notices
                    .tell(format_args!("note: another program is reading this store. Waiting for it to finish."));
                Ok(switch()?)
            }
            outcome => Ok(outcome?),
        }
    }

    /// Empties the log into the database, so that the one file is the whole store, and tells the user if it cannot.
    pub(crate) fn end_writing(&self) -> Result<()> {
        let file = self.db.file();
        if !file.is_in_place() || file.has_foreign_log()? {
            return Err(StoreError::Replaced);
        }
        let obstacle = match self.with_reader_timeout(|| self.checkpoint()) {
            Ok(true) => return Ok(()),
            Ok(false) => "a reader is still using an earlier state of the store".to_owned(),
            Err(error) => format!("{FILE} could not be written ({error})"),
        };
        self.notices.tell(format_args!(
            "note: the latest changes are only in {LOG_FILE}, because {obstacle}. They are safe there, but a copy of \
             {FILE} alone would lack them. The next `load` moves them."
        ));
        Ok(())
    }

    /// Returns whether the database's file now has all that was committed.
    fn checkpoint(&self) -> rusqlite::Result<bool> {
        let (is_blocked, logged_pages, moved_pages): (bool, i64, i64) =
            self.db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.try_into())?;
        // A reader of the latest state keeps the log from being emptied, but not from being copied. Both counts are -1
        // if the checkpoint could not start.
        Ok(!is_blocked || (logged_pages >= 0 && moved_pages == logged_pages))
    }

    fn with_reader_timeout<T>(&self, work: impl FnOnce() -> rusqlite::Result<T>) -> rusqlite::Result<T> {
        self.db.busy_timeout(READER_TIMEOUT)?;
        let outcome = work();
        self.db.busy_timeout(BUSY_TIMEOUT)?;
        outcome
    }

    /// Takes the writer's lock, which is the right to change documents, and lasts while the returned file is open.
    /// Returns None if another process has the lock.
    pub(crate) fn try_lock(&self) -> io::Result<Option<File>> {
        try_lock(&self.folder.join(WRITER_LOCK))
    }

    /// Takes the writer's lock. While another process has it, this waits, but returns None once `is_needed` says no.
    pub(crate) fn lock_while(&self, is_needed: impl Fn() -> Result<bool>) -> Result<Option<File>> {
        for attempt in 0_u64.. {
            if let Some(lock) = self.try_lock()? {
                return Ok(Some(lock));
            }
            self.notices.check_not_stopped()?;
            if !is_needed()? {
                break;
            }
            if attempt == SILENT_LOCK_RETRIES {
                self.notices
                    .tell(format_args!("note: another placegraph is changing this store. Waiting for it to finish."));
            }
            std::thread::sleep(LOCK_RETRY_TIME);
        }
        Ok(None)
    }
}

/// Locks the file at `path`, which is created if need be. Returns None if it is locked already.
pub(crate) fn try_lock(path: &Path) -> io::Result<Option<File>> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(error),
    }
}
