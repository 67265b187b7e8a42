//! What MODS and MARC have in common: folders of files, XML wrappers, and the names by which a record is known.

use std::path::Path;

use placegraph_jsonld::iri;
use placegraph_text::encoding::CodePage;
use roxmltree::Node;
use walkdir::{DirEntry, WalkDir};

use super::catalogue::{Catalogue, CatalogueKind, LoneRecord};
use super::error::CatalogueError;
use super::file;
use super::names::{self, NameKey};
use super::xml::{children, is, text};
use crate::rewriting::RewriteLog;

/// A format of records.
pub(super) struct RecordFormat {
    pub kind: CatalogueKind,
    /// The extensions of the files that are read from a folder, with or without `.gz` after them.
    pub extensions: &'static [&'static str],
}

/// A file of records, without its compression.
pub(super) struct RecordFile<'p> {
    path: &'p Path,
    /// Whether the file is the path that was given or lies directly in it, and not in a subfolder.
    is_at_top: bool,
    /// The path, for messages.
    pub name: String,
    pub bytes: Vec<u8>,
    /// The value of `--encoding`.
    pub given_encoding: Option<CodePage>,
}

/// Makes a catalogue of the file at `path`, or of the files in that folder. `add_records` reads each file.
pub(super) fn read(
    path: &Path,
    given_encoding: Option<CodePage>,
    format: &RecordFormat,
    log: &mut RewriteLog,
    add_records: &mut dyn FnMut(&RecordFile<'_>, &mut Catalogue, &mut RewriteLog),
) -> Result<Catalogue, CatalogueError> {
    let mut catalogue = Catalogue::new(format.kind);
    let mut add_file = |path: &Path, depth: usize, log: &mut RewriteLog| {
        let name = path.display().to_string();
        match file::read_plain(path) {
            Ok(bytes) => {
                let file = RecordFile { path, is_at_top: depth <= 1, name, bytes, given_encoding };
                add_records(&file, &mut catalogue, log);
            }
            Err(error) => log.error(&name, error),
        }
    };
    if path.is_dir() {
        for entry in WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_visible) {
            match entry {
                Ok(entry) if format.has_file(&entry) => add_file(entry.path(), entry.depth(), log),
                Err(error) if error.loop_ancestor().is_none() => log.error(&path.display().to_string(), error),
                _ => {}
            }
        }
        // To give a folder is never to pair its record with a Manifest.
        catalogue.lone_record = None;
    } else {
        add_file(path, 0, log);
    }
    if catalogue.entries.is_empty() {
        let format = format.kind.record_format().unwrap_or_default();
        return Err(CatalogueError::NoRecords { format, name: path.display().to_string() });
    }
    Ok(catalogue)
}

/// The folder that was given counts as visible, whatever its name.
fn is_visible(entry: &DirEntry) -> bool {
    entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
}

impl RecordFormat {
    fn has_file(&self, entry: &DirEntry) -> bool {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let extension = name.strip_suffix(".gz").unwrap_or(&name).rsplit('.').next();
        entry.file_type().is_file() && extension.is_some_and(|extension| self.extensions.contains(&extension))
    }
}

impl RecordFile<'_> {
    /// The names that the file's path gives to a record which stands for the whole file.
    pub(super) fn name_keys(&self) -> Vec<NameKey> {
        let mut keys: Vec<NameKey> = names::of_path(self.path).into_iter().map(|tail| tail.key).collect();
        if self.is_at_top
            && let Some(name) = self.path.file_name()
        {
            keys.push(NameKey::loose(&name.to_string_lossy()));
        }
        keys
    }
}

/// The names that a record's identifiers give it.
pub(super) fn identifier_keys(identifiers: &[String]) -> Vec<NameKey> {
    let mut keys = Vec::new();
    for identifier in identifiers {
        keys.extend(NameKey::of_identifier(identifier));
        if let Some(local) = local_part(identifier) {
            keys.push(NameKey::loose(local));
        }
    }
    keys
}

/// The path of a URL, since a Handle, ARK or DOI is the same under any resolver; or what follows `oai:repository:`.
fn local_part(identifier: &str) -> Option<&str> {
    if iri::is_http(identifier) {
        // A path of only one part would say too little.
        identifier.splitn(4, '/').nth(3).filter(|path| path.trim_matches('/').contains('/'))
    } else if identifier.starts_with("oai:") {
        identifier.splitn(3, ':').nth(2)
    } else {
        None
    }
}

/// The value of [`Catalogue::lone_record`] for a file that is one record. None if the record names a Manifest.
pub(super) fn lone_record(identifiers: &[String]) -> Option<LoneRecord> {
    let names_manifest = identifiers.iter().any(|id| iri::is_http(id) && id.contains("manifest"));
    if names_manifest { None } else { Some(LoneRecord { has_identifier: !identifiers.is_empty() }) }
}

/// The identifiers in the header of the OAI-PMH `record` whose `metadata` holds this record, if there is one.
pub(super) fn oai_identifiers(record: Node<'_, '_>) -> Vec<String> {
    if !record.parent().is_some_and(|parent| is(parent, "metadata")) {
        return Vec::new();
    }
    // The first three ancestors are the record itself, `metadata`, and the wrapper.
    let wrappers = record.ancestors().take(3).filter(|&node| is(node, "record"));
    let headers = wrappers.flat_map(|wrapper| children(wrapper, "header"));
    headers.flat_map(|header| children(header, "identifier")).filter_map(text).collect()
}
