//! Making a store's tables, and bringing those of an older format up to date.

use std::fs;

use placegraph_io::library::Library;
use rusqlite::{MAIN_DB, TransactionBehavior};

use crate::database::{self, APPLICATION, Absent, FILE, FORMAT, Sql};
use crate::{Result, Store, contexts};

/// The SQL that leads to each format from the format before it. A new store goes through all the steps.
const STEPS: [&str; FORMAT as usize] = [
    include_str!("format-1.sql"),
    include_str!("format-2.sql"),
    include_str!("format-3.sql"),
    include_str!("format-4.sql"),
];

/// The size of a new database's pages. With SQLite's usual 4 KiB, a load makes four times as many calls to the system.
const PAGE_BYTES: i64 = 16 << 10;

impl Store {
    /// Brings the database to [`FORMAT`]. That is one transaction, so a process that is killed leaves the store either
    /// as it was or wholly migrated.
    pub(crate) fn migrate(mut self) -> Result<Self> {
        if self.format()? > 0 && (self.db.is_readonly(MAIN_DB)? || self.try_lock().is_err()) {
            return self.migrated_copy();
        }
        // Another process may migrate the store while this one waits for the lock.
        let _lock = self.lock_while(|| Ok(self.format()? < FORMAT))?;
        let format = self.format()?;
        if format == FORMAT {
            return Ok(self);
        }
        if format > 0 {
            self.notices
                .tell(format_args!("note: the store has format {format}, and is being brought to format {FORMAT}."));
        }
        // This has an effect only on a database that is still empty.
        self.db.pragma_update(None, "page_size", PAGE_BYTES)?;
        self.use_log()?;
        let db = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        for step in &STEPS[format as usize..] {
            db.execute_batch(step)?;
        }
        let reader = self.reader.with_library(contexts::with_stored_contexts(&db, Library::default())?);
        contexts::derive_if_outdated(&db, &reader, self.threads, &self.notices)?;
        db.execute_batch(&format!("PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {FORMAT}"))?;
        db.commit()?;
        self.end_writing()?;
        self.remove_rocksdb();
        Ok(self)
    }

    /// Migrates a temporary copy of a store that may not be written to, and opens the copy for reading only.
    fn migrated_copy(self) -> Result<Self> {
        self.notices.tell(format_args!(
            "note: the store has an older format and may not be written to, so a temporary copy is read. \
             To spare that work, run `placegraph status` on it once as a user who may write to it."
        ));
        let folder = tempfile::tempdir()?;
        self.db.run("VACUUM INTO ?", [folder.path().join(FILE).to_string_lossy()])?;
        let copy = Self::open(folder.path(), Absent::Refuse, self.threads, self.notices.clone())?;
        copy.db.pragma_update(None, "query_only", true)?;
        Ok(Self { copy: Some(folder.into()), ..copy })
    }

    /// Removes the RocksDB graph that a store of format 1 could have beside its database. Nothing is lost, since that
    /// graph was derived. It is left alone while a server of an old release has it open.
    pub(crate) fn remove_rocksdb(&self) {
        let lock = self.folder.join("graph.lock");
        if lock.exists() && matches!(database::try_lock(&lock), Ok(Some(_))) {
            // Errors are ignored, because a file that cannot be removed only takes up room.
            let _ = fs::remove_dir_all(self.folder.join("graph.rocksdb"));
            for name in ["graph.mark", "server.lock", "graph.lock"] {
                let _ = fs::remove_file(self.folder.join(name));
            }
        }
    }
}
