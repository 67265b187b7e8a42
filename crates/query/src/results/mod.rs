//! The results of queries. All but a table are written as they come.

mod geojson;
mod graph;
mod table;
mod xml;

use std::io::{self, Write};

use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use placegraph_io::output::{Content, Format, UnsuitedFormat};
use spareval::{QueryResults, QuerySolutionIter, QueryTripleIter};

/// An error of the evaluation comes back inside the I/O error.
pub(crate) fn write(results: QueryResults<'_>, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match results {
        QueryResults::Solutions(solutions) => write_rows(solutions, format, out),
        QueryResults::Boolean(value) => write_boolean(value, format, out),
        QueryResults::Graph(triples) => write_graph(triples, format, out),
    }?;
    out.flush()
}

fn write_rows(solutions: QuerySolutionIter<'_>, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Json => rows(QueryResultsFormat::Json, solutions, out),
        Format::Csv => rows(QueryResultsFormat::Csv, solutions, out),
        Format::Tsv => rows(QueryResultsFormat::Tsv, solutions, out),
        Format::Xml => xml::rows(solutions, out),
        Format::GeoJson => geojson::rows(solutions, out),
        Format::Table => table::rows(solutions, out),
        _ => Err(io::Error::other(UnsuitedFormat(format, Content::Rows))),
    }
}

fn write_boolean(value: bool, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Json => boolean(QueryResultsFormat::Json, value, out),
        Format::Xml => boolean(QueryResultsFormat::Xml, value, out),
        Format::Csv => boolean(QueryResultsFormat::Csv, value, out),
        Format::Tsv => boolean(QueryResultsFormat::Tsv, value, out),
        Format::Table => writeln!(out, "{value}"),
        _ => Err(io::Error::other(UnsuitedFormat(format, Content::Boolean))),
    }
}

fn write_graph(triples: QueryTripleIter<'_>, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Turtle | Format::TriG => graph::turtle(triples, out),
        Format::NTriples | Format::NQuads => graph::ntriples(triples, out),
        Format::JsonLd => graph::jsonld(triples, out),
        Format::RdfXml => xml::graph(triples, out),
        _ => Err(io::Error::other(UnsuitedFormat(format, Content::Graph))),
    }
}

pub(crate) fn rows(syntax: QueryResultsFormat, rows: QuerySolutionIter<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut serializer =
        QueryResultsSerializer::from_format(syntax).serialize_solutions_to_writer(out, rows.variables().to_vec())?;
    for row in rows {
        serializer.serialize(&row.map_err(io::Error::other)?)?;
    }
    let out = serializer.finish()?;
    if matches!(syntax, QueryResultsFormat::Json | QueryResultsFormat::Xml) {
        writeln!(out)?;
    }
    Ok(())
}

pub(crate) fn boolean(syntax: QueryResultsFormat, value: bool, out: &mut dyn Write) -> io::Result<()> {
    writeln!(QueryResultsSerializer::from_format(syntax).serialize_boolean_to_writer(out, value)?)
}
