//! The report for a terminal: each finding with its line, repeats folded, and totals by rule.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use placegraph_iiif::finding::{Finding, Rule, Severity};
use placegraph_text::count::Count;
use placegraph_text::encoding;
use placegraph_text::quoting::Printable;
use rustc_hash::FxHashMap;

use super::{Checked, OneLine, Reporter, Tally};

/// After this many with their lines, a rule's findings take one line each.
const IN_FULL: usize = 5;
/// How much of a long line is shown on either side. Minified documents are one line.
const CONTEXT_BYTES: usize = 80;

pub(super) struct Text<W> {
    out: W,
    shown: FxHashMap<&'static Rule, usize>,
    needs_gap: bool,
}

impl<W: Write> Text<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, shown: FxHashMap::default(), needs_gap: false }
    }
}

/// The finding's line or a stretch of it, and where in that the finding is.
fn excerpt(text: &str, finding: &Finding) -> (String, std::ops::Range<usize>) {
    let start = text.floor_char_boundary(finding.span.start as usize);
    let from = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES));
    let before = match text[from..start].rfind(['\n', '\r']) {
        Some(line_end) => text[from + line_end + 1..start].to_owned(),
        None => format!("{}{}", if from > 0 { "…" } else { "" }, &text[from..start]),
    };
    let ahead = &text[start..text.floor_char_boundary(start + CONTEXT_BYTES)];
    let line = ahead.split(['\n', '\r']).next().unwrap_or_default();
    let (marked, after) = line.split_at(line.floor_char_boundary(finding.span.range().len()));
    let ellipsis = if line.len() == ahead.len() && start + line.len() < text.len() { "…" } else { "" };
    let clean = |part: &str| part.replace('\t', " ").replace(char::is_control, "\u{FFFD}");
    let (before, marked) = (clean(&before), clean(marked));
    (format!("{before}{marked}{}{ellipsis}", clean(after)), before.len()..before.len() + marked.len())
}

fn more(repeats: &[&Finding]) -> String {
    let mut lines: Vec<String> = repeats.iter().take(8).map(|finding| finding.line.to_string()).collect();
    lines.dedup();
    let rest = if repeats.len() > 8 { ", …" } else { "" };
    format!(
        "{} like it, on {} {}{rest}",
        Count(repeats.len(), "more finding"),
        if lines.len() == 1 { "line" } else { "lines" },
        lines.join(", ")
    )
}

fn render(source: &str, text: &str, finding: &Finding, repeats: &[&Finding]) -> String {
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let (line, range) = excerpt(text, finding);
    let fix = if finding.rule.fixable { " `--fix` mends this where it safely can." } else { "" };
    let help =
        (!finding.advice.is_empty()).then(|| Level::HELP.message(format!("{}{fix}", Printable(&finding.advice))));
    let path = Printable(source).to_string();
    // A snippet counts its own column, which is wrong if the start of the line is not shown.
    let is_whole = line[..range.start].chars().count() + 1 == finding.column;
    let origin = (!is_whole).then(|| Origin::path(path.clone()).line(finding.line).char_column(finding.column));
    let snippet = Snippet::source(line).path(is_whole.then_some(path)).line_start(finding.line);
    let group = (level.primary_title(Printable(&finding.problem).to_string()).id(finding.rule.name))
        .elements(origin)
        .element(snippet.annotation(AnnotationKind::Primary.span(range)))
        .elements(help)
        .elements((!repeats.is_empty()).then(|| Level::NOTE.message(more(repeats))));
    Renderer::styled().term_width(220).render(&[group])
}

impl<W: Write> Reporter for Text<W> {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        // An input that could not be read has been reported on standard error.
        let Some(received) = checked.received.filter(|_| !checked.findings.is_empty()) else { return Ok(()) };
        let text = encoding::decode(&received.bytes).0;
        let mut groups: Vec<Vec<&Finding>> = Vec::new();
        let mut group_of = FxHashMap::default();
        let mut kinds = FxHashMap::<&Rule, usize>::default();
        for finding in checked.findings {
            // Findings that differ only in a quoted value fold too, once there are many.
            let key = (finding.rule, finding.problem.as_str());
            let kinds = kinds.entry(key.0).or_default();
            *kinds += usize::from(!group_of.contains_key(&key));
            let key = if *kinds > 4 * IN_FULL && !group_of.contains_key(&key) { (key.0, "") } else { key };
            let at = *group_of.entry(key).or_insert_with(|| {
                groups.push(Vec::new());
                groups.len() - 1
            });
            groups[at].push(finding);
        }
        for (finding, repeats) in groups.iter().filter_map(|group| group.split_first()) {
            let shown = self.shown.entry(finding.rule).or_default();
            *shown += 1;
            if *shown <= IN_FULL {
                let gap = if std::mem::take(&mut self.needs_gap) { "\n" } else { "" };
                writeln!(self.out, "{gap}{}\n", render(checked.source, &text, finding, repeats))?;
            } else {
                let more = if repeats.is_empty() { String::new() } else { format!(" ({})", more(repeats)) };
                writeln!(self.out, "{}{more}", OneLine(checked.source, finding))?;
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
