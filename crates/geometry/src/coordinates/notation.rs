//! What is said beside numbers that changes their meaning: their order, hemisphere, unit and reference system.

use geo::{Coord, CoordsIter, Geometry, MapCoords};

use super::system::StatedSystem;
use super::{Axis, CoordinatesError, Subject, to_nine_places};

/// Numbers that are all below this look like degrees, and not like a grid's. The limit is not 360, because by now a
/// grid's `530,000` has been read as 530 with a decimal comma.
const MAX_LIKE_DEGREES: f64 = 1000.0;

/// What is said about some coordinates, and so how they are to be read.
///
/// The default is signed degrees of WGS 84, in the order that is usual for their form.
#[derive(Clone, Debug, Default)]
pub struct Notation {
    /// What each number is, in turn. It is empty if no order is stated.
    pub(super) order: Vec<OrderSlot>,
    /// What is said of the signs on each axis, indexed by [`Axis`].
    pub(super) signs: [Option<StatedSign>; 2],
    pub(super) unit: Option<StatedUnit>,
    pub(super) system: Option<StatedSystem>,
    /// Whether the system may be that of something else, such as the map itself. If it is a grid, it then does not
    /// apply to numbers that look like degrees.
    pub(super) is_loose: bool,
}

/// What a stated order says of one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct OrderSlot {
    pub axis: Axis,
    /// Which limit of a box the number is, if that is said.
    pub limit: Option<BoxLimit>,
}

/// One of the two limits of a box on an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum BoxLimit {
    Lower,
    Upper,
}

impl OrderSlot {
    pub(super) const WEST: Self = Self { axis: Axis::Longitude, limit: Some(BoxLimit::Lower) };
    pub(super) const SOUTH: Self = Self { axis: Axis::Latitude, limit: Some(BoxLimit::Lower) };
    pub(super) const EAST: Self = Self { axis: Axis::Longitude, limit: Some(BoxLimit::Upper) };
    pub(super) const NORTH: Self = Self { axis: Axis::Latitude, limit: Some(BoxLimit::Upper) };

    /// A number of which only the axis is said.
    pub(super) fn on(axis: Axis) -> Self {
        Self { axis, limit: None }
    }
}

/// What is said of the signs of the numbers on one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum StatedSign {
    /// A heading says south or west.
    Negative,
    /// A heading says that south or west is positive.
    Reversed,
    /// The hemisphere of this very number is given, as in a cell beside it.
    Hemisphere { is_negative: bool },
}

/// What the numbers are said to count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum StatedUnit {
    /// Degrees, in whatever form.
    Degrees,
    /// Another unit of angle, of this many degrees.
    Angle(f64),
    /// Degrees, minutes and seconds, with marks between them.
    Sexagesimal,
    /// Degrees run together with this many pairs of digits: 1 for DDMM, and 2 for DDMMSS.
    Packed(i32),
    /// DD.MMSS, as on a calculator.
    PackedFraction,
    /// A unit of length, of this many metres. `None` is for whichever unit the grid has.
    Length(Option<f64>),
}

impl StatedUnit {
    /// Converts a number in this unit to degrees, but leaves a length as it is. `digits` is how many stand before the
    /// point.
    fn to_degrees(self, number: f64, digits: usize) -> Result<f64, CoordinatesError> {
        let degrees = match self {
            Self::Degrees | Self::Length(_) => return Ok(number),
            Self::Angle(size) => number * size,
            Self::Sexagesimal if number.fract() == 0.0 => number,
            Self::Packed(pairs) if digits > 2 * pairs as usize => unpack(number, pairs)?,
            Self::PackedFraction => unpack(number * 1e4, 2)?,
            Self::Sexagesimal | Self::Packed(_) => return Err(CoordinatesError::NotSexagesimal),
        };
        Ok(to_nine_places(degrees))
    }

    /// The unit that two statements come to, or an error if they disagree. The more specific of two that agree is kept.
    fn of_both(a: Option<Self>, b: Option<Self>) -> Result<Option<Self>, CoordinatesError> {
        Ok(match (a, b) {
            (None | Some(Self::Length(None)), Some(unit)) | (Some(unit), None | Some(Self::Length(None))) => Some(unit),
            (Some(Self::Degrees), Some(Self::Sexagesimal)) | (Some(Self::Sexagesimal), Some(Self::Degrees)) => {
                Some(Self::Sexagesimal)
            }
            _ if a == b => a,
            _ => return Err(CoordinatesError::Contradiction(Subject::Units)),
        })
    }
}

/// The degrees of a number that is DDMM if it has one pair of digits after its degrees, and DDMMSS if it has two.
fn unpack(packed: f64, pairs: i32) -> Result<f64, CoordinatesError> {
    // Scaled to DDMMSS, and rounded, so that scaling cannot leave 3000 as 2999.9999999.
    let scaled = (packed.abs() * 100f64.powi(2 - pairs) * 1e6).round() / 1e6;
    let degrees = (scaled / 1e4).trunc();
    let minutes = scaled % 1e4 / 100.0;
    let (minutes, seconds) = if pairs == 1 { (minutes, 0.0) } else { (minutes.trunc(), scaled % 100.0) };
    let size = degrees + minutes / 60.0 + seconds / 3600.0;
    if minutes < 60.0 && seconds < 60.0 { Ok(size.copysign(packed)) } else { Err(CoordinatesError::Sixty) }
}

impl Notation {
    /// Both statements at once, or an error if they contradict each other.
    ///
    /// The order is that of `self`, if it has one. What `other` says of signs overrides what `self` says, so that a
    /// number's own hemisphere overrides a heading. A system that is stated [loosely](Self::loosely) gives way to one
    /// that is not.
    pub fn and(&self, other: &Self) -> Result<Self, CoordinatesError> {
        let mut both = self.clone();
        if both.order.is_empty() {
            both.order.clone_from(&other.order);
        }
        for (own, other) in both.signs.iter_mut().zip(other.signs) {
            *own = match (*own, other) {
                (Some(StatedSign::Hemisphere { is_negative: a }), Some(StatedSign::Hemisphere { is_negative: b }))
                    if a != b =>
                {
                    return Err(CoordinatesError::Contradiction(Subject::Hemispheres));
                }
                _ => other.or(*own),
            };
        }
        both.unit = StatedUnit::of_both(self.unit, other.unit)?;
        match (&self.system, &other.system) {
            (Some(a), Some(b)) if a != b && self.is_loose == other.is_loose => {
                return Err(CoordinatesError::Contradiction(Subject::ReferenceSystems));
            }
            (own, Some(_)) if own.is_none() || self.is_loose => {
                both.system = other.system;
                both.is_loose = other.is_loose;
            }
            _ => {}
        }
        Ok(both)
    }

    /// The same, but with a system that may be said of something other than these numbers, such as the map itself.
    pub fn loosely(self) -> Self {
        Self { is_loose: true, ..self }
    }

    /// The same, but with nothing said of hemispheres or signs.
    pub fn without_signs(&self) -> Self {
        Self { signs: [None; 2], ..self.clone() }
    }

    /// Whether it names a system in which numbers mean something else than in WGS 84.
    pub fn has_other_system(&self) -> bool {
        self.system.as_ref().is_some_and(|system| !system.is_wgs_84())
    }

    /// Whether the numbers are surely on a grid: a projected system, with eastings and northings.
    pub fn has_grid(&self) -> bool {
        !self.is_loose && self.system.as_ref().is_some_and(StatedSystem::is_grid)
    }

    /// Whether this position is to be read on a grid. If the grid is stated loosely, that depends on the numbers' size.
    pub(super) fn is_on_grid(&self, y: f64, x: f64) -> Result<bool, CoordinatesError> {
        Ok(self.system_of(&geo::Point::new(x, y).into())?.is_some_and(StatedSystem::is_grid))
    }

    /// Converts a number without a degree mark from the stated unit. `digits` is how many stand before its point.
    pub(super) fn in_degrees(&self, number: f64, digits: usize) -> Result<f64, CoordinatesError> {
        self.unit.map_or(Ok(number), |unit| unit.to_degrees(number, digits))
    }

    /// What is said of the sign of this value. Nothing applies to zero, or to a number that is too large for an angle,
    /// since a grid's northings are positive in the south too.
    fn sign_for(&self, value: f64, axis: Axis) -> Option<StatedSign> {
        if value == 0.0 || value.abs() > 360.0 { None } else { self.signs[axis as usize] }
    }

    /// A value that has no hemisphere letter of its own, with the sign that is stated for it.
    pub(super) fn signed(&self, value: f64, axis: Axis) -> Result<f64, CoordinatesError> {
        let has_minus = value < 0.0;
        match self.sign_for(value, axis) {
            None => Ok(value),
            Some(StatedSign::Hemisphere { is_negative }) if is_negative == has_minus => Ok(value),
            Some(StatedSign::Hemisphere { .. }) if has_minus => {
                Err(CoordinatesError::Contradiction(Subject::Hemispheres))
            }
            Some(StatedSign::Negative) if has_minus => Err(CoordinatesError::SignAndHeading),
            Some(_) => Ok(-value),
        }
    }

    /// A value that has its sign from its own letter. That overrides a heading, but must agree with a stated
    /// hemisphere.
    pub(super) fn checked_against_letter(&self, value: f64, axis: Axis) -> Result<f64, CoordinatesError> {
        match self.sign_for(value, axis) {
            Some(StatedSign::Hemisphere { is_negative }) if is_negative != (value < 0.0) => {
                Err(CoordinatesError::Contradiction(Subject::Hemispheres))
            }
            _ => Ok(value),
        }
    }

    /// A plain number, as in WKT, with the stated unit and sign applied.
    pub(super) fn number(&self, number: f64, axis: Axis) -> Result<f64, CoordinatesError> {
        self.signed(self.in_degrees(number, 0)?, axis)
    }

    /// The system to convert these positions from, if they are not in WGS 84.
    pub(super) fn system_of(&self, geometry: &Geometry) -> Result<Option<&StatedSystem>, CoordinatesError> {
        let is_length = matches!(self.unit, Some(StatedUnit::Length(_)));
        let fits_degrees = geometry.coords_iter().all(|Coord { x, y }| x.abs().max(y.abs()) < MAX_LIKE_DEGREES);
        match &self.system {
            Some(grid) if grid.is_grid() => match self.unit {
                Some(StatedUnit::Length(Some(_))) => Ok(Some(grid)),
                None | Some(StatedUnit::Length(None)) if !fits_degrees => Ok(Some(grid)),
                _ if self.is_loose && !is_length => Ok(None),
                _ => Err(CoordinatesError::DegreesOnGrid(grid.to_string())),
            },
            _ if is_length => Err(CoordinatesError::NoGrid),
            system => Ok(system.as_ref().filter(|system| !system.is_wgs_84())),
        }
    }

    /// Converts a geometry from the stated system and unit of length to WGS 84. Its x must be the easting or longitude.
    pub(super) fn in_wgs_84(&self, geometry: Geometry) -> Result<Geometry, CoordinatesError> {
        let Some(system) = self.system_of(&geometry)? else { return Ok(geometry) };
        let scale = if let Some(StatedUnit::Length(Some(metres))) = self.unit { system.units_in(metres) } else { 1.0 };
        geometry.try_map_coords(|coord| system.convert(coord * scale))
    }
}
