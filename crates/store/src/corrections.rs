//! The store's copies of sheets of corrections, and following a sheet when its file changes.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use placegraph_iiif::corrections::Corrections;
use placegraph_text::digest::Digest;
use placegraph_text::quoting::Printable;
use rusqlite::Connection;
use rustc_hash::FxHashMap;

use crate::database::{Sql, begin_transaction};
use crate::derive::Deriver;
use crate::{Result, Store};

/// The sheets that have been opened, by their ids. Clones of the cache share them.
#[derive(Clone, Default)]
pub(crate) struct CorrectionsCache(Arc<Mutex<FxHashMap<String, Arc<Corrections>>>>);

impl CorrectionsCache {
    fn insert(&self, corrections: &Arc<Corrections>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(corrections.id.clone(), corrections.clone());
    }

    /// The sheet with this id, from the store's copy.
    pub(crate) fn open(&self, db: &Connection, id: &str) -> Result<Arc<Corrections>> {
        let mut cached = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(corrections) = cached.get(id) {
            return Ok(corrections.clone());
        }
        let json: String = db.value("SELECT sheet FROM corrections WHERE id = ?", [id])?;
        let sheet =
            serde_json::from_str(&json).map_err(|_| io::Error::other("its copy of the corrections is damaged"))?;
        Ok(cached.entry(id.to_owned()).or_insert(Arc::new(Corrections::new(sheet))).clone())
    }
}

impl Store {
    /// The files of corrections that have changed since the store copied them. One that has gone has not changed.
    pub fn changed_corrections(&self) -> Result<Vec<PathBuf>> {
        let kept: Vec<(String, String)> = self.db.all("SELECT path, file_digest FROM corrections", [])?;
        let has_changed = |(path, digest): &(String, String)| {
            // The path may have been that of a pipe, which must not be opened again.
            Path::new(path).is_file()
                && std::fs::read(path).is_ok_and(|bytes| Digest::of(&[&bytes]).to_string() != *digest)
        };
        Ok(kept.into_iter().filter(has_changed).map(|(path, _)| path.into()).collect())
    }

    /// Whether the store has a copy of this very version of a sheet.
    pub fn has_corrections(&self, corrections: &Corrections) -> Result<bool> {
        Ok(self.db.value("SELECT EXISTS (SELECT 1 FROM corrections WHERE id = ?)", [&corrections.id])?)
    }

    pub(crate) fn warn_if_corrections_changed(&self) -> Result<()> {
        for path in self.changed_corrections()? {
            self.notices.tell(format_args!(
                "note: {} has changed since it was loaded. `placegraph load --store DIR` applies the new corrections.",
                Printable(&path.to_string_lossy())
            ));
        }
        Ok(())
    }

    /// Copies a sheet into the store. The documents that had an earlier version of its file are read again with this
    /// one. Returns their number.
    pub(crate) fn keep_corrections(&mut self, corrections: &Arc<Corrections>) -> Result<usize> {
        self.reader.corrections.insert(corrections);
        let (id, sheet) = (&corrections.id, &corrections.sheet);
        let db = begin_transaction(&mut self.db)?;
        let row = (id, &sheet.path, &sheet.file_digest, sheet.to_json());
        db.run("INSERT OR IGNORE INTO corrections VALUES (?, ?, ?, ?)", row)?;
        let mut deriver = Deriver::new(&db, &self.reader, self.threads);
        for earlier in
            db.column::<String>("SELECT id FROM corrections WHERE path = ? AND id != ?", (&sheet.path, id))?
        {
            let sql =
                "UPDATE documents SET metadata = replace(metadata, ?1, ?2) WHERE instr(metadata, ?1) RETURNING id";
            deriver.mark_stale(sql, (&earlier, id))?;
            db.run("UPDATE sources SET stamp = replace(stamp, ?1, ?2) WHERE instr(stamp, ?1)", (&earlier, id))?;
        }
        let documents = deriver.stale.len();
        deriver.finish()?;
        db.commit()?;
        Ok(documents)
    }
}

/// Deletes the sheets that no document names in its options for `metadata`.
pub(crate) fn remove_unused(db: &mut Connection) -> Result<()> {
    let sql =
        "DELETE FROM corrections WHERE NOT EXISTS (SELECT 1 FROM documents WHERE instr(metadata, corrections.id))";
    let db = begin_transaction(db)?;
    db.run(sql, [])?;
    Ok(db.commit()?)
}
