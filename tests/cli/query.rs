//! `query`: its files, and its hints.

use crate::harness::{Scratch, in_repository, manifest, point};

#[test]
fn the_readme_s_query_finds_what_is_near_lisbon() {
    let readme = std::fs::read_to_string(in_repository("README.md")).unwrap();
    let query = readme.split_once("query '").unwrap().1.split_once("' samples").unwrap().0;
    let rows = Scratch::new().rows(query, &[&in_repository("samples")]);
    let kilometres: Vec<&str> = rows.iter().map(|row| row.rsplit(',').next().unwrap()).collect();
    // The chart, Praça do Comércio, Belém (7,492 m by GeographicLib), Sintra, Cascais, the Tagus and Setúbal.
    assert_eq!(kilometres, ["0", "2", "7", "23", "25", "29", "30"], "{rows:?}");
}

#[test]
fn a_malformed_query_fails_before_any_input_is_read() {
    let run = Scratch::new().run(&["query", "SELECT ?x {", "absent.json"]);
    assert!(run.status == 2 && run.err.contains("line 1") && !run.err.contains("absent.json"), "{run:?}");
}

/// The hints for a pattern over one place in Lisbon.
fn hints(pattern: &str) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.json("lisbon.json", &manifest("lisbon", point(-9.1, 38.7)));
    let query = format!("SELECT * {{ ?m geo:hasGeometry ?place . ?place geo:asWKT ?wkt . {pattern} }}");
    let run = scratch.run(&["query", &query, "lisbon.json"]).ok();
    assert!(!run.out.contains("hint"), "{run:?}");
    run.err.lines().filter_map(|line| line.strip_prefix("hint: ")).map(str::to_owned).collect()
}

#[test]
fn each_common_mistake_gets_one_hint() {
    for (pattern, hint) in [
        ("FILTER geof:sfEquals(?wkt, 'POINT(-9.1 38.7)')", "`POINT(-9.1 38.7)` is a plain string"),
        ("VALUES ?at { 'point(1 2)'@en } FILTER geof:sfEquals(?wkt, ?at)", "^^geo:wktLiteral"),
        ("?m geo:sfWithin 'POLYGON((0 0, 1 0, 1 1, 0 0))'", "plain string"),
        ("FILTER geof:sfEquals(?wkt, 'POINT(1 2)'^^sf:Point)", "has the datatype sf:Point"),
        ("BIND(CONCAT('POINT(', '1 2)') AS ?at) FILTER geof:sfEquals(?wkt, ?at)", "STRDT"),
        ("FILTER geof:sfEquals(?wkt, 'POINT(1, 2)\\u001B'^^geo:wktLiteral)", "2)\\u{1b}` cannot be read"),
        ("FILTER geof:sfEquals(?wkt, 'POINT(35.7 139.7)'^^geo:wktLiteral)", "latitude first"),
        ("FILTER geof:sfEquals(?wkt, 'POINT(38.7 -9.1)'^^geo:wktLiteral)", "with its coordinates swapped"),
        ("FILTER geof:sfEquals(?wkt, 'POINT(-1013000 4679000)'^^geo:wktLiteral)", "Write degrees"),
        ("FILTER geof:sfEquals(?place, ?wkt)", "Add `?place geo:asWKT ?wkt`"),
        ("FILTER geof:sfEquals(?wkt, ?here)", "?here never has a value"),
        ("?m geo:hasGeometry/geo:asWkt ?other", "Did you mean geo:asWKT?"),
        ("?place pg:manifests ?other", "Did you mean pg:manifest?"),
        ("?m a iiif_prezi:manifest", "Did you mean iiif_prezi:Manifest"),
        ("?place <https://www.opengis.net/ont/geosparql#asWKT> ?other", "Did you mean geo:asWKT"),
        ("?m geof:sfWithin ?county", "Write geo:sfWithin"),
        ("?m dcterms:date ?date FILTER(?date < '1900')", "YEAR(?date)"),
    ] {
        let hints = hints(pattern);
        assert!(hints.len() == 1 && hints[0].contains(hint), "{pattern}: {hints:?}");
    }
}

#[test]
fn a_sound_query_gets_no_hint_even_if_it_finds_nothing() {
    for pattern in [
        "FILTER geof:sfEquals(?wkt, 'POINT(100 10)'^^geo:wktLiteral)",
        "FILTER geof:sfEquals(?wkt, '<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(38.7 -9.1)'^^geo:wktLiteral)",
        "FILTER geof:sfEquals(?wkt, STRDT(CONCAT('POINT(', '1 2)'), geo:wktLiteral))",
        "?m rdfs:label 'Point Reyes' ; pg:property:name ?name ; geo:sfWithin ?county",
        "?m dcterms:date ?date FILTER(YEAR(?date) < 1900 && STRSTARTS(STR(?wkt), 'POINT'))",
    ] {
        assert_eq!(hints(pattern), [""; 0], "{pattern}");
    }
}

#[test]
fn a_query_file_may_be_saved_as_utf_16() {
    let scratch = Scratch::new();
    let text = "\u{feff}SELECT ('Évora' AS ?name) {}";
    scratch.write("q.rq", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(scratch.rows("q.rq", &[&in_repository("samples/belem-tower.json")]), ["Évora"]);
}

#[test]
fn a_query_may_use_every_prefix_that_convert_writes() {
    let scratch = Scratch::new();
    let turtle =
        scratch.json("m.json", &manifest("m", point(1.0, 2.0))).run(&["convert", "m.json", "--to", "turtle"]).ok().out;
    let declared = turtle.lines().filter_map(|line| line.strip_prefix("@prefix ")?.strip_suffix(" .")?.split_once(' '));
    let tests: Vec<_> = declared.map(|(name, namespace)| format!("{name} = {namespace}")).collect();
    assert!(tests.iter().any(|test| test.starts_with("exif:")), "{turtle}");
    assert_eq!(scratch.rows(&format!("SELECT ({} AS ?same) {{}}", tests.join(" && ")), &["m.json"]), ["true"]);
}
