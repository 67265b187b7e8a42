//! Totals by rule.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use super::Count;
use crate::finding::{Finding, Printable, Severity};

struct Total {
    count: usize,
    is_fixable: bool,
    first: String,
}

#[derive(Default)]
pub(crate) struct Tally {
    pub documents: usize,
    totals: BTreeMap<(Reverse<Severity>, &'static str), Total>,
}

impl Tally {
    pub fn count(&mut self, source: &str, findings: &[Finding]) {
        for finding in findings {
            let first = || Total {
                count: 0,
                is_fixable: finding.rule.fixable,
                first: format!("{}:{}", Printable(source), finding.line),
            };
            self.totals.entry((Reverse(finding.severity), finding.rule.name)).or_insert_with(first).count += 1;
        }
    }

    pub fn worst(&self) -> Option<Severity> {
        self.totals.keys().next().map(|(Reverse(severity), _)| *severity)
    }

    pub(super) fn has_fixable(&self) -> bool {
        self.totals.values().any(|total| total.is_fixable)
    }

    /// "2 errors, 0 warnings, 1 note".
    pub(super) fn by_severity(&self) -> String {
        let count = |wanted: Severity| {
            let totals = self.totals.iter().filter(|((Reverse(severity), _), _)| *severity == wanted);
            Count(totals.map(|(_, total)| total.count).sum(), wanted.as_str())
        };
        format!("{}, {}, {}", count(Severity::Error), count(Severity::Warning), count(Severity::Note))
    }

    /// One line a rule, the gravest first.
    pub fn table(&self) -> String {
        let rows = self.totals.iter();
        totals_table(
            rows.map(|((severity, rule), total)| (total.count, severity.0.as_str(), *rule, total.first.clone())),
        )
    }
}

/// Each row is a count, a severity, a rule, and where its first finding is.
pub(crate) fn totals_table<'a>(rows: impl Iterator<Item = (usize, &'a str, &'a str, String)> + Clone) -> String {
    let width = rows.clone().map(|(_, _, rule, _)| rule.len()).max().unwrap_or(0);
    let mut table = String::new();
    for (count, severity, rule, first) in rows {
        let _ = writeln!(table, "{count:>7} {severity:<7} {rule:<width$}  first at {first}");
    }
    table
}
