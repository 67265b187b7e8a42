//! Writing GML 3.2, in its simple-features profile, and KML 2.2.

use super::{Crs, Figure, Group, Vertex};

pub(super) fn gml(figure: &Figure, crs: Crs) -> String {
    let attributes = format!(r#" xmlns:gml="http://www.opengis.net/gml/3.2" srsName="{crs}""#);
    gml_element(figure, &attributes, figure.is_3d())
}

fn gml_element(figure: &Figure, attributes: &str, is_3d: bool) -> String {
    let positions = |name, vertices: &[Vertex]| {
        element(name, if is_3d { r#" srsDimension="3""# } else { "" }, &tuples(vertices, ' ', is_3d))
    };
    let (name, content) = match figure {
        Figure::Point(vertex) => ("gml:Point", positions("gml:pos", vertex.as_slice())),
        Figure::Line(vertices) => ("gml:LineString", positions("gml:posList", vertices)),
        Figure::Polygon(rings) => {
            let ring = |ring: &[Vertex]| element("gml:LinearRing", "", &positions("gml:posList", ring));
            ("gml:Polygon", boundaries(rings, ["gml:exterior", "gml:interior"], ring))
        }
        Figure::Group(group, members) => {
            let (name, property) = match group {
                Group::Points => ("gml:MultiPoint", "gml:pointMember"),
                Group::Lines => ("gml:MultiCurve", "gml:curveMember"),
                Group::Polygons => ("gml:MultiSurface", "gml:surfaceMember"),
                Group::Mixed => ("gml:MultiGeometry", "gml:geometryMember"),
            };
            (name, members.iter().map(|member| element(property, "", &gml_element(member, "", is_3d))).collect())
        }
    };
    element(name, attributes, &content)
}

pub(super) fn kml(figure: &Figure) -> String {
    kml_element(figure, r#" xmlns="http://www.opengis.net/kml/2.2""#, figure.is_3d())
}

fn kml_element(figure: &Figure, attributes: &str, is_3d: bool) -> String {
    let positions = |vertices: &[Vertex]| element("coordinates", "", &tuples(vertices, ',', is_3d));
    let content = match figure {
        Figure::Point(vertex) => positions(vertex.as_slice()),
        Figure::Line(vertices) => positions(vertices),
        Figure::Polygon(rings) => boundaries(rings, ["outerBoundaryIs", "innerBoundaryIs"], |ring| {
            element("LinearRing", "", &positions(ring))
        }),
        Figure::Group(_, members) => members.iter().map(|member| kml_element(member, "", is_3d)).collect(),
    };
    element(
        if matches!(figure, Figure::Group(..)) { "MultiGeometry" } else { figure.type_name() },
        attributes,
        &content,
    )
}

fn boundaries(rings: &[Vec<Vertex>], [outer, inner]: [&str; 2], write: impl Fn(&[Vertex]) -> String) -> String {
    rings.iter().enumerate().map(|(at, ring)| element(if at == 0 { outer } else { inner }, "", &write(ring))).collect()
}

fn element(name: &str, attributes: &str, content: &str) -> String {
    format!("<{name}{attributes}>{content}</{name}>")
}

fn tuples(vertices: &[Vertex], separator: char, is_3d: bool) -> String {
    let tuple = |&Vertex { x, y, z, .. }: &Vertex| match z.filter(|_| is_3d) {
        Some(z) => format!("{x}{separator}{y}{separator}{z}"),
        None => format!("{x}{separator}{y}"),
    };
    vertices.iter().map(tuple).collect::<Vec<_>>().join(" ")
}
