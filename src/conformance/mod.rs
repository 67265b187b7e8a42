//! Test suites in the format of the W3C's for JSON-LD, extended with expected findings and places.

mod compare;
mod evaluate;
mod manifest;
mod reading;
mod results;

pub(crate) use manifest::Suite;
pub(crate) use results::write_results;
