//! Whether polygons are valid, in O(n log n) for any shape: the sweep of Shamos and Hoey, with exact predicates.
//!
//! `geo` compares all edges that share a longitude and all pairs of holes, and an R-tree fares no better on long spikes.
//! Here a line moves from west to east, holding the edges that it meets in order from south to north, and only
//! neighbours are compared. They must not cross, and must agree on which polygon, if any, lies between them.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use geo::kernels::RobustKernel;
use geo::winding_order::WindingOrder;
use geo::{Coord, CoordsIter, Kernel, Orientation, Polygon, Winding};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Validity {
    Valid,
    /// Valid, but that two of the polygons share an edge.
    Adjoining,
    Invalid,
}

/// By the Simple Features rules for a MultiPolygon. A repeated vertex is no defect.
pub(super) fn validity(polygons: &[Polygon]) -> Validity {
    if matches!(polygons, [only] if is_star(only)) {
        return Validity::Valid;
    }
    match edges(polygons).and_then(sweep) {
        Some(false) => Validity::Valid,
        Some(true) => Validity::Adjoining,
        None => Validity::Invalid,
    }
}

/// Whether its one ring goes once around its centre and never turns back, as that of a box or a map sheet does.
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

#[derive(Clone, Copy)]
struct Edge {
    start: Coord,
    end: Coord,
    /// Its polygon lies to the north of it.
    opens: bool,
    /// From 1.
    number: usize,
    ring: usize,
    polygon: usize,
}

impl Edge {
    /// Comes just before all the edges through `point`.
    fn probe(point: Coord) -> Self {
        Self { start: point, end: point, opens: false, number: 0, ring: 0, polygon: 0 }
    }

    /// Less if the edge's line passes south of `point`.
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

    fn straddles(&self, other: &Self) -> bool {
        other.side(self.start) as i8 * (other.side(self.end) as i8) < 0
    }
}

impl Ord for Edge {
    /// South to north. Of two that coincide, the one that closes its polygon comes first.
    fn cmp(&self, other: &Self) -> Ordering {
        let order = |earlier: &Self, later: &Self| earlier.side(later.start).then_with(|| earlier.side(later.end));
        let is_earlier = in_sweep_order(self.start, other.start).is_le();
        let by_position = if is_earlier { order(self, other) } else { order(other, self).reverse() };
        by_position.then((self.opens, self.number).cmp(&(other.opens, other.number)))
    }
}

impl PartialOrd for Edge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Edge {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Edge {}

/// None if a ring has no direction, and so no inside.
fn edges(polygons: &[Polygon]) -> Option<Vec<Edge>> {
    if !polygons.iter().flat_map(CoordsIter::coords_iter).all(|coord| coord.x.is_finite() && coord.y.is_finite()) {
        return None;
    }
    let rings = polygons.iter().enumerate().flat_map(|(at, polygon)| {
        let holes = polygon.interiors().iter().filter(|hole| !hole.0.is_empty());
        let holes = holes.map(move |hole| (at, hole, WindingOrder::Clockwise));
        std::iter::once((at, polygon.exterior(), WindingOrder::CounterClockwise)).chain(holes)
    });
    let mut edges = Vec::new();
    for (ring, (polygon, outline, right_handed)) in rings.enumerate() {
        let is_inside_left = outline.winding_order()? == right_handed;
        for line in outline.lines().filter(|line| line.start != line.end) {
            let is_forward = in_sweep_order(line.start, line.end).is_lt();
            let (start, end) = if is_forward { (line.start, line.end) } else { (line.end, line.start) };
            let (opens, number) = (is_forward == is_inside_left, edges.len() + 1);
            edges.push(Edge { start, end, opens, number, ring, polygon });
        }
    }
    Some(edges)
}

/// Whether polygons adjoin; none at the first sign of a worse defect, which is before the order of edges can go wrong.
fn sweep(mut edges: Vec<Edge>) -> Option<bool> {
    let mut touching = Touching((0..=edges.last().map_or(0, |edge| edge.ring)).collect());
    let mut vertices: Vec<Coord> = edges.iter().flat_map(|edge| [edge.start, edge.end]).collect();
    vertices.sort_unstable_by(|a, b| in_sweep_order(*a, *b));
    vertices.dedup();
    edges.sort_unstable_by(|a, b| in_sweep_order(a.start, b.start));
    let mut waiting = edges.into_iter().peekable();
    let mut met: BTreeSet<Edge> = BTreeSet::new();
    let (mut arriving, mut leaving, mut adjoins) = (Vec::new(), Vec::new(), false);
    for vertex in vertices {
        let south = met.range(..Edge::probe(vertex)).next_back().copied();
        let mut onward = met.range(Edge::probe(vertex)..).copied().peekable();
        arriving.extend(std::iter::from_fn(|| onward.next_if(|edge| edge.side(vertex).is_eq())));
        let north = onward.next();
        for edge in &arriving {
            met.remove(edge);
        }
        // An edge that passes through the vertex is cut there.
        leaving.extend(arriving.iter().filter(|edge| edge.end != vertex).map(|edge| Edge { start: vertex, ..*edge }));
        leaving.extend(std::iter::from_fn(|| waiting.next_if(|edge| edge.start == vertex)));
        leaving.sort_unstable();
        if arriving.len() + leaving.len() > 2 {
            touching.note(arriving.iter().chain(&leaving))?;
        }
        let mut below = south;
        for above in leaving.iter().copied().map(Some).chain([north]) {
            adjoins |= neighbours(below, above)?;
            below = above;
        }
        arriving.clear();
        met.extend(leaving.drain(..));
    }
    Some(adjoins)
}

/// Whether they are an edge that two polygons share; none if they cannot be neighbours.
fn neighbours(south: Option<Edge>, north: Option<Edge>) -> Option<bool> {
    let between = |edge: Option<Edge>, opens| edge.filter(|edge| edge.opens == opens).map(|edge| edge.polygon);
    if between(south, true) != between(north, false) {
        return None;
    }
    let Some((south, north)) = south.zip(north) else { return Some(false) };
    let coincide = south.start == north.start && south.side(north.end).is_eq();
    let cross = south.straddles(&north) && north.straddles(&south);
    (!cross && (!coincide || south.polygon != north.polygon)).then_some(coincide)
}

/// Which rings of a polygon are joined by touching, as a union-find forest. A cycle of them cuts its inside in two.
struct Touching(Vec<usize>);

impl Touching {
    fn root(&mut self, mut ring: usize) -> usize {
        while self.0[ring] != ring {
            self.0[ring] = self.0[self.0[ring]];
            ring = self.0[ring];
        }
        ring
    }

    /// Takes all the edges at one vertex. None if they close a cycle, as a ring that touches itself does.
    fn note<'e>(&mut self, edges: impl Iterator<Item = &'e Edge>) -> Option<()> {
        let mut ends: Vec<(usize, usize)> = edges.map(|edge| (edge.polygon, edge.ring)).collect();
        ends.sort_unstable();
        for of_polygon in ends.chunk_by(|a, b| a.0 == b.0) {
            // Each visit of a ring brings two edges.
            for &(_, ring) in of_polygon.iter().step_by(2).skip(1) {
                let (first, other) = (self.root(of_polygon[0].1), self.root(ring));
                if first == other {
                    return None;
                }
                self.0[other] = first;
            }
        }
        Some(())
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
