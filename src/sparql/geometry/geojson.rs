//! GeoJSON geometry objects: read from `geo:geoJSONLiteral`, and written in results.

use geo::orient::{Direction, Orient};
use geo::{Coord, CoordsIter, Geometry, LineString, Point, Polygon};
use serde_json::{Value, json};

pub(crate) fn read(text: &str) -> Option<Geometry> {
    geometry(&serde_json::from_str(text).ok()?)
}

fn geometry(object: &Value) -> Option<Geometry> {
    let coordinates = &object["coordinates"];
    Some(match object["type"].as_str()? {
        "Point" if coordinates.as_array()?.is_empty() => geo::MultiPoint(Vec::new()).into(),
        "Point" => point(coordinates)?.into(),
        "LineString" => line(coordinates)?.into(),
        "Polygon" => polygon(coordinates)?.into(),
        "MultiPoint" => Geometry::MultiPoint(each(coordinates, point)?),
        "MultiLineString" => Geometry::MultiLineString(each(coordinates, line)?),
        "MultiPolygon" => Geometry::MultiPolygon(each(coordinates, polygon)?),
        "GeometryCollection" => Geometry::GeometryCollection(each(&object["geometries"], geometry)?),
        _ => return None,
    })
}

fn each<T, All: FromIterator<T>>(array: &Value, read: fn(&Value) -> Option<T>) -> Option<All> {
    array.as_array()?.iter().map(read).collect()
}

fn point(position: &Value) -> Option<Point> {
    Some(Point::new(position[0].as_f64()?, position[1].as_f64()?))
}

fn line(positions: &Value) -> Option<LineString> {
    each(positions, point)
}

fn polygon(rings: &Value) -> Option<Polygon> {
    let mut rings = each::<_, Vec<_>>(rings, line)?.into_iter();
    let exterior = rings.next().unwrap_or_else(LineString::empty);
    Some(Polygon::new(exterior, rings.collect()))
}

/// The geometry as a GeoJSON object, or `null` if it is empty.
pub(crate) fn write(geometry: &Geometry) -> Value {
    if geometry.coords_count() == 0 {
        return Value::Null;
    }
    let (kind, coordinates) = match geometry {
        Geometry::Point(point) => ("Point", position(&point.0)),
        Geometry::LineString(line) => ("LineString", positions(line)),
        Geometry::Polygon(polygon) => ("Polygon", rings(polygon)),
        Geometry::MultiPoint(all) => ("MultiPoint", all.iter().map(|p| position(&p.0)).collect()),
        Geometry::MultiLineString(all) => ("MultiLineString", all.iter().map(positions).collect()),
        Geometry::MultiPolygon(all) => ("MultiPolygon", all.iter().map(rings).collect()),
        Geometry::Line(line) => ("LineString", positions(&line.into())),
        Geometry::Rect(rect) => ("Polygon", rings(&rect.to_polygon())),
        Geometry::Triangle(triangle) => ("Polygon", rings(&triangle.to_polygon())),
        Geometry::GeometryCollection(all) => {
            let members: Value = all.iter().map(write).filter(|g| !g.is_null()).collect();
            return json!({"type": "GeometryCollection", "geometries": members});
        }
    };
    json!({"type": kind, "coordinates": coordinates})
}

fn position(coord: &Coord) -> Value {
    json!([coord.x, coord.y])
}

fn positions(line: &LineString) -> Value {
    line.coords().map(position).collect()
}

/// RFC 7946, 3.1.6: exterior rings run counterclockwise, and holes clockwise.
fn rings(polygon: &Polygon) -> Value {
    let polygon = polygon.orient(Direction::Default);
    let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
    rings.map(positions).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_geometry_type_survives_a_round_trip() {
        let line = json!([[0.0, 0.0], [1.0, 2.0]]);
        let area =
            json!([[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0], [0.0, 0.0]], [[1.0, 1.0], [1.0, 2.0], [2.0, 1.0], [1.0, 1.0]]]);
        let all = json!({"type": "GeometryCollection", "geometries": [
            {"type": "Point", "coordinates": [1.0, 2.0]},
            {"type": "MultiPoint", "coordinates": line},
            {"type": "LineString", "coordinates": line},
            {"type": "MultiLineString", "coordinates": [line]},
            {"type": "Polygon", "coordinates": area},
            {"type": "MultiPolygon", "coordinates": [area]},
        ]});
        assert_eq!(write(&read(&all.to_string()).unwrap()), all);
    }

    #[test]
    fn a_clockwise_ring_is_written_counterclockwise() {
        let clockwise = read(r#"{"type":"Polygon","coordinates":[[[0,0],[0,1],[1,0],[0,0]]]}"#);
        assert_eq!(
            write(&clockwise.unwrap())["coordinates"],
            json!([[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]])
        );
    }

    #[test]
    fn malformed_json_is_not_a_geometry() {
        for text in [
            "[]",
            r#"{"type":"Point"}"#,
            r#"{"type":"Point","coordinates":["1","2"]}"#,
            r#"{"type":"Polygon","coordinates":[[1,2]]}"#,
            &"[".repeat(100_000),
        ] {
            assert_eq!(read(text), None, "{text:.40}");
        }
    }
}
