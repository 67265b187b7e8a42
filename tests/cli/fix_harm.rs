//! `--fix` loses no statement and no place, and adds no finding.

use std::collections::BTreeMap;
use std::io::Read;

use oxigraph::io::{RdfFormat, RdfParser};
use serde_json::json;

use crate::harness::{PRESENTATION_3, Scratch, in_test_data, manifest, point};

#[test]
fn a_fix_that_would_lose_a_label_is_left_out_and_the_others_are_made() {
    // Without the annotation's own context, the page's would make `label` a plain string.
    let mut document = manifest("m", point(1.5, 2.5));
    document["items"][0]["annotations"] = json!([{
        "@context": "http://www.w3.org/ns/anno.jsonld",
        "id": "https://example.org/page",
        "type": "AnnotationPage",
        "items": [{
            "@context": PRESENTATION_3,
            "id": "https://example.org/note",
            "type": "Annotation",
            "target": {"id": "https://example.org/other", "type": "Canvas", "label": {"en": ["Harbour chart"]}},
        }],
    }]);
    let (scratch, kept) = (Scratch::new(), document.to_string());
    let run = scratch.write("m.json", kept.replace("1.5", "\"1.5\"")).run(&["check", "--fix", "m.json"]);
    let note = "m.json: context-embedded is not fixed, since that would lose a statement";
    assert!(run.err.contains(note) && run.err.contains("Mended 1 finding"), "{run:?}");
    assert_eq!(scratch.read("m.json"), kept);
    assert!(scratch.run(&["convert", "m.json"]).ok().out.contains("\"Harbour chart\"@en"));
}

/// How often a file has each statement, place and rule. Names that come from a document's text are left out.
fn census(scratch: &Scratch, file: &str) -> [BTreeMap<String, usize>; 3] {
    let count = |items: Vec<String>| {
        let mut counts = BTreeMap::new();
        items.into_iter().for_each(|item| *counts.entry(item).or_default() += 1);
        counts
    };
    let rdf = scratch.run(&["convert", file]).out;
    let statements = RdfParser::from_format(RdfFormat::NQuads).lenient().for_slice(&rdf).map(|quad| {
        let quad = quad.unwrap();
        let mut terms = vec![quad.subject.to_string(), quad.predicate.to_string(), quad.object.to_string()];
        terms.retain(|term| !term.starts_with("_:") && !term.starts_with("<urn:placegraph:"));
        terms.join(" ")
    });
    let places = scratch.run(&["convert", "--to", "geojsonl", file]).out;
    let places =
        places.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()["geometry"].to_string());
    [count(statements.collect()), count(places.collect()), count(scratch.rules(&[file]))]
}

#[test]
#[ignore = "needs the documents in PLACEGRAPH_TEST_DATA"]
fn no_public_document_is_harmed() {
    let scratch = Scratch::new();
    let mut originals = Vec::new();
    for folder in ["documents", "cases", "faults", "collections"] {
        for entry in walkdir::WalkDir::new(in_test_data(folder)).sort_by_file_name() {
            let path = entry.unwrap().into_path();
            let extension = path.extension().unwrap_or_default().to_str().unwrap();
            if !extension.contains("json") && extension != "gz" || path.is_dir() {
                continue;
            }
            let mut bytes = std::fs::read(&path).unwrap();
            if extension == "gz" {
                let packed = std::mem::take(&mut bytes);
                flate2::read::MultiGzDecoder::new(&packed[..]).read_to_end(&mut bytes).unwrap();
            }
            scratch.write(&format!("fixed/{}.json", originals.len()), &bytes);
            originals.push((path, bytes));
        }
    }
    scratch.run(&["check", "--fix", "fixed"]);
    let mut changed = 0;
    for (number, (path, bytes)) in originals.iter().enumerate() {
        let fixed = format!("fixed/{number}.json");
        if std::fs::read(scratch.path(&fixed)).unwrap() == *bytes {
            continue;
        }
        changed += 1;
        let [before, after] = [census(&scratch, path.to_str().unwrap()), census(&scratch, &fixed)];
        for (fewer, more) in [(&before[0], &after[0]), (&before[1], &after[1]), (&after[2], &before[2])] {
            let excess = fewer.iter().find(|(item, count)| more.get(*item) < Some(count));
            assert_eq!(excess, None, "{}", path.display());
        }
    }
    assert!(changed >= 30, "only {changed} of {} files were changed", originals.len());
}
