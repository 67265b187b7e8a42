//! The IIIF resources that places are about.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::{Member, Span, Value};
use serde::{Deserialize, Serialize};

use crate::entry::Entry;
use crate::label::Label;
use crate::period::Period;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Class {
    Collection,
    Manifest,
    Canvas,
    Range,
    /// Presentation 2 only.
    Sequence,
    Annotation,
    AnnotationPage,
    #[default]
    Other,
}

impl Class {
    pub(crate) fn of(object: &Value<'_>) -> Self {
        let classes = types(object).map(|name| match name.strip_prefix("sc:").unwrap_or(name) {
            "Collection" => Self::Collection,
            "Manifest" => Self::Manifest,
            // Presentation 4 has two more containers, which stand where a Canvas does.
            "Canvas" | "Scene" | "Timeline" => Self::Canvas,
            "Range" => Self::Range,
            "Sequence" => Self::Sequence,
            "Annotation" | "oa:Annotation" => Self::Annotation,
            "AnnotationPage" | "AnnotationCollection" | "AnnotationList" | "Layer" => Self::AnnotationPage,
            _ => Self::Other,
        });
        classes.into_iter().find(|class| *class != Self::Other).unwrap_or(Self::Other)
    }

    pub(crate) fn is_structural(self) -> bool {
        matches!(self, Self::Collection | Self::Manifest | Self::Canvas | Self::Range)
    }
}

/// An object's types, under either key.
pub(crate) fn types<'v, 'a>(object: &'v Value<'a>) -> impl Iterator<Item = &'a str> + use<'v, 'a> {
    let is_type = |member: &&Member<'_>| matches!(member.key, "type" | "@type");
    object.members().iter().filter(is_type).flat_map(|member| member.value.items()).filter_map(Value::as_str)
}

pub(crate) fn has_type(object: &Value<'_>, name: &str) -> bool {
    types(object).any(|written| written == name)
}

/// The value that identifies an object. `id` wins over `@id`, as it does in expansion.
pub(crate) fn id_value<'v, 'a>(object: &'v Value<'a>) -> Option<&'v Value<'a>> {
    object.get("id").filter(|id| !id.is_null()).or_else(|| object.get("@id")).or_else(|| object.get("id"))
}

/// An identifier as written. Expansion says which IRI it stands for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Id<'a> {
    pub written: &'a str,
    pub span: Span,
}

impl<'a> Id<'a> {
    /// A string, or the id of an object.
    pub(crate) fn of(value: &Value<'a>) -> Option<Self> {
        let value = if value.is_object() { id_value(value)? } else { value };
        Some(Self { written: value.as_text().filter(|text| !text.trim().is_empty())?, span: value.span })
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Picture<'a> {
    Image(&'a str),
    /// An Image API service, which can make one of any size.
    Service(&'a str),
}

impl<'a> Picture<'a> {
    /// A resource's thumbnail, or else the first image that is painted on it.
    pub(crate) fn of(object: &Value<'a>, class: Class) -> Option<Self> {
        let first = |value: &'_ Value<'a>, key| value.get(key).and_then(|value| Id::of(value.items().first()?));
        if let Some(thumbnail) = first(object, "thumbnail").filter(|id| !iri::is_long_data(id.written)) {
            return Some(Self::Image(thumbnail.written));
        }
        let paths: [&[&str]; 2] = [&["items", "items", "body"], &["images", "resource"]];
        let descend = |path: &[&str]| path.iter().try_fold(object, |value, key| value.list(key).first());
        let mut image = paths.into_iter().filter(|_| class == Class::Canvas).find_map(descend)?;
        if let Some(chosen) = ["items", "default", "source", "full"].iter().find_map(|key| image.list(key).first()) {
            image = chosen;
        }
        if !has_type(image, "Image") && !has_type(image, "dctypes:Image") {
            return None;
        }
        let whole = || Id::of(image).filter(|id| !iri::is_long_data(id.written));
        image_service(image).map(Self::Service).or_else(|| Some(Self::Image(whole()?.written)))
    }

    pub(crate) fn url(self) -> String {
        match self {
            Self::Image(url) => url.to_owned(),
            Self::Service(id) => {
                format!("{}/full/200,/0/default.jpg", id.trim_end_matches("/info.json").trim_end_matches('/'))
            }
        }
    }
}

/// The id of an image's Image API service.
pub(crate) fn image_service<'a>(image: &Value<'a>) -> Option<&'a str> {
    let is_image_api = |service: &&Value<'_>| {
        types(service).any(|name| name.starts_with("ImageService"))
            || ["profile", "@context"].iter().any(|key| service.get_str(key).is_some_and(|url| url.contains("/image")))
    };
    Some(Id::of(image.get("service")?.items().iter().find(is_image_api)?)?.written)
}

/// An image on a Canvas, as it is written.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Painting<'a> {
    pub file: Option<&'a str>,
    pub service: Option<&'a str>,
    pub size: Option<Size>,
    pub canvas_size: Option<Size>,
    /// The `xywh` of the part of the Canvas that it fills.
    pub area: Option<&'a str>,
    /// The part of the image that is shown, and how that is turned, as the Image API writes them.
    pub region: Option<&'a str>,
    pub rotation: Option<&'a str>,
}

/// The index of a resource among those of its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResourceIndex(pub(crate) usize);

#[derive(Clone, Debug, Default)]
pub struct Resource<'a> {
    pub id: Id<'a>,
    pub class: Class,
    /// Its type, without the prefix that Presentation 2 gives it.
    pub type_name: Option<&'a str>,
    /// The Manifest or Collection that lists it.
    pub parent: Option<ResourceIndex>,
    /// The Manifest that it is, or is part of.
    pub manifest: Option<ResourceIndex>,
    pub labels: &'a [Label<'a>],
    /// Its `navDate`, as an `xsd:dateTime`.
    pub date: Option<&'a str>,
    pub period: Option<Period>,
    /// Both are empty under `--no-metadata`.
    pub metadata: &'a [Entry<'a>],
    pub summary: Option<Entry<'a>>,
    pub picture: Option<Picture<'a>>,
    /// The Canvas at which a Range starts, with its fragment.
    pub start: Option<&'a str>,
    /// A Manifest's Canvases in order, each with its id if it has one.
    pub canvases: &'a [Option<&'a str>],
    /// The URLs of the images that are painted on a Canvas, and of their services.
    pub images: &'a [&'a str],
    /// What a Canvas shows, from the bottom up. An image has itself here.
    pub paintings: &'a [Painting<'a>],
    /// What is known of it comes from another document.
    pub is_joined: bool,
    /// It is only referred to here, and described in a document of its own.
    pub is_reference: bool,
    /// The Canvas that it is a region of, or an image on.
    pub canvas: Option<ResourceIndex>,
    pub size: Option<Size>,
    /// What Presentation 3 would say of it, if it is written in version 2.
    pub version_2: Option<Version2<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Version2<'a> {
    pub thumbnail: Option<Id<'a>>,
}

impl<'a> Resource<'a> {
    /// One of which nothing is known but its id.
    pub(crate) fn referenced(id: Id<'a>, class: Class, manifest: Option<ResourceIndex>) -> Self {
        Self { id, class, manifest, is_reference: true, ..Self::default() }
    }
}

/// Of a Canvas or an image, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

impl Size {
    pub(crate) fn new(width: Option<f64>, height: Option<f64>) -> Option<Self> {
        Some(Self { width: width?, height: height? })
            .filter(|size| [size.width, size.height].iter().all(|side| *side > 0.0 && *side < 1e12))
    }
}

pub(crate) fn size(object: &Value<'_>) -> Option<Size> {
    Size::new(object.get("width")?.to_number(), object.get("height")?.to_number())
}

/// An id, and its media fragment. Any other fragment is part of the id.
pub(crate) fn split_fragment(id: &str) -> (&str, Option<&str>) {
    match id.rsplit_once('#') {
        Some((whole, fragment)) if fragment.starts_with("xywh=") || fragment.starts_with("t=") => {
            (whole, Some(fragment))
        }
        _ => (id, None),
    }
}

/// What follows `xywh=` in the media fragment of a target or body, which may be a SpecificResource.
pub(crate) fn xywh_of<'a>(specific: &Value<'a>, bump: &'a bumpalo::Bump) -> Option<&'a str> {
    let id = Id::of(specific.get(key_among(specific, SOURCE)).unwrap_or(specific)).map_or("", |id| id.written);
    split_fragment(with_fragment(id, specific, bump)).1?.split('&').find_map(|part| part.strip_prefix("xywh="))
}

pub(crate) fn image_api_selector<'v, 'a>(specific: &'v Value<'a>) -> Option<&'v Value<'a>> {
    specific.list("selector").iter().find(|selector| types(selector).any(|name| name.ends_with("ImageApiSelector")))
}

/// The ids of the Canvases that a viewer pages through: in Presentation 2, those of the first Sequence.
pub(crate) fn canvases_of<'a>(manifest: &Value<'a>, bump: &'a bumpalo::Bump) -> &'a [Option<&'a str>] {
    let canvases = manifest.get("items").or_else(|| manifest.list("sequences").first()?.get("canvases"));
    let canvases = canvases.map(Value::items).unwrap_or_default();
    bump.alloc_slice_fill_iter(canvases.iter().map(|canvas| Some(Id::of(canvas)?.written)))
}

/// Every image of a Canvas, those of a Choice too, and their image services.
pub(crate) fn images_of<'a>(canvas: &Value<'a>, bump: &'a bumpalo::Bump) -> &'a [&'a str] {
    fn collect<'a>(value: &Value<'a>, is_body: bool, urls: &mut bumpalo::collections::Vec<'a, &'a str>) {
        urls.extend(Id::of(value).filter(|_| is_body).map(|id| id.written));
        for member in value.members() {
            let values = member.value.items().iter();
            match member.key {
                "items" | "images" => values.for_each(|inner| collect(inner, is_body, urls)),
                "body" | "resource" | "default" | "item" | "source" | "full" => {
                    values.for_each(|inner| collect(inner, true, urls));
                }
                "service" if is_body => urls.extend(values.filter_map(Id::of).map(|id| id.written)),
                _ => {}
            }
        }
    }
    let mut urls = bumpalo::collections::Vec::new_in(bump);
    collect(canvas, false, &mut urls);
    urls.into_bump_slice()
}

/// The first Canvas of a Range, with the region or moment that the Range names.
pub(crate) fn start_of<'a>(range: &Value<'a>, bump: &'a bumpalo::Bump) -> Option<&'a str> {
    let keys = ["start", "startCanvas", "items", "canvases", "members", "ranges"];
    let (key, first) = keys.into_iter().find_map(|key| Some((key, range.list(key).first()?)))?;
    if key == "ranges" || Class::of(first) == Class::Range {
        return start_of(first, bump);
    }
    let Some(source) = first.get("source") else { return Some(Id::of(first)?.written) };
    Some(with_fragment(Id::of(source)?.written, first, bump))
}

/// A Canvas's id, with what a SpecificResource selects of it as a media fragment.
pub(crate) fn with_fragment<'a>(canvas: &'a str, specific: &Value<'a>, bump: &'a bumpalo::Bump) -> &'a str {
    let fragment = |selector: &Value<'a>| match selector.get("t").or(selector.get("instant")).and_then(Value::as_text) {
        Some(seconds) => Some(format!("t={seconds}")),
        None => selector
            .get_str("value")
            .filter(|value| value.starts_with("xywh=") || value.starts_with("t="))
            .map(str::to_owned),
    };
    match specific.get("selector").and_then(|selectors| selectors.items().iter().find_map(fragment)) {
        Some(fragment) if split_fragment(canvas).1.is_none() => bump.alloc_str(&format!("{canvas}#{fragment}")),
        _ => canvas,
    }
}

/// The key under which an object has something, in Presentation 3 or else 2.
pub(crate) fn key_among(object: &Value<'_>, keys: [&'static str; 2]) -> &'static str {
    if object.has(keys[0]) { keys[0] } else { keys[1] }
}

pub(crate) const BODY: [&str; 2] = ["body", "resource"];
pub(crate) const TARGET: [&str; 2] = ["target", "on"];
pub(crate) const SOURCE: [&str; 2] = ["source", "full"];
