//! Geometry: literals, validity, relations, overlays, measures and transformations.
//!
//! Coordinates are longitude and latitude on WGS 84. An edge is straight in those coordinates, as
//! in GeoJSON (RFC 7946, 3.1.1), so a box is a box and relations are planar. Lengths are geodesic.
//!
//! A [`Shape`] is one of `geo`'s geometries with its heights: what is read and written. [`Prepared`] is its index.

mod antimeridian;
mod cache;
pub mod coordinates;
pub mod crs;
mod earth;
mod edges;
pub mod georeference;
pub mod interrupt;
pub mod literal;
pub mod measure;
pub mod overlay;
mod prepared;
pub mod relation;
pub mod shape;
mod validity;

pub use antimeridian::wrap;
pub use cache::{CachedShape, ShapeCache, TextCache};
pub use interrupt::catching;
pub use literal::{LiteralError, WKT_LITERAL, check, read, to_geojson};
pub use measure::distance;
pub use overlay::clip::{clip, polygons_of};
pub use prepared::Prepared;
pub use shape::{Position, Shape};
pub use validity::{Defect, MAX_CROSSINGS, is_simple, make_valid};
