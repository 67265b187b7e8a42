//! What is collected from a document: its resources, and the places that it gives them.
//!
//! Everything here borrows from the document's text or its arena, and lives only while the document is being read.

mod identifiers;
pub(crate) mod label;
pub(crate) mod metadata_entry;
mod placement;
mod resource;
mod resources;
mod traits;

pub(crate) use identifiers::{Id, Identifiers};
pub(crate) use label::Label;
pub(crate) use metadata_entry::MetadataEntry;
pub(crate) use placement::{CopyBudget, Georeference, LocatedFeature, Placement};
pub(crate) use resource::{Class, Painting, Picture, PixelSize, Resource, Version2};
pub(crate) use resources::{ResourceIndex, Resources};
pub(crate) use traits::DocumentTraits;
