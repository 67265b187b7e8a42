//! What findings say is true, and what they are about is kept.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch, in_test_data, manifest, point};

const GEOJSON: &str = "https://geojson.org/geojson-ld/geojson-context.jsonld";

fn version_2(key: &str, value: Value) -> Value {
    let context = "http://iiif.io/api/presentation/2/context.json";
    json!({"@context": context, "@id": "https://example.org/m", "@type": "sc:Manifest", key: value})
}

fn version_3(key: &str, value: Value) -> Value {
    let mut document = manifest("m", point(1.0, 2.0));
    document[key] = value;
    document
}

fn holding(document: &Value) -> Scratch {
    let scratch = Scratch::new();
    scratch.json("m.json", document);
    scratch
}

/// Each finding as `severity rule: message`.
fn said(scratch: &Scratch) -> Vec<String> {
    let line = |finding: &Value| {
        let [severity, rule, message] = ["severity", "rule", "message"].map(|key| finding[key].as_str().unwrap());
        format!("{severity} {rule}: {message}")
    };
    scratch.findings(&["m.json"]).iter().map(line).collect()
}

#[track_caller]
fn assert_says(scratch: &Scratch, start: &str, part: &str) {
    let said = said(scratch);
    assert!(said.iter().any(|line| line.starts_with(start) && line.contains(part)), "{said:#?}");
}

fn claims_refusal(finding: &Value) -> bool {
    let message = finding["message"].as_str().unwrap();
    message.contains("processors") && message.contains("refuse")
}

#[test]
fn processors_are_said_to_refuse_just_what_the_exact_reading_refuses() {
    let line = json!({"type": "LineString", "coordinates": [[1, 2], [3, 4]]});
    let mut unreached = manifest("m", point(1.0, 2.0));
    unreached["@context"] = json!(PRESENTATION_3);
    unreached["navPlace"]["features"][0]["id"] = json!(null);
    for (document, is_refused) in [
        (version_3("thumbnail", json!([{"id": "https://example.org/t", "type": 5}])), true),
        (version_3("@id", json!("https://example.org/other")), true),
        (version_3("items", json!([{"id": null, "type": "Canvas"}])), true),
        (version_3("@context", json!([[NAVPLACE], PRESENTATION_3])), true),
        (version_3("@context", json!([{"a": {"@id": 1}}, NAVPLACE, PRESENTATION_3])), true),
        (version_3("items", json!([{"id": "", "type": "Canvas"}])), false),
        (version_3("unknown", json!({"@context": [[NAVPLACE]]})), false),
        (unreached, false),
        (version_2("id", json!("https://example.org/other")), false),
        (version_2("thumbnail", json!({"@id": "https://example.org/t", "type": 5})), false),
        (
            version_2("service", json!({"@context": GEOJSON, "type": "Feature", "properties": {}, "geometry": line})),
            false,
        ),
    ] {
        let scratch = holding(&document);
        let findings = scratch.findings(&["m.json"]);
        assert!(!findings.is_empty(), "{document}");
        assert_eq!(findings.iter().any(claims_refusal), is_refused, "{document}: {findings:#?}");
        assert_eq!(scratch.run(&["convert", "--exact", "m.json"]).status != 0, is_refused, "{document}");
    }
}

#[test]
fn keeping_an_undefined_key_is_not_made_the_publishers_error() {
    let service = json!({
        "id": "https://example.org/i", "type": "ImageService3",
        "tiles": [{"type": "Tile", "width": 256}], "sizes": [{"type": "Size"}], "extraFeatures": ["cors"],
    });
    let label = json!({"id": "https://example.org/height", "type": "literal", "@value": "Height", "@language": "en"});
    for (document, kept) in [
        (version_2("service", service), &["3#Tile>", "3#Size>", "3#corsFeature>"][..]),
        (version_2("metadata", json!([{"label": label, "value": "2 m"}])), &["\"Height\"@en"]),
    ] {
        let scratch = holding(&document);
        assert!(said(&scratch).iter().all(|line| !line.contains("-invalid")), "{:#?}", said(&scratch));
        let quads = scratch.run(&["convert", "--strict", "m.json"]).ok().out;
        assert!(kept.iter().all(|part| quads.contains(part)), "{quads}");
    }
}

#[test]
#[ignore = "needs the collections in PLACEGRAPH_TEST_DATA"]
fn no_real_document_is_said_to_be_refused_unless_the_exact_reading_refuses_it() {
    let scratch = Scratch::new();
    let mut count = 0;
    for path in std::fs::read_dir(in_test_data("collections")).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "gz") {
            for line in BufReader::new(flate2::read::MultiGzDecoder::new(std::fs::File::open(path).unwrap())).lines() {
                scratch.write(&format!("all/{count}.json"), line.unwrap());
                count += 1;
            }
        }
    }
    let report = scratch.run(&["check", "--format", "json", "all"]).json();
    let documents = report["documents"].as_array().unwrap();
    assert!(count > 2800 && documents.len() >= count);
    let claimed =
        documents.iter().filter(|document| document["findings"].as_array().unwrap().iter().any(claims_refusal));
    let claimed: BTreeSet<&str> = claimed.map(|document| document["source"].as_str().unwrap()).collect();
    assert!(!claimed.is_empty());
    for source in claimed {
        let run = scratch.run(&["convert", "--exact", source]);
        assert!(run.status != 0 && run.err.contains("-invalid]"), "{source}: {}", run.err);
    }
}

#[test]
fn retired_iiif_contexts_are_known() {
    for (api, key, iri) in [
        ("search/0", "before", "http://iiif.io/api/search/0#before"),
        ("auth/0", "header", "http://iiif.io/api/auth/0#header"),
        ("discovery/0", "totalItems", "https://www.w3.org/ns/activitystreams#totalItems"),
        ("presentation/1", "attribution", "http://www.shared-canvas.org/ns/attributionLabel"),
    ] {
        let service = json!({"@context": format!("http://iiif.io/api/{api}/context.json"), key: "1"});
        let scratch = holding(&version_2("service", service));
        assert_eq!(said(&scratch), [""; 0]);
        assert!(scratch.run(&["convert", "--exact", "m.json"]).ok().out.contains(iri), "{api}");
    }
    let service = json!({"@context": "http://library.stanford.edu/iiif/image-api/1.1/context.json", "tile_width": 256});
    let scratch = holding(&version_2("service", service));
    assert_eq!(scratch.rules(&["m.json"]), ["context-url"]);
    assert!(scratch.run(&["convert", "m.json"]).ok().out.contains("/ns/tileWidth>"));
}

#[test]
fn doubtful_geometries_are_reported_at_their_own_level() {
    for (geometry, start, places) in [
        (json!({"type": "GeometryCollection", "geometries": []}), "note navplace-empty", 0),
        (json!({"type": "Point", "coordinates": [7, 46, null]}), "error geometry-invalid", 1),
        (point(0.0, -0.0), "warning null-island", 1),
        (json!({"type": "MultiPoint", "coordinates": [[7, 46], [0, 0]]}), "warning null-island", 1),
        (
            json!({"type": "GeometryCollection", "geometries": [point(7.0, 46.0), point(0.0, 0.0)]}),
            "warning null-island",
            1,
        ),
    ] {
        let scratch = holding(&manifest("m", geometry));
        let mut said = said(&scratch);
        said.retain(|line| !line.starts_with("note context-gap"));
        assert!(matches!(&said[..], [only] if only.starts_with(start)), "{said:#?}");
        assert_eq!(scratch.places(&["m.json"]).len(), places);
    }
    for geometry in [point(0.0, 51.5), json!({"type": "LineString", "coordinates": [[0, 0], [0, 51.5]]})] {
        assert_eq!(said(&holding(&manifest("m", geometry))), [""; 0]);
    }
}

#[test]
fn a_missing_type_is_named() {
    let mut document = manifest("m", point(1.0, 2.0));
    document.as_object_mut().unwrap().remove("type");
    assert_says(&holding(&document), "error navplace-host", "`type` is missing");
    assert_says(&holding(&version_3("type", json!(""))), "error navplace-host", "Add \"type\"");
}

#[test]
fn a_later_term_in_presentation_2_is_kept_and_its_own_suggested() {
    let on = json!({"@type": "oa:SpecificResource", "source": "https://example.org/c"});
    let mut annotation = version_2("on", on);
    annotation["@type"] = json!("oa:Annotation");
    for (document, advice) in
        [(annotation, "Write `full`"), (version_2("partOf", json!("https://example.org/c")), "Write `within`")]
    {
        let scratch = holding(&document);
        assert_says(&scratch, "warning term-dropped", advice);
        assert_eq!(said(&scratch).len(), 1);
        assert!(scratch.run(&["convert", "m.json"]).ok().out.contains("<https://example.org/c>"));
    }
}

#[test]
fn prose_and_html_where_a_url_belongs_are_kept_as_text() {
    for text in [
        "<a href='https://example.org/use'>Terms</a>",
        "<p>CC0</p>",
        "古地図",
        "Public domain / CC0",
        "See https://example.org/use.html",
        "Note: ask at the desk",
        "Copyright",
    ] {
        let scratch = holding(&version_2("license", json!(text)));
        assert_says(&scratch, "error iri-invalid", "read as text");
        assert!(scratch.run(&["convert", "m.json"]).ok().out.contains(&format!("> \"{text}\" <")), "{text}");
    }
}

#[test]
fn a_path_or_the_id_of_a_node_stays_a_reference() {
    for (text, iri) in [("use.html", "use.html"), ("our terms/use.html", "our%20terms/use.html"), ("頁", "頁")] {
        let mut document = version_2("license", json!(text));
        document["thumbnail"] = json!({"@id": "頁", "format": "image/png"});
        let quads = holding(&document).run(&["convert", "m.json"]).ok().out;
        assert!(quads.contains(&format!("/rights> <https://example.org/{iri}>")), "{quads}");
    }
}

#[test]
fn a_box_without_a_geometry_is_the_place() {
    let feature = json!({"type": "Feature", "bbox": [7, 46, 8, 47]});
    let mut service = feature.clone();
    service["@context"] = json!(GEOJSON);
    let mut named = service.clone();
    named["@id"] = json!("https://example.org/where");
    let collection = json!({"type": "FeatureCollection", "features": [feature]});
    let corners = |scratch: &Scratch| {
        let [place] = &scratch.places(&["m.json"])[..] else { panic!("not one place") };
        let ring: Vec<[f64; 2]> = serde_json::from_value(place["geometry"]["coordinates"][0].clone()).unwrap();
        BTreeSet::from_iter(ring.iter().map(|[x, y]| format!("{x} {y}")))
    };
    for document in
        [version_2("service", service), version_2("service", named.clone()), version_3("navPlace", collection)]
    {
        let scratch = holding(&document);
        assert_says(&scratch, "", "box is the place");
        assert!(corners(&scratch).iter().eq(["7 46", "7 47", "8 46", "8 47"]));
        scratch.run(&["check", "--fix", "m.json"]);
        assert_eq!(corners(&scratch).len(), 4);
    }

    let scratch = holding(&version_2("service", named.clone()));
    let target =
        json!({"id": "https://example.org/where", "type": "Feature", "properties": {}, "geometry": point(7.5, 46.5)});
    let places = scratch.json("where.json", &target).places(&["m.json", "where.json"]);
    assert!(matches!(&places[..], [only] if only["geometry"] == point(7.5, 46.5)), "{places:?}");

    for (bbox, kind) in [(json!([170, 5, -170, 6]), "MultiPolygon"), (json!([7, 46, 7, 46]), "Point")] {
        named["bbox"] = bbox;
        assert_eq!(holding(&version_2("service", named.clone())).places(&["m.json"])[0]["geometry"]["type"], kind);
    }
}
