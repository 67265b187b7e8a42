//! Searches for places, which need no graph.
//!
//! [`Places`] gives the candidates for a [`Search`], from memory or from a store, and the search sifts and ranks them.

mod area;
mod atlas;
mod candidate;
mod catalogue;
pub mod cluster;
mod collections;
mod description;
mod extent;
mod filter;
mod histogram;
mod matches;
mod near;
pub mod output;
mod period;
pub mod record;
mod sample;
mod words;

pub use area::{Area, Bbox, Centre, Radius};
pub use candidate::Candidate;
pub use catalogue::{MemoryPlaces, PlaceSelection, Places};
pub use collections::Collections;
pub use description::{Description, Mentions};
pub use filter::Filter;
pub use matches::{Order, Page, Search};
pub use near::{Chosen, Near, destinations};
pub use period::{Date, DateFilter, Time};
pub use words::Words;
