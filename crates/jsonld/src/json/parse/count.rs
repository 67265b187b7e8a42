//! Whether a text has too many values, found before a tree of them fills the memory.

use crate::limits::{Excess, MAX_DEPTH, MAX_ITEMS, MAX_JSON_BYTES, MAX_VALUES};

/// An array or object whose closing bracket has not been reached.
struct OpenBracket {
    offset: usize,
    /// How many commas it has had so far, not counting those in the values within it.
    commas: usize,
}

/// The first limit that the text passes, and the offset of the array or value at fault.
///
/// Syntax is left to the parser: if the text is malformed or nested too deep, the count stops and gives `None`.
pub(super) fn first_excess(text: &[u8]) -> Option<(Excess, usize)> {
    if text.len() > MAX_JSON_BYTES {
        return Some((Excess::Size, 0));
    }
    // A value takes at least two bytes with its comma, so a text this short cannot pass a limit.
    if text.len() <= 2 * MAX_ITEMS {
        return None;
    }
    let mut open: Vec<OpenBracket> = Vec::new();
    let mut offset = 0;
    // The root is one value. Another follows each comma, and each opening bracket that is not closed at once.
    let mut values = 1;
    while values <= MAX_VALUES {
        match text.get(offset)? {
            b'"' => offset = closing_quote(text, offset)?,
            b'[' | b'{' if open.len() == MAX_DEPTH => return None,
            b'[' | b'{' => {
                let is_empty = matches!(text[offset + 1..].trim_ascii_start().first(), Some(b']' | b'}'));
                if !is_empty {
                    values += 1;
                }
                open.push(OpenBracket { offset, commas: 0 });
            }
            b']' | b'}' => {
                open.pop()?;
            }
            b',' => {
                let bracket = open.last_mut()?;
                values += 1;
                bracket.commas += 1;
                if bracket.commas == MAX_ITEMS && text[bracket.offset] == b'[' {
                    return Some((Excess::Items, bracket.offset));
                }
            }
            _ => {}
        }
        offset += 1;
    }
    Some((Excess::Values, offset))
}

/// The offset of the quotation mark that closes the string which opens at `opening`.
fn closing_quote(text: &[u8], opening: usize) -> Option<usize> {
    let mut offset = opening;
    loop {
        offset += 1 + memchr::memchr2(b'"', b'\\', text.get(offset + 1..)?)?;
        if text[offset] == b'"' {
            return Some(offset);
        }
        // Skip the character after the backslash.
        offset += 1;
    }
}
