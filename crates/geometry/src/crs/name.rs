//! The many ways to write an EPSG code: `28992`, `EPSG:28992`, `urn:ogc:def:crs:EPSG::28992`, a URL, or within WKT.

/// Stands for OGC's CRS84, which has no EPSG code.
pub(super) const CRS84: u32 = 84;

/// Esri numbers its own systems from here. A lower number under its name is not taken for an EPSG code.
const FIRST_ESRI_CODE: u32 = 37_001;

/// How the OGC's URLs and URNs begin. Positions under such a name have their axes in the order that the EPSG gives.
const OGC_PREFIXES: [&str; 4] =
    ["http://www.opengis.net/def/crs/", "https://www.opengis.net/def/crs/", "urn:ogc:def:crs:", "urn:x-ogc:def:crs:"];

/// What may stand before a code, in lower case and without the scheme of a URL.
const OTHER_PREFIXES: [&str; 11] = [
    "",
    "epsg",
    "esri",
    "srid",
    "crs",
    "+init=epsg",
    "epsg.io",
    "epsg.org/crs",
    "spatialreference.org/ref/epsg",
    "opengis.net/gml/srs/epsg.xml",
    "opengis.net/def/crs/epsg/0",
];

/// The rest of the text, if it begins with `prefix` in either case.
pub(crate) fn strip_prefix_ignoring_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

fn after_ogc_prefix(text: &str) -> Option<&str> {
    OGC_PREFIXES.iter().find_map(|prefix| strip_prefix_ignoring_case(text, prefix))
}

/// Whether a name is an OGC URL or URN. By custom, coordinates under any other name have east first.
pub(crate) fn is_ogc_name(text: &str) -> bool {
    after_ogc_prefix(text.trim()).is_some()
}

/// The code that a text names, or [`CRS84`].
pub(super) fn code(text: &str) -> Option<u32> {
    let text = text.trim().to_ascii_lowercase();
    if let Some(path) = after_ogc_prefix(&text) {
        // Between the authority and the code there may be a version.
        let mut steps = path.split(['/', ':']);
        return match (steps.next()?, steps.next_back()?) {
            ("ogc", "crs84" | "crs84h") => Some(CRS84),
            ("epsg", code) => code.parse().ok(),
            _ => None,
        };
    }
    match text.as_str() {
        "crs84" | "ogc:crs84" | "wgs84" | "wgs 84" => return Some(CRS84),
        "google" => return Some(3857),
        wkt if wkt.ends_with(']') => return code_of_wkt(wkt),
        _ => {}
    }
    let text = text.split_once("://").map_or(&*text, |(_, rest)| rest).trim_start_matches("www.");
    let text = text.trim_end_matches(['/', ';']);
    let (prefix, code) = text.split_at(text.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let code = code.parse().ok()?;
    match prefix.trim_end_matches([':', '=', '/', '#', '_', ' ']) {
        "esri" if code < FIRST_ESRI_CODE => None,
        prefix => OTHER_PREFIXES.contains(&prefix).then_some(code),
    }
}

/// The code in the `AUTHORITY` of WKT 1 or the `ID` of WKT 2, in lower-case text.
///
/// Only the outermost brackets are searched, because the system's datum and units have codes of their own.
fn code_of_wkt(wkt: &str) -> Option<u32> {
    let mut depth = 0;
    let mut is_quoted = false;
    for (offset, sign) in wkt.char_indices() {
        match sign {
            '"' => is_quoted = !is_quoted,
            '[' if !is_quoted => depth += 1,
            ']' if !is_quoted => depth -= 1,
            ',' if !is_quoted && depth == 1 => {
                if let Some(code) = code_of_authority(wkt[offset + 1..].trim_start()) {
                    return Some(code);
                }
            }
            _ => {}
        }
    }
    None
}

/// The code, if the text begins like `authority["epsg","28992"]` or `id["epsg",28992]`.
fn code_of_authority(text: &str) -> Option<u32> {
    let inner = text.strip_prefix("authority").or(text.strip_prefix("id"))?.trim_start().strip_prefix('[')?;
    let mut words = inner.split([',', ']']).map(|word| word.trim().trim_matches('"'));
    if words.next()? == "epsg" { words.next()?.parse().ok() } else { None }
}

#[cfg(test)]
mod tests {
    use super::code;

    #[test]
    fn a_code_is_found_however_it_is_written() {
        for text in [
            "28992",
            "epsg: 28992",
            "SRID=28992",
            "urn:ogc:def:crs:EPSG:6.9:28992",
            "https://www.opengis.net/def/crs/EPSG/0/28992",
            "http://www.opengis.net/gml/srs/epsg.xml#28992",
            "https://spatialreference.org/ref/epsg/28992/",
            r#"PROJCS["RD [new], ID",GEOGCS["Amersfoort",AUTHORITY["EPSG","4289"]], AUTHORITY["EPSG","28992"]]"#,
            r#"PROJCRS["RD",BASEGEOGCRS["Amersfoort",ID["EPSG",4289]],ID["EPSG",28992],REMARK["x"]]"#,
        ] {
            assert_eq!(code(text), Some(28992), "{text}");
        }
    }

    #[test]
    fn another_number_is_not_taken_for_the_code() {
        for text in ["", "UTM 32", "IAU:30100", "+proj=utm +zone=32", r#"PROJCS["Own",GEOGCS["A",ID["EPSG",4289]]]"#] {
            assert_eq!(code(text), None, "{text}");
        }
    }
}
