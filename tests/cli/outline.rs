//! The terms that make a document easy to ask about, and the built-in queries that rest on them.

use serde_json::{Value, json};

use crate::find::{dated, holding, rectangle};
use crate::harness::{PRESENTATION_3, Scratch, manifest, point};

const BOOK: &str = "https://example.org/book";

fn image(name: &str) -> String {
    format!("https://example.org/{name}.jpg")
}

/// A book whose pages are not in the order of their ids. The first has one image, the second a Choice of two, and the
/// third none.
fn book_in_version_3() -> Value {
    let picture = |name: &str| json!({"id": image(name), "type": "Image"});
    let page = |name: &str, bodies: &[Value]| {
        let id = format!("{BOOK}/{name}");
        let painting = |body| json!({"type": "Annotation", "motivation": "painting", "target": id, "body": body});
        let paintings: Vec<Value> = bodies.iter().map(painting).collect();
        json!({
            "id": id, "type": "Canvas", "label": {"en": [name]}, "width": 4, "height": 3,
            "items": [{"type": "AnnotationPage", "items": paintings}],
        })
    };
    json!({
        "@context": PRESENTATION_3, "id": BOOK, "type": "Manifest", "label": {"en": ["Book"]},
        "metadata": [{"label": {"en": ["Author"]}, "value": {"none": ["Anonymous"]}}],
        "items": [
            page("title", &[picture("title")]),
            page("plate", &[json!({"type": "Choice", "items": [picture("daylight"), picture("x-ray")]})]),
            page("missing", &[]),
        ],
    })
}

/// The same book, with a second Sequence that reads it backwards.
fn book_in_version_2() -> Value {
    let picture = |name: &str| json!({"@id": image(name), "@type": "dctypes:Image"});
    let page = |name: &str, bodies: &[Value]| {
        let id = format!("{BOOK}/{name}");
        let painting =
            |body| json!({"@type": "oa:Annotation", "motivation": "sc:painting", "on": id, "resource": body});
        let paintings: Vec<Value> = bodies.iter().map(painting).collect();
        json!({"@id": id, "@type": "sc:Canvas", "label": name, "width": 4, "height": 3, "images": paintings})
    };
    let pages = [
        page("title", &[picture("title")]),
        page("plate", &[json!({"@type": "oa:Choice", "default": picture("daylight"), "item": [picture("x-ray")]})]),
        page("missing", &[]),
    ];
    let backwards: Vec<&Value> = pages.iter().rev().collect();
    json!({
        "@context": "http://iiif.io/api/presentation/2/context.json", "@id": BOOK, "@type": "sc:Manifest", "label": "Book",
        "metadata": [{"label": "Author", "value": "Anonymous"}],
        "sequences": [{"@type": "sc:Sequence", "canvases": pages}, {"@type": "sc:Sequence", "canvases": backwards}],
    })
}

/// The rows of a query over `in.jsonl`, with ids cut short.
fn rows(scratch: &Scratch, query: &str, flags: &[&str]) -> Vec<String> {
    let rows = scratch.rows(query, &[&["in.jsonl"], flags].concat());
    rows.iter().map(|row| row.replace("https://example.org/", "")).collect()
}

#[test]
fn pages_and_metadata_are_the_same_in_versions_2_and_3() {
    for book in [book_in_version_2(), book_in_version_3()] {
        let scratch = holding([book]);
        assert_eq!(
            rows(&scratch, "manifest-pages", &["--param", &format!("manifest={BOOK}")]),
            [
                "0,title,book/title,title.jpg",
                "1,plate,book/plate,daylight.jpg",
                "1,plate,book/plate,x-ray.jpg",
                "2,missing,book/missing,",
            ]
        );
        let entries = "SELECT ?of ?label ?value { ?of pg:metadata [ rdfs:label ?label ; rdf:value ?value ] }";
        assert_eq!(rows(&scratch, entries, &[]), ["book,Author,Anonymous"]);
        assert!(!scratch.run(&["convert", "--exact", "in.jsonl"]).ok().out.contains("urn:placegraph:"));
    }
}

#[test]
fn a_manifest_that_is_only_listed_is_no_document() {
    let listed = |name: &str| json!({"id": format!("https://example.org/{name}"), "type": "Manifest"});
    let shelf = json!({
        "@context": PRESENTATION_3, "id": "https://example.org/shelf", "type": "Collection", "label": {"en": ["Shelf"]},
        "items": [listed("book"), listed("lent")],
    });
    let scratch = holding([shelf, book_in_version_2()]);
    assert_eq!(rows(&scratch, "SELECT ?it { ?it a pg:Document } ORDER BY ?it", &[]), ["book", "shelf"]);
    assert_eq!(rows(&scratch, "SELECT ?it { ?it a pg:Document, iiif_prezi:Manifest }", &[]), ["book"]);
}

#[test]
fn a_place_has_a_country_only_under_a_gazetteer_and_beyond_doubt() {
    let scratch = holding([
        manifest("coimbra", point(-8.42, 40.21)),
        manifest("evora", point(-7.91, 38.57)),
        manifest("madrid", rectangle(-3.8, 40.3, -3.6, 40.5)),
        manifest("iberia", rectangle(-9.0, 38.0, -3.0, 42.0)),
        manifest("ocean", point(-30.0, 45.0)),
    ]);
    assert_eq!(rows(&scratch, "counts-by-country", &["--gazetteer", "built-in"]), ["PT,2,2", "ES,1,1", ",2,2"]);
    assert_eq!(rows(&scratch, "counts-by-country", &[]), [",5,5"]);
    let places = scratch.places(&["in.jsonl", "--gazetteer", "built-in"]);
    let countries: Vec<_> = places.iter().map(|place| place["properties"]["country"].as_str()).collect();
    assert_eq!(countries, [Some("PT"), Some("PT"), Some("ES"), None, None]);
}

/// A Manifest with a place, and with these labels and values as its `metadata`.
pub(crate) fn described(name: &str, entries: &[(&str, &str)]) -> Value {
    let entry = |(label, value): &(&str, &str)| json!({"label": {"en": [label]}, "value": {"none": [value]}});
    let mut document = manifest(name, point(1.0, 2.0));
    document["metadata"] = entries.iter().map(entry).collect();
    document
}

#[test]
fn decades_tell_a_date_that_runs_on_from_one_that_does_not() {
    let scratch = holding([
        dated(manifest("a", point(0.0, 0.0)), "1930-01-01T00:00:00Z"),
        described("b", &[("Date", "1939")]),
        described("c", &[("Date", "1935-1945")]),
        described("d", &[("Date", "1840")]),
        described("undated", &[]),
    ]);
    assert_eq!(rows(&scratch, "counts-by-decade", &[]), ["1840,1,1", "1930,3,2"]);
}

#[test]
fn the_values_of_a_label_are_counted_whatever_its_case() {
    let scratch = holding([
        described("a", &[("Material", "<p>Paper</p>"), ("Material notes", "Torn")]),
        described("b", &[("material:", "Paper")]),
        described("c", &[("Material", "Vellum")]),
    ]);
    assert_eq!(rows(&scratch, "metadata-values", &["--param", "label=MATERIAL"]), ["Paper,2", "Vellum,1"]);
    assert_eq!(rows(&scratch, "metadata-labels", &[]), ["Material,2", "Material notes,1", "material:,1"]);
}
