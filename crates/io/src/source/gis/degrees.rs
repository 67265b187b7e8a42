//! A layer's geometry as GeoJSON (RFC 7946) wants it: in WGS 84 degrees, within ±180°, with outlines anticlockwise.

use geo::orient::{Direction, Orient};
use geo::{BoundingRect, Coord, CoordsIter, Geometry, MapCoords, Rect};
use placegraph_geometry::crs::Crs;
use placegraph_geometry::{Prepared, catching, literal, wrap};

/// How far past 180° or 90° a coordinate may be by rounding. Outlines of the world often are, in their last digits.
const ROUNDING_DEGREES: f64 = 1e-6;

/// Converts a geometry from the reference system `crs`. None if it is not on Earth.
pub(super) fn in_degrees(geometry: Geometry, crs: Crs) -> Option<Geometry> {
    if !geometry.coords_iter().all(|position| position.x.is_finite() && position.y.is_finite()) {
        return None;
    }
    let mut geometry = literal::layer_to_degrees(geometry, crs)?
        .map_coords(|position| Coord { x: snapped(position.x, 180.0), y: snapped(position.y, 90.0) });
    let bounds = geometry.bounding_rect()?;
    if !is_within(bounds, 360.0) {
        return None;
    }
    if !is_within(bounds, 180.0) {
        geometry = catching(|| wrap(Prepared::new(geometry).to_geometry())).ok()?;
    }
    orient(&mut geometry);
    Some(geometry)
}

/// Brings a number that is past `limit` only by rounding back to it.
fn snapped(degrees: f64, limit: f64) -> f64 {
    if degrees.abs() < limit + ROUNDING_DEGREES { degrees.clamp(-limit, limit) } else { degrees }
}

fn is_within(bounds: Rect, max_longitude: f64) -> bool {
    [bounds.min(), bounds.max()].iter().all(|corner| corner.x.abs() <= max_longitude && corner.y.abs() <= 90.0)
}

fn orient(geometry: &mut Geometry) {
    match geometry {
        Geometry::Polygon(polygon) => *polygon = polygon.orient(Direction::Default),
        Geometry::MultiPolygon(polygons) => *polygons = polygons.orient(Direction::Default),
        Geometry::GeometryCollection(members) => members.iter_mut().for_each(orient),
        _ => {}
    }
}
