//! The many ways to write an EPSG code.

/// Stands for OGC's CRS84, which has no EPSG code.
pub(super) const CRS84: u32 = 84;

/// Names that follow these put the axes in the authority's order.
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

fn after_ogc_prefix(text: &str) -> Option<&str> {
    OGC_PREFIXES.iter().find_map(|prefix| {
        text.split_at_checked(prefix.len())
            .filter(|(start, _)| start.eq_ignore_ascii_case(prefix))
            .map(|(_, rest)| rest)
    })
}

/// Whether it is an OGC URL or URN. By custom, coordinates under any other name have east first.
pub(crate) fn is_ogc_name(text: &str) -> bool {
    after_ogc_prefix(text.trim()).is_some()
}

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
        // Esri numbers its own systems from 37001.
        "esri" if code < 37_001 => None,
        prefix => OTHER_PREFIXES.contains(&prefix).then_some(code),
    }
}

/// The `AUTHORITY` of WKT 1 or the `ID` of WKT 2, of the system itself: its datum and its units have theirs too.
fn code_of_wkt(wkt: &str) -> Option<u32> {
    let (mut depth, mut is_quoted) = (0, false);
    wkt.char_indices().find_map(|(at, c)| {
        match c {
            '"' => is_quoted = !is_quoted,
            '[' if !is_quoted => depth += 1,
            ']' if !is_quoted => depth -= 1,
            ',' if !is_quoted && depth == 1 => {
                let rest = wkt[at + 1..].trim_start();
                let inner =
                    rest.strip_prefix("authority").or(rest.strip_prefix("id"))?.trim_start().strip_prefix('[')?;
                let mut words = inner.split([',', ']']).map(|word| word.trim().trim_matches('"'));
                return words.next().filter(|&authority| authority == "epsg").and(words.next()?.parse().ok());
            }
            _ => {}
        }
        None
    })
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
