//! A geometry with its heights, and what can be told from its type alone.

use geo::{Coord, CoordsIter, Geometry, GeometryCollection, LineString, Polygon, Rect};

/// A position on Earth, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub longitude: f64,
    pub latitude: f64,
    pub altitude: Option<f64>,
}

impl From<Position> for Coord {
    fn from(position: Position) -> Self {
        // Adding zero turns -0 into 0, so that one point is written one way.
        Self { x: position.longitude + 0.0, y: position.latitude + 0.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Shape {
    /// Longitude is x, and latitude y.
    pub geometry: Geometry,
    /// One for each position of the geometry, in order; or none at all.
    pub altitudes: Vec<Option<f64>>,
}

impl From<Geometry> for Shape {
    fn from(geometry: Geometry) -> Self {
        Self { geometry, altitudes: Vec::new() }
    }
}

impl Shape {
    /// The GeoJSON and Simple Features name of its type.
    pub fn type_name(&self) -> &'static str {
        type_name(&self.geometry)
    }
}

pub(crate) fn type_name(geometry: &Geometry) -> &'static str {
    match geometry {
        Geometry::Point(_) => "Point",
        Geometry::MultiPoint(_) => "MultiPoint",
        Geometry::Line(_) | Geometry::LineString(_) => "LineString",
        Geometry::MultiLineString(_) => "MultiLineString",
        Geometry::Polygon(_) | Geometry::Rect(_) | Geometry::Triangle(_) => "Polygon",
        Geometry::MultiPolygon(_) => "MultiPolygon",
        Geometry::GeometryCollection(_) => "GeometryCollection",
    }
}

/// That of its type, and -1 for a collection with no members, as in GEOS.
pub fn dimension(geometry: &Geometry) -> i64 {
    match geometry {
        Geometry::Point(_) | Geometry::MultiPoint(_) => 0,
        Geometry::Line(_) | Geometry::LineString(_) | Geometry::MultiLineString(_) => 1,
        Geometry::GeometryCollection(members) => members.iter().map(dimension).max().unwrap_or(-1),
        _ => 2,
    }
}

/// Anything but a collection is its own only member, unless it is empty.
pub fn members(geometry: &Geometry) -> Vec<Geometry> {
    match geometry.clone() {
        Geometry::MultiPoint(all) => all.into_iter().map(Geometry::from).collect(),
        Geometry::MultiLineString(all) => all.into_iter().map(Geometry::from).collect(),
        Geometry::MultiPolygon(all) => all.into_iter().map(Geometry::from).collect(),
        Geometry::GeometryCollection(all) => all.0,
        Geometry::Line(line) => vec![LineString::from(line).into()],
        Geometry::Rect(rect) => vec![rect.to_polygon().into()],
        Geometry::Triangle(triangle) => vec![triangle.to_polygon().into()],
        one => Vec::from_iter((!is_empty(&one)).then_some(one)),
    }
}

/// Without those of empty points, which `geo` lacks. A literal holds them as WKB does, with NaN for coordinates.
pub fn positions<'a>(geometry: &'a impl CoordsIter<Scalar = f64>) -> impl Iterator<Item = Coord> + 'a {
    geometry.coords_iter().filter(|at| !at.x.is_nan())
}

pub fn is_empty(geometry: &impl CoordsIter<Scalar = f64>) -> bool {
    positions(geometry).next().is_none()
}

/// The exterior, and then the holes.
pub(crate) fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    [polygon.exterior()].into_iter().chain(polygon.interiors()).filter(|ring| !ring.0.is_empty())
}

pub(crate) fn nothing() -> Geometry {
    Geometry::GeometryCollection(GeometryCollection::default())
}

pub fn bounds_of(coords: impl IntoIterator<Item = Coord>) -> Option<Rect> {
    let corners = coords.into_iter().map(|coord| (coord, coord)).reduce(|(min, max), (next, _)| {
        (Coord { x: min.x.min(next.x), y: min.y.min(next.y) }, Coord { x: max.x.max(next.x), y: max.y.max(next.y) })
    });
    corners.map(|(min, max)| Rect::new(min, max))
}
