//! `load`, `remove`, `status`, `export`, `publish` and `--store`. CI runs these with and without `rocksdb`.

mod export;
mod faults;
mod format;
mod keeping;
mod live;
mod model;
mod publish;

use serde_json::Value;

use crate::harness::{Run, Scratch};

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
