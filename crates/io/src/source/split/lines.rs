//! The lines of a stream, and whether they are JSON Lines.

use std::collections::VecDeque;
use std::io::{self, BufRead};

use jiter::Jiter;
use placegraph_text::encoding::{CodePage, decode_as};

use super::bounded::append;
use super::{RECORD_SEPARATOR, Stream};

/// A line with its end, which is LF, CRLF or CR. It is empty at the end of the stream.
pub(super) struct Line {
    /// None if it is too long to be a document.
    pub bytes: Option<Vec<u8>>,
    pub length: usize,
}

pub(super) fn read_line(stream: &mut Stream) -> io::Result<Line> {
    let mut line = Line { bytes: Some(Vec::new()), length: 0 };
    loop {
        let buffer = stream.fill_buf()?;
        let end = memchr::memchr2(b'\n', b'\r', buffer);
        let (length, is_return) = end.map_or((buffer.len(), false), |end| (end + 1, buffer[end] == b'\r'));
        line.length += length;
        append(&mut line.bytes, &buffer[..length], line.length)?;
        stream.consume(length);
        if is_return && stream.fill_buf()?.starts_with(b"\n") {
            line.length += 1;
            append(&mut line.bytes, b"\n", line.length)?;
            stream.consume(1);
        }
        if end.is_some() || length == 0 {
            return Ok(line);
        }
    }
}

/// All up to the next record separator, which counts towards the length but is not among the bytes.
pub(super) fn read_record(stream: &mut Stream) -> io::Result<Line> {
    let mut record = Line { bytes: Some(Vec::new()), length: 0 };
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

pub(super) fn count_ends(bytes: &[u8]) -> usize {
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n")).count()
}

/// Adds blank lines and the next other one to `lines`.
pub(super) fn read_past_blanks(stream: &mut Stream, lines: &mut VecDeque<Line>) -> io::Result<usize> {
    let mut blanks = 0;
    loop {
        let line = read_line(stream)?;
        blanks += line.length;
        let is_blank = line.length > 0 && line.bytes.as_ref().is_some_and(|bytes| bytes.trim_ascii().is_empty());
        lines.push_back(line);
        if !is_blank || blanks >= 4096 {
            return Ok(lines.len() - 1);
        }
    }
}

/// By the first two lines that are not blank.
pub(super) fn is_json_lines(first: &Line, second: &Line, given: Option<CodePage>) -> bool {
    let is_object = |line| is_object(line, given);
    match (first.bytes.as_deref(), second.bytes.as_deref()) {
        (Some(first), Some(second)) => {
            // A damaged first line should not cost the lines after it.
            let continues = matches!(first.trim_ascii().last(), Some(b'[' | b',' | b':')) && !first.starts_with(b"{\"");
            !second.trim_ascii().is_empty()
                && (is_object(first)
                    || (second.starts_with(b"{")
                        && !continues
                        && !first.trim_ascii().starts_with(b"[")
                        && is_object(second)))
        }
        (Some(other), None) | (None, Some(other)) => is_object(other),
        (None, None) => false,
    }
}

fn is_object(line: &[u8], given: Option<CodePage>) -> bool {
    let text = decode_as(line, given).0;
    let mut jiter = Jiter::new(text.as_bytes());
    text.trim_start().starts_with('{') && jiter.next_skip().is_ok() && jiter.finish().is_ok()
}
