//! The indexes of words, which must change no answer.

use serde_json::{Value, json};

use crate::find::labels;
use crate::harness::Scratch;
use crate::outline::described;

/// Each Manifest's name, and the one value of its metadata.
const NOTES: [(&str, &str); 6] = [
    ("one", "Templo de Évora"),
    ("two", "<p>Straße in <b>Łódź</b></p>"),
    ("three", "神殿の写真"),
    ("four", "\"Near\" AND far* (or not)"),
    // It has every run of three letters that "banana" has.
    ("five", "bandana, nanny"),
    ("six", "Bananas"),
];

/// Words, and the names of the Manifests that have them all.
const SEARCHES: [(&str, &[&str]); 10] = [
    ("EVORA templo", &["one"]),
    ("vor", &["one"]),
    ("de evora", &["one"]),
    ("lodz strasse", &["two"]),
    ("写真", &["three"]),
    ("殿の写真", &["three"]),
    ("AND \"near\"", &["four"]),
    ("banana", &["six"]),
    ("ban", &["five", "six"]),
    ("evora lodz", &[]),
];

fn write(scratch: &Scratch, notes: &[(&str, &str)]) {
    for (name, note) in notes {
        scratch.json(&format!("in/{name}.json"), &described(name, &[("Note", note)]));
    }
    scratch.run(&["load", "in", "--store", "store"]).ok();
}

#[track_caller]
fn assert_found_every_way(scratch: &Scratch, words: &str, expected: &[&str]) {
    let query = format!(
        "SELECT ?name {{ ?manifest rdfs:label ?name ; pg:metadata/rdf:value ?note
           FILTER pg:hasWords(pg:plainText(?note), {}) }} ORDER BY STR(?name)",
        json!(words)
    );
    for input in [&["in"][..], &["--store", "store"]] {
        assert_eq!(scratch.rows(&query, input), expected, "{query} {input:?}");

        let found: Value =
            scratch.run(&[&["find", "--text", words, "--format", "geojson"], input].concat()).ok().json();
        let mut names = labels(&found);
        names.sort_unstable();
        assert_eq!(names, expected, "find {words} {input:?}");

        let rows = scratch.rows("by-label", &[input, &["--param", &format!("text={words}")]].concat());
        assert_eq!(rows.len(), expected.len(), "by-label {words} {input:?}");
    }
}

#[test]
fn files_and_a_store_find_the_same_words() {
    let scratch = Scratch::new();
    write(&scratch, &NOTES);
    for (words, expected) in SEARCHES {
        assert_found_every_way(&scratch, words, expected);
    }
}

#[test]
fn a_store_finds_the_words_of_its_documents_as_they_are_now() {
    let scratch = Scratch::new();
    write(&scratch, &[("one", "Harbour"), ("two", "Harbour"), ("three", "Lighthouse")]);
    write(&scratch, &[("one", "The lighthouse"), ("three", "Windmills")]);
    assert_found_every_way(&scratch, "harbour", &["two"]);
    assert_found_every_way(&scratch, "lighthouse", &["one"]);
    assert_found_every_way(&scratch, "windmill", &["three"]);
}
