//! What fails a check or a load, and what is said about it.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Scratch, manifest, point};

/// Files named for the gravest finding in each.
fn graded() -> Scratch {
    let with = |name: &str, key: &str, value: Value| {
        let mut document = manifest(name, point(1.0, 2.0));
        document[key] = value;
        document.to_string()
    };
    let scratch = Scratch::new();
    scratch.json("clean.json", &manifest("clean", point(1.0, 2.0)));
    scratch.write("note.json", with("note", "thumbnail", json!([{"id": "https://example.org/s", "type": "Sound"}])));
    scratch.write("warning.json", with("warning", "shelfmark", json!("A 12")));
    scratch.write("error.json", with("error", "@context", json!(PRESENTATION_3)));
    scratch
}

#[test]
fn the_status_follows_the_gravest_finding_in_every_format() {
    let scratch = graded();
    for (arguments, status) in [
        ("clean.json", 0),
        ("warning.json", 0),
        ("clean.json error.json", 1),
        ("note.json --deny warnings", 0),
        ("warning.json --deny warnings", 1),
        ("error.json --ignore extension-context-missing", 0),
        ("error.json --ignore term-dropped", 1),
        (". --deny warnings --ignore term-dropped,extension-context-missing", 0),
        (". --deny warnings --ignore term-dropped --ignore extension-context-missing", 0),
        ("clean.json absent.json", 1),
        ("absent.json", 2),
    ] {
        for format in ["text", "json", "sarif", "junit"] {
            let run =
                scratch.run(&["check", "--format", format].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>());
            assert_eq!(run.status, status, "{arguments} as {format}: {run:?}");
        }
    }
}

#[test]
fn an_ignored_rule_is_not_reported() {
    assert_eq!(graded().rules(&[".", "--ignore", "term-dropped"]), ["extension-context-missing", "context-gap"]);
}

/// A Manifest with one place, and one finding of each group.
fn with_all_groups() -> Scratch {
    let mut document = manifest("m", json!({"type": "Point", "coordinates": ["1", 2]}));
    document["@context"] = json!(PRESENTATION_3);
    document["label"] = json!({"en_GB": ["Harbour"]});
    let scratch = Scratch::new();
    scratch.json("m.json", &document);
    scratch
}

#[test]
fn select_reports_and_fails_on_its_groups_alone() {
    let scratch = with_all_groups();
    for (groups, rules, status) in [
        ("geography", &["coordinate-string"][..], 1),
        ("contexts", &["extension-context-missing"], 1),
        ("rdf", &["language-tag"], 0),
        ("rdf,geography", &["language-tag", "coordinate-string"], 1),
    ] {
        assert_eq!(scratch.rules(&["m.json", "--select", groups]), rules);
        let run = scratch.run(&["check", "m.json", "--select", groups]);
        assert_eq!((run.status, run.out.contains("geography:")), (status, groups.contains("geography")), "{run:?}");
    }
    assert!(scratch.rules(&["m.json", "--select", "geography", "--ignore", "coordinate-string"]).is_empty());
    assert_eq!(scratch.run(&["check", "m.json", "--select", "places"]).status, 2);
}

#[test]
fn select_fixes_its_groups_alone() {
    let scratch = with_all_groups();
    scratch.run(&["check", "--fix", "--select", "geography", "m.json"]).ok();
    assert_eq!(scratch.rules(&["m.json"]), ["language-tag", "extension-context-missing"]);
}

#[test]
fn select_does_not_pass_a_document_that_could_not_be_read() {
    let scratch = Scratch::new();
    scratch.write("cut.json", "{\"navPlace\": ").write("other.json", "{\"a\": 1}");
    let arguments = ["--select", "geography", "cut.json", "other.json", "absent.json"];
    assert_eq!(scratch.rules(&arguments), ["json-syntax", "context-missing", "input-unreadable"]);
    assert_eq!(scratch.run(&["check", "--select", "geography", "cut.json"]).status, 1);
}

#[test]
fn every_summary_starts_with_places_and_geography() {
    let scratch = with_all_groups();
    let table = ["\ngeography: 1 finding\n      1 error   coordinate-string", "\ncontexts: 1", "\nrdf: 1"];
    let brief = ["\nFindings about geography: 1 error.", "\n      1 error   coordinate-string", "language-tag"];
    for (command, findings) in [
        ("check m.json", table),
        ("convert m.json", brief),
        ("query counts-by-source m.json", brief),
        ("find m.json", brief),
        ("load m.json --store s", brief),
        ("status --store s", table),
    ] {
        let run = scratch.run(&command.split(' ').collect::<Vec<_>>());
        let text = if run.err.is_empty() { run.out } else { run.err };
        let starts: Vec<_> = [" 1 place"].iter().chain(&findings).map(|part| text.find(part)).collect();
        assert!(starts[0].is_some() && starts.is_sorted(), "{command}: {text}");
    }
}

#[test]
fn a_summary_says_that_there_are_no_places_only_if_they_were_looked_for() {
    let scratch = Scratch::new();
    scratch.json("m.json", &manifest("m", json!(null)));
    assert_eq!(scratch.run(&["convert", "m.json"]).err, "Read 1 document with 0 places.\n");
    let exact = with_all_groups().run(&["convert", "--exact", "m.json"]).err;
    assert!(exact.starts_with("Read 1 document.\n") && !exact.contains("geography"), "{exact}");
}

#[test]
fn a_reader_that_leaves_early_does_not_turn_a_failure_into_success() {
    let scratch = graded();
    scratch.json("suite.json", &json!({"sequence": [{"input": "error.json", "expectFindings": []}]}));
    for arguments in [&["check", "error.json"][..], &["check", "--diff", "error.json"], &["conformance", "suite.json"]]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = scratch.command(arguments).stdout(writer).stderr(Stdio::null()).status().unwrap();
        assert_eq!(status.code(), Some(1), "{arguments:?}");
    }
}

#[test]
fn loading_ends_with_a_summary_by_rule() {
    let scratch = graded();
    let expected = "\
Read 3 documents with 3 places.
Of 3 Manifests, 3 placed (3 by navPlace) and 0 dated.
Findings about geography: none. Others: 1 error, 1 warning.
      1 error   extension-context-missing  first at error.json:1
      1 warning term-dropped               first at warning.json:1
`placegraph check` shows the findings, and how to mend them.
";
    for command in [&["convert"][..], &["query", "ASK {}"]] {
        let run = scratch.run(&[command, &["clean.json", "warning.json", "error.json"]].concat()).ok();
        assert!(run.err.contains(expected), "{}", run.err);
    }
    assert_eq!(scratch.run(&["convert", "clean.json"]).ok().err, "Read 1 document with 1 place.\n");
}

#[test]
fn strict_refuses_the_documents_with_errors_and_no_others() {
    let scratch = graded();
    for command in [&["convert"][..], &["query", "SELECT ?s { ?s ?p ?o }", "--format", "csv"]] {
        let run = scratch.run(&[command, &["--strict", "warning.json", "error.json"]].concat());
        assert!(run.out.contains("example.org/warning") && !run.out.contains("example.org/error"), "{run:?}");
        assert!(run.err.contains("error[extension-context-missing]") && run.err.contains("1 document refused"));
        assert_eq!(run.status, 1);
    }
}

#[test]
fn an_unpublished_context_is_checked_together_with_a_sample() {
    let mut sample = manifest("m", point(1.0, 2.0));
    sample["@context"].as_array_mut().unwrap().insert(0, json!("https://example.org/binding/context.json"));
    sample["binding"] = json!({"type": "Binding", "label": {"en": ["Calf"]}, "sewn": true});
    let terms = json!({"Binding": "urn:x:Binding", "sewn": "urn:x:sewn"});
    let context = json!({"@context": {"@version": 1.1, "binding": {"@id": "urn:x:binding", "@context": terms}}});
    let scratch = Scratch::new();
    scratch.json("m.json", &sample).json("draft.json", &context);
    assert_eq!(scratch.rules(&["m.json"]), ["context-unknown"]);
    let run = scratch.run(&["check", "--deny", "warnings", "m.json", "draft.json"]).ok();
    assert_eq!(run.out, "Found 1 place.\nChecked 2 documents: 0 errors, 0 warnings, 0 notes.\n");
    assert!(run.err.contains("binding/context.json is read from draft.json"), "{}", run.err);

    scratch.write("draft.json", context.to_string().replace("\"@version\":1.1,", "").replace("\"sewn\"", "\"sown\""));
    assert_eq!(scratch.rules(&["draft.json", "m.json"]), ["extension-version", "term-dropped"]);
}

#[test]
fn a_file_that_is_not_found_is_explained_if_its_name_suggests_why() {
    let scratch = graded();
    for (name, hint) in [
        (" clean.json", "starts or ends with a space"),
        ("clean.json\r", "starts or ends with a space"),
        ("www.example.org/manifest", "must start with http://"),
        ("<https://example.org/manifest>", "must start with http://"),
    ] {
        for command in [&["check", name][..], &["load", name, "--store", "s"]] {
            let run = scratch.run(command);
            assert!(run.status == 2 && run.err.contains(hint), "{command:?}: {run:?}");
        }
    }
}
