//! The Rust API as it was released. A program that uses any of this must keep compiling.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use placegraph::{Document, Error, Finding, Graph, Reader, Severity};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/faulty-valletta.json");

fn is_shared_by_threads<T: Debug + Send + Sync + Unpin + 'static>() {}
fn is_plain_data<T: Clone + UnwindSafe + RefUnwindSafe>() {}
fn is_a_key<T: Copy + Ord + Hash + Display>() {}
fn is_an_error<T: std::error::Error>() {}

const _: [fn(); 10] = [
    is_shared_by_threads::<Reader>,
    is_shared_by_threads::<Graph>,
    is_shared_by_threads::<Document>,
    is_shared_by_threads::<Finding>,
    is_shared_by_threads::<Error>,
    is_plain_data::<Document>,
    is_plain_data::<Finding>,
    is_plain_data::<Severity>,
    is_a_key::<Severity>,
    is_an_error::<Error>,
];

#[test]
fn a_finding_says_what_is_wrong_and_where() {
    let document: Document = Reader::default().read("{\"@id\": \"urn:a\",\n \"urn:b\": 1, \"urn:b\": 2}");
    let findings: &[Finding] = document.findings();
    let [finding] = findings else { panic!("{findings:?}") };
    let (rule, pointer, message): (&str, &str, String) = (finding.rule(), finding.pointer(), finding.message());
    assert_eq!((rule, pointer, finding.line()), ("json-duplicate-key", "/urn:b", 2_usize));
    assert!(message.contains("`urn:b`") && finding.column() > 1_usize && !document.is_refused());
    assert!(Severity::Note < finding.severity() && Severity::Warning < Severity::Error);
    assert_eq!(Severity::Warning.to_string(), "warning");
}

#[test]
fn a_document_gives_rdf_and_places_as_text() {
    let bytes = std::fs::read(SAMPLE).unwrap();
    let (usual, exact) = (Reader::new().read(&bytes), Reader::new().exact().read(bytes));
    assert!(usual.nquads().contains("wktLiteral") && !exact.nquads().contains("wktLiteral"));
    assert!(usual.geojson().contains(r#""type":"Feature""#));
}

#[test]
fn a_graph_answers_queries_and_names_the_file_of_each_finding() {
    let graph: Graph = Reader::new().load([SAMPLE]).unwrap();
    let findings: Vec<(&str, &Finding)> = graph.findings().collect();
    assert!(!findings.is_empty() && findings.iter().all(|(file, _)| *file == SAMPLE));
    let answer: Result<String, Error> = graph.query("ASK { ?place geo:asWKT ?wkt }");
    assert!(answer.unwrap().contains("true"));
    assert!(graph.query("ASK {").is_err() && Reader::new().load(["no such file"]).is_err());
}
