//! Whether a geometry is simple in the sense of Simple Features: it nowhere crosses or touches itself.

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Coord, Geometry, LineString, Polygon, RemoveRepeatedPoints};
use rstar::primitives::GeomWithData;
use rstar::{RTree, RTreeObject};

use crate::edges::{Edge, Role, by_position};
use crate::{interrupt, shape};

/// As in GEOS, each ring of a polygon and each member of a mixed collection is judged alone.
pub fn is_simple(geometry: &Geometry) -> bool {
    let alone = |line: &LineString| lines_are_simple(std::slice::from_ref(line));
    let rings = |polygon: &Polygon| shape::rings(polygon).all(alone);
    match geometry {
        Geometry::MultiPoint(points) => {
            let mut coords: Vec<Coord> = points.iter().map(|point| point.0).collect();
            coords.sort_by(by_position);
            coords.windows(2).all(|pair| pair[0] != pair[1])
        }
        Geometry::LineString(line) => alone(line),
        Geometry::MultiLineString(lines) => lines_are_simple(&lines.0),
        Geometry::Polygon(polygon) => rings(polygon),
        Geometry::MultiPolygon(polygons) => polygons.iter().all(rings),
        Geometry::GeometryCollection(members) => members.iter().all(is_simple),
        _ => true,
    }
}

fn lines_are_simple(lines: &[LineString]) -> bool {
    let lines: Vec<LineString> = lines.iter().map(RemoveRepeatedPoints::remove_repeated_points).collect();
    let edges = lines.iter().enumerate().flat_map(|(owner, line)| {
        line.lines().enumerate().map(move |(at, line)| GeomWithData::new(Edge { line, role: Role::Line }, (owner, at)))
    });
    let tree = RTree::bulk_load(edges.collect());
    let ends_line = |(owner, at): (usize, usize), point: Coord| {
        let vertices = &lines[owner].0;
        (at == 0 && vertices[0] == point) || (at + 2 == vertices.len() && vertices[at + 1] == point)
    };
    tree.iter().take_while(|_| !interrupt::requested()).all(|a| {
        tree.locate_in_envelope_intersecting(a.envelope()).filter(|b| a.data < b.data).all(|b| match line_intersection(
            a.geom().line,
            b.geom().line,
        ) {
            None => true,
            Some(LineIntersection::Collinear { .. }) => false,
            Some(LineIntersection::SinglePoint { intersection, .. }) => {
                let at_ends = ends_line(a.data, intersection) && ends_line(b.data, intersection);
                if a.data.0 == b.data.0 {
                    at_ends || a.data.1 + 1 == b.data.1
                } else {
                    at_ends && !lines[a.data.0].is_closed() && !lines[b.data.0].is_closed()
                }
            }
        })
    })
}
