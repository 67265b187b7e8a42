//! The totals of the findings that a store keeps.

use placegraph_store::{FindingTotal, Overview};
use placegraph_text::quoting::Printable;

use super::{GeographyFindings, TotalsRow, brief_totals, totals_table};

/// The table of findings by rule, as `check` prints it.
pub(crate) fn findings_table(overview: &Overview) -> String {
    totals_table(&totals_rows(overview), GeographyFindings::Sought)
}

/// The findings in a few lines, as the commands that read files print them.
pub(crate) fn brief_findings(overview: &Overview) -> String {
    brief_totals(&totals_rows(overview), GeographyFindings::Sought)
}

fn totals_rows(overview: &Overview) -> Vec<TotalsRow<'_>> {
    let mut rows = Vec::new();
    for FindingTotal { rule, severity, count, source, line } in &overview.findings {
        rows.push(TotalsRow { count: *count as usize, severity, rule, first: format!("{}:{line}", Printable(source)) });
    }
    rows
}
