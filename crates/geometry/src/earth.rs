//! The ellipsoid, and the limits of longitude and latitude.

use std::sync::LazyLock;

use geo::{BoundingRect, Coord, CoordsIter, Geometry, Rect};
use geographiclib_rs::Geodesic;

use crate::{Prepared, wrap};

/// The WGS 84 ellipsoid, for computing geodesics: the shortest paths over its surface.
pub(crate) static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// The longest that a degree is anywhere on the ellipsoid, in metres, rounded up.
pub(crate) const MAX_DEGREE: f64 = 111_700.0;

/// The whole map: ±180° of longitude, and ±90° of latitude.
pub(crate) fn world() -> Rect {
    Rect::new((-180.0, -90.0), (180.0, 90.0))
}

/// Whether a position is a longitude and a latitude.
///
/// Longitudes up to 360 are allowed, as some publishers run past 180 to keep a line in one piece.
pub(crate) fn is_on_earth(Coord { x, y }: Coord) -> bool {
    x.abs() <= 360.0 && y.abs() <= 90.0
}

/// Whether every position in a box is on the Earth, as [`is_on_earth`] means it.
pub(crate) fn box_is_on_earth(bounds: Rect) -> bool {
    is_on_earth(bounds.min()) && is_on_earth(bounds.max())
}

/// Cuts a geometry that runs past the antimeridian. One that is not on the Earth at all is left as it is.
pub(crate) fn cut_if_on_earth(geometry: Geometry) -> Geometry {
    if geometry.bounding_rect().is_some_and(box_is_on_earth) { cut(geometry) } else { geometry }
}

/// Brings all longitudes within ±180°. A geometry that needs this is repaired first, since [`wrap`] takes a valid one.
pub(crate) fn cut(geometry: Geometry) -> Geometry {
    if geometry.coords_iter().all(|coord| coord.x.abs() <= 180.0) {
        return geometry;
    }
    wrap(Prepared::new(geometry).to_geometry())
}

/// The longitude of the same meridian that is nearest to `other`. For example, -170° beside 175° is 190°.
pub(crate) fn beside(longitude: f64, other: f64) -> f64 {
    longitude + 360.0 * ((other - longitude) / 360.0).round()
}

/// The metres east and north that a small step in degrees makes from `start`.
pub(crate) fn in_metres(start: Coord, step: Coord) -> Coord {
    let eccentricity_squared = WGS84.flattening() * (2.0 - WGS84.flattening());
    let (sin, cos) = start.y.to_radians().sin_cos();
    let w = 1.0 - eccentricity_squared * sin * sin;
    // The radii of curvature across the meridian and along it.
    let across = WGS84.equatorial_radius() / w.sqrt();
    let meridional = across * (1.0 - eccentricity_squared) / w;
    Coord { x: across * cos * step.x.to_radians(), y: meridional * step.y.to_radians() }
}
