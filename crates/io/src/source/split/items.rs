//! The items of a top-level array, one at a time, so that the array may be larger than a document.

use std::io::{self, BufRead};

use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, Peek};

use super::Stream;
use super::bounded::{append, too_large};

/// Whether this is an array of documents, or the start of one. Expanded JSON-LD is an array too, but of nodes that
/// belong together.
pub(super) fn holds_documents(text: &str, is_whole: bool) -> bool {
    let mut has_document = false;
    let mut scan = || -> Result<(), JiterError> {
        let mut jiter = Jiter::new(text.as_bytes());
        let mut next = jiter.next_array()?;
        while let Some(peek) = next {
            if peek == Peek::Object {
                let is_marker = |key: &str| matches!(key, "@context" | "type" | "sequences");
                let mut key = jiter.known_object()?.map(is_marker);
                while let Some(marks) = key {
                    has_document |= marks;
                    jiter.next_skip()?;
                    key = jiter.next_key()?.map(is_marker);
                }
            } else {
                jiter.known_skip(peek)?;
            }
            next = jiter.array_step()?;
        }
        jiter.finish()
    };
    // An item that is nested too deep is refused on its own.
    let too_deep = JiterErrorType::JsonError(JsonErrorType::RecursionLimitExceeded);
    scan().err().is_none_or(|error| !is_whole || error.error_type == too_deep) && has_document
}

pub(super) struct Item {
    pub index: usize,
    pub start: (usize, usize),
    pub offset: usize,
    pub bytes: Vec<u8>,
}

pub(super) struct Items {
    stream: Stream,
    index: usize,
    scanner: Scanner,
    has_failed: bool,
}

/// Follows strings and brackets only. Each item is checked when it is parsed.
#[derive(Default)]
struct Scanner {
    offset: usize,
    /// Lines and columns before the offset.
    passed: (usize, usize),
    previous: u8,
    depth: usize,
    in_string: bool,
    is_escaped: bool,
}

impl Scanner {
    /// Takes a byte, and says whether it is one of the array's own brackets and commas.
    fn step(&mut self, byte: u8) -> bool {
        self.offset += 1;
        match (std::mem::replace(&mut self.previous, byte), byte) {
            (b'\r', b'\n') | (_, 0x80..0xC0) => {}
            (_, b'\r' | b'\n') => self.passed = (self.passed.0 + 1, 0),
            _ => self.passed.1 += 1,
        }
        match byte {
            _ if self.is_escaped => self.is_escaped = false,
            b'"' => self.in_string = !self.in_string,
            _ if self.in_string => self.is_escaped = byte == b'\\',
            b'[' | b'{' => {
                self.depth += 1;
                return self.depth == 1;
            }
            b']' | b'}' if self.depth > 0 => {
                self.depth -= 1;
                return self.depth == 0;
            }
            b',' => return self.depth == 1,
            _ => {}
        }
        false
    }
}

impl Items {
    pub(super) fn new(stream: Stream) -> Self {
        Self { stream, index: 0, scanner: Scanner::default(), has_failed: false }
    }

    /// Passes over the array's own marks and white space. False at the end of the stream.
    fn find_item(&mut self) -> io::Result<bool> {
        loop {
            let (depth, is_first) = (self.scanner.depth, self.index == 0);
            match self.stream.fill_buf()?.first().copied() {
                None if depth > 0 => return Err(io::Error::other("the array is cut short")),
                None => return Ok(false),
                Some(byte @ (b' ' | b'\t' | b'\r' | b'\n')) => self.scanner.step(byte),
                Some(byte @ b'[') if depth == 0 && is_first => self.scanner.step(byte),
                Some(_) if depth == 0 => return Err(io::Error::other("more text follows the end of the array")),
                Some(byte @ (b',' | b']' | b'}')) => self.scanner.step(byte),
                Some(_) => return Ok(true),
            };
            self.stream.consume(1);
        }
    }

    /// The outer error ends the array, and the inner one only this item.
    fn read_item(&mut self) -> io::Result<Option<io::Result<Item>>> {
        if !self.find_item()? {
            return Ok(None);
        }
        let Scanner { offset, passed: (lines, columns), .. } = self.scanner;
        let (index, mut bytes) = (self.index, Some(Vec::new()));
        self.index += 1;
        loop {
            let buffer = self.stream.fill_buf()?;
            let end = buffer.iter().position(|&byte| self.scanner.step(byte));
            let (length, is_last) = (end.map_or(buffer.len(), |end| end + 1), end.is_some() || buffer.is_empty());
            append(&mut bytes, &buffer[..end.unwrap_or(length)], self.scanner.offset - offset)?;
            self.stream.consume(length);
            if is_last {
                break;
            }
        }
        let Some(mut bytes) = bytes else {
            return Ok(Some(Err(io::Error::other(format!("line {}, item {}: {}", lines + 1, index + 1, too_large())))));
        };
        bytes.truncate(bytes.trim_ascii_end().len());
        Ok(Some(Ok(Item { index, start: (lines + 1, columns + 1), offset, bytes })))
    }
}

impl Iterator for Items {
    type Item = io::Result<Item>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        self.read_item().unwrap_or_else(|error| {
            self.has_failed = true;
            let line = self.scanner.passed.0 + 1;
            Some(Err(io::Error::new(error.kind(), format!("line {line} and the rest: {error}"))))
        })
    }
}
