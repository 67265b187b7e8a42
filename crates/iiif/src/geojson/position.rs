//! Positions, and the arrays of them that a geometry is made of.

use geo::{Coord, CoordsIter, Geometry, LineString};
use placegraph_geometry::Position;
use placegraph_jsonld::json::{Edit, Kind, Span, Value};
use placegraph_text::quoting::Quoted;

use crate::checker::Checker;
use crate::finding::rule;

rule! {
    /// A geometry has an unknown type, coordinates nested wrongly for its type, too few positions, or rings that cross.
    ///
    /// Maps draw it wrongly or not at all, and spatial relations are undefined for it.
    ///
    /// A Polygon of two corners is read as their box, and a type in the wrong case as that type. Crossing rings and
    /// overlapping parts are made valid, and a Polygon without area becomes its line or point. Empty parts and holes,
    /// and an altitude that is no number, are left out. Anything else gives no place.
    GEOMETRY_INVALID = "geometry-invalid", Error;

    /// Coordinates are written as strings.
    ///
    /// GeoJSON requires numbers. Some viewers convert them, and others draw nothing.
    ///
    /// They are read as numbers.
    COORDINATE_STRING = "coordinate-string", Error, fixable;

    /// A latitude lies beyond ±90°, or a longitude beyond ±360°.
    ///
    /// Usually the two are swapped (GeoJSON has longitude first), or they are metres in a map projection.
    ///
    /// The Feature gives no place: which was meant is never guessed.
    COORDINATE_RANGE = "coordinate-range", Error;

    /// A point lies at exactly longitude 0, latitude 0.
    ///
    /// That is open sea in the Gulf of Guinea. Nearly always, an export wrote zeros for a location that is not known.
    ///
    /// The place is kept.
    NULL_ISLAND = "null-island", Warning
}

fn has_null_island(geometry: &Geometry) -> bool {
    match geometry {
        Geometry::MultiPoint(points) => points.coords_iter().any(|coord| coord == Coord::zero()),
        Geometry::GeometryCollection(members) => members.iter().any(has_null_island),
        _ => geometry.coords_iter().all(|coord| coord == Coord::zero()),
    }
}

/// What is noted over the positions of one geometry, so that a fault in all of them is one finding.
#[derive(Default)]
pub(super) struct Positions {
    type_name: &'static str,
    pub altitudes: Vec<Option<f64>>,
    has_bad_altitude: bool,
    first_string: Option<Span>,
    string_fixes: Vec<Edit>,
    /// The first longitude beyond ±180°.
    pub beyond: Option<(Span, f64)>,
    pub long_edge: Option<Span>,
}

impl Positions {
    pub(super) fn new(type_name: &'static str) -> Self {
        Self { type_name, ..Self::default() }
    }

    /// Takes positions into the geometry, in their final order.
    pub(super) fn keep(&mut self, positions: &[Position]) -> LineString {
        self.altitudes.extend(positions.iter().map(|position| position.altitude));
        positions.iter().map(|&position| Coord::from(position)).collect()
    }

    /// An edge from one side of the map to the other is the only way to write a band around the world.
    pub(crate) fn note_edges(&mut self, line: &[Position], span: Span) {
        let is_long = |edge: &[Position]| {
            (edge[0].longitude - edge[1].longitude).abs() > 180.0 && edge.iter().any(|end| end.longitude.abs() != 180.0)
        };
        if line.windows(2).any(is_long) {
            self.long_edge.get_or_insert(span);
        }
    }
}

pub(super) fn wrongly_nested<T>(check: &mut Checker<'_>, span: Span, positions: &Positions) -> Option<T> {
    let name = positions.type_name;
    let depth = match name {
        "Point" => 1,
        "MultiPoint" | "LineString" => 2,
        "MultiLineString" | "Polygon" => 3,
        _ => 4,
    };
    let more = if depth > 1 { ", …" } else { "" };
    let advice = format!("Write {}longitude, latitude]{more}{}.", "[".repeat(depth), "]".repeat(depth - 1));
    invalid_geometry(check, span, &format!("The coordinates are not nested as those of a {name} must be"), &advice)
}

pub(super) fn read_position<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    positions: &mut Positions,
) -> Option<Position> {
    let span = value.span;
    if !value.is_array() || value.items().iter().any(Value::is_array) {
        return wrongly_nested(check, span, positions);
    }
    let mut numbers = [None; 3];
    for (at, item) in value.items_mut().iter_mut().enumerate() {
        let Some(number) = item.to_number() else {
            let what = item.as_text().map_or(item.describe().to_owned(), |text| Quoted(text).to_string());
            if at >= 2 {
                if !std::mem::replace(&mut positions.has_bad_altitude, true) {
                    let problem = format!("An altitude is {what}, so strict GeoJSON readers will refuse it.");
                    check.report(&GEOMETRY_INVALID, item.span, problem).advise("Write metres, or leave it out.");
                }
                continue;
            }
            let problem = format!("A coordinate is {what}, not a number");
            return invalid_geometry(check, item.span, &problem, "Write decimal degrees, with a point.");
        };
        if let Some(text) = item.as_str().map(str::trim) {
            let digits = if text.parse::<serde_json::Number>().is_ok() {
                text
            } else {
                check.bump.alloc_str(&number.to_string())
            };
            positions.first_string.get_or_insert(item.span);
            positions.string_fixes.extend(check.editor.replace(item, |_| Value::new(Kind::Number(digits))));
        }
        if let Some(slot) = numbers.get_mut(at) {
            *slot = Some(number);
        }
    }
    let [Some(longitude), Some(latitude), altitude] = numbers else {
        return invalid_geometry(check, span, "A position has fewer than two numbers", "Write [longitude, latitude].");
    };
    if latitude.abs() > 90.0 || longitude.abs() > 360.0 {
        let advice = if longitude.abs() <= 90.0 && latitude.abs() <= 180.0 {
            format!("The numbers look swapped: GeoJSON has longitude first, so perhaps [{latitude}, {longitude}].")
        } else if longitude.abs().max(latitude.abs()) > 1000.0 {
            "They look like metres in a map projection: convert them to WGS 84 degrees.".to_owned()
        } else {
            "Write WGS 84 degrees, longitude first.".to_owned()
        };
        let problem = format!("Longitude {longitude}, latitude {latitude} is not on Earth, so it locates nothing.");
        check.report(&COORDINATE_RANGE, span, problem).advise(advice);
        return None;
    }
    if longitude.abs() > 180.0 {
        positions.beyond.get_or_insert((span, longitude));
    }
    Some(Position { longitude, latitude, altitude })
}

pub(super) fn check_null_island(check: &mut Checker<'_>, geometry: &Geometry, span: Span) {
    if has_null_island(geometry) {
        let problem = "The place is at longitude 0, latitude 0, in the open sea, which usually stands for \"unknown\".";
        check.report(&NULL_ISLAND, span, problem).advise("Write the real coordinates, or make the geometry null.");
    }
}

pub(super) fn report_strings(check: &mut Checker<'_>, positions: &mut Positions) {
    if let Some(span) = positions.first_string {
        let problem = "Coordinates are written as strings, which strict GeoJSON readers refuse.";
        let advice = "Remove the quotation marks.";
        check.report(&COORDINATE_STRING, span, problem).advise(advice).fixed_by(positions.string_fixes.drain(..));
    }
}

pub(super) fn invalid_geometry<T>(check: &mut Checker<'_>, span: Span, problem: &str, advice: &str) -> Option<T> {
    check.report(&GEOMETRY_INVALID, span, format!("{problem}, so it locates nothing.")).advise(advice);
    None
}

pub(crate) fn is_empty_array(value: &Value<'_>) -> bool {
    value.is_array() && value.items().is_empty()
}

/// The lines, polygons or holes of a geometry. An empty one cannot change its shape, and need not cost it.
pub(super) fn read_parts<'a, T>(
    check: &mut Checker<'a>,
    parts: &mut [Value<'a>],
    positions: &mut Positions,
    read: fn(&mut Checker<'a>, &mut Value<'a>, &mut Positions) -> Option<T>,
) -> Option<Vec<T>> {
    for part in parts.iter().filter(|part| is_empty_array(part)) {
        let problem = "This part has no positions, so strict GeoJSON readers will refuse the geometry.";
        check.report(&GEOMETRY_INVALID, part.span, problem).advise("Remove it.");
    }
    parts.iter_mut().filter(|part| !is_empty_array(part)).map(|part| read(check, part, positions)).collect()
}

pub(super) fn read_positions<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    positions: &mut Positions,
) -> Option<Vec<Position>> {
    if !value.is_array() {
        return wrongly_nested(check, value.span, positions);
    }
    value.items_mut().iter_mut().map(|position| read_position(check, position, positions)).collect()
}
