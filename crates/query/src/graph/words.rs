//! What an index of words is asked, and the text that it keeps for each value.

use oxigraph::model::TermRef;
use placegraph_text::folding::fold;

/// A search for values by the words that they hold. A word may be a part of a longer one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WordSearch {
    /// At least one word. Each is without case or accents, as [`fold`] leaves it, and has no white space.
    pub words: Vec<String>,
    /// Whether a value must hold every word, or any one is enough.
    pub needs_all: bool,
}

/// The text in which the words of `value` are sought. It holds every word that `pg:hasWords` would find in the value,
/// with or without `pg:plainText`.
pub fn searched_text(value: TermRef<'_>) -> String {
    let written = match value {
        TermRef::NamedNode(iri) => iri.as_str(),
        TermRef::Literal(literal) => literal.value(),
        TermRef::BlankNode(_) => "",
    };
    let mut text = fold(written);
    // Only a tag or a character reference can make the plain text hold a word that the written text lacks.
    if written.contains(['<', '&']) {
        let plain = fold(&placegraph_iiif::plain_text(written));
        for word in plain.split_whitespace() {
            // A long value is not searched again for each of its words.
            if text.len() > LONG_TEXT || !text.contains(word) {
                text.push(' ');
                text.push_str(word);
            }
        }
    }
    text
}

/// In bytes.
const LONG_TEXT: usize = 4096;

#[cfg(test)]
mod tests {
    use oxigraph::model::LiteralRef;

    use super::*;

    #[test]
    fn a_word_that_html_breaks_up_is_kept_whole_as_well() {
        let text = searched_text(LiteralRef::from("<b>K</b>&ouml;ln am Rhein").into());
        assert_eq!(text, "<b>k</b>&ouml;ln am rhein koln");
    }
}
