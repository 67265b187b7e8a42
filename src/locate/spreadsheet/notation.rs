//! How the numbers in a table are to be read: in what reference system, unit and hemisphere.
//!
//! A heading may say so for its whole column, as `Longitude (W)` does, and other cells may say so for one row.

use std::ops::Range;

use placegraph_geometry::coordinates::{CoordinatesError, Notation};
use placegraph_text::quoting::Quoted;

use super::cells::{RowCells, RowFault, unguarded};
use super::columns::Column;
use super::headings::ColumnRole;
use super::table::HeadedTable;
use crate::rewriting::RewriteLog;

/// The roles of the cells that say how the numbers in their row are to be read.
const QUALIFYING_ROLES: [ColumnRole; 5] =
    [ColumnRole::System, ColumnRole::Datum, ColumnRole::Projection, ColumnRole::Unit, ColumnRole::Hemisphere];
/// What may stand before the year of a date, in the order in which it is taken off.
const BEFORE_YEAR: [&str; 8] = ["[", "circa", "ca", "c", "um", "nach", "vor", "tussen"];
/// Numbers that are taken for EPSG codes. A year is an EPSG code too, but no datum has a code below 4000.
const DATUM_CODES: Range<u32> = 4000..10_000;

/// What holds for the numbers in every row of a table.
pub(super) struct TableNotation {
    /// What each heading says, by its position.
    of_headings: Vec<Result<Notation, CoordinatesError>>,
    /// Whether a column headed `Datum` has a date in it, so that the heading is the German, Dutch or Swedish word.
    datum_is_date: bool,
}

impl TableNotation {
    /// Reads the header. Whatever is said in it or above it, and is not applied, gets a warning.
    pub(super) fn new(table: &HeadedTable<'_>, table_name: &str, log: &mut RewriteLog) -> Self {
        for row in table.preamble().filter(|row| Notation::of_projection(&row.cells.join(" ")).has_other_system()) {
            let message = "a reference system above the header is not applied; state it in a `crs` column";
            log.warning(&format!("{table_name}:{}", row.line), message);
        }
        let mut of_headings = vec![Ok(Notation::default()); table.header.cells.len()];
        for column in table.columns.known.iter().filter(|column| column.heading.role.gives_places()) {
            let reading = Notation::of_remark(&column.heading.remark);
            if let Ok((_, unknown_words)) = &reading
                && !unknown_words.is_empty()
            {
                let words = unknown_words.join(" ");
                let heading = Quoted(&table.header.cells[column.position]);
                log.warning(
                    &format!("{table_name}:{}", table.header.line),
                    format_args!(
                        "{} in the heading {heading} is not understood, and changes no number",
                        Quoted(&words)
                    ),
                );
            }
            of_headings[column.position] = reading.map(|(notation, _)| notation);
        }
        let datum_is_date = table.columns.with(ColumnRole::Datum).any(|column| {
            table.rows().any(|row| row.cells.get(column.position).is_some_and(|cell| is_date(unguarded(cell))))
        });
        Self { of_headings, datum_is_date }
    }

    /// What a column's heading and the row's other cells together say of the row's number in that column.
    pub(super) fn of_cell(&self, cells: RowCells<'_>, column: &Column) -> Result<Notation, RowFault> {
        let of_heading = self.of_headings[column.position]
            .clone()
            .map_err(|cause| RowFault::BadHeading { heading: cells.heading_at(column.position), cause })?;
        let mut of_row = Notation::default();
        for cell in QUALIFYING_ROLES.into_iter().flat_map(|role| cells.filled(role)) {
            if cell.column.owner.is_some_and(|owner| owner != column.heading.role) {
                continue;
            }
            let text = unguarded(cell.text);
            let said = match cell.column.heading.role {
                ColumnRole::Datum if self.datum_is_date && (is_date(text) || Notation::of_system(text).is_err()) => {
                    continue;
                }
                ColumnRole::System | ColumnRole::Datum => Notation::of_system(text),
                ColumnRole::Projection => Ok(Notation::of_projection(text)),
                ColumnRole::Unit => Ok(Notation::of_angle_unit(text)),
                _ => Notation::of_hemisphere(text),
            };
            of_row =
                said.and_then(|said| of_row.and(&said)).map_err(|cause| cells.fault_at(cell.column.position, cause))?;
        }
        if cells.table.columns.has_rivals {
            of_row = of_row.loosely();
        }
        of_heading.and(&of_row).map_err(|cause| cells.fault_at(column.position, cause))
    }
}

/// Whether a cell under `Datum` is a date, such as `ca. 1850`, and not a geodetic datum.
fn is_date(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    let mut rest = cell.as_str();
    for start in BEFORE_YEAR {
        rest = rest.strip_prefix(start).unwrap_or(rest).trim_start_matches(['.', ' ']);
    }
    rest.starts_with(|sign: char| sign.is_ascii_digit())
        && !rest.parse().is_ok_and(|code: u32| DATUM_CODES.contains(&code))
}
