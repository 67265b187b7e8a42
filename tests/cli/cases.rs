//! Small inputs of one fault or form each, against their model-labelled results.

use geo::{Geometry, Intersects, Point};
use serde_json::Value;
use wkt::TryFromWkt;

use crate::harness::{Scratch, in_test_data};

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().unwrap().iter()
}

/// Coordinates as WKT nests them.
fn nested(coordinates: &Value) -> String {
    if coordinates[0].is_number() {
        return format!("{} {}", coordinates[0], coordinates[1]);
    }
    format!("({})", items(coordinates).map(nested).collect::<Vec<_>>().join(","))
}

fn intersects(geometry: &Value, position: &Value) -> bool {
    let text = match geometry["type"].as_str().unwrap() {
        "GeometryCollection" => return items(&geometry["geometries"]).any(|part| intersects(part, position)),
        "Point" => format!("POINT({})", nested(&geometry["coordinates"])),
        name => format!("{}{}", name.to_uppercase(), nested(&geometry["coordinates"])),
    };
    let point = Point::new(position[0].as_f64().unwrap(), position[1].as_f64().unwrap());
    Geometry::<f64>::try_from_wkt_str(&text).unwrap().intersects(&point)
}

/// The keys of a case that do not hold.
fn broken_keys(name: &str, case: &Value) -> Vec<String> {
    let scratch = Scratch::new();
    let input = ["case.json"];
    scratch.write(input[0], std::fs::read(in_test_data(&format!("cases/{name}.json"))).unwrap());
    let findings = scratch.findings(&input);
    let has = |findings: &[Value], rule: &Value| findings.iter().any(|finding| finding["rule"] == *rule);
    let places = std::cell::LazyCell::new(|| scratch.places(&input));
    let is_covered = |position: &Value| places.iter().any(|place| intersects(&place["geometry"], position));
    let holds = |key: &str, expected: &Value| match key {
        "findings" => items(expected).all(|rule| has(&findings, rule)),
        "absent" => !items(expected).any(|rule| has(&findings, rule)),
        "clean" => *expected == findings.iter().all(|finding| finding["severity"] == "note"),
        "places" => *expected == places.len(),
        "inside" => items(expected).all(is_covered),
        "outside" => !items(expected).any(is_covered),
        "rdf" => {
            let rdf = scratch.run(&["convert", "--to", "nquads", input[0]]).ok().out;
            items(expected).all(|text| rdf.contains(text.as_str().unwrap()))
        }
        "fixable" => {
            let copy = Scratch::new();
            copy.write(input[0], scratch.read(input[0])).run(&["check", "--fix", input[0]]);
            let left = copy.findings(&input);
            *expected == (!items(&case["findings"]).any(|rule| has(&left, rule)) && copy.places(&input) == *places)
        }
        _ => panic!("{name} has the unknown key {key}"),
    };
    let broken = case.as_object().unwrap().iter().filter(|(key, expected)| !holds(key, expected));
    broken.map(|(key, expected)| format!("{name}: {key} should be {expected}")).collect()
}

#[test]
#[ignore = "needs the cases in PLACEGRAPH_TEST_DATA"]
fn every_key_of_every_case_holds() {
    let cases: Value = serde_json::from_slice(&std::fs::read(in_test_data("cases.json")).unwrap()).unwrap();
    let cases = cases.as_object().unwrap();
    assert_eq!(cases.len(), 59);
    let broken: Vec<String> = cases.iter().flat_map(|(name, case)| broken_keys(name, case)).collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}
