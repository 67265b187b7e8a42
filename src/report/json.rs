//! The report for programs, one document a line.

use std::io::{self, Write};

use placegraph_iiif::finding::{Finding, severity_name};
use serde_json::{Value, json};

use super::{Checked, Reporter, Tally};

const START: &str = "{\"documents\": [";

/// Writes one JSON object, a document at a time, so that the report need not be held in memory.
pub(super) struct JsonReporter<W> {
    out: W,
    /// Whether [`START`] has been written.
    has_started: bool,
}

impl<W> JsonReporter<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, has_started: false }
    }
}

fn finding_to_json(finding: &Finding) -> Value {
    json!({
        "rule": finding.rule(),
        "severity": severity_name(finding.severity),
        "message": finding.message(),
        "pointer": finding.pointer,
        "line": finding.line,
        "column": finding.column,
    })
}

impl<W: Write> Reporter for JsonReporter<W> {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        let before = if self.has_started { "," } else { START };
        self.has_started = true;
        let findings: Value = checked.findings.iter().map(finding_to_json).collect();
        write!(self.out, "{before}\n{}", json!({"source": checked.source, "findings": findings}))
    }

    fn finish(&mut self, _: &Tally) -> io::Result<()> {
        if !self.has_started {
            write!(self.out, "{START}")?;
        }
        writeln!(self.out, "\n]}}")?;
        self.out.flush()
    }
}
