//! Byte offsets as people and programs name them: line and column, and JSON Pointer.

use std::fmt::Write;

use super::value::{Kind, Value};

/// Counts lines and columns over ascending offsets, in one pass over the text.
pub(crate) struct Cursor<'a> {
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

/// The RFC 6901 pointer to the innermost value, or member, of an unedited tree that holds `offset`.
pub(crate) fn pointer(root: &Value<'_>, offset: u32) -> String {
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
                let holds =
                    |member: &&super::Member<'_>| (member.key_span.start..member.value.span.end).contains(&offset);
                // A repeated key leaves the members out of order, and bisection may then miss.
                let at = members.partition_point(|member| member.value.span.end <= offset);
                let Some(member) = members.get(at).filter(holds).or_else(|| members.iter().find(holds)) else { break };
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
