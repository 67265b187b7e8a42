//! SPARQL 1.1 with GeoSPARQL functions: a [`Query`] is parsed and checked, then an [`Engine`]
//! answers it in some format.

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
mod units;

pub use engine::Engine;
pub use error::{AnswerError, QueryError};
pub use limits::MAX_QUERY_BYTES;
pub use parameter::Parameter;
pub use query::Query;
