//! Geometry on the Earth for placegraph: it reads shapes, repairs them, relates and measures them, and works out the
//! ground that a georeferenced map covers. It takes numbers and text, and touches no file, network or terminal.
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! # The model
//!
//! Coordinates are longitude (x) and latitude (y) in degrees on WGS 84, a system that the OGC calls CRS84. An edge is
//! straight in those coordinates, as in GeoJSON (RFC 7946, 3.1.1), so a box is a box and relations are planar. Lengths,
//! areas, distances and buffers are geodesic: they are measured in metres on the ellipsoid.
//!
//! A geometry takes three forms:
//!
//! - `geo`'s [`Geometry`](geo::Geometry) is the plain positions.
//! - A [`Shape`] is a `Geometry` with its heights. It is what is read and written.
//! - A [`Prepared`] is the set of points that a geometry covers, repaired and indexed. Relations and overlays take it.
//!
//! # Example
//!
//! Read a map's extent as a cataloguer wrote it, and a place as GeoSPARQL writes it. Is the place on the map?
//!
//! ```
//! use oxrdf::Literal;
//! use placegraph_geometry::coordinates::Notation;
//! use placegraph_geometry::{Prepared, Shape, WKT_LITERAL, distance, read, relation};
//!
//! let extent = Notation::default().read("(W 10°--W 6°/N 42°--N 37°)").unwrap().geometry;
//! assert_eq!(Shape::from(extent.clone()).type_name(), "Polygon");
//! let map = Prepared::new(extent);
//!
//! let place = |wkt: &str| Prepared::new(read(&Literal::new_typed_literal(wkt, WKT_LITERAL)).unwrap());
//! assert!(relation::contains(&map, &place("POINT(-9.14 38.71)")));
//!
//! // One degree north of the map's edge is about 111 km away.
//! let metres = distance::geodesic(&map, &place("POINT(-8 43)")).unwrap();
//! assert_eq!((metres / 1000.0).round(), 111.0);
//! ```
//!
//! # Modules, in reading order
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`shape`] | [`Shape`], and what a geometry's type alone tells |
//! | `earth`, `antimeridian` | The ellipsoid and its limits; [`wrap`] cuts a geometry at ±180° |
//! | `validity` | [`make_valid`] finds and mends invalid polygons; [`is_simple`] |
//! | `prepared`, `edges` | [`Prepared`], and its index of edges |
//! | [`relation`] | Whether two shapes meet, and how |
//! | [`measure`] | Lengths, areas and distances |
//! | [`overlay`] | Intersections, unions, buffers and hulls |
//! | [`crs`] | Other coordinate reference systems, and the way to and from WGS 84 |
//! | [`literal`] | Reading and writing GeoSPARQL's WKT, GeoJSON, GML and KML literals |
//! | `cache` | [`ShapeCache`], so that a query reads each literal once |
//! | [`coordinates`] | Reading coordinates as people write them |
//! | [`georeference`] | From control points on an image to a map's footprint |
//! | [`interrupt`] | Keeping a computation within limits, and catching one that panics |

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
