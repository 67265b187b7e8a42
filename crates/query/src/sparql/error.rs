//! What can be wrong with a query, and what can go wrong while answering it.

use std::io;

use oxigraph::model::Variable;
use spareval::QueryEvaluationError;

use super::hints;
use super::limits::{MAX_PARTS, MAX_SYMBOLS};

const ALLOW_SERVICE: &str = "load that data as an input, or `serve` with --allow-service HOST";

/// Why a query is refused before it runs.
#[derive(Debug, thiserror::Error)]
pub enum QueryError {
    #[error("syntax error at line {line}, column {column} of the query: {problem}")]
    Syntax { line: usize, column: usize, problem: String },
    #[error("this is a SPARQL update; the store is read-only and answers queries only")]
    Update,
    #[error("SERVICE is not allowed to call {0}; {advice}", advice = hints::for_service(.0).unwrap_or(ALLOW_SERVICE.to_owned()))]
    Service(String),
    #[error("the query is longer than {0} bytes")]
    TooLong(usize),
    #[error("the query nests more than {limit} deep at line {line}, column {column}")]
    TooDeep { limit: usize, line: usize, column: usize },
    #[error(
        "the query has more than {MAX_PARTS} patterns or chained operators; \
         list alternatives with VALUES or IN"
    )]
    TooComplex,
    #[error("the query has more than {MAX_SYMBOLS} punctuation marks; load long lists as an input")]
    TooManySymbols,
    #[error("the query nests negations or function calls too deeply to be parsed in time; take them apart with BIND")]
    SlowToParse,
    #[error("the query joins too many patterns, or nests OPTIONAL or IN too deeply, to be planned in time")]
    SlowToPlan,
    #[error("unknown function {0}")]
    UnknownFunction(String),
    #[error("{function} takes {expected} arguments, not {given}")]
    Arity { function: String, expected: usize, given: usize },
    #[error("unknown unit {unit}; did you mean uom:{nearest}?")]
    UnknownUnit { unit: String, nearest: &'static str },
    #[error("the parameter {variable} {problem}")]
    Parameter { variable: Variable, problem: &'static str },
    #[error("the query could not be parsed: {0}")]
    Thread(io::Error),
}

/// Why a query that was accepted has no complete answer.
#[derive(Debug, thiserror::Error)]
pub enum AnswerError {
    #[error("the query was cancelled")]
    Cancelled,
    #[error("the query failed: {0}")]
    Evaluation(#[from] QueryEvaluationError),
    #[error(transparent)]
    Output(#[from] io::Error),
    /// The guard stopped it, or it had no thread.
    #[error("the query was stopped: {0}")]
    Thread(io::Error),
}
