//! Buffers in metres on WGS 84.
//!
//! No map projection keeps distances over a large shape, so none is used. The outline is divided into short edges, the
//! rim round each is traced with geodesics, and the capsules that they enclose are united.

use geo::orient::{Direction, Orient};
use geo::{
    Area, BooleanOps, BoundingRect, Coord, Geometry, Intersects, Line, LineString, LinesIter, MapCoords, MultiPolygon,
    Polygon, Simplify,
};
use geographiclib_rs::DirectGeodesic;

use crate::earth::{self, MAX_DEGREE, WGS84};
use crate::edges::{along, divided};
use crate::{Prepared, clip, interrupt, polygons_of};

/// The degrees of azimuth between the vertices of an arc. Its chords fall short of the radius by 0.1%.
const ARC_STEP: f64 = 5.0;
/// As a share of the radius: how far the rim may stray before a vertex is added.
const TOLERANCE: f64 = 1e-3;
/// In degrees. Along an edge this short, the heading barely turns.
const SHORT_EDGE: f64 = 0.5;
/// Near a quarter of the way round the Earth, the two sides of a capsule cross, and circles serve instead.
const MAX_CAPSULE: f64 = 9e6;
/// Beyond this, geodesics from one point cross near its antipode, and next to nothing is left outside.
const MAX_RADIUS: f64 = 19.97e6;
/// How often a stretch of rim may be halved. Only one that passes over a pole needs as many.
const MAX_HALVINGS: u32 = 20;

/// All that is within `metres` of the shape; if that is negative, all that is so far inside it.
pub fn geodesic(shape: &Prepared, metres: f64) -> Option<Geometry> {
    if !metres.is_finite() || !shape.bounds.is_none_or(earth::holds) {
        return None;
    }
    if metres == 0.0 || shape.bounds.is_none() {
        return Some(shape.to_geometry());
    }
    let radius = metres.abs();
    let detail = (radius * TOLERANCE / 2.0 / MAX_DEGREE).min(0.01);
    let rings = shape.area().simplify(detail);
    let mut edges: Vec<Line> = rings.lines_iter().filter(|&edge| !is_seam(edge, shape)).collect();
    if metres > 0.0 {
        edges.extend(shape.lines.simplify(detail).lines_iter());
        edges.extend(shape.points.iter().map(|&point| Line::new(point, point)));
    }
    let edges: Vec<Line> = edges.into_iter().flat_map(|edge| divided(edge, SHORT_EDGE)).collect();
    let margin = if radius > MAX_RADIUS { earth::world().to_polygon().into() } else { cover(&edges, radius)? };
    let area = match shape.area() {
        area if metres < 0.0 => square_up(&area.difference(&margin)),
        area => united(area.clone(), margin),
    };
    let polygons = area.orient(Direction::Default).into_iter().map(|polygon| {
        Polygon::new(with_short_edges(polygon.exterior()), polygon.interiors().iter().map(with_short_edges).collect())
    });
    Some(Prepared::new(Geometry::MultiPolygon(polygons.collect())).to_geometry())
}

/// An overlay drops the vertices along a straight side, and its area would then be measured to a long geodesic.
fn with_short_edges(ring: &LineString) -> LineString {
    let is_geodesic = |edge: Line| edge.dx() == 0.0 || (edge.dy() == 0.0 && edge.start.y.abs() == 90.0);
    let edges = ring.lines().flat_map(|edge| divided(edge, if is_geodesic(edge) { 360.0 } else { 2.0 * SHORT_EDGE }));
    edges.map(|edge| edge.start).collect()
}

/// Areas that are far apart are not overlaid, since its grid would be too coarse for them.
fn united(a: MultiPolygon, b: MultiPolygon) -> MultiPolygon {
    let are_near = a.bounding_rect().zip(b.bounding_rect()).is_some_and(|(a, b)| a.intersects(&b));
    if are_near { square_up(&a.union(&b)) } else { a.into_iter().chain(b).collect() }
}

/// Whether an edge is only where the map ends: on a pole, or on the antimeridian with more of the shape beyond.
fn is_seam(edge: Line, shape: &Prepared) -> bool {
    let continues = |part| shape.holds(Coord { x: -edge.start.x, ..along(edge, part) });
    (edge.dy() == 0.0 && edge.start.y.abs() == 90.0 && edge.dx().abs() == 360.0)
        || (edge.dx() == 0.0 && edge.start.x.abs() == 180.0 && [0.0, 0.5, 1.0].into_iter().all(continues))
}

/// By halves, because neighbouring capsules overlap so much that uniting all at once takes quadratic time.
fn cover(edges: &[Line], radius: f64) -> Option<MultiPolygon> {
    match edges {
        _ if interrupt::requested() => None,
        [] => Some(MultiPolygon::empty()),
        [edge] if radius > MAX_CAPSULE && edge.start != edge.end => {
            cover(&[edge.start, edge.end].map(|end| Line::new(end, end)), radius)
        }
        [edge] => Some(enclosed(rim(*edge, radius), radius)),
        _ => {
            let (first, second) = edges.split_at(edges.len() / 2);
            Some(united(cover(first, radius)?, cover(second, radius)?))
        }
    }
}

/// Puts back on the antimeridian and the poles what an overlay's grid has moved off them.
fn square_up(area: &MultiPolygon) -> MultiPolygon {
    let snap = |value: f64, limit: f64| if value.abs() > limit - 5e-7 { limit.copysign(value) } else { value };
    area.map_coords(|Coord { x, y }| Coord { x: snap(x, 180.0), y: snap(y, 90.0) })
}

/// Where a geodesic to the rim sets out, and its azimuth.
type Spoke = (Coord, f64);

/// Clockwise round an edge, with longitudes that run on without a jump.
fn rim(edge: Line, radius: f64) -> Vec<Coord> {
    let heading = |at| {
        let step = earth::in_metres(at, edge.delta());
        step.x.atan2(step.y).to_degrees()
    };
    let last = heading(edge.end);
    let first = earth::beside(heading(edge.start), last);
    let mut spokes: Vec<Spoke> = Vec::new();
    for (centre, from) in [(edge.end, last - 90.0), (edge.start, first + 90.0)] {
        // The same azimuths for every arc, so that capsules which share an end share its vertices too.
        let steps = (1..).map(|step| ((from / ARC_STEP).floor() + f64::from(step)) * ARC_STEP);
        let azimuths = [from].into_iter().chain(steps.take_while(|&azimuth| azimuth < from + 180.0));
        spokes.extend(azimuths.chain([from + 180.0]).map(|azimuth| (centre, azimuth)));
    }
    spokes.push((edge.end, last + 270.0));
    spokes.dedup();
    let mut rim = vec![tip(spokes[0], radius, edge.end.x)];
    for pair in spokes.windows(2) {
        trace(&mut rim, pair[0], pair[1], radius, MAX_HALVINGS);
    }
    // Rounding must not leave the ring ajar.
    let start = rim[0];
    if let Some(end) = rim.last_mut() {
        *end = Coord { x: earth::beside(start.x, end.x), ..start };
    }
    rim
}

fn tip((centre, azimuth): Spoke, radius: f64, near_longitude: f64) -> Coord {
    let (y, x) = WGS84.direct(centre.y, centre.x, azimuth, radius);
    Coord { x: earth::beside(x, near_longitude), y }
}

/// Extends the rim, which has reached the tip of `from`, to that of `to`.
fn trace(rim: &mut Vec<Coord>, from: Spoke, to: Spoke, radius: f64, halvings: u32) {
    let start = rim[rim.len() - 1];
    let between = ((from.0 + to.0) / 2.0, f64::midpoint(from.1, to.1));
    let (middle, end) = (tip(between, radius, start.x), tip(to, radius, start.x));
    let error = earth::in_metres(middle, (start + end) / 2.0 - middle);
    let allowed = TOLERANCE * radius.min(MAX_RADIUS + 1e5 - radius).max(0.01);
    if halvings > 0 && (error.x.hypot(error.y) > allowed || (end.x - start.x).abs() > 2.0 * ARC_STEP) {
        trace(rim, from, between, radius, halvings - 1);
        trace(rim, between, to, radius, halvings - 1);
    } else {
        rim.push(end);
    }
}

/// What lies on the right of a rim, within ±180°.
fn enclosed(rim: Vec<Coord>, radius: f64) -> MultiPolygon {
    let turn = rim[rim.len() - 1].x - rim[0].x;
    if turn.abs() > 180.0 {
        // It circles a pole. Laid end to end several times, it crosses the whole map wherever it began.
        let laps = (-2..=2).flat_map(|lap| {
            rim[1..].iter().map(move |at| Coord { x: at.x + 360.0_f64.copysign(turn) * f64::from(lap), y: at.y })
        });
        let mut ring: Vec<Coord> = laps.collect();
        let pole = 90.0_f64.copysign(-turn);
        ring.extend([ring[ring.len() - 1].x, ring[0].x].map(|x| Coord { x, y: pole }));
        return clip(&Polygon::new(LineString(ring), Vec::new()).into(), earth::world());
    }
    let polygon = Polygon::new(LineString(rim), Vec::new());
    let holds_both_poles = radius > MAX_CAPSULE && polygon.signed_area() > 0.0;
    let area = polygons_of(earth::cut(polygon.into()));
    if holds_both_poles { square_up(&earth::world().to_polygon().difference(&area)) } else { area }
}
