//! Input that cannot be read is named, with its place and cause, and costs nothing else.

mod fuzzed;
mod limits;

use crate::harness::{Scratch, manifest, point};

#[test]
fn each_kind_of_bad_file_is_named_and_the_good_one_is_still_converted() {
    let deep = format!("{}1{}", "{\"a\":".repeat(5000), "}".repeat(5000));
    for (content, message) in [
        ("\n\nnot json", "bad.json:3:2: error[json-syntax]: This is not valid JSON"),
        ("{\n  \"id\": \"x", "cut short"),
        ("", "bad.json:1:1: error[json-syntax]: The document is empty"),
        (&deep, "nested more than 256 deep"),
        ("<!DOCTYPE html><title>404 Not Found</title>", "HTML page titled `404 Not Found`"),
        ("42", "a number, not a JSON object"),
        ("{\"name\": \"some-package\"}", "not a IIIF, GeoJSON or JSON-LD document"),
    ] {
        let scratch = Scratch::new();
        let run = scratch.write("bad.json", content).json("good.json", &manifest("m", point(1.0, 2.0))).run(&[
            "convert",
            "bad.json",
            "good.json",
        ]);
        assert!(
            run.status == 1 && run.err.contains(message) && run.out.contains("POINT(1 2)"),
            "{message}: {}",
            run.err
        );
    }
}

#[test]
fn the_deepest_nesting_that_is_allowed_goes_through_every_format() {
    let mut range = serde_json::json!({"type": "Range"});
    for _ in 0..126 {
        range = serde_json::json!({"type": "Range", "items": [range]});
    }
    let mut document = manifest("m", point(1.0, 2.0));
    document["structures"] = serde_json::json!([range]);
    for format in ["nquads", "turtle", "jsonld", "expanded"] {
        let run = Scratch::new().pipe(&["convert", "-", "--to", format], document.to_string()).ok();
        assert_eq!(run.out.matches("Range").count(), 127, "{format}");
    }
}

#[test]
fn a_folder_without_documents_and_a_missing_file_are_errors() {
    let scratch = Scratch::new();
    scratch.write("empty/notes.txt", "x").json("m.json", &manifest("m", point(1.0, 2.0)));
    let alone = scratch.run(&["convert", "empty"]);
    assert!(alone.status == 2 && alone.err.contains("empty: the folder holds no documents"), "{alone:?}");
    let with_others = scratch.run(&["convert", "absent.json", "m.json"]);
    assert!(with_others.status == 1 && with_others.err.contains("absent.json: ") && !with_others.out.is_empty());
}

#[test]
fn a_bad_line_of_json_lines_is_reported_by_its_number() {
    let good = |name| manifest(name, point(1.0, 2.0));
    let run = Scratch::new()
        .pipe(&["convert", "-", "--to", "geojsonl"], format!("{}\n\n{{\"id\": \n{}\n", good("a"), good("b")));
    assert!(run.status == 1 && run.err.contains("standard input:3:"), "{}", run.err);
    assert_eq!(run.out.lines().count(), 2);
}

#[test]
fn the_exact_reading_refuses_what_the_standard_refuses() {
    let run = Scratch::new().pipe(&["convert", "-", "--exact"], "{\n\"@id\": 7}");
    assert!(run.status == 1 && run.err.contains(":2:8: ") && run.err.contains("invalid @id value"), "{}", run.err);
}
