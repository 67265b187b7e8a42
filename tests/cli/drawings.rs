//! `--map-annotations`: shapes that Annotations draw on georeferenced maps.

use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Scratch, point};
use crate::places::{GEOREFERENCE, bounds, svg};

const FLAG: &str = "--map-annotations";
const MANIFEST: &str = "https://example.org/m";
const CANVAS: &str = "https://example.org/m/canvas";
const IMAGE: &str = "https://example.org/image";
/// Where the box `100,200,300,200` is on a map whose `west` is 10, in thousandths of a degree.
const BOX: [i32; 4] = [10_100, 400, 10_400, 600];

/// A map of 1000 by 800 pixels. A pixel is 0.001°, and the top left corner is at `west` and 0.8°N.
fn map(target: Value, west: f64) -> Value {
    let control = |x: f64, y: f64| json!({"type": "Feature", "properties": {"resourceCoords": [x, y]}, "geometry": point(west + x / 1e3, 0.8 - y / 1e3)});
    let features = [control(0.0, 0.0), control(1000.0, 0.0), control(0.0, 800.0)];
    json!({
        "@context": [GEOREFERENCE, PRESENTATION_3], "id": format!("https://example.org/map/{west}"), "type": "Annotation",
        "motivation": "georeferencing", "target": target, "body": {"type": "FeatureCollection", "features": features},
    })
}

fn canvas() -> Value {
    json!({"id": CANVAS, "type": "Canvas", "width": 1000, "height": 800})
}

fn part_of(whole: Value, selector: Value) -> Value {
    json!({"type": "SpecificResource", "source": whole, "selector": selector})
}

fn fragment(xywh: &str) -> Value {
    json!({"type": "FragmentSelector", "value": format!("xywh={xywh}")})
}

fn drawing(text: &str, target: Value) -> Value {
    json!({
        "id": format!("https://example.org/drawing/{text}"), "type": "Annotation", "motivation": "commenting",
        "body": {"type": "TextualBody", "value": text}, "target": target,
    })
}

fn page(drawings: &[Value]) -> Value {
    json!({"@context": PRESENTATION_3, "id": "https://example.org/page", "type": "AnnotationPage", "items": drawings})
}

/// A Manifest whose Canvas is `scale` times as large as the image of 1000 by 800 pixels that fills it.
fn manifest(scale: u32) -> Value {
    let image = json!({
        "id": format!("{IMAGE}/full/max/0/default.jpg"), "type": "Image", "width": 1000, "height": 800,
        "service": [{"id": IMAGE, "type": "ImageService3", "profile": "level1"}],
    });
    let painting = json!({"id": format!("{CANVAS}/paint"), "type": "Annotation", "motivation": "painting", "body": image, "target": CANVAS});
    let canvas = json!({
        "id": CANVAS, "type": "Canvas", "width": 1000 * scale, "height": 800 * scale,
        "items": [{"id": format!("{CANVAS}/page"), "type": "AnnotationPage", "items": [painting]}],
    });
    json!({"@context": PRESENTATION_3, "id": MANIFEST, "type": "Manifest", "label": {"en": ["Town plan"]}, "items": [canvas]})
}

/// A folder `in`, with a file for each document.
fn folder(documents: &[Value]) -> Scratch {
    let scratch = Scratch::new();
    for (number, document) in documents.iter().enumerate() {
        scratch.json(&format!("in/{number}.json"), document);
    }
    scratch
}

fn drawn_places(scratch: &Scratch) -> Vec<Value> {
    let places = scratch.places(&["in", FLAG]).into_iter();
    places.filter(|place| place["properties"]["source"] == "drawing").collect()
}

fn drawn_bounds(documents: &[Value]) -> Vec<[i32; 4]> {
    drawn_places(&folder(documents)).iter().map(bounds).collect()
}

#[test]
fn each_kind_of_selector_gives_its_shape_on_the_ground() {
    let triangle = svg("<svg><polygon points='100,200 400,200 400,400'/></svg>");
    for (selector, kind, expected) in [
        (fragment("100,200,300,200"), "Polygon", BOX),
        (fragment("percent:10,25,30,25"), "Polygon", BOX),
        (fragment("100,200,0,0"), "Point", [10_100, 600, 10_100, 600]),
        (json!({"type": "PointSelector", "x": 100, "y": 200}), "Point", [10_100, 600, 10_100, 600]),
        (triangle.clone(), "Polygon", BOX),
        (json!([fragment("0,0,900,700"), triangle]), "Polygon", BOX),
        (svg("<svg><path d='M100 200h300v200z'/></svg>"), "Polygon", BOX),
        (svg("<svg><path d='M100 200h300v200'/></svg>"), "LineString", BOX),
        (svg("<svg><line x1='100' y1='200' x2='400' y2='400'/></svg>"), "LineString", BOX),
        (svg("<svg><polyline points='100,200 400,200 400,400'/></svg>"), "LineString", BOX),
        (svg("<svg><circle cx='200' cy='300' r='100'/></svg>"), "Polygon", [10_100, 400, 10_300, 600]),
    ] {
        let scratch =
            folder(&[map(canvas(), 10.0), page(&[drawing("Mill", part_of(json!(CANVAS), selector.clone()))])]);
        let places = drawn_places(&scratch);
        let found: Vec<_> = places.iter().map(|place| (place["geometry"]["type"].clone(), bounds(place))).collect();
        assert_eq!(found, [(json!(kind), expected)], "{selector}");
    }
}

#[test]
fn a_drawing_has_its_text_and_its_manifest_whether_it_is_embedded_or_not() {
    let drawings = page(&[drawing("Mill", json!(format!("{CANVAS}#xywh=100,200,300,200")))]);
    let mut embedding = manifest(1);
    embedding["@context"] = json!([GEOREFERENCE, PRESENTATION_3]);
    embedding["items"][0]["annotations"] = json!([drawings, {"id": format!("{CANVAS}/maps"), "type": "AnnotationPage", "items": [map(json!(CANVAS), 10.0)]}]);
    for documents in [
        vec![embedding],
        vec![drawings.clone(), manifest(1), map(canvas(), 10.0)],
        vec![map(canvas(), 10.0), manifest(1), drawings],
    ] {
        let places = drawn_places(&folder(&documents));
        assert_eq!(places.iter().map(bounds).collect::<Vec<_>>(), [BOX]);
        let properties = &places[0]["properties"];
        assert_eq!(
            [&properties["label"], &properties["manifest"], &properties["manifestLabel"]],
            ["Mill", MANIFEST, "Town plan"]
        );
    }
}

#[test]
fn a_list_of_version_2_is_read() {
    let annotation = json!({
        "@id": "https://example.org/mill", "@type": "oa:Annotation", "motivation": "sc:painting",
        "resource": {"@type": "cnt:ContentAsText", "chars": "<p>Mill</p>"}, "on": format!("{CANVAS}#xywh=100,200,300,200"),
    });
    let list = json!({
        "@context": "http://iiif.io/api/presentation/2/context.json", "@id": "https://example.org/list",
        "@type": "sc:AnnotationList", "resources": [annotation],
    });
    let places = drawn_places(&folder(&[list, map(canvas(), 10.0)]));
    assert_eq!(places.iter().map(bounds).collect::<Vec<_>>(), [BOX]);
    assert_eq!(places[0]["properties"]["label"], "Mill");
}

#[test]
fn the_map_may_be_on_the_image_and_the_drawing_on_a_larger_canvas() {
    let image = json!({"id": IMAGE, "type": "ImageService3", "width": 1000, "height": 800});
    let drawings = page(&[drawing("Mill", json!(format!("{CANVAS}#xywh=200,400,600,400")))]);
    assert_eq!(drawn_bounds(&[drawings, manifest(2), map(image, 10.0)]), [BOX]);
}

#[test]
fn a_drawing_on_an_inset_takes_the_insets_transformation() {
    let inset = map(part_of(canvas(), fragment("0,0,500,500")), 50.0);
    let drawings = page(&[
        drawing("Fort", part_of(json!(CANVAS), fragment("100,200,300,200"))),
        drawing("Mill", part_of(json!(CANVAS), fragment("600,600,100,100"))),
    ]);
    let mut found = drawn_bounds(&[map(canvas(), 10.0), inset, drawings]);
    found.sort_unstable();
    assert_eq!(found, [[10_600, 100, 10_700, 200], [50_100, 400, 50_400, 600]]);
}

#[test]
fn a_drawing_in_the_margin_gets_a_note_and_an_unreadable_one_a_warning() {
    let drawings = page(&[
        drawing("Title", part_of(json!(CANVAS), fragment("600,600,100,100"))),
        drawing("Blot", part_of(json!(CANVAS), svg("<svg><polygon points='1,2 x,y'/></svg>"))),
    ]);
    let scratch = folder(&[map(part_of(canvas(), fragment("0,0,500,500")), 10.0), drawings]);
    assert_eq!(drawn_places(&scratch), Vec::<Value>::new());
    let findings = scratch.findings(&["in", FLAG]).into_iter().filter(|finding| finding["rule"] == "drawing-unplaced");
    let mut found: Vec<String> =
        findings.map(|finding| format!("{} {}", finding["pointer"], finding["severity"])).collect();
    found.sort();
    assert_eq!(found, [r#""/items/0" "note""#, r#""/items/1" "warning""#]);
}

#[test]
fn without_the_flag_the_summary_counts_the_drawings_that_are_on_maps() {
    let drawings = page(&[
        drawing("Fort", json!(format!("{CANVAS}#xywh=1,2,3,4"))),
        drawing("Mill", json!(format!("{CANVAS}#xywh=5,6,7,8"))),
        drawing("Portrait", json!("https://example.org/no-map#xywh=1,2,3,4")),
    ]);
    let scratch = folder(&[drawings, map(canvas(), 10.0)]);
    assert_eq!(scratch.places(&["in"]).len(), 1);
    let summary = scratch.run(&["convert", "in"]).err;
    assert!(summary.contains("not placed: 2 Annotations; add --map-annotations."), "{summary}");
    assert!(!scratch.run(&["convert", "in", FLAG]).err.contains(FLAG));
}

#[test]
fn a_stored_drawing_follows_its_map_when_that_comes_later_or_moves() {
    let scratch = folder(&[page(&[drawing("Mill", json!(format!("{CANVAS}#xywh=100,200,300,200")))])]);
    scratch.run(&["load", "in", FLAG, "--store", "store"]).ok();
    let query = "SELECT (ROUND(geof:minX(?wkt) * 10) AS ?west) { ?place pg:source 'drawing' ; geo:asWKT ?wkt }";
    for (west, expected) in [(10.0, "101"), (20.0, "201")] {
        scratch.json("in/map.json", &map(canvas(), west));
        scratch.run(&["load", "--store", "store"]).ok();
        assert_eq!(scratch.rows(query, &["--store", "store"]), [expected]);
    }
}
