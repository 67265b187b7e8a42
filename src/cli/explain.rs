//! `placegraph explain`: the manual of the rules.

use std::io::{self, Write};

use placegraph_iiif::finding::Rule;
use placegraph_iiif::pipeline::rules;
use placegraph_text::spelling;

use super::Failure;
use crate::report::manual;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A rule's name, such as context-order; without one, all are listed
    #[arg(value_name = "RULE", value_parser = find_rule)]
    rule: Option<&'static Rule>,

    /// Print the page that is kept as docs/rules.md
    #[arg(long, hide = true, conflicts_with = "rule")]
    markdown: bool,
}

/// Parses a rule's name for clap, which shows the error to the user.
pub(super) fn find_rule(name: &str) -> Result<&'static Rule, String> {
    rules::named(name).ok_or_else(|| {
        let names: Vec<&str> = rules::all().map(|rule| rule.name).collect();
        let nearest = spelling::nearest(name, &names).unwrap_or_default();
        format!("there is no such rule; the nearest is {nearest}, and `placegraph explain` lists them all")
    })
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let text = match args.rule {
        Some(rule) => manual::entry(rule),
        None if args.markdown => manual::page(),
        None => manual::index(),
    };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
