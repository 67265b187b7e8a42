//! The rows of one table, whether it is CSV or a sheet of a workbook.

use placegraph_jsonld::json::Cursor;

/// The signs that may separate the cells of a CSV file, in the order in which they are tried.
const SEPARATORS: [u8; 4] = *b",;\t|";

/// A row that has something in at least one cell.
#[derive(Clone)]
pub struct SheetRow {
    /// The line of the CSV file on which the row starts, or the row's number in a workbook. Both count from 1.
    pub line: usize,
    /// The text of each cell, without white space at its ends.
    pub cells: Vec<String>,
}

/// The rows of a table, which can be read any number of times.
#[derive(Clone, Copy)]
pub enum Rows<'t> {
    /// CSV, which is parsed anew at each reading.
    Text {
        /// The whole file.
        text: &'t str,
        /// The ASCII sign that is taken to stand between cells.
        separator: u8,
    },
    /// A sheet of a workbook.
    Sheet(&'t [SheetRow]),
}

/// Why a row's cells may not be under their headings.
#[derive(Debug)]
pub enum Misalignment {
    /// A quotation mark is not closed, so that one cell has swallowed the rows after it.
    OpenQuote,
    /// The row has more cells than the header, as happens when a cell holds the separator and is not quoted.
    ExtraCells,
}

impl<'t> Rows<'t> {
    /// The ways to read a CSV text, one for each separator. If the text starts with Excel's `sep=` line, the separator
    /// that this names comes first.
    pub fn of_text(text: &'t str) -> impl Iterator<Item = Self> {
        let declared = text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
        let separators = declared.filter(u8::is_ascii).into_iter().chain(SEPARATORS);
        separators.map(move |separator| Self::Text { text, separator })
    }

    /// Every row that is not empty, from the top.
    pub fn iter(self) -> Box<dyn Iterator<Item = SheetRow> + 't> {
        match self {
            Self::Text { text, separator } => Box::new(parse_csv(text, separator)),
            Self::Sheet(rows) => Box::new(rows.iter().cloned()),
        }
    }

    /// The rows below the header, except any that repeat the header.
    pub fn below(self, header: &SheetRow) -> impl Iterator<Item = SheetRow> {
        self.iter().filter(move |row| row.line > header.line && row.cells != header.cells)
    }

    /// Why the cells of `row` may not be under their headings, if there is a reason. Only CSV can be misaligned.
    pub fn misalignment(self, header: &SheetRow, row: &SheetRow) -> Option<Misalignment> {
        let Self::Text { separator, .. } = self else { return None };
        let width = header.cells.len();
        let is_whole_row = |line: &str| line.bytes().filter(|&byte| byte == separator).count() + 1 >= width;
        if row.cells.iter().any(|cell| cell.split(['\r', '\n']).skip(1).any(is_whole_row)) {
            Some(Misalignment::OpenQuote)
        } else if row.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            Some(Misalignment::ExtraCells)
        } else {
            None
        }
    }
}

fn parse_csv(text: &str, separator: u8) -> impl Iterator<Item = SheetRow> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut cursor = Cursor::new(text, 1, 1);
    // Text in memory, cut at ASCII signs into rows of any length, leaves the reader nothing to fail on.
    let rows = reader.into_records().flatten().map(move |record| {
        // The reader counts the blank lines before a record as part of it.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let blank_bytes = text.bytes().skip(start).take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let (line, _) = cursor.advance_to(start + blank_bytes);
        SheetRow { line, cells: record.iter().map(|cell| cell.trim().to_owned()).collect() }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}
