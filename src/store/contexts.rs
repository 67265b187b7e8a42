//! The store's copies of contexts, and deriving its data again when they or the mapping change.

use std::io;

use rusqlite::Connection;
use serde_json::Value as Json;

use super::database::Sql;
use super::derive::Settlement;
use super::{Archive, Result};
use crate::digest::Digest;
use crate::iri;
use crate::jsonld::library::{self, Cache, Library};
use crate::pipeline::{Pipeline, Settings};
use crate::terminal::tell;

/// A change to make to the store's copies.
enum Update {
    Put { url: String, json: String },
    Forget { key: String },
}

impl Archive {
    /// Brings the derived data up to date, unless another process is writing, which has then done so.
    pub(super) fn refresh(&mut self) -> Result<()> {
        if self.updates()?.is_empty() && self.recorded_fingerprint()? == fingerprint(&self.db)? {
            return Ok(());
        }
        match self.try_lock() {
            Ok(Some(_lock)) => self.adopt(Library::default(), &[]),
            Ok(None) => Ok(()),
            Err(error) => {
                tell(format_args!(
                    "warning: the mapping or a context has changed, but the store cannot be updated ({error}). \
                     Its places and findings are as they were."
                ));
                Ok(())
            }
        }
    }

    /// For the writer: takes in the user's cache and the `given` contexts, and reads with `library` from now on.
    pub(super) fn adopt(&mut self, library: Library, given: &[(String, Json)]) -> Result<()> {
        let updates = self.updates()?;
        let recorded = self.recorded_fingerprint()?;
        let db = self.db.transaction_with_behavior(rusqlite::TransactionBehavior::Immediate)?;
        for update in updates {
            match update {
                Update::Put { url, json } => put(&db, &url, &json, Some(Digest::of(&[json.as_bytes()])))?,
                Update::Forget { key } => _ = db.run("DELETE FROM contexts WHERE key = ?", [key])?,
            }
        }
        given.iter().try_for_each(|(url, document)| put(&db, url, &document.to_string(), None))?;
        self.pipeline = pipeline(&db, library)?;
        let fingerprint = fingerprint(&db)?;
        if fingerprint != recorded {
            Settlement::new(&db, &self.pipeline, self.threads).rebuild()?;
            db.run("UPDATE store SET fingerprint = ?", [&fingerprint])?;
        }
        db.commit()?;
        self.fingerprint = fingerprint;
        Ok(())
    }

    /// For a reader: uses the contexts that the store has now.
    pub(super) fn follow_contexts(&mut self) -> Result<()> {
        let recorded = self.recorded_fingerprint()?;
        if recorded != self.fingerprint {
            (self.pipeline, self.fingerprint) = (pipeline(&self.db, Library::default())?, recorded);
        }
        Ok(())
    }

    /// A pipeline with the store's contexts, for documents that are not in it.
    pub fn pipeline(&self) -> Pipeline {
        self.pipeline.with_settings(Settings::default())
    }

    fn recorded_fingerprint(&self) -> Result<String> {
        Ok(self.db.value("SELECT fingerprint FROM store", [])?)
    }

    /// What has happened in the user's cache since the store last saw it.
    fn updates(&self) -> Result<Vec<Update>> {
        let cache = Cache::of_user();
        let entries = cache.as_ref().map(Cache::entries).transpose()?.unwrap_or_default();
        let library = Library::new(cache);
        let mut seen: Vec<(String, String, Digest)> =
            self.db.all("SELECT key, url, cached FROM contexts WHERE cached IS NOT NULL", [])?;
        let mut updates = Vec::new();
        for url in entries.into_iter().map(|entry| entry.url) {
            let json = library.published(&url).map_err(io::Error::other)?.document.to_string();
            let known = seen.iter().position(|(key, ..)| key == iri::key(&url)).map(|at| seen.swap_remove(at).2);
            if known != Some(Digest::of(&[json.as_bytes()])) {
                updates.push(Update::Put { url, json });
            }
        }
        // Any other context stays, since this user may never have had it.
        let overrides = seen.into_iter().filter(|(_, url, _)| library::is_built_in(url));
        updates.extend(overrides.map(|(key, ..)| Update::Forget { key }));
        Ok(updates)
    }
}

/// Copies the contexts that a load has fetched or found among its inputs, and says whether any was new.
///
/// If documents from `before` that load may need them too, the fingerprint is left to call for a rebuild.
pub(super) fn keep_acquired(db: &Connection, library: &Library, before: bool) -> Result<bool> {
    let mut is_news = false;
    for remote in library.acquired() {
        if db.value("SELECT NOT EXISTS (SELECT 1 FROM contexts WHERE key = ?)", [iri::key(&remote.url)])? {
            put(db, &remote.url, &remote.document.to_string(), None)?;
            is_news = true;
        }
    }
    if is_news {
        db.run("UPDATE store SET fingerprint = ?", [fingerprint(db)? + if before { " in part" } else { "" }])?;
    }
    Ok(is_news)
}

fn put(db: &Connection, url: &str, json: &str, cached: Option<Digest>) -> Result<()> {
    let sql = "INSERT INTO contexts VALUES (?1, ?2, ?3, ?4)
               ON CONFLICT DO UPDATE SET json = ?3, cached = coalesce(?4, cached)";
    db.run(sql, (iri::key(url), url, json, cached))?;
    Ok(())
}

fn fingerprint(db: &Connection) -> Result<String> {
    let texts: Vec<String> = db.column("SELECT key || ' ' || json FROM contexts ORDER BY key", [])?;
    let contexts = Digest::of(&texts.iter().map(String::as_bytes).collect::<Vec<_>>());
    Ok(format!("{} {contexts}", env!("PLACEGRAPH_MAPPING")))
}

fn pipeline(db: &Connection, library: Library) -> Result<Pipeline> {
    for (url, json) in db.all::<(String, String)>("SELECT url, json FROM contexts", [])? {
        library.insert(&url, serde_json::from_str(&json).map_err(io::Error::other)?);
    }
    Ok(Pipeline::new(library, Settings::default()))
}
