//! The values of one property, ready to be searched for words.
//!
//! Most of the time of `pg:hasWords` goes into taking the case, accents and HTML out of each value. Here that is done
//! once, and the results stand in one long text, of which a search reads some gigabytes a second.

use memchr::memmem::Finder;
use oxigraph::model::Term;

use super::dictionary::TermNumber;
use crate::graph::{WordSearch, searched_text};

pub(super) struct WordIndex {
    /// The [`searched_text`] of each value, and a line break, which no word holds.
    text: String,
    /// In the order of `text`.
    entries: Vec<IndexedValue>,
}

struct IndexedValue {
    number: TermNumber,
    /// Where the value ends in the index's text, and the next begins.
    end: usize,
}

impl WordIndex {
    pub(super) fn new<'a>(values: impl Iterator<Item = (TermNumber, &'a Term)>) -> Self {
        let mut text = String::new();
        let mut entries = Vec::new();
        for (number, value) in values {
            text.push_str(&searched_text(value.as_ref()));
            text.push('\n');
            entries.push(IndexedValue { number, end: text.len() });
        }
        text.shrink_to_fit();
        Self { text, entries }
    }

    /// The values that may meet `search`, once each.
    pub(super) fn search(&self, search: &WordSearch) -> Vec<TermNumber> {
        let mut positions: Vec<usize> = if search.needs_all {
            // The longest word is likely to be the rarest.
            let longest = search.words.iter().max_by_key(|word| word.len());
            let candidates = longest.into_iter().flat_map(|word| self.positions_with(word));
            candidates
                .filter(|&position| search.words.iter().all(|word| self.text_at(position).contains(word)))
                .collect()
        } else {
            search.words.iter().flat_map(|word| self.positions_with(word)).collect()
        };
        positions.sort_unstable();
        positions.dedup();
        positions.into_iter().map(|position| self.entries[position].number).collect()
    }

    fn text_at(&self, position: usize) -> &str {
        let start = position.checked_sub(1).map_or(0, |previous| self.entries[previous].end);
        &self.text[start..self.entries[position].end]
    }

    /// The positions in `entries` of the values that hold `word`.
    fn positions_with(&self, word: &str) -> Vec<usize> {
        let finder = Finder::new(word);
        let mut positions = Vec::new();
        let mut searched = 0;
        while let Some(offset) = finder.find(&self.text.as_bytes()[searched..]) {
            let position = self.entries.partition_point(|entry| entry.end <= searched + offset);
            positions.push(position);
            searched = self.entries[position].end;
        }
        positions
    }
}
