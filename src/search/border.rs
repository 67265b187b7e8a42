//! An index of an area's edges. Most places are nowhere near them, and so are wholly in or wholly out, which a few
//! look-ups tell however long the border is.

use geo::{Line, LinesIter, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::extent::envelope;
use crate::geometry::Prepared;

/// The box of each edge, with the number of its polygon if it has one.
pub(super) struct Border(RTree<GeomWithData<Rectangle<[f64; 2]>, Option<usize>>>);

impl Border {
    /// The shape's polygons must each be valid, but may overlap.
    pub fn of(shape: &Prepared) -> Self {
        let polygons = shape.polygons.iter().enumerate();
        let rings = polygons.flat_map(|(number, polygon)| polygon.lines_iter().map(move |edge| (edge, Some(number))));
        let others = shape.lines.lines_iter().chain(shape.points.iter().map(|&point| Line::new(point, point)));
        let edges = rings.chain(others.map(|edge| (edge, None)));
        let leaf = |(edge, polygon): (Line, _)| {
            GeomWithData::new(Rectangle::from_corners(edge.start.into(), edge.end.into()), polygon)
        };
        Self(RTree::bulk_load(edges.map(leaf).collect()))
    }

    /// Whether the box is inside the area or outside it, or None if it is too near an edge to tell.
    pub fn encloses(&self, bounds: Rect) -> Option<bool> {
        if self.0.locate_in_envelope_intersecting(&envelope(bounds)).next().is_some() {
            return None;
        }
        // The corner is in no edge's box, so a ray from it crosses just those edges whose box it passes through.
        // An edge holds its southern end and not its northern one, so that a vertex on the ray counts once.
        let corner = bounds.min();
        let ray = AABB::from_corners(corner.into(), [360.0, corner.y]);
        let crossed = self.0.locate_in_envelope_intersecting(&ray).filter(|edge| corner.y < edge.geom().upper()[1]);
        let mut polygons: Vec<usize> = crossed.filter_map(|edge| edge.data).collect();
        polygons.sort_unstable();
        Some(polygons.chunk_by(usize::eq).any(|crossings| crossings.len() % 2 == 1))
    }
}

#[cfg(test)]
mod tests {
    use geo::{Contains, Intersects, wkt};

    use super::*;

    #[test]
    fn a_box_is_on_the_side_that_geo_finds() {
        let polygons = wkt!(MULTIPOLYGON(
            ((0. 0., 9. 0., 9. 3., 10. 5., 9. 7., 9. 9., 5. 9., 4. 7., 3. 9., 0. 9., 0. 0.), (2. 2., 2. 4., 5. 4., 5. 2., 2. 2.)),
            ((6. 1., 13. 1., 13. 4., 6. 4., 6. 1.))
        ));
        let border = Border::of(&Prepared::new(polygons.clone().into()));
        let mut sides = [0, 0];
        for (x, y) in (-2..28).flat_map(|x| (-2..20).map(move |y| (f64::from(x) / 2.0, f64::from(y) / 2.0))) {
            let place = Rect::new((x, y), (x + 0.6, y + 0.6));
            let Some(is_inside) = border.encloses(place) else { continue };
            assert_eq!(is_inside, polygons.iter().any(|polygon| polygon.contains(&place)), "{place:?}");
            assert_eq!(is_inside, polygons.iter().any(|polygon| polygon.intersects(&place)), "{place:?}");
            sides[usize::from(is_inside)] += 1;
        }
        assert!(sides[0] > 50 && sides[1] > 50, "{sides:?}");
    }
}
