//! Upgrading the documents in files, telling the user what that changes, and giving rehosted copies their addresses.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use bumpalo::Bump;
use placegraph_iiif::finding::Severity;
use placegraph_iiif::received::{Part, Received};
use placegraph_iiif::upgrade::{self, Remark, UpgradeOptions};
use placegraph_jsonld::json::{self, Cursor};
use placegraph_text::count::Count;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use crate::rewriting::{DocumentFile, RewriteLog};

/// How many hexadecimal digits of a digest tell apart the documents that share a file.
const NAME_DIGITS: usize = 16;

/// A version 2 document that the first pass has found.
struct OldDocument {
    /// Where it starts in its file.
    offset: usize,
    id: Option<String>,
    /// Whether it is all of its file.
    is_alone: bool,
}

/// The notes of one kind. Nearly every document has some, so they are summed up at the end.
struct SimilarNotes {
    first_citation: String,
    documents: usize,
}

/// Upgrades files in memory.
#[derive(Default)]
pub(crate) struct FileUpgrader {
    /// The files are written over, so none may lose anything.
    in_place: bool,
    /// By the names of their files.
    old_documents: FxHashMap<String, Vec<OldDocument>>,
    /// The new id of each rehosted document, by its file's name and its offset there.
    addresses: FxHashMap<(String, usize), String>,
    /// The same, by its old id.
    moved: FxHashMap<String, String>,
    /// By their message.
    notes: BTreeMap<String, SimilarNotes>,
    upgraded: usize,
    /// How many documents were version 3 already.
    current: usize,
}

/// The file, line and column of an offset in a document's text.
fn citation(received: &Received, cursor: &mut Cursor<'_>, offset: usize) -> String {
    let (line, column) = cursor.advance_to(offset);
    format!("{}:{line}:{column}", received.source.name)
}

impl FileUpgrader {
    pub(crate) fn new(in_place: bool) -> Self {
        Self { in_place, ..Self::default() }
    }

    /// The first pass. It reports what cannot be upgraded, and says whether the file has a document of version 2 or 3.
    pub(crate) fn note_documents(&mut self, file: &mut DocumentFile, log: &mut RewriteLog) -> io::Result<bool> {
        let current_before = self.current;
        let mut old_documents = Vec::new();
        file.rewrite(log, &mut |received, log| {
            old_documents.extend(self.note_document(received, log));
            None
        })?;
        let has_documents = !old_documents.is_empty() || self.current > current_before;
        self.old_documents.insert(file.name(), old_documents);
        Ok(has_documents)
    }

    fn note_document(&mut self, received: &Received, log: &mut RewriteLog) -> Option<OldDocument> {
        let (text, bump) = (String::from_utf8_lossy(&received.bytes), Bump::new());
        match json::parse(&text, &bump).map(|parsed| parsed.root) {
            Ok(root) if upgrade::is_upgradable(&root) => {
                let id = upgrade::id_of(&root).map(str::to_owned);
                return Some(OldDocument { offset: received.offset, id, is_alone: received.part == Part::Whole });
            }
            Ok(root) if upgrade::is_current(&root) => self.current += 1,
            Err(error) if received.rdf_syntax.is_none() => {
                let mut cursor = Cursor::new(&text, received.start.0, received.start.1);
                log.error(&citation(received, &mut cursor, error.offset), format_args!("it is not JSON: {error}"));
            }
            _ => log
                .warning(&received.describe(), "it is not a Collection, a Manifest or annotations, and stays as it is"),
        }
        None
    }

    /// Gives each old document an id under `address`. `files` are the name of each input, and the path of its copy.
    ///
    /// If there is one old document and `address` names a JSON file, that is its id.
    pub(crate) fn rehost(
        &mut self,
        address: &str,
        files: impl Iterator<Item = (String, PathBuf)>,
        log: &mut RewriteLog,
    ) {
        let is_whole_id = address.ends_with(".json") && self.old_documents.values().flatten().count() == 1;
        for (input, copy) in files {
            let documents = self.old_documents.remove(&input).unwrap_or_default();
            let parts: Vec<String> = copy.iter().map(|part| url_segment(&part.to_string_lossy())).collect();
            let of_file = format!("{}/{}", address.trim_end_matches('/'), parts.join("/"));
            if !is_whole_id && documents.iter().any(|document| !document.is_alone) {
                log.note(&input, "its documents share a file, so each must be published by itself, at its new id");
            }
            for OldDocument { offset, id, is_alone } in documents {
                let new_id = if is_whole_id {
                    address.to_owned()
                } else if is_alone {
                    of_file.clone()
                } else {
                    // A name that comes from the old id stays the same when the file gains or loses other documents.
                    let digest = Digest::of(&[id.clone().unwrap_or_else(|| offset.to_string()).as_bytes()]);
                    format!("{of_file}/{}.json", &digest.to_string()[..NAME_DIGITS])
                };
                if let Some(old_id) = id {
                    self.moved.entry(old_id).or_insert_with(|| new_id.clone());
                }
                self.addresses.insert((input.clone(), offset), new_id);
            }
        }
    }

    /// The second pass. Says whether the file has changed. After an error, the file must not be written.
    pub(crate) fn upgrade(&mut self, file: &mut DocumentFile, log: &mut RewriteLog) -> io::Result<bool> {
        let may_be_changed = if self.in_place { file.check_encoding_is_known() } else { Ok(()) };
        let name = file.name();
        let mut upgraded = 0;
        let mut has_loss = false;
        file.rewrite(log, &mut |received, log| {
            let text = String::from_utf8_lossy(&received.bytes);
            let address = self.addresses.get(&(name.clone(), received.offset)).map(String::as_str);
            let new = upgrade::upgrade(&text, &UpgradeOptions { address, moved: Some(&self.moved) })?;
            upgraded += 1;
            has_loss |= new.remarks.iter().any(|remark| remark.severity == Severity::Warning);
            self.tell(new.remarks, received, &text, log);
            Some(new.text)
        })?;
        if upgraded > 0 {
            may_be_changed?;
        }
        if self.in_place && has_loss {
            return Err(io::Error::other("it stays as it is, since something would be left out; write a copy with -o"));
        }
        self.upgraded += upgraded;
        Ok(upgraded > 0)
    }

    /// Tells the errors and warnings of one document now, and keeps its notes for the end.
    fn tell(&mut self, remarks: Vec<Remark>, received: &Received, text: &str, log: &mut RewriteLog) {
        let mut cursor = Cursor::new(text, received.start.0, received.start.1);
        for Remark { severity, message, offset, count } in remarks {
            let citation = citation(received, &mut cursor, offset);
            if severity == Severity::Note {
                self.notes
                    .entry(message)
                    .or_insert(SimilarNotes { first_citation: citation, documents: 0 })
                    .documents += 1;
            } else if count > 1 {
                log.tell(severity, &citation, format_args!("{message} ({count} times)"));
            } else {
                log.tell(severity, &citation, message);
            }
        }
    }

    /// Tells the notes, and returns a sentence that sums up.
    pub(crate) fn finish(self, log: &mut RewriteLog) -> String {
        for (message, SimilarNotes { first_citation, documents }) in self.notes {
            let others = if documents > 1 {
                format!(" (also in {})", Count(documents - 1, "other document"))
            } else {
                String::new()
            };
            log.note(&first_citation, format_args!("{message}{others}"));
        }
        let already = if self.current > 0 { format!("; {} already version 3", self.current) } else { String::new() };
        format!("Upgraded {}{already}.", Count(self.upgraded, "document"))
    }
}

/// A file's or a folder's name as one segment of a URL's path.
fn url_segment(name: &str) -> String {
    // A form has `+` for a space, and escapes every real `+`.
    form_urlencoded::byte_serialize(name.as_bytes()).collect::<String>().replace('+', "%20")
}
