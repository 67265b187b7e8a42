use geo::{Area, Distance, Euclidean, Intersects, Point, Validation};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::georeference::MAX_SPLINE_POINTS;

fn points(rows: &[[f64; 4]]) -> Vec<ControlPoint> {
    rows.iter().map(|row| ControlPoint { pixel: (row[0], row[1]).into(), degrees: (row[2], row[3]).into() }).collect()
}

/// Of a whole image of 1000 by 1000 pixels.
fn fit(rows: &[[f64; 4]], method: Method, projection: &str) -> (Result<Footprint, Unfit>, Vec<Remark>) {
    let mask = Rect::new((0.0, 0.0), (1000.0, 1000.0)).to_polygon().into();
    let mut remarks = Vec::new();
    (footprint(&points(rows), &mask, method, Projection::parse(projection).unwrap().as_ref(), &mut remarks), remarks)
}

#[track_caller]
fn assert_covers(rows: &[[f64; 4]], projection: &str, inside: &[(f64, f64)], outside: &[(f64, f64)]) {
    let geometry = fit(rows, Method::AFFINE, projection).0.unwrap().geometry;
    assert!(geometry.is_valid() && geometry.coords_iter().all(|point| point.x.abs() <= 180.0), "{geometry:?}");
    for (points, expected) in [(inside, true), (outside, false)] {
        for &point in points {
            assert_eq!(geometry.intersects(&Point::from(point)), expected, "{point:?} in {geometry:?}");
        }
    }
}

const MERCATOR: &str = "EPSG:3857";

#[test]
fn scale_and_residual_are_in_metres() {
    // A degree is 111,195 m on the mean sphere. One corner in four is 0.004° out, so each is missed by 0.001°.
    let rows = [[0., 0., 0., 0.5], [1000., 0., 1., 0.5], [0., 1000., 0., -0.5], [1000., 1000., 1.004, -0.5]];
    let footprint = fit(&rows, Method::AFFINE, MERCATOR).0.unwrap();
    assert!((footprint.residual - 111.2).abs() < 0.1 && (footprint.metres_per_pixel - 111.3).abs() < 0.1);
}

#[test]
fn a_world_map_covers_the_world_once_wherever_it_is_cut() {
    let corners = [[0., 0., -180., 90.], [1000., 0., 180., 90.], [0., 1000., -180., -90.], [1000., 1000., 180., -90.]];
    assert_eq!(fit(&corners, Method::AFFINE, MERCATOR).0.unwrap().geometry.unsigned_area(), 360.0 * 180.0);
    // From 10°E eastward to 10°W, with points on both sides of the Pacific.
    let pacific = [
        [0., 500., 10., 0.],
        [250., 300., 95., 56.],
        [750., 700., -95., -56.],
        [1000., 500., -10., 0.],
        [750., 300., -95., 56.],
    ];
    assert_covers(&pacific, MERCATOR, &[(179.9, 0.), (-179.9, 0.), (20., 60.)], &[(0., 0.)]);
}

#[test]
fn a_map_around_a_pole_covers_the_pole() {
    let antarctica =
        [[500., 100., 0., -66.], [900., 500., 90., -66.], [500., 900., 180., -66.], [100., 500., -90., -66.]];
    assert_covers(
        &antarctica,
        MERCATOR,
        &[(0., -90.), (123., -89.), (-179.9, -70.), (45., -55.)],
        &[(0., -55.), (0., 80.)],
    );
    let arctic = [[500., 500., 0., 90.], [500., 900., 0., 70.], [900., 500., 90., 70.]];
    assert_covers(&arctic, MERCATOR, &[(0., 90.), (-135., 70.)], &[(180., 60.)]);
}

#[test]
fn a_given_projection_shapes_the_footprint() {
    // In the sinusoidal projection x is longitude times the cosine of latitude, so the top corners are at ±60°.
    let rows = [[0., 1000., -30., 0.], [1000., 1000., 30., 0.], [500., 0., 0., 60.]];
    assert_covers(&rows, "+proj=sinu +R=6371000", &[(58., 59.9)], &[(40., 30.)]);
    assert_covers(&rows, MERCATOR, &[], &[(58., 59.9)]);
    assert!(Projection::parse("+proj=nonesuch").is_err());
}

#[test]
fn a_curved_edge_is_true_to_a_thousandth_of_the_diagonal() {
    // So near the equator, Mercator is flat to a millionth.
    let wave = |x: f64, y: f64| (x / 1e4, -y / 1e4 + 0.1 * (x / 1e3) * (x / 1e3 - 0.5) * (x / 1e3 - 1.0));
    let grid = (0..16).map(|at| (f64::from(at % 4) * 333.0, f64::from(at / 4) * 333.0));
    let rows: Vec<[f64; 4]> = grid.map(|(x, y)| [x, y, wave(x, y).0, wave(x, y).1]).collect();
    let Geometry::Polygon(polygon) = fit(&rows, Method::Polynomial(3), MERCATOR).0.unwrap().geometry else { panic!() };
    for x in 0..=1000 {
        assert!(Euclidean.distance(&Point::from(wave(f64::from(x), 0.0)), polygon.exterior()) < 0.141e-3, "{x}");
    }
}

#[test]
fn degenerate_points_are_refused_and_doubtful_ones_remarked_on() {
    let refusal = |rows: &[[f64; 4]]| fit(rows, Method::AFFINE, MERCATOR).0.err();
    assert_eq!(refusal(&[[0., 0., 1., 1.], [0., 0., 1., 1.], [9., 9., 2., 2.]]), Some(Unfit::TooFew));
    assert_eq!(refusal(&[[0., 0., 1., 1.], [500., 500.1, 2., 1.], [999., 999., 2., 2.]]), Some(Unfit::InLine));
    assert_eq!(refusal(&[[0., 0., 1., 1.], [5., 0., 2., 1.], [0., 5., 1., 0.]]), Some(Unfit::Implausible));
    let mirrored = [[0., 0., 1., 1.], [1000., 0., 2., 1.], [0., 1000., 1., 2.]];
    assert_eq!(
        fit(&mirrored, Method::Polynomial(2), MERCATOR).1,
        [Remark::Mirrored, Remark::Simplified(Method::AFFINE)]
    );
}

#[test]
fn a_spline_with_too_many_points_falls_back() {
    let grid = (0..=MAX_SPLINE_POINTS).map(|at| ((at % 50 * 20) as f64, (at / 50 * 20) as f64));
    let rows: Vec<[f64; 4]> = grid.map(|(x, y)| [x, y, x / 1e3, -y / 1e3]).collect();
    assert_eq!(fit(&rows, Method::ThinPlateSpline, MERCATOR).1, [Remark::Simplified(Method::AFFINE)]);
}

fn any_point() -> impl Strategy<Value = [f64; 4]> {
    let pixel = || prop_oneof![6 => 0.0..1000.0, 2 => Just(0.0), 1 => Just(1000.0), 1 => -1e300..1e300];
    let degrees = |limit: f64| prop_oneof![4 => -limit..limit, 4 => 10.0..11.0, 1 => Just(limit), 1 => Just(-limit)];
    [pixel().boxed(), pixel().boxed(), degrees(180.0).boxed(), degrees(90.0).boxed()]
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_control_points_give_a_valid_geometry_or_a_refusal(
        rows in proptest::collection::vec(any_point(), 0..12),
        method in proptest::sample::select(&[Method::Straight, Method::LinearSpline, Method::Helmert, Method::AFFINE, Method::Polynomial(2), Method::Polynomial(3), Method::Projective, Method::ThinPlateSpline][..]),
        projection in proptest::sample::select(&[MERCATOR, MERCATOR, MERCATOR, "EPSG:4326", "+proj=moll +R=6371000", "EPSG:3413", "+proj=bonne +lat_1=45"][..]),
    ) {
        if let Ok(footprint) = fit(&rows, method, projection).0 {
            prop_assert!(footprint.geometry.is_valid(), "{:?}", footprint.geometry.validation_errors());
            prop_assert!(footprint.geometry.coords_iter().all(|point| point.x.abs() <= 180.0 && point.y.abs() <= 90.0));
            prop_assert!(footprint.residual.is_finite() && footprint.metres_per_pixel.is_finite());
        }
    }
}
