//! Adding, replacing and removing graphs. They are written many at a time and in the order of each table's keys, so
//! that each page of the database is visited once.

use oxigraph::model::NamedNodeRef;
use placegraph_text::digest::Digest;
use rusqlite::{Connection, Result};
use rustc_hash::FxHashSet;

use super::dictionary::{self, DictionaryEntry};
use super::encode::EncodedGraph;
use super::uses::{self, ReleasedTerms};
use super::{pack, pairs, subjects};
use crate::database::{Sql, insert_rows};

/// How many rows, of quads and terms, may wait in memory to be written.
const MAX_WAITING_ROWS: usize = 600_000;

/// About how much memory a waiting row takes. A long term counts as several rows.
const BYTES_PER_ROW: usize = 50;

/// What the removal of a graph counts as, so that about a thousand removals may wait.
const ROWS_PER_REMOVAL: usize = MAX_WAITING_ROWS / 1000;

/// The numbers of a quad's subject, graph, predicate and object. Sorted, they are in the order of `by_subject`.
type SubjectFirst = [i64; 4];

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
        let mut released = ReleasedTerms::new();
        for WaitingChange { name, graph } in last_for_each_name(std::mem::take(&mut self.waiting)) {
            let stored = StoredGraph::find(db, &name)?;
            if let (Some(old), Some(new)) = (&stored, &graph)
                && old.digest == new.digest
            {
                continue;
            }
            db.run("INSERT OR REPLACE INTO changes (graph) VALUES (?)", [name])?;
            if let Some(stored) = stored {
                remove(db, stored.number, &mut released)?;
            }
            added.extend(graph);
        }
        // Release terms before adding any, so that a document which is read again gets a new run of numbers for its
        // blank nodes. It may have more of them than its old run holds.
        uses::release(db, released)?;
        self.waiting_rows = 0;
        if added.is_empty() { Ok(()) } else { insert(db, &added) }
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
    fn find(db: &Connection, name: &str) -> Result<Option<Self>> {
        let (entry, _) = DictionaryEntry::of(NamedNodeRef::new_unchecked(name).into());
        let Some(number) = dictionary::find(db, &entry, entry.hash())? else { return Ok(None) };
        let sql = "SELECT digest FROM graphs WHERE name = ?";
        db.row(sql, [number], |row| Ok(Self { number, digest: Digest::from_bytes(row.get(0)?) }))
    }
}

/// Deletes a graph's quads, and adds one to the count in `released` of each term that the graph used.
fn remove(db: &Connection, graph: i64, released: &mut ReleasedTerms) -> Result<()> {
    let packed_subjects: Vec<u8> = db.value("DELETE FROM graphs WHERE name = ? RETURNING subjects", [graph])?;
    let mut used = FxHashSet::from_iter([graph]);
    let mut delete =
        db.prepare_cached("DELETE FROM by_object WHERE (predicate, object, subject, graph) = (?, ?, ?, ?)")?;
    for subject in subjects(&packed_subjects) {
        let packed_pairs: Vec<u8> =
            db.value("SELECT pairs FROM by_subject WHERE subject = ? AND graph = ?", [subject, graph])?;
        db.run("DELETE FROM by_subject WHERE subject = ? AND graph = ?", [subject, graph])?;
        for [predicate, object] in pairs(&packed_pairs) {
            delete.execute([predicate, object, subject, graph])?;
            used.extend([subject, predicate, object]);
        }
    }
    for number in used {
        *released.entry(number).or_default() += 1;
    }
    Ok(())
}

/// Adds graphs that the tables do not have.
fn insert(db: &Connection, graphs: &[EncodedGraph]) -> Result<()> {
    let mut first_numbers = uses::acquire(db, graphs)?.into_iter();
    let mut quads: Vec<SubjectFirst> = Vec::with_capacity(graphs.iter().map(|graph| graph.triples.len()).sum());
    for graph in graphs {
        // The dictionary's number for each of the graph's local numbers.
        let mut numbers = Vec::new();
        for (term, first) in graph.terms.iter().zip(&mut first_numbers) {
            numbers.extend(first..first + i64::from(term.count));
        }
        let name = numbers[graph.name as usize];
        let start = quads.len();
        quads.extend(graph.triples.iter().map(|triple| {
            let [subject, predicate, object] = triple.map(|local| numbers[local as usize]);
            [subject, name, predicate, object]
        }));
        let own_quads = &mut quads[start..];
        own_quads.sort_unstable();
        db.run("INSERT INTO graphs VALUES (?, ?, ?)", (name, graph.digest.bytes(), pack_subjects(own_quads)))?;
    }

    // Each graph's quads are in order already, and the stable sort merges such runs.
    quads.sort();
    insert_by_subject(db, &quads)?;

    // The order of `by_object` is predicate, object, subject and graph.
    for quad in &mut quads {
        quad.rotate_left(2);
    }
    quads.sort_unstable();
    insert_rows(db, "by_object", &quads)
}

/// The distinct subjects of sorted quads, in the form that [`subjects`] reads.
fn pack_subjects(quads: &[SubjectFirst]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut previous = 0;
    for same_subject in quads.chunk_by(|[a, ..], [b, ..]| a == b) {
        let [subject, ..] = same_subject[0];
        pack(subject - previous, &mut packed);
        previous = subject;
    }
    packed
}

/// Writes sorted quads to `by_subject`, which has one row for all that a graph says of a subject.
fn insert_by_subject(db: &Connection, quads: &[SubjectFirst]) -> Result<()> {
    let mut statement = db.prepare_cached("INSERT INTO by_subject VALUES (?, ?, ?)")?;
    let mut packed_pairs = Vec::new();
    for same_subject_and_graph in quads.chunk_by(|a, b| a[..2] == b[..2]) {
        packed_pairs.clear();
        for &[_, _, predicate, object] in same_subject_and_graph {
            pack(predicate, &mut packed_pairs);
            pack(object, &mut packed_pairs);
        }
        let [subject, graph, ..] = same_subject_and_graph[0];
        statement.execute((subject, graph, &packed_pairs))?;
    }
    Ok(())
}
