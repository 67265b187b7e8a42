//! The result formats, their names and media types, and which suit which kind of query.

use oxigraph::io::{JsonLdProfileSet, RdfFormat};
use oxigraph::sparql::results::QueryResultsFormat;

use crate::sparql::{AnswerError, Form};

/// A way of writing a query's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "lower")]
pub(crate) enum Format {
    /// Aligned columns, for reading
    Table,
    /// SPARQL JSON results
    Json,
    /// Comma-separated values
    Csv,
    /// Tab-separated RDF terms
    Tsv,
    /// SPARQL XML results
    Xml,
    /// One Feature for each row, located by its first geometry
    GeoJson,
    /// Turtle, for CONSTRUCT and DESCRIBE
    Turtle,
    /// N-Triples, for CONSTRUCT and DESCRIBE
    NTriples,
    /// RDF/XML, for CONSTRUCT and DESCRIBE
    RdfXml,
    /// JSON-LD, for CONSTRUCT and DESCRIBE
    JsonLd,
    /// N-Quads, for CONSTRUCT and DESCRIBE
    NQuads,
    /// TriG, for CONSTRUCT and DESCRIBE
    TriG,
}

/// Which writer a format needs.
pub(super) enum Syntax {
    Table,
    GeoJson,
    Results(QueryResultsFormat),
    Rdf(RdfFormat),
}

impl Format {
    /// The formats that can hold a result of this form, the best for a program first.
    pub(crate) fn all_for(form: Form) -> &'static [Self] {
        use Format::{Csv, GeoJson, Json, JsonLd, NQuads, NTriples, RdfXml, Table, TriG, Tsv, Turtle, Xml};
        match form {
            Form::Rows => &[Json, Xml, Csv, Tsv, GeoJson, Table],
            Form::Boolean => &[Json, Xml, Csv, Tsv, Table],
            Form::Graph => &[Turtle, NTriples, RdfXml, JsonLd, NQuads, TriG],
        }
    }

    /// This format, if it suits `form`. For a graph, JSON means JSON-LD and XML means RDF/XML.
    pub(crate) fn for_form(self, form: Form) -> Result<Self, AnswerError> {
        match (self, form) {
            (Self::Json, Form::Graph) => Ok(Self::JsonLd),
            (Self::Xml, Form::Graph) => Ok(Self::RdfXml),
            _ if Self::all_for(form).contains(&self) => Ok(self),
            _ => Err(self.unsuited_to(form)),
        }
    }

    pub(super) fn unsuited_to(self, form: Form) -> AnswerError {
        let possible: Vec<_> = Self::all_for(form).iter().map(|f| f.name()).collect();
        AnswerError::Format { format: self.name(), possible: possible.join(", ") }
    }

    /// The name that `--format` knows it by.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Xml => "xml",
            Self::GeoJson => "geojson",
            Self::Turtle => "turtle",
            Self::NTriples => "ntriples",
            Self::RdfXml => "rdfxml",
            Self::JsonLd => "jsonld",
            Self::NQuads => "nquads",
            Self::TriG => "trig",
        }
    }

    /// The registered media type, without parameters.
    pub(crate) fn media_type(self) -> &'static str {
        match self {
            Self::Table => "text/plain",
            Self::Json => "application/sparql-results+json",
            Self::Csv => "text/csv",
            Self::Tsv => "text/tab-separated-values",
            Self::Xml => "application/sparql-results+xml",
            Self::GeoJson => "application/geo+json",
            Self::Turtle => "text/turtle",
            Self::NTriples => "application/n-triples",
            Self::RdfXml => "application/rdf+xml",
            Self::JsonLd => "application/ld+json",
            Self::NQuads => "application/n-quads",
            Self::TriG => "application/trig",
        }
    }

    pub(super) fn syntax(self) -> Syntax {
        match self {
            Self::Table => Syntax::Table,
            Self::GeoJson => Syntax::GeoJson,
            Self::Json => Syntax::Results(QueryResultsFormat::Json),
            Self::Csv => Syntax::Results(QueryResultsFormat::Csv),
            Self::Tsv => Syntax::Results(QueryResultsFormat::Tsv),
            Self::Xml => Syntax::Results(QueryResultsFormat::Xml),
            Self::Turtle => Syntax::Rdf(RdfFormat::Turtle),
            Self::NTriples => Syntax::Rdf(RdfFormat::NTriples),
            Self::NQuads => Syntax::Rdf(RdfFormat::NQuads),
            Self::TriG => Syntax::Rdf(RdfFormat::TriG),
            Self::RdfXml => Syntax::Rdf(RdfFormat::RdfXml),
            Self::JsonLd => Syntax::Rdf(RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() }),
        }
    }
}
