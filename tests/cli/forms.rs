//! `--to compacted` and `--to flattened`.

use serde_json::{Value, json};

use crate::graphs::graph;
use crate::harness::{Scratch, in_test_data, manifest, point};

const PRESENTATION_2: &str = "http://iiif.io/api/presentation/2/context.json";
const PRESENTATION_3: &str = "http://iiif.io/api/presentation/3/context.json";
const NAVPLACE: &str = "http://iiif.io/api/extension/navplace/context.json";
const GEOREFERENCE: &str = "http://iiif.io/api/extension/georef/1/context.json";
const FORMS: [&str; 2] = ["compacted", "flattened"];

/// The document in a form, which must state what the document does.
fn converted(document: &Value, form: &str) -> Value {
    let scratch = Scratch::new();
    scratch.json("in.json", document).run(&["convert", "--exact", "in.json", "--to", form, "-o", "out.json"]).ok();
    let [before, after] =
        ["in.json", "out.json"].map(|file| graph(&scratch.run(&["convert", "--exact", file]).ok().out));
    assert!(!before.is_empty());
    assert_eq!(before, after, "{form}");
    serde_json::from_str(&scratch.read("out.json")).unwrap()
}

fn comes_back(document: &Value) {
    assert_eq!(&converted(document, "compacted"), document);
    assert_eq!(converted(document, "flattened")["@context"], document["@context"]);
}

#[test]
fn a_version_3_manifest_comes_back_as_it_was_written() {
    let ring = json!([[0, 0], [1.5, 0], [1.5, 1.25], [0, 0]]);
    let mut document = manifest("m", json!({"type": "MultiPolygon", "coordinates": [[ring]]}));
    document["summary"] = json!({"none": ["1850"], "pt": ["um", "dois"]});
    document["behavior"] = json!(["paged"]);
    document["viewingDirection"] = json!("right-to-left");
    let services = json!([
        {"id": "https://example.org/3", "type": "ImageService3"},
        {"@id": "https://example.org/2", "@type": "ImageService2"},
    ]);
    document["items"][0]["items"] = json!([{"id": "https://example.org/page", "type": "AnnotationPage", "items": [{
        "id": "https://example.org/paint", "type": "Annotation", "motivation": "painting",
        "target": "https://example.org/m/canvas",
        "body": {"id": "https://example.org/caf%E9.jpg", "type": "Image", "service": services},
    }]}]);
    comes_back(&document);
}

#[test]
fn a_version_2_manifest_comes_back_as_it_was_written() {
    comes_back(&json!({
        "@context": PRESENTATION_2, "@id": "https://example.org/m", "@type": "sc:Manifest", "viewingHint": "paged",
        "label": [{"@value": "Mapa", "@language": "pt"}, "Map"],
        "metadata": [{"label": "Year", "value": 1850}],
        "structures": [{"@id": "https://example.org/r", "@type": "sc:Range", "ranges": ["https://example.org/s"]}],
    }));
}

#[test]
fn a_georeference_annotation_comes_back_as_it_was_written() {
    let feature =
        json!({"type": "Feature", "properties": {"resourceCoords": [10, 20.5]}, "geometry": point(4.5, 52.1)});
    comes_back(&json!({
        "@context": [GEOREFERENCE, PRESENTATION_3], "id": "https://example.org/a", "type": "Annotation",
        "motivation": "georeferencing", "target": "https://example.org/canvas",
        "body": {"type": "FeatureCollection", "features": [feature],
            "transformation": {"type": "polynomial", "options": {"order": 2}}},
    }));
}

#[test]
fn numbers_keep_their_digits() {
    let numbers = "[1.50,-0.12345678901234567890123,1e2]";
    let text = manifest("m", point(1.0, 2.0)).to_string().replace("[1.0,2.0]", numbers);
    for form in FORMS {
        assert!(Scratch::new().pipe(&["convert", "-", "--to", form], &text).ok().out.contains(numbers), "{form}");
    }
}

#[test]
fn flattening_merges_the_mentions_of_a_node_and_keeps_all_their_types_and_lists() {
    let mention = |class: &str, item: u8| json!({"@id": "urn:x:b", "@type": class, "list": [item], "same": "value"});
    let context = json!({"@vocab": "urn:x:", "list": {"@container": "@list"}});
    let document = json!({"@context": context, "@id": "urn:x:a", "has": [mention("One", 1), mention("Two", 2)]});
    let nodes = json!([
        {"@id": "urn:x:a", "has": {"@id": "urn:x:b"}},
        {"@id": "urn:x:b", "@type": ["One", "Two"], "list": [1], "urn:x:list": {"@list": [2]}, "same": "value"},
    ]);
    assert_eq!(converted(&document, "flattened"), json!({"@context": context, "@graph": nodes}));
}

#[test]
fn what_the_library_alone_would_lose_is_kept() {
    let context = json!({
        "@vocab": "urn:x:", "data": "urn:x:data", "json": {"@type": "@json"}, "words": {"@container": "@language"},
    });
    let document = json!({
        "@context": context, "@id": "data:,a", "json": [[1]], "words": 5,
        "links": [{"@id": "http://example.org/A", "p": 1}, {"@id": "http://example.org/%41", "p": 2}],
        "many": Vec::from_iter(0..600),
        "@graph": [{"@id": "urn:x:typed", "@type": "Only"}, {"p": "twin"}, {"p": "twin"}],
    });
    FORMS.into_iter().for_each(|form| drop(converted(&document, form)));
}

#[test]
fn the_deepest_document_that_can_be_read_is_converted() {
    let text = format!(r#"{{"@context":{{"@vocab":"urn:x:"}},{}"p":1{}"#, r#""p":{"#.repeat(250), "}".repeat(251));
    let scratch = Scratch::new();
    assert_eq!(scratch.pipe(&["convert", "-", "--exact", "--to", "compacted"], &text).ok().out.trim_end(), text);
    let flattened = scratch.pipe(&["convert", "-", "--exact", "--to", "flattened"], &text).ok().json();
    assert_eq!(flattened["@graph"].as_array().unwrap().len(), 251);
}

#[test]
fn a_given_context_is_written_as_it_was_given() {
    let scratch = Scratch::new();
    let own =
        json!({"my_own": "http://iiif.io/api/presentation/3#", "Book": "my_own:Manifest", "p": "http://iiif.io/api/"});
    scratch.json("m.json", &manifest("m", point(1.0, 2.0))).json("own.json", &json!({"@context": own}));
    let result = scratch.run(&["convert", "m.json", "--compact-with", "own.json"]).ok().json();
    assert_eq!((&result["@context"], &result["@type"]), (&own, &json!("Book")));
    assert_eq!(result["p:extension/navplace#navPlace"]["@type"], "https://purl.org/geojson/vocab#FeatureCollection");

    scratch.run(&["convert", "--exact", "m.json", "--to", "expanded", "-o", "expanded.json"]).ok();
    let arguments = ["convert", "expanded.json", "--compact-with", NAVPLACE, "--compact-with", PRESENTATION_3];
    assert_eq!(scratch.run(&arguments).ok().json(), manifest("m", point(1.0, 2.0)));
}

#[test]
fn the_default_reading_gives_the_mended_document_without_contexts_that_it_could_not_use() {
    let (right, scratch) = (manifest("m", point(1.0, 2.0)), Scratch::new());
    let mut faulty = right.clone();
    faulty["@context"] = json!(["https://example.org/unknown.json", PRESENTATION_3]);
    assert_eq!(scratch.json("m.json", &faulty).run(&["convert", "m.json", "--to", "compacted"]).ok().json(), right);
}

#[test]
fn the_numbers_of_an_image_service_that_only_the_default_reading_keeps_are_integers() {
    let mut document = manifest("m", point(1.0, 2.0));
    let service = json!({"id": "https://example.org/s", "type": "ImageService3", "tiles": [{"scaleFactors": [8]}]});
    document["thumbnail"] = json!([{"id": "https://example.org/t", "type": "Image", "service": [service]}]);
    let scratch = Scratch::new();
    let compacted = scratch.pipe(&["convert", "-", "--to", "compacted"], document.to_string()).ok().out;
    let quads = scratch.pipe(&["convert", "-", "--exact"], compacted).ok().out;
    assert!(quads.contains("#scaleFactor> \"8\"^^<http://www.w3.org/2001/XMLSchema#integer>"), "{quads}");
}

#[test]
fn several_documents_give_a_line_each_and_a_warning_if_the_name_promises_one() {
    let (documents, scratch) = (["a", "b"].map(|name| manifest(name, point(1.0, 2.0))), Scratch::new());
    scratch.json("a.json", &documents[0]).json("b.json", &documents[1]);
    for (name, is_misleading) in [("out.jsonl", false), ("out.json", true), ("out.jsonld", true)] {
        let run = scratch.run(&["convert", "a.json", "b.json", "--to", "compacted", "-o", name]).ok();
        let lines: Vec<Value> = scratch.read(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!((&lines[..], run.err.contains("give JSON Lines")), (&documents[..], is_misleading));
    }
}

#[test]
fn a_document_that_the_form_would_change_is_written_expanded_with_a_warning() {
    let scratch = Scratch::new();
    let document =
        json!({"@id": "urn:x:a", "urn:x:p": [{"@value": [1], "@type": "@json"}, {"@value": 2, "@type": "@json"}]});
    scratch.json("in.json", &document);
    for (context, why) in [
        (json!({"p": {"@id": "urn:x:p", "@type": "@json"}}), "it would lose the value `[1]` of <urn:x:p>"),
        (json!({"urn": "https://example.org/"}), "IRI confused with prefix"),
    ] {
        scratch.json("context.json", &json!({"@context": context}));
        let run = scratch.run(&["convert", "--exact", "in.json", "--compact-with", "context.json"]);
        assert_eq!((run.status, run.json()), (1, json!({"@graph": [document]})));
        assert!(run.err.starts_with("warning: in.json:1: written expanded") && run.err.contains(why), "{}", run.err);
    }
}

#[test]
fn a_context_that_cannot_be_used_stops_the_run_before_anything_is_written() {
    let scratch = Scratch::new();
    scratch.json("m.json", &manifest("m", point(1.0, 2.0))).json("bad.json", &json!({"@context": {"a": 5}}));
    for (arguments, why) in [
        (&["https://example.org/c.json"][..], "placegraph contexts add"),
        (&["missing.json"], "--compact-with missing.json"),
        (&["bad.json"], "invalid term definition"),
        (&[PRESENTATION_3, "--to", "turtle"], "is for --to compacted or flattened"),
        (&[PRESENTATION_3, "--canonical"], "--canonical is for RDF"),
    ] {
        let run = scratch.run(&[&["convert", "m.json", "-o", "out", "--compact-with"], arguments].concat());
        assert!(run.status == 2 && run.err.contains(why) && !scratch.path("out").exists(), "{}", run.err);
    }
}

#[test]
#[ignore = "needs the W3C suites in PLACEGRAPH_TEST_DATA"]
fn the_w3c_compaction_and_flattening_suites_pass() {
    let run = Scratch::new().run(&["conformance", &in_test_data("w3c-jsonld-forms")]);
    assert!(run.out.ends_with("299 passed, 0 failed, 5 skipped\n"), "{}", run.out);
    assert_eq!(run.out.matches("for JSON-LD 1.0 processors only").count(), 5);
}
