//! What IIIF adds to JSON-LD: the rules, the repairs that go with them, and places.
//!
//! One walk over the JSON finds faults, mends the tree and collects places. The mended tree is then expanded, and
//! [`TermWatcher`] turns what the expansion drops into findings. `check` and loading both do exactly this.

mod annotation;
mod checker;
mod context;
mod contribution;
pub mod coverage;
pub mod date;
mod describe;
mod entry;
pub mod finding;
mod gaps;
pub mod gazetteer;
mod geography;
pub mod geojson;
pub mod georef;
mod identifier;
mod join;
mod label;
mod language;
mod layer;
pub mod link;
mod members;
pub mod metadata;
mod nav_date;
mod navplace;
mod outline;
mod painting;
pub mod period;
pub mod pipeline;
pub mod place;
mod place_output;
pub mod received;
mod reference_layer;
mod repetition;
mod resource;
mod service;
pub mod terms;
mod walk;

pub use checker::Checker;
pub use context::compiled::CompiledContexts;
pub use geography::{Geography, UnreadLabel, UnresolvedName};
pub use metadata::plain_text;
pub use terms::TermWatcher;
pub use walk::walk;
