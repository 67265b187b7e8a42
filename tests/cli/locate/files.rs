use std::io::Write;

use super::*;
use crate::harness::{NAVPLACE, feature_collection, point};

fn with_sheet() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("s.csv", "id,lat,lon\na,1,2\nb,3,4\n");
    scratch
}

#[test]
fn new_text_follows_the_layout_and_the_old_stays_byte_for_byte() {
    let old = r#""http:\/\/iiif.io\/api\/presentation\/3\/context.json""#;
    let minified = format!(r#"{{"@context":{old},"id":"a","type":"Manifest","x":1.50,"items":[]}}"#);
    let feature = r#"{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[2,1]}}"#;
    let minified_after = format!(
        r#"{{"@context":["{NAVPLACE}",{old}],"id":"a","type":"Manifest","x":1.50,"navPlace":{{"type":"FeatureCollection","features":[{feature}]}},"items":[]}}"#
    );
    let lines = |lines: &[&str]| format!("\u{FEFF}{}\r\n", lines.join("\r\n").replace('>', "\t"));
    let (old_line, new_line) = (format!(">>{old}"), format!(">>\"{NAVPLACE}\","));
    let indented = lines(&["{", r#">"@context": ["#, &old_line, ">],", r#">"id": "a",  "type": "Manifest""#, "}"]);
    let indented_after = lines(&[
        "{",
        r#">"@context": ["#,
        &new_line,
        &old_line,
        ">],",
        r#">"id": "a",  "type": "Manifest","#,
        r#">"navPlace": {"#,
        r#">>"type": "FeatureCollection","#,
        r#">>"features": ["#,
        ">>>{",
        r#">>>>"type": "Feature","#,
        r#">>>>"properties": {},"#,
        r#">>>>"geometry": {"#,
        r#">>>>>"type": "Point","#,
        r#">>>>>"coordinates": [2, 1]"#,
        ">>>>}",
        ">>>}",
        ">>]",
        ">}",
        "}",
    ]);
    for (before, after) in [(minified, minified_after), (indented, indented_after)] {
        let scratch = with_sheet();
        assert_eq!(scratch.pipe(&["locate", "-", "--csv", "s.csv"], before).ok().out, after);
        for flags in [&[][..], &["--replace"]] {
            let again = scratch.pipe(&[&["locate", "-", "--csv", "s.csv"], flags].concat(), &after).ok();
            assert_eq!(again.out, after);
            assert!(again.err.contains("Added 0 places") && !again.err.contains("kept"), "{}", again.err);
        }
    }
}

#[test]
fn the_navplace_context_ends_up_once_before_the_presentation_context() {
    for context in [json!([PRESENTATION_3, NAVPLACE]), json!([NAVPLACE, PRESENTATION_3]), json!([]), Value::Null] {
        let mut manifest = bare("a");
        manifest["@context"] = context;
        manifest.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        let located = with_sheet().pipe(&["locate", "-", "--csv", "s.csv"], manifest.to_string()).ok().json();
        assert_eq!(
            (&located["@context"], coordinates(&located)),
            (&json!([NAVPLACE, PRESENTATION_3]), json!([[2, 1]]))
        );
    }
}

#[test]
fn a_navplace_is_kept_unless_it_is_to_be_replaced_and_its_ids_are_not_reused() {
    let mut manifest = bare("a");
    manifest["navPlace"] = feature_collection(point(50.0, 50.0));
    manifest["items"][0]["navPlace"] = feature_collection(point(60.0, 60.0));
    manifest["items"][0]["navPlace"]["features"][0]["id"] = json!(format!("{SITE}/a/manifest/feature/1"));
    let scratch = with_sheet();
    let kept = scratch.json("a.json", &manifest).run(&["locate", "a.json", "--csv", "s.csv"]).ok();
    assert_eq!(kept.out, scratch.read("a.json"));
    assert_tells(&kept.err, &["a.json:", "--replace"]);
    let replaced = scratch.run(&["locate", "a.json", "--csv", "s.csv", "--replace"]).ok().json();
    assert_eq!((coordinates(&replaced), &replaced["items"]), (json!([[2, 1]]), &manifest["items"]));
    assert_eq!(replaced["navPlace"]["features"][0]["id"], format!("{SITE}/a/manifest/feature/2"));
}

#[test]
fn presentation_2_is_passed_on_unchanged_with_an_error() {
    let old = json!({
        "@context": "http://iiif.io/api/presentation/2/context.json",
        "@id": format!("{SITE}/a/manifest"), "@type": "sc:Manifest", "sequences": [],
    });
    let run = with_sheet().pipe(&["locate", "-", "--csv", "s.csv"], old.to_string());
    assert_eq!((run.status, run.out), (1, old.to_string()));
    assert_tells(&run.err, &["Presentation 2"]);
}

#[test]
fn files_of_one_name_keep_their_folders_and_a_broken_one_costs_no_other() {
    let scratch = with_sheet();
    scratch.json("site/a/manifest.json", &bare("a")).json("site/b/manifest.json", &bare("b")).write("site/c.json", "{");
    let files = ["locate", "site/a/manifest.json", "site/b/manifest.json", "--csv", "s.csv"];
    let refused = scratch.run(&files);
    assert_eq!((refused.status, &*refused.out), (2, ""));
    scratch.run(&[&files[..], &["-o", "out"]].concat()).ok();
    assert_eq!(coordinates(&saved(&scratch, "out/b/manifest.json")), json!([[4, 3]]));

    for _ in 0..2 {
        let run = scratch.run(&["locate", "site", "--csv", "s.csv", "-o", "site/new"]);
        assert_eq!(run.status, 1);
        assert_tells(&run.err, &["c.json:1:2", "Added 2 places to 2 of 2 Manifests"]);
    }
    assert_eq!(scratch.read("site/new/a/manifest.json"), scratch.read("out/a/manifest.json"));
}

#[test]
fn compressed_json_lines_are_changed_in_place() {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    write!(encoder, "{}\n\n{}\n{}\n", bare("a"), bare("z"), bare("b")).unwrap();
    let scratch = with_sheet();
    scratch.write("all.jsonl.gz", encoder.finish().unwrap());
    scratch.run(&["locate", "all.jsonl.gz", "--csv", "s.csv", "--in-place"]).ok();
    let file = std::fs::File::open(scratch.path("all.jsonl.gz")).unwrap();
    let text = std::io::read_to_string(flate2::read::GzDecoder::new(file)).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines[1..3], ["", &bare("z").to_string()]);
    assert_eq!(coordinates(&serde_json::from_str(lines[3]).unwrap()), json!([[4, 3]]));
}

#[test]
fn a_file_keeps_its_encoding() {
    let mut manifest = bare("a");
    manifest["label"] = json!({"pt": ["Évora"]});
    let scratch = Scratch::new();
    scratch.write("s.csv", "id,lat,lon,label\na,1,2,Łeba\n").json("plain.json", &manifest);
    let located = scratch.run(&["locate", "plain.json", "--csv", "s.csv"]).ok().out;
    let before = scratch.read("plain.json");
    let escaped = located.replace('Ł', "\\u0141");
    for (before, after) in [(utf_16(&before), utf_16(&located)), (latin_1(&before), latin_1(&escaped))] {
        scratch.write("a.json", before);
        scratch.run(&["locate", "a.json", "--csv", "s.csv", "--in-place", "--encoding", "latin1"]).ok();
        assert_eq!(std::fs::read(scratch.path("a.json")).unwrap(), after);
    }
}

#[test]
fn a_file_whose_encoding_is_guessed_is_not_changed_in_place() {
    let before = latin_1(&bare("a").to_string().replace("Views", "Évora"));
    let scratch = with_sheet();
    scratch.write("in/a.json", &before).json("in/b.json", &bare("b"));
    let run = scratch.run(&["locate", "in", "--csv", "s.csv", "--in-place"]);
    assert_eq!((run.status, std::fs::read(scratch.path("in/a.json")).unwrap()), (1, before));
    assert_tells(&run.err, &["a.json: it stays as it is", "--encoding", "Added 1 place to 1 of 2"]);
}

#[test]
fn a_catalogue_is_read_in_the_encoding_that_is_given_or_else_in_a_guessed_one() {
    let in_cp1250 = |text: &str| text.split('Ł').map(str::as_bytes).collect::<Vec<_>>().join(&0xA3);
    let scratch = Scratch::new();
    scratch.json("a.json", &bare("a"));
    for (flag, text) in
        [("--csv", "id,lat,lon,label\na,1,2,Łeba\n"), ("--mods", &record("a", &subject("Łeba", "1, 2")))]
    {
        scratch.write("catalogue", in_cp1250(text));
        let given = scratch.run(&["locate", "a.json", flag, "catalogue", "--encoding", "windows-1250"]).ok();
        assert!(given.out.contains("Łeba") && !given.err.contains("warning"), "{}", given.err);
        assert_tells(&scratch.run(&["locate", "a.json", flag, "catalogue"]).ok().err, &["warning", "--encoding"]);
    }
}
