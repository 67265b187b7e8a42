//! `load` without INPUTs.

use std::fs;

use serde_json::json;

use super::{STORE, downgrade, on_store, placed, status};
use crate::files::zip;
use crate::harness::{PRESENTATION_3, Scratch, manifest, point};
use crate::harvest::site::Site;
use crate::metadata::described;

/// A Manifest that is placed only under `--gazetteer streets.csv`.
fn on_the_lane(name: &str) -> serde_json::Value {
    described(name, &[("Place", "Quernmill Lane")])
}

fn with_streets() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("streets.csv", "name,lat,lon\nQuernmill Lane,52,4\n");
    scratch
}

#[test]
fn folders_files_and_archives_are_brought_up_to_date() {
    let scratch = Scratch::new();
    let write = |longitude: f64| {
        scratch.json("in/a.json", &manifest("a", point(longitude, 0.0)));
        scratch.json("named.txt", &manifest("named", point(longitude, 0.0)));
        scratch.write("all.zip", zip(&[("z.json", manifest("z", point(longitude, 0.0)).to_string())]));
    };
    write(1.0);
    scratch.json("in/inner/same.json", &manifest("same", point(9.0, 9.0)));
    on_store(&scratch, &["load", "in", "named.txt", "all.zip"]).ok();
    on_store(&scratch, &["load", "in/inner"]).ok();
    write(2.0);
    scratch
        .json("in/new.json", &manifest("new", point(2.0, 0.0)))
        .json("beside.json", &manifest("beside", point(0.0, 0.0)));

    let run = on_store(&scratch, &["load"]).ok();
    assert!(run.err.starts_with("Loaded 4 documents with 4 places; 1 document unchanged."), "{}", run.err);
    let expected = ["a,POINT(2 0)", "named,POINT(2 0)", "new,POINT(2 0)", "same,POINT(9 9)", "z,POINT(2 0)"];
    assert_eq!(placed(&scratch), expected);
}

#[test]
fn a_store_that_has_no_record_of_its_folders_reads_its_files_and_archives() {
    let scratch = Scratch::new();
    let write = |longitude: f64| {
        scratch.json("in/a.json", &manifest("a", point(longitude, 0.0)));
        scratch.write("all.zip", zip(&[("z.json", manifest("z", point(longitude, 0.0)).to_string())]));
    };
    write(1.0);
    on_store(&scratch, &["load", "in", "all.zip"]).ok();
    let database = scratch.path("store/documents.sqlite");
    rusqlite::Connection::open(database).unwrap().execute_batch("DELETE FROM harvests").unwrap();
    downgrade(&scratch);
    write(2.0);
    on_store(&scratch, &["load"]).ok();
    assert_eq!(placed(&scratch), ["a,POINT(2 0)", "z,POINT(2 0)"]);
}

#[test]
fn each_source_keeps_its_flags_and_a_new_file_gets_those_of_its_folder() {
    let scratch = with_streets();
    for name in ["with/a", "with/b", "with/odd", "without/c"] {
        scratch.json(&format!("{name}.json"), &on_the_lane(name));
    }
    on_store(&scratch, &["load", "with", "--gazetteer", "streets.csv"]).ok();
    on_store(&scratch, &["load", "without", "with/odd.json"]).ok();
    fs::remove_file(scratch.path("streets.csv")).unwrap();
    for name in ["with/a", "with/odd", "with/new", "without/c", "without/new"] {
        scratch.write(&format!("{name}.json"), on_the_lane(name).to_string());
    }
    let run = on_store(&scratch, &["load"]).ok();
    assert!(!run.err.contains("this load read"), "{}", run.err);
    assert_eq!(placed(&scratch), ["with/a,POINT(4 52)", "with/b,POINT(4 52)", "with/new,POINT(4 52)"]);
}

#[test]
fn a_given_flag_reaches_every_document_and_leaves_the_other_flags() {
    let scratch = with_streets();
    let document = |name: &str| described(name, &[("Place", "Quernmill Lane"), ("Inked", "1750")]);
    scratch.json("here.json", &document("here")).json("gone.json", &document("gone"));
    let arguments = [&["load", "here.json", "gone.json", "-", "--date-field", "Inked"], &STORE[..]].concat();
    scratch.pipe(&arguments, document("piped").to_string()).ok();
    fs::rename(scratch.path("gone.json"), scratch.path("away")).unwrap();

    let run = on_store(&scratch, &["load", "--gazetteer", "streets.csv"]).ok();
    assert!(run.err.contains("Loaded 1 document with 1 place; 2 stored documents read again."), "{}", run.err);
    assert!(run.err.contains("1 loaded file could not be found") && run.err.contains("gone.json"), "{}", run.err);
    assert_eq!(placed(&scratch), ["gone,POINT(4 52)", "here,POINT(4 52)", "piped,POINT(4 52)"]);
    assert_eq!(status(&scratch)["dated"], 3);

    let run = on_store(&scratch, &["load", "--no-metadata"]).ok();
    assert!(
        run.err.contains("3 stored documents with --no-metadata, and so removed 3 places and 3 dates"),
        "{}",
        run.err
    );
}

#[test]
fn a_changed_file_is_read_in_the_encoding_that_it_was_loaded_with() {
    let scratch = Scratch::new();
    let write = |label: &str| {
        let mut document = manifest("a", point(1.0, 1.0));
        document["label"] = json!({"none": [label]});
        scratch.write("a.json", encoding_rs::ISO_8859_10.encode(&document.to_string()).0);
    };
    write("Ŋ");
    on_store(&scratch, &["load", "a.json", "--encoding", "iso-8859-10"]).ok();
    write("Ŋŧ");
    on_store(&scratch, &["load"]).ok();
    assert_eq!(scratch.rows("SELECT ?label { <https://example.org/a> rdfs:label ?label }", &STORE), ["Ŋŧ"]);
    assert!(on_store(&scratch, &["load", "a.json"]).err.contains("1 stored document without --encoding ISO-8859-10"));
}

#[test]
fn only_sync_removes_and_a_removed_folder_is_forgotten() {
    let scratch = Scratch::new();
    for name in ["in/a", "in/b", "out/inner/c"] {
        scratch.json(&format!("{name}.json"), &manifest(name, point(1.0, 1.0)));
    }
    on_store(&scratch, &["load", "in", "out/inner"]).ok();
    on_store(&scratch, &["remove", "out"]).ok();
    fs::remove_file(scratch.path("in/a.json")).unwrap();
    on_store(&scratch, &["load"]).ok();
    assert_eq!(placed(&scratch), ["in/a,POINT(1 1)", "in/b,POINT(1 1)"]);
    assert!(!on_store(&scratch, &["load", "--sync"]).ok().err.contains("could not be found"));
    assert_eq!(placed(&scratch), ["in/b,POINT(1 1)"]);
}

#[test]
fn urls_are_harvested_again_as_far_as_before_and_with_their_flags() {
    let (scratch, site) = (with_streets(), Site::start());
    let collection = |members: &[&str]| {
        let items: Vec<_> = members.iter().map(|name| json!({"id": site.url(name), "type": "Manifest"})).collect();
        json!({"@context": PRESENTATION_3, "type": "Collection", "items": items})
    };
    for name in ["a", "b", "unwanted"] {
        site.json(name, &on_the_lane(name));
    }
    site.json("all", &collection(&["a"])).json("alone", &collection(&["unwanted"]));
    on_store(&scratch, &["load", &site.url("all"), "--gazetteer", "streets.csv"]).ok();
    on_store(&scratch, &["load", &site.url("alone"), "--no-follow"]).ok();
    site.json("all", &collection(&["a", "b"])).requests();

    let run = on_store(&scratch, &["load"]).ok();
    assert!(run.err.contains("2 documents unchanged"), "{}", run.err);
    assert_eq!(site.asked(), "a all alone b");
    assert_eq!(placed(&scratch), ["a,POINT(4 52)", "b,POINT(4 52)"]);
}
