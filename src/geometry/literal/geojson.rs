//! GeoJSON geometry objects: in `geo:geoJSONLiteral`, and in results.

use geo::{CoordsIter, Geometry, LineString, Winding};
use serde_json::{Value, json};

use super::{Figure, Group, Vertex};

pub(super) fn read(text: &str) -> Option<Figure> {
    figure(&serde_json::from_str(text).ok()?)
}

fn figure(object: &Value) -> Option<Figure> {
    // GeoSPARQL spells the empty geometry `{"geometry": null}`.
    if object.is_null() || object.get("geometry").is_some_and(Value::is_null) {
        return Some(Figure::empty());
    }
    let coordinates = &object["coordinates"];
    Some(match object["type"].as_str()? {
        "Point" => point(coordinates)?,
        "LineString" => line(coordinates)?,
        "Polygon" => polygon(coordinates)?,
        "MultiPoint" => Figure::Group(Group::Points, each(coordinates, point)?),
        "MultiLineString" => Figure::Group(Group::Lines, each(coordinates, line)?),
        "MultiPolygon" => Figure::Group(Group::Polygons, each(coordinates, polygon)?),
        "GeometryCollection" => Figure::Group(Group::Mixed, each(&object["geometries"], figure)?),
        _ => return None,
    })
}

fn each<T>(array: &Value, read: fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    array.as_array()?.iter().map(read).collect()
}

fn vertex(position: &Value) -> Option<Vertex> {
    Some(Vertex { x: position[0].as_f64()?, y: position[1].as_f64()?, z: position[2].as_f64(), m: None })
}

fn point(position: &Value) -> Option<Figure> {
    Some(Figure::Point(if position.as_array()?.is_empty() { None } else { Some(vertex(position)?) }))
}

fn line(positions: &Value) -> Option<Figure> {
    each(positions, vertex).map(Figure::Line)
}

fn polygon(rings: &Value) -> Option<Figure> {
    each(rings, |ring| each(ring, vertex)).map(Figure::polygon)
}

/// The geometry as a GeoJSON object, or `null` if it is empty.
pub(crate) fn to_geojson(geometry: &Geometry) -> Value {
    if geometry.coords_count() == 0 { Value::Null } else { write(&geometry.into()) }
}

pub(super) fn write(figure: &Figure) -> Value {
    let key = if matches!(figure, Figure::Group(Group::Mixed, _)) { "geometries" } else { "coordinates" };
    json!({"type": figure.type_name(), key: content(figure)})
}

fn content(figure: &Figure) -> Value {
    match figure {
        Figure::Point(vertex) => vertex.as_ref().map_or(json!([]), position),
        Figure::Line(vertices) => vertices.iter().map(position).collect(),
        Figure::Polygon(rings) => rings.iter().enumerate().map(|(at, vertices)| ring(vertices, at == 0)).collect(),
        Figure::Group(group, members) => {
            let members = members.iter().filter(|member| !member.is_empty());
            members.map(if *group == Group::Mixed { write } else { content }).collect()
        }
    }
}

fn position(vertex: &Vertex) -> Value {
    [vertex.x, vertex.y].into_iter().chain(vertex.z).collect()
}

/// RFC 7946, 3.1.6: exterior rings run counterclockwise, and holes clockwise.
fn ring(vertices: &[Vertex], is_exterior: bool) -> Value {
    let line: LineString = vertices.iter().map(Vertex::coord).collect();
    let positions = vertices.iter().map(position);
    if line.is_cw() == is_exterior { positions.rev().collect() } else { positions.collect() }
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
        assert_eq!(to_geojson(&read(&all.to_string()).unwrap().to_geometry()), all);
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
