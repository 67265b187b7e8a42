//! The area that a file outlines: GeoJSON, WKT, a Shapefile or a GeoPackage, zipped or not.

use std::io::{self, Read};
use std::sync::Arc;

use geo::{Geometry, GeometryCollection, Line, LinesIter};
use oxrdf::Literal;
use placegraph_geometry::{self as geometry, Defect, Prepared, WKT_LITERAL, interrupt};
use placegraph_iiif::finding::{Rule, Severity};
use placegraph_iiif::geojson::geometry::ANTIMERIDIAN;
use placegraph_iiif::geojson::member::{FEATURE_MEMBER, GEOJSON_CRS};
use placegraph_iiif::geojson::position::{COORDINATE_RANGE, GEOMETRY_INVALID};
use placegraph_iiif::geojson::reference::NAVPLACE_UNRESOLVED;
use placegraph_iiif::pipeline::{OtherDocuments, Pipeline, Settings};
use placegraph_iiif::received::Received;
use placegraph_iiif::terms::JSON_DUPLICATE_KEY;
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::encoding::{self, Encoding};
use placegraph_text::quoting::Printable;

use crate::library::{Cache, Library};
use crate::source::{Input, Opener, SourceError, Splitter, Wrapping, unsupported};

/// The faults by which the area may be another than was meant.
static CHANGING_THE_AREA: [&Rule; 6] =
    [&ANTIMERIDIAN, &GEOMETRY_INVALID, &GEOJSON_CRS, &FEATURE_MEMBER, &JSON_DUPLICATE_KEY, &NAVPLACE_UNRESOLVED];

/// All the file's geometries, valid and within ±180°. The opener's notices hear of the faults that were mended or passed over.
pub fn read(input: &Input, opener: &Opener) -> Result<Geometry, String> {
    let name = input.name();
    let warn =
        |message: &str| opener.notices.tell(format_args!("warning: {}", Printable(&format!("{name}: {message}"))));
    let unreadable = |error: SourceError| format!("cannot read the area in {error}");
    let files = opener.uncounted().leaves(input.clone()).collect::<Result<Vec<_>, _>>().map_err(unreadable)?;
    let read = |file: &Input| {
        geometries(file, opener, &warn).map_err(|cause| unreadable(SourceError { name: file.name(), cause }))
    };
    if let [file] = &files[..] {
        return read(file);
    }
    warn(&format!("its {} files count as one area", files.len()));
    files.iter().map(read).collect::<Result<_, _>>().map(|all| Geometry::GeometryCollection(GeometryCollection(all)))
}

fn geometries(input: &Input, opener: &Opener, warn: &dyn Fn(&str)) -> io::Result<Geometry> {
    let (source, stream) = opener.open_documents(input)?;
    let mut bytes = Vec::new();
    Wrapping::remove(stream)?.0.take(MAX_FILE_BYTES as u64).read_to_end(&mut bytes)?;
    if let Some(refusal) = unsupported::by_content(source.name.as_ref(), &bytes) {
        return Err(refusal);
    }
    let (text, encoding) = encoding::decode_as(&bytes, opener.encoding);
    // In some encodings, half a character is a backslash.
    let guess = encoding.and_then(Encoding::guessed);
    let doubt = guess.map(|guess| format!(" It is not UTF-8, and {guess} is a guess; --encoding names another."));
    if !text.trim_start().starts_with(['{', '[', '\u{1e}']) {
        return wkt(&text, warn);
    }

    // Read as any other document is, so that the same faults are mended in the same way.
    let pipeline = Pipeline::new(Arc::new(Library::new(Cache::of_user())), Settings::default());
    let mut all = Vec::new();
    for received in Splitter::new(Arc::new(source), io::Cursor::new(text.into_owned()), true, opener.encoding)? {
        let received = received?;
        let alone = Received::whole(Arc::default(), received.bytes.to_vec());
        let (report, places) = pipeline.read(&alone, &OtherDocuments::default(), |reading| reading.places());
        for finding in &report.findings {
            let line = received.start.0 + finding.line().saturating_sub(1);
            let message = format!("line {line}: {}", finding.message());
            match finding.rule {
                rule if rule == &COORDINATE_RANGE => return Err(io::Error::other(message)),
                _ if places.is_none() && finding.severity() == Severity::Error => {
                    return Err(io::Error::other(message + doubt.as_deref().unwrap_or_default()));
                }
                rule if CHANGING_THE_AREA.contains(&rule) => warn(&message),
                _ => {}
            }
        }
        all.extend(places.into_iter().flatten().map(|place| place.shape.geometry));
    }
    if all.is_empty() {
        return Err(io::Error::other("it holds no geometry; expected GeoJSON or WKT"));
    }
    Ok(Geometry::GeometryCollection(GeometryCollection(all)))
}

/// The text is one geometry, or one a line.
fn wkt(text: &str, warn: &dyn Fn(&str)) -> io::Result<Geometry> {
    let one = |text: &str| geometry::read(&Literal::new_typed_literal(text.trim().trim_matches('"'), WKT_LITERAL));
    let line = |(at, line)| {
        let example = "POLYGON((-9.5 38.6, -9 38.6, -9 38.9, -9.5 38.6))";
        one(line)
            .ok_or_else(|| io::Error::other(format!("line {} is neither GeoJSON nor WKT, such as {example}", at + 1)))
    };
    let all = one(text).map_or_else(|| text.lines().enumerate().map(line).collect(), |whole| Ok(vec![whole]))?;
    let shape = Prepared::new(Geometry::GeometryCollection(GeometryCollection(all)));
    let bounds = shape.bounds.ok_or_else(|| io::Error::other("it is empty"))?;
    if let Some(at) = [bounds.min(), bounds.max()].iter().find(|at| at.x.abs() > 180.0 || at.y.abs() > 90.0) {
        return Err(io::Error::other(format!("it reaches {}, {}; give degrees, with longitude first", at.x, at.y)));
    }
    let crosses = |part| matches!(geometry::make_valid(part), Some((Defect::Crossing, _)));
    let (has_crossing, valid) = interrupt::catching(|| (shape.polygons.0.chunks(1).any(crosses), shape.to_geometry()))
        .map_err(io::Error::other)?;
    if has_crossing {
        warn("An outline crosses itself or a hole, so tools disagree on what is inside.");
    }
    // An edge right round the world is a band's.
    let is_long = |edge: Line| edge.dx().abs() > 180.0 && edge.dx().abs() < 360.0;
    if shape.polygons.lines_iter().chain(shape.lines.lines_iter()).any(is_long) {
        warn("An edge spans more than 180° of longitude, and is read as going the long way round.");
    }
    Ok(valid)
}
