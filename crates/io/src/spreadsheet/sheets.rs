//! Gathering a workbook's cells into rows, within a limit: a few bytes can repeat or merge a cell a million times.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;

use placegraph_jsonld::limits::MAX_WORKBOOK_BYTES;

use super::Row;

const CELL_BYTES: usize = size_of::<String>();
const ROW_BYTES: usize = 128;

pub(super) struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    pub rows: Vec<Row>,
    /// The first row with a formula whose result is not in the file.
    pub uncalculated: Option<usize>,
}

/// Rows count from 1, and columns from 0.
#[derive(Default)]
pub(super) struct Sheets {
    pub finished: Vec<Sheet>,
    rows: BTreeMap<usize, Vec<String>>,
    merges: Vec<(Range<usize>, Range<usize>)>,
    uncalculated: Option<usize>,
    bytes: usize,
}

impl Sheets {
    /// Counts a text that is held, or work that is done.
    pub(super) fn count(&mut self, bytes: usize) -> io::Result<()> {
        self.bytes = self.bytes.saturating_add(bytes).saturating_add(CELL_BYTES);
        if self.bytes > MAX_WORKBOOK_BYTES {
            let limit = MAX_WORKBOOK_BYTES >> 20;
            return Err(io::Error::other(format!("its cells take more than {limit} MiB; save the sheet as CSV")));
        }
        Ok(())
    }

    pub(super) fn set(&mut self, line: usize, column: usize, text: &str) -> io::Result<()> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(());
        }
        let width = self.rows.get(&line).map_or(0, Vec::len);
        self.count(text.len() + if width == 0 { ROW_BYTES } else { 0 })?;
        self.count(column.saturating_sub(width).saturating_mul(CELL_BYTES))?;
        let cells = self.rows.entry(line).or_default();
        cells.resize(width.max(column + 1), String::new());
        cells[column] = text.to_owned();
        Ok(())
    }

    pub(crate) fn set_uncalculated(&mut self, line: usize) {
        self.uncalculated.get_or_insert(line);
    }

    pub(super) fn merge(&mut self, lines: Range<usize>, columns: Range<usize>) -> io::Result<()> {
        self.merges.push((lines, columns));
        self.count(CELL_BYTES)
    }

    /// A merged cell holds for each of its rows, but only in its first column: a number that lies across a latitude
    /// and a longitude is not both. What it covers cannot be seen, and does not count.
    pub(super) fn finish(&mut self, name: String, is_hidden: bool) -> io::Result<()> {
        for (lines, columns) in std::mem::take(&mut self.merges).into_iter().filter(|(lines, _)| !lines.is_empty()) {
            let text =
                self.rows.get(&lines.start).and_then(|cells| cells.get(columns.start)).cloned().unwrap_or_default();
            let covered: Vec<usize> = self.rows.range(lines).map(|(&line, _)| line).collect();
            for line in covered {
                let cells = self.rows.entry(line).or_default().iter_mut().take(columns.end).skip(columns.start);
                let cleared = cells.map(String::clear).count();
                self.count(cleared)?;
                self.set(line, columns.start, &text)?;
            }
        }
        let rows = std::mem::take(&mut self.rows).into_iter().filter_map(|(line, mut cells)| {
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
            Some(Row { line, cells })
        });
        let sheet = Sheet { name, is_hidden, rows: rows.collect(), uncalculated: self.uncalculated.take() };
        self.count(ROW_BYTES + sheet.name.len())?;
        self.finished.push(sheet);
        Ok(())
    }
}
