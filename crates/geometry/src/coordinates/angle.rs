//! From tokens to angles: decimal, in degrees, minutes and seconds, or packed as in MARC 034.
//!
//! `83.51 W`, `83°30'36"W` and `W0833036` are the same angle. [`angles`] groups tokens into angles, and
//! [`Angle::value`] gives the number once the axis is known. Decimal degrees stay exactly as they are written. Degrees
//! with minutes or seconds are rounded to nine places.

use super::notation::StatedUnit;
use super::tokens::{AngleToken, UnitMark, WrittenNumber};
use super::{Axis, CoordinatesError, Hemisphere, Notation, to_nine_places};

/// One latitude or longitude as it is written.
#[derive(Debug, Default)]
pub(super) struct Angle {
    /// Its numbers: the degrees, and then any minutes and seconds.
    parts: Vec<AnglePart>,
    /// What its letter says, if it has an N, S, E or W.
    hemisphere: Option<Hemisphere>,
    /// The axis that a word such as `lat` names for it.
    name: Option<Axis>,
    /// The comma, slash or dash between the angle before and this one.
    pub separator: Option<AngleToken>,
}

/// One number of an angle, and the mark after it.
#[derive(Debug)]
struct AnglePart {
    number: WrittenNumber,
    mark: Option<UnitMark>,
}

/// When a long run of digits, such as `0833036`, is taken for degrees, minutes and seconds that are run together.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    /// Always, and with three digits of degrees on either axis: the angle is from MARC 034.
    Marc,
    /// Only if the angle has a hemisphere letter. A latitude may then have two digits of degrees.
    IfLettered,
    /// Never, because the notation has already said what the number means.
    Never,
}

/// Groups tokens into angles. It checks how the tokens are arranged, and leaves their values to [`Angle::value`].
pub(super) fn angles(tokens: Vec<AngleToken>) -> Result<Vec<Angle>, CoordinatesError> {
    let has_letters = tokens.iter().any(AngleToken::is_hemisphere);
    // Whether letters stand before their numbers, as in `N 35 W 83`, and not after them.
    let letters_lead =
        tokens.iter().find(|token| !matches!(token, AngleToken::Name(_))).is_some_and(AngleToken::is_hemisphere);
    let mut grouping = Grouping::default();
    let mut tokens = tokens.into_iter().peekable();
    let mut is_joined = false;
    while let Some(token) = tokens.next() {
        let was_joined = std::mem::take(&mut is_joined);
        match token {
            AngleToken::Number(number) => {
                let mark = match tokens.next_if(|next| matches!(next, AngleToken::Mark(_))) {
                    Some(AngleToken::Mark(mark)) => Some(mark),
                    _ => None,
                };
                let continues_angle = match mark {
                    _ if was_joined => true,
                    _ if number.sign.is_some() => false,
                    Some(mark) => mark != UnitMark::Degrees,
                    // Without marks or letters, `35 42` is two numbers, not degrees and minutes.
                    None => has_letters && !grouping.open.ends_in_fraction(),
                };
                if !continues_angle {
                    grouping.close();
                }
                grouping.open.parts.push(AnglePart { number, mark });
            }
            AngleToken::Joint
                if !grouping.open.parts.is_empty() && matches!(tokens.peek(), Some(AngleToken::Number(_))) =>
            {
                is_joined = true;
            }
            AngleToken::Mark(_) | AngleToken::Joint => return Err(CoordinatesError::Form),
            AngleToken::Hemisphere(hemisphere) => {
                if letters_lead {
                    grouping.close();
                }
                set_once(&mut grouping.open.hemisphere, hemisphere)?;
                grouping.close();
            }
            AngleToken::Name(axis) => {
                grouping.close();
                set_once(&mut grouping.open.name, axis)?;
            }
            AngleToken::Comma | AngleToken::Slash | AngleToken::Dash => {
                grouping.close();
                // A dash that is not between two limits may be a minus sign that has come adrift.
                if grouping.open.hemisphere.is_some() {
                    return Err(CoordinatesError::Form);
                }
                set_once(&mut grouping.open.separator, token)?;
            }
        }
    }
    grouping.finish()
}

/// The angles that are complete, and the one that tokens are being added to.
#[derive(Default)]
struct Grouping {
    closed: Vec<Angle>,
    open: Angle,
}

impl Grouping {
    /// Ends the open angle, if it has a number. If not, it stays open, and its letter or name waits for the next
    /// number.
    fn close(&mut self) {
        if !self.open.parts.is_empty() {
            self.closed.push(std::mem::take(&mut self.open));
        }
    }

    /// The angles, unless a separator comes before the first, or a letter, a name or a dash is left after the last.
    fn finish(mut self) -> Result<Vec<Angle>, CoordinatesError> {
        self.close();
        let Self { closed, open } = self;
        let dangles = open.hemisphere.is_some() || open.name.is_some() || open.separator == Some(AngleToken::Dash);
        if dangles || closed.first().is_some_and(|first| first.separator.is_some()) {
            return Err(CoordinatesError::Form);
        }
        Ok(closed)
    }
}

/// Gives an angle its letter, its name or its separator. It cannot have two of any of these.
fn set_once<T>(field: &mut Option<T>, value: T) -> Result<(), CoordinatesError> {
    if field.replace(value).is_some() { Err(CoordinatesError::Form) } else { Ok(()) }
}

impl Angle {
    /// The axis that its letter or name gives.
    pub(super) fn axis(&self) -> Option<Axis> {
        self.hemisphere.map(|hemisphere| hemisphere.axis).or(self.name)
    }

    /// Whether it has an N, S, E or W.
    pub(super) fn has_letter(&self) -> bool {
        self.hemisphere.is_some()
    }

    /// Whether it is one decimal number with the three digits of degrees that MARC 034 gives even to a latitude.
    pub(super) fn is_padded(&self) -> bool {
        self.lone_number().is_some_and(|number| number.has_fraction() && matches!(number.whole().len(), 3 | 5 | 7))
    }

    /// The signed value, in degrees or in a grid's units. It is not yet checked against the range of its axis.
    pub(super) fn value(&self, axis: Axis, packing: Packing, notation: &Notation) -> Result<f64, CoordinatesError> {
        // Whether the notation says what a lone number means, so that its digits are not to be guessed at.
        let is_stated = match notation.unit {
            None | Some(StatedUnit::Degrees) => notation.has_grid(),
            Some(StatedUnit::Sexagesimal) => packing != Packing::Marc && !self.has_letter(),
            Some(_) => true,
        };
        let value = match self.lone_number() {
            Some(number) if is_stated => {
                notation.in_degrees(self.as_written(axis, Packing::Never)?, number.whole().len())?
            }
            _ => self.as_written(axis, packing)?,
        };
        if self.has_letter() { notation.checked_against_letter(value, axis) } else { notation.signed(value, axis) }
    }

    /// The value by the angle's own digits, marks, sign and letter.
    fn as_written(&self, axis: Axis, packing: Packing) -> Result<f64, CoordinatesError> {
        if self.axis().into_iter().chain(self.name).any(|own| own != axis) {
            return Err(CoordinatesError::WrongAxis(axis));
        }
        let first = &self.parts.first().ok_or(CoordinatesError::Form)?.number;
        let has_minus = first.sign == Some('-');
        if (has_minus && self.has_letter()) || (first.sign.is_some() && self.is_in_negative_half()) {
            return Err(CoordinatesError::SignAndLetter);
        }
        if !self.parts_are_in_order() {
            return Err(CoordinatesError::Form);
        }
        let size = sexagesimal(&self.fields(axis, packing)?)?;
        // Adding zero turns -0 into 0.
        Ok(if has_minus || self.is_in_negative_half() { -size + 0.0 } else { size })
    }

    /// Whether the parts are degrees, minutes and seconds in turn, with a sign on none but the first, and a fraction on
    /// none but the last.
    fn parts_are_in_order(&self) -> bool {
        let marks = [UnitMark::Degrees, UnitMark::Minutes, UnitMark::Seconds];
        self.parts.len() <= marks.len()
            && self.parts.iter().enumerate().all(|(index, part)| {
                part.mark.is_none_or(|mark| mark == marks[index])
                    && (index == 0 || part.number.sign.is_none())
                    && (index + 1 == self.parts.len() || !part.number.has_fraction())
            })
    }

    /// The digits of the degrees, and of any minutes and seconds. A packed number is taken apart.
    fn fields(&self, axis: Axis, packing: Packing) -> Result<Vec<&str>, CoordinatesError> {
        let may_be_packed = match packing {
            Packing::Marc => true,
            Packing::IfLettered => self.has_letter(),
            Packing::Never => false,
        };
        let Some(number) = self.lone_number().filter(|_| may_be_packed) else {
            return Ok(self.parts.iter().map(|part| part.number.digits.as_str()).collect());
        };
        let digits = number.digits.as_str();
        let may_have_two_digits = axis == Axis::Latitude && packing != Packing::Marc;
        Ok(match number.whole().len() {
            7 => vec![&digits[..3], &digits[3..5], &digits[5..]],
            5 => vec![&digits[..3], &digits[3..]],
            6 if may_have_two_digits => vec![&digits[..2], &digits[2..4], &digits[4..]],
            4 if may_have_two_digits => vec![&digits[..2], &digits[2..]],
            4.. => return Err(CoordinatesError::Packed),
            _ => vec![digits],
        })
    }

    /// The angle's number, if it has only one, and that has no mark.
    fn lone_number(&self) -> Option<&WrittenNumber> {
        match &self.parts[..] {
            [AnglePart { number, mark: None }] => Some(number),
            _ => None,
        }
    }

    fn ends_in_fraction(&self) -> bool {
        self.parts.last().is_some_and(|last| last.number.has_fraction())
    }

    fn is_in_negative_half(&self) -> bool {
        self.hemisphere.is_some_and(|hemisphere| hemisphere.is_negative)
    }
}

/// Degrees, and any minutes and seconds, as degrees.
fn sexagesimal(fields: &[&str]) -> Result<f64, CoordinatesError> {
    let mut degrees = 0.0;
    for (field, per_degree) in fields.iter().zip([1.0, 60.0, 3600.0]) {
        let value: f64 = field.parse().map_err(|_| CoordinatesError::Form)?;
        if per_degree > 1.0 && value >= 60.0 {
            return Err(CoordinatesError::Sixty);
        }
        degrees += value / per_degree;
    }
    Ok(if fields.len() > 1 { to_nine_places(degrees) } else { degrees })
}
