//! The places of all documents as GeoJSON Features, for searches that need no graph.
//!
//! A [`Catalogue`] gives the candidates for a [`Search`], which sifts and ranks them without holding any lock.

mod area;
mod area_file;
mod border;
mod catalogue;
pub(crate) mod cluster;
mod extent;
mod filter;
pub(crate) mod output;
mod period;
mod place;
mod places;
mod sample;
mod search;
mod words;

pub(crate) use area::{Area, Bbox, Centre, Radius};
pub(crate) use area_file::read as read_area;
pub(crate) use catalogue::Catalogue;
pub(crate) use filter::{Filter, Source};
pub(crate) use period::{Period, Time};
pub(crate) use place::Place;
pub(crate) use places::Places;
pub(crate) use search::{Order, Page, Search};
