//! The items of a top-level array, one at a time, so that the array may be larger than a document.

use std::io::{self, BufRead};
use std::sync::Arc;

use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, Peek};
use placegraph_iiif::received::{Part, Received, Source};

use super::TextStream;
use super::bounded::{Extent, append};
use super::error::SplitError;

/// Whether `text` is an array of documents, or the start of one.
///
/// Expanded JSON-LD is an array too. Its nodes may belong together, so it is split only if they are whole documents.
pub(super) fn holds_documents(text: &str, extent: Extent) -> bool {
    let mut signs = ArraySigns::default();
    let is_array = match scan_array(text, &mut signs) {
        Ok(()) => true,
        // The start of an array always ends in a syntax error.
        Err(_) if extent == Extent::Partial => true,
        // An item that is nested too deep is refused on its own.
        Err(error) => error.error_type == JiterErrorType::JsonError(JsonErrorType::RecursionLimitExceeded),
    };
    let are_expanded_documents = signs.has_expanded_document && !signs.has_loose_node && signs.objects > 1;
    is_array && (signs.has_document || are_expanded_documents)
}

/// What the items of an array have been seen to be.
#[derive(Default)]
struct ArraySigns {
    objects: usize,
    /// An item has a key that only documents have.
    has_document: bool,
    /// An item is expanded IIIF whose parts are described within it, as they never are in a flattened document.
    has_expanded_document: bool,
    /// An item has no `@type`, or is a blank node with a label, and so is probably a part of another.
    has_loose_node: bool,
}

/// Parses an array up to its first error, and notes what its items are.
fn scan_array(text: &str, signs: &mut ArraySigns) -> Result<(), JiterError> {
    let mut parser = Jiter::new(text.as_bytes());
    let mut next_item = parser.next_array()?;
    while let Some(item) = next_item {
        if item == Peek::Object {
            scan_object(&mut parser, text, signs)?;
        } else {
            parser.known_skip(item)?;
        }
        next_item = parser.array_step()?;
    }
    parser.finish()
}

fn scan_object(parser: &mut Jiter<'_>, text: &str, signs: &mut ArraySigns) -> Result<(), JiterError> {
    let mut has_type = false;
    let mut next_key = parser.known_object()?;
    while let Some(key) = next_key {
        signs.has_document |= matches!(key, "@context" | "type" | "sequences");
        has_type |= key == "@type";
        let is_id = key == "@id";
        let lists_parts = key.ends_with("/activitystreams#items") || key.ends_with("/presentation/2#hasSequences");
        let start = parser.current_index();
        parser.next_skip()?;
        let value = text.get(start..parser.current_index()).unwrap_or_default();
        signs.has_expanded_document |= lists_parts && value.contains("\"@type\"");
        signs.has_loose_node |= is_id && value.trim_start().starts_with("\"_:");
        next_key = parser.next_key()?;
    }
    signs.objects += 1;
    signs.has_loose_node |= !has_type;
    Ok(())
}

/// The rest of a top-level array of documents.
pub(super) struct ArrayItems {
    stream: TextStream,
    /// The index of the next item.
    index: usize,
    scanner: ArrayScanner,
    has_failed: bool,
}

/// One item, as it was cut from its array.
struct ArrayItem {
    index: usize,
    line: usize,
    column: usize,
    offset: usize,
    /// None if the item is too long to be a document.
    bytes: Option<Vec<u8>>,
}

impl ArrayItems {
    /// `stream` starts before the array's opening bracket.
    pub(super) fn new(stream: TextStream) -> Self {
        Self { stream, index: 0, scanner: ArrayScanner::default(), has_failed: false }
    }

    /// The next item. An item that is too large gives an error and the next follows; any other error is the last.
    pub(super) fn next_document(&mut self, source: &Arc<Source>) -> Option<io::Result<Received>> {
        if self.has_failed {
            return None;
        }
        let ArrayItem { index, line, column, offset, bytes } = match self.read_item() {
            Ok(item) => item?,
            Err(cause) => {
                self.has_failed = true;
                return Some(Err(SplitError::RestUnreadable { line: self.scanner.lines_passed + 1, cause }.into()));
            }
        };
        let Some(mut bytes) = bytes else {
            return Some(Err(SplitError::ItemTooLarge { line, item: index + 1 }.into()));
        };
        bytes.truncate(bytes.trim_ascii_end().len());
        let whole = Received::whole(source.clone(), bytes);
        Some(Ok(Received { part: Part::Item(index), start: (line, column), offset, ..whole }))
    }

    /// Reads up to the comma or bracket that ends the next item. None if there are no more items.
    fn read_item(&mut self) -> io::Result<Option<ArrayItem>> {
        if !self.skip_to_item()? {
            return Ok(None);
        }
        let mut item = ArrayItem {
            index: self.index,
            line: self.scanner.lines_passed + 1,
            column: self.scanner.columns_passed + 1,
            offset: self.scanner.offset,
            bytes: Some(Vec::new()),
        };
        self.index += 1;
        loop {
            let buffer = self.stream.fill_buf()?;
            let end = buffer.iter().position(|&byte| self.scanner.step(byte));
            let is_last = end.is_some() || buffer.is_empty();
            let scanned = end.map_or(buffer.len(), |end| end + 1);
            append(&mut item.bytes, &buffer[..end.unwrap_or(scanned)], self.scanner.offset - item.offset)?;
            self.stream.consume(scanned);
            if is_last {
                return Ok(Some(item));
            }
        }
    }

    /// Passes over white space and the array's own brackets and commas, and says whether an item follows.
    fn skip_to_item(&mut self) -> io::Result<bool> {
        loop {
            let is_in_array = self.scanner.depth > 0;
            let Some(&byte) = self.stream.fill_buf()?.first() else {
                return if is_in_array { Err(SplitError::ArrayCutShort.into()) } else { Ok(false) };
            };
            match byte {
                b' ' | b'\t' | b'\r' | b'\n' => {}
                b'[' if !is_in_array && self.index == 0 => {}
                _ if !is_in_array => return Err(SplitError::TextAfterArray.into()),
                b',' | b']' | b'}' => {}
                _ => return Ok(true),
            }
            self.scanner.step(byte);
            self.stream.consume(1);
        }
    }
}

/// Finds where items end. It follows only strings and brackets, since each item is checked when it is parsed.
#[derive(Default)]
struct ArrayScanner {
    /// How many bytes have been taken.
    offset: usize,
    /// How many line ends have been taken.
    lines_passed: usize,
    /// How many characters have been taken since the last line end.
    columns_passed: usize,
    previous_byte: u8,
    /// How many brackets are open, the array's own included.
    depth: usize,
    in_string: bool,
    /// Whether the previous byte was a backslash that escapes the next.
    is_escaped: bool,
}

impl ArrayScanner {
    /// Takes a byte, and says whether it is one of the array's own brackets and commas.
    fn step(&mut self, byte: u8) -> bool {
        self.advance_position(byte);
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

    fn advance_position(&mut self, byte: u8) {
        self.offset += 1;
        match (std::mem::replace(&mut self.previous_byte, byte), byte) {
            // The second byte of a CRLF, or a later byte of a character in UTF-8.
            (b'\r', b'\n') | (_, 0x80..0xC0) => {}
            (_, b'\r' | b'\n') => {
                self.lines_passed += 1;
                self.columns_passed = 0;
            }
            _ => self.columns_passed += 1,
        }
    }
}
