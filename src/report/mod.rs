//! Findings for people and for programs.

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
pub(crate) use summary::{NothingRead, Summary};
pub(crate) use tally::{Tally, totals_table};

/// One document's findings.
pub(crate) struct Checked<'a> {
    pub source: &'a str,
    /// None if the source could not be read.
    pub received: Option<&'a Received>,
    pub findings: &'a [Finding],
}

pub(crate) trait Reporter {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()>;
    fn finish(&mut self, tally: &Tally) -> io::Result<()>;
}

/// `failing` is the least severity that fails the check.
pub(crate) fn reporter<'w>(format: Format, out: impl Write + 'w, failing: Severity) -> Box<dyn Reporter + 'w> {
    match format {
        Format::JsonReport => Box::new(json::Json::new(out)),
        Format::Sarif => Box::new(sarif::Sarif::new(out)),
        Format::Junit => Box::new(junit::Junit::new(out, failing)),
        _ => Box::new(text::Text::new(out)),
    }
}

/// A finding on one line, in the form that editors can jump from.
struct OneLine<'a>(&'a str, &'a Finding);

impl Display for OneLine<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(source, finding) = self;
        let (line, column, severity, rule) = (finding.line, finding.column, finding.severity, finding.rule.name);
        write!(
            formatter,
            "{}:{line}:{column}: {severity}[{rule}]: {}",
            Printable(source),
            Printable(&finding.message())
        )
    }
}
