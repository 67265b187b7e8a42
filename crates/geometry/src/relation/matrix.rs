//! The DE-9IM matrix of two shapes.
//!
//! A shape divides the plane into its interior, its boundary and its exterior. The matrix has a cell for each of the
//! first shape's three against each of the second's, with the dimension of what they share: 0, 1 or 2, or F for
//! nothing. Row by row, two squares that share one side give `FF2 F11 212`.
//!
//! How one shape lies against another changes only where their edges meet. So it is enough to look round each such
//! node, and round one vertex of each connected part: at the node itself, along each edge that leaves it, and into each
//! sector between them. Every test is an exact orientation of input vertices, and the work follows the smaller shape.
//! `geo`'s `relate` copies the whole of both for each call, and cannot take collections whose members overlap.

use std::cmp::Ordering;

use geo::kernels::Orientation;
use geo::line_intersection::LineIntersection;
use geo::{Coord, Intersects, Line};

use crate::edges::{Anchor, EdgeKind, Edges, around, by_position, extent, meeting_edges, side};
use crate::{Prepared, interrupt};

/// A distance in degrees that is greater than that from the computed crossing of two edges to the true one.
const ROUNDING: f64 = 1e-6;

/// The dimensions of a node, of an edge that leaves it, and of a sector between two such edges.
const POINT: u8 = 0;
const LINE: u8 = 1;
const AREA: u8 = 2;

/// Where something lies in a shape. The variants are in the order of the matrix's rows and columns.
#[derive(Clone, Copy)]
enum ShapeLocation {
    Interior,
    Boundary,
    Exterior,
}

impl ShapeLocation {
    /// Where a sector lies. A sector has area, so only the shape's area can hold it.
    fn of_sector(in_area: bool) -> Self {
        if in_area { Self::Interior } else { Self::Exterior }
    }
}

/// The DE-9IM matrix: the dimension of what each location in one shape shares with each location in the other.
pub struct Matrix {
    /// Row by row. `None` is for two locations that share nothing.
    cells: [Option<u8>; 9],
}

/// An edge, seen from a node on it.
#[derive(Clone, Copy)]
struct Ray {
    towards: Coord,
    /// Which of the two shapes it belongs to: 0 or 1.
    owner: usize,
    /// For an edge of a ring, whether the area lies counterclockwise from the ray. `None` for any other edge.
    opens: Option<bool>,
}

impl Matrix {
    /// Computes the matrix of two shapes.
    pub fn of(a: &Prepared, b: &Prepared) -> Self {
        let mut matrix = Self { cells: [None; 9] };
        matrix.note([ShapeLocation::Exterior; 2], AREA);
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
            // There may be a node for each pair of edges. The list needs as much again to grow, or to be sorted.
            interrupt::require_memory(nodes.len(), 2 * size_of::<Coord>());
        }
        add_anchors(a, b, &mut nodes);
        add_anchors(b, a, &mut nodes);
        nodes.sort_by(by_position);
        nodes.dedup();
        for node in nodes {
            matrix.look_round_vertex(both, node);
        }
        matrix
    }

    /// Whether the text is a pattern: nine of `T`, `F`, `*`, `0`, `1` and `2`.
    pub fn is_pattern(text: &str) -> bool {
        text.len() == 9 && text.bytes().all(|symbol| b"TFtf*012".contains(&symbol))
    }

    /// Whether each cell matches its symbol: `T` for any dimension, `F` for none, a digit for that one, `*` for
    /// anything.
    pub fn matches(&self, pattern: &str) -> bool {
        self.cells.iter().zip(pattern.bytes()).all(|(dimension, symbol)| match symbol.to_ascii_uppercase() {
            b'*' => true,
            b'T' => dimension.is_some(),
            b'F' => dimension.is_none(),
            digit => *dimension == digit.checked_sub(b'0'),
        })
    }

    /// Records that something of this dimension lies at these locations in the first shape and the second.
    fn note(&mut self, [a, b]: [ShapeLocation; 2], dimension: u8) {
        let cell = &mut self.cells[3 * a as usize + b as usize];
        *cell = (*cell).max(Some(dimension));
    }

    /// Looks round a node that is a vertex of one of the shapes, and so is known exactly.
    fn look_round_vertex(&mut self, both: [&Edges; 2], node: Coord) {
        let mut rays = Vec::new();
        let mut without_area = [ShapeLocation::Exterior; 2];
        for (owner, edges) in both.into_iter().enumerate() {
            for edge in edges.through(node) {
                without_area[owner] =
                    if edges.end_at(node) { ShapeLocation::Boundary } else { ShapeLocation::Interior };
                let ends = rays_of(edge.line, edge.kind, owner);
                rays.extend(ends.into_iter().filter(|ray| ray.towards != node));
            }
        }
        self.look_round(node, rays, without_area, |owner| both[owner].surround(node));
    }

    /// Looks round the point where two edges cross, which is only known to be close to `near`.
    ///
    /// Since that point is rounded, the two edges are redrawn as the x and y axes, which cross in the same way. Every
    /// edge that runs along one of the two and through the crossing becomes a pair of rays from the origin.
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
                        rays.extend(rays_of(Line::new(-direction, direction), edge.kind, owner));
                    }
                }
            }
        }
        self.look_round(Coord::zero(), rays, [ShapeLocation::Interior; 2], |owner| both[owner].surround(near));
    }

    /// Notes where the node is in both shapes, and then each ray and each sector, counterclockwise from east.
    ///
    /// `without_area` is where the node is in each shape if the shape's area is left out. `surrounds` says whether a
    /// shape's area holds the node, and is asked only if no ring of that shape passes through the node.
    fn look_round(
        &mut self,
        node: Coord,
        mut rays: Vec<Ray>,
        without_area: [ShapeLocation; 2],
        surrounds: impl Fn(usize) -> bool,
    ) {
        rays.sort_by(|a, b| by_angle(node, a.towards, b.towards));
        // Whether the current sector is in each shape's area. The first sector is the one after the last ray.
        let mut in_area = [false; 2];
        let mut at_node = without_area;
        for owner in 0..2 {
            if let Some(opens) = last_ring_opens(&rays, owner) {
                in_area[owner] = opens;
                at_node[owner] = ShapeLocation::Boundary;
            } else if surrounds(owner) {
                in_area[owner] = true;
                at_node[owner] = ShapeLocation::Interior;
            }
        }
        self.note(at_node, POINT);
        self.note(in_area.map(ShapeLocation::of_sector), AREA);
        for together in rays.chunk_by(|a, b| by_angle(node, a.towards, b.towards).is_eq()) {
            let mut along_ray = [ShapeLocation::Exterior; 2];
            for owner in 0..2 {
                if let Some(opens) = last_ring_opens(together, owner) {
                    in_area[owner] = opens;
                    along_ray[owner] = ShapeLocation::Boundary;
                } else if in_area[owner] || together.iter().any(|ray| ray.owner == owner) {
                    along_ray[owner] = ShapeLocation::Interior;
                }
            }
            self.note(along_ray, LINE);
            self.note(in_area.map(ShapeLocation::of_sector), AREA);
        }
    }
}

/// Whether the last of these rays that is on a ring of this shape opens its area. `None` if no ray is on such a ring.
fn last_ring_opens(rays: &[Ray], owner: usize) -> Option<bool> {
    rays.iter().rev().filter(|ray| ray.owner == owner).find_map(|ray| ray.opens)
}

/// Whether a point is on the endless line through an edge.
fn is_on(line: Line, point: Coord) -> bool {
    side(line, point) == Orientation::Collinear
}

/// The vertex, of some third edge, that lies exactly where two edges cross.
fn vertex_at_crossing(both: [&Edges; 2], lines: [Line; 2], near: Coord) -> Option<Coord> {
    let edges = both.into_iter().flat_map(|edges| edges.near(around(near, ROUNDING)));
    let mut vertices = edges.flat_map(|edge| [edge.line.start, edge.line.end]);
    vertices.find(|&vertex| lines.iter().all(|&line| is_on(line, vertex)))
}

/// The rays towards the two ends of an edge. The area is on the left of a ring's edge, so the forward ray opens it.
fn rays_of(line: Line, kind: EdgeKind, owner: usize) -> [Ray; 2] {
    let ray = |towards, opens| Ray { towards, owner, opens: (kind == EdgeKind::Ring).then_some(opens) };
    [ray(line.end, true), ray(line.start, false)]
}

/// Orders two points by their direction from `node`, counterclockwise from east.
fn by_angle(node: Coord, a: Coord, b: Coord) -> Ordering {
    let is_south = |point: Coord| point.y < node.y || (point.y == node.y && point.x < node.x);
    is_south(a).cmp(&is_south(b)).then_with(|| match side(Line::new(node, a), b) {
        Orientation::CounterClockwise => Ordering::Less,
        Orientation::Collinear => Ordering::Equal,
        Orientation::Clockwise => Ordering::Greater,
    })
}

/// Adds a node for each connected part of `shape`, and for each end of its lines.
///
/// Beyond the bounds of `other` all rings are alike, and so are all the points or ends of a shape of one dimension.
/// There the first stands for the rest, so that a county's thousand islands cost little.
fn add_anchors(shape: &Prepared, other: &Prepared, nodes: &mut Vec<Coord>) {
    let edges = shape.edges();
    let lacking = [shape.points.0.is_empty(), shape.lines.0.is_empty(), shape.polygons.0.is_empty()];
    let is_mixed = lacking.into_iter().filter(|&lacks| lacks).count() < 2;
    let is_near = |position: Coord| other.bounds.is_some_and(|bounds| bounds.intersects(&position));
    let mut has_far_ring = false;
    let mut has_far_point_or_line = false;
    for &Anchor { position, kind } in &edges.anchors {
        let is_needed = match kind {
            _ if is_near(position) => true,
            EdgeKind::Ring => !std::mem::replace(&mut has_far_ring, true),
            EdgeKind::Point | EdgeKind::Line => is_mixed || !std::mem::replace(&mut has_far_point_or_line, true),
        };
        if is_needed {
            nodes.push(position);
        }
    }
    let mut has_far_end = false;
    for &end in &edges.ends {
        if is_near(end) || is_mixed || !std::mem::replace(&mut has_far_end, true) {
            nodes.push(end);
        }
    }
}
