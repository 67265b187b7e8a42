//! Reading the simple-features part of GML 2, 3.1 and 3.2, and KML, whose geometry is a dialect of GML 2.
//!
//! Namespaces are not checked, since published data uses a handful for GML. An element that is not understood, such as
//! an arc, makes the whole literal unreadable rather than a smaller shape.

use geo::{Geometry, LineString, Point, Polygon};
use roxmltree::{Document, Node};

use super::{Crs, GeometryBuilder, LiteralError, MAX_NESTING, Vertex, crs, from_east_first, system};

/// Elements that say nothing about where a geometry is.
const IGNORED_ELEMENTS: &[&str] = &[
    "altitudeMode",
    "description",
    "descriptionReference",
    "extrude",
    "identifier",
    "metaDataProperty",
    "name",
    "tessellate",
];

/// Reads a whole literal. The geometry is in the reference system that comes with it, in the order of that system's
/// axes.
pub(super) fn read(text: &str, builder: &mut GeometryBuilder) -> Result<(Geometry, Crs), LiteralError> {
    let text = if text.starts_with("<?xml") { text.split_once("?>").ok_or(LiteralError::Syntax)?.1 } else { text };
    // A fragment cut from a larger document has often lost the declarations of its prefixes.
    let text = format!(r#"<literal xmlns:gml="urn:gml" xmlns:kml="urn:kml" xmlns:gx="urn:gx">{text}</literal>"#);
    let document = Document::parse(&text).map_err(|_| LiteralError::Syntax)?;
    let root = only(children(document.root_element())).ok_or(LiteralError::Syntax)?;
    let geometry = geometry(root, 0, builder).ok_or(LiteralError::Syntax)?;
    let mut names = root.descendants().filter_map(|node| node.attribute("srsName"));
    let Some(name) = names.next() else { return Ok((geometry, Crs::Crs84)) };
    let stated = SrsName::parse(name)?;
    // All the parts of a geometry must be in one system.
    for other in names {
        if SrsName::parse(other)? != stated {
            return Err(LiteralError::Syntax);
        }
    }
    Ok(if stated.is_east_first { from_east_first(geometry, stated.crs) } else { (geometry, stated.crs) })
}

/// What the attribute `srsName` says.
#[derive(PartialEq)]
struct SrsName {
    crs: Crs,
    /// Whether positions have east first. Only under an OGC URL or URN do they follow a system that has north first.
    is_east_first: bool,
}

impl SrsName {
    fn parse(name: &str) -> Result<Self, LiteralError> {
        let crs = system(name)?;
        let is_east_first = !(crs::is_ogc_name(name) && crs.is_north_first());
        let crs = if crs == Crs::Epsg4326 && is_east_first { Crs::Crs84 } else { crs };
        Ok(Self { crs, is_east_first })
    }
}

/// The child elements that are not to be ignored.
fn children<'a, 'x>(node: Node<'a, 'x>) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(|child| child.is_element() && !IGNORED_ELEMENTS.contains(&child.tag_name().name()))
}

/// The one item, or `None` if there are none or several.
fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// Reads the element of any geometry. `depth` is how many geometries it is in.
fn geometry(node: Node<'_, '_>, depth: usize, builder: &mut GeometryBuilder) -> Option<Geometry> {
    let mut members = || each_part(node, depth, |part| geometry(part, depth + 1, builder));
    Some(match node.tag_name().name() {
        "Point" => match vertices(node)?[..] {
            [] => builder.point(None).into(),
            [vertex] => builder.point(Some(vertex)).into(),
            _ => return None,
        },
        "Polygon" | "PolygonPatch" | "Triangle" | "Rectangle" => {
            builder.polygon(&each_part(node, depth, |ring| curve(ring, depth + 1))?).into()
        }
        "Envelope" | "Box" => {
            let [low, high] = vertices(node)?[..] else { return None };
            builder.polygon(&[vec![low, Vertex { x: high.x, ..low }, high, Vertex { x: low.x, ..high }]]).into()
        }
        "Surface" => match members()? {
            mut patches if patches.len() == 1 => patches.pop()?,
            patches => collection::<Polygon>(patches, |polygons| Geometry::MultiPolygon(polygons.into())),
        },
        "MultiPoint" => collection::<Point>(members()?, |points| Geometry::MultiPoint(points.into())),
        "MultiCurve" | "MultiLineString" => {
            collection::<LineString>(members()?, |lines| Geometry::MultiLineString(lines.into_iter().collect()))
        }
        "MultiSurface" | "MultiPolygon" | "CompositeSurface" => {
            collection::<Polygon>(members()?, |polygons| Geometry::MultiPolygon(polygons.into()))
        }
        "MultiGeometry" => Geometry::GeometryCollection(members()?.into()),
        _ => builder.line(&curve(node, depth)?).into(),
    })
}

/// What `uniform` makes of the members, if they are all of the type `T`. Otherwise, a mixed collection.
fn collection<T: TryFrom<Geometry>>(members: Vec<Geometry>, uniform: fn(Vec<T>) -> Geometry) -> Geometry {
    let typed: Result<Vec<T>, _> = members.iter().cloned().map(T::try_from).collect();
    typed.map_or_else(|_| Geometry::GeometryCollection(members.into()), uniform)
}

/// The vertices of a line or a ring, which may be made of several pieces that are joined end to end.
fn curve(node: Node<'_, '_>, depth: usize) -> Option<Vec<Vertex>> {
    match node.tag_name().name() {
        "LineString" | "LinearRing" | "LineStringSegment" => vertices(node),
        "Curve" | "Ring" | "CompositeCurve" => {
            let mut joined = each_part(node, depth, |part| curve(part, depth + 1))?.concat();
            joined.dedup();
            Some(joined)
        }
        _ => None,
    }
}

/// Reads each part of a geometry, such as the rings of a polygon or the members of a collection.
///
/// GML wraps each part in a property, whose name begins in lower case. KML wraps only rings. A property that links to
/// its part, or that holds text, cannot be read.
fn each_part<T>(node: Node<'_, '_>, depth: usize, read: impl FnMut(Node<'_, '_>) -> Option<T>) -> Option<Vec<T>> {
    let mut parts = Vec::new();
    for child in children(node) {
        if child.tag_name().name().starts_with(char::is_uppercase) {
            parts.push(child);
        } else if child.attributes().any(|attribute| attribute.name() == "href") || has_text(child) {
            return None;
        } else {
            parts.extend(children(child));
        }
    }
    if depth < MAX_NESTING { parts.into_iter().map(read).collect() } else { None }
}

fn has_text(node: Node<'_, '_>) -> bool {
    !text(node).trim().is_empty()
}

/// The text directly within an element. It is joined from pieces, since a comment may split it.
fn text(node: Node<'_, '_>) -> String {
    node.children().filter(Node::is_text).filter_map(|child| child.text()).collect()
}

/// The positions within an element, in any of the ways in which the versions of GML write them.
fn vertices(node: Node<'_, '_>) -> Option<Vec<Vertex>> {
    let mut vertices = Vec::new();
    for child in children(node) {
        let text = text(child);
        match child.tag_name().name() {
            "coord" => vertices.push(vertex(&numbers(children(child).filter_map(|ordinate| ordinate.text()))?)?),
            "pos" | "posList" | "coordinates" if text.trim().is_empty() => {}
            "pos" | "lowerCorner" | "upperCorner" => vertices.push(vertex(&numbers(text.split_whitespace())?)?),
            "posList" => {
                let declared = child.ancestors().find_map(|node| node.attribute("srsDimension"));
                let size = declared.map_or(Some(2), |size| size.parse().ok()).filter(|size| (2..=3).contains(size))?;
                for tuple in numbers(text.split_whitespace())?.chunks(size) {
                    vertices.push(vertex(tuple).filter(|_| tuple.len() == size)?);
                }
            }
            "coordinates" => vertices.extend(tuples(child, &text)?),
            _ => return None,
        }
    }
    (!has_text(node)).then_some(vertices)
}

/// Reads the text of a `coordinates` element: `1,2 3,4`, or the same with the separators that the element declares.
fn tuples(node: Node<'_, '_>, text: &str) -> Option<Vec<Vertex>> {
    let sign = |name, usual| node.attribute(name).and_then(|sign| sign.chars().next()).unwrap_or(usual);
    let decimal = sign("decimal", '.');
    let within = sign("cs", ',');
    let between = sign("ts", ' ');
    let usual = |c| match c {
        _ if c == decimal => '.',
        _ if c == within => ',',
        _ if c == between => ' ',
        _ => c,
    };
    let tuples = text.trim().split(between).map(|tuple| tuple.trim().chars().map(usual).collect::<String>());
    let text = tuples.collect::<Vec<_>>().join(" ");
    // People put spaces after their commas.
    let text = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    text.split_whitespace().map(|tuple| vertex(&numbers(tuple.split(','))?)).collect()
}

fn numbers<'a>(words: impl Iterator<Item = &'a str>) -> Option<Vec<f64>> {
    words.map(|word| word.trim().parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

fn vertex(numbers: &[f64]) -> Option<Vertex> {
    match *numbers {
        [x, y] => Some(Vertex { x, y, z: None, m: None }),
        [x, y, z] => Some(Vertex { x, y, z: Some(z), m: None }),
        _ => None,
    }
}
