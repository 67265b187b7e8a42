//! `placegraph upgrade`, and `locate --upgrade`. The expected forms are those of the Presentation API 3.0.

use serde_json::{Value, json};

use crate::harness::{NAVPLACE, PRESENTATION_3, Run, Scratch, manifest, point};

const BOOK: &str = "https://example.org/book";
const PAGE: &str = "https://example.org/book/p1";

fn canvas(id: &str) -> Value {
    let service = json!({
        "@context": "http://iiif.io/api/image/2/context.json", "@id": "https://example.org/image",
        "profile": "http://iiif.io/api/image/2/level1.json",
    });
    let image = json!({"@id": "https://example.org/1.jpg", "@type": "dctypes:Image", "format": "image/jpeg", "service": service});
    json!({
        "@id": id, "@type": "sc:Canvas", "label": "p. 1", "width": "40", "height": 30,
        "images": [{"@type": "oa:Annotation", "motivation": "sc:painting", "on": id, "resource": image}],
    })
}

/// A Manifest with one Canvas, and with the members of `more`.
fn book(more: Value) -> Value {
    let mut book = json!({
        "@context": "http://iiif.io/api/presentation/2/context.json", "@id": BOOK, "@type": "sc:Manifest", "label": "Book",
        "sequences": [{"@type": "sc:Sequence", "canvases": [canvas(PAGE)]}],
    });
    book.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    book
}

fn upgrade(document: &Value) -> Run {
    Scratch::new().json("old.json", document).run(&["upgrade", "old.json"])
}

#[test]
fn a_plain_manifest_becomes_version_3_without_a_remark() {
    let run = upgrade(&book(json!({}))).ok();
    let service = json!({
        "@id": "https://example.org/image", "@type": "ImageService2", "profile": "http://iiif.io/api/image/2/level1.json",
    });
    let painting = json!({
        "id": format!("{BOOK}/annotation/1"), "type": "Annotation", "motivation": "painting", "target": PAGE,
        "body": {"id": "https://example.org/1.jpg", "type": "Image", "format": "image/jpeg", "service": [service]},
    });
    let expected = json!({
        "@context": PRESENTATION_3, "id": BOOK, "type": "Manifest", "label": {"none": ["Book"]},
        "items": [{
            "id": PAGE, "type": "Canvas", "label": {"none": ["p. 1"]}, "width": 40, "height": 30,
            "items": [{"id": format!("{BOOK}/annotation-page/1"), "type": "AnnotationPage", "items": [painting]}],
        }],
    });
    assert_eq!((run.json(), run.err.as_str()), (expected, "Upgraded 1 document.\n"));
    assert!(run.out.starts_with("{\n  \"@context\""), "{}", run.out);
}

#[test]
fn texts_rights_and_links_take_their_new_forms() {
    let new = upgrade(&book(json!({
        "description": [{"@value": "Livre", "@language": "fr"}, {"@value": "Book", "@language": "en_GB"}, "1"],
        "metadata": [{"label": "Pages", "value": 12}],
        "attribution": "The library",
        "license": ["https://example.org/terms", "https://creativecommons.org/licenses/by/4.0/"],
        "navDate": "1850-02-03",
        "viewingHint": "paged",
        "related": "https://example.org/about",
        "within": "https://example.org/shelf",
    })))
    .ok()
    .json();
    let entry = |label: Value, value: &str| json!({"label": label, "value": {"none": [value]}});
    let about = "https://example.org/about";
    for (key, expected) in [
        ("summary", json!({"fr": ["Livre"], "en-GB": ["Book"], "none": ["1"]})),
        (
            "metadata",
            json!([
                entry(json!({"none": ["Pages"]}), "12"),
                entry(json!({"en": ["Rights"]}), "https://example.org/terms")
            ]),
        ),
        ("requiredStatement", entry(json!({"en": ["Attribution"]}), "The library")),
        ("rights", json!("http://creativecommons.org/licenses/by/4.0/")),
        ("navDate", json!("1850-02-03T00:00:00Z")),
        ("behavior", json!(["paged"])),
        ("homepage", json!([{"id": about, "type": "Text", "label": {"none": [about]}}])),
        ("partOf", json!([{"id": "https://example.org/shelf", "type": "Collection"}])),
    ] {
        assert_eq!(new[key], expected, "{key}");
    }
}

/// The last part of each id in a tree of Ranges, with the items of each in brackets.
fn outline(ranges: &Value) -> String {
    let one = |item: &Value| {
        let name = item["id"].as_str().unwrap().rsplit('/').next().unwrap();
        item.get("items").map_or(name.to_owned(), |items| format!("{name}({})", outline(items)))
    };
    ranges.as_array().unwrap().iter().map(one).collect::<Vec<_>>().join(" ")
}

#[test]
fn ranges_nest_however_they_were_tied_and_a_cycle_ends() {
    let id = |name: &str| format!("{BOOK}/{name}");
    let structures = json!([
        {"@id": id("chapter"), "@type": "sc:Range", "canvases": [format!("{PAGE}#xywh=0,0,9,9")]},
        {"@id": id("contents"), "@type": "sc:Range", "viewingHint": "top", "ranges": [id("chapter")]},
        {"@id": id("plate"), "@type": "sc:Range", "within": id("chapter"), "members": [{"@id": PAGE, "@type": "sc:Canvas"}]},
        {"@id": id("hen"), "@type": "sc:Range", "ranges": [id("egg")]},
        {"@id": id("egg"), "@type": "sc:Range", "ranges": [id("hen")]},
    ]);
    let new = upgrade(&book(json!({"structures": structures}))).ok().json();
    assert_eq!(outline(&new["structures"]), "contents(chapter(p1#xywh=0,0,9,9 plate(p1))) hen(egg(hen))");
}

#[test]
fn a_long_chain_of_ranges_can_still_be_read() {
    let link =
        |n: usize| json!({"@id": format!("{BOOK}/r{n}"), "label": "Link", "within": format!("{BOOK}/r{}", n - 1)});
    let new = upgrade(&book(json!({"structures": (1..=5000).map(link).collect::<Value>()}))).ok();
    assert_eq!(new.json().to_string().matches("Link").count(), 5000);
}

#[test]
fn a_further_sequence_becomes_a_range_and_its_own_canvas_is_kept() {
    let other = format!("{BOOK}/p2");
    let sequences = json!([
        {"viewingDirection": "right-to-left", "startCanvas": PAGE, "canvases": [canvas(PAGE)]},
        {"@id": format!("{BOOK}/rebound"), "canvases": [canvas(&other), PAGE]},
    ]);
    let new = upgrade(&book(json!({"sequences": sequences}))).ok().json();
    assert_eq!((&new["items"][0]["id"], &new["items"][1]["id"]), (&json!(PAGE), &json!(other)));
    assert_eq!(
        (outline(&new["structures"]).as_str(), &new["structures"][0]["behavior"]),
        ("rebound(p2 p1)", &json!(["sequence"]))
    );
    assert_eq!(
        (&new["viewingDirection"], &new["start"]),
        (&json!("right-to-left"), &json!({"id": PAGE, "type": "Canvas"}))
    );
}

#[test]
fn a_geojson_service_becomes_a_navplace_with_the_same_place() {
    let feature =
        json!({"@type": "Feature", "properties": {"label": "Paris", "floor": 2}, "geometry": point(2.34, 48.86)});
    let service =
        json!({"profile": "http://geojson.org/geojson-spec.html", "type": "FeatureCollection", "features": [feature]});
    let scratch = Scratch::new();
    scratch.json("old.json", &book(json!({"service": service}))).run(&["upgrade", "old.json", "-o", "new.json"]).ok();
    let new: Value = serde_json::from_str(&scratch.read("new.json")).unwrap();
    assert_eq!((&new["@context"], new.get("service")), (&json!([NAVPLACE, PRESENTATION_3]), None));
    assert_eq!(new["navPlace"]["features"][0]["properties"], json!({"label": {"none": ["Paris"]}, "floor": 2}));
    let places = scratch.places(&["new.json"]);
    assert_eq!((&places[0]["geometry"], &places[0]["properties"]["source"]), (&point(2.34, 48.86), &json!("navPlace")));
}

#[test]
fn an_annotation_list_becomes_a_page_of_web_annotations() {
    let selector = json!({
        "@type": "oa:Choice",
        "default": {"@type": "oa:FragmentSelector", "value": "xywh=1,2,3,4"},
        "item": {"@type": "oa:SvgSelector", "chars": "<svg/>"},
    });
    let list = json!({
        "@id": format!("{BOOK}/list"), "@type": "sc:AnnotationList",
        "resources": [{
            "@id": format!("{BOOK}/line"), "@type": "oa:Annotation", "motivation": "sc:painting",
            "resource": {"@type": "cnt:ContentAsText", "chars": "Incipit", "language": "la"},
            "on": {"@type": "oa:SpecificResource", "full": PAGE, "selector": selector},
        }],
    });
    let expected = json!({
        "id": format!("{BOOK}/line"), "type": "Annotation", "motivation": "supplementing",
        "body": {"type": "TextualBody", "value": "Incipit", "language": "la"},
        "target": {
            "type": "SpecificResource", "source": {"id": PAGE, "type": "Canvas"},
            "selector": [{"type": "FragmentSelector", "value": "xywh=1,2,3,4"}, {"type": "SvgSelector", "value": "<svg/>"}],
        },
    });
    let new = upgrade(&list).ok().json();
    assert_eq!((&new["type"], &new["items"]), (&json!("AnnotationPage"), &json!([expected])));
}

#[test]
fn what_is_left_out_or_stays_invalid_is_named_with_its_line() {
    let mut old = book(json!({"shelf": "B 12"}));
    old["sequences"][0]["canvases"][0]["width"] = json!("wide");
    let line_of = |key: &str| format!("{old:#}").lines().position(|line| line.contains(key)).unwrap() + 1;
    let run = upgrade(&old);
    assert_eq!((run.status, &run.json()["items"][0]["id"]), (1, &json!(PAGE)));
    let has = |start: &str, text: &str| run.err.lines().any(|line| line.starts_with(start) && line.contains(text));
    assert!(has(&format!("warning: old.json:{}:", line_of("shelf")), "no place for `shelf` in a Manifest"), "{run:?}");
    assert!(has("error: old.json:", "a Canvas must have a width and a height"), "{run:?}");
}

#[test]
fn other_documents_pass_through_and_no_original_is_lost() {
    let (scratch, current) = (Scratch::new(), format!("{}\n", manifest("new", point(1.0, 2.0))));
    let lossy = book(json!({"shelf": "B 12"})).to_string();
    scratch.write("in/all.jsonl", format!("{current}{{\"cut\n{}\n", book(json!({})))).write("in/lossy.json", &lossy);
    let run = scratch.run(&["upgrade", "in", "--in-place"]);
    assert!(run.status == 1 && run.err.contains("all.jsonl:2:") && run.err.contains("write a copy with -o"), "{run:?}");
    assert!(
        scratch.read("in/all.jsonl").starts_with(&format!("{current}{{\"cut\n{{\"@context\":\"{PRESENTATION_3}\""))
    );
    for output in ["in", "in/lossy.json"] {
        let run = scratch.run(&["upgrade", "in/lossy.json", "-o", output]);
        assert!(run.status == 2 && run.err.contains("would overwrite the original"), "{run:?}");
    }
    assert_eq!(scratch.read("in/lossy.json"), lossy);
}

#[test]
fn rehosted_copies_link_to_each_other_and_to_their_originals() {
    let shelf = json!({
        "@id": "https://example.org/shelf", "@type": "sc:Collection", "label": "Shelf",
        "manifests": [{"@id": BOOK, "label": "Book"}, {"@id": "https://example.org/lent", "label": "Lent"}],
    });
    let scratch = Scratch::new();
    scratch.json("in/shelf.json", &shelf).json("in/rare books/#1.json", &book(json!({"within": shelf["@id"]})));
    scratch.run(&["upgrade", "in", "-o", "out", "--rehost", "https://copies.example/iiif/"]).ok();
    let read = |name: &str| serde_json::from_str::<Value>(&scratch.read(name)).unwrap();
    let (shelf, book) = (read("out/shelf.json"), read("out/rare books/#1.json"));
    assert_eq!(book["id"], "https://copies.example/iiif/rare%20books/%231.json");
    assert_eq!((&book["seeAlso"][0]["id"], &book["items"][0]["id"]), (&json!(BOOK), &json!(PAGE)));
    assert_eq!(book["partOf"][0]["id"], "https://copies.example/iiif/shelf.json");
    assert_eq!((&shelf["items"][0]["id"], &shelf["items"][1]["id"]), (&book["id"], &json!("https://example.org/lent")));
}

#[test]
fn locate_upgrades_first_if_it_is_asked_to() {
    let scratch = Scratch::new();
    scratch
        .json("old.json", &book(json!({})))
        .write("places.csv", format!("manifest,latitude,longitude\n{BOOK},2.5,1.5\n"));
    let refused = scratch.run(&["locate", "old.json", "--csv", "places.csv"]);
    assert!(refused.status == 1 && refused.err.contains("add --upgrade"), "{refused:?}");
    let new = scratch.run(&["locate", "old.json", "--csv", "places.csv", "--upgrade"]).ok().json();
    assert_eq!((&new["type"], &new["navPlace"]["features"][0]["geometry"]), (&json!("Manifest"), &point(1.5, 2.5)));
}
