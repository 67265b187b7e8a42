//! Opening and creating the database, its format version, and the lock that its one writer holds.

mod sql;

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::time::Duration;

use placegraph_io::library::Library;
use placegraph_io::notices::Notices;
use rusqlite::{Connection, ErrorCode, OpenFlags};

pub(crate) use self::sql::{Sql, insert_rows};
use crate::document_reader::DocumentReader;
use crate::gazetteers::GazetteerCache;
use crate::{Result, Store, StoreError};

/// The name of the database within a store's folder.
pub(crate) const FILE: &str = placegraph_io::source::STORE_FILE;

/// The format that this release reads and writes. A database keeps its format as SQLite's `user_version`.
pub(crate) const FORMAT: u32 = 2;

/// SQLite's `application_id` for a placegraph store.
pub(crate) const APPLICATION: u32 = u32::from_be_bytes(*b"plgr");

/// The file within a store's folder that the writer locks.
const WRITER_LOCK: &str = "writer.lock";
/// How long a writer waits between attempts to take the lock.
const LOCK_RETRY_TIME: Duration = Duration::from_millis(50);
/// After this many retries, the user is told why nothing is happening.
const SILENT_LOCK_RETRIES: u64 = 10;

/// How long a statement waits for a lock of SQLite's own.
const BUSY_TIMEOUT: Duration = Duration::from_secs(600);
const CACHED_STATEMENTS: usize = 64;
/// SQLite cuts its write-ahead log back to this size when it has emptied the log.
const LOG_BYTES: i64 = 64 << 20;
/// The size of the cache of pages. It is large because a load visits all the pages of `term_uses` again and again.
const PAGE_CACHE_KIB: i64 = 128 << 10;

// Where two fields are in the header of an SQLite file. Each has four bytes, in big-endian order.
const USER_VERSION_OFFSET: usize = 60;
const APPLICATION_ID_OFFSET: usize = 68;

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
        // An empty folder is what a first `load` leaves if it is killed at once.
        if !path.try_exists()? && absent == Absent::Refuse && !is_empty_folder(folder) {
            return Err(StoreError::Absent);
        }
        check_header(&path)?;
        fs::create_dir_all(folder)?;
        let store = Self {
            folder: folder.to_owned(),
            db: connect(folder)?,
            reader: DocumentReader::new(Library::default(), GazetteerCache::default()),
            fingerprint: String::new(),
            threads,
            notices,
            copy: None,
        };
        if store.format()? < FORMAT { store.migrate() } else { Ok(store) }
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

    /// Takes the writer's lock, which is the right to change documents, and lasts while the returned file is open.
    /// Returns None if another process has the lock.
    pub(crate) fn try_lock(&self) -> io::Result<Option<File>> {
        try_lock(&self.folder.join(WRITER_LOCK))
    }

    /// Takes the writer's lock, however long that means waiting.
    pub(crate) fn lock(&self) -> Result<Option<File>> {
        self.lock_while(|| Ok(true))
    }

    /// Takes the writer's lock. While another process has it, this waits, but returns None once `is_needed` says no.
    pub(crate) fn lock_while(&self, is_needed: impl Fn() -> Result<bool>) -> Result<Option<File>> {
        for attempt in 0_u64.. {
            if let Some(lock) = self.try_lock()? {
                return Ok(Some(lock));
            }
            if !is_needed()? {
                break;
            }
            if attempt == SILENT_LOCK_RETRIES {
                self.notices.tell(format_args!("Another placegraph is changing this store. Waiting for it to finish."));
            }
            std::thread::sleep(LOCK_RETRY_TIME);
        }
        Ok(None)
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

/// Opens a connection to the database in `folder`, which is created if need be.
pub(crate) fn connect(folder: &Path) -> Result<Connection> {
    // Absolute, so that a folder whose name starts with `file:` is not taken for a URI.
    let path = std::path::absolute(folder.join(FILE))?;
    let error = match Connection::open(&path).and_then(configure) {
        Ok(db) => return Ok(db),
        Err(error) => error,
    };
    let has_log = folder.join(format!("{FILE}-wal")).exists();
    match (error.sqlite_error_code(), url::Url::from_file_path(&path)) {
        (Some(ErrorCode::NotADatabase), _) => Err(StoreError::Foreign),
        // In a folder that may not be written to, SQLite cannot make the index of its write-ahead log. If there is no
        // log, the database can be opened as immutable, for which SQLite needs no index.
        (Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen), Ok(url)) if !has_log && path.exists() => {
            let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
            Ok(Connection::open_with_flags(format!("{url}?immutable=1"), flags).and_then(configure)?)
        }
        _ => Err(error.into()),
    }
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

/// Refuses a newer store, or another program's database, before SQLite can touch any of its files.
fn check_header(path: &Path) -> Result<()> {
    let mut header = [0; APPLICATION_ID_OFFSET + 4];
    match File::open(path).and_then(|mut file| file.read_exact(&mut header)) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::UnexpectedEof) => return Ok(()),
        outcome => outcome?,
    }
    let application = header_field(&header, APPLICATION_ID_OFFSET);
    if application == 0 {
        // The fields of a new store may still be only in its write-ahead log.
        return Ok(());
    }
    check_header_fields(application, header_field(&header, USER_VERSION_OFFSET))
}

fn header_field(header: &[u8], offset: usize) -> u32 {
    u32::from_be_bytes(std::array::from_fn(|index| header[offset + index]))
}

/// Fails unless an `application_id` and a `user_version` are those of a store that this release can read.
pub(crate) fn check_header_fields(application: u32, format: u32) -> Result<()> {
    match (application, format) {
        (APPLICATION, 1..=FORMAT) => Ok(()),
        (APPLICATION, 1..) => Err(StoreError::Newer(format)),
        _ => Err(StoreError::Foreign),
    }
}

/// A number that tells the database's file from another that is put in its place, or None if there is no file. It is
/// the inode on Unix, and always 0 elsewhere.
pub(crate) fn file_identity(folder: &Path) -> Option<u64> {
    let metadata = fs::metadata(folder.join(FILE)).ok();
    #[cfg(unix)]
    return metadata.map(|metadata| std::os::unix::fs::MetadataExt::ino(&metadata));
    #[cfg(not(unix))]
    return metadata.map(|_| 0);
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
