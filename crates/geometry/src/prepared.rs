//! A geometry sorted into points, lines and areas.
//!
//! Relations are defined for valid geometries, and published data has collections whose members
//! overlap, rings that cross themselves and boxes with no width.

use std::sync::OnceLock;

use geo::dimensions::Dimensions;
use geo::{
    Area, ConvexHull, Coord, CoordsIter, Geometry, Intersects, LineString, MultiLineString, MultiPoint, MultiPolygon,
    Polygon, Rect,
};

use crate::edges::{Edges, Spot};
use crate::shape::{bounds_of, nothing, rings};
use crate::{make_valid, polygons_of};

/// The set of points that a geometry covers.
pub struct Prepared {
    pub points: MultiPoint,
    pub lines: MultiLineString,
    /// As written: they may overlap or be invalid. See [`Prepared::area`].
    pub polygons: MultiPolygon,
    /// `None` for an empty shape.
    pub bounds: Option<Rect>,
    /// Whether it is one rectangle along meridians and parallels, and so the same as its bounds.
    is_box: bool,
    repaired: OnceLock<Option<MultiPolygon>>,
    edges: OnceLock<Box<Edges>>,
}

impl Prepared {
    pub fn new(geometry: Geometry) -> Self {
        let mut shape = Self {
            points: MultiPoint(Vec::new()),
            lines: MultiLineString(Vec::new()),
            polygons: MultiPolygon(Vec::new()),
            bounds: None,
            is_box: false,
            repaired: OnceLock::new(),
            edges: OnceLock::new(),
        };
        shape.add(geometry);
        let (points, lines, polygons) = (&shape.points, &shape.lines, &shape.polygons);
        if let ([], [], [only]) = (&points.0[..], &lines.0[..], &polygons.0[..]) {
            shape.is_box = is_box(only);
        }
        // Holes count too: one that strays outside its polygon is read as area.
        shape.bounds = bounds_of(points.coords_iter().chain(lines.coords_iter()).chain(polygons.coords_iter()));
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
    pub fn dimension(&self) -> Dimensions {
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
    pub fn area(&self) -> &MultiPolygon {
        let repaired = self.repaired.get_or_init(|| make_valid(&self.polygons.0).map(|(_, valid)| polygons_of(valid)));
        repaired.as_ref().unwrap_or(&self.polygons)
    }

    /// The bounds of each point, line and ring.
    pub fn part_bounds(&self) -> impl Iterator<Item = Rect> {
        let lines = self.lines.iter().chain(self.polygons.iter().flat_map(rings));
        let points = self.points.iter().map(|point| Rect::new(point.0, point.0));
        lines.filter_map(|line| bounds_of(line.coords_iter())).chain(points)
    }

    /// The position, if it is a single one.
    pub(crate) fn as_point(&self) -> Option<Coord> {
        self.bounds.filter(|bounds| bounds.min() == bounds.max()).map(Rect::min)
    }

    /// The bounds, if the shape is sure to reach them. A repair may take off a spike.
    pub(crate) fn tight_bounds(&self) -> Option<Rect> {
        self.bounds.filter(|_| self.polygons.0.is_empty() || std::ptr::eq(self.area(), &self.polygons))
    }

    pub(crate) fn locate(&self, at: Coord) -> Spot {
        match self.bounds.filter(|bounds| bounds.intersects(&at)) {
            None => Spot { on_edge: false, in_area: false },
            Some(bounds) if self.is_box => Spot { on_edge: !is_clear_inside(at, bounds), in_area: true },
            Some(_) => self.edges().locate(at),
        }
    }

    /// Whether a point is in the shape or on its boundary.
    pub fn holds(&self, at: Coord) -> bool {
        let spot = self.locate(at);
        spot.on_edge || spot.in_area
    }

    /// Whether a box is inside the area or outside the shape, or None if it is too near an edge to tell.
    ///
    /// Most places are nowhere near the border of an area, so a few look-ups place them however long that is.
    pub fn encloses(&self, window: Rect) -> Option<bool> {
        match self.bounds.filter(|bounds| bounds.intersects(&window)) {
            None => Some(false),
            Some(bounds) if self.is_box => {
                (is_clear_inside(window.min(), bounds) && is_clear_inside(window.max(), bounds)).then_some(true)
            }
            Some(_) => self.edges().near(window).next().is_none().then(|| self.edges().surround(window.min())),
        }
    }

    /// Indexed on first use, so that a shape met in many rows is prepared once.
    pub(crate) fn edges(&self) -> &Edges {
        self.edges.get_or_init(|| Box::new(Edges::new(&self.points, &self.lines, self.area())))
    }

    /// The simplest valid geometry that covers the same points.
    pub fn to_geometry(&self) -> Geometry {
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

/// Of a polygon that has area: four sides, each along a meridian or a parallel, can make nothing else.
fn is_box(polygon: &Polygon) -> bool {
    let ring = polygon.exterior();
    polygon.interiors().is_empty() && ring.0.len() == 5 && ring.lines().all(|side| side.dx() == 0.0 || side.dy() == 0.0)
}

fn is_clear_inside(at: Coord, bounds: Rect) -> bool {
    bounds.min().x < at.x && at.x < bounds.max().x && bounds.min().y < at.y && at.y < bounds.max().y
}

#[cfg(test)]
impl Prepared {
    pub fn from_wkt(text: &str) -> Self {
        Self::new(super::read(&oxrdf::Literal::new_typed_literal(text, super::WKT_LITERAL)).unwrap())
    }
}
