//! Queries.

pub mod graph;
mod results;
pub mod search;
pub mod sparql;
