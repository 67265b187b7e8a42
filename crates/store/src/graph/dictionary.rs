//! The numbers of terms.
//!
//! Terms are kept in blocks of consecutive numbers, each as the length that it shares with the one before and the rest:
//! a document's IRIs differ only in their last few bytes. All the blank nodes of a document are one entry, which stands
//! for a run of numbers. A number is never used twice, so what it stands for may be cached for good.

use std::sync::Arc;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{BlankNode, Literal, NamedNode, Term, TermRef};
use placegraph_jsonld::{blank_suffix, split_blank_label};
use placegraph_text::digest::Digest;
use rusqlite::{Connection, Result};
use spareval::ExpressionTerm;

use super::{pack, unpack};
use crate::database::Sql;

/// Literals of a geometry's datatype are numbered from here, so that a property's other values are one range.
pub(super) const FIRST_GEOMETRY: i64 = 1 << 40;

/// Reading a term costs reading its block.
const BLOCK_TERMS: i64 = 16;
const BLOCK_BYTES: usize = 1000;

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// A term as the dictionary spells it: a mark of its kind, any language or datatype with a NUL after it, and its text.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Entry(Arc<[u8]>);

impl Entry {
    /// The entry that has a term, and the term's place in that entry's run of numbers.
    pub(super) fn of(term: TermRef<'_>) -> (Self, i64) {
        let entry = |parts: &[&str]| Self(parts.concat().into_bytes().into());
        match term {
            TermRef::NamedNode(iri) => (entry(&["<", iri.as_str()]), 0),
            TermRef::BlankNode(node) => {
                let (scope, index) = split_blank_label(node.as_str()).unwrap_or((node.as_str(), 0));
                (entry(&["_", scope]), index.into())
            }
            TermRef::Literal(literal) => {
                // Oxigraph keeps numbers and dates by value, and so gives them back in one spelling.
                let is_respelt = literal.datatype() != xsd::STRING && literal.datatype().as_str().starts_with(XSD);
                let normal = is_respelt.then(|| Term::from(ExpressionTerm::from(term.into_owned())));
                let literal = if let Some(Term::Literal(normal)) = &normal { normal.as_ref() } else { literal };
                let entry = match literal.language() {
                    Some(language) => entry(&["@", language, "\0", literal.value()]),
                    None if literal.datatype() == xsd::STRING => entry(&["\"", literal.value()]),
                    None => entry(&["^", literal.datatype().as_str(), "\0", literal.value()]),
                };
                (entry, 0)
            }
        }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub(super) fn is_blank(&self) -> bool {
        self.0.starts_with(b"_")
    }

    /// Short, because it only has to narrow a search.
    pub(super) fn hash(&self) -> i32 {
        let [a, b, c, d, ..] = Digest::of(&[&self.0]).bytes();
        i32::from_be_bytes([a, b, c, d])
    }

    fn term(&self, index: i64) -> Option<Term> {
        let (kind, text) = str::from_utf8(&self.0).ok()?.split_at_checked(1)?;
        Some(match (kind, text.split_once('\0')) {
            ("<", _) => NamedNode::new_unchecked(text).into(),
            ("_", _) => {
                BlankNode::new_unchecked(text.chars().chain(blank_suffix(index as u32)).collect::<String>()).into()
            }
            ("\"", _) => Literal::new_simple_literal(text).into(),
            ("@", Some((tag, value))) => Literal::new_language_tagged_literal_unchecked(value, tag).into(),
            ("^", Some((datatype, value))) => {
                Literal::new_typed_literal(value, NamedNode::new_unchecked(datatype)).into()
            }
            _ => return None,
        })
    }
}

/// Gives `visit` each entry of a block in turn, until it gives something back. A collected entry is empty.
fn walk<T>(mut block: &[u8], mut visit: impl FnMut(&[u8]) -> Option<T>) -> Option<T> {
    let mut entry = Vec::with_capacity(128);
    loop {
        entry.truncate(unpack(&mut block)? as usize);
        let length = unpack(&mut block)? as usize;
        entry.extend(block.split_off(..length)?);
        if let Some(found) = visit(&entry) {
            return Some(found);
        }
    }
}

/// Reads the block that has a number, given the number of its first entry.
fn with_block<T>(db: &Connection, number: i64, read: impl FnOnce(i64, &[u8]) -> Option<T>) -> Result<T> {
    let mut statement = db.prepare_cached("SELECT first, block FROM terms WHERE first <= ? ORDER BY first DESC")?;
    let found = statement.query_row([number], |row| Ok(read(row.get(0)?, row.get_ref(1)?.as_blob()?)))?;
    let damage = || rusqlite::ffi::Error::new(rusqlite::ffi::SQLITE_CORRUPT);
    found.ok_or_else(|| rusqlite::Error::SqliteFailure(damage(), Some(format!("the term {number} is damaged"))))
}

/// The entry that has a number, and the number's place in its run.
pub(super) fn entry(db: &Connection, number: i64) -> Result<(Entry, i64)> {
    with_block(db, number, |first, block| {
        let mut index = number - first + 1;
        walk(block, |entry| {
            index -= 1;
            (index == 0 || entry.starts_with(b"_")).then(|| (Entry(entry.into()), index))
        })
    })
}

pub(super) fn term(db: &Connection, number: i64) -> Result<Term> {
    let (entry, index) = entry(db, number)?;
    entry.term(index).map_or_else(|| with_block(db, number, |_, _| None), Ok)
}

/// The first number of an entry that has this hash, if the dictionary has it.
pub(super) fn find(db: &Connection, sought: &Entry, hash: i32) -> Result<Option<i64>> {
    for number in db.column("SELECT term FROM term_uses WHERE hash = ?", [hash])? {
        if entry(db, number)?.0 == *sought {
            return Ok(Some(number));
        }
    }
    Ok(None)
}

/// Takes entries out of their blocks. The numbers must be in order.
pub(super) fn forget(db: &Connection, mut numbers: &[i64]) -> Result<()> {
    while let Some(&number) = numbers.first() {
        let mut kept = Appender::new(db, 0);
        let mut is_empty = true;
        with_block(db, number, |first, block| {
            kept = Appender::new(db, first);
            walk(block, |entry| {
                let is_gone = numbers.first() == Some(&kept.next);
                numbers = &numbers[usize::from(is_gone)..];
                is_empty &= is_gone || entry.is_empty();
                kept.push(if is_gone { &[] } else { entry });
                None::<()>
            });
            (numbers.first() != Some(&number)).then_some(())
        })?;
        if is_empty { db.run("DELETE FROM terms WHERE first = ?", [kept.first]).map(drop) } else { kept.flush() }?;
    }
    Ok(())
}

/// Numbers new entries, and writes them a block at a time.
pub(super) struct Appender<'a> {
    db: &'a Connection,
    first: i64,
    pub next: i64,
    block: Vec<u8>,
    last: Vec<u8>,
}

impl<'a> Appender<'a> {
    pub(super) fn new(db: &'a Connection, next: i64) -> Self {
        Self { db, first: next, next, block: Vec::new(), last: Vec::new() }
    }

    /// Gives the first of the entry's `count` numbers.
    pub(super) fn add(&mut self, entry: &Entry, count: i64) -> Result<i64> {
        // A run of blank nodes ends its block.
        let is_full = self.next - self.first >= BLOCK_TERMS || self.last.starts_with(b"_");
        if is_full || self.block.len() + entry.0.len() > BLOCK_BYTES {
            self.flush()?;
        }
        self.push(&entry.0);
        self.next += count - 1;
        Ok(self.next - count)
    }

    fn push(&mut self, entry: &[u8]) {
        let shared = self.last.iter().zip(entry).take_while(|(a, b)| a == b).count();
        pack(shared as i64, &mut self.block);
        pack((entry.len() - shared) as i64, &mut self.block);
        self.block.extend(&entry[shared..]);
        entry.clone_into(&mut self.last);
        self.next += 1;
    }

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
