//! Our own suite, and `conformance` on a publisher's.

use std::collections::HashSet;

use oxigraph::io::RdfFormat;
use serde_json::{Value, json};

use crate::graphs::parse;
use crate::harness::{PRESENTATION_3, Scratch, in_repository, manifest, point};
use crate::rules::suite;

#[test]
fn our_suite_passes() {
    let count: usize = ["ordering", "scoping", "rules"].map(|name| suite(name).len()).iter().sum();
    let run = Scratch::new().run(&["conformance", &in_repository("tests/conformance")]).ok();
    assert_eq!(run.out, format!("{count} passed, 0 failed, 0 skipped\n"));
}

#[test]
fn in_all_24_orderings_the_label_is_kept_and_the_finding_says_whether_other_tools_lose_it() {
    let tests = suite("ordering");
    assert_eq!(tests.iter().map(|test| test["input"]["@context"].to_string()).collect::<HashSet<_>>().len(), 24);
    let label = "<http://www.w3.org/2000/01/rdf-schema#label> \"Harbour\"@en";
    let scratch = Scratch::new();
    for test in tests {
        scratch.json("m.json", &test["input"]);
        assert!(scratch.run(&["convert", "m.json"]).ok().out.contains(label), "{}", test["id"]);
        let pyld = in_repository(&format!("tests/conformance/{}", test["expect"].as_str().unwrap()));
        let is_lost = !std::fs::read_to_string(pyld).unwrap().contains(label);
        assert_eq!(scratch.run(&["check", "m.json"]).out.contains("lose every label"), is_lost, "{}", test["id"]);
    }
}

/// One test passes, one fails and one is skipped.
fn mixed() -> Scratch {
    let document = manifest("m", point(1.0, 2.0));
    let scratch = Scratch::new();
    let tests = json!([
        {"@id": "#good", "input": document, "expectFindings": [], "expectPlaces": 1},
        {"@id": "#bad one>", "name": "<&\"\u{1b}", "input": document, "expectFindings": ["ring-unclosed"]},
        {"@id": "#other", "@type": "jld:HtmlTest", "input": "x.html"},
    ]);
    scratch.json("manifest.jsonld", &json!({"baseIri": "https://example.org/suite/", "sequence": tests}));
    scratch
}

#[test]
fn a_failure_is_explained_and_gives_status_1() {
    let run = mixed().run(&["conformance", "."]);
    let expected = r#"FAIL manifest #bad one>: <&"\u{1b}
     expected the findings {"ring-unclosed"}, but there were {}
skip manifest #other
     it needs JSON-LD to be taken out of HTML, an optional feature
1 passed, 1 failed, 1 skipped
"#;
    assert_eq!((run.status, run.out.as_str()), (1, expected));
}

#[test]
fn the_junit_report_has_a_case_for_each_test() {
    let run = mixed().run(&["conformance", ".", "--format", "junit"]);
    let xml = roxmltree::Document::parse(&run.out).unwrap();
    let suite = xml.root_element().first_element_child().unwrap();
    assert_eq!(["tests", "failures", "skipped"].map(|name| suite.attribute(name).unwrap()), ["3", "1", "1"]);
    let cases = suite.children().filter(roxmltree::Node::is_element);
    let verdicts: Vec<_> = cases.map(|case| case.first_element_child().map(|child| child.tag_name().name())).collect();
    assert_eq!((run.status, verdicts), (1, vec![None, Some("failure"), Some("skipped")]));
}

#[test]
fn the_earl_report_is_turtle_with_an_outcome_for_each_test() {
    let run = mixed().run(&["conformance", ".", "--format", "earl"]);
    let quads = parse(&run.out, RdfFormat::Turtle);
    let objects = |name: &str| -> Vec<String> {
        let matching =
            quads.iter().filter(|quad| quad.predicate.as_str() == format!("http://www.w3.org/ns/earl#{name}"));
        matching.map(|quad| quad.object.to_string()).collect()
    };
    let tests = ["good", "bad%20one%3E", "other"].map(|id| format!("<https://example.org/suite/manifest#{id}>"));
    let outcomes = ["passed", "failed", "inapplicable"].map(|name| format!("<http://www.w3.org/ns/earl#{name}>"));
    assert_eq!((run.status, objects("test"), objects("outcome")), (1, tests.into(), outcomes.into()));
}

#[test]
fn the_earl_report_describes_the_software_as_the_w3c_asks() {
    let scratch = mixed();
    let report = scratch.run(&["conformance", ".", "--format", "earl", "--homepage", "https://example.org/home"]).out;
    let question = "PREFIX earl: <http://www.w3.org/ns/earl#> SELECT ?home (COUNT(?date) AS ?dates) {
        [] foaf:primaryTopic ?software ; dcterms:issued [] ; foaf:maker ?developer .
        ?software a doap:Project ; doap:name [] ; doap:description [] ; doap:programming-language [] ;
            doap:homepage ?home ; doap:developer ?developer ; doap:release/doap:revision [] .
        ?developer foaf:name [] .
        [] earl:subject ?software ; earl:result/dcterms:date ?date FILTER(DATATYPE(?date) = xsd:dateTime)
    } GROUP BY ?home";
    assert_eq!(scratch.write("earl.ttl", report).rows(question, &["earl.ttl"]), ["https://example.org/home,3"]);
}

#[test]
fn each_kind_of_unmet_or_empty_expectation_fails() {
    let document = manifest("m", point(1.0, 2.0));
    let faulty = manifest("m", point(1.0, 200.0));
    for (test, why) in [
        (json!({"input": document, "expectPlaces": 2}), "expected 2 places, but there were 1"),
        (json!({"input": faulty, "expectFindings": []}), "coordinate-range at `/navPlace/features/0/geometry"),
        (json!({"input": document, "expectPlace": 1}), "`expectPlace` is not one of"),
        (json!({"input": document}), "the test has none of"),
        (json!({"input": "absent.json", "expectPlaces": 0}), "absent.json: "),
        (json!({"type": "ToRDFTest", "input": document, "expectErrorCode": "invalid @id value"}), "there was none"),
    ] {
        let run = Scratch::new().json("s.json", &json!({"sequence": [test]})).run(&["conformance", "s.json"]);
        assert!(run.status == 1 && run.out.contains(why), "{why}: {run:?}");
    }
}

#[test]
fn a_suite_that_cannot_run_gives_status_2() {
    for (content, why) in [
        ("{\"sequence\": []}", "no test that can be run"),
        ("{\"sequence\": [\"s.json\"]}", "in a circle"),
        ("{\"sequence\": [{}]}", "s.json: test 1 of the sequence: missing field `input`"),
        ("{", "s.json: EOF"),
    ] {
        let run = Scratch::new().write("s.json", content).run(&["conformance", "s.json"]);
        assert!(run.status == 2 && run.err.contains(why), "{why}: {run:?}");
    }
}

#[test]
fn a_publisher_learns_that_a_changed_context_changes_their_rdf() {
    let url = "https://example.org/context.json";
    let context = |iri: &str| -> Value { json!({"@context": {"@version": 1.1, "binding": iri}}) };
    let input = json!({"@context": [url, PRESENTATION_3], "id": "https://example.org/m", "binding": "calf"});
    let test = json!({"type": "jld:ToRDFTest", "input": input, "expect": "m.nq"});
    let scratch = Scratch::new();
    scratch.json("old.json", &context("urn:old")).json("new.json", &context("urn:new"));
    scratch.write("m.nq", "<https://example.org/m> <urn:old> \"calf\" .\n");
    scratch.json("s.json", &json!({"contexts": {url: "old.json"}, "sequence": [test]}));
    scratch.run(&["conformance", "s.json"]).ok();
    let run = scratch.run(&["conformance", "s.json", "--context", &format!("{url}=new.json")]);
    assert!(run.status == 1 && run.out.contains("unexpected: <https://example.org/m> <urn:new>"), "{run:?}");
    assert!(run.out.contains("missing:    <https://example.org/m> <urn:old>"), "{run:?}");
}
