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

/// The index of the altitude in a position, after the longitude and the latitude.
const ALTITUDE: usize = 2;
/// A coordinate above this is more likely to be metres than a slip in degrees.
const LIKELY_METRES: f64 = 1000.0;

fn has_null_island(geometry: &Geometry) -> bool {
    match geometry {
        Geometry::MultiPoint(points) => points.coords_iter().any(|coord| coord == Coord::zero()),
        Geometry::GeometryCollection(members) => members.iter().any(has_null_island),
        _ => geometry.coords_iter().all(|coord| coord == Coord::zero()),
    }
}

/// What is noted over the positions of one geometry, so that a fault in all of them is one finding.
#[derive(Default)]
pub(super) struct PositionNotes {
    /// The geometry's type.
    type_name: &'static str,
    /// The altitude of each position that has been kept, in order.
    pub altitudes: Vec<Option<f64>>,
    /// An altitude that is no number has been reported.
    has_bad_altitude: bool,
    /// The first coordinate that is written as a string.
    first_string: Option<Span>,
    /// The edits that make numbers of all such strings.
    string_fixes: Vec<Edit>,
    /// The first longitude beyond ±180°.
    pub beyond: Option<WrittenLongitude>,
    /// The first line or ring with an edge that spans more than 180° of longitude.
    pub long_edge: Option<Span>,
}

/// A longitude, and where its position is written.
#[derive(Clone, Copy)]
pub(super) struct WrittenLongitude {
    pub span: Span,
    pub longitude: f64,
}

impl PositionNotes {
    pub(super) fn new(type_name: &'static str) -> Self {
        Self { type_name, ..Self::default() }
    }

    /// Takes positions into the geometry, in their final order.
    pub(super) fn keep(&mut self, positions: &[Position]) -> LineString {
        self.altitudes.extend(positions.iter().map(|position| position.altitude));
        positions.iter().map(|&position| Coord::from(position)).collect()
    }

    /// Notes a line that has an edge of more than 180°. An edge from -180° to 180° does not count, since it is the only
    /// way to write a band around the world.
    pub(super) fn note_edges(&mut self, line: &[Position], span: Span) {
        let is_long = |edge: &[Position]| {
            (edge[0].longitude - edge[1].longitude).abs() > 180.0 && edge.iter().any(|end| end.longitude.abs() != 180.0)
        };
        if line.windows(2).any(is_long) {
            self.long_edge.get_or_insert(span);
        }
    }
}

/// Reports coordinates that are nested too deep or not deep enough for their type, and returns none.
pub(super) fn wrongly_nested<T>(check: &mut Checker<'_>, span: Span, notes: &PositionNotes) -> Option<T> {
    let name = notes.type_name;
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

/// Checks and mends one position. None if it cannot be read, or is not on Earth.
pub(super) fn read_position<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    notes: &mut PositionNotes,
) -> Option<Position> {
    let span = value.span;
    if !value.is_array() || value.items().iter().any(Value::is_array) {
        return wrongly_nested(check, span, notes);
    }
    let mut numbers = [None; 3];
    for (axis, item) in value.items_mut().iter_mut().enumerate() {
        let Some(number) = item.to_number() else {
            let what = item.as_text().map_or(item.describe().to_owned(), |text| Quoted(text).to_string());
            if axis < ALTITUDE {
                let problem = format!("A coordinate is {what}, not a number");
                return invalid_geometry(check, item.span, &problem, "Write decimal degrees, with a point.");
            }
            if !notes.has_bad_altitude {
                notes.has_bad_altitude = true;
                let problem = format!("An altitude is {what}, so strict GeoJSON readers will refuse it.");
                check.report(&GEOMETRY_INVALID, item.span, problem).advise("Write metres, or leave it out.");
            }
            continue;
        };
        if let Some(text) = item.as_str().map(str::trim) {
            // The publisher's own digits are kept, if JSON allows them.
            let digits = if text.parse::<serde_json::Number>().is_ok() {
                text
            } else {
                check.bump.alloc_str(&number.to_string())
            };
            notes.first_string.get_or_insert(item.span);
            notes.string_fixes.extend(check.editor.replace(item, |_| Value::new(Kind::Number(digits))));
        }
        if let Some(slot) = numbers.get_mut(axis) {
            *slot = Some(number);
        }
    }
    let [Some(longitude), Some(latitude), altitude] = numbers else {
        return invalid_geometry(check, span, "A position has fewer than two numbers", "Write [longitude, latitude].");
    };
    if latitude.abs() > 90.0 || longitude.abs() > 360.0 {
        report_not_on_earth(check, span, longitude, latitude);
        return None;
    }
    if longitude.abs() > 180.0 {
        notes.beyond.get_or_insert(WrittenLongitude { span, longitude });
    }
    Some(Position { longitude, latitude, altitude })
}

fn report_not_on_earth(check: &mut Checker<'_>, span: Span, longitude: f64, latitude: f64) {
    let advice = if longitude.abs() <= 90.0 && latitude.abs() <= 180.0 {
        format!("The numbers look swapped: GeoJSON has longitude first, so perhaps [{latitude}, {longitude}].")
    } else if longitude.abs().max(latitude.abs()) > LIKELY_METRES {
        "They look like metres in a map projection: convert them to WGS 84 degrees.".to_owned()
    } else {
        "Write WGS 84 degrees, longitude first.".to_owned()
    };
    let problem = format!("Longitude {longitude}, latitude {latitude} is not on Earth, so it locates nothing.");
    check.report(&COORDINATE_RANGE, span, problem).advise(advice);
}

/// Reports a geometry that is, or has, a point at longitude 0, latitude 0.
pub(super) fn check_null_island(check: &mut Checker<'_>, geometry: &Geometry, span: Span) {
    if has_null_island(geometry) {
        let problem = "The place is at longitude 0, latitude 0, in the open sea, which usually stands for \"unknown\".";
        check.report(&NULL_ISLAND, span, problem).advise("Write the real coordinates, or make the geometry null.");
    }
}

/// Reports all the coordinates of a geometry that were written as strings, as one finding.
pub(super) fn report_strings(check: &mut Checker<'_>, notes: &mut PositionNotes) {
    if let Some(span) = notes.first_string {
        let problem = "Coordinates are written as strings, which strict GeoJSON readers refuse.";
        let advice = "Remove the quotation marks.";
        check.report(&COORDINATE_STRING, span, problem).advise(advice).fixed_by(notes.string_fixes.drain(..));
    }
}

/// Reports a `problem` for which a geometry gives no place, and returns none.
pub(super) fn invalid_geometry<T>(check: &mut Checker<'_>, span: Span, problem: &str, advice: &str) -> Option<T> {
    check.report(&GEOMETRY_INVALID, span, format!("{problem}, so it locates nothing.")).advise(advice);
    None
}

pub(crate) fn is_empty_array(value: &Value<'_>) -> bool {
    value.is_array() && value.items().is_empty()
}

/// Reads the lines, polygons or holes of a geometry, each with `read`. An empty part is reported and left out, since it
/// cannot change the shape. Any other part that cannot be read costs the whole geometry.
pub(super) fn read_parts<'a, T>(
    check: &mut Checker<'a>,
    parts: &mut [Value<'a>],
    notes: &mut PositionNotes,
    read: fn(&mut Checker<'a>, &mut Value<'a>, &mut PositionNotes) -> Option<T>,
) -> Option<Vec<T>> {
    for part in parts.iter().filter(|part| is_empty_array(part)) {
        let problem = "This part has no positions, so strict GeoJSON readers will refuse the geometry.";
        check.report(&GEOMETRY_INVALID, part.span, problem).advise("Remove it.");
    }
    parts.iter_mut().filter(|part| !is_empty_array(part)).map(|part| read(check, part, notes)).collect()
}

pub(super) fn read_positions<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    notes: &mut PositionNotes,
) -> Option<Vec<Position>> {
    if !value.is_array() {
        return wrongly_nested(check, value.span, notes);
    }
    value.items_mut().iter_mut().map(|position| read_position(check, position, notes)).collect()
}
