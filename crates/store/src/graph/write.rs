//! Adding, replacing and removing graphs. They are written many at a time and in the order of each table's keys, so
//! that a page is visited once.

use std::collections::BTreeMap;

use geo::Rect;
use oxigraph::model::{NamedNodeRef, QuadRef};
use placegraph_query::graph::{indexed_bounds, is_geometry};
use placegraph_text::digest::Digest;
use rusqlite::{Connection, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dictionary::{self, Appender, Entry, FIRST_GEOMETRY};
use super::{pack, pairs, subjects};
use crate::database::Sql;

/// How many quads and terms may wait to be written. Each takes about 50 bytes then.
const WAITING_ROWS: usize = 600_000;

/// A graph as the thread that read its document prepares it. Its terms are numbered from 0, in the order of `terms`.
pub(crate) struct Encoded {
    terms: Vec<UsedTerm>,
    name: u32,
    triples: Vec<[u32; 3]>,
    digest: Digest,
}

struct UsedTerm {
    entry: Entry,
    hash: i32,
    /// How many numbers it takes.
    count: u32,
    bounds: Option<Box<Rect>>,
}

impl Encoded {
    pub(crate) fn new(name: NamedNodeRef<'_>, quads: &[QuadRef<'_>]) -> Self {
        let (mut positions, mut distinct) = (FxHashMap::default(), Vec::new());
        let mut position = |term| {
            *positions.entry(term).or_insert_with(|| {
                distinct.push((Entry::of(term), distinct.len(), term));
                distinct.len() - 1
            })
        };
        let name = position(name.into());
        let triples: Vec<_> = quads
            .iter()
            .map(|quad| [quad.subject.into(), quad.predicate.into(), quad.object].map(&mut position))
            .collect();

        distinct.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let (mut numbers, mut terms, mut next) = (vec![0; distinct.len()], Vec::new(), 0);
        for run in distinct.chunk_by(|a, b| a.0.0 == b.0.0) {
            run.iter().for_each(|((_, index), position, _)| numbers[*position] = next + *index as u32);
            let ((entry, last), _, term) = &run[run.len() - 1];

            let bounds = is_geometry(*term).then(|| Box::new(indexed_bounds(&term.into_owned())));
            terms.push(UsedTerm { entry: entry.clone(), hash: entry.hash(), count: *last as u32 + 1, bounds });
            next += *last as u32 + 1;
        }
        let mut triples: Vec<_> = triples.into_iter().map(|triple| triple.map(|at| numbers[at])).collect();
        triples.sort_unstable();
        triples.dedup();

        let packed: Vec<u8> = triples.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect();
        let parts: Vec<_> = terms.iter().map(|term| term.entry.bytes()).chain([&packed[..]]).collect();
        Self { digest: Digest::of(&parts), terms, name: numbers[name], triples }
    }
}

/// Holds changes back until [`Self::flush`], or until there are many.
pub(crate) struct GraphWriter<'a> {
    db: &'a Connection,
    /// None removes the graph.
    waiting: Vec<(String, Option<Encoded>)>,
    rows: usize,
}

impl<'a> GraphWriter<'a> {
    pub(crate) fn new(db: &'a Connection) -> Self {
        Self { db, waiting: Vec::new(), rows: 0 }
    }

    pub(crate) fn set(&mut self, name: String, graph: Option<Encoded>) -> Result<()> {
        let size = |graph: &Encoded| graph.terms.iter().map(|term| 1 + term.entry.bytes().len() / 50).sum::<usize>();
        self.rows += graph.as_ref().map_or(WAITING_ROWS / 1000, |graph| graph.triples.len() + size(graph));
        self.waiting.push((name, graph));
        if self.rows > WAITING_ROWS { self.flush() } else { Ok(()) }
    }

    /// A graph that comes out as it was is left alone, and gets no new change number.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let (db, mut waiting, mut seen) = (self.db, std::mem::take(&mut self.waiting), FxHashSet::default());
        waiting.reverse();
        waiting.retain(|(name, _)| seen.insert(name.clone()));
        let (mut added, mut released) = (Vec::new(), BTreeMap::new());
        for (name, graph) in waiting.into_iter().rev() {
            let (entry, _) = Entry::of(NamedNodeRef::new_unchecked(&name).into());
            let number = dictionary::find(db, &entry, entry.hash())?;
            let digest: Option<Digest> =
                db.column("SELECT digest FROM graphs WHERE name = ?", [number])?.pop().map(Digest::from_bytes);
            if digest.is_some() && digest == graph.as_ref().map(|graph| graph.digest) {
                continue;
            }
            db.run("INSERT OR REPLACE INTO changes (graph) VALUES (?)", [name])?;
            number.filter(|_| digest.is_some()).map_or(Ok(()), |number| remove(db, number, &mut released))?;
            added.extend(graph);
        }
        // First, so that a document which is read again gets a new run for its blank nodes, which may be more.
        release(db, released)?;
        self.rows = 0;
        if added.is_empty() { Ok(()) } else { insert(db, &added) }
    }
}

/// Deletes a graph's quads, and counts it among those that have let go of each of its terms.
fn remove(db: &Connection, graph: i64, released: &mut BTreeMap<i64, i64>) -> Result<()> {
    let packed: Vec<u8> = db.value("DELETE FROM graphs WHERE name = ? RETURNING subjects", [graph])?;
    let mut used = FxHashSet::from_iter([graph]);
    let mut delete =
        db.prepare_cached("DELETE FROM by_object WHERE (predicate, object, subject, graph) = (?, ?, ?, ?)")?;
    for subject in subjects(&packed) {
        let row: Vec<u8> =
            db.value("SELECT pairs FROM by_subject WHERE subject = ? AND graph = ?", [subject, graph])?;
        db.run("DELETE FROM by_subject WHERE subject = ? AND graph = ?", [subject, graph])?;
        for [predicate, object] in pairs(&row) {
            delete.execute([predicate, object, subject, graph])?;
            used.extend([subject, predicate, object]);
        }
    }
    used.into_iter().for_each(|number| *released.entry(number).or_default() += 1);
    Ok(())
}

/// Collects the terms that no graph uses any longer.
fn release(db: &Connection, released: BTreeMap<i64, i64>) -> Result<()> {
    let mut uses = Vec::new();
    for (number, graphs) in released {
        let (entry, index) = dictionary::entry(db, number)?;
        uses.push((entry.hash(), number - index, graphs));
    }
    // A graph uses a run of blank nodes once, however many of them it has.
    uses.sort_unstable();
    uses.dedup_by_key(|(_, number, _)| *number);
    let mut unused = Vec::new();
    for row @ (_, number, _) in uses {
        if db.run("DELETE FROM term_uses WHERE hash = ? AND term = ? AND graphs <= ?", row)? > 0 {
            unused.push(number);
        } else {
            db.run("UPDATE term_uses SET graphs = graphs - ?3 WHERE hash = ?1 AND term = ?2", row)?;
        }
    }
    unused.sort_unstable();
    for number in unused.iter().filter(|number| **number >= FIRST_GEOMETRY) {
        db.run("DELETE FROM geometry_bounds WHERE term = ?", [number])?;
    }
    dictionary::forget(db, &unused)
}

fn insert(db: &Connection, graphs: &[Encoded]) -> Result<()> {
    let mut numbers = number_terms(db, graphs)?.into_iter();
    let mut quads = Vec::with_capacity(graphs.iter().map(|graph| graph.triples.len()).sum());
    for graph in graphs {
        let runs = graph.terms.iter().zip(&mut numbers).flat_map(|(term, first)| first..first + i64::from(term.count));
        let (own, start): (Vec<i64>, _) = (runs.collect(), quads.len());
        let name = own[graph.name as usize];
        quads.extend(
            graph.triples.iter().map(|triple| triple.map(|at| own[at as usize])).map(|[s, p, o]| [s, name, p, o]),
        );
        quads[start..].sort_unstable();
        let (mut packed, mut last) = (Vec::new(), 0);
        for subject in quads[start..].chunk_by(|a, b| a[0] == b[0]).map(|about| about[0][0]) {
            pack(subject - std::mem::replace(&mut last, subject), &mut packed);
        }
        db.run("INSERT INTO graphs VALUES (?, ?, ?)", (name, graph.digest.bytes(), packed))?;
    }

    quads.sort();
    let (mut statement, mut packed) = (db.prepare_cached("INSERT INTO by_subject VALUES (?, ?, ?)")?, Vec::new());
    for about in quads.chunk_by(|a, b| a[..2] == b[..2]) {
        packed.clear();
        about.iter().flat_map(|quad| &quad[2..]).for_each(|&number| pack(number, &mut packed));
        statement.execute((about[0][0], about[0][1], &packed))?;
    }

    quads.iter_mut().for_each(|quad| quad.rotate_left(2));
    quads.sort_unstable();
    insert_rows(db, "by_object", &quads)
}

/// Many rows a statement, which saves a third of the time.
fn insert_rows<const N: usize>(db: &Connection, table: &str, rows: &[[i64; N]]) -> Result<()> {
    let (many, rest) = rows.as_chunks::<64>();
    let sql = |count| {
        format!("INSERT OR IGNORE INTO {table} VALUES {}", vec![format!("({})", ["?"; N].join(",")); count].join(","))
    };
    let (mut for_many, mut for_one) = (db.prepare_cached(&sql(64))?, db.prepare_cached(&sql(1))?);
    many.iter().try_for_each(|rows| for_many.execute(rusqlite::params_from_iter(rows.as_flattened())).map(drop))?;
    rest.iter().try_for_each(|row| for_one.execute(rusqlite::params_from_iter(row)).map(drop))
}

/// The first number of each term of each graph in turn. Those that are new are added to the dictionary.
fn number_terms(db: &Connection, graphs: &[Encoded]) -> Result<Vec<i64>> {
    // Each distinct term, with how many of the graphs use it, and its number once that is known.
    let (mut positions, mut distinct) = (FxHashMap::default(), Vec::<(&UsedTerm, i64, i64)>::new());
    let mut used = Vec::new();
    for term in graphs.iter().flat_map(|graph| &graph.terms) {
        let at = *used.push_mut(*positions.entry(&term.entry).or_insert(distinct.len()));
        distinct.extend((at == distinct.len()).then_some((term, 0, 0)));
        distinct[at].1 += 1;
    }

    let mut by_hash: Vec<(i32, usize)> = distinct.iter().map(|(term, ..)| term.hash).zip(0..).collect();
    by_hash.sort_unstable();
    let mut new = Vec::new();
    for (hash, at) in by_hash {
        let (term, graphs, number) = &mut distinct[at];
        match dictionary::find(db, &term.entry, hash)? {
            Some(found) => {
                *number = found;
                db.run("UPDATE term_uses SET graphs = graphs + ? WHERE hash = ? AND term = ?", (*graphs, hash, found))?;
            }
            None => new.push(at),
        }
    }

    let (plain, geometries): (i64, i64) = db.all("SELECT next_term, next_geometry FROM store", [])?[0];
    let mut appenders = [plain, geometries].map(|next| Appender::new(db, next));
    for (term, _, number) in distinct.iter_mut().filter(|(.., number)| *number == 0) {
        *number = appenders[usize::from(term.bounds.is_some())].add(&term.entry, term.count.into())?;
        if let Some((min, max)) = term.bounds.as_ref().map(|bounds| (bounds.min(), bounds.max())) {
            db.run("INSERT INTO geometry_bounds VALUES (?, ?, ?, ?, ?)", (*number, min.x, max.x, min.y, max.y))?;
        }
    }
    appenders.iter_mut().try_for_each(Appender::flush)?;
    db.run("UPDATE store SET next_term = ?, next_geometry = ?", appenders.map(|appender| appender.next))?;

    let row = |at: usize| [distinct[at].0.hash.into(), distinct[at].2, distinct[at].1];
    insert_rows(db, "term_uses", &new.into_iter().map(row).collect::<Vec<_>>())?;
    Ok(used.into_iter().map(|at| distinct[at].2).collect())
}
