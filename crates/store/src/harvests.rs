//! What harvests leave for the next one: which root led to which source, and how far each got.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use placegraph_io::source::harvest::{Fetched, LastActivity, Memory, Validators, is_same_host};
use placegraph_jsonld::iri;
use rusqlite::Connection;

use crate::database::{self, Sql};
use crate::{LoadOptions, Result, documents};

/// An interrupted run is resumed for a day. After that, what it fetched is asked for again.
const IS_UNDER_WAY: &str = "coalesce(started > unixepoch() - 86400, FALSE)";

pub(crate) fn start(db: &Connection, root: &str) -> Result<()> {
    let sql = format!(
        "INSERT INTO harvests VALUES (?, 1, unixepoch())
         ON CONFLICT DO UPDATE SET run = run + 1, started = unixepoch() WHERE NOT {IS_UNDER_WAY}"
    );
    db.run(&sql, [root])?;
    Ok(())
}

pub(crate) fn reach(db: &Connection, root: &str, source: i64) -> Result<()> {
    let sql = "INSERT OR REPLACE INTO reached VALUES (?1, ?2, coalesce((SELECT run FROM harvests WHERE root = ?1), 0))";
    db.run(sql, (root, source))?;
    Ok(())
}

/// Ends a run. If `prunes`, gives the sources that it did not reach and that no other root leads to.
pub(crate) fn finish(db: &Connection, root: &str, prunes: bool) -> Result<Vec<i64>> {
    db.run("UPDATE harvests SET started = NULL WHERE root = ?", [root])?;
    // A failure that was all there was to a source, and that did not come again.
    let sql = "DELETE FROM sources WHERE NOT EXISTS (SELECT 1 FROM documents WHERE source = sources.id)
               AND id IN (SELECT source FROM reached JOIN harvests USING (root) WHERE root = ? AND reached.run < harvests.run)";
    db.run(sql, [root])?;
    if !prunes {
        return Ok(Vec::new());
    }
    let sql =
        "DELETE FROM reached WHERE root = ?1 AND run < (SELECT run FROM harvests WHERE root = ?1) RETURNING source";
    let mut orphans = Vec::new();
    for source in db.column(sql, [root])? {
        if db.value("SELECT NOT EXISTS (SELECT 1 FROM reached WHERE source = ?)", [source])? {
            orphans.push(source);
        }
    }
    Ok(orphans)
}

/// The source that a stream's word is good enough to delete: one that it brought, or one on its own host.
pub(crate) fn deletable(db: &Connection, root: &str, url: &str) -> Result<Option<i64>> {
    let sql = "SELECT id FROM sources WHERE key = ? AND (? OR id IN (SELECT source FROM reached WHERE root = ?))";
    Ok(db.column(sql, (url, is_same_host(root, url), root))?.pop())
}

/// A failed look-up counts as nothing remembered, which costs a request and loses nothing.
pub(crate) struct Remembered {
    db: Mutex<Connection>,
    root: Arc<str>,
    options: LoadOptions,
}

impl Remembered {
    pub(crate) fn open(folder: &Path, root: Arc<str>, options: LoadOptions) -> Result<Self> {
        Ok(Self { db: Mutex::new(database::connect(folder)?), root, options })
    }

    fn ask<T>(&self, question: impl FnOnce(&Connection) -> rusqlite::Result<Vec<T>>) -> Vec<T> {
        question(&self.db.lock().unwrap_or_else(PoisonError::into_inner)).unwrap_or_default()
    }
}

impl Memory for Remembered {
    fn recall(&self, url: &str) -> Option<Fetched> {
        let sql = "SELECT url, etag, last_modified, documents.id FROM sources JOIN documents ON source = sources.id
                   WHERE key = ? AND is_whole AND NOT is_superseded AND base IS ? AND is_strict = ? AND metadata IS ?
                   ORDER BY position, documents.id";
        let LoadOptions { base, is_strict, metadata, .. } = &self.options;
        let rows: Vec<(_, _, _, i64)> = self.ask(|db| db.all(sql, (url, base, is_strict, metadata)));
        let db = self.db.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = rows.iter().map(|row| documents::body(&db, row.3).ok()).collect::<Option<Vec<_>>>()?.join(&b'\n');
        let (base, etag, last_modified, _) = rows.into_iter().next()?;
        Some(Fetched { base, validators: Validators { etag, last_modified }, bytes })
    }

    fn is_fresh(&self, url: &str) -> bool {
        let sql = format!(
            "SELECT 1 FROM sources JOIN reached ON source = id JOIN harvests USING (root, run)
             WHERE key = ? AND root = ? AND is_whole AND failure IS NULL AND {IS_UNDER_WAY}"
        );
        !self.ask(|db| db.column::<i64>(&sql, (url, &*self.root))).is_empty()
    }

    fn position(&self, stream: &str) -> Option<String> {
        self.ask(|db| db.column("SELECT position FROM streams WHERE url = ?", [stream])).pop()
    }

    fn activities(&self, url: &str) -> Vec<LastActivity> {
        let sql = "SELECT stream, time, is_removal FROM activities WHERE key = ?";
        let rows: Vec<(String, _, _)> = self.ask(|db| db.all(sql, [iri::key(url)]));
        rows.into_iter()
            .map(|(stream, time, is_removal)| LastActivity { stream: stream.into(), time, is_removal })
            .collect()
    }

    fn is_wanted(&self, url: &str) -> bool {
        let sql = "SELECT EXISTS (SELECT 1 FROM activities WHERE key = ?1 AND NOT is_removal)
                       OR EXISTS (SELECT 1 FROM referrals WHERE key = ?1)";
        self.ask(|db| db.column(sql, [iri::key(url)])).pop().unwrap_or(true)
    }
}
