//! Buffers in metres on WGS 84: all the ground within some distance of a shape.
//!
//! The buffer of a point is a disc, and that of a short edge is a *capsule*: a band with two round ends. The outline of
//! a capsule is its *rim*.
//!
//! No map projection keeps distances over a large shape, so none is used. The shape's outline is divided into short
//! edges, the rim round each is traced with geodesics, and the capsules are united. A rim keeps to about 0.1% of the
//! radius: a buffer of 1 km is right to about a metre.

use geo::orient::{Direction, Orient};
use geo::{
    Area, BoundingRect, Coord, CoordsIter, Geometry, Intersects, Line, LineString, MapCoords, MultiPolygon, OpType,
    Polygon, Simplify,
};
use geographiclib_rs::DirectGeodesic;

use super::cost::overlay;
use crate::earth::{self, MAX_DEGREE, WGS84};
use crate::edges::{along, divided};
use crate::shape::rings;
use crate::{Prepared, clip, interrupt, polygons_of};

/// The degrees of azimuth between the vertices of an arc. Its chords fall short of the radius by 0.1%.
const ARC_STEP: f64 = 5.0;
/// As a share of the radius: how far the rim may stray before a vertex is added.
const TOLERANCE: f64 = 1e-3;
/// In degrees. Along an edge this short, the heading barely turns.
const SHORT_EDGE: f64 = 0.5;
/// In metres. Near a quarter of the way round the Earth, the two sides of a capsule cross, and circles serve instead.
const MAX_CAPSULE: f64 = 9e6;
/// In metres. Beyond this, geodesics from one point cross near its antipode, and next to nothing is left outside.
const MAX_RADIUS: f64 = 19.97e6;
/// How often a stretch of rim may be halved. Only a stretch that passes over a pole needs as many.
const MAX_HALVINGS: u32 = 20;
/// In degrees: the most by which the outline is simplified before it is buffered, however large the radius.
const MAX_SIMPLIFICATION: f64 = 0.01;
/// In degrees: how far an overlay's grid may move a vertex off the antimeridian or a pole.
const GRID_DRIFT: f64 = 5e-7;
/// How many edges are simplified together. Simplifying cannot be interrupted, and takes quadratic time on a zigzag.
const SIMPLIFIED_TOGETHER: usize = 4096;
/// The memory that a vertex of the buffer takes, with the copies that are made of it.
const BYTES_PER_VERTEX: usize = 64;

/// All that is within `metres` of the shape. If `metres` is negative, all of its area that is so far from its edge.
///
/// `None` if the distance is not finite, or the shape is not on the Earth.
pub fn geodesic(shape: &Prepared, metres: f64) -> Option<Geometry> {
    if !metres.is_finite() || !shape.bounds.is_none_or(earth::box_is_on_earth) {
        return None;
    }
    if metres == 0.0 || shape.bounds.is_none() {
        return Some(shape.to_geometry());
    }
    let radius = metres.abs();
    let edges = edges_to_buffer(shape, metres);
    let margin = if radius > MAX_RADIUS { earth::world().to_polygon().into() } else { cover(&edges, radius) };
    let area = if metres < 0.0 {
        square_up(&overlay(shape.area(), &margin, OpType::Difference))
    } else {
        united(shape.area().clone(), margin)
    };
    let polygons = area.orient(Direction::Default).into_iter().map(|polygon| {
        Polygon::new(with_short_edges(polygon.exterior()), polygon.interiors().iter().map(with_short_edges).collect())
    });
    Some(Prepared::new(Geometry::MultiPolygon(polygons.collect())).to_geometry())
}

/// The shape's outline as short edges, without details that are too small to show in the buffer.
fn edges_to_buffer(shape: &Prepared, metres: f64) -> Vec<Line> {
    let detail = (metres.abs() * TOLERANCE / 2.0 / MAX_DEGREE).min(MAX_SIMPLIFICATION);
    let outline = shape.area().iter().flat_map(rings).flat_map(|ring| simplified(ring, detail));
    let mut edges: Vec<Line> = outline.filter(|&edge| !is_seam(edge, shape)).collect();
    // Lines and points have no inside, so a negative buffer leaves nothing of them.
    if metres > 0.0 {
        edges.extend(shape.lines.iter().flat_map(|line| simplified(line, detail)));
        edges.extend(shape.points.iter().map(|&point| Line::new(point, point)));
    }
    let mut short_edges = Vec::new();
    for edge in edges {
        short_edges.extend(divided(edge, SHORT_EDGE));
        interrupt::require_memory(short_edges.len(), 2 * size_of::<Line>());
    }
    short_edges
}

/// The edges of a line or a ring, without the details that are smaller than `detail` degrees.
fn simplified(line: &LineString, detail: f64) -> Vec<Line> {
    let mut edges = Vec::new();
    for start in (0..line.0.len()).step_by(SIMPLIFIED_TOGETHER) {
        interrupt::check();
        let stretch: LineString = line.0[start..].iter().copied().take(SIMPLIFIED_TOGETHER + 1).collect();
        edges.extend(stretch.simplify(detail).lines());
    }
    edges
}

/// Divides the long edges of a ring, except those along a meridian or at a pole, which are geodesics already.
///
/// An overlay drops the vertices along a straight side, and its area would then be measured to a long geodesic.
fn with_short_edges(ring: &LineString) -> LineString {
    let is_geodesic = |edge: Line| edge.dx() == 0.0 || (edge.dy() == 0.0 && edge.start.y.abs() == 90.0);
    let edges = ring.lines().flat_map(|edge| divided(edge, if is_geodesic(edge) { 360.0 } else { 2.0 * SHORT_EDGE }));
    edges.map(|edge| edge.start).collect()
}

/// The union of two areas. Areas that are far apart are not overlaid, since the overlay's grid would be too coarse.
fn united(a: MultiPolygon, b: MultiPolygon) -> MultiPolygon {
    let are_near = a.bounding_rect().zip(b.bounding_rect()).is_some_and(|(a, b)| a.intersects(&b));
    if are_near {
        return square_up(&overlay(&a, &b, OpType::Union));
    }
    interrupt::require_memory(a.coords_count() + b.coords_count(), BYTES_PER_VERTEX);
    a.into_iter().chain(b).collect()
}

/// Whether an edge is only where the map ends: on a pole, or on the antimeridian with more of the shape beyond.
fn is_seam(edge: Line, shape: &Prepared) -> bool {
    let continues_beyond = |fraction| shape.holds(Coord { x: -edge.start.x, ..along(edge, fraction) });
    let is_pole = edge.dy() == 0.0 && edge.start.y.abs() == 90.0 && edge.dx().abs() == 360.0;
    let is_on_antimeridian = edge.dx() == 0.0 && edge.start.x.abs() == 180.0;
    is_pole || (is_on_antimeridian && [0.0, 0.5, 1.0].into_iter().all(continues_beyond))
}

/// The union of the capsules round all the edges.
///
/// It works by halves, because neighbouring capsules overlap so much that uniting all at once takes quadratic time.
fn cover(edges: &[Line], radius: f64) -> MultiPolygon {
    interrupt::check();
    match edges {
        [] => MultiPolygon::empty(),
        [edge] if radius > MAX_CAPSULE && edge.start != edge.end => {
            cover(&[edge.start, edge.end].map(|end| Line::new(end, end)), radius)
        }
        [edge] => enclosed(rim(*edge, radius), radius),
        _ => {
            let (first, second) = edges.split_at(edges.len() / 2);
            united(cover(first, radius), cover(second, radius))
        }
    }
}

/// Puts back on the antimeridian and the poles what an overlay's grid has moved off them.
fn square_up(area: &MultiPolygon) -> MultiPolygon {
    let snap = |value: f64, limit: f64| if value.abs() > limit - GRID_DRIFT { limit.copysign(value) } else { value };
    area.map_coords(|Coord { x, y }| Coord { x: snap(x, 180.0), y: snap(y, 90.0) })
}

/// A geodesic from a point of an edge out to the rim.
#[derive(Clone, Copy, PartialEq)]
struct Spoke {
    origin: Coord,
    /// In degrees, clockwise from north.
    azimuth: f64,
}

impl Spoke {
    /// Where the spoke reaches the rim, with the longitude that is nearest to `near_longitude`.
    fn tip(self, radius: f64, near_longitude: f64) -> Coord {
        let (y, x) = WGS84.direct(self.origin.y, self.origin.x, self.azimuth, radius);
        Coord { x: earth::beside(x, near_longitude), y }
    }

    fn halfway_to(self, other: Self) -> Self {
        Self { origin: (self.origin + other.origin) / 2.0, azimuth: f64::midpoint(self.azimuth, other.azimuth) }
    }
}

/// The azimuth in degrees in which an edge runs at one of its points.
fn heading(edge: Line, point: Coord) -> f64 {
    let step = earth::in_metres(point, edge.delta());
    step.x.atan2(step.y).to_degrees()
}

/// The spokes of a capsule, clockwise: half a turn round the edge's end, half a turn round its start, and the first
/// again.
fn spokes(edge: Line) -> Vec<Spoke> {
    let at_end = heading(edge, edge.end);
    let at_start = earth::beside(heading(edge, edge.start), at_end);
    let mut spokes: Vec<Spoke> = Vec::new();
    for (origin, from) in [(edge.end, at_end - 90.0), (edge.start, at_start + 90.0)] {
        // Every arc has the same azimuths, so that capsules which share an end share its vertices too.
        let steps = (1..).map(|step| ((from / ARC_STEP).floor() + f64::from(step)) * ARC_STEP);
        let azimuths = [from].into_iter().chain(steps.take_while(|&azimuth| azimuth < from + 180.0));
        spokes.extend(azimuths.chain([from + 180.0]).map(|azimuth| Spoke { origin, azimuth }));
    }
    spokes.push(Spoke { origin: edge.end, azimuth: at_end + 270.0 });
    spokes.dedup();
    spokes
}

/// The rim of an edge's capsule, clockwise, with longitudes that run on without a jump.
fn rim(edge: Line, radius: f64) -> Vec<Coord> {
    let spokes = spokes(edge);
    let mut rim = vec![spokes[0].tip(radius, edge.end.x)];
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

/// Extends the rim, which has reached the tip of `from`, to the tip of `to`. Where a straight edge would stray too far
/// from the true curve, each half is traced apart, at most `halvings` deep.
fn trace(rim: &mut Vec<Coord>, from: Spoke, to: Spoke, radius: f64, halvings: u32) {
    let start = rim[rim.len() - 1];
    let between = from.halfway_to(to);
    let middle = between.tip(radius, start.x);
    let end = to.tip(radius, start.x);
    let error = earth::in_metres(middle, (start + end) / 2.0 - middle);
    // A rim near the antipode is a small circle round that, and the tolerance shrinks with it.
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
        return cap_over_pole(&rim, turn);
    }
    let polygon = Polygon::new(LineString(rim), Vec::new());
    // A rim round the antipode runs counterclockwise on the map, and the buffer is all that is outside it.
    let holds_both_poles = radius > MAX_CAPSULE && polygon.signed_area() > 0.0;
    let area = polygons_of(earth::cut(polygon.into()));
    if holds_both_poles {
        square_up(&overlay(&earth::world().to_polygon().into(), &area, OpType::Difference))
    } else {
        area
    }
}

/// What lies on the right of a rim that circles a pole. `turn` is how far east of its start the rim ends: about ±360°.
fn cap_over_pole(rim: &[Coord], turn: f64) -> MultiPolygon {
    // Laid end to end several times, the rim crosses the whole map wherever it began.
    let laps = (-2..=2).flat_map(|lap| {
        rim[1..]
            .iter()
            .map(move |vertex| Coord { x: vertex.x + 360.0_f64.copysign(turn) * f64::from(lap), y: vertex.y })
    });
    let mut ring: Vec<Coord> = laps.collect();
    let pole = 90.0_f64.copysign(-turn);
    ring.extend([ring[ring.len() - 1].x, ring[0].x].map(|x| Coord { x, y: pole }));
    clip(&Polygon::new(LineString(ring), Vec::new()).into(), earth::world())
}
