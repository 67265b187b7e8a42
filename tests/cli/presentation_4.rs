//! What the draft of Presentation 4 adds: pages of Collections, sets of targets, and navPlace on more classes.

use serde_json::{Value, json};

use crate::harness::{Scratch, feature_collection, manifest, point};
use crate::joins::{DATE, atlas, with};

const PRESENTATION_4: &str = "http://iiif.io/api/presentation/4/context.json";
const FIRST: &str = "https://example.org/m/c0";
const SECOND: &str = "https://example.org/m/c1";

fn reference(kind: &str, name: &str) -> Value {
    json!({"id": format!("https://example.org/{name}"), "type": kind})
}

fn version_4(document: Value) -> Value {
    with(document, "@context", json!(PRESENTATION_4))
}

fn book() -> Value {
    version_4(atlas("m", &["https://images.example/a", "https://images.example/b"]))
}

/// A Manifest of two Canvases, of which the first holds an Annotation with these members.
fn annotated(mut annotation: Value) -> Value {
    (annotation["id"], annotation["type"]) = (json!("https://example.org/tag"), json!("Annotation"));
    let mut book = book();
    book["items"][0]["annotations"] = json!([{"type": "AnnotationPage", "items": [annotation]}]);
    book
}

fn region_of(canvas: &str) -> Value {
    json!({"type": "SpecificResource", "source": {"id": canvas, "type": "Canvas"},
           "selector": [{"type": "FragmentSelector", "value": "xywh=1,2,30,40"}]})
}

/// These properties of each place of the documents, which must have no fault.
#[track_caller]
fn placed(documents: &[Value], keys: &[&str]) -> Value {
    let scratch = Scratch::new();
    scratch.write("in.jsonl", documents.iter().map(|document| format!("{document}\n")).collect::<String>());
    scratch.run(&["check", "--deny", "warnings", "in.jsonl"]).ok();
    let properties = |place: &Value| keys.iter().map(|key| place["properties"][key].clone()).collect::<Value>();
    scratch.places(&["in.jsonl"]).iter().map(properties).collect()
}

#[test]
fn the_items_of_pages_are_the_members_of_their_collection() {
    let page = |name: &str, member: &str, link: &str, neighbour: &str| {
        let entry = with(reference("Manifest", member), "navDate", json!(DATE));
        json!({"@context": PRESENTATION_4, "id": format!("https://example.org/{name}"), "type": "CollectionPage",
               "partOf": [reference("Collection", "all")], "startIndex": 0, "items": [entry],
               link: reference("CollectionPage", neighbour)})
    };
    let documents = [
        json!({"@context": PRESENTATION_4, "id": "https://example.org/all", "type": "Collection", "total": 2,
               "first": reference("CollectionPage", "p1"), "last": reference("CollectionPage", "p2")}),
        page("p1", "a", "next", "p2"),
        page("p2", "b", "prev", "p1"),
        manifest("a", point(1.0, 2.0)),
        manifest("b", point(3.0, 4.0)),
    ];
    assert_eq!(placed(&documents, &["label", "date"]), json!([["a", DATE], ["b", DATE]]));

    let scratch = Scratch::new();
    for (number, document) in documents.iter().enumerate() {
        scratch.json(&format!("in/{number}.json"), document);
    }
    assert_eq!(scratch.rows("collection-places", &["in", "--param", "collection=https://example.org/all"]).len(), 2);
    let query = "SELECT ?m { ?m a iiif_prezi:Manifest ; dcterms:isPartOf [ as:totalItems [] ; as:first/as:next [] ] }";
    assert_eq!(scratch.rows(query, &["in"]).len(), 2);
}

#[test]
fn each_member_of_a_set_of_targets_is_placed() {
    let body = feature_collection(point(1.0, 2.0));
    let expected = json!([[FIRST, null, 0], [SECOND, "xywh=1,2,30,40", 1]]);
    for kind in ["Independents", "Composite", "List", "Choice"] {
        let flat = json!({"id": "https://example.org/set", "type": kind, "items": [FIRST, region_of(SECOND)]});
        let nested = json!([{"type": kind, "items": [FIRST, {"type": "List", "items": [region_of(SECOND)]}]}]);
        for target in [flat, nested] {
            let document = annotated(json!({"body": body, "target": target}));
            assert_eq!(placed(&[document], &["canvas", "region", "canvasIndex"]), expected, "{kind}");
        }
    }
}

#[test]
fn the_navplace_of_an_annotation_is_on_the_canvas_and_region_of_each_target() {
    let navplace = feature_collection(point(1.0, 2.0));
    let keys = ["source", "resource", "canvas", "region", "manifestLabel", "canvasIndex"];
    let on = |canvas: &str, region: Value, index: u8| {
        json!(["navPlace", "https://example.org/tag", canvas, region, "m", index])
    };
    let on_region = on(SECOND, json!("xywh=1,2,30,40"), 1);

    let embedded = annotated(json!({"navPlace": navplace, "target": [region_of(SECOND), FIRST]}));
    assert_eq!(placed(&[embedded], &keys), json!([on_region, on(FIRST, Value::Null, 0)]));

    let separate = json!({"@context": PRESENTATION_4, "id": "https://example.org/tag", "type": "Annotation",
                          "navPlace": navplace, "target": format!("{SECOND}#xywh=1,2,30,40")});
    assert_eq!(placed(&[separate, book()], &keys), json!([on_region]));
}

#[test]
fn a_scene_keeps_its_class_and_navplace_whether_or_not_the_context_defines_anything() {
    let scene = with(reference("Scene", "scene"), "navPlace", feature_collection(point(1.0, 2.0)));
    let context = json!({"@context": {"id": "@id", "type": "@type", "Manifest": "http://iiif.io/api/presentation/3#Manifest",
                                      "items": "http://www.w3.org/ns/activitystreams#items"}});
    let scratch = Scratch::new();
    scratch.json("m.json", &version_4(with(reference("Manifest", "m"), "items", json!([scene]))));
    scratch.json("context.json", &context);
    let given = format!("--context={PRESENTATION_4}=context.json");
    let query = "SELECT ?scene { ?scene a iiif_prezi:Scene ; <http://iiif.io/api/extension/navplace#navPlace> ?places .
                 ?places <https://purl.org/geojson/vocab#features> [] }";
    for inputs in [&["m.json"][..], &["m.json", &given]] {
        assert_eq!(scratch.rows(query, inputs), ["https://example.org/scene"]);
        assert!(scratch.rules(inputs).iter().all(|rule| rule == "context-gap"));
    }
}
