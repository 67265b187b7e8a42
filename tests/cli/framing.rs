//! RDF back to JSON-LD and to IIIF, frames, and documents that come in another form than IIIF's own.

use serde_json::{Value, json};

use crate::harness::{NAVPLACE, PRESENTATION_3, Run, Scratch, in_repository, in_test_data, manifest, point};
use crate::manual::{blocks, page};

const PREFIXES: &str = "@prefix : <https://example.org/> .
@prefix as: <http://www.w3.org/ns/activitystreams#> .
@prefix iiif: <http://iiif.io/api/presentation/3#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
";

fn lines(run: &Run) -> Vec<Value> {
    run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn from_turtle(turtle: &str, arguments: &[&str]) -> Run {
    Scratch::new().write("in.ttl", format!("{PREFIXES}{turtle}")).run(&[&["convert", "in.ttl"], arguments].concat())
}

fn with_frame(turtle: &str, frame: &Value) -> Run {
    let scratch = Scratch::new();
    scratch.write("in.ttl", format!("{PREFIXES}{turtle}")).json("frame.json", frame);
    scratch.run(&["convert", "in.ttl", "--frame", "frame.json"])
}

/// A Manifest with the parts that general framing gets wrong.
fn atlas() -> Value {
    let canvas = "https://example.org/atlas/canvas";
    let mut atlas = manifest("atlas", point(4.5, 52.0));
    atlas["label"] = json!({"en-GB": ["Atlas"], "none": ["A 1"]});
    atlas["navDate"] = json!("1650-01-01T00:00:00Z");
    atlas["behavior"] = json!(["paged"]);
    atlas["metadata"] = json!([{"label": {"en": ["Maker"]}, "value": {"none": ["Blaeu"]}}]);
    let service = json!({"@id": "https://example.org/image", "@type": "ImageService2", "profile": "http://iiif.io/api/image/2/level1.json"});
    let image = json!({"id": "https://example.org/image.jpg", "type": "Image", "service": [service]});
    let painting = json!({"id": "https://example.org/a1", "type": "Annotation", "motivation": "painting", "body": image, "target": canvas});
    let comment = json!({
        "id": "https://example.org/a2",
        "type": "Annotation",
        "motivation": "commenting",
        "body": {"type": "TextualBody", "value": "A ship", "language": "en"},
        "target": {"type": "SpecificResource", "source": canvas, "selector": {"type": "PointSelector", "x": 3, "y": 4}},
    });
    atlas["items"][0]["items"] =
        json!([{"id": "https://example.org/p1", "type": "AnnotationPage", "items": [painting]}]);
    atlas["items"][0]["annotations"] =
        json!([{"id": "https://example.org/p2", "type": "AnnotationPage", "items": [comment]}]);
    atlas["structures"] =
        json!([{"id": "https://example.org/range", "type": "Range", "items": [{"id": canvas, "type": "Canvas"}]}]);
    atlas["navPlace"] = json!({"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {}, "geometry": point(4.5, 52.25)}]});
    atlas
}

fn old_manifest() -> Value {
    let service = json!({
        "@context": "http://iiif.io/api/image/2/context.json",
        "@id": "https://example.org/image",
        "profile": "http://iiif.io/api/image/2/level1.json",
    });
    let image = json!({"@id": "https://example.org/image.jpg", "@type": "dctypes:Image", "service": service});
    let painting = json!({"@type": "oa:Annotation", "motivation": "sc:painting", "resource": image, "on": "https://example.org/c"});
    let canvas =
        json!({"@id": "https://example.org/c", "@type": "sc:Canvas", "width": 4, "height": 3, "images": [painting]});
    json!({
        "@context": "http://iiif.io/api/presentation/2/context.json",
        "@id": "https://example.org/old",
        "@type": "sc:Manifest",
        "label": [{"@value": "Kaart", "@language": "nl"}, "Map"],
        "viewingHint": "paged",
        "thumbnail": "https://example.org/small.jpg",
        "metadata": [{"label": "Date", "value": "1650"}],
        "sequences": [{"@type": "sc:Sequence", "canvases": [canvas]}],
        "structures": [{"@id": "https://example.org/r", "@type": "sc:Range", "canvases": ["https://example.org/c"]}],
    })
}

#[test]
fn a_document_of_either_version_comes_back_from_every_syntax_without_our_terms() {
    for original in [atlas(), old_manifest()] {
        for file in ["m.nq", "m.ttl", "m.trig", "m.jsonld"] {
            let scratch = Scratch::new();
            scratch.json("m.json", &original).run(&["convert", "m.json", "-o", file]).ok();
            let run = scratch.run(&["convert", file, "--to", "framed"]).ok();
            assert_eq!(lines(&run), std::slice::from_ref(&original), "{file}");
            assert!(!run.err.contains("warning: "), "{run:?}");
        }
    }
}

#[test]
fn a_store_and_a_query_give_iiif_too() {
    let scratch = Scratch::new();
    scratch.json("m.json", &atlas()).run(&["load", "m.json", "--store", "store"]).ok();
    assert_eq!(lines(&scratch.run(&["export", "--store", "store", "--to", "framed"]).ok()), [atlas()]);
    let all = "CONSTRUCT WHERE { ?s ?p ?o }";
    assert_eq!(lines(&scratch.run(&["query", all, "--store", "store", "--to", "framed"]).ok()), [atlas()]);
    assert_eq!(scratch.run(&["query", "ASK {}", "m.json", "--format", "framed"]).status, 2);
}

#[test]
fn the_manuals_query_builds_a_faultless_manifest_and_its_frame_lists_the_canvases() {
    let (scratch, page) = (Scratch::new(), page("framing.md"));
    scratch.write("catalogue.ttl", blocks(&page, "turtle")[0]).write("manifests.rq", blocks(&page, "sparql")[0]);
    scratch.run(&["query", "manifests.rq", "catalogue.ttl", "--format", "framed", "-o", "m.jsonl"]).ok();
    assert_eq!(scratch.rules(&["m.jsonl"]), [""; 0]);
    assert_eq!(scratch.places(&["m.jsonl"])[0]["geometry"], point(-9.14, 38.71));
    let built: Value = serde_json::from_str(&scratch.read("m.jsonl")).unwrap();
    assert_eq!(built["@context"], json!([NAVPLACE, PRESENTATION_3]));
    assert_eq!(built["items"][0]["items"][0]["items"][0]["body"]["id"], "https://example.org/scans/12.jpg");

    scratch.write("canvases.json", blocks(&page, "json")[0]);
    let framed = scratch.run(&["convert", "m.jsonl", "--frame", "canvases.json"]).ok();
    let id = "https://example.org/view/12/canvas";
    assert_eq!(
        lines(&framed),
        [json!({"@context": PRESENTATION_3, "id": id, "type": "Canvas", "width": 4000, "height": 3000})]
    );
}

#[test]
fn in_one_graph_a_collection_only_refers_to_the_manifests_that_are_documents_themselves() {
    let turtle = r#":top a iiif:Collection ; as:items (:m :elsewhere) . :elsewhere a iiif:Manifest .
        :m a iiif:Manifest ; rdfs:label "M" ; as:summary "Long" ; as:items () ."#;
    let documents = lines(&from_turtle(turtle, &["--to", "framed"]).ok());
    let members = json!([
        {"id": "https://example.org/m", "type": "Manifest", "label": {"none": ["M"]}},
        {"id": "https://example.org/elsewhere", "type": "Manifest"},
    ]);
    assert_eq!((documents.len(), &documents[0]["items"]), (2, &members));
    assert_eq!(documents[1]["summary"], json!({"none": ["Long"]}));
}

#[test]
fn what_iiif_cannot_express_or_rdf_leaves_open_is_reported() {
    let start = ":m a iiif:Manifest ; rdfs:label \"M\" ";
    for (rest, warning) in [
        ("; as:items () ; :binding [ :of \"calf\" ] .", "left out 1 statement with <https://example.org/binding>"),
        ("; as:items () . :other :weight 1, 2 .", "left out 2 statements with <https://example.org/weight>"),
        ("; as:items () . _:a :next _:a .", "left out 1 statement with <https://example.org/next>"),
        ("; as:items :a, :b .", "the values of `items` are not an RDF list"),
        ("; as:items () ; rdfs:seeAlso :record .", "has no type, which IIIF requires, so it was given `Dataset`"),
        ("; as:items () ; iiif:navigationDate \"1\", \"2\" .", "several values of `navDate`"),
    ] {
        let run = from_turtle(&format!("{start}{rest}"), &["--to", "framed"]).ok();
        assert!(run.err.contains(warning) && !run.out.contains("calf"), "{warning}: {run:?}");
    }
    let run = from_turtle(":a :b :c .", &["--to", "framed"]);
    assert!(run.status == 1 && run.out.is_empty() && run.err.contains("describes no Manifest"), "{run:?}");
}

#[test]
fn canvases_that_are_stated_one_by_one_are_ordered_by_their_index() {
    let turtle = ":m a iiif:Manifest ; as:items :b, :a .
        :a a iiif:Canvas ; <urn:placegraph:canvasIndex> 2 . :b a iiif:Canvas ; <urn:placegraph:canvasIndex> 10 .";
    let run = from_turtle(turtle, &["--to", "framed"]).ok();
    assert_eq!(lines(&run)[0]["items"][0]["id"], "https://example.org/a");
    assert!(!run.err.contains("warning: "), "{run:?}");
}

#[test]
fn a_provider_and_a_homepage_with_one_id_are_told_apart() {
    let homepage =
        json!({"id": "https://example.org/", "type": "Text", "label": {"en": ["Home"]}, "format": "text/html"});
    let mut original = atlas();
    original["provider"] =
        json!([{"id": "https://example.org/", "type": "Agent", "label": {"en": ["Library"]}, "homepage": [homepage]}]);
    let run = Scratch::new().json("m.json", &original).run(&["convert", "m.json", "--to", "framed"]).ok();
    assert_eq!(lines(&run), [original]);
    assert!(run.err.contains("several values of `label`"), "{run:?}");
}

#[test]
fn every_form_of_a_document_has_its_places_its_dates_and_its_outline() {
    let question = "SELECT ?document ?start ?value ?wkt {
        ?document a pg:Document ; schema:startDate ?start ; pg:metadata/rdf:value ?value ; geo:hasGeometry/geo:asWKT ?wkt }";
    let scratch = Scratch::new();
    scratch.json("m.json", &atlas());
    for (file, how) in [
        ("e.json", "--to=expanded"),
        ("f.json", "--to=flattened"),
        ("x.nq", "--exact"),
        ("x.ttl", "--exact"),
        ("x.jsonld", "--exact"),
    ] {
        scratch.run(&["convert", "m.json", how, "-o", file]).ok();
        assert_eq!(scratch.rules(&[file]), [""; 0], "{file}");
        assert_eq!(
            scratch.rows(question, &[file]),
            ["https://example.org/atlas,1650-01-01,Blaeu,POINT(4.5 52.25)"],
            "{file}"
        );
        assert_eq!(
            scratch.rows("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }", &[file]),
            ["https://example.org/atlas"]
        );
    }
}

#[test]
fn the_expanded_form_of_a_folder_is_read_as_its_documents() {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &manifest("a", point(1.0, 2.0))).json("in/b.json", &manifest("b", point(3.0, 4.0)));
    scratch.run(&["convert", "in", "--to", "expanded", "-o", "all.json"]).ok();
    let graphs = "SELECT ?g { GRAPH ?g { ?g geo:hasGeometry ?place } } ORDER BY ?g";
    assert_eq!(scratch.rows(graphs, &["all.json"]), ["https://example.org/a", "https://example.org/b"]);
}

#[test]
fn a_georeferenced_map_has_the_same_footprint_when_it_is_flattened() {
    let (scratch, sample) = (Scratch::new(), in_repository("samples"));
    let is_map = |place: &Value| place["properties"]["source"] == "georeference";
    let footprints = |input: &str| -> Vec<Value> {
        scratch.places(&[input]).into_iter().filter(is_map).map(|place| place["geometry"].clone()).collect()
    };
    scratch.run(&["convert", &sample, "--to", "flattened", "-o", "flat.jsonl"]).ok();
    assert!(!footprints(&sample).is_empty());
    assert_eq!(footprints("flat.jsonl"), footprints(&sample));
}

#[test]
fn a_fault_in_another_form_is_located_in_the_framed_json_and_is_not_fixed() {
    let scratch = Scratch::new();
    scratch.json("m.json", &manifest("m", point(1.0, 200.0)));
    scratch.run(&["convert", "m.json", "--exact", "--to", "expanded", "-o", "e.json"]).ok();
    let before = scratch.read("e.json");
    let run = scratch.run(&["check", "e.json", "--fix"]);
    assert!(run.status == 1 && run.out.contains("It is at `/navPlace/features/0/geometry/coordinates"), "{run:?}");
    assert_eq!(scratch.read("e.json"), before);
}

#[test]
fn rdf_and_construct_give_json_ld_with_one_object_for_each_node_and_with_lists() {
    let turtle = ":a a :T ; :p (1 (:b)) ; :q \"x\"@en .";
    let integer = json!({"@value": "1", "@type": "http://www.w3.org/2001/XMLSchema#integer"});
    let node = json!({
        "@id": "https://example.org/a",
        "@type": ["https://example.org/T"],
        "https://example.org/p": [{"@list": [integer, {"@list": [{"@id": "https://example.org/b"}]}]}],
        "https://example.org/q": [{"@value": "x", "@language": "en"}],
    });
    assert_eq!(from_turtle(turtle, &["--to", "expanded"]).ok().json(), json!([node]));
    assert_eq!(from_turtle(turtle, &["--to", "compacted"]).ok().json()["@type"], "https://example.org/T");
    let scratch = Scratch::new();
    scratch.write("in.ttl", format!("{PREFIXES}{turtle}"));
    assert_eq!(
        scratch.run(&["query", "CONSTRUCT WHERE { ?s ?p ?o }", "in.ttl", "--format", "jsonld"]).ok().json(),
        json!([node])
    );
}

#[test]
fn a_list_that_holds_itself_or_lies_very_deep_loses_no_statement() {
    let deep = format!(":a :p {}1{} .", "(".repeat(900), ")".repeat(900));
    for (turtle, statements) in [("_:l rdf:first _:l ; rdf:rest () .", 2), (&deep, 1801)] {
        let scratch = Scratch::new();
        scratch.write("out.json", from_turtle(turtle, &["--to", "expanded"]).ok().out);
        assert_eq!(scratch.run(&["convert", "out.json", "--exact"]).ok().out.lines().count(), statements);
    }
}

#[test]
fn a_frame_that_asks_for_too_much_is_refused() {
    let pairs = (0..14).flat_map(|from| (0..14).map(move |to| format!(":n{from} :knows :n{to} .\n")));
    let run = with_frame(&pairs.collect::<String>(), &json!({"@embed": "@always"}));
    assert!(run.status == 1 && run.out.is_empty() && run.err.contains("vastly larger"), "{run:?}");

    let chain: String = (0..5000).map(|number| format!(":n{number} :next :n{} .\n", number + 1)).collect();
    let run = with_frame(&chain, &json!({"@id": "https://example.org/n0"}));
    assert!(run.status == 1 && run.err.contains("more than 85 deep"), "{run:?}");
    with_frame(&chain, &json!({"@id": "https://example.org/n0", "@embed": "@never"})).ok();
}

#[test]
fn resources_that_hold_one_another_in_every_way_give_a_document_of_bounded_size() {
    let pairs = (0..14).flat_map(|from| (0..14).map(move |to| format!(":n{from} iiif:thumbnail :n{to} .\n")));
    let turtle = format!(":m a iiif:Manifest ; as:items () ; iiif:thumbnail :n0 . {}", pairs.collect::<String>());
    let run = from_turtle(&turtle, &["--exact", "--to", "framed"]).ok();
    assert!(run.out.len() < 20 << 20 && run.err.contains("only at their first mentions"), "{}", run.err);
}

#[test]
fn a_faulty_frame_is_an_error_that_names_its_file() {
    for (frame, why) in [
        ("{\n\"@type\": }", "--frame frame.json: line 2, column 10"),
        ("[{}, {}]", "a frame must be one JSON object"),
        ("{\"@embed\": \"@sometimes\"}", "`@embed` must be"),
        ("{\"@context\": \"https://example.org/unknown\"}", "https://example.org/unknown"),
    ] {
        let scratch = Scratch::new();
        let run = scratch.json("m.json", &atlas()).write("frame.json", frame).run(&[
            "convert",
            "m.json",
            "--frame",
            "frame.json",
        ]);
        assert!(run.status == 2 && run.err.contains(why) && run.out.is_empty(), "{why}: {run:?}");
    }
}

#[test]
#[ignore = "needs the W3C suites in PLACEGRAPH_TEST_DATA"]
fn the_w3c_suites_of_framing_of_conversion_from_rdf_and_of_fetching_pass() {
    for (suite, counts) in [
        ("w3c-jsonld-frame", "91 passed, 0 failed, 1 skipped\n"),
        ("w3c-jsonld-from-rdf", "70 passed, 0 failed, 2 skipped\n"),
    ] {
        let run = Scratch::new().run(&["conformance", &in_test_data(suite)]).ok();
        assert!(run.out.ends_with(counts), "{}", run.out);
        assert_eq!(run.out.matches("for JSON-LD 1.0 processors only").count(), 1);
    }
}
