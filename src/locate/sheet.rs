//! A table as spreadsheets save it: any separator, a title above the header, and empty rows.

use placegraph_io::spreadsheet::{Misalignment, Row, Rows};
use placegraph_text::quoting::Quoted;

use super::columns::Columns;

/// How many rows may stand above the header.
const PREAMBLE: usize = 100;

pub(super) struct Sheet<'t> {
    all: Rows<'t>,
    pub header: Row,
    pub columns: Columns,
}

impl<'t> Sheet<'t> {
    fn new(all: Rows<'t>, header: Row) -> Self {
        Self { all, columns: Columns::of(header.cells.iter().map(String::as_str)), header }
    }

    /// Of the ways to read it, such as with each separator, the one that gives a header counts.
    pub(super) fn find(readings: impl IntoIterator<Item = Rows<'t>>) -> Result<Self, String> {
        let candidates = |all: Rows<'t>| all.iter().take(PREAMBLE).map(move |header| Self::new(all, header));
        let mut rows: Vec<Self> = readings.into_iter().flat_map(candidates).collect();
        rows.sort_by_key(|sheet| (!sheet.columns.gives_places(), !sheet.columns.names_resources(), sheet.header.line));
        let best = rows.into_iter().next().ok_or("it is empty")?;
        let lacking = match (best.columns.names_resources(), best.columns.gives_places()) {
            (true, true) => return Ok(best.lower_header().unwrap_or(best)),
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

    /// A workbook may have `Coordinates` merged over `Latitude` and `Longitude`. A remark on it must not be lost.
    fn lower_header(&self) -> Option<Self> {
        let is_plain = self.columns.all.iter().all(|column| column.heading.remark.trim().is_empty());
        let lower = Self::new(self.all, self.rows().next().filter(|_| is_plain && matches!(self.all, Rows::Sheet(_)))?);
        let is_header = lower.columns.names_resources() && lower.columns.gives_places();
        (is_header && lower.columns.all.len() > self.columns.all.len()).then_some(lower)
    }

    /// The rows above the header.
    pub(super) fn preamble(&self) -> impl Iterator<Item = Row> {
        self.all.iter().take_while(|row| row.line < self.header.line)
    }

    /// The rows below the header, but for repeats of it.
    pub(super) fn rows(&self) -> impl Iterator<Item = Row> {
        self.all.below(&self.header)
    }

    /// Why a row's cells may not be under their headings.
    pub(super) fn fault_in(&self, row: &Row) -> Option<&'static str> {
        Some(match self.all.misalignment(&self.header, row)? {
            Misalignment::OpenQuote => {
                "a quotation mark is not closed, so this row and those that it runs on into give no place"
            }
            Misalignment::ExtraCells => {
                "the row has more cells than the header, so it gives no place; quote a cell that holds the separator"
            }
        })
    }
}
