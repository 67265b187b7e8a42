//! Coordinates as cataloguers write them. Each function is pure, and refuses what has two readings.

mod angle;
mod shape;
#[cfg(test)]
mod tests;
mod tokens;
mod well_known;

use std::fmt;

use geo::Geometry;

use self::angle::{Angle, angles};
pub(super) use self::shape::{Limits, for_geojson, point};
use self::tokens::{Token, fold, tokens};
pub(super) use self::well_known::has_heights;
use crate::finding::Quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    Latitude,
    Longitude,
}

impl fmt::Display for Axis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Latitude { "latitude" } else { "longitude" })
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("{} has no meaning in coordinates", Quoted(.0))]
    Sign(String),
    #[error("the letter O is east in some languages and west in others; write E or W")]
    LetterO,
    #[error("it is not clear which points and commas are decimal marks; write it like `35.71, -83.51`")]
    Separators,
    #[error("it is not a point like `35.71, -83.51`, a box like `(W 16°--E 28°/N 13°--S 15°)`, or WKT")]
    Form,
    #[error("it reads as one number, and a point needs a latitude and a longitude, like `35.71, -83.51`")]
    OneNumber,
    #[error("a lone number in brackets may be negative, as in accounts; write a minus sign, or no brackets")]
    Brackets,
    #[error("it is not one number of degrees")]
    NotOneAngle,
    #[error("the order of its four numbers is not known; write a box like `(W 16°--E 28°/N 13°--S 15°)`")]
    BoxOrder,
    #[error("only some of its numbers have a hemisphere letter; give each one")]
    SomeLetters,
    #[error("it has both a sign and a hemisphere letter; keep one")]
    SignAndLetter,
    #[error("what should be a {0} is marked as the other")]
    WrongAxis(Axis),
    #[error("minutes and seconds must be less than 60")]
    Sixty,
    #[error("its digits are not those of MARC 034, such as W0833042")]
    Packed,
    #[error("MARC 034 needs each of $d, $e, $f and $g once, and no $z, which names another planet")]
    Subfields,
    #[error("{0} {1} is not on Earth; write WGS 84 degrees")]
    Range(Axis, f64),
    #[error("latitude {0} is not on Earth, so latitude and longitude look swapped, and may be so elsewhere too")]
    Swapped(f64),
    #[error("its northern limit is south of its southern one")]
    UpsideDown,
    #[error("its western limit is east of its eastern one: either they are swapped, or it goes most of the way round")]
    Backwards,
    #[error("it is not well-formed WKT in WGS 84, or has an empty part")]
    WellKnown,
    #[error("an edge spans over 180°, which could go either way round; run on past 180, or add a point between")]
    LongEdge,
    #[error("the polygon crosses itself")]
    Crossing,
}

/// A point with its latitude first, a MARC box, or WKT. The result is fit for GeoJSON.
pub(crate) fn parse(text: &str) -> Result<Geometry, Unreadable> {
    let text = fold(text);
    if let Some(geometry) = well_known::parse(&text) {
        return geometry;
    }
    let text = text.replace("|d", "$d").replace("|e", "$e").replace("|f", "$f").replace("|g", "$g");
    if text.contains('$') {
        return subfields(&text);
    }
    let angles = angles(tokens(text.strip_prefix("geo:").unwrap_or(&text))?)?;
    match &angles[..] {
        [_] => Err(Unreadable::OneNumber),
        [first, second] => pair(first, second),
        [a, b, c, d] => four([a, b, c, d]),
        _ => Err(Unreadable::Form),
    }
}

/// One latitude or longitude, as in a spreadsheet's cell.
pub(super) fn parse_angle(text: &str, axis: Axis) -> Result<f64, Unreadable> {
    let text = fold(text);
    // Programs write small numbers as 5E-05.
    let is_scientific = text.to_ascii_lowercase().contains("e-") || text.to_ascii_lowercase().contains("e+");
    match text.replace(',', ".").parse::<f64>() {
        Ok(degrees) if is_scientific => Ok(degrees),
        _ => one_angle(&text, axis, false),
    }
}

/// What [`parse`] reads, or else four numbers in the order of GeoJSON's `bbox`.
pub(super) fn parse_bbox(text: &str) -> Result<Geometry, Unreadable> {
    match numbers(fold(text).trim_matches(['[', ']', '(', ')'])) {
        Some([west, south, east, north]) if parse(text).is_err() => Limits { west, south, east, north }.into_geometry(),
        _ => parse(text),
    }
}

/// Four plain numbers in a list.
fn numbers(text: &str) -> Option<[f64; 4]> {
    let fields = text.split([',', ';', ' ']).filter(|field| !field.is_empty());
    fields.map(|field| field.parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

fn one_angle(text: &str, axis: Axis, is_marc: bool) -> Result<f64, Unreadable> {
    match &angles(tokens(text)?)?[..] {
        [only] => only.degrees(axis, is_marc),
        _ => Err(Unreadable::NotOneAngle),
    }
}

fn pair(first: &Angle, second: &Angle) -> Result<Geometry, Unreadable> {
    if first.has_letter() != second.has_letter() {
        return Err(Unreadable::SomeLetters);
    }
    if second.after == Some(Token::Dash) && !second.has_letter() {
        return Err(Unreadable::Form);
    }
    let is_turned = first.axis() == Some(Axis::Longitude) || second.axis() == Some(Axis::Latitude);
    let (latitude, longitude) = if is_turned { (second, first) } else { (first, second) };
    point(latitude.degrees(Axis::Latitude, false)?, longitude.degrees(Axis::Longitude, false)?)
}

fn four(angles: [&Angle; 4]) -> Result<Geometry, Unreadable> {
    use Axis::{Latitude, Longitude};
    let [a, b, c, d] = angles;
    let has_letters = a.has_letter();
    if angles.iter().any(|angle| angle.has_letter() != has_letters) {
        return Err(Unreadable::SomeLetters);
    }
    let is_034 = angles.iter().all(|angle| angle.is_padded());
    let is_255 = [b, c, d].map(|angle| angle.after.clone()) == [Token::Dash, Token::Slash, Token::Dash].map(Some);
    let [west, east, north, south] = match angles.map(Angle::axis) {
        [Some(Longitude), Some(Longitude), Some(Latitude), Some(Latitude)] => angles,
        [Some(Latitude), Some(Latitude), Some(Longitude), Some(Longitude)] => [c, d, a, b],
        [None, None, None, None] if is_034 || is_255 => angles,
        _ => return Err(Unreadable::BoxOrder),
    };
    let (west, east) = (west.degrees(Longitude, is_034)?, east.degrees(Longitude, is_034)?);
    let (north, south) = (north.degrees(Latitude, is_034)?, south.degrees(Latitude, is_034)?);
    // Two latitudes bound the same band in either order. Without letters, their order is the only check on the form.
    let (north, south) = if has_letters { (north.max(south), north.min(south)) } else { (north, south) };
    Limits { west, south, east, north }.into_geometry()
}

/// A MARC field with its subfield codes: the limits of 034, or the statement in 255 $c.
fn subfields(text: &str) -> Result<Geometry, Unreadable> {
    let all = |code: char| text.split('$').skip(1).filter_map(move |field| field.strip_prefix(code));
    let only = |code: char| all(code).next().filter(|_| all(code).count() == 1).ok_or(Unreadable::Subfields);
    if all('z').next().is_some() {
        return Err(Unreadable::Subfields);
    }
    if all('d').next().is_none() {
        return parse(only('c')?);
    }
    let limit = |code, axis| one_angle(only(code)?, axis, true);
    let (west, east) = (limit('d', Axis::Longitude)?, limit('e', Axis::Longitude)?);
    Limits { west, east, north: limit('f', Axis::Latitude)?, south: limit('g', Axis::Latitude)? }.into_geometry()
}
