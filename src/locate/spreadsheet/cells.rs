//! The cells of one row, found by the roles of their columns.

use placegraph_geometry::coordinates::CoordinatesError;
use placegraph_io::spreadsheet::{Misalignment, SheetRow};
use placegraph_text::quoting::Quoted;

use super::columns::Column;
use super::headings::ColumnRole;
use super::table::HeadedTable;

/// Why a row gives no place.
#[derive(Debug, thiserror::Error)]
pub(super) enum RowFault {
    #[error("a quotation mark is not closed, so this row and those that it runs on into give no place")]
    OpenQuote,
    #[error("the row has more cells than the header, so it gives no place; quote a cell that holds the separator")]
    ExtraCells,
    #[error("the row names no Manifest, Canvas or Range, so it gives no place")]
    NoSubject,
    #[error(
        "{} and {} are in two columns that mean the same, so the row gives no place; keep one column",
        Quoted(.first), Quoted(.second)
    )]
    Disagreement { first: String, second: String },
    #[error("the {} cell is empty, so the row gives no place", format!("{:?}", .0).to_lowercase())]
    EmptyCell(ColumnRole),
    #[error("the heading {} gives no place: {cause}", Quoted(.heading))]
    BadHeading { heading: String, cause: CoordinatesError },
    #[error("{} under {} gives no place: {cause}", Quoted(.cell), Quoted(.heading))]
    BadCell { cell: String, heading: String, cause: CoordinatesError },
    #[error("{} under {} gives no place: it is a date; type the number again", Quoted(.cell), Quoted(.heading))]
    NumberBecameDate { cell: String, heading: String },
    #[error("the decision {} is not understood, so the row gives no place; write accept or reject", Quoted(.0))]
    UnknownDecision(String),
    #[error("the role {} is not understood, so the row gives no place; write origin, or nothing", Quoted(.0))]
    UnknownRole(String),
    #[error("no gazetteer has {}, so the row gives no place; add its region or country, or its coordinates", Quoted(.0))]
    UnknownName(String),
    #[error("{} gives no place, since it may be {}; write one of those", Quoted(.name), .choices.join("; or "))]
    UnclearName { name: String, choices: Vec<String> },
}

/// A cell's text without the `="…"` or the apostrophe that keeps a spreadsheet from reading it as a number or formula.
pub(super) fn unguarded(cell: &str) -> &str {
    let cell = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
    cell.strip_prefix(['\'', '’']).unwrap_or(cell).trim()
}

/// A row below the header of a table.
#[derive(Clone, Copy)]
pub(super) struct RowCells<'r> {
    pub table: &'r HeadedTable<'r>,
    pub row: &'r SheetRow,
}

/// A cell that has something in it.
#[derive(Clone, Copy)]
pub(super) struct FilledCell<'r> {
    pub column: &'r Column,
    /// As it is written, and so not yet [`unguarded`].
    pub text: &'r str,
}

impl<'r> RowCells<'r> {
    /// Fails if the cells may not be under their headings.
    pub(super) fn check_alignment(self) -> Result<(), RowFault> {
        match self.table.misalignment(self.row) {
            Some(Misalignment::OpenQuote) => Err(RowFault::OpenQuote),
            Some(Misalignment::ExtraCells) => Err(RowFault::ExtraCells),
            None => Ok(()),
        }
    }

    /// The cells of a role that have something in them, the preferred column first.
    pub(super) fn filled(self, role: ColumnRole) -> impl Iterator<Item = FilledCell<'r>> {
        self.table.columns.with(role).filter_map(move |column| {
            let text = self.row.cells.get(column.position)?;
            (!unguarded(text).is_empty()).then_some(FilledCell { column, text })
        })
    }

    /// The preferred cell of a role. It is a fault if a column whose heading means the same has another text.
    pub(super) fn preferred(self, role: ColumnRole) -> Result<Option<FilledCell<'r>>, RowFault> {
        let mut cells = self.filled(role);
        let Some(first) = cells.next() else { return Ok(None) };
        match cells.find(|other| other.column.heading.group == first.column.heading.group && other.text != first.text) {
            Some(second) => {
                Err(RowFault::Disagreement { first: first.text.to_owned(), second: second.text.to_owned() })
            }
            None => Ok(Some(first)),
        }
    }

    /// The text of the [`Self::preferred`] cell.
    pub(super) fn text(self, role: ColumnRole) -> Result<Option<&'r str>, RowFault> {
        Ok(self.preferred(role)?.map(|cell| cell.text))
    }

    /// The text under exactly this heading, in any case. It is empty if there is no such column.
    pub(super) fn under(self, heading: &str) -> &'r str {
        let position = self.table.header.cells.iter().position(|cell| cell.eq_ignore_ascii_case(heading));
        position.and_then(|position| self.row.cells.get(position)).map_or("", String::as_str)
    }

    /// The heading at a position, as it is written.
    pub(super) fn heading_at(self, position: usize) -> String {
        self.table.header.cells.get(position).cloned().unwrap_or_default()
    }

    /// Blames the cell at a position.
    pub(super) fn fault_at(self, position: usize, cause: CoordinatesError) -> RowFault {
        let cell = self.row.cells.get(position).cloned().unwrap_or_default();
        RowFault::BadCell { cell, heading: self.heading_at(position), cause }
    }
}
