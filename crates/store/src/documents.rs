//! Stored documents: their bytes, their order, and reading them again as they were read when they were loaded.

use std::cell::RefCell;
use std::io::{self, Read};
use std::path::MAIN_SEPARATOR;
use std::sync::Arc;

use flate2::{Compress, Compression, FlushCompress};
use oxigraph::io::RdfFormat;
use placegraph_iiif::metadata;
use placegraph_iiif::pipeline::{OtherDocuments, Reading, Report, Settings};
use placegraph_iiif::received::{Part, Received, Source};
use placegraph_text::digest::Digest;
use rusqlite::Connection;
use rusqlite::types::Type;

use crate::Result;
use crate::document_reader::DocumentReader;

/// The key of the one source that stands for standard input and other pipes.
pub(crate) const PIPED: &str = "-";

pub(crate) fn source_name(key: String) -> String {
    if key == PIPED { "standard input".to_owned() } else { key }
}

/// The `ORDER BY` of documents and their sources that says which of two gets what both ask for. It is the order in
/// which INPUTs are read, whenever they were loaded: files by path, and then the rest as they first came.
pub(crate) fn precedence() -> String {
    format!(
        "url IS NOT NULL OR key = '{PIPED}', iif(url IS NULL AND key != '{PIPED}', replace(key, '{MAIN_SEPARATOR}', char(1)), ''),
         source, position, documents.id"
    )
}

/// A document on its way into the store.
pub(crate) struct Packed {
    pub digest: Digest,
    pub line: Option<i64>,
    pub syntax: Option<&'static str>,
    pub length: usize,
    pub deflated: Vec<u8>,
}

impl Packed {
    pub(crate) fn new(Received { bytes, part, start, rdf_syntax, .. }: &Received) -> io::Result<Self> {
        thread_local! {
            /// Making one costs more than deflating a small document.
            static DEFLATER: RefCell<Compress> = RefCell::new(Compress::new(Compression::new(2), false));
        }
        let mut deflated = Vec::new();
        DEFLATER.with_borrow_mut(|deflater| {
            deflater.reset();
            loop {
                deflated.reserve(64 + bytes.len() / 4);
                let rest = &bytes[deflater.total_in() as usize..];
                if deflater.compress_vec(rest, &mut deflated, FlushCompress::Finish)? == flate2::Status::StreamEnd {
                    return io::Result::Ok(());
                }
            }
        })?;
        let (line, syntax) = ((*part != Part::Whole).then_some(start.0 as i64), rdf_syntax.map(RdfFormat::media_type));
        Ok(Self { digest: Digest::of(&[bytes]), line, syntax, length: bytes.len(), deflated })
    }
}

pub(crate) fn body(db: &Connection, document: i64) -> Result<Vec<u8>> {
    let mut statement = db.prepare_cached("SELECT bytes, inflated FROM bodies WHERE document = ?")?;
    let (stored, length): (Vec<u8>, Option<u32>) = statement.query_row([document], |row| row.try_into())?;
    let Some(length) = length else { return Ok(stored) };
    let mut bytes = vec![0; length as usize];
    flate2::bufread::DeflateDecoder::new(&stored[..]).read_exact(&mut bytes)?;
    Ok(bytes)
}

pub struct Stored {
    pub(crate) id: i64,
    pub received: Received,
    pub graph: Option<String>,
    pub(crate) settings: Settings,
    pub(crate) name_is_taken: bool,
}

impl Stored {
    pub(crate) fn fetch(db: &Connection, reader: &DocumentReader, id: i64) -> Result<Self> {
        let sql = "SELECT key, url, line, syntax, base, is_strict, graph, coalesce(graph != claim, 0), metadata
                   FROM documents JOIN sources ON sources.id = source 
                   LEFT JOIN readings ON readings.document = documents.id WHERE documents.id = ?";
        let bytes = body(db, id)?;
        let mut stored = db.prepare_cached(sql)?.query_row([id], |row| {
            let source = Arc::new(Source { name: source_name(row.get(0)?), url: row.get(1)? });
            let line: Option<u32> = row.get(2)?;
            let received = Received {
                part: if line.is_some() { Part::Line } else { Part::Whole },
                start: (line.unwrap_or(1) as usize, 1),
                rdf_syntax: row.get::<_, Option<String>>(3)?.and_then(|name| RdfFormat::from_media_type(&name)),
                ..Received::whole(source, bytes)
            };
            let metadata = metadata::MetadataOptions::from_stored(row.get_ref(8)?.as_str_or_null()?)
                .map_err(|error| rusqlite::Error::FromSqlConversionFailure(8, Type::Text, error.into()))?;
            let settings =
                Settings { base: row.get(4)?, strict: row.get(5)?, metadata: metadata.into(), ..Settings::default() };
            Ok(Self { id, received, graph: row.get(6)?, settings, name_is_taken: row.get(7)? })
        })?;
        let metadata = Arc::make_mut(&mut stored.settings.metadata);
        metadata.opened = reader.gazetteers.open(db, &metadata.gazetteers)?;
        Ok(stored)
    }

    /// For the first time, or as if it were.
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
