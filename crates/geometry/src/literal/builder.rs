//! What the readers share: making `geo`'s types, and keeping aside the heights and measures that those cannot hold.

use geo::{Coord, LineString, Point, Polygon};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Vertex {
    pub x: f64,
    pub y: f64,
    pub z: Option<f64>,
    pub m: Option<f64>,
}

/// Parts must be made in the order that they have in the geometry.
#[derive(Default)]
pub(super) struct Builder {
    pub altitudes: Vec<Option<f64>>,
    pub measures: Vec<Option<f64>>,
    count: usize,
}

impl Builder {
    fn add(&mut self, Vertex { x, y, z, m }: Vertex) -> Coord {
        for (all, value) in [(&mut self.altitudes, z), (&mut self.measures, m)] {
            if value.is_some() || !all.is_empty() {
                all.resize(self.count, None);
                all.push(value);
            }
        }
        self.count += 1;
        // Adding zero turns -0 into 0.
        Coord { x: x + 0.0, y: y + 0.0 }
    }

    pub(super) fn point(&mut self, vertex: Option<Vertex>) -> Point {
        vertex.map_or(Point::new(f64::NAN, f64::NAN), |vertex| Point(self.add(vertex)))
    }

    pub(super) fn line(&mut self, vertices: &[Vertex]) -> LineString {
        vertices.iter().map(|&vertex| self.add(vertex)).collect()
    }

    /// Closes the rings that are open, and drops those that are empty.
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
