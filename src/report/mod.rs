//! Findings for people and for programs.
//!
//! `check` gives each document's findings to a [`Reporter`], of which there is one for each format. The other commands
//! that read documents print only a [`Summary`]. Both end with the totals of a [`Tally`].

pub(crate) mod coverage;
mod json;
pub(crate) mod junit;
pub(crate) mod manual;
mod sarif;
mod summary;
mod tally;
mod text;

use std::fmt::{self, Display};
use std::io::{self, Write};

use placegraph_iiif::finding::{Finding, Severity};
use placegraph_iiif::received::Received;
use placegraph_io::output::Format;
use placegraph_text::quoting::Printable;
pub(crate) use summary::{NothingRead, Summary, append_count};
pub(crate) use tally::{GeographyFindings, Tally, TotalsRow, totals_table};

/// One document's findings.
pub(crate) struct Checked<'a> {
    /// The name of the file or URL that the document came from.
    pub source: &'a str,
    /// The document, or None if the source could not be read.
    pub received: Option<&'a Received>,
    pub findings: &'a [Finding],
}

/// Writes the report of `check` in one format.
pub(crate) trait Reporter {
    /// Reports on the next document.
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()>;

    /// Ends the report, and flushes it.
    fn finish(&mut self, tally: &Tally) -> io::Result<()>;
}

/// The reporter for a format. `failing` is the least severity that fails the check.
pub(crate) fn reporter<'w>(format: Format, out: impl Write + 'w, failing: Severity) -> Box<dyn Reporter + 'w> {
    match format {
        Format::JsonReport => Box::new(json::JsonReporter::new(out)),
        Format::Sarif => Box::new(sarif::SarifReporter::new(out)),
        Format::Junit => Box::new(junit::JunitReporter::new(out, failing)),
        _ => Box::new(text::TextReporter::new(out)),
    }
}

/// Shows a finding on one line, which starts `source:line:column:` so that editors can jump to it.
struct OneLine<'a> {
    source: &'a str,
    finding: &'a Finding,
}

impl Display for OneLine<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { line, column, severity, rule, .. } = self.finding;
        let source = Printable(self.source);
        let message = self.finding.message();
        write!(formatter, "{source}:{line}:{column}: {severity}[{}]: {}", rule.name, Printable(&message))
    }
}
