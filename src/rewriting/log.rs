//! Telling the user of everything that does not end up in a Manifest.

use std::fmt::Display;

use placegraph_iiif::finding::Severity;
use placegraph_io::notices::Notices;
use placegraph_text::quoting::Printable;

/// Tells messages, and counts the errors among them.
///
/// Each message starts with a *citation*: the file that it is about, with the line and the record if there are any.
pub(crate) struct RewriteLog {
    pub errors: usize,
    notices: Notices,
}

impl RewriteLog {
    pub(crate) fn new(notices: Notices) -> Self {
        Self { errors: 0, notices }
    }

    pub(crate) fn tell(&mut self, severity: Severity, citation: &str, message: impl Display) {
        if severity == Severity::Error {
            self.errors += 1;
        }
        self.notices.tell(format_args!("{severity}: {}", Printable(&format!("{citation}: {message}"))));
    }

    pub(crate) fn error(&mut self, citation: &str, message: impl Display) {
        self.tell(Severity::Error, citation, message);
    }

    pub(crate) fn warning(&mut self, citation: &str, message: impl Display) {
        self.tell(Severity::Warning, citation, message);
    }

    pub(crate) fn note(&mut self, citation: &str, message: impl Display) {
        self.tell(Severity::Note, citation, message);
    }
}
