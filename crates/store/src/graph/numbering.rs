//! Keeping the dictionary and its indexes in step with the quads. A term enters with the first graph that uses it, and
//! leaves with the last.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use placegraph_query::graph::{QuadOrder, searched_text};
use rusqlite::{Connection, Result};
use rustc_hash::FxHashMap;

use super::blocks::{List, Row};
use super::dictionary::{self, Appender, FIRST_GEOMETRY, FIRST_LITERAL};
use super::encode::{EncodedGraph, UsedTerm};
use super::reader::GraphReader;
use crate::database::Sql;
use crate::words;

/// Stands for the number of a term that the dictionary does not have yet. Real numbers start at 1.
const UNNUMBERED: i64 = 0;

/// A term that some of the graphs being added use.
struct AddedTerm<'a> {
    term: &'a UsedTerm,
    /// Its first number in the dictionary, or [`UNNUMBERED`].
    number: i64,
}

/// A term as the key of a map, which has no need to hash the entry's bytes again.
struct ByEntry<'a>(&'a UsedTerm);

impl PartialEq for ByEntry<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.hash == other.0.hash && self.0.entry == other.0.entry
    }
}

impl Eq for ByEntry<'_> {}

impl Hash for ByEntry<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

/// Adds the new terms of `graphs` to the dictionary.
///
/// Returns the first number of each of the `terms` of each graph, one graph after another.
pub(super) fn acquire(db: &Connection, graphs: &[EncodedGraph]) -> Result<Vec<i64>> {
    let mut distinct: Vec<AddedTerm<'_>> = Vec::new();
    let mut position_by_entry = FxHashMap::default();
    position_by_entry.reserve(graphs.iter().map(|graph| graph.terms.len()).sum());
    // For each term of each graph, its position in `distinct`.
    let mut positions = Vec::new();
    for term in graphs.iter().flat_map(|graph| &graph.terms) {
        let position = *position_by_entry.entry(ByEntry(term)).or_insert(distinct.len());
        if position == distinct.len() {
            distinct.push(AddedTerm { term, number: UNNUMBERED });
        }
        positions.push(position);
    }

    let new_positions = find_known_terms(db, &mut distinct)?;
    number_new_terms(db, &mut distinct)?;
    let new_terms = new_positions.into_iter().map(|position| &distinct[position]);
    let rows: Vec<Row> = new_terms.map(|added| hash_row(added.term.hash, added.number)).collect();
    List::TermHashes.add(db, &sorted(rows))?;
    Ok(positions.into_iter().map(|position| distinct[position].number).collect())
}

fn hash_row(hash: i64, first_number: i64) -> Row {
    [hash, first_number, 0, 0]
}

fn sorted(mut rows: Vec<Row>) -> Vec<Row> {
    rows.sort_unstable();
    rows
}

/// Finds the numbers of the terms that the dictionary has. Returns the positions of the other terms.
fn find_known_terms(db: &Connection, terms: &mut [AddedTerm<'_>]) -> Result<Vec<usize>> {
    let mut by_hash: Vec<(i64, usize)> = terms.iter().map(|added| added.term.hash).zip(0..).collect();
    by_hash.sort_unstable();
    let cache = RefCell::default();
    let mut hashes = GraphReader { db, cache: &cache }.cursor(List::TermHashes);
    let mut new_positions = Vec::new();
    for (hash, position) in by_hash {
        match hashes.find_entry(&terms[position].term.entry, hash)? {
            Some(number) => terms[position].number = number,
            None => new_positions.push(position),
        }
    }
    Ok(new_positions)
}

/// Adds the terms that have no number yet to the dictionary, the geometries among them to the spatial index, and the
/// other literals to the index of words.
fn number_new_terms(db: &Connection, terms: &mut [AddedTerm<'_>]) -> Result<()> {
    let mut resources = Appender::new(db, db.value("SELECT next_term FROM store", [])?);
    let mut literals = Appender::new(db, db.value("SELECT next_literal FROM store", [])?);
    let mut geometries = Appender::new(db, db.value("SELECT next_geometry FROM store", [])?);
    let mut texts = Vec::new();
    for added in terms.iter_mut().filter(|added| added.number == UNNUMBERED) {
        let UsedTerm { entry, count, bounds, .. } = added.term;
        if let Some(bounds) = bounds {
            added.number = geometries.add(entry, 1)?;
            let (min, max) = (bounds.min(), bounds.max());
            db.run("INSERT INTO geometry_bounds VALUES (?, ?, ?, ?, ?)", (added.number, min.x, max.x, min.y, max.y))?;
        } else if let Some(literal) = entry.literal() {
            added.number = literals.add(entry, 1)?;
            texts.push((added.number, searched_text(literal.as_ref())));
        } else {
            added.number = resources.add(entry, i64::from(*count))?;
        }
    }
    for appender in [&mut resources, &mut literals, &mut geometries] {
        appender.flush()?;
    }
    let sql = "UPDATE store SET next_term = ?, next_literal = ?, next_geometry = ?";
    db.run(sql, [resources.next, literals.next, geometries.next])?;
    // FTS5 writes out what it holds whenever another table is changed, so its rows are added together.
    texts.iter().try_for_each(|(number, text)| words::add(db, *number, text))
}

/// Takes those terms out of the dictionary that nothing uses any longer, of some `numbers` that are in order.
pub(super) fn release(db: &Connection, numbers: &[i64]) -> Result<()> {
    let cache = RefCell::default();
    let reader = GraphReader { db, cache: &cache };
    let mut cursors = QuadOrder::ALL.map(|order| reader.cursor(List::Quads(order)));
    let mut unused = Vec::new();
    let mut hash_rows = Vec::new();
    let mut checked_below = 0;
    for &number in numbers {
        if number < checked_below {
            continue;
        }
        let (entry, index_in_run) = reader.entry(number)?;
        let first = number - index_in_run;
        checked_below = if entry.is_blank() { dictionary::end_of_run(db, number)? } else { number + 1 };
        // Each part of a quad comes first in one of the orders.
        let mut is_used = false;
        for cursor in &mut cursors {
            is_used = is_used || cursor.seek([first, 0, 0, 0])?.is_some_and(|[found, ..]| found < checked_below);
        }
        // A graph may be empty.
        let names_graph = || db.value::<bool>("SELECT EXISTS (SELECT 1 FROM graphs WHERE name = ?)", [number]);
        if !is_used && (number >= FIRST_LITERAL || !names_graph()?) {
            unused.push(first);
            hash_rows.push(hash_row(entry.hash(), first));
        }
    }

    List::TermHashes.remove(db, &sorted(hash_rows))?;
    for &number in &unused {
        if number >= FIRST_GEOMETRY {
            db.run("DELETE FROM geometry_bounds WHERE term = ?", [number])?;
        } else if number >= FIRST_LITERAL {
            words::remove(db, number)?;
        }
    }
    dictionary::forget(db, &unused)
}
