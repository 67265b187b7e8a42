//! Many findings: what is repeated is told once, and hides no error.

use serde_json::json;

use crate::harness::{PRESENTATION_3, Scratch, manifest, point};

const COPIES: usize = 40;
/// Each copy has two undefined keys, a faulty language tag, a faulty date and a faulty id.
const FINDINGS_PER_COPY: usize = 5;

/// A folder `in` of Manifests from one faulty template, and then three that each have an error of their own.
fn from_one_template() -> Scratch {
    let scratch = Scratch::new();
    for number in 0..COPIES {
        let mut document = manifest(&format!("m{number}"), point(1.0, 2.0));
        document["shelfmark"] = json!(number);
        document[format!("key{number}")] = json!(1);
        document["label"] = json!({"en_GB": ["Harbour"]});
        document["navDate"] = json!(format!("about {}", 1800 + number));
        document["items"][0]["id"] = json!(format!("https://example.org/canvas {number}"));
        scratch.json(&format!("in/m{number:02}.json"), &document);
    }
    scratch.json("in/x.json", &manifest("x", json!({"type": "Point", "coordinates": ["1", 2]})));
    scratch.json("in/y.json", &manifest("y", json!({"type": "Point", "coordinates": [1]})));
    let mut lacks_context = manifest("z", point(1.0, 2.0));
    lacks_context["@context"] = json!(PRESENTATION_3);
    scratch.json("in/z.json", &lacks_context);
    scratch
}

const ERRORS: [&str; 4] = ["coordinate-string", "geometry-invalid", "iri-invalid", "extension-context-missing"];

#[test]
fn a_report_shows_each_error_once_and_before_any_warning() {
    let out = from_one_template().run(&["check", "in"]).out;
    let titles = ERRORS.map(|rule| format!("error[{rule}]"));
    assert!(titles.iter().all(|title| out.matches(title).count() == 1), "{out}");
    assert!(titles.iter().map(|title| out.find(title)).chain([out.find("warning[")]).is_sorted(), "{out}");
    assert!(out.contains("39 more findings like it, in 40 documents in all, at in/m01.json:"), "{out}");
    assert!(out.contains("(79 more findings like it, in 40 documents in all, such as for `key0`, `key1`"), "{out}");
    assert!(out.lines().count() < 60 && out.contains("`--all` lists each one"), "{out}");
}

#[test]
fn a_rare_error_is_not_counted_among_the_common_ones_of_its_rule() {
    let scratch = from_one_template();
    let mut document = manifest("last", point(1.0, 2.0));
    document["items"][0]["id"] = json!(7);
    let out = scratch.json("in/zz.json", &document).run(&["check", "in"]).out;
    assert!(out.contains("error[iri-invalid]: The id is a number") && out.contains("--> in/zz.json:"), "{out}");
}

#[test]
fn a_repeated_error_names_its_files() {
    let scratch = Scratch::new();
    let names: Vec<String> = (0..15).map(|number| format!("in/{number:02}.json")).collect();
    for name in &names {
        scratch.write(name, "");
    }
    let out = scratch.run(&["check", "in"]).out;
    assert!(out.matches("error[").count() == 1 && names.iter().all(|name| out.contains(name)), "{out}");
}

#[test]
fn all_and_the_formats_for_programs_keep_every_finding() {
    let scratch = from_one_template();
    let expected = COPIES * FINDINGS_PER_COPY + 3;
    let report = |option: &str| scratch.run(&["check", "in", option]);
    assert_eq!(report("--all").out.lines().filter(|line| line.starts_with("in/")).count(), expected);
    assert_eq!(scratch.findings(&["in"]).len(), expected);
    assert_eq!(report("--format=sarif").json()["runs"][0]["results"].as_array().unwrap().len(), expected);
    assert_eq!(report("--format=junit").out.matches("]: ").count(), expected);
}

#[test]
fn a_summary_is_a_few_lines_and_names_every_rule_that_has_errors() {
    let scratch = from_one_template();
    for command in [&["convert", "in"][..], &["find", "in"], &["load", "in", "--store", "s"]] {
        let err = scratch.run(command).ok().err;
        let (places, findings) = err.split_once("Findings about geography: 2 errors. Others: 41 errors").expect(&err);
        assert!(places.contains("43 documents with 42 places") && places.contains("42 placed"), "{err}");
        assert!(ERRORS.iter().map(|rule| findings.find(rule).expect(rule)).is_sorted(), "{err}");
        // The rest of the line of counts, three rules, the names of the others, and then the hint.
        assert!(findings.lines().nth(5).is_some_and(|line| line.starts_with("`placegraph check` shows")), "{err}");
    }
}

#[test]
fn export_does_not_repeat_the_findings() {
    let scratch = from_one_template();
    scratch.run(&["load", "in", "--store", "s"]).ok();
    assert_eq!(scratch.run(&["export", "--store", "s"]).ok().err, "Exported 43 documents with 42 places.\n");
}

#[test]
fn a_filter_logs_the_total_of_every_rule() {
    let scratch = from_one_template();
    let documents = ["m00", "x", "y", "z"].map(|name| scratch.read(&format!("in/{name}.json")).replace('\n', ""));
    let err = scratch.pipe(&["convert", "-"], documents.join("\n")).ok().err;
    assert_eq!(err.matches(" first at standard input:").count(), 7, "{err}");
}
