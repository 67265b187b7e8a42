//! Writing documents as RDF, or their places, for `convert`, `export` and the library.
//!
//! A [`DocumentEncoder`] encodes each document on the thread that read it. [`Converting`] then writes the results in
//! order.

mod framing;

use std::io::{self, Write};

use oxigraph::model::{GraphName, Quad, QuadRef};
use placegraph_iiif::link::Topic;
use placegraph_iiif::pipeline::Reading;
use placegraph_iiif::place::{Place, PlaceId};
use placegraph_io::destination::Destination;
use placegraph_io::notices::Notices;
use placegraph_io::output::{ChunkWriter, Format, encode_quads};
use placegraph_io::run::{Consumer, Delivery};
use placegraph_io::source::SourceError;
use placegraph_jsonld::write::{Canonical, JsonLdForm};
use placegraph_query::search::output::rows;
use placegraph_text::quoting::Printable;
use rustc_hash::FxHashSet;

pub(crate) use self::framing::{Framed, Framing};
use crate::report::Summary;
use crate::{Failure, panic_message};

/// For reserving room: a generous guess at the bytes that a quad takes in the output, without its graph's name.
const BYTES_PER_TRIPLE: usize = 200;
/// For reserving room, a graph's name counts as no longer than this.
const MAX_RESERVED_NAME_BYTES: usize = 200;

/// One document, ready for the output.
pub(crate) enum EncodedDocument {
    /// Its part of the output.
    Chunk(Vec<u8>),
    /// Its expanded form, because it could not be compacted or flattened as was asked.
    LeftExpanded {
        chunk: Vec<u8>,
        reason: String,
    },
    Framed(Framed),
    /// Its places. They are kept apart so that a place which an earlier document gave can be left out.
    Places(Vec<EncodedPlace>),
    /// Its quads, for `--canonical`, which can write nothing until it has the quads of all documents.
    Quads(Vec<Quad>),
}

/// A place as a GeoJSON Feature or as a row of CSV.
pub(crate) struct EncodedPlace {
    id: PlaceId,
    bytes: Vec<u8>,
}

/// Encodes documents as the options for output ask.
pub(crate) struct DocumentEncoder {
    pub format: Format,
    /// Whether `--canonical` was given.
    pub is_canonical: bool,
    /// How to compact or flatten, if the format is one of those.
    pub form: JsonLdForm,
    pub framing: Framing,
}

impl DocumentEncoder {
    /// Encodes a document's places. The format must be one of places.
    pub(crate) fn encode_places(&self, places: Vec<Place>) -> EncodedDocument {
        EncodedDocument::Places(places.into_iter().map(|place| self.place(place)).collect())
    }

    pub(crate) fn encode(&self, reading: &Reading<'_, '_>) -> EncodedDocument {
        if self.format.is_of_places() {
            return self.encode_places(reading.places());
        }
        let mut chunk = Vec::new();
        match self.format {
            Format::Expanded => reading.write_expanded(&mut chunk),
            Format::Compacted | Format::Flattened => {
                if let Err(reason) = panic_message::silenced(|| self.form.write_line(reading.json_ld(), &mut chunk)) {
                    return EncodedDocument::LeftExpanded { chunk, reason: reason.to_string() };
                }
            }
            Format::Framed => return EncodedDocument::Framed(self.framing.apply(reading)),
            _ if self.is_canonical => {
                return EncodedDocument::Quads(reading.quads().into_iter().map(|quad| self.owned_quad(quad)).collect());
            }
            _ => {
                let quads = reading.quads();
                let name_bytes = reading.graph.map_or(0, |name| name.as_str().len().min(MAX_RESERVED_NAME_BYTES));
                chunk.reserve(quads.len() * (BYTES_PER_TRIPLE + name_bytes));
                encode_quads(self.format, &quads, &mut chunk);
            }
        }
        EncodedDocument::Chunk(chunk)
    }

    /// Every format of places but CSV is written from GeoJSON Features.
    fn place(&self, place: Place) -> EncodedPlace {
        let id = place.id;
        let bytes = if self.format == Format::Csv { rows::csv_of(place) } else { place.to_geojson() };
        EncodedPlace { id, bytes }
    }

    /// A copy of a quad, in the default graph if the format has no other.
    fn owned_quad(&self, quad: QuadRef<'_>) -> Quad {
        let mut quad = quad.into_owned();
        if !self.format.has_graph_names() {
            quad.graph_name = GraphName::DefaultGraph;
        }
        quad
    }
}

/// Says that several documents have gone to a file whose name promises one.
pub(crate) fn warn_of_json_lines(notices: &Notices) {
    notices
        .tell(format_args!("warning: several documents give JSON Lines, which other programs expect to end in .jsonl"));
}

/// What becomes of the output at the end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Complete the output, and put it in the place of any earlier file.
    Commit,
    /// Leave any earlier file as it was.
    Abandon,
}

/// An output that is being written, and the counts of what has gone into it.
pub(crate) struct Converting<W = Destination> {
    format: Format,
    writer: ChunkWriter<W>,
    /// All the quads so far, with `--canonical`.
    canonical: Option<Canonical>,
    written_places: FxHashSet<PlaceId>,
    /// See [`Self::become_filter`].
    is_stateless: bool,
    /// Documents are written one a line, but the file's name promises a single JSON document.
    pub is_named_as_one: bool,
    /// How many more lines there are than documents that were read, since RDF may describe several IIIF documents.
    further_lines: usize,
    pub summary: Summary,
}

impl<W: Write> Consumer for Converting<W> {
    type Product = EncodedDocument;

    fn wants_first_hand_first(&self) -> bool {
        self.format.is_of_places()
    }

    fn heeds(&self, topic: Topic) -> bool {
        self.format.is_of_places() || !topic.changes_only_places()
    }

    fn bulk(document: &mut EncodedDocument) -> Vec<&mut Vec<u8>> {
        match document {
            EncodedDocument::Chunk(chunk) | EncodedDocument::LeftExpanded { chunk, .. } => vec![chunk],
            EncodedDocument::Framed(framed) => vec![&mut framed.lines],
            EncodedDocument::Places(places) => places.iter_mut().map(|place| &mut place.bytes).collect(),
            EncodedDocument::Quads(_) => Vec::new(),
        }
    }

    fn is_stateless(&self) -> bool {
        self.is_stateless
    }

    fn take(&mut self, delivery: Result<Delivery<EncodedDocument>, SourceError>) -> io::Result<()> {
        self.summary.notices.check_not_stopped()?;
        // The summary consumes the delivery, so note first where a document is that will need a warning.
        let location = match &delivery {
            Ok(Delivery { received, product: Some(EncodedDocument::LeftExpanded { .. }), .. }) => {
                let (line, _column) = received.start;
                format!("{}:{line}", received.source.name)
            }
            Ok(Delivery { received, product: Some(EncodedDocument::Framed(_)), .. }) => received.describe(),
            _ => String::new(),
        };
        let Some(document) = self.summary.accept(delivery) else { return Ok(()) };
        match document {
            EncodedDocument::Chunk(chunk) => self.writer.push(&chunk)?,
            EncodedDocument::LeftExpanded { chunk, reason } => {
                let message =
                    format!("{location}: written expanded, since it cannot be {}: {reason}", self.format.name());
                self.summary.notices.tell(format_args!("warning: {}", Printable(&message)));
                self.summary.left_expanded += 1;
                self.writer.push(&chunk)?;
            }
            EncodedDocument::Framed(framed) => {
                framed.warn(&location, &self.summary.notices);
                self.summary.unframed += usize::from(framed.count() == 0);
                self.further_lines += framed.count().saturating_sub(1);
                self.writer.push(&framed.lines)?;
            }
            EncodedDocument::Places(places) => self.write_places(places)?,
            EncodedDocument::Quads(quads) => self.canonical.get_or_insert_default().add(quads),
        }
        Ok(())
    }
}

impl<W: Write> Converting<W> {
    pub(crate) fn new(format: Format, destination: W, summary: Summary) -> Self {
        Self {
            format,
            writer: ChunkWriter::new(format, destination),
            canonical: None,
            written_places: FxHashSet::default(),
            is_stateless: false,
            is_named_as_one: false,
            further_lines: 0,
            summary,
        }
    }

    /// Makes room for further columns of places, which have these names.
    pub(crate) fn with_fields(self, columns: Vec<String>) -> Self {
        Self { writer: self.writer.with_fields(columns), ..self }
    }

    /// If the format is made of lines, makes the lines of each document depend on that document alone. The input can
    /// then be split anywhere, between any number of processes.
    pub(crate) fn become_filter(&mut self) {
        self.is_stateless = matches!(self.format, Format::NQuads | Format::NTriples | Format::GeoJsonLines)
            || self.format.is_json_lines();
        // A filter's input cannot be given to `check` afterwards, so its log is the only record of the findings.
        // `spark/convert.py` reads them from there.
        self.summary.lists_every_rule = self.is_stateless;
    }

    /// Writes the places that have not been written yet. A filter writes them all.
    fn write_places(&mut self, places: Vec<EncodedPlace>) -> io::Result<()> {
        for EncodedPlace { id, mut bytes } in places {
            if self.is_stateless || self.written_places.insert(id) {
                if self.format == Format::GeoJsonLines {
                    bytes.push(b'\n');
                }
                self.writer.push(&bytes)?;
            }
        }
        Ok(())
    }

    /// Writes what had to wait for the last document. It is left to the caller to finish the writer.
    pub(crate) fn end(mut self) -> Result<(Summary, ChunkWriter<W>), Failure> {
        if self.is_named_as_one && self.summary.documents - self.summary.unframed + self.further_lines > 1 {
            warn_of_json_lines(&self.summary.notices);
        }
        if let Some(canonical) = self.canonical {
            let quads = canonical.into_quads()?;
            let mut chunk = Vec::new();
            encode_quads(self.format, &quads.iter().map(Quad::as_ref).collect::<Vec<_>>(), &mut chunk);
            self.writer.push(&chunk)?;
        }
        Ok((self.summary, self.writer))
    }
}

impl Converting<Destination> {
    /// Ends the output.
    pub(crate) fn finish(self, ending: Ending) -> Result<Summary, Failure> {
        let (summary, writer) = self.end()?;
        if ending == Ending::Commit {
            writer.finish()?.commit()?;
        }
        Ok(summary)
    }
}
