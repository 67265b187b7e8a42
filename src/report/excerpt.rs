//! The stretch of a document that is shown with a finding.

use std::ops::Range;

use placegraph_iiif::finding::Finding;

/// How much of a long line is shown on either side of the start of a finding. A minified document is all one line.
const CONTEXT_BYTES: usize = 80;

/// The line on which a finding starts, or a stretch of that line with an ellipsis for what is left out.
pub(super) struct Excerpt {
    pub line: String,
    /// Where in `line` the finding is.
    pub marked: Range<usize>,
}

impl Excerpt {
    pub(super) fn of(finding: &Finding, text: &str) -> Self {
        let start = text.floor_char_boundary(finding.span.start as usize);

        let behind_start = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES));
        let behind = &text[behind_start..start];
        let before = match behind.rfind(['\n', '\r']) {
            Some(line_break) => displayable(&behind[line_break + 1..]),
            None if behind_start > 0 => format!("…{}", displayable(behind)),
            None => displayable(behind),
        };

        let ahead = &text[start..text.floor_char_boundary(start + CONTEXT_BYTES)];
        let rest_of_line = ahead.split(['\n', '\r']).next().unwrap_or_default();
        let is_cut_short = rest_of_line.len() == ahead.len() && start + ahead.len() < text.len();
        let ellipsis = if is_cut_short { "…" } else { "" };
        let (marked, after) = rest_of_line.split_at(rest_of_line.floor_char_boundary(finding.span.range().len()));
        let marked = displayable(marked);

        Self {
            line: format!("{before}{marked}{}{ellipsis}", displayable(after)),
            marked: before.len()..before.len() + marked.len(),
        }
    }
}

/// Replaces tabs and other control characters, which a terminal would act on.
fn displayable(text: &str) -> String {
    text.replace('\t', " ").replace(char::is_control, "\u{FFFD}")
}
