//! Text for a spreadsheet's cell, which must never be computed.

use std::io::{self, Read, Write};

use placegraph_text::columns;

/// The header of the CSV that has a row for each place.
pub(super) const PLACE_HEADINGS: &str = "label,date,type,source,resource,resourceLabel,manifest,manifestLabel,thumbnail,\
                                         contentState,id,longitude,latitude,metres,wkt,start,end,dateText,role";

/// The signs within a cell after which some spreadsheet programs start another.
const CELL_ENDS: [char; 2] = [';', '\n'];

/// One row of CSV, with its line feed.
pub fn csv_row(cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(1024).from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(cells);
    writer.into_inner().unwrap_or_default()
}

/// Copies CSV, and passes every cell that is not a number through [`never_a_formula`].
pub fn copy_guarded(csv: impl Read, out: &mut dyn Write) -> io::Result<()> {
    let guarded = |cell: &str| if cell.parse::<f64>().is_ok() { cell.to_owned() } else { never_a_formula(cell) };
    for row in csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(csv).into_records() {
        out.write_all(&csv_row(row?.iter().map(guarded)))?;
    }
    Ok(())
}

/// Puts an apostrophe before whatever a spreadsheet program would compute.
///
/// In many countries such a program splits cells at semicolons, and then no longer sees the quotation marks around a
/// line break. So a cell may start after either sign, and each such start is guarded.
pub fn never_a_formula(text: &str) -> String {
    let text = columns::inert(text, &['\n']);
    let mut guarded = String::with_capacity(text.len());
    for part in text.split_inclusive(CELL_ENDS) {
        if is_formula(part) {
            guarded.push('\'');
        }
        guarded += part;
    }
    guarded
}

/// Takes away the apostrophes that [`never_a_formula`] adds. Others stay, such as that of 's-Hertogenbosch.
pub fn as_first_written(cell: &str) -> String {
    let parts = cell.split_inclusive(CELL_ENDS);
    parts.map(|part| part.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(part)).collect()
}

fn is_formula(part: &str) -> bool {
    let start = part.trim_start_matches(|sign: char| sign.is_whitespace() || sign == '"');
    start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
