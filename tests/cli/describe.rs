//! `placegraph describe`, and the same descriptions from a server.

use serde_json::json;

use crate::find::{dated, holding, rectangle};
use crate::harness::{Scratch, Server, in_repository, manifest, point};

const LICENCE: &str = "https://creativecommons.org/publicdomain/zero/1.0/";
const TITLE: &str = "Views \"and\" maps } #";

fn library() -> Scratch {
    holding([
        dated(manifest("a", point(1.0, 2.0)), "1850-06-01T00:00:00Z"),
        dated(manifest("b", rectangle(3.0, -4.0, 5.0, 6.0)), "1931-12-31T00:00:00Z"),
    ])
}

/// Checks what `description.ttl` says of the library.
fn assert_describes_the_library(scratch: &Scratch) {
    let values = |pattern: &str| {
        let query = format!("SELECT ?value {{ ?dataset a void:Dataset, dcat:Dataset ; {pattern} }} ORDER BY ?value");
        scratch.rows(&query, &["description.ttl"])
    };
    assert_eq!(values(&format!("dcterms:title {} ; dcterms:license ?value", json!(TITLE))), [LICENCE]);
    assert_eq!(values("void:documents ?value"), ["2"]);
    let triples = scratch.run(&["convert", "in.jsonl"]).ok().out.lines().count();
    assert_eq!(values("void:triples ?value"), [triples.to_string()]);
    assert_eq!(values("void:classPartition [ void:class iiif_prezi:Canvas ; void:entities ?value ]"), ["2"]);
    assert_eq!(values("void:propertyPartition [ void:property geo:asWKT ; void:triples ?value ]"), ["2"]);
    assert_eq!(values("void:subset [ dcterms:identifier 'navPlace' ; void:entities ?value ]"), ["2"]);
    assert_eq!(values("dcterms:temporal/(dcat:startDate|dcat:endDate) ?value"), ["1850-06-01", "1931-12-31"]);
    assert_eq!(values("dcterms:source ?value"), ["https://example.org/"]);
    let extent = "'POLYGON((1 -4,5 -4,5 6,1 6,1 -4))'^^geo:wktLiteral";
    assert_eq!(
        values(&format!("dcterms:spatial/dcat:bbox ?box BIND(geof:sfEquals(?box, {extent}) AS ?value)")),
        ["true"]
    );
}

#[test]
fn files_and_a_store_are_described_alike() {
    let scratch = library();
    scratch.run(&["load", "in.jsonl", "--store", "store"]).ok();
    for input in [&["in.jsonl"][..], &["--store", "store"]] {
        scratch
            .run(&[&["describe", "--title", TITLE, "--licence", LICENCE, "-o", "description.ttl"], input].concat())
            .ok();
        assert_describes_the_library(&scratch);
    }
}

#[test]
fn a_server_describes_its_dataset_and_links_to_the_description() {
    let scratch = library();
    let server = Server::start(&scratch, &["in.jsonl", "--title", TITLE, "--licence", LICENCE]);
    let text = |path: &str| server.get(path).error_for_status().unwrap().text().unwrap();
    scratch.write("description.ttl", text(".well-known/void"));
    assert_describes_the_library(&scratch);
    assert!(text("sparql").contains(&format!("{}.well-known/void", server.url)));
    assert_eq!(text("vocabulary"), scratch.run(&["describe", "--vocabulary"]).ok().out);
    assert_eq!(text("shapes"), scratch.run(&["describe", "--shapes"]).ok().out);
}

/// The local names that follow `before` in a text.
fn names_after<'a>(text: &'a str, before: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(before).skip(1).filter_map(|rest| rest.split('"').next())
}

#[test]
fn the_vocabulary_defines_every_term_that_is_written_or_called() {
    let scratch = Scratch::new();
    scratch.run(&["describe", "--vocabulary", "-o", "vocabulary.ttl"]).ok();
    let query = "SELECT (STRAFTER(STR(?term), STR(pg:)) AS ?name) {
        ?term a [] ; rdfs:label [] ; rdfs:comment [] ; rdfs:isDefinedBy pg: }";
    let mut defined = scratch.rows(query, &["vocabulary.ttl"]);
    defined.sort_unstable();

    let source = |path: &str| std::fs::read_to_string(in_repository(path)).unwrap();
    let (terms, functions) =
        (source("crates/jsonld/src/vocab.rs"), source("crates/query/src/sparql/functions/search.rs"));
    let own_terms = terms.split("terms!(").find(|group| group.starts_with("\"urn:placegraph:\"")).unwrap();
    let mut used: Vec<&str> =
        names_after(own_terms, "= \"").chain(names_after(&functions, "\"urn:placegraph:")).collect();
    used.sort_unstable();
    used.dedup();
    assert_eq!(defined, used);
}
