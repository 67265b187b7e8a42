//! From tokens to angles: decimal, in degrees, minutes and seconds, or packed as in MARC 034.

use super::notation::Unit;
use super::tokens::{Number, Token};
use super::{Axis, CoordinatesError, Notation};

/// One latitude or longitude as it is written.
#[derive(Debug, Default)]
pub(super) struct Angle {
    parts: Vec<(Number, Option<usize>)>,
    hemisphere: Option<(Axis, bool)>,
    name: Option<Axis>,
    /// What parts it from the one before.
    pub after: Option<Token>,
}

pub(super) fn angles(tokens: Vec<Token>) -> Result<Vec<Angle>, CoordinatesError> {
    let is_letter = |token: &Token| matches!(token, Token::Hemisphere(..));
    let has_letters = tokens.iter().any(is_letter);
    let letters_lead = tokens.iter().find(|token| !matches!(token, Token::Name(_))).is_some_and(is_letter);
    let (mut angles, mut open) = (Vec::new(), Angle::default());
    let mut close = |open: &mut Angle| {
        if !open.parts.is_empty() {
            angles.push(std::mem::take(open));
        }
    };
    let (mut tokens, mut is_joined) = (tokens.into_iter().peekable(), false);
    while let Some(token) = tokens.next() {
        let was_joined = std::mem::take(&mut is_joined);
        match token {
            Token::Number(number) => {
                let unit = match tokens.next_if(|next| matches!(next, Token::Unit(_))) {
                    Some(Token::Unit(unit)) => Some(unit),
                    _ => None,
                };
                let is_full = open.parts.last().is_some_and(|(last, _)| last.has_fraction());
                // Without marks or letters, `35 42` is two numbers, not degrees and minutes.
                let continues = was_joined || unit.map_or(has_letters && !is_full, |unit| unit > 0);
                if !continues || (number.sign.is_some() && !was_joined) {
                    close(&mut open);
                }
                open.parts.push((number, unit));
            }
            Token::Joint if !open.parts.is_empty() && matches!(tokens.peek(), Some(Token::Number(_))) => {
                is_joined = true;
            }
            Token::Unit(_) | Token::Joint => return Err(CoordinatesError::Form),
            Token::Hemisphere(axis, is_negative) => {
                if letters_lead {
                    close(&mut open);
                }
                if open.hemisphere.replace((axis, is_negative)).is_some() {
                    return Err(CoordinatesError::Form);
                }
                close(&mut open);
            }
            Token::Name(axis) => {
                close(&mut open);
                if open.name.replace(axis).is_some() {
                    return Err(CoordinatesError::Form);
                }
            }
            Token::Comma | Token::Slash | Token::Dash => {
                close(&mut open);
                // A dash that is not between two limits may be a minus sign that has come adrift.
                if open.hemisphere.is_some() || open.after.replace(token).is_some() {
                    return Err(CoordinatesError::Form);
                }
            }
        }
    }
    close(&mut open);
    let dangles = open.hemisphere.is_some() || open.name.is_some() || open.after == Some(Token::Dash);
    if dangles || angles.first().is_some_and(|first| first.after.is_some()) {
        Err(CoordinatesError::Form)
    } else {
        Ok(angles)
    }
}

impl Angle {
    /// The axis that its letter or name gives.
    pub(super) fn axis(&self) -> Option<Axis> {
        self.hemisphere.map(|(axis, _)| axis).or(self.name)
    }

    pub(crate) fn has_letter(&self) -> bool {
        self.hemisphere.is_some()
    }

    /// Whether it has the three places of degrees that MARC 034 gives even to a latitude.
    pub(crate) fn is_padded(&self) -> bool {
        matches!(&self.parts[..], [(number, None)] if number.has_fraction() && matches!(number.whole().len(), 3 | 5 | 7))
    }

    /// In degrees, or in a grid's units, and not yet held to the range of its axis.
    pub(super) fn value(&self, axis: Axis, is_marc: bool, notation: &Notation) -> Result<f64, CoordinatesError> {
        let is_stated = match notation.unit {
            None | Some(Unit::Degrees) => notation.has_grid(),
            Some(Unit::Sexagesimal) => !is_marc && !self.has_letter(),
            Some(_) => true,
        };
        let value = match &self.parts[..] {
            [(only, None)] if is_stated => notation.in_degrees(self.degrees(axis, None)?, only.whole().len())?,
            _ => self.degrees(axis, Some(is_marc))?,
        };
        notation.signed(value, axis, self.has_letter())
    }

    /// `is_marc` is none if digits are not to be unpacked here. Without a letter, only those of MARC are.
    fn degrees(&self, axis: Axis, is_marc: Option<bool>) -> Result<f64, CoordinatesError> {
        if self.axis().into_iter().chain(self.name).any(|own| own != axis) {
            return Err(CoordinatesError::WrongAxis(axis));
        }
        let [(first, first_unit), rest @ ..] = &self.parts[..] else { return Err(CoordinatesError::Form) };
        if first.sign == Some('-') && self.has_letter() || first.sign.is_some() && self.is_in_negative_half() {
            return Err(CoordinatesError::SignAndLetter);
        }
        let is_in_place = |(at, (number, unit)): (usize, &(Number, Option<usize>))| {
            unit.is_none_or(|unit| unit == at)
                && (at == 0 || number.sign.is_none())
                && (at == rest.len() || !number.has_fraction())
        };
        if rest.len() > 2 || !self.parts.iter().enumerate().all(is_in_place) {
            return Err(CoordinatesError::Form);
        }
        let may_be_packed =
            rest.is_empty() && first_unit.is_none() && is_marc.is_some_and(|is_marc| is_marc || self.has_letter());
        let is_marc = is_marc == Some(true);
        let digits = first.digits.as_str();
        let fields = match (first.whole().len(), axis) {
            (7, _) if may_be_packed => vec![&digits[..3], &digits[3..5], &digits[5..]],
            (5, _) if may_be_packed => vec![&digits[..3], &digits[3..]],
            (6, Axis::Latitude) if may_be_packed && !is_marc => vec![&digits[..2], &digits[2..4], &digits[4..]],
            (4, Axis::Latitude) if may_be_packed && !is_marc => vec![&digits[..2], &digits[2..]],
            (4.., _) if may_be_packed => return Err(CoordinatesError::Packed),
            _ => self.parts.iter().map(|(number, _)| number.digits.as_str()).collect(),
        };
        let size = sexagesimal(&fields)?;
        // Adding zero turns -0 into 0.
        Ok(if first.sign == Some('-') || self.is_in_negative_half() { -size + 0.0 } else { size })
    }

    fn is_in_negative_half(&self) -> bool {
        self.hemisphere.is_some_and(|(_, is_negative)| is_negative)
    }
}

fn sexagesimal(fields: &[&str]) -> Result<f64, CoordinatesError> {
    let mut degrees = 0.0;
    for (field, per_degree) in fields.iter().zip([1.0, 60.0, 3600.0]) {
        let value: f64 = field.parse().map_err(|_| CoordinatesError::Form)?;
        if per_degree > 1.0 && value >= 60.0 {
            return Err(CoordinatesError::Sixty);
        }
        degrees += value / per_degree;
    }
    // Decimals stay as written. Thirds have to stop somewhere, and nine places are a tenth of a millimetre.
    Ok(if fields.len() > 1 { (degrees * 1e9).round() / 1e9 } else { degrees })
}
