//! The examples in the manual's pages on SPARQL and on the graph, run as they stand.

use oxigraph::io::RdfFormat;

use crate::graphs::{comparable, parse};
use crate::harness::{Scratch, in_repository};

pub(crate) fn page(name: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("docs/{name}"))).unwrap()
}

/// The content of each block of code in this language.
pub(crate) fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    text.split("```").filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn each_of_the_ten_questions_has_an_answer_in_the_samples() {
    let (scratch, page) = (Scratch::new(), page("sparql.md"));
    scratch.run(&["load", &in_repository("samples"), "--gazetteer", "built-in", "--store", "store"]);
    let section = page.split("\n## ").find(|section| section.starts_with("Ten questions")).unwrap();
    let questions = blocks(section, "sparql");
    assert_eq!(questions.len(), 10);
    for question in questions {
        let rows = scratch.rows(question, &["--store", "store"]);
        assert!(!rows.is_empty() && rows != ["0"], "{question}");
    }
}

#[test]
fn the_small_manifest_has_the_graph_that_is_shown_under_the_prefixes_that_are_listed() {
    let (scratch, page) = (Scratch::new(), page("model.md"));
    scratch.write("quay.json", blocks(&page, "json")[0]);
    let turtle = scratch.run(&["convert", "quay.json", "--to", "turtle", "--gazetteer", "built-in"]).ok().out;

    let (_, table) = page.split_once("\n## Prefixes").unwrap();
    let declaration = |row: &str| {
        let (prefix, namespace) = row.strip_prefix("| `")?.strip_suffix("` |")?.split_once("` | `")?;
        Some(format!("@prefix {prefix} <{namespace}> .\n"))
    };
    let declarations: String = table.lines().filter_map(declaration).collect();
    for used in turtle.lines().filter(|line| line.starts_with("@prefix")) {
        assert!(declarations.contains(used), "{used}");
    }
    let graph = |text: &str| comparable(parse(text, RdfFormat::Turtle));
    assert_eq!(graph(&(declarations + blocks(&page, "turtle")[0])), graph(&turtle));
}
