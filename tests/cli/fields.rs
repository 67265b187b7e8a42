//! `--field`, which makes columns of `metadata`.

use serde_json::json;

use crate::find::holding;
use crate::harness::Scratch;
use crate::outline::described;

/// Two Manifests, in `in.jsonl` and in `store`.
fn library() -> Scratch {
    let scratch = holding([
        described("a", &[("Créateur:", "<b>Ana</b>"), ("Créateur", "Rui"), ("Date", "1931"), ("Shelf", "=1+1")]),
        described("b", &[]),
    ]);
    scratch.run(&["load", "in.jsonl", "--store", "store"]).ok();
    scratch
}

#[test]
fn fields_are_the_last_columns_of_csv_and_stay_text() {
    let scratch = library();
    for input in [&["in.jsonl"][..], &["--store", "store"]] {
        let flags = ["--field", "createur", "--field", "Shelf", "--field", "date", "--format", "csv"];
        let csv = scratch.run(&[&["find"], input, &flags].concat()).ok().out;
        let lines: Vec<&str> = csv.lines().collect();
        assert!(lines[0].ends_with(",createur,Shelf,metadata:date"), "{csv}");
        assert!(lines.iter().any(|line| line.starts_with("a,") && line.ends_with(",Ana; Rui,'=1+1,1931")), "{csv}");
        assert!(lines.iter().any(|line| line.starts_with("b,") && line.ends_with(",,,")), "{csv}");
    }
}

#[test]
fn fields_are_properties_in_geojson_and_columns_in_a_geopackage() {
    let scratch = library();
    let export = |file: &str| {
        scratch.run(&["export", "--store", "store", "--field", "Shelf", "--field", "Date", "-o", file]).ok();
    };
    export("places.geojson");
    let collection: serde_json::Value = serde_json::from_str(&scratch.read("places.geojson")).unwrap();
    let features = collection["features"].as_array().unwrap();
    let fields = features.iter().map(|place| json!([place["properties"]["Shelf"], place["properties"]["Date"]]));
    assert_eq!(fields.collect::<Vec<_>>(), [json!(["=1+1", "1931"]), json!([null, null])]);

    export("places.gpkg");
    let db = rusqlite::Connection::open(scratch.path("places.gpkg")).unwrap();
    let table: String = db.query_row("SELECT table_name FROM gpkg_contents", [], |row| row.get(0)).unwrap();
    let sql = format!("SELECT Shelf, \"metadata:Date\" FROM \"{table}\" WHERE label = 'a'");
    let row: (String, String) = db.query_row(&sql, [], |row| row.try_into()).unwrap();
    assert_eq!(row, ("=1+1".into(), "1931".into()));
}

#[test]
fn a_label_that_no_place_has_gets_a_warning_and_a_format_without_columns_an_error() {
    let scratch = library();
    let misspelt = scratch.run(&["find", "in.jsonl", "--field", "Shelve"]).ok();
    assert!(misspelt.err.contains("no place has an entry") && misspelt.err.contains("Shelve"), "{misspelt:?}");
    let refused = scratch.run(&["export", "--store", "store", "--field", "Shelf", "-o", "all.ttl"]);
    assert!(refused.status == 2 && refused.err.contains("--field is for"), "{refused:?}");
}
