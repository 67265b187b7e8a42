//! A page of places, written for a terminal, a spreadsheet, a GIS or a IIIF viewer.

pub mod collection;
pub mod rows;

use std::io::{self, Write};

use placegraph_io::output::{ChunkWriter, Format};
use serde_json::Value;

use super::Page;

pub fn geopackage(page: &Page<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = ChunkWriter::new(Format::GeoPackage, out);
    page.places.iter().try_for_each(|found| writer.push(&found.place.to_geojson()))?;
    writer.finish().map(drop)
}

/// A Feature Collection, one Feature a line, with any further `members`.
pub fn geojson(page: &Page<'_>, members: &[(&str, Value)], out: &mut dyn Write) -> io::Result<()> {
    let (matched, returned) = (page.matched, page.places.len());
    write!(out, r#"{{"type":"FeatureCollection","numberMatched":{matched},"numberReturned":{returned},"#)?;
    for (key, value) in members {
        write!(out, r#""{key}":{value},"#)?;
    }
    out.write_all(br#""features":["#)?;
    for (at, found) in page.places.iter().enumerate() {
        out.write_all(if at == 0 { b"\n" } else { b",\n" })?;
        out.write_all(&found.place.to_geojson())?;
    }
    out.write_all(b"\n]}\n")
}
