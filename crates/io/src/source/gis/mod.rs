//! Shapefiles and GeoPackages, as the GeoJSON that the rest of the program reads.
//!
//! Each layer becomes a Feature Collection in WGS 84 degrees. It has one Feature a line, so that the line of a finding
//! counts features.

mod bytes;
mod dbf;
mod geopackage;
mod shapefile;
mod wkb;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use geo::orient::{Direction, Orient};
use geo::{BoundingRect, Coord, CoordsIter, Geometry, MapCoords};
use placegraph_geometry::crs::Crs;
use placegraph_geometry::{Prepared, Shape, catching, literal, wrap};
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::quoting::{Printable, Quoted};
use serde_json::{Map, Value};

use super::split::RECORD_SEPARATOR;
use super::unsupported::{extension, ogr2ogr};
use super::{Input, Opener};

/// A longer layer goes on in another document, which keeps each well within the limits of one.
const DOCUMENT_BYTES: usize = 16 << 20;
/// Outlines of the world often pass 180° or 90° in their last digits.
const ROUNDING_DEGREES: f64 = 1e-6;

struct Feature {
    /// In the layer's own coordinates, with east first.
    geometry: Option<Geometry>,
    has_heights: bool,
    properties: Map<String, Value>,
}

/// The GeoJSON of one file, as a sequence of texts.
struct Layers<'p> {
    path: &'p Path,
    opener: &'p Opener,
    text: Vec<u8>,
}

pub(super) fn is_layer(path: &Path) -> bool {
    matches!(extension(path).as_str(), "shp" | "gpkg")
}

pub(super) fn to_geojson(input: &Input, path: &Path, opener: &Opener) -> io::Result<Vec<u8>> {
    let mut layers = Layers { path, opener, text: Vec::new() };
    if extension(path) == "shp" { shapefile::read(input, &mut layers) } else { geopackage::read(input, &mut layers) }?;
    Ok(layers.text)
}

impl Layers<'_> {
    fn warn(&self, message: impl Display) {
        self.opener
            .notices
            .tell(format_args!("warning: {}", Printable(&format!("{}: {message}", self.path.display()))));
    }

    fn refuse(&self, cause: impl Display) -> io::Error {
        io::Error::other(format!("{cause}; GDAL converts it: {}", ogr2ogr("", self.path)))
    }

    fn lacks_system(&self, cause: impl Display) -> io::Error {
        let command = ogr2ogr("-s_srs EPSG:CODE ", self.path);
        io::Error::other(format!("{cause}, so its reference system is not known; state that with {command}"))
    }

    fn system(&self, wkt: &str) -> io::Result<Crs> {
        let (crs, unknown_datum) = Crs::from_wkt(wkt)
            .map_err(|cause| self.refuse(format_args!("its reference system cannot be used: {cause}")))?;
        unknown_datum.inspect(|datum| self.warn_of_datum(Quoted(datum)));
        Ok(crs)
    }

    fn warn_of_datum(&self, datum: impl Display) {
        self.warn(format_args!("the datum {datum} is taken for WGS 84, so places may be hundreds of metres out"));
    }

    fn add(&mut self, name: &str, crs: Crs, features: impl Iterator<Item = io::Result<Feature>>) -> io::Result<()> {
        let separator = char::from(RECORD_SEPARATOR);
        let opening = format!(r#"{separator}{{"type":"FeatureCollection","name":{},"features":["#, Value::from(name));
        let (mut start, mut has_heights, mut reach) = (self.text.len(), false, 0.0_f64);
        self.text.extend(opening.bytes());
        for (number, feature) in (1_u64..).zip(features) {
            let within = |cause: &dyn Display| io::Error::other(format!("{}, feature {number}: {cause}", Quoted(name)));
            let feature = feature.map_err(|cause| within(&cause))?;
            let geometry = feature.geometry.filter(|geometry| geometry.coords_count() > 0);
            has_heights |= feature.has_heights;
            reach = geometry
                .iter()
                .flat_map(Geometry::coords_iter)
                .fold(reach, |most, at| most.max(at.x.abs()).max(at.y.abs()));
            let off_earth = || within(&"it is not on Earth; is the file's reference system the right one?");
            let geometry = geometry.map(|geometry| in_degrees(geometry, crs).ok_or_else(off_earth)).transpose()?;
            if self.text.len() - start > DOCUMENT_BYTES {
                start = self.text.len();
                write!(self.text, "]}}\n{opening}")?;
            } else if number > 1 {
                self.text.extend(b",\n");
            }
            let geometry = geometry.map_or("null".to_owned(), |geometry| Shape::from(geometry).to_geojson());
            let properties = Value::Object(feature.properties);
            write!(self.text, r#"{{"type":"Feature","properties":{properties},"geometry":{geometry}}}"#)?;
            if self.text.len() > MAX_FILE_BYTES {
                return Err(io::Error::other(format!("as GeoJSON it is over {} MiB; split it", MAX_FILE_BYTES >> 20)));
            }
        }
        self.text.extend(b"]}\n");
        if crs.lacks_shift() {
            self.warn_of_datum(format_args!("of {}", Quoted(name)));
        }
        if has_heights {
            self.warn(format_args!("the heights in {} are left out", Quoted(name)));
        }
        if crs.metres_per_unit().is_some() && reach > 0.0 && reach <= 180.0 {
            self.warn(format_args!(
                "{} is read in the grid that it states, but its numbers look like degrees",
                Quoted(name)
            ));
        }
        Ok(())
    }
}

/// As RFC 7946 wants it. None if it is not on Earth.
fn in_degrees(geometry: Geometry, crs: Crs) -> Option<Geometry> {
    if !geometry.coords_iter().all(|at| at.x.is_finite() && at.y.is_finite()) {
        return None;
    }
    let snapped = |value: f64, limit: f64| {
        if value.abs() < limit + ROUNDING_DEGREES { value.clamp(-limit, limit) } else { value }
    };
    let geometry = literal::layer_to_degrees(geometry, crs)?
        .map_coords(|at| Coord { x: snapped(at.x, 180.0), y: snapped(at.y, 90.0) });
    let bounds = geometry.bounding_rect()?;
    let is_within =
        |longitude: f64| [bounds.min(), bounds.max()].iter().all(|at| at.x.abs() <= longitude && at.y.abs() <= 90.0);
    let mut geometry = match (is_within(180.0), is_within(360.0)) {
        (true, _) => geometry,
        (_, true) => catching(|| wrap(Prepared::new(geometry).to_geometry())).ok()?,
        _ => return None,
    };
    orient(&mut geometry);
    Some(geometry)
}

fn orient(geometry: &mut Geometry) {
    match geometry {
        Geometry::Polygon(polygon) => *polygon = polygon.orient(Direction::Default),
        Geometry::MultiPolygon(polygons) => *polygons = polygons.orient(Direction::Default),
        Geometry::GeometryCollection(members) => members.iter_mut().for_each(orient),
        _ => {}
    }
}
