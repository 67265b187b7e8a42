//! Whether a result is the expected one, and if not, how they differ.

use std::collections::BTreeMap;
use std::error::Error;

use oxigraph::io::{RdfFormat, RdfParser};
use placegraph_jsonld::write::Canonical;
use serde_json::Value as Json;
use sophia::api::prelude::QuadSource;
use sophia::api::quad::Spog;
use sophia::api::term::SimpleTerm;
use sophia::isomorphism::isomorphic_datasets;
use sophia::turtle::parser::nq;

/// How many differing statements are shown.
const SHOWN: usize = 10;

/// Two texts of N-Quads, but for the labels of blank nodes. Sophia reads and compares them, so that no fault of our own
/// can be on both sides.
pub(super) fn datasets(actual: &str, expected: &str) -> Result<(), Box<dyn Error>> {
    let parse =
        |text: &str| nq::parse_str(text).collect_quads::<std::collections::HashSet<Spog<SimpleTerm<'static>>>>();
    let (ours, theirs) =
        (parse(actual)?, parse(expected).map_err(|error| format!("the expected result is not N-Quads: {error}"))?);
    // Sophia gives up on more than six look-alike blank nodes, which many a manifest has.
    if isomorphic_datasets(&ours, &theirs).or_else(|_| same_canonical_form(actual, expected))? {
        return Ok(());
    }
    let mut balance = BTreeMap::<String, isize>::new();
    for (text, weight) in [(actual, 1), (expected, -1)] {
        for line in text.lines().filter(|line| !line.trim().is_empty()) {
            let words: Vec<&str> =
                line.split_whitespace().map(|word| if word.starts_with("_:") { "_:" } else { word }).collect();
            *balance.entry(words.join(" ")).or_default() += weight;
        }
    }
    let differing = balance.iter().filter(|(_, balance)| **balance != 0).take(SHOWN);
    let lines: String = differing
        .map(|(line, balance)| format!("\n{} {line}", if *balance > 0 { "unexpected:" } else { "missing:   " }))
        .collect();
    Err(format!("the RDF differs: {} quads, and {} expected{lines}", ours.len(), theirs.len()).into())
}

fn same_canonical_form(actual: &str, expected: &str) -> Result<bool, Box<dyn Error>> {
    let canonical = |text: &str| -> Result<_, Box<dyn Error>> {
        let mut dataset = Canonical::default();
        dataset.add(RdfParser::from_format(RdfFormat::NQuads).for_slice(text).collect::<Result<_, _>>()?);
        Ok(dataset.into_quads()?)
    };
    Ok(canonical(actual)? == canonical(expected)?)
}

/// Two JSON-LD documents, but for the order of keys, of values outside `@list`, the case of language tags, and
/// perhaps the labels of blank nodes.
pub(super) fn documents(actual: &Json, expected: &Json, ignores_labels: bool) -> Result<(), String> {
    let (actual, expected) = (normal(actual, "", ignores_labels), normal(expected, "", ignores_labels));
    if actual == expected {
        Ok(())
    } else {
        Err(format!("the document differs\nresult:   {actual}\nexpected: {expected}"))
    }
}

fn normal(value: &Json, key: &str, ignores_labels: bool) -> Json {
    match value {
        Json::Number(number) => number.as_f64().into(),
        Json::String(tag) if key == "@language" => tag.to_lowercase().into(),
        Json::String(label) if ignores_labels && key != "@value" && label.starts_with("_:") => "_:".into(),
        Json::Array(items) => {
            let mut items: Vec<Json> =
                items.iter().map(|item| normal(item, if key == "@value" { key } else { "" }, ignores_labels)).collect();
            if !matches!(key, "@list" | "@value") {
                items.sort_by_cached_key(Json::to_string);
            }
            items.into()
        }
        Json::Object(members) => {
            let sorted: BTreeMap<&String, &Json> = members.iter().collect();
            sorted
                .into_iter()
                .map(|(name, value)| {
                    (name.clone(), normal(value, if key == "@value" { key } else { name }, ignores_labels))
                })
                .collect()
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
        assert!(documents(&json!([{"p": [1, 2]}]), &json!([{"p": [2.0, 1]}]), false).is_ok());
        assert!(documents(&json!([{"@list": [1, 2]}]), &json!([{"@list": [2, 1]}]), false).is_err());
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
