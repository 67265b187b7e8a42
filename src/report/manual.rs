//! The manual of the rules, made from their doc comments.

use std::fmt::Write;

use placegraph_iiif::finding::Rule;
use placegraph_iiif::pipeline::rules::{SECTIONS, group_of};

const INTRODUCTION: &str = "\
# Rules

<!-- Generated from the rules' doc comments: cargo run -- explain --markdown > docs/rules.md -->

Each rule says what is wrong, what it costs, and how the fault is read by `convert`, `query`, `serve` and every other
command that loads documents. `placegraph explain RULE` prints the same text. `check --select GROUP` reports one
group of rules: `geography`, `contexts` or `rdf`.

| Level | Meaning |
| --- | --- |
| error | A MUST is broken, or geography is lost |
| warning | A SHOULD is broken, or other data is lost |
| note | Not the publisher's fault, or harmless |
";

/// A rule's documentation as Markdown, without the space that starts each line of a doc comment.
pub(super) fn body(rule: &Rule) -> String {
    rule.documentation.lines().map(str::trim).collect::<Vec<_>>().join("\n")
}

/// All of a rule's documentation, on one line.
pub(super) fn description(rule: &Rule) -> String {
    body(rule).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The first paragraph of a rule's documentation, on one line.
pub(super) fn summary(rule: &Rule) -> String {
    body(rule).split("\n\n").next().unwrap_or_default().replace('\n', " ")
}

/// A rule's severity, and whether `--fix` mends it.
fn level(rule: &Rule) -> String {
    format!("{}{}", rule.severity, if rule.fixable { ", mended by `--fix`" } else { "" })
}

/// What `placegraph explain RULE` prints.
pub(crate) fn entry(rule: &Rule) -> String {
    format!("{} ({}; group {})\n\n{}\n", rule.name, level(rule), group_of(rule).as_str(), body(rule))
}

/// The list of all rules, which `placegraph explain` prints.
pub(crate) fn index() -> String {
    let mut out = String::new();
    for (heading, group, rules) in SECTIONS {
        let _ = writeln!(out, "{heading} (--select {})", group.as_str());
        for rule in *rules {
            let _ = writeln!(out, "  {:<28}{}", rule.name, level(rule));
        }
    }
    out
}

/// The page that is kept as `docs/rules.md`.
pub(crate) fn page() -> String {
    let mut out = INTRODUCTION.to_owned();
    for (heading, group, rules) in SECTIONS {
        let _ = writeln!(out, "\n## {heading}\n\nThese are in the group `{}`.", group.as_str());
        for rule in *rules {
            let _ = writeln!(out, "\n### `{}`\n\n*Level: {}.*\n\n{}", rule.name, level(rule), body(rule));
        }
    }
    out
}
