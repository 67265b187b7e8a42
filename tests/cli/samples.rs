//! The samples do what `samples/README.md` says of them.

use serde_json::{Value, json};

use crate::harness::{Scratch, in_repository};

fn place(name: &str) -> Value {
    let mut places = Scratch::new().places(&[&in_repository(&format!("samples/{name}.json"))]);
    assert_eq!(places.len(), 1);
    places.remove(0)
}

#[test]
fn only_the_faulty_sample_has_faults_and_only_check_fails_on_it() {
    let (scratch, samples) = (Scratch::new(), in_repository("samples"));
    let run = scratch.run(&["check", "--format", "json", &samples]);
    assert_eq!(run.status, 1);
    for document in run.json()["documents"].as_array().unwrap() {
        let is_faulty = document["findings"].as_array().unwrap().iter().any(|finding| finding["severity"] != "note");
        assert_eq!(is_faulty, document["source"].as_str().unwrap().contains("faulty-"), "{document}");
    }
    assert!(scratch.run(&["load", "--store", "s", &samples]).ok().err.contains("context-order"));

    scratch.write("a.json", std::fs::read(in_repository("samples/faulty-valletta.json")).unwrap());
    let mut rules = scratch.rules(&["a.json"]);
    rules.sort();
    rules.dedup();
    assert_eq!(rules, ["context-order", "coordinate-string", "navdate-invalid", "ring-unclosed"]);
    scratch.run(&["check", "--fix", "a.json"]).ok();
    assert_eq!(scratch.rules(&["a.json"]), ["navdate-invalid"]);
}

#[test]
fn the_chart_is_a_map_whose_image_is_in_no_result() {
    let chart = place("tagus-chart");
    assert_eq!(chart["properties"]["source"], "georeference");
    assert!(chart["properties"]["residual"].as_f64().unwrap() < 2.0);
    assert!(!chart.to_string().contains("data:"));
}

#[test]
fn one_sample_is_placed_and_dated_by_its_metadata() {
    let properties = &place("metadata-only-bergen")["properties"];
    assert_eq!(
        json!(["source", "start", "end"].map(|key| &properties[key])),
        json!(["metadata", "1895-01-01", "1905-12-31"])
    );
}
