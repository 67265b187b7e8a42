//! Looking quads up in a store's tables, within one read transaction.
//!
//! Every term is a number of the [`dictionary`], and numbers begin at 1. Each quad is in two tables:
//!
//! - `by_subject` has a row for each subject and graph, with all their predicates and objects packed into one value.
//! - `by_object` has a row for each quad, in order of predicate, object, subject and graph.
//!
//! rusqlite's rows borrow their statement, so a scan is read a page at a time, each from the key after the last.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::{io, iter};

use geo::{Intersects, Rect};
use oxigraph::model::Term;
use oxigraph::model::vocab::rdf;
use placegraph_query::graph::{Graphs, NOWHERE, Node, Pattern, Quads, Snapshot, Vocabulary, quad};
use placegraph_query::stop::{StopReason, catch, stop};
use rusqlite::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dictionary::{self, DictionaryEntry, FIRST_GEOMETRY};
use super::{pairs, subjects};
use crate::database::Sql;
use crate::readers::{ReadTransaction, Readers};

/// The rows in the first page of a scan. Pages then double, since a LIMIT or a join may want very little of a scan.
const FIRST_PAGE: usize = 16;
const LARGEST_PAGE: usize = 2048;

/// After this many copies of one triple, seeking past the rest is quicker than reading them.
const COPIES_WORTH_SKIPPING: usize = 8;

/// For guessing how many quads a graph has from its packed list of subjects, in which a subject takes about a byte.
const QUADS_PER_SUBJECT: usize = 4;

/// The number of predicates and objects that is too few to be worth freeing or removing repeats from.
const FEW_PAIRS: usize = 64;

/// The size of each connection's [`TermCache`].
const CACHED_TERM_BYTES: usize = 4 << 20;
/// What a term is taken to cost in that cache, beside the text of a literal.
const TERM_OVERHEAD_BYTES: usize = 256;

/// The size of each query's [`SubjectCache`], in pairs of a predicate and an object.
const CACHED_PAIRS: usize = 64 << 10;
/// What a subject is taken to cost in that cache, beside its pairs.
const SUBJECT_OVERHEAD_PAIRS: usize = 4;

/// How many IRIs a query remembers the numbers of, and the length from which an IRI is not remembered.
const CACHED_IRIS: usize = 1000;
const LONG_IRI_BYTES: usize = 200;

/// A quad as the numbers of its terms.
#[derive(Clone, Copy)]
struct StoredQuad {
    subject: i64,
    predicate: i64,
    object: i64,
    /// This means nothing in a scan of [`TripleCopies::First`].
    graph: i64,
}

type Scan<'a> = Box<dyn Iterator<Item = StoredQuad> + 'a>;

/// The numbers that a quad must have, with `None` where anything matches.
#[derive(Clone, Copy, Default)]
struct StoredPattern {
    subject: Option<i64>,
    predicate: Option<i64>,
    object: Option<i64>,
    graph: Option<i64>,
}

impl StoredPattern {
    /// `None` if the pattern has a term that the store lacks, so that nothing matches.
    fn new([subject, predicate, object]: Pattern<'_>, graph: Option<&Node>) -> Option<Self> {
        let stored = |node: Option<&Node>| match node {
            Some(node) => number_of(node).map(Some),
            None => Some(None),
        };
        Some(Self {
            subject: stored(subject)?,
            predicate: stored(predicate)?,
            object: stored(object)?,
            graph: stored(graph)?,
        })
    }

    fn matches(&self, quad: &StoredQuad) -> bool {
        self.subject.is_none_or(|subject| subject == quad.subject)
            && self.predicate.is_none_or(|predicate| predicate == quad.predicate)
            && self.object.is_none_or(|object| object == quad.object)
            && self.graph.is_none_or(|graph| graph == quad.graph)
    }
}

/// What a scan gives of a triple that is in several graphs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TripleCopies {
    /// A quad for each graph.
    All,
    /// One quad, which stands for the triple in the default graph.
    First,
}

/// A predicate and an object.
type Pair = [i64; 2];

/// Terms by number. It is emptied when it is full.
#[derive(Default)]
pub(crate) struct TermCache {
    terms: FxHashMap<i64, Arc<Term>>,
    bytes: usize,
}

/// What all graphs say of each subject that was asked about, once each and in order. It is emptied when it is full.
#[derive(Default)]
struct SubjectCache {
    pairs_by_subject: FxHashMap<i64, Rc<[Pair]>>,
    size_in_pairs: usize,
}

/// The store's quads as one read transaction sees them.
struct StoreSnapshot<'a> {
    transaction: ReadTransaction<'a>,
    subjects: RefCell<SubjectCache>,
    /// The numbers of the few IRIs that a plan asks for again with each row. `None` is for an IRI that the store lacks.
    iri_numbers: RefCell<FxHashMap<DictionaryEntry, Option<i64>>>,
}

impl Graphs for Readers {
    fn snapshot(&self) -> io::Result<Box<dyn Snapshot + '_>> {
        Ok(Box::new(StoreSnapshot::new(self.begin()?)))
    }

    fn vocabulary(&self) -> io::Result<Vocabulary> {
        let snapshot = StoreSnapshot::new(self.begin()?);
        let iri = |number| match &*snapshot.term(number) {
            Term::NamedNode(iri) => Some(iri.as_str().to_owned()),
            _ => None,
        };
        catch(|| Vocabulary {
            properties: snapshot.predicates().take(Vocabulary::MAX_TERMS).filter_map(iri).collect(),
            classes: snapshot.classes().take(Vocabulary::MAX_TERMS).filter_map(iri).collect(),
        })
    }
}

/// The rows of a scan that begins at the key `start`.
///
/// `read_page` is given a key, the number of rows that are wanted, and an empty page to fill. It returns the key for
/// the next page, or `None` if the scan is at its end.
fn paged<'a, K: 'a, T: 'a>(
    start: K,
    mut read_page: impl FnMut(K, usize, &mut Vec<T>) -> Result<Option<K>> + 'a,
) -> impl Iterator<Item = T> + 'a {
    let mut next_key = Some(start);
    let mut size = FIRST_PAGE;
    let pages = iter::from_fn(move || {
        let mut page = Vec::new();
        next_key = or_stop(read_page(next_key.take()?, size, &mut page));
        size = LARGEST_PAGE.min(size * 2);
        Some(page)
    });
    pages.flatten()
}

/// The value, unless the database failed, which ends the query.
fn or_stop<T>(outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|error| stop(StopReason::DamagedStore(error.into())))
}

/// The number of a node, unless the store lacks its term.
fn number_of(node: &Node) -> Option<i64> {
    match node {
        Node::Number(number) => Some(*number),
        Node::Term(_) => None,
    }
}

/// The quads of `scan` that match `pattern`, as nodes. A scan of first copies gives quads of the default graph.
fn matching_quads(scan: Scan<'_>, pattern: StoredPattern, copies: TripleCopies) -> Quads<'_> {
    Box::new(scan.filter(move |found| pattern.matches(found)).map(move |found| {
        let graph = (copies == TripleCopies::All).then_some(Node::Number(found.graph));
        quad([found.subject, found.predicate, found.object].map(Node::Number), graph)
    }))
}

fn sort_and_remove_repeats(pairs: &mut Vec<Pair>) {
    pairs.sort_unstable();
    pairs.dedup();
}

impl<'a> StoreSnapshot<'a> {
    fn new(transaction: ReadTransaction<'a>) -> Self {
        Self { transaction, subjects: RefCell::default(), iri_numbers: RefCell::default() }
    }

    /// Each predicate that is in use. This takes one seek for each, however many quads it has.
    fn predicates(&self) -> impl Iterator<Item = i64> + '_ {
        self.keys("SELECT predicate FROM by_object WHERE predicate > ? ORDER BY 1 LIMIT min(?, 1)")
    }

    /// Each object of `rdf:type`. This takes one seek for each, however many instances it has.
    fn classes(&self) -> impl Iterator<Item = i64> + '_ {
        let rdf_type = number_of(&self.node(rdf::TYPE.into()));
        let sql = "SELECT object FROM by_object WHERE predicate = ? AND object > ? ORDER BY 1 LIMIT 1";
        let next_class = move |after: &i64| or_stop(self.transaction.column::<i64>(sql, (rdf_type, *after))).pop();
        iter::successors(next_class(&0), next_class)
    }

    /// The numbers that `sql` selects in rising order. Its parameters are the last number so far and a page's size.
    fn keys(&self, sql: &'static str) -> impl Iterator<Item = i64> + '_ {
        paged(0, move |after, size, page| {
            *page = self.transaction.column(sql, [after, size as i64])?;
            Ok(page.last().copied())
        })
    }

    /// The quads of `by_object` from one `[predicate, object, subject]` to another, inclusive.
    fn by_object(&self, from: [i64; 3], to: [i64; 3], copies: TripleCopies) -> impl Iterator<Item = StoredQuad> + '_ {
        let sql = "SELECT predicate, object, subject, graph FROM by_object
                   WHERE (predicate, object, subject, graph) > (?, ?, ?, ?) ORDER BY 1, 2, 3, 4";
        let [predicate, object, subject] = from;
        paged([predicate, object, subject, 0], move |after, size, page: &mut Vec<StoredQuad>| {
            let mut statement = self.transaction.prepare_cached(sql)?;
            let mut rows = statement.query(after)?;
            let mut skipped_copies = 0;
            while let Some(row) = rows.next()? {
                let (predicate, object, subject, graph) = row.try_into()?;
                let triple = [predicate, object, subject];
                if triple > to {
                    break;
                }
                let is_copy = copies == TripleCopies::First
                    && page.last().is_some_and(|last| [last.predicate, last.object, last.subject] == triple);
                if is_copy {
                    skipped_copies += 1;
                } else {
                    skipped_copies = 0;
                    page.push(StoredQuad { subject, predicate, object, graph });
                }
                if page.len() == size || skipped_copies == COPIES_WORTH_SKIPPING {
                    // If no more copies of this triple are wanted, the next page begins after them all.
                    let last_graph = if copies == TripleCopies::First { i64::MAX } else { graph };
                    return Ok(Some([predicate, object, subject, last_graph]));
                }
            }
            Ok(None)
        })
    }

    /// The quads of `by_subject` from one `[subject, graph]` to another, inclusive.
    fn by_subject(&self, from: [i64; 2], to: [i64; 2]) -> impl Iterator<Item = StoredQuad> + '_ {
        let sql = "SELECT subject, graph, pairs FROM by_subject WHERE (subject, graph) >= (?, ?) ORDER BY 1, 2";
        paged(from, move |from, size, page| {
            let mut statement = self.transaction.prepare_cached(sql)?;
            let mut rows = statement.query(from)?;
            while let Some(row) = rows.next()? {
                let key @ [subject, graph] = [row.get(0)?, row.get(1)?];
                if key > to {
                    break;
                }
                if page.len() >= size {
                    return Ok(Some(key));
                }
                let packed = row.get_ref(2)?.as_blob()?;
                page.extend(pairs(packed).map(|[predicate, object]| StoredQuad { subject, predicate, object, graph }));
            }
            Ok(None)
        })
    }

    /// The quads about `subject` in every graph.
    fn about(&self, subject: i64) -> impl Iterator<Item = StoredQuad> + '_ {
        self.by_subject([subject, 0], [subject, i64::MAX])
    }

    /// The quads of every graph that match the triple of `pattern`, and perhaps others, from the table that suits what
    /// is known.
    fn scan(&self, pattern: StoredPattern, copies: TripleCopies) -> Scan<'_> {
        let StoredPattern { subject, predicate, object, .. } = pattern;
        let with_predicate = move |predicate| {
            // The subject follows the object in the table's key, so it narrows the range only if the object is known.
            let subject = object.and(subject);
            let from = [predicate, object.unwrap_or(0), subject.unwrap_or(0)];
            let to = [predicate, object.unwrap_or(i64::MAX), subject.unwrap_or(i64::MAX)];
            self.by_object(from, to, copies)
        };
        match (subject, predicate, object) {
            (None, Some(predicate), _) | (_, Some(predicate), Some(_)) => Box::new(with_predicate(predicate)),
            (None, None, Some(_)) => Box::new(self.predicates().flat_map(with_predicate)),
            (Some(subject), ..) => match copies {
                TripleCopies::All => Box::new(self.about(subject)),
                TripleCopies::First => self.triples_about(subject, predicate),
            },
            (None, None, None) => self.everything(copies),
        }
    }

    /// The triples about `subject`, once each, and only those with `predicate` if it is given.
    fn triples_about(&self, subject: i64, predicate: Option<i64>) -> Scan<'_> {
        let pairs = self.pairs_of(subject);
        let positions = match predicate {
            Some(sought) => {
                let start = pairs.partition_point(|[predicate, _]| *predicate < sought);
                let end = pairs.partition_point(|[predicate, _]| *predicate <= sought);
                start..end
            }
            None => 0..pairs.len(),
        };
        Box::new(positions.map(move |position| {
            let [predicate, object] = pairs[position];
            StoredQuad { subject, predicate, object, graph: 0 }
        }))
    }

    fn everything(&self, copies: TripleCopies) -> Scan<'_> {
        let quads = self.by_subject([0, 0], [i64::MAX; 2]);
        if copies == TripleCopies::All {
            return Box::new(quads);
        }
        // The quads of a subject come together, so only the current subject's pairs need be remembered.
        let mut current_subject = 0;
        let mut seen = FxHashSet::default();
        Box::new(quads.filter(move |quad| {
            if quad.subject != current_subject {
                current_subject = quad.subject;
                seen.clear();
                seen.shrink_to(FEW_PAIRS);
            }
            seen.insert([quad.predicate, quad.object])
        }))
    }

    /// The quads of `graph` that match `pattern`, and perhaps others.
    fn scan_graph(&self, pattern: StoredPattern, graph: i64) -> Scan<'_> {
        let about_in_graph = move |subject| self.by_subject([subject, graph], [subject, graph]);
        if let Some(subject) = pattern.subject {
            return Box::new(about_in_graph(subject));
        }
        // Reading the matches in all graphs is quicker if they are fewer than this graph's own quads.
        if pattern.predicate.is_some() {
            let own_quads = self.guess_quads_in(graph);
            if self.scan(pattern, TripleCopies::All).nth(own_quads).is_none() {
                return self.scan(pattern, TripleCopies::All);
            }
        }
        Box::new(or_stop(self.subjects_in(graph)).into_iter().flat_map(about_in_graph))
    }

    fn guess_quads_in(&self, graph: i64) -> usize {
        let sql = "SELECT length(subjects) FROM graphs WHERE name = ?";
        let packed_bytes: Vec<u32> = or_stop(self.transaction.column(sql, [graph]));
        QUADS_PER_SUBJECT * packed_bytes.first().map_or(0, |bytes| *bytes as usize)
    }

    fn subjects_in(&self, graph: i64) -> Result<Vec<i64>> {
        let mut statement = self.transaction.prepare_cached("SELECT subjects FROM graphs WHERE name = ?")?;
        let packed = statement.query_map([graph], |row| row.get::<_, Vec<u8>>(0))?.next().transpose()?;
        Ok(subjects(&packed.unwrap_or_default()).collect())
    }

    /// What all graphs say of `subject`, once each and in order.
    ///
    /// This is cached, because a join asks about one subject several times. And every Manifest of a library repeats the
    /// library's description, so joining n Manifests to their provider's label would otherwise read n copies n times.
    fn pairs_of(&self, subject: i64) -> Rc<[Pair]> {
        let mut cache = self.subjects.borrow_mut();
        if let Some(pairs) = cache.pairs_by_subject.get(&subject) {
            return pairs.clone();
        }
        let pairs = self.read_pairs_of(subject);
        cache.size_in_pairs += SUBJECT_OVERHEAD_PAIRS + pairs.len();
        if cache.size_in_pairs > CACHED_PAIRS {
            cache.pairs_by_subject.clear();
            cache.size_in_pairs = 0;
        }
        cache.pairs_by_subject.insert(subject, pairs.clone());
        pairs
    }

    fn read_pairs_of(&self, subject: i64) -> Rc<[Pair]> {
        let mut pairs = Vec::new();
        let mut tidy_length = FEW_PAIRS;
        for quad in self.about(subject) {
            // Remove repeats whenever the list has doubled, so that it is never much longer than the result.
            if pairs.len() > 2 * tidy_length {
                sort_and_remove_repeats(&mut pairs);
                tidy_length = pairs.len().max(FEW_PAIRS);
            }
            pairs.push([quad.predicate, quad.object]);
        }
        sort_and_remove_repeats(&mut pairs);
        pairs.into()
    }

    /// The number of `entry`, which is the dictionary's entry for `term`, if the store has it.
    fn find(&self, entry: DictionaryEntry, term: &Term) -> Option<i64> {
        let mut iri_numbers = self.iri_numbers.borrow_mut();
        if let Some(number) = iri_numbers.get(&entry) {
            return *number;
        }
        let number = or_stop(dictionary::find(&self.transaction, &entry, entry.hash()));
        if term.is_named_node() && entry.bytes().len() < LONG_IRI_BYTES && iri_numbers.len() < CACHED_IRIS {
            iri_numbers.insert(entry, number);
        }
        number
    }

    /// The numbers of the geometries whose bounds meet any of `boxes`, in order, and at most `limit` for each box.
    fn geometries_in(&self, boxes: &[Rect], limit: usize) -> Vec<i64> {
        // Without the `+`, SQLite compiles the statement again whenever it is given a limit.
        let sql =
            "SELECT term FROM geometry_bounds WHERE east >= ? AND west <= ? AND north >= ? AND south <= ? LIMIT +?";
        // SQLite takes a negative limit as none.
        let limit = i64::try_from(limit).unwrap_or(-1);
        let mut geometries = Vec::new();
        for area in boxes {
            let parameters = (area.min().x, area.max().x, area.min().y, area.max().y, limit);
            geometries.extend(or_stop(self.transaction.column::<i64>(sql, parameters)));
        }
        geometries.sort_unstable();
        geometries.dedup();
        geometries
    }
}

impl Snapshot for StoreSnapshot<'_> {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        let Some(pattern) = StoredPattern::new(pattern, graph) else { return Box::new(iter::empty()) };
        let scan = match pattern.graph {
            Some(graph) => self.scan_graph(pattern, graph),
            None => self.scan(pattern, TripleCopies::All),
        };
        matching_quads(scan, pattern, TripleCopies::All)
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        let Some(pattern) = StoredPattern::new(pattern, None) else { return Box::new(iter::empty()) };
        matching_quads(self.scan(pattern, TripleCopies::First), pattern, TripleCopies::First)
    }

    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_> {
        let Some(predicate) = number_of(predicate) else { return Box::new(iter::empty()) };
        let geometries = self.geometries_in(boxes, limit).into_iter().map(|geometry| geometry..=geometry);
        // Terms that are no geometries count as being at `NOWHERE`. They are not in the R*Tree, but have the low
        // numbers.
        let includes_nowhere = boxes.iter().any(|area| area.intersects(&geo::Coord::from(NOWHERE)));
        let other_terms = includes_nowhere.then_some(0..=FIRST_GEOMETRY - 1);
        let quads = other_terms.into_iter().chain(geometries).flat_map(move |objects| {
            self.by_object([predicate, *objects.start(), 0], [predicate, *objects.end(), i64::MAX], TripleCopies::All)
        });
        matching_quads(Box::new(quads), StoredPattern::default(), TripleCopies::All)
    }

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_> {
        Box::new(self.keys("SELECT name FROM graphs WHERE name > ? ORDER BY 1 LIMIT +?").map(Node::Number))
    }

    fn has_graph(&self, name: &Node) -> bool {
        or_stop(self.transaction.value("SELECT EXISTS (SELECT 1 FROM graphs WHERE name = ?)", [number_of(name)]))
    }

    fn node(&self, term: Term) -> Node {
        // The blank nodes of a document share one entry, and each has its offset from the entry's number.
        let (entry, offset) = DictionaryEntry::of(term.as_ref());
        let is_blank = entry.is_blank();
        let Some(first) = self.find(entry, &term) else { return Node::of(term) };
        let number = first + offset;
        // A query can make up a label that runs past the blank nodes of a document.
        if is_blank && !dictionary::term(&self.transaction, number).is_ok_and(|stored| stored == term) {
            return Node::of(term);
        }
        Node::Number(number)
    }

    fn term(&self, number: i64) -> Arc<Term> {
        let mut cache = self.transaction.terms.borrow_mut();
        if let Some(term) = cache.terms.get(&number) {
            return term.clone();
        }
        if cache.bytes > CACHED_TERM_BYTES {
            cache.terms.clear();
            cache.bytes = 0;
        }
        let term = Arc::new(or_stop(dictionary::term(&self.transaction, number)));
        cache.bytes += TERM_OVERHEAD_BYTES;
        if let Term::Literal(literal) = &*term {
            cache.bytes += literal.value().len();
        }
        cache.terms.insert(number, term.clone());
        term
    }
}
