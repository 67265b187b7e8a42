//! A result that was written before, in another format. So one run of a query gives its table, its map and its files.

use std::io::{self, Write};

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use placegraph_io::output::Format;
use spareval::{CancellationToken, QueryEvaluationError, QueryResults, QuerySolutionIter, QueryTripleIter};

use crate::sparql::guard::GeometryLimits;
use crate::sparql::{AnswerError, Query, stack};

/// Writes `result` in `format`, within the limits of the query `limits`. `result` is in the JSON format of SPARQL
/// results if it starts with a brace, and is Turtle otherwise.
pub fn rewrite_result(
    result: &[u8],
    format: Format,
    limits: &Query,
    cancellation: &CancellationToken,
    out: &mut (dyn Write + Send),
) -> Result<(), AnswerError> {
    let rewrite = || {
        GeometryLimits::new(limits, cancellation)
            .enforce(|| super::write(read(result)?, format, limits.allowed().memory, out))
    };
    stack::on_deep_stack(rewrite).map_err(AnswerError::Stopped)?.map(drop)
}

fn unreadable(cause: impl ToString) -> QueryEvaluationError {
    QueryEvaluationError::Dataset(Box::new(io::Error::new(io::ErrorKind::InvalidData, cause.to_string())))
}

fn read(result: &[u8]) -> Result<QueryResults<'_>, AnswerError> {
    if !result.starts_with(b"{") {
        let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(result);
        return Ok(QueryResults::Graph(QueryTripleIter::new(
            quads.map(|quad| quad.map(Into::into).map_err(unreadable)),
        )));
    }
    Ok(match QueryResultsParser::from_format(QueryResultsFormat::Json).for_slice(result).map_err(unreadable)? {
        SliceQueryResultsParserOutput::Boolean(value) => QueryResults::Boolean(value),
        SliceQueryResultsParserOutput::Solutions(rows) => {
            let variables = rows.variables().into();
            QueryResults::Solutions(QuerySolutionIter::new(variables, rows.map(|row| row.map_err(unreadable))))
        }
    })
}
