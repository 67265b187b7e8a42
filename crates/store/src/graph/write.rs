//! Adding, replacing and removing graphs. They are written many at a time and in the order of each list, so
//! that each block is visited once.

use std::cell::RefCell;

use oxigraph::model::NamedNodeRef;
use placegraph_text::digest::Digest;
use rusqlite::{Connection, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::List;
use super::encode::EncodedGraph;
use super::numbering;
use super::reader::GraphReader;
use super::scan::TripleCopies;
use super::sorting::UnsortedQuads;
use crate::database::Sql;

/// How many rows, of quads and terms, may wait in memory to be written.
const MAX_WAITING_ROWS: usize = 600_000;

/// About how much memory a waiting row takes. A long term counts as several rows.
const BYTES_PER_ROW: usize = 50;

/// What the removal of a graph counts as, so that about a thousand removals may wait.
const ROWS_PER_REMOVAL: usize = MAX_WAITING_ROWS / 1000;

struct WaitingChange {
    name: String,
    /// The graph's new content, or None to remove the graph.
    graph: Option<EncodedGraph>,
}

/// Changes graphs. It holds the changes back until [`Self::flush`], or until there are many.
pub(crate) struct GraphWriter<'a> {
    db: &'a Connection,
    waiting: Vec<WaitingChange>,
    waiting_rows: usize,
}

impl<'a> GraphWriter<'a> {
    pub(crate) fn new(db: &'a Connection) -> Self {
        Self { db, waiting: Vec::new(), waiting_rows: 0 }
    }

    /// Adds or replaces the graph with this name, or removes it if `graph` is None.
    pub(crate) fn set(&mut self, name: String, graph: Option<EncodedGraph>) -> Result<()> {
        self.waiting_rows += graph.as_ref().map_or(ROWS_PER_REMOVAL, rows_of);
        self.waiting.push(WaitingChange { name, graph });
        if self.waiting_rows > MAX_WAITING_ROWS { self.flush() } else { Ok(()) }
    }

    /// Writes the waiting changes, and lists each in `changes` for `publish`. A graph whose triples come out as they
    /// were is left alone, and gets no new change number.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let db = self.db;
        let mut added = Vec::new();
        let mut removed = Vec::new();
        let cache = RefCell::default();
        let reader = GraphReader { db, cache: &cache };
        for WaitingChange { name, graph } in last_for_each_name(std::mem::take(&mut self.waiting)) {
            let stored = StoredGraph::find(reader, &name)?;
            if let (Some(old), Some(new)) = (&stored, &graph)
                && old.digest == new.digest
            {
                continue;
            }
            db.run("INSERT OR REPLACE INTO changes (graph) VALUES (?)", [name])?;
            removed.extend(stored.map(|stored| stored.number));
            added.extend(graph);
        }
        // Remove graphs before adding any, so that a document which is read again gets a new run of numbers for its
        // blank nodes. It may have more of them than its old run holds.
        remove(db, &removed)?;
        self.waiting_rows = 0;
        if added.is_empty() { Ok(()) } else { insert(db, added) }
    }
}

/// What a graph counts as towards [`MAX_WAITING_ROWS`].
fn rows_of(graph: &EncodedGraph) -> usize {
    let term_rows: usize = graph.terms.iter().map(|term| 1 + term.entry.bytes().len() / BYTES_PER_ROW).sum();
    graph.triples.len() + term_rows
}

/// Drops each change that a later change to the same graph overrides, and keeps the order of the rest.
fn last_for_each_name(mut changes: Vec<WaitingChange>) -> Vec<WaitingChange> {
    let mut seen = FxHashSet::default();
    changes.reverse();
    changes.retain(|change| seen.insert(change.name.clone()));
    changes.reverse();
    changes
}

/// A graph that the tables have.
struct StoredGraph {
    /// The number of its name.
    number: i64,
    digest: Digest,
}

impl StoredGraph {
    fn find(reader: GraphReader<'_>, name: &str) -> Result<Option<Self>> {
        let Some(number) = reader.number(NamedNodeRef::new_unchecked(name).into())? else { return Ok(None) };
        let sql = "SELECT digest FROM graphs WHERE name = ?";
        reader.db.row(sql, [number], |row| Ok(Self { number, digest: Digest::from_bytes(row.get(0)?) }))
    }
}

/// Deletes the graphs whose names have these numbers, and the terms that only they used.
fn remove(db: &Connection, mut graphs: &[i64]) -> Result<()> {
    while !graphs.is_empty() {
        let cache = RefCell::default();
        let reader = GraphReader { db, cache: &cache };
        let mut removed = UnsortedQuads::default();
        let mut positions = FxHashMap::default();
        let mut position_of = |number: i64| {
            *positions.entry(number).or_insert_with(|| {
                removed.numbers.push(number);
                removed.numbers.len() as u32 - 1
            })
        };
        while removed.quads.len() < MAX_WAITING_ROWS
            && let Some(&graph) = graphs.split_off_first()
        {
            for quad in reader.scan([None, None, None, Some(graph)], TripleCopies::All) {
                removed.quads.push(quad?.map(&mut position_of));
            }
            db.run("DELETE FROM graphs WHERE name = ?", [graph])?;
            // Even an empty graph has used its name.
            position_of(graph);
        }
        let terms = removed.in_each_order(|order, rows| List::Quads(order).remove(db, rows))?;
        numbering::release(db, &terms)?;
    }
    Ok(())
}

/// Adds graphs that the tables do not have.
fn insert(db: &Connection, graphs: Vec<EncodedGraph>) -> Result<()> {
    let mut first_numbers = numbering::acquire(db, &graphs)?.into_iter();
    let mut added = UnsortedQuads::default();
    added.quads.reserve_exact(graphs.iter().map(|graph| graph.triples.len()).sum());
    for graph in graphs {
        // The graph's local numbers become positions in `added.numbers`, from this one on.
        let start = added.numbers.len() as u32;
        for (term, first) in graph.terms.iter().zip(&mut first_numbers) {
            added.numbers.extend(first..first + i64::from(term.count));
        }
        let quads = graph.triples.iter().map(|&[subject, predicate, object]| [subject, predicate, object, graph.name]);
        added.quads.extend(quads.map(|quad| quad.map(|local| start + local)));
        let name = added.numbers[(start + graph.name) as usize];
        db.run("INSERT INTO graphs VALUES (?, ?)", (name, graph.digest.bytes()))?;
    }
    added.in_each_order(|order, rows| List::Quads(order).add(db, rows))?;
    Ok(())
}
