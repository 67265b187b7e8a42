//! Stores of other releases.

use std::fs;

use rusqlite::Connection;

use super::{on_store, placed, status};
use crate::harness::{Scratch, in_repository, manifest, point};

const DATABASE: &str = "store/documents.sqlite";

#[test]
fn a_store_of_format_1_opens_whole() {
    let scratch = Scratch::new();
    scratch.write(DATABASE, fs::read(in_repository("tests/stores/format-1.sqlite")).unwrap());
    let places = placed(&scratch);
    assert_eq!(
        places[..3],
        ["bridge,POINT(-8.6094 41.1399)", "quay,POINT(-8.613 41.1405)", "tower,POINT(-9.216 38.6916)"]
    );
    assert_eq!(places[3..].iter().filter(|row| row.ends_with("POINT(-9.1 38.7)")).count(), 1, "{places:?}");
    assert_eq!(scratch.rows("SELECT ?shelf { ?s <https://example.org/terms#shelf> ?shelf }", &super::STORE), ["B 12"]);
    let status = status(&scratch);
    assert_eq!((&status["documents"], status["failures"].as_array().unwrap().len()), (&4.into(), 1));

    on_store(scratch.json("new.json", &manifest("new", point(1.0, 1.0))), &["load", "new.json"]).ok();
    assert_eq!(placed(&scratch).len(), 5);
}

#[test]
fn a_new_mapping_rebuilds_what_is_derived() {
    let scratch = Scratch::new();
    on_store(scratch.json("a.json", &manifest("a", point(1.0, 1.0))), &["load", "a.json"]).ok();
    let outdate = "UPDATE store SET fingerprint = 'older'; UPDATE readings SET product = NULL; DELETE FROM places";
    Connection::open(scratch.path(DATABASE)).unwrap().execute_batch(outdate).unwrap();
    assert_eq!(status(&scratch)["places"], 1);
    assert_eq!(placed(&scratch), ["a,POINT(1 1)"]);
}

#[test]
fn a_newer_or_foreign_database_is_refused_untouched() {
    for (change, message) in
        [("user_version = 3", "format 3, from a newer"), ("application_id = 7", "not the database of")]
    {
        let scratch = Scratch::new();
        on_store(scratch.json("a.json", &manifest("a", point(1.0, 1.0))), &["load", "a.json"]).ok();
        Connection::open(scratch.path(DATABASE)).unwrap().execute_batch(&format!("PRAGMA {change}")).unwrap();
        let contents = || {
            let entries = walkdir::WalkDir::new(scratch.path("store")).sort_by_file_name().into_iter().flatten();
            entries.map(|entry| (fs::read(entry.path()).ok(), entry.into_path())).collect::<Vec<_>>()
        };
        let before = contents();
        for command in [&["status"][..], &["load", "a.json"], &["remove", "a.json"], &["query", "ASK {}"]] {
            let run = on_store(&scratch, command);
            assert!(run.status == 2 && run.err.contains(message), "{run:?}");
        }
        assert!(contents() == before);
    }
}
