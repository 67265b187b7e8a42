//! Writing GML 3.2, in its simple-features profile, and KML 2.2.

use std::slice::Iter;

use geo::{Coord, Geometry, Polygon};

use super::Crs;
use crate::shape::{members, positions, rings, type_name};

/// The heights of the positions that are still to be written. It is empty for a geometry without heights.
type Altitudes<'a> = Iter<'a, Option<f64>>;

/// A geometry whose positions are in `crs`, as GML. `altitudes` has a value for every position, or is empty.
pub(super) fn gml(geometry: &Geometry, altitudes: &[Option<f64>], crs: Crs) -> String {
    let attributes = format!(r#" xmlns:gml="http://www.opengis.net/gml/3.2" srsName="{crs}""#);
    let dimension = if altitudes.is_empty() { "" } else { r#" srsDimension="3""# };
    gml_element(geometry, &attributes, dimension, &mut altitudes.iter())
}

/// `attributes` go on the geometry's own element, and `dimension` on each list of positions within it.
fn gml_element(geometry: &Geometry, attributes: &str, dimension: &str, altitudes: &mut Altitudes<'_>) -> String {
    let mut list = |name, coords: &[Coord]| element(name, dimension, &tuples(coords, ' ', altitudes));
    let (name, content) = match geometry {
        Geometry::Point(point) => ("gml:Point", list("gml:pos", &Vec::from_iter(positions(point)))),
        Geometry::LineString(line) => ("gml:LineString", list("gml:posList", &line.0)),
        Geometry::Polygon(polygon) => {
            let ring = |ring: &[Coord]| element("gml:LinearRing", "", &list("gml:posList", ring));
            ("gml:Polygon", boundaries(polygon, ["gml:exterior", "gml:interior"], ring))
        }
        _ => {
            let (name, property) = match geometry {
                Geometry::MultiPoint(_) => ("gml:MultiPoint", "gml:pointMember"),
                Geometry::MultiLineString(_) => ("gml:MultiCurve", "gml:curveMember"),
                Geometry::MultiPolygon(_) => ("gml:MultiSurface", "gml:surfaceMember"),
                _ => ("gml:MultiGeometry", "gml:geometryMember"),
            };
            let member = |member| element(property, "", &gml_element(&member, "", dimension, altitudes));
            (name, members(geometry).into_iter().map(member).collect())
        }
    };
    element(name, attributes, &content)
}

/// A geometry in CRS84, as KML. `altitudes` has a value for every position, or is empty.
pub(super) fn kml(geometry: &Geometry, altitudes: &[Option<f64>]) -> String {
    kml_element(geometry, r#" xmlns="http://www.opengis.net/kml/2.2""#, &mut altitudes.iter())
}

fn kml_element(geometry: &Geometry, attributes: &str, altitudes: &mut Altitudes<'_>) -> String {
    let mut list = |coords: &[Coord]| element("coordinates", "", &tuples(coords, ',', altitudes));
    let content = match geometry {
        Geometry::Point(_) | Geometry::LineString(_) => list(&Vec::from_iter(positions(geometry))),
        Geometry::Polygon(polygon) => {
            boundaries(polygon, ["outerBoundaryIs", "innerBoundaryIs"], |ring| element("LinearRing", "", &list(ring)))
        }
        _ => {
            let content: String = members(geometry).iter().map(|member| kml_element(member, "", altitudes)).collect();
            return element("MultiGeometry", attributes, &content);
        }
    };
    element(type_name(geometry), attributes, &content)
}

/// The rings of a polygon as `write` gives them: the exterior in an element named `outer`, and each hole in an `inner`.
fn boundaries(polygon: &Polygon, [outer, inner]: [&str; 2], mut write: impl FnMut(&[Coord]) -> String) -> String {
    let mut content = String::new();
    for (index, ring) in rings(polygon).enumerate() {
        content += &element(if index == 0 { outer } else { inner }, "", &write(&ring.0));
    }
    content
}

fn element(name: &str, attributes: &str, content: &str) -> String {
    format!("<{name}{attributes}>{content}</{name}>")
}

/// Positions with spaces between them, and `separator` between the numbers of each.
fn tuples(coords: &[Coord], separator: char, altitudes: &mut Altitudes<'_>) -> String {
    let tuple = |Coord { x, y }: &Coord| match altitudes.next() {
        Some(Some(z)) => format!("{x}{separator}{y}{separator}{z}"),
        _ => format!("{x}{separator}{y}"),
    };
    coords.iter().map(tuple).collect::<Vec<_>>().join(" ")
}
