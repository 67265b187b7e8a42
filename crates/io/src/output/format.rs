//! The one table of formats. A command offers those that can hold what it writes.

use std::path::Path;

use Content::{Boolean, Documents, Findings, Graph, GraphAsDocuments, Places, Rows, Status, TestResults};
use oxrdf::QuadRef;
use placegraph_jsonld::write::{jsonld, nquads, turtle};

use super::extension::extension;
use super::spreadsheet::PLACE_HEADINGS;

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
    /// The same result, read as a document and written as `convert` would. Only the command does that.
    GraphAsDocuments,
    /// The result of `find`.
    Places,
    /// The report of `check`.
    Findings,
    /// What `status` says of a store.
    Status,
    /// The report of `conformance`.
    TestResults,
}

/// Appends a chunk of one document's quads.
type EncodeQuads = fn(&[QuadRef<'_>], &mut Vec<u8>);

/// A row of the table of formats.
pub(super) struct FormatDefinition {
    format: Format,
    /// The names by which a user asks for the format, the usual one first.
    names: &'static [&'static str],
    /// The registered media type first.
    media_types: &'static [&'static str],
    /// The extensions that imply the format, the usual one first.
    extensions: &'static [&'static str],
    /// The extensions of other formats whose readers can read this one.
    also_read_as: &'static [&'static str],
    /// Its line in `--help`.
    help: &'static str,
    /// What a SPARQL service description calls the format.
    iri: Option<&'static str>,
    holds: &'static [Content],
    /// None unless the format is written from quads, one document at a time.
    pub encode: Option<EncodeQuads>,
    has_graph_names: bool,
    /// What stands before the first chunk.
    pub header: fn() -> String,
    /// What stands between two chunks.
    pub separator: &'static str,
    /// What stands after the last chunk.
    pub footer: &'static str,
}

/// What a row of the table has in each field that it leaves out.
const DEFAULTS: FormatDefinition = FormatDefinition {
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

/// Defines [`Format`] and its table together, so that a format's discriminant is the index of its row.
macro_rules! formats {
    ($($format:ident { help: $help:literal, $($field:ident: $value:expr,)+ })+) => {
        /// A format in which something can be written.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Format { $(#[doc = $help] $format),+ }

        static FORMATS: &[FormatDefinition] =
            &[$(FormatDefinition { format: Format::$format, help: $help, $($field: $value,)+ ..DEFAULTS }),+];
    };
}

// The order matters: if a client of the server likes several formats equally, it gets the first of them.
formats! {
    Turtle {
        help: "Turtle: RDF for reading, without graph names",
        names: &["turtle"],
        media_types: &["text/turtle", "application/turtle", "application/x-turtle", "text/n3"],
        extensions: &["ttl", "turtle", "n3"],
        also_read_as: &["trig"],
        iri: Some("http://www.w3.org/ns/formats/Turtle"),
        holds: &[Documents, Graph],
        encode: Some(turtle::encode),
        header: turtle::header,
    }
    NTriples {
        help: "N-Triples: one statement a line, without graph names",
        names: &["ntriples"],
        media_types: &["application/n-triples", "text/plain"],
        extensions: &["nt", "ntriples"],
        also_read_as: &["nq", "nquads", "ttl", "turtle", "n3", "trig"],
        iri: Some("http://www.w3.org/ns/formats/N-Triples"),
        holds: &[Documents, Graph],
        encode: Some(nquads::encode),
    }
    RdfXml {
        help: "RDF/XML",
        names: &["rdfxml", "xml"],
        media_types: &["application/rdf+xml", "application/xml", "text/xml"],
        extensions: &["rdf", "owl", "xml"],
        iri: Some("http://www.w3.org/ns/formats/RDF_XML"),
        holds: &[Graph],
    }
    JsonLd {
        help: "JSON-LD: all the RDF as one document",
        names: &["jsonld", "json"],
        media_types: &["application/ld+json", "application/json"],
        extensions: &["jsonld", "json"],
        iri: Some("http://www.w3.org/ns/formats/JSON-LD"),
        holds: &[Documents, Graph],
        encode: Some(jsonld::encode),
        has_graph_names: true,
        header: jsonld::header,
        separator: ",\n",
        footer: jsonld::FOOTER,
    }
    NQuads {
        help: "N-Quads: one statement a line, with its graph",
        names: &["nquads"],
        media_types: &["application/n-quads"],
        extensions: &["nq", "nquads"],
        iri: Some("http://www.w3.org/ns/formats/N-Quads"),
        holds: &[Documents, Graph],
        encode: Some(nquads::encode),
        has_graph_names: true,
    }
    TriG {
        help: "TriG: Turtle with graph names",
        names: &["trig"],
        media_types: &["application/trig"],
        extensions: &["trig"],
        iri: Some("http://www.w3.org/ns/formats/TriG"),
        holds: &[Documents, Graph],
        encode: Some(turtle::encode),
        has_graph_names: true,
        header: turtle::header,
    }
    Expanded {
        help: "Expanded JSON-LD: the documents' own structure, with no context",
        names: &["expanded"],
        media_types: &["application/ld+json"],
        also_read_as: &["jsonld", "json"],
        holds: &[Documents],
        header: || "[\n".into(),
        separator: ",\n",
        footer: "\n]\n",
    }
    Compacted {
        help: "Compacted JSON-LD: each document on a line, with the keys of a context",
        names: &["compacted"],
        also_read_as: &["jsonl", "ndjson", "jsonld", "json"],
        holds: &[Documents],
    }
    Flattened {
        help: "Flattened JSON-LD: the same, with every node at the top",
        names: &["flattened"],
        also_read_as: &["jsonl", "ndjson", "jsonld", "json"],
        holds: &[Documents],
    }
    Framed {
        help: "IIIF's own JSON, or else JSON-LD nested as --frame shows: each document on a line",
        names: &["framed"],
        also_read_as: &["jsonl", "ndjson", "jsonld", "json"],
        holds: &[Documents, GraphAsDocuments],
    }
    Json {
        help: "SPARQL JSON results",
        names: &["json"],
        media_types: &["application/sparql-results+json", "application/json"],
        extensions: &["json", "srj"],
        iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_JSON"),
        holds: &[Rows, Boolean],
    }
    Xml {
        help: "SPARQL XML results",
        names: &["xml"],
        media_types: &["application/sparql-results+xml", "application/xml", "text/xml"],
        extensions: &["xml", "srx"],
        iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_XML"),
        holds: &[Rows, Boolean],
    }
    Csv {
        help: "Comma-separated values, for a spreadsheet",
        names: &["csv"],
        media_types: &["text/csv"],
        extensions: &["csv"],
        iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_CSV"),
        holds: &[Documents, Places, Rows, Boolean],
        header: || format!("{PLACE_HEADINGS}\n"),
    }
    Tsv {
        help: "Tab-separated RDF terms",
        names: &["tsv"],
        media_types: &["text/tab-separated-values"],
        extensions: &["tsv"],
        iri: Some("http://www.w3.org/ns/formats/SPARQL_Results_TSV"),
        holds: &[Rows, Boolean],
    }
    GeoJson {
        help: "GeoJSON: a Feature Collection, with a Feature for each place or row",
        names: &["geojson"],
        media_types: &["application/geo+json"],
        extensions: &["geojson"],
        also_read_as: &["json"],
        iri: Some("https://www.iana.org/assignments/media-types/application/geo+json"),
        holds: &[Documents, Places, Rows],
        header: || "{\"type\":\"FeatureCollection\",\"features\":[\n".into(),
        separator: ",\n",
        footer: "\n]}\n",
    }
    GeoJsonLines {
        help: "GeoJSON Lines: the places, one Feature a line",
        names: &["geojsonl"],
        extensions: &["geojsonl"],
        also_read_as: &["jsonl", "ndjson"],
        holds: &[Documents],
    }
    GeoPackage {
        help: "GeoPackage: the places, as a layer for QGIS or ArcGIS",
        names: &["geopackage"],
        extensions: &["gpkg"],
        holds: &[Documents, Places],
    }
    Table {
        help: "Aligned columns, for reading",
        names: &["table"],
        holds: &[Places, Rows, Boolean],
    }
    Iiif {
        help: "A IIIF Collection of the places' Manifests, with navPlace",
        names: &["iiif"],
        media_types: &[r#"application/ld+json;profile="http://iiif.io/api/presentation/3/context.json""#],
        also_read_as: &["json", "jsonld"],
        holds: &[Places],
    }
    Text {
        help: "For reading",
        names: &["text"],
        holds: &[Findings, Status, TestResults],
    }
    JsonReport {
        help: "For programs",
        names: &["json"],
        holds: &[Findings, Status],
    }
    Sarif {
        help: "SARIF, for code scanning",
        names: &["sarif"],
        holds: &[Findings],
    }
    Junit {
        help: "JUnit XML, for test runners",
        names: &["junit"],
        holds: &[Findings, TestResults],
    }
    Earl {
        help: "The W3C's Evaluation and Report Language, in Turtle",
        names: &["earl"],
        holds: &[TestResults],
    }
}

/// A format was asked for that cannot hold the content which a query gives.
#[derive(Debug, thiserror::Error)]
#[error("the result of this query cannot be written as {}; choose from {}", .0.name(), .1.format_names())]
pub struct UnsuitedFormat(pub Format, pub Content);

impl Content {
    /// The formats that can hold this content.
    pub fn formats(self) -> impl Iterator<Item = Format> {
        Format::all().filter(move |format| format.holds(self))
    }

    /// The format for this content that has a name. One name may mean different formats for different contents.
    pub fn format_named(self, name: &str) -> Option<Format> {
        self.formats().find(|format| format.definition().names.contains(&name))
    }

    /// The format for this content that a file's name implies, or else the first that readers of such a file can read.
    pub fn format_of(self, path: &Path) -> Option<Format> {
        let extension = extension(path)?;
        let own = self.formats().find(|format| format.definition().extensions.contains(&extension.as_str()));
        own.or_else(|| self.formats().find(|format| format.extensions().contains(&extension.as_str())))
    }

    /// The format that the name of `format` means for this content.
    ///
    /// For a graph, `json` is JSON-LD and `xml` is RDF/XML.
    pub fn format_like(self, format: Format) -> Result<Format, UnsuitedFormat> {
        self.format_named(format.name()).ok_or(UnsuitedFormat(format, self))
    }

    fn format_names(self) -> String {
        self.formats().map(Format::name).collect::<Vec<_>>().join(", ")
    }
}

impl Format {
    /// The formats that hold any of `contents`.
    pub fn holding(contents: &[Content]) -> impl Iterator<Item = Self> {
        Self::all().filter(move |format| contents.iter().any(|&content| format.holds(content)))
    }

    /// The format that a user means by `name`, in any case, among those that hold any of `contents`. A format's usual
    /// extension is a second name for it, which counts after the names of all the others.
    pub fn chosen_by(name: &str, contents: &[Content]) -> Option<Self> {
        let name = name.to_lowercase();
        let by_name = Self::holding(contents).find(|format| format.name() == name);
        by_name.or_else(|| Self::holding(contents).find(|format| format.usual_extension() == Some(name.as_str())))
    }

    /// Every format, in the order of the table.
    pub fn all() -> impl Iterator<Item = Self> {
        FORMATS.iter().map(|definition| definition.format)
    }

    /// The format for documents that a file's name implies, looking beneath a final `.gz`.
    pub fn from_path(path: &Path) -> Option<Self> {
        let extension = extension(path)?;
        Documents.formats().find(|format| format.definition().extensions.contains(&extension.as_str()))
    }

    pub(super) fn definition(self) -> &'static FormatDefinition {
        &FORMATS[self as usize]
    }

    /// Whether this kind of content can be written in the format.
    pub fn holds(self, content: Content) -> bool {
        self.definition().holds.contains(&content)
    }

    /// What the format is for, in a line of `--help`.
    pub fn help(self) -> &'static str {
        self.definition().help
    }

    /// The extension that implies the format, if it has one of its own.
    pub fn usual_extension(self) -> Option<&'static str> {
        self.definition().extensions.first().copied()
    }

    /// The name by which a user asks for the format.
    pub fn name(self) -> &'static str {
        self.definition().names[0]
    }

    /// The registered media type, and then others by which clients ask for the format.
    pub fn media_types(self) -> &'static [&'static str] {
        self.definition().media_types
    }

    /// The value of the `Content-Type` header.
    pub fn content_type(self) -> String {
        let media_type = self.media_types()[0];
        if media_type.starts_with("text/") { format!("{media_type}; charset=utf-8") } else { media_type.to_owned() }
    }

    /// The extensions whose readers can read the format, the usual one first.
    pub fn extensions(self) -> Vec<&'static str> {
        [self.definition().extensions, self.definition().also_read_as].concat()
    }

    /// What a SPARQL service description calls the format, if it has such an IRI.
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

    /// Whether each document is JSON on a line of its own.
    pub fn is_json_lines(self) -> bool {
        self.takes_context() || self == Self::Framed
    }

    /// Whether each document is compacted with a context.
    pub fn takes_context(self) -> bool {
        matches!(self, Self::Compacted | Self::Flattened)
    }

    /// Whether the format is RDF that keeps the graph of each statement.
    pub fn has_graph_names(self) -> bool {
        self.definition().has_graph_names
    }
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
