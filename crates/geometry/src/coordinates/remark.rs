//! From words to a [`Notation`]: `lon, lat` or `°W, NAD27` in a heading, and the cells of a `crs` or hemisphere column.

use super::notation::{Notation, Sign, Unit};
use super::system::System;
use super::tokens::fold;
use super::{Axis, CoordinatesError};

#[derive(Clone, Copy)]
enum Term {
    Axis(Axis),
    /// An axis of a grid.
    GridAxis(Axis),
    /// A limit of a box, and whether it is the lower.
    Limit(Axis, bool),
    /// A point of the compass, and whether it is the negative half.
    Direction(Axis, bool),
    /// Whether it is minus.
    Sign(bool),
    Unit(Unit),
    Meridian,
    Filler,
}

/// A term may be written as several words, such as `d m s`.
const TERMS: [(Term, &str); 32] = [
    (Term::Axis(Axis::Latitude), "lat latitude y breite"),
    (Term::Axis(Axis::Longitude), "lon long lng longitude x länge"),
    (Term::GridAxis(Axis::Latitude), "northing northings"),
    (Term::GridAxis(Axis::Longitude), "easting eastings"),
    (Term::Limit(Axis::Latitude, true), "miny ymin minlat latmin"),
    (Term::Limit(Axis::Latitude, false), "maxy ymax maxlat latmax"),
    (Term::Limit(Axis::Longitude, true), "minx xmin minlon minlng minlong lonmin"),
    (Term::Limit(Axis::Longitude, false), "maxx xmax maxlon maxlng maxlong lonmax"),
    (Term::Direction(Axis::Latitude, false), "n north northern nord norte noord nördlich"),
    (Term::Direction(Axis::Latitude, true), "s south southern sud süd sur sul zuid südlich"),
    (Term::Direction(Axis::Longitude, false), "e east eastern est este leste ost oost östlich"),
    (Term::Direction(Axis::Longitude, true), "w west western ouest oeste ovest westlich"),
    (Term::Sign(false), "+ positive pos plus"),
    (Term::Sign(true), "- negative neg minus"),
    (Term::Unit(Unit::Degrees), "° d dd deg degree degrees dec decimal dezimal dezimalgrad grad degrés grados"),
    (Term::Unit(Unit::Sexagesimal), "dms ddm dm degmin degminsec degreesminutes degreesminutesseconds sexagesimal"),
    (Term::Unit(Unit::Packed(1)), "ddmm dddmm ddmmmm ddmmmmm ddmmmmmm dddmmmm dddmmmmm dddmmmmmm nmea"),
    (Term::Unit(Unit::Packed(2)), "ddmmss dddmmss hdddmmss ddmmsss dddmmsss ddmmssss dddmmssss"),
    (Term::Unit(Unit::PackedFraction), "ddpointmm ddpointmmss dddpointmm dddpointmmss"),
    (Term::Unit(Unit::Angle(180.0 / std::f64::consts::PI)), "rad radian radians"),
    (Term::Unit(Unit::Angle(0.9)), "gon gons grads grade grades gradian gradians neugrad"),
    (Term::Unit(Unit::Angle(1.0 / 60.0)), "minutes arcmin arcminutes"),
    (Term::Unit(Unit::Angle(1.0 / 3600.0)), "seconds arcsec arcseconds"),
    (Term::Unit(Unit::Angle(1e-6)), "e6 microdegrees"),
    (Term::Unit(Unit::Angle(1e-7)), "e7"),
    (Term::Unit(Unit::Length(Some(1.0))), "m metre metres meter meters"),
    (Term::Unit(Unit::Length(Some(1000.0))), "km kilometres kilometers"),
    (Term::Unit(Unit::Length(Some(0.3048))), "ft feet foot usft ftus"),
    (Term::Unit(Unit::Length(Some(0.01))), "cm"),
    (Term::Meridian, "ferro hierro paris pulkovo rome madrid cadiz lisbon oslo washington meridian"),
    (Term::Filler, "in of from for is are and as the signed first order hemisphere datum crs srs wkt gps geographic"),
    (Term::Filler, "greenwich greenwichmeridian meridiangreenwich primemeridiangreenwich dddd ddddd dddddd"),
];
const LONGEST_TERM: usize = 4;
/// They say no more than an empty cell does.
const NOTHING: [&str; 8] = ["", "greenwich", "unknown", "notrecorded", "na", "none", "null", "unspecified"];

/// Runs of letters or of digits, and the signs that say something. A hyphen within a word says nothing.
pub(super) fn words(text: &str) -> Vec<String> {
    let text = fold(text).to_lowercase().replace("d.mm", "dpointmm");
    let signs: Vec<char> = text.chars().collect();
    let is_word = |at: Option<usize>| at.and_then(|at| signs.get(at)).is_some_and(|sign| sign.is_alphanumeric());
    let is_space = |at: Option<usize>| at.and_then(|at| signs.get(at)) == Some(&' ');
    let mut words: Vec<String> = Vec::new();
    for (at, &sign) in signs.iter().enumerate() {
        let (before, after) = (at.checked_sub(1), Some(at + 1));
        let joins = sign == '-' && (is_word(before) && is_word(after) || is_space(before) && is_space(after));
        match words.last_mut() {
            Some(word)
                if sign.is_alphanumeric() && is_word(before) && signs[at - 1].is_numeric() == sign.is_numeric() =>
            {
                word.push(sign);
            }
            _ if sign.is_alphanumeric() || "+-°".contains(sign) && !joins => words.push(sign.to_string()),
            _ => {}
        }
    }
    words
}

fn term(word: &str) -> Option<Term> {
    TERMS.iter().find(|(_, names)| names.split(' ').any(|name| name == word)).map(|(term, _)| *term)
}

/// Terms that are run together, as in `WSEN` and `lonlat`.
fn compound(word: &str) -> Option<Vec<Term>> {
    let is_compass = word.len() == 4 && "nsew".chars().all(|letter| word.contains(letter));
    if is_compass || matches!(word, "ns" | "ew" | "xy" | "yx") {
        return word.split_inclusive(|_| true).map(term).collect();
    }
    let halves = [3, 4, 8, 9].into_iter().filter_map(|at| word.split_at_checked(at));
    halves
        .filter_map(|(a, b)| Some(vec![term(a)?, term(b)?]))
        .find(|both| matches!(both[..], [Term::Axis(_), Term::Axis(_)]))
}

/// The terms, and the words that are none.
fn terms(mut words: &[String]) -> (Vec<Term>, Vec<String>) {
    let (mut terms, mut unknown) = (Vec::new(), Vec::new());
    while let Some(first) = words.first() {
        let lengths = (1..=words.len().min(LONGEST_TERM)).rev();
        let longest = lengths.filter_map(|length| Some((length, term(&words[..length].concat())?))).next();
        match longest.map(|(_, term)| vec![term]).or_else(|| compound(first)) {
            Some(found) => terms.extend(found),
            None => unknown.push(first.clone()),
        }
        words = &words[longest.map_or(1, |(length, _)| length)..];
    }
    (terms, unknown)
}

/// What `W`, `west positive` or `+N/-S` says of each axis.
fn signs(terms: &[Term]) -> Result<[Option<Sign>; 2], CoordinatesError> {
    let directions: Vec<(Axis, bool)> = terms
        .iter()
        .filter_map(|term| if let Term::Direction(axis, half) = *term { Some((axis, half)) } else { None })
        .collect();
    let stated: Vec<bool> =
        terms.iter().filter_map(|term| if let Term::Sign(is_minus) = *term { Some(is_minus) } else { None }).collect();
    let mut signs = [None; 2];
    for (at, &(axis, is_negative)) in directions.iter().enumerate() {
        let has_opposite = directions.contains(&(axis, !is_negative));
        let is_minus = match stated[..] {
            [] => None,
            [only] if !has_opposite => Some(only),
            _ if stated.len() == directions.len() => Some(stated[at]),
            _ => return Err(CoordinatesError::Remark),
        };
        match is_minus {
            None if is_negative && !has_opposite => signs[axis as usize] = Some(Sign::Negative),
            Some(is_minus) if is_minus != is_negative => signs[axis as usize] = Some(Sign::Reversed),
            _ => {}
        }
    }
    Ok(signs)
}

fn order(terms: &[Term]) -> Vec<(Axis, Option<bool>)> {
    let named = terms.iter().filter_map(|term| match *term {
        Term::Axis(axis) | Term::GridAxis(axis) => Some((axis, None)),
        Term::Limit(axis, is_lower) => Some((axis, Some(is_lower))),
        _ => None,
    });
    let pointed = terms.iter().filter_map(|term| match *term {
        Term::Direction(axis, is_lower) => Some((axis, Some(is_lower))),
        _ => None,
    });
    // In `+N/-S, +E/-W`, the letters are no limits of a box.
    let has_signs = terms.iter().any(|term| matches!(term, Term::Sign(_)));
    let orders = [named.collect::<Vec<_>>(), pointed.filter(|_| !has_signs).collect()];
    orders.into_iter().find(|order| order.iter().any(|(axis, _)| *axis != order[0].0)).unwrap_or_default()
}

fn unit(terms: &[Term]) -> Result<Option<Unit>, CoordinatesError> {
    let mut units: Vec<Unit> =
        terms.iter().filter_map(|term| if let Term::Unit(unit) = *term { Some(unit) } else { None }).collect();
    let has_degrees = units.contains(&Unit::Degrees);
    units.retain(|unit| *unit != Unit::Degrees);
    units.dedup();
    let is_part = |unit: &Unit| matches!(*unit, Unit::Angle(size) if size == 1.0 / 60.0 || size == 1.0 / 3600.0);
    Ok(match units[..] {
        [] if has_degrees => Some(Unit::Degrees),
        [] => terms.iter().any(|term| matches!(term, Term::GridAxis(_))).then_some(Unit::Length(None)),
        // `DD or DMS`, and `degrees and decimal minutes`.
        [Unit::Sexagesimal] if has_degrees => Some(Unit::Degrees),
        _ if has_degrees && units.iter().all(is_part) => Some(Unit::Sexagesimal),
        [only] => Some(only),
        _ => return Err(CoordinatesError::Contradiction("units")),
    })
}

impl Notation {
    /// What a heading or label says beside its name, and the words in that which are not understood.
    pub fn of_remark(text: &str) -> Result<(Self, Vec<String>), CoordinatesError> {
        let mut words = words(text);
        let system = System::take_from(&mut words)?;
        let (terms, unknown) = terms(&words);
        if terms.iter().any(|term| matches!(term, Term::Meridian)) && system.is_none() {
            return Err(CoordinatesError::Meridian);
        }
        if unknown.iter().any(|word| word == "o") {
            return Err(CoordinatesError::LetterO);
        }
        let notation =
            Self { order: order(&terms), signs: signs(&terms)?, unit: unit(&terms)?, system, is_loose: false };
        // `south edge` is no hemisphere.
        if !unknown.is_empty() && notation.signs != [None; 2] {
            return Err(CoordinatesError::Remark);
        }
        Ok((notation, unknown))
    }

    /// From text that is there to name a reference system.
    pub fn of_system(text: &str) -> Result<Self, CoordinatesError> {
        let is_nothing = NOTHING.contains(&words(text).concat().trim_matches('-'));
        Ok(Self { system: if is_nothing { None } else { Some(System::named(text)?) }, ..Self::default() })
    }

    /// From prose about a map, such as its projection. Only a system that is known says anything of its coordinates.
    pub fn of_projection(text: &str) -> Self {
        Self { system: System::take_from(&mut words(text)).ok().flatten(), is_loose: true, ..Self::default() }
    }

    /// From `S`, `Western` or `SW`.
    pub fn of_hemisphere(text: &str) -> Result<Self, CoordinatesError> {
        let mut words = words(text);
        if let [only] = &words[..]
            && matches!(&**only, "ne" | "nw" | "se" | "sw")
        {
            words = only.chars().map(String::from).collect();
        }
        words.iter().try_fold(Self::default(), |notation, word| match term(word) {
            Some(Term::Direction(axis, is_negative)) => {
                let mut stated = Self::default();
                stated.signs[axis as usize] = Some(Sign::Hemisphere(is_negative));
                notation.and(&stated)
            }
            Some(Term::Filler) => Ok(notation),
            _ => Err(if word == "o" { CoordinatesError::LetterO } else { CoordinatesError::Hemisphere }),
        })
    }

    /// From a unit that may as well be that of a sheet's size or a height, so that only those of angles count.
    pub fn of_angle_unit(text: &str) -> Self {
        let unit = unit(&terms(&words(text)).0).ok().flatten();
        Self { unit: unit.filter(|unit| !matches!(unit, Unit::Length(_) | Unit::Degrees)), ..Self::default() }
    }

    /// Whether it gives the hemisphere of this axis.
    pub fn has_hemisphere(&self, axis: Axis) -> bool {
        self.signs[axis as usize].is_some()
    }
}
