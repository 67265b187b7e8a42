//! The one table of formats. A command offers those that can hold what it writes.

use std::path::Path;

use Content::{Boolean, Documents, Findings, Graph, Places, Rows, Status, TestResults};
use oxrdf::QuadRef;
use placegraph_jsonld::write::{jsonld, nquads, turtle};

use super::spreadsheet::PLACE_HEADINGS;
use crate::destination::is_gzipped;

/// What there is to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// The output of `convert` and `export`.
    Documents,
    /// The result of `SELECT`.
    Rows,
    /// The result of `ASK`.
    Boolean,
    /// The result of `CONSTRUCT` and `DESCRIBE`.
    Graph,
    Places,
    Findings,
    Status,
    TestResults,
}

type Encode = fn(&[QuadRef<'_>], &mut Vec<u8>);

pub(super) struct Definition {
    format: Format,
    /// The usual one first, here and in the next two.
    names: &'static [&'static str],
    media_types: &'static [&'static str],
    extensions: &'static [&'static str],
    /// The extensions of other formats whose readers can read this one.
    also_read_as: &'static [&'static str],
    help: &'static str,
    /// What a service description calls it.
    iri: Option<&'static str>,
    holds: &'static [Content],
    /// Makes a chunk of one document's quads.
    pub encode: Option<Encode>,
    has_graph_names: bool,
    /// What stands before, between and after chunks.
    pub header: fn() -> String,
    pub separator: &'static str,
    pub footer: &'static str,
}

const BLANK: Definition = Definition {
    format: Format::Text,
    names: &[],
    media_types: &["text/plain"],
    extensions: &[],
    also_read_as: &[],
    help: "",
    iri: None,
    holds: &[],
    encode: None,
    has_graph_names: false,
    header: String::new,
    separator: "",
    footer: "",
};

macro_rules! formats {
    ($($format:ident { $($field:ident: $value:expr,)+ })+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Format { $($format),+ }

        static FORMATS: &[Definition] = &[$(Definition { format: Format::$format, $($field: $value,)+ ..BLANK }),+];
    };
}

// Of the formats that a client of the server likes equally, it gets the first.
formats! {
    Turtle {
        names: &["turtle"], help: "Turtle: RDF for reading, without graph names",
        media_types: &["text/turtle", "application/turtle", "application/x-turtle", "text/n3"],
        extensions: &["ttl", "turtle", "n3"], also_read_as: &["trig"], iri: Some("http://www.w3.org/ns/formats/Turtle"),
        holds: &[Documents, Graph], encode: Some(turtle::encode), header: turtle::header,
    }
    NTriples {
        names: &["ntriples"], help: "N-Triples: one statement a line, without graph names",
        media_types: &["application/n-triples", "text/plain"], iri: Some("http://www.w3.org/ns/formats/N-Triples"),
        extensions: &["nt", "ntriples"], also_read_as: &["nq", "nquads", "ttl", "turtle", "n3", "trig"],
        holds: &[Documents, Graph], encode: Some(nquads::encode),
    }
    RdfXml {
        names: &["rdfxml", "xml"], help: "RDF/XML", iri: Some("http://www.w3.org/ns/formats/RDF_XML"),
        extensions: &["rdf", "owl", "xml"],
        media_types: &["application/rdf+xml", "application/xml", "text/xml"],
        holds: &[Graph],
    }
    JsonLd {
        names: &["jsonld", "json"], help: "JSON-LD: all the RDF as one document", extensions: &["jsonld", "json"],
        media_types: &["application/ld+json", "application/json"], iri: Some("http://www.w3.org/ns/formats/JSON-LD"),
        holds: &[Documents, Graph], encode: Some(jsonld::encode), has_graph_names: true,
        header: jsonld::header, separator: ",\n", footer: jsonld::FOOTER,
    }
    NQuads {
        names: &["nquads"], help: "N-Quads: one statement a line, with its graph", extensions: &["nq", "nquads"],
        media_types: &["application/n-quads"], iri: Some("http://www.w3.org/ns/formats/N-Quads"),
        holds: &[Documents, Graph], encode: Some(nquads::encode), has_graph_names: true,
    }
    TriG {
        names: &["trig"], help: "TriG: Turtle with graph names", extensions: &["trig"],
        media_types: &["application/trig"], iri: Some("http://www.w3.org/ns/formats/TriG"), header: turtle::header,
        holds: &[Documents, Graph], encode: Some(turtle::encode), has_graph_names: true,
    }
    Expanded {
        names: &["expanded"], help: "Expanded JSON-LD: the documents' own structure, with no context",
        media_types: &["application/ld+json"], also_read_as: &["jsonld", "json"],
        holds: &[Documents], header: || "[\n".into(), separator: ",\n", footer: "\n]\n",
    }
    Compacted {
        names: &["compacted"], help: "Compacted JSON-LD: each document on a line, with the keys of a context",
        also_read_as: &["jsonl", "ndjson", "jsonld", "json"], holds: &[Documents],
    }
    Flattened {
        names: &["flattened"], help: "Flattened JSON-LD: the same, with every node at the top",
        also_read_as: &["jsonl", "ndjson", "jsonld", "json"], holds: &[Documents],
    }
    Json {
        names: &["json"], help: "SPARQL JSON results", iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_JSON"),
        media_types: &["application/sparql-results+json", "application/json"], extensions: &["json", "srj"],
        holds: &[Rows, Boolean],
    }
    Xml {
        names: &["xml"], help: "SPARQL XML results", iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_XML"),
        media_types: &["application/sparql-results+xml", "application/xml", "text/xml"], extensions: &["xml", "srx"],
        holds: &[Rows, Boolean],
    }
    Csv {
        names: &["csv"], help: "Comma-separated values, for a spreadsheet", media_types: &["text/csv"],
        iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_CSV"), extensions: &["csv"],
        holds: &[Documents, Places, Rows, Boolean], header: || format!("{PLACE_HEADINGS}\n"),
    }
    Tsv {
        names: &["tsv"], help: "Tab-separated RDF terms", media_types: &["text/tab-separated-values"],
        iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_TSV"), extensions: &["tsv"],
        holds: &[Rows, Boolean],
    }
    GeoJson {
        names: &["geojson"], help: "GeoJSON: a Feature Collection, with a Feature for each place or row",
        media_types: &["application/geo+json"], extensions: &["geojson"], also_read_as: &["json"],
        iri: Some("https://www.iana.org/assignments/media-types/application/geo+json"),
        holds: &[Documents, Places, Rows],
        header: || "{\"type\":\"FeatureCollection\",\"features\":[\n".into(), separator: ",\n", footer: "\n]}\n",
    }
    GeoJsonLines {
        names: &["geojsonl"], help: "GeoJSON Lines: the places, one Feature a line",
        extensions: &["geojsonl"], also_read_as: &["jsonl", "ndjson"], holds: &[Documents],
    }
    GeoPackage {
        names: &["geopackage"], help: "GeoPackage: the places, as a layer for QGIS or ArcGIS",
        extensions: &["gpkg"], holds: &[Documents, Places],
    }
    Table {
        names: &["table"], help: "Aligned columns, for reading", holds: &[Places, Rows, Boolean],
    }
    Iiif {
        names: &["iiif"], help: "A IIIF Collection of the places' Manifests, with navPlace", holds: &[Places],
        media_types: &[r#"application/ld+json;profile="http://iiif.io/api/presentation/3/context.json""#],
        also_read_as: &["json", "jsonld"],
    }
    Text { names: &["text"], help: "For reading", holds: &[Findings, Status, TestResults], }
    JsonReport { names: &["json"], help: "For programs", holds: &[Findings, Status], }
    Sarif { names: &["sarif"], help: "SARIF, for code scanning", holds: &[Findings], }
    Junit { names: &["junit"], help: "JUnit XML, for test runners", holds: &[Findings, TestResults], }
    Earl { names: &["earl"], help: "The W3C's Evaluation and Report Language, in Turtle", holds: &[TestResults], }
}

/// Extensions that promise some format, and are not in the table.
const OTHER_EXTENSIONS: &str = "7z arrow avro bz2 db dbf doc docx fgb geojsons geojsonseq geoparquet gml gpx \
    hdt htm html jpeg jpg jsonl kml kmz marc mbtiles mods mrc ndjson ods owl parquet pdf pmtiles png rdf rq shp sql \
    sqlite srj srx svg tar tgz tif tiff topojson trix tsv wkb wkt xls xlsx xml xz yaml yml zip zst";

#[derive(Debug, thiserror::Error)]
#[error("the result of this query cannot be written as {}; choose from {}", .0.name(), .1.names())]
pub struct UnsuitedFormat(pub Format, pub Content);

impl Content {
    /// The formats that can hold it.
    pub fn formats(self) -> impl Iterator<Item = Format> {
        Format::all().filter(move |format| format.holds(self))
    }

    pub fn format_named(self, name: &str) -> Option<Format> {
        self.formats().find(|format| format.definition().names.contains(&name))
    }

    /// The format that a file's name implies, or else the first that the file's readers can read.
    pub fn format_of(self, path: &Path) -> Option<Format> {
        let extension = extension(path)?;
        let own = self.formats().find(|format| format.definition().extensions.contains(&extension.as_str()));
        own.or_else(|| self.formats().find(|format| format.extensions().contains(&extension.as_str())))
    }

    /// `format`, or the one that its name means here: for a graph, `json` is JSON-LD and `xml` is RDF/XML.
    pub fn format_like(self, format: Format) -> Result<Format, UnsuitedFormat> {
        self.format_named(format.name()).ok_or(UnsuitedFormat(format, self))
    }

    fn names(self) -> String {
        self.formats().map(Format::name).collect::<Vec<_>>().join(", ")
    }
}

impl Format {
    pub fn all() -> impl Iterator<Item = Self> {
        FORMATS.iter().map(|definition| definition.format)
    }

    /// The format that a file's name implies, looking beneath a final `.gz`.
    pub fn from_path(path: &Path) -> Option<Self> {
        let extension = extension(path)?;
        Documents.formats().find(|format| format.definition().extensions.contains(&extension.as_str()))
    }

    pub(super) fn definition(self) -> &'static Definition {
        &FORMATS[self as usize]
    }

    /// Whether this kind of content can be written in it.
    pub fn holds(self, content: Content) -> bool {
        self.definition().holds.contains(&content)
    }

    /// What it is for, in a line of `--help`.
    pub fn help(self) -> &'static str {
        self.definition().help
    }

    /// The extension that implies it, if it has one of its own.
    pub fn usual_extension(self) -> Option<&'static str> {
        self.definition().extensions.first().copied()
    }

    pub fn name(self) -> &'static str {
        self.definition().names[0]
    }

    /// The registered one first, then others by which clients ask for it.
    pub fn media_types(self) -> &'static [&'static str] {
        self.definition().media_types
    }

    pub fn content_type(self) -> String {
        let media_type = self.media_types()[0];
        format!("{media_type}{}", if media_type.starts_with("text/") { "; charset=utf-8" } else { "" })
    }

    /// The extensions whose readers can read it, the usual one first.
    pub fn extensions(self) -> Vec<&'static str> {
        [self.definition().extensions, self.definition().also_read_as].concat()
    }

    pub fn iri(self) -> Option<&'static str> {
        self.definition().iri
    }

    /// Whether documents are written as their places.
    pub fn is_of_places(self) -> bool {
        matches!(self, Self::GeoJson | Self::GeoJsonLines | Self::Csv | Self::GeoPackage)
    }

    /// Whether documents are written from their quads.
    pub fn is_rdf(self) -> bool {
        self.definition().encode.is_some()
    }

    /// Whether each document is compacted with a context.
    pub fn takes_context(self) -> bool {
        matches!(self, Self::Compacted | Self::Flattened)
    }

    pub fn has_graph_names(self) -> bool {
        self.definition().has_graph_names
    }
}

/// The extension of a file to write, if it names a format and is not one of those that fit what is written.
pub fn misleading_extension(path: &Path, fitting: &[&str]) -> Option<String> {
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
