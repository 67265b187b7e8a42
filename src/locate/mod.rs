//! Places from a catalogue, written into Manifests as navPlace.
//!
//! MODS and MARC records, a spreadsheet's rows and georeferenced maps each become the entries of a [`Catalogue`]. A
//! [`Locator`] reads the Manifests twice: to learn which of them claim each entry, and then to edit their text.
//! What a Manifest's own `metadata` proposes needs no catalogue.

mod assign;
mod cartographics;
mod catalogue;
mod cells;
mod columns;
mod extension;
mod file;
mod footprints;
mod headings;
mod locator;
mod log;
mod manifest;
pub(crate) mod marc;
pub(crate) mod mods;
mod names;
mod navplace;
pub(crate) mod output;
mod proposals;
mod records;
mod review;
pub(crate) mod rows;
mod sheet;
mod xml;

pub(crate) use catalogue::{Catalogue, Origin};
pub(crate) use file::File;
pub(crate) use locator::{Locator, Options};
pub(crate) use log::Log;
