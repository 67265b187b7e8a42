//! Gathering a workbook's cells into rows, within a limit: a few bytes can repeat or merge a cell a million times.
//!
//! Rows, which are called lines as they are in CSV, count from 1. Columns count from 0.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;

use placegraph_jsonld::limits::MAX_WORKBOOK_BYTES;

use super::SheetRow;

/// What a cell takes in memory, apart from its text.
const CELL_BYTES: usize = size_of::<String>();
/// An estimate of what a row or a sheet takes in memory, apart from its cells.
const ROW_BYTES: usize = 128;

/// One sheet of a workbook.
pub(super) struct Worksheet {
    pub name: String,
    pub is_hidden: bool,
    pub rows: Vec<SheetRow>,
    /// The first row with a formula whose result is not in the file.
    pub first_uncalculated_line: Option<usize>,
}

/// What a workbook says of a sheet, apart from its cells.
pub(super) struct SheetTab {
    pub name: String,
    pub is_hidden: bool,
}

/// A rectangle of cells that are shown as one.
pub(super) struct MergedCells {
    pub lines: Range<usize>,
    pub columns: Range<usize>,
}

/// Takes the cells of one sheet after another.
#[derive(Default)]
pub(super) struct WorkbookBuilder {
    finished: Vec<Worksheet>,
    /// The cells of the current sheet, by line.
    rows: BTreeMap<usize, Vec<String>>,
    /// The merged cells of the current sheet.
    merges: Vec<MergedCells>,
    first_uncalculated_line: Option<usize>,
    /// How much of [`MAX_WORKBOOK_BYTES`] the whole workbook has used.
    charged_bytes: usize,
}

impl WorkbookBuilder {
    /// Counts a text that is held, or work that is done, against the workbook's limit. No charge is free, so the limit
    /// also bounds the number of steps.
    pub(super) fn charge(&mut self, bytes: usize) -> io::Result<()> {
        self.charged_bytes = self.charged_bytes.saturating_add(bytes).saturating_add(CELL_BYTES);
        if self.charged_bytes > MAX_WORKBOOK_BYTES {
            let limit = MAX_WORKBOOK_BYTES >> 20;
            return Err(io::Error::other(format!("its cells take more than {limit} MiB; save the sheet as CSV")));
        }
        Ok(())
    }

    /// Puts a text in a cell of the current sheet, unless the text is blank.
    pub(super) fn set_cell(&mut self, line: usize, column: usize, text: &str) -> io::Result<()> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(());
        }
        let width = self.rows.get(&line).map_or(0, Vec::len);
        let new_row_bytes = if width == 0 { ROW_BYTES } else { 0 };
        self.charge(text.len() + new_row_bytes)?;
        let skipped_cells = column.saturating_sub(width);
        self.charge(skipped_cells.saturating_mul(CELL_BYTES))?;
        let cells = self.rows.entry(line).or_default();
        cells.resize(width.max(column + 1), String::new());
        cells[column] = text.to_owned();
        Ok(())
    }

    /// Notes that a row has a formula whose result is not in the file.
    pub(super) fn note_uncalculated(&mut self, line: usize) {
        self.first_uncalculated_line.get_or_insert(line);
    }

    /// Notes some merged cells, which take effect when the sheet is finished.
    pub(super) fn merge(&mut self, merged: MergedCells) -> io::Result<()> {
        self.merges.push(merged);
        self.charge(CELL_BYTES)
    }

    /// Ends the current sheet, and starts an empty one.
    pub(super) fn finish_sheet(&mut self, SheetTab { name, is_hidden }: SheetTab) -> io::Result<()> {
        for merged in std::mem::take(&mut self.merges) {
            self.apply_merge(merged)?;
        }
        let mut rows = Vec::new();
        for (line, mut cells) in std::mem::take(&mut self.rows) {
            if let Some(last_filled) = cells.iter().rposition(|cell| !cell.is_empty()) {
                cells.truncate(last_filled + 1);
                rows.push(SheetRow { line, cells });
            }
        }
        self.charge(ROW_BYTES + name.len())?;
        let first_uncalculated_line = self.first_uncalculated_line.take();
        self.finished.push(Worksheet { name, is_hidden, rows, first_uncalculated_line });
        Ok(())
    }

    /// The text of a merged cell holds for each of its rows, but only in its first column: a number that lies across a
    /// latitude and a longitude is not both. The cells that it covers cannot be seen, so they are cleared.
    fn apply_merge(&mut self, MergedCells { lines, columns }: MergedCells) -> io::Result<()> {
        if lines.is_empty() {
            return Ok(());
        }
        let top_left = self.rows.get(&lines.start).and_then(|cells| cells.get(columns.start));
        let text = top_left.cloned().unwrap_or_default();
        let covered_lines: Vec<usize> = self.rows.range(lines).map(|(&line, _)| line).collect();
        for line in covered_lines {
            let mut cleared = 0;
            for cell in self.rows.entry(line).or_default().iter_mut().take(columns.end).skip(columns.start) {
                cell.clear();
                cleared += 1;
            }
            self.charge(cleared)?;
            self.set_cell(line, columns.start, &text)?;
        }
        Ok(())
    }

    pub(super) fn into_sheets(self) -> Vec<Worksheet> {
        self.finished
    }
}
