//! The code pages that can be named: those of the web, from `encoding_rs`, and those of DOS, from `oem_cp`.

use std::borrow::Cow;

use oem_cp::code_table::{DECODING_TABLE_CP_MAP, ENCODING_TABLE_CP_MAP};

/// The numbers and names of the DOS code pages that the web does not use. It does use 866 and 874.
const DOS_PAGES: [(u16, &str); 16] = [
    (437, "cp437"),
    (720, "cp720"),
    (737, "cp737"),
    (775, "cp775"),
    (850, "cp850"),
    (852, "cp852"),
    (855, "cp855"),
    (857, "cp857"),
    (858, "cp858"),
    (860, "cp860"),
    (861, "cp861"),
    (862, "cp862"),
    (863, "cp863"),
    (864, "cp864"),
    (865, "cp865"),
    (869, "cp869"),
];

/// What may stand before the number of a code page, as in `cp850`, `IBM437` and `ANSI 1251`.
const BEFORE_NUMBER: [&str; 7] = ["", "cp", "ibm", "dos", "oem", "ansi", "windows"];

/// An encoding that agrees with ASCII, such as Windows-1252, Shift JIS or DOS 850.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(Family);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    Web(&'static encoding_rs::Encoding),
    /// A row of [`DOS_PAGES`].
    Dos {
        number: u16,
        name: &'static str,
    },
}

/// The result of reading bytes in one code page.
pub struct DecodedText<'b> {
    /// The text, with U+FFFD for any bytes that mean nothing in the code page.
    pub text: Cow<'b, str>,
    /// Whether there were such bytes.
    pub has_errors: bool,
}

/// The code page with this label in the WHATWG Encoding Standard, or with this number in DOS or Windows.
///
/// The labels of UTF-16 give UTF-8, since UTF-16 is recognised by its content.
pub fn code_page(label: &str) -> Option<CodePage> {
    let label = label.trim().to_ascii_lowercase();
    // Python has spellings that the standard lacks.
    let label = match label.as_str() {
        "latin-1" => "latin1",
        "macroman" => "macintosh",
        other => other,
    };
    CodePage::of_web_label(label).or_else(|| {
        let (word, number) = label.split_at(label.find(|sign: char| sign.is_ascii_digit())?);
        let is_known_word = BEFORE_NUMBER.contains(&word.trim_end_matches([' ', '-', '_']));
        CodePage::numbered(number.parse().ok().filter(|_| is_known_word)?)
    })
}

impl CodePage {
    /// UTF-8, for where a file may name it in place of a code page.
    pub const UTF_8: Self = Self(Family::Web(encoding_rs::UTF_8));
    /// The commonest code page, which also stands for Latin-1.
    pub const WINDOWS_1252: Self = Self(Family::Web(encoding_rs::WINDOWS_1252));

    /// The code page that DOS or Windows knows by this number.
    pub fn numbered(number: u16) -> Option<Self> {
        match DOS_PAGES.iter().find(|(known, _)| *known == number) {
            Some(&(number, name)) => Some(Self(Family::Dos { number, name })),
            None => Self::of_web(codepage::to_encoding_no_replacement(number)?),
        }
    }

    fn of_web_label(label: &str) -> Option<Self> {
        Self::of_web(encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?)
    }

    /// None if the encoding does not agree with ASCII.
    pub(super) fn of_web(encoding: &'static encoding_rs::Encoding) -> Option<Self> {
        let encoding = encoding.output_encoding();
        encoding.is_ascii_compatible().then_some(Self(Family::Web(encoding)))
    }

    /// A name that [`code_page`] reads back.
    pub fn name(self) -> &'static str {
        match self.0 {
            Family::Web(encoding) => encoding.name(),
            Family::Dos { name, .. } => name,
        }
    }

    /// Whether each character takes one byte.
    pub fn is_single_byte(self) -> bool {
        match self.0 {
            Family::Web(encoding) => encoding.is_single_byte(),
            Family::Dos { .. } => true,
        }
    }

    /// Reads bytes as text. A byte order mark means nothing here.
    pub fn decode(self, bytes: &[u8]) -> DecodedText<'_> {
        match self.0 {
            Family::Web(encoding) => {
                let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
                DecodedText { text, has_errors }
            }
            Family::Dos { number, .. } => {
                let text = DECODING_TABLE_CP_MAP[&number].decode_string_lossy(bytes);
                DecodedText { has_errors: text.contains(char::REPLACEMENT_CHARACTER), text: text.into() }
            }
        }
    }

    /// The bytes of a text, or None if the code page lacks one of its characters.
    pub fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        match self.0 {
            Family::Web(encoding) => {
                let (bytes, _, lacks_character) = encoding.encode(text);
                (!lacks_character).then_some(bytes)
            }
            Family::Dos { number, .. } => {
                oem_cp::encode_string_checked(text, ENCODING_TABLE_CP_MAP[&number]).map(Cow::Owned)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes are those of Python's codecs.
    #[test]
    fn a_dos_code_page_is_read_and_written_under_each_of_its_names() {
        for (label, bytes, text) in [
            ("cp850", &b"S\xC6o"[..], "São"),
            ("IBM437", b"K\x94ln", "Köln"),
            ("852", b"\x9D\xA2d\xAB", "Łódź"),
            ("OEM 866", b"\x8C\xAE\xE1\xAA\xA2\xA0", "Москва"),
            ("dos-857", b"\x98zmir", "İzmir"),
            ("ANSI 1250", b"\xA3\xF3d\x9F", "Łódź"),
        ] {
            let code_page = code_page(label).unwrap();
            assert_eq!(code_page.decode(bytes).text, text);
            assert_eq!(code_page.encode(text).unwrap(), bytes);
            assert_eq!(code_page.encode("東"), None);
        }
        assert_eq!([code_page("cp851"), code_page("latin850"), code_page("50220")], [None; 3]);
    }

    #[test]
    fn every_dos_code_page_has_its_tables_and_agrees_with_ascii() {
        for (_, name) in DOS_PAGES {
            let code_page = code_page(name).unwrap();
            assert_eq!(code_page.name(), name);
            assert_eq!(code_page.decode(&code_page.encode("{\"a\": 1}").unwrap()).text, "{\"a\": 1}");
        }
    }
}
