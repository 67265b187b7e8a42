//! The names of the further columns that `--field` adds to places.

use super::geopackage;
use super::spreadsheet::PLACE_HEADINGS;

/// What goes before a label that would otherwise be the name of one of a place's own columns.
const PREFIX: &str = "metadata:";

/// The name of the column or property for the entries of `metadata` that have this label.
pub fn field_column(label: &str) -> String {
    let is_taken = PLACE_HEADINGS.split(',').chain(geopackage::own_columns()).any(|own| own == label);
    if is_taken { format!("{PREFIX}{label}") } else { label.to_owned() }
}

/// The name of such a column in a GeoPackage, in which `Date` and `date` would be the same.
pub(super) fn geopackage_column(column: &str) -> String {
    let is_taken = geopackage::own_columns().any(|own| own.eq_ignore_ascii_case(column));
    if is_taken { format!("{PREFIX}{column}") } else { column.to_owned() }
}
