//! MARC 21 and UNIMARC records, as XML or binary: alone, in a collection, in an OAI-PMH or SRU response, or in a folder.

mod binary;
mod encoding;
mod iso5426;
mod marc8;
mod marcxml;
mod record;
mod unimarc;

use std::path::Path;

use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Quoted;

use self::record::MarcRecord;
use super::catalogue::{Catalogue, CatalogueEntry, CatalogueKind};
use super::error::CatalogueError;
use super::records::{self, RecordFile, RecordFormat};
use super::xml;
use crate::rewriting::RewriteLog;

const MARC: RecordFormat =
    RecordFormat { kind: CatalogueKind::Marc, extensions: &["xml", "marcxml", "mrc", "marc", "mrc8", "marc21", "dat"] };

/// The records of one file.
#[derive(Default)]
struct MarcFile {
    records: Vec<MarcRecord>,
    /// Whether they are inside some other XML element, such as a collection.
    is_wrapped: bool,
}

/// Reads a file or a folder. The content of each file tells whether it is XML or binary.
pub(crate) fn read(
    path: &Path,
    given_encoding: Option<CodePage>,
    log: &mut RewriteLog,
) -> Result<Catalogue, CatalogueError> {
    records::read(path, given_encoding, &MARC, log, &mut add_records)
}

fn add_records(file: &RecordFile<'_>, catalogue: &mut Catalogue, log: &mut RewriteLog) {
    let errors_before = log.errors;
    let content = if file.bytes.trim_ascii_start().starts_with(b"<") {
        xml::read(file, log, |document, log| marcxml::read(document, &file.name, log)).unwrap_or_default()
    } else {
        MarcFile { records: binary::read(file, log), is_wrapped: false }
    };
    // After an error, the file may have held other records than the one that could be read.
    let has_one_record = content.records.len() == 1 && log.errors == errors_before;
    for record in content.records {
        let identifiers = record.identifiers();
        let title = record.title();
        let citation = match identifiers.first().or(title.as_ref()) {
            Some(name) => format!("{}: record {}", record.citation, Quoted(name)),
            None => record.citation.clone(),
        };
        if record.is_deleted() {
            log.note(&citation, "its leader marks it as deleted, so it is left out");
            continue;
        }
        let mut keys = records::identifier_keys(&identifiers);
        if has_one_record {
            keys.extend(file.name_keys());
        }
        let is_whole_file = has_one_record && !content.is_wrapped;
        // A Manifest that the record calls another resource must not be paired with it for want of a better.
        let may_pair = is_whole_file && records::lone_record(&record.links_to_others()).is_some();
        catalogue.lone_record = if may_pair { records::lone_record(&identifiers) } else { None };
        let places = record.places(&citation, log);
        catalogue.add(CatalogueEntry { citation, title, places, ..CatalogueEntry::default() }, keys);
    }
}
