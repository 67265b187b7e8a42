//! What IIIF adds to JSON-LD: the rules, the repairs that go with them, and places.
//!
//! One walk over the JSON finds faults, mends the tree and collects places. The mended tree is then expanded, and
//! [`TermWatcher`] turns what the expansion drops into findings. `check` and loading both do exactly this.

mod annotation;
mod checker;
pub(crate) mod context;
mod coverage;
pub(crate) mod date;
mod describe;
mod entry;
pub(crate) mod gaps;
pub(crate) mod geojson;
pub(crate) mod georef;
pub(crate) mod identifier;
mod join;
mod label;
pub(crate) mod language;
mod layer;
pub(crate) mod link;
mod members;
pub(crate) mod metadata;
pub(crate) mod navplace;
mod outline;
mod painting;
mod place;
mod place_output;
mod reference_layer;
mod repetition;
mod resource;
pub(crate) mod service;
pub(crate) mod terms;
mod walk;

pub(crate) use checker::Checker;
pub(crate) use context::compiled::CompiledContexts;
pub(crate) use metadata::plain_text;
pub(crate) use place::{Geography, UnreadLabel, UnresolvedName};
pub(crate) use terms::TermWatcher;
pub(crate) use walk::walk;
