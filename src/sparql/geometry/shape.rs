//! A geometry sorted into points, lines and areas.
//!
//! `geo` relates only valid geometries of a single dimension reliably, and published data has
//! collections whose members overlap, rings that cross themselves and boxes with no width.

use std::sync::OnceLock;

use geo::dimensions::Dimensions;
use geo::orient::{Direction, Orient};
use geo::{
    Area, BooleanOps, BoundingRect, ConvexHull, Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon,
    Polygon, Rect, Validation, unary_union,
};

/// The set of points that a geometry covers.
pub(crate) struct Shape {
    pub(crate) points: MultiPoint,
    pub(crate) lines: MultiLineString,
    /// As written: they may overlap or be invalid. See [`Shape::area`].
    pub(crate) polygons: MultiPolygon,
    /// `None` for an empty shape.
    pub(crate) bounds: Option<Rect>,
    repaired: OnceLock<Option<MultiPolygon>>,
}

impl Shape {
    pub(crate) fn new(geometry: Geometry) -> Self {
        let mut shape = Self {
            points: MultiPoint(Vec::new()),
            lines: MultiLineString(Vec::new()),
            polygons: MultiPolygon(Vec::new()),
            bounds: geometry.bounding_rect(),
            repaired: OnceLock::new(),
        };
        shape.add(geometry);
        shape
    }

    fn add(&mut self, geometry: Geometry) {
        match geometry {
            Geometry::Point(point) => self.points.0.push(point),
            Geometry::MultiPoint(points) => self.points.0.extend(points),
            Geometry::Line(line) => self.add_line(line.into()),
            Geometry::LineString(line) => self.add_line(line),
            Geometry::MultiLineString(all) => all.into_iter().for_each(|l| self.add_line(l)),
            Geometry::Rect(rect) => self.add_polygon(rect.into()),
            Geometry::Triangle(triangle) => self.add_polygon(triangle.into()),
            Geometry::Polygon(polygon) => self.add_polygon(polygon),
            Geometry::MultiPolygon(all) => all.into_iter().for_each(|p| self.add_polygon(p)),
            Geometry::GeometryCollection(all) => all.into_iter().for_each(|g| self.add(g)),
        }
    }

    fn add_line(&mut self, mut line: LineString) {
        line.0.dedup();
        match line.0[..] {
            [] => {}
            [only] => self.points.0.push(only.into()),
            _ => self.lines.0.push(line),
        }
    }

    fn add_polygon(&mut self, polygon: Polygon) {
        let (exterior, mut holes) = polygon.into_inner();
        holes.retain(|hole| hole.0.len() > 3);
        let polygon = Polygon::new(exterior, holes);
        // The two halves of a bow tie cancel, so a zero area alone does not prove it flat.
        if polygon.unsigned_area() == 0.0 && polygon.convex_hull().unsigned_area() == 0.0 {
            self.add_line(polygon.into_inner().0);
        } else {
            self.polygons.0.push(polygon);
        }
    }

    /// The highest dimension of any part.
    pub(crate) fn dimension(&self) -> Dimensions {
        if !self.polygons.0.is_empty() {
            Dimensions::TwoDimensional
        } else if !self.lines.0.is_empty() {
            Dimensions::OneDimensional
        } else if !self.points.0.is_empty() {
            Dimensions::ZeroDimensional
        } else {
            Dimensions::Empty
        }
    }

    /// The polygons as one valid area.
    pub(crate) fn area(&self) -> &MultiPolygon {
        let repaired = self.repaired.get_or_init(|| repair(&self.polygons));
        repaired.as_ref().unwrap_or(&self.polygons)
    }
}

/// The union of the polygons, unless they are valid already: an overlay rounds coordinates.
fn repair(polygons: &MultiPolygon) -> Option<MultiPolygon> {
    // Validating the whole relates its members, which is safe only if each of them is valid.
    if polygons.iter().all(Validation::is_valid) && (polygons.0.len() < 2 || polygons.is_valid()) {
        return None;
    }
    let nothing = MultiPolygon(Vec::new());
    let simple: Vec<_> = polygons.iter().map(|polygon| polygon.union(&nothing).orient(Direction::Default)).collect();
    Some(unary_union(&simple))
}

#[cfg(test)]
impl Shape {
    pub(crate) fn from_wkt(text: &str) -> Self {
        Self::new(super::wkt::read(text).unwrap())
    }
}
