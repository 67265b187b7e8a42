//! A finding as the public API shows it, without the parts that only the reader and the command need.

use std::fmt;

use placegraph_iiif::finding::{self, Severity};

/// Something wrong, or worth knowing, at one place in a document.
#[derive(Clone)]
pub struct Finding(pub(crate) finding::Finding);

impl fmt::Debug for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Finding {
    /// The name of the rule, such as `context-order`.
    pub fn rule(&self) -> &str {
        self.0.rule()
    }

    /// How much the finding matters.
    pub fn severity(&self) -> Severity {
        self.0.severity()
    }

    /// What is wrong, what it costs and what to write instead. The wording may change between releases.
    pub fn message(&self) -> String {
        self.0.message()
    }

    /// The JSON Pointer (RFC 6901) of the value concerned.
    pub fn pointer(&self) -> &str {
        self.0.pointer()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.line()
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.0.column()
    }
}
