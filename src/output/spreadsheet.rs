//! Text for a spreadsheet's cell, which must never be computed.

use super::columns;

fn is_formula(part: &str) -> bool {
    let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Puts an apostrophe before whatever a spreadsheet would compute. In many countries it splits cells at semicolons,
/// and then no longer sees the quotation marks round a line break, so a cell may start after either.
pub(crate) fn never_a_formula(text: &str) -> String {
    let text = columns::inert(text, &['\n']);
    text.split_inclusive([';', '\n']).flat_map(|part| [if is_formula(part) { "'" } else { "" }, part]).collect()
}

/// Takes those apostrophes away again. That of 's-Hertogenbosch is not one of them.
pub(crate) fn as_first_written(cell: &str) -> String {
    let parts = cell.split_inclusive([';', '\n']);
    parts.map(|part| part.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(part)).collect()
}
