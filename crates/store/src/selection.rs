//! The stored documents that a user means by a file, a folder, a URL or an id; and removing them.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use placegraph_io::library::Library;
use rusqlite::TransactionBehavior;

use crate::database::Sql;
use crate::derive::Deriver;
use crate::documents::PIPED;
use crate::{Result, Store, streams};

/// One spelling for each path, whether or not it still exists. A link to a file is a source of its own.
pub fn absolute(path: &Path) -> PathBuf {
    let folder = path.canonicalize().ok().filter(|path| path.is_dir());
    folder.unwrap_or_else(|| match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) if parent.as_os_str().is_empty() => {
            Path::new(".").canonicalize().unwrap_or_default().join(name)
        }
        (Some(parent), Some(name)) => absolute(parent).join(name),
        _ => path.to_owned(),
    })
}

pub(crate) fn key(path: &Path) -> String {
    let mut key = String::with_capacity(path.as_os_str().len());
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        key.push_str(chunk.valid());
        key.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    key
}

/// A fragment is never sent to the server.
pub(crate) fn url_key(url: &str) -> &str {
    url.split('#').next().unwrap_or(url)
}

/// The range of the keys of all that is in a folder.
pub(crate) fn below(folder: &str) -> (String, String) {
    let folder = folder.trim_end_matches(MAIN_SEPARATOR);
    (format!("{folder}{MAIN_SEPARATOR}"), format!("{folder}{}", char::from(MAIN_SEPARATOR as u8 + 1)))
}

#[derive(Default)]
pub struct DocumentSelection {
    /// Those chosen by id.
    documents: BTreeSet<i64>,
    sources: BTreeSet<i64>,
    /// Those chosen only because a root led to them.
    reached: BTreeSet<i64>,
    roots: Vec<String>,
    /// The names that stand for nothing in the store.
    pub unknown: Vec<String>,
}

impl Store {
    /// A link within a folder that was loaded is part of its files' keys.
    fn key_of(&self, path: &Path) -> Result<String> {
        let as_written = key(&std::path::absolute(path)?.components().collect::<PathBuf>());
        let (low, high) = below(&as_written);
        let sql = "SELECT EXISTS (SELECT 1 FROM sources WHERE key = ? OR (key >= ? AND key < ?))";
        Ok(if self.db.value(sql, [&as_written, &low, &high])? { as_written } else { key(&absolute(path)) })
    }

    /// Whether documents were loaded from this very file.
    pub fn has_source(&self, path: &Path) -> Result<bool> {
        Ok(self.db.value("SELECT EXISTS (SELECT 1 FROM sources WHERE key = ?)", [self.key_of(path)?])?)
    }

    pub fn select(&self, names: &[OsString]) -> Result<DocumentSelection> {
        let mut selection = DocumentSelection::default();
        for name in names {
            let text = name.to_string_lossy().into_owned();
            let is_key = text.is_empty() || text == PIPED || placegraph_jsonld::iri::is_http(&text);
            let key = if is_key { url_key(&text).to_owned() } else { self.key_of(name.as_ref())? };
            let (low, high) = if is_key { Default::default() } else { below(&key) };
            let sources = self
                .db
                .column("SELECT id FROM sources WHERE key = ? OR (key >= ? AND key < ?)", [&key, &low, &high])?;
            let reached = self.db.column("SELECT source FROM reached WHERE root = ?", [&key])?;
            let sql = "SELECT document FROM readings WHERE graph = ?1 OR repeated = ?1";
            let documents = self.db.column(sql, [&text])?;
            if sources.is_empty() && reached.is_empty() && documents.is_empty() {
                selection.unknown.push(text);
            }
            selection.documents.extend::<Vec<i64>>(documents);
            selection.sources.extend::<Vec<i64>>(sources);
            selection.reached.extend::<Vec<i64>>(reached);
            selection.roots.push(key);
        }
        Ok(selection)
    }

    /// Every document of a selection, or of the store, in the order of their sources.
    pub fn originals(&self, selection: Option<&DocumentSelection>) -> Result<Vec<i64>> {
        let sql = "SELECT documents.id, source FROM sources JOIN documents ON source = sources.id
                   ORDER BY key, position, documents.id";
        let is_chosen = |(document, source): &(i64, i64)| {
            selection.is_none_or(|chosen| {
                chosen.documents.contains(document)
                    || chosen.sources.contains(source)
                    || chosen.reached.contains(source)
            })
        };
        Ok(self.db.all(sql, [])?.into_iter().filter(is_chosen).map(|(document, _)| document).collect())
    }

    /// The documents that give these their graphs, once each. Those with second-hand places can be put last.
    pub fn graph_holders(&self, documents: &[i64], first_hand_first: bool) -> Result<Vec<i64>> {
        let sql = "SELECT holder.document FROM readings own JOIN readings holder
                   ON holder.graph = coalesce(own.graph, own.repeated) WHERE own.document = ?";
        let (mut holders, mut seen) = (Vec::new(), BTreeSet::new());
        for document in documents {
            holders.extend(self.db.column::<i64>(sql, [document])?.into_iter().filter(|&holder| seen.insert(holder)));
        }
        if first_hand_first {
            let last = self.db.column("SELECT DISTINCT document FROM places WHERE is_second_hand", [])?;
            let last: BTreeSet<i64> = last.into_iter().collect();
            holders.sort_by_key(|document| last.contains(document));
        }
        Ok(holders)
    }

    pub fn count_refused(&self, documents: &[i64]) -> Result<usize> {
        let refused = self.db.column("SELECT document FROM readings WHERE refusal IS NOT NULL", [])?;
        let refused: BTreeSet<i64> = refused.into_iter().collect();
        Ok(documents.iter().filter(|document| refused.contains(document)).count())
    }

    /// Says how many documents were removed, and which names stood for none.
    pub fn remove(&mut self, names: &[OsString]) -> Result<(usize, Vec<String>)> {
        let _lock = self.lock()?;
        self.update(Library::default(), Vec::new())?;
        let DocumentSelection { documents, mut sources, reached, roots, unknown } = self.select(names)?;
        let db = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        for root in &roots {
            db.run("DELETE FROM reached WHERE root = ?", [root])?;
            db.run("DELETE FROM harvests WHERE root = ?", [root])?;
        }
        streams::forget_below(&db, &roots)?;
        for source in reached {
            if db.value("SELECT NOT EXISTS (SELECT 1 FROM reached WHERE source = ?)", [source])? {
                sources.insert(source);
            }
        }
        let mut deriver = Deriver::new(&db, &self.reader, self.threads);
        for &document in &documents {
            // The store no longer has all that the source has, so the next `load` must read it.
            let sql = "UPDATE sources SET stamp = NULL, is_whole = FALSE
                       WHERE id = (SELECT source FROM documents WHERE id = ?) RETURNING id";
            let source: i64 = db.value(sql, [document])?;
            deriver.delete(document)?;
            if db.value("SELECT NOT EXISTS (SELECT 1 FROM documents WHERE source = ?)", [source])? {
                sources.insert(source);
            }
        }
        let removed = sources.into_iter().map(|source| deriver.delete_source(source)).sum::<Result<usize>>()?;
        deriver.finish()?;
        db.commit()?;
        Ok((documents.len() + removed, unknown))
    }
}
