//! Places from a catalogue, written into Manifests as navPlace.
//!
//! A [`Catalogue`] is a list of *entries*, each with some places and the names by which a Manifest may know it. The
//! entries are read from `mods` or `marc` records, from the rows of a `spreadsheet`, or from the `footprints` of
//! georeferenced maps. The `proposals` from a Manifest's own `metadata` need no catalogue.
//!
//! A [`Locator`] reads the Manifests twice. In the first pass each Manifest *claims* the entries that share one of its
//! `names`, so that an entry which fits several goes to the one that it fits best. In the second pass, `assign` puts
//! each place on a *host* (the Manifest, or one of its Canvases or Ranges), and `navplace` edits the Manifest's text.

mod assign;
mod catalogue;
mod error;
mod file;
mod footprints;
mod locator;
mod manifest;
pub(crate) mod marc;
pub(crate) mod mods;
mod names;
mod navplace;
mod proposals;
mod records;
mod review;
pub(crate) mod spreadsheet;
mod xml;

pub(crate) use catalogue::{Catalogue, CatalogueKind};
pub(crate) use locator::{LocateOptions, Locator};
