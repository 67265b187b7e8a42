//! Every rule has a case in our suite, a snapshot of its message and a page in the manual.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Scratch, in_repository, manifest, point};
use crate::harvest::site::Site;

/// A suite fetches nothing, so the case of this rule is [`harvested_case`].
const FOUND_BY_HARVEST: &str = "member-id-differs";

/// Each rule's name, and whether `--fix` mends it.
pub(crate) fn listed() -> Vec<(String, bool)> {
    let index = Scratch::new().run(&["explain"]).ok().out;
    let rule = |line: &str| Some((line.strip_prefix("  ")?.split(' ').next()?.to_owned(), line.contains("--fix")));
    let rules: Vec<_> = index.lines().filter_map(rule).collect();
    assert!(rules.contains(&("context-order".to_owned(), true)), "{index}");
    rules
}

/// The tests of one manifest of our suite.
pub(crate) fn suite(name: &str) -> Vec<Value> {
    let text = std::fs::read(in_repository(&format!("tests/conformance/{name}-manifest.jsonld"))).unwrap();
    serde_json::from_slice::<Value>(&text).unwrap()["sequence"].as_array().unwrap().clone()
}

#[test]
fn every_rule_has_a_case() {
    let tests = suite("rules");
    let by_harvest = json!(FOUND_BY_HARVEST);
    let in_suite = tests.iter().flat_map(|test| test["expectFindings"].as_array().unwrap());
    let covered: Vec<&Value> = in_suite.chain([&by_harvest]).collect();
    let lacking: Vec<_> = listed().into_iter().filter(|(rule, _)| !covered.iter().any(|name| *name == rule)).collect();
    assert!(lacking.is_empty(), "add a case to tests/conformance/rules-manifest.jsonld for {lacking:?}");
}

/// What `check` prints for a case of our suite.
fn rendered(test: &Value) -> String {
    let scratch = Scratch::new();
    let name = test["input"].as_str().unwrap_or("input.json");
    if !test["input"].is_string() {
        scratch.json(name, &test["input"]);
    } else if let Ok(bytes) = std::fs::read(in_repository(&format!("tests/conformance/{name}"))) {
        scratch.write(name, bytes);
    }
    let contexts = ["binding", "shelf"].map(|name| {
        let file = in_repository(&format!("tests/conformance/inputs/{name}-context.json"));
        format!("--context=https://example.org/{name}.json={file}")
    });
    let mut arguments = vec!["check", &contexts[0], &contexts[1], name];
    arguments.extend((test["option"]["gazetteer"] == true).then_some("--gazetteer=built-in"));
    arguments.extend((test["option"]["mapAnnotations"] == true).then_some("--map-annotations"));
    let run = scratch.run(&arguments);
    // An input that cannot be read has no line to show, and is told of on standard error.
    if run.status == 2 { run.err } else { run.out }
}

/// The first finding that `check` prints for a Collection whose member has another id than its URL.
fn harvested_case() -> String {
    let (site, scratch) = (Site::start(), Scratch::new());
    site.json("harbour.json", &manifest("harbour", point(1.0, 2.0)));
    let items = json!([{"id": "harbour.json", "type": "Manifest"}]);
    let collection =
        json!({"@context": PRESENTATION_3, "id": "https://example.org/c", "type": "Collection", "items": items});
    scratch.json("input.json", &collection);
    let run = scratch.run(&["check", "input.json", "--follow", "--base", &site.url(""), "--ignore", "iri-invalid"]);
    format!("# {FOUND_BY_HARVEST}\n{}\n", run.out.split("\n\n").next().unwrap())
}

#[test]
fn every_rule_reads_as_its_snapshot() {
    let mut messages = BTreeMap::from([(FOUND_BY_HARVEST.to_owned(), harvested_case())]);
    for test in suite("rules").iter().filter(|test| test["expectFindings"][0].is_string()) {
        let report = rendered(test);
        for rule in test["expectFindings"].as_array().unwrap().iter().map(|rule| rule.as_str().unwrap()) {
            let is_of_rule = |block: &&str| block.contains(&format!("[{rule}]: ")) || rule == "input-unreadable";
            for block in report.split("\n\n").filter(is_of_rule) {
                let heading = test["id"].as_str().unwrap();
                *messages.entry(rule.to_owned()).or_default() += &format!("# {heading}\n{}\n", block.trim_end());
            }
        }
    }
    for (rule, _) in listed() {
        let message = messages.get(&rule).unwrap_or_else(|| panic!("no case of rules-manifest.jsonld shows {rule}"));
        let path = in_repository(&format!("tests/conformance/messages/{rule}.txt"));
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            std::fs::write(&path, message).unwrap();
        }
        let snapshot = std::fs::read_to_string(&path).unwrap_or_default();
        assert!(*message == snapshot, "{path} has\n{snapshot}\nIf this is right, set UPDATE_SNAPSHOTS=1:\n{message}");
    }
}

#[test]
fn every_rule_says_what_is_wrong_and_what_that_costs() {
    let scratch = Scratch::new();
    for (rule, _) in listed() {
        let page = scratch.run(&["explain", &rule]).ok().out;
        let paragraphs = page.split("\n\n").skip(1).filter(|paragraph| paragraph.trim().len() > 15);
        assert!(page.starts_with(&format!("{rule} (")) && paragraphs.count() >= 2, "{page}");
    }
}

#[test]
fn every_rule_that_is_declared_is_listed_once() {
    let mut declared = BTreeSet::new();
    let files = walkdir::WalkDir::new(in_repository("crates/iiif/src")).into_iter().map(Result::unwrap);
    for file in files.filter(|file| file.path().extension().is_some_and(|extension| extension == "rs")) {
        for declaration in std::fs::read_to_string(file.path()).unwrap().split("\nrule! {").skip(1) {
            let lines =
                declaration.lines().take_while(|line| *line != "}").filter(|line| !line.trim().starts_with("///"));
            declared.extend(lines.filter_map(|line| Some(line.split('"').nth(1)?.to_owned())));
        }
    }
    let mut names: Vec<String> = listed().into_iter().map(|(name, _)| name).collect();
    names.sort();
    assert_eq!(names, Vec::from_iter(declared));
}

#[test]
fn the_manual_is_up_to_date() {
    let page = std::fs::read_to_string(in_repository("docs/rules.md")).unwrap();
    let is_current = Scratch::new().run(&["explain", "--markdown"]).ok().out == page;
    assert!(is_current, "run: cargo run -- explain --markdown > docs/rules.md");
}

#[test]
fn a_misspelt_rule_is_refused_with_the_nearest() {
    for arguments in [&["explain", "ring-unclosd"][..], &["check", "--ignore", "ring-unclosd", "-"]] {
        let run = Scratch::new().run(arguments);
        assert!(run.status == 2 && run.err.contains("the nearest is ring-unclosed"), "{run:?}");
    }
}
