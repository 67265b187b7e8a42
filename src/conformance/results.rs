//! The results of a suite, as text, JUnit XML or EARL.

use std::io::{self, Write};

use oxigraph::model::Literal;
use placegraph_io::output::Format;
use placegraph_text::quoting::Printable;

use crate::report::junit::{Outcome, Suite};

pub(crate) struct TestResult {
    pub(super) suite: String,
    pub(super) id: String,
    pub(super) iri: String,
    pub(super) name: String,
    pub outcome: Outcome,
}

pub(crate) fn write_results(results: &[TestResult], format: Format, out: &mut impl Write) -> io::Result<()> {
    match format {
        Format::Junit => junit(results, out),
        Format::Earl => earl(results, out),
        _ => text(results, out),
    }?;
    out.flush()
}

fn text(results: &[TestResult], out: &mut impl Write) -> io::Result<()> {
    let (mut failed, mut skipped) = (0, 0);
    for TestResult { suite, id, name, outcome, .. } in results {
        let (word, count, why) = match outcome {
            Outcome::Passed => continue,
            Outcome::Failed { detail: why, .. } => ("FAIL", &mut failed, why.as_str()),
            Outcome::Skipped(why) => ("skip", &mut skipped, *why),
        };
        *count += 1;
        writeln!(out, "{word} {}", Printable(format!("{suite} {id}: {name}").trim_end_matches([':', ' '])))?;
        why.lines().try_for_each(|line| writeln!(out, "     {}", Printable(line)))?;
    }
    writeln!(out, "{} passed, {failed} failed, {skipped} skipped", results.len() - failed - skipped)
}

fn junit(results: &[TestResult], out: &mut impl Write) -> io::Result<()> {
    let mut report = Suite::default();
    for TestResult { suite, id, name, outcome, .. } in results {
        report.add(suite, format!("{id} {name}").trim_end(), outcome, "");
    }
    report.write("placegraph conformance", out)
}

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
            Outcome::Passed => ("passed", None),
            Outcome::Failed { detail: why, .. } => ("failed", Some(why.as_str())),
            Outcome::Skipped(why) => ("inapplicable", Some(*why)),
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
