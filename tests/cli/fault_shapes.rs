//! Each kind of fault is found and mended wherever it stands, and sound documents are left in peace.

use placegraph::{Reader, Severity};
use serde_json::{Value, json};

use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch, feature_collection, in_test_data, manifest, point};

/// Sets one member of a faultless Manifest, and gives the rules broken and the number of places.
fn read_with(object: &str, key: &str, value: Value) -> (Vec<String>, usize) {
    let mut document = manifest("m", point(1.0, 2.0));
    document.pointer_mut(object).unwrap()[key] = value;
    let document = Reader::new().read(document.to_string());
    let faults = document.findings().iter().filter(|finding| finding.severity() > Severity::Note);
    let places: Value = serde_json::from_str(document.geojson()).unwrap();
    (faults.map(|finding| finding.rule().to_owned()).collect(), places["features"].as_array().unwrap().len())
}

#[test]
fn each_fault_is_one_finding_and_costs_only_the_places_that_it_must() {
    let feature = "/navPlace/features/0";
    let other = feature_collection(point(3.0, 4.0));
    let square = json!([[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]]);
    let geometry = |name, coordinates| json!({"type": name, "coordinates": coordinates});
    let reference = json!({"id": "https://example.org/places", "type": "FeatureCollection", "features": null});
    for (object, key, value, rule, places) in [
        ("/items/0", "navplace", other.clone(), "navplace-key", 2),
        ("/items/0", "nav_place", other.clone(), "navplace-key", 2),
        ("", "type", json!(" manifest"), "navplace-host", 1),
        ("", "metadata", json!([{"navPlace": other}]), "navplace-host", 1),
        (feature, "navPlace", other.clone(), "navplace-host", 1),
        ("", "navPlace", reference, "navplace-value", 0),
        ("", "@context", json!([[NAVPLACE, PRESENTATION_3]]), "context-invalid", 1),
        ("", "@context", json!([NAVPLACE, null, PRESENTATION_3]), "extension-context-missing", 1),
        ("/navPlace", "@context", json!(PRESENTATION_3), "context-embedded", 1),
        ("/items/0", "@context", json!({"a": "urn:a"}), "context-misplaced", 1),
        ("/navPlace", "geometry", point(3.0, 4.0), "feature-member", 1),
        (feature, "coordinates", json!([3, 4]), "feature-member", 1),
        (feature, "geometry", geometry("Polygon", json!([square, []])), "geometry-invalid", 1),
        (feature, "geometry", geometry("MultiPolygon", json!([[], [square]])), "geometry-invalid", 1),
        (feature, "geometry", geometry("MultiPolygon", json!([[]])), "geometry-invalid", 0),
        (feature, "geometry", geometry("LineString", json!([[1, 2, ""], [3, 4, ""]])), "geometry-invalid", 1),
        (feature, "geometry", geometry("Point ", json!([1, 2])), "geometry-invalid", 1),
    ] {
        assert_eq!(read_with(object, key, value.clone()), (vec![rule.to_owned()], places), "{object}/{key}: {value}");
    }
}

#[test]
fn a_time_zone_without_its_colon_keeps_the_date() {
    let mut document = manifest("m", point(1.0, 2.0));
    document["navDate"] = json!("1931-05-01T09:00:00+0530");
    assert!(Reader::new().read(document.to_string()).geojson().contains("1931-05-01T09:00:00+05:30"));
}

#[test]
#[ignore = "needs the public documents in PLACEGRAPH_TEST_DATA"]
fn the_cookbook_has_only_its_real_faults() {
    let report = Scratch::new().run(&["check", "--format", "json", &in_test_data("documents/cookbook")]).json();
    let mut faults = Vec::new();
    for document in report["documents"].as_array().unwrap() {
        let name = document["source"].as_str().unwrap().rsplit(['/', '\\']).next().unwrap();
        let findings = document["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] != "note");
        faults.extend(findings.map(|finding| (name, finding["rule"].as_str().unwrap())));
    }
    let expected = [
        // The recipe serves versions 2 and 3 from one URL, so the two files have one id.
        ("0057-publishing-v2-and-v3--manifest-v3.json", "document-id-reused"),
        // Its id ends in a space.
        // Its polygon has four corners, and does not come back to the first.
        ("0139-geolocate-canvas-fragment--manifest.json", "ring-unclosed"),
        ("0229-behavior-ranges--manifest.json", "iri-invalid"),
    ];
    assert_eq!(faults, expected);
}
