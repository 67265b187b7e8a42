//! `find`, the built-in queries, stores and exports agree on what the places are.

use serde_json::{Value, json};

use crate::find::{dated, holding, rectangle};
use crate::harness::{PRESENTATION_3, Scratch, Server, feature_collection, in_repository, manifest, point};

fn features(scratch: &Scratch, arguments: &[&str]) -> Vec<Value> {
    let found = scratch.run(&[&["find", "--format", "geojson"], arguments].concat()).ok().json();
    found["features"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_both_find(scratch: &Scratch, flags: &[&str], query: &str, parameters: &[&str], expected: &[&str]) {
    let names = |resources: Vec<&Value>| {
        let mut names: Vec<_> =
            resources.iter().map(|it| it.as_str().unwrap().replace("https://example.org/", "")).collect();
        names.sort();
        names
    };
    let found = features(scratch, &[&["in.jsonl"], flags].concat());
    assert_eq!(names(found.iter().map(|it| &it["properties"]["resource"]).collect()), expected, "{flags:?}");
    let parameters = parameters.iter().flat_map(|parameter| ["--param", parameter]);
    let arguments: Vec<_> = ["query", query, "in.jsonl", "--format", "json"].into_iter().chain(parameters).collect();
    let answer = scratch.run(&arguments).ok().json();
    let rows = answer["results"]["bindings"].as_array().unwrap();
    assert_eq!(names(rows.iter().map(|row| &row["resource"]["value"]).collect()), expected, "{arguments:?}");
}

#[test]
fn words_are_found_across_labels_whatever_their_accents() {
    let (mut evora, mut lodz) = (manifest("evora", point(1., 1.)), manifest("lodz", point(2., 2.)));
    evora["label"] = json!({"pt": ["Planta de Évora"]});
    evora["navPlace"]["features"][0]["properties"] = json!({"label": {"en": ["Roman temple"]}});
    lodz["label"] = json!({"pl": ["Łódź"], "de": ["Große Straße"]});
    let scratch = holding([evora, lodz]);
    for (text, expected) in
        [("EVORA", &["evora"][..]), ("temple évora", &["evora"]), ("lodz strasse", &["lodz"]), ("lodz temple", &[])]
    {
        assert_both_find(&scratch, &["--text", text], "by-label", &[&format!("text={text}")], expected);
    }
}

#[test]
fn words_are_found_in_metadata_and_summaries_after_labels() {
    let [mut told, mut summed, mut titled] = ["a", "b", "c"].map(|name| manifest(name, point(1., 1.)));
    let value = "<span>A caf&eacute; by the harbour</span>";
    told["metadata"] = json!([{"label": {"en": ["Note"]}, "value": {"en": ["Undated", value]}}]);
    told["label"] = json!({"en": ["Album"]});
    summed["summary"] = json!({"en": ["The old Harbour"]});
    titled["label"] = json!({"en": ["Zanzibar harbour"]});
    let scratch = holding([told, summed, titled]);
    for (text, expected) in [("harbour", &["a", "b", "c"][..]), ("cafe album", &["a"]), ("span", &[]), ("note", &[])] {
        assert_both_find(&scratch, &["--text", text], "by-label", &[&format!("text={text}")], expected);
    }
    scratch.run(&["load", "in.jsonl", "--store", "s"]).ok();
    scratch.run(&["convert", "in.jsonl", "-o", "out.nq"]).ok();
    for from in [&["in.jsonl"][..], &["--store", "s"], &["out.nq"]] {
        let found = features(&scratch, &[from, &["--text", "harbour"]].concat());
        let labels: Vec<_> = found.iter().map(|it| it["properties"]["label"].as_str().unwrap()).collect();
        assert_eq!(labels, ["Zanzibar harbour", "Album", "b"], "{from:?}");
    }
    let rows = scratch.run(&["query", "by-label", "in.jsonl", "--param", "text=harbour", "--format", "csv"]).ok().out;
    assert!(rows.lines().nth(1).unwrap().starts_with("Zanzibar"), "{rows}");
}

#[test]
fn a_day_is_as_written_and_an_instant_is_not() {
    let scratch = holding([
        dated(manifest("auckland", point(1., 1.)), "1950-01-01T00:00:00+12:00"),
        dated(manifest("hawaii", point(2., 2.)), "1949-12-31T23:00:00-10:00"),
    ]);
    for (from, to, expected) in [
        ("1950", "1950", "auckland"),
        ("1949-12", "1949-12-31", "hawaii"),
        ("1949-12-31T11:00:00Z", "1949-12-31T12:00:00Z", "auckland"),
    ] {
        let parameters = ["area=0,0,5,5", &format!("from={from}"), &format!("to={to}")];
        assert_both_find(&scratch, &["--from", from, "--to", to], "by-place-and-date", &parameters, &[expected]);
    }
}

#[test]
fn the_boundary_is_inside_and_the_index_serves_the_query() {
    let line = |coordinates: Value| json!({"type": "LineString", "coordinates": coordinates});
    let scratch = holding([
        manifest("corner", point(0., 0.)),
        manifest("fence", line(json!([[0, 1], [0, 3]]))),
        manifest("road", line(json!([[0, 1], [0, 5]]))),
        manifest("same", rectangle(0., 0., 4., 4.)),
        manifest("next", rectangle(4., 0., 8., 4.)),
    ]);
    let area = "POLYGON((0 0, 4 0, 4 4, 0 4, 0 0))";
    let parameter = format!("area={area}");
    scratch.write("area.wkt", area);
    assert_both_find(&scratch, &["--within", "area.wkt"], "within", &[&parameter], &["corner", "fence", "same"]);
    assert_both_find(&scratch, &["--bbox", "8,4,9,5"], "in-box", &["box=8,4,9,5"], &["next"]);
    for query in ["within", "by-place-and-date"] {
        let run = scratch.run(&["query", query, "in.jsonl", "--param", &parameter, "--explain"]).ok();
        assert!((run.out.clone() + &run.err).contains("index: geof:sfIntersects"), "{run:?}");
    }
}

/// A Manifest, and a Collection that repeats its place under another label and sorts before it.
fn repeated() -> Scratch {
    let quay = manifest("quay", point(1., 2.));
    let entry = json!({"id": quay["id"], "type": "Manifest", "label": {"en": ["entry"]}, "navPlace": feature_collection(point(1., 2.))});
    let all =
        json!({"@context": PRESENTATION_3, "id": "https://example.org/all", "type": "Collection", "items": [entry]});
    holding([all, quay])
}

#[test]
fn every_command_counts_a_repeated_place_once() {
    let scratch = repeated();
    for command in [&["find"][..], &["check"], &["convert"], &["convert", "--to", "geojson"], &["load", "--store", "s"]]
    {
        let run = scratch.run(&[command, &["in.jsonl"]].concat());
        let said = run.out + &run.err;
        assert!(said.contains("1 place") && !said.contains("2 places"), "{command:?}: {said}");
    }
}

#[test]
fn files_a_store_and_an_export_choose_the_first_hand_statement() {
    let scratch = repeated();
    scratch.run(&["load", "--store", "s", "in.jsonl"]).ok();
    scratch.run(&["convert", "in.jsonl", "-o", "out.nq"]).ok();
    for input in [&["in.jsonl"][..], &["--store", "s"], &["--store", "s", "--bbox", "1,2,1,2"], &["out.nq"]] {
        let labels: Vec<_> = features(&scratch, input).iter().map(|it| it["properties"]["label"].clone()).collect();
        assert_eq!(labels, ["quay"], "{input:?}");
    }
}

#[test]
fn a_store_gives_the_very_features_that_files_do() {
    let (scratch, samples) = (Scratch::new(), in_repository("samples"));
    scratch.run(&["load", "--store", "s", &samples]).ok();
    for area in [&[][..], &["--bbox", "170,-30,-5,60"]] {
        let stored = features(&scratch, &[&["--store", "s"], area].concat());
        assert!(stored.len() > 5);
        assert_eq!(stored, features(&scratch, &[&[samples.as_str()], area].concat()));
    }
}

#[test]
fn a_server_finds_what_was_just_loaded_in_place_of_what_it_had_read() {
    let scratch = holding([manifest("quay", point(1., 2.))]);
    scratch.run(&["load", "--store", "s", "in.jsonl"]).ok();
    let server = Server::start(&scratch, &["--store", "s"]);
    for longitude in [3, 4] {
        scratch.json("in.jsonl", &manifest("quay", point(longitude.into(), 2.)));
        scratch.run(&["load", "--store", "s", "in.jsonl"]).ok();
        for path in ["find", "page/clusters?bbox=0,0,9,9", "collections/places/items"] {
            let found: Value = serde_json::from_str(&server.get(path).text().unwrap()).unwrap();
            assert_eq!(found["numberMatched"], 1, "{path}");
            assert_eq!(found["features"][0]["geometry"]["coordinates"][0], longitude, "{path}");
        }
    }
}

#[test]
fn an_image_service_without_an_id_gives_no_thumbnail() {
    let at = |x: u8, y: u8| json!({"type": "Feature", "properties": {"resourceCoords": [x, y]}, "geometry": point(x.into(), -f64::from(y))});
    let scratch = holding([json!({
        "@context": ["http://iiif.io/api/extension/georef/1/context.json", PRESENTATION_3],
        "type": "Annotation", "motivation": "georeferencing",
        "target": {"type": "SpecificResource", "source": {"type": "ImageService2", "width": 9, "height": 9}},
        "body": {"type": "FeatureCollection", "features": [at(0, 0), at(9, 0), at(0, 9)]},
    })]);
    let properties = &features(&scratch, &["in.jsonl"])[0]["properties"];
    assert_eq!([&properties["type"], &properties["thumbnail"]], [&json!("ImageService2"), &Value::Null]);
}

#[test]
fn an_export_has_the_places_of_its_documents() {
    let (scratch, samples) = (Scratch::new(), in_repository("samples"));
    let stated = |input: &str| {
        let keys = [
            "source",
            "resource",
            "type",
            "label",
            "manifest",
            "manifestLabel",
            "date",
            "canvas",
            "region",
            "residual",
        ];
        let facts = |it: &Value| json!([it["id"], it["geometry"], keys.map(|key| &it["properties"][key])]).to_string();
        let mut all: Vec<_> = features(&scratch, &[input]).iter().map(facts).collect();
        all.sort();
        all
    };
    for export in ["out.nq", "out.ttl", "out.jsonld"] {
        scratch.run(&["convert", &samples, "-o", export]).ok();
        assert_eq!(stated(export), stated(&samples), "{export}");
    }
}

#[test]
fn geosparql_features_are_places_in_any_serialisation_and_system() {
    let scratch = Scratch::new();
    scratch.write(
        "in.ttl",
        r#"PREFIX geo: <http://www.opengis.net/ont/geosparql#> PREFIX : <urn:example:>
        PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
        :outline rdfs:subPropertyOf geo:hasGeometry .
        :a a :Town ; rdfs:label "Alpha"@en ; geo:hasGeometry [
            geo:asWKT "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(2 1)"^^geo:wktLiteral ;
            geo:asGeoJSON '{"type": "Point", "coordinates": [1, 2]}'^^geo:geoJSONLiteral ] .
        :b :outline [ geo:asKML "<Point><coordinates>3,4</coordinates></Point>"^^geo:kmlLiteral ] .
        :c geo:hasDefaultGeometry [ geo:asGML '<Point xmlns="http://www.opengis.net/gml/3.2"><pos>5 6</pos></Point>'^^geo:gmlLiteral ] .
        :d geo:asWKT "POLYGON((0 0, 0 1, 1 0, 0 0))"^^geo:wktLiteral .
        :e geo:hasGeometry [ geo:asWKT "<http://www.opengis.net/def/crs/EPSG/0/3857> POINT(0 0)"^^geo:wktLiteral ] .
        :empty geo:hasGeometry [ geo:asWKT "POINT EMPTY"^^geo:wktLiteral ] ."#,
    );
    let mut found = features(&scratch, &["in.ttl", "--source", "rdf"]);
    found.sort_by_key(|it| it["properties"]["resource"].to_string());
    let located: Value =
        found.iter().map(|it| json!([it["properties"]["resource"], it["geometry"]["coordinates"]])).collect();
    let expected = json!([
        ["urn:example:a", [1, 2]],
        ["urn:example:b", [3, 4]],
        ["urn:example:c", [5, 6]],
        ["urn:example:d", [[[0, 0], [1, 0], [0, 1], [0, 0]]]],
        ["urn:example:e", [0, 0]],
    ]);
    assert_eq!(located, expected);
    assert_eq!([&found[0]["properties"]["label"], &found[0]["properties"]["type"]], ["Alpha", "Town"]);
    assert_eq!(scratch.places(&["in.ttl"]).len(), 5);
    let run = scratch.run(&["query", "in-box", "in.ttl", "--param", "box=1,2,1.5,3", "--format", "csv"]).ok();
    assert!(run.out.contains("Alpha,urn:example:a,,rdf,"), "{run:?}");
}
