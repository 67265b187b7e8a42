//! JUnit XML, for CI dashboards.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::{Checked, OneLine, Reporter, Tally};
use crate::finding::{Finding, Severity};

pub(crate) enum Verdict<'a> {
    Passed,
    Failed { kind: &'a str, message: &'a str, detail: &'a str },
    Skipped(&'a str),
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
    pub fn add(&mut self, class: &str, name: &str, verdict: Verdict<'_>, output: &str) {
        self.tests += 1;
        let _ = write!(self.cases, "<testcase classname=\"{}\" name=\"{}\">", escape(class), escape(name));
        let _ = match verdict {
            Verdict::Passed => Ok(()),
            Verdict::Failed { kind, message, detail } => {
                self.failures += 1;
                write!(
                    self.cases,
                    "<failure type=\"{}\" message=\"{}\">{}</failure>",
                    escape(kind),
                    escape(message),
                    escape(detail)
                )
            }
            Verdict::Skipped(reason) => {
                self.skipped += 1;
                write!(self.cases, "<skipped message=\"{}\"/>", escape(reason))
            }
        };
        if !output.is_empty() {
            let _ = write!(self.cases, "<system-out>{}</system-out>", escape(output));
        }
        self.cases.push_str("</testcase>\n");
    }

    pub fn write(&self, name: &str, out: &mut impl Write) -> io::Result<()> {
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
    pub fn new(out: W, failing: Severity) -> Self {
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
        let detail = lines(&failing);
        let verdict = failing.first().map_or(Verdict::Passed, |first| Verdict::Failed {
            kind: first.rule(),
            message: &first.problem,
            detail: &detail,
        });
        let name = checked.received.map_or_else(|| checked.source.to_owned(), |received| received.describe());
        self.suite.add("placegraph.check", &name, verdict, &lines(&others));
        Ok(())
    }

    fn finish(&mut self, _: &Tally) -> io::Result<()> {
        self.suite.write("placegraph check", &mut self.out)
    }
}
