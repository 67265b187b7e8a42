//! The results of a suite, as text, JUnit XML or EARL.

use std::io::{self, Write};

use oxigraph::model::Literal;
use placegraph_io::output::Format;
use placegraph_text::quoting::Printable;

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

/// Writes the report in a format, and flushes it.
pub(crate) fn write_results(results: &[TestResult], format: Format, out: &mut impl Write) -> io::Result<()> {
    match format {
        Format::Junit => junit(results, out),
        Format::Earl => earl(results, out),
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

/// Writes Turtle in the Evaluation and Report Language, in which the W3C collects the results of implementations.
fn earl(results: &[TestResult], out: &mut impl Write) -> io::Result<()> {
    let software = "<urn:placegraph:software>";
    writeln!(out, "@prefix doap: <http://usefulinc.com/ns/doap#> .\n@prefix earl: <http://www.w3.org/ns/earl#> .\n")?;
    writeln!(out, "{software} a doap:Project, earl:Software, earl:TestSubject, earl:Assertor ;")?;
    writeln!(
        out,
        "  doap:name \"placegraph\" ;\n  doap:release [ doap:revision \"{}\" ] .",
        env!("CARGO_PKG_VERSION")
    )?;
    for result in results {
        let (outcome, why) = match &result.outcome {
            TestOutcome::Passed => ("passed", None),
            TestOutcome::Failed { detail: why, .. } => ("failed", Some(why.as_str())),
            TestOutcome::Skipped(why) => ("inapplicable", Some(*why)),
        };
        let info = why.map(|why| format!(" ; earl:info {}", Literal::new_simple_literal(why))).unwrap_or_default();
        writeln!(
            out,
            "\n[] a earl:Assertion ; earl:assertedBy {software} ; earl:subject {software} ; earl:mode earl:automatic ;"
        )?;
        writeln!(
            out,
            "  earl:test <{}> ;\n  earl:result [ a earl:TestResult ; earl:outcome earl:{outcome}{info} ] .",
            result.iri
        )?;
    }
    Ok(())
}
