//! Stores of other releases.

use std::fs;

use rusqlite::Connection;

use super::{on_store, placed, status};
use crate::harness::{Scratch, in_repository, manifest, point};

const DATABASE: &str = "store/documents.sqlite";

/// A copy of a store in `tests/stores`. `format-2` was made by release 4485814.
fn fixture(name: &str) -> Scratch {
    let (scratch, folder) = (Scratch::new(), in_repository(&format!("tests/stores/{name}")));
    for file in walkdir::WalkDir::new(&folder).into_iter().flatten().filter(|entry| entry.path().is_file()) {
        let below = file.path().strip_prefix(&folder).unwrap().display();
        scratch.write(&format!("store/{below}"), fs::read(file.path()).unwrap());
    }
    scratch
}

#[test]
fn a_store_of_each_format_opens_whole() {
    ["format-1", "format-1-rocksdb", "format-2", "format-3", "format-4"].map(fixture).into_iter().for_each(opens_whole);
}

#[cfg(unix)]
#[test]
fn a_store_in_a_read_only_folder_answers_and_is_left_as_it_is() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;

    for name in ["format-1", "format-2", "format-3", "format-4"] {
        let scratch = fixture(name);
        let allow =
            |path: &str, mode| fs::set_permissions(scratch.path(path), fs::Permissions::from_mode(mode)).unwrap();
        let before = fs::read(scratch.path(DATABASE)).unwrap();
        // Root may write anywhere, so it runs the commands as nobody, from where nobody can reach them.
        fs::copy(env!("CARGO_BIN_EXE_placegraph"), scratch.path("placegraph")).unwrap();
        let is_root = scratch.path("store").metadata().unwrap().uid() == 0;
        let run = |arguments: &[&str]| {
            let mut command = std::process::Command::new("sh");
            command
                .args(["-c", "exec ./placegraph \"$@\" --store store", "sh"])
                .args(arguments)
                .current_dir(scratch.path(""));
            if is_root { command.uid(65534) } else { &mut command }.output().unwrap()
        };
        [("", 0o755), (DATABASE, 0o444), ("store", 0o555)].into_iter().for_each(|(path, mode)| allow(path, mode));
        let answer = run(&["query", "SELECT (COUNT(*) AS ?n) { ?place geo:asWKT ?wkt }", "--format", "csv"]);
        let (found, removal) = (run(&["find"]), run(&["remove", "https://example.org/quay"]));
        allow("store", 0o755);
        assert_eq!(String::from_utf8_lossy(&answer.stdout), "n\r\n4\r\n", "{answer:?}");
        assert!(String::from_utf8_lossy(&found.stderr).contains("4 places"), "{found:?}");
        assert_eq!(removal.status.code(), Some(2), "{removal:?}");
        assert!(fs::read(scratch.path(DATABASE)).unwrap() == before);
    }
}

fn opens_whole(scratch: Scratch) {
    let places = placed(&scratch);
    assert!(!scratch.path("store/graph.rocksdb").exists());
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
fn after_a_change_of_mapping_a_reader_says_so_and_a_load_derives_again() {
    let scratch = Scratch::new();
    on_store(scratch.json("a.json", &manifest("a", point(1.0, 1.0))), &["load", "a.json"]).ok();
    let outdate = "UPDATE store SET mapping = 0; DELETE FROM places";
    Connection::open(scratch.path(DATABASE)).unwrap().execute_batch(outdate).unwrap();
    assert!(on_store(&scratch, &["status"]).ok().err.contains("another release"));
    assert_eq!(status(&scratch)["places"], 0);
    on_store(&scratch, &["load"]).ok();
    assert_eq!(status(&scratch)["places"], 1);
    assert_eq!(placed(&scratch), ["a,POINT(1 1)"]);
}

#[test]
fn a_newer_or_foreign_database_is_refused_untouched() {
    for (change, message) in
        [("user_version = 5", "format 5, from a newer"), ("application_id = 7", "not the database of")]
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
