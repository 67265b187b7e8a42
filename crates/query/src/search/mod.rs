//! Searches for places by area, words, date and type, without SPARQL.
//!
//! [`Places`] gives the [`Candidate`]s for a [`Search`], from memory or from a store. The search sifts them by its
//! [`Area`] and its [`PlaceFilter`] into [`Matches`], and ranks those to make a [`ResultPage`], which [`output`]
//! writes. The page's map draws the matches as [`cluster`]s instead. Only [`Collections`], [`record`] and
//! [`UnplacedManifest`] read the graphs.

mod area;
mod atlas;
mod candidate;
pub mod cluster;
mod collections;
mod description;
mod destinations;
mod extent;
mod fields;
mod filter;
mod histogram;
mod matches;
mod near;
pub mod output;
mod period;
mod places;
pub mod record;
mod sample;
mod unplaced;
mod words;
mod written_area;

pub use area::Area;
pub use atlas::ListByAtlas;
pub use candidate::Candidate;
pub use collections::{Collections, Holding, Members};
pub use description::{Description, Mentions};
pub use destinations::{Destinations, destinations};
pub use extent::extent_of;
pub use fields::Fields;
pub use filter::PlaceFilter;
pub use histogram::Histogram;
pub use matches::{MatchOrder, Matches, NearMisses, Paging, ResultPage, Search};
pub use near::{ChosenPlace, Near, NearError, Surroundings, look_up};
pub use period::{Date, DateFilter, DateFilterError, Time};
pub use places::{MemoryPlaces, PlaceSelection, Places};
pub use unplaced::UnplacedManifest;
pub use words::Words;
pub use written_area::{Bbox, Centre, Radius, WrittenAreaError};
