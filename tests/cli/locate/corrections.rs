//! `--corrections`: a sheet changes the places that are read, and no Manifest.

use super::review::{Sheet, depicting, review};
use super::*;

const WITH_BOTH: [&str; 4] = ["--gazetteer", "built-in", "--corrections", "r.csv"];

/// Each place in the GeoJSON that a command writes, as "manifest source label".
fn places(run: &Run) -> Vec<String> {
    let collection = run.json();
    let describe = |feature: &Value| {
        let text = |key: &str| feature["properties"][key].as_str().unwrap();
        format!("{} {} {}", text("manifest").rsplit('/').nth(1).unwrap(), text("source"), text("label"))
    };
    let mut places: Vec<_> = collection["features"].as_array().unwrap().iter().map(describe).collect();
    places.sort();
    places
}

fn convert(scratch: &Scratch, flags: &[&str]) -> Run {
    scratch.run(&[&["convert", "in", "--to", "geojson"], flags].concat())
}

fn stored(scratch: &Scratch) -> Run {
    scratch.run(&["export", "--store", "store", "--to", "geojson"]).ok()
}

/// One row is left alone, and one each is accepted, moved, rejected and filled in.
fn corrected() -> Scratch {
    let scratch = Scratch::new();
    for name in ["left", "accepted", "moved", "wrong"] {
        depicting(&scratch, name, "Lisbon (Portugal)");
    }
    scratch.json("in/named.json", &bare("named"));
    review(&scratch).ok();
    Sheet::of(&scratch)
        .set("accepted", &[("decision", "accept")])
        .set("moved", &[("latitude", "38.5"), ("longitude", "-8.9"), ("label", "Setúbal")])
        .set("wrong", &[("decision", "reject")])
        .set("named", &[("label", "Delft, Netherlands")])
        .save(&scratch, b';');
    scratch
}

const CORRECTED: [&str; 4] = [
    "accepted correction Lisbon",
    "left gazetteer Lisbon",
    "moved correction Setúbal",
    "named correction Delft, Netherlands",
];

#[test]
fn her_places_replace_inferred_ones_and_a_row_that_she_left_alone_stays_inferred() {
    let scratch = corrected();
    assert_eq!(places(&convert(&scratch, &WITH_BOTH).ok()), CORRECTED);
    assert_eq!(places(&convert(&scratch, &["--corrections", "r.csv"]).ok()), CORRECTED);
    let question = "SELECT (COUNT(*) AS ?n) { ?place pg:source 'correction' }";
    let answer = scratch.run(&[&["query", question, "in", "--format", "csv"], &WITH_BOTH[..]].concat()).ok();
    assert_eq!(answer.out.lines().last(), Some("3"));
}

#[test]
fn correcting_one_place_of_a_manifest_leaves_its_others() {
    let scratch = Scratch::new();
    depicting(&scratch, "two", "Lisbon (Portugal); Madrid (Spain)");
    review(&scratch).ok();
    Sheet::of(&scratch).set("two", &[("latitude", "38.5"), ("label", "Near Lisbon")]).save(&scratch, b',');
    assert_eq!(places(&convert(&scratch, &WITH_BOTH).ok()), ["two correction Near Lisbon", "two gazetteer Madrid"]);
}

#[test]
fn coordinates_that_a_spreadsheet_has_rounded_can_still_be_rejected_or_left_alone() {
    let scratch = Scratch::new();
    for name in ["left", "wrong"] {
        scratch.json(&format!("in/{name}.json"), &metadata::stating(name, "Coordinates", "60°23′50″N 5°19′23″E"));
    }
    review(&scratch).ok();
    let rounded = [("latitude", "60.39722222"), ("longitude", "5.323055556")];
    Sheet::of(&scratch).set("left", &rounded).set("wrong", &[("decision", "reject")]).save(&scratch, b',');
    assert_eq!(places(&convert(&scratch, &WITH_BOTH).ok()), ["left metadata Views"]);
}

#[test]
fn a_sheet_of_her_own_may_name_a_canvas_or_reject_all_of_a_manifest() {
    let scratch = Scratch::new();
    depicting(&scratch, "wrong", "Lisbon (Portugal)");
    scratch.json("in/book.json", &bare("book"));
    scratch.write("r.csv", format!("manifest,decision\n{SITE}/wrong/manifest,reject\n"));
    assert_eq!(places(&convert(&scratch, &WITH_BOTH).ok()), [""; 0]);
    scratch.write("r.csv", format!("manifest,canvas,lat,lon\n{SITE}/book/manifest,f. 1r,52,4\n"));
    assert_eq!(places(&convert(&scratch, &["--corrections", "r.csv"]).ok()), ["book correction f. 1r"]);
}

#[test]
fn faulty_and_unmatched_rows_are_named_and_the_rest_apply() {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &bare("a")).json("in/b.json", &bare("b"));
    let rows = [("a", "52"), ("b", "95"), ("gone", "1")].map(|(name, lat)| format!("{SITE}/{name}/manifest,{lat},4\n"));
    scratch.write("r.csv", format!("manifest,lat,lon\n{}", rows.concat()));
    let run = convert(&scratch, &["--corrections", "r.csv"]);
    assert_eq!((run.status, places(&run)), (1, vec!["a correction Views".to_owned()]));
    assert_tells(&run.err, &["error: r.csv:3", "warning: r.csv:4", "is not applied"]);
}

#[test]
fn the_sheet_is_never_the_output() {
    let scratch = corrected();
    let sheet = std::fs::read(scratch.path("r.csv")).unwrap();
    for command in ["convert", "find"] {
        assert_eq!(scratch.run(&[command, "in", "--corrections", "r.csv", "-o", "r.csv"]).status, 2);
    }
    assert_eq!(std::fs::read(scratch.path("r.csv")).unwrap(), sheet);
}

#[test]
fn a_row_that_is_in_navplace_by_now_gives_no_second_place() {
    let scratch = corrected();
    scratch.run(&["locate", "in", "--csv", "r.csv", "--in-place"]).ok();
    let places = places(&convert(&scratch, &WITH_BOTH).ok());
    assert_eq!((places.len(), places.iter().filter(|place| place.contains("navPlace")).count()), (4, 4));
}

#[test]
fn a_store_keeps_the_sheet_and_follows_it_when_it_changes() {
    let scratch = corrected();
    scratch.run(&[&["load", "in", "--store", "store"], &WITH_BOTH[..]].concat()).ok();
    assert_eq!(places(&stored(&scratch)), CORRECTED);
    assert_tells(&scratch.run(&["load", "--store", "store"]).ok().err, &["5 documents unchanged"]);

    scratch.write("r.csv", format!("manifest,place\n{SITE}/wrong/manifest,\"Porto, Portugal\"\n"));
    assert_tells(&scratch.run(&["status", "--store", "store"]).ok().err, &["r.csv has changed since it was loaded"]);
    assert_tells(&scratch.run(&["load", "--store", "store"]).ok().err, &["5 stored documents read again"]);
    assert_eq!(scratch.run(&["status", "--store", "store"]).ok().err, "");
    let changed = places(&stored(&scratch));
    assert_eq!(changed[2..], ["moved gazetteer Lisbon", "wrong correction Porto, Portugal"]);

    // Its own copy serves when the file has gone, even for documents that are read again.
    std::fs::remove_file(scratch.path("r.csv")).unwrap();
    scratch.run(&["load", "--store", "store", "--date-field", "Year"]).ok();
    assert_eq!(places(&stored(&scratch)), changed);

    let forgetful = scratch.run(&["load", "in", "--store", "store", "--gazetteer", "built-in"]).ok();
    assert_tells(&forgetful.err, &["warning: this load read", "without --corrections"]);
}
