//! Shapes in a MODS `extension` or `cartographicExtension`: GML, GeoRSS, ISO 19115 and FGDC bounds, and DCMI.

use geo::{CoordsIter, Geometry};
use placegraph_geometry::coordinates::{Axis, Coordinates, CoordinatesError, Limits, Notation, Written, is_dcmi};
use placegraph_geometry::literal::GeometryLiteral;
use quick_xml::escape::escape;
use roxmltree::Node;

use crate::locate::xml::{children, is, text};

const GML_LITERAL: &str = "http://www.opengis.net/ont/geosparql#gmlLiteral";
const GML_SHAPES: [&str; 5] = ["Point", "LineString", "Curve", "Polygon", "Surface"];

/// The names of the elements that hold the limits of a box.
struct LimitElements {
    west: &'static str,
    south: &'static str,
    east: &'static str,
    north: &'static str,
}

const ISO_19115_LIMITS: LimitElements = LimitElements {
    west: "westBoundLongitude",
    south: "southBoundLatitude",
    east: "eastBoundLongitude",
    north: "northBoundLatitude",
};
const FGDC_LIMITS: LimitElements = LimitElements { west: "westbc", south: "southbc", east: "eastbc", north: "northbc" };

pub(super) fn is_extension(node: Node<'_, '_>) -> bool {
    is(node, "extension") || is(node, "cartographicExtension")
}

/// The shape that an element is, if it is one.
pub(super) fn read(node: Node<'_, '_>) -> Option<Written> {
    let namespace = node.tag_name().namespace().unwrap_or_default();
    let has_limits = |names: &LimitElements| children(node, names.west).next().is_some();
    let reading = if namespace.contains("opengis.net/gml") {
        read_gml(node)?
    } else if namespace.contains("georss") && matches!(node.tag_name().name(), "point" | "box") {
        Notation::of_remark("lat, lon").and_then(|(notation, _)| notation.read(&spaced_text(node)))
    } else if let Some(names) = [ISO_19115_LIMITS, FGDC_LIMITS].into_iter().find(has_limits) {
        read_limits(node, &names)
    } else if node.is_element() && node.first_element_child().is_none() && is_dcmi(&spaced_text(node)) {
        Notation::default().read(&spaced_text(node))
    } else {
        return None;
    };
    Some((spaced_text(node), reading))
}

/// All the text in an element, with a space between the texts of its children.
fn spaced_text(node: Node<'_, '_>) -> String {
    let parts: Vec<String> = node.descendants().filter(Node::is_text).filter_map(text).collect();
    parts.join(" ")
}

fn read_limits(node: Node<'_, '_>, names: &LimitElements) -> Result<Coordinates, CoordinatesError> {
    let notation = Notation::default();
    let limit = |name, axis| notation.angle(&children(node, name).find_map(text).unwrap_or_default(), axis);
    notation.bounds(Limits {
        west: limit(names.west, Axis::Longitude)?,
        south: limit(names.south, Axis::Latitude)?,
        east: limit(names.east, Axis::Longitude)?,
        north: limit(names.north, Axis::Latitude)?,
    })
}

/// None if the element is not one of GML's shapes.
fn read_gml(node: Node<'_, '_>) -> Option<Result<Coordinates, CoordinatesError>> {
    Some(match node.tag_name().name() {
        "Envelope" | "Box" => read_gml_box(node),
        // Stanford, whose extension this is, writes a centre with its latitude first.
        "Point" if node.parent().is_some_and(|parent| is(parent, "centerPoint")) && srs_name(node).is_none() => {
            Notation::default().read(&spaced_text(node))
        }
        name if GML_SHAPES.contains(&name) || name.starts_with("Multi") => {
            gml_geometry(node).and_then(|shape| Notation::default().shape(shape))
        }
        _ => return None,
    })
}

/// Unlike those of a box in a literal, the corners here may lie on either side of the antimeridian.
fn read_gml_box(node: Node<'_, '_>) -> Result<Coordinates, CoordinatesError> {
    let shape = gml_geometry(node)?;
    let is_on_grid = Notation::of_system(srs_name(node).unwrap_or_default())?.has_grid();
    match shape.coords_iter().collect::<Vec<_>>()[..] {
        [lower, _, upper, ..] if !is_on_grid => {
            Notation::default().bounds(Limits { west: lower.x, south: lower.y, east: upper.x, north: upper.y })
        }
        _ => Notation::default().shape(shape),
    }
}

/// The reference system that a GML element states, in an attribute with or without a prefix.
fn srs_name<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "srsName").map(|attribute| attribute.value())
}

/// Reads a GML element as a literal of its own, so that its system and the order of its axes are read as in a query.
fn gml_geometry(node: Node<'_, '_>) -> Result<Geometry, CoordinatesError> {
    let literal = GeometryLiteral::parse(&markup(node), GML_LITERAL).map_err(|_| CoordinatesError::Gml)?;
    Ok(literal.geometry())
}

/// An element as XML, without the prefixes of names, since those are declared outside it.
fn markup(element: Node<'_, '_>) -> String {
    let end_tag = |element: Node<'_, '_>| format!("</{}>", element.tag_name().name());
    let mut xml = String::new();
    let mut open: Vec<Node<'_, '_>> = Vec::new();
    for node in element.descendants() {
        while let Some(ended) = open.pop_if(|innermost| node.parent() != Some(*innermost)) {
            xml += &end_tag(ended);
        }
        if node.is_element() {
            xml += &format!("<{}", node.tag_name().name());
            for attribute in node.attributes() {
                xml += &format!(r#" {}="{}""#, attribute.name(), escape(attribute.value()));
            }
            xml.push('>');
            open.push(node);
        } else if node.is_text() {
            xml += &escape(node.text().unwrap_or_default());
        }
    }
    xml.extend(open.into_iter().rev().map(end_tag));
    xml
}
