//! Guessing which word a user meant to type.

/// Below this likeness, from 0 to 1, two words are more likely different words than one a misspelling of the other.
const MISSPELLING_LIKENESS: f64 = 0.6;

/// The known word that is most like `word`, however unlike that is. Of equally good ones, the first.
///
/// ```
/// use placegraph_text::spelling::{misspelt, nearest};
///
/// assert_eq!(nearest("order", &["json-syntax", "context-order"]), Some("context-order"));
/// assert_eq!(misspelt("order", &["json-syntax", "context-order"]), None);
/// assert_eq!(misspelt("contxet-order", &["json-syntax", "context-order"]), Some("context-order"));
/// ```
pub fn nearest<'k>(word: &str, known: &[&'k str]) -> Option<&'k str> {
    // `max_by` takes the last of equals, so the words are tried in reverse.
    let scored = known.iter().rev().map(|&known| (likeness(word, known), known));
    scored.max_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, known)| known)
}

/// The known word that `word` is probably a misspelling of.
pub fn misspelt<'k>(word: &str, known: &[&'k str]) -> Option<&'k str> {
    nearest(word, known).filter(|known| likeness(word, known) >= MISSPELLING_LIKENESS)
}

/// How alike two words are, whatever their case: from 0, for nothing in common, to 1.
fn likeness(a: &str, b: &str) -> f64 {
    strsim::normalized_damerau_levenshtein(&a.to_lowercase(), &b.to_lowercase())
}
