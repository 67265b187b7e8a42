//! A shape as a store keeps it. The layout is ours, so that no release of `geo` can change it.

use geo::{Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};
use placegraph_geometry::Shape;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

type Positions = Vec<(f64, f64)>;

/// Stores hold the names of these variants, so they must stay.
#[derive(Serialize, Deserialize)]
enum StoredGeometry {
    Point((f64, f64)),
    Points(Positions),
    Line(Positions),
    Lines(Vec<Positions>),
    Polygon(Vec<Positions>),
    Polygons(Vec<Vec<Positions>>),
    Collection(Vec<StoredGeometry>),
}

pub(super) fn serialize<S: Serializer>(shape: &Shape, serializer: S) -> Result<S::Ok, S::Error> {
    (stored(&shape.geometry), &shape.altitudes).serialize(serializer)
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Shape, D::Error> {
    Deserialize::deserialize(deserializer).map(|(stored, altitudes)| Shape { geometry: geometry(stored), altitudes })
}

fn stored(geometry: &Geometry) -> StoredGeometry {
    let line = |line: &LineString| line.coords().map(|position| position.x_y()).collect::<Positions>();
    let rings = |polygon: &Polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()).map(line).collect();
    match geometry {
        Geometry::Point(point) => StoredGeometry::Point(point.x_y()),
        Geometry::MultiPoint(points) => StoredGeometry::Points(points.iter().map(|point| point.x_y()).collect()),
        Geometry::Line(segment) => StoredGeometry::Line(line(&segment.into())),
        Geometry::LineString(only) => StoredGeometry::Line(line(only)),
        Geometry::MultiLineString(lines) => StoredGeometry::Lines(lines.iter().map(line).collect()),
        Geometry::Polygon(polygon) => StoredGeometry::Polygon(rings(polygon)),
        Geometry::Rect(rect) => StoredGeometry::Polygon(rings(&rect.to_polygon())),
        Geometry::Triangle(triangle) => StoredGeometry::Polygon(rings(&triangle.to_polygon())),
        Geometry::MultiPolygon(polygons) => StoredGeometry::Polygons(polygons.iter().map(rings).collect()),
        Geometry::GeometryCollection(members) => StoredGeometry::Collection(members.iter().map(stored).collect()),
    }
}

fn geometry(stored: StoredGeometry) -> Geometry {
    let polygon = |rings: Vec<Positions>| {
        let mut rings = rings.into_iter();
        Polygon::new(rings.next().unwrap_or_default().into(), rings.map(LineString::from).collect())
    };
    match stored {
        StoredGeometry::Point(position) => Point::from(position).into(),
        StoredGeometry::Points(points) => MultiPoint::from(points).into(),
        StoredGeometry::Line(line) => LineString::from(line).into(),
        StoredGeometry::Lines(lines) => MultiLineString::from_iter(lines).into(),
        StoredGeometry::Polygon(rings) => polygon(rings).into(),
        StoredGeometry::Polygons(polygons) => MultiPolygon::from_iter(polygons.into_iter().map(polygon)).into(),
        StoredGeometry::Collection(members) => {
            Geometry::GeometryCollection(GeometryCollection(members.into_iter().map(geometry).collect()))
        }
    }
}
