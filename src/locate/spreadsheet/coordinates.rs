//! The coordinates in a row of a spreadsheet, read with all that its headings and its other cells say about them.

use placegraph_geometry::coordinates::{Axis, CoordinatesError, Limits, Notation, Written};

use super::cells::{FilledCell, RowCells, RowFault, unguarded};
use super::columns::{BOX, Column, POINT};
use super::headings::ColumnRole;
use super::notation::TableNotation;
use crate::locate::review::ShapeColumns;

/// All the coordinates in a row, with the columns that each is in: a point in two columns, a box in four, and then those
/// that fill one cell each.
pub(super) fn read(
    cells: RowCells<'_>,
    table_notation: &TableNotation,
) -> Result<Vec<(ShapeColumns, Written)>, RowFault> {
    let mut found = Vec::new();
    if let Some(point) = SeparateNumbers::read(cells, table_notation, POINT)? {
        let [latitude, longitude] = point.numbers;
        found.push((ShapeColumns::Point, (point.text, point.notation.point(latitude, longitude))));
    }
    if let Some(limits) = SeparateNumbers::read(cells, table_notation, BOX)? {
        let [west, south, east, north] = limits.numbers;
        found.push((ShapeColumns::Box, (limits.text, limits.notation.bounds(Limits { west, south, east, north }))));
    }
    for cell in cells.filled(ColumnRole::Coordinates).chain(cells.filled(ColumnRole::Bbox)) {
        let notation = table_notation.of_cell(cells, cell.column)?;
        let text = unguarded(cell.text);
        let reading =
            if cell.column.heading.role == ColumnRole::Bbox { notation.read_bbox(text) } else { notation.read(text) };
        found.push((ShapeColumns::Wkt, (text.to_owned(), reading)));
    }
    Ok(found)
}

/// The numbers of a point or a box that has a column for each.
struct SeparateNumbers<const N: usize> {
    numbers: [f64; N],
    /// The reference system and the unit, which the numbers share.
    notation: Notation,
    /// The numbers as they are written, for messages.
    text: String,
}

/// A cell with one latitude or longitude.
struct AngleCell<'r> {
    cell: FilledCell<'r>,
    axis: Axis,
}

impl<const N: usize> SeparateNumbers<N> {
    /// Reads one number for each role. None if the row has none of them, and a fault if it has only some.
    fn read(
        cells: RowCells<'_>,
        table_notation: &TableNotation,
        roles: [ColumnRole; N],
    ) -> Result<Option<Self>, RowFault> {
        if roles.iter().all(|&role| cells.filled(role).next().is_none()) {
            return Ok(None);
        }
        let mut angles = Vec::new();
        for role in roles {
            let cell = cells.preferred(role)?.ok_or(RowFault::EmptyCell(role))?;
            if let Some(axis) = role.axis() {
                angles.push(AngleCell { cell, axis });
            }
        }
        let own_notations: Vec<Notation> =
            angles.iter().map(|angle| table_notation.of_cell(cells, angle.cell.column)).collect::<Result<_, _>>()?;
        // A system or a unit is often named in one heading only, and holds for all the numbers.
        let mut shared = Notation::default();
        for (angle, own) in angles.iter().zip(&own_notations) {
            shared =
                shared.and(&own.without_signs()).map_err(|cause| cells.fault_at(angle.cell.column.position, cause))?;
        }
        let letter_positions = hemisphere_letters(cells, &angles);
        let mut numbers = [0.0; N];
        let mut texts = Vec::new();
        for (index, AngleCell { cell, axis }) in angles.iter().enumerate() {
            let position = cell.column.position;
            let mut notation = shared.and(&own_notations[index]).map_err(|cause| cells.fault_at(position, cause))?;
            if let Some(&letter_position) = letter_positions.get(index) {
                notation = Notation::of_hemisphere(&cells.row.cells[letter_position])
                    .and_then(|hemisphere| notation.and(&hemisphere))
                    .map_err(|cause| cells.fault_at(letter_position, cause))?;
            }
            if is_iso_day(unguarded(cell.text)) {
                return Err(RowFault::NumberBecameDate {
                    cell: cell.text.to_owned(),
                    heading: cells.heading_at(position),
                });
            }
            let text = with_minutes_and_seconds(cells, *cell);
            numbers[index] = notation.angle(&text, *axis).map_err(|cause| cells.fault_at(position, cause))?;
            texts.push(text);
        }
        Ok(Some(Self { numbers, notation: shared, text: texts.join(", ") }))
    }
}

/// Whether a cell is like `2024-05-12`, which is what a spreadsheet makes of `12.5` in some countries. In a grid, that
/// would pass for degrees, minutes and seconds.
fn is_iso_day(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'1' | b'2', _, _, _, b'-', _, _, b'-', _, _])
}

/// For each angle, the position of a hemisphere letter in a column whose heading is not known.
///
/// The letters count only if one follows every angle, or else one precedes every angle. Otherwise the list is empty.
fn hemisphere_letters(cells: RowCells<'_>, angles: &[AngleCell<'_>]) -> Vec<usize> {
    let letters_at = |beside: &dyn Fn(&Column) -> Option<usize>| -> Option<Vec<usize>> {
        let letter = |angle: &AngleCell<'_>| {
            beside(angle.cell.column).filter(|&position| is_hemisphere_letter(cells, position, angle.axis))
        };
        angles.iter().map(letter).collect()
    };
    // A letter that follows an angle also follows the columns of its minutes and seconds.
    let after = |column: &Column| Some(column.position + 1 + cells.table.columns.count_owned_by(column.heading.role));
    let before = |column: &Column| column.position.checked_sub(1);
    letters_at(&after).or_else(|| letters_at(&before)).unwrap_or_default()
}

fn is_hemisphere_letter(cells: RowCells<'_>, position: usize, axis: Axis) -> bool {
    if cells.table.columns.known.iter().any(|column| column.position == position) {
        return false;
    }
    match cells.row.cells.get(position).map(|cell| Notation::of_hemisphere(cell)) {
        Some(Ok(notation)) => notation.has_hemisphere(axis),
        // An O is east in some languages and west in others. It counts as a letter, so that the row is refused.
        Some(Err(cause)) => cause == CoordinatesError::LetterO,
        None => false,
    }
}

/// The text of an angle, joined with its minutes and seconds if those have columns of their own.
fn with_minutes_and_seconds(cells: RowCells<'_>, degrees: FilledCell<'_>) -> String {
    let owned_number = |role| {
        let cell = cells.filled(role).find(|cell| cell.column.owner == Some(degrees.column.heading.role))?;
        Some(unguarded(cell.text).trim_end_matches(['\'', '′', '"', '″']))
    };
    match (unguarded(degrees.text), owned_number(ColumnRole::Minutes), owned_number(ColumnRole::Seconds)) {
        (degrees, None, None) => degrees.to_owned(),
        (degrees, minutes, seconds) => {
            let seconds = seconds.map(|seconds| format!("{seconds}\"")).unwrap_or_default();
            format!("{}°{}'{seconds}", degrees.trim_end_matches('°'), minutes.unwrap_or("0"))
        }
    }
}
