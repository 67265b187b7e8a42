//! The GeoSPARQL functions, through `query`.

mod benchmark;
mod literals;
mod reference_systems;
mod tables;

use std::str::FromStr;

use geo::{Area, CoordsIter, Distance, Euclidean, Geometry, LinesIter, Point};
use proptest::prelude::*;
use wkt::TryFromWkt;

use crate::harness::{Scratch, seeded};

fn wkt(text: &str) -> String {
    format!("'{text}'^^geo:wktLiteral")
}

/// For each row of terms, which are `?a`, `?b` and `?c`, the value of each expression; empty where it has none.
fn evaluate(rows: &[Vec<String>], expressions: &[impl AsRef<str>]) -> Vec<Vec<String>> {
    let columns = expressions.iter().enumerate().map(|(at, expression)| format!("({} AS ?v{at})", expression.as_ref()));
    let (columns, scratch) = (columns.collect::<String>(), Scratch::new());
    let answer = |rows: &[Vec<String>]| {
        let variables = ["?a", "?b", "?c"][..rows[0].len()].join(" ");
        let values: String = rows.iter().enumerate().map(|(at, row)| format!("({at} {})\n", row.join(" "))).collect();
        scratch.write("q.rq", format!("SELECT {columns} {{ VALUES (?row {variables}) {{ {values} }} }} ORDER BY ?row"));
        let run = scratch.run(&["query", "q.rq", "--format", "json"]).ok();
        assert!(!run.err.contains("panicked"), "{}", run.err);
        let value = |row: &serde_json::Value, at| row[format!("v{at}")]["value"].as_str().unwrap_or("").to_owned();
        let found = run.json()["results"]["bindings"].as_array().unwrap().clone();
        assert_eq!(found.len(), rows.len());
        found.iter().map(|row| (0..expressions.len()).map(|at| value(row, at)).collect()).collect::<Vec<_>>()
    };
    rows.chunks(500).flat_map(answer).collect()
}

/// Each expression must have exactly the text beside it.
#[track_caller]
fn assert_values(terms: &[String], expected: &[(&str, &str)]) {
    let expressions: Vec<_> = expected.iter().map(|(expression, _)| expression).collect();
    let found = evaluate(&[terms.to_vec()], &expressions).remove(0);
    for ((expression, expected), found) in expected.iter().zip(found) {
        assert_eq!(&found, expected, "{expression} of {terms:?}");
    }
}

#[track_caller]
fn geometry(text: &str) -> Geometry {
    Geometry::try_from_wkt_str(text).unwrap_or_else(|error| panic!("{error}: {text:?}"))
}

#[track_caller]
fn number(text: &str) -> f64 {
    f64::from_str(text).unwrap_or_else(|error| panic!("{error}: {text:?}"))
}

/// The points, lines and polygons that are not empty.
fn parts(geometry: Geometry) -> Vec<Geometry> {
    match geometry {
        Geometry::GeometryCollection(all) => all.into_iter().flat_map(parts).collect(),
        Geometry::MultiPoint(all) => all.into_iter().map(Into::into).collect(),
        Geometry::MultiLineString(all) => all.into_iter().map(Into::into).collect(),
        Geometry::MultiPolygon(all) => all.into_iter().map(Into::into).collect(),
        one => Vec::from_iter((one.coords_count() > 0).then_some(one)),
    }
}

/// Whether two geometries have the same area, and each passes through the other's vertices and midpoints.
fn same_shape(a: &str, b: &str) -> bool {
    let (a, b) = (parts(geometry(a)), parts(geometry(b)));
    let samples = |part: &Geometry| -> Vec<Point> {
        let edges: Vec<_> = match part {
            Geometry::LineString(line) => line.lines().collect(),
            Geometry::Polygon(polygon) => polygon.lines_iter().collect(),
            _ => Vec::new(),
        };
        part.coords_iter().chain(edges.iter().map(|edge| (edge.start + edge.end) / 2.0)).map(Point).collect()
    };
    let reaches = |a: &[Geometry], b: &[Geometry]| {
        b.iter().flat_map(samples).all(|point| a.iter().any(|part| Euclidean.distance(&point, part) < 1e-8))
    };
    let area = |parts: &[Geometry]| parts.iter().map(Area::unsigned_area).sum::<f64>();
    (area(&a) - area(&b)).abs() < 1e-7 && reaches(&a, &b) && reaches(&b, &a)
}

#[test]
fn measures_come_in_the_unit_asked_for() {
    let square = wkt("POLYGON((0 0,1 0,1 1,0 1,0 0))");
    // GeographicLib gives 443,770.917 m and 12,308,778,361 m².
    assert_values(
        &[square],
        &[
            ("ROUND(geof:length(?a, uom:kilometre))", "444"),
            ("ROUND(geof:perimeter(?a, <http://qudt.org/vocab/unit/MI>))", "276"),
            ("ROUND(geof:area(?a, <http://qudt.org/vocab/unit/KiloM2>))", "12309"),
            ("ROUND(geof:area(?a, uom:kilometre))", "12309"),
            ("ROUND(geof:area(?a, uom:hectare))", "1230878"),
            ("geof:buffer(?a, 2, uom:kilometre) = geof:metricBuffer(?a, 2e3)", "true"),
        ],
    );
}

#[test]
fn a_map_of_the_world_has_the_area_of_the_world() {
    let area = ["geof:metricArea(?a)"];
    let boxes = ["-180 -90,180 -90,180 90,-180 90", "-180 0,180 0,180 90,-180 90", "-170 -90,170 -90,170 90,-170 90"];
    let rows = boxes.map(|corners| vec![wkt(&format!("POLYGON(({corners}))"))]);
    for (found, share) in evaluate(&rows, &area).iter().zip([1.0, 0.5, 340.0 / 360.0]) {
        // The area of the WGS 84 ellipsoid.
        assert!((number(&found[0]) / 510_065_621_724_088.4 - share).abs() < 1e-9, "{found:?}");
    }
}

#[test]
fn a_shape_cut_at_the_antimeridian_is_one_shape() {
    let cut = wkt("MULTIPOLYGON(((179 0,180 0,180 1,179 1,179 0)),((-180 0,-179 0,-179 1,-180 1,-180 0)))");
    let uncut = wkt("POLYGON((179 0,180 0,181 0,181 1,180 1,179 1,179 0))");
    assert_values(
        &[cut, uncut, wkt("POINT(-179.99 0.5)")],
        &[
            ("geof:sfEquals(?a, ?b)", "true"),
            ("geof:sfContains(?b, ?c)", "true"),
            ("ABS(geof:metricPerimeter(?a) - geof:metricPerimeter(?b)) < 0.001", "true"),
            ("geof:centroid(?a)", "POINT(180 0.5)"),
            ("geof:sfEquals(geof:convexHull(?a), ?a)", "true"),
            ("geof:sfContains(geof:metricBuffer(?a, -20000), ?c)", "true"),
        ],
    );
}

#[test]
fn a_thin_buffer_of_a_wide_shape_keeps_its_area() {
    // A strip 20 m wide along 3,339,585 m of the equator, and two circles of 1 m.
    let rows = [("LINESTRING(0 0,30 0)", "10"), ("MULTIPOINT(-170 0,170 40)", "1")];
    let rows = rows.map(|(shape, radius)| vec![wkt(shape), radius.to_owned()]);
    let found = evaluate(&rows, &["geof:metricArea(geof:metricBuffer(?a, ?b))"]);
    for (found, expected) in found.iter().zip([20.0 * 3_339_585.0, std::f64::consts::TAU]) {
        assert!((number(&found[0]) / expected - 1.0).abs() < 3e-3, "{found:?}");
    }
}

#[test]
fn aggregates_combine_each_group() {
    let values = [(1, "POLYGON((0 0,2 0,2 2,0 2,0 0))"), (1, "POLYGON((2 0,4 0,4 2,2 2,2 0))"), (1, "POINT(2 4)")];
    let values: String = values.iter().map(|(group, text)| format!("({group} {})", wkt(text))).collect();
    let answer = |aggregate: &str| {
        let query = format!(
            "SELECT (geof:{aggregate}(?g) AS ?v) {{ VALUES (?n ?g) {{ {values} (2 {}) (2 'text') }} }} \
             GROUP BY ?n ORDER BY ?n",
            wkt("POINT(1 1)")
        );
        let rows = Scratch::new().run(&["query", &query, "--format", "json"]).ok().json()["results"]["bindings"].take();
        assert_eq!(rows[1], serde_json::json!({}), "a group with a value that is no geometry has no result");
        rows[0]["v"]["value"].as_str().unwrap().to_owned()
    };
    for (aggregate, expected) in [
        ("aggBoundingBox", "POLYGON((0 0,4 0,4 4,0 4,0 0))"),
        ("aggCentroid", "POINT(2 1)"),
        ("aggConvexHull", "POLYGON((0 0,4 0,4 2,2 4,0 2,0 0))"),
        ("aggUnion", "GEOMETRYCOLLECTION(POLYGON((0 0,4 0,4 2,0 2,0 0)),POINT(2 4))"),
    ] {
        let found = answer(aggregate);
        assert!(same_shape(&found, expected), "{aggregate} gave {found}");
    }
    // The circle through (0 0), (4 0) and (2 4) has a radius of 2.5.
    assert!((geometry(&answer("aggBoundingCircle")).unsigned_area() / 19.635 - 1.0).abs() < 1e-3);
    assert!((8.0..=12.0).contains(&geometry(&answer("aggConcaveHull")).unsigned_area()));
}

#[test]
fn a_concave_hull_follows_a_bay() {
    let arms = (0..=10).flat_map(|i| [(i, 0), (i, 1), (0, i), (1, i)]).map(|(x, y)| format!("{x} {y}"));
    let points = wkt(&format!("MULTIPOINT({})", arms.collect::<Vec<_>>().join(",")));
    assert_values(
        &[points, wkt("POINT(5 5)")],
        &[
            ("geof:relate(geof:concaveHull(?a), ?a, '******FF*')", "true"),
            ("geof:sfContains(geof:concaveHull(?a), ?b)", "false"),
            ("geof:sfContains(geof:convexHull(?a), ?b)", "true"),
        ],
    );
}

#[test]
fn a_wrong_call_is_refused_with_a_hint() {
    for (call, message) in [
        ("geof:within(?a, ?b)", "did you mean geof:sfWithin?"),
        ("geof:sfIntersect(?a, ?b)", "did you mean geof:sfIntersects?"),
        ("geo:sfContains(?a, ?b)", "did you mean geof:sfContains?"),
        ("geof:ST_Buffer(?a, 1)", "did you mean geof:buffer?"),
        ("geof:asWkt(?a)", "did you mean geof:asWKT?"),
        ("geof:distance(?a, ?b, uom:miles)", "did you mean uom:mile?"),
        ("geof:length(?a, uom:hectare)", "unknown unit"),
        ("geof:buffer(?a, 1, 'km')", "uom:kilometre"),
        ("geof:area(?a)", "geof:area takes 2 arguments"),
    ] {
        let run = Scratch::new().run(&["query", &format!("ASK {{ FILTER({call}) }}")]);
        assert!(run.status == 2 && run.err.contains(message), "{call}: {run:?}");
    }
}

/// Rings cross themselves, holes stray, and members overlap or collapse.
fn careless_geometry() -> impl Strategy<Value = String> {
    let path = || {
        let vertex = (0..5, 0..5).prop_map(|(x, y)| format!("{} {}", 179.7 + f64::from(x) / 10.0, f64::from(y) / 10.0));
        prop::collection::vec(vertex, 1..7).prop_map(|vertices| format!("({})", vertices.join(",")))
    };
    (0..5, path(), path()).prop_map(|(kind, a, b)| match kind {
        0 => format!("POLYGON({a})"),
        1 => format!("POLYGON({a},{b})"),
        2 => format!("MULTIPOLYGON(({a}),({b}))"),
        3 => format!("MULTILINESTRING({a},{b})"),
        _ => format!("GEOMETRYCOLLECTION(POLYGON({a}),LINESTRING{b},MULTIPOINT{b})"),
    })
}

proptest! {
    #![proptest_config(proptest::test_runner::Config { max_shrink_iters: 0, ..seeded(1) })]

    #[test]
    fn invalid_geometry_always_has_an_answer(pairs in prop::collection::vec([careless_geometry(), careless_geometry()], 150)) {
        let rows: Vec<_> = pairs.iter().map(|[a, b]| vec![wkt(a), wkt(b)]).collect();
        let unary = "boundary boundingCircle centroid concaveHull convexHull envelope isSimple metricArea metricLength";
        let binary = "intersection union difference symDifference sfTouches ehCovers";
        let calls = (unary.split(' ').map(|name| format!("geof:{name}(?a)")))
            .chain(binary.split(' ').map(|name| format!("geof:{name}(?a, ?b)")))
            .chain(["geof:metricBuffer(?a, 5000)".to_owned()]);
        let calls: Vec<_> = calls.collect();
        for (row, found) in rows.iter().zip(evaluate(&rows, &calls)) {
            let missing = calls.iter().zip(&found).find(|(_, value)| value.is_empty());
            assert_eq!(missing, None, "{row:?}");
        }
    }
}
