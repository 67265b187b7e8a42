//! What the name of an output file says about its format.

use std::path::Path;

use super::Format;
use crate::destination::is_gzipped;

/// Extensions that promise some format, although [`Format::from_path`] knows none for them.
const OTHER_EXTENSIONS: &str = "7z arrow avro bz2 db dbf doc docx fgb geojsons geojsonseq geoparquet gml gpx \
    hdt htm html jpeg jpg jsonl kml kmz marc mbtiles mods mrc ndjson ods owl parquet pdf pmtiles png rdf rq shp sql \
    sqlite srj srx svg tar tgz tif tiff topojson trix tsv wkb wkt xls xlsx xml xz yaml yml zip zst";

/// The extension of a file to write, if it promises a format and is not one of those `fitting` what is written.
pub fn misleading_extension(path: &Path, fitting: &[&str]) -> Option<String> {
    let extension = extension(path)?;
    let promises_format =
        Format::from_path(path).is_some() || OTHER_EXTENSIONS.split(' ').any(|other| other == extension);
    (promises_format && !fitting.contains(&extension.as_str())).then_some(extension)
}

/// A file's extension in lower case. If the name ends in `.gz`, it is the extension before that.
pub(super) fn extension(path: &Path) -> Option<String> {
    let path = if is_gzipped(path) { Path::new(path.file_stem()?) } else { path };
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}
