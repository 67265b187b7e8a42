//! The rows of a spreadsheet, as text: from CSV with any separator, or from the sheets of an `.xlsx` or `.ods` file.

mod number;
mod ods;
mod sheets;
mod xlsx;
mod xml;

use std::io;

use placegraph_jsonld::json::Cursor;
use placegraph_text::quoting::Quoted;

use self::sheets::{Sheet, Sheets};
use crate::source::Archive;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// It starts an `.xls` file, and an `.xlsx` file that has a password.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

#[derive(Clone)]
pub struct Row {
    /// In a workbook, the row's number.
    pub line: usize,
    /// Trimmed. Not all are empty.
    pub cells: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum Rows<'t> {
    Text { text: &'t str, separator: u8 },
    Sheet(&'t [Row]),
}

/// Why a row's cells may not be under their headings.
pub enum Misalignment {
    OpenQuote,
    ExtraCells,
}

impl<'t> Rows<'t> {
    /// The ways to read a text, first the one that a `sep=` line asks for.
    pub fn of_text(text: &'t str) -> impl Iterator<Item = Self> {
        let declared = text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
        declared.filter(u8::is_ascii).into_iter().chain(SEPARATORS).map(move |separator| Self::Text { text, separator })
    }

    pub fn iter(self) -> Box<dyn Iterator<Item = Row> + 't> {
        let (text, separator) = match self {
            Self::Text { text, separator } => (text, separator),
            Self::Sheet(rows) => return Box::new(rows.iter().cloned()),
        };
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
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
        Box::new(rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty())))
    }

    /// Those below the header, but for repeats of it.
    pub fn below(self, header: &Row) -> impl Iterator<Item = Row> {
        self.iter().filter(move |row| row.line > header.line && row.cells != header.cells)
    }

    pub fn misalignment(self, header: &Row, row: &Row) -> Option<Misalignment> {
        let Self::Text { separator, .. } = self else { return None };
        let width = header.cells.len();
        let is_row = |line: &str| line.bytes().filter(|&byte| byte == separator).count() + 1 >= width;
        if row.cells.iter().any(|cell| cell.split(['\r', '\n']).skip(1).any(is_row)) {
            return Some(Misalignment::OpenQuote);
        }
        row.cells.iter().skip(width).any(|cell| !cell.is_empty()).then_some(Misalignment::ExtraCells)
    }
}

pub struct Workbook(Vec<Sheet>);

impl Workbook {
    pub fn starts(bytes: &[u8]) -> bool {
        Archive::starts(bytes) || bytes.starts_with(COMPOUND_FILE)
    }

    pub fn read(bytes: Vec<u8>) -> io::Result<Self> {
        let other = |what: &str| io::Error::other(format!("{what}; save it as .xlsx, .ods or CSV, without a password"));
        if bytes.starts_with(COMPOUND_FILE) {
            return Err(other("this is an old .xls workbook, or has a password"));
        }
        let (archive, mut sheets) = (Archive::of_bytes(bytes)?, Sheets::default());
        match (archive.named("xl/workbook.xml"), archive.named("content.xml")) {
            (Some(workbook), _) => xlsx::read(&archive, &workbook, &mut sheets)?,
            (_, Some(content)) => ods::read(&content, &mut sheets)?,
            _ => return Err(other("this is another kind of workbook or archive")),
        }
        Ok(Self(sheets.finished))
    }

    /// What `find` makes of each visible sheet, under the sheet's name. `warn` hears of the sheets that are left out.
    pub fn tables<'w, T>(
        &'w self,
        find: impl Fn(Rows<'w>) -> Result<T, String>,
        mut warn: impl FnMut(&str),
    ) -> Result<Vec<(&'w str, T)>, String> {
        let (mut tables, mut left_out) = (Vec::new(), Vec::new());
        for Sheet { name, is_hidden, rows, uncalculated } in self.0.iter().filter(|sheet| !sheet.rows.is_empty()) {
            match if *is_hidden { Err("it is hidden".to_owned()) } else { find(Rows::Sheet(rows)) } {
                Ok(table) => tables.push((name.as_str(), table)),
                Err(cause) => {
                    left_out.push(format!("the sheet {} is not read: {cause}", Quoted(name)));
                    continue;
                }
            }
            if let Some(line) = uncalculated {
                warn(&format!(
                    "the sheet {} has formulas that were never calculated, first in row {line}, and they count as \
                     empty; open the file in a spreadsheet program, and save it",
                    Quoted(name)
                ));
            }
        }
        if tables.is_empty() {
            return Err(if left_out.is_empty() { "it is empty".to_owned() } else { left_out.join("; ") });
        }
        left_out.iter().for_each(|message| warn(message));
        if tables.len() > 1 {
            let names: Vec<_> = tables.iter().map(|(name, _)| Quoted(name).to_string()).collect();
            warn(&format!("all these sheets are read: {}", names.join(", ")));
        }
        Ok(tables)
    }
}
