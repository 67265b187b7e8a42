//! The rows of a spreadsheet as entries: each names a Manifest, Canvas or Range, and gives it a place.

use std::path::Path;

use placegraph_io::output::spreadsheet::as_first_written;
use placegraph_io::spreadsheet::{Rows, Workbook};
use placegraph_jsonld::iri;
use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Quoted;

use super::catalogue::{Catalogue, Entry, Location, Origin};
use super::cells::{Cells, Table, unguarded};
use super::file;
use super::headings::Role;
use super::log::Log;
use super::names::{self, Key};
use super::sheet::Sheet;

/// The error is that there is no table.
pub(crate) fn read(path: &Path, given: Option<CodePage>, log: &mut Log) -> Result<Catalogue, String> {
    let name = path.display().to_string();
    let bytes = file::read_plain(path).map_err(|error| format!("{name}: {error}"))?;
    let mut catalogue = Catalogue::new(Origin::Sheet);
    if Workbook::starts(&bytes) {
        let workbook = Workbook::read(bytes).map_err(|cause| format!("{name}: {cause}"))?;
        let tables = workbook.tables(|rows| Sheet::find([rows]), |message| log.warning(&name, message));
        for (title, sheet) in tables.map_err(|cause| format!("{name}: {cause}"))? {
            add(&sheet, &format!("{name}[{title}]"), &mut catalogue, log);
        }
    } else {
        let text = file::decode(&bytes, given, &name, log);
        let sheet = Sheet::find(Rows::of_text(&text)).map_err(|cause| format!("{name}: {cause}"))?;
        add(&sheet, &name, &mut catalogue, log);
    }
    Ok(catalogue)
}

fn add(sheet: &Sheet<'_>, name: &str, catalogue: &mut Catalogue, log: &mut Log) {
    let table = Table::new(sheet, name, log);
    for row in sheet.rows() {
        let (cells, mut at) = (Cells { row: &row, table: &table }, format!("{name}:{}", row.line));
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
}

fn keys(subject: &str) -> Vec<Key> {
    let as_file = names::tails(subject.split(['/', '\\'])).into_iter().take(1).filter(|_| !iri::is_http(subject));
    Key::of_identifier(subject).into_iter().chain(as_file.map(|(_, key)| key)).collect()
}

impl<'r> Cells<'r> {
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

    fn places(&self, at: &str, log: &mut Log) -> Result<Vec<Location>, String> {
        let readings = self.coordinates()?;
        if readings.is_empty() {
            log.warning(at, "it has no coordinates");
        }
        let text = |role| self.one(role).map(|cell| cell.map(|cell| names::tidy(&as_first_written(cell))));
        let (name, entry) = (text(Role::Label)?, text(Role::GazetteerEntry)?);
        let links = Vec::from_iter(entry.as_deref().and_then(|entry| iri::mend(entry, None)));
        if let Some(entry) = entry.filter(|_| links.is_empty()) {
            log.warning(at, format_args!("the gazetteerEntry {} is left out: it is no URI", Quoted(&entry)));
        }
        // In any other sheet, that heading may be over notes that are not for publication.
        let evidence = if self.table.has(Role::GazetteerEntry) { text(Role::Evidence)? } else { None };
        let places = readings.into_iter().filter_map(|written| Location::read(written, at, log));
        let described = |place: Location| Location {
            name: name.clone().or(place.name),
            links: links.clone(),
            evidence: evidence.clone(),
            ..place
        };
        Ok(places.map(described).collect())
    }
}
