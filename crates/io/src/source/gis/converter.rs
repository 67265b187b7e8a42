//! Writing the layers of one GIS file as GeoJSON, and the messages about that file.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use geo::{CoordsIter, Geometry};
use placegraph_geometry::Shape;
use placegraph_geometry::crs::{Crs, NO_SHIFT};
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::quoting::{Printable, Quoted};
use serde_json::{Map, Value};

use super::degrees::in_degrees;
use crate::source::Opener;
use crate::source::split::RECORD_SEPARATOR;
use crate::source::unsupported::ogr2ogr;

/// A layer with more GeoJSON goes on in another document, which keeps each well within the limits of one document.
const DOCUMENT_BYTES: usize = 16 << 20;

/// A feature as a GIS file has it.
pub(super) struct LayerFeature {
    /// In the layer's own coordinates, with east first.
    pub geometry: Option<Geometry>,
    /// Whether the file gives the geometry a height other than zero, which is left out.
    pub has_heights: bool,
    pub properties: Map<String, Value>,
}

/// Gathers the GeoJSON of one file, as a sequence of texts.
pub(super) struct LayerConverter<'p> {
    pub path: &'p Path,
    pub opener: &'p Opener,
    geojson: Vec<u8>,
}

/// What has been seen in a layer that may call for a warning.
#[derive(Default)]
struct LayerSurvey {
    has_heights: bool,
    /// Whether some feature lies where the shift from the layer's datum to WGS 84 is not known.
    lacks_shift: bool,
    /// The greatest size of any coordinate, in the layer's own units.
    reach: f64,
}

impl LayerSurvey {
    fn add(&mut self, feature: &LayerFeature) {
        self.has_heights |= feature.has_heights;
        for position in feature.geometry.iter().flat_map(Geometry::coords_iter) {
            self.reach = self.reach.max(position.x.abs()).max(position.y.abs());
        }
    }
}

impl<'p> LayerConverter<'p> {
    pub(super) fn new(path: &'p Path, opener: &'p Opener) -> Self {
        Self { path, opener, geojson: Vec::new() }
    }

    pub(super) fn into_geojson(self) -> Vec<u8> {
        self.geojson
    }

    /// Converts one layer, whose features are in the reference system `crs`.
    pub(super) fn add_layer(
        &mut self,
        name: &str,
        crs: Crs,
        features: impl Iterator<Item = io::Result<LayerFeature>>,
    ) -> io::Result<()> {
        let separator = char::from(RECORD_SEPARATOR);
        let opening = format!(r#"{separator}{{"type":"FeatureCollection","name":{},"features":["#, Value::from(name));
        let mut survey = LayerSurvey::default();
        let mut document_start = self.geojson.len();
        self.geojson.extend(opening.bytes());
        for (number, feature) in (1_u64..).zip(features) {
            let fault = |cause: &dyn Display| io::Error::other(format!("{}, feature {number}: {cause}", Quoted(name)));
            let feature = feature.map_err(|cause| fault(&cause))?;
            survey.add(&feature);
            let geometry = match feature.geometry {
                Some(geometry) if geometry.coords_count() > 0 => {
                    let off_earth = || fault(&"it is not on Earth; is the file's reference system the right one?");
                    let degrees = in_degrees(geometry, crs).ok_or_else(off_earth)?;
                    survey.lacks_shift = survey.lacks_shift || crs.lacks_shift_for(&degrees);
                    Shape::from(degrees).to_geojson()
                }
                _ => "null".to_owned(),
            };
            if self.geojson.len() - document_start > DOCUMENT_BYTES {
                document_start = self.geojson.len();
                write!(self.geojson, "]}}\n{opening}")?;
            } else if number > 1 {
                self.geojson.extend(b",\n");
            }
            let properties = Value::Object(feature.properties);
            write!(self.geojson, r#"{{"type":"Feature","properties":{properties},"geometry":{geometry}}}"#)?;
            if self.geojson.len() > MAX_FILE_BYTES {
                return Err(io::Error::other(format!("as GeoJSON it is over {} MiB; split it", MAX_FILE_BYTES >> 20)));
            }
        }
        self.geojson.extend(b"]}\n");
        self.warn_of_layer(name, crs, &survey);
        Ok(())
    }

    fn warn_of_layer(&self, name: &str, crs: Crs, survey: &LayerSurvey) {
        let name = Quoted(name);
        if survey.lacks_shift {
            self.warn(format_args!("{name} {NO_SHIFT}"));
        }
        if survey.has_heights {
            self.warn(format_args!("the heights in {name} are left out"));
        }
        let is_grid = crs.metres_per_unit().is_some();
        if is_grid && survey.reach > 0.0 && survey.reach <= 180.0 {
            self.warn(format_args!("{name} is read in the grid that it states, but its numbers look like degrees"));
        }
    }

    /// Reads the definition of a reference system.
    pub(super) fn crs_from_wkt(&self, wkt: &str) -> io::Result<Crs> {
        Crs::from_wkt(wkt)
            .map_err(|cause| self.needs_gdal(format_args!("its reference system cannot be used: {cause}")))
    }

    /// Tells a warning about the file.
    pub(super) fn warn(&self, message: impl Display) {
        let message = format!("{}: {message}", self.path.display());
        self.opener.notices.tell(format_args!("warning: {}", Printable(&message)));
    }

    /// The error for something that is not read here, with the GDAL command that makes the file readable.
    pub(super) fn needs_gdal(&self, cause: impl Display) -> io::Error {
        io::Error::other(format!("{cause}; GDAL converts it: {}", ogr2ogr("", self.path)))
    }

    /// The error for a layer that states no reference system, with the GDAL command that gives it one.
    pub(super) fn lacks_crs(&self, cause: impl Display) -> io::Error {
        let command = ogr2ogr("-s_srs EPSG:CODE ", self.path);
        io::Error::other(format!("{cause}, so its reference system is not known; state that with {command}"))
    }
}
