//! An `.xlsx`, `.xls` or `.ods` file, and the choice of the sheets in it that are read.

use std::fmt::Display;
use std::io;

use placegraph_text::quoting::Quoted;

use super::builder::{WorkbookBuilder, Worksheet};
use super::{Rows, excel, ods};
use crate::source::Archive;

/// The first bytes of Microsoft's compound file, which an `.xls` file is, and so is an `.xlsx` file with a password.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// The text of every cell of an `.xlsx`, `.xls` or `.ods` file.
pub struct Workbook {
    sheets: Vec<Worksheet>,
}

/// A sheet that has cells, and is not read. `E` is the caller's reason for finding no table in a sheet.
#[derive(Debug, thiserror::Error)]
pub enum SkippedSheet<E> {
    /// The workbook hides the sheet.
    #[error("the sheet {} is not read: it is hidden", Quoted(.name))]
    Hidden {
        /// The name on the sheet's tab.
        name: String,
    },
    /// The sheet does not hold what the caller looks for.
    #[error("the sheet {} is not read: {cause}", Quoted(.name))]
    Unsuitable {
        /// The name on the sheet's tab.
        name: String,
        /// What the sheet lacks.
        cause: E,
    },
}

/// Why [`Workbook::tables`] found no table.
#[derive(Debug)]
pub struct NoUsableSheet<E> {
    /// Every sheet that has cells, with the reason for not reading it.
    pub skipped: Vec<SkippedSheet<E>>,
}

impl<E: Display> Display for NoUsableSheet<E> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.skipped.is_empty() {
            return formatter.write_str("it is empty");
        }
        let reasons: Vec<String> = self.skipped.iter().map(ToString::to_string).collect();
        formatter.write_str(&reasons.join("; "))
    }
}

impl<E: std::error::Error> std::error::Error for NoUsableSheet<E> {}

impl Workbook {
    /// Whether a file that starts with these bytes is meant as a workbook, even if it is of a kind that is not read.
    pub fn starts(bytes: &[u8]) -> bool {
        Archive::starts(bytes) || bytes.starts_with(COMPOUND_FILE)
    }

    /// Reads a whole file. Its content tells its kind.
    pub fn read(bytes: Vec<u8>) -> io::Result<Self> {
        let mut builder = WorkbookBuilder::default();
        if bytes.starts_with(COMPOUND_FILE) {
            excel::read_xls(&bytes, &mut builder)?;
        } else {
            let archive = Archive::of_bytes(bytes)?;
            match archive.named("content.xml") {
                Some(content) => ods::read(&content, &mut builder)?,
                None => excel::read_xlsx(&archive, &mut builder)?,
            }
        }
        Ok(Self { sheets: builder.into_sheets() })
    }

    /// The table that `find_table` finds in each visible sheet, after the sheet's name.
    ///
    /// `warn` is told of the sheets that are left out, of formulas that have no result, and of the sheets that are
    /// read if there are several.
    pub fn tables<'w, T, E: Display>(
        &'w self,
        find_table: impl Fn(Rows<'w>) -> Result<T, E>,
        mut warn: impl FnMut(&str),
    ) -> Result<Vec<(&'w str, T)>, NoUsableSheet<E>> {
        let mut tables = Vec::new();
        let mut skipped = Vec::new();
        for sheet in self.sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
            if sheet.is_hidden {
                skipped.push(SkippedSheet::Hidden { name: sheet.name.clone() });
                continue;
            }
            match find_table(Rows::Sheet(&sheet.rows)) {
                Ok(table) => {
                    tables.push((sheet.name.as_str(), table));
                    warn_of_uncalculated_formulas(sheet, &mut warn);
                }
                Err(cause) => skipped.push(SkippedSheet::Unsuitable { name: sheet.name.clone(), cause }),
            }
        }
        if tables.is_empty() {
            return Err(NoUsableSheet { skipped });
        }
        for sheet in &skipped {
            warn(&sheet.to_string());
        }
        if tables.len() > 1 {
            let names: Vec<_> = tables.iter().map(|(name, _)| Quoted(name).to_string()).collect();
            warn(&format!("all these sheets are read: {}", names.join(", ")));
        }
        Ok(tables)
    }
}

pub(super) fn unsupported(what_it_is: &str) -> io::Error {
    io::Error::other(format!("{what_it_is}; save it as .xlsx, .ods or CSV, without a password"))
}

fn warn_of_uncalculated_formulas(sheet: &Worksheet, warn: &mut dyn FnMut(&str)) {
    if let Some(line) = sheet.first_uncalculated_line {
        warn(&format!(
            "the sheet {} has formulas that were never calculated, first in row {line}, and they count as empty; \
             open the file in a spreadsheet program, and save it",
            Quoted(&sheet.name)
        ));
    }
}
