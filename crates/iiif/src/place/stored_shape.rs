//! A shape as a store keeps it. The layout is ours, so that no release of `geo` can change it.

use geo::{Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};
use placegraph_geometry::Shape;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

type Line = Vec<(f64, f64)>;

#[derive(Serialize, Deserialize)]
enum Stored {
    Point((f64, f64)),
    Points(Line),
    Line(Line),
    Lines(Vec<Line>),
    Polygon(Vec<Line>),
    Polygons(Vec<Vec<Line>>),
    Collection(Vec<Stored>),
}

pub(super) fn serialize<S: Serializer>(shape: &Shape, serializer: S) -> Result<S::Ok, S::Error> {
    (stored(&shape.geometry), &shape.altitudes).serialize(serializer)
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Shape, D::Error> {
    Deserialize::deserialize(deserializer).map(|(stored, altitudes)| Shape { geometry: geometry(stored), altitudes })
}

fn stored(geometry: &Geometry) -> Stored {
    let line = |line: &LineString| line.coords().map(|at| at.x_y()).collect::<Line>();
    let rings = |polygon: &Polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()).map(line).collect();
    match geometry {
        Geometry::Point(point) => Stored::Point(point.x_y()),
        Geometry::MultiPoint(points) => Stored::Points(points.iter().map(|point| point.x_y()).collect()),
        Geometry::Line(segment) => Stored::Line(line(&segment.into())),
        Geometry::LineString(only) => Stored::Line(line(only)),
        Geometry::MultiLineString(lines) => Stored::Lines(lines.iter().map(line).collect()),
        Geometry::Polygon(polygon) => Stored::Polygon(rings(polygon)),
        Geometry::Rect(rect) => Stored::Polygon(rings(&rect.to_polygon())),
        Geometry::Triangle(triangle) => Stored::Polygon(rings(&triangle.to_polygon())),
        Geometry::MultiPolygon(polygons) => Stored::Polygons(polygons.iter().map(rings).collect()),
        Geometry::GeometryCollection(members) => Stored::Collection(members.iter().map(stored).collect()),
    }
}

fn geometry(stored: Stored) -> Geometry {
    let polygon = |rings: Vec<Line>| {
        let mut rings = rings.into_iter();
        Polygon::new(rings.next().unwrap_or_default().into(), rings.map(LineString::from).collect())
    };
    match stored {
        Stored::Point(at) => Point::from(at).into(),
        Stored::Points(points) => MultiPoint::from(points).into(),
        Stored::Line(line) => LineString::from(line).into(),
        Stored::Lines(lines) => MultiLineString::from_iter(lines).into(),
        Stored::Polygon(rings) => polygon(rings).into(),
        Stored::Polygons(polygons) => MultiPolygon::from_iter(polygons.into_iter().map(polygon)).into(),
        Stored::Collection(members) => {
            Geometry::GeometryCollection(GeometryCollection(members.into_iter().map(geometry).collect()))
        }
    }
}
