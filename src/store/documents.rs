//! Stored documents: their bytes, their order, and reading them again as they were read when they were loaded.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::MAIN_SEPARATOR;
use std::sync::Arc;

use flate2::{Compress, Compression, FlushCompress};
use oxigraph::io::RdfFormat;
use rusqlite::Connection;
use rusqlite::types::Type;

use super::database::Sql;
use super::{Result, Store, StoreError};
use crate::digest::Digest;
use crate::iiif::metadata;
use crate::iri;
use crate::pipeline::{self, Delivery, OtherDocuments, Pipeline, Reading, Report, Settings, Targets};
use crate::source::{self, Part, Received, Source};

/// The key of the one source that stands for standard input and other pipes.
pub(super) const PIPED: &str = "-";

pub(super) fn source_name(key: String) -> String {
    if key == PIPED { "standard input".to_owned() } else { key }
}

/// The `ORDER BY` of documents and their sources that says which of two gets what both ask for. It is the order in
/// which INPUTs are read, whenever they were loaded: files by path, and then the rest as they first came.
pub(super) fn precedence() -> String {
    format!(
        "url IS NOT NULL OR key = '{PIPED}', iif(url IS NULL AND key != '{PIPED}', replace(key, '{MAIN_SEPARATOR}', char(1)), ''),
         source, position, documents.id"
    )
}

/// A document on its way into the store.
pub(super) struct Packed {
    pub digest: Digest,
    pub line: Option<i64>,
    pub syntax: Option<&'static str>,
    pub length: usize,
    pub deflated: Vec<u8>,
}

impl Packed {
    pub fn new(Received { bytes, part, start, rdf_syntax, .. }: &Received) -> io::Result<Self> {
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

pub(super) fn body(db: &Connection, document: i64) -> Result<Vec<u8>> {
    let mut statement = db.prepare_cached("SELECT bytes, inflated FROM bodies WHERE document = ?")?;
    let (stored, length): (Vec<u8>, Option<u32>) = statement.query_row([document], |row| row.try_into())?;
    let Some(length) = length else { return Ok(stored) };
    let mut bytes = vec![0; length as usize];
    flate2::bufread::DeflateDecoder::new(&stored[..]).read_exact(&mut bytes)?;
    Ok(bytes)
}

pub(crate) struct Stored {
    pub(super) id: i64,
    pub received: Received,
    pub graph: Option<String>,
    settings: Settings,
    name_is_taken: bool,
}

impl Stored {
    pub(super) fn fetch(db: &Connection, id: i64) -> Result<Self> {
        let sql = "SELECT key, url, line, syntax, base, is_strict, graph, coalesce(graph != claim, 0), metadata
                   FROM documents JOIN sources ON sources.id = source 
                   LEFT JOIN readings ON readings.document = documents.id WHERE documents.id = ?";
        let bytes = body(db, id)?;
        Ok(db.prepare_cached(sql)?.query_row([id], |row| {
            let source = Arc::new(Source { name: source_name(row.get(0)?), url: row.get(1)? });
            let line: Option<u32> = row.get(2)?;
            let received = Received {
                part: if line.is_some() { Part::Line } else { Part::Whole },
                start: (line.unwrap_or(1) as usize, 1),
                rdf_syntax: row.get::<_, Option<String>>(3)?.and_then(|name| RdfFormat::from_media_type(&name)),
                ..Received::whole(source, bytes)
            };
            let metadata = metadata::Options::from_stored(row.get_ref(8)?.as_str_or_null()?)
                .map_err(|error| rusqlite::Error::FromSqlConversionFailure(8, Type::Text, error.into()))?;
            let settings =
                Settings { base: row.get(4)?, strict: row.get(5)?, metadata: metadata.into(), ..Settings::default() };
            Ok(Self { id, received, graph: row.get(6)?, settings, name_is_taken: row.get(7)? })
        })?)
    }

    /// For the first time, or as if it were.
    pub(super) fn read_afresh<T>(
        &self,
        pipeline: &Pipeline,
        others: &OtherDocuments<'_>,
        product: impl FnOnce(&Reading<'_, '_>) -> T,
    ) -> (Report, Option<T>) {
        let settings = Settings { compare_features: true, ..self.settings.clone() };
        pipeline.with_settings(settings).read(&self.received, others, product)
    }
}

/// Whether a document offers itself under a key, or else refers to it; and the key.
pub(super) type Link = (bool, String);

/// Starts the key of a link between a Collection and a member that was fetched by another URL than its id.
pub(super) const MEMBER: &str = "member ";

pub(super) fn links_in(report: &Report) -> BTreeSet<Link> {
    let link = |is_offer, kind: &str, url: &str| (is_offer, [kind, iri::key(url)].concat());
    let facts = &report.facts;
    (facts.wants.iter().map(|url| link(false, "", url)))
        .chain(facts.offers.iter().map(|url| link(true, "", url)))
        .chain(facts.members.iter().map(|url| link(false, MEMBER, url)))
        .chain(facts.aliases.iter().map(|(url, _)| link(true, MEMBER, url)))
        .collect()
}

pub(super) fn links(db: &Connection, document: i64) -> Result<BTreeSet<Link>> {
    Ok(db.all("SELECT is_offer, key FROM links WHERE document = ?", [document])?.into_iter().collect())
}

/// The ids of a document's members, and the GeoJSON that it refers to. That includes itself if another refers to it,
/// since its places are then that one's.
pub(super) fn targets(db: &Connection, stored: &Stored, links: &BTreeSet<Link>) -> Result<Targets> {
    let mut targets = Targets::default();
    for (is_offer, key) in links {
        if let Some(url) = key.strip_prefix(MEMBER) {
            let sql = "SELECT claim FROM links JOIN readings USING (document) JOIN documents ON id = document
                       WHERE key = ? AND is_offer = 1 AND claim IS NOT NULL ORDER BY is_superseded, id LIMIT 1";
            if !is_offer && let Some(id) = db.column::<String>(sql, [key])?.pop() {
                targets.add_alias(url, &id);
            }
            continue;
        }
        let bytes = if *is_offer {
            let is_wanted: bool =
                db.value("SELECT EXISTS (SELECT 1 FROM links WHERE key = ? AND NOT is_offer)", [key])?;
            is_wanted.then(|| stored.received.bytes.clone())
        } else {
            let sql = format!(
                "SELECT documents.id FROM documents JOIN sources ON sources.id = source
                 WHERE documents.id IN (SELECT document FROM links WHERE key = ? AND is_offer = 1)
                 ORDER BY is_superseded, {} LIMIT 1",
                precedence()
            );
            db.column(&sql, [key])?.pop().map(|document| body(db, document)).transpose()?
        };
        if let Some(bytes) = bytes {
            targets.want(key);
            targets.offer(key, &source::decode(&bytes).0);
        }
    }
    Ok(targets)
}

impl Store {
    pub fn document(&self, id: i64) -> Result<Stored> {
        Stored::fetch(&self.db, id)
    }

    /// Reads documents on all threads, and gives them to `take` in order, each with the name of its graph.
    pub fn read<T: Send, E: From<StoreError>>(
        &mut self,
        documents: &[i64],
        exact: bool,
        product: impl Fn(&Reading<'_, '_>) -> T + Sync,
        mut take: impl FnMut(String, Delivery<T>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let (db, pipeline) = (&mut self.db, &self.pipeline);
        let fetch = move |&id: &i64| -> Result<_> {
            let stored = Stored::fetch(db, id)?;
            let targets = targets(db, &stored, &links(db, id)?)?;
            Ok((stored, targets))
        };
        let read = |(stored, targets): (Stored, Targets)| {
            let Stored { received, graph, settings, name_is_taken, .. } = stored;
            let others = OtherDocuments { name_is_taken, targets: Some(&targets), ..OtherDocuments::default() };
            let pipeline = pipeline.with_settings(Settings { exact, strict: false, ..settings });
            let (report, product) = pipeline.read(&received, &others, &product);
            (graph.unwrap_or_default(), Delivery { received, report, product, is_repeat: false })
        };
        let size = |fetched: &Result<(Stored, Targets)>| {
            fetched.as_ref().map_or(0, |(stored, targets)| stored.received.bytes.len() + targets.bytes())
        };
        pipeline::in_parcels(
            documents.iter().map(fetch),
            size,
            self.threads,
            |fetched| fetched.map(read),
            |outcome| outcome.map_err(E::from).and_then(|(graph, delivery)| take(graph, delivery)),
        )
    }
}
