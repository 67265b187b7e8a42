//! MARC-8, as far as coordinates and Latin titles need it. Letters of other scripts become U+FFFD.

use icu_normalizer::ComposingNormalizerBorrowed;

const ESCAPE: u8 = 0x1B;
/// Extended Latin from 0xA1. Its two primes serve as minutes and seconds.
const SIGNS: &str = "ŁØĐÞÆŒʹ·♭®±ƠƯʼ\u{FFFD}ʻłøđþæœʺı£ð\u{FFFD}ơư\u{FFFD}\u{FFFD}°ℓ℗©♯¿¡ß€";
/// From 0xE0.
const ACCENTS: &str = "\u{309}\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30C}\u{30A}\u{FE20}\u{FE21}\
                       \u{315}\u{30B}\u{310}\u{327}\u{328}\u{323}\u{324}\u{325}\u{333}\u{332}\u{326}\u{31C}\u{32E}\
                       \u{FE22}\u{FE23}\u{FFFD}\u{FFFD}\u{313}";
/// Older records have the zero in place of a degree sign.
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// The last bytes of the escape sequences that choose these sets.
const BASIC_LATIN: u8 = b'B';
const EXTENDED_LATIN: u8 = b'E';
const SUPERSCRIPT: u8 = b'p';

pub(super) fn decode(bytes: &[u8]) -> String {
    let (mut text, mut accents, mut sets) = (String::new(), String::new(), [BASIC_LATIN, EXTENDED_LATIN]);
    let mut bytes = bytes.iter().copied();
    while let Some(byte) = bytes.next() {
        if byte == ESCAPE {
            let mut half = 0;
            let mut sequence = bytes.by_ref().inspect(|sign| half |= usize::from(matches!(sign, b')' | b'-')));
            let last = sequence.find(|sign| *sign >= b'0');
            sets[half] = last.filter(|last| *last != b's').unwrap_or(BASIC_LATIN);
            continue;
        }
        let from = |table: &str, first: u8| table.chars().nth(usize::from(byte - first));
        let sign = match (sets[usize::from(byte >> 7)], byte) {
            (_, b' ') | (BASIC_LATIN, ..0x80) => Some(char::from(byte)),
            (SUPERSCRIPT, b'0'..=b'9') => from(SUPERSCRIPTS, b'0'),
            // The marks round an article that is not sorted by.
            (_, 0x88 | 0x89) => continue,
            (EXTENDED_LATIN, 0xA1..0xE0) => from(SIGNS, 0xA1),
            // An accent comes before its letter here, and after it in Unicode.
            (EXTENDED_LATIN, 0xE0..) => {
                accents.extend(from(ACCENTS, 0xE0));
                continue;
            }
            _ => None,
        };
        text.push(sign.unwrap_or(char::REPLACEMENT_CHARACTER));
        text.extend(accents.drain(..));
    }
    ComposingNormalizerBorrowed::new_nfc().normalize(&with_references_resolved(&text)).into_owned()
}

/// What MARC-8 lacks is written like `&#x2032;`.
fn with_references_resolved(text: &str) -> String {
    let resolved = |rest: &str| {
        let (number, rest) = rest.split_once(';')?;
        Some(format!("{}{rest}", char::from_u32(u32::from_str_radix(number, 16).ok()?)?))
    };
    let mut parts = text.split("&#x");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, rest| text + &resolved(rest).unwrap_or_else(|| format!("&#x{rest}")))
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
