//! Whether a text has too many values, found before a tree of them fills the memory.

use crate::limits::{Excess, MAX_DEPTH, MAX_ITEMS, MAX_JSON_BYTES, MAX_VALUES};

/// The first limit that the text passes, and the offset of the array or value at fault. Syntax is left to the parser.
pub(super) fn excess(text: &[u8]) -> Option<(Excess, usize)> {
    if text.len() > MAX_JSON_BYTES {
        return Some((Excess::Size, 0));
    }
    // A value takes two bytes with its comma.
    if text.len() <= 2 * MAX_ITEMS {
        return None;
    }
    // Where each open array or object starts, and its commas.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let (mut at, mut values) = (0, 1);
    while values <= MAX_VALUES {
        match text.get(at)? {
            b'"' => loop {
                at += 1 + memchr::memchr2(b'"', b'\\', text.get(at + 1..)?)?;
                if text[at] == b'"' {
                    break;
                }
                at += 1;
            },
            b'[' | b'{' if open.len() == MAX_DEPTH => return None,
            b'[' | b'{' => {
                values += usize::from(!matches!(text[at + 1..].trim_ascii_start().first(), Some(b']' | b'}')));
                open.push((at, 0));
            }
            b']' | b'}' => _ = open.pop()?,
            b',' => {
                let (start, commas) = open.last_mut()?;
                (values, *commas) = (values + 1, *commas + 1);
                if *commas == MAX_ITEMS && text[*start] == b'[' {
                    return Some((Excess::Items, *start));
                }
            }
            _ => {}
        }
        at += 1;
    }
    Some((Excess::Values, at))
}
