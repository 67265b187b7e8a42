//! Geometry objects.

use geo::{CoordsIter, Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};
use placegraph_geometry::{self as geometry, Defect, Shape};
use placegraph_jsonld::json::{Span, Value};
use placegraph_text::quoting::Quoted;

use super::GEOMETRY_TYPES;
use super::bbox::check_bbox;
use super::collection::NAVPLACE_EMPTY;
use super::member::{check_crs, check_misplaced_members, set_type};
use super::position::{
    GEOMETRY_INVALID, PositionNotes, WrittenLongitude, invalid_geometry, is_empty_array, read_parts, read_position,
    read_positions, report_strings,
};
use super::ring::read_polygon;
use crate::checker::Checker;
use crate::finding::{Severity, rule};
use crate::presentation::types;

rule! {
    /// A longitude lies beyond ±180°, or an edge spans more than 180° of longitude.
    ///
    /// RFC 7946 asks for shapes to be cut at the antimeridian. Uncut, a box from 170° to -170° covers the 340° between
    /// them, not the 20° around the antimeridian.
    ///
    /// Longitudes beyond ±180° are wrapped, and the shape is cut. A long edge stays as written.
    ANTIMERIDIAN = "antimeridian", Warning
}

/// Checks and mends a geometry object. None if it is empty, or cannot be read without guessing.
pub(crate) fn read_geometry<'a>(check: &mut Checker<'a>, object: &mut Value<'a>) -> Option<Shape> {
    let name = read_type(check, object)?;
    check_crs(check, object);
    check_bbox(check, object);
    let is_collection = name == "GeometryCollection";
    let key = if is_collection { "geometries" } else { "coordinates" };
    let other = if is_collection { "coordinates" } else { "geometries" };
    if object.has(key) {
        check_misplaced_members(check, object, &["geometry", "features", other]);
    }
    let span = object.span;
    let Some(content) = object.get_mut(key).filter(|content| content.is_array()) else {
        let problem = format!("The {name} has no array of `{key}`");
        return invalid_geometry(check, span, &problem, "Add it, or make the geometry null.");
    };
    if is_collection && content.items().is_empty() {
        let problem = "The GeometryCollection is empty. That is allowed, but locates nothing.";
        check.report(&NAVPLACE_EMPTY, content.span, problem).at_level(Severity::Note);
        return None;
    }
    if content.items().iter().all(is_empty_array) {
        let problem = format!("The {name} has no positions");
        return invalid_geometry(check, content.span, &problem, "Add them, or make the geometry null.");
    }
    if is_collection {
        return read_collection(check, content);
    }
    let mut notes = PositionNotes::new(name);
    let geometry = read_coordinates(check, name, content, &mut notes);
    report_strings(check, &mut notes);
    geometry::catching(|| normalise(check, geometry?, notes, content.span)).unwrap_or_else(|failure| {
        invalid_geometry(check, content.span, &format!("It cannot be mended: {failure}"), "Simplify the outline.")
    })
}

/// A geometry's type, as GeoJSON spells it. A type in the wrong case is mended.
fn read_type<'a>(check: &mut Checker<'a>, object: &mut Value<'a>) -> Option<&'static str> {
    let Some(written) = types(object).next() else {
        let problem = if object.is_object() {
            "The geometry has no type".to_owned()
        } else {
            format!("The geometry is {}", object.describe())
        };
        return invalid_geometry(check, object.span, &problem, "Write an object with `type` and `coordinates`.");
    };
    let Some(name) = GEOMETRY_TYPES.into_iter().find(|name| name.eq_ignore_ascii_case(written.trim())) else {
        let advice = format!("Use one of {}.", GEOMETRY_TYPES.join(", "));
        let problem = format!("GeoJSON has no geometry type {}", Quoted(written));
        return invalid_geometry(check, object.span, &problem, &advice);
    };
    if name != written {
        set_type(check, object, name);
        let problem = format!("The type {} is misspelt, so viewers will skip it.", Quoted(written));
        check.report(&GEOMETRY_INVALID, object.span, problem).advise(format!("Write \"{name}\"."));
    }
    Some(name)
}

/// Reads the `geometries` of a GeometryCollection. Those that cannot be read are left out.
fn read_collection<'a>(check: &mut Checker<'a>, members: &mut Value<'a>) -> Option<Shape> {
    let shapes: Vec<Shape> = members.items_mut().iter_mut().filter_map(|member| read_geometry(check, member)).collect();
    // There is an entry for every position, so a member without altitudes is padded.
    let mut altitudes = Vec::new();
    for shape in &shapes {
        let end = altitudes.len() + shape.geometry.coords_count();
        altitudes.extend(&shape.altitudes);
        altitudes.resize(end, None);
    }
    let members: Vec<Geometry> = shapes.into_iter().map(|shape| shape.geometry).collect();
    (!members.is_empty()).then(|| Shape { geometry: Geometry::GeometryCollection(members.into()), altitudes })
}

/// Reads the `coordinates` of a geometry of the type `name`, which is not GeometryCollection.
fn read_coordinates<'a>(
    check: &mut Checker<'a>,
    name: &str,
    value: &mut Value<'a>,
    notes: &mut PositionNotes,
) -> Option<Geometry> {
    Some(match name {
        "Point" => {
            let position = read_position(check, value, notes)?;
            Point(notes.keep(&[position]).0[0]).into()
        }
        "MultiPoint" => {
            let points = read_positions(check, value, notes)?;
            MultiPoint(notes.keep(&points).into_points()).into()
        }
        "LineString" => read_line(check, value, notes)?.into(),
        "MultiLineString" => MultiLineString(read_parts(check, value.items_mut(), notes, read_line)?).into(),
        "Polygon" => read_polygon(check, value, notes)?.into(),
        _ => MultiPolygon(read_parts(check, value.items_mut(), notes, read_polygon)?).into(),
    })
}

fn read_line<'a>(check: &mut Checker<'a>, value: &mut Value<'a>, notes: &mut PositionNotes) -> Option<LineString> {
    let line = read_positions(check, value, notes)?;
    if line.len() < 2 {
        let problem = "The line has fewer than two positions";
        return invalid_geometry(check, value.span, problem, "Add one, or make it a Point.");
    }
    notes.note_edges(&line, value.span);
    Some(notes.keep(&line))
}

/// Makes polygons valid, and brings longitudes within range.
fn normalise(check: &mut Checker<'_>, geometry: Geometry, notes: PositionNotes, span: Span) -> Option<Shape> {
    let mut shape = Shape { geometry, altitudes: notes.altitudes };
    let polygons: &[Polygon] = match &shape.geometry {
        Geometry::Polygon(polygon) => std::slice::from_ref(polygon),
        Geometry::MultiPolygon(polygons) => &polygons.0,
        _ => &[],
    };
    if let Some((defect, valid)) = geometry::make_valid(polygons) {
        shape = valid.into();
        let in_order = "List the corners in order around the edge.";
        match defect {
            Defect::Crossing => {
                let problem = "The outline crosses itself or a hole, so tools disagree on what is inside.";
                check.report(&GEOMETRY_INVALID, span, problem).advise(in_order);
            }
            Defect::NoArea => {
                let problem = "The polygon has no area, so most tools will not draw or find it.";
                check.report(&GEOMETRY_INVALID, span, problem).advise("Write a Point or a LineString.");
            }
            Defect::PartsOverlap => {
                let problem = "The parts of the MultiPolygon overlap, so tools disagree on what is inside.";
                check.report(&GEOMETRY_INVALID, span, problem).advise("Merge them, or make them separate Features.");
            }
            Defect::PartsAdjoin => {}
            Defect::TooManyCrossings => {
                let problem = format!("The edges cross more than {} times", geometry::MAX_CROSSINGS);
                return invalid_geometry(check, span, &problem, in_order);
            }
        }
    }
    if let Some(WrittenLongitude { span, longitude }) = notes.beyond {
        let wrapped = geometry::wrap(shape.geometry);
        // Cutting a line or a polygon changes its positions, so only points keep their altitudes.
        let altitudes =
            if matches!(wrapped, Geometry::Point(_) | Geometry::MultiPoint(_)) { shape.altitudes } else { Vec::new() };
        shape = Shape { geometry: wrapped, altitudes };
        let problem = format!("The longitude {longitude} is beyond ±180°, where other tools' searches will not look.");
        let advice = "Keep longitudes within ±180°, and cut a shape that crosses the antimeridian in two.";
        check.report(&ANTIMERIDIAN, span, problem).advise(advice);
    } else if let Some(span) = notes.long_edge {
        let problem = "An edge spans more than 180° of longitude, and is read as going the long way round.";
        check.report(&ANTIMERIDIAN, span, problem).advise(
            "If it should cross the antimeridian, cut the shape in two there. If not, add a position along it.",
        );
    }
    Some(shape)
}
