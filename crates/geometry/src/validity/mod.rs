//! Finding and mending polygons that the Simple Features rules forbid. Spatial relations are undefined for them.
//!
//! A bow tie becomes its two triangles, and a polygon without area becomes the line or point that it is.
//!
//! The module `sweep` decides, exactly, whether polygons are valid. Those that are not are mended with `geo`'s overlay:
//! the union of a polygon with nothing untangles its rings, and the union of the results removes overlaps. The overlay
//! rounds to a grid, so its vertices are then put back on the coordinates of the input.

mod crossings;
mod simplicity;
mod sweep;

pub use crossings::MAX_CROSSINGS;
pub(crate) use crossings::{cross_too_often, may_cross_too_often};
use geo::orient::Direction;
use geo::{BooleanOps, Coord, CoordsIter, Geometry, LineString, MultiPolygon, Orient, Point, Polygon, unary_union};
pub use simplicity::is_simple;
use sweep::{Validity, validity};

use crate::interrupt;
use crate::overlay::clip::{restore, simplest};
use crate::overlay::cost;

/// What is wrong with polygons that are not valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defect {
    /// A ring crosses itself or another, or a hole lies outside.
    Crossing,
    /// There are too many crossings to mend, and no geometry is given.
    TooManyCrossings,
    /// The polygons enclose nothing: they are lines or points.
    NoArea,
    /// Each polygon is valid alone, but two of them cover the same ground.
    PartsOverlap,
    /// Parts share an edge. GeoJSON allows that, but Simple Features do not.
    PartsAdjoin,
}

/// The defect of these polygons, and the valid geometry that covers the same ground. `None` if they are valid.
///
/// ```
/// use geo::{Area, wkt};
/// use placegraph_geometry::{Defect, make_valid};
///
/// let bow_tie = wkt!(POLYGON((0. 0., 2. 2., 2. 0., 0. 2., 0. 0.)));
/// let (defect, triangles) = make_valid(&[bow_tie]).unwrap();
/// assert_eq!(defect, Defect::Crossing);
/// assert_eq!(triangles.unsigned_area(), 2.0);
/// ```
pub fn make_valid(polygons: &[Polygon]) -> Option<(Defect, Geometry)> {
    let defect = match validity(polygons) {
        Validity::Valid => return None,
        Validity::Adjoining => Defect::PartsAdjoin,
        _ if cross_too_often(polygons) => {
            return Some((Defect::TooManyCrossings, MultiPolygon::new(Vec::new()).into()));
        }
        _ if polygons.len() > 1 && polygons.chunks(1).all(|part| validity(part) == Validity::Valid) => {
            Defect::PartsOverlap
        }
        Validity::Invalid => Defect::Crossing,
    };
    cost::require_room(polygons.iter());
    let parts: Vec<MultiPolygon> = polygons.iter().map(untangled).collect();
    let mut mended = if let [only] = &parts[..] {
        only.clone()
    } else {
        cost::require_room(parts.iter().flat_map(|part| &part.0));
        unary_union(&parts)
    };
    restore(&mut mended, polygons.iter().flat_map(CoordsIter::coords_iter));
    let mut members: Vec<Geometry> = Vec::from_iter(simplest(&mended));
    for (polygon, part) in polygons.iter().zip(&parts) {
        if part.0.is_empty() {
            members.extend(collapse(polygon));
        }
    }
    let defect = if mended.0.is_empty() { Defect::NoArea } else { defect };
    Some((defect, if members.len() == 1 { members.pop()? } else { Geometry::GeometryCollection(members.into()) }))
}

/// The area that a polygon's rings enclose by the even-odd rule.
fn untangled(polygon: &Polygon) -> MultiPolygon {
    interrupt::check();
    polygon.union(&MultiPolygon::empty()).orient(Direction::Default)
}

/// The line or the point that a polygon without area is. `None` if it has no positions.
fn collapse(polygon: &Polygon) -> Option<Geometry> {
    let mut coords: Vec<Coord> = polygon.exterior().0.clone();
    coords.dedup();
    if coords.len() > 1 {
        // Drop the position that closes the ring.
        coords.pop();
    }
    Some(if coords.len() > 1 { LineString(coords).into() } else { Point(*coords.first()?).into() })
}

#[cfg(test)]
mod tests {
    use geo::{Area, Validation, wkt};

    use super::*;

    #[test]
    fn a_bow_tie_becomes_its_two_triangles() {
        let (defect, mended) = make_valid(&[wkt!(POLYGON((0. 0., 2. 2., 2. 0., 0. 2., 0. 0.)))]).unwrap();
        assert_eq!((defect, mended.unsigned_area(), mended.is_valid()), (Defect::Crossing, 2.0, true));
    }

    #[test]
    fn a_box_around_one_point_becomes_that_point() {
        let mended = make_valid(&[wkt!(POLYGON((1.1 2., 1.1 2., 1.1 2., 1.1 2., 1.1 2.)))]);
        assert_eq!(mended, Some((Defect::NoArea, Point::new(1.1, 2.).into())));
    }

    #[test]
    fn overlapping_parts_are_united_and_a_repeated_vertex_is_no_defect() {
        let parts =
            wkt!(MULTIPOLYGON(((0. 0., 2. 0., 2. 0., 2. 2., 0. 2., 0. 0.)), ((1. 1., 3. 1., 3. 3., 1. 3., 1. 1.))));
        assert_eq!(make_valid(&parts.0[..1]), None);
        let (defect, mended) = make_valid(&parts.0).unwrap();
        assert_eq!((defect, mended.unsigned_area()), (Defect::PartsOverlap, 7.0));
    }
}
