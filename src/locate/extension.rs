//! Shapes in a MODS `extension` or `cartographicExtension`: GML, GeoRSS, ISO 19115 and FGDC bounds, and DCMI.

use geo::{CoordsIter, Geometry};
use placegraph_geometry::coordinates::{Axis, Coordinates, CoordinatesError, Limits, Notation, Written, is_dcmi};
use placegraph_geometry::literal;
use roxmltree::Node;

use super::xml::{children, is, text};

const GML_LITERAL: &str = "http://www.opengis.net/ont/geosparql#gmlLiteral";
const GML_SHAPES: [&str; 5] = ["Point", "LineString", "Curve", "Polygon", "Surface"];
/// West, south, east and north.
const BOUNDS: [[&str; 4]; 2] = [
    ["westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude"],
    ["westbc", "southbc", "eastbc", "northbc"],
];

pub(super) fn is_extension(node: Node<'_, '_>) -> bool {
    is(node, "extension") || is(node, "cartographicExtension")
}

/// The shape that an element is, if any.
pub(super) fn read(node: Node<'_, '_>) -> Option<Written> {
    let (name, namespace) = (node.tag_name().name(), node.tag_name().namespace().unwrap_or_default());
    let plain = Notation::default();
    let all = || {
        let parts: Vec<String> = node.descendants().filter(Node::is_text).filter_map(text).collect();
        parts.join(" ")
    };
    let reading = if namespace.contains("opengis.net/gml") {
        match name {
            "Envelope" | "Box" => corners(node),
            // Stanford, whose extension this is, writes a centre with its latitude first.
            "Point" if node.parent().is_some_and(|parent| is(parent, "centerPoint")) && system(node).is_none() => {
                plain.read(&all())
            }
            _ if GML_SHAPES.contains(&name) || name.starts_with("Multi") => {
                literal(node).and_then(|shape| plain.shape(shape))
            }
            _ => return None,
        }
    } else if namespace.contains("georss") && matches!(name, "point" | "box") {
        Notation::of_remark("lat, lon").and_then(|(notation, _)| notation.read(&all()))
    } else if let Some(names) = BOUNDS.iter().find(|names| children(node, names[0]).next().is_some()) {
        let limit = |at: usize, axis| plain.angle(&children(node, names[at]).find_map(text).unwrap_or_default(), axis);
        let (x, y) = (Axis::Longitude, Axis::Latitude);
        let limits = || Ok(Limits { west: limit(0, x)?, south: limit(1, y)?, east: limit(2, x)?, north: limit(3, y)? });
        limits().and_then(|limits| plain.bounds(limits))
    } else if node.is_element() && node.first_element_child().is_none() && is_dcmi(&all()) {
        plain.read(&all())
    } else {
        return None;
    };
    Some((all(), reading))
}

/// With or without a prefix.
fn system<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "srsName").map(|attribute| attribute.value())
}

/// The shape as a literal of its own, so that its system and the order of its axes are read as in a query.
fn literal(node: Node<'_, '_>) -> Result<Geometry, CoordinatesError> {
    Ok(literal::GeometryLiteral::parse(&markup(node), GML_LITERAL).map_err(|_| CoordinatesError::Gml)?.geometry())
}

/// Without prefixes, which are declared outside it.
fn markup(node: Node<'_, '_>) -> String {
    let escaped = |text| quick_xml::escape::escape(text).into_owned();
    let mut out = String::new();
    let mut open: Vec<Node<'_, '_>> = Vec::new();
    for next in node.descendants().map(Some).chain([None]) {
        while let Some(done) = open.pop_if(|last| next.and_then(|next| next.parent()) != Some(*last)) {
            out += &format!("</{}>", done.tag_name().name());
        }
        match next {
            Some(next) if next.is_element() => {
                let attributes = next.attributes().map(|it| format!(r#" {}="{}""#, it.name(), escaped(it.value())));
                out += &format!("<{}{}>", next.tag_name().name(), attributes.collect::<String>());
                open.push(next);
            }
            Some(next) if next.is_text() => out += &escaped(next.text().unwrap_or_default()),
            _ => {}
        }
    }
    out
}

/// Unlike a literal's, these corners may lie on either side of the antimeridian.
fn corners(node: Node<'_, '_>) -> Result<Coordinates, CoordinatesError> {
    let shape = literal(node)?;
    let is_on_grid = Notation::of_system(system(node).unwrap_or_default())?.has_grid();
    match shape.coords_iter().collect::<Vec<_>>()[..] {
        [lower, _, upper, ..] if !is_on_grid => {
            Notation::default().bounds(Limits { west: lower.x, south: lower.y, east: upper.x, north: upper.y })
        }
        _ => Notation::default().shape(shape),
    }
}
