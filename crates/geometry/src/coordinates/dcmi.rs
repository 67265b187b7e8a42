//! Dublin Core's Box and Point: `northlimit=40.5; eastlimit=-74.1; …` and `east=11.25; north=43.77; name=Florence`.

use super::{Axis, Coordinates, CoordinatesError, Doubt, Limits, Notation};

/// The labels of a Point.
const POINT: [&str; 2] = ["north", "east"];
/// The labels of a Box.
const BOX: [&str; 4] = ["westlimit", "southlimit", "eastlimit", "northlimit"];
/// The labels of heights, which are allowed but left out.
const HEIGHTS: [&str; 3] = ["elevation", "uplimit", "downlimit"];
/// The labels that both may have besides.
const OTHERS: [&str; 4] = ["units", "zunits", "projection", "name"];

/// One `label=value`.
struct DcmiComponent {
    /// In lower case. It is empty if the component has no `=`.
    label: String,
    value: String,
}

/// The components of a text, which semicolons separate. A backslash keeps a semicolon within a value.
fn components(text: &str) -> Vec<DcmiComponent> {
    // A NUL stands in for each escaped semicolon while the text is split.
    let text = text.replace("\\;", "\0");
    let mut components = Vec::new();
    for part in text.split(';').filter(|part| !part.trim().is_empty()) {
        let (label, value) = part.split_once('=').unwrap_or(("", part));
        let value = value.trim().replace('\0', ";").replace("\\=", "=");
        components.push(DcmiComponent { label: label.trim().to_lowercase(), value });
    }
    components
}

/// Whether the text sets out to be a DCMI Box or Point: it has at least one of their labels.
pub fn is_dcmi(text: &str) -> bool {
    let is_position = |label: &str| POINT.contains(&label) || BOX.contains(&label);
    text.contains('=') && components(text).iter().any(|component| is_position(&component.label))
}

/// Reads a Box or a Point. Its own `projection` and `units` are added to what `notation` says.
pub(super) fn read(text: &str, notation: &Notation) -> Result<Coordinates, CoordinatesError> {
    let components = components(text);
    let get = |label: &str| Some(components.iter().find(|component| component.label == label)?.value.as_str());
    let is_box = BOX.iter().any(|label| get(label).is_some());
    let known = [if is_box { &BOX[..] } else { &POINT }, &HEIGHTS, &OTHERS].concat();
    // A label may be repeated, but only with the same value.
    if components.iter().any(|DcmiComponent { label, value }| !known.contains(&&**label) || get(label) != Some(value)) {
        return Err(CoordinatesError::Dcmi);
    }
    let mut notation = notation.and(&Notation::of_system(get("projection").unwrap_or_default())?)?;
    if let Some(units) = get("units") {
        let (stated, unknown) = Notation::of_remark(units)?;
        if let Some(word) = unknown.first() {
            return Err(CoordinatesError::Sign(word.clone()));
        }
        notation = notation.and(&stated)?;
    }
    // The scheme takes a missing limit for no limit, but in a catalogue it is more often a slip.
    let angle = |label, axis| notation.angle(get(label).ok_or(CoordinatesError::Dcmi)?, axis);
    let mut reading = if is_box {
        notation.bounds(Limits {
            west: angle("westlimit", Axis::Longitude)?,
            east: angle("eastlimit", Axis::Longitude)?,
            south: angle("southlimit", Axis::Latitude)?,
            north: angle("northlimit", Axis::Latitude)?,
        })?
    } else {
        notation.point(angle("north", Axis::Latitude)?, angle("east", Axis::Longitude)?)?
    };
    reading.name = get("name").filter(|name| !name.is_empty()).map(str::to_owned);
    if HEIGHTS.iter().any(|label| get(label).is_some()) {
        reading.doubts.push(Doubt::Heights);
    }
    Ok(reading)
}
