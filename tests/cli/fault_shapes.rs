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
        (
            feature,
            "geometry",
            geometry("Polygon", json!([[[0, 0, 1], [9, 0, 1], [9, 9, 1], [0, 0, 2]]])),
            "ring-unclosed",
            1,
        ),
        (feature, "geometry", json!({"type": "GeometryCollection", "geometries": [[]]}), "geometry-invalid", 0),
        (feature, "bbox", json!([1, 2, 3]), "feature-member", 1),
        ("/navPlace", "bbox", json!([0, 5, 3, 1]), "feature-member", 1),
        ("/navPlace/features/0/geometry", "bbox", json!([0, 100, 3, 120]), "feature-member", 1),
        ("", "label", json!({"en": "x", "fr": "y"}), "language-tag", 1),
        ("", "metadata", json!([{"label": {"en": ["x"]}, "value": {"en": "y"}}]), "language-tag", 1),
        (feature, "properties", json!({"label": {"en": "x"}}), "language-tag", 1),
        (feature, "geometry", geometry("Point ", json!([1, 2])), "geometry-invalid", 1),
    ] {
        assert_eq!(read_with(object, key, value.clone()), (vec![rule.to_owned()], places), "{object}/{key}: {value}");
    }
}

/// The rules that a document breaks, notes included, and its places.
fn read(document: &Value) -> (Vec<String>, Vec<Value>) {
    let document = Reader::new().read(document.to_string());
    let places: Value = serde_json::from_str(document.geojson()).unwrap();
    let rules = document.findings().iter().map(|finding| finding.rule().to_owned()).collect();
    (rules, places["features"].as_array().unwrap().clone())
}

fn feature(geometry: Value) -> Value {
    feature_collection(geometry)["features"][0].take()
}

#[test]
fn geojson_in_a_body_or_a_service_gives_its_places_or_a_finding() {
    let (good, off_earth) = (feature(point(1.0, 2.0)), feature(point(1.0, 200.0)));
    let partly_bad = json!({"type": "FeatureCollection", "features": [good, off_earth]}).to_string();
    let anywhere = [
        (json!({"type": "point", "coordinates": [1, 2]}), 1, Some("geometry-invalid")),
        (json!({"coordinates": [1, 2]}), 0, Some("geometry-invalid")),
        (json!({"type": "Feature", "properties": {}}), 0, Some("feature-member")),
        (json!([[good]]), 1, None),
        (json!(partly_bad), 1, Some("coordinate-range")),
        (json!("https://example.org/places.geojson"), 0, Some("navplace-unresolved")),
    ];
    let in_bodies = [
        (json!({"type": "TextualBody", "value": good.to_string()}), 1, None),
        (json!({"format": "application/geo+json", "chars": json!([good]).to_string()}), 1, None),
        (json!({"format": "application/geo+json", "value": "POINT(1 2)"}), 0, Some("geometry-invalid")),
        (json!({"type": "oa:Choice", "default": good, "item": [feature(point(3.0, 4.0))]}), 2, None),
        (json!({"type": "List", "items": [good]}), 1, None),
    ];
    let canvas = json!({"id": "https://example.org/c", "type": "Canvas"});
    let body = |(body, places, rule)| (json!({"type": "Annotation", "target": canvas, "body": body}), places, rule);
    let service = |(service, places, rule)| (json!({"type": "Canvas", "service": service}), places, rule);
    let others = [
        (json!({"target": canvas, "body": good}), 1, None),
        (json!({"type": "Annotation", "target": canvas, "bodyValue": good.to_string()}), 1, None),
        (json!({"type": "Annotation", "target": good, "body": canvas}), 0, Some("navplace-host")),
        (json!({"type": "Canvas", "seeAlso": [good]}), 0, Some("navplace-host")),
    ];
    let cases = anywhere.clone().into_iter().chain(in_bodies).map(body).chain(anywhere.map(service)).chain(others);
    for (mut document, expected, rule) in cases {
        document["@context"] = json!(["http://geojson.org/geojson-ld/geojson-context.jsonld", PRESENTATION_3]);
        let (rules, places) = read(&document);
        assert_eq!(places.len(), expected, "{document}");
        assert!(rule.is_none_or(|rule| rules.iter().any(|found| found == rule)), "{document}: {rules:?}");
    }
}

#[test]
fn what_a_georeference_leaves_unused_is_reported() {
    let body = |scale: i32| {
        let points = [([0, 0], 4.0, 52.1), ([scale, 0], 4.16, 52.1), ([0, scale], 4.0, 52.0)];
        let points = points.map(|(pixel, x, y)| json!({"type": "Feature", "properties": {"resourceCoords": pixel}, "geometry": point(x, y)}));
        json!({"type": "FeatureCollection", "features": points})
    };
    let canvas = json!({"id": "https://example.org/c", "type": "Canvas", "width": 100, "height": 100});
    let mask = json!({"type": "SvgSelector", "value": "<svg><polygon points='0,0 50,0 0,50'/></svg>"});
    for (key, value, rule) in [
        ("transformation", json!({"type": "thinPlateSpline"}), "georef-transformation"),
        ("selector", mask.clone(), "georef-mask"),
        ("target", json!({"type": "SpecificResource", "source": canvas, "selector": [mask, mask]}), "georef-mask"),
        ("body", json!([body(100), body(90)]), "georef-control-points"),
        ("body", body(4000), "georef-control-points"),
    ] {
        let mut annotation = json!({
            "@context": ["http://iiif.io/api/extension/georef/1/context.json", PRESENTATION_3],
            "type": "Annotation", "motivation": "georeferencing", "target": canvas, "body": body(100),
        });
        assert!(!read(&annotation).0.iter().any(|found| found == rule));
        annotation[key] = value;
        let (rules, places) = read(&annotation);
        assert!(places.len() == 1 && rules.iter().any(|found| found == rule), "{annotation}: {rules:?}");
    }
}

#[test]
fn a_layer_keeps_its_names_and_altitudes_however_it_is_typed() {
    let halves = json!([[[[0, 0, 77], [2, 0, 77], [2, 2, 77], [0, 0, 77]]], [[[0, 0], [2, 2], [0, 2], [0, 0]]]]);
    let mut county = feature(json!({"type": "MultiPolygon", "coordinates": halves}));
    county["properties"] = json!({"label": null, "name": "", "TITLE": "Kent"});
    for layer in [json!({"type": "featurecollection", "features": [county]}), json!({"features": [county]})] {
        assert_eq!(read(&layer).1[0]["properties"]["label"], "Kent");
        assert!(Scratch::new().pipe(&["convert", "--to", "nquads", "-"], layer.to_string()).out.contains("\"77\""));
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
        // Its polygon has four corners, and does not come back to the first.
        ("0139-geolocate-canvas-fragment--manifest.json", "ring-unclosed"),
        // Its id ends in a space.
        ("0229-behavior-ranges--manifest.json", "iri-invalid"),
    ];
    assert_eq!(faults, expected);
}
