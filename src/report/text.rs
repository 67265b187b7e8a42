//! The report for a terminal: each kind of fault once, errors first, and then totals by rule.
//!
//! Nothing is written until the last document has been checked, since the last may have the only error.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use placegraph_iiif::finding::Severity;
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;

use super::excerpt::Excerpt;
use super::repeats::{GatheredFindings, KEPT_SOURCES, Occurrence, RepeatedFinding, RuleFindings, differing_value};
use super::{Checked, OneLine, Reporter, Tally};

/// A report is short if it can show this many findings, or fewer, each with an excerpt of its document.
const MAX_IN_SHORT_REPORT: usize = 12;
/// In a short report, how many wordings of a repeated finding are shown with an excerpt.
const WORDINGS_IN_FULL: usize = 5;
/// In a long report, how many different warnings or notes of one rule are shown. Every different error is shown.
const LINES_PER_RULE: usize = 3;
/// For how many repeats within one source the line is given.
const LISTED_LINES: usize = 8;
/// How many further sources are named for a repeated error, and for a repeated warning or note.
const LISTED_SOURCES_OF_ERRORS: usize = KEPT_SOURCES - 1;
const LISTED_SOURCES: usize = 3;
/// A list of values takes no further value once it has this many bytes.
const LISTED_VALUE_BYTES: usize = 80;
/// The renderer shortens lines that are wider than this. An excerpt is short enough to be left alone.
const RENDERED_COLUMNS: usize = 220;

/// Writes the report as text, with colours that the output strips if it is not a terminal.
pub(super) struct TextReporter<W> {
    out: W,
    /// `--all`: write each finding on a line of its own as it comes, and gather none.
    lists_all: bool,
    gathered: GatheredFindings,
    /// Whether `--fix` would mend any of the findings.
    has_mendable: bool,
    /// Whether some finding has been counted, but not shown.
    has_unshown: bool,
    /// The last finding took one line, so a blank line must come before anything longer.
    needs_gap: bool,
}

impl<W: Write> TextReporter<W> {
    pub(super) fn new(out: W, lists_all: bool) -> Self {
        let gathered = GatheredFindings::default();
        Self { out, lists_all, gathered, has_mendable: false, has_unshown: false, needs_gap: false }
    }

    fn write_gathered(&mut self) -> io::Result<()> {
        let by_rule = std::mem::take(&mut self.gathered).into_gravest_first();
        let all_repeated = by_rule.iter().flat_map(|findings| &findings.repeated);
        let shown_if_short: usize = all_repeated.map(|repeated| Shown::of(repeated, WORDINGS_IN_FULL).full.len()).sum();
        for findings in &by_rule {
            if shown_if_short <= MAX_IN_SHORT_REPORT {
                self.write_in_full(findings, WORDINGS_IN_FULL)?;
            } else if findings.severity == Severity::Error {
                self.write_in_full(findings, 1)?;
            } else {
                self.write_in_brief(findings)?;
            }
        }
        Ok(())
    }

    /// Shows each repeated finding of a rule with excerpts, in at most so many of its `wordings`.
    fn write_in_full(&mut self, findings: &RuleFindings, wordings: usize) -> io::Result<()> {
        self.write_gap()?;
        for repeated in &findings.repeated {
            let shown = Shown::of(repeated, wordings);
            self.has_unshown |= shown.further_count() > 0;
            let mut notes = shown.notes();
            for occurrence in &shown.full {
                // Only the first takes the notes.
                writeln!(self.out, "{}\n", render_in_full(occurrence, &std::mem::take(&mut notes)))?;
            }
        }
        Ok(())
    }

    /// Shows the first few repeated findings of a rule, on one line each.
    fn write_in_brief(&mut self, findings: &RuleFindings) -> io::Result<()> {
        self.needs_gap = true;
        for repeated in findings.repeated.iter().take(LINES_PER_RULE) {
            let Occurrence { source, finding, .. } = repeated.first();
            write!(self.out, "{}", OneLine { source, finding })?;
            let shown = Shown::of(repeated, 1);
            if shown.further_count() > 0 {
                self.has_unshown = true;
                let values = shown.further_values().map(|values| format!(", {values}")).unwrap_or_default();
                write!(self.out, " ({}{values})", shown.describe_further())?;
            }
            writeln!(self.out)?;
        }
        let others: usize = findings.repeated.iter().skip(LINES_PER_RULE).map(|repeated| repeated.count).sum();
        if others > 0 {
            self.has_unshown = true;
            writeln!(self.out, "  and {} of {}", Count(others, "other finding"), findings.rule.name)?;
        }
        Ok(())
    }

    fn write_gap(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.needs_gap) { writeln!(self.out) } else { Ok(()) }
    }
}

/// Which occurrences of a repeated finding are shown in full. The further ones are counted, and some are located.
struct Shown<'r> {
    repeated: &'r RepeatedFinding,
    full: Vec<&'r Occurrence>,
    /// Those of the further occurrences that have been kept.
    further: Vec<&'r Occurrence>,
}

impl<'r> Shown<'r> {
    /// Shows the first occurrence of each wording, for at most so many `wordings`.
    fn of(repeated: &'r RepeatedFinding, wordings: usize) -> Self {
        let mut shown = Self { repeated, full: Vec::new(), further: Vec::new() };
        for occurrence in &repeated.kept {
            if occurrence.has_new_wording && shown.full.len() < wordings {
                shown.full.push(occurrence);
            } else {
                shown.further.push(occurrence);
            }
        }
        shown
    }

    fn further_count(&self) -> usize {
        self.repeated.count - self.full.len()
    }

    /// What there is to say of the further occurrences, a line each.
    fn notes(&self) -> Vec<String> {
        if self.further_count() == 0 {
            return Vec::new();
        }
        let mut notes = vec![format!("{}, {}", self.describe_further(), self.further_locations())];
        notes.extend(self.further_values());
        notes
    }

    /// Such as "7 more findings like it, in 3 documents in all".
    fn describe_further(&self) -> String {
        let mut text = format!("{} like it", Count(self.further_count(), "more finding"));
        if self.repeated.documents > 1 {
            text += &format!(", in {} documents in all", self.repeated.documents);
        }
        text
    }

    /// Such as "on lines 7, 12" if all are in one source, and otherwise such as "at a.json:7, b.json:3".
    fn further_locations(&self) -> String {
        let first = self.repeated.first();
        if self.further.iter().all(|occurrence| occurrence.source == first.source) {
            let listed = &self.further[..self.further.len().min(LISTED_LINES)];
            let mut lines: Vec<String> = listed.iter().map(|occurrence| occurrence.finding.line.to_string()).collect();
            lines.dedup();
            let noun = if lines.len() == 1 { "line" } else { "lines" };
            return format!("on {noun} {}{}", lines.join(", "), self.ellipsis_after(listed.len()));
        }
        let limit = if first.finding.severity == Severity::Error { LISTED_SOURCES_OF_ERRORS } else { LISTED_SOURCES };
        let mut listed = self.further.clone();
        if listed.len() > limit || self.further_count() > listed.len() {
            // Not all can be listed, so name as many sources as possible.
            listed.retain(|occurrence| occurrence.source != first.source);
            listed.dedup_by_key(|occurrence| &occurrence.source);
            listed.truncate(limit);
        }
        let mut locations = Vec::new();
        for Occurrence { source, finding, .. } in &listed {
            locations.push(format!("{}:{}", Printable(source), finding.line));
        }
        locations.dedup();
        format!("at {}{}", locations.join(", "), self.ellipsis_after(listed.len()))
    }

    fn ellipsis_after(&self, listed: usize) -> &'static str {
        if listed < self.further_count() { ", …" } else { "" }
    }

    /// Some of the values that further occurrences quote in place of the first one's, such as "also for `a`, `b`".
    fn further_values(&self) -> Option<String> {
        let model = &self.repeated.first().finding.problem;
        let mut values = Vec::new();
        for occurrence in self.further.iter().filter(|occurrence| occurrence.has_new_wording) {
            let Some(value) = differing_value(&occurrence.finding.problem, model) else { continue };
            let value = format!("`{}`", Printable(value));
            if !values.contains(&value) && values.iter().map(String::len).sum::<usize>() < LISTED_VALUE_BYTES {
                values.push(value);
            }
        }
        (!values.is_empty()).then(|| format!("such as for {}", values.join(", ")))
    }
}

/// A finding with an excerpt of its document, its advice, and any `notes`.
fn render_in_full(occurrence: &Occurrence, notes: &[String]) -> String {
    let Occurrence { source, finding, excerpt: Excerpt { line, marked }, is_mendable, .. } = occurrence;
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let shows_start_of_line = line[..marked.start].chars().count() + 1 == finding.column;
    let snippet =
        Snippet::source(line).line_start(finding.line).annotation(AnnotationKind::Primary.span(marked.clone()));
    let path = Printable(source).to_string();

    let title = level.primary_title(Printable(&finding.problem).to_string()).id(finding.rule.name);
    let mut group = if shows_start_of_line {
        title.element(snippet.path(path))
    } else {
        // A snippet with a path shows a column that it counts itself, which would be wrong here.
        title.element(Origin::path(path).line(finding.line).char_column(finding.column)).element(snippet)
    };
    if !finding.advice.is_empty() {
        let fix = if *is_mendable { " `--fix` mends this where it safely can." } else { "" };
        group = group.element(Level::HELP.message(format!("{}{fix}", Printable(&finding.advice))));
    }
    for note in notes {
        group = group.element(Level::NOTE.message(note));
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
        self.has_mendable = self.has_mendable || checked.findings.iter().any(|finding| checked.would_mend(finding));
        if !self.lists_all {
            self.gathered.add(checked, &received.bytes);
            return Ok(());
        }
        self.needs_gap = true;
        for finding in checked.findings {
            writeln!(self.out, "{}", OneLine { source: checked.source, finding })?;
        }
        Ok(())
    }

    fn finish(&mut self, tally: &Tally) -> io::Result<()> {
        self.write_gathered()?;
        self.write_gap()?;
        writeln!(
            self.out,
            "Found {}.\n{}Checked {}: {}.",
            Count(tally.places.len(), "place"),
            tally.table(),
            Count(tally.documents, "document"),
            tally.by_severity()
        )?;
        if self.has_unshown {
            writeln!(self.out, "Findings that are alike are shown together. `--all` lists each one.")?;
        }
        if tally.worst().is_some() {
            let fix = if self.has_mendable { ", and `--diff` previews the fixes" } else { "" };
            writeln!(self.out, "`placegraph explain RULE` says more{fix}.")?;
        }
        self.out.flush()
    }
}
