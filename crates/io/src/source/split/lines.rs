//! JSON Lines and JSON text sequences: telling them from one document, and taking their documents one at a time.

use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::sync::Arc;

use jiter::Jiter;
use placegraph_iiif::received::{Part, Received, Source};
use placegraph_text::encoding::{CodePage, decode_as};

use super::bounded::append;
use super::error::SplitError;
use super::{RECORD_SEPARATOR, TextStream};

/// After this many bytes of blank lines, the search for a line that tells the format is given up.
const MAX_BLANK_BYTES: usize = 4096;

/// What ends a document.
#[derive(Clone, Copy)]
enum Delimiter {
    /// LF, CRLF or CR, in JSON Lines.
    LineEnd,
    /// In a JSON text sequence, whose documents may have many lines.
    RecordSeparator,
}

/// The text up to a [`Delimiter`]: a line, or one text of a sequence.
struct Segment {
    /// None if it is too long to be a document. A line end is among the bytes, and a record separator is not.
    bytes: Option<Vec<u8>>,
    /// How much of the stream it took, with its delimiter. This is 0 at the end of the stream.
    length: usize,
}

/// The rest of some JSON Lines, or of a JSON text sequence.
pub(super) struct Lines {
    delimiter: Delimiter,
    /// The lines that were read to tell the format, and have not been given yet.
    read_ahead: VecDeque<Segment>,
    /// None once the stream has ended or failed.
    stream: Option<TextStream>,
    /// The line on which the next segment starts.
    line: usize,
    /// The byte at which the next segment starts.
    offset: usize,
}

/// What a stream turned out to be.
pub(super) enum LinesOrText {
    Lines(Lines),
    /// It is not JSON Lines. `start` is what has been read of it.
    Text {
        start: Vec<u8>,
        rest: TextStream,
    },
}

impl Lines {
    fn new(delimiter: Delimiter, read_ahead: VecDeque<Segment>, stream: TextStream) -> Self {
        Self { delimiter, read_ahead, stream: Some(stream), line: 1, offset: 0 }
    }

    /// The documents of a stream that is known to be a JSON text sequence.
    pub(super) fn of_sequence(stream: TextStream) -> Self {
        Self::new(Delimiter::RecordSeparator, VecDeque::new(), stream)
    }

    /// Reads the first two lines that are not blank, to tell whether the stream is JSON Lines.
    pub(super) fn if_json_lines(mut stream: TextStream, chosen_code_page: Option<CodePage>) -> io::Result<LinesOrText> {
        let mut read_ahead = VecDeque::new();
        let first = read_past_blanks(&mut stream, &mut read_ahead)?;
        let second = read_past_blanks(&mut stream, &mut read_ahead)?;
        if are_json_lines(&read_ahead[first], &read_ahead[second], chosen_code_page) {
            return Ok(LinesOrText::Lines(Self::new(Delimiter::LineEnd, read_ahead, stream)));
        }
        let mut start = Vec::new();
        for line in read_ahead {
            let line = line.bytes.ok_or(SplitError::TooLarge)?;
            // The first line is often the whole document, so it is moved and not copied.
            if start.is_empty() { start = line } else { start.extend(line) }
        }
        Ok(LinesOrText::Text { start, rest: stream })
    }

    /// The next document. One that is too large gives an error and the next follows; any other error is the last.
    pub(super) fn next_document(&mut self, source: &Arc<Source>) -> Option<io::Result<Received>> {
        loop {
            let line = self.line;
            let offset = self.offset;
            let segment = match self.next_segment() {
                Ok(segment) => segment?,
                Err(cause) => return Some(Err(SplitError::RestUnreadable { line, cause }.into())),
            };
            let Some(mut bytes) = segment.bytes else {
                return Some(Err(SplitError::LineTooLarge { line }.into()));
            };
            bytes.truncate(bytes.trim_ascii_end().len());
            if bytes.is_empty() {
                continue;
            }
            let column = match self.delimiter {
                Delimiter::LineEnd => 1,
                Delimiter::RecordSeparator => 2,
            };
            let whole = Received::whole(source.clone(), bytes);
            return Some(Ok(Received { part: Part::Line, start: (line, column), offset, ..whole }));
        }
    }

    /// Takes the next segment, and moves the line number and the offset past it.
    fn next_segment(&mut self) -> io::Result<Option<Segment>> {
        // The stream is put back only if it goes on.
        let Some(mut stream) = self.stream.take() else { return Ok(None) };
        let segment = match (self.read_ahead.pop_front(), self.delimiter) {
            (Some(segment), _) => segment,
            (None, Delimiter::LineEnd) => read_line(&mut stream)?,
            (None, Delimiter::RecordSeparator) => read_record(&mut stream)?,
        };
        if segment.length == 0 {
            return Ok(None);
        }
        self.stream = Some(stream);
        self.offset += segment.length;
        self.line += match (&segment.bytes, self.delimiter) {
            (Some(bytes), Delimiter::RecordSeparator) => count_line_ends(bytes),
            _ => 1,
        };
        Ok(Some(segment))
    }
}

fn read_line(stream: &mut TextStream) -> io::Result<Segment> {
    let mut line = Segment { bytes: Some(Vec::new()), length: 0 };
    loop {
        let buffer = stream.fill_buf()?;
        let end = memchr::memchr2(b'\n', b'\r', buffer);
        let ends_with_return = end.is_some_and(|end| buffer[end] == b'\r');
        let length = end.map_or(buffer.len(), |end| end + 1);
        line.length += length;
        append(&mut line.bytes, &buffer[..length], line.length)?;
        stream.consume(length);
        if ends_with_return && stream.fill_buf()?.starts_with(b"\n") {
            line.length += 1;
            append(&mut line.bytes, b"\n", line.length)?;
            stream.consume(1);
        }
        if end.is_some() || length == 0 {
            return Ok(line);
        }
    }
}

fn read_record(stream: &mut TextStream) -> io::Result<Segment> {
    let mut record = Segment { bytes: Some(Vec::new()), length: 0 };
    loop {
        let buffer = stream.fill_buf()?;
        let end = memchr::memchr(RECORD_SEPARATOR, buffer);
        let length = end.map_or(buffer.len(), |end| end + 1);
        record.length += length;
        append(&mut record.bytes, &buffer[..end.unwrap_or(length)], record.length)?;
        stream.consume(length);
        if end.is_some() || length == 0 {
            return Ok(record);
        }
    }
}

/// A CRLF counts once.
fn count_line_ends(bytes: &[u8]) -> usize {
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&offset| !bytes[offset..].starts_with(b"\r\n")).count()
}

/// Adds lines to `lines`, up to and including one that is not blank. Gives the index of that last line.
fn read_past_blanks(stream: &mut TextStream, lines: &mut VecDeque<Segment>) -> io::Result<usize> {
    let mut bytes_read = 0;
    loop {
        let line = read_line(stream)?;
        bytes_read += line.length;
        let is_blank = line.length > 0 && line.bytes.as_ref().is_some_and(|bytes| bytes.trim_ascii().is_empty());
        lines.push_back(line);
        if !is_blank || bytes_read >= MAX_BLANK_BYTES {
            return Ok(lines.len() - 1);
        }
    }
}

/// Whether a stream is JSON Lines, judged by its first two lines that are not blank.
fn are_json_lines(first: &Segment, second: &Segment, chosen_code_page: Option<CodePage>) -> bool {
    match (first.bytes.as_deref(), second.bytes.as_deref()) {
        (Some(_), Some(second)) if second.trim_ascii().is_empty() => false,
        (Some(first), Some(_)) if is_object(first, chosen_code_page) => true,
        // A damaged first line should not cost the lines after it.
        (Some(first), Some(second)) => {
            second.starts_with(b"{") && !opens_longer_value(first) && is_object(second, chosen_code_page)
        }
        // One line is too long to be a document, so the other decides.
        (Some(other), None) | (None, Some(other)) => is_object(other, chosen_code_page),
        (None, None) => false,
    }
}

/// Whether a line looks like the start of one JSON value that goes on in the next line, and not like a damaged line.
fn opens_longer_value(line: &[u8]) -> bool {
    let expects_value = matches!(line.trim_ascii().last(), Some(b'[' | b',' | b':'));
    (expects_value && !line.starts_with(b"{\"")) || line.trim_ascii().starts_with(b"[")
}

/// Whether a line is exactly one JSON object.
fn is_object(line: &[u8], chosen_code_page: Option<CodePage>) -> bool {
    let (text, _) = decode_as(line, chosen_code_page);
    let mut parser = Jiter::new(text.as_bytes());
    text.trim_start().starts_with('{') && parser.next_skip().is_ok() && parser.finish().is_ok()
}
