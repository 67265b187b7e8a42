//! GeoJSON (RFC 7946), wherever in a document it stands.

pub(crate) mod bbox;
pub(crate) mod collection;
pub(crate) mod feature;
pub(crate) mod feature_id;
pub mod geometry;
pub mod member;
pub mod position;
pub mod reference;
pub(crate) mod ring;

use placegraph_jsonld::json::Value;

use crate::finding::Rule;
use crate::model::Id;
use crate::presentation::{has_type, types};

/// Whose rules a piece of GeoJSON is under.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standard {
    /// The navPlace extension's, which are RFC 7946's and more.
    NavPlace,
    /// Those of GeoJSON itself.
    Rfc7946,
}

impl Standard {
    /// The rule that a malformed Feature Collection breaks.
    fn rule_for_collections(self) -> &'static Rule {
        match self {
            Self::NavPlace => &collection::NAVPLACE_VALUE,
            Self::Rfc7946 => &member::FEATURE_MEMBER,
        }
    }
}

const GEOMETRY_TYPES: [&str; 7] =
    ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection"];

/// Whether a value is a Feature, by its type or by its shape.
pub(crate) fn is_feature(value: &Value<'_>) -> bool {
    has_type(value, "Feature") || (value.has("geometry") && !value.has("features"))
}

/// Whether a value is a bare geometry, by its type or by its shape.
pub(crate) fn is_geometry(value: &Value<'_>) -> bool {
    let has_only_coordinates = value.has("coordinates") && !value.has("features");
    !is_feature(value) && (has_only_coordinates || types(value).any(|name| GEOMETRY_TYPES.contains(&name)))
}

/// Whether the object says that it is GeoJSON.
pub(crate) fn is_geojson(value: &Value<'_>) -> bool {
    types(value).any(|name| matches!(name, "Feature" | "FeatureCollection") || GEOMETRY_TYPES.contains(&name))
}

/// Whether a value has any of the members that hold GeoJSON's coordinates, however malformed.
pub(crate) fn has_content_key(value: &Value<'_>) -> bool {
    ["features", "geometry", "coordinates", "geometries"].iter().any(|key| value.has(key))
}

/// Whether a value is GeoJSON that is all here, rather than a reference. Its type may be missing, or in the wrong case.
pub(crate) fn has_content(value: &Value<'_>) -> bool {
    let names = ["Feature", "FeatureCollection"].iter().chain(&GEOMETRY_TYPES);
    let is_named = |written: &str| names.clone().any(|name| name.eq_ignore_ascii_case(written.trim()));
    has_content_key(value)
        && (types(value).any(is_named)
            || value.get("geometry").is_some_and(has_content_key)
            || value.list("features").iter().any(is_feature)
            || (types(value).next().is_none() && value.get("coordinates").is_some_and(Value::is_array)))
}

/// Whether a media type, a profile or a context is that of GeoJSON.
pub(crate) fn is_named_in(text: &str) -> bool {
    let has = |name: &str| text.as_bytes().windows(name.len()).any(|part| part.eq_ignore_ascii_case(name.as_bytes()));
    has("geojson") || has("geo+json")
}

/// Whether a value is the URL of a GeoJSON file, or an object with one as its id.
pub(crate) fn is_file(value: &Value<'_>) -> bool {
    Id::of(value).is_some_and(|id| id.written.trim_end().ends_with(".geojson"))
}

/// Whether a value is a string that holds GeoJSON, whatever its format is said to be.
pub(crate) fn is_in_text(value: &Value<'_>) -> bool {
    value.as_str().is_some_and(|text| text.trim_start().starts_with(['{', '[']) && text.contains("\"coordinates\""))
}

/// Wraps a geometry in a Feature without properties.
pub(crate) fn feature_of(geometry: Value<'_>) -> Value<'_> {
    Value::object([("type", Value::string("Feature")), ("properties", Value::object([])), ("geometry", geometry)])
}

/// A Feature Collection of Features and geometries.
pub(crate) fn collection_of<'a>(members: impl IntoIterator<Item = Value<'a>>) -> Value<'a> {
    let features = members.into_iter().map(|member| if is_geometry(&member) { feature_of(member) } else { member });
    Value::object([("type", Value::string("FeatureCollection")), ("features", Value::array(features))])
}
