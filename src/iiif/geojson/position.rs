//! Positions.

use geo::{Coord, CoordsIter, Geometry, LineString};

use super::geometry::GEOMETRY_INVALID;
use crate::finding::rule;
use crate::geometry::Position;
use crate::iiif::walk::Walk;
use crate::json::{Edit, Kind, Span, Value};
use crate::quoting::Quoted;

rule! {
    /// Coordinates are written as strings.
    ///
    /// GeoJSON requires numbers. Some viewers convert them, and others draw nothing.
    ///
    /// They are read as numbers.
    COORDINATE_STRING = "coordinate-string", Error, fixable
}

rule! {
    /// A latitude lies beyond ±90°, or a longitude beyond ±360°.
    ///
    /// Usually the two are swapped (GeoJSON has longitude first), or they are metres in a map projection.
    ///
    /// The Feature gives no place: which was meant is never guessed.
    COORDINATE_RANGE = "coordinate-range", Error
}

rule! {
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

/// What is gathered over the positions of one geometry, so that a fault in all of them is one finding.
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
    pub fn new(type_name: &'static str) -> Self {
        Self { type_name, ..Self::default() }
    }

    /// Takes positions into the geometry, in their final order.
    pub fn keep(&mut self, positions: &[Position]) -> LineString {
        self.altitudes.extend(positions.iter().map(|position| position.altitude));
        positions.iter().map(|&position| Coord::from(position)).collect()
    }

    /// An edge from one side of the map to the other is the only way to write a band around the world.
    pub fn note_edges(&mut self, line: &[Position], span: Span) {
        let is_long = |edge: &[Position]| {
            (edge[0].longitude - edge[1].longitude).abs() > 180.0 && edge.iter().any(|end| end.longitude.abs() != 180.0)
        };
        if line.windows(2).any(is_long) {
            self.long_edge.get_or_insert(span);
        }
    }
}

impl<'a> Walk<'a, '_> {
    pub(super) fn wrongly_nested<T>(&mut self, span: Span, positions: &Positions) -> Option<T> {
        let name = positions.type_name;
        let depth = match name {
            "Point" => 1,
            "MultiPoint" | "LineString" => 2,
            "MultiLineString" | "Polygon" => 3,
            _ => 4,
        };
        let more = if depth > 1 { ", …" } else { "" };
        let advice = format!("Write {}longitude, latitude]{more}{}.", "[".repeat(depth), "]".repeat(depth - 1));
        self.invalid(span, &format!("The coordinates are not nested as those of a {name} must be"), &advice)
    }

    pub(super) fn position(&mut self, value: &mut Value<'a>, positions: &mut Positions) -> Option<Position> {
        let span = value.span;
        if !value.is_array() || value.items().iter().any(Value::is_array) {
            return self.wrongly_nested(span, positions);
        }
        let mut numbers = [None; 3];
        for (at, item) in value.items_mut().iter_mut().enumerate() {
            let Some(number) = item.to_number() else {
                let what = item.as_text().map_or(item.describe().to_owned(), |text| Quoted(text).to_string());
                if at >= 2 {
                    if !std::mem::replace(&mut positions.has_bad_altitude, true) {
                        let problem = format!("An altitude is {what}, so strict GeoJSON readers will refuse it.");
                        self.findings
                            .add(&GEOMETRY_INVALID, item.span, problem)
                            .advise("Write metres, or leave it out.");
                    }
                    continue;
                }
                return self.invalid(
                    item.span,
                    &format!("A coordinate is {what}, not a number"),
                    "Write decimal degrees, with a point.",
                );
            };
            if let Some(text) = item.as_str().map(str::trim) {
                let spelling = if text.parse::<serde_json::Number>().is_ok() {
                    text
                } else {
                    self.bump.alloc_str(&number.to_string())
                };
                positions.first_string.get_or_insert(item.span);
                positions.string_fixes.extend(self.editor.replace(item, |_| Value::new(Kind::Number(spelling))));
            }
            if let Some(slot) = numbers.get_mut(at) {
                *slot = Some(number);
            }
        }
        let [Some(longitude), Some(latitude), altitude] = numbers else {
            return self.invalid(span, "A position has fewer than two numbers", "Write [longitude, latitude].");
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
            self.findings.add(&COORDINATE_RANGE, span, problem).advise(advice);
            return None;
        }
        if longitude.abs() > 180.0 {
            positions.beyond.get_or_insert((span, longitude));
        }
        Some(Position { longitude, latitude, altitude })
    }

    pub(super) fn null_island(&mut self, geometry: &Geometry, span: Span) {
        if has_null_island(geometry) {
            let problem =
                "The place is at longitude 0, latitude 0, in the open sea, which usually stands for \"unknown\".";
            (self.findings.add(&NULL_ISLAND, span, problem))
                .advise("Write the real coordinates, or make the geometry null.");
        }
    }

    pub(super) fn report_positions(&mut self, positions: &mut Positions) {
        if let Some(span) = positions.first_string {
            (self.findings.add(
                &COORDINATE_STRING,
                span,
                "Coordinates are written as strings, which strict GeoJSON readers refuse.",
            ))
            .advise("Remove the quotation marks.")
            .fixed_by(positions.string_fixes.drain(..));
        }
    }
}
