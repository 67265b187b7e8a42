//! Coordinates as cataloguers write them. Each function is pure, and refuses what has two readings.
//!
//! A [`Notation`] holds what is said about the numbers, and reads them. Nothing here knows where the text came from.

mod angle;
mod dcmi;
mod error;
mod notation;
mod prose;
mod remark;
mod shape;
mod system;
#[cfg(test)]
mod tests;
mod tokens;
mod well_known;

use std::fmt;

use geo::Geometry;

use self::angle::{Angle, angles};
pub use self::dcmi::is_dcmi;
pub use self::error::{CoordinatesError, Doubt};
pub use self::notation::Notation;
pub use self::prose::Expectation;
pub use self::shape::{Limits, for_geojson, outline};
use self::tokens::{Token, fold, tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Latitude,
    Longitude,
}

impl Axis {
    fn other(self) -> Self {
        if self == Self::Latitude { Self::Longitude } else { Self::Latitude }
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Latitude { "latitude" } else { "longitude" })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Coordinates {
    /// In WGS 84, and fit for GeoJSON.
    pub geometry: Geometry,
    /// What the text calls the place.
    pub name: Option<String>,
    pub doubts: Vec<Doubt>,
}

/// Coordinates as written, and what they come to.
pub type Written = (String, Result<Coordinates, CoordinatesError>);

impl Notation {
    /// A point, with its latitude first unless that is stated otherwise; a MARC box; a DCMI Box or Point; or WKT.
    pub fn read(&self, text: &str) -> Result<Coordinates, CoordinatesError> {
        if is_dcmi(text) {
            return dcmi::read(text, self);
        }
        let text = fold(text);
        if let Some(reading) = well_known::read(&text, self) {
            return reading;
        }
        let text = text.replace("|d", "$d").replace("|e", "$e").replace("|f", "$f").replace("|g", "$g");
        if text.contains('$') {
            return self.subfields(&text);
        }
        let angles = angles(tokens(text.strip_prefix("geo:").unwrap_or(&text))?)?;
        match &angles[..] {
            [_] => Err(CoordinatesError::OneNumber),
            [first, second] => self.pair(first, second),
            [a, b, c, d] => self.four([a, b, c, d]),
            _ => Err(CoordinatesError::Form),
        }
    }

    /// What [`Self::read`] reads, or else four numbers in the stated order, or in that of GeoJSON's `bbox`.
    pub fn read_bbox(&self, text: &str) -> Result<Coordinates, CoordinatesError> {
        let reading = self.read(text);
        match numbers(fold(text).trim_matches(['[', ']', '(', ')'])) {
            Some(numbers) if reading.is_err() => {
                let [west, south, east, north] = if self.order.is_empty() { numbers } else { self.sides(numbers)? };
                self.plain_bounds(Limits { west, south, east, north })
            }
            _ => reading,
        }
    }

    /// One latitude or longitude, as in a spreadsheet's cell, for [`Self::point`] or [`Self::bounds`].
    pub fn angle(&self, text: &str, axis: Axis) -> Result<f64, CoordinatesError> {
        let text = fold(text);
        // Programs write small numbers as 5E-05.
        let is_scientific = text.to_ascii_lowercase().contains("e-") || text.to_ascii_lowercase().contains("e+");
        match text.replace(',', ".").parse::<f64>() {
            Ok(number) if is_scientific => self.number(number, axis),
            _ => self.one_angle(&text, axis, false),
        }
    }

    fn one_angle(&self, text: &str, axis: Axis, is_marc: bool) -> Result<f64, CoordinatesError> {
        match &angles(tokens(text)?)?[..] {
            [only] => only.value(axis, is_marc, self),
            _ => Err(CoordinatesError::NotOneAngle),
        }
    }

    fn pair(&self, first: &Angle, second: &Angle) -> Result<Coordinates, CoordinatesError> {
        if first.has_letter() != second.has_letter() {
            return Err(CoordinatesError::SomeLetters);
        }
        if second.after == Some(Token::Dash) && !second.has_letter() {
            return Err(CoordinatesError::Form);
        }
        let own = first.axis().or(second.axis().map(Axis::other));
        let leading = own.or(self.order.first().map(|(axis, _)| *axis));
        let (y, x) = if leading == Some(Axis::Longitude) { (second, first) } else { (first, second) };
        let (y, x) = (y.value(Axis::Latitude, false, self)?, x.value(Axis::Longitude, false, self)?);
        if leading.is_none() && self.is_on_grid(y, x)? {
            return Err(CoordinatesError::GridOrder);
        }
        self.point(y, x)
    }

    /// West, south, east and north, from four in the stated order. Two corners have the lower one first.
    fn sides<T: Copy>(&self, four: [T; 4]) -> Result<[T; 4], CoordinatesError> {
        let order: [(Axis, Option<bool>); 4] = match self.order[..] {
            [(a, _), (b, _)] => [a, b, a, b].map(|axis| (axis, None)),
            [a, b, c, d] => [a, b, c, d],
            _ => return Err(CoordinatesError::Order),
        };
        let side = |axis: Axis, is_lower: bool| {
            let unnamed = || (0..4usize).filter(|&at| order[at] == (axis, None)).nth(usize::from(!is_lower));
            let at = order.iter().position(|&side| side == (axis, Some(is_lower))).or_else(unnamed);
            at.map(|at| four[at]).ok_or(CoordinatesError::Order)
        };
        let (x, y) = (Axis::Longitude, Axis::Latitude);
        Ok([side(x, true)?, side(y, true)?, side(x, false)?, side(y, false)?])
    }

    fn four(&self, angles: [&Angle; 4]) -> Result<Coordinates, CoordinatesError> {
        use Axis::{Latitude, Longitude};
        let [a, b, c, d] = angles;
        let has_letters = a.has_letter();
        if angles.iter().any(|angle| angle.has_letter() != has_letters) {
            return Err(CoordinatesError::SomeLetters);
        }
        let is_034 = self.order.is_empty() && !self.has_grid() && angles.iter().all(|angle| angle.is_padded());
        let is_255 = [b, c, d].map(|angle| angle.after.clone()) == [Token::Dash, Token::Slash, Token::Dash].map(Some);
        let [west, south, east, north] = match angles.map(Angle::axis) {
            [Some(Longitude), Some(Longitude), Some(Latitude), Some(Latitude)] => [a, d, b, c],
            [Some(Latitude), Some(Latitude), Some(Longitude), Some(Longitude)] => [c, b, d, a],
            [None, None, None, None] if is_034 || (is_255 && self.order.len() < 4) => [a, d, b, c],
            _ if !self.order.is_empty() => self.sides(angles)?,
            _ => return Err(CoordinatesError::BoxOrder),
        };
        let (west, east) = (west.value(Longitude, is_034, self)?, east.value(Longitude, is_034, self)?);
        let (north, south) = (north.value(Latitude, is_034, self)?, south.value(Latitude, is_034, self)?);
        // Two latitudes bound the same band in either order. Without letters, their order is the only check on the form.
        let (north, south) = if has_letters { (north.max(south), north.min(south)) } else { (north, south) };
        self.bounds(Limits { west, south, east, north })
    }

    /// A MARC field with its subfield codes: the limits of 034, or the statement in 255 $c.
    fn subfields(&self, text: &str) -> Result<Coordinates, CoordinatesError> {
        let all = |code: char| text.split('$').skip(1).filter_map(move |field| field.strip_prefix(code));
        let only = |code: char| all(code).next().filter(|_| all(code).count() == 1).ok_or(CoordinatesError::Subfields);
        if all('z').next().is_some() {
            return Err(CoordinatesError::Subfields);
        }
        if all('d').next().is_none() {
            return self.read(only('c')?);
        }
        let limit = |code, axis| self.one_angle(only(code)?, axis, true);
        let (west, east) = (limit('d', Axis::Longitude)?, limit('e', Axis::Longitude)?);
        self.bounds(Limits { west, east, north: limit('f', Axis::Latitude)?, south: limit('g', Axis::Latitude)? })
    }
}

/// Four plain numbers in a list.
fn numbers(text: &str) -> Option<[f64; 4]> {
    let fields = text.split([',', ';', ' ']).filter(|field| !field.is_empty());
    fields.map(|field| field.parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
}
