//! The output formats, and the file extensions that imply them.

use std::path::Path;

use clap::ValueEnum;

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
        let path = if is_gzipped(path) { Path::new(path.file_stem()?) } else { path };
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "nq" | "nquads" => Some(Self::NQuads),
            "ttl" | "turtle" => Some(Self::Turtle),
            "trig" => Some(Self::TriG),
            "nt" | "ntriples" => Some(Self::NTriples),
            "jsonld" | "json" => Some(Self::JsonLd),
            "geojson" => Some(Self::GeoJson),
            "geojsonl" => Some(Self::GeoJsonLines),
            _ => None,
        }
    }
}

pub(super) fn is_gzipped(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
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
