//! A geometry sorted into points, lines and areas.
//!
//! Relations are defined for valid geometries, and published data has collections whose members
//! overlap, rings that cross themselves and boxes with no width.

use std::panic::AssertUnwindSafe;
use std::sync::OnceLock;

use geo::dimensions::Dimensions;
use geo::{
    Area, ConvexHull, Coord, CoordsIter, Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint,
    MultiPolygon, Polygon, Rect,
};

use super::edges::Edges;
use crate::geometry::{make_valid, polygons_of};

/// The set of points that a geometry covers.
pub(crate) struct Prepared {
    pub(crate) points: MultiPoint,
    pub(crate) lines: MultiLineString,
    /// As written: they may overlap or be invalid. See [`Prepared::area`].
    pub(crate) polygons: MultiPolygon,
    /// `None` for an empty shape.
    pub(crate) bounds: Option<Rect>,
    repaired: OnceLock<Option<MultiPolygon>>,
    edges: OnceLock<Edges>,
}

impl Prepared {
    pub(crate) fn new(geometry: Geometry) -> Self {
        let mut shape = Self {
            points: MultiPoint(Vec::new()),
            lines: MultiLineString(Vec::new()),
            polygons: MultiPolygon(Vec::new()),
            // Holes count too: one that strays outside its polygon is read as area.
            bounds: bounds_of(geometry.coords_iter()),
            repaired: OnceLock::new(),
            edges: OnceLock::new(),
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
        let repair = || make_valid(&self.polygons.0).map(|(_, valid)| polygons_of(valid));
        let repaired = self.repaired.get_or_init(|| std::panic::catch_unwind(AssertUnwindSafe(repair)).ok()?);
        repaired.as_ref().unwrap_or(&self.polygons)
    }

    /// Indexed on first use, so that a shape met in many rows is prepared once.
    pub(super) fn edges(&self) -> &Edges {
        self.edges.get_or_init(|| Edges::new(&self.points, &self.lines, self.area()))
    }

    /// The simplest valid geometry that covers the same points.
    pub(crate) fn to_geometry(&self) -> Geometry {
        let (points, lines, area) = (&self.points, &self.lines, self.area());
        let areas = area.iter().cloned().map(Geometry::from);
        let others = lines.iter().cloned().map(Geometry::from).chain(points.iter().copied().map(Geometry::from));
        let mut members = areas.chain(others);
        match (points.0.len(), lines.0.len(), area.0.len()) {
            (2.., 0, 0) => points.clone().into(),
            (0, 2.., 0) => lines.clone().into(),
            (0, 0, 2..) => area.clone().into(),
            (p, l, a) if p + l + a > 1 => Geometry::GeometryCollection(members.collect()),
            _ => members.next().unwrap_or_else(nothing),
        }
    }
}

pub(super) fn nothing() -> Geometry {
    Geometry::GeometryCollection(GeometryCollection::default())
}

pub(super) fn bounds_of(coords: impl IntoIterator<Item = Coord>) -> Option<Rect> {
    let corners = coords.into_iter().map(|coord| (coord, coord)).reduce(|(min, max), (next, _)| {
        (Coord { x: min.x.min(next.x), y: min.y.min(next.y) }, Coord { x: max.x.max(next.x), y: max.y.max(next.y) })
    });
    corners.map(|(min, max)| Rect::new(min, max))
}

#[cfg(test)]
impl Prepared {
    pub(crate) fn from_wkt(text: &str) -> Self {
        Self::new(super::read(&oxigraph::model::Literal::new_typed_literal(text, super::WKT_LITERAL)).unwrap())
    }
}
