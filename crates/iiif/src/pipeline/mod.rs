//! The one way from a received document to its findings, places and quads. Every command goes through here.

mod answers;
mod document;
mod harm;
mod mend;
pub mod rdf_input;
mod refusal;
pub mod rules;

pub use answers::{Answer, Answers};
pub use document::{Facts, OtherDocuments, Pipeline, Reading, Report, Settings};

/// Raise it with any change to the quads, places or findings that a document gives, so that stores read theirs again.
pub const MAPPING_VERSION: u32 = 1;
