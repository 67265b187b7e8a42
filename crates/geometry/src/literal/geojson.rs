//! Reading `geo:geoJSONLiteral`: a GeoJSON geometry object.

use geo::{Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};
use serde_json::Value;

use super::{GeometryBuilder, Vertex, nothing};

/// `None` if the text is not a GeoJSON geometry.
pub(super) fn read(text: &str, builder: &mut GeometryBuilder) -> Option<Geometry> {
    geometry(&serde_json::from_str(text).ok()?, builder)
}

fn geometry(object: &Value, builder: &mut GeometryBuilder) -> Option<Geometry> {
    // GeoSPARQL writes the empty geometry `{"geometry": null}`.
    if object.is_null() || object.get("geometry").is_some_and(Value::is_null) {
        return Some(nothing());
    }
    let coordinates = &object["coordinates"];
    Some(match object["type"].as_str()? {
        "Point" => point(coordinates, builder)?.into(),
        "LineString" => line(coordinates, builder)?.into(),
        "Polygon" => polygon(coordinates, builder)?.into(),
        "MultiPoint" => MultiPoint(each(coordinates, |member| point(member, builder))?).into(),
        "MultiLineString" => MultiLineString(each(coordinates, |member| line(member, builder))?).into(),
        "MultiPolygon" => MultiPolygon(each(coordinates, |member| polygon(member, builder))?).into(),
        "GeometryCollection" => {
            Geometry::GeometryCollection(each(&object["geometries"], |member| geometry(member, builder))?.into())
        }
        _ => return None,
    })
}

/// Reads each item of an array. `None` if the value is no array, or if any item cannot be read.
fn each<T>(array: &Value, read: impl FnMut(&Value) -> Option<T>) -> Option<Vec<T>> {
    array.as_array()?.iter().map(read).collect()
}

fn vertex(position: &Value) -> Option<Vertex> {
    Some(Vertex { x: position[0].as_f64()?, y: position[1].as_f64()?, z: position[2].as_f64(), m: None })
}

fn point(position: &Value, builder: &mut GeometryBuilder) -> Option<Point> {
    let vertex = if position.as_array()?.is_empty() { None } else { Some(vertex(position)?) };
    Some(builder.point(vertex))
}

fn line(positions: &Value, builder: &mut GeometryBuilder) -> Option<LineString> {
    Some(builder.line(&each(positions, vertex)?))
}

fn polygon(rings: &Value, builder: &mut GeometryBuilder) -> Option<Polygon> {
    Some(builder.polygon(&each(rings, |ring| each(ring, vertex))?))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::GeometryLiteral;

    fn rewritten(text: &str) -> Option<String> {
        Some(
            GeometryLiteral::parse(text, "http://www.opengis.net/ont/geosparql#geoJSONLiteral")
                .ok()?
                .shape
                .to_geojson(),
        )
    }

    #[test]
    fn every_geometry_type_survives_a_round_trip() {
        let line = json!([[0, 0], [1, 2]]);
        let area = json!([[[0, 0], [9, 0], [0, 9], [0, 0]], [[1, 1], [1, 2], [2, 1], [1, 1]]]);
        let all = json!({"type": "GeometryCollection", "geometries": [
            {"type": "Point", "coordinates": [1, 2, 3.5]},
            {"type": "MultiPoint", "coordinates": line},
            {"type": "LineString", "coordinates": line},
            {"type": "MultiLineString", "coordinates": [line]},
            {"type": "Polygon", "coordinates": area},
            {"type": "MultiPolygon", "coordinates": [area]},
        ]});
        assert_eq!(rewritten(&all.to_string()), Some(all.to_string()));
    }

    #[test]
    fn a_clockwise_ring_is_written_counterclockwise_with_its_heights() {
        let polygon = |ring| format!(r#"{{"type":"Polygon","coordinates":[[[0,0],{ring},[0,0]]]}}"#);
        assert_eq!(rewritten(&polygon("[0,1,7],[1,0]")), Some(polygon("[1,0],[0,1,7]")));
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
            assert_eq!(rewritten(text), None, "{text:.40}");
        }
    }
}
