//! `remove`: taking documents out of a store.

use std::ffi::OsString;

use crate::database::{Sql, begin_transaction};
use crate::derive::Deriver;
use crate::inputs::stamp::VOIDED;
use crate::{DocumentSelection, Result, Store, harvests, streams};

/// What a [`Store::remove`] did.
pub struct Removed {
    /// How many documents were removed.
    pub documents: usize,
    /// The names that stood for nothing in the store.
    pub unknown: Vec<String>,
}

impl Store {
    /// Removes what the names stand for, as [`Self::select`] finds it, in one transaction. A source that a named root
    /// led to stays if another root leads to it too.
    pub fn remove(&mut self, names: &[OsString]) -> Result<Removed> {
        self.as_writer(|store| store.remove_as_writer(names))
    }

    fn remove_as_writer(&mut self, names: &[OsString]) -> Result<Removed> {
        self.bring_up_to_date()?;
        let DocumentSelection { documents, mut sources, reached, roots, unknown } = self.select(names)?;
        let db = begin_transaction(&mut self.db)?;

        for root in &roots {
            harvests::forget(&db, root)?;
        }
        streams::forget_below(&db, &roots)?;
        for source in reached {
            if !harvests::is_reached(&db, source)? {
                sources.insert(source);
            }
        }

        let mut deriver = Deriver::new(&db, &self.reader, self.threads);
        for &document in &documents {
            // The store will no longer have all that the source has, so the next `load` must not skip the source.
            let sql = format!(
                "UPDATE sources SET stamp = {VOIDED}, is_whole = FALSE
                 WHERE id = (SELECT source FROM documents WHERE id = ?) RETURNING id"
            );
            let source: i64 = db.value(&sql, [document])?;
            deriver.delete(document)?;
            if db.value("SELECT NOT EXISTS (SELECT 1 FROM documents WHERE source = ?)", [source])? {
                sources.insert(source);
            }
        }
        let mut removed = documents.len();
        for source in sources {
            removed += deriver.delete_source(source)?;
        }
        deriver.finish()?;
        db.commit()?;
        Ok(Removed { documents: removed, unknown })
    }
}
