//! A table as spreadsheets save it: any separator, a title above the header, and empty rows.

use placegraph_io::spreadsheet::{Misalignment, Rows, SheetRow};
use placegraph_text::quoting::Quoted;

use super::columns::Columns;
use super::headings::ColumnRole;

/// How many rows are searched for the header.
const HEADER_ROWS: usize = 100;

/// Why no row of a table can be its header. `header` is the text of the row that comes closest.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NoHeader {
    #[error("it is empty")]
    Empty,
    #[error(
        "the header {} on line {line} lacks a column that says what each row is about; head it `manifest`, `canvas`, \
         `range` or `id`",
        Quoted(.header)
    )]
    LacksResource { header: String, line: usize },
    #[error(
        "the header {} on line {line} lacks columns for the place; head them `latitude` and `longitude`, `west`, \
         `south`, `east` and `north`, `coordinates`, `bbox` or `wkt`",
        Quoted(.header)
    )]
    LacksPlace { header: String, line: usize },
}

/// The rows of a table, one of which is taken as its header.
pub(super) struct HeadedTable<'t> {
    all_rows: Rows<'t>,
    pub header: SheetRow,
    pub columns: Columns,
}

impl<'t> HeadedTable<'t> {
    fn new(all_rows: Rows<'t>, header: SheetRow) -> Self {
        Self { all_rows, columns: Columns::of(&header.cells), header }
    }

    /// Finds the highest row that has columns both for a resource and for its place.
    ///
    /// `readings` are the ways to read one table, such as with each separator. Of equally good ones, the first counts.
    pub(super) fn find(readings: &[Rows<'t>]) -> Result<Self, NoHeader> {
        let candidates =
            readings.iter().flat_map(|&rows| rows.iter().take(HEADER_ROWS).map(move |header| Self::new(rows, header)));
        let best = candidates
            .min_by_key(|table| (!table.columns.gives_places(), !table.columns.names_resources(), table.header.line))
            .ok_or(NoHeader::Empty)?;
        let line = best.header.line;
        if best.has_only_names() {
            Ok(best)
        } else if !best.columns.gives_places() {
            Err(NoHeader::LacksPlace { header: best.header.cells.join(", "), line })
        } else if !best.columns.names_resources() {
            Err(NoHeader::LacksResource { header: best.header.cells.join(", "), line })
        } else {
            Ok(best.with_lower_header().unwrap_or(best))
        }
    }

    /// Whether the table has one column for what each row is about, and beside it only the name of a place, a `decision`,
    /// or both.
    pub(super) fn has_only_names(&self) -> bool {
        let headings: Vec<&String> = self.header.cells.iter().filter(|cell| !cell.is_empty()).collect();
        let names_place =
            |heading: &&String| ["place", "place name", "label"].iter().any(|it| heading.eq_ignore_ascii_case(it));
        let has_name = headings.iter().any(names_place);
        let has_decision = headings.iter().any(|heading| heading.eq_ignore_ascii_case("decision"));
        let further_columns = usize::from(has_name) + usize::from(has_decision);
        further_columns > 0 && headings.len() == 1 + further_columns && self.columns.names_resources()
    }

    /// Whether the table is from `--review`.
    pub(super) fn is_review(&self) -> bool {
        self.columns.has(ColumnRole::GazetteerEntry)
    }

    /// The table with the next row as its header, if that row is a fuller header.
    ///
    /// A workbook may have `Coordinates` merged over `Latitude` and `Longitude`. But if the upper row has a remark,
    /// such as a reference system, it stays the header, so that the remark is not lost.
    fn with_lower_header(&self) -> Option<Self> {
        let has_remark = self.columns.known.iter().any(|column| !column.heading.remark.trim().is_empty());
        if has_remark || !matches!(self.all_rows, Rows::Sheet(_)) {
            return None;
        }
        let lower = Self::new(self.all_rows, self.rows().next()?);
        let is_header = lower.columns.names_resources() && lower.columns.gives_places();
        (is_header && lower.columns.known.len() > self.columns.known.len()).then_some(lower)
    }

    /// The rows above the header.
    pub(super) fn preamble(&self) -> impl Iterator<Item = SheetRow> {
        self.all_rows.iter().take_while(|row| row.line < self.header.line)
    }

    /// The rows below the header, except any that repeat the header.
    pub(super) fn rows(&self) -> impl Iterator<Item = SheetRow> {
        self.all_rows.below(&self.header)
    }

    /// Why a row's cells may not be under their headings, if there is a reason.
    pub(super) fn misalignment(&self, row: &SheetRow) -> Option<Misalignment> {
        self.all_rows.misalignment(&self.header, row)
    }
}
