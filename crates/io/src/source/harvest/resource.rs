//! Telling what kind of IIIF resource a JSON object is, in either version and however carelessly it is written.
//!
//! A harvest needs only links, so it looks at plain JSON and does not expand it.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::Value;

/// The URL that a string or an object's id gives, resolved as the pipeline resolves it, but without a fragment.
///
/// An id that cannot be resolved is given as it is written. An empty id or a blank node gives None.
pub(super) fn url_of(value: &Value<'_>, base: Option<&str>) -> Option<String> {
    let written = written_id(value)?.split('#').next()?.trim();
    if written.is_empty() || written.starts_with("_:") {
        return None;
    }
    Some(iri::mend(written, base).unwrap_or_else(|| written.to_owned()))
}

/// An object's id, or the value itself if it is a string.
pub(super) fn written_id<'a>(value: &Value<'a>) -> Option<&'a str> {
    ["id", "@id"].iter().find_map(|key| value.get(key)?.items().first()).unwrap_or(value).as_str()
}

/// Whether one of an object's types is among `names`, with any prefix and in any case.
pub(super) fn is_a(object: &Value<'_>, names: &[&str]) -> bool {
    types(object).any(|written| names.iter().any(|name| name.eq_ignore_ascii_case(written)))
}

pub(super) fn is_untyped(object: &Value<'_>) -> bool {
    types(object).next().is_none()
}

/// An object's types, each without its prefix or namespace.
fn types<'a>(object: &Value<'a>) -> impl Iterator<Item = &'a str> {
    let written = ["type", "@type"].into_iter().filter_map(|key| object.get(key)).flat_map(Value::items);
    written.filter_map(|name| name.as_str()?.trim().rsplit([':', '#']).next())
}

/// Whether an object has one of `keys`, with a value other than null.
pub(super) fn has_any(object: &Value<'_>, keys: &[&str]) -> bool {
    keys.iter().any(|key| object.get(key).is_some_and(|value| !value.is_null()))
}

pub(super) fn is_collection(object: &Value<'_>) -> bool {
    is_a(object, &["Collection", "CollectionPage"]) || has_any(object, &["manifests", "collections"])
}

pub(super) fn holds_annotations(object: &Value<'_>) -> bool {
    is_a(object, &["AnnotationPage", "AnnotationList", "AnnotationCollection", "Layer"])
}

/// Whether an object is a part of a Manifest or a media file, and so not a document to fetch.
///
/// A link is followed unless it is known to be such, so that a misspelt type loses nothing.
pub(super) fn is_content(object: &Value<'_>) -> bool {
    is_a(object, &["Canvas", "Range", "Image", "Video", "Sound", "Audio", "Model", "Text", "Dataset"])
}

/// Only a Range of version 3 can be in a document of its own. Those of version 2 are all in their Manifest.
pub(super) fn is_version_3_range(object: &Value<'_>) -> bool {
    ["type", "@type"].iter().any(|key| object.get_str(key) == Some("Range"))
}

/// Whether an object is GeoJSON with its content in place.
pub(super) fn has_coordinates(object: &Value<'_>) -> bool {
    has_any(object, &["features", "geometry", "geometries", "coordinates"])
}

/// Whether an object stands for GeoJSON that is in another document.
pub(super) fn refers_to_geojson(object: &Value<'_>) -> bool {
    let hints = ["profile", "@context", "format"].into_iter().filter_map(|key| object.get(key)).flat_map(Value::items);
    let is_hinted = hints.filter_map(Value::as_str).any(|hint| hint.contains("geojson") || hint.contains("geo+json"));
    let is_geojson = is_a(object, &["Feature", "FeatureCollection"])
        || (is_hinted && !is_a(object, &["Image", "Choice", "SpecificResource"]));
    is_geojson && !has_coordinates(object) && !has_any(object, &["value", "chars"])
}

/// Whether a key is `navPlace`, with any prefix, case or punctuation.
pub(super) fn is_navplace(key: &str) -> bool {
    let name = key.rsplit(':').next().unwrap_or(key);
    name.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase()).eq(*b"navplace")
}
