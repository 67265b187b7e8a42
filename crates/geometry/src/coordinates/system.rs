//! Reference systems as people name them: `EPSG:27700`, `NAD27`, `WGS 84 / UTM zone 33N`.

use std::fmt;

use geo::{Coord, Geometry};

use super::remark::words;
use super::{CoordinatesError, Subject};
use crate::crs::Crs;

/// The EPSG code of each system that is known by name, and its names without spaces and punctuation. Some datums within
/// two metres of WGS 84 are listed as that.
const NAMES: [(u32, &str); 19] = [
    (4326, "wgs84 wgs1984 crs84 worldgeodeticsystem1984 gda2020 nzgd2000 jgd2000 jgd2011 sirgas2000"),
    (4269, "nad83 nad1983 northamerican1983 northamericandatum1983"),
    (4258, "etrs89 etrs1989"),
    (4283, "gda94 gda1994"),
    (4267, "nad27 nad1927 northamerican1927 northamericandatum1927"),
    (4230, "ed50 ed1950 european1950 europeandatum1950"),
    (4277, "osgb36 osgb1936"),
    (4301, "tokyodatum"),
    (4314, "dhdn potsdamdatum"),
    (4202, "agd66"),
    (4203, "agd84"),
    (4272, "nzgd49"),
    (4284, "pulkovo1942 sk42"),
    (4322, "wgs72"),
    (3857, "webmercator pseudomercator"),
    (27700, "bng britishnationalgrid osgrid"),
    (28992, "rdnew"),
    (2154, "lambert93"),
    (2056, "lv95"),
];
/// The most words that make one name.
const LONGEST_NAME: usize = 4;
/// The codes of WGS 84, NAD83, ETRS89 and GDA94, whose positions are all taken as they are.
const LIKE_WGS_84: [&str; 4] = ["4326", "4269", "4258", "4283"];
/// The words that may stand beside a system's name in a cell, and change nothing.
const PADDING: &str = "datum gcs geographic decimal degrees dd lat lon long latitude longitude + proj longlat no defs";

/// No EPSG code of a system is below this, so a smaller number after `EPSG` is part of a version.
const LEAST_CODE: u32 = 1000;
/// A number alone is taken for a code only from here on, since a smaller one may be a year.
const LEAST_BARE_CODE: u32 = 3000;
/// How many words, from `EPSG` on, are searched for the code.
const WORDS_TO_CODE: usize = 5;
/// In degrees: no change of datum moves a latitude this far.
const MAX_DATUM_SHIFT: f64 = 0.1;

/// A reference system that coordinates are said to be in. Every system that is taken for WGS 84 is held as CRS84.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct StatedSystem {
    crs: Crs,
}

impl fmt::Display for StatedSystem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The code is the last step of the system's IRI.
        write!(formatter, "EPSG:{}", self.crs.to_string().rsplit('/').next().unwrap_or_default())
    }
}

impl StatedSystem {
    fn of(crs: Crs) -> Self {
        let is_like_wgs_84 = crs == Crs::Epsg4326 || LIKE_WGS_84.iter().any(|code| Crs::named(code) == Ok(crs));
        Self { crs: if is_like_wgs_84 { Crs::Crs84 } else { crs } }
    }

    fn with_code(code: u32) -> Result<Self, CoordinatesError> {
        Crs::named(&code.to_string()).map(Self::of).map_err(|_| CoordinatesError::UnknownSystem(format!("EPSG:{code}")))
    }

    /// Reads text that is nothing but the name or the code of a system.
    pub(super) fn named(text: &str) -> Result<Self, CoordinatesError> {
        // A spreadsheet may have made the code a decimal.
        if let Ok(crs) = Crs::named(text.strip_suffix(".0").unwrap_or(text)) {
            return Ok(Self::of(crs));
        }
        // With this word added, `Tokyo` is found as `tokyodatum`.
        let mut words = words(&format!("{text} datum"));
        let has_code = words.iter().any(|word| word == "epsg") && !text.contains('[');
        let system = Self::take_from(&mut words).ok().flatten();
        let is_whole = has_code || words.iter().all(|word| PADDING.split(' ').any(|padding| padding == word));
        system.filter(|_| is_whole).ok_or_else(|| CoordinatesError::UnknownSystem(text.to_owned()))
    }

    /// Finds the system that some of the words name, and removes those words. A code counts for more than a name.
    pub(super) fn take_from(words: &mut Vec<String>) -> Result<Option<Self>, CoordinatesError> {
        let code = take_code(words);
        let utm = take_utm(words);
        let mut named = Vec::new();
        while let Some(code) = take_name(words) {
            named.push(code);
        }
        if let Some(code) = code {
            return Self::with_code(code).map(Some);
        }
        let code_of_zone = match utm {
            UtmMention::Absent => return Self::among(&named, words),
            UtmMention::WithoutZone => None,
            UtmMention::Zone(zone) => named.first().and_then(|&datum| zone.code_on(datum)),
        };
        Self::with_code(code_of_zone.ok_or_else(|| CoordinatesError::UnknownSystem("UTM".to_owned()))?).map(Some)
    }

    /// The one system that the codes of some names come to. `other_words` are those that named nothing.
    fn among(codes: &[u32], other_words: &[String]) -> Result<Option<Self>, CoordinatesError> {
        let systems = codes.iter().map(|&code| Self::with_code(code)).collect::<Result<Vec<_>, _>>()?;
        // A grid is often named together with its datum.
        if let Some(&grid) = systems.iter().find(|system| system.is_grid()) {
            return Ok(Some(grid));
        }
        match systems.first() {
            Some(first) if systems.iter().all(|system| system == first) => Ok(Some(*first)),
            Some(_) => Err(CoordinatesError::Contradiction(Subject::ReferenceSystems)),
            None if other_words.iter().any(|word| word == "datum") => {
                Err(CoordinatesError::UnknownSystem(other_words.join(" ")))
            }
            None => Ok(None),
        }
    }

    pub(super) fn is_wgs_84(&self) -> bool {
        self.crs == Crs::Crs84
    }

    /// Whether it is a projected system, with eastings and northings.
    pub(super) fn is_grid(&self) -> bool {
        self.crs.metres_per_unit().is_some()
    }

    /// How many of the grid's own units a length is. Feet are taken for whichever kind of foot the grid has.
    pub(super) fn units_in(&self, metres: f64) -> f64 {
        let units = metres / self.crs.metres_per_unit().unwrap_or(1.0);
        if (units - 1.0).abs() < 1e-4 { 1.0 } else { units }
    }

    /// Whether a geometry that was converted from this system may be far out, for want of a datum's shift.
    pub(super) fn lacks_shift_for(&self, degrees: &Geometry) -> bool {
        self.crs.lacks_shift_for(degrees)
    }

    /// Converts a position that has east first, whatever the system, to WGS 84. It is rounded to about a centimetre.
    pub(super) fn convert(&self, position: Coord) -> Result<Coord, CoordinatesError> {
        let degrees = self.crs.to_degrees(self.crs.in_axis_order(position));
        // If the latitude has moved further than any datum would move it, the system counts in grads. The numbers may
        // then be in grads or in degrees, so they are refused.
        let degrees = degrees.filter(|degrees| self.is_grid() || (degrees.y - position.y).abs() < MAX_DATUM_SHIFT);
        let Coord { x, y } = degrees.ok_or_else(|| CoordinatesError::OutsideSystem(self.to_string()))?;
        Ok(Coord { x: (x * 1e7).round() / 1e7, y: (y * 1e7).round() / 1e7 })
    }
}

/// Removes and gives the code after `EPSG` or `SRID`, past any version; or a number that stands alone and is no year.
fn take_code(words: &mut Vec<String>) -> Option<u32> {
    let code = |word: &String| word.parse().ok().filter(|code| *code >= LEAST_CODE);
    let (start, end) = match words.iter().position(|word| word == "epsg" || word == "srid") {
        Some(start) => {
            (start, start + words[start..].iter().take(WORDS_TO_CODE).position(|word| code(word).is_some())?)
        }
        None if words.len() == 1 && code(&words[0]).is_some_and(|code| code >= LEAST_BARE_CODE) => (0, 0),
        None => return None,
    };
    words.drain(start..=end).next_back().and_then(|word| code(&word))
}

/// Removes the first of the [`NAMES`] among the words, and gives its code. Of names that begin at one word, the longest
/// wins.
fn take_name(words: &mut Vec<String>) -> Option<u32> {
    for start in 0..words.len() {
        for end in (start + 1..=words.len().min(start + LONGEST_NAME)).rev() {
            let name = words[start..end].concat();
            if let Some(&(code, _)) = NAMES.iter().find(|(_, names)| names.split(' ').any(|known| known == name)) {
                words.drain(start..end);
                return Some(code);
            }
        }
    }
    None
}

/// What some words say of the Universal Transverse Mercator grids.
enum UtmMention {
    Absent,
    /// `UTM` is there, but without both a number and a hemisphere.
    WithoutZone,
    Zone(UtmZone),
}

/// One of the UTM grids, such as 33N.
#[derive(Clone, Copy)]
struct UtmZone {
    number: u32,
    is_south: bool,
}

/// Finds `UTM 33 N` or `UTM zone 33 north`, and removes those words.
fn take_utm(words: &mut Vec<String>) -> UtmMention {
    let Some(start) = words.iter().position(|word| word == "utm") else { return UtmMention::Absent };
    let number_index = if words.get(start + 1).is_some_and(|word| word == "zone") { start + 2 } else { start + 1 };
    let is_south = match words.get(number_index + 1).map(String::as_str) {
        Some("n" | "north") => false,
        Some("s" | "south") => true,
        _ => return UtmMention::WithoutZone,
    };
    let number = words[number_index].parse();
    words.drain(start..=number_index + 1);
    number.map_or(UtmMention::WithoutZone, |number| UtmMention::Zone(UtmZone { number, is_south }))
}

impl UtmZone {
    /// The EPSG code of this zone on a datum, which is given by its code in [`NAMES`]. The zones of a datum are
    /// numbered in a row.
    fn code_on(self, datum: u32) -> Option<u32> {
        let zone_zero = match (datum, self.number, self.is_south) {
            (4326, 1..=60, false) => 32600,
            (4326, 1..=60, true) => 32700,
            (4269, 1..=23, false) => 26900,
            (4267, 1..=22, false) => 26700,
            (4258, 28..=37, false) => 25800,
            (4230, 28..=38, false) => 23000,
            _ => return None,
        };
        Some(zone_zero + self.number)
    }
}
