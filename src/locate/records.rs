//! What MODS and MARC have in common: folders of files, XML wrappers, and the names by which a record is known.

use std::path::Path;

use placegraph_jsonld::iri;
use placegraph_text::encoding::CodePage;
use roxmltree::Node;
use walkdir::{DirEntry, WalkDir};

use super::catalogue::{Catalogue, Origin};
use super::file;
use super::log::Log;
use super::names::{self, Key};
use super::xml::{children, is, text};

/// A file of records, without its compression.
pub(super) struct RecordFile<'p> {
    path: &'p Path,
    /// It is not in a subfolder of the path that was given.
    is_at_top: bool,
    pub name: String,
    pub bytes: Vec<u8>,
    /// `--encoding`.
    pub given: Option<CodePage>,
}

/// Gives `add` the file at `path`, or those in that folder which have one of the `extensions`.
///
/// The error is that there is no record at all.
pub(super) fn read(
    path: &Path,
    given: Option<CodePage>,
    (origin, extensions): (Origin, &[&str]),
    log: &mut Log,
    mut add: impl FnMut(&RecordFile<'_>, &mut Catalogue, &mut Log),
) -> Result<Catalogue, String> {
    let mut catalogue = Catalogue::new(origin);
    let mut open = |path: &Path, is_at_top, log: &mut Log| {
        let name = path.display().to_string();
        match file::read_plain(path) {
            Ok(bytes) => add(&RecordFile { path, is_at_top, name, bytes, given }, &mut catalogue, log),
            Err(error) => log.error(&name, error),
        }
    };
    if path.is_dir() {
        let is_visible =
            |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_wanted = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy().to_lowercase();
            let extension = name.strip_suffix(".gz").unwrap_or(&name).rsplit('.').next();
            entry.file_type().is_file() && extension.is_some_and(|extension| extensions.contains(&extension))
        };
        for entry in WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_visible) {
            match entry {
                Ok(entry) if is_wanted(&entry) => open(entry.path(), entry.depth() == 1, log),
                Err(error) if error.loop_ancestor().is_none() => log.error(&path.display().to_string(), error),
                _ => {}
            }
        }
        catalogue.lone_record = None;
    } else {
        open(path, true, log);
    }
    if catalogue.entries.is_empty() {
        let format = origin.record_format().unwrap_or_default();
        return Err(format!("no {format} record could be read from {}", path.display()));
    }
    Ok(catalogue)
}

impl RecordFile<'_> {
    /// The names of one of its records. One that stands for the whole file has the file's name too.
    pub(super) fn keys(&self, identifiers: &[String], is_whole_file: bool) -> Vec<Key> {
        let mut keys: Vec<Key> = identifiers.iter().flat_map(|identifier| keys(identifier)).collect();
        if is_whole_file {
            keys.extend(names::of_path(self.path).into_iter().map(|(_, key)| key));
            let name = self.path.file_name().filter(|_| self.is_at_top);
            keys.extend(name.map(|name| Key::loose(&name.to_string_lossy())));
        }
        keys
    }
}

/// The value of [`Catalogue::lone_record`] for a file that is one record.
pub(super) fn lone(identifiers: &[String]) -> Option<bool> {
    let names_manifest = identifiers.iter().any(|id| iri::is_http(id) && id.contains("manifest"));
    (!names_manifest).then_some(!identifiers.is_empty())
}

/// Those in the OAI-PMH header above a record.
pub(super) fn oai_identifiers(record: Node<'_, '_>) -> Vec<String> {
    let is_oai =
        |node: &Node<'_, '_>| is(*node, "record") && record.parent().is_some_and(|parent| is(parent, "metadata"));
    let headers = record.ancestors().take(3).filter(is_oai).flat_map(|wrapper| children(wrapper, "header"));
    headers.flat_map(|header| children(header, "identifier")).filter_map(text).collect()
}

fn keys(identifier: &str) -> Vec<Key> {
    let mut keys = Key::of_identifier(identifier);
    if iri::is_http(identifier) {
        // A Handle, ARK or DOI is the same under any resolver. One part of a path alone would say too little.
        keys.extend(
            identifier.splitn(4, '/').nth(3).filter(|path| path.trim_matches('/').contains('/')).map(Key::loose),
        );
    } else if identifier.starts_with("oai:") {
        keys.extend(identifier.splitn(3, ':').nth(2).map(Key::loose));
    }
    keys
}
