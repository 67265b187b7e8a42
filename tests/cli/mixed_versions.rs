//! One version's forms in a document of another, misspelt types and empty labels are read as they were meant.

use serde_json::{Value, json};

use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch, feature_collection, in_test_data, manifest, point};
use crate::joins::with;

const PRESENTATION_2: &str = "http://iiif.io/api/presentation/2/context.json";

fn version_2(key: &str, value: Value) -> Value {
    json!({"@context": [NAVPLACE, PRESENTATION_2], "@id": "https://example.org/m", "@type": "sc:Manifest",
           "navPlace": feature_collection(point(1.0, 2.0)), key: value})
}

fn version_3(key: &str, value: Value) -> Value {
    with(manifest("m", point(1.0, 2.0)), key, value)
}

/// Asserts that a document breaks just these rules, and that its N-Triples have each of the `parts`.
#[track_caller]
fn assert_read(document: &Value, rules: &[&str], parts: &[&str]) {
    let scratch = Scratch::new();
    let findings = scratch.json("m.json", document).findings(&["m.json"]);
    let faults = findings.iter().filter(|finding| finding["severity"] != "note");
    let mut broken = Vec::from_iter(faults.map(|finding| finding["rule"].as_str().unwrap()));
    broken.sort_unstable();
    broken.dedup();
    assert_eq!(broken, rules, "{findings:#?}");
    let triples = scratch.run(&["convert", "m.json", "--to", "ntriples"]).out;
    for part in parts {
        assert!(triples.contains(part), "no {part} in\n{triples}");
    }
}

#[test]
fn the_forms_of_version_3_are_kept_in_version_2() {
    let entry = json!({"label": {"en": ["Maker"]}, "value": {"nl": "Blaeu"}});
    let painting = json!({"@type": "oa:Annotation", "motivation": "painting", "target": "https://example.org/c",
                          "body": {"id": "https://example.org/i", "type": "Image"}});
    for (key, value, parts) in [
        (
            "label",
            json!({"en": ["Quay", "Dock"], "none": ["7"]}),
            &["label> \"Quay\"@en", "\"Dock\"@en", "\"7\" ."][..],
        ),
        ("label", json!([{"fr": ["Quai"]}, "Kade"]), &["label> \"Quai\"@fr", "label> \"Kade\" ."]),
        ("label", json!({"id": ["Peta"]}), &["label> \"Peta\"@id"]),
        ("description", json!([{"value": "Tide", "language": "en"}]), &["description> \"Tide\"@en"]),
        ("attribution", json!({"cy-GB": ["Llyfrgell"]}), &["attributionLabel> \"Llyfrgell\"@cy-gb"]),
        ("metadata", json!([entry]), &["label> \"Maker\"@en", "#value> \"Blaeu\"@nl"]),
        ("requiredStatement", entry.clone(), &["3#requiredStatement> _:", "#value> \"Blaeu\"@nl"]),
        ("summary", json!({"en": ["Tide"], "none": ["7"]}), &["#summary> \"Tide\"@en", "#summary> \"7\" ."]),
        ("summary", json!("Tide"), &["#summary> \"Tide\" ."]),
        ("rights", json!("https://example.org/r"), &["terms/rights> <https://example.org/r>"]),
        ("behavior", json!(["paged"]), &["3#behavior> <http://iiif.io/api/presentation/3#pagedHint>"]),
        ("provider", json!([{"id": "https://example.org/p", "type": "Agent"}]), &["/p> <", "terms/Agent>"]),
        (
            "images",
            json!([painting]),
            &["hasBody> <https://example.org/i>", "hasTarget> <", "3#painting>", "StillImage>"],
        ),
    ] {
        assert_read(&version_2(key, value), &["version-mixed"], parts);
    }
}

#[test]
fn a_word_in_place_of_a_language_is_reported_and_its_text_kept() {
    let document = version_2("metadata", json!([{"label": "Agents", "value": {"Engraver": ["Bowen"]}}]));
    assert_read(&document, &["language-tag", "version-mixed"], &["#value> \"Bowen\" ."]);
}

#[test]
fn a_version_3_member_of_a_version_2_collection_is_a_manifest_and_each_cause_is_named_once() {
    let member = |id: &str| json!({"id": id, "type": "Manifest", "label": {"en": ["Quay"]}});
    let collection = json!({"@context": PRESENTATION_2, "@id": "https://example.org/all", "@type": "sc:Collection",
                            "manifests": [member("https://example.org/a"), member("https://example.org/b")]});
    let scratch = Scratch::new();
    scratch.json("c.json", &collection);
    let query = "SELECT ?m { ?m a iiif_prezi:Manifest ; rdfs:label 'Quay'@en ; dcterms:isPartOf [] } ORDER BY ?m";
    assert_eq!(scratch.rows(query, &["c.json"]), ["https://example.org/a", "https://example.org/b"]);
    // They are `id`, `type`, `Manifest` and the language map.
    assert_eq!(scratch.rules(&["c.json"]), ["version-mixed"; 4]);
    for finding in scratch.findings(&["c.json"]) {
        assert!(finding["message"].as_str().unwrap().contains("Presentation 3"), "{finding}");
    }
    assert!(!scratch.run(&["convert", "--exact", "c.json"]).out.contains("Quay"));
}

#[test]
fn the_forms_of_version_2_are_kept_in_version_3() {
    let listed = json!([{"@id": "https://example.org/c", "@type": "sc:Canvas"}]);
    for (key, value, parts) in [
        ("description", json!("Tide"), &["1.1/description> \"Tide\" ."][..]),
        ("description", json!({"en": ["Tide"]}), &["1.1/description> \"Tide\"@en"]),
        ("attribution", json!({"@value": "Archief", "@language": "nl"}), &["attributionLabel> \"Archief\"@nl"]),
        ("license", json!("https://example.org/r"), &["terms/rights> <https://example.org/r>"]),
        ("within", json!("https://example.org/all"), &["isPartOf> <https://example.org/all>"]),
        ("viewingHint", json!("paged"), &["2#viewingHint> <http://iiif.io/api/presentation/2#pagedHint>"]),
        ("items", listed, &["#type> <http://iiif.io/api/presentation/2#Canvas>"]),
    ] {
        assert_read(&version_3(key, value), &["version-mixed"], parts);
    }
}

#[test]
fn what_a_publisher_defines_or_puts_in_a_feature_is_not_taken_for_another_version() {
    let own = json!({"summary": "https://example.org/summary", "dcTypes": "https://example.org/types/",
                     "label": {"@id": "https://example.org/name", "@container": "@language"}});
    let mut document = version_2("label", json!({"en": ["Quay"]}));
    document["@context"].as_array_mut().unwrap().push(own);
    document["summary"] = json!("Tide");
    document["thumbnail"] = json!({"@id": "https://example.org/t", "@type": "dcTypes:Image"});
    let parts = ["org/name> \"Quay\"@en", "org/summary> \"Tide\"", "<https://example.org/types/Image>"];
    assert_read(&document, &["context-shadows-term"], &parts);

    let mut document = manifest("m", point(1.0, 2.0));
    document["navPlace"]["features"][0]["properties"] = json!({"license": "CC0"});
    assert_read(&document, &["term-dropped"], &[]);
}

#[test]
fn a_misspelt_type_is_read_as_meant_and_fixed_everywhere() {
    let canvas = |id: &str, kind: &str| {
        let image = json!({"@id": format!("{id}.jpg"), "@type": kind});
        json!({"@id": id, "@type": "sc:Canvas", "images": [{"@type": "oa:Annotation", "resource": image}]})
    };
    let book = |kind: &str| {
        let canvases = [canvas("https://example.org/1", kind), canvas("https://example.org/2", kind)];
        version_2("sequences", json!([{"@type": "sc:Sequence", "canvases": canvases}]))
    };
    for kind in ["dcTypes:Image", "dctypes:image", "dcterms:Image"] {
        let typed = "2.jpg> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://purl.org/dc/dcmitype/Image>";
        assert_read(&book(kind), &["type-spelling"], &[typed]);
        let scratch = Scratch::new();
        assert_eq!(scratch.json("m.json", &book(kind)).rules(&["m.json"]), ["type-spelling"]);
        assert_eq!(scratch.places(&["m.json"])[0]["properties"]["thumbnail"], "https://example.org/1.jpg");
        scratch.run(&["check", "--fix", "m.json"]).ok();
        assert_eq!(scratch.read("m.json"), format!("{:#}\n", book("dctypes:Image")));
    }
}

#[test]
fn a_manifest_in_lower_case_is_placed_by_its_metadata() {
    for (context, key, kind) in [(PRESENTATION_3, "type", "manifest"), (PRESENTATION_2, "@type", "sc:manifest")] {
        let document = json!({"@context": context, "@id": "https://example.org/m", key: kind,
                              "metadata": crate::joins::coordinates()});
        let places = Scratch::new().json("m.json", &document).places(&["m.json"]);
        assert_eq!(places[0]["properties"]["manifest"], "https://example.org/m");
    }
}

#[test]
fn a_title_stands_in_for_a_label_without_text() {
    let title_3 = json!([{"label": {"de": ["Titel"]}, "value": {"de": ["<i>Hafen</i>"]}}]);
    let title_2 = json!([{"label": "dc.title", "value": {"@value": "Hafen", "@language": "de"}}]);
    for label in [json!([null]), json!({"none": [null]}), json!(null), json!(""), json!({})] {
        for titled in [version_3("metadata", title_3.clone()), version_2("metadata", title_2.clone())] {
            let document = with(titled, "label", label.clone());
            assert_read(
                &document,
                &["label-empty"],
                &["/m> <http://www.w3.org/2000/01/rdf-schema#label> \"Hafen\"@de"],
            );
            let scratch = Scratch::new();
            scratch.json("m.json", &document);
            assert_eq!(scratch.places(&["m.json"])[0]["properties"]["label"], "Hafen");
            assert_eq!(scratch.places(&["m.json", "--no-metadata"])[0]["properties"]["label"], Value::Null);
        }
    }
    assert_read(&version_3("label", json!([null])), &["label-empty"], &[]);
    assert_read(&version_2("label", json!("")), &[], &[]);
}

#[test]
#[ignore = "needs the collections in PLACEGRAPH_TEST_DATA"]
fn public_collections_lose_no_language_map_and_have_no_iri_in_the_scheme_of_a_prefix() {
    let scratch = Scratch::new();
    let path = in_test_data("collections/MehranDHN__IIIFCollection.jsonl.gz");
    let text = std::io::read_to_string(flate2::read::MultiGzDecoder::new(std::fs::File::open(&path).unwrap())).unwrap();
    for finding in scratch.findings(&[&path]) {
        let message = finding["message"].as_str().unwrap();
        assert!(!["key `summary`", "type `Manifest`"].iter().any(|lost| message.contains(lost)), "{message}");
        if message.contains("key `en`") {
            // Some Collections have records of their own under `en`. That is no language map, and is rightly reported.
            let line = text.lines().nth(finding["line"].as_u64().unwrap() as usize - 1).unwrap();
            let document: Value = serde_json::from_str(line).unwrap();
            assert!(document.pointer(finding["pointer"].as_str().unwrap()).unwrap()[0].is_object(), "{finding}");
        }
    }
    let triples = scratch.run(&["convert", &in_test_data("collections/IIIF-Commons__manifesto.jsonl.gz")]).out;
    assert!(triples.contains("dcmitype/Image>") && !triples.contains("<dcTypes:"));
}
