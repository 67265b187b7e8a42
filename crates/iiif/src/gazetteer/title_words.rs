//! Cutting a title into words, and leaving out the parts that tell who made the object or who holds it.

use std::ops::Range;

use super::table::key;
use super::words::{WordList, names_a_holder};

/// What stands between a word and the one before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    /// Nothing but a space, or the dot of an abbreviation.
    Space,
    /// A comma or an opening bracket, which a qualifier may follow.
    Comma,
    /// Any other mark, or the start of the title.
    Stop,
}

/// A word or a number of a title.
pub(super) struct TitleWord {
    pub span: Range<usize>,
    /// The word as it is compared.
    pub key: String,
    pub is_capitalised: bool,
    pub gap: Gap,
}

impl TitleWord {
    pub(super) fn is(&self, list: WordList) -> bool {
        list.has_key(&self.key)
    }

    pub(super) fn is_number(&self) -> bool {
        self.key.starts_with(|first: char| first.is_ascii_digit())
    }
}

/// The title without its statement of responsibility, which catalogues put after a slash.
pub(super) fn title_proper(text: &str) -> &str {
    let end = [" / ", "／"].iter().filter_map(|slash| text.find(slash)).min();
    &text[..end.unwrap_or(text.len())]
}

/// The words of a title that may name what the object shows.
pub(super) fn words_of(text: &str) -> Vec<TitleWord> {
    let mut words: Vec<TitleWord> = Vec::new();
    for span in spans(title_proper(text)) {
        let gap = words.last().map_or(Gap::Stop, |last| gap(last, &text[last.span.end..span.start]));
        let written = &text[span.clone()];
        words.push(TitleWord { span, key: key(written), is_capitalised: written.starts_with(char::is_uppercase), gap });
    }
    // What follows "published" or "engraved" is about the making of the object.
    let credit = words.iter().skip(1).position(|word| word.is(WordList::Credit));
    words.truncate(credit.map_or(words.len(), |position| position + 1));
    if let Some(holder) = words.iter().position(|word| names_a_holder(&word.key) || word.is(WordList::Shelfmark))
        && words[holder..].iter().any(TitleWord::is_number)
        && words[holder.max(1)..].iter().any(|word| word.gap == Gap::Comma)
    {
        // A citation such as "Wien, Nationalbibliothek, Cod. 324" reaches back to the last mark that is no comma.
        let is_in_brackets = |word: &TitleWord| text[..word.span.start].ends_with(['(', '[']);
        let start = words[..=holder].iter().rposition(|word| word.gap == Gap::Stop || is_in_brackets(word));
        words.truncate(start.unwrap_or(0));
    }
    words
}

/// Where the words are. A hyphen between letters is part of a word. So is an apostrophe, except after an article or a
/// preposition that has lost its vowel: "d'Orléans".
fn spans(text: &str) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    let mut start = None;
    let mut characters = text.char_indices().peekable();
    while let Some((offset, character)) = characters.next() {
        let precedes_letter = characters.peek().is_some_and(|(_, next)| next.is_alphabetic());
        let so_far = start.map_or("", |start| &text[start..offset]);
        let is_part = match character {
            '-' => precedes_letter && !so_far.is_empty(),
            '\'' | '’' => precedes_letter && !matches!(so_far, "" | "d" | "l" | "D" | "L" | "dell" | "nell" | "all"),
            _ => character.is_alphanumeric() || ('\u{300}'..='\u{36F}').contains(&character),
        };
        if is_part {
            start.get_or_insert(offset);
        } else {
            spans.extend(start.take().map(|start| start..offset));
        }
    }
    spans.extend(start.map(|start| start..text.len()));
    spans
}

/// What the text `between` a word and the next comes to.
fn gap(word: &TitleWord, between: &str) -> Gap {
    // An initial, or the "St." of a saint, goes on with a name.
    let is_shortened = word.key.chars().count() == 1 || word.is(WordList::Shortened);
    // German leaves out the end of a word before "und": "Landes- und Stadtbibliothek".
    if between == "- " {
        return Gap::Space;
    }
    match between.trim() {
        "" | "'" | "’" => Gap::Space,
        "." if is_shortened && !word.is_number() => Gap::Space,
        "," | ".," | "(" | "[" => Gap::Comma,
        _ => Gap::Stop,
    }
}
