//! The stored documents that a user means by a file, a folder, a URL or an id.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use placegraph_jsonld::iri;

use crate::database::Sql;
use crate::documents::{self, PIPED};
use crate::{Result, Store};

/// The one absolute spelling of a path, whether or not the path still exists. Symbolic links to folders are resolved,
/// but a link to a file is not, and so is a source of its own.
pub fn absolute(path: &Path) -> PathBuf {
    if let Ok(canonical) = path.canonicalize()
        && canonical.is_dir()
    {
        return canonical;
    }
    let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else { return path.to_owned() };
    if parent.as_os_str().is_empty() {
        Path::new(".").canonicalize().unwrap_or_default().join(name)
    } else {
        absolute(parent).join(name)
    }
}

/// The key of the source at an absolute path: the path as text, with any bytes that are not UTF-8 escaped.
pub(crate) fn key(path: &Path) -> String {
    let mut key = String::with_capacity(path.as_os_str().len());
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        key.push_str(chunk.valid());
        key.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    key
}

/// The key of the source at a URL: the URL without its fragment, which is never sent to the server.
pub(crate) fn url_key(url: &str) -> &str {
    url.split('#').next().unwrap_or(url)
}

/// The bounds of the keys of all that is in a folder. Each such key is at least the first bound, and less than the
/// second, in which the separator is replaced by the character after it.
pub(crate) fn below(folder: &str) -> (String, String) {
    let folder = folder.trim_end_matches(MAIN_SEPARATOR);
    (format!("{folder}{MAIN_SEPARATOR}"), format!("{folder}{}", char::from(MAIN_SEPARATOR as u8 + 1)))
}

/// What some names stand for in a store. [`Store::select`] makes it.
#[derive(Default)]
pub struct DocumentSelection {
    /// The documents that were named by their own ids, which are the names of their graphs.
    pub(crate) documents: BTreeSet<i64>,
    /// The sources that were named, or that are in a folder that was named.
    pub(crate) sources: BTreeSet<i64>,
    /// The sources that a harvest reached from a root that was named.
    pub(crate) reached: BTreeSet<i64>,
    /// The key for each name. Any of them may be the root of a harvest.
    pub(crate) roots: Vec<String>,
    /// The names that stand for nothing in the store.
    pub unknown: Vec<String>,
}

impl DocumentSelection {
    fn includes(&self, document: i64, source: i64) -> bool {
        self.documents.contains(&document) || self.sources.contains(&source) || self.reached.contains(&source)
    }
}

impl Store {
    /// The key by which the store knows a file or folder.
    ///
    /// When a folder is loaded, symbolic links within it are not resolved in the keys of its files. So the path is
    /// first tried as it is written, and only then with its links resolved.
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

    /// Looks up names, each of which may be a file, a folder or a URL as it was loaded, `-`, or the id of a document.
    pub fn select(&self, names: &[OsString]) -> Result<DocumentSelection> {
        let mut selection = DocumentSelection::default();
        for name in names {
            let text = name.to_string_lossy().into_owned();
            let is_path = !(text.is_empty() || text == PIPED || iri::is_http(&text));
            let key = if is_path { self.key_of(name.as_ref())? } else { url_key(&text).to_owned() };
            // Only a folder has sources below it. For other names, the range is empty.
            let (low, high) = if is_path { below(&key) } else { (String::new(), String::new()) };

            let sql = "SELECT id FROM sources WHERE key = ? OR (key >= ? AND key < ?)";
            let sources: Vec<i64> = self.db.column(sql, [&key, &low, &high])?;
            let reached: Vec<i64> = self.db.column("SELECT source FROM reached WHERE root = ?", [&key])?;
            let sql = "SELECT document FROM readings WHERE graph = ?1 OR repeated = ?1";
            let documents: Vec<i64> = self.db.column(sql, [&text])?;

            if sources.is_empty() && reached.is_empty() && documents.is_empty() {
                selection.unknown.push(text);
            }
            selection.documents.extend(documents);
            selection.sources.extend(sources);
            selection.reached.extend(reached);
            selection.roots.push(key);
        }
        Ok(selection)
    }

    /// The ids of all the documents of a selection, or of the whole store, in the order of their sources' keys. Repeats
    /// and refused documents are included.
    pub fn originals(&self, selection: Option<&DocumentSelection>) -> Result<Vec<i64>> {
        let sql = "SELECT documents.id, source FROM sources JOIN documents ON source = sources.id
                   ORDER BY key, position, documents.id";
        let mut documents = Vec::new();
        for (document, source) in self.db.all(sql, [])? {
            if selection.is_none_or(|selection| selection.includes(document, source)) {
                documents.push(document);
            }
        }
        Ok(documents)
    }

    /// The documents to read in order to get the graphs of `documents`, once each. A repeat is replaced by the document
    /// that it repeats, and a refused document is left out.
    pub fn graph_holders(&self, documents: &[i64]) -> Result<Vec<i64>> {
        let sql = "SELECT holder.document FROM readings own JOIN readings holder
                   ON holder.graph = coalesce(own.graph, own.repeated) WHERE own.document = ?";
        let mut holders = Vec::new();
        let mut seen = BTreeSet::new();
        for document in documents {
            for holder in self.db.column::<i64>(sql, [document])? {
                if seen.insert(holder) {
                    holders.push(holder);
                }
            }
        }
        Ok(holders)
    }

    /// Moves to the end the documents that give any place at second hand, and otherwise keeps the order.
    pub fn put_second_hand_last(&self, documents: Vec<i64>) -> Result<Vec<i64>> {
        let second_hand = self.db.column("SELECT DISTINCT document FROM places WHERE is_second_hand", [])?;
        let second_hand: BTreeSet<i64> = second_hand.into_iter().collect();
        let (last, mut ordered): (Vec<i64>, Vec<i64>) =
            documents.into_iter().partition(|document| second_hand.contains(document));
        ordered.extend(last);
        Ok(ordered)
    }

    /// How many of `documents` were refused when they were loaded.
    pub fn count_refused(&self, documents: &[i64]) -> Result<usize> {
        let refused = documents::refused(&self.db)?;
        Ok(documents.iter().filter(|document| refused.contains(document)).count())
    }
}
