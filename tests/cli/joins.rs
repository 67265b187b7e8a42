//! Maps know their Manifest, and members their entries, from files and in a store and whichever comes first.

use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Scratch, feature_collection, manifest, point};

pub(crate) const DATE: &str = "1890-01-01T00:00:00Z";

/// `https://example.org/NAME`, with no place and no date, and a Canvas `NAME/c0`, `NAME/c1`… for each image service.
pub(crate) fn atlas(name: &str, services: &[&str]) -> Value {
    let canvas = |(at, service): (usize, &&str)| {
        let id = format!("https://example.org/{name}/c{at}");
        let service = json!([{"id": service, "type": "ImageService3"}]);
        let body = json!({"id": format!("{id}.jpg"), "type": "Image", "service": service});
        let painting = json!({"type": "Annotation", "motivation": "painting", "target": id, "body": body});
        json!({"id": id, "type": "Canvas", "label": {"en": [format!("Sheet {at}")]}, "width": 100, "height": 100,
               "items": [{"type": "AnnotationPage", "items": [painting]}]})
    };
    json!({"@context": PRESENTATION_3, "id": format!("https://example.org/{name}"), "type": "Manifest",
           "label": {"en": [name]}, "items": Vec::from_iter(services.iter().enumerate().map(canvas))})
}

pub(crate) fn map(name: &str, kind: &str, target: &str) -> Value {
    let control = |x: f64, y: f64| json!({"type": "Feature", "properties": {"resourceCoords": [x, y]}, "geometry": point(x / 1e3, -y / 1e3)});
    json!({
        "@context": ["http://iiif.io/api/extension/georef/1/context.json", PRESENTATION_3],
        "id": format!("https://example.org/{name}"), "type": "Annotation", "motivation": "georeferencing",
        "target": {"type": "SpecificResource", "source": {"id": target, "type": kind, "width": 100, "height": 100}},
        "body": {"type": "FeatureCollection", "features": [control(0.0, 0.0), control(100.0, 0.0), control(0.0, 100.0)]},
    })
}

pub(crate) fn listing(name: &str, member: &str, date: &str) -> Value {
    let id = format!("https://example.org/{member}");
    json!({"@context": PRESENTATION_3, "id": format!("https://example.org/{name}"), "type": "Collection",
           "label": {"en": [name]}, "items": [{"id": id, "type": "Manifest", "label": {"en": ["Listed"]}, "navDate": date}]})
}

pub(crate) fn with(mut document: Value, key: &str, value: Value) -> Value {
    document[key] = value;
    document
}

pub(crate) fn part_of(mut map: Value, whole: Value) -> Value {
    map["target"]["source"]["partOf"] = json!([whole]);
    map
}

pub(crate) fn coordinates() -> Value {
    json!([{"label": {"en": ["Coordinates"]}, "value": {"en": ["38.7 N, 9.1 W"]}}])
}

pub(crate) fn dated_as(text: &str) -> Value {
    json!([{"label": {"en": ["Date"]}, "value": {"en": [text]}}])
}

const IMAGE: &str = "https://images.example/iiif/b";

fn harbour() -> Value {
    with(atlas("harbour", &["https://images.example/iiif/a", IMAGE]), "navDate", json!(DATE))
}

/// The places, which must be the same forward and backward, from files and from a store that is loaded file by file.
fn places(documents: &[Value]) -> Vec<Value> {
    let scratch = Scratch::new();
    let mut names = Vec::from_iter((0..documents.len()).map(|at| format!("{at}.json")));
    names.iter().zip(documents).for_each(|(name, document)| _ = scratch.json(name, document));
    let mut results = Vec::new();
    for store in ["forward", "backward"] {
        results.push(scratch.places(&Vec::from_iter(names.iter().map(String::as_str))));
        names.iter().for_each(|name| _ = scratch.run(&["load", name, "--store", store]).ok());
        let exported = scratch.run(&["export", "--store", store, "--to", "geojson"]).ok().json();
        results.push(exported["features"].as_array().unwrap().clone());
        names.reverse();
    }
    results.iter_mut().for_each(|places| places.sort_by_key(|place| place["id"].to_string()));
    results.iter().for_each(|other| assert_eq!(other, &results[0]));
    results.remove(0)
}

fn only(documents: &[Value], keys: &[&str]) -> Value {
    let [place] = &places(documents)[..] else { panic!("not one place") };
    keys.iter().map(|key| place["properties"][key].clone()).collect()
}

#[test]
fn a_map_finds_its_canvas_by_any_of_its_urls_and_keeps_its_name() {
    for (kind, target) in [
        ("ImageService3", IMAGE),
        ("ImageService2", "http://images.example/iiif/b/info.json"),
        ("Image", "https://images.example/iiif/b/full/full/0/default.jpg"),
        ("Image", "https://example.org/harbour/c1.jpg"),
        ("Canvas", "https://example.org/harbour/c1"),
        ("Canvas", "http://example.org/harbour/c1"),
    ] {
        let (scratch, map) = (Scratch::new(), map("map", kind, target));
        let [joined] = &places(&[map.clone(), harbour()])[..] else { panic!("{target}") };
        let keys = ["manifest", "manifestLabel", "canvas", "canvasIndex", "date", "resource"];
        assert_eq!(
            json!(keys.map(|key| &joined["properties"][key])),
            json!(["https://example.org/harbour", "harbour", "https://example.org/harbour/c1", 1, DATE, target])
        );
        assert!(joined["properties"]["contentState"].is_string() && joined["properties"]["thumbnail"].is_string());
        assert_eq!(joined["id"], scratch.json("map.json", &map).places(&["map.json"])[0]["id"]);
    }
}

#[test]
fn the_graph_has_the_join_and_a_filter_does_not() {
    let (scratch, lines) = (Scratch::new(), format!("{}\n{}\n", map("map", "ImageService3", IMAGE), harbour()));
    let query = "SELECT ?title ?date ?canvas { GRAPH <https://example.org/map> {
                 ?place pg:canvas ?canvas ; pg:manifest [ rdfs:label ?title ; dcterms:date ?date ] } }";
    let rows = scratch.write("both.jsonl", &lines).rows(query, &["both.jsonl"]);
    assert_eq!(rows, [format!("harbour,{DATE},https://example.org/harbour/c1")]);
    assert_eq!(
        scratch.pipe(&["convert", "-", "--to", "geojsonl"], lines).ok().json()["properties"]["manifest"],
        Value::Null
    );
}

#[test]
fn a_map_in_a_manifest_finds_the_canvas_that_paints_its_image() {
    let page = json!([{"type": "AnnotationPage", "items": [map("map", "ImageService3", IMAGE)]}]);
    let found = only(&[with(harbour(), "annotations", page)], &["canvasIndex", "date", "embedded"]);
    assert_eq!(found, json!([1, DATE, true]));
}

#[test]
fn part_of_chooses_between_manifests_and_stands_in_for_one_that_is_absent() {
    let stated = json!({"id": "https://example.org/reprint", "type": "Manifest", "label": {"en": ["Stated"]}});
    let map = part_of(map("map", "ImageService3", IMAGE), stated);
    assert_eq!(only(&[harbour(), atlas("reprint", &[IMAGE]), map.clone()], &["manifestLabel"]), json!(["reprint"]));
    assert_eq!(only(&[map], &["manifestLabel", "date"]), json!(["Stated", null]));
}

#[test]
fn a_canvas_id_that_another_manifest_uses_for_another_image_joins_nothing() {
    let absent = json!([{"id": "https://example.org/absent", "type": "Manifest"}]);
    let canvas = json!({"id": "https://example.org/harbour/c1", "type": "Canvas", "partOf": absent});
    let map = part_of(map("map", "ImageService3", "https://images.example/iiif/z"), canvas);
    assert_eq!(only(&[harbour(), map], &["manifest", "date"]), json!(["https://example.org/absent", null]));
}

#[test]
fn an_entry_supplies_only_what_a_manifest_lacks_and_passes_it_on_to_maps() {
    let (placed, entry, keys) = (manifest("m", point(1.0, 2.0)), listing("all", "m", DATE), ["manifestLabel", "date"]);
    assert_eq!(only(&[placed.clone(), entry.clone()], &keys), json!(["m", DATE]));
    let unlabelled = with(with(placed, "label", json!({})), "navDate", json!("1700-01-01T00:00:00Z"));
    assert_eq!(only(&[unlabelled, entry.clone()], &keys), json!(["Listed", "1700-01-01T00:00:00Z"]));
    assert_eq!(only(&[map("map", "ImageService3", IMAGE), atlas("m", &[IMAGE]), entry], &keys), json!(["m", DATE]));
}

#[test]
fn a_map_has_the_period_of_its_manifest_s_metadata_unless_an_entry_has_a_navdate() {
    let (map, keys) = (map("map", "ImageService3", IMAGE), ["start", "end", "dateText", "date"]);
    let described = with(atlas("m", &[IMAGE]), "metadata", dated_as("[176-?]"));
    assert_eq!(only(&[map.clone(), described.clone()], &keys), json!(["1760-01-01", "1769-12-31", "[176-?]", null]));
    let listed = only(&[map, described, listing("all", "m", DATE)], &keys);
    assert_eq!(listed, json!(["1890-01-01", "1890-01-01", DATE, DATE]));
}

#[test]
fn a_geojson_annotation_on_a_region_is_joined_too() {
    let tag = json!({"@context": PRESENTATION_3, "id": "https://example.org/tag", "type": "Annotation",
                     "body": feature_collection(point(1.0, 2.0)), "target": "https://example.org/harbour/c1#xywh=1,2,3,4"});
    assert_eq!(only(&[tag, harbour()], &["canvasIndex", "region", "date"]), json!([1, "xywh=1,2,3,4", DATE]));
}

#[test]
fn metadata_places_only_the_manifest_that_no_map_does() {
    let [first, second] = ["first", "second"].map(|name| with(atlas(name, &[IMAGE]), "metadata", coordinates()));
    let map = part_of(map("map", "ImageService3", IMAGE), json!({"id": second["id"], "type": "Manifest"}));
    let mut found = Vec::from_iter(places(&[first, second, map]).iter().map(|place| {
        format!("{} {}", place["properties"]["manifestLabel"], place["properties"]["source"]).replace('"', "")
    }));
    found.sort();
    assert_eq!(found, ["first metadata", "second georeference"]);
}

#[test]
fn a_map_is_found_by_its_manifest_s_date_and_description() {
    let (scratch, described) = (Scratch::new(), with(harbour(), "summary", json!({"en": ["With soundings"]})));
    scratch.json("in/a.json", &map("map", "ImageService3", IMAGE)).json("in/b.json", &described);
    scratch.run(&["load", "in", "--store", "store"]).ok();
    for inputs in [&["in"][..], &["--store", "store"]] {
        for (from, rows) in [("1880", 1), ("1891", 0)] {
            let run =
                scratch.run(&[&["find", "--text", "soundings", "--from", from, "--format", "csv"], inputs].concat());
            assert_eq!(run.out.lines().skip(1).count(), rows, "{run:?}");
        }
    }
}
