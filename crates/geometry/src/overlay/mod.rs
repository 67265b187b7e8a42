//! Intersection, union and difference, for shapes of any dimension.
//!
//! Areas go through `geo`, which works on an integer grid; each vertex of its result is then put back on the input's
//! vertex, or the crossing of the input's edges, that it stands for. Lines are cut where they meet the other shape,
//! and each piece is kept or dropped whole.

pub mod buffer;
pub(crate) mod clip;
pub mod construct;

use std::borrow::Borrow;

use geo::dimensions::Dimensions;
use geo::line_intersection::LineIntersection;
use geo::{
    BooleanOps, BoundingRect, Coord, Distance, Euclidean, Geometry, Intersects, Line, LineString, LinesIter, MapCoords,
    MultiLineString, MultiPoint, MultiPolygon, OpType, Point, RemoveRepeatedPoints,
};

use crate::edges::{Role, along, around, by_position, extent, meeting, meeting_edges};
use crate::shape::{bounds_of, nothing};
use crate::{Prepared, interrupt, make_valid};

/// Where a piece of a line lies in another shape.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lies {
    /// Or on its boundary.
    InArea,
    OnLine,
    Outside,
}

pub fn intersection(a: &Prepared, b: &Prepared) -> Prepared {
    let Some((first, second)) = a.bounds.zip(b.bounds).filter(|(a, b)| a.intersects(b)) else {
        return Prepared::new(nothing());
    };
    let grid = grid([first.min(), first.max(), second.min(), second.max()]);
    let area = areas(a, b, OpType::Intersection);
    let mut found = assemble(area.clone(), &[], Vec::new());
    // Areas that only touch share lines or points, so their rings are tried too.
    let rings = a.area().lines_iter().filter(|_| !b.polygons.0.is_empty());
    let mut lines = Vec::new();
    for (edges, other) in [(bare_lines(a).into_iter().chain(rings).collect(), b), (bare_lines(b), a)] {
        let shared = pieces(edges, other, |lies| lies != Lies::Outside);
        let is_new = |piece: &Line| ![0.0, 0.5, 1.0].iter().all(|&part| reaches(&found, along(*piece, part), grid));
        lines.extend(shared.into_iter().filter(is_new));
        found = assemble(area.clone(), &lines, Vec::new());
    }
    let meetings = meeting_edges(a.edges(), b.edges()).flat_map(|(_, meeting)| extent(meeting));
    let points = points(a, b, true).chain(points(b, a, true)).chain(meetings);
    assemble(area, &lines, points.filter(|&point| !reaches(&found, point, grid)).collect())
}

pub fn union(a: &Prepared, b: &Prepared) -> Prepared {
    let mut lines = pieces(bare_lines(a), b, |lies| lies != Lies::InArea);
    lines.extend(outside(b, a));
    let points = bare_points(a).filter(|&at| is_bare(b, at)).chain(bare_points(b).filter(|&at| is_bare(a, at)));
    assemble(areas(a, b, OpType::Union), &lines, points.collect())
}

pub fn difference(a: &Prepared, b: &Prepared) -> Prepared {
    assemble(areas(a, b, OpType::Difference), &outside(a, b), points(a, b, false).collect())
}

pub fn symmetric_difference(a: &Prepared, b: &Prepared) -> Prepared {
    let points = points(a, b, false).chain(points(b, a, false)).collect();
    assemble(areas(a, b, OpType::Xor), &[outside(a, b), outside(b, a)].concat(), points)
}

/// By halves, so that no shape is worked through more than a few times.
pub fn union_of_all(shapes: &[impl Borrow<Prepared>]) -> Prepared {
    match shapes {
        _ if interrupt::requested() => Prepared::new(nothing()),
        [] => Prepared::new(nothing()),
        [only] => Prepared::new(only.borrow().to_geometry()),
        _ => {
            let (first, second) = shapes.split_at(shapes.len() / 2);
            union(&union_of_all(first), &union_of_all(second))
        }
    }
}

/// The points of `shape` that `other` holds, or those that it does not.
fn points<'a>(shape: &'a Prepared, other: &'a Prepared, held: bool) -> impl Iterator<Item = Coord> + 'a {
    bare_points(shape).filter(move |&at| other.holds(at) == held)
}

/// Whether a spot is clear of the shape's lines and area.
fn is_bare(shape: &Prepared, at: Coord) -> bool {
    shape.dimension() <= Dimensions::ZeroDimensional
        || (shape.edges().through(at).all(|edge| edge.role == Role::Point) && !shape.edges().surround(at))
}

/// The points of a collection that its other members do not cover.
fn bare_points(shape: &Prepared) -> impl Iterator<Item = Coord> {
    shape.points.iter().map(|point| point.0).filter(|&at| is_bare(shape, at))
}

/// The lines of a collection that its own area does not cover.
fn bare_lines(shape: &Prepared) -> Vec<Line> {
    let edges = shape.lines.lines_iter();
    if shape.polygons.0.is_empty() { edges.collect() } else { pieces(edges, shape, |lies| lies != Lies::InArea) }
}

fn outside(shape: &Prepared, other: &Prepared) -> Vec<Line> {
    pieces(bare_lines(shape), other, |lies| lies == Lies::Outside)
}

/// How far `geo` may move a vertex when it overlays shapes that reach these corners.
fn grid(corners: [Coord; 4]) -> f64 {
    bounds_of(corners).map_or(0.0, |bounds| bounds.width().max(bounds.height()) * 4e-9)
}

fn areas(a: &Prepared, b: &Prepared, operation: OpType) -> MultiPolygon {
    let bounds = a.area().bounding_rect().zip(b.area().bounding_rect());
    let Some((first, second)) = bounds.filter(|(a, b)| a.intersects(b)) else {
        return match operation {
            OpType::Intersection => MultiPolygon::empty(),
            OpType::Difference => a.area().clone(),
            OpType::Union | OpType::Xor => a.area().iter().chain(b.area()).cloned().collect(),
        };
    };
    let grid = grid([first.min(), first.max(), second.min(), second.max()]);
    let restore = |at: Coord| {
        let window = around(at, grid);
        let [ours, theirs] = [a, b].map(|shape| {
            let rings = shape.edges().near(window).filter(|edge| edge.role == Role::Ring);
            rings.map(|edge| edge.line).collect::<Vec<_>>()
        });
        let vertices = ours.iter().chain(&theirs).flat_map(|edge| [edge.start, edge.end]);
        let crossings = ours.iter().flat_map(|&edge| theirs.iter().filter_map(move |&other| meeting(edge, other)));
        let nearest = |all: &mut dyn Iterator<Item = Coord>| {
            let gap = |other: &Coord| Euclidean.distance(at, *other);
            all.filter(|other| window.intersects(other)).min_by(|p, q| gap(p).total_cmp(&gap(q)))
        };
        nearest(&mut { vertices }).or_else(|| nearest(&mut crossings.flat_map(extent))).unwrap_or(at)
    };
    let rounded = a.area().boolean_op(b.area(), operation);
    let restored = rounded.map_coords(restore).remove_repeated_points();
    // Where a vertex all but touches an edge, only the grid keeps them from crossing.
    if make_valid(&restored.0).is_some() { rounded } else { restored }
}

/// Cuts edges where they meet `other`, and gives the pieces that are wanted, in order.
fn pieces(edges: impl IntoIterator<Item = Line>, other: &Prepared, wanted: impl Fn(Lies) -> bool) -> Vec<Line> {
    let mut kept = Vec::new();
    for edge in edges.into_iter().filter(|edge| edge.start != edge.end).take_while(|_| !interrupt::requested()) {
        let progress = |at: &Coord| (at.x - edge.start.x) * edge.dx() + (at.y - edge.start.y) * edge.dy();
        let (mut cuts, mut shared) = (vec![edge.start, edge.end], Vec::new());
        for near in other.edges().near(edge.bounding_rect()).filter(|near| near.role != Role::Point) {
            let Some(meeting) = meeting(edge, near.line) else { continue };
            cuts.extend(extent(meeting));
            if let LineIntersection::Collinear { intersection } = meeting {
                let (from, to) = (progress(&intersection.start), progress(&intersection.end));
                shared.push((from.min(to)..=from.max(to), near.role));
            }
        }
        cuts.sort_by(|p, q| progress(p).total_cmp(&progress(q)).then(by_position(p, q)));
        cuts.dedup();
        kept.extend(cuts.windows(2).map(|ends| Line::new(ends[0], ends[1])).filter(|&piece| {
            let middle = along(piece, 0.5);
            let runs_on = |role| shared.iter().any(|(span, along)| *along == role && span.contains(&progress(&middle)));
            wanted(if runs_on(Role::Ring) || other.edges().surround(middle) {
                Lies::InArea
            } else if runs_on(Role::Line) {
                Lies::OnLine
            } else {
                Lies::Outside
            })
        }));
    }
    kept
}

/// Whether a point is in the shape, or misses it only by rounding.
fn reaches(shape: &Prepared, at: Coord, margin: f64) -> bool {
    let mut near = shape.edges().near(around(at, margin));
    near.any(|edge| Euclidean.distance(at, &edge.line) <= margin) || shape.edges().surround(at)
}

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
