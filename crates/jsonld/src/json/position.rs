//! Byte offsets as people and programs name them: line and column, and JSON Pointer.

use std::fmt::Write;

use super::value::{Kind, Value};

/// Every finding below a key repeats it, so a pointer stops short of keys that would take it past this.
const MAX_POINTER_BYTES: usize = 4096;

/// Counts lines and columns over ascending offsets, in one pass over the text.
pub struct Cursor<'a> {
    text: &'a [u8],
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, line: usize, column: usize) -> Self {
        Self { text: text.as_bytes(), offset: 0, line, column }
    }

    /// The line and the column, in characters from 1. A line ends in LF, CRLF or CR.
    pub fn advance_to(&mut self, offset: usize) -> (usize, usize) {
        let end = offset.clamp(self.offset, self.text.len());
        let mut line_start = self.offset;
        for at in memchr::memchr2_iter(b'\n', b'\r', &self.text[self.offset..end]).map(|at| at + self.offset) {
            if self.text[at] == b'\n' || self.text.get(at + 1) != Some(&b'\n') {
                (self.line, self.column, line_start) = (self.line + 1, 1, at + 1);
            }
        }
        self.column += self.text[line_start..end].iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        self.offset = end;
        (self.line, self.column)
    }
}

impl Value<'_> {
    /// Puts members in the order of the text, which a repeated key upsets.
    pub fn sort_by_position(&mut self) {
        match &mut self.kind {
            Kind::Array(items) => items.iter_mut().for_each(Self::sort_by_position),
            Kind::Object(members) => {
                members.sort_unstable_by_key(|member| member.key_span.start);
                members.iter_mut().for_each(|member| member.value.sort_by_position());
            }
            _ => {}
        }
    }
}

/// The RFC 6901 pointer to the innermost value, or member, that holds `offset`. The tree is unedited, and
/// [sorted](Value::sort_by_position).
pub fn pointer(root: &Value<'_>, offset: u32) -> String {
    let mut pointer = String::new();
    let mut value = root;
    loop {
        match &value.kind {
            Kind::Array(items) => {
                let at = items.partition_point(|item| item.span.end <= offset);
                let Some(item) = items.get(at).filter(|item| item.span.start <= offset) else { break };
                let _ = write!(pointer, "/{at}");
                value = item;
            }
            Kind::Object(members) => {
                let at = members.partition_point(|member| member.value.span.end <= offset);
                let Some(member) = members.get(at).filter(|member| member.key_span.start <= offset) else { break };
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
