//! Stored documents: their bytes, their order, and reading them again as they were read when they were loaded.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::MAIN_SEPARATOR;
use std::sync::Arc;

use flate2::{Compress, Compression, FlushCompress};
use oxigraph::io::RdfFormat;
use placegraph_iiif::metadata::MetadataOptions;
use placegraph_iiif::pipeline::{OtherDocuments, Reading, Report, Settings};
use placegraph_iiif::received::{Part, Received, Source};
use placegraph_text::digest::Digest;
use rusqlite::types::Type;
use rusqlite::{Connection, Row};

use crate::Result;
use crate::database::Sql;
use crate::document_reader::DocumentReader;

/// The key of the one source that stands for standard input and other pipes.
pub(crate) const PIPED: &str = "-";

/// What messages call the source that has this key.
pub(crate) fn source_name(key: String) -> String {
    if key == PIPED { "standard input".to_owned() } else { key }
}

/// The terms of an `ORDER BY`, for `documents` joined with `sources`, that says which of two documents gets what both
/// ask for.
///
/// It is the order in which INPUTs are read, whenever they were loaded: files by path, and then URLs and pipes as they
/// first came. In a path, separators are replaced by a character that sorts before any other, so that paths compare
/// one component at a time.
pub(crate) fn precedence() -> String {
    format!(
        "url IS NOT NULL OR key = '{PIPED}', iif(url IS NULL AND key != '{PIPED}', replace(key, '{MAIN_SEPARATOR}', char(1)), ''),
         source, position, documents.id"
    )
}

/// A document on its way into the store.
pub(crate) struct PackedDocument {
    /// The digest of its bytes, by which a load knows whether it has changed.
    pub digest: Digest,
    /// The line of its source on which it starts, or None if it is the whole of its source.
    pub line: Option<i64>,
    /// The media type of its RDF syntax, or None for JSON.
    pub syntax: Option<&'static str>,
    /// How many bytes it has before it is deflated.
    pub length: usize,
    pub deflated: Vec<u8>,
}

impl PackedDocument {
    pub(crate) fn new(received: &Received) -> io::Result<Self> {
        let (first_line, _column) = received.start;
        Ok(Self {
            digest: Digest::of(&[&received.bytes]),
            line: if received.part == Part::Whole { None } else { Some(first_line as i64) },
            syntax: received.rdf_syntax.map(RdfFormat::media_type),
            length: received.bytes.len(),
            deflated: deflate(&received.bytes)?,
        })
    }
}

/// Compresses bytes as a raw DEFLATE stream, at a level that favours speed.
fn deflate(bytes: &[u8]) -> io::Result<Vec<u8>> {
    thread_local! {
        /// Kept, because making a deflater costs more than deflating a small document.
        static DEFLATER: RefCell<Compress> = RefCell::new(Compress::new(Compression::new(2), false));
    }
    DEFLATER.with_borrow_mut(|deflater| {
        deflater.reset();
        let mut deflated = Vec::new();
        loop {
            // `compress_vec` writes only into spare capacity.
            deflated.reserve(64 + bytes.len() / 4);
            let rest = &bytes[deflater.total_in() as usize..];
            if deflater.compress_vec(rest, &mut deflated, FlushCompress::Finish)? == flate2::Status::StreamEnd {
                return Ok(deflated);
            }
        }
    })
}

/// The bytes of a stored document, as they were received.
pub(crate) fn body(db: &Connection, document: i64) -> Result<Vec<u8>> {
    let mut statement = db.prepare_cached("SELECT bytes, inflated FROM bodies WHERE document = ?")?;
    let (stored, inflated_length): (Vec<u8>, Option<u32>) = statement.query_row([document], |row| row.try_into())?;
    // The documents that were loaded in format 1 are not compressed.
    let Some(length) = inflated_length else { return Ok(stored) };
    let mut bytes = vec![0; length as usize];
    flate2::bufread::DeflateDecoder::new(&stored[..]).read_exact(&mut bytes)?;
    Ok(bytes)
}

/// The ids of all the documents that were refused when they were last read.
pub(crate) fn refused(db: &Connection) -> Result<BTreeSet<i64>> {
    let refused = db.column("SELECT document FROM readings WHERE refusal IS NOT NULL", [])?;
    Ok(refused.into_iter().collect())
}

/// A document from the store, with all that is needed to read it was read when it was loaded.
pub(crate) struct StoredDocument {
    pub id: i64,
    pub received: Received,
    /// The options that it was loaded with.
    pub settings: Settings,
    /// Whether another document holds the graph name that this one claims.
    pub name_is_taken: bool,
}

impl StoredDocument {
    pub(crate) fn fetch(db: &Connection, reader: &DocumentReader, id: i64) -> Result<Self> {
        let sql = "SELECT key, url, line, syntax, base, is_strict, coalesce(graph != claim, 0), metadata
                   FROM documents JOIN sources ON sources.id = source
                   LEFT JOIN readings ON readings.document = documents.id WHERE documents.id = ?";
        let bytes = body(db, id)?;
        let mut stored = db.prepare_cached(sql)?.query_row([id], |row| {
            let source = Arc::new(Source { name: source_name(row.get(0)?), url: row.get(1)? });
            let line: Option<u32> = row.get(2)?;
            let syntax: Option<String> = row.get(3)?;
            let received = Received {
                part: if line.is_some() { Part::Line } else { Part::Whole },
                start: (line.unwrap_or(1) as usize, 1),
                rdf_syntax: syntax.as_deref().and_then(RdfFormat::from_media_type),
                ..Received::whole(source, bytes)
            };
            let metadata = metadata_options(row, 7)?.into();
            let settings = Settings { base: row.get(4)?, strict: row.get(5)?, metadata, ..Settings::default() };
            Ok(Self { id, received, settings, name_is_taken: row.get(6)? })
        })?;
        let metadata = Arc::make_mut(&mut stored.settings.metadata);
        metadata.opened = reader.gazetteers.open(db, &metadata.gazetteers)?;
        metadata.opened_corrections =
            metadata.corrections.as_ref().map(|id| reader.corrections.open(db, id)).transpose()?;
        Ok(stored)
    }

    /// Reads the document as if for the first time, ignoring what the store has recorded of its last reading. Returns
    /// the report, and what `product` made unless the document was refused.
    pub(crate) fn read_afresh<T>(
        &self,
        reader: &DocumentReader,
        others: &OtherDocuments<'_>,
        product: impl FnOnce(&Reading<'_, '_>) -> T,
    ) -> (Report, Option<T>) {
        let settings = Settings { compare_features: true, ..self.settings.clone() };
        reader.pipeline.with_settings(settings).read(&self.received, others, product)
    }
}

/// Reads the options for `metadata` that a column has as JSON.
fn metadata_options(row: &Row<'_>, column: usize) -> rusqlite::Result<MetadataOptions> {
    MetadataOptions::from_stored(row.get_ref(column)?.as_str_or_null()?)
        .map_err(|error| rusqlite::Error::FromSqlConversionFailure(column, Type::Text, error.into()))
}
