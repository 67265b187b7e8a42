//! The encoding of a dBASE table's texts, which the user, a `.cpg` file or the table's header may state.

use placegraph_text::encoding::{CodePage, Encoding, code_page, decode};
use placegraph_text::quoting::Quoted;

/// The header's *language driver* names a code page. This one means "whatever Windows uses here", and GDAL writes it
/// for Latin-1.
const ANSI_DRIVER: u8 = 0x57;
/// The number of each code page, and the other language drivers that name it.
const DRIVERS: [(u16, &[u8]); 28] = [
    (437, &[0x01, 0x09, 0x0B, 0x0D, 0x0F, 0x11, 0x15, 0x18, 0x19, 0x1B]),
    (620, &[0x69]),
    (737, &[0x6A, 0x86]),
    (850, &[0x02, 0x0A, 0x0E, 0x10, 0x12, 0x14, 0x16, 0x1A, 0x1D, 0x25, 0x37]),
    (852, &[0x1F, 0x22, 0x23, 0x40, 0x64, 0x87]),
    (857, &[0x6B, 0x88]),
    (860, &[0x24]),
    (861, &[0x67]),
    (863, &[0x1C, 0x6C]),
    (865, &[0x08, 0x17, 0x66]),
    (866, &[0x26, 0x65]),
    (874, &[0x50, 0x7C]),
    (895, &[0x68]),
    (932, &[0x13, 0x7B]),
    (936, &[0x4D, 0x7A]),
    (949, &[0x4E, 0x79]),
    (950, &[0x4F, 0x78]),
    (1250, &[0xC8]),
    (1251, &[0xC9]),
    (1252, &[0x03, 0x58, 0x59]),
    (1253, &[0xCB]),
    (1254, &[0xCA]),
    (1255, &[0x7D]),
    (1256, &[0x7E]),
    (1257, &[0xCC]),
    (10000, &[0x04]),
    (10007, &[0x96]),
    (10029, &[0x97]),
];

/// All that may say which encoding a table is in, the weightiest first.
pub(super) struct EncodingClues<'b> {
    /// The value of `--encoding`.
    pub given_encoding: Option<CodePage>,
    /// The content of the `.cpg` file.
    pub cpg: Option<&'b [u8]>,
    pub language_driver: u8,
}

impl EncodingClues<'_> {
    /// UTF-8 if the `texts` are valid as that; else the encoding that is stated, if they are valid in it; else a guess.
    pub(super) fn choose(&self, texts: &[&[u8]], warn: &dyn Fn(&str)) -> CodePage {
        let labels = self.labels();
        let stated = self.given_encoding.or_else(|| labels.iter().find_map(|label| code_page_of_label(label)));
        // A text that was too long for its field may end in half a character. That is forgiven if anything else speaks
        // for UTF-8.
        let forgives_cuts = stated == Some(CodePage::UTF_8) || texts.iter().any(|text| is_utf_8(text));
        if texts.iter().all(|text| is_utf_8(text) || (forgives_cuts && is_cut_utf_8(text))) {
            return CodePage::UTF_8;
        }
        if self.given_encoding.is_none()
            && let Some(label) = labels.first().filter(|label| code_page_of_label(label).is_none())
        {
            warn(&format!("the code page {} is not built in, so some letters may be wrong", Quoted(label)));
        }
        let joined = texts.join(&b' ');
        if let Some(stated) = stated.filter(|stated| !stated.decode(&joined).has_errors) {
            return stated;
        }
        let (_, detected) = decode(&joined);
        let guess = detected.and_then(Encoding::guessed).map_or(CodePage::WINDOWS_1252, |guess| guess.code_page);
        let says_ansi = self.language_driver == ANSI_DRIVER && self.cpg.is_none();
        let chosen = if says_ansi { CodePage::WINDOWS_1252 } else { guess };
        // There is no doubt only where the file and the guess agree.
        if !says_ansi || guess != chosen {
            warn(&format!("its attributes are read as {}, which is a guess; --encoding names another", chosen.name()));
        }
        chosen
    }

    /// The names that the `.cpg` file and then the language driver give, if they give any.
    fn labels(&self) -> Vec<String> {
        let of_cpg = self.cpg.map(|cpg| decode(cpg).0.trim().to_owned()).filter(|label| !label.is_empty());
        let of_driver = DRIVERS.iter().find(|(_, drivers)| drivers.contains(&self.language_driver));
        of_cpg.into_iter().chain(of_driver.map(|(number, _)| number.to_string())).collect()
    }
}

fn is_utf_8(text: &[u8]) -> bool {
    std::str::from_utf8(text).is_ok()
}

/// Whether a text is UTF-8 but for its end, which is in the middle of a character.
fn is_cut_utf_8(text: &[u8]) -> bool {
    std::str::from_utf8(text).is_err_and(|error| error.error_len().is_none())
}

/// Reads the name of a code page as a `.cpg` file has it: `UTF-8`, `1252`, `ANSI 1251` or `88592`.
fn code_page_of_label(label: &str) -> Option<CodePage> {
    if let Some(named) = code_page(label) {
        return Some(named);
    }
    let number = label.trim_start_matches(|sign: char| !sign.is_ascii_digit());
    match number.strip_prefix("8859") {
        Some(part) => code_page(&format!("iso-8859-{}", part.trim_start_matches(['-', '_']))),
        None => code_page(number),
    }
}
