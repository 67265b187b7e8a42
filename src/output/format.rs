//! The output formats, and the file extensions that imply them.

use std::path::Path;

use crate::destination::is_gzipped;

use clap::ValueEnum;

/// Extensions that promise some format, and are not among those of [`Format::from_path`].
const OTHER_EXTENSIONS: &str = "7z arrow avro bz2 csv db dbf doc docx fgb geojsons geojsonseq geoparquet gml gpkg gpx \
    hdt htm html jpeg jpg jsonl kml kmz marc mbtiles mods mrc ndjson ods owl parquet pdf pmtiles png rdf rq shp sql \
    sqlite srj srx svg tar tgz tif tiff topojson trix tsv wkb wkt xls xlsx xml xz yaml yml zip zst";

/// A syntax that documents can be converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// N-Quads: one statement a line, with its graph
    #[value(name = "nquads")]
    NQuads,
    /// Turtle: for reading, without graph names
    #[value(name = "turtle")]
    Turtle,
    /// TriG: Turtle with graph names
    #[value(name = "trig")]
    TriG,
    /// N-Triples: one statement a line, without graph names
    #[value(name = "ntriples")]
    NTriples,
    /// JSON-LD: the whole dataset as one document with an inline context
    #[value(name = "jsonld")]
    JsonLd,
    /// Expanded JSON-LD: the documents' own structure, with no context
    #[value(name = "expanded")]
    Expanded,
    /// GeoJSON: the places, as one FeatureCollection
    #[value(name = "geojson")]
    GeoJson,
    /// GeoJSON Lines: the places, one Feature a line
    #[value(name = "geojsonl")]
    GeoJsonLines,
}

impl Format {
    /// The format that a file's name implies, looking beneath a final `.gz`.
    pub(crate) fn from_path(path: &Path) -> Option<Self> {
        match extension(path)?.as_str() {
            "nq" | "nquads" => Some(Self::NQuads),
            "ttl" | "turtle" | "n3" => Some(Self::Turtle),
            "trig" => Some(Self::TriG),
            "nt" | "ntriples" => Some(Self::NTriples),
            "jsonld" | "json" => Some(Self::JsonLd),
            "geojson" => Some(Self::GeoJson),
            "geojsonl" => Some(Self::GeoJsonLines),
            _ => None,
        }
    }

    /// The extensions whose readers can read it, the usual one first.
    pub(crate) fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::NQuads => &["nq", "nquads"],
            Self::Turtle => &["ttl", "turtle", "n3", "trig"],
            Self::TriG => &["trig"],
            Self::NTriples => &["nt", "ntriples", "nq", "nquads", "ttl", "turtle", "n3", "trig"],
            Self::JsonLd | Self::Expanded => &["jsonld", "json"],
            Self::GeoJson => &["geojson", "json"],
            Self::GeoJsonLines => &["geojsonl", "jsonl", "ndjson"],
        }
    }
}

/// The extension of a file to write, if it names a format and is not one of those that fit what is written.
pub(crate) fn misleading_extension(path: &Path, fitting: &[&str]) -> Option<String> {
    let extension = extension(path).filter(|extension| !fitting.contains(&extension.as_str()))?;
    (Format::from_path(path).is_some() || OTHER_EXTENSIONS.split(' ').any(|other| other == extension))
        .then_some(extension)
}

/// In lower case, and from beneath a final `.gz`.
fn extension(path: &Path) -> Option<String> {
    let path = if is_gzipped(path) { Path::new(path.file_stem()?) } else { path };
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extension_implies_the_format_in_any_case_and_under_gz() {
        for (name, format) in [
            ("out.nq", Some(Format::NQuads)),
            ("maps.v2/OUT.TTL", Some(Format::Turtle)),
            ("out.geojsonl.GZ", Some(Format::GeoJsonLines)),
            ("out.nt.gz", Some(Format::NTriples)),
            ("out.gz", None),
            ("out.txt", None),
            ("trig", None),
            ("-", None),
        ] {
            assert_eq!(Format::from_path(Path::new(name)), format, "{name}");
        }
    }
}
