//! Whether a geometry is simple in the sense of Simple Features: it nowhere crosses or touches itself.
//!
//! A line in the shape of an O is simple, and one in the shape of a 6 or an 8 is not. Every edge is compared with the
//! edges whose bounds meet its own, which an R-tree finds.

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Coord, Geometry, LineString, Polygon, RemoveRepeatedPoints};
use rstar::primitives::GeomWithData;
use rstar::{RTree, RTreeObject};

use crate::edges::{BYTES_PER_INDEXED_EDGE, Edge, EdgeKind, by_position};
use crate::{interrupt, shape};

/// Whether a geometry nowhere crosses or touches itself.
///
/// As in GEOS, each ring of a polygon and each member of a mixed collection is judged alone.
pub fn is_simple(geometry: &Geometry) -> bool {
    match geometry {
        Geometry::MultiPoint(points) => {
            let mut coords: Vec<Coord> = points.iter().map(|point| point.0).collect();
            coords.sort_by(by_position);
            coords.windows(2).all(|pair| pair[0] != pair[1])
        }
        Geometry::LineString(line) => line_is_simple(line),
        Geometry::MultiLineString(lines) => lines_are_simple(&lines.0),
        Geometry::Polygon(polygon) => rings_are_simple(polygon),
        Geometry::MultiPolygon(polygons) => polygons.iter().all(rings_are_simple),
        Geometry::GeometryCollection(members) => members.iter().all(is_simple),
        _ => true,
    }
}

fn rings_are_simple(polygon: &Polygon) -> bool {
    shape::rings(polygon).all(line_is_simple)
}

fn line_is_simple(line: &LineString) -> bool {
    lines_are_simple(std::slice::from_ref(line))
}

/// Which edge of which line an edge is, both counted from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EdgeNumber {
    line: usize,
    edge: usize,
}

type NumberedEdge = GeomWithData<Edge, EdgeNumber>;

fn lines_are_simple(lines: &[LineString]) -> bool {
    interrupt::require_memory(lines.iter().map(|line| line.0.len()).sum(), BYTES_PER_INDEXED_EDGE);
    let lines: Vec<LineString> = lines.iter().map(RemoveRepeatedPoints::remove_repeated_points).collect();
    let mut edges: Vec<NumberedEdge> = Vec::new();
    for (line_number, line) in lines.iter().enumerate() {
        for (edge_number, segment) in line.lines().enumerate() {
            let number = EdgeNumber { line: line_number, edge: edge_number };
            edges.push(GeomWithData::new(Edge { line: segment, kind: EdgeKind::Line }, number));
        }
    }
    let tree = RTree::bulk_load(edges);
    tree.iter().all(|edge| {
        interrupt::check();
        let near = tree.locate_in_envelope_intersecting(edge.envelope());
        near.filter(|later| edge.data < later.data).all(|later| meet_only_as_allowed(&lines, edge, later))
    })
}

/// Whether two edges are apart, or meet in a way that simple lines may.
fn meet_only_as_allowed(lines: &[LineString], earlier: &NumberedEdge, later: &NumberedEdge) -> bool {
    let point = match line_intersection(earlier.geom().line, later.geom().line) {
        None => return true,
        Some(LineIntersection::Collinear { .. }) => return false,
        Some(LineIntersection::SinglePoint { intersection, .. }) => intersection,
    };
    let (earlier, later) = (earlier.data, later.data);
    let meet_at_ends = ends_line(lines, earlier, point) && ends_line(lines, later, point);
    if earlier.line == later.line {
        // A line may close, and each of its edges meets the next.
        meet_at_ends || earlier.edge + 1 == later.edge
    } else {
        // Two lines may meet at their ends, but a closed line has no ends.
        meet_at_ends && !lines[earlier.line].is_closed() && !lines[later.line].is_closed()
    }
}

/// Whether this edge is the first or the last of its line, and the line ends at `point`.
fn ends_line(lines: &[LineString], EdgeNumber { line, edge }: EdgeNumber, point: Coord) -> bool {
    let vertices = &lines[line].0;
    (edge == 0 && vertices[0] == point) || (edge + 2 == vertices.len() && vertices[edge + 1] == point)
}
