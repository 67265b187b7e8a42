//! The cells of Excel's workbooks, which `calamine` reads.
//!
//! `package` and `xls_formats` supply what it lacks for `.xlsx` and for `.xls`.

mod format;
mod package;
mod xls_formats;

use std::fmt::Display;
use std::io::{self, Cursor};
use std::sync::Arc;

use calamine::{Data, DataRef, Dimensions, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx};
use placegraph_jsonld::limits::MAX_WORKBOOK_BYTES;
use rustc_hash::{FxHashMap, FxHashSet};

use self::format::CellFormat;
use self::package::PlainPackage;
use self::xls_formats::XlsFormats;
use super::builder::{MergedCells, SheetTab, WorkbookBuilder};
use super::workbook::unsupported;
use crate::source::Archive;

/// A cell's row and column as `calamine` counts them, both from 0.
type CellPosition = (u32, u32);

/// What a parsed number format is charged for each byte of its code.
const BYTES_PER_FORMAT_SIGN: usize = 100;

/// Gives `builder` every worksheet of an `.xlsx` file.
pub(super) fn read_xlsx(archive: &Arc<Archive>, builder: &mut WorkbookBuilder) -> io::Result<()> {
    let PlainPackage { bytes, asks_for_calculation } = PlainPackage::of(archive, builder)?;
    let workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut reader = XlsxReader { workbook, asks_for_calculation, formats: FxHashMap::default() };
    for tab in worksheet_tabs(reader.workbook.sheets_metadata()) {
        let uncalculated = reader.uncalculated_cells(&tab.name, builder)?;
        reader.read_cells(&tab.name, &uncalculated, builder)?;
        add_merges(reader.workbook.merge_cells_by_sheet_name(&tab.name).map_err(damaged)?, builder)?;
        builder.finish_sheet(tab)?;
    }
    Ok(())
}

struct XlsxReader {
    workbook: Xlsx<Cursor<Vec<u8>>>,
    /// Some programs that cannot calculate say so, and write 0 for every result.
    asks_for_calculation: bool,
    /// The number formats that have been met, by the index of the style.
    formats: FxHashMap<usize, CellFormat>,
}

impl XlsxReader {
    /// The cells whose formulas have no result in the file. `calamine` gives formulas or styles, not both in one pass.
    fn uncalculated_cells(
        &mut self,
        sheet: &str,
        builder: &mut WorkbookBuilder,
    ) -> io::Result<FxHashSet<CellPosition>> {
        let mut uncalculated = FxHashSet::default();
        let mut cells = self.workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let lacks_result =
                cell.value == DataRef::Empty || (self.asks_for_calculation && cell.value == DataRef::Float(0.0));
            if cell.formula.is_some() && lacks_result {
                builder.note_uncalculated(cell.pos.0 as usize + 1);
                builder.charge(0)?;
                uncalculated.insert(cell.pos);
            }
        }
        Ok(uncalculated)
    }

    fn read_cells(
        &mut self,
        sheet: &str,
        uncalculated: &FxHashSet<CellPosition>,
        builder: &mut WorkbookBuilder,
    ) -> io::Result<()> {
        let has_1904_epoch = self.workbook.has_1904_epoch();
        let mut cells = self.workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            if uncalculated.contains(&cell.get_position()) {
                continue;
            }
            if !self.formats.contains_key(&style)
                && let Some(stated) = cells.styles().get(style).and_then(|style| style.number_format.as_ref())
            {
                builder.charge(stated.format_code.len() * BYTES_PER_FORMAT_SIGN)?;
                let format = CellFormat::new(stated.format_id.unwrap_or(0), Some(&stated.format_code), has_1904_epoch);
                self.formats.insert(style, format);
            }
            set_cell(cell.get_position(), &cell.get_value().clone().into(), self.formats.get(&style), builder)?;
        }
        Ok(())
    }
}

/// Gives `builder` every worksheet of an `.xls` file.
pub(super) fn read_xls(bytes: &[u8], builder: &mut WorkbookBuilder) -> io::Result<()> {
    let stream = xls_formats::workbook_stream(bytes)?;
    let mut options = XlsOptions::default();
    options.max_cells = MAX_WORKBOOK_BYTES / size_of::<Data>();
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(|cause| match cause {
        XlsError::Password => unsupported("this workbook has a password"),
        cause => damaged(cause),
    })?;
    let formats = XlsFormats::read(&stream, workbook.has_1904_epoch());
    for (index, sheet) in workbook.sheets_metadata().to_vec().into_iter().enumerate() {
        let Some(tab) = worksheet_tabs(&[sheet]).pop() else { continue };
        let styles = formats.styles_of_numbers(&stream, index);
        let range = workbook.worksheet_range(&tab.name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            set_cell(position, value, styles.get(&position).and_then(|&style| formats.of_style(style)), builder)?;
        }
        add_merges(workbook.merge_cells_by_sheet_name(&tab.name).map_err(damaged)?, builder)?;
        builder.finish_sheet(tab)?;
    }
    Ok(())
}

/// The sheets that have cells, in the order of their tabs. Others hold a chart or macros.
fn worksheet_tabs(sheets: &[calamine::Sheet]) -> Vec<SheetTab> {
    let worksheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    worksheets
        .map(|sheet| SheetTab { name: sheet.name.clone(), is_hidden: sheet.visible != SheetVisible::Visible })
        .collect()
}

fn set_cell(
    (row, column): CellPosition,
    value: &Data,
    format: Option<&CellFormat>,
    builder: &mut WorkbookBuilder,
) -> io::Result<()> {
    let number_text = |number: f64| format.map_or_else(|| number.to_string(), |format| format.text(number));
    let text = match value {
        Data::Int(number) => number_text(*number as f64),
        Data::Float(number) => number_text(*number),
        Data::DateTime(time) => number_text(time.as_f64()),
        Data::Bool(true) => "TRUE".to_owned(),
        Data::Bool(false) => "FALSE".to_owned(),
        other => other.to_string(),
    };
    builder.set_cell(row as usize + 1, column as usize, &text)
}

fn add_merges(merges: Vec<Dimensions>, builder: &mut WorkbookBuilder) -> io::Result<()> {
    for Dimensions { start: (top, left), end: (bottom, right) } in merges {
        let lines = top as usize + 1..bottom as usize + 2;
        builder.merge(MergedCells { lines, columns: left as usize..right as usize + 1 })?;
    }
    Ok(())
}

fn damaged(cause: impl Display) -> io::Error {
    io::Error::other(format!("the workbook is damaged ({cause})"))
}
