//! Writing the result of a query. Every format but the table and JSON-LD is written as the rows or triples come.

mod geojson;
mod graph;
mod rewrite;
mod table;
#[cfg(test)]
mod tests;
mod xml;

use std::io::Write;

use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use placegraph_io::output::{Content, Format, UnsuitedFormat};
use spareval::{QueryResults, QuerySolutionIter, QueryTripleIter};

pub use self::rewrite::rewrite_result;
use super::AnswerError;

/// Whether a query found anything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Yield {
    /// The result is a table without rows.
    NoRows,
    /// The result has rows, or is a boolean or a graph.
    Something,
}

/// Writes `results` in `format`. Rows and triples are evaluated as they are read, so this can fail in evaluation too.
///
/// `memory` is the query's limit, if it has one.
pub(super) fn write(
    results: QueryResults<'_>,
    format: Format,
    memory: Option<usize>,
    out: &mut dyn Write,
) -> Result<Yield, AnswerError> {
    let mut found = Yield::Something;
    match results {
        QueryResults::Solutions(rows) => {
            let variables = rows.variables().into();
            let mut rows = rows.peekable();
            if rows.peek().is_none() {
                found = Yield::NoRows;
            }
            write_rows(QuerySolutionIter::new(variables, rows), format, out)
        }
        QueryResults::Boolean(value) => write_boolean(value, format, out),
        QueryResults::Graph(triples) => write_graph(triples, format, memory, out),
    }?;
    out.flush()?;
    Ok(found)
}

fn write_rows(rows: QuerySolutionIter<'_>, format: Format, out: &mut dyn Write) -> Result<(), AnswerError> {
    match format {
        Format::Json => write_standard_rows(QueryResultsFormat::Json, rows, out),
        Format::Csv => write_standard_rows(QueryResultsFormat::Csv, rows, out),
        Format::Tsv => write_standard_rows(QueryResultsFormat::Tsv, rows, out),
        Format::Xml => write_standard_rows(QueryResultsFormat::Xml, xml::writable_rows(rows), out),
        Format::GeoJson => geojson::write_rows(rows, out),
        Format::Table => table::write_rows(rows, out),
        _ => Err(UnsuitedFormat(format, Content::Rows).into()),
    }
}

fn write_boolean(value: bool, format: Format, out: &mut dyn Write) -> Result<(), AnswerError> {
    let syntax = match format {
        Format::Json => QueryResultsFormat::Json,
        Format::Xml => QueryResultsFormat::Xml,
        Format::Csv => QueryResultsFormat::Csv,
        Format::Tsv => QueryResultsFormat::Tsv,
        Format::Table => return Ok(writeln!(out, "{value}")?),
        _ => return Err(UnsuitedFormat(format, Content::Boolean).into()),
    };
    let out = QueryResultsSerializer::from_format(syntax).serialize_boolean_to_writer(out, value)?;
    Ok(writeln!(out)?)
}

fn write_graph(
    triples: QueryTripleIter<'_>,
    format: Format,
    memory: Option<usize>,
    out: &mut dyn Write,
) -> Result<(), AnswerError> {
    match format {
        Format::Turtle | Format::TriG => graph::write_turtle(triples, out),
        Format::NTriples | Format::NQuads => graph::write_ntriples(triples, out),
        Format::JsonLd => graph::write_jsonld(triples, memory, out),
        Format::RdfXml => xml::write_graph(triples, out),
        _ => Err(UnsuitedFormat(format, Content::Graph).into()),
    }
}

/// Writes rows in one of the W3C's four formats for SPARQL results.
fn write_standard_rows(
    syntax: QueryResultsFormat,
    rows: QuerySolutionIter<'_>,
    out: &mut dyn Write,
) -> Result<(), AnswerError> {
    let mut serializer =
        QueryResultsSerializer::from_format(syntax).serialize_solutions_to_writer(out, rows.variables().to_vec())?;
    for row in rows {
        serializer.serialize(&row?)?;
    }
    let out = serializer.finish()?;
    // CSV and TSV end with a line break already.
    if matches!(syntax, QueryResultsFormat::Json | QueryResultsFormat::Xml) {
        writeln!(out)?;
    }
    Ok(())
}
