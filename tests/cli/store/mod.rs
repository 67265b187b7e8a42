//! `load`, `remove`, `status`, `export`, `publish` and `--store`.

mod export;
mod faults;
mod format;
mod keeping;
mod live;
mod mapping;
mod model;
mod publish;

use serde_json::Value;

use crate::harness::{Run, Scratch, in_repository};

const STORE: [&str; 2] = ["--store", "store"];

fn on_store(scratch: &Scratch, arguments: &[&str]) -> Run {
    scratch.run(&[arguments, &STORE].concat())
}

fn status(scratch: &Scratch) -> Value {
    on_store(scratch, &["status", "--format", "json"]).ok().json()
}

/// "GRAPH,WKT" for each place in the graph, without `https://example.org/`.
fn placed(scratch: &Scratch) -> Vec<String> {
    let query = "SELECT ?g ?wkt { GRAPH ?g { ?place geo:asWKT ?wkt } } ORDER BY ?g STR(?wkt)";
    scratch.rows(query, &STORE).iter().map(|row| row.replace("https://example.org/", "")).collect()
}

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

fn json_lines(documents: impl IntoIterator<Item = Value>) -> String {
    documents.into_iter().map(|document| format!("{document}\n")).collect()
}

/// Leaves of the store what its user gave it, in the tables of format 1.
pub(crate) fn downgrade(scratch: &Scratch) {
    let (old, new) = (scratch.path("old.sqlite"), scratch.path("store/documents.sqlite"));
    let db = rusqlite::Connection::open(&old).unwrap();
    db.execute_batch(&std::fs::read_to_string(in_repository("crates/store/src/format-1.sql")).unwrap()).unwrap();
    db.execute("ATTACH ? AS new", [new.to_str()]).unwrap();
    db.execute_batch(
        "INSERT INTO sources SELECT * FROM new.sources;
         INSERT INTO documents SELECT id, source, digest, line, syntax, base, is_strict, is_superseded FROM new.documents;
         INSERT INTO harvests SELECT * FROM new.harvests;
         INSERT INTO reached SELECT * FROM new.reached;
         INSERT INTO streams SELECT url, json_remove(position, '$.streams') FROM new.streams;
         PRAGMA application_id = 0x706c6772; PRAGMA user_version = 1",
    )
    .unwrap();
    let mut bodies = db.prepare("SELECT document, bytes FROM new.bodies").unwrap();
    let bodies: Vec<(i64, Vec<u8>)> = bodies.query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect();
    db.execute_batch("BEGIN").unwrap();
    for (document, deflated) in bodies {
        let text = std::io::read_to_string(flate2::read::DeflateDecoder::new(&deflated[..])).unwrap();
        db.execute("INSERT INTO main.bodies VALUES (?, ?)", (document, text.as_bytes())).unwrap();
    }
    db.execute_batch("COMMIT; DETACH new").unwrap();
    std::fs::rename(old, new).unwrap();
}
