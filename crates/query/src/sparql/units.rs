//! Units of length and area, named by OGC, QUDT or EPSG IRIs.

use std::f64::consts::PI;

use placegraph_jsonld::vocab::UOM;
use placegraph_text::quantity::{FOOT, MILE, NAUTICAL_MILE};
use placegraph_text::spelling::misspelt;

/// Any of them may come before any name: people mix them up, and no name means two things.
const NAMESPACES: [&str; 4] =
    [UOM, "http://qudt.org/vocab/unit/", "https://qudt.org/vocab/unit/", "http://www.opengis.net/def/uom/EPSG/0/"];

/// The mean radius of WGS 84, which turns an angle into a length of arc.
const EARTH_RADIUS: f64 = 6_371_008.771_4;

/// The names of each unit, the usual one first, and its size.
type Units = &'static [(&'static [&'static str], f64)];

const LENGTHS: Units = &[
    (&["metre", "meter", "M", "9001"], 1.0),
    (&["kilometre", "kilometer", "KiloM", "9036"], 1000.0),
    (&["centimetre", "centimeter", "CentiM"], 0.01),
    (&["millimetre", "millimeter", "MilliM"], 0.001),
    (&["foot", "FT", "9002"], FOOT),
    (&["yard", "YD", "9096"], 0.9144),
    (&["mile", "statuteMile", "MI", "9093"], MILE),
    (&["nauticalMile", "MI_N", "9030"], NAUTICAL_MILE),
    (&["radian", "RAD", "9101"], EARTH_RADIUS),
    (&["degree", "DEG", "9102"], EARTH_RADIUS * PI / 180.0),
];

const AREAS: Units = &[
    (&["squareMetre", "squareMeter", "square_metre", "square_meter", "M2"], 1.0),
    (&["squareKilometre", "squareKilometer", "square_kilometre", "square_kilometer", "KiloM2"], 1e6),
    (&["hectare", "HA"], 1e4),
    (&["acre", "AC"], 4_046.856_422_4),
    (&["squareFoot", "FT2"], FOOT * FOOT),
    (&["squareMile", "MI2"], MILE * MILE),
];

/// The usual name of each unit.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    LENGTHS.iter().chain(AREAS).map(|(names, _)| names[0])
}

fn size(iri: &str, units: Units) -> Option<f64> {
    let name = NAMESPACES.iter().find_map(|namespace| iri.strip_prefix(namespace))?;
    units.iter().find(|(names, _)| names.contains(&name)).map(|&(_, size)| size)
}

/// The usual name of the unit that `iri` was most likely meant for.
pub(super) fn nearest(iri: &str, is_area: bool) -> &'static str {
    let typed = iri.rsplit(['/', '#', ':']).next().unwrap_or(iri);
    let typed = if typed.eq_ignore_ascii_case("km") { "kilometre" } else { typed };
    let units = if is_area { [AREAS, LENGTHS].concat() } else { LENGTHS.to_vec() };
    let known: Vec<&str> = units.iter().flat_map(|unit| unit.0).copied().collect();
    let meant = misspelt(typed, &known).and_then(|name| units.iter().find(|unit| unit.0.contains(&name)));
    meant.unwrap_or(&units[0]).0[0]
}

/// How many metres make one of the unit that `iri` names.
pub(super) fn metres_per(iri: &str) -> Option<f64> {
    size(iri, LENGTHS)
}

/// A unit of length stands for its square.
pub(super) fn square_metres_per(iri: &str) -> Option<f64> {
    size(iri, AREAS).or_else(|| Some(metres_per(iri)?.powi(2)))
}
