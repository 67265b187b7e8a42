//! The report for a terminal: each finding with its line, repeats folded, and totals by rule.

use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use placegraph_iiif::finding::{Finding, Rule, Severity};
use placegraph_text::count::Count;
use placegraph_text::encoding;
use placegraph_text::quoting::Printable;
use rustc_hash::FxHashMap;

use super::{Checked, OneLine, Reporter, Tally};

/// How many findings of one rule are shown with an excerpt of their document. Later findings take one line each.
const IN_FULL: usize = 5;
/// How many differently worded findings of one rule a document may show. All further wordings are folded together.
const WORDINGS_PER_RULE: usize = 4 * IN_FULL;
/// For how many folded findings the line is given.
const LISTED_REPEATS: usize = 8;
/// How much of a long line is shown on either side of the start of a finding. A minified document is all one line.
const CONTEXT_BYTES: usize = 80;
/// The renderer shortens lines that are wider than this. An excerpt is short enough to be left alone.
const RENDERED_COLUMNS: usize = 220;

/// Writes the report as text, with colours that the output strips if it is not a terminal.
pub(super) struct TextReporter<W> {
    out: W,
    /// How many findings of each rule have been shown, in all documents. Folded findings do not count.
    shown: FxHashMap<&'static Rule, usize>,
    /// The last finding took one line, so a blank line must come before anything longer.
    needs_gap: bool,
}

impl<W: Write> TextReporter<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, shown: FxHashMap::default(), needs_gap: false }
    }
}

/// A finding that is shown, and the later findings of its document that are only counted beside it.
struct FoldedFinding<'a> {
    first: &'a Finding,
    repeats: Vec<&'a Finding>,
}

/// Folds together the findings that have the same rule and wording, in the order of the first of each.
fn fold(findings: &[Finding]) -> Vec<FoldedFinding<'_>> {
    /// Takes the place of the wording once a rule has too many. Wordings often differ only in a quoted value.
    const ANY_WORDING: &str = "";

    let mut folded: Vec<FoldedFinding<'_>> = Vec::new();
    let mut positions = FxHashMap::<(&Rule, &str), usize>::default();
    let mut wordings_by_rule = FxHashMap::<&Rule, usize>::default();
    for finding in findings {
        let mut wording = finding.problem.as_str();
        if !positions.contains_key(&(finding.rule, wording)) {
            let wordings = wordings_by_rule.entry(finding.rule).or_default();
            *wordings += 1;
            if *wordings > WORDINGS_PER_RULE {
                wording = ANY_WORDING;
            }
        }
        let position = *positions.entry((finding.rule, wording)).or_insert(folded.len());
        match folded.get_mut(position) {
            Some(earlier) => earlier.repeats.push(finding),
            None => folded.push(FoldedFinding { first: finding, repeats: Vec::new() }),
        }
    }
    folded
}

/// The line on which a finding starts, or a stretch of that line with an ellipsis for what is left out.
struct Excerpt {
    line: String,
    /// Where in `line` the finding is.
    marked: Range<usize>,
}

impl Excerpt {
    fn of(finding: &Finding, text: &str) -> Self {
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

/// Such as "2 more findings like it, on lines 7, 12".
fn describe_repeats(repeats: &[&Finding]) -> String {
    let mut lines: Vec<String> = repeats.iter().take(LISTED_REPEATS).map(|finding| finding.line.to_string()).collect();
    lines.dedup();
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    let rest = if repeats.len() > LISTED_REPEATS { ", …" } else { "" };
    format!("{} like it, on {noun} {}{rest}", Count(repeats.len(), "more finding"), lines.join(", "))
}

/// A finding with an excerpt of its document's `text`, its advice, and a note on its repeats.
fn render_in_full(source: &str, text: &str, finding: &Finding, repeats: &[&Finding]) -> String {
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let Excerpt { line, marked } = Excerpt::of(finding, text);
    let shows_start_of_line = line[..marked.start].chars().count() + 1 == finding.column;
    let snippet = Snippet::source(line).line_start(finding.line).annotation(AnnotationKind::Primary.span(marked));
    let path = Printable(source).to_string();

    let title = level.primary_title(Printable(&finding.problem).to_string()).id(finding.rule.name);
    let mut group = if shows_start_of_line {
        title.element(snippet.path(path))
    } else {
        // A snippet with a path shows a column that it counts itself, which would be wrong here.
        title.element(Origin::path(path).line(finding.line).char_column(finding.column)).element(snippet)
    };
    if !finding.advice.is_empty() {
        let fix = if finding.rule.fixable { " `--fix` mends this where it safely can." } else { "" };
        group = group.element(Level::HELP.message(format!("{}{fix}", Printable(&finding.advice))));
    }
    if !repeats.is_empty() {
        group = group.element(Level::NOTE.message(describe_repeats(repeats)));
    }
    Renderer::styled().term_width(RENDERED_COLUMNS).render(&[group])
}

impl<W: Write> Reporter for TextReporter<W> {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        // An input that could not be read has been reported on standard error.
        let Some(received) = checked.received else { return Ok(()) };
        if checked.findings.is_empty() {
            return Ok(());
        }
        let (text, _encoding) = encoding::decode(&received.bytes);
        for FoldedFinding { first, repeats } in fold(checked.findings) {
            let shown = self.shown.entry(first.rule).or_default();
            *shown += 1;
            if *shown <= IN_FULL {
                let gap = if self.needs_gap { "\n" } else { "" };
                writeln!(self.out, "{gap}{}\n", render_in_full(checked.source, &text, first, &repeats))?;
                self.needs_gap = false;
            } else {
                let more =
                    if repeats.is_empty() { String::new() } else { format!(" ({})", describe_repeats(&repeats)) };
                writeln!(self.out, "{}{more}", OneLine { source: checked.source, finding: first })?;
                self.needs_gap = true;
            }
        }
        Ok(())
    }

    fn finish(&mut self, tally: &Tally) -> io::Result<()> {
        if self.needs_gap {
            writeln!(self.out)?;
        }
        writeln!(
            self.out,
            "Found {}.\n{}Checked {}: {}.",
            Count(tally.places.len(), "place"),
            tally.table(),
            Count(tally.documents, "document"),
            tally.by_severity()
        )?;
        if tally.worst().is_some() {
            let fix = if tally.has_fixable() { ", and `--diff` previews the fixes" } else { "" };
            writeln!(self.out, "`placegraph explain RULE` says more{fix}.")?;
        }
        self.out.flush()
    }
}
