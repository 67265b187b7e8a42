//! The area that a file outlines, in GeoJSON or WKT.

use std::io::{self, Read};
use std::sync::Arc;

use geo::{Geometry, GeometryCollection};
use oxigraph::model::Literal;

use super::place::{Place, read_geojson};
use crate::finding::Severity;
use crate::geometry::{self, WKT_LITERAL};
use crate::jsonld::library::{Cache, Library};
use crate::pipeline::{OtherDocuments, Pipeline, Settings};
use crate::quoting::Printable;
use crate::source::{self, Encoding, Input, MAX_SOURCE_BYTES, Received, Splitter, Wrapping};

/// All the file's geometries, valid and within ±180°. `warn` hears of the faults that were mended or passed over.
pub(crate) fn read(input: &Input, warn: impl Fn(&str)) -> Result<Geometry, String> {
    let name = input.name();
    let warn = |message: &str| warn(&Printable(&format!("{name}: {message}")).to_string());
    geometries(input, &warn).map_err(|cause| format!("cannot read the area in {name}: {cause}"))
}

fn geometries(input: &Input, warn: &dyn Fn(&str)) -> io::Result<Geometry> {
    let (source, stream) = source::open(input)?;
    let mut bytes = Vec::new();
    Wrapping::remove(stream)?.0.take(MAX_SOURCE_BYTES).read_to_end(&mut bytes)?;
    let (text, encoding) = source::decode_input(&bytes);
    // In some encodings, half a character is a backslash.
    let guess = encoding.and_then(Encoding::guessed);
    let doubt = guess.map(|guess| format!(" It is not UTF-8, and {guess} is a guess; --encoding names another."));
    let is_json = text.trim_start().starts_with(['{', '[', '\u{1e}']);
    let json = if is_json { text.into_owned() } else { wkt_as_geojson(&text)? };

    // Read as any other document is, so that the same faults are mended in the same way.
    let pipeline = Pipeline::new(Library::new(Cache::of_user()), Settings::default());
    let mut all = Vec::new();
    for received in Splitter::new(Arc::new(source), io::Cursor::new(json), true)? {
        let received = received?;
        let alone = Received::whole(Arc::default(), received.bytes.to_vec());
        let (report, features) = pipeline.read(&alone, &OtherDocuments::default(), |reading| reading.features());
        for finding in &report.findings {
            let line = received.start.0 + finding.line().saturating_sub(1);
            let message = if is_json { format!("line {line}: {}", finding.message()) } else { finding.message() };
            match finding.rule() {
                "coordinate-range" => return Err(io::Error::other(message)),
                _ if features.is_none() && finding.severity() == Severity::Error => {
                    return Err(io::Error::other(message + doubt.as_deref().unwrap_or_default()));
                }
                "antimeridian"
                | "geometry-invalid"
                | "geojson-crs"
                | "feature-member"
                | "json-duplicate-key"
                | "navplace-unresolved" => warn(&message),
                _ => {}
            }
        }
        let places = features.into_iter().flatten().map(Place::from);
        all.extend(places.filter_map(|place| read_geojson(place.parts().geometry.get())));
    }
    if all.is_empty() {
        return Err(io::Error::other("it holds no geometry; expected GeoJSON or WKT"));
    }
    Ok(Geometry::GeometryCollection(GeometryCollection(all)))
}

/// The text is one geometry, or one a line.
fn wkt_as_geojson(text: &str) -> io::Result<String> {
    let one = |text: &str| {
        let text = text.trim().trim_matches('"');
        // PostGIS writes this before WKT that has longitude first.
        let text = text.strip_prefix("SRID=4326;").unwrap_or(text);
        let geojson = geometry::to_geojson(&geometry::read(&Literal::new_typed_literal(text, WKT_LITERAL))?);
        Some(if geojson.is_null() { String::new() } else { format!("{geojson}\n") })
    };
    let line = |(at, line)| {
        let example = "POLYGON((-9.5 38.6, -9 38.6, -9 38.9, -9.5 38.6))";
        one(line)
            .ok_or_else(|| io::Error::other(format!("line {} is neither GeoJSON nor WKT, such as {example}", at + 1)))
    };
    let json = one(text).map_or_else(|| text.lines().enumerate().map(line).collect(), Ok)?;
    if json.is_empty() { Err(io::Error::other("it is empty")) } else { Ok(json) }
}
