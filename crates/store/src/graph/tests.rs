//! The tables, and the graphs in memory, against Oxigraph's store in memory.

use std::collections::BTreeMap;
use std::sync::Arc;

use geo::Rect;
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{BlankNode, NamedNode, Quad, Term, TripleRef};
use placegraph_query::graph::{Graphs, MemoryGraphs, NamedGraph, Node, Quads, Snapshot};

use super::{EncodedGraph, GraphWriter};
use crate::database::Sql;
use crate::{Absent, Store};

/// Calls `make` with the name and the quads of the document that has this number and text. In `turtle`, `:` stands for
/// `urn:x:`. Blank nodes are labelled as those of a real document are.
fn with_graph<T>(
    number: usize,
    turtle: &str,
    make: fn(oxigraph::model::NamedNodeRef<'_>, &[oxigraph::model::QuadRef<'_>]) -> T,
) -> T {
    let prefixes = "@prefix : <urn:x:> . @prefix geo: <http://www.opengis.net/ont/geosparql#> .
                    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .";
    let turtle = format!("{prefixes} {}", turtle.replace("_:", &format!("_:b{number}x")));
    let quads: Vec<Quad> = RdfParser::from_format(RdfFormat::Turtle).for_slice(&turtle).map(Result::unwrap).collect();
    make(NamedNode::new_unchecked(format!("urn:x:d{number}")).as_ref(), &Vec::from_iter(quads.iter().map(Quad::as_ref)))
}

/// Loads numbered Turtle documents into memory.
pub(crate) fn in_memory<'a>(documents: impl IntoIterator<Item = (&'a usize, &'a String)>) -> Arc<MemoryGraphs> {
    let mut graphs = MemoryGraphs::default();
    documents
        .into_iter()
        .for_each(|(number, turtle)| graphs.add(with_graph(*number, turtle, NamedGraph::new)).unwrap());
    Arc::new(graphs)
}

/// An empty store, and its folder, which is deleted when it is dropped.
pub(crate) fn new_store() -> (Store, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (Store::open(folder.path(), Absent::Create, 1, Default::default()).unwrap(), folder)
}

/// Adds, replaces or removes a graph that no document stands behind.
pub(super) fn set(store: &Store, number: usize, turtle: Option<&str>) {
    let db = store.db.unchecked_transaction().unwrap();
    let mut writer = GraphWriter::new(&db);
    writer.set(format!("urn:x:d{number}"), turtle.map(|turtle| with_graph(number, turtle, EncodedGraph::new))).unwrap();
    writer.flush().unwrap();
    db.commit().unwrap();
}

/// Quads as sorted text, so that those of two stores can be compared.
fn lines(snapshot: &dyn Snapshot, quads: Quads<'_>) -> Vec<String> {
    let text = |node: Node| match node {
        Node::Number(number) => snapshot.term(number).to_string(),
        Node::Term(term) => term.to_string(),
    };
    let line = |quad: placegraph_query::graph::Quad| {
        [quad.subject, quad.predicate, quad.object].into_iter().chain(quad.graph_name)
    };
    let mut lines: Vec<String> = quads.map(|quad| line(quad).map(text).collect()).collect();
    lines.sort();
    lines
}

/// What Oxigraph matches in every graph, in the graphs `d5` and `d7`, and in the union of all, in the form of [`lines`].
fn found_by_oxigraph(store: &oxigraph::store::Store, pattern: [&Option<Term>; 3]) -> Vec<Vec<String>> {
    let mut quads = Vec::new();
    let mut triples = Vec::new();
    for Quad { subject, predicate, object, graph_name } in store.iter().map(Result::unwrap) {
        let triple = [Term::from(subject), predicate.into(), object];
        if pattern.iter().zip(&triple).all(|(sought, term)| sought.as_ref().is_none_or(|sought| sought == term)) {
            triples.push(triple.map(|term| term.to_string()).concat());
            quads.push(format!("{}{graph_name}", triples[triples.len() - 1]));
        }
    }
    quads.sort();
    triples.sort();
    triples.dedup();
    let in_graph = |name: &str| quads.iter().filter(|line| line.ends_with(name)).cloned().collect();
    vec![quads.clone(), in_graph("<urn:x:d5>"), in_graph("<urn:x:d7>"), triples]
}

/// Turtle with literals of many kinds, blank nodes, a term longer than a block of the dictionary, and a geometry.
fn document(number: usize) -> String {
    let values =
        "1, 01, '1'^^xsd:int, 9.938E0, 1.50, '1'^^xsd:boolean, 'x'^^xsd:integer, '', 'é\\u0000', 'a'@en, 'a'@pt,
                  '1931-05-01T00:00:00+00:00'^^xsd:dateTime, '1931-05-01+00:00'^^xsd:date, 'PT90S'^^xsd:duration";
    let many: String = (0..40).map(|n| format!(":s{n} :q _:{n}1, :s{} . _:{n}1 :p :s . ", n * number)).collect();
    format!(
        ":s :p :s, _:0, {values}, '{}' . {many} :p geo:asWKT 'POINT({number} 0)'^^geo:wktLiteral .",
        "long".repeat(300 + number)
    )
}

#[test]
fn every_pattern_matches_what_it_does_in_oxigraph_and_removal_leaves_no_term_behind() {
    let (store, _folder) = new_store();
    let mut documents = BTreeMap::from_iter((0..30).map(|n| (n, document(n))));
    documents.iter().for_each(|(number, turtle)| set(&store, *number, Some(turtle)));
    for number in [0, 7, 29] {
        set(&store, number, None);
        let replaced = number % 4 + 1;
        documents.insert(replaced, document(number + 50));
        set(&store, replaced, Some(&documents[&replaced]));
        documents.remove(&number);
    }
    let (memory, readers) = (in_memory(&documents), store.readers());
    let oxigraph = oxigraph::store::Store::new().unwrap();
    for (number, turtle) in &documents {
        let quads = with_graph(*number, turtle, |name, quads| {
            Vec::from_iter(quads.iter().map(|quad| TripleRef::from(*quad).in_graph(name).into_owned()))
        });
        oxigraph.extend(quads).unwrap();
    }
    let iri = |name: &str| Some(Term::from(NamedNode::new_unchecked(format!("urn:x:{name}"))));
    let blank = |label: &str| Some(Term::from(BlankNode::new_unchecked(label)));
    let ends = [None, iri("s"), iri("s2"), blank("b5x21"), blank("b5x999"), iri("absent")];
    let mut matched = 0;
    for (subject, object) in ends.iter().flat_map(|subject| ends.iter().map(move |object| (subject, object))) {
        for predicate in [None, iri("p"), iri("q")] {
            let found = |graphs: &dyn Graphs| {
                let snapshot = graphs.snapshot().unwrap();
                let node = |term: &Option<Term>| term.clone().map(|term| snapshot.node(term));
                let pattern = [subject, &predicate, object].map(node);
                let pattern = pattern.each_ref().map(Option::as_ref);
                let named = [None, iri("d5"), iri("d7")].map(|graph| snapshot.quads(pattern, node(&graph).as_ref()));
                named
                    .into_iter()
                    .chain([snapshot.triples(pattern)])
                    .map(|quads| lines(&*snapshot, quads))
                    .collect::<Vec<_>>()
            };
            let expected = found_by_oxigraph(&oxigraph, [subject, &predicate, object]);
            assert_eq!(found(&*memory), expected, "{subject:?} {predicate:?} {object:?}");
            assert_eq!(found(&readers), expected, "{subject:?} {predicate:?} {object:?}");
            matched += usize::from(!expected[0].is_empty());
        }
    }
    assert!(matched > 15, "{matched}");

    documents.keys().for_each(|number| set(&store, *number, None));
    for table in [
        "terms",
        "term_hashes",
        "geometry_bounds",
        "words",
        "graphs",
        "by_subject",
        "by_predicate",
        "by_object",
        "by_graph",
    ] {
        assert_eq!(store.db.value::<u32>(&format!("SELECT count(*) FROM {table}"), []).unwrap(), 0, "{table}");
    }
}

#[test]
fn a_snapshot_keeps_its_state_while_graphs_come_and_go() {
    let (store, _folder) = new_store();
    let place = |name: &str, x: i32| format!(":{name} geo:asWKT 'POINT({x} 0)'^^geo:wktLiteral .");
    set(&store, 0, Some(&place("moved", 1)));
    let readers = store.readers();
    let early = readers.snapshot().unwrap();
    set(&store, 0, Some(&place("moved", 50)));
    set(&store, 1, Some(&place("added", 1)));
    for (snapshot, name) in [(early, "<urn:x:moved>"), (readers.snapshot().unwrap(), "<urn:x:added>")] {
        let (property, boxes) =
            (snapshot.node(placegraph_jsonld::vocab::AS_WKT.into()), [Rect::new((0.0, -1.0), (2.0, 1.0))]);
        let found = lines(&*snapshot, snapshot.located(&property, &boxes, usize::MAX));
        assert!(matches!(&found[..], [only] if only.starts_with(name)), "{found:?}");
    }
}
