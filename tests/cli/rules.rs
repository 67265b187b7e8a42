//! Every rule has a case in our suite and a page in the manual.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::harness::{Scratch, in_repository};

/// Each rule's name, and whether `--fix` mends it.
pub fn listed() -> Vec<(String, bool)> {
    let index = Scratch::new().run(&["explain"]).ok().out;
    let rule = |line: &str| Some((line.strip_prefix("  ")?.split(' ').next()?.to_owned(), line.contains("--fix")));
    let rules: Vec<_> = index.lines().filter_map(rule).collect();
    assert!(rules.contains(&("context-order".to_owned(), true)), "{index}");
    rules
}

/// The tests of one manifest of our suite.
pub fn suite(name: &str) -> Vec<Value> {
    let text = std::fs::read(in_repository(&format!("tests/conformance/{name}-manifest.jsonld"))).unwrap();
    serde_json::from_slice::<Value>(&text).unwrap()["sequence"].as_array().unwrap().clone()
}

#[test]
fn every_rule_has_a_case() {
    let tests = suite("rules");
    let covered: Vec<&Value> = tests.iter().flat_map(|test| test["expectFindings"].as_array().unwrap()).collect();
    let lacking: Vec<_> = listed().into_iter().filter(|(rule, _)| !covered.iter().any(|name| *name == rule)).collect();
    assert!(lacking.is_empty(), "add a case to tests/conformance/rules-manifest.jsonld for {lacking:?}");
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
    let files = walkdir::WalkDir::new(in_repository("src")).into_iter().map(Result::unwrap);
    for file in files.filter(|file| file.path().extension().is_some_and(|extension| extension == "rs")) {
        for declaration in std::fs::read_to_string(file.path()).unwrap().split("\nrule! {").skip(1) {
            let line = declaration.lines().skip(1).find(|line| !line.trim().starts_with("///")).unwrap();
            declared.insert(line.split('"').nth(1).unwrap().to_owned());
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
