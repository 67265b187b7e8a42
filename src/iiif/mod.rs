//! What IIIF adds to JSON-LD: the rules, the repairs that go with them, and places.
//!
//! One walk over the JSON finds faults, mends the tree and collects places. The mended tree is then expanded, and
//! [`TermWatcher`] turns what the expansion drops into findings. `check` and loading both do exactly this.

mod annotation;
mod content_state;
mod context;
mod date;
mod feature_output;
mod gaps;
mod geojson;
mod georef;
mod label;
mod layer;
mod members;
mod navplace;
mod place;
mod reference_layer;
mod repetition;
mod resource;
pub(crate) mod rules;
mod service;
mod terms;
mod walk;

pub(crate) use context::Knowledge;
pub(crate) use feature_output::Feature;
pub(crate) use place::{Geography, Linked};
pub(crate) use terms::TermWatcher;
pub(crate) use walk::{Survey, survey};
