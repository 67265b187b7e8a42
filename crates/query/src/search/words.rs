//! The words of a search, which are compared without case or accents.

use placegraph_sort::SharedSort;
use placegraph_text::folding::fold;

/// What people type around a word without meaning it to be found, as in `"Tagus",`.
const PUNCTUATION: &[char] =
    &['"', '\'', '„', '«', '»', '.', ',', ';', ':', '!', '?', '(', ')', '[', ']', '、', '。', '「', '」'];

/// Words that must all be found, each alone or within a longer one.
#[derive(Default)]
pub struct Words(Vec<String>);

impl Words {
    /// The words of a text, which have white space between them.
    pub fn new(text: &str) -> Self {
        let mut words: Vec<_> = fold(text).split_whitespace().map(str::to_owned).collect();
        words.shared_sort();
        words.dedup();
        Self(words)
    }

    /// The words that a reader has typed into a search, without the punctuation around each. A word that is nothing but
    /// punctuation stays as it is.
    pub fn typed(text: &str) -> Self {
        let folded = fold(text);
        let bare = folded.split_whitespace().map(|word| match word.trim_matches(PUNCTUATION) {
            "" => word,
            bare => bare,
        });
        Self::new(&bare.collect::<Vec<_>>().join(" "))
    }

    /// Whether there are no words, so that every text matches.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The words, without case or accents, in ascending order.
    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    /// Whether a text has all the words.
    pub(crate) fn are_in(&self, text: &str) -> bool {
        self.are_in_folded(&fold(text))
    }

    /// Whether a text has any of the words, or there are no words.
    pub(crate) fn any_is_in(&self, text: &str) -> bool {
        let folded = fold(text);
        self.is_empty() || self.0.iter().any(|word| folded.contains(word.as_str()))
    }

    /// Whether a text that is already without case or accents has all the words.
    pub(super) fn are_in_folded(&self, folded: &str) -> bool {
        self.0.iter().all(|word| folded.contains(word.as_str()))
    }
}
