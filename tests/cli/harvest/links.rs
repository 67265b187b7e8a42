//! Which links are followed, and in what order their documents come.

use std::sync::Mutex;
use std::sync::mpsc::channel;

use serde_json::{Value, json};

use super::site::{Site, gzip, reply};
use super::{assert_reported, collection, convert, located, longitudes, numbered, reference};
use crate::harness::{PRESENTATION_3, Scratch, feature_collection, point};

const PRESENTATION_2: &str = "http://iiif.io/api/presentation/2/context.json";

fn geojson(longitude: f64) -> Value {
    feature_collection(point(longitude, 0.0))
}

pub(super) fn annotation_page(longitude: f64) -> Value {
    let body = &geojson(longitude)["features"][0];
    let annotation = json!({"type": "Annotation", "body": body, "target": "https://example.org/m1/canvas"});
    json!({"@context": PRESENTATION_3, "type": "AnnotationPage", "items": [annotation]})
}

#[test]
fn nested_embedded_and_cyclic_collections_give_each_document_once_and_never_lead_upward() {
    let site = Site::with_manifests(4);
    let mut root = collection(&["m1", "c1", "m1#top"]);
    root["partOf"] = json!([reference("Collection", "above")]);
    let embedded = json!({"id": "inline", "type": "Collection", "items": [reference("Manifest", "m4")]});
    root["items"].as_array_mut().unwrap().push(embedded);
    site.json("c", &root).json("c1", &collection(&["m2", "c2", "c"])).json("c2", &collection(&["c1", "m3", "m2"]));
    assert_eq!(longitudes(&convert(&[&site.url("c"), &site.url("m3"), &site.url("c")]).ok()), [1, 2, 3, 4]);
    assert_eq!(site.asked(), "c c1 c2 m1 m2 m3 m4");
}

#[test]
fn version_2_collections_are_read_through_all_their_pages() {
    let site = Site::with_manifests(4);
    let member = |id: &str| json!({"@id": site.url(id), "@type": "sc:Manifest"});
    for (path, mut page) in [
        ("c", json!({"first": "p1", "within": site.url("above")})),
        ("p1", json!({"manifests": [member("m1")], "next": {"@id": "p2"}})),
        ("p2", json!({"members": [member("m2")], "collections": ["sub"], "next": "p3", "prev": "p1"})),
        ("p3", json!({"manifests": member("m3"), "next": "p1"})),
        ("sub", json!({"manifests": [{"@id": "m4"}]})),
    ] {
        (page["@context"], page["@id"]) = (PRESENTATION_2.into(), site.url(path).into());
        page["@type"] = "sc:Collection".into();
        site.json(path, &page);
    }
    assert_eq!(longitudes(&convert(&[&site.url("c")]).ok()), [1, 2, 3, 4]);
    assert_eq!(site.asked(), "c m1 m2 m3 m4 p1 p2 p3 sub");
}

#[test]
fn version_4_collections_are_read_through_all_their_pages() {
    let site = Site::with_manifests(2);
    let (to_page, whole) = (|id| reference("CollectionPage", id), [reference("Collection", "c")]);
    for (path, kind, mut page) in [
        ("c", "Collection", json!({"first": to_page("p1"), "last": to_page("p2"), "total": 2})),
        (
            "p1",
            "CollectionPage",
            json!({"items": [reference("Manifest", "m1")], "partOf": whole, "next": to_page("p2")}),
        ),
        (
            "p2",
            "CollectionPage",
            json!({"items": [reference("Manifest", "m2")], "partOf": whole, "prev": to_page("p1")}),
        ),
    ] {
        (page["@context"], page["type"]) = (PRESENTATION_3.replace('3', "4").into(), kind.into());
        site.json(path, &page);
    }
    assert_eq!(longitudes(&convert(&[&site.url("c")]).ok()), [1, 2]);
    assert_eq!(site.asked(), "c m1 m2 p1 p2");
}

#[test]
fn referenced_geojson_and_annotation_pages_are_fetched_and_images_are_not() {
    let (site, mut manifest) = (Site::start(), located(1));
    manifest["navPlace"] = json!({"id": "places é", "type": "FeatureCollection"});
    manifest["thumbnail"] = json!([reference("Image", "small.jpg")]);
    manifest["seeAlso"] = json!([reference("Dataset", "record")]);
    let image = json!({"id": "full.jpg", "type": "Image", "service": [reference("ImageService3", "image")]});
    let painting = json!({"type": "Annotation", "motivation": "painting", "body": image});
    manifest["items"][0]["items"] = json!([{"id": "painted", "type": "AnnotationPage", "items": [painting]}]);
    manifest["items"][0]["annotations"] = json!([reference("AnnotationPage", "a1")]);
    let mut first = annotation_page(2.0);
    first["next"] = reference("AnnotationPage", "a2");
    let old = json!({
        "@context": PRESENTATION_2, "@id": site.url("old"), "@type": "sc:Manifest",
        "service": {"@context": "http://geojson.org/geojson-ld/geojson-context.jsonld", "@id": "service"},
        "sequences": [{"canvases": [{"@id": "canvas", "@type": "sc:Canvas", "otherContent": ["list"]}]}],
    });
    let note = json!({"@type": "oa:Annotation", "resource": geojson(5.0)["features"][0], "on": site.url("canvas")});
    let list = json!({"@context": PRESENTATION_2, "@id": "list", "@type": "sc:AnnotationList", "resources": [note]});
    site.json("c", &collection(&["m", "old"])).json("m", &manifest).json("old", &old).json("list", &list);
    site.fixed("places%20%C3%A9", 200, "", geojson(1.0).to_string()).json("service", &geojson(4.0));
    site.json("a1", &first).json("a2", &annotation_page(3.0));

    let run = convert(&[&site.url("c")]).ok();
    assert_eq!(longitudes(&run), [1, 2, 3, 4, 5]);
    for source in ["navPlace", "service", "annotation"] {
        assert!(run.json()["features"].as_array().unwrap().iter().any(|place| place["properties"]["source"] == source));
    }
    assert_eq!(site.asked(), "a1 a2 c list m old places%20%C3%A9 service");
}

#[test]
fn referenced_ranges_are_fetched_and_embedded_ones_are_not() {
    let (site, mut manifest) = (Site::start(), located(1));
    let range = |longitude, items: Value| json!({"@context": located(0)["@context"], "type": "Range", "navPlace": geojson(longitude), "items": items});
    let whole = json!({"id": "whole", "type": "Range", "items": [reference("Range", "r2")]});
    let fragment = reference("Range", "https://example.org/m1#heading");
    manifest["structures"] = json!([reference("Range", "r1"), reference("Range", "whole"), whole, fragment]);
    site.json("m", &manifest).json("r1", &range(2.0, json!([reference("Range", "r3")])));
    site.json("r2", &range(3.0, json!([reference("Canvas", "canvas")]))).json("r3", &range(4.0, json!([])));
    assert_eq!(longitudes(&convert(&[&site.url("m")]).ok()), [1, 2, 3, 4]);
    assert_eq!(site.asked(), "m r1 r2 r3");

    let ranges = json!([{"@id": "r1", "@type": "sc:Range", "label": "A heading"}]);
    site.json("old", &json!({"@context": PRESENTATION_2, "@id": "old", "@type": "sc:Manifest", "structures": ranges}));
    convert(&[&site.url("old")]).ok();
    assert_eq!(site.asked(), "old");
}

#[test]
fn messy_links_and_encodings_lose_nothing() {
    let site = Site::with_manifests(2);
    let items = json!([
        {"@id": " ../m1\n", "@type": "sc:Manifest"},
        format!("//127.0.0.1:{}/m2#x", site.port),
        {"id": site.url("m2").replace("http:", "https:"), "type": "Manifest"},
        {"id": "with space", "type": ["manifest"]},
        {"id": "/wide", "type": "Manifets"},
        {"id": "urn:shelf:9", "type": "Manifest"},
        null,
    ]);
    site.redirect("c", "moved/c");
    site.fixed("moved/c", 200, "", format!("\u{FEFF}{}", json!({"type": "Collection", "items": items})));
    site.fixed("moved/with%20space", 200, "Content-Type: text/html\r\n", format!("\u{FEFF}\n{}", located(3)));
    let wide: Vec<u8> = format!("\u{FEFF}{}", located(4)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let run = convert(&[&site.fixed("wide", 200, "", wide).url("c")]);
    assert_eq!(longitudes(&run), [1, 2, 3, 4]);
    assert_reported(&run, "urn:shelf:9", "http or https");
    assert_eq!(run.err.matches("error: ").count(), 1, "{}", run.err);
}

#[test]
fn a_named_url_may_be_gzipped_json_lines_or_rdf() {
    let (site, mut held) = (Site::with_manifests(2), located(1));
    held["id"] = site.url("m1").into();
    site.fixed("dump", 200, "", gzip(format!("{}\n{held}\n", collection(&["m1", "m2"]))));
    assert_eq!(longitudes(&convert(&[&site.url("dump")]).ok()), [1, 2]);
    assert_eq!(site.asked(), "dump m2");
    site.fixed("terms.ttl", 200, "", "<a> <urn:says> \"<html>\" .");
    let run = Scratch::new().run(&["convert", &site.url("terms.ttl")]).ok();
    assert!(run.out.starts_with(&format!("<{}> <urn:says>", site.url("a"))), "{}", run.out);
}

#[test]
fn files_cause_requests_only_with_follow_and_not_for_one_another() {
    let (site, scratch, mut held) = (Site::with_manifests(2), Scratch::new(), located(1));
    held["id"] = site.url("m1").into();
    scratch.json("in/a.json", &collection(&[site.url("m1"), site.url("m2")])).json("in/b.json", &held);
    assert_eq!(scratch.places(&["in", "--allow-private"]).len(), 1);
    assert_eq!(site.asked(), "");
    assert_eq!(scratch.places(&["in", "--allow-private", "--follow"]).len(), 2);
    assert_eq!(site.asked(), "m2");
}

#[test]
fn every_command_follows_links_unless_told_not_to() {
    let site = Site::with_manifests(1);
    let url = site.json("c", &collection(&["m1"])).url("c");
    for command in [&["check"][..], &["convert", "--exact"], &["query", "ASK {}"]] {
        for (option, asked) in [(&[][..], "c m1"), (&["--no-follow"], "c")] {
            Scratch::new().run(&[command, &[&url], option].concat());
            assert_eq!(site.asked(), asked, "{command:?}");
        }
    }
}

#[test]
fn the_output_is_the_same_whichever_answer_comes_first() {
    let site = Site::with_manifests(50);
    let url = site.json("c", &collection(&numbered(50))).url("c");
    let one_by_one = convert(&[&url, "--per-host", "1"]).ok();
    let (sender, receiver) = channel();
    let receiver = Mutex::new(receiver);
    site.on("m1", move |_, stream| {
        receiver.lock().unwrap().recv().unwrap();
        reply(stream, 200, "", located(1).to_string())
    });
    site.on("m20", move |_, stream| reply(stream, 200, "", located(20).to_string()).map(|()| sender.send(()).unwrap()));
    assert_eq!(convert(&[&url]).ok().out, one_by_one.out);
    assert_eq!(longitudes(&one_by_one), Vec::from_iter(1..=50));
}

#[test]
fn pages_that_go_on_for_ever_are_given_up() {
    let site = Site::with_manifests(1);
    site.on("*", |request, stream| {
        let mut page = collection(&["m1"]);
        page["next"] = (request.path.parse::<u32>().unwrap() + 1).to_string().into();
        reply(stream, 200, "", page.to_string())
    });
    let run = convert(&[&site.url("0")]);
    assert_reported(&run, &site.url("21"), "nothing new");
    assert_eq!(longitudes(&run), [1]);
}
