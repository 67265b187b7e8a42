//! Files that are not read as they are, and what to do with each.

use std::io;
use std::path::{Path, PathBuf};

use super::{Archive, STORE_FILE};

/// The extensions of formats that GDAL reads, and their names.
const GIS_FORMATS: [(&str, &str); 14] = [
    ("kml kmz", "KML"),
    ("gml", "GML"),
    ("gpx", "GPX"),
    ("fgb", "FlatGeobuf"),
    ("gdb", "a file geodatabase"),
    ("mdb", "a personal geodatabase"),
    ("tab mif", "MapInfo"),
    ("topojson", "TopoJSON"),
    ("parquet geoparquet", "GeoParquet"),
    ("sqlite spatialite", "SpatiaLite"),
    ("osm pbf", "OpenStreetMap"),
    ("mbtiles pmtiles mvt", "a set of tiles"),
    ("dxf dgn", "a CAD drawing"),
    ("e00", "an ArcInfo export"),
];

/// What some of them start with.
const SIGNATURES: [(&[u8], &str); 4] =
    [(b"fgb\x03", "fgb"), (b"!table", "tab"), (b"PAR1", "parquet"), (b"SQLite format 3\0", "sqlite")];
/// What others have near the start of their XML.
const XML_MARKS: [(&str, &str); 4] = [("<kml", "kml"), ("<gpx", "gpx"), ("<osm", "osm"), ("opengis.net/gml", "gml")];

pub(super) const SPREADSHEET: &str = "this is a spreadsheet, which `locate --csv` and `--gazetteer` take";

/// The command that makes a file which can be read. `options` is empty, or ends in a space.
pub(super) fn ogr2ogr(options: &str, path: &Path) -> String {
    let is_zipped = path.ancestors().skip(1).any(Archive::is_at);
    let prefix = if is_zipped {
        "/vsizip/"
    } else {
        Some("./").filter(|_| path.to_string_lossy().starts_with('-')).unwrap_or("")
    };
    let mut name = format!("{prefix}{}", path.display());
    if !name.chars().all(|c| c.is_alphanumeric() || "/._-:".contains(c)) {
        // Windows knows only double quotes, within which other shells still expand some signs.
        name = if cfg!(windows) { format!("\"{name}\"") } else { format!("'{}'", name.replace('\'', r"'\''")) };
    }
    format!("`ogr2ogr {options}-t_srs EPSG:4326 -nlt CONVERT_TO_LINEAR converted.gpkg {name}`")
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn gis_format(extension: &str, path: &Path) -> Option<io::Error> {
    let (_, format) = GIS_FORMATS.iter().find(|(known, _)| known.split(' ').any(|known| known == extension))?;
    Some(io::Error::other(format!("this is {format}, which is not read; GDAL converts it: {}", ogr2ogr("", path))))
}

/// For a file or folder that is no document.
fn by_name(path: &Path) -> Option<io::Error> {
    let advice = match extension(path).as_str() {
        _ if path.ends_with(STORE_FILE) || path.join(STORE_FILE).is_file() => {
            "this is a store; give its folder with --store, in place of an INPUT"
        }
        "dbf" | "shx" | "prj" | "cpg" => "this is a part of a Shapefile; name the .shp file",
        "xlsx" | "xlsm" | "xls" | "ods" => SPREADSHEET,
        extension => return gis_format(extension, path),
    };
    Some(io::Error::other(advice))
}

/// For a file that starts with `head`.
pub(crate) fn by_content(path: &Path, head: &[u8]) -> Option<io::Error> {
    let start = head.trim_ascii_start();
    let has =
        |mark: &str, within: usize| memchr::memmem::find(&start[..start.len().min(within)], mark.as_bytes()).is_some();
    let advice = match start {
        [b'{', ..] => return (has("\"Topology\"", 32) && has("\"type\"", 32)).then(|| gis_format("topojson", path))?,
        [b'<', ..] => return gis_format(XML_MARKS.iter().find(|(mark, _)| has(mark, 4096))?.1, path),
        _ if Archive::starts(head) => "this is a zip archive, which is read only as a file that is named as an INPUT",
        [0, 0, 0x27, 0x0A, ..] if extension(path) != "shx" => {
            "this is a Shapefile, which is read only from a file whose name ends in .shp"
        }
        _ if head.starts_with(b"SQLite") && head.get(68..70) == Some(b"GP") => {
            "this is a GeoPackage, which is read only from a file whose name ends in .gpkg"
        }
        _ => {
            let signed = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature));
            // A table with tabs may have MapInfo's extension.
            let is_named = !matches!(start, [] | [b'[', ..]) && extension(path) != "tab";
            return is_named.then(|| by_name(path)).flatten().or_else(|| gis_format(signed?.1, path));
        }
    };
    Some(io::Error::other(advice))
}

/// For an archive or folder that holds no documents, but holds these.
pub(super) fn among(whole: &Path, mut files: impl Iterator<Item = PathBuf>) -> Option<io::Error> {
    by_name(whole).or_else(|| {
        files.find_map(|file| {
            let (path, error) =
                file.ancestors().take(2).find_map(|path| Some((path, gis_format(&extension(path), path)?)))?;
            Some(io::Error::other(format!("{}: {error}", path.strip_prefix(whole).unwrap_or(path).display())))
        })
    })
}
