//! A server on a store that another process changes.

use serde_json::{Value, json};

use super::{STORE, json_lines, on_store, placed, wait_until};
use crate::harness::{Scratch, Server, manifest, point};

const DOCUMENTS: usize = 30;

/// The label and the place of each Manifest, found through the spatial index.
fn pairs(server: &Server) -> Vec<(String, String)> {
    let query = "SELECT ?label ?wkt { ?m rdfs:label ?label ; geo:hasGeometry/geo:asWKT ?wkt
                 FILTER(geof:sfWithin(?wkt, 'POLYGON((-1 -1,9 -1,9 9,-1 9,-1 -1))'^^geo:wktLiteral)) }";
    let query: String = form_urlencoded::byte_serialize(query.as_bytes()).collect();
    let answer: Value = serde_json::from_reader(server.get(&format!("sparql?format=json&query={query}"))).unwrap();
    let text = |row: &Value, name: &str| row[name]["value"].as_str().unwrap().to_owned();
    answer["results"]["bindings"].as_array().unwrap().iter().map(|row| (text(row, "label"), text(row, "wkt"))).collect()
}

#[cfg(unix)]
#[test]
fn a_server_answers_from_a_store_that_is_put_in_the_place_of_its_own() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch, &STORE);
    assert_eq!(pairs(&server), []);
    scratch.json("a.json", &manifest("a", point(1.0, 1.0))).run(&["load", "a.json", "--store", "new"]).ok();
    std::fs::rename(scratch.path("store"), scratch.path("old")).unwrap();
    assert_eq!(server.get("sparql?query=ASK{}").status(), 500);
    std::fs::rename(scratch.path("new"), scratch.path("store")).unwrap();
    assert_eq!(pairs(&server).len(), 1);
}

#[test]
fn a_server_shows_each_document_wholly_old_or_wholly_new_as_they_are_loaded_and_removed() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch, &STORE);
    for version in 0..4 {
        let wkt = format!("POINT({version} 1)");
        let document = |number| {
            let mut document = manifest(&format!("m{number}"), point(version.into(), 1.0));
            document["label"] = json!({"none": [wkt]});
            document
        };
        scratch.write("all.jsonl", json_lines((0..DOCUMENTS).map(document)));
        std::thread::scope(|scope| {
            scope.spawn(|| on_store(&scratch, &["load", "all.jsonl"]).ok());
            wait_until(|| {
                let pairs = pairs(&server);
                assert!(pairs.iter().all(|(label, wkt)| label == wkt), "{pairs:?}");
                assert!(version == 0 || pairs.len() == DOCUMENTS, "{pairs:?}");
                pairs.iter().filter(|(label, _)| *label == wkt).count() == DOCUMENTS
            });
        });
    }
    // Other commands work beside the server.
    assert_eq!(placed(&scratch).len(), DOCUMENTS);

    on_store(&scratch, &["remove", "https://example.org/m0"]).ok();
    let found = || serde_json::from_reader::<_, Value>(server.get("find?bbox=2.5,0,3.5,2")).unwrap();
    wait_until(|| pairs(&server).len() == DOCUMENTS - 1 && found()["numberMatched"] == DOCUMENTS - 1);
    drop(server);
    assert_eq!(placed(&scratch).len(), DOCUMENTS - 1);
}
