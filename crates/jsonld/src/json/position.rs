//! Byte offsets as people and programs name them: line and column, and JSON Pointer.

use std::fmt::Write;

use placegraph_sort::SharedSort;

use super::value::{Kind, Value};

/// A pointer ends before any key that would make it longer than this. Every finding below a key repeats that key, so
/// one huge key could otherwise make a huge report.
const MAX_POINTER_BYTES: usize = 4096;

/// Counts lines and columns over ascending offsets, in one pass over the text.
pub struct Cursor<'a> {
    text: &'a [u8],
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> Cursor<'a> {
    /// A cursor at the start of `text`, which is at this line and column of its file.
    pub fn new(text: &'a str, line: usize, column: usize) -> Self {
        Self { text: text.as_bytes(), offset: 0, line, column }
    }

    /// Moves forward to a byte offset, and returns its line and column.
    ///
    /// Both count from 1, and columns are characters. A line ends in LF, CRLF or CR. The cursor never moves back.
    pub fn advance_to(&mut self, offset: usize) -> (usize, usize) {
        let end = offset.clamp(self.offset, self.text.len());
        let mut line_start = self.offset;
        for found in memchr::memchr2_iter(b'\n', b'\r', &self.text[self.offset..end]) {
            let line_end = self.offset + found;
            let is_cr_of_crlf = self.text[line_end] == b'\r' && self.text.get(line_end + 1) == Some(&b'\n');
            if !is_cr_of_crlf {
                self.line += 1;
                self.column = 1;
                line_start = line_end + 1;
            }
        }
        self.column += self.text[line_start..end].iter().filter(|&&byte| starts_character(byte)).count();
        self.offset = end;
        (self.line, self.column)
    }
}

/// In UTF-8, every byte of a character but the first has the form `10xxxxxx`.
fn starts_character(byte: u8) -> bool {
    byte & 0b1100_0000 != 0b1000_0000
}

impl Value<'_> {
    /// Puts the members of every object in the order of the text. They are out of order only where a key is repeated,
    /// since the later member takes the earlier one's place.
    pub fn sort_by_position(&mut self) {
        match &mut self.kind {
            Kind::Array(items) => items.iter_mut().for_each(Self::sort_by_position),
            Kind::Object(members) => {
                members.shared_sort_by_key(|member| member.key_span.start);
                members.iter_mut().for_each(|member| member.value.sort_by_position());
            }
            _ => {}
        }
    }
}

/// The RFC 6901 pointer to the innermost value, or member, that holds `offset`. The tree must be unedited, and
/// [sorted](Value::sort_by_position).
pub fn pointer(root: &Value<'_>, offset: u32) -> String {
    let mut pointer = String::new();
    let mut value = root;
    loop {
        match &value.kind {
            Kind::Array(items) => {
                let index = items.partition_point(|item| item.span.end <= offset);
                let Some(item) = items.get(index).filter(|item| item.span.start <= offset) else { break };
                let _ = write!(pointer, "/{index}");
                value = item;
            }
            Kind::Object(members) => {
                let index = members.partition_point(|member| member.value.span.end <= offset);
                let Some(member) = members.get(index).filter(|member| member.key_span.start <= offset) else { break };
                if pointer.len() + member.key.len() > MAX_POINTER_BYTES {
                    break;
                }
                pointer.push('/');
                pointer.push_str(&member.key.replace('~', "~0").replace('/', "~1"));
                value = &member.value;
            }
            _ => break,
        }
    }
    pointer
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once_and_columns_are_characters() {
        let text = "a\r\nb\rc\néé!";
        let mut cursor = Cursor::new(text, 1, 1);
        assert_eq!(cursor.advance_to(text.find('b').unwrap()), (2, 1));
        assert_eq!(cursor.advance_to(text.find('!').unwrap()), (4, 3));
    }

    #[test]
    fn pointers_escape_slashes_and_tildes() {
        let text = r#"{"a/b": [0, {"m~n": true}]}"#;
        let arena = bumpalo::Bump::new();
        let root = crate::json::parse(text, &arena).unwrap().root;
        assert_eq!(pointer(&root, text.find("true").unwrap() as u32), "/a~1b/1/m~0n");
        assert_eq!(pointer(&root, 0), "");
    }
}
