//! The commit hook, which is given every JSON file that has changed.

use serde_json::json;

use crate::harness::{PRESENTATION_3, Run, Scratch, in_repository, manifest, point};

const OTHER_JSON: [(&str, &str); 7] = [
    ("package.json", r#"{"name": "site", "type": "module", "homepage": "https://iiif.io/api/"}"#),
    ("tsconfig.json", "{\n  // Paths\n  \"paths\": {\"@iiif/parser\": [\"lib\"],},\n}"),
    ("manifest.json", r#"{"name": "A web application", "icons": []}"#),
    ("numbers.json", "[1, 2]"),
    ("rows.json", r#"[{"id": 1, "type": "Image"}, {"id": 2}]"#),
    ("empty-object.json", "{}"),
    ("about.jsonld", r#"{"@context": "https://schema.org", "@type": "Library", "name": "Ours"}"#),
];

/// Runs the hook's own command on these arguments.
fn hook(scratch: &Scratch, arguments: &[&str]) -> Run {
    let hooks = std::fs::read_to_string(in_repository(".pre-commit-hooks.yaml")).unwrap();
    let entry = hooks.lines().find_map(|line| line.trim().strip_prefix("entry: placegraph ")).unwrap();
    scratch.run(&entry.split(' ').chain(arguments.iter().copied()).collect::<Vec<_>>())
}

#[test]
fn other_json_is_passed_over_by_name_and_never_changed() {
    let scratch = Scratch::new();
    for (name, text) in OTHER_JSON {
        let run = hook(scratch.write(name, text), &["--fix", name]).ok();
        assert!(run.err.contains(&format!("1 file passed over as not IIIF ({name})")), "{run:?}");
        assert_eq!(scratch.read(name), text);
    }
    scratch.json("m.json", &manifest("m", point(1.0, 2.0)));
    let run = hook(&scratch, &["."]).ok();
    assert!(run.out.contains("Checked 1 document: 0 errors") && run.err.contains("7 files passed over"), "{run:?}");
    assert_eq!(hook(&scratch, &["--format", "json", "package.json"]).ok().json(), json!({"documents": []}));
}

#[test]
fn broken_iiif_still_fails() {
    let sound = format!("{:#}", manifest("m", point(1.0, 2.0)));
    let scratch = Scratch::new();
    scratch.write("package.json", OTHER_JSON[0].1);
    for (text, rule) in [
        (&sound[..sound.len() - 9], "json-syntax"),
        (&sound[..20], "json-syntax"),
        ("", "json-syntax"),
        ("<html><title>Not found</title></html>", "json-syntax"),
        (r#"{"id": "https://example.org/m", "type": "Manifest"}"#, "context-missing"),
        (r#"{"@id": "https://example.org/m", "@type": "sc:Manifest"}"#, "context-missing"),
        (r#"{"type": "Feature", "geometry": {"type": "Point", "coordinates": ["1", 2]}}"#, "coordinate-string"),
        (&format!("{sound}\n").replace('\n', "").replace("1.0", "\"1\""), "coordinate-string"),
    ] {
        let run = hook(scratch.write("m.json", text), &["package.json", "m.json"]);
        assert!(run.status == 1 && run.out.contains(&format!("error[{rule}]")), "{text}: {run:?}");
        assert!(!run.out.contains("package.json"), "{run:?}");
    }
    assert_eq!(hook(&scratch, &["package.json", "absent.json"]).status, 2);
}

#[test]
fn fix_is_offered_only_where_it_then_mends_something() {
    let mut lacks_context = manifest("m", point(1.0, 2.0));
    lacks_context["@context"] = json!(PRESENTATION_3);
    let sound = manifest("m", point(1.0, 2.0)).to_string();
    let (before, after) = sound.split_once("[\"m\"]").unwrap();
    for (bytes, is_mendable) in [
        (lacks_context.to_string().into_bytes(), true),
        (format!("\u{FEFF}{sound}").into_bytes(), true),
        // The rules of these have fixes, but not for other JSON, nor for an encoding that is a guess.
        (OTHER_JSON[0].1.into(), false),
        ([before.as_bytes(), b"[\"\xC9vora\"]", after.as_bytes()].concat(), false),
    ] {
        let scratch = Scratch::new();
        let report = scratch.write("m.json", &bytes).run(&["check", "m.json"]).out;
        assert_eq!([report.contains("`--fix` mends"), report.contains("`--diff`")], [is_mendable; 2], "{report}");
        scratch.run(&["check", "--fix", "m.json"]);
        assert_eq!(std::fs::read(scratch.path("m.json")).unwrap() != bytes, is_mendable, "{report}");
    }
}
