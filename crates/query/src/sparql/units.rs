//! Units of length and area, named by OGC, QUDT or EPSG IRIs.

use std::f64::consts::PI;

use placegraph_jsonld::vocab::UOM;
use placegraph_text::quantity::{FOOT, MILE, NAUTICAL_MILE};
use placegraph_text::spelling::misspelt;

/// Any of these namespaces may come before any unit's name: people mix them up, and no name means two things.
const NAMESPACES: [&str; 4] =
    [UOM, "http://qudt.org/vocab/unit/", "https://qudt.org/vocab/unit/", "http://www.opengis.net/def/uom/EPSG/0/"];

/// The mean radius of WGS 84 in metres, which turns an angle into a length of arc.
const EARTH_RADIUS: f64 = 6_371_008.771_4;

struct UnitOfMeasure {
    /// The unit's local names, with the usual one first.
    names: &'static [&'static str],
    /// In metres or in square metres.
    size: f64,
}

impl UnitOfMeasure {
    fn usual_name(&self) -> &'static str {
        self.names[0]
    }
}

const fn unit(names: &'static [&'static str], size: f64) -> UnitOfMeasure {
    UnitOfMeasure { names, size }
}

const LENGTHS: &[UnitOfMeasure] = &[
    unit(&["metre", "meter", "M", "9001"], 1.0),
    unit(&["kilometre", "kilometer", "KiloM", "9036"], 1000.0),
    unit(&["centimetre", "centimeter", "CentiM"], 0.01),
    unit(&["millimetre", "millimeter", "MilliM"], 0.001),
    unit(&["foot", "FT", "9002"], FOOT),
    unit(&["yard", "YD", "9096"], 0.9144),
    unit(&["mile", "statuteMile", "MI", "9093"], MILE),
    unit(&["nauticalMile", "MI_N", "9030"], NAUTICAL_MILE),
    unit(&["radian", "RAD", "9101"], EARTH_RADIUS),
    unit(&["degree", "DEG", "9102"], EARTH_RADIUS * PI / 180.0),
];

const AREAS: &[UnitOfMeasure] = &[
    unit(&["squareMetre", "squareMeter", "square_metre", "square_meter", "M2"], 1.0),
    unit(&["squareKilometre", "squareKilometer", "square_kilometre", "square_kilometer", "KiloM2"], 1e6),
    unit(&["hectare", "HA"], 1e4),
    unit(&["acre", "AC"], 4_046.856_422_4),
    unit(&["squareFoot", "FT2"], FOOT * FOOT),
    unit(&["squareMile", "MI2"], MILE * MILE),
];

/// The usual name of each unit.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    LENGTHS.iter().chain(AREAS).map(UnitOfMeasure::usual_name)
}

/// How many metres make one of the unit that `iri` names.
pub(super) fn metres_per(iri: &str) -> Option<f64> {
    size(iri, LENGTHS)
}

/// How many square metres make one of the unit that `iri` names. A unit of length stands for its square.
pub(super) fn square_metres_per(iri: &str) -> Option<f64> {
    size(iri, AREAS).or_else(|| Some(metres_per(iri)?.powi(2)))
}

fn size(iri: &str, units: &[UnitOfMeasure]) -> Option<f64> {
    let name = NAMESPACES.iter().find_map(|namespace| iri.strip_prefix(namespace))?;
    units.iter().find(|unit| unit.names.contains(&name)).map(|unit| unit.size)
}

/// The usual name of the unit that an unknown `iri` was most likely meant for, where a length is wanted.
pub(super) fn nearest_length(iri: &str) -> &'static str {
    nearest(iri, &Vec::from_iter(LENGTHS))
}

/// The usual name of the unit that an unknown `iri` was most likely meant for, where an area is wanted.
pub(super) fn nearest_area(iri: &str) -> &'static str {
    nearest(iri, &Vec::from_iter(AREAS.iter().chain(LENGTHS)))
}

/// The usual name of the unit that is spelt most like the end of `iri`, or of the first of `units` if none is like it.
fn nearest(iri: &str, units: &[&UnitOfMeasure]) -> &'static str {
    let typed = iri.rsplit(['/', '#', ':']).next().unwrap_or(iri);
    let typed = if typed.eq_ignore_ascii_case("km") { "kilometre" } else { typed };
    let known: Vec<&str> = units.iter().flat_map(|unit| unit.names).copied().collect();
    let meant = misspelt(typed, &known).and_then(|name| units.iter().find(|unit| unit.names.contains(&name)));
    meant.unwrap_or(&units[0]).usual_name()
}
