//! Dublin Core's Box and Point: `northlimit=40.5; eastlimit=-74.1; …` and `east=11.25; north=43.77; name=Florence`.

use super::{Axis, Coordinates, CoordinatesError, Doubt, Limits, Notation};

const POINT: [&str; 2] = ["north", "east"];
const BOX: [&str; 4] = ["westlimit", "southlimit", "eastlimit", "northlimit"];
const HEIGHTS: [&str; 3] = ["elevation", "uplimit", "downlimit"];
const OTHERS: [&str; 4] = ["units", "zunits", "projection", "name"];

/// Each label, in lower case, with its value. A backslash keeps a semicolon within a value.
fn components(text: &str) -> Vec<(String, String)> {
    let text = text.replace("\\;", "\0");
    let parts = text.split(';').filter(|part| !part.trim().is_empty());
    let pairs = parts.map(|part| part.split_once('=').unwrap_or(("", part)));
    pairs
        .map(|(label, value)| (label.trim().to_lowercase(), value.trim().replace('\0', ";").replace("\\=", "=")))
        .collect()
}

/// Whether the text sets out to be either.
pub fn is_dcmi(text: &str) -> bool {
    text.contains('=') && components(text).iter().any(|(label, _)| POINT.contains(&&**label) || BOX.contains(&&**label))
}

pub(super) fn read(text: &str, notation: &Notation) -> Result<Coordinates, CoordinatesError> {
    let components = components(text);
    let get = |wanted: &str| components.iter().find(|(label, _)| label == wanted).map(|(_, value)| value.as_str());
    let is_box = BOX.iter().any(|label| get(label).is_some());
    let known = [if is_box { &BOX[..] } else { &POINT }, &HEIGHTS, &OTHERS].concat();
    if components.iter().any(|(label, value)| !known.contains(&&**label) || get(label) != Some(value)) {
        return Err(CoordinatesError::Dcmi);
    }
    let mut notation = notation.and(&Notation::of_system(get("projection").unwrap_or_default())?)?;
    if let Some(units) = get("units") {
        let (stated, unknown) = Notation::of_remark(units)?;
        notation =
            notation.and(unknown.first().map_or(Ok(&stated), |word| Err(CoordinatesError::Sign(word.clone())))?)?;
    }
    // The scheme takes a missing limit for no limit, but in a catalogue it is more often a slip.
    let angle = |label, axis| notation.angle(get(label).ok_or(CoordinatesError::Dcmi)?, axis);
    let mut reading = if is_box {
        let (west, east) = (angle("westlimit", Axis::Longitude)?, angle("eastlimit", Axis::Longitude)?);
        let (south, north) = (angle("southlimit", Axis::Latitude)?, angle("northlimit", Axis::Latitude)?);
        notation.bounds(Limits { west, south, east, north })?
    } else {
        notation.point(angle("north", Axis::Latitude)?, angle("east", Axis::Longitude)?)?
    };
    reading.name = get("name").filter(|name| !name.is_empty()).map(str::to_owned);
    reading.doubts.extend(HEIGHTS.iter().any(|label| get(label).is_some()).then_some(Doubt::Heights));
    Ok(reading)
}
