//! What the commands that load documents say of them.

use std::io;

use placegraph_iiif::coverage::Contributions;
use placegraph_iiif::finding::Severity;
use placegraph_io::notices::Notices;
use placegraph_io::run::{Consumer, Delivery};
use placegraph_io::source::{PassedOver, SourceError};
use placegraph_text::count::Count;

use super::{GeographyFindings, OneLine, Tally, coverage};

/// How many errors of a refused document are shown. `check` shows them all.
const SHOWN_ERRORS: usize = 3;

/// What became of the documents of a run.
pub(crate) struct Summary {
    /// Hears of each document that is lost.
    pub notices: Notices,
    /// How many documents were read, not counting repeats and refused documents.
    pub documents: usize,
    /// How many documents could not be compacted or flattened.
    pub left_expanded: usize,
    /// How many documents could not be framed, and so were not written.
    pub unframed: usize,
    /// Whether to give the total of every rule, and not only of the gravest few.
    pub lists_every_rule: bool,
    /// The documents were read with `--exact`, which does not look for places.
    is_exact: bool,
    repeats: usize,
    refused: usize,
    /// How many inputs could not be read.
    unread: usize,
    tally: Tally,
    coverage: Contributions,
}

/// No input gave a document, not even one to refuse.
#[derive(Debug, thiserror::Error)]
#[error("no document could be read")]
pub(crate) struct NothingRead;

/// Appends a clause such as "; 2 documents refused" to a line, unless the count is 0.
pub(crate) fn append_count(line: &mut String, count: usize, noun: &'static str, fate: &str) {
    if count > 0 {
        *line += &format!("; {} {fate}", Count(count, noun));
    }
}

/// A summary by itself takes documents of which nothing is to be made.
impl Consumer for Summary {
    type Product = ();

    fn take(&mut self, delivery: Result<Delivery<()>, SourceError>) -> io::Result<()> {
        self.accept(delivery);
        self.notices.check_not_stopped()
    }
}

impl Summary {
    pub(crate) fn new(notices: Notices) -> Self {
        Self {
            notices,
            documents: 0,
            left_expanded: 0,
            unframed: 0,
            lists_every_rule: false,
            is_exact: false,
            repeats: 0,
            refused: 0,
            unread: 0,
            tally: Tally::default(),
            coverage: Contributions::default(),
        }
    }

    /// The summary for a run with `--exact`.
    pub(crate) fn of_exact_reading(notices: Notices) -> Self {
        Self { is_exact: true, tally: Tally::new(GeographyFindings::Omitted), ..Self::new(notices) }
    }

    /// Counts a document, and returns what was made of it. Returns None for a repeat, and for a document that is
    /// refused or an input that could not be read; in the last two cases it tells the user why at once.
    pub(crate) fn accept<T>(&mut self, delivery: Result<Delivery<T>, SourceError>) -> Option<T> {
        let Delivery { received, report, product, is_repeat } = match delivery {
            Ok(delivery) => delivery,
            Err(error) => {
                self.notices.tell_error(&error);
                self.unread += 1;
                return None;
            }
        };
        if is_repeat {
            self.repeats += 1;
            return None;
        }
        let source = &received.source.name;
        self.tally.count(source, &report.findings);
        if product.is_some() {
            self.documents += 1;
            self.tally.places.extend(report.places);
            self.coverage.add(report.coverage);
        } else {
            self.refused += 1;
            let errors = report.findings.iter().filter(|finding| finding.severity == Severity::Error);
            for finding in errors.take(SHOWN_ERRORS) {
                self.notices.tell(format_args!("{}", OneLine { source, finding }));
            }
        }
        product
    }

    /// Whether any document came, even if only to be refused.
    pub(crate) fn has_received(&self) -> bool {
        self.documents + self.refused > 0
    }

    /// Whether anything was made of any document.
    pub(crate) fn has_written(&self) -> bool {
        self.documents > self.unframed
    }

    /// Whether any input was lost, or was not written as the user asked.
    pub(crate) fn has_losses(&self) -> bool {
        self.refused + self.unread + self.left_expanded + self.unframed > 0
    }

    /// The findings in brief, unless they are all notes.
    pub(crate) fn grave_findings(&self) -> Option<String> {
        (self.tally.worst()? > Severity::Note).then(|| self.tally.brief())
    }

    /// Prints what became of the documents and their places, and then the findings in brief. Fails if no document came.
    pub(crate) fn conclude(&self, passed_over: &PassedOver) -> Result<(), NothingRead> {
        let mut text = format!("Read {}{passed_over}.\n", self.counts()?);
        text += &coverage::to_text_if_notable(&self.coverage.total());
        text += &if self.lists_every_rule { self.tally.table() } else { self.tally.brief() };
        self.notices.tell(format_args!("{}", text.trim_end()));
        Ok(())
    }

    /// Prints only what became of stored documents, since `load` has told of their findings. Fails if no document came.
    pub(crate) fn conclude_export(&self) -> Result<(), NothingRead> {
        self.notices.tell(format_args!("Exported {}.", self.counts()?));
        Ok(())
    }

    /// Such as "3 documents with 2 places; 1 document refused".
    fn counts(&self) -> Result<String, NothingRead> {
        if !self.has_received() {
            return Err(NothingRead);
        }
        let mut line = Count(self.documents, "document").to_string();
        if !self.is_exact {
            line += &format!(" with {}", Count(self.tally.places.len(), "place"));
        }
        append_count(&mut line, self.repeats, "repeat", "skipped");
        append_count(&mut line, self.refused, "document", "refused");
        append_count(&mut line, self.left_expanded, "document", "left expanded");
        append_count(&mut line, self.unframed, "document", "not written");
        append_count(&mut line, self.unread, "input", "not read");
        Ok(line)
    }
}
