//! From a stream of bytes to documents: gzip, JSON Lines, JSON text sequences and top-level arrays, told by content.

mod bounded;
mod items;
mod lines;

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use oxrdfio::RdfFormat;
use placegraph_iiif::received::{Part, Received, Source};
use placegraph_jsonld::limits::{MAX_FILE_BYTES, MAX_JSON_BYTES};
use placegraph_text::encoding::{CodePage, Encoding, Legacy, UTF_8_MARK, decode, decode_as, is_wide};

use self::bounded::{read_document, read_rest, too_large};
use self::items::{Item, Items};
use self::lines::{Line, is_json_lines, read_line, read_past_blanks, read_record};
use super::{syntax, unsupported};

/// It stands before each text of a sequence (RFC 7464, and RFC 8142 for GeoJSON).
pub(super) const RECORD_SEPARATOR: u8 = 0x1E;

type Stream = Box<dyn BufRead + Send>;

/// What lies around the text of a source.
#[derive(Clone, Copy, Default)]
pub struct Wrapping {
    pub gzip: bool,
    pub encoding: Option<Encoding>,
}

impl Wrapping {
    /// The stream without compression or byte-order mark, and in UTF-8 if it was in a wide encoding.
    pub fn remove(stream: impl Read + Send + 'static) -> io::Result<(Stream, Self)> {
        let (mut head, mut rest) = with_head(Box::new(stream))?;
        let gzip = head.starts_with(&[0x1F, 0x8B]);
        if gzip {
            (head, rest) = with_head(Box::new(Unzipped(MultiGzDecoder::new(Cursor::new(head).chain(rest)))))?;
        }
        let mut encoding = None;
        if is_wide(&head) {
            read_document(&mut rest, &mut head)?;
            let (text, wide) = decode(&head);
            (head, encoding) = (text.into_owned().into_bytes(), wide);
        } else if head.starts_with(UTF_8_MARK) {
            head.drain(..UTF_8_MARK.len());
            encoding = Some(Encoding::ByteOrderMark);
        }
        Ok((Box::new(Cursor::new(head).chain(BufReader::with_capacity(1 << 16, rest))), Self { gzip, encoding }))
    }
}

/// Says that an error is the archive's, which the decoder's own words ("incomplete deflate stream") do not.
struct Unzipped<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Unzipped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            kind @ (io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput) => {
                io::Error::new(kind, format!("the gzip archive is damaged or cut short ({error})"))
            }
            _ => error,
        })
    }
}

/// Reads the start of a stream. Most manifests end within it, and then cost no further system call.
fn with_head(mut stream: Box<dyn Read + Send>) -> io::Result<(Vec<u8>, Box<dyn Read + Send>)> {
    const HEAD: usize = 1 << 14;
    let mut head = Vec::with_capacity(HEAD);
    let ended = (&mut stream).take(HEAD as u64).read_to_end(&mut head).or_else(|error| {
        // What a damaged archive yields before the damage is still wanted. The error comes again on the next read.
        if head.is_empty() { Err(error) } else { Ok(HEAD) }
    })? < HEAD;
    Ok((head, if ended { Box::new(io::empty()) } else { stream }))
}

/// The documents of one source.
pub struct Splitter {
    source: Arc<Source>,
    /// `--encoding`.
    given: Option<CodePage>,
    encoding: Option<Encoding>,
    ready: VecDeque<Received>,
    lines: Option<Lines>,
    items: Option<Items>,
}

/// What is left of JSON Lines, or of a sequence.
struct Lines {
    /// A document ends at the next record separator, and may have many lines.
    is_sequence: bool,
    /// Those that were read to tell the format.
    read: VecDeque<Line>,
    stream: Stream,
    /// Of the next line.
    number: usize,
    offset: usize,
}

impl Splitter {
    pub fn new(
        source: Arc<Source>,
        stream: impl Read + Send + 'static,
        split_arrays: bool,
        given: Option<CodePage>,
    ) -> io::Result<Self> {
        let (mut stream, wrapping) = Wrapping::remove(stream)?;
        let mut splitter =
            Self { source, given, encoding: wrapping.encoding, ready: VecDeque::new(), lines: None, items: None };
        let mut bytes = Vec::new();
        (&mut stream)
            .take(4096)
            .read_to_end(&mut bytes)
            .or_else(|error| if bytes.is_empty() { Err(error) } else { Ok(0) })?;
        if bytes.trim_ascii_start().starts_with(&[RECORD_SEPARATOR]) {
            let stream = Box::new(Cursor::new(bytes).chain(stream));
            splitter.lines = Some(Lines { is_sequence: true, read: VecDeque::new(), stream, number: 1, offset: 0 });
            return Ok(splitter);
        }
        let is_json = bytes.trim_ascii_start().starts_with(b"{");
        if let Some(format) =
            syntax::by_name(&splitter.source.name).filter(|_| !is_json).or_else(|| syntax::by_content(&bytes))
        {
            if !read_rest(&mut stream, &mut bytes, MAX_FILE_BYTES)? {
                return Err(io::Error::other(format!("the RDF file is larger than {} MiB", MAX_FILE_BYTES >> 20)));
            }
            splitter.split_dataset(bytes, format, split_arrays);
            return Ok(splitter);
        }
        if let Some(refusal) = unsupported::by_content(splitter.source.name.as_ref(), &bytes) {
            return Err(refusal);
        }
        if !bytes.trim_ascii_start().starts_with(b"[") {
            stream = Box::new(Cursor::new(std::mem::take(&mut bytes)).chain(stream));
            let mut read = VecDeque::new();
            let (first, second) =
                (read_past_blanks(&mut stream, &mut read)?, read_past_blanks(&mut stream, &mut read)?);
            if is_json_lines(&read[first], &read[second], given) {
                splitter.lines = Some(Lines { is_sequence: false, read, stream, number: 1, offset: 0 });
                return Ok(splitter);
            }
            for line in read {
                let line = line.bytes.ok_or_else(too_large)?;
                if bytes.is_empty() { bytes = line } else { bytes.extend(line) }
            }
        }
        let is_whole = read_rest(&mut stream, &mut bytes, MAX_JSON_BYTES)?;
        if split_arrays && bytes.trim_ascii_start().starts_with(b"[") {
            let (text, encoding) = decode_as(if is_whole { &bytes } else { &bytes[..1 << 20] }, given);
            if items::holds_documents(&text, is_whole) {
                if is_whole && let Some(Encoding::Legacy(legacy)) = encoding {
                    bytes = text.into_owned().into_bytes();
                    splitter.encoding = Some(Encoding::Legacy(Legacy { offset: 0, ..legacy }));
                }
                let rest = if is_whole { Box::new(io::empty()) } else { stream };
                splitter.items = Some(Items::new(Box::new(Cursor::new(bytes).chain(rest))));
                return Ok(splitter);
            }
        }
        if !is_whole {
            return Err(too_large());
        }
        splitter.ready = [Received::whole(splitter.source.clone(), bytes)].into();
        Ok(splitter)
    }

    fn split_dataset(&mut self, bytes: Vec<u8>, format: RdfFormat, split: bool) {
        let whole =
            |format, bytes| Received { rdf_syntax: Some(format), ..Received::whole(self.source.clone(), bytes) };
        let graphs =
            (split && format.supports_datasets()).then(|| syntax::graphs(std::str::from_utf8(&bytes).ok()?, format));
        let item = |(at, graph): (usize, String)| Received {
            part: Part::Item(at),
            ..whole(RdfFormat::NQuads, graph.into_bytes())
        };
        self.ready = graphs
            .flatten()
            .map_or_else(|| [whole(format, bytes)].into(), |graphs| graphs.into_iter().enumerate().map(item).collect());
    }

    fn next_item(&mut self) -> Option<io::Result<Received>> {
        Some(self.items.as_mut()?.next()?.map(|Item { index, start, offset, bytes }| Received {
            part: Part::Item(index),
            start,
            offset,
            ..Received::whole(self.source.clone(), bytes)
        }))
    }

    fn next_line(&mut self) -> io::Result<Option<Received>> {
        while let Some(lines) = &mut self.lines {
            let (number, offset) = (lines.number, lines.offset);
            let read = if lines.is_sequence { read_record } else { read_line };
            let line = lines.read.pop_front().map_or_else(|| read(&mut lines.stream), Ok);
            let Ok(Line { bytes, length: length @ 1.. }) = line else {
                self.lines = None;
                line.map_err(|error| io::Error::new(error.kind(), format!("line {number} and the rest: {error}")))?;
                break;
            };
            let ends = bytes.as_deref().filter(|_| lines.is_sequence).map_or(1, lines::count_ends);
            (lines.number, lines.offset) = (number + ends, offset + length);
            let start = (number, 1 + usize::from(lines.is_sequence));
            let mut bytes = bytes.ok_or_else(|| io::Error::other(format!("line {number}: {}", too_large())))?;
            bytes.truncate(bytes.trim_ascii_end().len());
            if !bytes.is_empty() {
                let whole = Received::whole(self.source.clone(), bytes);
                return Ok(Some(Received { part: Part::Line, start, offset, ..whole }));
            }
        }
        Ok(None)
    }
}

impl Iterator for Splitter {
    type Item = io::Result<Received>;

    fn next(&mut self) -> Option<Self::Item> {
        let received =
            self.ready.pop_front().map(Ok).or_else(|| self.next_item()).or_else(|| self.next_line().transpose())?;
        Some(received.map(|received| as_given(Received { decoded_from: self.encoding.take(), ..received }, self.given)))
    }
}

/// Applies `--encoding` here, so that a store keeps text that reads right without it.
fn as_given(received: Received, given: Option<CodePage>) -> Received {
    match given.map(|_| decode_as(&received.bytes, given)) {
        Some((text, decoded_from @ Some(Encoding::Legacy(Legacy { is_guess: false, .. })))) => {
            Received { bytes: text.into_owned().into_bytes(), decoded_from, ..received }
        }
        _ => received,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &'static str) -> Vec<(usize, String)> {
        let documents = Splitter::new(Arc::default(), text.as_bytes(), true, None).unwrap().map(Result::unwrap);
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
