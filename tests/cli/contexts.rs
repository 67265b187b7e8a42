//! `contexts`: the user's cache, and the trial of a revised context.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use serde_json::json;

use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch, manifest, point};

const OWN: &str = "https://example.org/binding.json";

fn with_extension(url: &str) -> Scratch {
    let mut document = manifest("m", point(1.0, 2.0));
    document["@context"] = json!([url, NAVPLACE, PRESENTATION_3]);
    document["binding"] = json!("calf");
    let scratch = Scratch::new();
    scratch.json("m.json", &document).json(
        "own.json",
        &json!({"@context": {"@version": 1.1, "my_terms": "urn:own:", "binding": "my_terms:binding"}}),
    );
    scratch
}

#[test]
fn a_context_is_unknown_until_it_is_added_and_after_it_is_removed() {
    let scratch = with_extension(OWN);
    let findings = scratch.findings(&["m.json"]);
    assert_eq!(findings.len(), 1);
    assert!(["`binding`", "contexts add"].iter().all(|part| findings[0]["message"].as_str().unwrap().contains(part)));
    scratch.run(&["contexts", "add", OWN, "own.json"]).ok();
    assert!(scratch.run(&["contexts", "list"]).ok().out.contains(&format!("{OWN}\tcached")));
    assert!(scratch.run(&["convert", "m.json"]).ok().out.contains("<urn:own:binding> \"calf\""));
    scratch.run(&["contexts", "remove", OWN]).ok();
    assert_eq!(scratch.rules(&["m.json"]), ["context-unknown"]);
}

#[test]
fn the_cache_takes_precedence_over_a_built_in_context_under_either_scheme() {
    let scratch = with_extension(OWN);
    scratch.run(&["contexts", "add", &NAVPLACE.replace("http:", "https:"), "own.json"]).ok();
    assert_eq!(scratch.run(&["contexts", "show", NAVPLACE]).ok().json()["@context"]["my_terms"], "urn:own:");
}

#[test]
fn a_file_that_is_not_a_valid_context_is_not_cached() {
    let scratch = Scratch::new();
    for content in ["<html>", "{}", r#"{"@context": {"a": {"@id": 1}}}"#] {
        assert_eq!(scratch.write("c.json", content).run(&["contexts", "add", OWN, "c.json"]).status, 2);
    }
    assert!(!scratch.run(&["contexts", "list"]).ok().out.contains(OWN));
}

#[test]
fn update_fetches_again_and_keeps_the_old_copy_if_that_fails() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/context.json", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (status, iri) in [(200, "urn:first"), (200, "urn:second"), (503, "urn:third")] {
            let (mut stream, _) = listener.accept().unwrap();
            BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).for_each(drop);
            write!(stream, "HTTP/1.1 {status} X\r\nConnection: close\r\n\r\n{}", json!({"@context": {"binding": iri}}))
                .unwrap();
        }
    });
    let scratch = with_extension(&url);
    for (arguments, status, iri) in
        [(&["add", &url][..], 0, "<urn:first>"), (&["update"], 0, "<urn:second>"), (&["update"], 1, "<urn:second>")]
    {
        assert_eq!(scratch.run(&[&["contexts"], arguments].concat()).status, status);
        assert!(scratch.run(&["convert", "m.json"]).ok().out.contains(iri));
    }
}

#[test]
fn diff_shows_each_term_that_a_revision_changes_with_counts_and_an_example() {
    let scratch = with_extension(OWN);
    let document = json!({"@context": OWN, "@id": "urn:a", "binding": [{"binding": "vellum"}], "my_terms:size": 1});
    scratch.json("b.json", &document);
    let diff = |revision: serde_json::Value| {
        scratch.json("new.json", &json!({"@context": revision}));
        scratch.run(&["contexts", "diff", OWN, "new.json", "m.json", "b.json", "--context", &format!("{OWN}=own.json")])
    };

    let same = diff(json!({"my_terms": "urn:own:", "binding": {"@id": "urn:own:binding"}, "unused": "urn:unused"}));
    assert_eq!(same.ok().out, "Nothing would change in 2 documents.\n");

    let run = diff(json!({"my_terms": "urn:new:", "binding": {"@id": "urn:own:binding", "@language": "en"}}));
    let lines: Vec<&str> = run.out.lines().map(|line| line.split(".json:").next().unwrap()).collect();
    let expected = [
        "binding: 2 uses in 2 documents, first at m",
        "  before: <urn:own:binding>, with plain values",
        "  after:  <urn:own:binding>, with texts in en",
        "my_terms:…: 1 use in 1 document, first at b",
        "  before: <urn:own:…>, with plain values",
        "  after:  <urn:new:…>, with plain values",
        "2 terms would change, in 2 of 2 documents.",
    ];
    assert_eq!((run.status, lines), (1, expected.into()));

    assert!(diff(json!({"my_terms": "urn:own:"})).out.contains("after:  nothing, so it is dropped"));
    assert_eq!(diff(json!({"binding": {"@id": 1}})).status, 2);
}

#[test]
fn a_context_that_redefines_the_term_of_another_extension_is_reported() {
    let scratch = Scratch::new();
    for term in ["navPlace", "resourceCoords", "textGranularity", "services"] {
        scratch.json("c.json", &json!({"@context": {"@version": 1.1, term: "https://example.org/mine"}}));
        assert_eq!(scratch.rules(&["c.json"]), ["extension-overrides"], "{term}");
    }
    let mut document = manifest("m", point(1.0, 2.0));
    let geojson = "https://geojson.org/geojson-ld/geojson-context.jsonld";
    for (iri, is_reported) in
        [("https://example.org/mine", true), ("http://iiif.io/api/extension/navplace#navPlace", false)]
    {
        document["@context"] =
            json!([{"@version": 1.1, "navPlace": {"@id": iri, "@context": geojson}}, PRESENTATION_3]);
        let rules = scratch.json("m.json", &document).rules(&["m.json"]);
        assert_eq!(rules.contains(&"extension-overrides".to_owned()), is_reported, "{rules:?}");
    }
}
