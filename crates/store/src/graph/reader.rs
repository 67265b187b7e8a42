//! Reading the sorted lists and the dictionary, with a cache of the blocks that have been read.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use oxigraph::model::{Term, TermRef};
use rusqlite::{Connection, Result};
use rustc_hash::FxHashMap;

use super::blocks::{List, Row};
use super::dictionary::{DictionaryEntry, TermBlock};

/// The size of a [`BlockCache`].
const CACHE_BYTES: usize = 24 << 20;
/// What an entry of the cache is taken to cost, beside its rows or its text.
const ENTRY_BYTES: usize = 128;
/// The most blocks that are counted to estimate the length of a part of a list.
pub(super) const MOST_COUNTED_BLOCKS: usize = 20_000;
/// How many rows are kept as examples of such a part.
const MOST_EXAMPLES: usize = 64;

/// What has been read from one state of the store. It is emptied when it is full, and must be when the store changes.
#[derive(Default)]
pub(crate) struct BlockCache {
    /// For each list, its blocks by their last rows.
    lists: [BTreeMap<Row, CachedBlock>; List::COUNT],
    /// The blocks of the dictionary, by their first numbers.
    terms: BTreeMap<i64, TermBlock>,
    /// The first numbers of the entries that have been sought. `None` is for one that the dictionary lacks.
    numbers: FxHashMap<DictionaryEntry, Option<i64>>,
    /// By the index of a list, and the first and last row of a part of it.
    outlines: FxHashMap<(usize, Row, Row), Arc<ListOutline>>,
    bytes: usize,
}

struct CachedBlock {
    /// No row of an earlier block is as high as this.
    covers_from: Row,
    rows: Arc<[Row]>,
}

/// What the keys of the blocks tell of a part of a list.
pub(super) struct ListOutline {
    /// How many blocks end within the part, up to [`MOST_COUNTED_BLOCKS`].
    pub blocks: usize,
    /// Some rows at even distances.
    pub examples: Vec<Row>,
}

impl BlockCache {
    /// Makes room for an entry of this size.
    fn charge(&mut self, bytes: usize) {
        if self.bytes > CACHE_BYTES {
            *self = Self::default();
        }
        self.bytes += ENTRY_BYTES + bytes;
    }
}

/// A connection whose view of the store does not change while this exists, and the cache for that view.
#[derive(Clone, Copy)]
pub(crate) struct GraphReader<'a> {
    pub db: &'a Connection,
    pub cache: &'a RefCell<BlockCache>,
}

impl<'a> GraphReader<'a> {
    pub(super) fn cursor(self, list: List) -> ListCursor<'a> {
        ListCursor { reader: self, list, block: None, position: 0, is_past_end: false }
    }

    /// The rows of the block that has the first row which is not below `sought`.
    fn block_from(self, list: List, sought: Row) -> Result<Option<Arc<[Row]>>> {
        let mut cache = self.cache.borrow_mut();
        if let Some((_, cached)) = cache.lists[list.index()].range(sought..).next()
            && cached.covers_from <= sought
        {
            return Ok(Some(cached.rows.clone()));
        }
        let Some(block) = list.block_from(self.db, sought)? else { return Ok(None) };
        let rows: Arc<[Row]> = block.rows.into();
        cache.charge(size_of_val(&*rows));
        let cached = CachedBlock { covers_from: sought.min(rows[0]), rows: rows.clone() };
        cache.lists[list.index()].insert(rows[rows.len() - 1], cached);
        Ok(Some(rows))
    }

    /// Outlines the part of a list between two rows, without reading its blocks.
    pub(super) fn outline(self, list: List, from: Row, to: Row) -> Result<Arc<ListOutline>> {
        let mut cache = self.cache.borrow_mut();
        if let Some(outline) = cache.outlines.get(&(list.index(), from, to)) {
            return Ok(outline.clone());
        }
        let ends = list.block_ends(self.db, from, to, MOST_COUNTED_BLOCKS)?;
        let examples: Vec<Row> = ends.iter().copied().step_by(ends.len().div_ceil(MOST_EXAMPLES).max(1)).collect();
        cache.charge(size_of_val(&*examples));
        let outline = Arc::new(ListOutline { blocks: ends.len(), examples });
        cache.outlines.insert((list.index(), from, to), outline.clone());
        Ok(outline)
    }

    /// The entry that has a number, and the number's index in that entry's run.
    pub(super) fn entry(self, number: i64) -> Result<(DictionaryEntry, i64)> {
        self.with_term_block(number, |block| block.entry(number))
    }

    /// The term that a number stands for.
    pub(super) fn term(self, number: i64) -> Result<Term> {
        self.with_term_block(number, |block| block.term(number))
    }

    fn with_term_block<T>(self, number: i64, read: impl FnOnce(&TermBlock) -> Result<T>) -> Result<T> {
        let mut cache = self.cache.borrow_mut();
        if let Some((_, block)) = cache.terms.range(..=number).next_back()
            && number <= block.last_known
        {
            return read(block);
        }
        let block = TermBlock::with_number(self.db, number)?;
        let outcome = read(&block);
        cache.charge(block.size());
        cache.terms.insert(block.first, block);
        outcome
    }

    /// The number of a term, if the store has it.
    pub(super) fn number(self, term: TermRef<'_>) -> Result<Option<i64>> {
        // The blank nodes of a document share one entry, and each has its offset from the entry's number.
        let (entry, offset) = DictionaryEntry::of(term);
        let cached = self.cache.borrow().numbers.get(&entry).copied();
        let first = match cached {
            Some(first) => first,
            None => {
                let first = self.cursor(List::TermHashes).find_entry(&entry, entry.hash())?;
                let mut cache = self.cache.borrow_mut();
                cache.charge(entry.bytes().len());
                cache.numbers.insert(entry, first);
                first
            }
        };
        // A query can make up a label that runs past the blank nodes of a document.
        let is_stored =
            |&number: &i64| !term.is_blank_node() || self.term(number).is_ok_and(|stored| stored.as_ref() == term);
        Ok(first.map(|first| first + offset).filter(is_stored))
    }
}

/// A position in a sorted list, which only moves forward.
pub(super) struct ListCursor<'a> {
    reader: GraphReader<'a>,
    list: List,
    block: Option<Arc<[Row]>>,
    position: usize,
    is_past_end: bool,
}

impl ListCursor<'_> {
    /// Moves to the first row that is not below `sought`, and gives it. `sought` must not be below any earlier one.
    pub(super) fn seek(&mut self, sought: Row) -> Result<Option<Row>> {
        if let Some(rows) = &self.block
            && rows[rows.len() - 1] >= sought
        {
            // In a scan, the row is mostly the next one.
            if rows[self.position] < sought {
                self.position += 1;
                if rows[self.position] < sought {
                    self.position += rows[self.position..].partition_point(|row| *row < sought);
                }
            }
            return Ok(Some(rows[self.position]));
        }
        if !self.is_past_end {
            self.block = self.reader.block_from(self.list, sought)?;
            self.is_past_end = self.block.is_none();
        }
        let Some(rows) = &self.block else { return Ok(None) };
        self.position = rows.partition_point(|row| *row < sought);
        rows.get(self.position).copied().map(Some).ok_or_else(|| super::damaged("the key of a block"))
    }

    /// In [`List::TermHashes`], the first number of an entry that has this hash, if the dictionary has the entry.
    pub(super) fn find_entry(&mut self, sought: &DictionaryEntry, hash: i64) -> Result<Option<i64>> {
        if self.seek([hash, 0, 0, 0])?.is_none_or(|[found_hash, ..]| found_hash != hash) {
            return Ok(None);
        }
        // Other entries with the same hash may be sought next, so this cursor stays before them all.
        let mut ahead = ListCursor { block: self.block.clone(), ..*self };
        let mut from = 0;
        while let Some([found_hash, number, ..]) = ahead.seek([hash, from, 0, 0])?
            && found_hash == hash
        {
            if self.reader.entry(number)?.0 == *sought {
                return Ok(Some(number));
            }
            from = number + 1;
        }
        Ok(None)
    }
}
