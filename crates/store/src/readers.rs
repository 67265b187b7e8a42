//! Connections for those who only ask. Each question is one read transaction, so it sees one state of the store
//! whatever other processes commit meanwhile, and the next one sees what they have.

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

/// In KiB. It fills only as pages are read.
const PAGE_CACHE: i64 = 24 << 10;

pub struct Readers {
    folder: PathBuf,
    idle: Mutex<Vec<Session>>,
    _copy: Option<Arc<TempDir>>,
}

pub(crate) struct Session {
    db: Connection,
    /// Tells the file from another that is put in its place.
    file: Option<u64>,
    pub terms: RefCell<TermCache>,
}

/// A read transaction.
pub(crate) struct Reader<'a> {
    readers: &'a Readers,
    session: Option<Session>,
}

impl Store {
    pub fn readers(&self) -> Readers {
        Readers { folder: self.folder.clone(), idle: Mutex::default(), _copy: self.copy.clone() }
    }
}

impl Readers {
    pub(crate) fn begin(&self) -> io::Result<Reader<'_>> {
        let begin = || -> Result<_, StoreError> {
            let file = database::file_identity(&self.folder).ok_or(StoreError::Absent)?;
            let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
            idle.retain(|session| session.file == Some(file));
            let session = match idle.pop() {
                Some(session) => session,
                None => {
                    let db = database::connect(&self.folder)?;
                    db.pragma_update(None, "cache_size", -PAGE_CACHE)?;
                    // One that was opened as unchanging would never see a later load, so it is not used twice.
                    let file = (db.value::<String>("PRAGMA journal_mode", [])? == "wal").then_some(file);
                    Session { db, file, terms: RefCell::default() }
                }
            };
            drop(idle);
            session.db.run("BEGIN", [])?;
            database::check_header_fields(database::APPLICATION, session.db.value("PRAGMA user_version", [])?)?;
            Ok(Reader { readers: self, session: Some(session) })
        };
        begin().map_err(|error| {
            io::Error::new(io::ErrorKind::InvalidData, format!("the store {}: {error}", self.folder.display()))
        })
    }
}

impl Deref for Reader<'_> {
    type Target = Session;

    fn deref(&self) -> &Session {
        self.session.as_ref().expect("it is taken only when the reader is dropped")
    }
}

impl Deref for Session {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.db
    }
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        let ended = self.session.take().filter(|session| session.db.run("ROLLBACK", []).is_ok());
        self.readers.idle.lock().unwrap_or_else(PoisonError::into_inner).extend(ended);
    }
}
