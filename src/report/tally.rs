//! Totals of findings, by group and rule.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use placegraph_iiif::finding::{Finding, Group, Rule, Severity, severity_name};
use placegraph_iiif::pipeline::rules;
use placegraph_iiif::place::PlaceId;
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;
use rustc_hash::FxHashSet;

use super::brief_totals;

/// Whether a run looked for findings about geography. If it did not, their absence says nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum GeographyFindings {
    #[default]
    Sought,
    Omitted,
}

/// What findings are totalled by. The gravest sort first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FindingKind {
    gravest_first: Reverse<Severity>,
    rule: &'static Rule,
}

impl FindingKind {
    fn severity(&self) -> Severity {
        let Reverse(severity) = self.gravest_first;
        severity
    }
}

struct KindTotal {
    count: usize,
    /// The source and line of the first finding of the kind.
    first: String,
}

/// The documents, places and findings of a run so far.
#[derive(Default)]
pub(crate) struct Tally {
    pub documents: usize,
    pub places: FxHashSet<PlaceId>,
    geography: GeographyFindings,
    totals: BTreeMap<FindingKind, KindTotal>,
}

impl Tally {
    pub(crate) fn new(geography: GeographyFindings) -> Self {
        Self { geography, ..Self::default() }
    }

    /// Adds the findings of one document from `source`.
    pub(crate) fn count(&mut self, source: &str, findings: &[Finding]) {
        for finding in findings {
            let kind = FindingKind { gravest_first: Reverse(finding.severity), rule: finding.rule };
            let total = self
                .totals
                .entry(kind)
                .or_insert_with(|| KindTotal { count: 0, first: format!("{}:{}", Printable(source), finding.line) });
            total.count += 1;
        }
    }

    /// The severity of the gravest finding, or None if there are no findings.
    pub(crate) fn worst(&self) -> Option<Severity> {
        self.totals.keys().next().map(FindingKind::severity)
    }

    /// Such as "2 errors, 0 warnings, 1 note".
    pub(super) fn by_severity(&self) -> String {
        let [errors, warnings, notes] = [Severity::Error, Severity::Warning, Severity::Note]
            .map(|severity| Count(self.count_of(severity), severity_name(severity)));
        format!("{errors}, {warnings}, {notes}")
    }

    fn count_of(&self, severity: Severity) -> usize {
        self.totals.iter().filter(|(kind, _)| kind.severity() == severity).map(|(_, total)| total.count).sum()
    }

    /// The totals as [`totals_table`] shows them.
    pub(crate) fn table(&self) -> String {
        totals_table(&self.rows(), self.geography)
    }

    /// The totals as [`brief_totals`] shows them.
    pub(super) fn brief(&self) -> String {
        brief_totals(&self.rows(), self.geography)
    }

    fn rows(&self) -> Vec<TotalsRow<'static>> {
        let mut rows = Vec::new();
        for (kind, total) in &self.totals {
            let severity = severity_name(kind.severity());
            rows.push(TotalsRow { count: total.count, severity, rule: kind.rule.name, first: total.first.clone() });
        }
        rows
    }
}

/// How many findings there are of one rule and severity.
pub(crate) struct TotalsRow<'a> {
    pub count: usize,
    pub severity: &'a str,
    pub rule: &'a str,
    /// The source and line of the first of the findings.
    pub first: String,
}

impl TotalsRow<'_> {
    pub(super) fn group(&self) -> Group {
        // The rule may be unknown, since a store may have been written by a release that had other rules.
        rules::named(self.rule).map_or(Group::Rdf, rules::group_of)
    }

    /// The row as a line of a table, in which the names of rules are padded to `width`.
    pub(super) fn to_line(&self, width: usize) -> String {
        let Self { count, severity, rule, first } = self;
        format!("{count:>7} {severity:<7} {rule:<width$}  first at {first}\n")
    }
}

/// A table with a line for each row, under the heading of its rule's group. It is empty if there are no rows.
///
/// Geography comes first. If all the findings are about other things, the table says that geography has none.
pub(crate) fn totals_table(rows: &[TotalsRow<'_>], geography: GeographyFindings) -> String {
    let mut table = String::new();
    let Some(width) = rows.iter().map(|row| row.rule.len()).max() else { return table };
    for group in Group::ALL {
        let group_rows: Vec<_> = rows.iter().filter(|row| row.group() == group).collect();
        if !group_rows.is_empty() {
            let findings = Count(group_rows.iter().map(|row| row.count).sum(), "finding");
            let _ = writeln!(table, "{}: {findings}", group.as_str());
        } else if group == Group::Geography && geography == GeographyFindings::Sought {
            table += "geography: no findings\n";
        }
        for row in group_rows {
            table += &row.to_line(width);
        }
    }
    table
}
