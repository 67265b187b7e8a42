//! The GeoSPARQL Compliance Benchmark of Jovanovik, Homburg and Spasić. `docs/geosparql.md` explains the comparison.

use std::collections::BTreeMap;
use std::fs;

use super::evaluate;
use crate::harness::{Scratch, in_test_data};

/// The queries whose answers are not ours, and why.
const MISSES: &[(&str, &str)] = &[
    ("r19-1-1 r19-1-2 r19-1-3 r19-1-4", "the expected distances are wrong"),
    ("r19-2-1 r19-2-2", "the expected buffer is of 10 degrees, not 10 metres"),
    ("r19-8-1", "each expected WKT is malformed, or of a type that WKT does not have"),
    ("r28-3", "it leaves out A itself and the point geometries, which R28-6 finds within A"),
    ("r29-5 r29-6", "G does not reach A's boundary, so it is inside A and not covered by it"),
    ("r30-5 r30-6 r30-7 r30-8", "they make A a proper part of itself"),
];

/// A term's datatype, if it has one, and its text.
type Value = (Option<String>, String);
type Row = BTreeMap<String, Value>;

fn rows(xml: &str) -> Vec<Row> {
    let document = roxmltree::Document::parse(xml.trim()).unwrap_or_else(|error| panic!("{error}: {xml}"));
    let binding = |binding: roxmltree::Node<'_, '_>| {
        let term = binding.first_element_child()?;
        let text = term.text().unwrap_or("").trim().to_owned();
        Some((binding.attribute("name")?.to_owned(), (term.attribute("datatype").map(str::to_owned), text)))
    };
    let results = document.descendants().filter(|node| node.has_tag_name("result"));
    results.map(|result| result.children().filter_map(binding).collect()).collect()
}

fn same_value(a: &Value, b: &Value) -> bool {
    let Some(datatype) = a.0.as_ref().filter(|_| a.0 == b.0 && a.1 != b.1) else { return a == b };
    let terms = [a, b].map(|(_, text)| format!("'''{text}'''^^<{datatype}>"));
    datatype.contains("geosparql") && evaluate(&[terms.to_vec()], &["geof:sfEquals(?a, ?b)"])[0][0] == "true"
}

fn same_rows(mut found: Vec<Row>, mut expected: Vec<Row>, is_ordered: bool) -> bool {
    if !is_ordered {
        found.sort();
        expected.sort();
    }
    let same_row =
        |(a, b): (&Row, &Row)| a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| same_value(a, b));
    found.len() == expected.len() && found.iter().zip(&expected).all(same_row)
}

#[test]
#[ignore = "needs the benchmark's files, through PLACEGRAPH_TEST_DATA"]
fn the_compliance_benchmark_passes_but_for_the_listed_misses() {
    let files = |folder: &str| -> BTreeMap<String, String> {
        let entries = fs::read_dir(in_test_data(&format!("geosparql-benchmark/{folder}"))).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path());
        let name = |path: &std::path::Path| path.file_stem().unwrap().to_str().unwrap().replace("query-", "");
        paths.map(|path| (name(&path), fs::read_to_string(path).unwrap())).collect()
    };
    let (queries, answers) = (files("gsb_queries"), files("gsb_answers"));
    let (dataset, scratch) = (in_test_data("geosparql-benchmark/gsb_dataset/dataset.rdf"), Scratch::new());
    let mut surprises = Vec::new();
    let mut passed = 0;
    for (name, query) in &queries {
        let mut arguments = vec!["query", "query.rq", &dataset, "--format", "xml"];
        // These ask for the relations that the data states, and no others.
        if ["r04", "r05", "r06"].contains(&&name[..3]) {
            arguments.push("--no-rewrite");
        }
        if ["r25", "r26", "r27"].contains(&&name[..3]) {
            arguments.push("--infer");
        }
        let found = rows(&scratch.write("query.rq", query).run(&arguments).ok().out);
        let mut accepted = answers.iter().filter(|(file, _)| file.split("-alternative").next() == Some(name));
        let passes = accepted.any(|(_, answer)| same_rows(found.clone(), rows(answer), query.contains("ORDER BY")));
        passed += usize::from(passes);
        match MISSES.iter().find(|(names, _)| names.split(' ').any(|miss| miss == name)) {
            Some((_, reason)) if passes => surprises.push(format!("{name} passes, although {reason}")),
            None if !passes => surprises.push(format!("{name} fails with {found:?}")),
            _ => {}
        }
    }
    assert!(surprises.is_empty(), "{passed} pass, but\n{}", surprises.join("\n"));
    assert!(queries.len() == 206 && passed == 192, "{passed} of {} pass", queries.len());
}
