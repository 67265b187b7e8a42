//! The dictionary, which gives each RDF term a number.
//!
//! A [`DictionaryEntry`] is the text of one term. The exception is that all the blank nodes of a document share one entry, which
//! stands for a *run* of consecutive numbers. A number is never used twice.
//!
//! Each row of the table `terms` is a *block* of entries with consecutive numbers. An entry is written as the number of
//! bytes that it shares with the entry before it, the number of its other bytes, and those bytes. That saves much,
//! because a document's IRIs differ only in their last few bytes. An entry that is no longer used is left empty.

use std::sync::Arc;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{BlankNode, BlankNodeRef, Literal, LiteralRef, NamedNode, Term, TermRef};
use placegraph_jsonld::{blank_suffix, split_blank_label};
use placegraph_query::graph::normal_form;
use placegraph_text::digest::Digest;
use rusqlite::{Connection, Result};

use super::{damaged, pack, unpack};
use crate::database::Sql;

/// Literals are numbered from here, and those of a geometry's datatype from [`FIRST_GEOMETRY`]. So those values of a
/// property that an index lacks are a range or two.
pub(super) const FIRST_LITERAL: i64 = 1 << 39;
pub(super) const FIRST_GEOMETRY: i64 = 1 << 40;

// Blocks are kept small, because reading a term means reading its block up to that term.
const BLOCK_TERMS: i64 = 16;
const BLOCK_BYTES: usize = 1000;

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// A term as the dictionary spells it. The first byte says what kind of term it is:
///
/// | Term | Entry |
/// | --- | --- |
/// | IRI | `<`, and the IRI |
/// | Blank node | `_`, and the start that the labels of its document's blank nodes share |
/// | String | `"`, and the value |
/// | String with a language | `@`, the language, a NUL, and the value |
/// | Other literal | `^`, the datatype, a NUL, and the value |
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct DictionaryEntry(Arc<[u8]>);

impl DictionaryEntry {
    /// The entry for a term, and the term's index in that entry's run of numbers, which is 0 but for blank nodes.
    pub(super) fn of(term: TermRef<'_>) -> (Self, i64) {
        match term {
            TermRef::NamedNode(iri) => (Self::from_parts(&["<", iri.as_str()]), 0),
            TermRef::BlankNode(node) => {
                let (scope, index) = scope_and_index(node);
                (Self::from_parts(&["_", scope]), index.into())
            }
            TermRef::Literal(literal) => (Self::of_literal(literal), 0),
        }
    }

    /// A number or a date is kept in its [`normal_form`].
    fn of_literal(literal: LiteralRef<'_>) -> Self {
        let may_be_respelt = literal.datatype() != xsd::STRING && literal.datatype().as_str().starts_with(XSD);
        if may_be_respelt && let Term::Literal(canonical) = normal_form(literal.into()) {
            return Self::of_literal_as_spelt(canonical.as_ref());
        }
        Self::of_literal_as_spelt(literal)
    }

    fn of_literal_as_spelt(literal: LiteralRef<'_>) -> Self {
        match literal.language() {
            Some(language) => Self::from_parts(&["@", language, "\0", literal.value()]),
            None if literal.datatype() == xsd::STRING => Self::from_parts(&["\"", literal.value()]),
            None => Self::from_parts(&["^", literal.datatype().as_str(), "\0", literal.value()]),
        }
    }

    fn from_parts(parts: &[&str]) -> Self {
        Self(parts.concat().into_bytes().into())
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub(super) fn is_blank(&self) -> bool {
        is_blank_run(&self.0)
    }

    /// The literal that the entry stands for, if it stands for one.
    pub(super) fn literal(&self) -> Option<Term> {
        let is_literal = !self.is_blank() && !self.0.starts_with(b"<");
        is_literal.then(|| term_of_entry(&self.0, 0))?
    }

    /// The key by which `term_hashes` finds the entry. It is short, because it only has to narrow a search.
    pub(super) fn hash(&self) -> i64 {
        let [a, b, c, d, ..] = Digest::of(&[&self.0]).bytes();
        u32::from_be_bytes([a, b, c, d]).into()
    }
}

/// The start of its label that a blank node shares with the others of its document, and its index among those.
pub(super) fn scope_and_index(node: BlankNodeRef<'_>) -> (&str, u32) {
    split_blank_label(node.as_str()).unwrap_or((node.as_str(), 0))
}

/// The term at `index` in the run of an entry with these bytes, or None if the entry is empty or damaged.
fn term_of_entry(entry: &[u8], index: i64) -> Option<Term> {
    let (kind, text) = str::from_utf8(entry).ok()?.split_at_checked(1)?;
    Some(match (kind, text.split_once('\0')) {
        ("<", _) => NamedNode::new_unchecked(text).into(),
        ("_", _) => BlankNode::new_unchecked(text.chars().chain(blank_suffix(index as u32)).collect::<String>()).into(),
        ("\"", _) => Literal::new_simple_literal(text).into(),
        ("@", Some((tag, value))) => Literal::new_language_tagged_literal_unchecked(value, tag).into(),
        ("^", Some((datatype, value))) => Literal::new_typed_literal(value, NamedNode::new_unchecked(datatype)).into(),
        _ => return None,
    })
}

/// Whether the bytes of an entry stand for a run of blank nodes.
fn is_blank_run(entry: &[u8]) -> bool {
    entry.starts_with(b"_")
}

/// Reads the entries of a block in turn.
struct BlockCursor<'a> {
    unread: &'a [u8],
    entry: Vec<u8>,
}

impl<'a> BlockCursor<'a> {
    fn new(block: &'a [u8]) -> Self {
        // Room for most IRIs.
        Self { unread: block, entry: Vec::with_capacity(128) }
    }

    /// The bytes of the next entry, or None at the end of the block.
    fn next_entry(&mut self) -> Option<&[u8]> {
        let shared_length = unpack(&mut self.unread)? as usize;
        let own_length = unpack(&mut self.unread)? as usize;
        self.entry.truncate(shared_length);
        self.entry.extend(self.unread.split_off(..own_length)?);
        Some(&self.entry)
    }
}

/// A row of `terms`.
pub(super) struct TermBlock {
    /// The number of its first entry.
    pub first: i64,
    /// The highest number that is known to be in this block, rather than in a later one.
    pub last_known: i64,
    bytes: Vec<u8>,
}

impl TermBlock {
    /// The block that has `number`.
    pub(super) fn with_number(db: &Connection, number: i64) -> Result<Self> {
        let mut statement = db.prepare_cached("SELECT first, block FROM terms WHERE first <= ? ORDER BY first DESC")?;
        let (first, bytes): (i64, Vec<u8>) = statement.query_row([number], |row| row.try_into())?;
        let mut cursor = BlockCursor::new(&bytes);
        let mut count = 0;
        let mut ends_in_run = false;
        while let Some(entry) = cursor.next_entry() {
            count += 1;
            ends_in_run = is_blank_run(entry);
        }
        let last_known = if ends_in_run { end_of_run(db, number)? - 1 } else { first + count - 1 };
        Ok(Self { first, last_known, bytes })
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Calls `read` with the bytes of the entry that has a number, and with the number's index in that entry's run.
    fn with_entry<T>(&self, number: i64, read: impl FnOnce(&[u8], i64) -> Option<T>) -> Result<T> {
        let mut cursor = BlockCursor::new(&self.bytes);
        let mut entry_number = self.first;
        let found = loop {
            let Some(entry) = cursor.next_entry() else { break None };
            // A run of blank nodes is the last entry of its block, and has all the remaining numbers.
            if entry_number == number || is_blank_run(entry) {
                break read(entry, number - entry_number);
            }
            entry_number += 1;
        };
        found.ok_or_else(|| damaged(format_args!("the term {number}")))
    }

    /// The entry that has a number, and the number's index in that entry's run.
    pub(super) fn entry(&self, number: i64) -> Result<(DictionaryEntry, i64)> {
        self.with_entry(number, |entry, index| Some((DictionaryEntry(entry.into()), index)))
    }

    pub(super) fn term(&self, number: i64) -> Result<Term> {
        self.with_entry(number, term_of_entry)
    }
}

/// A number that is past the run of blank nodes which has `number`, with no other term before it.
pub(super) fn end_of_run(db: &Connection, number: i64) -> Result<i64> {
    db.value("SELECT ifnull(min(first), ?2) FROM terms WHERE first > ?1", [number, FIRST_LITERAL])
}

/// Empties the entries that have these first numbers, which must be in order. A block with nothing left is deleted.
pub(super) fn forget(db: &Connection, mut numbers: &[i64]) -> Result<()> {
    while let Some(&number) = numbers.first() {
        let block = TermBlock::with_number(db, number)?;
        let mut rewritten = Appender::new(db, block.first);
        let mut has_entries_left = false;
        let mut cursor = BlockCursor::new(&block.bytes);
        while let Some(entry) = cursor.next_entry() {
            if numbers.first() == Some(&rewritten.next) {
                numbers = &numbers[1..];
                rewritten.push(&[]);
            } else {
                has_entries_left |= !entry.is_empty();
                rewritten.push(entry);
            }
        }
        if numbers.first() == Some(&number) {
            return Err(damaged(format_args!("the term {number}")));
        }
        if has_entries_left {
            rewritten.flush()?;
        } else {
            db.run("DELETE FROM terms WHERE first = ?", [block.first])?;
        }
    }
    Ok(())
}

/// Numbers new entries, and writes them a block at a time.
pub(super) struct Appender<'a> {
    db: &'a Connection,
    /// The number of the first entry of `block`.
    first: i64,
    /// The number that the next entry gets.
    pub next: i64,
    /// The block that is being filled.
    block: Vec<u8>,
    /// The last entry of `block`, in full.
    last: Vec<u8>,
}

impl<'a> Appender<'a> {
    pub(super) fn new(db: &'a Connection, next: i64) -> Self {
        Self { db, first: next, next, block: Vec::new(), last: Vec::new() }
    }

    /// Adds an entry that takes `count` numbers, and returns the first of them.
    pub(super) fn add(&mut self, entry: &DictionaryEntry, count: i64) -> Result<i64> {
        // A run of blank nodes ends its block.
        let is_full = self.next - self.first >= BLOCK_TERMS || is_blank_run(&self.last);
        if is_full || self.block.len() + entry.0.len() > BLOCK_BYTES {
            self.flush()?;
        }
        let first_number = self.next;
        self.push(&entry.0);
        self.next = first_number + count;
        Ok(first_number)
    }

    /// Appends an entry to the block, whatever the block's size, and uses up one number.
    fn push(&mut self, entry: &[u8]) {
        let shared = self.last.iter().zip(entry).take_while(|(a, b)| a == b).count();
        pack(shared as i64, &mut self.block);
        pack((entry.len() - shared) as i64, &mut self.block);
        self.block.extend(&entry[shared..]);
        entry.clone_into(&mut self.last);
        self.next += 1;
    }

    /// Writes the block, and begins another.
    pub(super) fn flush(&mut self) -> Result<()> {
        if !self.block.is_empty() {
            self.db.run("INSERT OR REPLACE INTO terms VALUES (?, ?)", (self.first, &self.block))?;
        }
        self.first = self.next;
        self.block.clear();
        self.last.clear();
        Ok(())
    }
}
