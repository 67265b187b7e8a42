//! The findings of a run in a few lines, for the commands whose work is not to check.

use std::cmp::Reverse;

use placegraph_iiif::finding::{Group, Severity, severity_name};
use placegraph_sort::SharedSort;
use placegraph_text::count::Count;

use super::{GeographyFindings, TotalsRow};

/// How many rules get a line of their own.
const SHOWN_ROWS: usize = 3;

const GRAVEST_FIRST: [Severity; 3] = [Severity::Error, Severity::Warning, Severity::Note];

/// A line of counts, a line for each of the gravest few rules, and a line that names any other rule with errors, or
/// with warnings about geography. Each line ends in a line feed. The text is empty if there are no rows.
pub(crate) fn brief_totals(rows: &[TotalsRow<'_>], geography: GeographyFindings) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let mut rows: Vec<&TotalsRow<'_>> = rows.iter().collect();
    rows.shared_sort_by_key(|row| (Reverse(severity_of(row)), !is_about_geography(row), Reverse(row.count)));

    let mut text = match geography {
        GeographyFindings::Omitted => format!("Findings: {}.\n", counts(&rows)),
        GeographyFindings::Sought => {
            let (about_geography, others): (Vec<_>, Vec<_>) = rows.iter().partition(|row| is_about_geography(row));
            format!("Findings about geography: {}. Others: {}.\n", counts(&about_geography), counts(&others))
        }
    };
    let (shown, rest) = rows.split_at(rows.len().min(SHOWN_ROWS));
    let width = shown.iter().map(|row| row.rule.len()).max().unwrap_or_default();
    for row in shown {
        text += &row.to_line(width);
    }
    let mut named = Vec::new();
    for row in rest.iter().filter(|row| must_be_named(row)) {
        named.push(format!("{} ({})", row.rule, Count(row.count, severity_name(severity_of(row)))));
    }
    if !named.is_empty() {
        text += &format!("  Also {}.\n", named.join(", "));
    }
    if severity_of(rows[0]) > Severity::Note || !rest.is_empty() {
        text += "`placegraph check` shows the findings, and how to mend them.\n";
    }
    text
}

fn severity_of(row: &TotalsRow<'_>) -> Severity {
    GRAVEST_FIRST.into_iter().find(|&severity| severity_name(severity) == row.severity).unwrap_or(Severity::Note)
}

fn is_about_geography(row: &TotalsRow<'_>) -> bool {
    row.group() == Group::Geography
}

/// No error is left out of a summary, nor any warning that a place may be wrong.
fn must_be_named(row: &TotalsRow<'_>) -> bool {
    match severity_of(row) {
        Severity::Error => true,
        Severity::Warning => is_about_geography(row),
        _ => false,
    }
}

/// Such as "2 errors, 1 note", or "none".
fn counts(rows: &[&TotalsRow<'_>]) -> String {
    let mut parts = Vec::new();
    for severity in GRAVEST_FIRST {
        let count = rows.iter().filter(|row| severity_of(row) == severity).map(|row| row.count).sum();
        if count > 0 {
            parts.push(Count(count, severity_name(severity)).to_string());
        }
    }
    if parts.is_empty() { "none".to_owned() } else { parts.join(", ") }
}
