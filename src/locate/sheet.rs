//! A table as spreadsheets save it: any separator, a title above the header, and empty rows.

use super::columns::Columns;
use crate::json::Cursor;
use crate::quoting::Quoted;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many rows may stand above the header.
const PREAMBLE: usize = 100;

pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

pub(super) struct Sheet<'t> {
    text: &'t str,
    separator: u8,
    pub header: Row,
    pub columns: Columns,
}

impl<'t> Sheet<'t> {
    /// The separator is the one that gives a header, which also decides what a `sep=` line says.
    pub fn find(text: &'t str) -> Result<Self, String> {
        let declared = text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
        let mut rows: Vec<Self> = (declared.filter(u8::is_ascii).into_iter().chain(SEPARATORS))
            .flat_map(|separator| {
                rows(text, separator).take(PREAMBLE).map(move |header| {
                    let columns = Columns::of(header.cells.iter().map(String::as_str));
                    Self { text, separator, header, columns }
                })
            })
            .collect();
        rows.sort_by_key(|sheet| (!sheet.columns.gives_places(), !sheet.columns.names_resources(), sheet.header.line));
        let best = rows.into_iter().next().ok_or("it is empty")?;
        let lacking = match (best.columns.names_resources(), best.columns.gives_places()) {
            (true, true) => return Ok(best),
            (false, true) => "a column that says what each row is about; head it `manifest`, `canvas`, `range` or `id`",
            (_, false) => {
                "columns for the place; head them `latitude` and `longitude`, `west`, `south`, `east` and `north`, \
                 `coordinates`, `bbox` or `wkt`"
            }
        };
        Err(format!(
            "the header {} on line {} lacks {lacking}",
            Quoted(&best.header.cells.join(", ")),
            best.header.line
        ))
    }

    /// The rows above the header.
    pub fn preamble(&self) -> impl Iterator<Item = Row> {
        rows(self.text, self.separator).take_while(|row| row.line < self.header.line)
    }

    /// The rows below the header, but for repeats of it.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        rows(self.text, self.separator).filter(|row| row.line > self.header.line && row.cells != self.header.cells)
    }

    /// Why a row's cells may not be under their headings.
    pub fn fault_in(&self, row: &Row) -> Option<&'static str> {
        let width = self.header.cells.len();
        let is_row = |line: &str| line.bytes().filter(|&byte| byte == self.separator).count() + 1 >= width;
        if row.cells.iter().any(|cell| cell.split(['\r', '\n']).skip(1).any(is_row)) {
            return Some("a quotation mark is not closed, so this row and those that it runs on into give no place");
        }
        (row.cells.iter().skip(width).any(|cell| !cell.is_empty())).then_some(
            "the row has more cells than the header, so it gives no place; quote a cell that holds the separator",
        )
    }
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut cursor = Cursor::new(text, 1, 1);
    // Text in memory, cut at ASCII signs into rows of any length, leaves the reader nothing to fail on.
    let rows = reader.into_records().flatten().map(move |record| {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let blank = text.bytes().skip(start).take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        Row {
            line: cursor.advance_to(start + blank).0,
            cells: record.iter().map(|cell| cell.trim().to_owned()).collect(),
        }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}
