//! `load`, `remove`, `status`, `export`, `publish` and `--store`.

mod backups;
mod export;
mod faults;
mod flags;
mod format;
mod keeping;
mod live;
mod mapping;
mod model;
mod publish;
mod refresh;

use std::time::{Duration, Instant};

use serde_json::Value;

use crate::harness::{Run, Scratch, in_repository};

const STORE: [&str; 2] = ["--store", "store"];

fn on_store(scratch: &Scratch, arguments: &[&str]) -> Run {
    scratch.run(&[arguments, &STORE].concat())
}

/// Runs a command that cannot write beyond so many blocks of any file. Its writes then fail as on a full disk.
#[cfg(unix)]
fn run_with_file_limit(scratch: &Scratch, blocks: u32, arguments: &[&str]) -> Run {
    let command = scratch.command(&[arguments, &STORE].concat());
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\""), "sh"]);
    limited.arg(command.get_program()).args(command.get_args());
    let output = limited.current_dir(scratch.path("")).env("PLACEGRAPH_CONTEXTS", ".contexts").output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// The limit only keeps a broken build from hanging.
fn wait_until(mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(120), "the server never showed the change");
    }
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
