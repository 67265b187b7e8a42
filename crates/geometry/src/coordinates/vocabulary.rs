//! The words that may stand within coordinates, in the languages of Europe's catalogues, and in Chinese and Japanese.
//!
//! A letter that means one hemisphere here and another there is not listed: V is west in Swedish and east in Czech.

use std::collections::HashMap;
use std::sync::LazyLock;

/// The plain form of each word, and all the forms that mean it. An abbreviation is without its dots: `sš` is "s. š."
const WORDS: [(&str, &str); 11] = [
    (
        "n",
        "n north nördl nördlicher nord norte noord norr sever północ pn płn észak pohjoinen север 北緯 北纬 \
         nb nbr nördlbr sš szš sgš ész сш пнш",
    ),
    (
        "s",
        "s south südl südlicher sud süd sur sul zuid syd sør jih juh jug południe pd płd dél etelä юг 南緯 南纬 \
         zb sbr südlbr jš jzš jgš dsz юш пдш",
    ),
    (
        "e",
        "e east östl östlicher est este leste ost oost ö ø öst øst východ vzhod istok wschód wsch kelet itä восток \
         東経 东经 ol öl østl östll vd vzd vgd igd kh вд ид схд",
    ),
    (
        "w",
        "w west westl westlicher ouest oeste ovest vest väst západ zapad zahod zachód zach nyugat länsi запад 西経 西经 \
         wl westll zd zzd zgd nyh зд зхд",
    ),
    ("o", "o"),
    ("lat", "lat latitude latitud latitudine breite br 緯度"),
    ("lon", "lon long lng longitude longitud longitudine länge 経度"),
    ("°", "deg degree degrees"),
    ("'", "min minutes"),
    ("\"", "sec seconds"),
    ("--", "to"),
];
/// No form in [`WORDS`] has this many bytes, even with its dots, so a word of this length or more need not be looked up.
pub(super) const TOO_LONG_FOR_A_WORD: usize = 16;
/// The most parts that an abbreviation has: "s. z. š."
const MAX_PARTS: usize = 3;

static PLAIN_FORMS: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    WORDS.iter().flat_map(|&(plain, forms)| forms.split(' ').map(move |form| (form, plain))).collect()
});

/// The plain form of a word or an abbreviation, if it is one of the [`WORDS`].
pub(super) fn known(word: &str) -> Option<&'static str> {
    if word.len() >= TOO_LONG_FOR_A_WORD || !word.starts_with(char::is_alphabetic) {
        return None;
    }
    let letters: String = word.chars().filter(|sign| sign.is_alphabetic()).flat_map(char::to_lowercase).collect();
    PLAIN_FORMS.get(letters.as_str()).copied()
}

/// The word that `text` starts with. A known abbreviation is one word, up to its last dot.
pub(super) fn first_word(text: &str) -> &str {
    let end_of_part = |start: usize| text.len() - text[start..].trim_start_matches(char::is_alphabetic).len();
    let mut end = end_of_part(0);
    let mut word = &text[..end];
    for _ in 1..MAX_PARTS {
        let Some(next) = text[end..].strip_prefix('.') else { break };
        let next = next.strip_prefix(' ').unwrap_or(next);
        if !next.starts_with(char::is_alphabetic) {
            break;
        }
        end = end_of_part(text.len() - next.len());
        if known(&text[..end]).is_some() {
            word = &text[..end];
        }
    }
    word
}
