//! JUnit XML, for CI dashboards.

use std::fmt::Write as _;
use std::io::{self, Write};

use placegraph_iiif::finding::{Finding, Severity};

use super::{Checked, OneLine, Reporter, Tally};

pub(crate) enum Outcome {
    Passed,
    Failed { kind: &'static str, message: String, detail: String },
    Skipped(&'static str),
}

/// The totals stand at the top, so the cases wait in memory.
#[derive(Default)]
pub(crate) struct Suite {
    cases: String,
    tests: usize,
    failures: usize,
    skipped: usize,
}

/// Text for an attribute or an element. XML 1.0 cannot hold most control characters even as references.
fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\n' | '\t' => out.push(character),
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => out.push('\u{FFFD}'),
            _ => out.push(character),
        }
    }
    out
}

impl Suite {
    pub(crate) fn add(&mut self, class: &str, name: &str, outcome: &Outcome, output: &str) {
        self.tests += 1;
        let _ = write!(self.cases, "<testcase classname=\"{}\" name=\"{}\">", escape(class), escape(name));
        let _ = match outcome {
            Outcome::Passed => Ok(()),
            Outcome::Failed { kind, message, detail } => {
                self.failures += 1;
                let [kind, message, detail] = [*kind, message, detail].map(escape);
                write!(self.cases, "<failure type=\"{kind}\" message=\"{message}\">{detail}</failure>")
            }
            Outcome::Skipped(reason) => {
                self.skipped += 1;
                write!(self.cases, "<skipped message=\"{}\"/>", escape(reason))
            }
        };
        if !output.is_empty() {
            let _ = write!(self.cases, "<system-out>{}</system-out>", escape(output));
        }
        self.cases.push_str("</testcase>\n");
    }

    pub(crate) fn write(&self, name: &str, out: &mut impl Write) -> io::Result<()> {
        let Self { cases, tests, failures, skipped } = self;
        let totals = format!("name=\"{}\" tests=\"{tests}\" failures=\"{failures}\" errors=\"0\"", escape(name));
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>")?;
        writeln!(out, "<testsuite {totals} skipped=\"{skipped}\">\n{cases}</testsuite>\n</testsuites>")?;
        out.flush()
    }
}

/// Each document is a test case.
pub(super) struct Junit<W> {
    out: W,
    failing: Severity,
    suite: Suite,
}

impl<W> Junit<W> {
    pub(super) fn new(out: W, failing: Severity) -> Self {
        Self { out, failing, suite: Suite::default() }
    }
}

impl<W: Write> Reporter for Junit<W> {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        let (failing, others): (Vec<&Finding>, Vec<&Finding>) =
            checked.findings.iter().partition(|finding| finding.severity >= self.failing);
        let lines = |findings: &[&Finding]| {
            findings.iter().map(|finding| OneLine(checked.source, finding).to_string()).collect::<Vec<_>>().join("\n")
        };
        let outcome = failing.first().map_or(Outcome::Passed, |first| Outcome::Failed {
            kind: first.rule.name,
            message: first.problem.clone(),
            detail: lines(&failing),
        });
        let name = checked.received.map_or_else(|| checked.source.to_owned(), |received| received.describe());
        self.suite.add("placegraph.check", &name, &outcome, &lines(&others));
        Ok(())
    }

    fn finish(&mut self, _: &Tally) -> io::Result<()> {
        self.suite.write("placegraph check", &mut self.out)
    }
}
