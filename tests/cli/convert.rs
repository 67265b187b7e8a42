//! `convert`: formats, graph names and places.

use oxigraph::io::{JsonLdProfileSet, RdfFormat};
use serde_json::json;

use crate::graphs::{comparable, graph, parse};
use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch, feature_collection, in_repository, manifest, point};

#[test]
fn every_rdf_format_holds_the_same_graph() {
    let (scratch, samples) = (Scratch::new(), in_repository("samples"));
    let convert = |format| scratch.run(&["convert", &samples, "--to", format]).ok().out;
    let expected = graph(&convert("nquads"));
    let json_ld = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
    for (name, format) in [
        ("turtle", RdfFormat::Turtle),
        ("trig", RdfFormat::TriG),
        ("ntriples", RdfFormat::NTriples),
        ("jsonld", json_ld),
    ] {
        assert!(comparable(parse(&convert(name), format)) == expected, "{name}");
    }
    let exact = |format| scratch.run(&["convert", &samples, "--exact", "--to", format]).ok().out;
    assert!(comparable(parse(&exact("expanded"), json_ld)) == graph(&exact("nquads")));
}

#[test]
fn output_does_not_depend_on_the_number_of_threads() {
    let lines: String =
        (0..200).map(|n| format!("{}\n", manifest(&format!("m{}", n % 150), point(f64::from(n % 170), 1.0)))).collect();
    let convert = |threads| Scratch::new().pipe(&["convert", "-", "--threads", threads], &lines).ok().out;
    assert!(convert("1") == convert("4"));
}

#[test]
fn canonical_output_ignores_layout_and_input_order() {
    let scratch = Scratch::new();
    let (a, b) = (manifest("a", point(1.0, 1.0)), manifest("b", point(1.0, 1.0)));
    scratch.json("a.json", &a).json("b.json", &b).write("both.jsonl", format!("{b}\n{a}\n"));
    let out = scratch.run(&["convert", "--canonical", "a.json", "b.json"]).ok().out;
    assert!(out.contains("_:c14n0 ") && out.lines().is_sorted());
    assert_eq!(out, scratch.run(&["convert", "--canonical", "both.jsonl"]).ok().out);
}

#[test]
fn a_place_has_the_triples_of_the_geosparql_layer() {
    let mut document = manifest("m", point(0.0, 0.0));
    let mut place = feature_collection(point(-8.61, 41.15));
    place["features"][0]["id"] = json!("https://example.org/quay");
    place["features"][0]["properties"] = json!({"label": {"en": ["The quay"]}});
    document["items"][0]["navPlace"] = place;
    document["items"][0]["navDate"] = json!("1931-05-01T00:00:00Z");
    let scratch = Scratch::new();
    let query = r#"SELECT ?document { GRAPH ?document {
        <https://example.org/m/canvas> a geo:Feature ; geo:hasGeometry ?place ; dcterms:isPartOf ?document ;
            dcterms:date "1931-05-01T00:00:00Z"^^xsd:dateTime .
        ?place a geo:Geometry, sf:Point ; geo:asWKT "POINT(-8.61 41.15)"^^geo:wktLiteral ; rdfs:label "The quay"@en ;
            pg:source "navPlace" ; pg:feature <https://example.org/quay> ; pg:manifest ?document . } }"#;
    assert_eq!(scratch.json("m.json", &document).rows(query, &["m.json"]), ["https://example.org/m"]);
}

#[test]
fn every_geometry_type_comes_back_as_it_was_written() {
    let ring = json!([[0, 0], [2, 0], [2, 2], [0, 0]]);
    for geometry in [
        json!({"type": "Point", "coordinates": [1.5, 2, 30]}),
        json!({"type": "MultiPoint", "coordinates": [[1, 2], [3, 4, 5]]}),
        json!({"type": "LineString", "coordinates": [[1, 2], [3, 4]]}),
        json!({"type": "MultiLineString", "coordinates": [[[1, 2], [3, 4]]]}),
        json!({"type": "Polygon", "coordinates": [ring]}),
        json!({"type": "MultiPolygon", "coordinates": [[ring]]}),
        json!({"type": "GeometryCollection", "geometries": [{"type": "Point", "coordinates": [1, 2]}, {"type": "Point", "coordinates": [1, 2, 3]}]}),
    ] {
        assert_eq!(
            Scratch::new().json("m.json", &manifest("m", geometry.clone())).places(&["m.json"])[0]["geometry"],
            geometry
        );
    }
}

#[test]
fn a_place_that_a_collection_repeats_is_one_place_with_the_manifest_s_details() {
    let mut item = manifest("m", point(1.0, 2.0));
    let reference = json!({"id": item["id"], "type": "Manifest", "navPlace": item["navPlace"]});
    item["navDate"] = json!("1900-01-01T00:00:00Z");
    let collection = json!({"@context": [NAVPLACE, PRESENTATION_3], "id": "https://example.org/c", "type": "Collection", "items": [reference]});
    let scratch = Scratch::new();
    scratch.json("in/c.json", &collection).json("in/m.json", &item);
    let places = scratch.places(&["in"]);
    assert_eq!((places.len(), &places[0]["properties"]["date"]), (1, &item["navDate"]));
    let query = "SELECT ?whole { ?m a iiif_prezi:Manifest ; dcterms:isPartOf ?whole ; geo:hasGeometry/geo:asWKT ?wkt }";
    assert_eq!(scratch.rows(query, &["in"]), ["https://example.org/c"]);
}

#[test]
fn manifests_that_share_a_feature_id_keep_their_own_places() {
    let scratch = Scratch::new();
    for (name, longitude) in [("a", 1.0), ("b", 2.0)] {
        let mut document = manifest(name, point(longitude, 0.0));
        document["navPlace"]["features"][0]["id"] = json!("https://example.org/feature/1");
        scratch.json(&format!("in/{name}.json"), &document);
    }
    let rows = scratch.rows("SELECT ?m ?wkt { ?m geo:hasGeometry/geo:asWKT ?wkt } ORDER BY ?m", &["in"]);
    assert_eq!(rows, ["https://example.org/a,POINT(1 0)", "https://example.org/b,POINT(2 0)"]);
    assert_eq!(scratch.rules(&["in"]), ["feature-id-reused"]);
}

#[test]
fn a_second_document_with_the_same_id_gets_a_graph_of_its_own() {
    let scratch = Scratch::new();
    let (first, second) = (manifest("m", point(1.0, 0.0)), manifest("m", point(2.0, 0.0)));
    scratch.json("in/1.json", &first).json("in/2.json", &second).json("in/3.json", &first).json("in/4.json", &second);
    let rows = scratch.rows("SELECT ?g ?wkt { GRAPH ?g { ?place geo:asWKT ?wkt } } ORDER BY STR(?wkt)", &["in"]);
    assert_eq!((rows.len(), rows[0].as_str()), (2, "https://example.org/m,POINT(1 0)"));
    assert!(rows[1].starts_with("urn:placegraph:document:"));
    assert_eq!(scratch.rows("SELECT ?f { ?f a geojson:Feature }", &["in"]).len(), 2);
}

#[test]
fn a_referenced_feature_collection_gives_its_place_in_either_order() {
    let mut document = manifest("m", point(0.0, 0.0));
    document["navPlace"] = json!({"id": "https://example.org/places", "type": "FeatureCollection"});
    let mut places = feature_collection(point(3.0, 4.0));
    places["id"] = json!("https://example.org/places");
    let scratch = Scratch::new();
    scratch.json("m.json", &document).json("p.json", &places);
    for inputs in [["m.json", "p.json"], ["p.json", "m.json"]] {
        assert_eq!(
            scratch.rows("SELECT ?r ?wkt { ?r geo:hasGeometry/geo:asWKT ?wkt }", &inputs),
            ["https://example.org/m,POINT(3 4)"]
        );
        assert_eq!(scratch.rules(&inputs), [""; 0]);
    }
    assert_eq!(scratch.rules(&["m.json"]), ["navplace-unresolved"]);
}

#[test]
fn relative_ids_follow_the_base_or_the_document_and_never_the_path() {
    let mut document = manifest("m", point(0.0, 0.0));
    document["items"][0]["id"] = json!("p 1");
    let scratch = Scratch::new();
    scratch.json("m.json", &document);
    let canvases = |options: &[&str]| {
        scratch.rows("SELECT ?c { ?c a iiif_prezi:Canvas ; dcterms:isPartOf ?m }", &[&["m.json"], options].concat())
    };
    assert_eq!(canvases(&[]), ["https://example.org/p%201"]);
    assert_eq!(canvases(&["--base", "https://other.example/x/"]), ["https://other.example/x/p%201"]);
    let exact = scratch.run(&["convert", "--exact", "m.json"]).ok();
    assert!(!exact.out.contains("#Canvas>") && exact.err.contains("iri-invalid"), "{exact:?}");
}

#[test]
fn the_output_file_s_name_picks_the_format_and_a_failed_run_leaves_it_alone() {
    let scratch = Scratch::new();
    scratch
        .json("m.json", &manifest("m", point(0.0, 0.0)))
        .write("bad.json", "{")
        .run(&["convert", "m.json", "-o", "out.ttl"])
        .ok();
    let turtle = scratch.read("out.ttl");
    assert!(turtle.contains("@prefix"));
    assert_eq!(scratch.run(&["convert", "bad.json", "-o", "out.ttl"]).status, 1);
    assert_eq!(scratch.read("out.ttl"), turtle);
    assert_eq!(scratch.run(&["convert", "m.json", "-o", "m.json"]).status, 2);
}

#[test]
fn an_extension_that_names_another_format_is_refused() {
    let scratch = Scratch::new();
    scratch.json("m.json", &manifest("m", point(1.0, 2.0))).run(&["load", "m.json", "--store", "s"]).ok();
    scratch.write("sheet.csv", "id,lat,lon\nm,1,2\n");
    for (command, name) in [
        (&["convert", "m.json"][..], "places.xlsx"),
        (&["convert", "m.json"], "places.KML.gz"),
        (&["convert", "m.json"], "places.jsonl"),
        (&["convert", "m.json", "--to", "geojson"], "places.gpkg"),
        (&["convert", "m.json", "--to", "nquads"], "places.ttl"),
        (&["export", "--store", "s"], "places.rdf"),
        (&["export", "--store", "s", "--originals"], "places.zip"),
        (&["locate", "m.json", "--csv", "sheet.csv"], "places.ttl"),
    ] {
        let run = scratch.run(&[command, &["-o", name]].concat());
        assert!(run.status == 2 && run.err.contains(" file") && !scratch.path(name).exists(), "{name}: {run:?}");
    }
    for (format, name) in [("geojson", "a.json"), ("geojsonl", "b.jsonl"), ("ntriples", "c.ttl"), ("trig", "d.txt")] {
        scratch.run(&["convert", "m.json", "--to", format, "-o", name]).ok();
        assert!(scratch.read(name).contains("example.org/m"));
    }
}
