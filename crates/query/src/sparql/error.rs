//! What can be wrong with a query, and what can go wrong while answering it.

use std::io;

use oxigraph::model::{NamedNode, Variable};
use placegraph_io::output::UnsuitedFormat;
use spareval::QueryEvaluationError;

use super::hints;
use super::limits::{MAX_PARTS, MAX_SYMBOLS};
use crate::stop::StopReason;

const ALLOW_SERVICE: &str = "load that data as an input, or `serve` with --allow-service HOST";

/// Why a query is refused before it runs.
#[derive(Debug, thiserror::Error)]
pub enum QueryError {
    /// The text is not SPARQL.
    #[error("syntax error at line {line}, column {column} of the query: {problem}")]
    Syntax {
        /// Counted from 1.
        line: usize,
        /// Counted from 1, in characters.
        column: usize,
        /// What is wrong, with a quotation of the text around that position.
        problem: String,
    },
    /// The text is an update, such as `INSERT DATA`, and not a query.
    #[error("this is a SPARQL update; the store is read-only and answers queries only")]
    Update,
    /// The query calls this service, which is not on an allowed host.
    #[error("SERVICE is not allowed to call {0}; {advice}", advice = hints::for_service(.0).unwrap_or(ALLOW_SERVICE.to_owned()))]
    Service(String),
    /// The text is longer than this many bytes.
    #[error("the query is longer than {0} bytes")]
    TooLong(usize),
    /// Brackets or negations are nested too deeply.
    #[error("the query nests more than {limit} deep at line {line}, column {column}")]
    TooDeep {
        /// The deepest nesting that is allowed.
        limit: usize,
        /// The line at which the limit is passed, counted from 1.
        line: usize,
        /// The column at which the limit is passed, counted from 1 in characters.
        column: usize,
    },
    /// The query's plan would be too deep for the stack.
    #[error(
        "the query has more than {MAX_PARTS} patterns or chained operators; \
         list alternatives with VALUES or IN"
    )]
    TooComplex,
    /// The text may hold a chain that is too long for the parser's stack.
    #[error("the query has more than {MAX_SYMBOLS} punctuation marks; load long lists as an input")]
    TooManySymbols,
    /// The parser, which cannot be interrupted, would take too long.
    #[error("the query nests negations or function calls too deeply to be parsed in time; take them apart with BIND")]
    SlowToParse,
    /// Oxigraph's planner, which cannot be interrupted, would take too long.
    #[error("the query joins too many patterns, or nests OPTIONAL or IN too deeply, to be planned in time")]
    SlowToPlan,
    /// The query calls a function that does not exist. The text is its name, and perhaps a suggestion.
    #[error("unknown function {0}")]
    UnknownFunction(String),
    /// A function is called with too few or too many arguments.
    #[error("{function} takes {expected} arguments, not {given}")]
    Arity {
        /// The function's name, with a prefix where it has one.
        function: String,
        /// How many arguments the function requires.
        expected: usize,
        /// How many arguments the call has.
        given: usize,
    },
    /// A function is given a unit of length or area that is not known.
    #[error("unknown unit {unit}; did you mean uom:{nearest}?")]
    UnknownUnit {
        /// The unit, as SPARQL.
        unit: String,
        /// The local name of the unit that was most likely meant.
        nearest: &'static str,
    },
    /// A parameter's value cannot be put into the query.
    #[error("the parameter {variable} {problem}")]
    Parameter {
        /// The variable that the parameter names.
        variable: Variable,
        /// Why the variable cannot take the value.
        problem: BindingProblem,
    },
    /// The parser had no thread to run on, or it panicked.
    #[error("the query could not be parsed: {0}")]
    Stopped(StopReason),
}

/// Why a parameter cannot be put into a query. Each message is written to follow "the parameter ?name ".
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum BindingProblem {
    /// The query does not mention the variable.
    #[error("is not a variable of the query")]
    Unused,
    /// The query gives the variable a value of its own.
    #[error("already has a value, from BIND, AS, VALUES or another parameter")]
    Assigned,
    /// The value is a literal, and the variable stands where only an IRI can.
    #[error("names a property or a graph, so its value must be an IRI")]
    NeedsIri,
    /// The parameter is declared as a limit, and there is no `LIMIT` for it to set.
    #[error("is a limit, but the query has no LIMIT")]
    NoLimit,
}

/// Why a query that was accepted has no complete answer.
#[derive(Debug, thiserror::Error)]
pub enum AnswerError {
    /// The query's cancellation token was cancelled.
    #[error("the query was cancelled")]
    Cancelled,
    /// Oxigraph's evaluator reported an error.
    #[error("the query failed: {0}")]
    Evaluation(#[from] QueryEvaluationError),
    /// The query was ended from within: by its budget, a failed service or a damaged store, for example.
    #[error("the query was stopped: {0}")]
    Stopped(StopReason),
    /// The format cannot hold this form of result, as CSV cannot hold a graph.
    #[error(transparent)]
    UnsuitedFormat(#[from] UnsuitedFormat),
    /// The result has a term that the format cannot hold.
    #[error("the {0} cannot be written as RDF/XML; ask for Turtle or another format")]
    UnwritableTerm(#[from] UnwritableTerm),
    /// The writer that takes the result failed, as it does when a pipe is closed.
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// An IRI that RDF/XML would have to write as the name of an element, and cannot.
#[derive(Debug, thiserror::Error)]
pub enum UnwritableTerm {
    /// The predicate of a triple.
    #[error("property {0}")]
    Property(NamedNode),
    /// The object of `rdf:type`.
    #[error("class {0}")]
    Class(NamedNode),
}
