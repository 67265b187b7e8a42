//! Reading text that is nothing but coordinates: telling its form, and which of its angles is which.
//!
//! Two angles are a point, and four are a box. MARC has two fields for a map's box, and both give west, east, north and
//! south in that order. Field 255 is for people: `(W 16°--E 28°/N 13°--S 15°)`. Field 034 is for programs:
//! `$dW0160000$eE0280000$fN0130000$gS0150000`.

use super::angle::{Angle, Packing, angles};
use super::notation::OrderSlot;
use super::tokens::{AngleToken, fold, tokens};
use super::{Axis, Coordinates, CoordinatesError, Limits, Notation, dcmi, is_dcmi, well_known};

impl Notation {
    /// Reads a point, with its latitude first unless that is stated otherwise; a MARC box; a DCMI Box or Point; or WKT.
    pub fn read(&self, text: &str) -> Result<Coordinates, CoordinatesError> {
        if is_dcmi(text) {
            return dcmi::read(text, self);
        }
        let text = fold(text);
        if let Some(reading) = well_known::read(&text, self) {
            return reading;
        }
        if let Some(reading) = self.read_named_limits(&text) {
            return reading;
        }
        // Some catalogues show the sign of a MARC subfield as a bar.
        let text = text.replace("|d", "$d").replace("|e", "$e").replace("|f", "$f").replace("|g", "$g");
        if text.contains('$') {
            return self.read_subfields(&text);
        }
        let angles = angles(tokens(text.strip_prefix("geo:").unwrap_or(&text))?)?;
        match &angles[..] {
            [_] => Err(CoordinatesError::OneNumber),
            [first, second] => self.read_point(first, second),
            [a, b, c, d] => self.read_box([a, b, c, d]),
            _ => Err(CoordinatesError::Form),
        }
    }

    /// Reads what [`Self::read`] does, or else four plain numbers: in the stated order, or in that of GeoJSON's `bbox`.
    pub fn read_bbox(&self, text: &str) -> Result<Coordinates, CoordinatesError> {
        let reading = self.read(text);
        match four_numbers(fold(text).trim_matches(['[', ']', '(', ')'])) {
            Some(numbers) if reading.is_err() => {
                let [west, south, east, north] = if self.order.is_empty() { numbers } else { self.sides(numbers)? };
                self.plain_bounds(Limits { west, south, east, north })
            }
            _ => reading,
        }
    }

    /// Reads one latitude or longitude, as in a spreadsheet's cell, to be passed to [`Self::point`] or
    /// [`Self::bounds`].
    pub fn angle(&self, text: &str, axis: Axis) -> Result<f64, CoordinatesError> {
        let text = fold(text);
        // Programs write small numbers as 5E-05.
        let is_scientific = text.to_ascii_lowercase().contains("e-") || text.to_ascii_lowercase().contains("e+");
        match text.replace(',', ".").parse::<f64>() {
            Ok(number) if is_scientific => self.number(number, axis),
            _ => self.read_angle(&text, axis, Packing::IfLettered),
        }
    }

    fn read_angle(&self, text: &str, axis: Axis, packing: Packing) -> Result<f64, CoordinatesError> {
        match &angles(tokens(text)?)?[..] {
            [only] => only.value(axis, packing, self),
            _ => Err(CoordinatesError::NotOneAngle),
        }
    }

    fn read_point(&self, first: &Angle, second: &Angle) -> Result<Coordinates, CoordinatesError> {
        if first.has_letter() != second.has_letter() {
            return Err(CoordinatesError::SomeLetters);
        }
        // In `35.71 - 83.51`, the dash may be a minus sign.
        if second.separator == Some(AngleToken::Dash) && !second.has_letter() {
            return Err(CoordinatesError::Form);
        }
        // The angles' own letters and names count for more than a stated order.
        let own_first_axis = first.axis().or(second.axis().map(Axis::other));
        let first_axis = own_first_axis.or(self.order.first().map(|slot| slot.axis));
        let (latitude, longitude) = if first_axis == Some(Axis::Longitude) { (second, first) } else { (first, second) };
        let latitude = latitude.value(Axis::Latitude, Packing::IfLettered, self)?;
        let longitude = longitude.value(Axis::Longitude, Packing::IfLettered, self)?;
        if first_axis.is_none() && self.is_on_grid(latitude, longitude)? {
            return Err(CoordinatesError::GridOrder);
        }
        self.point(latitude, longitude)
    }

    /// Rearranges four values that are in the stated order as west, south, east and north.
    ///
    /// If the order names only axes, the values are two corners, and the lower limit on each axis comes first.
    pub(super) fn sides<T: Copy>(&self, values: [T; 4]) -> Result<[T; 4], CoordinatesError> {
        let order = match self.order[..] {
            [a, b] => [a, b, a, b].map(|slot| OrderSlot::on(slot.axis)),
            [a, b, c, d] => [a, b, c, d],
            _ => return Err(CoordinatesError::Order),
        };
        // The value in the slot that is named as this side, or else in the nth slot that names only the side's axis.
        let value_of = |side: OrderSlot, nth: usize| {
            let unnamed = || (0..4).filter(|&index| order[index] == OrderSlot::on(side.axis)).nth(nth);
            let index = order.iter().position(|&slot| slot == side).or_else(unnamed);
            index.map(|index| values[index]).ok_or(CoordinatesError::Order)
        };
        Ok([
            value_of(OrderSlot::WEST, 0)?,
            value_of(OrderSlot::SOUTH, 0)?,
            value_of(OrderSlot::EAST, 1)?,
            value_of(OrderSlot::NORTH, 1)?,
        ])
    }

    fn read_box(&self, angles: [&Angle; 4]) -> Result<Coordinates, CoordinatesError> {
        use Axis::{Latitude, Longitude};
        let [a, b, c, d] = angles;
        let has_letters = a.has_letter();
        if angles.iter().any(|angle| angle.has_letter() != has_letters) {
            return Err(CoordinatesError::SomeLetters);
        }
        let is_marc_034 = self.order.is_empty() && !self.has_grid() && angles.iter().all(|angle| angle.is_padded());
        let is_marc_255 = b.separator == Some(AngleToken::Dash)
            && c.separator == Some(AngleToken::Slash)
            && d.separator == Some(AngleToken::Dash);
        let [west, south, east, north] = match angles.map(Angle::axis) {
            [Some(Longitude), Some(Longitude), Some(Latitude), Some(Latitude)] => [a, d, b, c],
            [Some(Latitude), Some(Latitude), Some(Longitude), Some(Longitude)] => [c, b, d, a],
            [None, None, None, None] if is_marc_034 || (is_marc_255 && self.order.len() < 4) => [a, d, b, c],
            _ if !self.order.is_empty() => self.sides(angles)?,
            _ => return Err(CoordinatesError::BoxOrder),
        };
        let packing = if is_marc_034 { Packing::Marc } else { Packing::IfLettered };
        let west = west.value(Longitude, packing, self)?;
        let east = east.value(Longitude, packing, self)?;
        let north = north.value(Latitude, packing, self)?;
        let south = south.value(Latitude, packing, self)?;
        // Two latitudes bound the same band in either order. Without letters, their order is the only check on the
        // form.
        let (north, south) = if has_letters { (north.max(south), north.min(south)) } else { (north, south) };
        self.bounds(Limits { west, south, east, north })
    }

    /// Reads a MARC field with its subfield codes: the limits of 034, or the statement in 255 $c.
    fn read_subfields(&self, text: &str) -> Result<Coordinates, CoordinatesError> {
        // $z names another planet.
        if subfields(text, 'z').next().is_some() {
            return Err(CoordinatesError::Subfields);
        }
        if subfields(text, 'd').next().is_none() {
            return self.read(only_subfield(text, 'c')?);
        }
        let limit = |code, axis| self.read_angle(only_subfield(text, code)?, axis, Packing::Marc);
        self.bounds(Limits {
            west: limit('d', Axis::Longitude)?,
            east: limit('e', Axis::Longitude)?,
            north: limit('f', Axis::Latitude)?,
            south: limit('g', Axis::Latitude)?,
        })
    }
}

/// The text of each subfield with this code.
fn subfields(field: &str, code: char) -> impl Iterator<Item = &str> {
    field.split('$').skip(1).filter_map(move |subfield| subfield.strip_prefix(code))
}

/// The text of a subfield that must be there exactly once.
fn only_subfield(field: &str, code: char) -> Result<&str, CoordinatesError> {
    let mut found = subfields(field, code);
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        _ => Err(CoordinatesError::Subfields),
    }
}

/// A list of exactly four plain numbers, with commas, semicolons or spaces between them.
pub(super) fn four_numbers(text: &str) -> Option<[f64; 4]> {
    let fields = text.split([',', ';', ' ']).filter(|field| !field.is_empty());
    fields.map(|field| field.parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
}
