//! From a stream of bytes to documents: gzip, JSON Lines and top-level arrays, told by content.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use jiter::{Jiter, Peek};
use oxigraph::io::RdfFormat;

use super::encoding::{Encoding, UTF_8_MARK, decode, is_wide};
use super::{MAX_DOCUMENT_BYTES, Part, Received, Source, syntax};
use crate::json;

type Stream = Box<dyn BufRead + Send>;

/// What lies around the text of a source.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wrapping {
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
            read_rest(&mut rest, &mut head)?;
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

fn too_large() -> io::Error {
    io::Error::other(format!("a document is larger than {} MiB", MAX_DOCUMENT_BYTES >> 20))
}

fn read_rest(stream: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<()> {
    stream.take(MAX_DOCUMENT_BYTES + 1).read_to_end(bytes)?;
    if bytes.len() as u64 > MAX_DOCUMENT_BYTES { Err(too_large()) } else { Ok(()) }
}

/// Appends a line and its end, which is LF, CRLF or CR. False at the end of the stream.
fn read_line(stream: &mut Stream, line: &mut Vec<u8>) -> io::Result<bool> {
    let before = line.len();
    loop {
        let buffer = stream.fill_buf()?;
        let end = memchr::memchr2(b'\n', b'\r', buffer);
        let length = end.map_or(buffer.len(), |end| end + 1);
        line.extend(&buffer[..length]);
        stream.consume(length);
        if end.is_some() && line.ends_with(b"\r") && stream.fill_buf()?.starts_with(b"\n") {
            line.push(b'\n');
            stream.consume(1);
        }
        if end.is_some() || length == 0 {
            return Ok(line.len() > before);
        }
        if line.len() as u64 > MAX_DOCUMENT_BYTES {
            return Err(too_large());
        }
    }
}

fn is_object(line: &[u8]) -> bool {
    let text = decode(line).0;
    let mut jiter = Jiter::new(text.as_bytes());
    text.trim_start().starts_with('{') && jiter.next_skip().is_ok() && jiter.finish().is_ok()
}

/// The documents of one source.
pub(crate) struct Splitter {
    source: Arc<Source>,
    encoding: Option<Encoding>,
    ready: VecDeque<Received>,
    /// What is left of JSON Lines, with the number and offset of its next line.
    lines: Option<(Stream, usize, usize)>,
}

impl Splitter {
    pub fn new(source: Arc<Source>, stream: impl Read + Send + 'static, split_arrays: bool) -> io::Result<Self> {
        let (mut stream, wrapping) = Wrapping::remove(stream)?;
        let mut splitter = Self { source, encoding: wrapping.encoding, ready: VecDeque::new(), lines: None };
        let mut bytes = Vec::new();
        (&mut stream)
            .take(4096)
            .read_to_end(&mut bytes)
            .or_else(|error| if bytes.is_empty() { Err(error) } else { Ok(0) })?;
        let is_json = bytes.trim_ascii_start().starts_with(b"{");
        if let Some(format) =
            syntax::by_name(&splitter.source.name).filter(|_| !is_json).or_else(|| syntax::by_content(&bytes))
        {
            read_rest(&mut stream, &mut bytes)?;
            splitter.split_dataset(bytes, format, split_arrays);
            return Ok(splitter);
        }
        stream = Box::new(Cursor::new(std::mem::take(&mut bytes)).chain(stream));
        let mut next_line = |bytes: &mut Vec<u8>| -> io::Result<_> {
            let start = bytes.len();
            while read_line(&mut stream, bytes)? && bytes[start..].trim_ascii().is_empty() && bytes.len() - start < 4096
            {
            }
            Ok(start..bytes.len())
        };
        let (first, second) = (next_line(&mut bytes)?, next_line(&mut bytes)?);
        let (first, second) = (&bytes[first], &bytes[second]);
        // A damaged first line should not cost the lines after it.
        let continues = matches!(first.trim_ascii().last(), Some(b'[' | b',' | b':')) && !first.starts_with(b"{\"");
        let is_lines = !second.trim_ascii().is_empty()
            && (is_object(first)
                || (second.starts_with(b"{")
                    && !continues
                    && !first.trim_ascii().starts_with(b"[")
                    && is_object(second)));
        if is_lines {
            splitter.lines = Some((Box::new(Cursor::new(bytes).chain(stream)), 1, 0));
            return Ok(splitter);
        }
        read_rest(&mut stream, &mut bytes)?;
        if !(split_arrays && bytes.trim_ascii_start().starts_with(b"[") && splitter.split_array(&bytes).is_some()) {
            splitter.ready = [Received::whole(splitter.source.clone(), bytes)].into();
        }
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

    /// None if this is not an array of documents. Expanded JSON-LD is an array too, but of nodes that belong together.
    fn split_array(&mut self, bytes: &[u8]) -> Option<()> {
        let (text, encoding) = decode(bytes);
        let mut jiter = Jiter::new(text.as_bytes());
        let mut cursor = json::Cursor::new(&text, 1, 1);
        let mut has_document = false;
        let mut next = jiter.next_array().ok()?;
        while let Some(peek) = next {
            let offset = jiter.current_index();
            if peek == Peek::Object {
                let is_marker = |key: &str| matches!(key, "@context" | "type" | "sequences");
                let mut key = jiter.known_object().ok()?.map(is_marker);
                while let Some(marks) = key {
                    has_document |= marks;
                    jiter.next_skip().ok()?;
                    key = jiter.next_key().ok()?.map(is_marker);
                }
            } else {
                jiter.known_skip(peek).ok()?;
            }
            let whole = Received::whole(self.source.clone(), jiter.slice_to_current(offset).to_vec());
            self.ready.push_back(Received {
                part: Part::Item(self.ready.len()),
                start: cursor.advance_to(offset),
                offset,
                ..whole
            });
            next = jiter.array_step().ok()?;
        }
        jiter.finish().ok().filter(|()| has_document)?;
        self.encoding = self.encoding.or(encoding.map(|_| Encoding::Windows1252(0)));
        Some(())
    }

    fn next_line(&mut self) -> io::Result<Option<Received>> {
        while let Some((stream, number, offset)) = &mut self.lines {
            let mut bytes = Vec::new();
            let more = read_line(stream, &mut bytes)
                .map_err(|error| io::Error::new(error.kind(), format!("line {number} and the rest: {error}")));
            let (start, at) = ((*number, 1), *offset);
            (*number, *offset) = (*number + 1, *offset + bytes.len());
            bytes.truncate(bytes.trim_ascii_end().len());
            if !matches!(more, Ok(true)) {
                self.lines = None;
                more?;
            } else if !bytes.is_empty() {
                return Ok(Some(Received {
                    part: Part::Line,
                    start,
                    offset: at,
                    ..Received::whole(self.source.clone(), bytes)
                }));
            }
        }
        Ok(None)
    }
}

impl Iterator for Splitter {
    type Item = io::Result<Received>;

    fn next(&mut self) -> Option<Self::Item> {
        let received = self.ready.pop_front().map(Ok).or_else(|| self.next_line().transpose())?;
        Some(received.map(|received| Received { decoded_from: self.encoding.take(), ..received }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &'static str) -> Vec<(usize, String)> {
        let documents = Splitter::new(Arc::default(), text.as_bytes(), true).unwrap().map(Result::unwrap);
        documents.map(|received| (received.start.0, String::from_utf8(received.bytes).unwrap())).collect()
    }

    #[test]
    fn json_lines_are_split_at_any_line_end_and_keep_their_numbers() {
        assert_eq!(split("\n{}\r\n\r\n{\"a\":1}\r{}"), [(2, "{}".into()), (4, "{\"a\":1}".into()), (5, "{}".into())]);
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
