//! Past a limit a document is refused, in little memory, and the others are still read.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::harness::{Run, Scratch, feature_collection, manifest, point};

fn good() -> String {
    manifest("good", point(1.0, 2.0)).to_string()
}

/// Converts `names` and a good Manifest, with 1 GiB of address space where a shell can set that.
fn convert(scratch: &Scratch, names: &[&str]) -> Run {
    scratch.write("good.json", good());
    let arguments = [&["convert", "--threads", "2"], names, &["good.json"]].concat();
    if !cfg!(target_os = "linux") {
        return scratch.run(&arguments);
    }
    let plain = scratch.command(&arguments);
    let mut capped = std::process::Command::new("sh");
    capped.args(["-c", "ulimit -v 1048576 && exec \"$@\"", "sh"]).arg(plain.get_program()).args(plain.get_args());
    capped.envs(plain.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let output = capped.current_dir(scratch.path("")).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
}

#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, message: &str) -> Run {
    let run = convert(Scratch::new().write(name, content), &[name]);
    assert!(run.status == 1 && run.err.contains(name) && run.err.contains(message), "{}: {}", run.status, run.err);
    assert!(run.out.contains("POINT(1 2)"));
    run
}

/// `middle` is repeated to fill so many MiB.
fn archive(start: &str, middle: &str, mebibytes: usize, end: &str) -> Vec<u8> {
    let member = |text: &str| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    [member(start), member(&middle.repeat((1 << 20) / middle.len())).repeat(mebibytes), member(end)].concat()
}

#[test]
fn an_archive_is_not_unpacked_past_the_size_of_a_document() {
    assert_refused("bomb.json.gz", archive("[", "0,", 4096, "0]"), "larger than 256 MiB");
    assert_refused("bomb.ttl.gz", archive("", " ", 4096, ""), "too large for the memory");
}

#[test]
fn a_line_that_is_too_long_costs_no_other_line() {
    let after = format!("\"}}\n{}\n{{\"id\": \n", manifest("after", point(3.0, 4.0)));
    let run = assert_refused("a.jsonl.gz", archive("{\"id\": \"", "a", 257, &after), "line 1: the document is larger");
    assert!(run.out.contains("POINT(3 4)") && run.err.contains("a.jsonl.gz:3:"), "{}", run.err);
}

#[test]
fn an_item_that_is_too_deep_costs_no_other_item() {
    let deep = format!("{{\"type\": \"]\\\",\", \"a\": {}{}}}", "[".repeat(300), "]".repeat(300));
    let array = format!("[\r\n{deep},\r\n {}]", manifest("after", point(3.0, 4.0)));
    let run = assert_refused("array.json", array, "array.json:2:278: error[json-syntax]");
    assert!(run.out.contains("POINT(3 4)"));
}

#[test]
fn values_are_counted_before_they_are_parsed() {
    let zeros = |count: usize| format!("[{}0]", "0,".repeat(count - 1));
    let ring = format!("{{\"type\": \"LineString\",\n\"coordinates\": {}}}", zeros(1_000_001));
    assert_refused("ring.json", ring, "ring.json:2:16: error[limit-exceeded]");
    let many = format!("{{\"a\": [{}]}}", vec![zeros(1_000_000); 10].join(","));
    assert_refused("many.json", many, "more than 10000000 values");
}

#[test]
fn commas_in_a_string_are_no_values() {
    let mut document = manifest("commas", point(3.0, 4.0));
    document["summary"] = json!({"en": [format!("\"[{}", "0,".repeat(1_000_001))]});
    assert_eq!(Scratch::new().json("m.json", &document).places(&["m.json"]).len(), 1);
}

#[test]
fn rdf_is_bounded_in_depth_and_in_what_its_abbreviations_stand_for() {
    assert_refused("deep.ttl", format!("<urn:s> <urn:p> {}", "(".repeat(1_000_000)), "nested more than 1000 deep");
    let prefixed = format!("@prefix : <urn:{}> . <urn:s> <urn:p> :a{} .", "x".repeat(1 << 20), ", :a".repeat(5000));
    assert_refused("prefix.ttl", prefixed, "repeated so often");
    let root = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">"#;
    assert_refused("deep.rdf", root.to_owned() + &"<rdf:Bag><rdf:li>".repeat(600), "nested more than 1000 deep");
    let entity = format!("<!DOCTYPE r [<!ENTITY a \"{}\">]>", "x".repeat(100_000));
    let used = format!("{entity}{root}<rdf:Bag><rdf:li>{}</rdf:li></rdf:Bag></rdf:RDF>", "&a;".repeat(100_000));
    assert_refused("entity.rdf", used, "repeated so often");
}

#[test]
fn brackets_in_turtle_text_and_usual_entities_are_no_excess() {
    let open = "(".repeat(1001);
    let turtle = format!("# {open}\n<urn:{open}> <urn:p> '\\'{open}', \"\"\"\"{open}\"\"\", ((\"\")) .");
    let xml = r#"<!DOCTYPE r [<!ENTITY e "urn:e:">]>
        <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Bag rdf:about="&e;a"/></rdf:RDF>"#;
    let run = Scratch::new().write("a.ttl", turtle).write("b.rdf", xml).run(&["convert", "a.ttl", "b.rdf"]).ok();
    assert!(run.out.contains("<urn:e:a>") && run.out.lines().count() == 8, "{}", run.out);
}

#[test]
fn a_long_name_cannot_be_repeated_without_end() {
    let long = format!("https://example.org/{}/", "x".repeat(200_000));
    let numbers: Vec<usize> = (0..20_000).collect();
    assert_refused("id.json", json!({"@context": {}, "@id": long, "urn:p": numbers}).to_string(), "repeated so often");
    let mut labelled = manifest("label", point(3.0, 4.0));
    labelled["label"] = json!({"en": [long]});
    labelled["navPlace"]["features"] = vec![labelled["navPlace"]["features"][0].clone(); 6000].into();
    assert_refused("label.json", labelled.to_string(), "repeated so often");
}

#[test]
fn contexts_cannot_multiply_without_end() {
    // Each path through the two scoped contexts is another copy of all the terms.
    let mut context: serde_json::Map<_, _> = (0..3000).map(|n| (format!("t{n}"), json!(format!("urn:t{n}")))).collect();
    for name in ["a", "b"] {
        context.insert(name.to_owned(), json!({"@id": "urn:p", "@context": {"x": format!("urn:{name}")}}));
    }
    let mut tree = (0..13).fold(json!({}), |tree, _| json!({"a": tree, "b": tree}));
    tree["@context"] = context.into();
    assert_refused("scoped.json", tree.to_string(), "the contexts, in all their combinations");
}

#[test]
fn bodies_and_targets_cannot_multiply_without_end() {
    let line: Vec<Value> = (0..2000).map(|n| json!([0, f64::from(n) / 100.0])).collect();
    let body = feature_collection(json!({"type": "LineString", "coordinates": line}));
    let targets: Vec<String> = (0..20_000).map(|n| format!("urn:canvas:{n}")).collect();
    let annotation = json!({"id": "urn:a", "type": "Annotation", "body": body, "target": targets});
    assert_refused("targets.json", annotation.to_string(), "links and targets repeat");
}

#[test]
fn a_ring_in_no_order_is_reported_and_not_untangled() {
    let star = (0..=5001).map(|n| f64::from(n * 2500 % 5001) / 5001.0 * std::f64::consts::TAU);
    let ring: Vec<Value> = star.map(|angle| json!([angle.cos(), angle.sin()])).collect();
    let scratch = Scratch::new();
    scratch.json("star.json", &manifest("star", json!({"type": "Polygon", "coordinates": [ring]})));
    let findings = scratch.findings(&["star.json"]);
    let is_told = |finding: &Value| finding["message"].as_str().unwrap().contains("cross more than 250000 times");
    assert!(findings.iter().any(is_told), "{findings:?}");

    let wkt: Vec<String> = ring.iter().map(|position| format!("{} {}", position[0], position[1])).collect();
    let wkt = format!("'POLYGON(({}))'^^geo:wktLiteral", wkt.join(","));
    scratch.write("q.rq", format!("SELECT ?empty (1 AS ?one) {{ BIND(geof:isEmpty({wkt}) AS ?empty) }}"));
    assert_eq!(scratch.rows("q.rq", &["star.json"]), [",1"]);
}
