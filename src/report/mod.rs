//! Findings for people and for programs.
//!
//! `check` gives each document's findings to a [`Reporter`], of which there is one for each format. The other commands
//! that read documents print only a [`Summary`]. A report ends with all the totals of a [`Tally`], and a summary
//! with the gravest few.

mod brief;
pub(crate) mod coverage;
mod excerpt;
mod json;
pub(crate) mod junit;
pub(crate) mod manual;
mod repeats;
mod sarif;
mod stored;
mod summary;
mod tally;
mod text;

use std::fmt::{self, Display};
use std::io::{self, Write};

use brief::brief_totals;
use placegraph_iiif::finding::{Finding, Severity};
use placegraph_iiif::pipeline::rules::JSON_ENCODING;
use placegraph_iiif::received::Received;
use placegraph_io::output::Format;
use placegraph_text::encoding;
use placegraph_text::quoting::Printable;
pub(crate) use stored::{brief_findings, findings_table};
pub(crate) use summary::{NothingRead, Summary, append_count};
pub(crate) use tally::{GeographyFindings, Tally};
use tally::{TotalsRow, totals_table};

/// One document's findings.
pub(crate) struct Checked<'a> {
    /// The name of the file or URL that the document came from.
    pub source: &'a str,
    /// The document, or None if the source could not be read.
    pub received: Option<&'a Received>,
    pub findings: &'a [Finding],
    /// Whether `--fix` could rewrite the document. It cannot if the document is refused, or is not in a plain file.
    pub is_rewritable: bool,
}

impl Checked<'_> {
    /// Whether `--fix` has a fix for one of the findings. They must have been made with their edits.
    fn would_mend(&self, finding: &Finding) -> bool {
        let Some(received) = self.received.filter(|_| self.is_rewritable) else { return false };
        if finding.rule.name != JSON_ENCODING.name {
            return !finding.fix.is_empty();
        }
        // An encoding is mended by saving the whole file anew, and never on a guess.
        let (_text, encoding) = encoding::decode(&received.bytes);
        encoding.or(received.decoded_from).is_some_and(|encoding| encoding.guessed().is_none())
    }
}

/// Writes the report of `check` in one format.
pub(crate) trait Reporter {
    /// Reports on the next document.
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()>;

    /// Ends the report, and flushes it.
    fn finish(&mut self, tally: &Tally) -> io::Result<()>;
}

/// How the report of `check` is to be written.
pub(crate) struct ReportOptions {
    pub format: Format,
    /// The least severity that fails the check.
    pub failing: Severity,
    /// Whether text is to list every finding, as the other formats always do.
    pub lists_all: bool,
}

/// The reporter that writes to `out` as the options ask.
pub(crate) fn reporter<'w>(options: ReportOptions, out: impl Write + 'w) -> Box<dyn Reporter + 'w> {
    let ReportOptions { format, failing, lists_all } = options;
    match format {
        Format::JsonReport => Box::new(json::JsonReporter::new(out)),
        Format::Sarif => Box::new(sarif::SarifReporter::new(out)),
        Format::Junit => Box::new(junit::JunitReporter::new(out, failing)),
        _ => Box::new(text::TextReporter::new(out, lists_all)),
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
