//! The index of words, which is a table of SQLite's FTS5.
//!
//! A search finds a word within a longer one too, so the index is of *trigrams*: every run of three characters. A text
//! that holds "delft" has `del`, `elf` and `lft`. Some other texts have those three as well, so whoever searches must
//! still test what is found.

use std::ops::Range;

use placegraph_query::graph::WordSearch;
use rusqlite::{Connection, Result};

use crate::database::Sql;

/// More trigrams of one word would hardly narrow a search.
const TRIGRAMS_PER_WORD: usize = 12;
/// The most words that are sought at once.
const MOST_WORDS: usize = 64;

/// Indexes a text, which must be without case or accents, under `id`.
pub(crate) fn add(db: &Connection, id: i64, text: &str) -> Result<()> {
    // The tokenizer would stop at a NUL.
    db.run("INSERT INTO words (rowid, text) VALUES (?, ?)", (id, text.replace('\0', " ")))?;
    Ok(())
}

pub(crate) fn remove(db: &Connection, id: i64) -> Result<()> {
    db.run("DELETE FROM words WHERE rowid = ?", [id])?;
    Ok(())
}

/// Those of the `ids` whose texts may meet `search`, in order. None if the words are too short for the index.
pub(crate) fn search(db: &Connection, search: &WordSearch, ids: Range<i64>) -> Result<Option<Vec<i64>>> {
    let Some(expression) = match_expression(search) else { return Ok(None) };
    let sql = "SELECT rowid FROM words WHERE words MATCH ? AND rowid >= ? AND rowid < ? ORDER BY rowid";
    db.column(sql, (expression, ids.start, ids.end)).map(Some)
}

fn match_expression(WordSearch { words, needs_all }: &WordSearch) -> Option<String> {
    let of_words: Vec<String> = words.iter().filter_map(|word| all_trigrams(word)).take(MOST_WORDS).collect();
    // Where all the words are needed, any of them can be left to the later test.
    let is_usable = if *needs_all { !of_words.is_empty() } else { of_words.len() == words.len() };
    is_usable.then(|| of_words.join(if *needs_all { " AND " } else { " OR " }))
}

/// The expression for the texts that have the trigrams of a word, if it has any. Each is quoted, and so stays text.
fn all_trigrams(word: &str) -> Option<String> {
    let characters: Vec<char> = word.chars().take(TRIGRAMS_PER_WORD + 2).collect();
    let usable = characters.windows(3).filter(|trigram| !trigram.contains(&'\0'));
    let quoted: Vec<String> =
        usable.map(|trigram| format!("\"{}\"", String::from_iter(trigram).replace('"', "\"\""))).collect();
    (!quoted.is_empty()).then(|| format!("({})", quoted.join(" AND ")))
}
