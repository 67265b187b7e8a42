//! From a stream of bytes to documents.
//!
//! A stream may be one document, JSON Lines, a JSON text sequence, a top-level array of documents, or RDF, and any of
//! those may be gzipped. Its content tells which; only RDF is also known by the name of its file.

mod bounded;
mod error;
mod items;
mod lines;
mod wrapping;

use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor, Read};
use std::sync::Arc;

use oxrdfio::RdfFormat;
use placegraph_iiif::received::{Part, Received, Source};
use placegraph_jsonld::limits::{MAX_FILE_BYTES, MAX_JSON_BYTES};
use placegraph_text::encoding::{CodePage, Encoding, Legacy, decode_as};

use self::bounded::{Extent, read_rest};
use self::error::SplitError;
use self::items::ArrayItems;
use self::lines::{Lines, LinesOrText};
pub use self::wrapping::Wrapping;
pub(super) use self::wrapping::is_gzip;
use super::{syntax, unsupported};

/// The byte before each text of a JSON text sequence (RFC 7464, and RFC 8142 for GeoJSON).
pub(super) const RECORD_SEPARATOR: u8 = 0x1E;

/// How much of a stream is read to tell its format.
const HEAD_BYTES: u64 = 4096;

/// How much of an array that is too large to hold is searched for a sign that its items are documents.
const ARRAY_SAMPLE_BYTES: usize = 1 << 20;

/// The text of a source, without its [`Wrapping`].
type TextStream = Box<dyn BufRead + Send>;

/// The documents of one source.
pub struct Splitter {
    source: Arc<Source>,
    /// The code page that the user chose with `--encoding`.
    chosen_code_page: Option<CodePage>,
    /// The encoding that the source was decoded from before it was split. It is handed to the first document.
    decoded_from: Option<Encoding>,
    remaining: Remaining,
}

/// The documents that a splitter has still to give.
enum Remaining {
    /// The source has been read to its end. It is one document, or the graphs of an RDF dataset.
    InMemory(VecDeque<Received>),
    /// JSON Lines, or a JSON text sequence.
    Lines(Lines),
    Array(ArrayItems),
}

/// What becomes of a top-level array of documents, and of an RDF dataset. JSON Lines are split either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Splitting {
    /// Each item of the array, or each graph of the dataset, is a document.
    IntoItems,
    /// The array or the dataset is one document, as the standards have it.
    KeepWhole,
}

impl Splitter {
    /// Reads enough of `stream` to tell its format.
    ///
    /// `chosen_code_page` is the user's `--encoding`.
    pub fn new(
        source: Arc<Source>,
        stream: impl Read + Send + 'static,
        splitting: Splitting,
        chosen_code_page: Option<CodePage>,
    ) -> io::Result<Self> {
        let (text, wrapping) = Wrapping::remove(stream)?;
        let remaining = Remaining::InMemory(VecDeque::new());
        let mut splitter = Self { source, chosen_code_page, decoded_from: wrapping.encoding, remaining };
        splitter.remaining = splitter.start(text, splitting)?;
        Ok(splitter)
    }

    /// Tells the format of the text, and gets ready to give its documents.
    fn start(&mut self, mut stream: TextStream, splitting: Splitting) -> io::Result<Remaining> {
        let head = read_head(&mut stream)?;
        let first_byte = head.trim_ascii_start().first().copied();
        if first_byte == Some(RECORD_SEPARATOR) {
            return Ok(Remaining::Lines(Lines::of_sequence(rejoined(head, stream))));
        }
        // A file that starts like a JSON object is not RDF, whatever its name says.
        let rdf_by_name = syntax::by_name(&self.source.name).filter(|_| first_byte != Some(b'{'));
        if let Some(format) = rdf_by_name.or_else(|| syntax::by_content(&head)) {
            return self.start_rdf(head, stream, format, splitting);
        }
        if let Some(refusal) = unsupported::by_content(self.source.name.as_ref(), &head) {
            return Err(refusal);
        }
        if first_byte == Some(b'[') {
            return self.start_json(head, stream, splitting);
        }
        match Lines::if_json_lines(rejoined(head, stream), self.chosen_code_page)? {
            LinesOrText::Lines(lines) => Ok(Remaining::Lines(lines)),
            LinesOrText::Text { start, rest } => self.start_json(start, rest, splitting),
        }
    }

    /// For RDF that starts with `bytes` and goes on in `rest`.
    fn start_rdf(
        &self,
        mut bytes: Vec<u8>,
        mut rest: TextStream,
        format: RdfFormat,
        splitting: Splitting,
    ) -> io::Result<Remaining> {
        if read_rest(&mut rest, &mut bytes, MAX_FILE_BYTES)? == Extent::Partial {
            return Err(SplitError::RdfTooLarge.into());
        }
        let mut documents = VecDeque::new();
        if splitting == Splitting::IntoItems
            && format.supports_datasets()
            && let Ok(text) = std::str::from_utf8(&bytes)
            && let Some(graphs) = syntax::graphs(text, format)
        {
            for (index, graph) in graphs.into_iter().enumerate() {
                let document = self.rdf_document(graph.into_bytes(), RdfFormat::NQuads);
                documents.push_back(Received { part: Part::Item(index), ..document });
            }
        } else {
            documents.push_back(self.rdf_document(bytes, format));
        }
        Ok(Remaining::InMemory(documents))
    }

    fn rdf_document(&self, bytes: Vec<u8>, format: RdfFormat) -> Received {
        Received { rdf_syntax: Some(format), ..Received::whole(self.source.clone(), bytes) }
    }

    /// For one JSON value that starts with `bytes` and goes on in `rest`. It is a document, or an array of them.
    fn start_json(&mut self, mut bytes: Vec<u8>, mut rest: TextStream, splitting: Splitting) -> io::Result<Remaining> {
        let extent = read_rest(&mut rest, &mut bytes, MAX_JSON_BYTES)?;
        if splitting == Splitting::IntoItems && bytes.trim_ascii_start().starts_with(b"[") {
            let sample = match extent {
                Extent::Whole => &bytes[..],
                Extent::Partial => &bytes[..ARRAY_SAMPLE_BYTES],
            };
            let (text, encoding) = decode_as(sample, self.chosen_code_page);
            if items::holds_documents(&text, extent) {
                if extent == Extent::Whole {
                    rest = Box::new(io::empty());
                    // Split the decoded text, since in some code pages half of a character is a backslash.
                    if let Some(Encoding::Legacy(legacy)) = encoding {
                        bytes = text.into_owned().into_bytes();
                        self.decoded_from = Some(Encoding::Legacy(Legacy { offset: 0, ..legacy }));
                    }
                }
                return Ok(Remaining::Array(ArrayItems::new(rejoined(bytes, rest))));
            }
        }
        match extent {
            Extent::Whole => Ok(Remaining::InMemory([Received::whole(self.source.clone(), bytes)].into())),
            Extent::Partial => Err(SplitError::TooLarge.into()),
        }
    }

    /// Applies `--encoding` to a document now, so that a store keeps text that reads right without the option.
    fn decoded_as_chosen(&self, received: Received) -> Received {
        if self.chosen_code_page.is_none() {
            return received;
        }
        match decode_as(&received.bytes, self.chosen_code_page) {
            (text, decoded_from @ Some(Encoding::Legacy(Legacy { is_guess: false, .. }))) => {
                Received { bytes: text.into_owned().into_bytes(), decoded_from, ..received }
            }
            _ => received,
        }
    }
}

impl Iterator for Splitter {
    type Item = io::Result<Received>;

    fn next(&mut self) -> Option<Self::Item> {
        let document = match &mut self.remaining {
            Remaining::InMemory(documents) => Ok(documents.pop_front()?),
            Remaining::Lines(lines) => lines.next_document(&self.source)?,
            Remaining::Array(items) => items.next_document(&self.source)?,
        };
        Some(document.map(|mut received| {
            received.decoded_from = self.decoded_from.take();
            self.decoded_as_chosen(received)
        }))
    }
}

/// Reads the start of a stream. An error after the first byte is left for a later read to meet again.
fn read_head(stream: &mut TextStream) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    match stream.take(HEAD_BYTES).read_to_end(&mut head) {
        Err(error) if head.is_empty() => Err(error),
        _ => Ok(head),
    }
}

/// Puts what has been read of a stream back in front of the rest.
fn rejoined(start: Vec<u8>, rest: TextStream) -> TextStream {
    Box::new(Cursor::new(start).chain(rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &'static str) -> Vec<(usize, String)> {
        let documents =
            Splitter::new(Arc::default(), text.as_bytes(), Splitting::IntoItems, None).unwrap().map(Result::unwrap);
        documents.map(|received| (received.start.0, String::from_utf8(received.bytes).unwrap())).collect()
    }

    #[test]
    fn json_lines_are_split_at_any_line_end_and_keep_their_numbers() {
        assert_eq!(split("\n{}\r\n\r\n{\"a\":1}\r{}"), [(2, "{}".into()), (4, "{\"a\":1}".into()), (5, "{}".into())]);
    }

    #[test]
    fn a_sequence_is_split_at_its_separators_and_not_at_line_ends() {
        let text = "\x1E{\r\n}\r\n\x1E\x1E{\"cut\n\x1E{}";
        assert_eq!(split(text), [(1, "{\r\n}".into()), (3, "{\"cut".into()), (4, "{}".into())]);
    }

    #[test]
    fn a_damaged_first_line_does_not_hide_the_others() {
        assert_eq!(split("{\"a\": \"cut\n{}\n").len(), 2);
    }

    #[test]
    fn arrays_are_split_only_if_they_hold_documents() {
        assert_eq!(split("[\n{\"type\":1}\n,{}]"), [(2, "{\"type\":1}".into()), (3, "{}".into())]);
        assert_eq!(split("[\n{\"@id\":\"_:a\"}\n,{}]").len(), 1);
    }
}
