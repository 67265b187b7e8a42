//! Findings for people and for programs.

mod json;
pub(crate) mod junit;
pub(crate) mod manual;
mod sarif;
mod summary;
mod tally;
mod text;

use std::fmt::{self, Display};
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
pub(crate) use summary::{NothingRead, Summary};
pub(crate) use tally::{Tally, totals_table};

use crate::finding::{Finding, Printable, Severity};
use crate::source::Received;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Sarif,
    Junit,
}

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

impl Format {
    /// `failing` is the least severity that fails the check.
    pub fn reporter<'w>(self, out: impl Write + 'w, failing: Severity) -> Box<dyn Reporter + 'w> {
        match self {
            Self::Text => Box::new(text::Text::new(out)),
            Self::Json => Box::new(json::Json::new(out)),
            Self::Sarif => Box::new(sarif::Sarif::new(out)),
            Self::Junit => Box::new(junit::Junit::new(out, failing)),
        }
    }
}

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(crate) fn tell(line: fmt::Arguments<'_>) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Counts documents on standard error, if that is a terminal, and leaves no trace.
pub(crate) fn progress(doing: &'static str, total: Option<usize>) -> ProgressBar {
    let template =
        if total.is_some() { "{msg} {wide_bar} {human_pos}/{human_len}" } else { "{msg}: {human_pos} documents" };
    let bar = total.map_or_else(ProgressBar::no_length, |total| ProgressBar::new(total as u64));
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_message(doing).with_finish(ProgressFinish::AndClear)
}

pub(crate) fn tell_error(error: &dyn Display) {
    tell(format_args!("error: {}", Printable(&error.to_string())));
}

/// Output whose reader may leave early, as `head` does. The work goes on, because the exit status is the verdict.
pub(crate) struct Unheeded<W>(pub W);

fn unless_closed<T>(result: io::Result<T>, otherwise: T) -> io::Result<T> {
    result.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(otherwise) } else { Err(error) })
}

impl<W: Write> Write for Unheeded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

/// A number with its noun.
pub(crate) struct Count(pub usize, pub &'static str);

impl Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}{}", self.0, self.1, if self.0 == 1 { "" } else { "s" })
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
