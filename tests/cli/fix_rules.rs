//! What `--fix` writes for each rule, alone and together. Faults are made in a clean text, which the fix must restore.

use proptest::prelude::*;

use crate::harness::{Scratch, seeded};

/// Laid out and spelt as no serialiser would.
pub(crate) const CLEAN: &str = r#"{
	"@context" : [
		"http://iiif.io/api/extension/navplace/context.json",
		"http://iiif.io/api/presentation/3/context.json"
	],
	"type" : "Manifest",  "id" : "https:\/\/example.org/m",
	"label" : {"pt": ["Bel\u00e9m é"]},
	"navPlace" : {"type": "FeatureCollection", "features": [{ "type":"Feature", "properties":{}, "geometry":{"type": "Point", "coordinates": [-9.20,3.87e1]} }]},
	"homepage" : [{"type": "Text", "id": "https://example.org/about"}],
	"items" : [{
		"id" : "https://example.org/c",
		"type" : "Canvas",
		"navPlace" : {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": null, "geometry": {
			"type": "Polygon", "coordinates": [[ [0.0,0], [2.50,0], [2E0, 2], [0,2], [0.0,0] ]]}}]}
	}]
}
"#;

const NAVPLACE: &str = "\"http://iiif.io/api/extension/navplace/context.json\",\n\t\t";
const BOTH: &str =
    "\"http://iiif.io/api/extension/navplace/context.json\",\n\t\t\"http://iiif.io/api/presentation/3/context.json\"";
const REVERSED: &str =
    "\"http://iiif.io/api/presentation/3/context.json\",\n\t\t\"http://iiif.io/api/extension/navplace/context.json\"";

/// A rule, and the replacements that break it. A fault that another has made impossible is left out of a combination.
const FAULTS: &[(&str, &[(&str, &str)])] = &[
    ("context-order", &[(BOTH, REVERSED)]),
    ("extension-context-missing", &[(NAVPLACE, "")]),
    ("context-version", &[("presentation/3", "presentation/2")]),
    ("context-url", &[("http://iiif.io/api/pres", "https://iiif.io/api/pres")]),
    (
        "context-embedded",
        &[("[{\n\t\t", "[{\n\t\t\"@context\" : \"http://iiif.io/api/presentation/3/context.json\",\n\t\t")],
    ),
    ("keyword-key", &[("\"id\" : \"https://", "\"@id\" : \"https://")]),
    ("keyword-key", &[("\"type\" : \"Manifest", "\"@type\" : \"Manifest")]),
    ("navplace-value", &[("{\"type\": \"FeatureCollection\", \"features\": [{ ", "{ "), ("} }]},", "} },")]),
    ("navplace-value", &[("\t\t\"navPlace\" : {", "\t\t\"navPlace\" : [{"), ("]]}}]}", "]]}}]}]")]),
    ("navplace-host", &[("\"Canvas\"", "\"canvas \"")]),
    ("type-spelling", &[("\"Text\"", "\"text\"")]),
    ("navplace-key", &[("\t\t\"navPlace\"", "\t\t\"nav_place\"")]),
    ("feature-member", &[("\"properties\":{}, ", "")]),
    ("coordinate-string", &[("[-9.20,3.87e1]", "[\"-9.20\",\"3.87e1\"]")]),
    ("ring-winding", &[("[2.50,0], [2E0, 2], [0,2]", "[0,2], [2E0, 2], [2.50,0]")]),
    ("ring-unclosed", &[(", [0.0,0] ]", " ]")]),
    ("coordinate-string", &[("2E0", "\"2E0\"")]),
    ("json-encoding", &[("{\n\t\"@context", "\u{FEFF}{\n\t\"@context")]),
];

fn with_fault(text: String, replacements: &[(&str, &str)]) -> String {
    replacements.iter().fold(text, |text, (old, new)| text.replacen(old, new, 1))
}

/// The text after `--fix`, which must leave no finding, the same places, and nothing for a second run.
fn fixed(faulty: &str) -> String {
    let scratch = Scratch::new();
    let places = scratch.write("m.json", faulty).places(&["m.json"]);
    let first = scratch.run(&["check", "--fix", "m.json"]).ok();
    let text = scratch.read("m.json");
    assert!(first.out.ends_with("\nChecked 1 document: 0 errors, 0 warnings, 0 notes.\n"), "{faulty}: {}", first.out);
    assert_eq!(places.len(), 2);
    assert_eq!(scratch.places(&["m.json"]), places, "{faulty}");
    assert_eq!(scratch.run(&["check", "--fix", "m.json"]).ok().err, "Mended 0 findings in 0 files.\n");
    assert_eq!(scratch.read("m.json"), text);
    text
}

#[test]
fn each_fault_is_undone_to_the_byte_whatever_the_line_ends() {
    for (rule, replacements) in FAULTS {
        let faulty = with_fault(CLEAN.to_owned(), replacements);
        let mut rules = Scratch::new().write("m.json", &faulty).rules(&["m.json"]);
        rules.dedup();
        assert_eq!(rules, [*rule]);
        for end in ["\n", "\r\n", "\r"] {
            assert_eq!(fixed(&faulty.replace('\n', end)), CLEAN.replace('\n', end), "{rule}");
        }
    }
}

#[test]
fn a_missing_context_is_added_as_the_first_line() {
    let context = format!("[\n\t\t{BOTH}\n\t]");
    let faulty = CLEAN.replace(&format!("\"@context\" : {context},\n\t"), "");
    assert_eq!(fixed(&faulty), CLEAN.replace(&context, &format!("[{}]", BOTH.replace("\n\t\t", " "))));
}

#[test]
fn an_embedded_extension_context_moves_to_the_top() {
    let bare = CLEAN.lines().filter(|line| !line.starts_with("\t\"navPlace")).collect::<Vec<_>>().join("\n");
    let faulty = bare.replace(NAVPLACE, "").replace("[{\n\t\t", &format!("[{{\n\t\t\"@context\": [{BOTH}],\n\t\t"));
    let scratch = Scratch::new();
    scratch.write("m.json", faulty).run(&["check", "--fix", "m.json"]).ok();
    assert_eq!(scratch.read("m.json"), bare);
}

#[test]
fn every_fixable_rule_is_tested_here() {
    for (rule, _) in crate::rules::listed().into_iter().filter(|(_, is_fixable)| *is_fixable) {
        assert!(rule == "context-missing" || FAULTS.iter().any(|(name, _)| *name == rule), "{rule}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 40, ..seeded(40) })]

    #[test]
    fn any_faults_together_are_undone_in_one_run(chosen in prop::collection::vec(any::<bool>(), FAULTS.len())) {
        let faults = FAULTS.iter().zip(chosen).filter(|(_, is_chosen)| *is_chosen);
        let faulty = faults.fold(CLEAN.to_owned(), |text, ((_, replacements), _)| with_fault(text, replacements));
        prop_assert_eq!(fixed(&faulty), CLEAN);
    }
}

#[test]
fn a_ring_that_jumps_the_antimeridian_is_not_reversed() {
    // Anticlockwise around the 20° that were meant, so reversing it would give readers on the sphere the rest of the Earth.
    let text =
        CLEAN.replace("[0.0,0], [2.50,0], [2E0, 2], [0,2], [0.0,0]", "[170,0], [-170,0], [-170,5], [170,5], [170,0]");
    let scratch = Scratch::new();
    scratch.write("m.json", &text).run(&["check", "--fix", "m.json"]);
    assert_eq!(scratch.read("m.json"), text);
}
