//! GeoJSON (RFC 7946), wherever in a document it stands.

pub(super) mod feature;
pub(super) mod geometry;
pub(super) mod position;
pub(super) mod ring;

use super::resource::{has_type, types};
use crate::json::Value;

/// Whose rules a piece of GeoJSON is under.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standard {
    /// The navPlace extension's, which are RFC 7946's and more.
    NavPlace,
    Rfc7946,
}

const GEOMETRY_TYPES: [&str; 7] =
    ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection"];

pub(super) fn is_feature(value: &Value<'_>) -> bool {
    has_type(value, "Feature") || (value.get("geometry").is_some() && value.get("features").is_none())
}

pub(super) fn is_geometry(value: &Value<'_>) -> bool {
    let has_only_coordinates = value.get("coordinates").is_some() && value.get("features").is_none();
    !is_feature(value) && (has_only_coordinates || types(value).any(|name| GEOMETRY_TYPES.contains(&name)))
}

/// Whether the object says that it is GeoJSON.
pub(super) fn is_geojson(value: &Value<'_>) -> bool {
    types(value).any(|name| matches!(name, "Feature" | "FeatureCollection") || GEOMETRY_TYPES.contains(&name))
}

/// Whether it is GeoJSON that is all here, rather than a reference.
pub(super) fn has_content(value: &Value<'_>) -> bool {
    let holds = |key| value.get(key).is_some_and(|content| content.get("coordinates").is_some());
    match is_geojson(value) {
        true => ["features", "geometry", "coordinates", "geometries"].iter().any(|key| value.get(key).is_some()),
        false => {
            holds("geometry") || value.get("features").is_some_and(|features| features.items().iter().any(is_feature))
        }
    }
}

pub(super) fn feature_of(geometry: Value<'_>) -> Value<'_> {
    Value::object([("type", Value::string("Feature")), ("properties", Value::object([])), ("geometry", geometry)])
}

/// A Feature Collection of Features and geometries.
pub(super) fn collection_of<'a>(members: impl IntoIterator<Item = Value<'a>>) -> Value<'a> {
    let features = members.into_iter().map(|member| if is_geometry(&member) { feature_of(member) } else { member });
    Value::object([("type", Value::string("FeatureCollection")), ("features", Value::array(features))])
}
