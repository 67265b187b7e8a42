//! The store's copies of gazetteers, with which its documents read the same when the files have gone.

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use placegraph_iiif::gazetteer::table::Table;
use placegraph_iiif::gazetteer::{Gazetteer, Gazetteers};
use rusqlite::Connection;

use crate::Result;
use crate::database::{Sql, begin_transaction};

/// A gazetteer is stored in parts of this size, which is far below what SQLite takes in one value.
const PART_BYTES: usize = 16 << 20;

/// How many opened gazetteers a [`GazetteerCache`] holds.
const MAX_CACHED: usize = 32;

/// The gazetteers that were opened last, the latest first. Clones of the cache share them.
///
/// Each stored document names its own gazetteers. They are nearly always the same, and they are slow to index.
#[derive(Clone, Default)]
pub(crate) struct GazetteerCache(Arc<Mutex<Vec<Gazetteer>>>);

impl GazetteerCache {
    pub(crate) fn insert(&self, gazetteer: &Gazetteer) {
        let mut cached = self.lock();
        cached.insert(0, gazetteer.clone());
        cached.truncate(MAX_CACHED);
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Gazetteer>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The gazetteers with these ids, from the store's copies.
    pub(crate) fn open(&self, db: &Connection, ids: &[String]) -> Result<Gazetteers> {
        ids.iter().map(|id| self.open_one(db, id)).collect::<Result<_>>().map(Gazetteers)
    }

    fn open_one(&self, db: &Connection, id: &str) -> Result<Gazetteer> {
        if id == Gazetteer::BuiltIn.id() {
            return Ok(Gazetteer::BuiltIn);
        }
        if let Some(cached) = self.lock().iter().find(|cached| cached.id() == id) {
            return Ok(cached.clone());
        }
        let table = Table::new(lines(db, id)?).map_err(io::Error::other)?;
        let gazetteer = Gazetteer::File(id.to_owned(), Arc::new(table));
        self.insert(&gazetteer);
        Ok(gazetteer)
    }
}

/// Copies each gazetteer that the store does not have yet, in a transaction of its own.
pub(crate) fn keep(db: &mut Connection, gazetteers: &Gazetteers) -> Result<()> {
    for (digest, lines) in gazetteers.files() {
        if db.value("SELECT NOT EXISTS (SELECT 1 FROM gazetteers WHERE digest = ?)", [digest])? {
            let db = begin_transaction(db)?;
            for (number, part) in (0..).zip(lines.as_bytes().chunks(PART_BYTES)) {
                let mut deflater = DeflateEncoder::new(Vec::new(), Compression::new(2));
                deflater.write_all(part)?;
                db.run("INSERT INTO gazetteers VALUES (?, ?, ?)", (digest, number, deflater.finish()?))?;
            }
            db.commit()?;
        }
    }
    Ok(())
}

/// The text of the stored gazetteer that has this digest.
fn lines(db: &Connection, digest: &str) -> Result<String> {
    let mut bytes = Vec::new();
    for part in db.column::<Vec<u8>>("SELECT deflated FROM gazetteers WHERE digest = ? ORDER BY part", [digest])? {
        DeflateDecoder::new(&part[..]).read_to_end(&mut bytes)?;
    }
    match String::from_utf8(bytes) {
        Ok(lines) if !lines.is_empty() => Ok(lines),
        _ => Err(io::Error::other("its copy of a gazetteer is damaged").into()),
    }
}

/// Deletes the gazetteers that no document names in its options for `metadata`.
pub(crate) fn remove_unused(db: &mut Connection) -> Result<()> {
    let sql = "DELETE FROM gazetteers WHERE digest IN (SELECT digest FROM gazetteers AS kept
               WHERE part = 0 AND NOT EXISTS (SELECT 1 FROM documents WHERE instr(metadata, kept.digest)))";
    let db = begin_transaction(db)?;
    db.run(sql, [])?;
    Ok(db.commit()?)
}
