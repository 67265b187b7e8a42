//! The store's copies of JSON-LD contexts, and deriving its data again when they or the mapping change.
//!
//! The *mapping* is the way in which a release turns documents into quads and places. The *fingerprint* is a digest of
//! all the store's contexts. The table `store` records the mapping and the fingerprint that the data was derived with.

use std::io;

use placegraph_iiif::pipeline::{MAPPING_VERSION, Pipeline, Settings};
use placegraph_io::library::{Cache, Library};
use placegraph_io::notices::Notices;
use placegraph_jsonld::built_in::is_built_in;
use placegraph_jsonld::iri;
use placegraph_text::digest::Digest;
use rusqlite::Connection;

use crate::database::{Sql, begin_transaction};
use crate::derive::Deriver;
use crate::document_reader::DocumentReader;
use crate::{Result, Store};

/// Ends the recorded fingerprint while only some of the documents have been read with the store's contexts. Such a
/// fingerprint matches no real one, so the next writer derives the data again.
const PARTLY_DERIVED: &str = " in part";

/// A context that the user gives to a load, for the store to keep.
pub struct GivenContext {
    /// The URL by which documents refer to the context.
    pub url: String,
    /// The JSON document that has the `@context`.
    pub document: serde_json::Value,
}

/// A change to the store's copy of one context.
pub(crate) enum ContextChange {
    /// Add or replace the copy. `cached` is the digest of `json`, if that comes from the user's cache.
    Keep { url: String, json: String, cached: Option<Digest> },
    /// Delete the copy.
    Remove { url: String },
}

impl ContextChange {
    pub(crate) fn given(context: &GivenContext) -> Self {
        Self::Keep { url: context.url.clone(), json: context.document.to_string(), cached: None }
    }

    fn apply(&self, db: &Connection) -> Result<()> {
        match self {
            Self::Keep { url, json, cached } => put(db, url, json, *cached),
            Self::Remove { url } => {
                db.run("DELETE FROM contexts WHERE key = ?", [iri::key(url)])?;
                Ok(())
            }
        }
    }
}

/// A context that the store once copied from a user's cache.
struct CopiedFromCache {
    /// Its URL without the scheme.
    key: String,
    url: String,
    /// The digest of what the cache held then.
    digest: Digest,
}

impl Store {
    /// Applies `changes`, and derives the data again if need be. From now on, `library` finds any context that the
    /// store lacks. The caller must hold the writer's lock.
    pub(crate) fn change_contexts(&mut self, library: Library, changes: &[ContextChange]) -> Result<()> {
        let db = begin_transaction(&mut self.db)?;
        for change in changes {
            change.apply(&db)?;
        }
        let reader = self.reader.with_library(with_stored_contexts(&db, library)?);
        self.fingerprint = derive_if_outdated(&db, &reader, self.threads, &self.notices)?;
        self.reader = reader;
        Ok(db.commit()?)
    }

    /// Derives the data again if it is outdated, using only the built-in contexts and the store's own. The caller must
    /// hold the writer's lock.
    pub(crate) fn bring_up_to_date(&mut self) -> Result<()> {
        self.change_contexts(Library::default(), &[])
    }

    /// Tells the user if the data was derived by another release, or in part with other contexts. It is left as it is,
    /// because only a writer may change what the store means.
    pub fn warn_if_outdated(&self) -> Result<()> {
        let sql = format!("SELECT mapping != ? OR fingerprint LIKE '%{PARTLY_DERIVED}' FROM store");
        if self.db.value(&sql, [MAPPING_VERSION])? {
            self.notices.tell(format_args!(
                "note: the store's documents were read by another release, or with other contexts. \
                 `placegraph load --store DIR` reads them again."
            ));
        }
        self.warn_if_corrections_changed()
    }

    /// Takes up the contexts that the store has now, which another process may have changed.
    pub(crate) fn follow_contexts(&mut self) -> Result<()> {
        let recorded = self.db.value("SELECT fingerprint FROM store", [])?;
        if recorded != self.fingerprint {
            self.reader = self.reader.with_library(with_stored_contexts(&self.db, Library::default())?);
            self.fingerprint = recorded;
        }
        Ok(())
    }

    /// A pipeline with the store's contexts, for documents that are not in the store. Call it within a
    /// [snapshot](Self::snapshot), which is what reads those contexts.
    pub fn pipeline(&self) -> Pipeline {
        self.reader.pipeline.with_settings(Settings::default())
    }

    /// What has changed in the user's cache of contexts since the store last copied from it.
    ///
    /// If the cache no longer overrides a built-in context, the store's copy is removed, so that the built-in text
    /// applies again. Any other context that the cache lacks stays, since this user may never have had it.
    pub(crate) fn changes_in_context_cache(&self) -> Result<Vec<ContextChange>> {
        let in_cache = match Cache::of_user() {
            Some(cache) => cache.entries()?,
            None => Vec::new(),
        };
        let sql = "SELECT key, url, cached FROM contexts WHERE cached IS NOT NULL";
        let mut unmatched = self.db.rows(sql, [], |row| {
            Ok(CopiedFromCache { key: row.get(0)?, url: row.get(1)?, digest: Digest::from_bytes(row.get(2)?) })
        })?;
        let mut changes = Vec::new();
        for context in in_cache {
            let json = context.document.to_string();
            let digest = Digest::of(&[json.as_bytes()]);
            let position = unmatched.iter().position(|copy| copy.key == iri::key(&context.url));
            let copy = position.map(|position| unmatched.swap_remove(position));
            if copy.is_none_or(|copy| copy.digest != digest) {
                changes.push(ContextChange::Keep { url: context.url, json, cached: Some(digest) });
            }
        }
        for copy in unmatched {
            if is_built_in(&copy.url) {
                changes.push(ContextChange::Remove { url: copy.url });
            }
        }
        Ok(changes)
    }
}

/// Reads every document again if the mapping or a context has changed. Returns the fingerprint.
pub(crate) fn derive_if_outdated(
    db: &Connection,
    reader: &DocumentReader,
    threads: usize,
    notices: &Notices,
) -> Result<String> {
    let fingerprint = fingerprint(db)?;
    let sql = "UPDATE store SET mapping = ?1, fingerprint = ?2 WHERE (mapping, fingerprint) != (?1, ?2)";
    let was_outdated = db.run(sql, (MAPPING_VERSION, &fingerprint))? > 0;
    if was_outdated {
        Deriver::new(db, reader, threads).rebuild(notices)?;
    }
    Ok(fingerprint)
}

/// Copies the contexts that a load has fetched or found among its inputs, and returns how many were new to the store.
pub(crate) fn keep_acquired(db: &Connection, library: &Library) -> Result<usize> {
    let mut new_contexts = 0;
    for remote in library.acquired() {
        if db.value("SELECT NOT EXISTS (SELECT 1 FROM contexts WHERE key = ?)", [iri::key(&remote.url)])? {
            put(db, &remote.url, &remote.document.to_string(), None)?;
            new_contexts += 1;
        }
    }
    Ok(new_contexts)
}

/// Records the fingerprint after a load has acquired new contexts.
///
/// `last_old_document` is the greatest id from before that load, or 0 if the store was empty. Older documents were read
/// without the new contexts and may need them, so if there are any, the fingerprint is marked [`PARTLY_DERIVED`].
pub(crate) fn record_acquisition(db: &Connection, last_old_document: i64) -> Result<()> {
    let mut fingerprint = fingerprint(db)?;
    if last_old_document > 0 {
        fingerprint.push_str(PARTLY_DERIVED);
    }
    db.run("UPDATE store SET fingerprint = ?", [fingerprint])?;
    Ok(())
}

/// Adds or replaces the copy of a context. Without `cached`, any digest that was recorded for the user's cache stays.
fn put(db: &Connection, url: &str, json: &str, cached: Option<Digest>) -> Result<()> {
    let sql = "INSERT INTO contexts VALUES (?1, ?2, ?3, ?4)
               ON CONFLICT DO UPDATE SET json = ?3, cached = coalesce(?4, cached)";
    db.run(sql, (iri::key(url), url, json, cached.map(Digest::bytes)))?;
    Ok(())
}

fn fingerprint(db: &Connection) -> Result<String> {
    let texts: Vec<String> = db.column("SELECT key || ' ' || json FROM contexts ORDER BY key", [])?;
    let parts: Vec<&[u8]> = texts.iter().map(String::as_bytes).collect();
    Ok(Digest::of(&parts).to_string())
}

/// Adds the contexts that the store keeps to a library.
pub(crate) fn with_stored_contexts(db: &Connection, library: Library) -> Result<Library> {
    for (url, json) in db.all::<(String, String)>("SELECT url, json FROM contexts", [])? {
        library.insert(&url, serde_json::from_str(&json).map_err(io::Error::other)?);
    }
    Ok(library)
}
