//! What a store keeps, replaces and lets go.

use std::fs;

use serde_json::json;

use super::{STORE, json_lines, on_store, placed, status};
use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch, feature_collection, manifest, point};

fn two_files() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &manifest("a", point(1.0, 1.0))).json("in/b.json", &manifest("b", point(2.0, 2.0)));
    on_store(&scratch, &["load", "in"]).ok();
    scratch
}

#[test]
fn a_store_answers_without_its_files() {
    let scratch = two_files();
    fs::remove_dir_all(scratch.path("in")).unwrap();
    assert_eq!(placed(&scratch), ["a,POINT(1 1)", "b,POINT(2 2)"]);
    let found = on_store(&scratch, &["find", "--bbox", "1.5,0,3,3", "--format", "geojson"]).ok().json();
    assert_eq!(found["features"].as_array().unwrap().len(), 1);
    assert_eq!(found["features"][0]["properties"]["manifest"], "https://example.org/b");
    let expected = json!({
        "documents": 2, "places": 2, "repeats": 0, "findings": [], "failures": [], "manifests": 2, "placed": 2,
        "placedBy": {"navPlace": 2}, "dated": 0, "datedBy": {}, "unreadLabels": [], "unresolvedNames": [],
    });
    assert_eq!(status(&scratch), expected);
}

#[test]
fn a_source_is_replaced_whole_however_its_path_is_spelt_and_the_rest_is_skipped() {
    let scratch = two_files();
    scratch.json("in/a.json", &manifest("renamed", point(3.0, 3.0)));
    let run = on_store(&scratch, &["load", "./in/../in/"]).ok();
    assert!(run.err.starts_with("Loaded 1 document with 1 place; 1 document unchanged"), "{}", run.err);
    assert_eq!(placed(&scratch), ["b,POINT(2 2)", "renamed,POINT(3 3)"]);
}

#[test]
fn a_change_that_keeps_the_size_and_the_time_of_a_file_is_seen() {
    let scratch = two_files();
    std::thread::sleep(std::time::Duration::from_millis(50));
    on_store(&scratch, &["load", "in"]).ok();
    let time = scratch.path("in/a.json").metadata().unwrap().modified().unwrap();
    scratch.json("in/a.json", &manifest("a", point(9.0, 1.0)));
    fs::File::options().write(true).open(scratch.path("in/a.json")).unwrap().set_modified(time).unwrap();
    on_store(&scratch, &["load", "in"]).ok();
    assert_eq!(placed(&scratch)[0], "a,POINT(9 1)");
}

#[test]
fn a_damaged_new_version_is_reported_each_time_and_costs_nothing() {
    let scratch = two_files();
    scratch.write("in/a.json", "{\n\"id\": ");
    for _ in 0..2 {
        let run = on_store(&scratch, &["load", "in", "--sync"]);
        assert_eq!(run.status, 1);
        assert!(run.err.contains("a.json:2: error[json-syntax]") && run.err.contains("keeps 1 earlier"), "{}", run.err);
        assert_eq!(placed(&scratch), ["a,POINT(1 1)", "b,POINT(2 2)"]);
    }
    assert_eq!(status(&scratch)["failures"][0]["line"], 2);
    assert!(on_store(&scratch, &["status"]).ok().out.contains("a.json:2: error[json-syntax]"));

    scratch.json("in/a.json", &manifest("a", point(5.0, 5.0)));
    on_store(&scratch, &["load", "in"]).ok();
    assert_eq!((placed(&scratch)[0].as_str(), &status(&scratch)["failures"]), ("a,POINT(5 5)", &json!([])));
}

#[test]
fn only_sync_removes_what_has_vanished_and_only_from_its_folder() {
    let scratch = two_files();
    scratch.json("in2/c.json", &manifest("c", point(3.0, 3.0)));
    on_store(&scratch, &["load", "in2"]).ok();
    fs::remove_file(scratch.path("in/a.json")).unwrap();
    fs::remove_dir_all(scratch.path("in2")).unwrap();
    on_store(&scratch, &["load", "in"]).ok();
    assert_eq!(placed(&scratch).len(), 3);

    assert_eq!(on_store(&scratch, &["load", "in", "in2", "--sync"]).status, 1);
    assert_eq!(placed(&scratch), ["b,POINT(2 2)", "c,POINT(3 3)"]);
    fs::remove_file(scratch.path("in/b.json")).unwrap();
    on_store(&scratch, &["load", "in", "--sync"]).ok();
    assert_eq!(placed(&scratch), ["c,POINT(3 3)"]);
}

#[test]
fn one_source_never_overwrites_another_and_inherits_the_name_when_that_goes() {
    let scratch = two_files();
    scratch.json("other.json", &manifest("a", point(7.0, 7.0))).json("copy.json", &manifest("b", point(2.0, 2.0)));
    let run = on_store(&scratch, &["load", "other.json", "copy.json"]).ok();
    assert!(run.err.contains("document-id-reused") && run.err.contains("1 repeat"), "{}", run.err);
    let places = placed(&scratch);
    assert_eq!(places[..2], ["a,POINT(1 1)", "b,POINT(2 2)"]);
    assert!(places.len() == 3 && places[2].starts_with("urn:placegraph:document:"), "{places:?}");

    on_store(&scratch, &["remove", "in"]).ok();
    assert_eq!(placed(&scratch), ["a,POINT(7 7)", "b,POINT(2 2)"]);
    assert_eq!(status(&scratch)["findings"], json!([]));
}

#[test]
fn a_document_removed_by_id_comes_back_with_its_source() {
    let scratch = Scratch::new();
    scratch.write("all.jsonl", json_lines([manifest("a", point(1.0, 1.0)), manifest("b", point(2.0, 2.0))]));
    std::thread::sleep(std::time::Duration::from_millis(50));
    on_store(&scratch, &["load", "all.jsonl"]).ok();
    let run = on_store(&scratch, &["remove", "https://example.org/a", "https://example.org/typo"]);
    assert!(run.status == 1 && run.err.contains("typo: the store has no such"), "{run:?}");
    assert_eq!(placed(&scratch), ["b,POINT(2 2)"]);
    on_store(&scratch, &["load", "all.jsonl"]).ok();
    assert_eq!(placed(&scratch).len(), 2);
}

#[test]
fn standard_input_adds_and_replaces_by_id() {
    let scratch = Scratch::new();
    for (name, longitude) in [("a", 1.0), ("b", 2.0), ("a", 3.0)] {
        scratch.pipe(&[&["load", "-"], &STORE[..]].concat(), manifest(name, point(longitude, 0.0)).to_string()).ok();
    }
    assert_eq!(placed(&scratch), ["a,POINT(3 0)", "b,POINT(2 0)"]);

    let rivals = [manifest("a", point(4.0, 0.0)), manifest("a", point(5.0, 0.0))];
    scratch.pipe(&["load", "-", "--store", "store"], json_lines(rivals.clone()) + "{ cut");
    scratch.pipe(&["load", "-", "--store", "store"], rivals[1].to_string()).ok();
    assert_eq!(placed(&scratch), ["a,POINT(5 0)", "b,POINT(2 0)"]);
    assert_eq!(status(&scratch)["failures"], json!([]));
}

#[test]
fn a_strict_load_refuses_a_faulty_document_but_does_not_withdraw_it() {
    let scratch = Scratch::new();
    scratch.json("a.json", &manifest("a", json!({"type": "Point", "coordinates": ["1", "2"]})));
    on_store(&scratch, &["load", "a.json"]).ok();
    assert_eq!(on_store(&scratch, &["load", "a.json", "--strict"]).status, 1);
    assert_eq!(placed(&scratch), ["a,POINT(1 2)"]);
    on_store(&scratch, &["load", "a.json"]).ok();
    assert_eq!((placed(&scratch).len(), &status(&scratch)["failures"]), (1, &json!([])));
}

#[test]
fn a_repeat_of_a_document_with_a_minted_name_stands_for_that_one() {
    let scratch = Scratch::new();
    for (file, longitude) in [("a", 1.0), ("b", 2.0), ("c", 2.0)] {
        scratch.json(&format!("in/{file}.json"), &manifest("x", point(longitude, 0.0)));
    }
    on_store(&scratch, &["load", "in"]).ok();
    assert!(on_store(&scratch, &["export", "in/c.json"]).ok().out.contains("POINT(2 0)"));
    on_store(&scratch, &["remove", "https://example.org/x"]).ok();
    assert_eq!((placed(&scratch), &status(&scratch)["repeats"]), (vec!["x,POINT(2 0)".to_owned()], &json!(1)));
}

#[test]
fn a_referenced_feature_collection_counts_whenever_it_comes_changes_or_goes() {
    let scratch = Scratch::new();
    let mut referring = manifest("a", point(0.0, 0.0));
    referring["navPlace"] = json!({"id": "https://example.org/places", "type": "FeatureCollection"});
    scratch.json("a.json", &referring);
    on_store(&scratch, &["load", "a.json"]).ok();
    for longitude in [4, 5] {
        let mut places = feature_collection(point(longitude.into(), 0.0));
        places["id"] = json!("https://example.org/places");
        on_store(scratch.json("places.json", &places), &["load", "places.json"]).ok();
        assert_eq!(placed(&scratch), [format!("a,POINT({longitude} 0)")]);
    }
    on_store(&scratch, &["remove", "a.json"]).ok();
    assert_eq!(placed(&scratch), ["places,POINT(5 0)"]);
    on_store(&scratch, &["load", "a.json"]).ok();
    assert_eq!(placed(&scratch), ["a,POINT(5 0)"]);
    on_store(&scratch, &["remove", "places.json"]).ok();
    assert_eq!(placed(&scratch), [""; 0]);
}

#[test]
fn only_a_load_takes_in_a_changed_context_and_the_store_keeps_its_own_copy() {
    let scratch = Scratch::new();
    let mut document = manifest("a", point(1.0, 1.0));
    document["@context"] = json!(["https://example.org/terms", NAVPLACE, PRESENTATION_3]);
    document["shelf"] = json!("B 12");
    on_store(scratch.json("a.json", &document), &["load", "a.json"]);
    let property = || scratch.rows("SELECT ?p { ?s ?p 'B 12' }", &STORE);
    assert_eq!(property(), [""; 0]);
    for iri in ["urn:x:first", "urn:x:second"] {
        scratch.json("terms.json", &json!({"@context": {"shelf": iri}}));
        scratch.run(&["contexts", "add", "https://example.org/terms", "terms.json"]).ok();
        status(&scratch);
        assert_ne!(property(), [iri], "reading took in the reader's contexts");
        on_store(&scratch, &["load"]).ok();
        assert_eq!(property(), [iri]);
    }
    fs::remove_dir_all(scratch.path(".contexts")).unwrap();
    on_store(&scratch, &["load"]).ok();
    assert_eq!(property(), ["urn:x:second"]);

    scratch.json("terms.json", &json!({"@context": {"shelf": "urn:x:given"}}));
    on_store(&scratch, &["load", "a.json", "--context", "https://example.org/terms=terms.json"]).ok();
    assert_eq!(property(), ["urn:x:given"]);
}

#[test]
fn a_context_found_among_the_inputs_is_kept_and_serves_earlier_documents() {
    let scratch = Scratch::new();
    for name in ["early", "in/late"] {
        let mut document = manifest(name, point(1.0, 1.0));
        document["@context"] = json!(["https://example.org/terms.json", NAVPLACE, PRESENTATION_3]);
        document["shelf"] = json!(name);
        scratch.json(&format!("{name}.json"), &document);
    }
    on_store(&scratch, &["load", "early.json"]);
    on_store(scratch.json("in/terms.json", &json!({"@context": {"shelf": "urn:x:shelf"}})), &["load", "in"]).ok();
    assert_eq!(scratch.rows("SELECT ?o { ?s <urn:x:shelf> ?o } ORDER BY ?o", &STORE), ["early", "in/late"]);
}

#[test]
fn a_new_base_changes_only_the_documents_that_it_is_given_with() {
    let scratch = Scratch::new();
    for name in ["a", "b"] {
        let mut document = manifest(name, point(1.0, 1.0));
        document["id"] = json!(name);
        scratch.json(&format!("{name}.json"), &document);
    }
    on_store(&scratch, &["load", "a.json", "b.json", "--base", "https://example.org/old/"]).ok();
    on_store(&scratch, &["load", "a.json", "--base", "https://example.org/new/"]).ok();
    assert_eq!(placed(&scratch), ["new/a,POINT(1 1)", "old/b,POINT(1 1)"]);
}

#[test]
fn a_mistyped_store_is_an_error_and_is_not_made() {
    let scratch = Scratch::new();
    for command in [&["status"][..], &["export"], &["remove", "a"], &["query", "ASK {}"], &["find"]] {
        let run = on_store(&scratch, command);
        assert!(run.status == 2 && run.err.contains("the store store: there is none"), "{run:?}");
    }
    assert!(!scratch.path("store").exists());
}
