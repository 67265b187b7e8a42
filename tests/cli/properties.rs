//! What holds for any manifest, however it is damaged: nothing is lost in silence, and nothing panics.

use std::collections::{HashMap, HashSet};

use oxigraph::io::RdfFormat;
use oxigraph::model::Term;
use placegraph::{Document, Finding, Reader, Severity};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::graphs::parse;
use crate::harness::{NAVPLACE, PRESENTATION_3, feature_collection, in_test_data, point, seeded};

/// Each `§` in a string, and each of this number, becomes a marker that occurs nowhere else.
const NUMBER: f64 = 1.5;

const KEYS: &str = "id @id type @type @context label summary value items navPlace navplace features geometry geometries \
    coordinates properties bbox crs service body target source behavior navDate partOf profile en none en_GB unknown \
    @value @language @list @set @graph @index @reverse @included @nest @none @other urn:key _:key";

fn faultless(version: usize) -> Value {
    let (url, text) = ("https://example.org/§", json!({"en": ["§"], "none": ["§"]}));
    let line = json!({"type": "LineString", "coordinates": [[NUMBER, NUMBER], [NUMBER, NUMBER]]});
    let square = json!({"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]]]});
    let places = feature_collection(point(NUMBER, NUMBER));
    if version == 2 {
        return json!({
            "@context": [NAVPLACE, "http://iiif.io/api/presentation/2/context.json"],
            "@id": url, "@type": "sc:Manifest", "label": [{"@value": "§", "@language": "en"}], "navPlace": places,
            "sequences": [{"@type": "sc:Sequence", "canvases": [{"@id": url, "@type": "sc:Canvas", "label": "§"}]}],
        });
    }
    let image = json!({"id": url, "type": "Image", "service": [{"id": url, "type": "ImageService3"}]});
    json!({
        "@context": [NAVPLACE, PRESENTATION_3.replace('3', &version.to_string())],
        "id": url, "type": "Manifest", "label": text, "metadata": [{"label": text, "value": text}],
        "navDate": "1931-05-01T00:00:00Z", "behavior": ["paged"],
        "navPlace": {"id": url, "type": "FeatureCollection", "features": [
            {"id": url, "type": "Feature", "properties": {"label": text}, "geometry": point(NUMBER, NUMBER)},
            {"type": "Feature", "properties": {}, "geometry": {"type": "GeometryCollection", "geometries": [line, square]}},
        ]},
        "items": [{"id": url, "type": "Canvas", "duration": NUMBER, "navPlace": places, "items": [
            {"id": url, "type": "AnnotationPage", "items": [{
                "id": url, "type": "Annotation", "motivation": "painting",
                "body": [image, {"type": "TextualBody", "value": "§"}],
                "target": {"type": "SpecificResource", "source": url},
            }]},
        ]}],
        "structures": [{"id": url, "type": "Range", "navPlace": places, "items": [{"id": url, "type": "Canvas"}]}],
    })
}

fn oddments() -> Value {
    json!([
        null, true, "", "§", "§ §", "https://example.org/§", "https://example.org/§ §", "@§", NUMBER, [], {}, ["§", NUMBER],
        [[NUMBER, NUMBER]], {"en": ["§"]}, {"@value": "§"}, {"id": "§"}, {"type": "§"}, {"@language": "§"},
        point(NUMBER, NUMBER), feature_collection(point(NUMBER, NUMBER)), "Feature", "Canvas", PRESENTATION_3,
    ])
}

fn pointers(value: &Value, here: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(at, item)| pointers(item, format!("{here}/{at}"), all))
        }
        Value::Object(members) => members.iter().for_each(|(key, item)| pointers(item, format!("{here}/{key}"), all)),
        _ => {}
    }
    all.push(here);
}

fn all_pointers(document: &Value) -> Vec<String> {
    let mut all = Vec::new();
    pointers(document, String::new(), &mut all);
    all
}

fn damage(document: &mut Value, (kind, place, key, other): (u8, Index, Index, Index)) {
    let mut all = all_pointers(document);
    let graft = document.pointer(other.get::<String>(&all)).unwrap().clone();
    let oddment = other.get(oddments().as_array().unwrap()).clone();
    let key = key.get(&KEYS.split(' ').collect::<Vec<_>>()).to_string();
    all.retain(|pointer| kind < 4 || document.pointer(pointer).unwrap().is_object());
    if all.is_empty() {
        return;
    }
    let target = document.pointer_mut(place.get::<String>(&all)).unwrap();
    match (kind, target) {
        (0, target) => *target = oddment,
        (1, target) => *target = graft,
        (2, target) => *target = json!([target.take()]),
        (3, target) => *target = json!([target.take(), oddment]),
        (4..=6, Value::Object(members)) => _ = members.insert(key, oddment),
        (7, Value::Object(members)) => _ = members.insert(key, graft),
        (_, Value::Object(members)) if !members.is_empty() => {
            let old = members.keys().nth(other.index(members.len())).unwrap().clone();
            let value = members.shift_remove(&old).unwrap();
            if kind == 8 {
                members.insert(key, value);
            }
        }
        _ => {}
    }
}

/// A document, and the pointer and text of each marker in it.
fn marked(mut document: Value) -> (Value, Vec<(String, String)>) {
    let mut markers = Vec::new();
    for (number, pointer) in (1..).zip(all_pointers(&document)) {
        let value = document.pointer_mut(&pointer).unwrap();
        if let Some(text) = value.as_str().filter(|text| text.contains('§')) {
            let marker = format!("mark{number}x");
            *value = text.replace('§', &marker).into();
            markers.push((pointer, marker));
        } else if *value == json!(NUMBER) {
            let marker = format!("1.{number:04}7");
            *value = marker.parse::<f64>().unwrap().into();
            markers.push((pointer, marker));
        }
    }
    markers.retain(|(pointer, _)| !pointer.contains("/@context"));
    (document, markers)
}

fn documents(count: u32) -> impl Iterator<Item = (Value, Vec<(String, String)>)> {
    let damages = prop::collection::vec((0..10u8, any::<Index>(), any::<Index>(), any::<Index>()), 1..4);
    let strategy = (prop::sample::select(&[2, 3, 3, 3, 4][..]), damages);
    let mut runner = TestRunner::new(seeded(count));
    (0..count).map(move |_| {
        let (version, damages) = strategy.new_tree(&mut runner).unwrap().current();
        let mut document = faultless(version);
        damages.into_iter().for_each(|one| damage(&mut document, one));
        marked(document)
    })
}

fn faults(document: &Document) -> impl Iterator<Item = &Finding> {
    document.findings().iter().filter(|finding| finding.severity() > Severity::Note)
}

fn is_within(pointer: &str, outer: &str) -> bool {
    pointer.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Only a rule that is about loss counts: a remark on the root would otherwise cover everything.
fn explains(finding: &Finding, lost: &str) -> bool {
    let at = finding.pointer();
    match finding.rule() {
        "context-unknown" | "context-invalid" => {
            is_within(lost, at.rsplit_once("/@context").map_or(at, |parts| parts.0))
        }
        "term-dropped" | "term-out-of-scope" | "jsonld-invalid" | "json-duplicate-key" | "iri-invalid"
        | "language-tag" | "feature-id" | "geojson-crs" => is_within(lost, at),
        // These replace a wrong type, or name a member that is astray.
        "navplace-value" | "feature-member" | "geometry-invalid" => {
            ["type", "@type"].iter().any(|key| is_within(lost, &format!("{at}/{key}")))
                || (is_within(lost, at) && finding.message().contains("does not belong"))
        }
        _ => false,
    }
}

type Edges = HashMap<Term, Vec<(String, Term)>>;

fn edges(document: &Document) -> Edges {
    let mut edges = Edges::new();
    for quad in parse(document.nquads(), RdfFormat::NQuads) {
        edges.entry(quad.subject.into()).or_default().push((quad.predicate.into_string(), quad.object));
    }
    edges
}

/// Whether all that `part` says of one node, down through its blank nodes, `whole` says of another.
fn says_all(part: &Edges, whole: &Edges, node: &Term, other: &Term) -> bool {
    part.get(node).into_iter().flatten().all(|(predicate, object)| {
        whole.get(other).into_iter().flatten().filter(|edge| edge.0 == *predicate).any(|(_, candidate)| {
            if object.is_blank_node() {
                candidate.is_blank_node() && says_all(part, whole, object, candidate)
            } else {
                object == candidate
            }
        })
    })
}

fn keeps_exact_graph(default: &Document, exact: &Document) -> bool {
    let (part, whole) = (edges(exact), edges(default));
    let objects: HashSet<&Term> = part.values().flatten().map(|(_, object)| object).collect();
    !exact.is_refused()
        && part.keys().all(|node| {
            if node.is_blank_node() {
                objects.contains(node) || whole.keys().any(|other| says_all(&part, &whole, node, other))
            } else {
                says_all(&part, &whole, node, node)
            }
        })
}

#[track_caller]
fn assert_none(failures: &[String]) {
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures[..failures.len().min(20)].join("\n"));
}

#[test]
fn the_undamaged_manifests_are_faultless() {
    for version in 2..=4 {
        let document = Reader::new().read(marked(faultless(version)).0.to_string());
        assert_eq!(faults(&document).map(Finding::message).collect::<Vec<_>>(), [""; 0]);
    }
}

#[test]
fn a_document_without_errors_or_warnings_keeps_its_whole_exact_graph() {
    let (default, exact) = (Reader::new(), Reader::new().exact());
    let (mut compared, mut failures) = (0, Vec::new());
    // The published Presentation 4 context is empty, so those documents have no exact graph.
    for text in documents(1500).map(|(json, _)| json.to_string()).filter(|text| !text.contains("presentation/4")) {
        let (document, standard) = (default.read(&text), exact.read(&text));
        if faults(&document).next().is_none() {
            compared += 1;
            if !keeps_exact_graph(&document, &standard) {
                failures.push(format!("{:?} in {text}", faults(&standard).last().map(Finding::pointer)));
            }
        }
    }
    assert_none(&failures);
    assert!(compared > 50, "only {compared} documents were faultless");
}

#[test]
fn a_value_that_rdf_loses_has_a_finding_and_so_has_a_point_that_gives_no_place() {
    let reader = Reader::new();
    let (mut losses, mut failures) = (0, Vec::new());
    for (json, markers) in documents(2000) {
        let document = reader.read(json.to_string());
        if document.is_refused() {
            assert!(faults(&document).any(|finding| finding.severity() == Severity::Error), "{json}");
            continue;
        }
        let triples: String = (edges(&document).iter())
            .flat_map(|(subject, edges)| edges.iter().map(move |(_, object)| format!("{subject} {object} ")))
            .collect();
        for (pointer, marker) in &markers {
            if !triples.contains(marker) {
                losses += 1;
                if !faults(&document).any(|finding| explains(finding, pointer)) {
                    let found: Vec<_> = faults(&document).map(|finding| (finding.rule(), finding.pointer())).collect();
                    failures.push(format!("the value at {pointer}, with {found:?}, in {json}"));
                }
            }
            if let Some(feature) = pointer.strip_suffix("/geometry/coordinates/0")
                && let Some((host, index)) = feature.split_once("/navPlace/features/")
                && index.parse::<usize>().is_ok()
                && !document.geojson().contains(marker)
                && !faults(&document).any(|finding| {
                    is_within(finding.pointer(), &format!("{host}/navPlace")) || explains(finding, pointer)
                })
            {
                failures.push(format!("the place at {pointer} in {json}"));
            }
        }
    }
    assert_none(&failures);
    assert!(losses > 1000, "only {losses} values were lost");
}

#[test]
fn damaged_bytes_are_read_or_refused_with_an_error() {
    let (reader, text) = (Reader::new(), faultless(3).to_string());
    proptest!(seeded(500), |(changes in prop::collection::vec(any::<(Index, u8)>(), 1..4), end: Option<Index>)| {
        let mut bytes = text.clone().into_bytes();
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        bytes.truncate(end.map_or(usize::MAX, |end| end.index(bytes.len())));
        let document = reader.read(bytes);
        prop_assert!(!edges(&document).is_empty() || faults(&document).any(|found| found.severity() == Severity::Error));
    });
}

#[test]
#[ignore = "needs the public documents in PLACEGRAPH_TEST_DATA"]
fn public_documents_without_errors_or_warnings_keep_their_whole_exact_graph() {
    let (default, exact) = (Reader::new(), Reader::new().exact());
    let mut compared = 0;
    for entry in walkdir::WalkDir::new(in_test_data("documents")).into_iter().map(Result::unwrap) {
        if entry.path().extension().is_some_and(|extension| extension == "json") {
            let text = std::fs::read_to_string(entry.path()).unwrap();
            let document = default.read(&text);
            if faults(&document).next().is_none() && !text.contains("presentation/4/context") {
                assert!(keeps_exact_graph(&document, &exact.read(&text)), "{}", entry.path().display());
                compared += 1;
            }
        }
    }
    assert!(compared >= 96, "{compared}");
}
