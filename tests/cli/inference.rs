//! `--infer`, from INPUTs and from a store. `tests/clients/test_owlrl.py` compares it with another reasoner.

use serde_json::json;

use crate::harness::{Scratch, Server, manifest, point};

const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX geo: <http://www.opengis.net/ont/geosparql#>
                        PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>";

fn with_trig(trig: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/data.trig", format!("{PREFIXES} {trig}"));
    loaded(scratch)
}

fn loaded(scratch: Scratch) -> Scratch {
    scratch.run(&["load", "in", "--store", "store"]).ok();
    scratch
}

/// The sorted rows, which must be the same from the files as from the store.
#[track_caller]
fn inferred(scratch: &Scratch, query: &str) -> Vec<String> {
    let [from_files, from_store] = [&["--infer", "in"][..], &["--infer", "--store", "store"]].map(|inputs| {
        let rows = scratch.rows(&format!("{PREFIXES} {query}"), inputs);
        let mut rows: Vec<_> = rows.iter().map(|row| row.replace("urn:x:", "")).collect();
        rows.sort();
        rows
    });
    assert_eq!(from_files, from_store, "{query}");
    from_files
}

fn ask(server: &Server, query: &str) -> (u16, String) {
    let query: String = form_urlencoded::byte_serialize(format!("{PREFIXES} {query}").as_bytes()).collect();
    let response = server.get(&format!("sparql?format=csv&query={query}"));
    (response.status().as_u16(), response.text().unwrap().trim().to_owned())
}

fn chain(links: usize) -> String {
    (0..links).map(|n| format!(":c{n} rdfs:subClassOf :c{} .\n", n + 1)).collect()
}

#[test]
fn the_places_of_manifests_have_the_classes_of_simple_features() {
    let scratch = Scratch::new();
    let ring = json!([[0, 0], [4, 0], [4, 4], [0, 0]]);
    scratch.json("in/a.json", &manifest("field", json!({"type": "Polygon", "coordinates": [ring]})));
    scratch.json("in/b.json", &manifest("isles", json!({"type": "MultiPolygon", "coordinates": [[ring]]})));
    scratch.json("in/c.json", &manifest("road", json!({"type": "LineString", "coordinates": [[0, 0], [1, 1]]})));
    scratch.json("in/d.json", &manifest("well", point(1.0, 1.0)));
    let scratch = loaded(scratch);
    let labels = |class| format!("SELECT ?label {{ ?place a {class} ; pg:manifest/rdfs:label ?label }}");
    assert_eq!(inferred(&scratch, &labels("sf:Surface")), ["field"]);
    assert_eq!(inferred(&scratch, &labels("sf:GeometryCollection")), ["isles"]);
    assert_eq!(inferred(&scratch, &labels("sf:Curve")), ["road"]);
    assert_eq!(inferred(&scratch, &labels("geo:SpatialObject")), ["field", "isles", "road", "well"]);
    assert_eq!(scratch.rows(&labels("sf:Surface"), &["--store", "store"]), [""; 0]);
}

#[test]
fn every_kind_of_pattern_sees_what_is_inferred() {
    let scratch = with_trig(
        ":terms { :wing rdfs:subPropertyOf :part . :room rdfs:subPropertyOf :part, [ rdfs:domain :Built ] .
                  :part rdfs:range :Part . :name rdfs:range :Name }
         :one { :palace :wing :east ; :name 'Palace' }
         :two { :east :room :hall . :palace :wing :east ; :part :east }",
    );
    for (query, expected) in [
        ("SELECT ?x { :palace :part+ ?x }", &["east", "hall"][..]),
        ("SELECT ?x { :palace !(:wing|:name) ?x }", &["east"]),
        ("SELECT ?p { :east ?p :hall }", &["part", "room"]),
        ("SELECT ?c { :east a ?c }", &["Built", "Part"]),
        ("SELECT ?x { ?x a :Name }", &[]),
        ("SELECT ?g ?x { GRAPH ?g { ?x a :Part } }", &["one,east", "two,east", "two,hall"]),
        ("SELECT ?x { GRAPH :one { ?x a :Part } }", &["east"]),
        ("SELECT ?x FROM :one FROM :two { ?x a :Part }", &["east", "hall"]),
        ("SELECT ?x { ?x a :Part FILTER NOT EXISTS { ?x a :Built } }", &["hall"]),
        ("SELECT (COUNT(*) AS ?n) { sf:Triangle rdfs:subClassOf ?c }", &["5"]),
    ] {
        assert_eq!(inferred(&scratch, query), expected, "{query}");
    }
}

#[test]
fn the_index_serves_subproperties_and_gives_each_triple_once() {
    let at = |x: usize| format!("'POINT({x} 0)'^^geo:wktLiteral");
    let places: String = (0..40).map(|x| format!(":f{x} :site :p{x} . :p{x} :outline {} .", at(x))).collect();
    let scratch = with_trig(&format!(
        ":terms {{ :outline rdfs:subPropertyOf geo:asWKT . :site rdfs:subPropertyOf geo:hasGeometry }}
         :one {{ {places} }} :two {{ :p1 :outline {0} ; geo:asWKT {0} . :q geo:asWKT {0} }}",
        at(1)
    ));
    let filter = "FILTER geof:sfWithin(?wkt, 'POLYGON((0.5 -1,2.5 -1,2.5 1,0.5 1,0.5 -1))'^^geo:wktLiteral)";
    for property in ["geo:asWKT", "geo:hasSerialization"] {
        let query = format!("SELECT ?place {{ ?place {property} ?wkt {filter} }}");
        assert_eq!(inferred(&scratch, &query), ["p1", "p2", "q"]);
        let explanation = scratch.run(&["query", "--infer", "--explain", &query, "--store", "store"]).ok().out;
        assert!(explanation.starts_with("index: "), "{explanation}");
        let query = format!("SELECT ?g ?place {{ GRAPH ?g {{ ?place {property} ?wkt }} {filter} }}");
        assert_eq!(inferred(&scratch, &query), ["one,p1", "one,p2", "two,p1", "two,q"]);
    }
    assert_eq!(inferred(&scratch, "SELECT ?x { ?x geo:sfEquals :q }"), ["f1", "p1", "q"]);
}

#[test]
fn a_long_chain_of_classes_is_followed_to_its_end() {
    let scratch = with_trig(&format!("{} :thing a :c0, :c9 ; :has 1 . :has rdfs:domain :c5 .", chain(3000)));
    assert_eq!(inferred(&scratch, "SELECT ?x { ?x a :c3000 }"), ["thing"]);
    assert_eq!(inferred(&scratch, "SELECT (COUNT(*) AS ?n) { :thing a ?class }"), ["3001"]);
}

#[test]
fn a_server_says_that_it_infers_and_sees_a_vocabulary_come_and_go() {
    let scratch = with_trig(":thing a :Atlas .");
    let server = Server::start(&scratch, &["--infer", "--store", "store"]);
    let description = server.get("sparql").text().unwrap();
    assert!(description.contains("/ns/entailment/RDFS") && !description.contains("/Simple"), "{description}");
    let is_book = || ask(&server, "ASK { :thing a :Book }").1;
    assert_eq!(is_book(), "false");
    scratch.write("terms.trig", format!("{PREFIXES} :terms {{ :Atlas rdfs:subClassOf :Book }}"));
    scratch.run(&["load", "terms.trig", "--store", "store"]).ok();
    assert_eq!(is_book(), "true");
    scratch.run(&["remove", "urn:x:terms", "--store", "store"]).ok();
    assert_eq!(is_book(), "false");
}

#[test]
fn the_limits_on_memory_and_time_hold() {
    let scratch = with_trig(&chain(10_000));
    let server = Server::start(&scratch, &["--infer", "--store", "store", "--max-query-memory", "1MB"]);
    let (status, message) = ask(&server, "ASK { ?x a :c0 }");
    assert!(status == 422 && message.contains("1000000 bytes of memory"), "{status} {message}");
    let server = Server::start(&scratch, &["--infer", "--store", "store", "--timeout", "1s"]);
    let (status, message) = ask(&server, "SELECT (COUNT(*) AS ?n) { ?a rdfs:subClassOf ?b }");
    assert_eq!(status, 503, "{message}");
}
