//! Intersection, union and difference, for shapes of any dimension.
//!
//! The result may have parts of any dimension too. Two squares intersect in an area if they overlap, in a line if they
//! share a side, and in a point if they share a corner.
//!
//! Areas, lines and points are worked out apart, and then assembled. Areas go through `geo`, which works on an integer
//! grid; each vertex of its result is then put back on the input's vertex, or the crossing of the input's edges, that
//! it stands for. Lines are cut where they meet the other shape, and each piece is kept or dropped whole.
//!
//! A *bare* point or line is one that no part of a higher dimension in its own shape covers. Only those matter here.

pub mod buffer;
pub(crate) mod clip;
pub mod construct;
pub(crate) mod cost;

use std::borrow::Borrow;

use geo::dimensions::Dimensions;
use geo::line_intersection::LineIntersection;
use geo::{
    BoundingRect, Coord, Distance, Euclidean, Geometry, Intersects, Line, LineString, LinesIter, MapCoords,
    MultiLineString, MultiPoint, MultiPolygon, OpType, Point, Rect, RemoveRepeatedPoints,
};

use self::clip::GRID_ERROR;
use crate::edges::{EdgeKind, along, around, by_position, extent, meeting, meeting_edges};
use crate::shape::{bounds_of, nothing};
use crate::{Prepared, interrupt, make_valid};

/// The memory that a piece of a line, and a point, take on the way into a result. Two shapes may give one of these for
/// each pair of their edges.
const BYTES_PER_PIECE: usize = 160;
const BYTES_PER_POINT: usize = 48;

/// Where a piece of a line lies in another shape.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PieceLies {
    /// In the shape's area, or on the area's boundary.
    InArea,
    /// Along one of the shape's lines, outside its area.
    OnLine,
    Outside,
}

/// The points that are in both shapes.
pub fn intersection(a: &Prepared, b: &Prepared) -> Prepared {
    let Some((first, second)) = a.bounds.zip(b.bounds).filter(|(a, b)| a.intersects(b)) else {
        return Prepared::new(nothing());
    };
    let margin = grid_error(first, second);
    let area = overlay_areas(a, b, OpType::Intersection);
    // Areas that only touch share lines or points, so the rings of `a` are tried as lines too.
    let mut edges_of_a = bare_lines(a);
    if !b.polygons.0.is_empty() {
        edges_of_a.extend(a.area().lines_iter());
    }
    // A line or a point is added only if what has been found so far does not cover it.
    let mut found = assemble(area.clone(), &[], Vec::new());
    let mut lines = Vec::new();
    for (edges, other) in [(edges_of_a, b), (bare_lines(b), a)] {
        let shared = pieces(edges, other, |lies| lies != PieceLies::Outside);
        lines.extend(shared.into_iter().filter(|&piece| !reaches_all_along(&found, piece, margin)));
        found = assemble(area.clone(), &lines, Vec::new());
    }
    let meetings = meeting_edges(a.edges(), b.edges()).flat_map(|(_, meeting)| extent(meeting));
    let mut points = Vec::new();
    for point in points_inside(a, b).chain(points_inside(b, a)).chain(meetings) {
        if !reaches(&found, point, margin) {
            points.push(point);
            interrupt::require_memory(points.len(), BYTES_PER_POINT);
        }
    }
    assemble(area, &lines, points)
}

/// The points that are in either shape.
pub fn union(a: &Prepared, b: &Prepared) -> Prepared {
    // A stretch of line that the two shapes share is taken from `a` only.
    let mut lines = pieces(bare_lines(a), b, |lies| lies != PieceLies::InArea);
    lines.extend(lines_outside(b, a));
    let points_of_a = bare_points(a).filter(|&point| is_bare(b, point));
    let points_of_b = bare_points(b).filter(|&point| is_bare(a, point));
    assemble(overlay_areas(a, b, OpType::Union), &lines, points_of_a.chain(points_of_b).collect())
}

/// The points of `a` that are not in `b`, with the boundary of what is left.
pub fn difference(a: &Prepared, b: &Prepared) -> Prepared {
    assemble(overlay_areas(a, b, OpType::Difference), &lines_outside(a, b), points_outside(a, b).collect())
}

/// The points that are in one shape but not in both, with the boundary of what is left.
pub fn symmetric_difference(a: &Prepared, b: &Prepared) -> Prepared {
    let points = points_outside(a, b).chain(points_outside(b, a)).collect();
    assemble(overlay_areas(a, b, OpType::Xor), &[lines_outside(a, b), lines_outside(b, a)].concat(), points)
}

/// The union of any number of shapes. It works by halves, so that no shape is worked through more than a few times.
pub fn union_of_all(shapes: &[impl Borrow<Prepared>]) -> Prepared {
    interrupt::check();
    match shapes {
        [] => Prepared::new(nothing()),
        [only] => Prepared::new(only.borrow().to_geometry()),
        _ => {
            let (first, second) = shapes.split_at(shapes.len() / 2);
            union(&union_of_all(first), &union_of_all(second))
        }
    }
}

/// The bare points of `shape` that `other` holds.
fn points_inside<'a>(shape: &'a Prepared, other: &'a Prepared) -> impl Iterator<Item = Coord> + 'a {
    bare_points(shape).filter(move |&point| other.holds(point))
}

/// The bare points of `shape` that `other` does not hold.
fn points_outside<'a>(shape: &'a Prepared, other: &'a Prepared) -> impl Iterator<Item = Coord> + 'a {
    bare_points(shape).filter(move |&point| !other.holds(point))
}

/// Whether a position is clear of the shape's lines and area.
fn is_bare(shape: &Prepared, point: Coord) -> bool {
    shape.dimension() <= Dimensions::ZeroDimensional
        || (shape.edges().through(point).all(|edge| edge.kind == EdgeKind::Point) && !shape.edges().surround(point))
}

/// The points of a shape that its own lines and area do not cover.
fn bare_points(shape: &Prepared) -> impl Iterator<Item = Coord> {
    shape.points.iter().map(|point| point.0).filter(|&point| is_bare(shape, point))
}

/// The pieces of a shape's lines that its own area does not cover.
fn bare_lines(shape: &Prepared) -> Vec<Line> {
    let edges = shape.lines.lines_iter();
    if shape.polygons.0.is_empty() { edges.collect() } else { pieces(edges, shape, |lies| lies != PieceLies::InArea) }
}

/// The pieces of the bare lines of `shape` that are outside `other`.
fn lines_outside(shape: &Prepared, other: &Prepared) -> Vec<Line> {
    pieces(bare_lines(shape), other, |lies| lies == PieceLies::Outside)
}

/// How far `geo` may move a vertex when it overlays shapes with these bounds.
fn grid_error(a: Rect, b: Rect) -> f64 {
    let both = bounds_of([a.min(), a.max(), b.min(), b.max()]);
    both.map_or(0.0, |bounds| bounds.width().max(bounds.height()) * GRID_ERROR)
}

/// Overlays the areas of two shapes, and leaves their lines and points out.
fn overlay_areas(a: &Prepared, b: &Prepared, operation: OpType) -> MultiPolygon {
    let bounds = a.area().bounding_rect().zip(b.area().bounding_rect());
    let Some((first, second)) = bounds.filter(|(a, b)| a.intersects(b)) else {
        return match operation {
            OpType::Intersection => MultiPolygon::empty(),
            OpType::Difference => a.area().clone(),
            OpType::Union | OpType::Xor => a.area().iter().chain(b.area()).cloned().collect(),
        };
    };
    let margin = grid_error(first, second);
    let rounded = cost::overlay(a.area(), b.area(), operation);
    let restored = rounded.map_coords(|vertex| restore_vertex(vertex, a, b, margin)).remove_repeated_points();
    // Where a vertex all but touches an edge, only the grid keeps them from crossing.
    if make_valid(&restored.0).is_some() { rounded } else { restored }
}

/// What a vertex of `geo`'s result stands for: the nearest vertex of either area within `margin`, or else the nearest
/// crossing of their edges within `margin`, or else itself.
fn restore_vertex(rounded: Coord, a: &Prepared, b: &Prepared, margin: f64) -> Coord {
    let window = around(rounded, margin);
    let edges_of_a = ring_edges_near(a, window);
    let edges_of_b = ring_edges_near(b, window);
    let vertices = edges_of_a.iter().chain(&edges_of_b).flat_map(|edge| [edge.start, edge.end]);
    if let Some(vertex) = nearest_in(window, rounded, vertices) {
        return vertex;
    }
    let crossings = edges_of_a.iter().flat_map(|&edge| {
        interrupt::check();
        edges_of_b.iter().filter_map(move |&other| meeting(edge, other))
    });
    nearest_in(window, rounded, crossings.flat_map(extent)).unwrap_or(rounded)
}

fn ring_edges_near(shape: &Prepared, window: Rect) -> Vec<Line> {
    shape.edges().near(window).filter(|edge| edge.kind == EdgeKind::Ring).map(|edge| edge.line).collect()
}

/// Of the candidates that are in the window, the first that is nearest to `target`.
fn nearest_in(window: Rect, target: Coord, candidates: impl Iterator<Item = Coord>) -> Option<Coord> {
    let gap = |candidate: &Coord| Euclidean.distance(target, *candidate);
    candidates.filter(|candidate| window.intersects(candidate)).min_by(|p, q| gap(p).total_cmp(&gap(q)))
}

/// Cuts edges where they meet `other`, and gives the pieces that are wanted, in order.
fn pieces(edges: impl IntoIterator<Item = Line>, other: &Prepared, wanted: impl Fn(PieceLies) -> bool) -> Vec<Line> {
    let mut kept = Vec::new();
    for edge in edges.into_iter().filter(|edge| edge.start != edge.end) {
        cut_edge(edge, other, |piece, lies| {
            if wanted(lies) {
                kept.push(piece);
            }
        });
        interrupt::require_memory(kept.len(), BYTES_PER_PIECE);
    }
    kept
}

/// Cuts one edge where it meets `other`, and passes each piece to `take` in order, with where it lies in `other`.
fn cut_edge(edge: Line, other: &Prepared, mut take: impl FnMut(Line, PieceLies)) {
    // A number that grows from the edge's start to its end.
    let progress = |point: &Coord| (point.x - edge.start.x) * edge.dx() + (point.y - edge.start.y) * edge.dy();
    let mut cuts = vec![edge.start, edge.end];
    // Each range of progress over which the edge runs along an edge of `other`, and the kind of that edge.
    let mut shared = Vec::new();
    for near in other.edges().near(edge.bounding_rect()).filter(|near| near.kind != EdgeKind::Point) {
        let Some(meeting) = meeting(edge, near.line) else { continue };
        cuts.extend(extent(meeting));
        if let LineIntersection::Collinear { intersection } = meeting {
            let (from, to) = (progress(&intersection.start), progress(&intersection.end));
            shared.push((from.min(to)..=from.max(to), near.kind));
        }
    }
    cuts.sort_by(|p, q| progress(p).total_cmp(&progress(q)).then(by_position(p, q)));
    cuts.dedup();
    for ends in cuts.windows(2) {
        interrupt::check();
        let piece = Line::new(ends[0], ends[1]);
        let middle = along(piece, 0.5);
        let runs_along =
            |wanted| shared.iter().any(|(span, kind)| *kind == wanted && span.contains(&progress(&middle)));
        let lies = if runs_along(EdgeKind::Ring) || other.edges().surround(middle) {
            PieceLies::InArea
        } else if runs_along(EdgeKind::Line) {
            PieceLies::OnLine
        } else {
            PieceLies::Outside
        };
        take(piece, lies);
    }
}

/// Whether a point is in the shape, or misses it by no more than `margin`, as rounding may make it do.
fn reaches(shape: &Prepared, point: Coord, margin: f64) -> bool {
    let mut near = shape.edges().near(around(point, margin));
    near.any(|edge| Euclidean.distance(point, &edge.line) <= margin) || shape.edges().surround(point)
}

/// Whether the shape [`reaches`] both ends of a piece, and its middle.
fn reaches_all_along(shape: &Prepared, piece: Line, margin: f64) -> bool {
    [0.0, 0.5, 1.0].iter().all(|&fraction| reaches(shape, along(piece, fraction), margin))
}

/// Makes one shape of an overlay's results. Pieces that follow one another are joined, and repeated points are dropped.
fn assemble(area: MultiPolygon, pieces: &[Line], mut points: Vec<Coord>) -> Prepared {
    let mut lines: Vec<LineString> = Vec::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if line.0.last() == Some(&piece.start) => line.0.push(piece.end),
            _ => lines.push(piece.into()),
        }
    }
    points.sort_by(by_position);
    points.dedup();
    let points = MultiPoint(points.into_iter().map(Point).collect());
    let parts: Vec<Geometry> = vec![area.into(), MultiLineString(lines).into(), points.into()];
    Prepared::new(Geometry::GeometryCollection(parts.into()))
}
