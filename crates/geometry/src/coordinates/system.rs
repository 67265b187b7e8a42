//! Reference systems as people name them: `EPSG:27700`, `NAD27`, `WGS 84 / UTM zone 33N`.

use std::fmt;

use geo::Coord;

use super::CoordinatesError;
use super::remark::words;
use crate::crs::Crs;

/// Without spaces and punctuation. Datums within two metres of WGS 84 count as that.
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
const LONGEST_NAME: usize = 4;
const LIKE_WGS_84: [&str; 4] = ["4326", "4269", "4258", "4283"];
/// What may stand beside a name in a cell, and leaves it is.
const PADDING: &str = "datum gcs geographic decimal degrees dd lat lon long latitude longitude + proj longlat no defs";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct System(Crs);

impl fmt::Display for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "EPSG:{}", self.0.to_string().rsplit('/').next().unwrap_or_default())
    }
}

impl System {
    fn of(crs: Crs) -> Self {
        let is_like = crs == Crs::Epsg4326 || LIKE_WGS_84.iter().any(|code| Crs::named(code) == Ok(crs));
        Self(if is_like { Crs::Crs84 } else { crs })
    }

    fn with_code(code: u32) -> Result<Self, CoordinatesError> {
        Crs::named(&code.to_string()).map(Self::of).map_err(|_| CoordinatesError::UnknownSystem(format!("EPSG:{code}")))
    }

    /// From text that is nothing but its name.
    pub(super) fn named(text: &str) -> Result<Self, CoordinatesError> {
        // A spreadsheet may have made the code a decimal.
        if let Ok(crs) = Crs::named(text.strip_suffix(".0").unwrap_or(text)) {
            return Ok(Self::of(crs));
        }
        let mut words = words(&format!("{text} datum"));
        let has_code = words.iter().any(|word| word == "epsg") && !text.contains('[');
        let system = Self::take_from(&mut words).ok().flatten();
        let is_whole = has_code || words.iter().all(|word| PADDING.split(' ').any(|padding| padding == word));
        system.filter(|_| is_whole).ok_or_else(|| CoordinatesError::UnknownSystem(text.to_owned()))
    }

    /// Removes the words that name a system.
    pub(crate) fn take_from(words: &mut Vec<String>) -> Result<Option<Self>, CoordinatesError> {
        let (code, zone) = (take_code(words), take_zone(words));
        let mut named = Vec::new();
        while let Some(code) = take_name(words) {
            named.push(code);
        }
        let unknown = |name: &str| CoordinatesError::UnknownSystem(name.to_owned());
        let code = match (code, zone, &named[..]) {
            (Some(code), ..) => code,
            (None, Some(zone), _) => zone.and_then(|zone| utm(*named.first()?, zone)).ok_or_else(|| unknown("UTM"))?,
            (None, None, []) if words.iter().any(|word| word == "datum") => return Err(unknown(&words.join(" "))),
            (None, None, []) => return Ok(None),
            (None, None, names) => {
                let all = names.iter().map(|&code| Self::with_code(code)).collect::<Result<Vec<_>, _>>()?;
                // A grid is often named after its datum.
                let only = all
                    .iter()
                    .find(|system| system.is_grid())
                    .or(all.first().filter(|first| all.iter().all(|it| it == *first)));
                return only.copied().map(Some).ok_or(CoordinatesError::Contradiction("reference systems"));
            }
        };
        Self::with_code(code).map(Some)
    }

    pub(crate) fn is_wgs_84(&self) -> bool {
        self.0 == Crs::Crs84
    }

    pub(crate) fn is_grid(&self) -> bool {
        self.0.metres_per_unit().is_some()
    }

    /// How many of its own units a length is. Feet are whichever kind of foot it has.
    pub(crate) fn units_in(&self, metres: f64) -> f64 {
        let units = metres / self.0.metres_per_unit().unwrap_or(1.0);
        if (units - 1.0).abs() < 1e-4 { 1.0 } else { units }
    }

    /// Takes east first, whatever the system, and gives degrees to about a centimetre.
    pub(super) fn convert(&self, position: Coord) -> Result<Coord, CoordinatesError> {
        let degrees = self.0.to_degrees(self.0.in_axis_order(position));
        // No datum moves a latitude this far. Such a system counts in grads, and these numbers may be in either.
        let degrees = degrees.filter(|degrees| self.is_grid() || (degrees.y - position.y).abs() < 0.1);
        let Coord { x, y } = degrees.ok_or_else(|| CoordinatesError::OutsideSystem(self.to_string()))?;
        Ok(Coord { x: (x * 1e7).round() / 1e7, y: (y * 1e7).round() / 1e7 })
    }
}

/// The number after `EPSG`, past any version; or a number alone that is no year.
fn take_code(words: &mut Vec<String>) -> Option<u32> {
    let code = |word: &String| word.parse().ok().filter(|code| *code >= 1000);
    let (start, end) = match words.iter().position(|word| word == "epsg" || word == "srid") {
        Some(start) => (start, start + words[start..].iter().take(5).position(|word| code(word).is_some())?),
        None if words.len() == 1 && code(&words[0]).is_some_and(|code| code >= 3000) => (0, 0),
        None => return None,
    };
    words.drain(start..=end).next_back().and_then(|word| code(&word))
}

fn take_name(words: &mut Vec<String>) -> Option<u32> {
    let spans = (0..words.len()).flat_map(|start| (1..=LONGEST_NAME).rev().map(move |length| start..start + length));
    let (span, code) = spans.into_iter().find_map(|span| {
        let name = words.get(span.clone())?.concat();
        Some((span, NAMES.iter().find(|(_, names)| names.split(' ').any(|known| known == name))?.0))
    })?;
    words.drain(span);
    Some(code)
}

/// If `UTM` is there: its zone and whether that is southern, if both are given.
fn take_zone(words: &mut Vec<String>) -> Option<Option<(u32, bool)>> {
    let start = words.iter().position(|word| word == "utm")?;
    let at = start + 1 + usize::from(words.get(start + 1).is_some_and(|word| word == "zone"));
    let is_south = match words.get(at + 1).map(String::as_str) {
        Some("n" | "north") => false,
        Some("s" | "south") => true,
        _ => return Some(None),
    };
    let zone = words[at].parse().ok();
    words.drain(start..=at + 1);
    Some(zone.map(|zone| (zone, is_south)))
}

fn utm(datum: u32, (zone, is_south): (u32, bool)) -> Option<u32> {
    let first = match (datum, zone, is_south) {
        (4326, 1..=60, false) => 32600,
        (4326, 1..=60, true) => 32700,
        (4269, 1..=23, false) => 26900,
        (4267, 1..=22, false) => 26700,
        (4258, 28..=37, false) => 25800,
        (4230, 28..=38, false) => 23000,
        _ => return None,
    };
    Some(first + zone)
}
