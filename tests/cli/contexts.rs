//! `contexts`: the user's cache.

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
