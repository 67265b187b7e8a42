//! SPARQL 1.1 with GeoSPARQL functions: a [`Query`] is parsed and checked, then an [`Engine`]
//! answers it in some format.

mod algebra;
pub(crate) mod completion;
mod complexity;
mod engine;
mod error;
mod functions;
mod guard;
pub(crate) mod hints;
mod limits;
pub(crate) mod named;
mod parameter;
mod plan;
mod query;
mod results;
mod units;

pub(crate) use engine::Engine;
pub(crate) use error::{AnswerError, QueryError};
pub(crate) use limits::MAX_QUERY_BYTES;
pub(crate) use parameter::Parameter;
pub(crate) use query::Query;
