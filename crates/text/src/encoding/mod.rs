//! Bytes to text, in the encodings that editors save.

mod code_page;
mod legacy;

use std::borrow::Cow;

pub use code_page::{CodePage, DecodedText, code_page};
use encoding_rs::{UTF_16BE, UTF_16LE};
pub use legacy::Legacy;

/// How a text was encoded, if that was not as plain UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8 that starts with a byte order mark.
    ByteOrderMark,
    /// UTF-16, in either byte order.
    Utf16,
    /// UTF-32, in either byte order.
    Utf32,
    /// A code page from before Unicode, such as Windows-1252.
    Legacy(Legacy),
}

impl Encoding {
    /// The encoding, if it had to be guessed.
    pub fn guessed(self) -> Option<Legacy> {
        match self {
            Self::Legacy(legacy) if legacy.is_guess => Some(legacy),
            _ => None,
        }
    }
}

/// The byte order mark, U+FEFF, in UTF-8.
pub const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Whether a text that starts with these bytes is in UTF-16 or UTF-32.
///
/// JSON starts with an ASCII character, so its zero bytes give such an encoding away even without a byte order mark.
pub fn is_wide(bytes: &[u8]) -> bool {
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

/// Decodes a text, and says what its encoding was unless that was plain UTF-8.
///
/// It judges by the bytes alone, so that a stored document reads the same in every run.
pub fn decode(bytes: &[u8]) -> (Cow<'_, str>, Option<Encoding>) {
    decode_as(bytes, None)
}

/// As [`decode`], but with the code page that the user or a server has stated.
///
/// `stated` counts only for bytes that are not Unicode. A folder may hold files of both kinds, and a file that `--fix`
/// has mended is in UTF-8 when the same command is run again.
pub fn decode_as(bytes: &[u8], stated: Option<CodePage>) -> (Cow<'_, str>, Option<Encoding>) {
    if is_wide(bytes) {
        let (text, encoding) = match bytes {
            [_, _, 0, 0, ..] => (utf_32(bytes, u32::from_le_bytes), Encoding::Utf32),
            [0, 0, ..] => (utf_32(bytes, u32::from_be_bytes), Encoding::Utf32),
            [0, ..] => (UTF_16BE.decode(bytes).0, Encoding::Utf16),
            // This decoder obeys a byte order mark, so it also reads big-endian text that has one.
            _ => (UTF_16LE.decode(bytes).0, Encoding::Utf16),
        };
        return (text, Some(encoding));
    }
    let unmarked = bytes.strip_prefix(UTF_8_MARK);
    let bytes = unmarked.unwrap_or(bytes);
    match std::str::from_utf8(bytes) {
        Ok(text) => (text.into(), unmarked.map(|_| Encoding::ByteOrderMark)),
        Err(_) => {
            let (text, legacy) = legacy::decode(bytes, stated.or_else(|| code_page(xml_encoding(bytes)?)));
            (text.into(), Some(Encoding::Legacy(legacy)))
        }
    }
}

/// The name of the encoding in the XML declaration with which the bytes start, if they do.
pub fn xml_encoding(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = std::str::from_utf8(&rest[..memchr::memchr(b'>', rest)?]).ok()?;
    let (_, after_key) = declaration.split_once("encoding")?;
    after_key.split(['"', '\'']).nth(1)
}

/// Decodes UTF-32, without its byte order mark. `code_point` reads four bytes in the text's byte order.
fn utf_32(bytes: &[u8], code_point: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let (units, _incomplete) = bytes.as_chunks();
    let characters = units.iter().map(|&unit| char::from_u32(code_point(unit)).unwrap_or(char::REPLACEMENT_CHARACTER));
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

    #[test]
    fn common_code_pages_are_detected() {
        for (label, text) in [
            ("cp1252", "São João, Belém"),
            ("cp1252", "São Paulo"),
            ("cp1252", "Évora"),
            ("cp1252", "Tromsø"),
            ("cp1252", "38°42'N 9°W"),
            ("cp1250", "Plan miasta Łodzi, część północna"),
            ("cp1251", "План города Москвы"),
            ("gbk", "北京城市地图"),
            ("cp932", "東京の地図の表紙"),
        ] {
            let text = format!("{{\"label\": \"{text}\"}}");
            let bytes = code_page(label).unwrap().encode(&text).unwrap();
            let (read, encoding) = decode(&bytes);
            assert_eq!(read, text);
            assert!(encoding.unwrap().guessed().is_some());
        }
    }

    #[test]
    fn a_pasted_word_does_not_spoil_the_utf_8_around_it() {
        assert_eq!(decode(b"\xC5\x81eba, caf\xE9, Bel\xE9m").0, "Łeba, café, Belém");
    }

    #[test]
    fn a_stated_code_page_is_a_guess_only_if_the_bytes_cannot_be_in_it() {
        let read = |bytes, label| {
            let (text, encoding) = decode_as(bytes, code_page(label));
            (text.into_owned(), encoding.and_then(Encoding::guessed).is_some())
        };
        // The second word is valid UTF-8 too.
        assert_eq!(read(b"\xA3eba P\xD3\xA3NOC", "cp1250"), ("Łeba PÓŁNOC".to_owned(), false));
        assert_eq!(read("Łeba".as_bytes(), "cp1250"), ("Łeba".to_owned(), false));
        assert_eq!(read(b"caf\xE9 ", "gbk"), ("café ".to_owned(), true));
    }
}
