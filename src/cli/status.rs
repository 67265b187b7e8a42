//! `placegraph status`: what a store holds.

use std::io::{self, Write};

use placegraph_iiif::coverage::Coverage;
use placegraph_io::output::{Content, Format};
use placegraph_store::{Absent, FailedSource, Overview};
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;
use serde::Serialize;

use super::Failure;
use super::inputs::Common;
use super::store::{Folder, holdings, within};
use crate::report::findings_table;

/// `status` lists no more failures than this as text.
const LISTED_FAILURES: usize = 50;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    store: Folder,

    /// How to write the report
    #[arg(long, default_value = "text", ignore_case = true, value_parser = super::choices::formats(&[Content::Status]))]
    format: Format,
}

/// All that `status` reports. As JSON, it is the report of `--format json`.
#[derive(Serialize)]
struct StoreState {
    #[serde(flatten)]
    overview: Overview,
    #[serde(flatten)]
    coverage: Coverage,
    failures: Vec<FailedSource>,
}

pub(super) fn run(args: &Args, common: &Common) -> Result<(), Failure> {
    let state = within(&args.store.path, Absent::Refuse, common, |mut store| {
        store.warn_if_outdated()?;
        store.snapshot(|store| {
            Ok(StoreState { overview: store.overview()?, coverage: store.coverage()?, failures: store.failures()? })
        })
    })?;
    let mut out = io::stdout().lock();
    if args.format == Format::JsonReport {
        return Ok(writeln!(out, "{}", serde_json::to_string_pretty(&state)?)?);
    }
    Ok(write_text(&state, &mut out)?)
}

fn write_text(StoreState { overview, coverage, failures }: &StoreState, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{}", holdings(overview))?;
    if overview.repeats > 0 {
        write!(out, "; {}", Count(overview.repeats as usize, "repeat"))?;
    }
    writeln!(out, "; {}.", Count(failures.len(), "failure"))?;
    write!(out, "{}", crate::report::coverage::to_text(coverage))?;
    if !overview.findings.is_empty() {
        write!(out, "\nFindings\n{}", findings_table(overview))?;
    }
    if !failures.is_empty() {
        writeln!(out, "\nFailures")?;
    }
    for FailedSource { source, line, message } in failures.iter().take(LISTED_FAILURES) {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        writeln!(out, "  {}{line}: {}", Printable(source), Printable(message))?;
    }
    if failures.len() > LISTED_FAILURES {
        writeln!(out, "  and {} more, which --format json lists", failures.len() - LISTED_FAILURES)?;
    }
    Ok(())
}
