use std::cell::Cell;

use geo::{Area, Geometry, LineString, MultiLineString, MultiPoint, Polygon};

use super::*;
use crate::overlay::{self, buffer, construct};
use crate::relation::Matrix;
use crate::{Prepared, distance, measure, relation};

/// Why a computation was ended.
#[derive(Debug, PartialEq)]
enum Ended {
    Cancelled,
    Refused(Shortage),
}

/// A query that has a fixed amount of room, and is cancelled once it has been asked a number of times.
struct TestQuery {
    room: Option<Cost>,
    checks_left: Cell<usize>,
}

impl Supervisor for TestQuery {
    fn check(&self) {
        let left = self.checks_left.get().checked_sub(1);
        self.checks_left.set(left.unwrap_or_else(|| resume_unwind(Box::new(Ended::Cancelled))));
    }

    fn room(&self) -> Option<Cost> {
        self.room
    }

    fn refuse(&self, shortage: Shortage) -> ! {
        resume_unwind(Box::new(Ended::Refused(shortage)))
    }
}

fn run<T>(room: Option<Cost>, checks: usize, compute: impl FnOnce() -> T) -> Result<T, Ended> {
    let query = Rc::new(TestQuery { room, checks_left: Cell::new(checks) });
    catch_unwind(AssertUnwindSafe(|| supervised(query, compute))).map_err(|payload| *payload.downcast().unwrap())
}

fn within<T>(bytes: usize, time: Duration, compute: impl FnOnce() -> T) -> Result<T, Ended> {
    run(Some(Cost { bytes, time }), usize::MAX, compute)
}

/// A comb in the square from 0 to 10, whose teeth and gaps are equally wide. A turned one has its teeth from west to east.
fn comb(teeth: u32, is_turned: bool) -> LineString {
    let width = 10.0 / f64::from(teeth);
    let tooth = |west: f64| [(west, 0.0), (west, 10.0), (west + width / 2.0, 10.0), (west + width / 2.0, 0.0)];
    let corners = (0..teeth).flat_map(|index| tooth(f64::from(index) * width)).chain([(10.0, -1.0), (0.0, -1.0)]);
    corners.map(|(x, y)| if is_turned { (y, x) } else { (x, y) }).collect()
}

fn area(ring: LineString) -> Prepared {
    Prepared::new(Polygon::new(ring, Vec::new()).into())
}

fn combs(teeth: u32) -> (Prepared, Prepared) {
    (area(comb(teeth, false)), area(comb(teeth, true)))
}

fn zigzag(edges: u32, width: f64) -> LineString {
    (0..=edges).map(|index| (f64::from(index % 2) * width - width / 2.0, f64::from(index) / 100.0)).collect()
}

type Computation<'a> = (&'a str, &'a dyn Fn());

#[test]
fn work_that_would_outgrow_the_memory_is_refused() {
    let (a, b) = combs(300);
    let [line_a, line_b] = [false, true].map(|is_turned| Prepared::new(comb(300, is_turned).into()));
    let tangle = area(comb(200, false).into_iter().chain(comb(200, true)).collect());
    let spokes = |y: f64| {
        Prepared::new(MultiLineString::from_iter((0..300).map(|x| vec![(0.0, 0.0), (f64::from(x), y)])).into())
    };
    let points = Prepared::new(MultiPoint::from_iter((0..2000).map(|x| (f64::from(x) / 100.0, 0.0))).into());
    let computations: [Computation<'_>; 11] = [
        ("union", &|| drop(overlay::union(&a, &b))),
        ("intersection", &|| drop(overlay::intersection(&a, &b))),
        ("difference", &|| drop(overlay::difference(&a, &b))),
        ("symmetric difference", &|| drop(overlay::symmetric_difference(&a, &b))),
        ("union of all", &|| drop(overlay::union_of_all(&[&a, &b]))),
        ("union of lines", &|| drop(overlay::union(&line_a, &line_b))),
        ("intersection of lines", &|| drop(overlay::intersection(&line_a, &line_b))),
        ("repair", &|| drop(tangle.to_geometry())),
        ("matrix", &|| _ = Matrix::of(&spokes(1.0), &spokes(-1.0))),
        ("buffer of long edges", &|| drop(buffer::geodesic(&Prepared::new(zigzag(500, 340.0).into()), 1.0))),
        ("buffer of points", &|| drop(buffer::geodesic(&points, 1.0))),
    ];
    for (name, compute) in computations {
        assert_eq!(within(1 << 20, Duration::MAX, compute), Err(Ended::Refused(Shortage::Memory)), "{name}");
    }
}

#[test]
fn a_step_that_would_outlast_the_query_is_refused() {
    let (a, b) = combs(300);
    let points: Geometry = MultiPoint::from_iter(comb(10_000, false)).into();
    let computations: [Computation<'_>; 2] =
        [("union", &|| drop(overlay::union(&a, &b))), ("hull", &|| drop(construct::concave_hull(points.clone())))];
    for (name, compute) in computations {
        let outcome = within(usize::MAX, Duration::from_millis(100), compute);
        assert_eq!(outcome, Err(Ended::Refused(Shortage::Time)), "{name}");
    }
}

#[test]
fn large_shapes_that_seldom_cross_are_overlaid() {
    let comb = area(comb(500, false));
    let band = Prepared::from_wkt("POLYGON((-1 2,11 2,11 4,-1 4,-1 2))");
    let shared = within(2 << 20, Duration::from_millis(100), || overlay::intersection(&comb, &band)).unwrap();
    // The teeth cover half of a band that is 10 by 2.
    assert!((shared.area().unsigned_area() - 10.0).abs() < 1e-6);
}

#[test]
fn long_work_ends_when_its_query_is_cancelled() {
    let (a, b) = combs(50);
    let far = Prepared::from_wkt("LINESTRING(-50 40,60 40)");
    // Index the shapes first, so that each computation must look for cancellation in its own loops.
    let _ = (a.edges(), b.edges());
    let round_the_world: Geometry = zigzag(100, 360.0).into();
    let computations: [Computation<'_>; 7] = [
        ("union", &|| drop(overlay::union(&a, &b))),
        ("buffer", &|| drop(buffer::geodesic(&a, 100.0))),
        ("relation", &|| _ = relation::touches(&a, &b)),
        ("distance", &|| _ = distance::geodesic(&a, &far)),
        ("length", &|| _ = measure::length(round_the_world.clone())),
        ("simplicity", &|| _ = crate::is_simple(&comb(50, false).into())),
        ("validity", &|| drop(combs(50).0.to_geometry())),
    ];
    for (name, compute) in computations {
        assert_eq!(run(None, 20, compute), Err(Ended::Cancelled), "{name}");
    }
}

#[test]
fn a_repair_that_was_ended_leaves_nothing_behind() {
    let bow_tie = Prepared::from_wkt("POLYGON((0 0,2 2,2 0,0 2,0 0))");
    assert_eq!(run(None, 0, || bow_tie.area().unsigned_area()), Err(Ended::Cancelled));
    assert_eq!(bow_tie.area().unsigned_area(), 2.0);
}
