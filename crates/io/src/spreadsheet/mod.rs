//! The rows of a spreadsheet, as text: from CSV with any separator, or from the sheets of an `.xlsx`, `.xls` or `.ods` file.
//!
//! [`Rows`] is the same view of both. A CSV file gives it through [`Rows::of_text`], and a [`Workbook`] gives one for
//! each of its sheets.

mod builder;
mod excel;
mod number;
mod ods;
mod rows;
mod workbook;
mod xml;

pub use rows::{Misalignment, Rows, SheetRow};
pub use workbook::{NoUsableSheet, SkippedSheet, Workbook};
