//! Reading the parts of a JSON object that versions 2 and 3 of the Presentation API write differently.

use bumpalo::Bump;
use placegraph_jsonld::json::{Member, Value};

use crate::model::Id;

/// A property that has one key in Presentation 3 and another in Presentation 2.
#[derive(Clone, Copy)]
pub(crate) struct VersionedKey {
    version_3: &'static str,
    version_2: &'static str,
}

/// The body of an Annotation.
pub(crate) const BODY: VersionedKey = VersionedKey { version_3: "body", version_2: "resource" };
/// The target of an Annotation.
pub(crate) const TARGET: VersionedKey = VersionedKey { version_3: "target", version_2: "on" };
/// The whole of which a SpecificResource selects a part.
pub(crate) const SOURCE: VersionedKey = VersionedKey { version_3: "source", version_2: "full" };
/// The text of a textual body.
pub(crate) const TEXT: VersionedKey = VersionedKey { version_3: "value", version_2: "chars" };

impl VersionedKey {
    /// The key of version 3 if the object has it, and otherwise that of version 2.
    pub(crate) fn key_in(self, object: &Value<'_>) -> &'static str {
        if object.has(self.version_3) { self.version_3 } else { self.version_2 }
    }

    /// Whether the object has the property under either key.
    pub(crate) fn is_in(self, object: &Value<'_>) -> bool {
        object.has(self.version_3) || object.has(self.version_2)
    }
}

/// Whether the objects under a key are described with the terms of the Presentation API, in any version.
pub(crate) fn leads_to_resource(key: &str) -> bool {
    matches!(
        key,
        // The parts of a resource.
        "items" | "sequences" | "canvases" | "images" | "resources" | "structures" | "ranges" | "members"
            | "manifests" | "collections" | "annotations" | "otherContent" | "first" | "last" | "next" | "prev"
            // The parts of an Annotation.
            | "body" | "resource" | "target" | "on" | "source" | "full" | "default" | "item"
            // Descriptions and links.
            | "metadata" | "requiredStatement" | "thumbnail" | "logo" | "provider" | "homepage" | "related"
            | "rendering" | "seeAlso" | "partOf" | "within" | "start" | "supplementary" | "contentLayer" | "service"
            | "placeholderCanvas" | "accompanyingCanvas" | "placeholderContainer" | "accompanyingContainer"
    )
}

/// An object's types, under `type` or `@type`.
pub(crate) fn types<'v, 'a>(object: &'v Value<'a>) -> impl Iterator<Item = &'a str> + use<'v, 'a> {
    let is_type = |member: &&Member<'_>| matches!(member.key, "type" | "@type");
    object.members().iter().filter(is_type).flat_map(|member| member.value.items()).filter_map(Value::as_str)
}

/// Whether one of an object's types is written exactly as `name`.
pub(crate) fn has_type(object: &Value<'_>, name: &str) -> bool {
    types(object).any(|written| written == name)
}

/// The value that identifies an object. `id` wins over `@id`, as it does in expansion, unless it is null.
pub(crate) fn id_value<'v, 'a>(object: &'v Value<'a>) -> Option<&'v Value<'a>> {
    object.get("id").filter(|id| !id.is_null()).or_else(|| object.get("@id")).or_else(|| object.get("id"))
}

/// The id of an image's Image API service.
pub(crate) fn image_service<'a>(image: &Value<'a>) -> Option<&'a str> {
    Some(Id::of(image_service_object(image)?)?.written)
}

/// The object that describes an image's Image API service.
pub(crate) fn image_service_object<'v, 'a>(image: &'v Value<'a>) -> Option<&'v Value<'a>> {
    image.list("service").iter().find(|service| is_image_service(service))
}

fn is_image_service(service: &Value<'_>) -> bool {
    types(service).any(|name| name.starts_with("ImageService"))
        || ["profile", "@context"].iter().any(|key| service.get_str(key).is_some_and(|url| url.contains("/image")))
}

/// The Image API Selector of a SpecificResource, if it has one.
pub(crate) fn image_api_selector<'v, 'a>(specific: &'v Value<'a>) -> Option<&'v Value<'a>> {
    specific.list("selector").iter().find(|selector| types(selector).any(|name| name.ends_with("ImageApiSelector")))
}

/// Whether the text after a `#` selects a region (`xywh=`) or a time (`t=`).
fn is_media_fragment(text: &str) -> bool {
    text.starts_with("xywh=") || text.starts_with("t=")
}

/// The media fragment at the end of an id, without its `#`. Any other fragment is part of the id.
pub(crate) fn media_fragment(id: &str) -> Option<&str> {
    let (_, fragment) = id.rsplit_once('#')?;
    is_media_fragment(fragment).then_some(fragment)
}

/// An id without its media fragment: the id of the whole Canvas or image.
pub(crate) fn without_media_fragment(id: &str) -> &str {
    match id.rsplit_once('#') {
        Some((whole, fragment)) if is_media_fragment(fragment) => whole,
        _ => id,
    }
}

/// A Canvas's id, with what a SpecificResource selects of the Canvas as a media fragment. An id that has a media
/// fragment already is left as it is.
pub(crate) fn with_media_fragment<'a>(canvas: &'a str, specific: &Value<'a>, bump: &'a Bump) -> &'a str {
    match specific.list("selector").iter().find_map(fragment_of_selector) {
        Some(fragment) if media_fragment(canvas).is_none() => bump.alloc_str(&format!("{canvas}#{fragment}")),
        _ => canvas,
    }
}

/// The media fragment that a Point Selector or a Fragment Selector stands for.
fn fragment_of_selector(selector: &Value<'_>) -> Option<String> {
    match selector.get("t").or(selector.get("instant")).and_then(Value::as_text) {
        Some(seconds) => Some(format!("t={seconds}")),
        None => selector.get_str("value").filter(|value| is_media_fragment(value)).map(str::to_owned),
    }
}

/// What follows `xywh=` in the media fragment of a target or body, which may be a SpecificResource.
pub(crate) fn xywh_of<'a>(specific: &Value<'a>, bump: &'a Bump) -> Option<&'a str> {
    let source = specific.get(SOURCE.key_in(specific)).unwrap_or(specific);
    let id = Id::of(source).map_or("", |id| id.written);
    let fragment = media_fragment(with_media_fragment(id, specific, bump))?;
    fragment.split('&').find_map(|part| part.strip_prefix("xywh="))
}
