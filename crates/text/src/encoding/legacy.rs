//! Text that is not Unicode: in the code page that is stated for it, or else in the one that it looks like.

use std::fmt;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_8, WINDOWS_1252};

pub type CodePage = &'static encoding_rs::Encoding;

/// The detector is slow, and more text does not change its mind.
const SAMPLE_BYTES: usize = 1 << 16;

/// `€ … ‘ ’ “ ” – —`, the no-break space and `© ° ´ º` in Windows-1252. With no letter beside them, as in coordinates,
/// the detector takes them for letters of other scripts.
const WESTERN_SIGNS: &[u8] = b"\x80\x85\x91\x92\x93\x94\x96\x97\xA0\xA9\xB0\xB4\xBA";

/// How such a text was read. It displays as the name of its code page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Legacy {
    pub code_page: CodePage,
    /// Letters may be wrong, so the text must not be written over its source.
    pub is_guess: bool,
    /// Of the first character that was not UTF-8, in the text.
    pub offset: usize,
}

impl fmt::Display for Legacy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.code_page.name().replace("windows", "Windows"))
    }
}

/// By its label in the WHATWG Encoding Standard. The wide encodings count as UTF-8, since they are told by content.
pub fn code_page(label: &str) -> Option<CodePage> {
    let label = label.trim().to_ascii_lowercase();
    // As Python, GDAL and Windows spell them.
    let label = match label.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "latin-1" => "latin1",
        "macroman" => "macintosh",
        other => other,
    };
    let named = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?;
    Some(named.output_encoding()).filter(|code_page| code_page.is_ascii_compatible())
}

/// A stated code page is passed over if the bytes cannot be in it.
pub(super) fn decode(bytes: &[u8], stated: Option<CodePage>) -> (String, Legacy) {
    let is_utf_8 = |word: &[u8]| std::str::from_utf8(word).is_ok();
    let strays = || words(bytes).filter(|word| !is_utf_8(word));
    let others = words(bytes).filter(|word| !word.is_ascii() && is_utf_8(word)).count();
    let is_mostly_utf_8 = others > 2 * strays().count();
    let read = |code_page: CodePage, is_guess: bool| {
        // A file that is UTF-8 but for a pasted word keeps its other accents. But in code pages other than
        // Windows-1252, some real words happen to be valid UTF-8.
        let keeps_utf_8 = code_page == WINDOWS_1252 || is_mostly_utf_8;
        let (mut text, mut is_valid) = (String::with_capacity(bytes.len() + 16), true);
        for word in words(bytes) {
            match std::str::from_utf8(word) {
                Ok(word) if keeps_utf_8 || word.is_ascii() => text.push_str(word),
                _ => {
                    let (word, has_errors) = code_page.decode_without_bom_handling(word);
                    text.push_str(&word);
                    is_valid &= !has_errors;
                }
            }
        }
        let offset = text.floor_char_boundary(text.bytes().zip(bytes).take_while(|(new, old)| new == *old).count());
        let is_guess = is_guess || (is_mostly_utf_8 && code_page != WINDOWS_1252);
        (is_valid, (text, Legacy { code_page, is_guess, offset }))
    };
    match stated.filter(|&code_page| code_page != UTF_8).map(|code_page| read(code_page, false)) {
        Some((true, as_stated)) => as_stated,
        _ => read(guess(strays()), true).1,
    }
}

/// No code page has a byte below `0` within a character.
fn words(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte < b'0')
}

fn guess<'b>(words: impl Iterator<Item = &'b [u8]>) -> CodePage {
    let sample: Vec<u8> = words.flatten().copied().take(SAMPLE_BYTES).collect();
    // One letter says too little to leave the commonest code page: the detector reads Tromsø as Baltic.
    let mut letters = sample.iter().filter(|byte| !byte.is_ascii() && !WESTERN_SIGNS.contains(byte));
    let first = letters.next();
    if letters.all(|letter| Some(letter) == first) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let read = |code_page: CodePage| code_page.decode_without_bom_handling(&sample).0;
    if read(guess) == read(WINDOWS_1252) { WINDOWS_1252 } else { guess }
}
