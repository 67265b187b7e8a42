//! Opening and creating the database, and its format version.
//!
//! | Module | Job |
//! | --- | --- |
//! | `file` | Noticing that the database was replaced, and clearing away what the earlier one left |
//! | `handle` | The one handle that a process may have on the database, beside those of SQLite |
//! | `header`, `log` | Telling whether a write-ahead log belongs to the database |
//! | `connection` | Connecting, even where nothing can be written |
//! | `writing` | The writer's lock, and the checkpoint after writing |
//! | `sql` | Short ways to run statements |

mod connection;
mod file;
mod handle;
mod header;
mod log;
mod sql;
mod writing;

use std::fs;
use std::path::Path;

use placegraph_io::library::Library;
use placegraph_io::notices::Notices;
use rusqlite::Connection;

pub(crate) use self::connection::Database;
pub(crate) use self::file::{DatabaseFile, FileState};
pub(crate) use self::header::check_header_fields;
pub(crate) use self::log::begin_transaction;
pub(crate) use self::sql::Sql;
pub(crate) use self::writing::try_lock;
use crate::document_reader::DocumentReader;
use crate::{Result, Store, StoreError};

/// The name of the database within a store's folder.
pub(crate) const FILE: &str = placegraph_io::source::STORE_FILE;

/// The name of the database's write-ahead log.
pub(crate) const LOG_FILE: &str = "documents.sqlite-wal";

/// The format that this release reads and writes. A database keeps its format as SQLite's `user_version`.
pub(crate) const FORMAT: u32 = 4;

/// SQLite's `application_id` for a placegraph store.
pub(crate) const APPLICATION: u32 = u32::from_be_bytes(*b"plgr");

/// What to do if there is no store.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Absent {
    /// Make an empty store.
    Create,
    /// Fail with [`StoreError::Absent`], unless the folder exists and is empty.
    Refuse,
}

impl Store {
    /// Opens the store in `folder`, and migrates it if its format is an older one. The store reads documents on up to
    /// `threads` threads, and reports its progress and warnings to `notices`.
    pub fn open(folder: &Path, absent: Absent, threads: usize, notices: Notices) -> Result<Self> {
        let path = folder.join(FILE);
        let is_new = !path.try_exists()?;
        if is_new {
            // An empty folder is what a first `load` leaves if it is killed at once.
            if absent == Absent::Refuse && !is_empty_folder(folder) {
                return Err(StoreError::Absent);
            }
            fs::create_dir_all(folder)?;
            // This makes an empty file, with the permissions that SQLite gives a database.
            Connection::open(std::path::absolute(&path)?)?;
        }
        let file = DatabaseFile::open(folder)?;
        if !is_new && file.state()?.is_empty() {
            notices.tell(format_args!(
                "warning: {} is an empty file, so the store has no documents. If it should have some, a copy has \
                 failed: copy it again, or restore a backup.",
                path.display()
            ));
            if absent == Absent::Refuse {
                return Self::empty_stand_in(threads, notices);
            }
        }
        file.prepare(&notices)?;
        let store = Self {
            folder: folder.to_owned(),
            db: Database::connect_to_read(&file)?,
            reader: DocumentReader::new(Library::default()),
            fingerprint: String::new(),
            threads,
            notices,
            copy: None,
        };
        if store.format()? < FORMAT { store.migrate() } else { Ok(store) }
    }

    /// A temporary store without documents. It is read in place of an empty file, which is left as it is so that every
    /// command warns of it.
    fn empty_stand_in(threads: usize, notices: Notices) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let store = Self::open(folder.path(), Absent::Create, threads, notices)?;
        Ok(Self { copy: Some(folder.into()), ..store })
    }

    /// Whether a canonical path is the database of the store in `folder`, or its log.
    pub fn is_own_file(folder: &Path, path: &Path) -> bool {
        path.parent() == folder.canonicalize().ok().as_deref()
            && path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(FILE.as_bytes()))
    }

    /// The format of the database, or 0 if it has no tables yet.
    pub(crate) fn format(&self) -> Result<u32> {
        let sql = "SELECT application_id, user_version, NOT EXISTS (SELECT 1 FROM sqlite_schema)
                   FROM pragma_application_id, pragma_user_version";
        let (application, format, is_blank): (u32, u32, bool) = self.db.query_row(sql, [], |row| row.try_into())?;
        if is_blank {
            return Ok(0);
        }
        check_header_fields(application, format)?;
        Ok(format)
    }

    /// Runs `work` on one state of the store, whatever another process commits meanwhile.
    pub fn snapshot<T, E: From<StoreError>>(
        &mut self,
        work: impl FnOnce(&mut Self) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.db.execute_batch("BEGIN").map_err(StoreError::from)?;
        let outcome = self.follow_contexts().map_err(E::from).and_then(|()| work(self));
        // Nothing was written, so there is nothing to lose if this fails.
        let _ = self.db.execute_batch("ROLLBACK");
        outcome
    }
}

fn is_empty_folder(folder: &Path) -> bool {
    fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none())
}
