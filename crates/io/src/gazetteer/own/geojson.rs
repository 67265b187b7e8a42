//! A user's own gazetteer in GeoJSON: a FeatureCollection, an array of Features, or one Feature a line.

use serde_json::Value;

use super::fields::PlaceFields;
use super::{ListedPlace, OwnGazetteerFault, geometry};

/// What stands before each text of a GeoJSON text sequence (RFC 8142).
pub(super) const RECORD_SEPARATOR: char = '\u{1e}';
/// How the names end of the reference systems that are taken as WGS 84. The last two are ETRS89 and NAD83.
const SYSTEMS_IN_DEGREES: [&str; 4] = ["CRS84", "4326", "4258", "4269"];

/// What each Feature gives, in the order of the text.
pub(super) fn read(text: &str) -> Result<Vec<ListedPlace>, OwnGazetteerFault> {
    let mut listed = Vec::new();
    for document in serde_json::Deserializer::from_str(&text.replace(RECORD_SEPARATOR, " ")).into_iter::<Value>() {
        let document = document.map_err(OwnGazetteerFault::NotJson)?;
        if let Some(crs) = document["crs"]["properties"]["name"].as_str()
            && !SYSTEMS_IN_DEGREES.iter().any(|ending| crs.ends_with(ending))
        {
            return Err(OwnGazetteerFault::OtherSystem(crs.to_owned()));
        }
        let features = match document.as_array().or(document["features"].as_array()) {
            Some(features) => features.as_slice(),
            None => std::slice::from_ref(&document),
        };
        for feature in features {
            let number = listed.len() + 1;
            let geometry = match &feature["geometry"] {
                Value::Null => None,
                json => geometry::parse(&json.to_string())
                    .map_err(|fault| OwnGazetteerFault::FeatureGeometry { number, fault })?,
            };
            listed.push(ListedPlace { number, place: fields_of(feature).to_place(geometry) });
        }
    }
    Ok(listed)
}

/// A Feature's properties and then its own members, since the Linked Places format has names beside the properties.
fn fields_of(feature: &Value) -> PlaceFields {
    let mut fields = PlaceFields::default();
    for (name, value) in [&feature["properties"], feature].into_iter().filter_map(Value::as_object).flatten() {
        if name != "geometry" && name != "properties" {
            add_texts(name, value, &mut fields);
        }
    }
    fields
}

/// Adds the strings within a value, all under one heading.
fn add_texts(heading: &str, value: &Value, fields: &mut PlaceFields) {
    match value {
        Value::String(text) => fields.add(heading, text),
        Value::Array(items) => items.iter().for_each(|item| add_texts(heading, item, fields)),
        Value::Object(members) => match members.get("toponym").or(members.get("@value")) {
            Some(text) => add_texts(heading, text, fields),
            // Any other object is taken for a language map.
            None => members.values().for_each(|item| add_texts(heading, item, fields)),
        },
        _ => {}
    }
}
