//! Opening and creating the database, its format version, and the lock that its one writer holds.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::time::Duration;

use placegraph_io::library::Library;
use placegraph_io::notices::Notices;
use rusqlite::types::FromSql;
use rusqlite::{Connection, ErrorCode, OpenFlags, Params};

use crate::document_reader::DocumentReader;
use crate::gazetteers::GazetteerCache;
use crate::{Result, Store, StoreError};

pub(crate) const FILE: &str = placegraph_io::source::STORE_FILE;
pub(crate) const FORMAT: u32 = 2;

pub(crate) const APPLICATION: u32 = u32::from_be_bytes(*b"plgr");
const WRITER_LOCK: &str = "writer.lock";

/// In KiB. A load visits all the pages that find terms by their text, again and again.
const PAGE_CACHE: i64 = 128 << 10;

/// What to do if there is no store.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Absent {
    Create,
    Refuse,
}

impl Store {
    /// Opens a store, and migrates it if its format is an older one.
    pub fn open(folder: &Path, absent: Absent, threads: usize, notices: Notices) -> Result<Self> {
        let path = folder.join(FILE);
        // An empty folder is what a first `load` leaves if it is killed at once.
        let is_empty = || fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none());
        if !path.try_exists()? && absent == Absent::Refuse && !is_empty() {
            return Err(StoreError::Absent);
        }
        check_header(&path)?;
        fs::create_dir_all(folder)?;
        let reader = DocumentReader::new(Library::default(), GazetteerCache::default());
        let (db, folder) = (connect(folder)?, folder.to_owned());
        let store = Self { folder, db, reader, fingerprint: String::new(), threads, notices, copy: None };
        if store.format()? < FORMAT { store.migrate() } else { Ok(store) }
    }

    /// Whether a canonical path is the database of the store in `folder`, or its log.
    pub fn is_own_file(folder: &Path, path: &Path) -> bool {
        path.parent() == folder.canonicalize().ok().as_deref()
            && path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(FILE.as_bytes()))
    }

    /// 0 if the database is blank.
    pub(crate) fn format(&self) -> Result<u32> {
        let sql = "SELECT application_id, user_version, NOT EXISTS (SELECT 1 FROM sqlite_schema)
                   FROM pragma_application_id, pragma_user_version";
        let (application, format, is_blank): (u32, u32, bool) = self.db.query_row(sql, [], |row| row.try_into())?;
        if is_blank { Ok(0) } else { check_header_fields(application, format).map(|()| format) }
    }

    /// The right to change documents, for as long as the file is open. None if another process has it.
    pub(crate) fn try_lock(&self) -> io::Result<Option<File>> {
        try_lock(&self.folder.join(WRITER_LOCK))
    }

    pub(crate) fn lock(&self) -> Result<Option<File>> {
        self.lock_while(|| Ok(true))
    }

    pub(crate) fn lock_while(&self, is_needed: impl Fn() -> Result<bool>) -> Result<Option<File>> {
        for attempt in 0_u64.. {
            if let Some(lock) = self.try_lock()? {
                return Ok(Some(lock));
            }
            if !is_needed()? {
                break;
            }
            if attempt == 10 {
                self.notices.tell(format_args!("Another placegraph is changing this store. Waiting for it to finish."));
            }
            std::thread::sleep(Duration::from_millis(50));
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

pub(crate) fn connect(folder: &Path) -> Result<Connection> {
    // Absolute, so that a folder named `file:…` is not taken for a URI.
    let path = std::path::absolute(folder.join(FILE))?;
    let configure = |db: Connection| {
        db.busy_timeout(Duration::from_secs(600))?;
        db.set_prepared_statement_cache_capacity(64);
        db.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY")?;
        db.pragma_update(None, "cache_size", -PAGE_CACHE)?;
        db.query_row("SELECT count(*) FROM sqlite_schema", [], |_| Ok(()))?;
        db.pragma_update(None, "journal_size_limit", 64 << 20)?;
        Ok::<_, rusqlite::Error>(db)
    };
    Connection::open(&path).and_then(configure).or_else(|error| {
        let has_log = folder.join(format!("{FILE}-wal")).exists();
        match (error.sqlite_error_code(), url::Url::from_file_path(&path)) {
            (Some(ErrorCode::NotADatabase), _) => Err(StoreError::Foreign),
            // In a folder that cannot be written to, SQLite cannot make the index of its log. With no log, it needs none.
            (Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen), Ok(url)) if !has_log && path.exists() => {
                let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
                Ok(Connection::open_with_flags(format!("{url}?immutable=1"), flags).and_then(configure)?)
            }
            _ => Err(error.into()),
        }
    })
}

/// Refuses a newer store before SQLite can touch any of its files.
fn check_header(path: &Path) -> Result<()> {
    let mut header = [0; 72];
    match File::open(path).and_then(|mut file| file.read_exact(&mut header)) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::UnexpectedEof) => return Ok(()),
        outcome => outcome?,
    }
    let number = |at: usize| u32::from_be_bytes(std::array::from_fn(|index| header[at + index]));
    // A new store's first page may still be in its log.
    if number(68) == 0 { Ok(()) } else { check_header_fields(number(68), number(60)) }
}

pub(crate) fn check_header_fields(application: u32, format: u32) -> Result<()> {
    match (application, format) {
        (APPLICATION, 1..=FORMAT) => Ok(()),
        (APPLICATION, 1..) => Err(StoreError::Newer(format)),
        _ => Err(StoreError::Foreign),
    }
}

/// Tells the database from another that is put in its place.
pub(crate) fn file_identity(folder: &Path) -> Option<u64> {
    let metadata = fs::metadata(folder.join(FILE)).ok();
    #[cfg(unix)]
    return metadata.map(|metadata| std::os::unix::fs::MetadataExt::ino(&metadata));
    #[cfg(not(unix))]
    return metadata.map(|_| 0);
}

pub(crate) fn try_lock(path: &Path) -> io::Result<Option<File>> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

/// Statements that are compiled once, and whose rows are tuples.
pub(crate) trait Sql {
    fn run(&self, sql: &str, parameters: impl Params) -> rusqlite::Result<usize>;

    fn all<T>(&self, sql: &str, parameters: impl Params) -> rusqlite::Result<Vec<T>>
    where
        T: for<'r> TryFrom<&'r rusqlite::Row<'r>, Error = rusqlite::Error>;

    fn column<T: FromSql>(&self, sql: &str, parameters: impl Params) -> rusqlite::Result<Vec<T>> {
        Ok(self.all(sql, parameters)?.into_iter().map(|(value,)| value).collect())
    }

    fn value<T: FromSql>(&self, sql: &str, parameters: impl Params) -> rusqlite::Result<T> {
        self.column(sql, parameters)?.pop().ok_or(rusqlite::Error::QueryReturnedNoRows)
    }
}

impl Sql for Connection {
    fn run(&self, sql: &str, parameters: impl Params) -> rusqlite::Result<usize> {
        self.prepare_cached(sql)?.execute(parameters)
    }

    fn all<T>(&self, sql: &str, parameters: impl Params) -> rusqlite::Result<Vec<T>>
    where
        T: for<'r> TryFrom<&'r rusqlite::Row<'r>, Error = rusqlite::Error>,
    {
        self.prepare_cached(sql)?.query_map(parameters, |row| T::try_from(row))?.collect()
    }
}
