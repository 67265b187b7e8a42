//! From words to a [`Notation`]: `lon, lat` or `°W, NAD27` in a heading, and the cells of a `crs` or hemisphere column.
//!
//! A *remark* is what a heading or a label says beside its name. Its text is split into words, and the words that name
//! a reference system are taken out. The rest are looked up as terms, and the terms give the order, the signs and the
//! unit.

use super::notation::{BoxLimit, Notation, OrderSlot, StatedSign, StatedUnit};
use super::system::StatedSystem;
use super::tokens::fold;
use super::{Axis, CoordinatesError, Hemisphere, Subject};

/// What a word of a remark means.
#[derive(Clone, Copy)]
enum RemarkTerm {
    /// An axis, such as `lat`.
    Axis(Axis),
    /// An axis that only a grid has, such as `northing`.
    GridAxis(Axis),
    /// A limit of a box, such as `minx`.
    Limit(OrderSlot),
    /// A point of the compass.
    Direction(Hemisphere),
    /// A word for a sign.
    Sign {
        is_minus: bool,
    },
    Unit(StatedUnit),
    /// A prime meridian that is not Greenwich.
    Meridian,
    /// A word that is understood, and says nothing.
    Filler,
}

/// The degrees in a minute of arc, and in a second.
const MINUTE: f64 = 1.0 / 60.0;
const SECOND: f64 = 1.0 / 3600.0;

/// Each term, and the ways to write it. Several words may make one of those together, as `d m s` makes `dms`.
const TERMS: [(RemarkTerm, &str); 32] = [
    (RemarkTerm::Axis(Axis::Latitude), "lat latitude y breite"),
    (RemarkTerm::Axis(Axis::Longitude), "lon long lng longitude x länge"),
    (RemarkTerm::GridAxis(Axis::Latitude), "northing northings"),
    (RemarkTerm::GridAxis(Axis::Longitude), "easting eastings"),
    (RemarkTerm::Limit(OrderSlot::SOUTH), "miny ymin minlat latmin"),
    (RemarkTerm::Limit(OrderSlot::NORTH), "maxy ymax maxlat latmax"),
    (RemarkTerm::Limit(OrderSlot::WEST), "minx xmin minlon minlng minlong lonmin"),
    (RemarkTerm::Limit(OrderSlot::EAST), "maxx xmax maxlon maxlng maxlong lonmax"),
    (RemarkTerm::Direction(Hemisphere::NORTH), "n north northern nord norte noord nördlich"),
    (RemarkTerm::Direction(Hemisphere::SOUTH), "s south southern sud süd sur sul zuid südlich"),
    (RemarkTerm::Direction(Hemisphere::EAST), "e east eastern est este leste ost oost östlich"),
    (RemarkTerm::Direction(Hemisphere::WEST), "w west western ouest oeste ovest westlich"),
    (RemarkTerm::Sign { is_minus: false }, "+ positive pos plus"),
    (RemarkTerm::Sign { is_minus: true }, "- negative neg minus"),
    (
        RemarkTerm::Unit(StatedUnit::Degrees),
        "° d dd deg degree degrees dec decimal dezimal dezimalgrad grad degrés grados",
    ),
    (
        RemarkTerm::Unit(StatedUnit::Sexagesimal),
        "dms ddm dm degmin degminsec degreesminutes degreesminutesseconds sexagesimal",
    ),
    (RemarkTerm::Unit(StatedUnit::Packed(1)), "ddmm dddmm ddmmmm ddmmmmm ddmmmmmm dddmmmm dddmmmmm dddmmmmmm nmea"),
    (RemarkTerm::Unit(StatedUnit::Packed(2)), "ddmmss dddmmss hdddmmss ddmmsss dddmmsss ddmmssss dddmmssss"),
    (RemarkTerm::Unit(StatedUnit::PackedFraction), "ddpointmm ddpointmmss dddpointmm dddpointmmss"),
    (RemarkTerm::Unit(StatedUnit::Angle(180.0 / std::f64::consts::PI)), "rad radian radians"),
    (RemarkTerm::Unit(StatedUnit::Angle(0.9)), "gon gons grads grade grades gradian gradians neugrad"),
    (RemarkTerm::Unit(StatedUnit::Angle(MINUTE)), "minutes arcmin arcminutes"),
    (RemarkTerm::Unit(StatedUnit::Angle(SECOND)), "seconds arcsec arcseconds"),
    (RemarkTerm::Unit(StatedUnit::Angle(1e-6)), "e6 microdegrees"),
    (RemarkTerm::Unit(StatedUnit::Angle(1e-7)), "e7"),
    (RemarkTerm::Unit(StatedUnit::Length(Some(1.0))), "m metre metres meter meters"),
    (RemarkTerm::Unit(StatedUnit::Length(Some(1000.0))), "km kilometres kilometers"),
    (RemarkTerm::Unit(StatedUnit::Length(Some(0.3048))), "ft feet foot usft ftus"),
    (RemarkTerm::Unit(StatedUnit::Length(Some(0.01))), "cm"),
    (RemarkTerm::Meridian, "ferro hierro paris pulkovo rome madrid cadiz lisbon oslo washington meridian"),
    (
        RemarkTerm::Filler,
        "in of from for is are and as the signed first order hemisphere datum crs srs wkt gps geographic",
    ),
    (RemarkTerm::Filler, "greenwich greenwichmeridian meridiangreenwich primemeridiangreenwich dddd ddddd dddddd"),
];
/// The most words that make one term.
const LONGEST_TERM: usize = 4;
/// Texts for a reference system that say no more than an empty cell does, without their spaces and punctuation.
const NOTHING: [&str; 8] = ["", "greenwich", "unknown", "notrecorded", "na", "none", "null", "unspecified"];

/// The words of a text, in lower case: each run of letters, each run of digits, and each `+`, `-` or `°`.
///
/// A hyphen within a word, or with a space on both sides, is no minus sign, and is left out.
pub(super) fn words(text: &str) -> Vec<String> {
    // The point in `DD.MMSS` matters, and would be lost with the other punctuation.
    let text = fold(text).to_lowercase().replace("d.mm", "dpointmm");
    let signs: Vec<char> = text.chars().collect();
    let mut words: Vec<String> = Vec::new();
    for (index, &sign) in signs.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| signs[before]);
        let after = signs.get(index + 1).copied();
        if sign.is_alphanumeric() {
            let continues_word =
                before.is_some_and(|before| before.is_alphanumeric() && before.is_numeric() == sign.is_numeric());
            match words.last_mut() {
                Some(word) if continues_word => word.push(sign),
                _ => words.push(sign.to_string()),
            }
        } else if matches!(sign, '+' | '°') || (sign == '-' && !is_hyphen_between(before, after)) {
            words.push(sign.to_string());
        }
    }
    words
}

/// Whether a `-` between these two signs is a hyphen or a dash, and no minus sign.
fn is_hyphen_between(before: Option<char>, after: Option<char>) -> bool {
    let (Some(before), Some(after)) = (before, after) else { return false };
    (before.is_alphanumeric() && after.is_alphanumeric()) || (before == ' ' && after == ' ')
}

fn term(word: &str) -> Option<RemarkTerm> {
    TERMS.iter().find(|(_, names)| names.split(' ').any(|name| name == word)).map(|(term, _)| *term)
}

/// The terms that are run together in one word, as in `wsen` and `lonlat`.
fn compound(word: &str) -> Option<Vec<RemarkTerm>> {
    let is_compass = word.len() == 4 && "nsew".chars().all(|letter| word.contains(letter));
    if is_compass || matches!(word, "ns" | "ew" | "xy" | "yx") {
        // Each letter is a term.
        return word.split_inclusive(|_| true).map(term).collect();
    }
    // The first half may be as long as `lat`, `long`, `latitude` or `longitude`.
    for length in [3, 4, 8, 9] {
        if let Some((first, second)) = word.split_at_checked(length)
            && let Some(first @ RemarkTerm::Axis(_)) = term(first)
            && let Some(second @ RemarkTerm::Axis(_)) = term(second)
        {
            return Some(vec![first, second]);
        }
    }
    None
}

/// The words of a remark, looked up.
struct RemarkTerms {
    terms: Vec<RemarkTerm>,
    /// The words that are not understood.
    unknown: Vec<String>,
}

/// Looks up words from left to right. At each word, it takes the term that is made of the most words.
fn look_up(mut words: &[String]) -> RemarkTerms {
    let mut terms = Vec::new();
    let mut unknown = Vec::new();
    while let Some(first) = words.first() {
        let mut lengths = (1..=words.len().min(LONGEST_TERM)).rev();
        if let Some((length, term)) = lengths.find_map(|length| Some((length, term(&words[..length].concat())?))) {
            terms.push(term);
            words = &words[length..];
            continue;
        }
        match compound(first) {
            Some(found) => terms.extend(found),
            None => unknown.push(first.clone()),
        }
        words = &words[1..];
    }
    RemarkTerms { terms, unknown }
}

/// What `W`, `west positive` or `+N/-S` says of the signs on each axis.
fn signs(terms: &[RemarkTerm]) -> Result<[Option<StatedSign>; 2], CoordinatesError> {
    let mut directions = Vec::new();
    let mut minuses = Vec::new();
    for term in terms {
        match *term {
            RemarkTerm::Direction(direction) => directions.push(direction),
            RemarkTerm::Sign { is_minus } => minuses.push(is_minus),
            _ => {}
        }
    }
    let mut signs = [None; 2];
    for (index, &direction) in directions.iter().enumerate() {
        let Hemisphere { axis, is_negative } = direction;
        let has_opposite = directions.contains(&direction.opposite());
        // One sign may serve all the directions. Otherwise each direction needs its own.
        let is_minus = match minuses[..] {
            [] => None,
            [only] if !has_opposite => Some(only),
            _ if minuses.len() == directions.len() => Some(minuses[index]),
            _ => return Err(CoordinatesError::Remark),
        };
        match is_minus {
            None if is_negative && !has_opposite => signs[axis as usize] = Some(StatedSign::Negative),
            Some(is_minus) if is_minus != is_negative => signs[axis as usize] = Some(StatedSign::Reversed),
            _ => {}
        }
    }
    Ok(signs)
}

/// The order that the terms give: by the axes and limits that they name, or else by their points of the compass. It is
/// empty unless both axes are mentioned.
fn order(terms: &[RemarkTerm]) -> Vec<OrderSlot> {
    let mut named = Vec::new();
    let mut by_compass = Vec::new();
    for term in terms {
        match *term {
            RemarkTerm::Axis(axis) | RemarkTerm::GridAxis(axis) => named.push(OrderSlot::on(axis)),
            RemarkTerm::Limit(slot) => named.push(slot),
            RemarkTerm::Direction(Hemisphere { axis, is_negative }) => {
                let limit = if is_negative { BoxLimit::Lower } else { BoxLimit::Upper };
                by_compass.push(OrderSlot { axis, limit: Some(limit) });
            }
            _ => {}
        }
    }
    let has_both_axes = |order: &[OrderSlot]| order.iter().any(|slot| slot.axis != order[0].axis);
    // In `+N/-S, +E/-W`, the letters are no limits of a box.
    let has_signs = terms.iter().any(|term| matches!(term, RemarkTerm::Sign { .. }));
    if has_both_axes(&named) {
        named
    } else if has_both_axes(&by_compass) && !has_signs {
        by_compass
    } else {
        Vec::new()
    }
}

/// The one unit that the terms give, if they give any.
fn unit(terms: &[RemarkTerm]) -> Result<Option<StatedUnit>, CoordinatesError> {
    let mut has_degrees = false;
    let mut others = Vec::new();
    for term in terms {
        match *term {
            RemarkTerm::Unit(StatedUnit::Degrees) => has_degrees = true,
            RemarkTerm::Unit(unit) => others.push(unit),
            _ => {}
        }
    }
    others.dedup();
    let is_part_of_degree =
        |unit: &StatedUnit| matches!(*unit, StatedUnit::Angle(size) if size == MINUTE || size == SECOND);
    Ok(match others[..] {
        [] if has_degrees => Some(StatedUnit::Degrees),
        [] if terms.iter().any(|term| matches!(term, RemarkTerm::GridAxis(_))) => Some(StatedUnit::Length(None)),
        [] => None,
        // As in `DD or DMS`, which allows either.
        [StatedUnit::Sexagesimal] if has_degrees => Some(StatedUnit::Degrees),
        // As in `degrees and decimal minutes`.
        _ if has_degrees && others.iter().all(is_part_of_degree) => Some(StatedUnit::Sexagesimal),
        [only] => Some(only),
        _ => return Err(CoordinatesError::Contradiction(Subject::Units)),
    })
}

impl Notation {
    /// Reads what a heading or a label says beside its name. It also gives the words of that which are not understood.
    pub fn of_remark(text: &str) -> Result<(Self, Vec<String>), CoordinatesError> {
        let mut words = words(text);
        let system = StatedSystem::take_from(&mut words)?;
        let RemarkTerms { terms, unknown } = look_up(&words);
        if terms.iter().any(|term| matches!(term, RemarkTerm::Meridian)) && system.is_none() {
            return Err(CoordinatesError::Meridian);
        }
        if unknown.iter().any(|word| word == "o") {
            return Err(CoordinatesError::LetterO);
        }
        let notation =
            Self { order: order(&terms), signs: signs(&terms)?, unit: unit(&terms)?, system, is_loose: false };
        // Beside a word that is not understood, as in `south edge`, a direction may be no hemisphere.
        if !unknown.is_empty() && notation.signs != [None; 2] {
            return Err(CoordinatesError::Remark);
        }
        Ok((notation, unknown))
    }

    /// Reads text that is there to name a reference system, such as a cell of a `crs` column.
    pub fn of_system(text: &str) -> Result<Self, CoordinatesError> {
        let is_nothing = NOTHING.contains(&words(text).concat().trim_matches('-'));
        Ok(Self { system: if is_nothing { None } else { Some(StatedSystem::named(text)?) }, ..Self::default() })
    }

    /// Reads prose about a map, such as a note on its projection. A known system in it is taken
    /// [loosely](Self::loosely), and all else is ignored.
    pub fn of_projection(text: &str) -> Self {
        Self { system: StatedSystem::take_from(&mut words(text)).ok().flatten(), is_loose: true, ..Self::default() }
    }

    /// Reads text that is there to name a hemisphere or two: `S`, `Western` or `SW`.
    pub fn of_hemisphere(text: &str) -> Result<Self, CoordinatesError> {
        let mut words = words(text);
        if let [only] = &words[..]
            && matches!(&**only, "ne" | "nw" | "se" | "sw")
        {
            words = only.chars().map(String::from).collect();
        }
        let mut notation = Self::default();
        for word in &words {
            match term(word) {
                Some(RemarkTerm::Direction(Hemisphere { axis, is_negative })) => {
                    let mut stated = Self::default();
                    stated.signs[axis as usize] = Some(StatedSign::Hemisphere { is_negative });
                    notation = notation.and(&stated)?;
                }
                Some(RemarkTerm::Filler) => {}
                _ if word == "o" => return Err(CoordinatesError::LetterO),
                _ => return Err(CoordinatesError::Hemisphere),
            }
        }
        Ok(notation)
    }

    /// Reads the name of a unit that may as well be that of a sheet's size or of a height. So only units of angles
    /// count.
    pub fn of_angle_unit(text: &str) -> Self {
        let unit = unit(&look_up(&words(text)).terms).ok().flatten();
        Self {
            unit: unit.filter(|unit| !matches!(unit, StatedUnit::Length(_) | StatedUnit::Degrees)),
            ..Self::default()
        }
    }

    /// Whether it says anything of the hemisphere or the signs on this axis.
    pub fn has_hemisphere(&self, axis: Axis) -> bool {
        self.signs[axis as usize].is_some()
    }
}
