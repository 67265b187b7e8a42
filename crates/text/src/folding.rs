//! Text as it is compared: without case, accents, or the differences between kinds of quotation mark.

use icu_normalizer::DecomposingNormalizerBorrowed;

/// The form of a text in which spellings that a reader would take for the same are equal.
///
/// ```
/// use placegraph_text::folding::fold;
///
/// assert_eq!(fold("Łódź"), "lodz");
/// assert_eq!(fold("Straße"), fold("STRASSE"));
/// ```
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    let normalizer = DecomposingNormalizerBorrowed::new_nfkd();
    for letter in normalizer.normalize_iter(text.chars()).flat_map(char::to_lowercase) {
        match replacement(letter) {
            Some(replacement) => folded.push_str(replacement),
            None => folded.push(letter),
        }
    }
    folded
}

/// What a decomposed, lower-case character is folded to, unless it stays as it is.
fn replacement(letter: char) -> Option<&'static str> {
    Some(match letter {
        // Accents, and the vowel signs that Hebrew and Arabic usually leave out. The marks of other scripts make
        // different letters, so they stay.
        '\u{300}'..='\u{36f}' | '\u{1dc0}'..='\u{1dff}' | '\u{fe20}'..='\u{fe2f}' => "",
        '\u{591}'..='\u{5bd}' | '\u{5bf}' | '\u{5c1}' | '\u{5c2}' | '\u{5c7}' => "",
        '\u{640}' | '\u{64b}'..='\u{65f}' | '\u{670}' => "",
        // The soft hyphen, and characters without width.
        '\u{ad}' | '\u{200b}'..='\u{200f}' => "",
        // Letters that Unicode does not take apart.
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'þ' => "th",
        'ø' => "o",
        'ł' => "l",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ς' => "σ",
        // Quotation marks, hyphens and dashes.
        '‘' | '’' | 'ʻ' | 'ʼ' => "'",
        '“' | '”' => "\"",
        '\u{2010}'..='\u{2014}' => "-",
        _ => return None,
    })
}
