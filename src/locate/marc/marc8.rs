//! MARC-8, as far as coordinates and Latin titles need it. Letters of other scripts become U+FFFD.

use icu_normalizer::ComposingNormalizerBorrowed;

const ESCAPE: u8 = 0x1B;
/// The letters and signs of Extended Latin, from 0xA1. Its two primes serve as minutes and seconds.
const SIGNS: &str = "ŁØĐÞÆŒʹ·♭®±ƠƯʼ\u{FFFD}ʻłøđþæœʺı£ð\u{FFFD}ơư\u{FFFD}\u{FFFD}°ℓ℗©♯¿¡ß€";
/// The combining accents of Extended Latin, from 0xE0.
const ACCENTS: &str = "\u{309}\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30C}\u{30A}\u{FE20}\u{FE21}\
                       \u{315}\u{30B}\u{310}\u{327}\u{328}\u{323}\u{324}\u{325}\u{333}\u{332}\u{326}\u{31C}\u{32E}\
                       \u{FE22}\u{FE23}\u{FFFD}\u{FFFD}\u{313}";
/// The most accents that one letter has.
const MAX_ACCENTS: usize = 3;
/// The superscript digits. Older records have the zero in place of a degree sign.
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

// A character set is known by the last byte of the escape sequence that chooses it.
const BASIC_LATIN: u8 = b'B';
const EXTENDED_LATIN: u8 = b'E';
const SUPERSCRIPT: u8 = b'p';
/// The last byte of the escape sequence that goes back to Basic Latin.
const BACK_TO_BASIC: u8 = b's';

/// The character sets that are in force: one for the bytes below 0x80, and one for the rest.
struct CharacterSets {
    lower: u8,
    upper: u8,
}

impl CharacterSets {
    /// Takes the rest of an escape sequence from `bytes`, and changes the set that it is about.
    fn follow_escape(&mut self, bytes: &mut impl Iterator<Item = u8>) {
        let mut is_for_upper = false;
        let mut set = BASIC_LATIN;
        for byte in bytes {
            // The punctuation before the last byte says which half of the bytes the set is for.
            is_for_upper |= matches!(byte, b')' | b'-');
            if byte >= b'0' {
                set = if byte == BACK_TO_BASIC { BASIC_LATIN } else { byte };
                break;
            }
        }
        if is_for_upper {
            self.upper = set;
        } else {
            self.lower = set;
        }
    }

    fn set_of(&self, byte: u8) -> u8 {
        if byte.is_ascii() { self.lower } else { self.upper }
    }
}

/// The text of one subfield, in Unicode's composed form.
pub(super) fn decode(bytes: &[u8]) -> String {
    let mut text = String::new();
    // An accent comes before its letter in MARC-8, and after it in Unicode.
    let mut waiting_accents = String::new();
    let mut sets = CharacterSets { lower: BASIC_LATIN, upper: EXTENDED_LATIN };
    let mut bytes = bytes.iter().copied();
    while let Some(byte) = bytes.next() {
        if byte == ESCAPE {
            sets.follow_escape(&mut bytes);
            continue;
        }
        let look_up = |table: &str, first_byte: u8| table.chars().nth(usize::from(byte - first_byte));
        let sign = match (sets.set_of(byte), byte) {
            (_, b' ') | (BASIC_LATIN, ..0x80) => Some(char::from(byte)),
            (SUPERSCRIPT, b'0'..=b'9') => look_up(SUPERSCRIPTS, b'0'),
            // These are the marks around an article that is ignored in sorting.
            (_, 0x88 | 0x89) => continue,
            (EXTENDED_LATIN, 0xA1..0xE0) => look_up(SIGNS, 0xA1),
            (EXTENDED_LATIN, 0xE0..) => {
                waiting_accents.extend(look_up(ACCENTS, 0xE0));
                continue;
            }
            _ => None,
        };
        text.push(sign.unwrap_or(char::REPLACEMENT_CHARACTER));
        text.extend(waiting_accents.drain(..));
    }
    ComposingNormalizerBorrowed::new_nfc().normalize(&with_references_resolved(&text)).into_owned()
}

/// Whether the bytes change the character set, as only MARC-8 does.
pub(super) fn has_escapes(bytes: &[u8]) -> bool {
    bytes.contains(&ESCAPE)
}

/// Whether bytes without escapes can be MARC-8: each is in Extended Latin, and each accent is one that its letter takes.
pub(super) fn is_possible(bytes: &[u8]) -> bool {
    bytes.iter().enumerate().all(|(index, &byte)| match byte {
        ..0x80 | 0x88 | 0x89 | 0x8D | 0x8E => true,
        // In Latin-1 this is the degree sign.
        0xB0 if index > 0 && bytes[index - 1].is_ascii_digit() => false,
        // These are signs such as the musical sharp, but in Latin-1 they begin words, such as "Ärmel".
        0xC1..=0xC4 if bytes.get(index + 1).is_some_and(u8::is_ascii_lowercase) => false,
        0xEC | 0xFB => index >= 2 && matches!(bytes[index - 2], 0xEB | 0xFA),
        0xE0.. => is_on_its_letter(&bytes[index..]),
        _ => !decode(&[byte]).contains(char::REPLACEMENT_CHARACTER),
    })
}

/// Whether the accent that `bytes` start with stands before a letter that is written with it.
fn is_on_its_letter(bytes: &[u8]) -> bool {
    let letter = bytes.iter().take(MAX_ACCENTS + 1).find(|&&next| next < 0xE0);
    let Some(&letter) = letter else { return false };
    match *bytes {
        // The halves of a tie or a tilde over two letters, as in romanised Russian.
        [0xEB, _, 0xEC, ..] | [0xFA, _, 0xFB, ..] => true,
        [accent, ..] => !letter.is_ascii() || decode(&[accent, letter]).chars().count() == 1,
        [] => false,
    }
}

/// Whether the bytes have a pair that is common in MARC-8, and in no word of a Western code page: an acute, a grave, a
/// macron or an umlaut before a vowel, a cedilla before a c, or a degree sign after a digit.
pub(super) fn is_evident(bytes: &[u8]) -> bool {
    bytes.array_windows().any(|&[first, second]| match first {
        0xE1 | 0xE2 | 0xE5 | 0xE8 => b"aeiouAEIOU".contains(&second),
        0xF0 => second == b'c',
        _ => first.is_ascii_digit() && second == 0xC0,
    })
}

/// A character that MARC-8 lacks is written as a reference, like `&#x2032;`.
fn with_references_resolved(text: &str) -> String {
    let mut parts = text.split("&#x");
    let mut resolved = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        if let Some((digits, rest)) = part.split_once(';')
            && let Some(sign) = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32)
        {
            resolved.push(sign);
            resolved += rest;
        } else {
            resolved += "&#x";
            resolved += part;
        }
    }
    resolved
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn signs_accents_and_escapes_are_those_of_the_code_tables() {
        assert_eq!(decode(b"W 9\xC030\xA715\xB7"), "W 9°30ʹ15ʺ");
        assert_eq!(decode(b"\xA1\xE2od\xE2z, Besan\xF0con, K\xE8oln, \xC8"), "Łódź, Besançon, Köln, €");
        assert_eq!(decode(b"N 38\x1Bp0\x1Bs30&#x2032;"), "N 38⁰30′");
        assert_eq!(decode(b"a \x1B(NAB\x1B(B c"), "a \u{FFFD}\u{FFFD} c");
    }
}
