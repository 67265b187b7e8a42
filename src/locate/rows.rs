//! The rows of a spreadsheet as entries: each names a Manifest, Canvas or Range, and gives it a place.

use std::path::Path;

use super::catalogue::{Catalogue, Entry, Origin, Place};
use super::columns::{Columns, Role};
use super::coordinates::{self, Axis, Limits};
use super::file;
use super::log::Log;
use super::names::{self, Key};
use super::sheet::{Row, Sheet};
use crate::finding::Quoted;
use crate::jsonld::iri;

/// The error is that there is no table.
pub(crate) fn read(path: &Path, log: &mut Log) -> Result<Catalogue, String> {
    let name = path.display().to_string();
    let bytes = file::read_plain(path).map_err(|error| format!("{name}: {error}"))?;
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(format!("{name}: this is a workbook; save the sheet as CSV"));
    }
    let text = file::decode(&bytes, &name, log);
    let sheet = Sheet::find(&text).map_err(|cause| format!("{name}: {cause}"))?;
    let mut catalogue = Catalogue::new(Origin::Sheet);
    for row in sheet.rows() {
        let (cells, mut at) = (Cells { row: &row, columns: &sheet.columns }, format!("{name}:{}", row.line));
        let read = sheet.fault_in(&row).map_or(Ok(()), |fault| Err(fault.to_owned())).and_then(|()| cells.subject());
        match read {
            Ok((subject, part)) => {
                at += &format!(": row {}", Quoted(part.unwrap_or(subject)));
                let places = cells.places(&at, log).inspect_err(|cause| log.error(&at, cause)).unwrap_or_default();
                catalogue.add(Entry { at, part: part.map(str::to_owned), places, ..Entry::default() }, keys(subject));
            }
            Err(cause) => log.error(&at, cause),
        }
    }
    Ok(catalogue)
}

fn keys(subject: &str) -> Vec<Key> {
    let as_file = names::tails(subject.split(['/', '\\'])).into_iter().take(1).filter(|_| !iri::is_http(subject));
    Key::of_identifier(subject).into_iter().chain(as_file.map(|(_, key)| key)).collect()
}

/// Without what keeps a spreadsheet from taking it for a number or a formula.
fn unguarded(cell: &str) -> &str {
    let cell = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
    cell.strip_prefix(['\'', '’']).unwrap_or(cell).trim()
}

struct Cells<'r> {
    row: &'r Row,
    columns: &'r Columns,
}

impl<'r> Cells<'r> {
    /// The cells that have something in them, as written, each with its column's group.
    fn all(&self, role: Role) -> impl Iterator<Item = (usize, &'r str)> {
        let row = self.row;
        let cells = self.columns.with(role).filter_map(move |(group, at)| Some((group, row.cells.get(at)?.as_str())));
        cells.filter(|(_, cell)| !unguarded(cell).is_empty())
    }

    fn one(&self, role: Role) -> Result<Option<&'r str>, String> {
        let mut cells = self.all(role);
        let Some((group, first)) = cells.next() else { return Ok(None) };
        match cells.find(|&(other, cell)| other == group && cell != first) {
            Some((_, second)) => Err(format!(
                "{} and {} are in two columns that mean the same, so the row gives no place; keep one column",
                Quoted(first),
                Quoted(second)
            )),
            None => Ok(Some(first)),
        }
    }

    /// What the row names, and the part of that which it is about.
    fn subject(&self) -> Result<(&'r str, Option<&'r str>), String> {
        let (manifest, part) = (self.one(Role::Manifest)?.map(unguarded), self.one(Role::Part)?.map(unguarded));
        // An `id` column beside one of URLs is usually the row's own number.
        let url = self.all(Role::Resource).map(|(_, cell)| unguarded(cell)).find(|cell| iri::is_http(cell));
        let resource = url.or(self.one(Role::Resource)?.map(unguarded));
        // Beside a `manifest`, a `resource` is a part of it, whereas an `id` or `url` could be anything.
        let target = self.one(Role::Target)?.map(unguarded);
        match (manifest, part.or(target)) {
            (Some(manifest), part) => Ok((manifest, part)),
            (None, Some(part)) if iri::is_http(part) || resource.is_none() => Ok((part, None)),
            (None, part) => (resource.map(|resource| (resource, part)))
                .ok_or_else(|| "the row names no Manifest, Canvas or Range, so it gives no place".to_owned()),
        }
    }

    fn angles<const N: usize>(&self, columns: [(Role, Axis); N]) -> Result<Option<(String, [f64; N])>, String> {
        let cells = columns.iter().map(|&(role, _)| self.one(role)).collect::<Result<Vec<_>, _>>()?;
        if cells.iter().all(Option::is_none) {
            return Ok(None);
        }
        let mut angles = [0.0; N];
        for ((angle, cell), (role, axis)) in angles.iter_mut().zip(&cells).zip(columns) {
            let heading = format!("{role:?}").to_lowercase();
            let cell = cell.ok_or_else(|| format!("the {heading} cell is empty, so the row gives no place"))?;
            *angle = coordinates::parse_angle(unguarded(cell), axis)
                .map_err(|cause| format!("{} under {heading} gives no place: {cause}", Quoted(cell)))?;
        }
        Ok(Some((cells.into_iter().flatten().collect::<Vec<_>>().join(", "), angles)))
    }

    fn places(&self, at: &str, log: &mut Log) -> Result<Vec<Place>, String> {
        use Axis::{Latitude, Longitude};
        let mut readings = Vec::new();
        if let Some((text, [latitude, longitude])) =
            self.angles([(Role::Latitude, Latitude), (Role::Longitude, Longitude)])?
        {
            readings.push((text, coordinates::point(latitude, longitude)));
        }
        let limits =
            [(Role::West, Longitude), (Role::South, Latitude), (Role::East, Longitude), (Role::North, Latitude)];
        if let Some((text, [west, south, east, north])) = self.angles(limits)? {
            readings.push((text, Limits { west, south, east, north }.into_geometry()));
        }
        let cells = |role| self.all(role).map(|(_, cell)| unguarded(cell));
        readings.extend(cells(Role::Coordinates).map(|cell| (cell.to_owned(), coordinates::parse(cell))));
        readings.extend(cells(Role::Bbox).map(|cell| (cell.to_owned(), coordinates::parse_bbox(cell))));
        if readings.is_empty() {
            log.warning(at, "it has no coordinates");
        }
        // The apostrophe of 's-Hertogenbosch is no guard.
        let label = self.one(Role::Label)?;
        let name = label.map(|label| {
            label.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(label)
        });
        let places = readings.into_iter().filter_map(|(text, reading)| Place::read(&text, reading, at, log));
        Ok(places.map(|place| Place { name: name.map(names::tidy), ..place }).collect())
    }
}
