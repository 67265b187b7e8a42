//! Making polygons of a Shapefile's rings, which do not say which hole belongs to which outline.

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{Area, BoundingRect, Geometry, LineString, MultiPolygon, Polygon};
use placegraph_sort::SharedSort;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};

/// Outlines run clockwise and holes the other way, in any order. A hole is in the smallest outline around it, and a
/// hole that is in none was meant as an outline.
pub(super) fn to_polygons(rings: Vec<LineString>) -> Geometry {
    let rings = rings.into_iter().map(|ring| Polygon::new(ring, Vec::new()));
    let (mut outlines, holes): (Vec<_>, Vec<_>) = rings.partition(|ring| ring.signed_area() <= 0.0);
    let boxes =
        outlines.iter().enumerate().map(|(index, ring)| GeomWithData::new(Rectangle::from(bounds(ring)), index));
    let tree = RTree::bulk_load(boxes.collect());
    for hole in holes {
        let hole_bounds = bounds(&hole);
        let mut around: Vec<_> = tree
            .locate_in_envelope_intersecting(hole_bounds)
            .filter(|outline| outline.envelope().contains_envelope(&hole_bounds))
            .collect();
        around.shared_sort_by(|a, b| a.envelope().area().total_cmp(&b.envelope().area()));
        let owner = match around[..] {
            // A single candidate is not tested. If it is the wrong one, the check of the polygon says so.
            [only] => Some(only.data),
            _ => around.iter().map(|outline| outline.data).find(|&index| encloses(&outlines[index], &hole)),
        };
        match owner {
            Some(index) => {
                let (ring, _) = hole.into_inner();
                outlines[index].interiors_push(ring);
            }
            None => outlines.push(hole),
        }
    }
    if outlines.len() == 1 { outlines.remove(0).into() } else { MultiPolygon(outlines).into() }
}

fn bounds(ring: &Polygon) -> AABB<[f64; 2]> {
    match ring.bounding_rect() {
        Some(bounds) => AABB::from_corners(bounds.min().into(), bounds.max().into()),
        None => AABB::from_point([0.0, 0.0]),
    }
}

/// A hole may touch its outline, so the first of its corners that does not touch decides.
fn encloses(outline: &Polygon, hole: &Polygon) -> bool {
    let mut sides = hole.exterior().coords().map(|&corner| coord_pos_relative_to_ring(corner, outline.exterior()));
    sides.find(|&side| side != CoordPos::OnBoundary) != Some(CoordPos::Outside)
}
