//! `export`.

use std::fs;
use std::io::Read;

use serde_json::Value;

use super::{json_lines, on_store, sorted_lines, status};
use crate::harness::{Scratch, in_repository, in_test_data, manifest, point};

fn exports_equal_conversions(folder: &str, formats: &[&str]) {
    let scratch = Scratch::new();
    on_store(&scratch, &["load", folder]);
    for &format in formats {
        let (stored, converted) =
            (on_store(&scratch, &["export", "--to", format]), scratch.run(&["convert", folder, "--to", format]));
        // The last line of a list has no comma, and the two need not end with the same document.
        let (stored, converted) = (stored.ok().out.replace(",\n", "\n"), converted.out.replace(",\n", "\n"));
        assert!(stored.len() > 10_000 && sorted_lines(&stored) == sorted_lines(&converted), "{format}");
    }
}

#[test]
fn every_format_is_what_convert_gives() {
    let formats =
        ["nquads", "turtle", "trig", "ntriples", "jsonld", "expanded", "compacted", "flattened", "geojson", "geojsonl"];
    exports_equal_conversions(&in_repository("samples"), &formats);
}

#[test]
#[ignore = "needs the public documents in PLACEGRAPH_TEST_DATA"]
fn public_documents_give_the_same_triples_and_places_as_with_convert() {
    // Graph names are left out: of two documents with one id, either may get it.
    exports_equal_conversions(&in_test_data("documents"), &["ntriples", "geojsonl"]);
}

#[test]
fn an_export_loads_as_the_same_graph() {
    let scratch = Scratch::new();
    on_store(&scratch, &["load", &in_repository("samples")]).ok();
    for (file, format) in [("all.nq.gz", "nquads"), ("all.trig", "nquads"), ("all.ttl", "ntriples")] {
        on_store(&scratch, &["export", "-o", file]).ok();
        let store = format!("from-{file}");
        scratch.run(&["load", file, "--store", &store]).ok();
        let canonical = |store| scratch.run(&["export", "--canonical", "--to", format, "--store", store]).ok().out;
        assert!(canonical(&store) == canonical("store"), "{file}");
    }
    let mut text = String::new();
    flate2::read::GzDecoder::new(fs::File::open(scratch.path("all.nq.gz")).unwrap()).read_to_string(&mut text).unwrap();
    assert_eq!(text, on_store(&scratch, &["export"]).ok().out);
}

#[test]
fn chosen_documents_are_exported_exactly_and_a_wrong_choice_leaves_the_file() {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &manifest("a", point(9.938, 1.0))).json("in/b.json", &manifest("b", point(2.0, 2.0)));
    on_store(&scratch, &["load", "in"]).ok();
    let expected = scratch.run(&["convert", "--exact", "in/a.json"]).ok().out;
    for choice in ["in/a.json", "https://example.org/a"] {
        assert_eq!(on_store(&scratch, &["export", "--exact", choice]).ok().out, expected);
    }
    assert_eq!(on_store(scratch.write("out.nq", "earlier"), &["export", "typo", "-o", "out.nq"]).status, 2);
    assert_eq!(scratch.read("out.nq"), "earlier");
    assert_eq!(on_store(&scratch, &["export", "-o", "store/documents.sqlite"]).status, 2);
    assert_eq!(on_store(&scratch, &["export", "-o", "in/a.json"]).status, 2);
    assert_eq!(status(&scratch)["documents"], 2);
}

#[test]
fn originals_come_back_byte_for_byte() {
    let scratch = Scratch::new();
    let wide: Vec<u8> =
        format!("\u{feff}{:#}\r\n", manifest("é", point(1.0, 1.0))).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let lines = [manifest("c", point(3.0, 3.0)), manifest("d", point(4.0, 4.0))];
    scratch
        .write("in/one/manifest.json", &wide)
        .write("in/two/manifest.json", "{ not JSON")
        .write("in/x.jsonl", json_lines(lines.clone()));
    on_store(&scratch, &["load", "in"]);

    on_store(&scratch, &["export", "--originals", "-o", "back"]).ok();
    assert_eq!(fs::read(scratch.path("back/manifest.json")).unwrap(), wide);
    assert_eq!(scratch.read("back/manifest~2.json"), "{ not JSON");
    assert_eq!(scratch.read("back/x-2.json"), lines[1].to_string());
    assert_eq!(on_store(&scratch, &["export", "--originals", "-o", "in"]).status, 2);

    let text = on_store(&scratch, &["export", "--originals", "in/one", "in/x.jsonl"]).ok().out;
    let documents: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(documents, [&[manifest("é", point(1.0, 1.0))], &lines[..]].concat());
}
