//! What the readers share: making `geo`'s types, and keeping aside the heights and measures that those cannot hold.

use geo::{Coord, LineString, Point, Polygon};

/// A position as a literal writes it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Vertex {
    pub x: f64,
    pub y: f64,
    /// The height.
    pub z: Option<f64>,
    /// WKT's *measure*: a further number, such as a time or a distance along a road.
    pub m: Option<f64>,
}

/// Makes the parts of a geometry, and collects the heights and measures of their positions.
///
/// The parts must be made in the order that they have in the geometry, since the lists follow that order.
#[derive(Default)]
pub(super) struct GeometryBuilder {
    /// The height of each position so far. It stays empty until a position has one.
    pub altitudes: Vec<Option<f64>>,
    /// The measure of each position so far. It stays empty until a position has one.
    pub measures: Vec<Option<f64>>,
    /// How many positions have been added.
    count: usize,
}

impl GeometryBuilder {
    fn add(&mut self, Vertex { x, y, z, m }: Vertex) -> Coord {
        for (values, value) in [(&mut self.altitudes, z), (&mut self.measures, m)] {
            if value.is_some() || !values.is_empty() {
                values.resize(self.count, None);
                values.push(value);
            }
        }
        self.count += 1;
        // Adding zero turns -0 into 0.
        Coord { x: x + 0.0, y: y + 0.0 }
    }

    /// `None` makes an empty point: see [`crate::shape::positions`].
    pub(super) fn point(&mut self, vertex: Option<Vertex>) -> Point {
        vertex.map_or(Point::new(f64::NAN, f64::NAN), |vertex| Point(self.add(vertex)))
    }

    pub(super) fn line(&mut self, vertices: &[Vertex]) -> LineString {
        vertices.iter().map(|&vertex| self.add(vertex)).collect()
    }

    /// Takes the exterior and then the holes. It closes the rings that are open, and drops those that are empty.
    pub(super) fn polygon(&mut self, rings: &[Vec<Vertex>]) -> Polygon {
        let mut rings = rings.iter().filter(|vertices| !vertices.is_empty()).map(|vertices| {
            let mut ring = self.line(vertices);
            if !ring.is_closed() {
                ring.0.push(self.add(vertices[0]));
            }
            ring
        });
        Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
    }
}
