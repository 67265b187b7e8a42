//! The store's copies of contexts, and deriving its data again when they or the mapping change.

use std::io;

use placegraph_iiif::pipeline::{MAPPING_VERSION, Pipeline, Settings};
use placegraph_io::library::{Cache, Library};
use placegraph_io::notices::Notices;
use placegraph_jsonld::built_in::is_built_in;
use placegraph_jsonld::iri;
use placegraph_text::digest::Digest;
use rusqlite::Connection;

use crate::database::Sql;
use crate::derive::Deriver;
use crate::document_reader::DocumentReader;
use crate::{Result, Store};

/// A context's URL, its text, and its digest if it is from the user's cache.
pub(crate) type Context = (String, String, Option<Digest>);

impl Store {
    /// For the writer: keeps `contexts`, derives the data again if need be, and reads with `library` from now on.
    pub(crate) fn update(&mut self, library: Library, contexts: Vec<Context>) -> Result<()> {
        let db = self.db.transaction_with_behavior(rusqlite::TransactionBehavior::Immediate)?;
        contexts.iter().try_for_each(|(url, json, cached)| put(&db, url, json, *cached))?;
        let reader = self.reader.with_library(with_stored_contexts(&db, library)?);
        self.fingerprint = derive_if_outdated(&db, &reader, self.threads, &self.notices)?;
        self.reader = reader;
        Ok(db.commit()?)
    }

    /// Says so if another release derived the data. Only a writer may change what the store means.
    pub fn warn_if_outdated(&self) -> Result<()> {
        if self.db.value("SELECT mapping != ? OR fingerprint LIKE '% in part' FROM store", [MAPPING_VERSION])? {
            self.notices.tell(format_args!(
                "note: the store's documents were read by another release, or with other contexts. \
                 `placegraph load --store DIR` reads them again."
            ));
        }
        Ok(())
    }

    /// For a reader: uses the contexts that the store has now.
    pub(crate) fn follow_contexts(&mut self) -> Result<()> {
        let recorded = self.db.value("SELECT fingerprint FROM store", [])?;
        if recorded != self.fingerprint {
            self.reader = self.reader.with_library(with_stored_contexts(&self.db, Library::default())?);
            self.fingerprint = recorded;
        }
        Ok(())
    }

    /// A pipeline with the store's contexts, for documents that are not in it.
    pub fn pipeline(&self) -> Pipeline {
        self.reader.pipeline.with_settings(Settings::default())
    }

    /// The contexts that are new or changed in the user's cache since the store last saw it. A built-in context that the
    /// cache no longer overrides is given back its own text; any other stays, since this user may never have had it.
    pub(crate) fn cached_contexts(&self) -> Result<Vec<Context>> {
        let entries = Cache::of_user().as_ref().map(Cache::entries).transpose()?.unwrap_or_default();
        let mut seen: Vec<(String, String, [u8; 16])> =
            self.db.all("SELECT key, url, cached FROM contexts WHERE cached IS NOT NULL", [])?;
        let mut changed = Vec::new();
        for entry in entries {
            let json = entry.document.to_string();
            let digest = Some(Digest::of(&[json.as_bytes()]));
            let known = seen
                .iter()
                .position(|(key, ..)| key == iri::key(&entry.url))
                .map(|at| Digest::from_bytes(seen.swap_remove(at).2));
            changed.extend((known != digest).then_some((entry.url, json, digest)));
        }
        let withdrawn = seen.into_iter().filter(|(_, url, _)| is_built_in(url));
        changed.extend(withdrawn.map(|(_, url, _)| (url, String::new(), None)));
        Ok(changed)
    }
}

/// Reads every document again if the mapping or a context has changed. Gives the contexts' fingerprint.
pub(crate) fn derive_if_outdated(
    db: &Connection,
    reader: &DocumentReader,
    threads: usize,
    notices: &Notices,
) -> Result<String> {
    let fingerprint = fingerprint(db)?;
    let sql = "UPDATE store SET mapping = ?1, fingerprint = ?2 WHERE (mapping, fingerprint) != (?1, ?2)";
    if db.run(sql, (MAPPING_VERSION, &fingerprint))? > 0 {
        Deriver::new(db, reader, threads).rebuild(notices)?;
    }
    Ok(fingerprint)
}

/// Copies the contexts that a load has fetched or found among its inputs, and says whether any was new.
///
/// If documents from `before` that load may need them too, the fingerprint is left to call for a rebuild.
pub(crate) fn keep_acquired(db: &Connection, library: &Library, before: bool) -> Result<bool> {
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

/// An empty text takes the context away.
fn put(db: &Connection, url: &str, json: &str, cached: Option<Digest>) -> Result<()> {
    if json.is_empty() {
        return Ok(db.run("DELETE FROM contexts WHERE key = ?", [iri::key(url)]).map(drop)?);
    }
    let sql = "INSERT INTO contexts VALUES (?1, ?2, ?3, ?4)
               ON CONFLICT DO UPDATE SET json = ?3, cached = coalesce(?4, cached)";
    db.run(sql, (iri::key(url), url, json, cached.map(Digest::bytes)))?;
    Ok(())
}

fn fingerprint(db: &Connection) -> Result<String> {
    let texts: Vec<String> = db.column("SELECT key || ' ' || json FROM contexts ORDER BY key", [])?;
    Ok(Digest::of(&texts.iter().map(String::as_bytes).collect::<Vec<_>>()).to_string())
}

/// Gives a library the contexts that the store keeps.
pub(crate) fn with_stored_contexts(db: &Connection, library: Library) -> Result<Library> {
    for (url, json) in db.all::<(String, String)>("SELECT url, json FROM contexts", [])? {
        library.insert(&url, serde_json::from_str(&json).map_err(io::Error::other)?);
    }
    Ok(library)
}
