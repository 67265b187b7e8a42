//! Whether polygons are valid, in O(n log n) for any shape: the sweep of Shamos and Hoey, with exact predicates.
//!
//! `geo` compares all edges that share a longitude and all pairs of holes, and an R-tree fares no better on long
//! spikes. Here a line moves from west to east, holding the edges that it meets in order from south to north, and only
//! neighbours are compared. They must not cross, and must agree on which polygon, if any, lies between them.
//!
//! For example, the sweep line meets four edges as it passes over a square with a hole. From south to north they open
//! the polygon, close it, open it and close it. If the hole lay north of the square, two edges that close the polygon
//! would be neighbours, and that is a fault.
//!
//! No crossing is ever computed: the sweep only asks which side of an edge a vertex is on, and that has no rounding.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use geo::kernels::RobustKernel;
use geo::winding_order::WindingOrder;
use geo::{Coord, CoordsIter, Kernel, Orientation, Polygon, Winding};

use crate::interrupt;

/// The memory that the sweep takes for each edge: in the list of edges, on the sweep line, and as two vertices.
const BYTES_PER_SWEPT_EDGE: usize = 160;

/// The verdict on some polygons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Validity {
    Valid,
    /// Valid, but that two of the polygons share an edge.
    Adjoining,
    Invalid,
}

/// Judges polygons by the Simple Features rules for a MultiPolygon. A repeated vertex is no defect.
pub(super) fn validity(polygons: &[Polygon]) -> Validity {
    if matches!(polygons, [only] if is_star(only)) {
        return Validity::Valid;
    }
    interrupt::require_memory(polygons.iter().map(CoordsIter::coords_count).sum(), BYTES_PER_SWEPT_EDGE);
    edges(polygons).map_or(Validity::Invalid, sweep)
}

/// Whether a polygon's one ring goes once around its centre and never turns back, as that of a box or a map sheet does.
/// Such a polygon is valid, and needs no sweep.
fn is_star(polygon: &Polygon) -> bool {
    let ring = polygon.exterior();
    let centre = ring.0.iter().skip(1).fold(Coord::zero(), |sum, &vertex| sum + vertex) / (ring.0.len() as f64 - 1.0);
    let mut turns = ring.lines().map(|edge| RobustKernel::orient2d(edge.start, edge.end, centre));
    polygon.interiors().is_empty()
        && ring.lines().filter(|edge| edge.start.y <= centre.y && centre.y < edge.end.y).count() == 1
        && turns.next().is_some_and(|first| first != Orientation::Collinear && turns.all(|turn| turn == first))
}

/// West to east, and then south to north, so that a meridian needs no special case. Ordinates are finite.
fn in_sweep_order(a: Coord, b: Coord) -> Ordering {
    (a.x, a.y).partial_cmp(&(b.x, b.y)).unwrap_or(Ordering::Equal)
}

/// An edge of a ring, turned so that its start comes before its end in the sweep.
#[derive(Clone, Copy)]
struct SweptEdge {
    start: Coord,
    end: Coord,
    /// Whether its polygon lies to the north of it. If not, the edge closes its polygon.
    opens: bool,
    /// Tells apart edges that coincide. It is counted from 1, since 0 is for a [probe](Self::probe).
    number: usize,
    /// The index of its ring, among the rings of all the polygons.
    ring: usize,
    /// The index of its polygon.
    polygon: usize,
}

impl SweptEdge {
    /// A key for searching the sweep line. It sorts just before all the edges through `point`.
    fn probe(point: Coord) -> Self {
        Self { start: point, end: point, opens: false, number: 0, ring: 0, polygon: 0 }
    }

    /// `Less` if the edge's line passes south of `point`, `Equal` if through it, and `Greater` if north of it.
    fn side(&self, point: Coord) -> Ordering {
        // The exact arithmetic is at its slowest when the answer is zero.
        if point == self.start || point == self.end {
            return Ordering::Equal;
        }
        match RobustKernel::orient2d(self.start, self.end, point) {
            Orientation::CounterClockwise => Ordering::Less,
            Orientation::Collinear => Ordering::Equal,
            Orientation::Clockwise => Ordering::Greater,
        }
    }

    /// Whether this edge's ends are on opposite sides of the line through `other`.
    fn straddles(&self, other: &Self) -> bool {
        other.side(self.start) as i8 * (other.side(self.end) as i8) < 0
    }
}

impl Ord for SweptEdge {
    /// South to north. Of two edges that coincide, the one that closes its polygon comes first.
    fn cmp(&self, other: &Self) -> Ordering {
        let order = |earlier: &Self, later: &Self| earlier.side(later.start).then_with(|| earlier.side(later.end));
        let is_earlier = in_sweep_order(self.start, other.start).is_le();
        let by_position = if is_earlier { order(self, other) } else { order(other, self).reverse() };
        by_position.then((self.opens, self.number).cmp(&(other.opens, other.number)))
    }
}

impl PartialOrd for SweptEdge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for SweptEdge {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for SweptEdge {}

/// The edges of all the rings. `None` if a coordinate is not finite, or if a ring has no direction and so no inside.
fn edges(polygons: &[Polygon]) -> Option<Vec<SweptEdge>> {
    if !polygons.iter().flat_map(CoordsIter::coords_iter).all(|coord| coord.x.is_finite() && coord.y.is_finite()) {
        return None;
    }
    let mut edges = Vec::new();
    let mut ring = 0;
    for (polygon, part) in polygons.iter().enumerate() {
        // Each ring comes with the direction in which it has the polygon's inside on its left.
        let exterior = (part.exterior(), WindingOrder::CounterClockwise);
        let holes = part.interiors().iter().filter(|hole| !hole.0.is_empty());
        for (outline, right_handed) in
            std::iter::once(exterior).chain(holes.map(|hole| (hole, WindingOrder::Clockwise)))
        {
            let is_inside_left = outline.winding_order()? == right_handed;
            for line in outline.lines().filter(|line| line.start != line.end) {
                let is_forward = in_sweep_order(line.start, line.end).is_lt();
                let (start, end) = if is_forward { (line.start, line.end) } else { (line.end, line.start) };
                let opens = is_forward == is_inside_left;
                edges.push(SweptEdge { start, end, opens, number: edges.len() + 1, ring, polygon });
            }
            ring += 1;
        }
    }
    Some(edges)
}

/// Moves the sweep line from vertex to vertex. It stops at the first fault, before the order of the edges can go wrong.
fn sweep(mut edges: Vec<SweptEdge>) -> Validity {
    let mut touching = TouchingRings { parents: (0..=edges.last().map_or(0, |edge| edge.ring)).collect() };
    let mut vertices: Vec<Coord> = edges.iter().flat_map(|edge| [edge.start, edge.end]).collect();
    vertices.sort_unstable_by(|a, b| in_sweep_order(*a, *b));
    vertices.dedup();
    edges.sort_unstable_by(|a, b| in_sweep_order(a.start, b.start));
    let mut waiting = edges.into_iter().peekable();
    let mut on_sweep_line: BTreeSet<SweptEdge> = BTreeSet::new();
    // The edges that reach the current vertex from the west, and those that leave it to the east.
    let mut arriving = Vec::new();
    let mut leaving = Vec::new();
    let mut verdict = Validity::Valid;
    for vertex in vertices {
        interrupt::check();
        let south = on_sweep_line.range(..SweptEdge::probe(vertex)).next_back().copied();
        let mut onward = on_sweep_line.range(SweptEdge::probe(vertex)..).copied().peekable();
        while let Some(edge) = onward.next_if(|edge| edge.side(vertex).is_eq()) {
            arriving.push(edge);
        }
        let north = onward.next();
        for edge in &arriving {
            on_sweep_line.remove(edge);
            // An edge that passes through the vertex is cut there.
            if edge.end != vertex {
                leaving.push(SweptEdge { start: vertex, ..*edge });
            }
        }
        while let Some(edge) = waiting.next_if(|edge| edge.start == vertex) {
            leaving.push(edge);
        }
        leaving.sort_unstable();
        // An ordinary vertex has two edges. With more, rings touch here.
        if arriving.len() + leaving.len() > 2 && touching.join(&arriving, &leaving) == Validity::Invalid {
            return Validity::Invalid;
        }
        let mut below = south;
        for above in leaving.iter().copied().map(Some).chain([north]) {
            match judge_neighbours(below, above) {
                Validity::Valid => {}
                Validity::Adjoining => verdict = Validity::Adjoining,
                Validity::Invalid => return Validity::Invalid,
            }
            below = above;
        }
        arriving.clear();
        on_sweep_line.extend(leaving.drain(..));
    }
    verdict
}

/// Judges two edges that are next to each other on the sweep line. `None` stands for an end of the sweep line.
fn judge_neighbours(south: Option<SweptEdge>, north: Option<SweptEdge>) -> Validity {
    let opened = south.filter(|edge| edge.opens).map(|edge| edge.polygon);
    let closed = north.filter(|edge| !edge.opens).map(|edge| edge.polygon);
    if opened != closed {
        return Validity::Invalid;
    }
    let (Some(south), Some(north)) = (south, north) else { return Validity::Valid };
    let coincide = south.start == north.start && south.side(north.end).is_eq();
    let cross = south.straddles(&north) && north.straddles(&south);
    if cross || (coincide && south.polygon == north.polygon) {
        Validity::Invalid
    } else if coincide {
        Validity::Adjoining
    } else {
        Validity::Valid
    }
}

/// Which rings of a polygon are joined by touching, as a union-find forest. A cycle of them cuts its inside in two.
struct TouchingRings {
    /// For each ring, another ring of its group, or itself if it is the group's root.
    parents: Vec<usize>,
}

impl TouchingRings {
    /// The ring that stands for the group of `ring`. The search halves the path, so that the next is quicker.
    fn root(&mut self, mut ring: usize) -> usize {
        while self.parents[ring] != ring {
            self.parents[ring] = self.parents[self.parents[ring]];
            ring = self.parents[ring];
        }
        ring
    }

    /// Joins the rings that meet at one vertex. It is invalid if they close a cycle, as a ring that touches itself
    /// does.
    fn join(&mut self, arriving: &[SweptEdge], leaving: &[SweptEdge]) -> Validity {
        let mut ends: Vec<(usize, usize)> =
            arriving.iter().chain(leaving).map(|edge| (edge.polygon, edge.ring)).collect();
        ends.sort_unstable();
        for of_polygon in ends.chunk_by(|(polygon, _), (next_polygon, _)| polygon == next_polygon) {
            let (_, first_ring) = of_polygon[0];
            // Each visit of a ring to the vertex brings two edges.
            for &(_, ring) in of_polygon.iter().step_by(2).skip(1) {
                let first = self.root(first_ring);
                let other = self.root(ring);
                if first == other {
                    return Validity::Invalid;
                }
                self.parents[other] = first;
            }
        }
        Validity::Valid
    }
}

#[cfg(test)]
mod tests {
    use geo::{LineString, MultiPolygon, RemoveRepeatedPoints, Validation, wkt};
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn with_holes(holes: &[&[(f64, f64)]]) -> Validity {
        let square = vec![(0., 0.), (8., 0.), (8., 8.), (0., 8.)].into();
        validity(&[Polygon::new(square, holes.iter().map(|hole| hole.to_vec().into()).collect())])
    }

    #[test]
    fn holes_may_touch_at_points_that_leave_the_inside_whole() {
        let (west, east): (&[_], &[_]) = (&[(0., 4.), (4., 4.), (2., 6.)], &[(4., 4.), (8., 4.), (6., 6.)]);
        assert_eq!(with_holes(&[west]), Validity::Valid);
        assert_eq!(with_holes(&[west, &[(4., 4.), (7., 4.), (6., 6.)]]), Validity::Valid);
        assert_eq!(with_holes(&[west, east]), Validity::Invalid);
        assert_eq!(with_holes(&[&[(0., 2.), (2., 3.), (0., 4.)]]), Validity::Invalid);
        assert_eq!(with_holes(&[&[(9., 2.), (11., 3.), (9., 4.)]]), Validity::Invalid);
        assert_eq!(with_holes(&[&[(1., 1.), (7., 1.), (4., 7.)], &[(3., 2.), (5., 2.), (4., 3.)]]), Validity::Invalid);
    }

    #[test]
    fn parts_may_touch_or_lie_in_a_hole_but_not_in_each_other() {
        let island = wkt!(POLYGON((3. 3., 5. 3., 4. 5., 3. 3.)));
        let land = wkt!(POLYGON((0. 0., 8. 0., 8. 8., 0. 8., 0. 0.), (2. 2., 6. 2., 6. 6., 2. 6., 2. 2.)));
        let with_land = |other| validity(&[land.clone(), other]);
        assert_eq!(with_land(island.clone()), Validity::Valid);
        assert_eq!(with_land(wkt!(POLYGON((8. 4., 9. 3., 9. 5., 8. 4.)))), Validity::Valid);
        assert_eq!(with_land(wkt!(POLYGON((8. 3., 9. 4., 8. 5., 8. 3.)))), Validity::Adjoining);
        assert_eq!(validity(&[Polygon::new(land.exterior().clone(), Vec::new()), island]), Validity::Invalid);
    }

    /// Every edge shares longitudes with every other, so comparing pairs would take 10⁹ steps.
    #[test]
    fn a_comb_of_many_teeth_is_judged_by_its_one_fault() {
        let teeth = (0..50_000).map(|at| (f64::from(1 + at % 2 * 100), f64::from(at)));
        let mut comb = LineString::from_iter(teeth.chain([(0., 50_000.), (0., 0.)]));
        assert_eq!(validity(&[Polygon::new(comb.clone(), Vec::new())]), Validity::Valid);
        comb.0[40_001].y += 3.0;
        assert_eq!(validity(&[Polygon::new(comb, Vec::new())]), Validity::Invalid);
    }

    /// On so small a grid, most cases have shared vertices, meridians or edges in one line.
    fn ring(corners: std::ops::Range<usize>) -> impl Strategy<Value = Polygon> {
        proptest::collection::vec((0..5, 0..5), corners).prop_map(|ring| {
            Polygon::new(ring.into_iter().map(|(x, y)| (f64::from(x), f64::from(y))).collect(), Vec::new())
        })
    }

    proptest! {
        #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

        #[test]
        fn validity_is_that_of_geo(long in ring(3..8), a in ring(3..4), b in ring(3..4)) {
            let is_valid = |polygon: &Polygon| polygon.remove_repeated_points().is_valid();
            prop_assert_eq!(validity(std::slice::from_ref(&long)) == Validity::Valid, is_valid(&long));
            if is_valid(&a) && is_valid(&b) {
                let both = MultiPolygon(vec![a, b]).remove_repeated_points();
                prop_assert_eq!(validity(&both.0) == Validity::Valid, both.is_valid());
            }
        }
    }
}
