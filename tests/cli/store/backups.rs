//! Copies of a store's database, and files that are put in its place.

use std::fs;
use std::ops::Range;

use rusqlite::Connection;
use rusqlite::config::DbConfig;
use serde_json::{Value, json};

use super::{STORE, json_lines, on_store, status};
use crate::harness::{PRESENTATION_3, Run, Scratch, Server, manifest, point};

const DATABASE: &str = "store/documents.sqlite";
const LOG: &str = "store/documents.sqlite-wal";

/// Loads Manifests with these numbers, from a file of their own.
fn load(scratch: &Scratch, store: &str, numbers: Range<u32>) -> Run {
    let file = format!("{}-{}.jsonl", numbers.start, numbers.end);
    scratch.write(&file, json_lines(numbers.map(|number| manifest(&format!("m{number}"), point(1.0, 1.0)))));
    scratch.run(&["load", &file, "--store", store]).ok()
}

/// A connection in the middle of reading. It leaves the log as it is when it is dropped, as a killed process would.
fn slow_reader(scratch: &Scratch) -> Connection {
    let db = Connection::open(scratch.path(DATABASE)).unwrap();
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true).unwrap();
    db.execute_batch("BEGIN").unwrap();
    db.query_row("SELECT count(*) FROM documents", [], |_| Ok(())).unwrap();
    db
}

/// Loads Manifests so that they are in the log, and not in the database's file.
fn load_into_log(scratch: &Scratch, numbers: Range<u32>) {
    let _reader = slow_reader(scratch);
    let run = load(scratch, "store", numbers);
    assert!(run.err.contains("only in documents.sqlite-wal, because a reader"), "{}", run.err);
}

fn pragma(scratch: &Scratch, name: &str) -> String {
    Connection::open(scratch.path(DATABASE)).unwrap().pragma_query_value(None, name, |row| row.get(0)).unwrap()
}

/// The store has this many documents, SQLite finds no fault with it, and it can be added to.
#[track_caller]
fn assert_sound(scratch: &Scratch, documents: u32) {
    assert_eq!(status(scratch)["documents"], documents);
    load(scratch, "store", 9000..9001);
    assert_eq!(status(scratch)["places"], documents + 1);
    assert_eq!(pragma(scratch, "integrity_check"), "ok");
}

/// The names of the graphs that a server has, without `https://example.org/`.
fn served(server: &Server) -> Vec<String> {
    let response = server.get("sparql?format=json&query=SELECT%20?g{GRAPH?g{}}ORDER%20BY?g");
    assert_eq!(response.status(), 200, "{}", server.log.lock().unwrap());
    let answer: Value = serde_json::from_reader(response).unwrap();
    let rows = answer["results"]["bindings"].as_array().unwrap();
    rows.iter().map(|row| row["g"]["value"].as_str().unwrap().replace("https://example.org/", "")).collect()
}

/// How a user puts another database in the place of the store's.
#[derive(Clone, Copy, Debug)]
enum Swap {
    Move,
    Overwrite,
}

impl Swap {
    const BOTH: [Self; 2] = [Self::Move, Self::Overwrite];

    fn put(self, scratch: &Scratch, file: &str) {
        match self {
            Self::Move => fs::rename(scratch.path(file), scratch.path(DATABASE)).unwrap(),
            Self::Overwrite => drop(fs::copy(scratch.path(file), scratch.path(DATABASE)).unwrap()),
        }
    }
}

#[test]
fn a_copy_of_the_file_is_whole_after_a_load_or_a_removal_beside_a_server() {
    let scratch = Scratch::new();
    load(&scratch, "store", 0..5);
    let server = Server::start(&scratch, &STORE);
    let in_copy = |folder: &str| {
        scratch.write(&format!("{folder}/documents.sqlite"), fs::read(scratch.path(DATABASE)).unwrap());
        scratch.run(&["status", "--store", folder, "--format", "json"]).ok().json()["documents"].clone()
    };
    assert_eq!(served(&server).len(), 5);
    assert!(!load(&scratch, "store", 5..13).err.contains("note"));
    assert_eq!(in_copy("first"), 13);
    assert_eq!(served(&server).len(), 13);
    on_store(&scratch, &["remove", "0-5.jsonl"]).ok();
    assert_eq!(in_copy("second"), 8);
}

#[test]
fn a_log_is_replayed_into_its_own_database_even_in_a_copy_of_the_folder() {
    let scratch = Scratch::new();
    load(&scratch, "store", 0..5);
    load_into_log(&scratch, 5..13);
    for name in ["documents.sqlite", "documents.sqlite-wal", "documents.sqlite-shm"] {
        scratch.write(&format!("copy/{name}"), fs::read(scratch.path(&format!("store/{name}"))).unwrap());
    }
    let run = scratch.run(&["status", "--store", "copy"]).ok();
    assert!(run.out.starts_with("13 documents") && run.err.is_empty(), "{run:?}");
    assert_sound(&scratch, 13);
}

#[test]
fn a_log_is_never_replayed_into_an_earlier_copy_a_compacted_one_or_another_store() {
    for swap in Swap::BOTH {
        for (file, documents) in [("earlier.sqlite", 3), ("compacted.sqlite", 4), ("other/documents.sqlite", 20)] {
            let scratch = Scratch::new();
            load(&scratch, "other", 100..120);
            load(&scratch, "store", 0..3);
            fs::copy(scratch.path(DATABASE), scratch.path("earlier.sqlite")).unwrap();
            load(&scratch, "store", 3..4);
            let compacted = scratch.path("compacted.sqlite");
            Connection::open(scratch.path(DATABASE)).unwrap().execute("VACUUM INTO ?", [compacted.to_str()]).unwrap();
            load_into_log(&scratch, 4..40);
            let log = fs::read(scratch.path(LOG)).unwrap();

            swap.put(&scratch, file);
            let run = on_store(&scratch, &["status"]).ok();
            assert!(run.err.contains("was replaced while its log still had changes"), "{swap:?} {file}: {run:?}");
            assert!(fs::read(scratch.path("store/documents.sqlite-wal.stale")).unwrap() == log);
            assert_sound(&scratch, documents);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_server_follows_a_file_that_is_put_in_the_place_of_its_own() {
    for swap in Swap::BOTH {
        for has_log in [false, true] {
            let scratch = Scratch::new();
            load(&scratch, "other", 100..160);
            load(&scratch, "store", 0..2);
            let server = Server::start(&scratch, &STORE);
            assert_eq!(served(&server), ["m0", "m1"]);
            if has_log {
                load_into_log(&scratch, 2..3);
            } else {
                load(&scratch, "store", 2..3);
            }
            assert_eq!(served(&server), ["m0", "m1", "m2"]);

            swap.put(&scratch, "other/documents.sqlite");
            let expected: Vec<_> = (100..160).map(|number| format!("m{number}")).collect();
            assert_eq!(served(&server), expected, "{swap:?}, with a log: {has_log}");
            assert_sound(&scratch, 60);
            assert_eq!(served(&server).len(), 61);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_command_reads_a_swapped_file_that_an_idle_server_has_not_noticed() {
    for swap in Swap::BOTH {
        let scratch = Scratch::new();
        // SQLite can tell the other file from the server's only because it has more pages.
        load(&scratch, "other", 100..400);
        load(&scratch, "store", 0..2);
        let server = Server::start(&scratch, &STORE);
        served(&server);
        load(&scratch, "store", 2..3);

        swap.put(&scratch, "other/documents.sqlite");
        assert_eq!(status(&scratch)["documents"], 300, "{swap:?}");
        let removal = on_store(&scratch, &["remove", "https://example.org/m100"]);
        match swap {
            Swap::Move => assert_eq!((removal.status, served(&server).len()), (0, 299), "{removal:?}"),
            Swap::Overwrite => {
                assert!(removal.status == 2 && removal.err.contains("overwritten while it was open"), "{removal:?}");
                assert_eq!(served(&server).len(), 300);
            }
        }
        assert_eq!(pragma(&scratch, "integrity_check"), "ok");
    }
}

#[cfg(unix)]
#[test]
fn a_file_of_the_same_size_that_overwrites_an_idle_servers_stays_whole() {
    let scratch = Scratch::new();
    load(&scratch, "other", 100..105);
    load(&scratch, "store", 0..2);
    let server = Server::start(&scratch, &STORE);
    served(&server);
    load(&scratch, "store", 2..3);

    Swap::Overwrite.put(&scratch, "other/documents.sqlite");
    on_store(&scratch, &["remove", "https://example.org/m100"]).ok();
    assert_eq!(status(&scratch)["documents"], 4);
    assert_eq!(served(&server).len(), 4);
    assert_eq!(pragma(&scratch, "integrity_check"), "ok");
}

#[cfg(unix)]
#[test]
fn a_file_that_is_overwritten_under_an_open_log_is_refused_untouched() {
    let scratch = Scratch::new();
    load(&scratch, "other", 100..120);
    load(&scratch, "store", 0..2);
    let server = Server::start(&scratch, &STORE);
    load_into_log(&scratch, 2..9);
    served(&server);

    Swap::Overwrite.put(&scratch, "other/documents.sqlite");
    let run = on_store(&scratch, &["status"]);
    assert!(run.status == 2 && run.err.contains("still has changes to the earlier database"), "{run:?}");
    drop(server);
    assert_sound(&scratch, 20);
}

#[test]
fn a_compacted_copy_gets_its_log_back() {
    for command in [&["status"][..], &["remove", "https://example.org/m0"]] {
        let scratch = Scratch::new();
        load(&scratch, "old", 0..2);
        fs::create_dir(scratch.path("store")).unwrap();
        let old = Connection::open(scratch.path("old/documents.sqlite")).unwrap();
        old.execute("VACUUM INTO ?", [scratch.path(DATABASE).to_str()]).unwrap();
        assert_eq!(pragma(&scratch, "journal_mode"), "delete");
        on_store(&scratch, command).ok();
        assert_eq!(pragma(&scratch, "journal_mode"), "wal");
    }
}

#[test]
fn every_command_warns_of_an_empty_file_and_only_a_load_fills_it() {
    let scratch = Scratch::new();
    scratch.write(DATABASE, "");
    for command in [&["status"][..], &["find"], &["query", "ASK {}"], &["export"], &["load"]] {
        let run = on_store(&scratch, command);
        assert!(run.err.contains("documents.sqlite is an empty file"), "{run:?}");
    }
    assert_eq!(scratch.read(DATABASE), "");
    assert!(load(&scratch, "store", 0..2).err.contains("is an empty file"));
    assert_eq!(on_store(&scratch, &["status"]).ok().err, "");
}

#[cfg(unix)]
#[test]
fn a_store_is_read_on_a_disk_with_no_free_byte() {
    let scratch = Scratch::new();
    load(&scratch, "store", 0..3);
    for documents in [3, 8] {
        if documents == 8 {
            load_into_log(&scratch, 3..8);
        }
        let state = super::run_with_file_limit(&scratch, 0, &["status"]).ok();
        assert!(state.out.starts_with(&format!("{documents} documents")), "{state:?}");
        let found = super::run_with_file_limit(&scratch, 0, &["find"]).ok();
        assert!(found.err.contains(&format!("{documents} places")), "{found:?}");
        let removal = super::run_with_file_limit(&scratch, 0, &["remove", "0-3.jsonl"]);
        assert!(removal.status == 2 && removal.err.contains("If the disk is full"), "{removal:?}");
    }
    assert_sound(&scratch, 8);
}

#[test]
fn a_server_logs_why_a_damaged_store_cannot_be_read() {
    let scratch = Scratch::new();
    load(&scratch, "store", 0..2);
    let items = [json!({"id": "https://example.org/m0", "type": "Manifest"})];
    let all =
        json!({"@context": PRESENTATION_3, "id": "https://example.org/all", "type": "Collection", "items": items});
    on_store(scratch.json("all.json", &all), &["load", "all.json"]).ok();
    Connection::open(scratch.path(DATABASE)).unwrap().execute_batch("DROP TABLE term_hashes").unwrap();
    let server = Server::start(&scratch, &STORE);
    let routes = ["page/terms", "page/collections", "find?collection=https://example.org/all"];
    for route in routes {
        assert_eq!(server.get(route).status(), 500, "{route}");
    }
    let cause = "the store cannot be read: no such table: term_hashes";
    super::wait_until(|| server.log.lock().unwrap().matches(cause).count() == routes.len());
}
