//! Files as people save them give the result of the clean file, or a message that names the cause.

use std::io::Write;

use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::harness::{Scratch, manifest, point};

const LABEL: &str = "Belém’s café";

fn document(name: &str) -> Value {
    let mut document = manifest(name, point(1.5, 2.5));
    document["label"] = json!({"pt": [LABEL]});
    document
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The text in each encoding, with a name for it.
fn encodings(text: &str) -> [(&'static str, Vec<u8>); 6] {
    let marked = format!("\u{FEFF}{text}");
    [
        ("utf-8", text.into()),
        ("utf-8-marked", marked.clone().into()),
        ("utf-16le", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("utf-16be", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("utf-16le-unmarked", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("windows-1252", text.chars().map(|letter| if letter == '’' { 0x92 } else { letter as u8 }).collect()),
    ]
}

#[test]
fn every_layout_encoding_line_end_and_compression_gives_the_clean_files_places() {
    let scratch = Scratch::new();
    let mut names = Vec::new();
    for layout in ["whole", "lines", "array"] {
        for (line_end, end) in [("lf", "\n"), ("crlf", "\r\n"), ("cr", "\r")] {
            for (encoding, suffix) in (0..6).flat_map(|encoding| [(encoding, ""), (encoding, ".GZ")]) {
                let name = format!("{layout}-{line_end}-{}{suffix}", encodings("")[encoding].0);
                let second = format!("{name}-second");
                let text = match layout {
                    "whole" => format!("\n{:#}\n\n", document(&name)),
                    "lines" => format!("\n{}\n \n\n{}", document(&name), document(&second)),
                    _ => format!("{:#}\n", json!([document(&name), document(&second)])),
                };
                let bytes = &encodings(&text.replace('\n', end))[encoding].1;
                let bytes = if suffix.is_empty() { bytes.clone() } else { gzip(bytes) };
                scratch.write(&format!("saved/{name}.JSON{suffix}"), bytes);
                names.extend([name].into_iter().chain((layout != "whole").then_some(second)));
            }
        }
    }
    for (number, name) in names.iter().enumerate() {
        scratch.json(&format!("clean/{number}.json"), &document(name));
    }
    let places = |folder| {
        let mut places: Vec<String> = scratch.places(&[folder]).iter().map(Value::to_string).collect();
        places.sort();
        places
    };
    let saved = places("saved");
    assert_eq!(saved.iter().filter(|place| place.contains(LABEL)).count(), 180);
    assert_eq!(saved, places("clean"));
    assert_eq!(scratch.rules(&["saved"]).iter().find(|rule| *rule != "json-encoding"), None);
}

#[test]
fn an_encoding_other_than_plain_utf_8_is_named() {
    let said = ["", "byte-order mark", "UTF-16", "UTF-16", "UTF-16", "Windows-1252"];
    for ((_, bytes), said) in encodings(&document("m").to_string()).into_iter().zip(said).skip(1) {
        let findings = Scratch::new().write("m.json", bytes).findings(&["m.json"]);
        assert!(findings.len() == 1 && findings[0]["message"].as_str().unwrap().contains(said), "{findings:?}");
    }
}

#[test]
fn a_folder_gives_its_documents_however_named_and_passes_over_other_files() {
    let scratch = Scratch::new();
    scratch.json("in/a/manifest", &document("a")).json("in/b.JsonLD", &document("b"));
    scratch.json("in/export", &json!([document("c"), document("d")]));
    for other in ["README", "notes.txt", "page.JPG", "Thumbs.db", "._b.json", ".git/x.json", "track.mp3"] {
        scratch.write(&format!("in/{other}"), b"\0\x05\x16\x07 not a document");
    }
    assert_eq!(scratch.places(&["in"]).len(), 4);
    assert_eq!(scratch.rules(&["in"]), [""; 0]);
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    let text = format!("{:#}", document("m"));
    for (bytes, cause) in [
        (format!("```json\n{text}\n```").into_bytes(), "Markdown"),
        (format!("// exported\n{text}").into(), "no comments"),
        (text.replace('"', "'").into(), "straight double quotation marks"),
        (text.replacen('"', "“", 1).into(), "straight double quotation marks"),
        (text.replace("1.5", "NaN").into(), "bare words"),
        (text.replace("  ", "\u{A0}").into(), "no-break space"),
        (text.replace("2.5", "2.5,").into(), "trailing comma"),
        (b"PK\x03\x04".into(), "zip archive is damaged"),
        (gzip(text.as_bytes())[..100].into(), "gzip archive is damaged or cut short"),
    ] {
        let run = Scratch::new().write("m.json", bytes).run(&["convert", "m.json"]);
        assert!(run.status != 0 && run.err.contains("m.json") && run.err.contains(cause), "{cause}: {}", run.err);
    }
}

#[test]
fn the_files_that_a_folder_does_not_give_are_counted() {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &document("a")).write("in/b.kml", "<kml/>").write("in/c/d.txt", "").write("in/.e", "");
    for command in [&["find"][..], &["convert"], &["check"], &["check", "--fix"], &["load", "--store", "store"]] {
        let run = scratch.run(&[command, &["in"]].concat()).ok();
        assert_eq!(run.err.matches("2 files passed over in in (").count(), 1, "{run:?}");
        assert!(command[0] == "check" || run.err.contains(" with 1 place; 2 files passed over"), "{run:?}");
    }
}

#[test]
fn a_geojson_sequence_is_documents_or_a_boundary_and_can_be_fixed() {
    let feature = |geometry| json!({"type": "Feature", "properties": {}, "geometry": geometry});
    let square = json!({"type": "Polygon", "coordinates": [[[1, 2], [2, 2], [2, 3], [1, 3], [1, 2]]]});
    let sequence = format!("\x1E{}\n\x1E{:#}\n", feature(point(7.5, 8.0)), feature(square));
    let scratch = Scratch::new();
    scratch.write("in/a.geojsons", &sequence).write("in/unnamed", format!("\x1E{}\n", feature(point(9.0, 9.0))));
    assert_eq!(scratch.places(&["in"]).len(), 3);
    let run = scratch.json("m.json", &document("m")).run(&["find", "m.json", "--within", "in/a.geojsons"]).ok();
    assert!(run.out.contains(LABEL), "{run:?}");
    scratch.write("b.geojsons", sequence.replace("7.5", "\"7.5\"")).run(&["check", "--fix", "b.geojsons"]).ok();
    assert_eq!(scratch.read("b.geojsons"), sequence);
}
