//! Searches for places, which need no graph.
//!
//! [`Places`] gives the candidates for a [`Search`], from memory or from a store, and the search sifts and ranks them.

mod area;
mod area_file;
mod atlas;
mod candidate;
mod catalogue;
pub(crate) mod cluster;
mod collections;
mod description;
mod extent;
mod filter;
mod histogram;
mod matches;
mod near;
pub(crate) mod output;
mod period;
pub(crate) mod record;
mod sample;
mod words;

pub(crate) use area::{Area, Bbox, Centre, Radius};
pub(crate) use area_file::read as read_area;
pub(crate) use candidate::Candidate;
pub(crate) use catalogue::{Catalogue, Places, Selection};
pub(crate) use collections::Collections;
pub(crate) use description::{Description, Mentions};
pub(crate) use filter::Filter;
pub(crate) use matches::{Order, Page, Search};
pub(crate) use near::{Chosen, Near, destinations};
pub(crate) use period::{Date, Period, Time};
pub(crate) use words::Words;
