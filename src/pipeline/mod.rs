//! The one way from a received document to its findings, places and quads. Every command goes through here.

mod answers;
mod document;
mod harm;
mod mend;
mod parallel;
mod rdf_input;
mod reconcile;
mod refusal;
pub(crate) mod rules;
mod run;
mod spool;

pub(crate) use answers::{Answer, Answers};
pub(crate) use document::{OtherDocuments, Pipeline, Reading, Report, Settings};
pub(crate) use mend::{Mended, Mending};
pub(crate) use parallel::{in_parcels, on_large_stack};
pub(crate) use reconcile::{Earlier, reconcile};
pub(crate) use run::{Consumer, Delivery};

/// Raise it with any change to the quads, places or findings that a document gives, so that stores read theirs again.
pub(crate) const MAPPING_VERSION: u32 = 1;
