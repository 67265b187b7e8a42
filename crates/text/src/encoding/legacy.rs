//! Text that is not Unicode: in the code page that is stated for it, or else in the one that it looks like.

use std::fmt;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::code_page::{CodePage, DecodedText};

/// How much of a text the detector is given. It is slow, and more text does not change its mind.
const SAMPLE_BYTES: usize = 1 << 16;

/// `€ … ‘ ’ “ ” – —`, the no-break space and `© ° ´ º` in Windows-1252. With no letter beside them, as in coordinates,
/// the detector takes them for letters of other scripts.
const WESTERN_SIGNS: &[u8] = b"\x80\x85\x91\x92\x93\x94\x96\x97\xA0\xA9\xB0\xB4\xBA";

/// How a text that is not Unicode was read. It displays as the name of its code page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Legacy {
    /// The code page in which the text was read.
    pub code_page: CodePage,
    /// Whether the code page was guessed. Letters may then be wrong, so the text must not be written over its source.
    pub is_guess: bool,
    /// The offset, in the decoded text, of the first character that was not UTF-8.
    pub offset: usize,
}

impl fmt::Display for Legacy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.code_page.name().replace("windows", "Windows"))
    }
}

/// Decodes bytes that are not valid UTF-8. The `stated` code page is passed over if the bytes cannot be in it.
pub(super) fn decode(bytes: &[u8], stated: Option<CodePage>) -> (String, Legacy) {
    let utf_8_words = words(bytes).filter(|word| !word.is_ascii() && is_utf_8(word)).count();
    let input = MixedText { bytes, is_mostly_utf_8: utf_8_words > 2 * foreign_words(bytes).count() };
    if let Some(code_page) = stated.filter(|&code_page| code_page != CodePage::UTF_8) {
        let decoded = input.read_as(code_page);
        if !decoded.has_errors {
            // In a text that is mostly UTF-8, it is not certain which words are in the stated code page.
            let is_guess = input.is_mostly_utf_8 && code_page != CodePage::WINDOWS_1252;
            let offset = first_change(bytes, &decoded.text);
            return (decoded.text.into_owned(), Legacy { code_page, is_guess, offset });
        }
    }
    let code_page = guess(foreign_words(bytes));
    let text = input.read_as(code_page).text.into_owned();
    let offset = first_change(bytes, &text);
    (text, Legacy { code_page, is_guess: true, offset })
}

/// Bytes of which some words are not UTF-8, though others may be.
struct MixedText<'b> {
    bytes: &'b [u8],
    /// Of the words that are not ASCII, more than two in three are valid UTF-8.
    is_mostly_utf_8: bool,
}

impl MixedText<'_> {
    fn read_as(&self, code_page: CodePage) -> DecodedText<'static> {
        // A file that is UTF-8 but for a pasted word keeps its other accents. But in code pages other than
        // Windows-1252, some real words happen to be valid UTF-8.
        let keeps_utf_8 = code_page == CodePage::WINDOWS_1252 || self.is_mostly_utf_8;
        let mut text = String::with_capacity(self.bytes.len() + 16);
        let mut has_errors = false;
        for word in words(self.bytes) {
            match std::str::from_utf8(word) {
                Ok(word) if keeps_utf_8 || word.is_ascii() => text.push_str(word),
                _ => {
                    let decoded = code_page.decode(word);
                    text.push_str(&decoded.text);
                    has_errors |= decoded.has_errors;
                }
            }
        }
        DecodedText { text: text.into(), has_errors }
    }
}

/// The offset in `text` of the first character that differs from the bytes which the text was decoded from.
fn first_change(bytes: &[u8], text: &str) -> usize {
    let unchanged = text.bytes().zip(bytes).take_while(|(new, old)| new == *old).count();
    text.floor_char_boundary(unchanged)
}

fn is_utf_8(word: &[u8]) -> bool {
    std::str::from_utf8(word).is_ok()
}

/// The words that are not valid UTF-8.
fn foreign_words(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    words(bytes).filter(|word| !is_utf_8(word))
}

/// Splits bytes after each space, control or punctuation mark below `0`. No code page has such a byte within a
/// character, so each word can be decoded by itself.
fn words(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte < b'0')
}

/// The code page that some words, which are not UTF-8, look like.
fn guess<'b>(words: impl Iterator<Item = &'b [u8]>) -> CodePage {
    let sample: Vec<u8> = words.flatten().copied().take(SAMPLE_BYTES).collect();
    // One letter, however often it comes, says too little to leave the commonest code page: the detector reads Tromsø
    // as Baltic.
    let mut letters = sample.iter().filter(|byte| !byte.is_ascii() && !WESTERN_SIGNS.contains(byte));
    let first = letters.next();
    if letters.all(|letter| Some(letter) == first) {
        return CodePage::WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    let guess = CodePage::of_web(detector.guess(None, Utf8Detection::Deny));
    // If the guess reads the sample just as Windows-1252 does, name the commoner of the two.
    let western = CodePage::WINDOWS_1252;
    guess.filter(|guess| guess.decode(&sample).text != western.decode(&sample).text).unwrap_or(western)
}
