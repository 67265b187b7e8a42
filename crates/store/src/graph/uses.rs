//! Counting the graphs that use each term, in `term_uses`. A term enters the dictionary with the first graph that uses
//! it, and leaves with the last.
//!
//! The table's key begins with the term's hash, so its rows are visited in the order of hashes.

use std::collections::BTreeMap;

use rusqlite::{Connection, Result};
use rustc_hash::FxHashMap;

use super::dictionary::{self, Appender, FIRST_GEOMETRY};
use super::encode::{EncodedGraph, UsedTerm};
use crate::database::{Sql, insert_rows};

/// Stands for the number of a term that the dictionary does not have yet. Real numbers start at 1.
const UNNUMBERED: i64 = 0;

/// A term that some of the graphs being added use.
struct AddedTerm<'a> {
    term: &'a UsedTerm,
    /// How many of those graphs use it.
    graphs: i64,
    /// Its first number in the dictionary, or [`UNNUMBERED`].
    number: i64,
}

/// Counts `graphs` among the users of their terms, and adds the new terms to the dictionary.
///
/// Returns the first number of each of the `terms` of each graph, one graph after another.
pub(super) fn acquire(db: &Connection, graphs: &[EncodedGraph]) -> Result<Vec<i64>> {
    let mut distinct: Vec<AddedTerm<'_>> = Vec::new();
    let mut position_by_entry = FxHashMap::default();
    // For each term of each graph, its position in `distinct`.
    let mut positions = Vec::new();
    for term in graphs.iter().flat_map(|graph| &graph.terms) {
        let position = *position_by_entry.entry(&term.entry).or_insert(distinct.len());
        if position == distinct.len() {
            distinct.push(AddedTerm { term, graphs: 0, number: UNNUMBERED });
        }
        distinct[position].graphs += 1;
        positions.push(position);
    }

    let new_positions = count_known_terms(db, &mut distinct)?;
    number_new_terms(db, &mut distinct)?;
    let new_terms = new_positions.into_iter().map(|position| &distinct[position]);
    let rows: Vec<_> = new_terms.map(|added| [added.term.hash.into(), added.number, added.graphs]).collect();
    insert_rows(db, "term_uses", &rows)?;
    Ok(positions.into_iter().map(|position| distinct[position].number).collect())
}

/// Finds the numbers of the terms that the dictionary has, and adds to their counts. Returns the positions of the
/// other terms, in the order of their hashes.
fn count_known_terms(db: &Connection, terms: &mut [AddedTerm<'_>]) -> Result<Vec<usize>> {
    let mut by_hash: Vec<(i32, usize)> = terms.iter().map(|added| added.term.hash).zip(0..).collect();
    by_hash.sort_unstable();
    let mut new_positions = Vec::new();
    for (hash, position) in by_hash {
        let added = &mut terms[position];
        match dictionary::find(db, &added.term.entry, hash)? {
            Some(number) => {
                added.number = number;
                let sql = "UPDATE term_uses SET graphs = graphs + ? WHERE hash = ? AND term = ?";
                db.run(sql, (added.graphs, hash, number))?;
            }
            None => new_positions.push(position),
        }
    }
    Ok(new_positions)
}

/// Adds the terms that have no number yet to the dictionary, and the geometries among them to the spatial index.
fn number_new_terms(db: &Connection, terms: &mut [AddedTerm<'_>]) -> Result<()> {
    let mut plain_terms = Appender::new(db, db.value("SELECT next_term FROM store", [])?);
    let mut geometries = Appender::new(db, db.value("SELECT next_geometry FROM store", [])?);
    for added in terms.iter_mut().filter(|added| added.number == UNNUMBERED) {
        let UsedTerm { entry, count, bounds, .. } = added.term;
        let Some(bounds) = bounds else {
            added.number = plain_terms.add(entry, i64::from(*count))?;
            continue;
        };
        added.number = geometries.add(entry, i64::from(*count))?;
        let (min, max) = (bounds.min(), bounds.max());
        db.run("INSERT INTO geometry_bounds VALUES (?, ?, ?, ?, ?)", (added.number, min.x, max.x, min.y, max.y))?;
    }
    plain_terms.flush()?;
    geometries.flush()?;
    db.run("UPDATE store SET next_term = ?, next_geometry = ?", [plain_terms.next, geometries.next])?;
    Ok(())
}

/// For the number of each term, how many of the graphs that are being removed used it.
pub(super) type ReleasedTerms = BTreeMap<i64, i64>;

/// An entry that removed graphs used. The order of the fields is that of the key of `term_uses`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ReleasedEntry {
    hash: i32,
    first_number: i64,
    graphs: i64,
}

/// Lowers the counts of terms, and takes those that no graph uses any longer out of the dictionary.
pub(super) fn release(db: &Connection, released: ReleasedTerms) -> Result<()> {
    let mut entries = Vec::new();
    for (number, graphs) in released {
        let (entry, index_in_run) = dictionary::entry(db, number)?;
        entries.push(ReleasedEntry { hash: entry.hash(), first_number: number - index_in_run, graphs });
    }
    // A graph counts as one use of a run of blank nodes, however many of the nodes it has.
    entries.sort_unstable();
    entries.dedup_by_key(|entry| entry.first_number);

    let mut unused = Vec::new();
    for entry in entries {
        let parameters = (entry.hash, entry.first_number, entry.graphs);
        if db.run("DELETE FROM term_uses WHERE hash = ? AND term = ? AND graphs <= ?", parameters)? > 0 {
            unused.push(entry.first_number);
        } else {
            db.run("UPDATE term_uses SET graphs = graphs - ?3 WHERE hash = ?1 AND term = ?2", parameters)?;
        }
    }
    unused.sort_unstable();
    for number in unused.iter().filter(|number| **number >= FIRST_GEOMETRY) {
        db.run("DELETE FROM geometry_bounds WHERE term = ?", [number])?;
    }
    dictionary::forget(db, &unused)
}
