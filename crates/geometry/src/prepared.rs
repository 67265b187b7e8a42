//! A geometry sorted into points, lines and areas, and made ready to be asked questions.
//!
//! Relations are defined for valid geometries, but published data has collections whose members overlap, rings that
//! cross themselves and boxes with no width. So each part is filed by what it really covers: a box with no width is a
//! line, and a line with no length is a point. The polygons are repaired and the edges are indexed only when a question
//! first needs that, since most questions are settled by the bounds.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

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
    /// The points. A line or a polygon that covers only one position is here too.
    pub points: MultiPoint,
    /// The lines, with no vertex twice in a row. A polygon that has no area is here too.
    pub lines: MultiLineString,
    /// The polygons as written, so they may overlap or be invalid. [`Prepared::area`] gives them repaired.
    pub polygons: MultiPolygon,
    /// The box around all the parts, or `None` for an empty shape.
    pub bounds: Option<Rect>,
    /// Whether the shape is one rectangle along meridians and parallels, and so the same as its bounds.
    is_box: bool,
    /// The repaired polygons, once they have been checked. It holds `None` if they were valid as written.
    repaired: OnceLock<Option<MultiPolygon>>,
    edges: OnceLock<Box<Edges>>,
    /// Where the vertices of the repaired polygons are counted, if a cache keeps the shape. There may be far more of
    /// them than were written.
    pub(crate) repaired_vertices: Option<Arc<AtomicUsize>>,
}

impl Prepared {
    /// Sorts a geometry into its points, lines and polygons. Any geometry will do, valid or not.
    pub fn new(geometry: Geometry) -> Self {
        let mut shape = Self {
            points: MultiPoint(Vec::new()),
            lines: MultiLineString(Vec::new()),
            polygons: MultiPolygon(Vec::new()),
            bounds: None,
            is_box: false,
            repaired: OnceLock::new(),
            edges: OnceLock::new(),
            repaired_vertices: None,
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
            Geometry::MultiLineString(lines) => lines.into_iter().for_each(|line| self.add_line(line)),
            Geometry::Rect(rect) => self.add_polygon(rect.into()),
            Geometry::Triangle(triangle) => self.add_polygon(triangle.into()),
            Geometry::Polygon(polygon) => self.add_polygon(polygon),
            Geometry::MultiPolygon(polygons) => polygons.into_iter().for_each(|polygon| self.add_polygon(polygon)),
            Geometry::GeometryCollection(members) => members.into_iter().for_each(|member| self.add(member)),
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
        // A closed ring needs four positions to enclose anything.
        holes.retain(|hole| hole.0.len() > 3);
        let polygon = Polygon::new(exterior, holes);
        // The two halves of a bow tie cancel, so a zero area alone does not prove it flat.
        if polygon.unsigned_area() == 0.0 && polygon.convex_hull().unsigned_area() == 0.0 {
            let (exterior, _holes) = polygon.into_inner();
            self.add_line(exterior);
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
        self.repaired.get_or_init(|| self.repair()).as_ref().unwrap_or(&self.polygons)
    }

    /// The polygons made valid, or `None` if they are valid as written.
    fn repair(&self) -> Option<MultiPolygon> {
        let (_defect, valid) = make_valid(&self.polygons.0)?;
        let area = polygons_of(valid);
        if let Some(count) = &self.repaired_vertices {
            count.fetch_add(area.coords_count(), Relaxed);
        }
        Some(area)
    }

    /// Whether the shape now holds repaired polygons beside those that were written.
    pub(crate) fn holds_repair(&self) -> bool {
        self.repaired.get().is_some_and(Option::is_some)
    }

    /// How many vertices the shape has as it is written.
    pub fn vertex_count(&self) -> usize {
        self.points.0.len() + self.lines.coords_count() + self.polygons.coords_count()
    }

    /// The bounds of each point, line and ring.
    pub fn part_bounds(&self) -> impl Iterator<Item = Rect> {
        let lines = self.lines.iter().chain(self.polygons.iter().flat_map(rings));
        let points = self.points.iter().map(|point| Rect::new(point.0, point.0));
        lines.filter_map(|line| bounds_of(line.coords_iter())).chain(points)
    }

    /// The shape's position, if it covers only one.
    pub(crate) fn as_point(&self) -> Option<Coord> {
        self.bounds.filter(|bounds| bounds.min() == bounds.max()).map(Rect::min)
    }

    /// The bounds, if the shape is sure to reach them. A repaired shape may not, since a repair can take off a spike.
    pub(crate) fn tight_bounds(&self) -> Option<Rect> {
        let bounds = self.bounds?;
        let is_as_written = self.polygons.0.is_empty() || std::ptr::eq(self.area(), &self.polygons);
        is_as_written.then_some(bounds)
    }

    /// Where a point is in the shape. A point outside the bounds, or a shape that is a box, needs no index.
    pub(crate) fn locate(&self, point: Coord) -> Spot {
        match self.bounds.filter(|bounds| bounds.intersects(&point)) {
            None => Spot { on_edge: false, in_area: false },
            Some(bounds) if self.is_box => Spot { on_edge: !is_strictly_inside(point, bounds), in_area: true },
            Some(_) => self.edges().locate(point),
        }
    }

    /// Whether a point is in the shape or on its boundary.
    pub fn holds(&self, point: Coord) -> bool {
        let spot = self.locate(point);
        spot.on_edge || spot.in_area
    }

    /// `Some(true)` if a box is wholly inside the area, `Some(false)` if it is wholly outside the shape, and `None` if
    /// it is too near an edge to tell.
    ///
    /// Most places are nowhere near the border of an area, so a few look-ups settle them, however long the border is.
    pub fn encloses(&self, window: Rect) -> Option<bool> {
        match self.bounds.filter(|bounds| bounds.intersects(&window)) {
            None => Some(false),
            Some(bounds) if self.is_box => {
                (is_strictly_inside(window.min(), bounds) && is_strictly_inside(window.max(), bounds)).then_some(true)
            }
            Some(_) if self.edges().near(window).next().is_some() => None,
            // No edge enters the box, so any one of its corners stands for all of it.
            Some(_) => Some(self.edges().surround(window.min())),
        }
    }

    /// The index of the shape's edges. It is built on first use, so that a shape met in many rows is indexed once.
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
            (points, lines, polygons) if points + lines + polygons > 1 => {
                Geometry::GeometryCollection(members.collect())
            }
            _ => members.next().unwrap_or_else(nothing),
        }
    }
}

/// Whether a polygon that has area is a box. Four sides, each along a meridian or a parallel, can make nothing else.
fn is_box(polygon: &Polygon) -> bool {
    let ring = polygon.exterior();
    polygon.interiors().is_empty() && ring.0.len() == 5 && ring.lines().all(|side| side.dx() == 0.0 || side.dy() == 0.0)
}

fn is_strictly_inside(Coord { x, y }: Coord, bounds: Rect) -> bool {
    bounds.min().x < x && x < bounds.max().x && bounds.min().y < y && y < bounds.max().y
}

#[cfg(test)]
impl Prepared {
    /// The shape of well-formed WKT, for tests.
    pub(crate) fn from_wkt(text: &str) -> Self {
        Self::new(super::read(&oxrdf::Literal::new_typed_literal(text, super::WKT_LITERAL)).unwrap())
    }
}
