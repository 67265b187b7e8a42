//! Geometry literals, and the geometry behind the GeoSPARQL functions.
//!
//! Coordinates are longitude and latitude on WGS 84. An edge is straight in those coordinates, as
//! in GeoJSON (RFC 7946, 3.1.1), so a box is a box and relations are planar. Lengths are geodesic.

mod cache;
pub(crate) mod distance;
mod geojson;
pub(crate) mod relation;
mod shape;
mod wkt;

use geo::{CoordsIter, Geometry, GeometryCollection};
use oxigraph::model::{Literal, NamedNodeRef};

pub(crate) use cache::ShapeCache;
pub(crate) use geojson::write as to_geojson;
pub(crate) use shape::Shape;

pub(crate) const WKT_LITERAL: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#wktLiteral");
const GEOJSON_LITERAL: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#geoJSONLiteral");

/// Far beyond any coordinate in degrees, and far below where products of them overflow.
const MAX_COORDINATE: f64 = 1e9;

/// The geometry that a literal spells, longitude first and without heights.
pub(crate) fn read(literal: &Literal) -> Option<Geometry> {
    let read = match literal.datatype() {
        WKT_LITERAL => wkt::read,
        GEOJSON_LITERAL => geojson::read,
        _ => return None,
    };
    let geometry = match literal.value().trim() {
        // GeoSPARQL reads an empty literal as an empty geometry.
        "" => Geometry::GeometryCollection(GeometryCollection::default()),
        text => read(text)?,
    };
    let sane = geometry.coords_iter().all(|c| c.x.abs() <= MAX_COORDINATE && c.y.abs() <= MAX_COORDINATE);
    sane.then_some(geometry)
}
