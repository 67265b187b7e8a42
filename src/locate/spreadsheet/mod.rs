//! The rows of a spreadsheet as entries: each names a Manifest, Canvas or Range, and gives it a place.
//!
//! `headings` reads one heading, `columns` weighs the headings of a row together, and `table` finds the row that is
//! the header. Below the header, `cells` finds a row's cells by their role, and `coordinates` reads their numbers as
//! the `notation` of the table and the row says. `places` makes the row's places of those, or of a name.
//! `corrections` reads the same rows for `--corrections`.

mod cells;
mod columns;
mod coordinates;
mod corrections;
mod headings;
mod notation;
mod places;
mod table;

use std::path::Path;

pub(crate) use corrections::{read_corrections, tell_unused_rows};
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_io::spreadsheet::{Rows, Workbook};
use placegraph_jsonld::iri;
use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Quoted;
pub(crate) use table::NoHeader;

use self::cells::{RowCells, RowFault, unguarded};
use self::headings::ColumnRole;
use self::notation::TableNotation;
use self::places::RowPlaces;
use self::table::HeadedTable;
use super::catalogue::{Catalogue, CatalogueEntry, CatalogueKind};
use super::error::CatalogueError;
use super::file;
use super::names::{self, NameKey};
use crate::rewriting::RewriteLog;

/// Reads a spreadsheet for `locate --csv`. Names of places are sought in `gazetteers`, and then in the built-in gazetteer.
///
/// A row that names something becomes an entry even if it gives no place, so that its Manifest is not called unmatched.
pub(crate) fn read(
    path: &Path,
    given_encoding: Option<CodePage>,
    gazetteers: &Gazetteers,
    log: &mut RewriteLog,
) -> Result<Catalogue, CatalogueError> {
    let mut catalogue = Catalogue::new(CatalogueKind::Spreadsheet);
    for_each_row(path, given_encoding, gazetteers, log, &mut |row| {
        let entry = CatalogueEntry {
            citation: row.citation,
            part: row.part.map(str::to_owned),
            places: row.places.places,
            ..CatalogueEntry::default()
        };
        catalogue.add(entry, name_keys(row.name));
    })?;
    Ok(catalogue)
}

/// A row that says what it is about.
struct NamedRow<'r> {
    cells: RowCells<'r>,
    /// The row's sheet, line and name, for messages.
    citation: String,
    /// As in [`RowSubject`].
    name: &'r str,
    part: Option<&'r str>,
    /// There are none if the row has a fault.
    places: RowPlaces,
}

/// Goes through a CSV file, or through every sheet of a workbook that has a suitable header.
fn for_each_row(
    path: &Path,
    given_encoding: Option<CodePage>,
    gazetteers: &Gazetteers,
    log: &mut RewriteLog,
    take: &mut dyn FnMut(NamedRow<'_>),
) -> Result<(), CatalogueError> {
    let name = path.display().to_string();
    let unreadable = |cause| CatalogueError::Unreadable { name: name.clone(), cause };
    let bytes = file::read_plain(path).map_err(unreadable)?;
    if Workbook::starts(&bytes) {
        let workbook = Workbook::read(bytes).map_err(unreadable)?;
        let tables = workbook
            .tables(|rows| HeadedTable::find(&[rows]), |message| log.warning(&name, message))
            .map_err(|cause| CatalogueError::NoUsableSheet { name: name.clone(), cause })?;
        for (sheet_name, table) in tables {
            for_each_row_of_table(&table, &format!("{name}[{sheet_name}]"), gazetteers, log, take);
        }
    } else {
        let text = file::decode(&bytes, given_encoding, &name, log);
        let table = HeadedTable::find(&Vec::from_iter(Rows::of_text(&text)))
            .map_err(|cause| CatalogueError::NoHeader { name: name.clone(), cause })?;
        for_each_row_of_table(&table, &name, gazetteers, log, take);
    }
    Ok(())
}

fn for_each_row_of_table(
    table: &HeadedTable<'_>,
    table_name: &str,
    gazetteers: &Gazetteers,
    log: &mut RewriteLog,
    take: &mut dyn FnMut(NamedRow<'_>),
) {
    let notation = TableNotation::new(table, table_name, log);
    for row in table.rows() {
        let cells = RowCells { table, row: &row };
        let mut citation = format!("{table_name}:{}", row.line);
        let RowSubject { name, part } = match subject(cells) {
            Ok(subject) => subject,
            Err(fault) => {
                log.error(&citation, fault);
                continue;
            }
        };
        citation += &format!(": row {}", Quoted(part.unwrap_or(name)));
        let places =
            places::read(cells, &notation, gazetteers, &citation, log).inspect_err(|fault| log.error(&citation, fault));
        take(NamedRow { cells, citation, name, part, places: places.unwrap_or_default() });
    }
}

/// What a row is about.
struct RowSubject<'r> {
    /// A name of a Manifest, or the id of a Canvas or Range.
    name: &'r str,
    /// The id or label of a Canvas or Range within the Manifest that `name` names.
    part: Option<&'r str>,
}

fn subject(cells: RowCells<'_>) -> Result<RowSubject<'_>, RowFault> {
    cells.check_alignment()?;
    let manifest = cells.text(ColumnRole::Manifest)?.map(unguarded);
    let part = cells.text(ColumnRole::Part)?.map(unguarded);
    // An `id` column beside one of URLs is usually the row's own number.
    let url = cells.filled(ColumnRole::Resource).map(|cell| unguarded(cell.text)).find(|text| iri::is_http(text));
    let resource = url.or(cells.text(ColumnRole::Resource)?.map(unguarded));
    // Beside a `manifest` column, one headed `resource` names a part of it, whereas `id` or `url` could be anything.
    let target = cells.text(ColumnRole::Target)?.map(unguarded);
    match (manifest, part.or(target), resource) {
        (Some(name), part, _) => Ok(RowSubject { name, part }),
        (None, Some(name), _) if iri::is_http(name) || resource.is_none() => Ok(RowSubject { name, part: None }),
        (None, part, Some(name)) => Ok(RowSubject { name, part }),
        (None, _, None) => Err(RowFault::NoSubject),
    }
}

/// A name that is not a URL may be an identifier, or the path of a Manifest's file.
fn name_keys(name: &str) -> Vec<NameKey> {
    let mut keys = NameKey::of_identifier(name);
    if !iri::is_http(name)
        && let Some(longest) = names::tails(name.split(['/', '\\'])).into_iter().next()
    {
        keys.push(longest.key);
    }
    keys
}
