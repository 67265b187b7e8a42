//! What the commands that load documents say on standard error.

use placegraph_iiif::coverage::Contributions;
use placegraph_iiif::finding::Severity;
use placegraph_io::run::Delivery;
use placegraph_io::source::{PassedOver, SourceError};
use placegraph_text::count::Count;

use super::{OneLine, Tally};
use crate::terminal::{tell, tell_error};

#[derive(Default)]
pub(crate) struct Summary {
    pub documents: usize,
    /// Those that could not be compacted or flattened.
    pub left_expanded: usize,
    /// The documents were read with `--exact`, which does not look for places.
    is_exact: bool,
    repeats: usize,
    refused: usize,
    unread: usize,
    tally: Tally,
    coverage: Contributions,
}

#[derive(Debug, thiserror::Error)]
#[error("no document could be read")]
pub(crate) struct NothingRead;

impl Summary {
    pub(crate) fn new(is_exact: bool) -> Self {
        let mut summary = Self { is_exact, ..Self::default() };
        summary.tally.omits_geography = is_exact;
        summary
    }

    /// Counts a document, says at once why if it is lost, and gives its product if that is new.
    pub(crate) fn accept<T>(&mut self, delivery: Result<Delivery<T>, SourceError>) -> Option<T> {
        let Ok(Delivery { received, report, product, is_repeat }) = delivery.inspect_err(|error| tell_error(error))
        else {
            self.unread += 1;
            return None;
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
            for finding in report.findings.iter().filter(|finding| finding.severity == Severity::Error).take(3) {
                tell(format_args!("{}", OneLine(source, finding)));
            }
        }
        product
    }

    pub(crate) fn has_received(&self) -> bool {
        self.documents + self.refused > 0
    }

    /// Prints the totals, and says whether any input was lost, or not written as asked.
    pub(crate) fn conclude(&self, passed_over: &PassedOver) -> Result<bool, NothingRead> {
        if !self.has_received() {
            return Err(NothingRead);
        }
        let mut line = format!("Read {}", Count(self.documents, "document"));
        if !self.is_exact {
            line += &format!(" with {}", Count(self.tally.places.len(), "place"));
        }
        for (count, noun, fate) in [
            (self.repeats, "repeat", "skipped"),
            (self.refused, "document", "refused"),
            (self.left_expanded, "document", "left expanded"),
            (self.unread, "input", "not read"),
        ] {
            if count > 0 {
                line += &format!("; {} {fate}", Count(count, noun));
            }
        }
        let advice = if self.tally.worst() > Some(Severity::Note) {
            "`placegraph check` shows each finding, and how to mend it.\n"
        } else {
            ""
        };
        let coverage = super::coverage::to_text_if_notable(&self.coverage.total());
        tell(format_args!("{}", format!("{line}{passed_over}.\n{}{advice}{coverage}", self.tally.table()).trim_end()));
        Ok(self.refused + self.unread + self.left_expanded > 0)
    }
}
