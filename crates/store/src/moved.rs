//! Noticing files that were loaded again after they were moved.
//!
//! A store knows a file by its path, and keeps what has vanished. So it has a moved file twice, and the copy from the
//! old path may hold the document's id, and hide every later change.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use placegraph_io::notices::Notices;
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;
use rusqlite::Connection;

use crate::Result;
use crate::database::Sql;
use crate::documents::PIPED;

/// No more old paths than this are named.
const NAMED_PATHS: usize = 5;

/// Two documents, from different files, that have one id.
struct RivalDocuments {
    /// The path of the file whose document holds the id.
    holder_path: String,
    holder: i64,
    /// The path of the other file.
    other_path: String,
    other: i64,
}

/// Files that have gone from one folder, and whose documents have since been loaded from other files.
struct OldPath {
    /// The narrowest path that has them all.
    path: PathBuf,
    /// The documents that hold an id against a file which still exists.
    hiding: BTreeSet<i64>,
    /// The earlier versions that have lost their id to such a file, and are kept under another name.
    outdated: BTreeSet<i64>,
}

/// Warns of the documents from vanished files that hide, or stand beside, those from files that exist.
pub(crate) fn warn_of_old_paths(db: &Connection, notices: &Notices) -> Result<()> {
    let mut by_folder = BTreeMap::new();
    for rivals in rival_documents(db)? {
        let (holder_path, other_path) = (Path::new(&rivals.holder_path), Path::new(&rivals.other_path));
        match (folder_that_lost(holder_path), folder_that_lost(other_path)) {
            (Some(folder), None) => old_path(&mut by_folder, folder, holder_path).hiding.insert(rivals.holder),
            (None, Some(folder)) => old_path(&mut by_folder, folder, other_path).outdated.insert(rivals.other),
            _ => continue,
        };
    }
    for old in by_folder.values().take(NAMED_PATHS) {
        old.warn(notices);
    }
    if by_folder.len() > NAMED_PATHS {
        notices
            .tell(format_args!("warning: the same goes for {}.", Count(by_folder.len() - NAMED_PATHS, "other path")));
    }
    Ok(())
}

fn rival_documents(db: &Connection) -> Result<Vec<RivalDocuments>> {
    // CROSS JOIN fixes the order of the joins, so that only the few documents without their claim are visited.
    let sql = "SELECT held.key, holder.document, lost.key, loser.document FROM readings loser
               CROSS JOIN readings holder ON holder.graph = loser.claim
               CROSS JOIN sources held ON held.id = (SELECT source FROM documents WHERE id = holder.document)
               CROSS JOIN sources lost ON lost.id = (SELECT source FROM documents WHERE id = loser.document)
               WHERE loser.graph IS NOT loser.claim AND held.id != lost.id
               AND held.url IS NULL AND lost.url IS NULL AND ? NOT IN (held.key, lost.key)";
    Ok(db.rows(sql, [PIPED], |row| {
        Ok(RivalDocuments {
            holder_path: row.get(0)?,
            holder: row.get(1)?,
            other_path: row.get(2)?,
            other: row.get(3)?,
        })
    })?)
}

/// The nearest folder above a file that has vanished. It is None if the file exists, or the archive that it is in.
fn folder_that_lost(file: &Path) -> Option<&Path> {
    // A path that cannot be looked at counts as being there.
    file.ancestors().find(|path| path.try_exists().unwrap_or(true)).filter(|nearest| nearest.is_dir())
}

/// The entry for `folder`, whose path is widened to take in `file`.
fn old_path<'m>(by_folder: &'m mut BTreeMap<PathBuf, OldPath>, folder: &Path, file: &Path) -> &'m mut OldPath {
    let new = || OldPath { path: file.to_owned(), hiding: BTreeSet::new(), outdated: BTreeSet::new() };
    // The first part of the file's path that is missing. Nothing below it exists, so it is safe to advise removing it.
    let missing = file.ancestors().find(|path| path.parent() == Some(folder)).unwrap_or(file);
    let old = by_folder.entry(missing.to_owned()).or_insert_with(new);
    while !file.starts_with(&old.path) && old.path.pop() {}
    old
}

impl OldPath {
    fn warn(&self, notices: &Notices) {
        let path = self.path.to_string_lossy();
        let path = Printable(&path);
        let harm = if self.hiding.is_empty() {
            format!("{} from there, beside newer copies", Count(self.outdated.len(), "document"))
        } else {
            format!("{} from there, hiding newer copies", Count(self.hiding.len(), "document"))
        };
        notices.tell(format_args!(
            "warning: {path} no longer exists, but the store still has {harm} from another path. \
             If it was moved, run `placegraph remove --store DIR {path}`."
        ));
    }
}
