//! The planner against the plain evaluator, on seeded random data; and what the planner chooses, on fixed data.
//!
//! These tests are in the store's crate because each answer from memory is also compared with the answer from a store.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use oxigraph::model::Term;
use placegraph_io::output::Format;
use placegraph_query::graph::{Graphs, MemoryGraphs, Node, Pattern, Quads, Snapshot, Survey, Vocabulary, WordSearch};
use placegraph_query::sparql::{Engine, Query};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use spareval::CancellationToken;

use super::tests::{in_memory, new_store, set};

/// How many random documents the store begins with.
const DOCUMENTS: usize = 6;

/// The shapes of queries, in which `$A` and `$B` are geometries, `$P` is a point, `$REL` a relation and `$KM` a
/// distance.
const SHAPES: &str = include_str!("shapes.rq");

const RELATIONS: [&str; 8] =
    ["sfIntersects", "sfWithin", "sfContains", "sfEquals", "sfTouches", "sfOverlaps", "sfCrosses", "sfDisjoint"];

/// A position near (0, 0), the antimeridian or a pole. It is in whole degrees, so that shapes often touch and coincide.
fn position() -> impl Strategy<Value = (i32, i32)> {
    prop_oneof![
        (-3..3, -3..3),
        (prop_oneof![-180..-177, 177..181], -2..2),
        ((-4..5).prop_map(|x| x * 45), prop_oneof![-90..-87, 87..91]),
    ]
}

fn point() -> impl Strategy<Value = String> {
    position().prop_map(|(x, y)| format!("'POINT({x} {y})'^^geo:wktLiteral"))
}

/// A geometry literal, which now and then is empty, off the Earth or malformed.
fn geometry() -> impl Strategy<Value = String> {
    let ring = |w: i32, s: i32, e: i32, n: i32| format!("(({w} {s},{e} {s},{e} {n},{w} {n},{w} {s}))");
    let wkt = prop_oneof![
        6 => (position(), 1..5, 1..4).prop_map(move |((x, y), w, h)| format!("POLYGON{}", ring(x - w, y - h, x + w, y))),
        2 => (position(), position()).prop_map(|((x, y), (u, v))| format!("LINESTRING({x} {y},{u} {v})")),
        2 => (1..4).prop_map(move |w| format!("MULTIPOLYGON({},{})", ring(180 - w, -2, 180, 2), ring(-180, -2, w - 180, 2))),
        1 => prop::sample::select(&["POINT EMPTY", "POINT(1 95)", "POINT(181 0)", "POINT(oops)"][..]).prop_map(str::to_owned),
    ];
    prop_oneof![
        6 => point(),
        6 => wkt.prop_map(|wkt| format!("'{wkt}'^^geo:wktLiteral")),
        1 => position().prop_map(|(x, y)| format!(r#"'{{"type":"Point","coordinates":[{x},{y}]}}'^^geo:geoJSONLiteral"#)),
    ]
}

/// A document in Turtle. Names are drawn from a small stock, so that documents repeat and extend each other's things.
fn document() -> impl Strategy<Value = String> {
    let thing = (0..40, 0..50, geometry(), 0..12).prop_map(|(feature, place, geometry, kind)| {
        let (link, more) = match kind {
            0 => ("hasDefaultGeometry", String::new()),
            1 | 2 => ("hasGeometry", "; a :County".to_owned()),
            3 => ("hasGeometry", format!("; geo:sfWithin :f{}", place % 40)),
            4..8 => ("hasGeometry", format!("; :year {}", place % 5)),
            _ => ("hasGeometry", format!("; :partOf :f{}", place % 8)),
        };
        let property = if place % 10 == 0 { ":outline" } else { "geo:asWKT" };
        format!(":f{feature} geo:{link} :p{place} {more} . :p{place} {property} {geometry} .\n")
    });
    let thing = thing.boxed();
    prop_oneof![3 => prop::collection::vec(thing.clone(), 0..5), 1 => prop::collection::vec(thing, 20..24)]
        .prop_map(|things| things.concat())
}

fn parse(text: &str) -> Query {
    Query::parse(&format!("PREFIX : <urn:x:> {text}")).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// The answer to a query as lines of CSV, without a heading. The lines are sorted, unless the query's own order counts.
fn rows(engine: &Engine, text: &str) -> Vec<String> {
    let mut output = Vec::new();
    engine.answer(&parse(text), Format::Csv, &CancellationToken::new(), &mut output).unwrap();
    let csv = String::from_utf8(output).unwrap().replace("urn:x:", "");
    let heading_lines = if text.starts_with("ASK") { 0 } else { 1 };
    let mut rows: Vec<_> = csv.lines().skip(heading_lines).map(str::to_owned).collect();
    let order_counts = text.contains("LIMIT") && !text.contains("{ SELECT");
    if !order_counts {
        rows.sort();
    }
    rows
}

/// Each query of [`SHAPES`], and the word with which its explanation must begin on a large store, which may be empty.
fn shapes() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = SHAPES.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| line.split_once(" # ").unwrap_or((line, "")))
}

/// A query of this shape, with values in place of `$A`, `$B`, `$P`, `$REL` and `$KM`.
fn fill(shape: &str, [a, b, point]: [&str; 3], relation: &str, km: u32) -> String {
    shape
        .replace("$A", a)
        .replace("$B", b)
        .replace("$P", point)
        .replace("$REL", relation)
        .replace("$KM", &km.to_string())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(4, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(6),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn neither_the_index_nor_a_store_changes_an_answer_as_documents_come_and_go(
        documents in prop::collection::vec(document(), DOCUMENTS),
        changes in prop::collection::vec((0..DOCUMENTS + 2, prop::option::of(document())), 4),
        values in prop::collection::vec(
            (
                geometry(),
                geometry(),
                point(),
                prop_oneof![Just(0), 0..RELATIONS.len()],
                prop::sample::select(&[0_u32, 112, 250, 700, 9000, 30_000][..]),
            ),
            2 * shapes().count(),
        ),
    ) {
        let (store, _folder) = new_store();
        let mut documents = BTreeMap::from_iter(documents.into_iter().enumerate());
        for (number, text) in &documents {
            set(&store, *number, Some(text));
        }
        // This engine lives through the changes, so that anything stale in its caches would show.
        let stored = Engine::new(Arc::new(store.readers()));
        let mut values = values.iter();
        // Every query is compared twice: before the changes, and after them.
        for changes in [&changes[..], &[]] {
            let memory = in_memory(&documents);
            let plain = Engine::new(memory.clone()).without_index();
            let others = [&Engine::new(memory), &stored, &Engine::new(Arc::new(store.readers())).without_index()];
            for ((shape, _), (a, b, point, relation, km)) in shapes().zip(&mut values) {
                let query = fill(shape, [a, b, point], RELATIONS[*relation], *km);
                let expected = rows(&plain, &query);
                for (number, engine) in others.iter().enumerate() {
                    prop_assert_eq!(&rows(engine, &query), &expected, "engine {}: {}", number, query);
                }
            }
            for (number, text) in changes {
                set(&store, *number, text.as_deref());
                match text {
                    Some(text) => documents.insert(*number, text.clone()),
                    None => documents.remove(number),
                };
            }
        }
    }
}

/// A place on each of 1,600 whole degrees, and three counties.
fn grid() -> String {
    let mut turtle = String::new();
    for n in 0..1600 {
        let (x, y) = (n % 40, n / 40);
        let year = n % 5;
        write!(
            turtle,
            ":f{n} geo:hasGeometry :p{n} ; :year {year} . :p{n} geo:asWKT 'POINT({x} {y})'^^geo:wktLiteral ."
        )
        .unwrap();
    }
    for n in 0..3 {
        let ring = format!("{n}.5 0.5,{n}.5 2.5,{e}.5 2.5,{e}.5 0.5,{n}.5 0.5", e = n + 1);
        write!(
            turtle,
            ":c{n} a :County ; geo:hasGeometry :g{n} . :g{n} geo:asWKT 'POLYGON(({ring}))'^^geo:wktLiteral ."
        )
        .unwrap();
    }
    turtle
}

const SQUARE: &str = "'POLYGON((4.5 4.5,7.5 4.5,7.5 7.5,4.5 7.5,4.5 4.5))'^^geo:wktLiteral";

#[test]
fn the_index_is_used_where_it_can_help() {
    let engine = Engine::new(in_memory([(&0, &grid())]));
    let wrong: Vec<_> = shapes()
        .filter_map(|(shape, expected)| {
            let query = fill(shape, [SQUARE, SQUARE, "'POINT(20 20)'^^geo:wktLiteral"], "sfWithin", 200);
            let explanation = engine.explain(&parse(&query)).unwrap();
            (!explanation.starts_with(expected)).then(|| format!("{shape}\n{explanation}"))
        })
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_test_that_is_costly_for_each_row_is_made_once() {
    let engine = Engine::new(in_memory([(&0, &grid())]));
    // One in five things has the year of :f7 and :f12.
    let same_year = "{ ?other :year ?y FILTER(STRAFTER(STR(?other), 'f') IN ('7', '12')) }";
    for (test, count) in [("FILTER EXISTS", 320), ("FILTER NOT EXISTS", 1280), ("MINUS", 1280)] {
        let query = format!("SELECT ?f {{ ?f :year ?y {test} {same_year} }}");
        let explanation = engine.explain(&parse(&query)).unwrap();
        assert!(explanation.contains("once, and joined by hash"), "{explanation}");
        assert_eq!(rows(&engine, &query).len(), count, "{query}");
    }
}

/// Graphs that count the quads that are read from them.
struct CountingGraphs {
    graphs: Arc<MemoryGraphs>,
    quads_read: AtomicUsize,
}

impl Graphs for CountingGraphs {
    fn vocabulary(&self) -> std::io::Result<Vocabulary> {
        Ok(Vocabulary::default())
    }

    fn snapshot(&self) -> std::io::Result<Box<dyn Snapshot + '_>> {
        Ok(Box::new(CountingSnapshot { snapshot: self.graphs.snapshot()?, quads_read: &self.quads_read }))
    }
}

struct CountingSnapshot<'a> {
    snapshot: Box<dyn Snapshot + 'a>,
    quads_read: &'a AtomicUsize,
}

impl CountingSnapshot<'_> {
    fn counted<'s>(&'s self, quads: Quads<'s>) -> Quads<'s> {
        Box::new(quads.inspect(|_| {
            self.quads_read.fetch_add(1, Ordering::Relaxed);
        }))
    }
}

impl Snapshot for CountingSnapshot<'_> {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        self.counted(self.snapshot.quads(pattern, graph))
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        self.counted(self.snapshot.triples(pattern))
    }

    fn located(&self, predicate: &Node, boxes: &[geo::Rect], limit: usize) -> Quads<'_> {
        self.counted(self.snapshot.located(predicate, boxes, limit))
    }

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_> {
        self.snapshot.graph_names()
    }

    fn has_graph(&self, name: &Node) -> bool {
        self.snapshot.has_graph(name)
    }

    fn survey(&self, pattern: Pattern<'_>, examples: usize) -> Option<Survey> {
        self.snapshot.survey(pattern, examples)
    }

    fn worded(&self, predicate: &Node, search: &WordSearch) -> Option<Quads<'_>> {
        Some(self.counted(self.snapshot.worded(predicate, search)?))
    }

    fn node(&self, term: Term) -> Node {
        self.snapshot.node(term)
    }

    fn term(&self, number: i64) -> Arc<Term> {
        self.snapshot.term(number)
    }
}

#[test]
fn a_selective_query_reads_little_of_the_store() {
    let counting = Arc::new(CountingGraphs { graphs: in_memory([(&0, &grid())]), quads_read: AtomicUsize::default() });
    let engine = Engine::new(counting.clone());
    let world = "'POLYGON((-180 -90,180 -90,180 90,-180 90,-180 -90))'^^geo:wktLiteral";
    let places = "?f :year ?year ; geo:hasGeometry/geo:asWKT ?w";
    for (query, count) in [
        (format!("SELECT * {{ {places} FILTER geof:sfWithin(?w, {SQUARE}) }}"), 9),
        (
            format!(
                "SELECT * {{ {places} OPTIONAL {{ ?f :year 0 }} MINUS {{ ?f :year 1 }} FILTER geof:sfWithin(?w, {SQUARE}) }}"
            ),
            6,
        ),
        (format!("SELECT * {{ VALUES ?f {{ :f7 }} {places} FILTER geof:sfWithin(?w, {world}) }}"), 1),
        (format!("SELECT * {{ {places} }} ORDER BY geof:metricDistance(?w, 'POINT(9 9)'^^geo:wktLiteral) LIMIT 3"), 3),
        (
            format!(
                "SELECT * {{ {places} . ?c a :County ; geo:hasGeometry/geo:asWKT ?b FILTER geof:sfWithin(?w, ?b) }}"
            ),
            6,
        ),
        ("SELECT * { ?f :year ?year ; geo:sfWithin ?c . ?c a :County }".to_owned(), 6),
    ] {
        let before = counting.quads_read.load(Ordering::Relaxed);
        assert_eq!(rows(&engine, &query).len(), count, "{query}");
        let read = counting.quads_read.load(Ordering::Relaxed) - before;
        assert!((1..400).contains(&read), "{query} read {read} quads");
    }
}

const TOWNS: &str = "
    :county geo:hasDefaultGeometry :border ; geo:hasGeometry :border, :seat .
    :border geo:asWKT 'POLYGON((0 0,4 0,4 4,0 4,0 0))'^^geo:wktLiteral .
    :seat geo:asWKT 'POINT(9 9)'^^geo:wktLiteral .
    :album geo:hasGeometry :inn, :mill, :quay ; geo:sfWithin :county .
    :inn geo:asWKT 'POINT(1 1)'^^geo:wktLiteral .
    :mill geo:asGeoJSON '{\"type\":\"Point\",\"coordinates\":[2,2]}'^^geo:geoJSONLiteral .
    :quay geo:asWKT 'POINT(9 9)'^^geo:wktLiteral .
    :legend geo:sfWithin :county .";

#[test]
fn a_relation_holds_once_between_features_and_geometries_whether_asserted_or_not() {
    let engine = Engine::new(in_memory([(&0, &TOWNS.to_string())]));
    let found = |pattern: &str| rows(&engine, &format!("SELECT ?x {{ {pattern} }}")).join(" ");
    assert_eq!(found("?x geo:sfWithin :county"), "album border county inn legend mill");
    assert_eq!(found("GRAPH ?g { ?x geo:sfWithin :county }"), "album border county inn legend mill");
    assert_eq!(found("?x geo:sfWithin ?y FILTER(?y = :county)"), "album border county inn legend mill");
    assert_eq!(found(":border geo:sfContains ?x"), "album border county inn mill");
    // The county has a default geometry, so its seat does not count.
    assert_eq!(found("?x geo:sfEquals :quay"), "album quay seat");
    assert_eq!(found("?x geo:sfDisjoint :border"), "album quay seat");
    assert_eq!(found(":inn (geo:sfWithin|geo:sfTouches)/geo:hasDefaultGeometry ?x"), "border");
    assert_eq!(found("?x ?property :county"), "album legend");
}

#[test]
fn each_relation_of_the_three_families_agrees_with_its_function() {
    let square = |w: i32, s: i32, e: i32, n: i32| format!("POLYGON(({w} {s},{e} {s},{e} {n},{w} {n},{w} {s}))");
    let shapes = [square(0, 0, 4, 4), square(1, 1, 2, 2), square(0, 0, 2, 2), square(3, 3, 6, 6), square(4, 0, 5, 1)];
    let shapes = shapes.iter().map(String::as_str).chain(["LINESTRING(-1 3,9 3)", "POINT(1 1)", "POINT EMPTY"]);
    let turtle = shapes.enumerate().map(|(n, wkt)| format!(":s{n} geo:asWKT '{wkt}'^^geo:wktLiteral .\n"));
    let store = in_memory([(&0, &turtle.collect::<String>())]);
    let (indexed, plain) = (Engine::new(store.clone()), Engine::new(store).without_index());
    let others = "ehEquals ehDisjoint ehMeet ehOverlap ehCovers ehCoveredBy ehInside ehContains \
                  rcc8eq rcc8dc rcc8ec rcc8po rcc8tppi rcc8tpp rcc8ntpp rcc8ntppi";
    for name in others.split(' ').chain(RELATIONS) {
        let filter = format!("SELECT ?a ?b {{ ?a geo:asWKT ?x . ?b geo:asWKT ?y FILTER geof:{name}(?x, ?y) }}");
        let expected = rows(&plain, &filter);
        assert!(!expected.is_empty(), "{name}");
        assert_eq!(rows(&indexed, &filter), expected, "{name}");
        assert_eq!(rows(&indexed, &format!("SELECT ?a ?b {{ ?a geo:{name} ?b }}")), expected, "{name}");
    }
}

#[test]
fn without_rewriting_a_relation_is_only_what_is_asserted() {
    let engine = Engine::new(in_memory([(&0, &TOWNS.to_string())])).with_rewriting(false);
    assert_eq!(rows(&engine, "SELECT ?x { ?x geo:sfWithin :county }"), ["album", "legend"]);
}
