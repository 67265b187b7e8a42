//! Geometry: literals, validity, relations, overlays, measures and transformations.
//!
//! Coordinates are longitude and latitude on WGS 84. An edge is straight in those coordinates, as
//! in GeoJSON (RFC 7946, 3.1.1), so a box is a box and relations are planar. Lengths are geodesic.
//!
//! A [`Shape`] is one of `geo`'s geometries with its heights: what is read and written. [`Prepared`] is its index.

mod antimeridian;
mod cache;
pub(crate) mod crs;
mod earth;
mod edges;
pub(crate) mod georeference;
pub(crate) mod interrupt;
pub(crate) mod literal;
pub(crate) mod measure;
pub(crate) mod overlay;
mod prepared;
pub(crate) mod relation;
pub(crate) mod shape;
mod validity;

pub(crate) use antimeridian::wrap;
pub(crate) use cache::{Entry as CacheEntry, ShapeCache, TextCache};
pub(crate) use interrupt::catching;
pub(crate) use literal::{Unreadable, WKT_LITERAL, check, read, to_geojson};
pub(crate) use measure::distance;
pub(crate) use overlay::clip::{clip, polygons_of};
pub(crate) use prepared::Prepared;
pub(crate) use shape::{Position, Shape};
pub(crate) use validity::{Defect, MAX_CROSSINGS, is_simple, make_valid};
