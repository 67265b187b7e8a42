//! The reports of `check`, read as people and programs read them.

use serde_json::{Value, json};

use crate::harness::{Scratch, manifest, point};

/// A warning at 4:22 and an error at 5:17.
const FAULTY: &str = r#"{
"@context": "http://iiif.io/api/presentation/3/context.json",
"id": "https://example.org/m", "type": "Manifest",
"label":{"el":["λ"]},"é/~": 1,
"items":[{"id": "a b:c", "type": "Canvas"}]
}"#;

fn with_keys(keys: impl IntoIterator<Item = String>) -> Value {
    let mut document = manifest("m", point(1.0, 2.0));
    keys.into_iter().for_each(|key| document[key] = json!(1));
    document
}

#[test]
fn the_text_report_shows_the_line_and_folds_repeats() {
    let feature = |text| {
        format!("{{\"type\": \"Feature\", \"properties\": {{}}, \"geometry\": {{\"type\": \"Point\",\n{text}}}}}")
    };
    let features = [feature("  \"coordinates\": [\"1\", 2]"), feature("\"coordinates\": [\"3\", 4]")].join(",\n");
    let text = manifest("m", json!(null)).to_string();
    let (start, end) = (text.find("\"features\":[").unwrap() + 12, text.find("]},\"items").unwrap());
    let run =
        Scratch::new().write("m.json", [&text[..start], &features, &text[end..]].concat()).run(&["check", "m.json"]);
    let expected = r#"error[coordinate-string]: Coordinates are written as strings, which strict GeoJSON readers refuse.
 --> m.json:2:19
  |
2 |   "coordinates": ["1", 2]}},
  |                   ^^^
  |
  = help: Remove the quotation marks. `--fix` mends this where it safely can.
  = note: 1 more finding like it, on line 4

Found 2 places.
geography: 2 findings
      2 error   coordinate-string  first at m.json:2
Checked 1 document: 2 errors, 0 warnings, 0 notes.
Findings that are alike are shown together. `--all` lists each one.
`placegraph explain RULE` says more, and `--diff` previews the fixes.
"#;
    assert_eq!(run.out, expected);
}

#[test]
fn many_findings_in_a_minified_file_make_a_short_report() {
    let document = with_keys((0..500).map(|number| format!("key{number}"))).to_string();
    let column = document.find("\"key0").unwrap() + 1;
    let out = Scratch::new().write("m.json", document).run(&["check", "m.json"]).ok().out;
    assert!(out.contains(&format!("m.json:1:{column}\n")) && out.contains("500 warnings"), "{out}");
    assert_eq!(out.matches("^^^^^^").count(), 5);
    assert!(out.lines().count() < 80 && out.lines().all(|line| line.len() < 300), "{out}");
}

#[test]
fn colour_is_for_terminals_or_on_request() {
    let scratch = Scratch::new();
    let plain = scratch.write("m.json", FAULTY).run(&["check", "m.json"]).out;
    let forced = scratch.command(&["check", "m.json"]).env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1").output();
    let coloured = String::from_utf8(forced.unwrap().stdout).unwrap();
    assert!(coloured.contains("\u{1b}[") && !plain.contains('\u{1b}'));
    assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
}

#[test]
fn a_documents_control_characters_do_not_reach_the_terminal() {
    let scratch = Scratch::new();
    scratch.json("key.json", &with_keys(["a\u{1b}]0;title\u{7}\u{9b}2J".to_owned()]));
    scratch.write("raw.json", "{\"a\": \u{1b}]0;title\u{7}}");
    // With colour, nothing is stripped on the way out.
    let output = scratch.command(&["check", "."]).env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1").output().unwrap();
    let out = String::from_utf8(output.stdout).unwrap();
    assert!(out.contains("term-dropped") && out.contains("json-syntax"), "{out}");
    assert!(!out.contains("\u{1b}]") && !out.contains(['\u{7}', '\u{9b}']), "{out:?}");
}

#[test]
fn the_json_report_locates_each_finding_and_lists_clean_documents_too() {
    let scratch = Scratch::new();
    scratch.write("m.json", format!("[{},{FAULTY}]", manifest("other", point(1.0, 2.0))));
    let mut report = scratch.run(&["check", "--format", "json", "m.json"]).json();
    for (at, quoted) in ["`é/~`", "`a b:c`"].into_iter().enumerate() {
        let message = report["documents"][1]["findings"][at].as_object_mut().unwrap().remove("message").unwrap();
        assert!(message.as_str().unwrap().contains(quoted), "{message}");
    }
    let findings = json!([
        {"rule": "term-dropped", "severity": "warning", "pointer": "/1/é~1~0", "line": 4, "column": 22},
        {"rule": "iri-invalid", "severity": "error", "pointer": "/1/items/0/id", "line": 5, "column": 17},
    ]);
    let documents = json!([{"source": "m.json", "findings": []}, {"source": "m.json", "findings": findings}]);
    assert_eq!(report, json!({"documents": documents}));
}

#[test]
fn sarif_results_refer_to_their_rules_and_files() {
    let scratch = Scratch::new();
    let log = scratch.write("a b/é#.json", FAULTY).run(&["check", "--format", "sarif", "."]).json();
    let run = &log["runs"][0];
    assert_eq!((&log["version"], &run["columnKind"]), (&json!("2.1.0"), &json!("unicodeCodePoints")));
    let expected = [("term-dropped", "warning", 4, 22, 27), ("iri-invalid", "error", 5, 17, 24)];
    assert_eq!(run["results"].as_array().unwrap().len(), expected.len());
    for (at, (rule, level, line, column, end)) in expected.into_iter().enumerate() {
        let result = &run["results"][at];
        let described = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!([&result["ruleId"], &described["id"], &result["level"]], [rule, rule, level]);
        let text = |key: &str| described[key]["text"].as_str().unwrap();
        assert!(text("fullDescription").strip_prefix(text("shortDescription")).is_some_and(|more| more.len() > 20));
        let region = json!({"startLine": line, "startColumn": column, "endLine": line, "endColumn": end});
        let location = json!({"artifactLocation": {"uri": "a%20b/%C3%A9%23.json"}, "region": region});
        assert_eq!(result["locations"][0]["physicalLocation"], location);
    }
    let clean = scratch.json("m.json", &with_keys([])).run(&["check", "--format", "sarif", "m.json"]).ok().json();
    assert_eq!(clean["runs"][0]["results"], json!([]));
}

#[test]
fn a_sarif_region_can_span_lines_of_a_later_document() {
    let text = format!("[{},\r\n {{\"é\":\r\n  1}}]", with_keys([]));
    let log = Scratch::new().write("m.json", text).run(&["check", "--format", "sarif", "m.json"]).json();
    let region = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["region"];
    assert_eq!(region, &json!({"startLine": 2, "startColumn": 2, "endLine": 3, "endColumn": 5}));
}

#[test]
fn a_documents_text_is_no_link_or_placeholder_in_sarif() {
    let document = with_keys(["{0} [here](there)".to_owned()]);
    let log = Scratch::new().json("m.json", &document).run(&["check", "--format", "sarif", "m.json"]).json();
    let text = log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
    assert!(text.contains(r"{{0}} \[here\](there)"), "{text}");
}

#[test]
fn in_junit_a_document_fails_when_the_check_does() {
    let scratch = Scratch::new();
    scratch.write("a&b.json", FAULTY).json("w.json", &with_keys(["<x>]]>\u{1}\u{FFFF}".to_owned()]));
    for (flags, failures, element) in [(&[][..], "2", "system-out"), (&["--deny", "warnings"][..], "3", "failure")] {
        let run = scratch.run(&[&["check", "--format", "junit", "a&b.json", "w.json", "absent.json"], flags].concat());
        let xml = roxmltree::Document::parse(&run.out).unwrap();
        let suite = xml.root_element().first_element_child().unwrap();
        assert_eq!(["tests", "failures"].map(|name| suite.attribute(name).unwrap()), ["3", failures]);
        let first_in = |name| {
            suite.children().find(|case| case.attribute("name") == Some(name)).unwrap().first_element_child().unwrap()
        };
        assert!(first_in("a&b.json").text().unwrap().contains("a&b.json:5:17: error[iri-invalid]"));
        assert!(first_in("w.json").has_tag_name(element) && first_in("w.json").text().unwrap().contains("<x>]]>"));
        assert_eq!(first_in("absent.json").attribute("type"), Some("input-unreadable"));
    }
}
