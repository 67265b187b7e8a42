//! A geometry with its heights, and what can be told from its type alone.

use geo::{Coord, CoordsIter, Geometry, GeometryCollection, LineString, Polygon, Rect};

/// A position on Earth, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// Degrees east of Greenwich.
    pub longitude: f64,
    /// Degrees north of the equator.
    pub latitude: f64,
    /// The height, if one was given.
    pub altitude: Option<f64>,
}

impl From<Position> for Coord {
    fn from(position: Position) -> Self {
        // Adding zero turns -0 into 0, so that one point is written one way.
        Self { x: position.longitude + 0.0, y: position.latitude + 0.0 }
    }
}

/// A geometry with its heights, for which `geo`'s types have no room.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The positions. Longitude is x, and latitude y.
    pub geometry: Geometry,
    /// The height of each position of the geometry, in order. It is empty if no position has a height.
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

/// The GeoJSON and Simple Features name of a geometry's type.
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

/// The dimension of a geometry's type: 0 for points, 1 for lines and 2 for polygons.
///
/// A collection has the highest dimension of its members, and -1 if it has none, as in GEOS.
pub fn dimension(geometry: &Geometry) -> i64 {
    match geometry {
        Geometry::Point(_) | Geometry::MultiPoint(_) => 0,
        Geometry::Line(_) | Geometry::LineString(_) | Geometry::MultiLineString(_) => 1,
        Geometry::GeometryCollection(members) => members.iter().map(dimension).max().unwrap_or(-1),
        _ => 2,
    }
}

/// The members of a collection or a multi-geometry. Any other geometry is its own only member, unless it is empty.
pub fn members(geometry: &Geometry) -> Vec<Geometry> {
    match geometry.clone() {
        Geometry::MultiPoint(points) => points.into_iter().map(Geometry::from).collect(),
        Geometry::MultiLineString(lines) => lines.into_iter().map(Geometry::from).collect(),
        Geometry::MultiPolygon(polygons) => polygons.into_iter().map(Geometry::from).collect(),
        Geometry::GeometryCollection(collection) => collection.0,
        Geometry::Line(line) => vec![LineString::from(line).into()],
        Geometry::Rect(rect) => vec![rect.to_polygon().into()],
        Geometry::Triangle(triangle) => vec![triangle.to_polygon().into()],
        single if is_empty(&single) => Vec::new(),
        single => vec![single],
    }
}

/// The positions of a geometry, without the placeholders of its empty points.
///
/// `geo` has no empty point. So a literal holds `POINT EMPTY` as WKB does: as a point with NaN for its coordinates.
pub fn positions<'a>(geometry: &'a impl CoordsIter<Scalar = f64>) -> impl Iterator<Item = Coord> + 'a {
    geometry.coords_iter().filter(|position| !position.x.is_nan())
}

/// Whether a geometry has no [`positions`].
pub fn is_empty(geometry: &impl CoordsIter<Scalar = f64>) -> bool {
    positions(geometry).next().is_none()
}

/// The rings of a polygon that are not empty: the exterior, and then the holes.
pub(crate) fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    [polygon.exterior()].into_iter().chain(polygon.interiors()).filter(|ring| !ring.0.is_empty())
}

/// The empty geometry: a collection with no members.
pub(crate) fn nothing() -> Geometry {
    Geometry::GeometryCollection(GeometryCollection::default())
}

/// The smallest box around some positions, or `None` if there are none.
pub fn bounds_of(coords: impl IntoIterator<Item = Coord>) -> Option<Rect> {
    let mut coords = coords.into_iter();
    let first = coords.next()?;
    let (min, max) = coords.fold((first, first), |(min, max), next| {
        (Coord { x: min.x.min(next.x), y: min.y.min(next.y) }, Coord { x: max.x.max(next.x), y: max.y.max(next.y) })
    });
    Some(Rect::new(min, max))
}
