//! Lengths and areas on WGS 84, with a geodesic from each vertex to the next.
//!
//! That alone would give a map of the world no area, since its corners are all on the antimeridian. So an edge that
//! spans more than half the globe follows its straight line instead, unless it is plainly a hop over the antimeridian.

pub mod distance;

use geo::{Coord, CoordsIter, Geometry, Line, LineString, LinesIter, MultiPolygon, Polygon};
use geographiclib_rs::{InverseGeodesic, PolygonArea, Winding};

use crate::Prepared;
use crate::earth::{self, WGS84};
use crate::edges::divided;
use crate::shape::{bounds_of, rings};

/// In degrees: geodesics this short keep to a straight line to within about a metre.
const STEP: f64 = 0.05;

/// In metres: of the lines and the rings.
pub fn length(geometry: Geometry) -> Option<f64> {
    let (lines, polygons) = parts(geometry)?;
    Some(lines_length(&lines) + rings_length(&polygons))
}

/// In metres: of the rings, or else of the lines.
pub fn perimeter(geometry: Geometry) -> Option<f64> {
    let (lines, polygons) = parts(geometry)?;
    Some(if polygons.is_empty() { lines_length(&lines) } else { rings_length(&polygons) })
}

/// In square metres. What several polygons cover counts once.
pub fn area(geometry: Geometry) -> Option<f64> {
    let (caps, plain): (Vec<_>, Vec<_>) = parts(geometry)?.1.into_iter().partition(|rings| !rings[0].is_closed());
    let less_holes = |rings: &[LineString]| ring_area(&rings[0]) - rings[1..].iter().map(ring_area).sum::<f64>();
    let plain = plain.into_iter().map(|mut rings| Polygon::new(rings.remove(0), rings));
    let valid = Prepared::new(MultiPolygon::from_iter(plain).into());
    let all = valid.area().iter().map(|polygon| rings(polygon).cloned().collect()).chain(caps);
    Some(all.fold(0.0, |sum, rings| sum + less_holes(&rings).max(0.0)))
}

/// The lines, and the rings of each polygon, unrolled.
fn parts(geometry: Geometry) -> Option<(Vec<LineString>, Vec<Vec<LineString>>)> {
    if !geometry.coords_iter().all(earth::is_on_earth) {
        return None;
    }
    let (mut lines, mut polygons, mut pending) = (Vec::new(), Vec::new(), vec![geometry]);
    while let Some(geometry) = pending.pop() {
        match geometry {
            Geometry::LineString(line) => lines.push(line),
            Geometry::MultiLineString(all) => lines.extend(all),
            Geometry::Polygon(polygon) => {
                if let Some(bounds) = bounds_of(polygon.exterior().coords_iter()) {
                    let exterior = unrolled(polygon.exterior(), bounds.min().x);
                    let middle = bounds_of(exterior.coords_iter())?.center().x;
                    let holes = polygon.interiors().iter().map(|hole| recentred(unrolled(hole, middle), middle));
                    polygons.push([exterior].into_iter().chain(holes).collect());
                }
            }
            Geometry::MultiPolygon(all) => pending.extend(all.into_iter().map(Geometry::from)),
            Geometry::GeometryCollection(all) => pending.extend(all),
            _ => {}
        }
    }
    Some((lines, polygons))
}

/// A ring that hops the antimeridian, with longitudes that run on past it. One round a pole then does not close.
fn unrolled(ring: &LineString, near_longitude: f64) -> LineString {
    let spans: Vec<f64> = ring.lines().map(|edge| edge.dx().abs()).filter(|&span| span > 180.0).collect();
    let Some(bounds) = bounds_of(ring.coords_iter()).filter(|_| !spans.is_empty()) else { return ring.clone() };
    let is_polar = spans.len() % 2 == 1 && (bounds.min().y >= 45.0 || bounds.max().y <= -45.0);
    let is_local = spans.len().is_multiple_of(2) && bounds.height() < 60.0 && spans.iter().all(|&span| span >= 270.0);
    if spans.contains(&360.0) || !(is_polar || is_local) {
        return ring.clone();
    }
    let mut x = near_longitude;
    let run_on = |at: &Coord| {
        x = earth::beside(at.x, x);
        Coord { x, y: at.y }
    };
    ring.coords().map(run_on).collect()
}

/// Moves a hole by whole turns to the same copy of the world as its polygon.
fn recentred(hole: LineString, middle: f64) -> LineString {
    let centre = bounds_of(hole.coords_iter()).map_or(middle, |bounds| bounds.center().x);
    let shift = 360.0 * ((middle - centre) / 360.0).round();
    hole.into_iter().map(|at| Coord { x: at.x + shift, y: at.y }).collect()
}

fn geodesics(edge: Line, is_straight: bool) -> impl Iterator<Item = Line> {
    divided(edge, if is_straight { STEP } else { f64::INFINITY })
}

fn ring_geodesics(edge: Line) -> impl Iterator<Item = Line> {
    geodesics(edge, edge.dx().abs() >= 180.0)
}

fn total(geodesics: impl Iterator<Item = Line>) -> f64 {
    let metres = |Line { start, end }: Line| -> f64 { WGS84.inverse(start.y, start.x, end.y, end.x) };
    geodesics.fold(0.0, |sum, edge| sum + metres(edge))
}

fn lines_length(lines: &[LineString]) -> f64 {
    let edges = lines.iter().flat_map(LinesIter::lines_iter);
    total(edges.flat_map(|edge| geodesics(edge, edge.dx().abs() >= 360.0)))
}

/// Where a shape was cut at the antimeridian, the two sides of the cut are not part of its outline.
fn rings_length(polygons: &[Vec<LineString>]) -> f64 {
    let edges = || polygons.iter().flatten().flat_map(LinesIter::lines_iter);
    let on_meridian = |x: f64| edges().filter(move |edge| edge.start.x == x && edge.end.x == x);
    let span = |edge: Line| (edge.start.y.min(edge.end.y), edge.start.y.max(edge.end.y));
    let western: Vec<_> = on_meridian(-180.0).map(span).collect();
    let shared = on_meridian(180.0).map(span).flat_map(|(south, north)| {
        let overlaps = western.iter().map(move |other| (south.max(other.0), north.min(other.1)));
        overlaps.filter(|(south, north)| south < north).map(|(south, north)| Line::new((0.0, south), (0.0, north)))
    });
    (total(edges().flat_map(ring_geodesics)) - 2.0 * total(shared)).max(0.0)
}

/// A ring divides the Earth in two. The side that it encloses on the map is meant, whichever way it runs.
fn ring_area(ring: &LineString) -> f64 {
    let mut polygon = PolygonArea::new(&WGS84, Winding::CounterClockwise);
    let mut share = 0.0;
    for edge in ring.lines().flat_map(ring_geodesics) {
        polygon.add_point(edge.start.y, edge.start.x);
        share += edge.dx() / 720.0 * f64::midpoint(edge.start.y, edge.end.y).to_radians().sin();
    }
    let smaller = polygon.compute(true).1.abs();
    if ring.is_closed() && share.abs() > 0.5 { WGS84.area() - smaller } else { smaller }
}
