//! Files that are not read as they are, and what the user can do with each.

use std::io;
use std::path::{Path, PathBuf};

use super::{Archive, STORE_FILE};

/// Formats that GDAL reads and placegraph does not: their extensions, and how a message names each.
const GIS_FORMATS: [(&[&str], &str); 14] = [
    (&["kml", "kmz"], "KML"),
    (&["gml"], "GML"),
    (&["gpx"], "GPX"),
    (&["fgb"], "FlatGeobuf"),
    (&["gdb"], "a file geodatabase"),
    (&["mdb"], "a personal geodatabase"),
    (&["tab", "mif"], "MapInfo"),
    (&["topojson"], "TopoJSON"),
    (&["parquet", "geoparquet"], "GeoParquet"),
    (&["sqlite", "spatialite"], "SpatiaLite"),
    (&["osm", "pbf"], "OpenStreetMap"),
    (&["mbtiles", "pmtiles", "mvt"], "a set of tiles"),
    (&["dxf", "dgn"], "a CAD drawing"),
    (&["e00"], "an ArcInfo export"),
];

/// The bytes that some of the [`GIS_FORMATS`] start with, and the extension of each.
const SIGNATURES: [(&[u8], &str); 4] =
    [(b"fgb\x03", "fgb"), (b"!table", "tab"), (b"PAR1", "parquet"), (b"SQLite format 3\0", "sqlite")];

/// The text that the XML formats among the [`GIS_FORMATS`] have near their start, and the extension of each.
const XML_MARKS: [(&str, &str); 4] = [("<kml", "kml"), ("<gpx", "gpx"), ("<osm", "osm"), ("opengis.net/gml", "gml")];

/// How far into a file one of the [`XML_MARKS`] is looked for.
const XML_HEAD_BYTES: usize = 4096;

/// TopoJSON is known by `"type": "Topology"` within this many bytes of its start.
const TOPOJSON_HEAD_BYTES: usize = 32;

/// Where an SQLite file has the first two letters of its application id, which are `GP` in a GeoPackage.
const SQLITE_APPLICATION_ID: std::ops::Range<usize> = 68..70;

/// What a file is, if it is of a known kind that cannot be read where it was given.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unsupported {
    #[error("this is {format}, which is not read; GDAL converts it: {command}")]
    GisFormat { format: &'static str, command: String },
    #[error("this is a store; give its folder with --store, in place of an INPUT")]
    Store,
    #[error("this is a part of a Shapefile; name the .shp file")]
    ShapefilePart,
    #[error("this is a spreadsheet, which `locate --csv` and `--gazetteer` take")]
    Spreadsheet,
    #[error("this is a zip archive, which is read only as a file that is named as an INPUT")]
    UnnamedArchive,
    #[error("this is a Shapefile, which is read only from a file whose name ends in .shp")]
    MisnamedShapefile,
    #[error("this is a GeoPackage, which is read only from a file whose name ends in .gpkg")]
    MisnamedGeoPackage,
}

impl From<Unsupported> for io::Error {
    fn from(unsupported: Unsupported) -> Self {
        Self::other(unsupported)
    }
}

/// What a folder or an archive without documents has instead.
#[derive(Debug, thiserror::Error)]
pub(super) enum UnsupportedContents {
    /// The folder or archive is itself of a known kind, such as a store or a `.kmz`.
    #[error("{0}")]
    Whole(Unsupported),
    /// A file or folder inside it is. `path` is relative to the whole.
    #[error("{}: {kind}", path.display())]
    Part { path: PathBuf, kind: Unsupported },
}

/// The command that converts the file at `path` to one that can be read. `options` is empty, or ends in a space.
pub(super) fn ogr2ogr(options: &str, path: &Path) -> String {
    let is_in_archive = path.ancestors().skip(1).any(Archive::is_at);
    let looks_like_option = path.to_string_lossy().starts_with('-');
    let prefix = if is_in_archive {
        "/vsizip/"
    } else if looks_like_option {
        "./"
    } else {
        ""
    };
    let name = quoted_for_shell(format!("{prefix}{}", path.display()));
    format!("`ogr2ogr {options}-t_srs EPSG:4326 -nlt CONVERT_TO_LINEAR converted.gpkg {name}`")
}

fn quoted_for_shell(name: String) -> String {
    if name.chars().all(|c| c.is_alphanumeric() || "/._-:".contains(c)) {
        name
    } else if cfg!(windows) {
        // Windows knows only double quotes. Other shells still expand some signs within those.
        format!("\"{name}\"")
    } else {
        format!("'{}'", name.replace('\'', r"'\''"))
    }
}

/// A path's extension in lower case, or the empty string.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The advice for the file at `path`, if `extension` is that of one of the [`GIS_FORMATS`].
fn gis_format(extension: &str, path: &Path) -> Option<Unsupported> {
    let &(_, format) = GIS_FORMATS.iter().find(|(extensions, _)| extensions.contains(&extension))?;
    Some(Unsupported::GisFormat { format, command: ogr2ogr("", path) })
}

/// What a file or folder is by its name, given that it is no document.
fn kind_by_name(path: &Path) -> Option<Unsupported> {
    if path.ends_with(STORE_FILE) || path.join(STORE_FILE).is_file() {
        return Some(Unsupported::Store);
    }
    match extension(path).as_str() {
        "dbf" | "shx" | "prj" | "cpg" => Some(Unsupported::ShapefilePart),
        "xlsx" | "xlsm" | "xls" | "ods" => Some(Unsupported::Spreadsheet),
        extension => gis_format(extension, path),
    }
}

/// The error with which to refuse the file at `path`, if its first bytes, `head`, show it to be of an unsupported kind.
pub(crate) fn by_content(path: &Path, head: &[u8]) -> Option<io::Error> {
    kind_by_content(path, head).map(io::Error::from)
}

fn kind_by_content(path: &Path, head: &[u8]) -> Option<Unsupported> {
    let text = head.trim_ascii_start();
    match text {
        [b'{', ..] if is_topojson(text) => gis_format("topojson", path),
        [b'{', ..] => None,
        [b'<', ..] => {
            let (_, extension) = XML_MARKS.iter().find(|(mark, _)| has_within(text, mark, XML_HEAD_BYTES))?;
            gis_format(extension, path)
        }
        _ if Archive::starts(head) => Some(Unsupported::UnnamedArchive),
        // This is the file code of a Shapefile, with which its `.shx` starts too.
        [0, 0, 0x27, 0x0A, ..] if extension(path) != "shx" => Some(Unsupported::MisnamedShapefile),
        _ if head.starts_with(b"SQLite") && head.get(SQLITE_APPLICATION_ID) == Some(b"GP") => {
            Some(Unsupported::MisnamedGeoPackage)
        }
        _ => {
            let may_be_json = matches!(text, [] | [b'[', ..]);
            // A table with tabs may have MapInfo's extension.
            if !may_be_json
                && extension(path) != "tab"
                && let Some(kind) = kind_by_name(path)
            {
                return Some(kind);
            }
            let (_, extension) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature))?;
            gis_format(extension, path)
        }
    }
}

fn is_topojson(text: &[u8]) -> bool {
    has_within(text, "\"Topology\"", TOPOJSON_HEAD_BYTES) && has_within(text, "\"type\"", TOPOJSON_HEAD_BYTES)
}

/// Whether `mark` stands in the first `length` bytes of `text`.
fn has_within(text: &[u8], mark: &str, length: usize) -> bool {
    memchr::memmem::find(&text[..text.len().min(length)], mark.as_bytes()).is_some()
}

/// The advice for the folder or archive at `whole`, which holds no documents but holds `files`.
pub(super) fn among(whole: &Path, files: &mut dyn Iterator<Item = PathBuf>) -> Option<UnsupportedContents> {
    if let Some(kind) = kind_by_name(whole) {
        return Some(UnsupportedContents::Whole(kind));
    }
    for file in files {
        // The file's folder is tried too, since a file geodatabase is a folder.
        for path in file.ancestors().take(2) {
            if let Some(kind) = gis_format(&extension(path), path) {
                let path = path.strip_prefix(whole).unwrap_or(path).to_owned();
                return Some(UnsupportedContents::Part { path, kind });
            }
        }
    }
    None
}
