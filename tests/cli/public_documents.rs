//! Other people's documents and suites, against results from other software.

use crate::graphs::graph;
use crate::harness::{Scratch, in_test_data};

#[test]
#[ignore = "needs the W3C suites in PLACEGRAPH_TEST_DATA"]
fn the_w3c_expansion_and_rdf_suites_pass() {
    let run = Scratch::new().run(&["conformance", &in_test_data("w3c-jsonld")]).ok();
    assert!(run.out.ends_with("831 passed, 0 failed, 21 skipped\n"), "{}", run.out);
    assert_eq!(run.out.matches("for JSON-LD 1.0 processors only").count(), 20);
    assert_eq!(run.out.matches("needs generalized RDF").count(), 1);
}

#[test]
#[ignore = "needs the public documents in PLACEGRAPH_TEST_DATA"]
fn the_exact_reading_is_that_of_jsonld_js_and_pyld() {
    let scratch = Scratch::new();
    let root = in_test_data("expected/exact");
    let mut compared = 0;
    for entry in walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
        let name = entry.path().strip_prefix(&root).unwrap().with_extension("json");
        let run = scratch.run(&["convert", "--exact", &in_test_data(&format!("documents/{}", name.display()))]).ok();
        assert!(graph(&run.out) == graph(&std::fs::read_to_string(entry.path()).unwrap()), "{}", name.display());
        compared += 1;
    }
    assert_eq!(compared, 145);
}

#[test]
#[ignore = "needs the public documents in PLACEGRAPH_TEST_DATA"]
fn every_public_document_loads_in_the_default_reading() {
    let run = Scratch::new().run(&["convert", &in_test_data("documents")]).ok();
    assert!(run.err.lines().any(|line| line.starts_with("Read 165 documents")), "{}", run.err);
    assert!(!crate::graphs::parse(&run.out, oxigraph::io::RdfFormat::NQuads).is_empty());
}
