//! The area that a file outlines, for `find --within` and `--intersects`: GeoJSON, WKT, a Shapefile or a GeoPackage,
//! zipped or not.

use std::io;
use std::sync::Arc;

use geo::{Coord, Geometry, GeometryCollection, Line, LinesIter};
use oxrdf::Literal;
use placegraph_geometry::interrupt::Breakdown;
use placegraph_geometry::{self as geometry, Defect, Prepared, WKT_LITERAL, catching};
use placegraph_iiif::finding::{Rule, Severity};
use placegraph_iiif::geojson::geometry::ANTIMERIDIAN;
use placegraph_iiif::geojson::member::{FEATURE_MEMBER, GEOJSON_CRS};
use placegraph_iiif::geojson::position::{COORDINATE_RANGE, GEOMETRY_INVALID};
use placegraph_iiif::geojson::reference::NAVPLACE_UNRESOLVED;
use placegraph_iiif::pipeline::{OtherDocuments, Pipeline, Settings};
use placegraph_iiif::received::Received;
use placegraph_iiif::terms::JSON_DUPLICATE_KEY;
use placegraph_text::encoding::{self, Encoding};
use placegraph_text::quoting::Printable;

use crate::library::{Cache, Library};
use crate::source::{Input, Opener, SourceError, Splitter, Splitting, Wrapping, unsupported};

/// The rules whose findings mean that the area may be another than was meant. Only these are worth a warning.
static CHANGING_THE_AREA: [&Rule; 6] =
    [&ANTIMERIDIAN, &GEOMETRY_INVALID, &GEOJSON_CRS, &FEATURE_MEMBER, &JSON_DUPLICATE_KEY, &NAVPLACE_UNRESOLVED];

/// A file that gives no area.
#[derive(Debug, thiserror::Error)]
#[error("cannot read the area in {name}: {fault}")]
pub struct AreaFileError {
    name: String,
    fault: AreaFault,
}

impl From<SourceError> for AreaFileError {
    fn from(error: SourceError) -> Self {
        Self { name: error.name, fault: AreaFault::Io(error.cause) }
    }
}

#[derive(Debug, thiserror::Error)]
enum AreaFault {
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The IIIF reader found something in the GeoJSON that cannot be mended.
    #[error("line {line}: {message}")]
    Finding { line: usize, message: String },
    #[error("it holds no geometry; expected GeoJSON or WKT")]
    NoGeometry,
    #[error("line {line} is neither GeoJSON nor WKT, such as POLYGON((-9.5 38.6, -9 38.6, -9 38.9, -9.5 38.6))")]
    NotWkt { line: usize },
    #[error("it is empty")]
    Empty,
    #[error("it reaches {}, {}; give degrees, with longitude first", .0.x, .0.y)]
    OffEarth(Coord),
    #[error(transparent)]
    Breakdown(#[from] Breakdown),
}

/// All the geometries in a file, a folder or an archive, valid and within ±180°.
///
/// Faults that were mended or passed over are told to the opener's notices.
pub fn read(input: &Input, opener: &Opener) -> Result<Geometry, AreaFileError> {
    let name = input.name();
    let warn =
        |message: &str| opener.notices.tell(format_args!("warning: {}", Printable(&format!("{name}: {message}"))));
    let area_of =
        |file: &Input| read_file(file, opener, &warn).map_err(|fault| AreaFileError { name: file.name(), fault });
    let files = opener.uncounted().leaves(input.clone()).collect::<Result<Vec<_>, _>>()?;
    if let [file] = &files[..] {
        return area_of(file);
    }
    warn(&format!("its {} files count as one area", files.len()));
    Ok(collection(files.iter().map(area_of).collect::<Result<_, _>>()?))
}

fn collection(members: Vec<Geometry>) -> Geometry {
    Geometry::GeometryCollection(GeometryCollection(members))
}

fn read_file(input: &Input, opener: &Opener, warn: &dyn Fn(&str)) -> Result<Geometry, AreaFault> {
    input.check_fits_in_memory()?;
    let (source, wrapped) = opener.open_documents(input)?;
    let (stream, _) = Wrapping::remove(wrapped)?;
    let bytes = crate::source::read_whole(stream)?;
    if let Some(refusal) = unsupported::by_content(source.name.as_ref(), &bytes) {
        return Err(refusal.into());
    }
    let (text, encoding) = encoding::decode_as(&bytes, opener.encoding);
    let is_json = text.trim_start().starts_with(['{', '[', '\u{1e}']);
    if !is_json {
        return read_wkt(&text, warn);
    }
    // A wrong guess at the encoding can break the JSON, since in some encodings half a character is a backslash.
    let encoding_hint = match encoding.and_then(Encoding::guessed) {
        Some(guess) => format!(" It is not UTF-8, and {guess} is a guess; --encoding names another."),
        None => String::new(),
    };
    let documents =
        Splitter::new(Arc::new(source), io::Cursor::new(text.into_owned()), Splitting::IntoItems, opener.encoding)?;
    read_geojson(documents, &encoding_hint, warn)
}

/// Reads GeoJSON as any other document is read, so that the same faults are mended in the same way.
///
/// `encoding_hint` is added to the message if a document cannot be read at all.
fn read_geojson(documents: Splitter, encoding_hint: &str, warn: &dyn Fn(&str)) -> Result<Geometry, AreaFault> {
    let pipeline = Pipeline::new(Arc::new(Library::new(Cache::of_user())), Settings::default());
    let mut geometries = Vec::new();
    for received in documents {
        let received = received?;
        let (first_line, _) = received.start;
        let alone = Received::whole(Arc::default(), received.bytes.to_vec());
        let (report, places) = pipeline.read(&alone, &OtherDocuments::default(), |reading| reading.places());
        for finding in &report.findings {
            let line = first_line + finding.line().saturating_sub(1);
            let message = finding.message();
            if finding.rule == &COORDINATE_RANGE {
                return Err(AreaFault::Finding { line, message });
            }
            if places.is_none() && finding.severity() == Severity::Error {
                return Err(AreaFault::Finding { line, message: message + encoding_hint });
            }
            if CHANGING_THE_AREA.contains(&finding.rule) {
                warn(&format!("line {line}: {message}"));
            }
        }
        geometries.extend(places.into_iter().flatten().map(|place| place.shape.geometry));
    }
    if geometries.is_empty() {
        return Err(AreaFault::NoGeometry);
    }
    Ok(collection(geometries))
}

fn read_wkt(text: &str, warn: &dyn Fn(&str)) -> Result<Geometry, AreaFault> {
    let shape = Prepared::new(collection(parse_wkt_file(text)?));
    let bounds = shape.bounds.ok_or(AreaFault::Empty)?;
    for corner in [bounds.min(), bounds.max()] {
        if corner.x.abs() > 180.0 || corner.y.abs() > 90.0 {
            return Err(AreaFault::OffEarth(corner));
        }
    }
    let (has_crossing, valid) = catching(|| (has_crossing_outline(&shape), shape.to_geometry()))?;
    if has_crossing {
        warn("An outline crosses itself or a hole, so tools disagree on what is inside.");
    }
    if shape.polygons.lines_iter().chain(shape.lines.lines_iter()).any(goes_the_long_way) {
        warn("An edge spans more than 180° of longitude, and is read as going the long way round.");
    }
    Ok(valid)
}

/// The text is either one geometry, or one on each line.
fn parse_wkt_file(text: &str) -> Result<Vec<Geometry>, AreaFault> {
    if let Some(whole) = parse_wkt(text) {
        return Ok(vec![whole]);
    }
    (1..).zip(text.lines()).map(|(line, text)| parse_wkt(text).ok_or(AreaFault::NotWkt { line })).collect()
}

/// The geometry may be in quotation marks, as it is in a CSV file.
fn parse_wkt(text: &str) -> Option<Geometry> {
    geometry::read(&Literal::new_typed_literal(text.trim().trim_matches('"'), WKT_LITERAL))
}

/// Each polygon is tested alone, since it is no fault if two of them overlap.
fn has_crossing_outline(shape: &Prepared) -> bool {
    shape.polygons.0.chunks(1).any(|polygon| matches!(geometry::make_valid(polygon), Some((Defect::Crossing, _))))
}

/// An edge that goes right round the world does not count, since it is the side of a band.
fn goes_the_long_way(edge: Line) -> bool {
    edge.dx().abs() > 180.0 && edge.dx().abs() < 360.0
}
