//! Shapefiles and GeoPackages, as the GeoJSON that the rest of the program reads.
//!
//! Each layer becomes a Feature Collection in WGS 84 degrees. It has one Feature a line, so that the line of a finding
//! counts features. `shapefile` and `geopackage` read the layers, and `converter` writes them.

mod bytes;
mod converter;
mod dbf;
mod dbf_encoding;
mod degrees;
mod geopackage;
mod geopackage_copy;
mod rings;
mod shapefile;
mod wkb;

use std::io;
use std::path::Path;

use self::converter::LayerConverter;
use super::unsupported::extension;
use super::{Input, Opener};

/// Whether a file's extension is that of a Shapefile or a GeoPackage.
pub(super) fn is_layer(path: &Path) -> bool {
    matches!(extension(path).as_str(), "shp" | "gpkg")
}

/// All the layers of a file, as a GeoJSON text sequence. `path` is that of `input`, which may be in an archive.
pub(super) fn to_geojson(input: &Input, path: &Path, opener: &Opener) -> io::Result<Vec<u8>> {
    let mut converter = LayerConverter::new(path, opener);
    if extension(path) == "shp" {
        shapefile::read(input, &mut converter)?;
    } else {
        geopackage::read(input, &mut converter)?;
    }
    Ok(converter.into_geojson())
}
