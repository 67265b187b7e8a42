//! What a harvest leaves for the next one.
//!
//! A harvest starts from a *root*, which is an input that the user named. Each harvest of the same root is a numbered
//! *run*. The table `reached` says which sources each root has led to, and in which run it last did.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use placegraph_io::source::harvest::{Fetched, LastActivity, Memory, Validators, is_same_host};
use placegraph_jsonld::iri;
use rusqlite::Connection;

use crate::database::{Database, DatabaseFile, Sql};
use crate::flags::{FlagChoice, ReadingFlags};
use crate::{Result, documents, selection};

/// The SQL condition that a row of `harvests` is of a run that has not finished. An interrupted run can be resumed for
/// a day. After that, what it fetched is asked for again.
const IS_UNDER_WAY: &str = "coalesce(started > unixepoch() - 86400, FALSE)";

/// Begins a new run for `root`, unless one is under way, which is then resumed.
pub(crate) fn start(db: &Connection, root: &str) -> Result<()> {
    let sql = format!(
        "INSERT INTO harvests VALUES (?, 1, unixepoch())
         ON CONFLICT DO UPDATE SET run = run + 1, started = unixepoch() WHERE NOT {IS_UNDER_WAY}"
    );
    db.run(&sql, [root])?;
    Ok(())
}

/// Records that a folder or an archive was loaded. It has no runs.
pub(crate) fn add_folder(db: &Connection, root: &str) -> Result<()> {
    db.run("INSERT OR IGNORE INTO harvests VALUES (?, 0, NULL)", [root])?;
    Ok(())
}

/// Forgets a root, and any folders within it.
pub(crate) fn forget(db: &Connection, root: &str) -> Result<()> {
    db.run("DELETE FROM reached WHERE root = ?", [root])?;
    db.run("DELETE FROM harvests WHERE root = ?", [root])?;
    if Path::new(root).is_absolute() {
        db.run("DELETE FROM harvests WHERE root >= ? AND root < ?", selection::below(root))?;
    }
    Ok(())
}

/// Records that the present run for `root` has led to a source.
pub(crate) fn reach(db: &Connection, root: &str, source: i64) -> Result<()> {
    let sql = "INSERT OR REPLACE INTO reached VALUES (?1, ?2, coalesce((SELECT run FROM harvests WHERE root = ?1), 0))";
    db.run(sql, (root, source))?;
    Ok(())
}

/// What to do with the sources that a root once led to, and that its latest run did not reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unreached {
    Keep,
    Remove,
}

/// Ends the run for `root`, and returns the sources that the caller is to remove. A source that another root leads to
/// is never among them.
pub(crate) fn finish(db: &Connection, root: &str, unreached: Unreached) -> Result<Vec<i64>> {
    db.run("UPDATE harvests SET started = NULL WHERE root = ?", [root])?;
    // A source without documents only records a failure. Forget it if this run did not come to it again.
    let sql = "DELETE FROM sources WHERE NOT EXISTS (SELECT 1 FROM documents WHERE source = sources.id)
               AND id IN (SELECT source FROM reached JOIN harvests USING (root) WHERE root = ? AND reached.run < harvests.run)";
    db.run(sql, [root])?;
    if unreached == Unreached::Keep {
        return Ok(Vec::new());
    }
    let sql =
        "DELETE FROM reached WHERE root = ?1 AND run < (SELECT run FROM harvests WHERE root = ?1) RETURNING source";
    let mut orphans = Vec::new();
    for source in db.column(sql, [root])? {
        if !is_reached(db, source)? {
            orphans.push(source);
        }
    }
    Ok(orphans)
}

/// Whether any root leads to a source.
pub(crate) fn is_reached(db: &Connection, source: i64) -> Result<bool> {
    Ok(db.value("SELECT EXISTS (SELECT 1 FROM reached WHERE source = ?)", [source])?)
}

/// The source at `url`, if the Change Discovery stream at `root` may delete it. A stream may delete only a source that
/// it brought, or a source on its own host.
pub(crate) fn deletable(db: &Connection, root: &str, url: &str) -> Result<Option<i64>> {
    let sql = "SELECT id FROM sources WHERE key = ? AND (? OR id IN (SELECT source FROM reached WHERE root = ?))";
    Ok(db.column(sql, (url, is_same_host(root, url), root))?.pop())
}

/// What the store remembers for the harvest of one root, read through a connection of its own.
///
/// A look-up that fails counts as nothing remembered, which costs a request and loses nothing.
pub(crate) struct Remembered {
    db: Mutex<Database>,
    root: Arc<str>,
    flags: FlagChoice,
}

impl Remembered {
    pub(crate) fn open(file: &Arc<DatabaseFile>, root: Arc<str>, flags: FlagChoice) -> Result<Self> {
        Ok(Self { db: Mutex::new(Database::connect(file)?), root, flags })
    }

    fn db(&self) -> MutexGuard<'_, Database> {
        self.db.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A stored document, with what is known of the response that it came in.
struct FetchedDocument {
    /// The URL of the response, after redirects.
    base: String,
    validators: Validators,
    id: i64,
}

impl Memory for Remembered {
    fn recall(&self, url: &str) -> Option<Fetched> {
        let sql = "SELECT url, etag, last_modified, documents.id FROM sources JOIN documents ON source = sources.id
                   WHERE key = ? AND is_whole AND NOT is_superseded AND base IS ? AND is_strict = ? AND metadata IS ?
                   ORDER BY position, documents.id";
        let db = self.db();
        let ReadingFlags { base, is_strict, metadata, .. } = self.flags.for_source(&db, url).ok()?;
        let rows = db.rows(sql, (url, base, is_strict, metadata), |row| {
            Ok(FetchedDocument {
                base: row.get(0)?,
                validators: Validators { etag: row.get(1)?, last_modified: row.get(2)? },
                id: row.get(3)?,
            })
        });
        let fetched = rows.ok()?;
        let mut bodies = Vec::new();
        for document in &fetched {
            bodies.push(documents::body(&db, document.id).ok()?);
        }
        // A response that had several documents is given back as JSON Lines.
        let FetchedDocument { base, validators, .. } = fetched.into_iter().next()?;
        Some(Fetched { base, validators, bytes: bodies.join(&b'\n') })
    }

    fn is_fresh(&self, url: &str) -> bool {
        let sql = format!(
            "SELECT 1 FROM sources JOIN reached ON source = id JOIN harvests USING (root, run)
             WHERE key = ? AND root = ? AND is_whole AND failure IS NULL AND {IS_UNDER_WAY}"
        );
        self.db().value::<i64>(&sql, (url, &*self.root)).is_ok()
    }

    fn position(&self, stream: &str) -> Option<String> {
        self.db().value("SELECT position FROM streams WHERE url = ?", [stream]).ok()
    }

    fn activities(&self, url: &str) -> Vec<LastActivity> {
        let sql = "SELECT stream, time, is_removal FROM activities WHERE key = ?";
        let activities = self.db().rows(sql, [iri::key(url)], |row| {
            Ok(LastActivity { stream: row.get::<_, String>(0)?.into(), time: row.get(1)?, is_removal: row.get(2)? })
        });
        activities.unwrap_or_default()
    }

    fn is_wanted(&self, url: &str) -> bool {
        let sql = "SELECT EXISTS (SELECT 1 FROM activities WHERE key = ?1 AND NOT is_removal)
                       OR EXISTS (SELECT 1 FROM referrals WHERE key = ?1)";
        self.db().value(sql, [iri::key(url)]).unwrap_or(true)
    }
}
