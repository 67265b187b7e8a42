//! Against the values of GEOS and GeographicLib, which `tests/geosparql/generate.py` tabulates.

use geo::{Centroid, CoordsIter, Distance, Euclidean, Intersects, Point, Validation};

use super::{evaluate, geometry, number, same_shape, wkt};
use crate::harness::in_repository;

/// Evaluates the expressions for each row, with the first columns as `?a`, `?b` and `?c`.
fn compare(
    table: &str,
    terms: impl Fn(&[&str]) -> Vec<String>,
    expressions: &[impl AsRef<str>],
    agree: impl Fn(&[&str], &[String]) -> bool,
) {
    let text = std::fs::read_to_string(in_repository(&format!("tests/geosparql/{table}.tsv"))).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert!(rows.len() > 10);
    let found = evaluate(&rows.iter().map(|row| terms(row)).collect::<Vec<_>>(), expressions);
    let wrong = rows.iter().zip(found).filter(|(row, found)| !agree(row, found));
    let wrong: Vec<_> = wrong.map(|(row, found)| format!("{row:?}\n  but found {:.900}", found.join(" | "))).collect();
    assert!(wrong.is_empty(), "{} rows differ:\n{}", wrong.len(), wrong.join("\n"));
}

fn one(row: &[&str]) -> Vec<String> {
    vec![wkt(row[0])]
}

fn two(row: &[&str]) -> Vec<String> {
    vec![wkt(row[0]), wkt(row[1])]
}

#[test]
fn relations_agree_with_geos() {
    let names = "ehContains ehCoveredBy ehCovers ehDisjoint ehEquals ehInside ehMeet ehOverlap \
                 rcc8dc rcc8ec rcc8eq rcc8ntpp rcc8ntppi rcc8po rcc8tpp rcc8tppi \
                 sfContains sfCrosses sfDisjoint sfEquals sfIntersects sfOverlaps sfTouches sfWithin";
    let holding = names.split(' ').map(|name| format!("IF(geof:{name}(?a, ?b), '{name} ', '')"));
    let expressions = ["geof:relate(?a, ?b, ?c)".into(), format!("CONCAT({})", holding.collect::<Vec<_>>().join(","))];
    let terms = |row: &[&str]| [two(row), vec![format!("'{}'", row[2])]].concat();
    compare("relations", terms, &expressions, |row, found| found[0] == "true" && found[1].trim() == row[3]);
}

#[test]
fn set_operations_agree_with_geos() {
    let calls = ["intersection", "union", "difference", "symDifference"].map(|name| format!("geof:{name}(?a, ?b)"));
    compare("overlays", two, &calls, |row, found| found.iter().zip(&row[2..]).all(|(a, b)| same_shape(a, b)));
}

#[test]
fn constructions_agree_with_geos() {
    let names = ["boundary", "centroid", "convexHull", "envelope", "isSimple", "boundingCircle"];
    compare("constructions", one, &names.map(|name| format!("geof:{name}(?a)")), |row, found| {
        let (circle, centre, radius) = (geometry(&found[5]), geometry(row[6]).centroid().unwrap(), number(row[7]));
        found[..4].iter().zip(&row[1..]).all(|(a, b)| same_shape(a, b))
            && found[4] == row[5]
            && circle.coords_iter().all(|at| (radius..=radius * 1.001).contains(&Euclidean.distance(Point(at), centre)))
    });
}

#[test]
fn distances_agree_with_geographiclib_to_a_millimetre() {
    let calls = ["geof:metricDistance(?a, ?b)", "geof:metricDistance(?b, ?a)"];
    compare("distances", two, &calls, |row, found| found.iter().all(|d| (number(d) - number(row[2])).abs() < 1e-3));
}

#[test]
fn lengths_and_areas_agree_with_geographiclib() {
    compare("measures", one, &["geof:metricLength(?a)", "geof:metricArea(?a)"], |row, found| {
        found.iter().zip(&row[1..]).all(|(a, b)| (number(a) - number(b)).abs() < 1e-3 + number(b) * 1e-12)
    });
}

#[test]
fn buffers_are_valid_on_the_map_and_as_wide_as_geographiclib_says() {
    let terms = |row: &[&str]| vec![wkt(row[0]), row[1].to_owned()];
    compare("buffers", terms, &["geof:metricBuffer(?a, ?b)"], |row, found| {
        let buffer = geometry(&found[0]);
        buffer.is_valid()
            && buffer.coords_iter().all(|at| at.x.abs() <= 180.0 && at.y.abs() <= 90.0)
            && geometry(row[2]).coords_iter().all(|at| buffer.intersects(&at))
            && !geometry(row[3]).coords_iter().any(|at| buffer.intersects(&at))
    });
}
