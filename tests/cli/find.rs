//! `placegraph find`.

use serde_json::{Value, json};

use crate::harness::{Run, Scratch, feature_collection, in_repository, manifest, point};

pub(crate) fn rectangle(west: f64, south: f64, east: f64, north: f64) -> Value {
    let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
    json!({"type": "Polygon", "coordinates": [ring]})
}

pub(crate) fn dated(mut manifest: Value, date: &str) -> Value {
    manifest["navDate"] = date.into();
    manifest
}

/// With the documents in `in.jsonl`.
pub(crate) fn holding(documents: impl IntoIterator<Item = Value>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in.jsonl", documents.into_iter().map(|document| format!("{document}\n")).collect::<String>());
    scratch
}

pub(crate) fn labels(collection: &Value) -> Vec<&str> {
    let features = collection["features"].as_array().unwrap();
    features.iter().map(|feature| feature["properties"]["label"].as_str().unwrap()).collect()
}

fn find(scratch: &Scratch, arguments: &[&str]) -> Run {
    scratch.run(&[&["find", "in.jsonl"], arguments].concat())
}

#[track_caller]
fn assert_finds(scratch: &Scratch, arguments: &[&str], expected: &[&str]) -> Run {
    let run = find(scratch, &[arguments, &["--format", "geojson"]].concat()).ok();
    assert_eq!(labels(&run.json()), expected, "{arguments:?}");
    run
}

fn labelled(label: Value) -> Value {
    let mut document = manifest(&format!("{:x}", label.to_string().bytes().map(u64::from).sum::<u64>()), point(0., 0.));
    document["label"] = label;
    document
}

pub(crate) fn around_lisbon() -> Scratch {
    holding([
        dated(manifest("world", rectangle(-180., -90., 180., 90.)), "1570-05-20T00:00:00Z"),
        dated(manifest("iberia", rectangle(-10., 36., 3., 44.)), "1900-01-01T00:00:00+01:00"),
        dated(manifest("town", rectangle(-9.25, 38.68, -9.08, 38.8)), "1931-05-31T23:00:00Z"),
        manifest("tower", point(-9.216, 38.6916)),
        dated(manifest("rome", point(12.5, 41.9)), "-0044-03-15T00:00:00Z"),
        // Its bounds hold Lisbon, but the route goes round it.
        manifest("route", json!({"type": "LineString", "coordinates": [[-12, 41], [-12, 37], [-7, 37]]})),
    ])
}

#[test]
fn the_best_fit_comes_first() {
    let scratch = around_lisbon();
    assert_finds(&scratch, &["--bbox", "-9.3,38.65,-9.05,38.85"], &["town", "tower", "iberia", "world"]);
    assert_finds(&scratch, &["--bbox", "-10.5,35,4,44", "--limit", "1"], &["iberia"]);
    assert_finds(&scratch, &["--near", "-9.2,38.7"], &["tower", "town", "iberia", "world"]);
    assert_finds(&scratch, &[], &["rome", "tower", "town", "route", "iberia", "world"]);
}

#[test]
fn a_store_gives_what_its_documents_do() {
    let scratch = around_lisbon();
    scratch.run(&["load", "in.jsonl", "--store", "store"]).ok();
    for search in [["--bbox", "170,30,-9,40"], ["--near", "-9.2,38.7"], ["--from", "1900"]] {
        let stored = scratch.run(&[&["find", "--store", "store"], &search[..]].concat()).ok();
        assert!(stored.out.contains("town"), "{stored:?}");
        assert_eq!(stored.out, find(&scratch, &search).out);
    }
}

#[test]
fn a_box_crosses_the_antimeridian() {
    let scratch = holding([
        manifest("east", point(179., -17.)),
        manifest("west", point(-178., -17.)),
        manifest("africa", point(20., -17.)),
        manifest("pacific", rectangle(130., -50., 280., 50.)),
        manifest("fiji", rectangle(176., -20., 183., -15.)),
    ]);
    for bbox in ["175,-20,-176,-15", "175,-20,184,-15", "-185, -20, -176, -15"] {
        assert_finds(&scratch, &["--bbox", bbox], &["fiji", "east", "west", "pacific"]);
    }
    assert_finds(&scratch, &["--bbox", "0,-20,30,-15"], &["africa"]);
}

#[test]
fn a_radius_is_geodesic_to_the_nearest_part_of_a_place() {
    let scratch = holding([
        manifest("north", point(0., 1.)),
        manifest("coast", json!({"type": "LineString", "coordinates": [[1, -5], [1, 5]]})),
        manifest("dateline", point(-179.9, 0.)),
        manifest("polar", point(180., 89.9)),
    ]);
    // GeographicLib gives 110,574.4 m, 111,319.5 m, 22,263.9 m and 22,338.8 m.
    for (near, radius, expected) in [
        ("0,0", "110574", &[][..]),
        ("0,0", "110.575km", &["north"]),
        ("0,0", "69.17mi", &["north"]),
        ("0,0", "111320 m", &["north", "coast"]),
        ("179.9,0", "22263m", &[]),
        ("179.9,0", "22264m", &["dateline"]),
        ("0,89.9", "22339m", &["polar"]),
        ("0,1", "0", &["north"]),
    ] {
        assert_finds(&scratch, &["--near", near, "--radius", radius], expected);
    }
}

#[test]
fn an_area_is_read_from_any_form_of_geojson_or_wkt() {
    let scratch = holding([
        manifest("inside", point(1., 1.)),
        manifest("edge", point(0., 5.)),
        manifest("beyond", point(9., 9.)),
        manifest("plan", rectangle(1., 1., 4., 4.)),
        manifest("astride", rectangle(-20., -20., 2., 2.)),
    ]);
    let triangle = json!({"type": "Polygon", "coordinates": [[[0, 0], [10, 0], [0, 10], [0, 0]]]});
    let halves = [[[0, 0], [3, 0], [0, 10], [0, 0]], [[3, 0], [10, 0], [0, 10], [3, 0]]].map(
        |ring| json!({"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [ring]}}),
    );
    for text in [
        triangle.to_string(),
        format!("\u{feff}{:#}", feature_collection(triangle.clone())),
        json!({"type": "GeometryCollection", "geometries": [triangle]}).to_string(),
        json!({"type": "FeatureCollection", "features": halves}).to_string(),
        json!(halves).to_string(),
        format!("{}\n{}\n", halves[0], halves[1]),
        manifest("area", triangle.clone()).to_string(),
        "POLYGON((0 0,\r\n10 0, 0 10, 0 0))\r\n".to_owned(),
        "SRID=4326;polygon((0 0, 3 0, 0 10, 0 0))\nPOLYGON((3 0, 10 0, 0 10, 3 0))\n".to_owned(),
    ] {
        scratch.write("area", &text);
        let run = assert_finds(&scratch, &["--within", "area"], &["plan", "edge", "inside"]);
        assert!(run.err.contains("1 place is left out for lying partly outside"), "{text}: {}", run.err);
    }
    assert_finds(&scratch, &["--intersects", "area"], &["plan", "edge", "inside", "astride"]);
}

#[test]
fn a_period_takes_in_whole_years_months_and_days_as_written() {
    let scratch = around_lisbon();
    let run = assert_finds(&scratch, &["--from", "1900"], &["town", "iberia"]);
    assert!(run.err.contains("2 places are left out for having no date"), "{}", run.err);
    assert_finds(&scratch, &["--to", "1899"], &["rome", "world"]);
    assert_finds(&scratch, &["--from", "1931-05", "--to", "1931-05"], &["town"]);
    assert_finds(&scratch, &["--from", "1931-06-01"], &[]);
    assert_finds(&scratch, &["--from", "-50", "--to", "800"], &["rome"]);
    assert_finds(&scratch, &["--from", "1600", "--to", "1899-12-31T23:00:00Z"], &["iberia"]);
}

#[test]
fn text_is_found_in_any_language_whatever_its_case_and_accents() {
    let scratch = holding([
        labelled(json!({"en": ["Temple"], "pt": ["Templo de Évora"], "el": ["Ναός"], "ja": ["神殿の写真"]})),
        labelled(json!({"de": ["Straße in Łódź"]})),
    ]);
    for text in ["EVORA templo", "e\u{301}vora", "ΝΑΟΣ", "写真"] {
        assert_finds(&scratch, &["--text", text], &["Temple"]);
    }
    assert_finds(&scratch, &["--text", "lodz strasse"], &["Straße in Łódź"]);
    for text in ["evora lodz", "example"] {
        assert_finds(&scratch, &["--text", text], &[]);
    }
}

#[test]
fn a_place_with_its_own_label_is_found_by_its_manifest_s_label_in_any_language() {
    let mut document = labelled(json!({"en": ["Low tide"], "pt": ["Maré baixa"]}));
    document["navPlace"]["features"][0]["properties"] = json!({"label": {"en": ["Tower"]}});
    let scratch = holding([document.clone()]);
    assert_finds(&scratch, &["--text", "mare"], &["Tower"]);
    assert_eq!(find(&scratch, &["--format", "iiif"]).ok().json()["items"][0]["label"], document["label"]);
}

#[test]
fn type_and_source_take_lists() {
    let mut book = manifest("book", point(1., 1.));
    book["items"][0]["navPlace"] = feature_collection(point(2., 2.));
    book["items"][0]["label"] = json!({"en": ["page"]});
    let well = json!({"type": "Feature", "properties": {"name": "well"}, "geometry": point(3., 3.)});
    let scratch = holding([book, well]);
    assert_finds(&scratch, &["--type", "canvas,Feature"], &["page", "well"]);
    assert_finds(&scratch, &["--source", "navplace,service"], &["book", "page"]);
    assert_finds(&scratch, &["--source", "geojson", "--type", "Manifest"], &[]);
}

#[test]
fn a_limit_says_that_there_is_more() {
    let run = assert_finds(&around_lisbon(), &["--limit", "2", "--offset", "1"], &["tower", "town"]);
    assert_eq!((&run.json()["numberMatched"], &run.json()["numberReturned"]), (&json!(6), &json!(2)));
    assert!(run.err.contains("Places 2 to 3 of 6; for more, raise --limit or give --offset 3."), "{}", run.err);
}

#[test]
fn a_place_that_a_collection_repeats_is_one_row_from_its_manifest() {
    let full = dated(manifest("tower", point(1., 1.)), "1900-01-01T00:00:00Z");
    let mut collection = manifest("a-list", point(0., 0.));
    collection["type"] = "Collection".into();
    collection.as_object_mut().unwrap().remove("navPlace");
    collection["items"] =
        json!([{"id": full["id"], "type": "Manifest", "label": {"en": ["short"]}, "navPlace": full["navPlace"]}]);
    assert_finds(&holding([collection, full]), &[], &["tower"]);
}

#[test]
fn a_label_is_neither_a_terminal_escape_nor_a_formula() {
    let texts = ["=1+1", " @SUM(A1)", "a;-2+3", "b\u{1b}[2J\u{9b}\u{202e}\r", "c, \"d\"\ne"];
    let scratch = holding(texts.map(|text| labelled(json!({"en": [text]}))));
    let table = find(&scratch, &[]).ok().out;
    assert!(table.contains(r"b\u{1b}[2J\u{9b}\u{202e}\r") && table.lines().count() == 2 + texts.len(), "{table}");
    let csv = find(&scratch, &["--format", "csv"]).ok().out;
    let rows: Vec<_> = csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect();
    let cells: Vec<_> = rows.iter().map(|row| &row[0]).collect();
    assert_eq!(cells, ["' @SUM(A1)", "'=1+1", "a;'-2+3", r"b\u{1b}[2J\u{9b}\u{202e}\r", texts[4]]);
}

#[test]
fn csv_keeps_negative_coordinates_as_numbers() {
    let csv = find(&around_lisbon(), &["--near", "-9.216,38.6916", "--limit", "1", "--format", "csv"]).ok().out;
    let lines: Vec<_> = csv.lines().collect();
    assert!(lines[0].ends_with(",longitude,latitude,metres,wkt,start,end,dateText,role"), "{csv}");
    assert!(lines[1].contains(",-9.216,38.6916,0.0,POINT(-9.216 38.6916),"), "{csv}");
}

#[test]
fn the_iiif_collection_passes_check_and_keeps_every_place() {
    let scratch = Scratch::new();
    scratch.json("well.geojson", &feature_collection(point(3., 3.)));
    let inputs = [&*in_repository("samples"), "well.geojson"];
    let id = "https://example.org/found";
    let run = scratch.run(&[&["find", "--format", "iiif", "--id", id], &inputs[..]].concat()).ok();
    scratch.write("found.json", &run.out);
    // A note on the published contexts, which lack a term for the GeometryCollection of one sample.
    assert_eq!(scratch.rules(&["found.json"]), ["context-gap"]);

    let collection = run.json();
    assert_eq!(collection["id"], id);
    let items = collection["items"].as_array().unwrap();
    let fiji = items.iter().find(|item| item["id"] == "https://library.example/iiif/fiji-chart/manifest").unwrap();
    assert_eq!(fiji["navDate"], "1882-07-01T00:00:00Z");
    assert_eq!(fiji["navPlace"]["features"][0]["properties"]["label"], json!({"en": ["Fiji"], "fj": ["Viti"]}));
    let holders = items.iter().chain([&collection]);
    let count: usize = holders.map(|holder| holder["navPlace"]["features"].as_array().unwrap().len()).sum();
    assert_eq!(count, scratch.places(&inputs).len());
    assert!(run.err.contains("in no Manifest"), "{}", run.err);
}

#[test]
fn a_mistake_is_explained_before_anything_is_loaded() {
    let scratch = Scratch::new();
    scratch.write("metres.wkt", "POINT(500000 4000000)").write("cut.json", "{\n\"type\": ").write("notes", "Lisbon");
    scratch.write("empty.json", r#"{"type": "FeatureCollection", "features": []}"#);
    for (arguments, message) in [
        (&["--bbox", "1,2,3"][..], "four numbers"),
        (&["--bbox", "1,NaN,3,4"], "four numbers"),
        (&["--bbox", "0,5,1,4"], "lies north of"),
        (&["--near", "35.7,139.7"], "longitude first"),
        (&["--near", "1,1", "--bbox", "0,0,1,1"], "cannot be used with"),
        (&["--near", "1,1", "--radius", "-5km"], "expected a distance"),
        (&["--radius", "5km"], "needs --near"),
        (&["--from", "1931-02-30"], "a year or a date"),
        (&["--from", "1950", "--to", "1900"], "ends before it starts"),
        (&["--source", "gps"], "navPlace"),
        (&["--within", "absent.wkt"], "cannot read the area in absent.wkt"),
        (&["--within", "metres.wkt"], "cannot read the area in metres.wkt"),
        (&["--within", "cut.json"], "cut.json: line 2"),
        (&["--within", "notes"], "neither GeoJSON nor WKT"),
        (&["--within", "empty.json"], "no geometry"),
    ] {
        let run = find(&scratch, arguments);
        assert!(run.status == 2 && run.err.contains(message) && !run.err.contains("in.jsonl"), "{arguments:?} {run:?}");
    }
}

#[test]
fn latitude_first_gets_a_hint_and_a_tiny_bare_radius_a_note() {
    let scratch = Scratch::new();
    scratch.json("lisbon.json", &manifest("lisbon", point(-9.14, 38.72)));
    scratch.json("libya.json", &manifest("libya", point(20.0, 20.3)));
    scratch.run(&["load", ".", "--store", ".store"]).ok();
    for input in [&["."][..], &["--store", ".store"]] {
        let said = |flags: &[&str]| scratch.run(&[&["find"], input, flags].concat()).ok().err;
        for flags in [["--near", "38.72,-9.14"], ["--near", "38.9,-9"], ["--bbox", "38,-10,39,-9"]] {
            assert!(said(&flags).contains("did you write latitude first?"), "{flags:?}");
        }
        // Right; near enough to be meant; far from everything in both orders; and no latitude.
        for centre in ["-9.14,38.72", "20.3,20", "60,60", "120,5"] {
            assert!(!said(&["--near", centre]).contains("hint"), "{centre}");
        }
        for (radius, is_noted) in [("5", true), ("0.5", true), ("5m", false), ("500", false), ("0", false)] {
            assert_eq!(said(&["--near", "-9,38", "--radius", radius]).contains("is in metres"), is_noted, "{radius}");
        }
    }
}

#[test]
fn a_name_is_looked_up_and_a_doubtful_one_lists_its_choices() {
    let scratch = holding([manifest("lisbon", point(-9.14, 38.72)), manifest("madrid", point(-3.7, 40.42))]);
    for (name, expected) in [("Lisbon", "lisbon"), ("Lisboa, Portugal", "lisbon"), ("Spain", "madrid")] {
        assert_finds(&scratch, &["--near", name], &[expected]);
    }
    assert!(find(&scratch, &["--near", "Lisbon"]).ok().err.contains("taken to mean Lisbon"));
    for (name, told) in
        [("Springfield", "Springfield, Illinois"), ("Nenhures", "no place called"), ("38N 9W", "two numbers")]
    {
        let run = find(&scratch, &["--near", name]);
        assert!(run.status == 2 && run.err.contains(told), "{run:?}");
    }

    scratch.write("own.csv", "name,latitude,longitude\nNenhures,40.42,-3.7\n");
    scratch.run(&["load", "in.jsonl", "--store", "s"]).ok();
    let server = crate::harness::Server::start(&scratch, &["--store", "s", "--gazetteer", "own.csv"]);
    for (name, expected) in [("Nenhures", "madrid"), ("Lisbon", "lisbon")] {
        let found: Value = serde_json::from_str(&server.get(&format!("find?near={name}")).text().unwrap()).unwrap();
        assert_eq!(
            (&found["numberMatched"], &found["features"][0]["properties"]["label"]),
            (&json!(1), &json!(expected))
        );
        assert!(found["near"]["label"].as_str().unwrap().starts_with(name), "{found}");
    }
    assert_eq!(server.get("find?near=Springfield").status(), 400);
}
