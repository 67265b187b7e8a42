//! Text for a spreadsheet's cell, which must never be computed.

use std::io::{self, Read, Write};

use placegraph_text::columns;

/// Of the CSV that has a row for each place.
pub(super) const PLACE_HEADINGS: &str = "label,date,type,source,resource,resourceLabel,manifest,manifestLabel,thumbnail,\
                                         contentState,id,longitude,latitude,metres,wkt,start,end,dateText";

/// One row of CSV, with its line feed.
pub fn csv_row(cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(1024).from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(cells);
    writer.into_inner().unwrap_or_default()
}

/// Copies CSV, with every cell but a number made [`never_a_formula`].
pub fn copy_guarded(csv: impl Read, out: &mut dyn Write) -> io::Result<()> {
    let guarded = |cell: &str| if cell.parse::<f64>().is_ok() { cell.to_owned() } else { never_a_formula(cell) };
    let mut rows = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(csv).into_records();
    rows.try_for_each(|row| out.write_all(&csv_row(row?.iter().map(guarded))))
}

fn is_formula(part: &str) -> bool {
    let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Puts an apostrophe before whatever a spreadsheet would compute. In many countries it splits cells at semicolons,
/// and then no longer sees the quotation marks round a line break, so a cell may start after either.
pub fn never_a_formula(text: &str) -> String {
    let text = columns::inert(text, &['\n']);
    text.split_inclusive([';', '\n']).flat_map(|part| [if is_formula(part) { "'" } else { "" }, part]).collect()
}

/// Takes those apostrophes away again. That of 's-Hertogenbosch is not one of them.
pub fn as_first_written(cell: &str) -> String {
    let parts = cell.split_inclusive([';', '\n']);
    parts.map(|part| part.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(part)).collect()
}
