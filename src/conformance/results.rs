//! The results of a suite, as text, JUnit XML or EARL.

use std::io::{self, Write};

use oxigraph::model::NamedNode;
use placegraph_io::output::Format;
use placegraph_text::quoting::Printable;

use super::earl;
use crate::report::junit::{JunitSuite, TestOutcome};

/// How one test went.
pub(crate) struct TestResult {
    /// The name of the test's suite.
    pub(super) suite: String,
    /// The test's id as it is written, or else `#` and its number.
    pub(super) id: String,
    /// The id as an absolute IRI, for EARL.
    pub(super) iri: String,
    pub(super) name: String,
    pub outcome: TestOutcome,
}

/// Writes the report in a format, and flushes it. `homepage` is that of the software, which only EARL names.
pub(crate) fn write_results(
    results: &[TestResult],
    format: Format,
    homepage: Option<&NamedNode>,
    out: &mut impl Write,
) -> io::Result<()> {
    match format {
        Format::Junit => junit(results, out),
        Format::Earl => earl::write(results, homepage, out),
        _ => text(results, out),
    }?;
    out.flush()
}

/// Lists the tests that failed or were skipped, each with the reason, and ends with the counts.
fn text(results: &[TestResult], out: &mut impl Write) -> io::Result<()> {
    let mut failed = 0;
    let mut skipped = 0;
    for TestResult { suite, id, name, outcome, .. } in results {
        let (verdict, reason) = match outcome {
            TestOutcome::Passed => continue,
            TestOutcome::Failed { detail, .. } => {
                failed += 1;
                ("FAIL", detail.as_str())
            }
            TestOutcome::Skipped(reason) => {
                skipped += 1;
                ("skip", *reason)
            }
        };
        writeln!(out, "{verdict} {}", Printable(format!("{suite} {id}: {name}").trim_end_matches([':', ' '])))?;
        for line in reason.lines() {
            writeln!(out, "     {}", Printable(line))?;
        }
    }
    writeln!(out, "{} passed, {failed} failed, {skipped} skipped", results.len() - failed - skipped)
}

fn junit(results: &[TestResult], out: &mut impl Write) -> io::Result<()> {
    let mut report = JunitSuite::default();
    for TestResult { suite, id, name, outcome, .. } in results {
        report.add(suite, format!("{id} {name}").trim_end(), outcome, "");
    }
    report.write("placegraph conformance", out)
}
