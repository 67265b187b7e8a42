//! Bytes to text, in the encodings that editors save.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Anything but plain UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    ByteOrderMark,
    Utf16,
    Utf32,
    /// The offset is that of the first byte that is not UTF-8.
    Windows1252(usize),
}

pub(super) const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// JSON starts with an ASCII character, so the zero bytes give a wide encoding away even without a mark.
pub(super) fn is_wide(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0xFF, 0xFE, ..]
            | [0xFE, 0xFF, ..]
            | [0, 0, 0xFE, 0xFF, ..]
            | [1..0x80, 0, ..]
            | [0, 1..0x80, ..]
            | [0, 0, 0, 1..0x80, ..]
    )
}

pub(crate) fn decode(bytes: &[u8]) -> (Cow<'_, str>, Option<Encoding>) {
    if is_wide(bytes) {
        let (text, encoding) = match bytes {
            [_, _, 0, 0, ..] => (utf_32(bytes, u32::from_le_bytes), Encoding::Utf32),
            [0, 0, ..] => (utf_32(bytes, u32::from_be_bytes), Encoding::Utf32),
            [0, ..] => (UTF_16BE.decode(bytes).0, Encoding::Utf16),
            _ => (UTF_16LE.decode(bytes).0, Encoding::Utf16),
        };
        return (text, Some(encoding));
    }
    let unmarked = bytes.strip_prefix(UTF_8_MARK);
    let bytes = unmarked.unwrap_or(bytes);
    match std::str::from_utf8(bytes) {
        Ok(text) => (text.into(), unmarked.map(|_| Encoding::ByteOrderMark)),
        Err(error) => {
            // Only the stray bytes: a file that is UTF-8 but for one pasted word keeps its other accents.
            let mut text = String::with_capacity(bytes.len() + 16);
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
            (text.into(), Some(Encoding::Windows1252(error.valid_up_to())))
        }
    }
}

fn utf_32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let characters =
        bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER));
    characters.skip_while(|&character| character == '\u{FEFF}').collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_gives_the_same_text() {
        for bytes in [
            &b"\"\xC3\xA9\""[..],
            b"\xEF\xBB\xBF\"\xC3\xA9\"",
            b"\"\xE9\"",
            b"\xFF\xFE\"\0\xE9\0\"\0",
            b"\xFE\xFF\0\"\0\xE9\0\"",
            b"\"\0\xE9\0\"\0",
            b"\0\"\0\xE9\0\"",
            b"\xFF\xFE\0\0\"\0\0\0\xE9\0\0\0\"\0\0\0",
        ] {
            assert_eq!(decode(bytes).0, "\"é\"", "{bytes:?}");
        }
    }
}
