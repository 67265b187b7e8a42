//! A user's own gazetteer in CSV, or in a sheet of a workbook.

use geo::{Geometry, Point, Rect};
use placegraph_iiif::gazetteer::table::key;

use super::fields::{NAME, PlaceFields};
use super::geometry::{self, GeometryFault};
use super::{ListedPlace, OwnGazetteerFault};
use crate::spreadsheet::{Misalignment, Rows, SheetRow};

// Lists of headings, as in `fields`.
const LATITUDE: &str = "latitude lat y breite breitengrad breedtegraad latitud latitudine 緯度";
const LONGITUDE: &str = "longitude lon long lng x lange langengrad lengtegraad longitud longitudine 経度";
const GEOMETRY: &str = "wkt geometry geom thegeom";

/// What a header must have, in the words of a message.
pub(super) const NEEDED_COLUMNS: &str =
    "the columns `name` and either `latitude` and `longitude`, `wkt`, or `west`, `south`, `east` and `north`";
/// How many rows are searched for the header, since a title may stand above it.
const HEADER_ROWS: usize = 20;

/// A table has no header that names both a name and a place.
#[derive(Debug, thiserror::Error)]
#[error("it lacks {}", NEEDED_COLUMNS)]
pub(in crate::gazetteer) struct LacksColumns;

/// Rows whose header has the columns of a gazetteer.
pub(super) struct PlaceTable<'t> {
    rows: Rows<'t>,
    header: SheetRow,
}

impl<'t> PlaceTable<'t> {
    pub(super) fn find(rows: Rows<'t>) -> Result<Self, LacksColumns> {
        let header = rows.iter().take(HEADER_ROWS).find(is_header).ok_or(LacksColumns)?;
        Ok(Self { rows, header })
    }

    /// What each row below the header gives.
    pub(super) fn read(&self) -> Result<Vec<ListedPlace>, OwnGazetteerFault> {
        let mut listed = Vec::new();
        for row in self.rows.below(&self.header) {
            let line = row.line;
            match self.rows.misalignment(&self.header, &row) {
                Some(Misalignment::OpenQuote) => return Err(OwnGazetteerFault::OpenQuote { line }),
                Some(Misalignment::ExtraCells) => return Err(OwnGazetteerFault::ExtraCells { line }),
                None => {}
            }
            let mut fields = PlaceFields::default();
            for (heading, cell) in self.header.cells.iter().zip(&row.cells) {
                fields.add(heading, cell);
            }
            let geometry = geometry_of(&fields).map_err(|fault| OwnGazetteerFault::RowGeometry { line, fault })?;
            listed.push(ListedPlace { number: line, place: fields.to_place(geometry) });
        }
        Ok(listed)
    }
}

fn is_header(row: &SheetRow) -> bool {
    let has = |headings: &str| row.cells.iter().any(|cell| headings.split(' ').any(|heading| heading == key(cell)));
    has(NAME) && (has(GEOMETRY) || (has(LATITUDE) && has(LONGITUDE)) || has("west"))
}

/// The first that a row has of a geometry in one cell, a box and a point.
fn geometry_of(fields: &PlaceFields) -> Result<Option<Geometry>, GeometryFault> {
    if let Some(text) = fields.under(GEOMETRY).next() {
        return geometry::parse(text);
    }
    let limits =
        [degrees(fields, "west")?, degrees(fields, "south")?, degrees(fields, "east")?, degrees(fields, "north")?];
    if let [Some(west), Some(south), Some(east), Some(north)] = limits {
        let crosses_antimeridian = east < west;
        let east = if crosses_antimeridian { east + 360.0 } else { east };
        return geometry::valid_on_earth(Rect::new((west, south), (east, north)).into());
    }
    match (degrees(fields, LONGITUDE)?, degrees(fields, LATITUDE)?) {
        (Some(longitude), Some(latitude)) => geometry::valid_on_earth(Point::new(longitude, latitude).into()),
        _ => Ok(None),
    }
}

/// The number under the first of `headings` that has a text. It may have a decimal comma.
fn degrees(fields: &PlaceFields, headings: &str) -> Result<Option<f64>, GeometryFault> {
    let Some(text) = fields.under(headings).next() else { return Ok(None) };
    match text.replace(',', ".").replace('−', "-").parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(Some(number)),
        _ => Err(GeometryFault::NotDegrees(text.to_owned())),
    }
}
