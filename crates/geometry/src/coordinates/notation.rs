//! What is said beside numbers that changes their meaning: their order, hemisphere, unit and reference system.

use geo::{Coord, CoordsIter, Geometry, MapCoords};

use super::system::System;
use super::{Axis, CoordinatesError};

/// The default is signed degrees of WGS 84, in the order that is usual for their form.
#[derive(Clone, Debug, Default)]
pub struct Notation {
    /// The axis of each number, and whether it is the lower limit of a box, where that is said.
    pub(super) order: Vec<(Axis, Option<bool>)>,
    /// By [`Axis`].
    pub(super) signs: [Option<Sign>; 2],
    pub(super) unit: Option<Unit>,
    pub(super) system: Option<System>,
    /// The system may be that of something else, such as the map itself. So a grid does not apply to degrees.
    pub(super) is_loose: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sign {
    /// A heading says south or west.
    Negative,
    /// A heading says that south or west is positive.
    Reversed,
    /// This very number is said to be in the negative half, or not.
    Hemisphere(bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Degrees,
    /// So many degrees each.
    Angle(f64),
    /// Degrees, minutes and seconds, with marks between them.
    Sexagesimal,
    /// Degrees run together with so many pairs of digits: 1 for DDMM, and 2 for DDMMSS.
    Packed(i32),
    /// DD.MMSS, as on a calculator.
    PackedFraction,
    /// So many metres each, or else whatever the grid has.
    Length(Option<f64>),
}

impl Unit {
    /// `digits` is how many stand before the point.
    fn to_degrees(self, number: f64, digits: usize) -> Result<f64, CoordinatesError> {
        let unpacked = |packed: f64, pairs: i32| {
            let seconds = (packed.abs() * 100f64.powi(2 - pairs) * 1e6).round() / 1e6;
            let (degrees, minutes) = ((seconds / 1e4).trunc(), seconds % 1e4 / 100.0);
            let (minutes, seconds) = if pairs == 1 { (minutes, 0.0) } else { (minutes.trunc(), seconds % 100.0) };
            let size = degrees + minutes / 60.0 + seconds / 3600.0;
            if minutes < 60.0 && seconds < 60.0 { Ok(size.copysign(packed)) } else { Err(CoordinatesError::Sixty) }
        };
        let degrees = match self {
            Self::Degrees | Self::Length(_) => return Ok(number),
            Self::Angle(size) => number * size,
            Self::Sexagesimal if number.fract() == 0.0 => number,
            Self::Packed(pairs) if digits > 2 * pairs as usize => unpacked(number, pairs)?,
            Self::PackedFraction => unpacked(number * 1e4, 2)?,
            Self::Sexagesimal | Self::Packed(_) => return Err(CoordinatesError::NotSexagesimal),
        };
        Ok((degrees * 1e9).round() / 1e9)
    }
}

impl Notation {
    /// Both statements at once. The hemisphere that `other` gives a number overrides that of a heading.
    pub fn and(&self, other: &Self) -> Result<Self, CoordinatesError> {
        let mut both = self.clone();
        if both.order.is_empty() {
            both.order.clone_from(&other.order);
        }
        for (own, other) in both.signs.iter_mut().zip(other.signs) {
            *own = match (*own, other) {
                (Some(Sign::Hemisphere(a)), Some(Sign::Hemisphere(b))) if a != b => {
                    return Err(CoordinatesError::Contradiction("hemispheres"));
                }
                _ => other.or(*own),
            };
        }
        both.unit = match (self.unit, other.unit) {
            (None | Some(Unit::Length(None)), Some(unit)) | (Some(unit), None | Some(Unit::Length(None))) => Some(unit),
            (Some(Unit::Degrees), unit @ Some(Unit::Sexagesimal)) => unit,
            (unit @ Some(Unit::Sexagesimal), Some(Unit::Degrees)) => unit,
            (a, b) if a == b => a,
            _ => return Err(CoordinatesError::Contradiction("units")),
        };
        match (&self.system, &other.system) {
            (Some(a), Some(b)) if a != b && self.is_loose == other.is_loose => {
                return Err(CoordinatesError::Contradiction("reference systems"));
            }
            (own, Some(_)) if own.is_none() || self.is_loose => {
                (both.system, both.is_loose) = (other.system, other.is_loose);
            }
            _ => {}
        }
        Ok(both)
    }

    /// For a system that may be said of something other than these numbers.
    pub fn loosely(self) -> Self {
        Self { is_loose: true, ..self }
    }

    pub fn without_signs(&self) -> Self {
        Self { signs: [None; 2], ..self.clone() }
    }

    /// Whether it names a system in which numbers mean something else than in WGS 84.
    pub fn has_other_system(&self) -> bool {
        self.system.as_ref().is_some_and(|system| !system.is_wgs_84())
    }

    pub fn has_grid(&self) -> bool {
        !self.is_loose && self.system.as_ref().is_some_and(System::is_grid)
    }

    pub(super) fn is_on_grid(&self, y: f64, x: f64) -> Result<bool, CoordinatesError> {
        Ok(self.system_of(&geo::Point::new(x, y).into())?.is_some_and(System::is_grid))
    }

    /// A number without a degree mark, of which so many digits stand before the point.
    pub(super) fn in_degrees(&self, number: f64, digits: usize) -> Result<f64, CoordinatesError> {
        self.unit.map_or(Ok(number), |unit| unit.to_degrees(number, digits))
    }

    /// The value with the sign that is stated for it. `has_letter` is whether it came with a hemisphere of its own.
    pub(super) fn signed(&self, value: f64, axis: Axis, has_letter: bool) -> Result<f64, CoordinatesError> {
        // A grid's northings are positive in the south too.
        if value == 0.0 || value.abs() > 360.0 {
            return Ok(value);
        }
        match self.signs[axis as usize] {
            Some(Sign::Hemisphere(is_negative)) if is_negative == (value < 0.0) => Ok(value),
            Some(Sign::Hemisphere(_)) if has_letter || value < 0.0 => {
                Err(CoordinatesError::Contradiction("hemispheres"))
            }
            Some(Sign::Negative) if !has_letter && value < 0.0 => Err(CoordinatesError::SignAndHeading),
            Some(_) if !has_letter => Ok(-value),
            _ => Ok(value),
        }
    }

    /// A plain number, as in WKT.
    pub(super) fn number(&self, number: f64, axis: Axis) -> Result<f64, CoordinatesError> {
        self.signed(self.in_degrees(number, 0)?, axis, false)
    }

    /// The system to convert these positions from, if they are not in WGS 84.
    pub(super) fn system_of(&self, geometry: &Geometry) -> Result<Option<&System>, CoordinatesError> {
        let is_length = matches!(self.unit, Some(Unit::Length(_)));
        // Not just to 360, since `530,000` has been read as 530 with a decimal comma.
        let fits_degrees = geometry.coords_iter().all(|Coord { x, y }| x.abs().max(y.abs()) < 1000.0);
        match &self.system {
            Some(grid) if grid.is_grid() => match self.unit {
                Some(Unit::Length(Some(_))) => Ok(Some(grid)),
                None | Some(Unit::Length(None)) if !fits_degrees => Ok(Some(grid)),
                _ if self.is_loose && !is_length => Ok(None),
                _ => Err(CoordinatesError::DegreesOnGrid(grid.to_string())),
            },
            _ if is_length => Err(CoordinatesError::NoGrid),
            system => Ok(system.as_ref().filter(|system| !system.is_wgs_84())),
        }
    }

    /// Takes eastings or longitudes as x.
    pub(super) fn in_wgs_84(&self, geometry: Geometry) -> Result<Geometry, CoordinatesError> {
        let Some(system) = self.system_of(&geometry)? else { return Ok(geometry) };
        let scale = if let Some(Unit::Length(Some(metres))) = self.unit { system.units_in(metres) } else { 1.0 };
        geometry.try_map_coords(|coord| system.convert(coord * scale))
    }
}
