//! SPARQL 1.1 with GeoSPARQL functions: a [`Query`] is parsed and checked, then an [`Engine`] answers it in some
//! format.
//!
//! A query passes through these modules, in this order:
//!
//! 1. `query` parses the text into spargebra's *algebra*, a tree of patterns and expressions that `algebra` walks.
//!    `limits` and `complexity` refuse a query that is too large or too slow to handle.
//! 2. `parameter` puts the values of `NAME=VALUE` parameters into the algebra.
//! 3. `engine` takes a snapshot of the graphs, and `plan` reorders the algebra so that it uses the spatial index.
//! 4. `guard` runs Oxigraph's evaluator within the query's time and memory. The evaluator calls `functions` for
//!    GeoSPARQL, and `writer` turns the pattern of a `SERVICE` back into text.
//! 5. `results` writes the answer.
//!
//! [`hints`], [`completion`] and [`named`] help people to write queries.

mod algebra;
pub mod completion;
mod complexity;
mod engine;
mod error;
mod functions;
mod guard;
pub mod hints;
mod interrupt;
mod limits;
pub mod named;
mod parameter;
mod plan;
mod query;
mod results;
mod slips;
mod stack;
mod units;
mod writer;

pub use engine::Engine;
pub use error::{AnswerError, BindingProblem, QueryError, UnwritableTerm};
pub use limits::MAX_QUERY_BYTES;
pub use parameter::{Parameter, ParameterError};
pub use query::{Allowance, Query};
pub use results::{Yield, rewrite_result};
