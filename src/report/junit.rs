//! JUnit XML, for CI dashboards.

use std::fmt::Write as _;
use std::io::{self, Write};

use placegraph_iiif::finding::{Finding, Severity};

use super::{Checked, OneLine, Reporter, Tally};

/// How a test case went.
pub(crate) enum TestOutcome {
    Passed,
    Failed {
        /// A name for the kind of failure, such as a rule's.
        kind: &'static str,
        /// What failed, in short.
        message: String,
        /// What failed, in full.
        detail: String,
    },
    /// The case was not run, for this reason.
    Skipped(&'static str),
}

/// A JUnit report that is being collected. Its totals stand at the top, so the cases wait in memory.
#[derive(Default)]
pub(crate) struct JunitSuite {
    /// The `testcase` elements so far.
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

impl JunitSuite {
    /// Adds a test case. Dashboards group cases by `class`, and show any `output` beside the outcome.
    pub(crate) fn add(&mut self, class: &str, name: &str, outcome: &TestOutcome, output: &str) {
        self.tests += 1;
        let _ = write!(self.cases, "<testcase classname=\"{}\" name=\"{}\">", escape(class), escape(name));
        let _ = match outcome {
            TestOutcome::Passed => Ok(()),
            TestOutcome::Failed { kind, message, detail } => {
                self.failures += 1;
                let [kind, message, detail] = [*kind, message, detail].map(escape);
                write!(self.cases, "<failure type=\"{kind}\" message=\"{message}\">{detail}</failure>")
            }
            TestOutcome::Skipped(reason) => {
                self.skipped += 1;
                write!(self.cases, "<skipped message=\"{}\"/>", escape(reason))
            }
        };
        if !output.is_empty() {
            let _ = write!(self.cases, "<system-out>{}</system-out>", escape(output));
        }
        self.cases.push_str("</testcase>\n");
    }

    /// Writes the whole XML document, as one suite with this name.
    pub(crate) fn write(&self, name: &str, out: &mut impl Write) -> io::Result<()> {
        let Self { cases, tests, failures, skipped } = self;
        let totals = format!("name=\"{}\" tests=\"{tests}\" failures=\"{failures}\" errors=\"0\"", escape(name));
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>")?;
        writeln!(out, "<testsuite {totals} skipped=\"{skipped}\">\n{cases}</testsuite>\n</testsuites>")?;
        out.flush()
    }
}

/// Reports each document as a test case.
pub(super) struct JunitReporter<W> {
    out: W,
    /// The least severity that makes a case fail. Lesser findings are given as the case's output.
    failing: Severity,
    suite: JunitSuite,
}

impl<W> JunitReporter<W> {
    pub(super) fn new(out: W, failing: Severity) -> Self {
        Self { out, failing, suite: JunitSuite::default() }
    }
}

fn one_line_each(source: &str, findings: &[&Finding]) -> String {
    let lines: Vec<String> = findings.iter().map(|finding| OneLine { source, finding }.to_string()).collect();
    lines.join("\n")
}

impl<W: Write> Reporter for JunitReporter<W> {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        let (failing, lesser): (Vec<&Finding>, Vec<&Finding>) =
            checked.findings.iter().partition(|finding| finding.severity >= self.failing);
        let outcome = match failing.first() {
            Some(first) => TestOutcome::Failed {
                kind: first.rule.name,
                message: first.problem.clone(),
                detail: one_line_each(checked.source, &failing),
            },
            None => TestOutcome::Passed,
        };
        let name = match checked.received {
            Some(received) => received.describe(),
            None => checked.source.to_owned(),
        };
        self.suite.add("placegraph.check", &name, &outcome, &one_line_each(checked.source, &lesser));
        Ok(())
    }

    fn finish(&mut self, _: &Tally) -> io::Result<()> {
        self.suite.write("placegraph check", &mut self.out)
    }
}
