//! Lengths and areas on WGS 84, with a geodesic from each vertex to the next.
//!
//! For example, the line from 0° to 1° along the equator is 111,319 m long. GeographicLib does the measuring.
//!
//! Geodesics alone would give a map of the world no area, since its corners are all on the antimeridian. So an edge of
//! a ring that spans half the globe or more follows its straight line instead, unless it is plainly a hop over the
//! antimeridian. Each function gives `None` for a geometry that is not on the Earth.

pub mod distance;

use geo::{Coord, CoordsIter, Geometry, Line, LineString, LinesIter, MultiPolygon, Polygon};
use geographiclib_rs::{InverseGeodesic, PolygonArea, Winding};

use crate::earth::{self, WGS84};
use crate::edges::divided;
use crate::shape::{bounds_of, rings};
use crate::{Prepared, interrupt};

/// A straight edge is measured as geodesics of this many degrees, which keep to it to within about a metre.
const STRAIGHT_STEP: f64 = 0.05;
/// A ring that hops the antimeridian an odd number of times goes round a pole, if it stays beyond this latitude.
const POLAR_LATITUDE: f64 = 45.0;
/// A ring that hops the antimeridian and back is a local shape only if it spans fewer degrees of latitude than this.
const MAX_LOCAL_HEIGHT: f64 = 60.0;
/// In a local shape, each hop over the antimeridian spans at least this many degrees of longitude as it is written.
const MIN_LOCAL_HOP: f64 = 270.0;

/// The length in metres of a geometry's lines and rings together.
pub fn length(geometry: Geometry) -> Option<f64> {
    let MeasuredParts { lines, polygons } = MeasuredParts::of(geometry)?;
    Some(lines_length(&lines) + rings_length(&polygons))
}

/// The length in metres of a geometry's rings, or of its lines if it has no polygons.
pub fn perimeter(geometry: Geometry) -> Option<f64> {
    let MeasuredParts { lines, polygons } = MeasuredParts::of(geometry)?;
    Some(if polygons.is_empty() { lines_length(&lines) } else { rings_length(&polygons) })
}

/// The area in square metres. What several polygons cover counts once.
pub fn area(geometry: Geometry) -> Option<f64> {
    // A cap over a pole has an exterior that does not close. The planar repair could not take it, so it is kept apart.
    let polygons = MeasuredParts::of(geometry)?.polygons;
    let (caps, plain): (Vec<_>, Vec<_>) = polygons.into_iter().partition(|rings| !rings[0].is_closed());
    let plain = plain.into_iter().map(|mut rings| Polygon::new(rings.remove(0), rings));
    let valid = Prepared::new(MultiPolygon::from_iter(plain).into());
    let polygons = valid.area().iter().map(|polygon| rings(polygon).cloned().collect()).chain(caps);
    Some(polygons.fold(0.0, |sum, rings| sum + area_less_holes(&rings).max(0.0)))
}

/// The area of the first ring, less the areas of the rest.
fn area_less_holes(rings: &[LineString]) -> f64 {
    ring_area(&rings[0]) - rings[1..].iter().map(ring_area).sum::<f64>()
}

/// The parts of a geometry that have length or area.
struct MeasuredParts {
    lines: Vec<LineString>,
    /// The rings of each polygon, exterior first, [`unrolled`]. They are not a `Polygon`, which would close every ring.
    polygons: Vec<Vec<LineString>>,
}

impl MeasuredParts {
    /// `None` if the geometry is not on the Earth.
    fn of(geometry: Geometry) -> Option<Self> {
        if !geometry.coords_iter().all(earth::is_on_earth) {
            return None;
        }
        let mut lines = Vec::new();
        let mut polygons = Vec::new();
        let mut pending = vec![geometry];
        while let Some(geometry) = pending.pop() {
            match geometry {
                Geometry::LineString(line) => lines.push(line),
                Geometry::MultiLineString(members) => lines.extend(members),
                Geometry::Polygon(polygon) => {
                    if let Some(bounds) = bounds_of(polygon.exterior().coords_iter()) {
                        let exterior = unrolled(polygon.exterior(), bounds.min().x);
                        let middle = bounds_of(exterior.coords_iter())?.center().x;
                        let holes = polygon.interiors().iter().map(|hole| recentred(unrolled(hole, middle), middle));
                        polygons.push([exterior].into_iter().chain(holes).collect());
                    }
                }
                Geometry::MultiPolygon(members) => pending.extend(members.into_iter().map(Geometry::from)),
                Geometry::GeometryCollection(members) => pending.extend(members),
                _ => {}
            }
        }
        Some(Self { lines, polygons })
    }
}

/// If a ring plainly hops the antimeridian, the same ring with longitudes that run on past it, from `near_longitude`.
///
/// For example, 170°, -170°, -170°, 170° becomes 170°, 190°, 190°, 170°. A ring round a pole then ends a whole turn
/// from where it began, and so does not close. Any other ring is returned as it is.
fn unrolled(ring: &LineString, near_longitude: f64) -> LineString {
    let spans: Vec<f64> = ring.lines().map(|edge| edge.dx().abs()).filter(|&span| span > 180.0).collect();
    let Some(bounds) = bounds_of(ring.coords_iter()).filter(|_| !spans.is_empty()) else { return ring.clone() };
    let is_polar = spans.len() % 2 == 1 && (bounds.min().y >= POLAR_LATITUDE || bounds.max().y <= -POLAR_LATITUDE);
    let is_local = spans.len().is_multiple_of(2)
        && bounds.height() < MAX_LOCAL_HEIGHT
        && spans.iter().all(|&span| span >= MIN_LOCAL_HOP);
    if spans.contains(&360.0) || !(is_polar || is_local) {
        return ring.clone();
    }
    let mut x = near_longitude;
    let run_on = |vertex: &Coord| {
        x = earth::beside(vertex.x, x);
        Coord { x, y: vertex.y }
    };
    ring.coords().map(run_on).collect()
}

/// Moves a hole by whole turns to the same copy of the world as its polygon.
fn recentred(hole: LineString, middle: f64) -> LineString {
    let centre = bounds_of(hole.coords_iter()).map_or(middle, |bounds| bounds.center().x);
    let shift = 360.0 * ((middle - centre) / 360.0).round();
    hole.into_iter().map(|vertex| Coord { x: vertex.x + shift, y: vertex.y }).collect()
}

/// The geodesics by which an edge is measured: itself, or many short ones if it spans `straight_from` degrees or more.
fn geodesics(edge: Line, straight_from: f64) -> impl Iterator<Item = Line> {
    interrupt::check();
    divided(edge, if edge.dx().abs() >= straight_from { STRAIGHT_STEP } else { f64::INFINITY })
}

/// An edge of a ring is taken to be straight if it spans half the globe.
fn ring_geodesics(edge: Line) -> impl Iterator<Item = Line> {
    geodesics(edge, 180.0)
}

/// An edge of a line is taken to be straight only if it goes all the way round.
fn line_geodesics(edge: Line) -> impl Iterator<Item = Line> {
    geodesics(edge, 360.0)
}

fn total_length(geodesics: impl Iterator<Item = Line>) -> f64 {
    let metres = |Line { start, end }: Line| -> f64 { WGS84.inverse(start.y, start.x, end.y, end.x) };
    geodesics.fold(0.0, |sum, edge| sum + metres(edge))
}

fn lines_length(lines: &[LineString]) -> f64 {
    let edges = lines.iter().flat_map(LinesIter::lines_iter);
    total_length(edges.flat_map(line_geodesics))
}

/// The length of all the rings. Where a shape was cut at the antimeridian, the two sides of the cut do not count.
fn rings_length(polygons: &[Vec<LineString>]) -> f64 {
    let edges = || polygons.iter().flatten().flat_map(LinesIter::lines_iter);
    let on_meridian = |x: f64| edges().filter(move |edge| edge.start.x == x && edge.end.x == x);
    let latitudes = |edge: Line| (edge.start.y.min(edge.end.y), edge.start.y.max(edge.end.y));
    let western: Vec<_> = on_meridian(-180.0).map(latitudes).collect();
    let cuts = on_meridian(180.0).map(latitudes).flat_map(|(south, north)| {
        interrupt::check();
        let overlaps =
            western.iter().map(move |&(other_south, other_north)| (south.max(other_south), north.min(other_north)));
        overlaps.filter(|(south, north)| south < north).map(|(south, north)| Line::new((0.0, south), (0.0, north)))
    });
    (total_length(edges().flat_map(ring_geodesics)) - 2.0 * total_length(cuts)).max(0.0)
}

/// The area of a ring. A ring divides the Earth in two: the side that it encloses on the map is meant, whichever way
/// it runs.
fn ring_area(ring: &LineString) -> f64 {
    let mut polygon = PolygonArea::new(&WGS84, Winding::CounterClockwise);
    // Roughly what share of a sphere the ring encloses on the map. It only has to tell which side is meant.
    let mut share = 0.0;
    for edge in ring.lines().flat_map(ring_geodesics) {
        polygon.add_point(edge.start.y, edge.start.x);
        share += edge.dx() / 720.0 * f64::midpoint(edge.start.y, edge.end.y).to_radians().sin();
    }
    let (_perimeter, signed_area, _count) = polygon.compute(true);
    let smaller = signed_area.abs();
    if ring.is_closed() && share.abs() > 0.5 { WGS84.area() - smaller } else { smaller }
}
