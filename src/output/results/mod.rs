//! The results of queries. All but a table are written as they come.

pub(super) mod geojson;
pub(super) mod graph;
pub(super) mod table;
pub(super) mod xml;

use std::io::{self, Write};

use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryResults, QuerySolutionIter};

use super::{Content, Format, UnsuitedFormat};

/// An error of the evaluation comes back inside the I/O error.
pub(crate) fn write(results: QueryResults<'_>, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let writers = format.definition();
    let unsuited = |content| io::Error::other(UnsuitedFormat(format, content));
    match results {
        QueryResults::Solutions(rows) => writers.rows.ok_or_else(|| unsuited(Content::Rows))?(rows, out),
        QueryResults::Boolean(value) => writers.boolean.ok_or_else(|| unsuited(Content::Boolean))?(value, out),
        QueryResults::Graph(triples) => writers.graph.ok_or_else(|| unsuited(Content::Graph))?(triples, out),
    }?;
    out.flush()
}

pub(super) fn rows(syntax: QueryResultsFormat, rows: QuerySolutionIter<'_>, out: &mut dyn Write) -> io::Result<()> {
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

pub(super) fn boolean(syntax: QueryResultsFormat, value: bool, out: &mut dyn Write) -> io::Result<()> {
    writeln!(QueryResultsSerializer::from_format(syntax).serialize_boolean_to_writer(out, value)?)
}
