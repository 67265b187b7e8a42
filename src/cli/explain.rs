//! `placegraph explain`: the manual of the rules.

use std::io::{self, Write};

use super::Failure;
use crate::finding::Rule;
use crate::pipeline::rules;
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

pub(super) fn find_rule(name: &str) -> Result<&'static Rule, String> {
    rules::named(name).ok_or_else(|| {
        let likeness = |rule: &&Rule| (strsim::sorensen_dice(rule.name, name) * 1000.0) as u32;
        let nearest = rules::all().max_by_key(likeness).map_or("", |rule| rule.name);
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
