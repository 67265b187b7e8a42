//! `placegraph conformance`: run a test suite.

use std::io::{self, BufWriter};
use std::path::PathBuf;

use oxigraph::model::NamedNode;
use placegraph_io::output::{Content, Format};

use super::inputs::Common;
use super::{Failure, Status};
use crate::conformance;
use crate::report::junit::TestOutcome;
use crate::terminal::Unheeded;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Test manifests, or folders that hold them
    #[arg(value_name = "SUITE", required = true)]
    suites: Vec<PathBuf>,

    /// How to write the report
    #[arg(long, default_value = "text", ignore_case = true, value_parser = super::choices::formats(&[Content::TestResults]))]
    format: Format,

    /// The software's home page, for --format earl. The W3C asks for one in an implementation report
    #[arg(long, value_name = "URL", value_parser = |url: &str| NamedNode::new(url))]
    homepage: Option<NamedNode>,
}

pub(super) fn run(args: &Args, common: &Common) -> Result<Status, Failure> {
    let mut results = Vec::new();
    for path in &args.suites {
        for suite in conformance::Suite::open(path)? {
            results.extend(suite.run(common.library(&[])?, &common.opener(), &|url| common.has_context(url)));
        }
    }
    if results.iter().all(|result| matches!(result.outcome, TestOutcome::Skipped(_))) {
        return Err(
            "the suite has no test that can be run: expansion, compaction, flattening, framing, RDF conversion or findings"
                .into(),
        );
    }
    conformance::write_results(
        &results,
        args.format,
        args.homepage.as_ref(),
        &mut BufWriter::new(Unheeded(io::stdout().lock())),
    )?;
    Ok(Status::faulty_if(results.iter().any(|result| matches!(result.outcome, TestOutcome::Failed { .. }))))
}
