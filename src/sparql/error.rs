//! What can be wrong with a query, and what can go wrong while answering it.

use std::io;

use oxigraph::model::{NamedNode, Variable};
use spareval::QueryEvaluationError;

use super::limits::{MAX_NESTING, MAX_PARTS, MAX_QUERY_BYTES, MAX_SYMBOLS};

/// Why a query is refused before it runs.
#[derive(Debug, thiserror::Error)]
pub(crate) enum QueryError {
    #[error("syntax error at line {line}, column {column} of the query: {problem}")]
    Syntax { line: usize, column: usize, problem: String },
    #[error("this is a SPARQL update; the store is read-only and answers queries only")]
    Update,
    #[error("SERVICE is not supported: a query never fetches anything; load that data as an input")]
    Service,
    #[error("the query is longer than {MAX_QUERY_BYTES} bytes")]
    TooLong,
    #[error("the query nests more than {MAX_NESTING} deep at line {line}, column {column}")]
    TooDeep { line: usize, column: usize },
    #[error(
        "the query has more than {MAX_PARTS} patterns or chained operators; \
         list alternatives with VALUES or IN"
    )]
    TooComplex,
    #[error("the query has more than {MAX_SYMBOLS} punctuation marks; load long lists as an input")]
    TooManySymbols,
    #[error("unknown function {0}")]
    UnknownFunction(String),
    #[error("{function} takes {expected} arguments, not {given}")]
    Arity { function: String, expected: usize, given: usize },
    #[error("unknown unit {0}; try uom:metre or uom:kilometre")]
    UnknownUnit(NamedNode),
    #[error("the parameter {variable} {problem}")]
    Parameter { variable: Variable, problem: &'static str },
    #[error("the query could not be parsed: {0}")]
    Thread(io::Error),
}

/// Why a query that was accepted has no complete answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum AnswerError {
    #[error("the query was cancelled")]
    Cancelled,
    #[error("the result of this query cannot be written as {format}; choose from {possible}")]
    Format { format: &'static str, possible: String },
    #[error("the query failed: {0}")]
    Evaluation(#[from] QueryEvaluationError),
    #[error(transparent)]
    Output(#[from] io::Error),
    #[error("the query could not be run: {0}")]
    Thread(io::Error),
}
