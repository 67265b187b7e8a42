//! Users' text inside our messages.

use std::fmt;

/// A quoted text is cut short after this many bytes.
const MAX_QUOTED_BYTES: usize = 160;

/// A user's text inside a message: in backquotes, on one line, and not too long to read.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = self.0.floor_char_boundary(MAX_QUOTED_BYTES);
        let ellipsis = if end < self.0.len() { "…" } else { "" };
        write!(formatter, "`{}{ellipsis}`", Printable(&self.0[..end]))
    }
}

/// Text with its control characters spelt out, so that it cannot drive a terminal.
pub struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each part ends in a control character, except perhaps the last.
        for part in self.0.split_inclusive(char::is_control) {
            match part.chars().next_back().filter(|last| last.is_control()) {
                Some(last) => write!(formatter, "{}{}", &part[..part.len() - last.len_utf8()], last.escape_default())?,
                None => formatter.write_str(part)?,
            }
        }
        Ok(())
    }
}
