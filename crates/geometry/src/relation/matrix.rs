//! The DE-9IM matrix of two shapes.
//!
//! How one shape lies against another changes only where their edges meet. So it is enough to look round each such
//! node, and round one vertex of each connected part: at the node itself, along each edge that leaves it, and into each
//! sector between them. Every test is an exact orientation of input vertices, and the work follows the smaller shape.
//! `geo`'s `relate` copies the whole of both for each call, and cannot take collections whose members overlap.

use std::cmp::Ordering;

use geo::kernels::Orientation;
use geo::line_intersection::LineIntersection;
use geo::{Coord, Intersects, Line};

use crate::edges::{Edges, Role, around, by_position, extent, meeting_edges, side};
use crate::{Prepared, interrupt};

#[derive(Clone, Copy)]
enum Location {
    Interior,
    Boundary,
    Exterior,
}

/// The dimension of what each location in one shape shares with each in the other.
pub struct Matrix([Option<u8>; 9]);

/// An edge, seen from a node on it.
#[derive(Clone, Copy)]
struct Ray {
    towards: Coord,
    /// Which of the two shapes it belongs to.
    owner: usize,
    /// For the edge of an area, whether the area lies counterclockwise from it.
    opens: Option<bool>,
}

impl Matrix {
    pub fn of(a: &Prepared, b: &Prepared) -> Self {
        let mut matrix = Self([None; 9]);
        matrix.note([Location::Exterior; 2], 2);
        let both = [a.edges(), b.edges()];
        let mut nodes = Vec::new();
        for (lines, meeting) in meeting_edges(both[0], both[1]) {
            match meeting {
                LineIntersection::SinglePoint { intersection, is_proper: true } => {
                    match vertex_at_crossing(both, lines, intersection) {
                        Some(vertex) => nodes.push(vertex),
                        None => matrix.look_round_crossing(both, lines, intersection),
                    }
                }
                _ => nodes.extend(extent(meeting)),
            }
        }
        add_anchors(a, b, &mut nodes);
        add_anchors(b, a, &mut nodes);
        nodes.sort_by(by_position);
        nodes.dedup();
        for node in nodes.into_iter().take_while(|_| !interrupt::requested()) {
            matrix.look_round_vertex(both, node);
        }
        matrix
    }

    /// Whether the text is nine of `T`, `F`, `*`, `0`, `1` and `2`.
    pub fn is_pattern(text: &str) -> bool {
        text.len() == 9 && text.bytes().all(|symbol| b"TFtf*012".contains(&symbol))
    }

    pub fn matches(&self, pattern: &str) -> bool {
        self.0.iter().zip(pattern.bytes()).all(|(dimension, symbol)| match symbol.to_ascii_uppercase() {
            b'*' => true,
            b'T' => dimension.is_some(),
            b'F' => dimension.is_none(),
            digit => *dimension == digit.checked_sub(b'0'),
        })
    }

    fn note(&mut self, [a, b]: [Location; 2], dimension: u8) {
        let cell = &mut self.0[3 * a as usize + b as usize];
        *cell = (*cell).max(Some(dimension));
    }

    fn look_round_vertex(&mut self, both: [&Edges; 2], node: Coord) {
        let mut rays = Vec::new();
        let mut bare = [Location::Exterior; 2];
        for (owner, edges) in both.into_iter().enumerate() {
            for edge in edges.through(node) {
                bare[owner] = if edges.end_at(node) { Location::Boundary } else { Location::Interior };
                let ends = rays_of(edge.line, edge.role, owner);
                rays.extend(ends.into_iter().filter(|ray| ray.towards != node));
            }
        }
        self.look_round(node, rays, bare, |owner| both[owner].surround(node));
    }

    /// The point where two edges cross is rounded, so they are redrawn as the axes, which cross in the same way.
    fn look_round_crossing(&mut self, both: [&Edges; 2], [first, second]: [Line; 2], near: Coord) {
        let north = if side(first, second.end) == Orientation::CounterClockwise { 1.0 } else { -1.0 };
        let axes = [(first, second, Coord { x: 1.0, y: 0.0 }), (second, first, Coord { x: 0.0, y: north })];
        let mut rays = Vec::new();
        for (owner, edges) in both.into_iter().enumerate() {
            for edge in edges.near(around(near, ROUNDING)) {
                for (axis, across, direction) in axes {
                    let (from, to) = (side(across, edge.line.start), side(across, edge.line.end));
                    if from != to && is_on(axis, edge.line.start) && is_on(axis, edge.line.end) {
                        let direction = if to == side(across, axis.end) { direction } else { -direction };
                        rays.extend(rays_of(Line::new(-direction, direction), edge.role, owner));
                    }
                }
            }
        }
        self.look_round(Coord::zero(), rays, [Location::Interior; 2], |owner| both[owner].surround(near));
    }

    /// `bare` is where the node is in each shape if the shape's area is left out.
    fn look_round(&mut self, node: Coord, mut rays: Vec<Ray>, bare: [Location; 2], in_area: impl Fn(usize) -> bool) {
        rays.sort_by(|a, b| by_angle(node, a.towards, b.towards));
        let last_ring = |rays: &[Ray], owner| rays.iter().filter(|ray| ray.owner == owner).rev().find_map(|r| r.opens);
        let rings = [0, 1].map(|owner| last_ring(&rays, owner));
        let mut inside = [0, 1].map(|owner| rings[owner].unwrap_or_else(|| in_area(owner)));
        let locate = |on_ring: bool, inside: bool, otherwise| match (on_ring, inside) {
            (true, _) => Location::Boundary,
            (false, true) => Location::Interior,
            (false, false) => otherwise,
        };
        let sector = |inside: [bool; 2]| inside.map(|inside| locate(false, inside, Location::Exterior));
        self.note([0, 1].map(|owner| locate(rings[owner].is_some(), inside[owner], bare[owner])), 0);
        self.note(sector(inside), 2);
        for together in rays.chunk_by(|a, b| by_angle(node, a.towards, b.towards).is_eq()) {
            let along = [0, 1].map(|owner| {
                let ring = last_ring(together, owner);
                inside[owner] = ring.unwrap_or(inside[owner]);
                let on_line = together.iter().any(|ray| ray.owner == owner);
                locate(ring.is_some(), inside[owner], if on_line { Location::Interior } else { Location::Exterior })
            });
            self.note(along, 1);
            self.note(sector(inside), 2);
        }
    }
}

/// Further than the computed crossing of two edges is from the true one.
const ROUNDING: f64 = 1e-6;

fn is_on(line: Line, point: Coord) -> bool {
    side(line, point) == Orientation::Collinear
}

/// The vertex, of some third edge, that lies exactly where two edges cross.
fn vertex_at_crossing(both: [&Edges; 2], lines: [Line; 2], near: Coord) -> Option<Coord> {
    let edges = both.into_iter().flat_map(|edges| edges.near(around(near, ROUNDING)));
    edges.flat_map(|edge| [edge.line.start, edge.line.end]).find(|&at| lines.iter().all(|&line| is_on(line, at)))
}

fn rays_of(line: Line, role: Role, owner: usize) -> [Ray; 2] {
    let ray = |towards, opens| Ray { towards, owner, opens: (role == Role::Ring).then_some(opens) };
    [ray(line.end, true), ray(line.start, false)]
}

/// Counterclockwise from east.
fn by_angle(node: Coord, a: Coord, b: Coord) -> Ordering {
    let is_south = |at: Coord| at.y < node.y || (at.y == node.y && at.x < node.x);
    is_south(a).cmp(&is_south(b)).then_with(|| match side(Line::new(node, a), b) {
        Orientation::CounterClockwise => Ordering::Less,
        Orientation::Collinear => Ordering::Equal,
        Orientation::Clockwise => Ordering::Greater,
    })
}

/// Beyond the other shape's bounds all rings are alike, and so are all the points or ends of a shape of one dimension.
/// There one stands for the rest, so that a county's thousand islands cost little.
fn add_anchors(shape: &Prepared, other: &Prepared, nodes: &mut Vec<Coord>) {
    let edges = shape.edges();
    let lacking = [shape.points.0.is_empty(), shape.lines.0.is_empty(), shape.polygons.0.is_empty()];
    let is_mixed = lacking.into_iter().filter(|&lacks| lacks).count() < 2;
    let anchors = edges.anchors.iter().map(|&(at, role)| (at, usize::from(role == Role::Ring)));
    let mut seen = [false; 3];
    for (at, kind) in anchors.chain(edges.ends.iter().map(|&end| (end, 2))) {
        let is_near = other.bounds.is_some_and(|bounds| bounds.intersects(&at));
        if is_near || (is_mixed && kind != 1) || !std::mem::replace(&mut seen[kind], true) {
            nodes.push(at);
        }
    }
}
