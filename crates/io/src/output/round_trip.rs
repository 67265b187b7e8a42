//! Tests that Oxigraph's parsers read every RDF format back to the dataset that was written.

use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, Dataset, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParser};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use rustc_hash::FxHashSet;

use super::{ChunkWriter, Format, encode_quads};

const RDF_FORMATS: [Format; 5] = [Format::NQuads, Format::NTriples, Format::Turtle, Format::TriG, Format::JsonLd];

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

fn write(format: Format, documents: &[Vec<Quad>]) -> String {
    let mut writer = ChunkWriter::new(format, Vec::new());
    for document in documents {
        let quads: Vec<_> = document.iter().map(Quad::as_ref).collect();
        let mut chunk = Vec::new();
        encode_quads(format, &quads, &mut chunk);
        writer.push(&chunk).unwrap();
    }
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

fn parse(format: Format, text: &str) -> Vec<Quad> {
    let syntax = match format {
        Format::NQuads => RdfFormat::NQuads,
        Format::NTriples => RdfFormat::NTriples,
        Format::Turtle => RdfFormat::Turtle,
        Format::TriG => RdfFormat::TriG,
        _ => RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() },
    };
    let quads: Result<_, _> = RdfParser::from_format(syntax).for_slice(text).collect();
    quads.unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn normal_form(quads: &[Quad]) -> Dataset {
    let mut dataset: Dataset = quads.iter().collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

fn distinct(mut quads: Vec<Quad>) -> Vec<Quad> {
    let mut seen = FxHashSet::default();
    quads.retain(|quad| seen.insert(quad.clone()));
    quads
}

fn assert_round_trip(documents: &[Vec<Quad>]) {
    for format in RDF_FORMATS {
        let mut expected = Vec::new();
        for mut document in documents.iter().cloned() {
            if matches!(format, Format::NTriples | Format::Turtle) {
                for quad in &mut document {
                    quad.graph_name = GraphName::DefaultGraph;
                }
            }
            expected.extend(distinct(document));
        }
        let text = write(format, documents);
        let read = parse(format, &text);
        assert_eq!(read.len(), expected.len(), "{format:?}:\n{text}");
        assert!(normal_form(&read) == normal_form(&expected), "{format:?}:\n{text}");
    }
}

fn iri() -> impl Strategy<Value = NamedNode> {
    let namespace = select(vec!["https://schema.org/", "urn:placegraph:", "http://iiif.io/api/presentation/3#"]);
    let local = select(vec!["", "a", "1", "-a", "a-", "a.", "a.b", "a:b", "//a", "%20", "é", "a?b=(c)", "_"]);
    prop_oneof![
        12 => (namespace, local).prop_map(|(namespace, local)| format!("{namespace}{local}")),
        3 => select(vec![rdf::TYPE, rdf::NIL, rdf::FIRST, rdf::REST]).prop_map(|iri| iri.as_str().to_owned()),
        1 => select(vec!["geo:41,-8", "schema:name", "dc://host/"]).prop_map(str::to_owned),
    ]
    .prop_map(|iri| NamedNode::new(iri).unwrap())
}

fn literal() -> impl Strategy<Value = Literal> {
    let text = || "[\\x00-\\x20\"'\\\\a\\x7Fé\u{2028}\u{FEFF}\u{FFFE}\u{FFFF}🗺]{0,6}|x{120}";
    let number = "[+-]?[01]{0,2}\\.?[05]{0,2}([eE][+-]?1?)?|true|false|INF|9007199254740993";
    let numeric = select(vec![xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE, xsd::BOOLEAN]);
    prop_oneof![
        text().prop_map(Literal::new_simple_literal),
        text().prop_map(|text| Literal::new_language_tagged_literal(text, "pt-br").unwrap()),
        (text(), iri()).prop_map(|(text, datatype)| Literal::new_typed_literal(text, datatype)),
        (number, numeric).prop_map(|(text, datatype)| Literal::new_typed_literal(text, datatype)),
    ]
}

/// Statements and lists over a few blank nodes, which makes for cycles, sharing and broken lists.
fn document(name: &'static str) -> impl Strategy<Value = Vec<Quad>> {
    let label = move |number: usize| BlankNode::new_unchecked(format!("{name}{number}"));
    let blank = move || (0..10_usize).prop_map(label);
    let subject = prop_oneof![iri().prop_map(NamedOrBlankNode::from), blank().prop_map(NamedOrBlankNode::from)];
    let object =
        move || prop_oneof![iri().prop_map(Term::from), literal().prop_map(Term::from), blank().prop_map(Term::from)];
    let graph = prop_oneof![
        8 => Just(GraphName::DefaultGraph),
        2 => iri().prop_map(GraphName::from),
        1 => blank().prop_map(GraphName::from),
    ];
    let list = (0..10_usize, vec(object(), 0..4));
    vec((subject, iri(), object(), proptest::option::weighted(0.3, list), graph), 0..7).prop_map(move |statements| {
        let mut quads = Vec::new();
        for (subject, predicate, mut object, list, graph) in statements {
            if let Some((start, items)) = list {
                object = rdf::NIL.into();
                for (offset, item) in items.into_iter().enumerate() {
                    let cell = label(start + offset);
                    quads.push(Quad::new(cell.clone(), rdf::FIRST, item, graph.clone()));
                    quads.push(Quad::new(cell.clone(), rdf::REST, object, graph.clone()));
                    object = cell.into();
                }
            }
            quads.push(Quad::new(subject, predicate, object, graph));
        }
        distinct(quads)
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn random_documents_survive_every_format(first in document("a"), second in document("b")) {
        assert_round_trip(&[first, second]);
    }
}

#[test]
fn awkward_shapes_survive_every_format() {
    for trig in [
        "",
        "_:a <urn:p> _:a .",
        "_:a <urn:p> _:b . _:b <urn:p> _:a, [ <urn:p> () ] .",
        "_:a rdf:first _:a ; rdf:rest () .",
        "_:b rdf:first _:a ; rdf:rest () . _:a rdf:first 1 ; rdf:rest _:b .",
        "<urn:s> <urn:p> _:a . _:a rdf:first 1 ; rdf:rest _:a .",
        "<urn:s> <urn:p> [ rdf:first 1, 2 ; rdf:rest () ], [ rdf:first 1 ; rdf:rest 2 ] .",
        "<urn:s> <urn:p> [ a rdf:List ; rdf:first 1 ; rdf:rest (2) ], ((1 2) () ((3)) []) .",
        "<urn:s> <urn:p> [ rdf:first 1 ; rdf:rest _:tail ], _:tail . _:tail rdf:first 2 ; rdf:rest () .",
        "(1 2) a [], 'class', () .",
        "<urn:g> { <urn:s> <urn:p> _:a, 1 } <urn:h> { _:a <urn:p> 1 . <urn:s> <urn:p> 1 }",
        "<urn:s> <urn:p> _:g . _:g { _:g <urn:p> 1 }",
        "<geo:1,2> { <geo:3,4> <geo:5,6> '7'^^<geo:8,9> ; a geo:Feature }",
    ] {
        assert_round_trip(&[parse(Format::TriG, &(placegraph_jsonld::write::turtle::header() + trig))]);
    }
}

#[test]
fn nesting_beyond_the_depth_limit_survives_every_format() {
    let nodes: String = (0..40).map(|level| format!("[ <urn:level> {level} ; <urn:p> ({level} ")).collect();
    let turtle = format!("<urn:s> <urn:p> {nodes}{} .", ") ]".repeat(40));
    assert_round_trip(&[parse(Format::Turtle, &turtle)]);
}

#[test]
fn long_lists_and_chains_neither_overflow_the_stack_nor_swell() {
    const LENGTH: usize = 10_000;
    let cell = |number: usize| BlankNode::new_from_unique_id(number as u128);
    for (link, end) in [(rdf::REST, rdf::NIL), (rdf::REST, rdf::LIST), (rdf::VALUE, rdf::NIL)] {
        let mut quads = vec![Quad::new(rdf::SUBJECT, rdf::VALUE, cell(1), GraphName::DefaultGraph)];
        for number in 1..=LENGTH {
            let next = if number < LENGTH { Term::from(cell(number + 1)) } else { end.into() };
            quads.push(Quad::new(cell(number), rdf::FIRST, Literal::from(1), GraphName::DefaultGraph));
            quads.push(Quad::new(cell(number), link, next, GraphName::DefaultGraph));
        }
        let documents = [quads];
        let (turtle, json) = (write(Format::Turtle, &documents), write(Format::JsonLd, &documents));
        assert_eq!(parse(Format::Turtle, &turtle).len(), 2 * LENGTH + 1);
        serde_json::from_str::<serde_json::Value>(&json).unwrap();
        assert!(turtle.len().max(json.len()) < 200 * LENGTH);
    }
}
