//! A store's quads as queries see them, within one read transaction.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::{io, iter};

use geo::{Intersects, Rect};
use oxigraph::model::Term;
use oxigraph::model::vocab::rdf;
use placegraph_query::graph::{
    Graphs, NOWHERE, Node, Pattern, Quad, QuadOrder, Quads, Snapshot, Survey, Vocabulary, WordSearch, quad,
};
use placegraph_query::stop::{StopReason, catch, stop};
use rusqlite::Result;

use super::blocks::{List, USUAL_ROWS};
use super::dictionary::{FIRST_GEOMETRY, FIRST_LITERAL};
use super::reader::GraphReader;
use super::scan::{StoredPattern, StoredQuad, TripleCopies};
use crate::database::Sql;
use crate::readers::{ReadTransaction, Readers};
use crate::words;

/// See [`Snapshot::look_up_cost`]. A look-up takes less if its block is in the cache, and more if it is not.
const LOOK_UP_COST: f64 = 3.0;
/// Up to this many matches are counted by reading them, and more by counting their blocks.
const MATCHES_WORTH_READING: usize = 2 * USUAL_ROWS;
/// How many names of graphs are read at once.
const NAMES_PER_PAGE: i64 = 256;

/// The store's quads as one read transaction sees them.
struct StoreSnapshot<'a> {
    transaction: ReadTransaction<'a>,
    /// The last search for words, and the literals that it found. A query often seeks the same words in several places.
    last_search: RefCell<Option<(WordSearch, Rc<[i64]>)>>,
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

/// The value, unless the database failed, which ends the query.
fn or_stop<T>(outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|error| stop(StopReason::DamagedStore(error.into())))
}

/// `None` if the pattern has a term that the store lacks, so that nothing matches.
fn stored_pattern([subject, predicate, object]: Pattern<'_>, graph: Option<&Node>) -> Option<StoredPattern> {
    let stored = |node: Option<&Node>| node.map_or(Some(None), |node| node.number().map(Some));
    Some([stored(subject)?, stored(predicate)?, stored(object)?, stored(graph)?])
}

/// A first copy becomes a triple of the default graph.
fn to_nodes([subject, predicate, object, graph]: StoredQuad, copies: TripleCopies) -> Quad {
    quad([subject, predicate, object].map(Node::Number), (copies == TripleCopies::All).then_some(Node::Number(graph)))
}

fn as_quads<'a>(scan: impl Iterator<Item = Result<StoredQuad>> + 'a, copies: TripleCopies) -> Quads<'a> {
    Box::new(scan.map(move |found| to_nodes(or_stop(found), copies)))
}

impl<'a> StoreSnapshot<'a> {
    fn new(transaction: ReadTransaction<'a>) -> Self {
        Self { transaction, last_search: RefCell::default() }
    }

    fn reader(&self) -> GraphReader<'_> {
        self.transaction.graphs()
    }

    fn matches(&self, pattern: Option<StoredPattern>, copies: TripleCopies) -> Quads<'_> {
        match pattern {
            Some(pattern) => as_quads(self.reader().scan(pattern, copies), copies),
            None => Box::new(iter::empty()),
        }
    }

    /// Each predicate that is in use. This takes one seek for each, however many quads it has.
    fn predicates(&self) -> impl Iterator<Item = i64> + '_ {
        let mut cursor = self.reader().cursor(List::Quads(QuadOrder::Predicate));
        let mut next = move |after: &i64| or_stop(cursor.seek([after + 1, 0, 0, 0])).map(|[predicate, ..]| predicate);
        iter::successors(next(&0), next)
    }

    /// Each object of `rdf:type`. This takes one seek for each, however many instances it has.
    fn classes(&self) -> impl Iterator<Item = i64> + '_ {
        let rdf_type = self.node(rdf::TYPE.into()).number();
        let mut cursor = self.reader().cursor(List::Quads(QuadOrder::Predicate));
        let mut next = move |after: &i64| {
            let [predicate, class, ..] = or_stop(cursor.seek([rdf_type?, after + 1, 0, 0]))?;
            (Some(predicate) == rdf_type).then_some(class)
        };
        iter::successors(next(&0), next)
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

    /// The numbers of the literals that may meet `search`, in order. None if the index is of no help.
    fn literals_with(&self, search: &WordSearch) -> Option<Rc<[i64]>> {
        let mut last_search = self.last_search.borrow_mut();
        if last_search.as_ref().is_none_or(|(last, _)| last != search) {
            let literals = or_stop(words::search(&self.transaction, search, FIRST_LITERAL..FIRST_GEOMETRY))?;
            *last_search = Some((search.clone(), literals.into()));
        }
        last_search.as_ref().map(|(_, literals)| literals.clone())
    }
}

impl Snapshot for StoreSnapshot<'_> {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        self.matches(stored_pattern(pattern, graph), TripleCopies::All)
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        self.matches(stored_pattern(pattern, None), TripleCopies::First)
    }

    fn survey(&self, pattern: Pattern<'_>, examples: usize) -> Option<Survey> {
        let Some(pattern) = stored_pattern(pattern, None) else { return Some(Survey::default()) };
        let mut scan = self.reader().scan(pattern, TripleCopies::All);
        let mut found: Vec<StoredQuad> = scan.by_ref().take(MATCHES_WORTH_READING).map(or_stop).collect();
        let mut count = found.len();
        if count == MATCHES_WORTH_READING {
            let outline = or_stop(self.reader().outline(List::Quads(scan.order), scan.low, scan.high));
            count = count.max(outline.blocks * USUAL_ROWS);
            if outline.examples.len() >= examples {
                found = outline.examples.iter().map(|&row| scan.order.restore(row)).collect();
            }
        }
        let spread = found.iter().step_by(found.len().div_ceil(examples.max(1)).max(1)).take(examples);
        Some(Survey { count, examples: spread.map(|&quad| to_nodes(quad, TripleCopies::All)).collect() })
    }

    fn look_up_cost(&self, _pattern: Pattern<'_>, _graph: Option<&Node>) -> f64 {
        LOOK_UP_COST
    }

    fn worded(&self, predicate: &Node, search: &WordSearch) -> Option<Quads<'_>> {
        let Some(predicate) = predicate.number() else { return Some(Box::new(iter::empty())) };
        let literals = self.literals_with(search)?;
        let literals = (0..literals.len()).map(move |position| literals[position]..=literals[position]);
        // IRIs and geometries are not in the index, so each of those may match.
        let objects = iter::once(0..=FIRST_LITERAL - 1).chain(literals).chain([FIRST_GEOMETRY..=i64::MAX]);
        Some(as_quads(self.reader().with_objects(predicate, objects), TripleCopies::All))
    }

    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_> {
        let Some(predicate) = predicate.number() else { return Box::new(iter::empty()) };
        let geometries = self.geometries_in(boxes, limit).into_iter().map(|geometry| geometry..=geometry);
        // Terms that are no geometries count as being at `NOWHERE`. They are not in the R*Tree, but have the low
        // numbers.
        let includes_nowhere = boxes.iter().any(|area| area.intersects(&geo::Coord::from(NOWHERE)));
        let other_terms = includes_nowhere.then_some(0..=FIRST_GEOMETRY - 1);
        as_quads(self.reader().with_objects(predicate, other_terms.into_iter().chain(geometries)), TripleCopies::All)
    }

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_> {
        let page_after = |name: i64| {
            let sql = "SELECT name FROM graphs WHERE name > ? ORDER BY 1 LIMIT +?";
            or_stop(self.transaction.column::<i64>(sql, [name, NAMES_PER_PAGE]))
        };
        let pages = iter::successors(Some(page_after(0)), move |page| Some(page_after(*page.last()?)));
        Box::new(pages.flatten().map(Node::Number))
    }

    fn has_graph(&self, name: &Node) -> bool {
        or_stop(self.transaction.value("SELECT EXISTS (SELECT 1 FROM graphs WHERE name = ?)", [name.number()]))
    }

    fn node(&self, term: Term) -> Node {
        or_stop(self.reader().number(term.as_ref())).map_or_else(|| Node::of(term), Node::Number)
    }

    fn term(&self, number: i64) -> Arc<Term> {
        Arc::new(or_stop(self.reader().term(number)))
    }
}
