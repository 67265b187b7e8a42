//! Test suites in the format of the W3C's for JSON-LD, extended with expected findings and places.
//!
//! [`manifest`] reads a suite, and [`evaluate`] runs each of its tests. A test of the JSON-LD API gets the [`standard`]
//! reading, with nothing mended or added, and its input may be [`remote`]. A test of findings or places gets the default
//! [`reading`], which is that of `check`. [`compare`] judges what comes out, and [`results`] and [`earl`] write the report.

mod compare;
mod earl;
mod evaluate;
mod manifest;
mod reading;
mod remote;
mod results;
mod standard;

pub(crate) use manifest::Suite;
pub(crate) use results::write_results;

/// Why a test failed. Any error on the way fails a test, and only its message is used, in the report.
type TestFailure = Box<dyn std::error::Error>;
