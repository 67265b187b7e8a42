//! The report for programs, one document a line.

use std::io::{self, Write};

use placegraph_iiif::finding::{Finding, severity_name};
use serde_json::{Value, json};

use super::{Checked, Reporter, Tally};

const START: &str = "{\"documents\": [";

pub(super) struct Json<W> {
    out: W,
    has_started: bool,
}

impl<W> Json<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, has_started: false }
    }
}

fn finding(finding: &Finding) -> Value {
    json!({
        "rule": finding.rule(),
        "severity": severity_name(finding.severity),
        "message": finding.message(),
        "pointer": finding.pointer,
        "line": finding.line,
        "column": finding.column,
    })
}

impl<W: Write> Reporter for Json<W> {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        let before = if std::mem::replace(&mut self.has_started, true) { "," } else { START };
        let findings: Value = checked.findings.iter().map(finding).collect();
        write!(self.out, "{before}\n{}", json!({"source": checked.source, "findings": findings}))
    }

    fn finish(&mut self, _: &Tally) -> io::Result<()> {
        writeln!(self.out, "{}\n]}}", if self.has_started { "" } else { START })?;
        self.out.flush()
    }
}
