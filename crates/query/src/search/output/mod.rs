//! A page of places, written for a terminal, a spreadsheet, a GIS or a IIIF viewer.

pub mod collection;
pub mod rows;

use std::io::{self, Write};

use placegraph_io::output::{ChunkWriter, Format};
use serde_json::Value;

use super::ResultPage;

/// Writes the places as a GeoPackage.
pub fn geopackage(page: &ResultPage<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = ChunkWriter::new(Format::GeoPackage, out).with_fields(page.field_columns.clone());
    for found in &page.places {
        writer.push(&found.place.to_geojson())?;
    }
    writer.finish().map(drop)
}

/// Writes the places as a GeoJSON Feature Collection, one Feature a line, after any further `members` of the
/// collection.
pub fn geojson(page: &ResultPage<'_>, members: &[(&str, Value)], out: &mut dyn Write) -> io::Result<()> {
    let matched = page.matched;
    let returned = page.places.len();
    write!(out, r#"{{"type":"FeatureCollection","numberMatched":{matched},"numberReturned":{returned},"#)?;
    for (key, value) in members {
        write!(out, r#""{key}":{value},"#)?;
    }
    out.write_all(br#""features":["#)?;
    for (index, found) in page.places.iter().enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        out.write_all(&found.place.to_geojson())?;
    }
    out.write_all(b"\n]}\n")
}
