//! The built-in queries, on a small library whose answers can be worked out by hand.

use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Run, Scratch, feature_collection, in_repository, manifest, point};

const SITE: &str = "https://example.org/";

fn square(west: f64, south: f64, side: f64) -> Value {
    let (east, north) = (west + side, south + side);
    json!({"type": "Polygon", "coordinates": [[[west, south], [east, south], [east, north], [west, north], [west, south]]]})
}

fn listed(name: &str, class: &str) -> Value {
    json!({"id": format!("{SITE}{name}"), "type": class, "label": {"en": [name]}})
}

fn without_place(name: &str) -> Value {
    let mut document = manifest(name, Value::Null);
    document.as_object_mut().unwrap().remove("navPlace");
    document
}

/// A Georeference Annotation of a Canvas 1,000 pixels square, whose corners are given clockwise from the top left.
fn map(name: &str, corners: &[[f64; 2]]) -> Value {
    let pixels = [[0, 0], [1000, 0], [1000, 1000], [0, 1000]];
    let control_point = |(pixel, &[x, y]): (&[i32; 2], &[f64; 2])| json!({"type": "Feature", "properties": {"resourceCoords": pixel}, "geometry": point(x, y)});
    json!({
        "@context": ["http://iiif.io/api/extension/georef/1/context.json", PRESENTATION_3],
        "id": format!("{SITE}{name}/fit"), "type": "Annotation", "motivation": "georeferencing",
        "target": {"id": format!("{SITE}{name}/canvas"), "type": "Canvas", "width": 1000, "height": 1000},
        "body": {"type": "FeatureCollection", "features": pixels.iter().zip(corners).map(control_point).collect::<Value>()},
    })
}

/// On the equator, where a degree of longitude is 111.319 km. `quay` has three labels, and `atlas` a dated Canvas.
fn library() -> Scratch {
    let scratch = Scratch::new();
    let mut quay = manifest("quay", point(1.0, 0.0));
    quay["label"] = json!({"pt": ["cais"], "en": ["quay", "wharf"]});
    quay["navDate"] = json!("1931-12-31T18:00:00Z");
    let mut atlas = manifest("atlas", square(2.0, -1.0, 2.0));
    atlas["navDate"] = json!("1850-06-01T00:00:00Z");
    atlas["items"][0]["navPlace"] = feature_collection(point(3.0, 0.0));
    atlas["items"][0]["navPlace"]["features"][0]["properties"] = json!({"label": {"fr": ["Le Phare"]}});
    atlas["items"][0]["navDate"] = json!("1932-01-01T00:00:00Z");
    let collection = |name: &str, items: Value| {
        let mut collection = listed(name, "Collection");
        (collection["@context"], collection["items"]) = (json!(PRESENTATION_3), items);
        collection
    };
    let documents = [
        quay,
        atlas,
        manifest("east", point(179.5, 0.0)),
        manifest("west", point(-179.0, 0.0)),
        without_place("blank"),
        collection("all", json!([listed("some", "Collection"), listed("quay", "Manifest")])),
        collection(
            "some",
            json!([listed("atlas", "Manifest"), listed("quay", "Manifest"), listed("unread", "Manifest")]),
        ),
    ];
    for (at, document) in documents.iter().enumerate() {
        scratch.json(&format!("in/{at}.json"), document);
    }
    scratch
}

fn run(scratch: &Scratch, name: &str, parameters: &[&str]) -> Run {
    let parameters = parameters.iter().flat_map(|parameter| ["--param", parameter]);
    scratch.run(&["query", name, "in", "--format", "json"].into_iter().chain(parameters).collect::<Vec<_>>())
}

/// Some columns of each row, with ids cut short.
fn answer(scratch: &Scratch, name: &str, parameters: &[&str], columns: &str) -> Vec<String> {
    let cell = |row: &Value, column: &str| row[column]["value"].as_str().unwrap_or("-").replace(SITE, "");
    let row = |row: &Value| columns.split(' ').map(|column| cell(row, column)).collect::<Vec<_>>().join(" ");
    run(scratch, name, parameters).ok().json()["results"]["bindings"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn in_box_gives_one_row_a_place_and_crosses_the_antimeridian() {
    let library = library();
    assert_eq!(answer(&library, "in-box", &["box=0,-1,2.5,1"], "title resource"), ["atlas atlas", "quay quay"]);
    assert_eq!(answer(&library, "in-box", &["box=179,-1,-178,1"], "resource"), ["east", "west"]);
}

#[test]
fn a_title_is_in_the_preferred_language_or_else_in_any() {
    let mut titles = answer(&library(), "in-box", &["box=0,-1,2.5,1", "lang=pt"], "title");
    titles.sort();
    assert_eq!(titles, ["atlas", "cais"]);
}

#[test]
fn near_measures_to_the_nearest_part_of_a_place() {
    let library = library();
    let rows = answer(&library, "near", &["point=0,0", "radius=250"], "km resource");
    assert_eq!(rows, ["111.319 quay", "222.639 atlas"]);
    assert_eq!(answer(&library, "near", &["point=POINT(1.05 0)"], "km resource"), ["5.566 quay"]);
}

#[test]
fn nearest_takes_a_limit_and_the_short_way_round() {
    let library = library();
    assert_eq!(answer(&library, "nearest", &["point=-180,0", "limit=2"], "km title"), ["55.66 east", "111.319 west"]);
    assert_eq!(answer(&library, "nearest", &["point=0,0"], "title"), ["quay", "atlas", "atlas", "west", "east"]);
}

#[test]
fn within_leaves_out_what_only_overlaps() {
    let rows = answer(&library(), "within", &["area=POLYGON((0 -1, 5 0, 0 1, 0 -1))"], "title resource");
    assert_eq!(rows, ["atlas atlas/canvas", "quay quay"]);
}

#[test]
fn by_place_and_date_includes_the_whole_of_its_last_year_month_or_day() {
    let library = library();
    let dated =
        |period: &[&str]| answer(&library, "by-place-and-date", &[&["area=0,-5,5,5"], period].concat(), "resource");
    assert_eq!(dated(&[]), ["atlas", "quay", "atlas/canvas"]);
    for to in ["to=1931", "to=1931-12", "to=1931-12-31", "to=1931-12-31T18:00:00"] {
        assert_eq!(dated(&["from=1851", to]), ["quay"], "{to}");
    }
    assert_eq!(dated(&["from=950", "to=1931-11"]), ["atlas"]);
}

#[test]
fn by_label_searches_every_language_and_takes_syntax_as_text() {
    let library = library();
    let found = |text| answer(&library, "by-label", &[text], "resource");
    assert_eq!(found("text=CAIS"), ["quay"]);
    assert_eq!(found("text=phare"), ["atlas/canvas"]);
    assert_eq!(found("text=atlas"), ["atlas", "atlas/canvas"]);
    assert!(found("text=x\")) } UNION { ?place ?p ?o } #").is_empty());
}

fn maps() -> Scratch {
    let scratch = Scratch::new();
    let sheet = |west: f64, side: f64| [[west, side], [west + side, side], [west + side, 0.0], [west, 0.0]];
    let mut askew = sheet(20.0, 1.0);
    askew[2][0] += 0.2;
    (scratch.json("in/1.json", &map("county", &sheet(0.0, 1.0))).json("in/2.json", &map("town", &sheet(0.0, 0.1))))
        .json("in/3.json", &map("askew", &askew))
        .json("in/4.json", &map("unfit", &sheet(30.0, 1.0)[..2]));
    scratch
}

#[test]
fn maps_at_a_point_come_largest_scale_first() {
    let maps = maps();
    assert_eq!(answer(&maps, "maps-at-point", &["point=0.05,0.05"], "resource"), ["town/canvas", "county/canvas"]);
    let scale: f64 = answer(&maps, "maps-at-point", &["point=0.5,0.5"], "metresPerPixel").concat().parse().unwrap();
    assert!((scale - 111.2).abs() < 0.5, "a degree over 1,000 pixels, not {scale}");
}

#[test]
fn doubtful_maps_are_those_that_miss_their_points_or_have_too_few() {
    // Least squares spreads one corner's 0.2° over all four: 0.05° each, at √1.1 / 1000 degrees a pixel.
    assert_eq!(answer(&maps(), "doubtful-maps", &[], "miss resource"), ["- unfit/canvas", "48 askew/canvas"]);
    assert_eq!(answer(&maps(), "doubtful-maps", &["pixels=60"], "resource"), ["unfit/canvas"]);
}

#[test]
fn counts_by_region_cover_geojson_and_rdf_layers_and_empty_regions() {
    let library = library();
    let region = |name: &str, code: &str, geometry| json!({"type": "Feature", "properties": {"name": name, "code": code}, "geometry": geometry});
    let regions = [region("Gulf", "G", square(0.0, -2.0, 5.0)), region("Desert", "D", square(10.0, 10.0, 5.0))];
    library.json("in/regions.geojson", &json!({"type": "FeatureCollection", "features": regions})).write(
        "in/isles.ttl",
        r#"PREFIX geo: <http://www.opengis.net/ont/geosparql#>
        <urn:example:isles> <http://www.w3.org/2000/01/rdf-schema#label> "Isles"@en, "Ilhas"@pt ;
            geo:hasGeometry [ geo:asWKT "POLYGON((179 -1, 180 -1, 180 1, 179 1, 179 -1))"^^geo:wktLiteral ] ."#,
    );
    let counts = |parameters: &[&str]| answer(&library, "counts-by-region", parameters, "label manifests places");
    assert_eq!(counts(&[]), ["Gulf 2 3", "Isles 1 1", "Desert 0 0"]);
    assert_eq!(counts(&["name=pg:property:code"]), ["G 2 3", "- 1 1", "D 0 0"]);
}

#[test]
fn counts_by_source_tell_places_from_manifests() {
    let library = library();
    library.json("in/map.json", &map("blank", &[[0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]));
    let rows = answer(&library, "counts-by-source", &[], "source places resources manifests");
    assert_eq!(rows, ["navPlace 5 5 4", "georeference 1 1 1"]);
}

#[test]
fn collection_places_go_to_any_depth_and_list_a_place_once() {
    let library = library();
    let places = |id: &str| answer(&library, "collection-places", &[&format!("collection={SITE}{id}")], "resource");
    assert_eq!(places("all"), ["atlas", "atlas/canvas", "quay"]);
    assert_eq!(places("atlas"), ["atlas", "atlas/canvas"]);
}

#[test]
fn range_moments_are_in_order_however_their_times_are_written() {
    let (scratch, mut walk) = (Scratch::new(), without_place("walk"));
    let canvas = format!("{SITE}walk/canvas");
    let fragment = |time: &str| json!({"id": format!("{canvas}{time}"), "type": "Canvas"});
    let selected = |selector| json!({"type": "SpecificResource", "source": fragment(""), "selector": selector});
    let items = [
        ("clock", fragment("#t=01:12:35,01:26:30")),
        ("minutes", fragment("#t=npt:2:05")),
        ("opening", fragment("#t=,9")),
        ("fragment", selected(json!({"type": "FragmentSelector", "value": "t=90.5,100"}))),
        ("instant", selected(json!({"type": "PointSelector", "t": 9}))),
        ("untimed", fragment("")),
    ];
    let range = |(name, item): (&str, Value)| {
        let mut range = listed(name, "Range");
        (range["items"], range["navPlace"]) = (json!([item]), feature_collection(point(1.0, 2.0)));
        range
    };
    walk["structures"] = items.into_iter().map(range).collect();
    scratch.json("in/walk.json", &walk);
    let expected =
        ["0 ,9 opening", "9 9 instant", "90.5 90.5,100 fragment", "125 2:05 minutes", "4355 01:12:35,01:26:30 clock"];
    assert_eq!(answer(&scratch, "range-moments", &[], "seconds moment label"), expected);
    assert_eq!(answer(&scratch, "range-moments", &[], "canvas"), ["walk/canvas"; 5]);
}

#[test]
fn manifests_without_place_tell_apart_one_that_was_not_read() {
    let library = library();
    assert_eq!(answer(&library, "manifests-without-place", &[], "manifest loaded"), ["blank true", "unread false"]);
    library.json("in/map.json", &map("blank", &[[0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]));
    assert_eq!(answer(&library, "manifests-without-place", &[], "manifest"), ["unread"]);
}

#[test]
fn a_wrong_parameter_is_named_before_any_input_is_read() {
    for (name, parameters, message) in [
        ("near", &[][..], "`point` is needed"),
        ("near", &["piont=1,2"], "did you mean `point`?"),
        ("near", &["point=1,2", "km=5"], "takes point, radius, lang"),
        ("near", &["point=1,2", "point=3,4"], "given twice"),
        ("near", &["point=35.7,139.7"], "longitude first"),
        ("near", &["point=Lisbon"], "LON,LAT"),
        ("near", &["point=1,2", "radius=5km"], "`radius` must be a number"),
        ("nearest", &["point=1,2", "limit=-1"], "whole number"),
        ("in-box", &["box=0,5,1,4"], "WEST,SOUTH,EAST,NORTH"),
        ("by-place-and-date", &["area=0,0,1,1", "to=1931-02-30"], "must be a date"),
        ("collection-places", &["collection=maps"], "must be an IRI"),
        ("inbox", &[], "did you mean the built-in query `in-box`?"),
    ] {
        let run = run(&Scratch::new(), name, parameters);
        assert!(run.status == 2 && run.err.contains(message) && run.err.lines().count() == 1, "{run:?}");
    }
}

#[test]
fn every_query_is_listed_documented_and_shown_as_in_its_file() {
    let scratch = Scratch::new();
    let listing = scratch.run(&["query", "--list"]).ok().out;
    let manual = std::fs::read_to_string(in_repository("docs/sparql.md")).unwrap();
    for file in std::fs::read_dir(in_repository("queries")).unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_str().unwrap();
        assert!(listing.lines().any(|line| line.split(' ').next() == Some(name)), "{name}");
        assert!(manual.contains(&format!("| `{name}` |")), "{name}");
        assert_eq!(scratch.run(&["query", name, "--show"]).ok().out, std::fs::read_to_string(&file).unwrap());
    }
    assert!(listing.contains("near point [radius] [lang]\n"), "{listing}");
}

#[test]
fn a_saved_copy_keeps_its_parameters_and_their_defaults() {
    let library = library();
    library.write("mine.rq", library.run(&["query", "near", "--show"]).out.replace("radius=10", "radius=120"));
    assert_eq!(answer(&library, "mine.rq", &["point=0,0"], "resource"), ["quay"]);
}
