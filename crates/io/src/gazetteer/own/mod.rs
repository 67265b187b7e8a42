//! A user's own gazetteer, such as of streets or parishes, in GeoJSON or a spreadsheet.
//!
//! A Feature (`geojson`) and a row (`table`) are both read as named `fields` and a `geometry`. This module turns the
//! places that they give into the lines of a gazetteer's table.

mod fields;
mod geojson;
mod geometry;
mod table;

use geo::{Geometry, Intersects, LineString, MultiLineString};
use placegraph_geometry::{Prepared, Shape};
use placegraph_iiif::gazetteer::entry::{GazetteerEntry, Level};
use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use self::geometry::GeometryFault;
use self::table::{LacksColumns, NEEDED_COLUMNS, PlaceTable};
use crate::spreadsheet::{NoUsableSheet, Rows, Workbook};

/// The most separate lines of one name that a further line is compared with. They are compared in pairs, so there must
/// be a limit.
const MAX_SEGMENTS: usize = 1000;

/// Why a user's own gazetteer cannot be read.
#[derive(Debug, thiserror::Error)]
pub(super) enum OwnGazetteerFault {
    #[error("it is not a GeoNames dump or GeoJSON, nor CSV with {}", NEEDED_COLUMNS)]
    UnknownFormat,
    #[error("nothing in it has both a `name` and a place")]
    NoPlaces,
    #[error("it is not valid JSON: {0}")]
    NotJson(serde_json::Error),
    #[error("it is in {}; save it in WGS 84", Quoted(.0))]
    OtherSystem(String),
    #[error("feature {number}: {fault}")]
    FeatureGeometry { number: usize, fault: GeometryFault },
    #[error("line {line}: {fault}")]
    RowGeometry { line: usize, fault: GeometryFault },
    #[error("line {line}: a quotation mark is not closed")]
    OpenQuote { line: usize },
    #[error("line {line} has more cells than the header; quote a cell that holds the separator")]
    ExtraCells { line: usize },
    #[error(transparent)]
    NoUsableSheet(#[from] NoUsableSheet<LacksColumns>),
    #[error("the sheet {}: {fault}", Quoted(.name))]
    InSheet { name: String, fault: Box<Self> },
}

/// A place that has at least one name, and a geometry.
struct OwnPlace {
    /// The table's column of names, with the main name first.
    names: String,
    iri: Option<String>,
    geometry: Geometry,
}

/// What one row or Feature gave.
struct ListedPlace {
    /// The line of the row, or the number of the Feature, from 1.
    number: usize,
    /// None if the name or the geometry is missing.
    place: Option<OwnPlace>,
}

/// The table's lines for a text of GeoJSON or CSV. `warn` is told what is left out.
pub(super) fn read_text(text: &str, warn: &dyn Fn(&str)) -> Result<String, OwnGazetteerFault> {
    if text.trim_start().starts_with(['{', '[', geojson::RECORD_SEPARATOR]) {
        return to_lines(geojson::read(text)?, "feature", warn);
    }
    let table = Rows::of_text(text).find_map(|rows| PlaceTable::find(rows).ok());
    read_table(&table.ok_or(OwnGazetteerFault::UnknownFormat)?, warn)
}

/// The table's lines for all the sheets of a workbook that have places. `warn` is told what is left out.
pub(super) fn read_workbook(workbook: &Workbook, warn: &dyn Fn(&str)) -> Result<String, OwnGazetteerFault> {
    let mut lines = String::new();
    for (name, table) in workbook.tables(PlaceTable::find, warn)? {
        let warn_in_sheet = |message: &str| warn(&format!("the sheet {}: {message}", Quoted(name)));
        lines += &read_table(&table, &warn_in_sheet)
            .map_err(|fault| OwnGazetteerFault::InSheet { name: name.to_owned(), fault: Box::new(fault) })?;
    }
    Ok(lines)
}

fn read_table(table: &PlaceTable<'_>, warn: &dyn Fn(&str)) -> Result<String, OwnGazetteerFault> {
    to_lines(table.read()?, "line", warn)
}

/// `noun` is what the numbers of `listed` count, for the warning about those that give no place.
fn to_lines(listed: Vec<ListedPlace>, noun: &str, warn: &dyn Fn(&str)) -> Result<String, OwnGazetteerFault> {
    let lacking: Vec<_> = listed.iter().filter(|listed| listed.place.is_none()).map(|listed| listed.number).collect();
    if lacking.len() == listed.len() {
        return Err(OwnGazetteerFault::NoPlaces);
    }
    if let Some(first) = lacking.first() {
        let count = lacking.len();
        warn(&format!("left out, for lack of a name or a place: {count} of {}, first {noun} {first}", listed.len()));
    }
    let mut lines = String::new();
    for OwnPlace { names, iri, geometry } in join_segments(listed.into_iter().filter_map(|listed| listed.place)) {
        let wkt = &Shape::from(geometry).to_wkt();
        let id = &iri.unwrap_or_else(|| mint_iri(&names, wkt));
        GazetteerEntry { id, level: Level::Own, code: "", population: 0, names: &names, wkt }.write(&mut lines);
    }
    Ok(lines)
}

/// An IRI for a place that has none, which stays the same as long as its names and geometry do.
fn mint_iri(names: &str, wkt: &str) -> String {
    format!("urn:placegraph:gazetteer:{}", Digest::of(&[names.as_bytes(), wkt.as_bytes()]))
}

/// A street often comes as several lines. Lines that meet, and have the same names and IRI, become one place.
fn join_segments(places: impl Iterator<Item = OwnPlace>) -> Vec<OwnPlace> {
    // A place that has been joined to a later one leaves a gap, so that positions in this list stay valid.
    let mut joined: Vec<Option<OwnPlace>> = Vec::new();
    let mut lines_by_names: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for mut place in places {
        if matches!(place.geometry, Geometry::LineString(_) | Geometry::MultiLineString(_)) {
            let namesakes = lines_by_names.entry(place.names.clone()).or_default();
            for &index in namesakes.iter() {
                if let Some(earlier) = joined[index].take_if(|earlier| earlier.meets(&place)) {
                    let both = line_strings(&earlier.geometry).chain(line_strings(&place.geometry));
                    place.geometry = MultiLineString::from_iter(both).into();
                }
            }
            namesakes.retain(|&index| joined[index].is_some());
            if namesakes.len() < MAX_SEGMENTS {
                namesakes.push(joined.len());
            }
        }
        joined.push(Some(place));
    }
    joined.into_iter().flatten().collect()
}

impl OwnPlace {
    fn meets(&self, other: &Self) -> bool {
        self.iri == other.iri && self.geometry.intersects(&other.geometry)
    }
}

fn line_strings(geometry: &Geometry) -> impl Iterator<Item = LineString> + use<> {
    Prepared::new(geometry.clone()).lines.into_iter()
}
