//! Deleting the documents that a source no longer has.
//!
//! When `load` begins to read a source again, it marks all of the source's documents as *superseded*, and it clears
//! the mark of each one that it meets again. What is still marked at the end is swept away here.

use super::Deriver;
use crate::database::Sql;
use crate::{Result, overview};

/// What became of the superseded documents of a source. Documents that had been refused are not counted.
#[derive(Default)]
pub(crate) struct Swept {
    /// How many were deleted, and have no new version in the source.
    pub deleted: usize,
    pub kept: usize,
}

struct SupersededDocument {
    id: i64,
    was_refused: bool,
    /// Whether the source now has a document with the same bytes or the same id.
    has_new_version: bool,
}

impl Deriver<'_> {
    /// Deletes the superseded documents of a source, if the source was read to its end.
    ///
    /// While part of the source is refused they are kept, because the refused part may be their new version.
    pub(crate) fn sweep(&mut self, source: i64) -> Result<Swept> {
        let sql = "WITH new AS (SELECT digest, claim FROM documents JOIN readings ON document = id
                                WHERE source = ?1 AND NOT is_superseded)
                   SELECT id, refusal IS NOT NULL,
                          coalesce(digest IN (SELECT digest FROM new) OR claim IN (SELECT claim FROM new), FALSE)
                   FROM documents JOIN readings ON document = id
                   WHERE source = ?1 AND is_superseded AND (SELECT is_whole FROM sources WHERE id = ?1)";
        let superseded = self.db.rows(sql, [source], |row| {
            Ok(SupersededDocument { id: row.get(0)?, was_refused: row.get(1)?, has_new_version: row.get(2)? })
        })?;
        let mut swept = Swept::default();
        if superseded.is_empty() {
            return Ok(swept);
        }
        let source_is_faulty = !overview::refusals(self.db, source)?.is_empty() || self.is_error_page(source)?;
        for document in superseded {
            if document.was_refused {
                self.delete(document.id)?;
            } else if source_is_faulty {
                swept.kept += 1;
            } else {
                self.delete(document.id)?;
                swept.deleted += usize::from(!document.has_new_version);
            }
        }
        Ok(swept)
    }

    /// Whether a fetched source seems to have turned into an error message, which some servers send as JSON-LD with
    /// status 200. The sign is that the source had a document with an id, and now has none with an id or a place.
    fn is_error_page(&self, source: i64) -> Result<bool> {
        let sql = "SELECT url IS NOT NULL AND max(is_superseded AND is_named)
                          AND NOT max(NOT is_superseded AND (is_named OR document IN (SELECT document FROM places)))
                   FROM (SELECT *, coalesce(claim NOT LIKE 'urn:placegraph:%', FALSE) AS is_named FROM readings)
                   JOIN documents ON documents.id = document JOIN sources ON sources.id = source WHERE source = ?";
        Ok(self.db.value(sql, [source])?)
    }

    /// Deletes each document that came through a pipe in an earlier load, if it was refused or a newer document has its
    /// id. The rest stay, since a pipe adds to the store and does not replace what earlier pipes brought.
    pub(crate) fn sweep_pipe(&mut self, source: i64) -> Result<()> {
        let sql = "WITH piped AS (SELECT * FROM documents JOIN readings ON document = id WHERE source = ?)
                   SELECT id FROM piped WHERE is_superseded
                   AND (refusal IS NOT NULL OR claim IN (SELECT claim FROM piped WHERE NOT is_superseded))";
        for document in self.db.column(sql, [source])? {
            self.delete(document)?;
        }
        Ok(())
    }
}
