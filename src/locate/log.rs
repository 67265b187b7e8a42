//! Telling the user, on standard error, of everything that does not end up in a Manifest.

use std::fmt::Display;

use placegraph_iiif::finding::Severity;
use placegraph_text::quoting::Printable;

use crate::terminal;

#[derive(Default)]
pub(crate) struct Log {
    pub errors: usize,
}

impl Log {
    /// `at` is a file, with its line and record where it has them.
    pub(crate) fn tell(&mut self, severity: Severity, at: &str, message: impl Display) {
        self.errors += usize::from(severity == Severity::Error);
        terminal::tell(format_args!("{severity}: {}", Printable(&format!("{at}: {message}"))));
    }

    pub(crate) fn error(&mut self, at: &str, message: impl Display) {
        self.tell(Severity::Error, at, message);
    }

    pub(crate) fn warning(&mut self, at: &str, message: impl Display) {
        self.tell(Severity::Warning, at, message);
    }

    pub(crate) fn note(&mut self, at: &str, message: impl Display) {
        self.tell(Severity::Note, at, message);
    }
}
