//! What earlier loads stored from under one path, to compare with what a walk finds there now.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use placegraph_io::source::Archive;
use placegraph_sort::SharedSort;
use rusqlite::Connection;
use rustc_hash::FxHashMap;

use super::stamp::Stamp;
use crate::database::Sql;
use crate::{Result, selection};

/// What the store has from one file.
pub(super) struct StoredFile {
    /// None if the file must be read again in any case.
    stamp: Option<String>,
    /// How many documents the file held.
    pub documents: usize,
}

impl StoredFile {
    pub(super) fn has_stamp(&self, stamp: &Stamp) -> bool {
        self.stamp.as_deref() == Some(stamp.text())
    }
}

/// The stored files at or under one INPUT, which is called the root.
pub(super) struct StoredFiles<'p> {
    /// The root as the user wrote it. The paths that a walk gives start with this.
    given_root: &'p Path,
    absolute_root: PathBuf,
    /// The stored files that the walk has not met yet, by their keys.
    unmet: FxHashMap<String, StoredFile>,
    /// The absolute paths that the walk could not list. Whether the files under them are gone is unknown.
    unreadable: Vec<PathBuf>,
}

impl<'p> StoredFiles<'p> {
    /// `absolute_root` is the spelling of `root` with which the keys start.
    pub(super) fn under(root: &'p Path, absolute_root: PathBuf, db: &Connection) -> Result<Self> {
        let mut stored = Self { given_root: root, absolute_root, unmet: FxHashMap::default(), unreadable: Vec::new() };
        let root_key = stored.root_key();
        let (low, high) = selection::below(&root_key);
        let sql = "SELECT key, stamp, count FROM sources WHERE key = ? OR (key >= ? AND key < ?)";
        let rows: Vec<(String, Option<String>, u32)> = db.all(sql, (&*root_key, low, high))?;
        let files = rows.into_iter().map(|(key, stamp, count)| (key, StoredFile { stamp, documents: count as usize }));
        stored.unmet.extend(files);
        Ok(stored)
    }

    /// The key by which the store knows the root.
    pub(super) fn root_key(&self) -> Arc<str> {
        selection::key(&self.absolute_root).into()
    }

    /// The key by which the store knows a file that the walk has found.
    pub(super) fn key_of(&self, file: &Path) -> String {
        selection::key(&self.absolute(file))
    }

    fn absolute(&self, walked: &Path) -> PathBuf {
        match walked.strip_prefix(self.given_root) {
            Ok(below) if !below.as_os_str().is_empty() => self.absolute_root.join(below),
            _ => self.absolute_root.clone(),
        }
    }

    /// Whether every stored file has been met, or there were none.
    pub(super) fn is_empty(&self) -> bool {
        self.unmet.is_empty()
    }

    /// Notes that the walk has met the file with this key, and gives what the store has from it.
    pub(super) fn take(&mut self, key: &str) -> Option<StoredFile> {
        self.unmet.remove(key)
    }

    /// Notes that the walk failed at `path`.
    pub(super) fn note_unreadable(&mut self, path: &Path) {
        self.unreadable.push(self.absolute(path));
    }

    /// Whether the root is a folder or an archive.
    pub(super) fn root_lists_files(&self) -> bool {
        self.absolute_root.is_dir() || Archive::is_at(&self.absolute_root)
    }

    /// After the walk, the sorted keys of the stored files that are certainly gone.
    pub(super) fn into_vanished(self) -> Vec<String> {
        if !self.root_lists_files() {
            return Vec::new();
        }
        let mut keys: Vec<String> = self.unmet.keys().filter(|key| self.is_gone(Path::new(key))).cloned().collect();
        keys.shared_sort();
        keys
    }

    fn is_gone(&self, file: &Path) -> bool {
        if self.unreadable.iter().any(|unreadable| file.starts_with(unreadable)) {
            return false;
        }
        let is_missing = fs::symlink_metadata(file)
            .is_err_and(|error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory));
        // A walk passes over the archives in a folder, but such an archive may have been loaded by its own name. Its
        // members are not on disk under their keys, and yet they are not gone.
        let mut between = file.ancestors().skip(1).take_while(|folder| *folder != self.absolute_root);
        is_missing && !between.any(Archive::is_at)
    }
}
