//! Tests of each format, through whole queries.

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::Quad;
use serde_json::{Value, json};

use super::*;
use crate::sparql::Query;
use crate::sparql::engine::tests::written;

fn result(query: &str, format: Format) -> String {
    let documents = [("g", ":quay geo:label 'Cais, Ribeira'@pt .")];
    written(&documents, &Query::parse(query).unwrap(), format)
}

#[test]
fn rows_are_written_in_the_standard_formats() {
    for (format, expected) in [
        (Format::Csv, "o\r\n\"Cais, Ribeira\"\r\n"),
        (Format::Tsv, "?o\n\"Cais, Ribeira\"@pt\n"),
        (Format::Json, r#""value":"Cais, Ribeira","xml:lang":"pt""#),
        (Format::Xml, r#"<literal xml:lang="pt">Cais, Ribeira<"#),
    ] {
        let text = result("SELECT ?o { ?s ?p ?o }", format);
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn xml_is_well_formed_whatever_a_label_holds() {
    let text = result(r#"SELECT ("a\u000Bb" AS ?x) {}"#, Format::Xml);
    let document = roxmltree::Document::parse(&text).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("a\u{fffd}b")));
}

#[test]
fn ask_gives_a_boolean() {
    assert_eq!(result("ASK { ?s ?p 1 }", Format::Table), "false\n");
    assert!(result("ASK { ?s ?p ?o }", Format::Json).contains(r#""boolean":true"#));
}

fn read_back(query: &str, format: Format) -> Vec<Quad> {
    let syntax = RdfFormat::from_media_type(format.media_types()[0]).unwrap();
    RdfParser::from_format(syntax).for_slice(&result(query, format)).map(Result::unwrap).collect()
}

#[test]
fn a_graph_reads_back_from_every_graph_format() {
    for format in placegraph_io::output::Content::Graph.formats() {
        let quads = read_back("DESCRIBE <http://example.org/quay>", format);
        let objects: Vec<_> = quads.iter().map(|quad| quad.object.to_string()).collect();
        assert_eq!(objects, [r#""Cais, Ribeira"@pt"#], "{format:?}");
        assert_eq!(read_back("CONSTRUCT {} {}", format), []);
    }
}

#[test]
fn a_blank_node_is_nested_in_a_small_graph_and_stays_one_node_in_a_large_one() {
    let small = result("CONSTRUCT { pg:a geo:hasGeometry [ a sf:Point ] } {}", Format::Turtle);
    assert!(small.ends_with("pg:a\n  geo:hasGeometry [ a sf:Point ] .\n"), "{small}");
    let text = "x".repeat(300_000);
    let large = format!(
        "CONSTRUCT {{ ?node pg:text ?text }} {{ {{ SELECT (BNODE() AS ?node) {{}} }}
           VALUES ?n {{ 1 2 3 4 5 }} BIND(CONCAT(STR(?n), '{text}') AS ?text) }}"
    );
    for format in placegraph_io::output::Content::Graph.formats() {
        let quads = read_back(&large, format);
        assert!(quads.len() == 5 && quads.iter().all(|quad| quad.subject == quads[0].subject), "{format:?}");
    }
}

#[test]
fn rows_become_features() {
    let query = "SELECT ?name ?wkt ?km { VALUES (?name ?wkt ?km) {
        ('Quay'@en 'POINT(-8.61 41.15)'^^geo:wktLiteral 1.5) (pg:nowhere UNDEF 2) } }";
    let text = written(&[], &Query::parse(query).unwrap(), Format::GeoJson);
    assert_eq!(
        serde_json::from_str::<Value>(&text).unwrap(),
        json!({"type": "FeatureCollection", "features": [
            {"type": "Feature",
             "geometry": {"type": "Point", "coordinates": [-8.61, 41.15]},
             "properties": {"name": "Quay", "km": 1.5}},
            {"type": "Feature",
             "geometry": null,
             "properties": {"name": "urn:placegraph:nowhere", "km": 2}},
        ]})
    );
}

fn table(query: &str) -> String {
    written(&[], &Query::parse(query).unwrap(), Format::Table)
}

#[test]
fn columns_line_up() {
    let query = "SELECT ?name ?type {
        VALUES (?name ?type) { ('Évora'@pt sf:Point) (UNDEF <urn:x:y>) (12 UNDEF) } }";
    assert_eq!(table(query), "name   type\n-----  --------\nÉvora  sf:Point\n       urn:x:y\n12\n");
}

#[test]
fn a_value_cannot_command_the_terminal() {
    let text = table(r"SELECT ('\u001B[2J\u009B\u202E\r\n' AS ?label) {}");
    assert_eq!(text.lines().nth(2), Some(r"\u{1b}[2J\u{9b}\u{202e}\r\n"));
}
