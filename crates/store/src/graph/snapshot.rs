//! Looking quads up in a store's tables, within one read transaction.
//!
//! rusqlite's rows borrow their statement, so a scan is read a page at a time, each from the key after the last.

use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::iter;
use std::rc::Rc;
use std::sync::Arc;

use geo::{Intersects, Rect};
use oxigraph::model::Term;
use oxigraph::model::vocab::rdf;
use placegraph_query::graph::{Graphs, NOWHERE, Node, Pattern, Quads, Snapshot, Vocabulary, quad, stop};
use rusqlite::{Result, Row};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dictionary::{self, Entry, FIRST_GEOMETRY};
use super::{pairs, subjects};
use crate::database::Sql;
use crate::readers::{Reader, Readers};

/// Pages grow, since a LIMIT or a join may want very little of a scan.
const FIRST_PAGE: usize = 16;
const LARGEST_PAGE: usize = 2048;

/// After this many copies of one triple, seeking past the rest is quicker than reading them.
const COPIES_WORTH_SKIPPING: usize = 8;

/// What each connection, and each query, may keep at hand.
const CACHED_TERM_BYTES: usize = 4 << 20;
const CACHED_PAIRS: usize = 64 << 10;

/// Subject, predicate, object and graph.
type Numbers = [i64; 4];
/// Predicates and objects.
type Description = Rc<[[i64; 2]]>;
type Scan<'a> = Box<dyn Iterator<Item = Numbers> + 'a>;

/// Terms by number. It is emptied when it is full.
#[derive(Default)]
pub(crate) struct TermCache {
    terms: FxHashMap<i64, Arc<Term>>,
    bytes: usize,
}

struct Tables<'a> {
    reader: Reader<'a>,
    /// What all graphs say of each subject, once each and in order; and how many pairs that makes.
    descriptions: RefCell<(FxHashMap<i64, Description>, usize)>,
    /// The few IRIs that a plan asks for again with each row.
    numbers: RefCell<FxHashMap<Entry, Option<i64>>>,
}

impl Graphs for Readers {
    fn snapshot(&self) -> io::Result<Box<dyn Snapshot + '_>> {
        Ok(Box::new(Tables::new(self.begin()?)))
    }

    fn vocabulary(&self) -> io::Result<Vocabulary> {
        let tables = Tables::new(self.begin()?);
        let iri = |number| match &*tables.term(number) {
            Term::NamedNode(iri) => Some(iri.as_str().to_owned()),
            _ => None,
        };
        // One seek for each class, however many instances it has.
        let typing = number(&tables.node(rdf::TYPE.into()));
        let sql = "SELECT object FROM by_object WHERE predicate = ? AND object > ? ORDER BY 1 LIMIT 1";
        let next = |after: &i64| or_stop(tables.reader.column::<i64>(sql, (typing, *after))).pop();
        let classes = iter::successors(next(&0), next).take(Vocabulary::MAX_TERMS).filter_map(iri).collect();
        let properties = tables.predicates().take(Vocabulary::MAX_TERMS).filter_map(iri).collect();
        Ok(Vocabulary { properties, classes })
    }
}

/// The rows of the pages that `read` gives. It is told how many are wanted, and moves on or takes away the position.
fn paged<'a, K: 'a, T: 'a>(
    start: K,
    mut read: impl FnMut(K, usize, &mut Vec<T>) -> Result<Option<K>> + 'a,
) -> impl Iterator<Item = T> + 'a {
    let (mut position, mut size) = (Some(start), FIRST_PAGE / 2);
    let pages = iter::from_fn(move || {
        let mut page = Vec::new();
        size = LARGEST_PAGE.min(size * 2);
        position = or_stop(read(position.take()?, size, &mut page));
        Some(page)
    });
    pages.flatten()
}

fn or_stop<T>(outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|error| stop(ErrorKind::InvalidData, format!("the store cannot be read: {error}")))
}

fn number(node: &Node) -> Option<i64> {
    if let Node::Number(number) = node { Some(*number) } else { None }
}

/// None if it has a term that the store lacks.
fn numbers(pattern: Pattern<'_>, graph: Option<&Node>) -> Option<[Option<i64>; 4]> {
    let known = |node: Option<&Node>| node.map_or(Some(None), |node| number(node).map(Some));
    Some([known(pattern[0])?, known(pattern[1])?, known(pattern[2])?, known(graph)?])
}

/// With `has_graph` false, the quads are of the default graph.
fn nodes<'a>(scan: Option<Scan<'a>>, pattern: Option<[Option<i64>; 4]>, has_graph: bool) -> Quads<'a> {
    let pattern = pattern.unwrap_or_default();
    let matches =
        move |found: &Numbers| pattern.iter().zip(found).all(|(known, found)| known.is_none_or(|n| n == *found));
    let to_quad = move |[s, p, o, g]: Numbers| quad([s, p, o].map(Node::Number), has_graph.then_some(Node::Number(g)));
    Box::new(scan.into_iter().flatten().filter(matches).map(to_quad))
}

impl<'a> Tables<'a> {
    fn new(reader: Reader<'a>) -> Self {
        Self { reader, descriptions: RefCell::default(), numbers: RefCell::default() }
    }

    fn predicates(&self) -> impl Iterator<Item = i64> + '_ {
        self.keys("SELECT predicate FROM by_object WHERE predicate > ? ORDER BY 1 LIMIT min(?, 1)")
    }

    /// The quads from one predicate, object and subject to another. `once` gives only the first copy of each triple.
    fn by_object(&self, from: [i64; 3], to: [i64; 3], once: bool) -> impl Iterator<Item = Numbers> + '_ {
        let sql = "SELECT predicate, object, subject, graph FROM by_object
                   WHERE (predicate, object, subject, graph) > (?, ?, ?, ?) ORDER BY 1, 2, 3, 4";
        paged([from[0], from[1], from[2], 0], move |after, size, page: &mut Vec<Numbers>| {
            let (mut statement, mut copies) = (self.reader.prepare_cached(sql)?, 0);
            let mut rows = statement.query(after)?;
            while let Some(row) = rows.next()? {
                let (p, o, s, g) = row.try_into()?;
                if [p, o, s] > to {
                    break;
                }
                let is_copy = once && page.last().is_some_and(|last| last[..3] == [s, p, o]);
                copies = if is_copy { copies + 1 } else { 0 };
                page.extend((!is_copy).then_some([s, p, o, g]));
                if page.len() == size || copies == COPIES_WORTH_SKIPPING {
                    return Ok(Some([p, o, s, if once { i64::MAX } else { g }]));
                }
            }
            Ok(None)
        })
    }

    /// The quads from one subject and graph to another.
    fn by_subject(&self, from: [i64; 2], to: [i64; 2]) -> impl Iterator<Item = Numbers> + '_ {
        let sql = "SELECT subject, graph, pairs FROM by_subject WHERE (subject, graph) >= (?, ?) ORDER BY 1, 2";
        paged(from, move |from, size, page| {
            let mut statement = self.reader.prepare_cached(sql)?;
            let mut rows = statement.query(from)?;
            while let Some(row) = rows.next()? {
                let key @ [subject, graph] = [row.get(0)?, row.get(1)?];
                if key > to || page.len() >= size {
                    return Ok((key <= to).then_some(key));
                }
                page.extend(pairs(row.get_ref(2)?.as_blob()?).map(|[p, o]| [subject, p, o, graph]));
            }
            Ok(None)
        })
    }

    /// The numbers that a statement gives, each time from after the last one.
    fn keys(&self, sql: &'static str) -> impl Iterator<Item = i64> + '_ {
        paged(0, move |after, size, page| {
            *page = self.reader.column(sql, [after, size as i64])?;
            Ok(page.last().copied())
        })
    }

    /// At least the quads that match, by the table that suits what is known.
    fn scan(&self, [subject, predicate, object]: [Option<i64>; 3], once: bool) -> Scan<'_> {
        let range = move |predicate| {
            let bound = |open| [predicate, object.unwrap_or(open), object.and(subject).unwrap_or(open)];
            self.by_object(bound(0), bound(i64::MAX), once)
        };
        match (subject, predicate, object) {
            (None, Some(predicate), _) | (_, Some(predicate), Some(_)) => Box::new(range(predicate)),
            (None, None, Some(_)) => Box::new(self.predicates().flat_map(range)),
            (Some(subject), ..) if once => {
                let said = self.description(subject);
                let start = predicate.map_or(0, |sought| said.partition_point(|[p, _]| *p < sought));
                let end = predicate.map_or(said.len(), |sought| said.partition_point(|[p, _]| *p <= sought));
                Box::new((start..end).map(move |at| [subject, said[at][0], said[at][1], 0]))
            }
            (Some(subject), ..) => Box::new(self.by_subject([subject, 0], [subject, i64::MAX])),
            (None, None, None) => {
                let (mut seen, mut current) = (FxHashSet::default(), 0);
                Box::new(self.by_subject([0, 0], [i64::MAX; 2]).filter(move |&[subject, p, o, _]| {
                    if std::mem::replace(&mut current, subject) != subject {
                        seen.clear();
                        seen.shrink_to(64);
                    }
                    !once || seen.insert([p, o])
                }))
            }
        }
    }

    fn scan_graph(&self, pattern: [Option<i64>; 3], graph: i64) -> Scan<'_> {
        let about = move |subject| self.by_subject([subject, graph], [subject, graph]);
        if let Some(subject) = pattern[0] {
            return Box::new(about(subject));
        }
        let packed = |row: &Row<'_>| row.get::<_, Vec<u8>>(0);
        if pattern[1].is_some() {
            // Reading the matches in all graphs is quicker if they are fewer than this graph's own quads.
            let size: Vec<u32> =
                or_stop(self.reader.column("SELECT length(subjects) FROM graphs WHERE name = ?", [graph]));
            if self.scan(pattern, false).nth(4 * size.first().map_or(0, |size| *size as usize)).is_none() {
                return self.scan(pattern, false);
            }
        }
        let mut statement = or_stop(self.reader.prepare_cached("SELECT subjects FROM graphs WHERE name = ?"));
        let packed = or_stop(statement.query_map([graph], packed).and_then(|mut rows| rows.next().transpose()));
        Box::new(subjects(&packed.unwrap_or_default()).collect::<Vec<_>>().into_iter().flat_map(about))
    }

    /// A join asks about one subject several times. And every Manifest of a library repeats the library's description,
    /// so joining n of them to their provider's label would otherwise read n copies n times.
    fn description(&self, subject: i64) -> Description {
        let (descriptions, total) = &mut *self.descriptions.borrow_mut();
        if let Some(said) = descriptions.get(&subject) {
            return said.clone();
        }
        let (mut said, mut distinct) = (Vec::new(), 64);
        let tidy = |said: &mut Vec<_>| {
            said.sort_unstable();
            said.dedup();
            said.len()
        };
        for [_, predicate, object, _] in self.by_subject([subject, 0], [subject, i64::MAX]) {
            if said.len() > 2 * distinct {
                distinct = tidy(&mut said).max(64);
            }
            said.push([predicate, object]);
        }
        *total += 4 + tidy(&mut said);
        if *total > CACHED_PAIRS {
            descriptions.clear();
            *total = 0;
        }
        descriptions.entry(subject).or_insert(said.into()).clone()
    }

    fn find(&self, entry: Entry, is_iri: bool) -> Option<i64> {
        let find = |entry: &Entry| or_stop(dictionary::find(&self.reader, entry, entry.hash()));
        let mut numbers = self.numbers.borrow_mut();
        match numbers.get(&entry) {
            Some(number) => *number,
            None if is_iri && entry.bytes().len() < 200 && numbers.len() < 1000 => {
                *numbers.entry(entry).or_insert_with_key(find)
            }
            None => find(&entry),
        }
    }
}

impl Snapshot for Tables<'_> {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        let pattern = numbers(pattern, graph);
        let scan = pattern.map(|[s, p, o, graph]| match graph {
            Some(graph) => self.scan_graph([s, p, o], graph),
            None => self.scan([s, p, o], false),
        });
        nodes(scan, pattern, true)
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        let pattern = numbers(pattern, None);
        nodes(pattern.map(|[s, p, o, _]| self.scan([s, p, o], true)), pattern, false)
    }

    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_> {
        let Some(predicate) = number(predicate) else { return Box::new(iter::empty()) };
        // Without the `+`, SQLite compiles the statement again whenever it is given a limit.
        let sql =
            "SELECT term FROM geometry_bounds WHERE east >= ? AND west <= ? AND north >= ? AND south <= ? LIMIT +?";
        let mut geometries: Vec<i64> = Vec::new();
        for (min, max) in boxes.iter().map(|area| (area.min(), area.max())) {
            let limit = i64::try_from(limit).unwrap_or(-1);
            geometries.extend(or_stop(self.reader.column::<i64>(sql, (min.x, max.x, min.y, max.y, limit))));
        }
        geometries.sort_unstable();
        geometries.dedup();
        let has_nowhere = boxes.iter().any(|area| area.intersects(&geo::Coord::from(NOWHERE)));
        let others = has_nowhere.then_some([0, FIRST_GEOMETRY - 1]);
        let ranges = others.into_iter().chain(geometries.into_iter().map(|geometry| [geometry; 2]));
        let quads =
            ranges.flat_map(move |[from, to]| self.by_object([predicate, from, 0], [predicate, to, i64::MAX], false));
        nodes(Some(Box::new(quads)), None, true)
    }

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_> {
        Box::new(self.keys("SELECT name FROM graphs WHERE name > ? ORDER BY 1 LIMIT +?").map(Node::Number))
    }

    fn has_graph(&self, name: &Node) -> bool {
        or_stop(self.reader.value("SELECT EXISTS (SELECT 1 FROM graphs WHERE name = ?)", [number(name)]))
    }

    fn node(&self, term: Term) -> Node {
        let (entry, index) = Entry::of(term.as_ref());
        let is_blank = entry.is_blank();
        let number = self.find(entry, term.is_named_node()).map(|first| first + index);
        // A query can make up a label that runs past the blank nodes of a document.
        let is_right = |number: &i64| !is_blank || dictionary::term(&self.reader, *number).is_ok_and(|own| own == term);
        number.filter(is_right).map_or_else(|| Node::of(term), Node::Number)
    }

    fn term(&self, number: i64) -> Arc<Term> {
        let TermCache { terms, bytes } = &mut *self.reader.terms.borrow_mut();
        if *bytes > CACHED_TERM_BYTES && !terms.contains_key(&number) {
            terms.clear();
            *bytes = 0;
        }
        let read = || {
            let term = or_stop(dictionary::term(&self.reader, number));
            *bytes += 256 + if let Term::Literal(literal) = &term { literal.value().len() } else { 0 };
            Arc::new(term)
        };
        terms.entry(number).or_insert_with(read).clone()
    }
}
