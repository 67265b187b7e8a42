//! Legacy encodings: guessed, declared or given, and never rewritten on a guess.

use std::io::{BufRead, BufReader, Write};

use encoding_rs::{Encoding, GBK, ISO_8859_2, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1252};
use serde_json::{Value, json};

use crate::harness::{Scratch, manifest, point};

/// No detector knows Mac OS Roman, so a right reading of this can only come from being told.
const UNGUESSABLE: &str = "Évora à noite";

fn labelled(label: &str) -> Value {
    let mut document = manifest("m", point(1.5, 2.5));
    document["label"] = json!({"none": [label]});
    document
}

fn saved(text: impl ToString, encoding: &'static Encoding) -> Vec<u8> {
    encoding.encode(&text.to_string()).0.into_owned()
}

fn label(scratch: &Scratch, arguments: &[&str]) -> Value {
    scratch.places(arguments)[0]["properties"]["label"].clone()
}

#[test]
fn a_guess_is_read_and_named_but_only_a_given_encoding_is_rewritten() {
    for (encoding, text) in [
        (WINDOWS_1250, "Plan miasta Łodzi, część północna"),
        (WINDOWS_1252, "São João à noite"),
        (GBK, "北京城市地图"),
        (SHIFT_JIS, "東京の地図の表"),
    ] {
        let (scratch, clean) = (Scratch::new(), labelled(text).to_string());
        let faulty = saved(clean.replace("1.5", "\"1.5\""), encoding);
        assert_eq!(label(scratch.write("m.json", &faulty), &["m.json"]), text);
        let run = scratch.run(&["check", "--fix", "m.json"]);
        assert!(run.err.contains(&format!("give --encoding {}", encoding.name())), "{run:?}");
        assert_eq!(std::fs::read(scratch.path("m.json")).unwrap(), faulty);
        for _ in 0..2 {
            scratch.run(&["check", "--fix", "m.json", "--encoding", encoding.name()]).ok();
            assert_eq!(scratch.read("m.json"), clean);
        }
    }
}

#[test]
fn a_file_that_is_not_all_in_its_encoding_is_not_rewritten() {
    let line = |text, encoding| saved(format!("{}\n", labelled(text)), encoding);
    let mixed = [line("Łódź", WINDOWS_1250), line("Łódź", encoding_rs::UTF_8)].concat();
    let units = labelled("#").to_string().replace('#', "\u{1}");
    let lone_surrogate = units.encode_utf16().map(|unit| if unit == 1 { 0xD800 } else { unit });
    let damaged = lone_surrogate.flat_map(u16::to_le_bytes).collect();
    for (bytes, given) in [(mixed, "cp1250"), (line("café", WINDOWS_1252), "gbk"), (damaged, "utf-16")] {
        let scratch = Scratch::new();
        let run = scratch.write("m.json", &bytes).run(&["check", "--fix", "m.json", "--encoding", given]);
        assert!(run.err.contains("m.json is left as it is"), "{run:?}");
        assert_eq!(std::fs::read(scratch.path("m.json")).unwrap(), bytes);
    }
}

#[test]
fn a_given_encoding_holds_for_every_layout_and_a_store_keeps_the_text() {
    let document = labelled(UNGUESSABLE);
    for text in [format!("{document:#}"), format!("{document}\n{document}\n"), format!("[{document}]")] {
        let scratch = Scratch::new();
        scratch.write("m.json", saved(text, MACINTOSH));
        assert_eq!(label(&scratch, &["m.json", "--encoding", "macintosh"]), UNGUESSABLE);
        scratch.run(&["load", "m.json", "--store", "s"]).ok();
        scratch.run(&["load", "m.json", "--store", "s", "--encoding", "macintosh"]).ok();
        for command in ["find", "export"] {
            assert!(scratch.run(&[command, "--store", "s"]).ok().out.contains(UNGUESSABLE));
        }
    }
}

#[test]
fn a_given_encoding_holds_for_spreadsheets_and_mods() {
    let scratch = Scratch::new();
    let mut bare = labelled("m");
    bare.as_object_mut().unwrap().remove("navPlace");
    let mods = format!(
        "<mods><identifier>https://example.org/m</identifier><subject><geographic>{UNGUESSABLE}</geographic>\
         <cartographics><coordinates>38.5 N, 7.9 W</coordinates></cartographics></subject></mods>"
    );
    scratch.json("m.json", &bare).write("mods", saved(mods, MACINTOSH));
    scratch.write("csv", saved(format!("id,lat,lon,label\nm,1,2,{UNGUESSABLE}\n"), MACINTOSH));
    for kind in ["csv", "mods"] {
        let run = scratch.run(&["locate", "m.json", &format!("--{kind}"), kind, "--encoding", "macintosh"]).ok();
        assert!(run.out.contains(UNGUESSABLE) && !run.err.contains("UTF-8"), "{run:?}");
    }
}

#[test]
fn a_manifest_in_a_dos_code_page_is_read_and_stays_in_it() {
    let scratch = Scratch::new();
    let text = labelled("K#ln").to_string();
    let bytes: Vec<u8> = text.bytes().map(|byte| if byte == b'#' { 0x94 } else { byte }).collect();
    scratch.write("m.json", bytes).write("a.csv", b"id,lat,lon,label\nm,1,2,\x94 \x81\n");
    scratch.run(&["locate", "m.json", "--csv", "a.csv", "--replace", "--in-place", "--encoding", "cp850"]).ok();
    assert!(std::fs::read(scratch.path("m.json")).unwrap().windows(4).any(|word| word == b"K\x94ln"));
    assert_eq!(label(&scratch, &["m.json", "--encoding", "cp850"]), "ö ü");
}

#[test]
fn a_boundary_in_shift_jis_is_read_though_half_a_character_is_a_backslash() {
    let square = json!({"type": "Polygon", "coordinates": [[[1, 2], [2, 2], [2, 3], [1, 3], [1, 2]]]});
    let boundary = json!({"type": "Feature", "properties": {"name": "東京の表"}, "geometry": square});
    let scratch = Scratch::new();
    scratch.json("m.json", &labelled("inside")).write("b.geojson", saved(boundary, SHIFT_JIS));
    for flags in [&[][..], &["--encoding", "cp932"]] {
        assert!(
            scratch.run(&[&["find", "m.json", "--within", "b.geojson"], flags].concat()).ok().out.contains("inside")
        );
    }
}

#[test]
fn rdf_xml_is_read_as_it_declares_and_is_not_recoded() {
    let text = r#"<?xml version="1.0" encoding="ISO-8859-2"?>
        <r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <r:Description r:about="https://example.org/a"><r:value>ą</r:value></r:Description></r:RDF>"#;
    let (scratch, bytes) = (Scratch::new(), saved(text, ISO_8859_2));
    assert!(scratch.write("a.rdf", &bytes).run(&["convert", "a.rdf"]).ok().out.contains("\"ą\""));
    scratch.run(&["check", "--fix", "a.rdf"]).ok();
    assert_eq!(std::fs::read(scratch.path("a.rdf")).unwrap(), bytes);
}

#[test]
fn the_charset_of_an_http_answer_is_obeyed_unless_the_body_is_utf_8() {
    for encoding in [MACINTOSH, encoding_rs::UTF_8] {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/m.json", listener.local_addr().unwrap());
        let body = saved(labelled(UNGUESSABLE), encoding);
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
                let head = "HTTP/1.0 200 OK\r\nContent-Type: application/json; Charset=\"Macintosh\"\r\n\r\n";
                let _ = stream.write_all(&[head.as_bytes(), &body].concat());
            }
        });
        let scratch = Scratch::new();
        assert_eq!(label(&scratch, &[&url]), UNGUESSABLE);
        scratch.run(&["load", &url, "--store", "s"]).ok();
        assert!(scratch.run(&["find", "--store", "s"]).ok().out.contains(UNGUESSABLE));
    }
}
