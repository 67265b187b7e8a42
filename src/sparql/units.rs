//! Units of length, named by OGC or QUDT IRIs.

use std::f64::consts::PI;

use super::prefixes::UOM;

const QUDT: &str = "http://qudt.org/vocab/unit/";

/// The mean radius of WGS 84, which turns an angle into a length of arc.
const EARTH_RADIUS: f64 = 6_371_008.771_4;

/// How many metres make one of the unit that `iri` names.
pub(super) fn metres_per(iri: &str) -> Option<f64> {
    let name = iri.strip_prefix(UOM).or_else(|| iri.strip_prefix(QUDT))?;
    Some(match name {
        "metre" | "meter" | "M" => 1.0,
        "kilometre" | "kilometer" | "KiloM" => 1000.0,
        "foot" | "FT" => 0.3048,
        "mile" | "MI" => 1609.344,
        "nauticalMile" | "MI_N" => 1852.0,
        "radian" | "RAD" => EARTH_RADIUS,
        "degree" | "DEG" => EARTH_RADIUS * PI / 180.0,
        _ => return None,
    })
}
