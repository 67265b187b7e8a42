//! Whether a result is the expected one, and if not, how they differ.

use std::collections::{BTreeMap, HashSet};

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{Quad, QuadRef};
use placegraph_io::output::{Format, encode_quads};
use placegraph_jsonld::write::Canonical;
use serde_json::Value as Json;
use sophia::api::prelude::QuadSource;
use sophia::api::quad::Spog;
use sophia::api::term::SimpleTerm;
use sophia::isomorphism::isomorphic_datasets;
use sophia::turtle::parser::nq;

use super::TestFailure;

/// How many differing statements are shown.
const SHOWN: usize = 10;

/// Quads as the text that [`datasets`] compares.
pub(super) fn nquads(quads: &[QuadRef<'_>]) -> String {
    let mut out = Vec::new();
    encode_quads(Format::NQuads, quads, &mut out);
    String::from_utf8_lossy(&out).into_owned()
}

/// Fails unless two texts of N-Quads say the same, whatever the labels of their blank nodes.
///
/// Sophia reads and compares them, so that no fault of our own can be on both sides.
pub(super) fn datasets(actual: &str, expected: &str) -> Result<(), TestFailure> {
    let actual_quads = parse_with_sophia(actual)?;
    let expected_quads =
        parse_with_sophia(expected).map_err(|error| format!("the expected result is not N-Quads: {error}"))?;
    let are_same = match isomorphic_datasets(&actual_quads, &expected_quads) {
        Ok(are_isomorphic) => are_isomorphic,
        // Sophia gives up on more than six look-alike blank nodes, which many Manifests have.
        Err(_) => canonical_form(actual)? == canonical_form(expected)?,
    };
    if are_same {
        return Ok(());
    }
    let lines = differing_lines(actual, expected);
    Err(format!("the RDF differs: {} quads, and {} expected{lines}", actual_quads.len(), expected_quads.len()).into())
}

fn parse_with_sophia(nquads: &str) -> Result<HashSet<Spog<SimpleTerm<'static>>>, TestFailure> {
    Ok(nq::parse_str(nquads).collect_quads()?)
}

/// The quads in the order, and with the labels of blank nodes, that RDFC-1.0 gives.
fn canonical_form(nquads: &str) -> Result<Vec<Quad>, TestFailure> {
    let mut dataset = Canonical::default();
    dataset.add(RdfParser::from_format(RdfFormat::NQuads).for_slice(nquads).collect::<Result<_, _>>()?);
    Ok(dataset.into_quads()?)
}

/// The first few statements that one text has more often than the other, each after a line break.
fn differing_lines(actual: &str, expected: &str) -> String {
    // For each statement, how many more times it is in `actual` than in `expected`.
    let mut surpluses = BTreeMap::<String, isize>::new();
    for (text, weight) in [(actual, 1), (expected, -1)] {
        for line in text.lines().filter(|line| !line.trim().is_empty()) {
            *surpluses.entry(without_blank_labels(line)).or_default() += weight;
        }
    }
    let mut lines = String::new();
    for (statement, surplus) in surpluses.into_iter().filter(|(_, surplus)| *surplus != 0).take(SHOWN) {
        let verdict = if surplus > 0 { "unexpected:" } else { "missing:   " };
        lines += &format!("\n{verdict} {statement}");
    }
    lines
}

fn without_blank_labels(line: &str) -> String {
    let words: Vec<&str> =
        line.split_whitespace().map(|word| if word.starts_with("_:") { "_:" } else { word }).collect();
    words.join(" ")
}

/// Whether the labels of blank nodes must be the same in two JSON-LD documents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BlankLabels {
    Compared,
    Ignored,
}

/// Fails unless two JSON-LD documents are the same, apart from the order of keys, the order of values outside `@list`,
/// and the case of language tags.
pub(super) fn documents(actual: &Json, expected: &Json, labels: BlankLabels) -> Result<(), TestFailure> {
    let actual = normal_form(actual, "", labels);
    let expected = normal_form(expected, "", labels);
    if actual != expected {
        return Err(format!("the document differs\nresult:   {actual}\nexpected: {expected}").into());
    }
    Ok(())
}

/// A copy of `value` without the differences that [`documents`] overlooks.
///
/// `key` is the key whose value this is, or empty if there is none. Everything within a `@value` counts as having that
/// key, because it is a JSON literal, in which the order of arrays matters and `_:` means nothing.
fn normal_form(value: &Json, key: &str, labels: BlankLabels) -> Json {
    let is_literal = key == "@value";
    match value {
        Json::Number(number) => number.as_f64().into(),
        Json::String(tag) if key == "@language" => tag.to_lowercase().into(),
        Json::String(label) if labels == BlankLabels::Ignored && !is_literal && label.starts_with("_:") => "_:".into(),
        Json::Array(items) => {
            let item_key = if is_literal { key } else { "" };
            let mut items: Vec<Json> = items.iter().map(|item| normal_form(item, item_key, labels)).collect();
            if !is_literal && key != "@list" {
                items.sort_by_cached_key(Json::to_string);
            }
            items.into()
        }
        Json::Object(members) => {
            let sorted: BTreeMap<&String, &Json> = members.iter().collect();
            let mut object = serde_json::Map::new();
            for (name, member) in sorted {
                let member_key = if is_literal { key } else { name };
                object.insert(name.clone(), normal_form(member, member_key, labels));
            }
            object.into()
        }
        other => other.clone(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_lists_have_an_order() {
        assert!(documents(&json!([{"p": [1, 2]}]), &json!([{"p": [2.0, 1]}]), BlankLabels::Compared).is_ok());
        assert!(documents(&json!([{"@list": [1, 2]}]), &json!([{"@list": [2, 1]}]), BlankLabels::Compared).is_err());
    }

    #[test]
    fn many_look_alike_blank_nodes_are_compared() {
        let star = |hub: &str, value: &str| -> String {
            (0..8).map(|n| format!("_:{hub} <urn:p> _:{hub}{n} .\n_:{hub}{n} <urn:q> \"{value}\" .\n")).collect()
        };
        assert!(datasets(&(star("a", "x") + &star("b", "y")), &(star("d", "y") + &star("c", "x"))).is_ok());
        assert!(datasets(&(star("a", "x") + &star("b", "y")), &(star("c", "x") + &star("d", "z"))).is_err());
    }

    #[test]
    fn blank_node_labels_do_not_matter_but_their_links_do() {
        assert!(datasets("_:a <urn:p> _:b .\n", "_:x <urn:p> _:y .\n").is_ok());
        assert!(datasets("_:a <urn:p> _:b .\n", "_:x <urn:p> _:x .\n").is_err());
    }
}
