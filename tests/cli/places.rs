//! Places from georeferenced maps, services, annotations and reference layers.

use base64::Engine;
use geo::{BoundingRect, CoordsIter, Distance, Euclidean, Geometry, LineString, MultiLineString, Point};
use serde_json::{Value, json};

use crate::graphs::graph;
use crate::harness::{PRESENTATION_3, Scratch, feature_collection, in_repository, in_test_data, manifest, point};

pub(crate) const GEOREFERENCE: &str = "http://iiif.io/api/extension/georef/1/context.json";
const GEOJSON: &str = "https://geojson.org/geojson-ld/geojson-context.jsonld";

/// On an image of 1000 by 800 pixels, a pixel is 0.001°, and the top left corner is at 10°E 0.8°N.
fn georeference(target: Value) -> Value {
    let control = |x: f64, y: f64| json!({"type": "Feature", "properties": {"resourceCoords": [x, y]}, "geometry": point(10.0 + x / 1e3, 0.8 - y / 1e3)});
    let body =
        json!({"type": "FeatureCollection", "features": [control(0.0, 0.0), control(200.0, 0.0), control(0.0, 200.0)]});
    json!({"id": "https://example.org/georef", "type": "Annotation", "motivation": "georeferencing", "target": target, "body": body})
}

fn on_image(selector: Value) -> Value {
    let whole = json!({"id": "https://example.org/m", "type": "Manifest"});
    let canvas = json!({"id": "https://example.org/m/canvas", "type": "Canvas", "label": {"en": ["Sheet 1"]}, "partOf": [whole]});
    let image = json!({"id": "https://example.org/image", "type": "ImageService3", "width": 1000, "height": 800, "partOf": [canvas]});
    let mut annotation = georeference(json!({"type": "SpecificResource", "source": image, "selector": selector}));
    annotation["@context"] = json!([GEOREFERENCE, PRESENTATION_3]);
    annotation
}

pub(crate) fn svg(text: &str) -> Value {
    json!({"type": "SvgSelector", "value": text})
}

/// The innermost lists of positions of a GeoJSON geometry.
fn outline(geometry: &Value) -> Geometry {
    fn gather(value: &Value, lines: &mut Vec<LineString>) {
        let position = |value: &Value| (value[0].as_f64().unwrap(), value[1].as_f64().unwrap());
        match value {
            Value::Object(_) => gather(value.get("coordinates").unwrap_or(&value["geometries"]), lines),
            _ if value[0].is_number() => lines.push(vec![position(value); 2].into()),
            _ if value[0][0].is_number() => lines.push(value.as_array().unwrap().iter().map(position).collect()),
            _ => value.as_array().unwrap().iter().for_each(|part| gather(part, lines)),
        }
    }
    let mut lines = Vec::new();
    gather(geometry, &mut lines);
    MultiLineString(lines).into()
}

/// West, south, east and north, in thousandths of a degree.
pub(crate) fn bounds(place: &Value) -> [i32; 4] {
    let bounds = outline(&place["geometry"]).bounding_rect().unwrap();
    [bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y].map(|degrees| (degrees * 1e3).round() as i32)
}

fn content_state(place: &Value) -> Value {
    let bytes = base64::engine::general_purpose::URL_SAFE_NO_PAD
        .decode(place["properties"]["contentState"].as_str().unwrap())
        .unwrap();
    serde_json::from_slice(&percent_encoding::percent_decode(&bytes).collect::<Vec<u8>>()).unwrap()
}

fn faults(scratch: &Scratch, input: &str) -> Vec<String> {
    let findings = scratch.findings(&[input]).into_iter().filter(|finding| finding["severity"] != "note");
    findings
        .map(|finding| format!("{} {}", finding["severity"].as_str().unwrap(), finding["rule"].as_str().unwrap()))
        .collect()
}

#[test]
fn each_kind_of_mask_bounds_the_footprint() {
    let image_api = |region, size, rotation| json!({"type": "ImageApiSelector", "region": region, "size": size, "rotation": rotation});
    let (whole, part) = ([10_000, 0, 11_000, 800], [10_100, 400, 10_400, 600]);
    for (selector, expected, fault) in [
        (Value::Null, whole, ""),
        (svg("<svg><polygon points='100,200 400,200 400,400'/></svg>"), part, ""),
        (
            svg(
                "<s:svg xmlns:s='http://www.w3.org/2000/svg'><!-- a --><s:rect x='1e2' y='200' width='300' height='200'/></s:svg>",
            ),
            part,
            "",
        ),
        (json!({"type": "FragmentSelector", "value": "xywh=100,200,300,200"}), part, ""),
        (image_api("pct:0,0,80,50", "400,", "90"), [10_000, 400, 10_200, 800], ""),
        (svg("<svg><polygon points='100,200 400,400 400,200 100,400'/></svg>"), part, "warning georef-mask"),
        (svg("<svg viewBox='0 0 10 8'><rect x='1' y='2' width='3' height='2'/></svg>"), part, "error georef-mask"),
        (svg("<svg><g transform='translate(100 200)'><path d='M0 0h300v200z'/></g></svg>"), part, "error georef-mask"),
        (svg("<svg><polygon points='100,200 400,200 400,400 x,1'/></svg>"), whole, "error georef-mask"),
        (svg("<svg><polygon points=''/></svg>"), whole, "error georef-mask"),
        (svg("<!DOCTYPE svg [<!ENTITY a 'b'>]><svg>&a;</svg>"), whole, "error georef-mask"),
    ] {
        let scratch = Scratch::new();
        scratch.json("a.json", &on_image(selector.clone()));
        assert_eq!(
            (bounds(&scratch.places(&["a.json"])[0]), faults(&scratch, "a.json").concat().as_str()),
            (expected, fault),
            "{selector}"
        );
    }
}

#[test]
fn a_mask_is_not_clipped_to_a_size_that_the_control_points_contradict() {
    // The control points reach to 200 pixels.
    let polygon = "<polygon points='100,200 400,200 400,400'/>";
    let (whole_mask, clipped) = ([10_100, 400, 10_400, 600], [10_100, 467, 10_300, 600]);
    for (selector, size, expected) in [
        (svg(&format!("<svg width='150' height='800'>{polygon}</svg>")), json!({}), whole_mask),
        (svg(&format!("<svg width='50' height='50'>{polygon}</svg>")), json!({}), whole_mask),
        (svg(&format!("<svg>{polygon}</svg>")), json!({"width": 150, "height": 800}), whole_mask),
        (
            json!({"type": "FragmentSelector", "value": "xywh=100,200,300,200"}),
            json!({"width": 150, "height": 800}),
            whole_mask,
        ),
        (svg(&format!("<svg width='300' height='800'>{polygon}</svg>")), json!({}), clipped),
    ] {
        let mut annotation = on_image(selector.clone());
        annotation["target"]["source"] = size;
        annotation["target"]["source"]["id"] = json!("https://example.org/image");
        annotation["target"]["source"]["type"] = json!("ImageService3");
        let scratch = Scratch::new();
        scratch.json("a.json", &annotation);
        assert_eq!(bounds(&scratch.places(&["a.json"])[0]), expected, "{selector}");
        assert!(faults(&scratch, "a.json").contains(&"warning georef-mask".to_owned()), "{selector}");
    }
}

#[test]
fn control_points_on_another_copy_of_the_world_are_brought_back() {
    for turns in [-2.0, 1.0, 3.0] {
        let mut annotation = on_image(Value::Null);
        for feature in annotation["body"]["features"].as_array_mut().unwrap() {
            let longitude = &mut feature["geometry"]["coordinates"][0];
            *longitude = json!(longitude.as_f64().unwrap() + 360.0 * turns);
        }
        let scratch = Scratch::new();
        scratch.json("a.json", &annotation);
        assert_eq!(bounds(&scratch.places(&["a.json"])[0]), [10_000, 0, 11_000, 800]);
        assert_eq!(faults(&scratch, "a.json"), ["warning antimeridian"; 3]);
    }
}

#[test]
fn projections_and_transformations_agree_with_allmaps() {
    let points = [
        [100., 100., -5., 58.],
        [900., 150., 24., 59.],
        [850., 700., 20., 42.],
        [150., 650., -2., 41.],
        [500., 400., 9., 51.],
    ];
    let features = points.map(|[x, y, longitude, latitude]| json!({"type": "Feature", "properties": {"resourceCoords": [x, y]}, "geometry": point(longitude, latitude)}));
    // The top left and bottom right corners, from `ProjectedGcpTransformer` of @allmaps/project.
    let laea = [(-11.80014, 59.97465), (22.29528, 39.06273)];
    for (method, projection, corners) in [
        ("straight", "EPSG:3857", [(-10.36953, 59.6909), (28.76953, 39.86048)]),
        ("linear", "EPSG:3857", [(-8.1834, 60.22028), (25.27987, 38.88805)]),
        ("polynomial", "+proj=bonne +lat_1=50 +lon_0=10 +R=6371000", [(-11.78666, 60.05464), (22.34735, 39.08861)]),
        ("polynomial", "+proj=bonne +lat_1=50 +lon_0=10 +ellps=bessel", [(-11.77151, 60.05013), (22.35473, 39.08125)]),
        (
            "polynomial",
            "+proj=lcc +lat_1=45 +lat_2=55 +lon_0=10 +datum=NAD27",
            [(-11.61123, 60.01628), (22.26877, 39.1027)],
        ),
        ("polynomial", "EPSG:3035", laea),
        ("polynomial", r#"PROJCRS["LAEA Europe",BASEGEOGCRS["ETRS89",ID["EPSG",4258]],ID["EPSG",3035]]"#, laea),
    ] {
        let mut annotation = on_image(Value::Null);
        annotation["body"]["features"] = json!(features);
        annotation["body"]["transformation"] = json!({"type": method});
        annotation["body"]["resourceCrs"] = json!({"definition": projection});
        let scratch = Scratch::new();
        scratch.json("a.json", &annotation);
        let outline = outline(&scratch.places(&["a.json"])[0]["geometry"]);
        for corner in corners.map(Point::from) {
            let is_vertex = outline.coords_iter().any(|vertex| Euclidean.distance(Point(vertex), corner) < 1e-3);
            assert!(is_vertex, "{method} in {projection}: {corner:?} is not in {outline:?}");
        }
    }
}

#[test]
fn a_map_has_its_measures_and_the_canvas_and_manifest_of_its_image() {
    let scratch = Scratch::new();
    let places = scratch.json("a.json", &on_image(Value::Null)).places(&["a.json"]);
    let map = &places[0]["properties"];
    assert_eq!(
        json!([places.len(), map["resource"], map["label"], map["controlPoints"], map["residual"]]),
        json!([1, "https://example.org/image", "Sheet 1", 3, 0])
    );
    assert!((map["metresPerPixel"].as_f64().unwrap() - 111.2).abs() < 0.1);
    let state = json!({"id": "https://example.org/m/canvas", "type": "Canvas", "partOf": [{"id": "https://example.org/m", "type": "Manifest"}]});
    assert_eq!(content_state(&places[0]), state);
    let query = "SELECT ?canvas ?manifest (ROUND(?scale) AS ?metres) { ?image dcterms:isPartOf ?canvas ; geo:hasGeometry [ pg:source 'georeference' ;
        pg:controlPoints 3 ; geo:hasMetricSpatialAccuracy 0e0 ; geo:hasMetricSpatialResolution ?scale ; pg:canvas ?canvas ; pg:manifest ?manifest ] }";
    assert_eq!(scratch.rows(query, &["a.json"]), ["https://example.org/m/canvas,https://example.org/m,111"]);
}

#[test]
fn an_annotation_of_the_manifest_finds_the_size_of_a_canvas_that_comes_later() {
    let page = json!({"type": "AnnotationPage", "items": [georeference(json!("https://example.org/c"))]});
    let canvas = json!({"id": "https://example.org/c", "type": "Canvas", "width": 500, "height": 400});
    let document = json!({"@context": [GEOREFERENCE, PRESENTATION_3], "id": "https://example.org/m", "type": "Manifest", "annotations": [page], "items": [canvas]});
    assert_eq!(bounds(&Scratch::new().json("m.json", &document).places(&["m.json"])[0]), [10_000, 400, 10_500, 800]);
}

#[test]
fn a_faulty_georeference_is_one_finding_and_still_a_place() {
    let (whole, points) = ([10_000, 0, 11_000, 800], [10_000, 600, 10_200, 800]);
    for (old, new, fault, expected) in [
        ("resourceCoords", "pixelCoords", "warning georef-draft", whole),
        ("\"georeferencing\"", "\"tagging\"", "error georef-motivation", whole),
        ("\"motivation\":\"georeferencing\",", "", "warning georef-motivation", whole),
        ("\"width\":1000,", "", "error georef-target", points),
        (
            "\"features\"",
            "\"transformation\":{\"type\":\"helmert\"},\"features\"",
            "warning georef-transformation",
            whole,
        ),
        (&format!("\"{GEOREFERENCE}\","), "", "error extension-context-missing", whole),
    ] {
        let scratch = Scratch::new();
        scratch.write("a.json", on_image(Value::Null).to_string().replace(old, new));
        assert_eq!(
            (faults(&scratch, "a.json"), bounds(&scratch.places(&["a.json"])[0])),
            (vec![fault.to_owned()], expected)
        );
    }
}

#[test]
fn a_geojson_body_keeps_the_region_that_it_targets() {
    let region = "https://example.org/m/canvas#xywh=1,2,3,4";
    let selector = json!({"type": "FragmentSelector", "value": "xywh=1,2,3,4"});
    let specific = json!({"type": "SpecificResource", "source": "https://example.org/m/canvas", "selector": selector});
    let as_text =
        json!({"type": "TextualBody", "format": "application/geo+json", "value": point(5.0, 6.0).to_string()});
    for (target, body, resource) in [
        (json!(region), feature_collection(point(5.0, 6.0)), region),
        (specific, as_text, "https://example.org/m/canvas"),
    ] {
        let mut document = manifest("m", point(0.0, 0.0));
        document["@context"][0] = json!(GEOJSON);
        document.as_object_mut().unwrap().shift_remove("navPlace");
        document["items"][0]["annotations"] =
            json!([{"type": "AnnotationPage", "items": [{"type": "Annotation", "body": body, "target": target}]}]);
        let scratch = Scratch::new();
        let place = &scratch.json("m.json", &document).places(&["m.json"])[0];
        assert_eq!((&place["properties"]["resource"], &content_state(place)["id"]), (&json!(resource), &json!(region)));
        assert_eq!(
            scratch.rows("SELECT ?r { [] pg:source 'annotation' ; pg:region ?r ; pg:manifest [] }", &["m.json"]),
            ["\"xywh=1,2,3,4\""]
        );
        assert_eq!(faults(&scratch, "m.json"), [""; 0]);
    }
}

#[test]
fn a_range_opens_at_its_moment() {
    let mut document = manifest("m", point(0.0, 0.0));
    let part = json!({"id": "https://example.org/m/canvas#t=00:12:35,00:26:30", "type": "Canvas"});
    document["structures"] =
        json!([{"id": "https://example.org/r", "type": "Range", "items": [part], "navPlace": document["navPlace"]}]);
    assert_eq!(
        content_state(&Scratch::new().json("m.json", &document).places(&["m.json"])[1])["id"],
        "https://example.org/m/canvas#t=755,1590"
    );
}

#[test]
fn a_content_state_has_uris_only() {
    let mut document = manifest("Łódź", point(0.0, 0.0));
    document["items"][0]["navPlace"] = document["navPlace"].clone();
    let state = content_state(&Scratch::new().json("m.json", &document).places(&["m.json"])[1]);
    let uri = "https://example.org/%C5%81%C3%B3d%C5%BA";
    assert_eq!((&state["id"], &state["partOf"][0]["id"]), (&json!(format!("{uri}/canvas")), &json!(uri)));
}

#[test]
fn a_version_2_range_opens_at_its_start_canvas() {
    let id = |name| format!("https://example.org/{name}");
    let canvases = ["a", "b", "c"].map(|name| json!({"@id": id(name), "@type": "sc:Canvas"}));
    for (members, opened, index) in [
        (json!({"canvases": [id("b"), id("c")]}), "b", json!(1)),
        (json!({"canvases": [id("b"), id("c")], "startCanvas": id("c")}), "c", json!(2)),
        (json!({"ranges": [id("inner")]}), "range", Value::Null),
    ] {
        let mut range =
            json!({"@id": id("range"), "@type": "sc:Range", "navPlace": feature_collection(point(1.0, 2.0))});
        range.as_object_mut().unwrap().extend(members.as_object().unwrap().clone());
        let document = json!({"@context": "http://iiif.io/api/presentation/2/context.json", "@id": id("m"), "@type": "sc:Manifest",
            "structures": [range], "sequences": [{"@type": "sc:Sequence", "canvases": canvases}]});
        let place = &Scratch::new().json("m.json", &document).places(&["m.json"])[0];
        assert_eq!((&content_state(place)["id"], &place["properties"]["canvasIndex"]), (&json!(id(opened)), &index));
    }
}

#[test]
fn one_query_covers_versions_2_3_and_4() {
    let mut three = manifest("three", point(0.0, 0.0));
    three["items"][0] = json!({"id": "https://example.org/3", "type": "Canvas", "label": {"none": ["3"]}, "navDate": "1900-01-01T00:00:00Z",
        "thumbnail": [{"id": "https://example.org/t.jpg", "type": "Image"}], "navPlace": feature_collection(point(3.0, 3.0))});
    let four = three
        .to_string()
        .replace("three", "four")
        .replace("org/3", "org/4")
        .replace("presentation/3", "presentation/4");
    let canvas = json!({"@id": "https://example.org/2", "@type": "sc:Canvas", "label": "2", "navDate": "1900-01-01T00:00:00Z", "thumbnail": "https://example.org/t.jpg",
        "service": [{"@id": "https://example.org/search"}, {"@context": GEOJSON, "@id": "https://example.org/where"}]});
    let two = json!({"@context": "http://iiif.io/api/presentation/2/context.json", "@id": "https://example.org/two", "@type": "sc:Manifest",
        "sequences": [{"@type": "sc:Sequence", "canvases": [canvas]}]});
    let scratch = Scratch::new();
    scratch.json("in/2.json", &two).json("in/3.json", &three).write("in/4.json", four);
    scratch.json(
        "in/where.json",
        &json!({"id": "https://example.org/where", "type": "Feature", "properties": {}, "geometry": point(2.0, 2.0)}),
    );
    let query = "SELECT ?label ?m ?wkt { ?c a iiif_prezi:Canvas ; rdfs:label ?label ; dcterms:date [] ; iiif_prezi:thumbnail [] ;
        dcterms:isPartOf ?m ; geo:hasGeometry/geo:asWKT ?wkt . ?m a iiif_prezi:Manifest } ORDER BY ?c";
    assert_eq!(
        scratch.rows(query, &["in"]),
        [
            "2,https://example.org/two,POINT(2 2)",
            "3,https://example.org/three,POINT(3 3)",
            "3,https://example.org/four,POINT(3 3)"
        ]
    );
}

#[test]
fn manifests_join_to_the_properties_of_plain_geojson() {
    let county = |id: Value, name: &str, west: i32| {
        let square = json!({"type": "Polygon", "coordinates": [[[west, 0], [west + 2, 0], [west + 2, 2], [west, 2], [west, 0]]]});
        json!({"type": "Feature", "id": id, "properties": {"NAME": name, "pop 2020": west, "type": "county", "more": {"a": [1]}}, "geometry": square})
    };
    let unlocated = json!({"type": "Feature", "properties": {"NAME": "Nowhere"}, "geometry": null});
    let counties = json!({"type": "FeatureCollection", "name": "Counties", "features": [county(json!(7), "West", 0), unlocated, county(json!("08"), "East", 2)]});
    let scratch = Scratch::new();
    scratch.json("in/counties.geojson", &counties).json("in/m.json", &manifest("m", point(3.0, 1.0)));
    let query = "SELECT ?name ?id ?people ?kind ?more { ?m a iiif_prezi:Manifest ; geo:hasGeometry/geo:asWKT ?a . ?c rdfs:label ?name ; dcterms:identifier ?id ;
        pg:property:pop%202020 ?people ; pg:property:type ?kind ; pg:property:more ?more ; geo:hasGeometry/geo:asWKT ?b FILTER geof:sfWithin(?a, ?b) }";
    assert_eq!(scratch.rows(query, &["in"]), [r#"East,08,2,county,"{""a"":[1]}""#]);
    assert_eq!(
        scratch.rows("SELECT ?n { [] pg:property:NAME|pg:property:name ?n } ORDER BY ?n", &["in"]),
        ["Counties", "East", "Nowhere", "West"]
    );
    assert_eq!(faults(&scratch, "in"), [""; 0]);
}

#[test]
fn rdf_loads_in_each_syntax_and_a_dataset_keeps_its_graphs() {
    let (scratch, samples) = (Scratch::new(), in_repository("samples"));
    let expected = graph(&scratch.run(&["convert", &samples]).ok().out);
    let graphs = |input: &str| scratch.rows("SELECT ?g { GRAPH ?g {} } ORDER BY ?g", &[input]);
    for name in ["a.ttl", "a.nt", "a.trig", "a.NQ.gz"] {
        scratch.run(&["convert", &samples, "-o", name]).ok();
        assert!(graph(&scratch.run(&["convert", name]).ok().out) == expected, "{name}");
    }
    assert_eq!(graphs("a.trig"), graphs(&samples));
    let xml = "<?xml version='1.0'?><r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><r:Seq r:about='#a'/></r:RDF>";
    assert!(scratch.pipe(&["convert", "-"], xml).ok().out.contains("#Seq>"));
    let finding = &scratch.write("bad.ttl", "<urn:a> <urn:b> 1 .\n<urn:a> oops .").findings(&["bad.ttl"])[0];
    assert_eq!((&finding["rule"], &finding["line"]), (&json!("rdf-syntax"), &json!(2)));
}

/// Within 0.5% of the diagonal for a footprint, as Hausdorff distance; otherwise the same.
fn matches(place: &Value, expected: &Value) -> bool {
    let (ours, theirs) = (outline(&place["geometry"]), outline(&expected["geometry"]));
    let bounds = theirs.bounding_rect().unwrap();
    let tolerance =
        if expected["source"] == "georeference" { 0.005 * bounds.width().hypot(bounds.height()) } else { 1e-9 };
    let is_near =
        |a: &Geometry, b: &Geometry| a.coords_iter().all(|coord| Euclidean.distance(&Point(coord), b) <= tolerance);
    place["properties"]["source"] == expected["source"]
        && (expected["resource"].is_null() || place["properties"]["resource"] == expected["resource"])
        && is_near(&ours, &theirs)
        && is_near(&theirs, &ours)
}

#[test]
#[ignore = "needs the public documents in PLACEGRAPH_TEST_DATA"]
fn the_public_documents_have_their_expected_places() {
    let all: Value = serde_json::from_slice(&std::fs::read(in_test_data("expected/places.json")).unwrap()).unwrap();
    let (scratch, mut count, mut wrong) = (Scratch::new(), 0, Vec::new());
    for (name, entry) in all.as_object().unwrap() {
        let (places, expected) =
            (scratch.places(&[&in_test_data(&format!("documents/{name}"))]), entry["places"].as_array().unwrap());
        let missing = expected.iter().filter(|expected| !places.iter().any(|place| matches(place, expected)));
        wrong.extend(missing.map(|place| format!("{name} lacks {}", place["resource"])));
        let extra = places
            .iter()
            .filter(|place| entry["complete"] == true && !expected.iter().any(|expected| matches(place, expected)));
        wrong.extend(extra.map(|place| format!("{name} has {}", place["properties"]["resource"])));
        count += expected.len();
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert_eq!(count, 337);
}

#[test]
fn a_map_whose_target_is_a_whole_canvas_keeps_its_footprint_in_expanded_form() {
    let page = json!({"id": "https://example.org/page", "type": "AnnotationPage"});
    let canvas =
        json!({"id": "https://example.org/canvas", "type": "Canvas", "width": 1000, "height": 800, "items": [page]});
    let mut annotation = georeference(canvas);
    annotation["@context"] = json!([GEOREFERENCE, PRESENTATION_3]);
    let scratch = Scratch::new();
    scratch.json("a.json", &annotation).run(&["convert", "a.json", "--to", "expanded", "-o", "expanded.json"]).ok();
    assert_eq!(bounds(&scratch.places(&["expanded.json"])[0]), [10_000, 0, 11_000, 800]);
}
