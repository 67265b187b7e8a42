//! Totals by group and rule.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use placegraph_iiif::finding::{Finding, Group, Rule, Severity, severity_name};
use placegraph_iiif::pipeline::rules;
use placegraph_iiif::place::PlaceId;
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;
use rustc_hash::FxHashSet;

struct Total {
    count: usize,
    first: String,
}

#[derive(Default)]
pub(crate) struct Tally {
    pub documents: usize,
    pub places: FxHashSet<PlaceId>,
    /// Findings about geography were not asked for, so their absence says nothing.
    pub omits_geography: bool,
    totals: BTreeMap<(Reverse<Severity>, &'static Rule), Total>,
}

impl Tally {
    pub(crate) fn count(&mut self, source: &str, findings: &[Finding]) {
        for finding in findings {
            let first = || Total { count: 0, first: format!("{}:{}", Printable(source), finding.line) };
            self.totals.entry((Reverse(finding.severity), finding.rule)).or_insert_with(first).count += 1;
        }
    }

    pub(crate) fn worst(&self) -> Option<Severity> {
        self.totals.keys().next().map(|(Reverse(severity), _)| *severity)
    }

    pub(super) fn has_fixable(&self) -> bool {
        self.totals.keys().any(|(_, rule)| rule.fixable)
    }

    /// "2 errors, 0 warnings, 1 note".
    pub(super) fn by_severity(&self) -> String {
        let count = |wanted: Severity| {
            let totals = self.totals.iter().filter(|((Reverse(severity), _), _)| *severity == wanted);
            Count(totals.map(|(_, total)| total.count).sum(), severity_name(wanted))
        };
        format!("{}, {}, {}", count(Severity::Error), count(Severity::Warning), count(Severity::Note))
    }

    pub(crate) fn table(&self) -> String {
        let rows = self.totals.iter();
        totals_table(
            rows.map(|((severity, rule), total)| {
                (total.count, severity_name(severity.0), rule.name, total.first.clone())
            }),
            self.omits_geography,
        )
    }
}

/// One line a rule, under its group. Geography comes first, and is mentioned even if all findings are about the rest.
///
/// Each row is a count, a severity, a rule, and where its first finding is.
pub(crate) fn totals_table<'a>(
    rows: impl Iterator<Item = (usize, &'a str, &'a str, String)> + Clone,
    omits_geography: bool,
) -> String {
    let mut table = String::new();
    let Some(width) = rows.clone().map(|(_, _, rule, _)| rule.len()).max() else { return table };
    // A store may have been written by a version that had other rules.
    let group_of = |name| rules::named(name).map_or(Group::Rdf, rules::group_of);
    for group in Group::ALL {
        let rows: Vec<_> = rows.clone().filter(|(_, _, rule, _)| group_of(*rule) == group).collect();
        if !rows.is_empty() {
            let _ = writeln!(table, "{}: {}", group.as_str(), Count(rows.iter().map(|row| row.0).sum(), "finding"));
        } else if group == Group::Geography && !omits_geography {
            table += "geography: no findings\n";
        }
        for (count, severity, rule, first) in rows {
            let _ = writeln!(table, "{count:>7} {severity:<7} {rule:<width$}  first at {first}");
        }
    }
    table
}
