//! The one table of formats. A command offers those that can hold what it writes.

use std::io::{self, Write};
use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use oxigraph::model::QuadRef;
use oxigraph::sparql::results::QueryResultsFormat as Standard;
use spareval::{QuerySolutionIter, QueryTripleIter};

use super::results::{self, geojson, graph, table, xml};
use super::spreadsheet::PLACE_HEADINGS;
use super::{jsonld, nquads, turtle};
use crate::destination::is_gzipped;
use Content::{Documents, Findings, Places, Status, TestResults};

/// What there is to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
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

type WriteRows = fn(QuerySolutionIter<'_>, &mut dyn Write) -> io::Result<()>;
type WriteBoolean = fn(bool, &mut dyn Write) -> io::Result<()>;
type WriteGraph = fn(QueryTripleIter<'_>, &mut dyn Write) -> io::Result<()>;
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
    /// Besides the results of queries, which it holds if it has a writer for them.
    holds: &'static [Content],
    pub rows: Option<WriteRows>,
    pub boolean: Option<WriteBoolean>,
    pub graph: Option<WriteGraph>,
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
    rows: None,
    boolean: None,
    graph: None,
    encode: None,
    has_graph_names: false,
    header: String::new,
    separator: "",
    footer: "",
};

macro_rules! formats {
    ($($format:ident { $($field:ident: $value:expr,)+ })+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Format { $($format),+ }

        static FORMATS: &[Definition] = &[$(Definition { format: Format::$format, $($field: $value,)+ ..BLANK }),+];
    };
}

// Of the formats that a client of the server likes equally, it gets the first.
formats! {
    Turtle {
        names: &["turtle"], help: "Turtle: RDF for reading, without graph names",
        media_types: &["text/turtle", "application/turtle", "application/x-turtle", "text/n3"],
        extensions: &["ttl", "turtle", "n3"], also_read_as: &["trig"], iri: Some("http://www.w3.org/ns/formats/Turtle"),
        holds: &[Documents], encode: Some(turtle::encode), header: turtle::header, graph: Some(graph::turtle),
    }
    NTriples {
        names: &["ntriples"], help: "N-Triples: one statement a line, without graph names",
        media_types: &["application/n-triples", "text/plain"], iri: Some("http://www.w3.org/ns/formats/N-Triples"),
        extensions: &["nt", "ntriples"], also_read_as: &["nq", "nquads", "ttl", "turtle", "n3", "trig"],
        holds: &[Documents], encode: Some(nquads::encode), graph: Some(graph::ntriples),
    }
    RdfXml {
        names: &["rdfxml", "xml"], help: "RDF/XML", iri: Some("http://www.w3.org/ns/formats/RDF_XML"),
        extensions: &["rdf", "owl", "xml"],
        media_types: &["application/rdf+xml", "application/xml", "text/xml"], graph: Some(xml::graph),
    }
    JsonLd {
        names: &["jsonld", "json"], help: "JSON-LD: all the RDF as one document", extensions: &["jsonld", "json"],
        media_types: &["application/ld+json", "application/json"], iri: Some("http://www.w3.org/ns/formats/JSON-LD"),
        holds: &[Documents], encode: Some(jsonld::encode), has_graph_names: true, graph: Some(graph::jsonld),
        header: jsonld::header, separator: ",\n", footer: jsonld::FOOTER,
    }
    NQuads {
        names: &["nquads"], help: "N-Quads: one statement a line, with its graph", extensions: &["nq", "nquads"],
        media_types: &["application/n-quads"], iri: Some("http://www.w3.org/ns/formats/N-Quads"),
        holds: &[Documents], encode: Some(nquads::encode), has_graph_names: true, graph: Some(graph::ntriples),
    }
    TriG {
        names: &["trig"], help: "TriG: Turtle with graph names", extensions: &["trig"],
        media_types: &["application/trig"], iri: Some("http://www.w3.org/ns/formats/TriG"), header: turtle::header,
        holds: &[Documents], encode: Some(turtle::encode), has_graph_names: true, graph: Some(graph::turtle),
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
        rows: Some(|rows, out| results::rows(Standard::Json, rows, out)),
        boolean: Some(|value, out| results::boolean(Standard::Json, value, out)),
    }
    Xml {
        names: &["xml"], help: "SPARQL XML results", iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_XML"),
        media_types: &["application/sparql-results+xml", "application/xml", "text/xml"], extensions: &["xml", "srx"],
        rows: Some(xml::rows), boolean: Some(|value, out| results::boolean(Standard::Xml, value, out)),
    }
    Csv {
        names: &["csv"], help: "Comma-separated values, for a spreadsheet", media_types: &["text/csv"],
        iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_CSV"), extensions: &["csv"],
        holds: &[Documents, Places], header: || format!("{PLACE_HEADINGS}\n"),
        rows: Some(|rows, out| results::rows(Standard::Csv, rows, out)),
        boolean: Some(|value, out| results::boolean(Standard::Csv, value, out)),
    }
    Tsv {
        names: &["tsv"], help: "Tab-separated RDF terms", media_types: &["text/tab-separated-values"],
        iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_TSV"), extensions: &["tsv"],
        rows: Some(|rows, out| results::rows(Standard::Tsv, rows, out)),
        boolean: Some(|value, out| results::boolean(Standard::Tsv, value, out)),
    }
    GeoJson {
        names: &["geojson"], help: "GeoJSON: a Feature Collection, with a Feature for each place or row",
        media_types: &["application/geo+json"], extensions: &["geojson"], also_read_as: &["json"],
        iri: Some("https://www.iana.org/assignments/media-types/application/geo+json"),
        holds: &[Documents, Places], rows: Some(geojson::rows),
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
        names: &["table"], help: "Aligned columns, for reading", holds: &[Places],
        rows: Some(table::rows), boolean: Some(|value, out| writeln!(out, "{value}")),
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
pub(crate) struct UnsuitedFormat(pub(super) Format, pub(super) Content);

impl Content {
    /// The formats that can hold it.
    pub(crate) fn formats(self) -> impl Iterator<Item = Format> {
        Format::all().filter(move |format| format.holds(self))
    }

    pub(crate) fn format_named(self, name: &str) -> Option<Format> {
        self.formats().find(|format| format.definition().names.contains(&name))
    }

    /// The format that a file's name implies, or else the first that the file's readers can read.
    pub(crate) fn format_of(self, path: &Path) -> Option<Format> {
        let extension = extension(path)?;
        let own = self.formats().find(|format| format.definition().extensions.contains(&extension.as_str()));
        own.or_else(|| self.formats().find(|format| format.extensions().contains(&extension.as_str())))
    }

    /// `format`, or the one that its name means here: for a graph, `json` is JSON-LD and `xml` is RDF/XML.
    pub(crate) fn format_like(self, format: Format) -> Result<Format, UnsuitedFormat> {
        self.format_named(format.name()).ok_or(UnsuitedFormat(format, self))
    }

    fn names(self) -> String {
        self.formats().map(Format::name).collect::<Vec<_>>().join(", ")
    }
}

impl Format {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        FORMATS.iter().map(|definition| definition.format)
    }

    /// For a flag that offers the formats that hold any of `contents`.
    pub(crate) fn parser(contents: &'static [Content]) -> impl TypedValueParser<Value = Self> {
        let offered = move || Self::all().filter(move |format| contents.iter().any(|&content| format.holds(content)));
        // Its usual extension is a second name.
        let alias = |format: Self| format.definition().extensions.first().copied();
        let value = move |it: Self| PossibleValue::new(it.name()).aliases(alias(it)).help(it.definition().help);
        PossibleValuesParser::new(offered().map(value)).try_map(move |name| {
            let name = name.to_lowercase();
            let named = offered().find(|format| format.name() == name);
            named.or_else(|| offered().find(|&format| alias(format) == Some(name.as_str()))).ok_or("unknown format")
        })
    }

    /// The format that a file's name implies, looking beneath a final `.gz`.
    pub(crate) fn from_path(path: &Path) -> Option<Self> {
        let extension = extension(path)?;
        Documents.formats().find(|format| format.definition().extensions.contains(&extension.as_str()))
    }

    pub(super) fn definition(self) -> &'static Definition {
        &FORMATS[self as usize]
    }

    fn holds(self, content: Content) -> bool {
        let definition = self.definition();
        match content {
            Content::Rows => definition.rows.is_some(),
            Content::Boolean => definition.boolean.is_some(),
            Content::Graph => definition.graph.is_some(),
            _ => definition.holds.contains(&content),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.definition().names[0]
    }

    /// The registered one first, then others by which clients ask for it.
    pub(crate) fn media_types(self) -> &'static [&'static str] {
        self.definition().media_types
    }

    pub(crate) fn content_type(self) -> String {
        let media_type = self.media_types()[0];
        format!("{media_type}{}", if media_type.starts_with("text/") { "; charset=utf-8" } else { "" })
    }

    /// The extensions whose readers can read it, the usual one first.
    pub(crate) fn extensions(self) -> Vec<&'static str> {
        [self.definition().extensions, self.definition().also_read_as].concat()
    }

    pub(crate) fn iri(self) -> Option<&'static str> {
        self.definition().iri
    }

    /// Whether documents are written as their places.
    pub(crate) fn is_of_places(self) -> bool {
        matches!(self, Self::GeoJson | Self::GeoJsonLines | Self::Csv | Self::GeoPackage)
    }

    /// Whether documents are written from their quads.
    pub(crate) fn is_rdf(self) -> bool {
        self.definition().encode.is_some()
    }

    /// Whether each document is compacted with a context.
    pub(crate) fn takes_context(self) -> bool {
        matches!(self, Self::Compacted | Self::Flattened)
    }

    pub(crate) fn has_graph_names(self) -> bool {
        self.definition().has_graph_names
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
