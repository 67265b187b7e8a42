//! ISO 5426, the extended Latin of older UNIMARC records, as far as coordinates and titles need it. Its rarer signs
//! become U+FFFD.

use icu_normalizer::ComposingNormalizerBorrowed;

/// The combining accents, from 0xC0 to the cedilla.
const ACCENTS: &str = "\u{309}\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{308}\u{30A}\u{315}\u{313}\
                       \u{30B}\u{31B}\u{30C}\u{327}";
const OGONEK: u8 = 0xD3;
const SIGN_BYTES: &[u8] = b"\xA8\xB8\xE1\xE2\xE8\xE9\xEA\xEC\xF1\xF2\xF3\xF5\xF8\xF9\xFA\xFB\xFC";
/// The sign for each of [`SIGN_BYTES`].
const SIGNS: &str = "′″ÆĐŁØŒÞæđðıłøœßþ";

/// The text of one subfield, in Unicode's composed form.
pub(super) fn decode(bytes: &[u8]) -> String {
    let mut text = String::new();
    // An accent comes before its letter, and in Unicode after it.
    let mut waiting_accents = String::new();
    for &byte in bytes {
        match byte {
            0xC0..=0xD0 => waiting_accents.extend(ACCENTS.chars().nth(usize::from(byte - 0xC0))),
            OGONEK => waiting_accents.push('\u{328}'),
            // These are the marks around an article that is ignored in sorting.
            0x88 | 0x89 => {}
            // There is no degree sign, so a ring stands over a space.
            b' ' if waiting_accents == "\u{30A}" => {
                waiting_accents.clear();
                text.push('°');
            }
            _ => {
                text.push(sign(byte).unwrap_or(char::REPLACEMENT_CHARACTER));
                text.extend(waiting_accents.drain(..));
            }
        }
    }
    ComposingNormalizerBorrowed::new_nfc().normalize(&text).into_owned()
}

fn sign(byte: u8) -> Option<char> {
    if byte.is_ascii() {
        return Some(byte.into());
    }
    SIGNS.chars().nth(SIGN_BYTES.iter().position(|&known| known == byte)?)
}
