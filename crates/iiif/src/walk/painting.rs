//! The images of a resource: its thumbnail, and what is painted where on a Canvas.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::Value;

use super::thumbnail::DescribedService;
use crate::model::{Class, Id, Painting, Picture, PixelSize};
use crate::presentation::{
    BODY, SOURCE, TARGET, has_type, image_api_selector, image_service, image_service_object, types,
    without_media_fragment, xywh_of,
};

/// A resource's thumbnail or, for a Canvas without one, the first image that is painted on it.
pub(super) fn picture_of<'a>(object: &Value<'a>, class: Class, bump: &'a Bump) -> Option<Picture<'a>> {
    if let Some(thumbnail) = object.list("thumbnail").first().and_then(url_of_image) {
        return Some(Picture::Image(thumbnail));
    }
    if class != Class::Canvas {
        return None;
    }
    let body =
        first_under(object, &["items", "items", "body"]).or_else(|| first_under(object, &["images", "resource"]))?;
    // The body may be a Choice or a SpecificResource, with the image inside it.
    let image = ["items", "default", "source", "full"].iter().find_map(|key| body.list(key).first()).unwrap_or(body);
    if !has_type(image, "Image") && !has_type(image, "dctypes:Image") {
        return None;
    }
    let image_url = url_of_image(image);
    let service = image_service_object(image).and_then(|description| {
        let id = Id::of(description)?.written;
        Some(DescribedService { id, description, image_url, image_size: PixelSize::of(image) })
    });
    service.map(|service| service.thumbnail(bump)).or(image_url.map(Picture::Image))
}

/// An image's id, unless that is a long `data:` URL, which is too large to repeat for each place.
fn url_of_image<'a>(image: &Value<'a>) -> Option<&'a str> {
    Id::of(image).map(|id| id.written).filter(|url| !iri::is_long_data(url))
}

/// Follows a path of keys, taking the first item under each.
fn first_under<'v, 'a>(object: &'v Value<'a>, path: &[&str]) -> Option<&'v Value<'a>> {
    path.iter().try_fold(object, |value, key| value.list(key).first())
}

/// The URLs of every image of a Canvas, those of a Choice too, and of their services.
pub(super) fn images_of<'a>(canvas: &Value<'a>, bump: &'a Bump) -> &'a [&'a str] {
    let mut urls = BumpVec::new_in(bump);
    collect_above_bodies(canvas, &mut urls);
    urls.into_bump_slice()
}

/// Whether a key leads to an Annotation's body, or to an image within one.
fn leads_to_body(key: &str) -> bool {
    matches!(key, "body" | "resource" | "default" | "item" | "source" | "full")
}

/// Collects the URLs under a Canvas, an Annotation Page or an Annotation, whose own ids are not those of images.
fn collect_above_bodies<'a>(value: &Value<'a>, urls: &mut BumpVec<'a, &'a str>) {
    for member in value.members() {
        let values = member.value.items().iter();
        match member.key {
            "items" | "images" => values.for_each(|inner| collect_above_bodies(inner, urls)),
            key if leads_to_body(key) => values.for_each(|body| collect_in_body(body, urls)),
            _ => {}
        }
    }
}

fn collect_in_body<'a>(body: &Value<'a>, urls: &mut BumpVec<'a, &'a str>) {
    if let Some(id) = Id::of(body) {
        urls.push(id.written);
    }
    for member in body.members() {
        let values = member.value.items().iter();
        if matches!(member.key, "items" | "images") || leads_to_body(member.key) {
            values.for_each(|inner| collect_in_body(inner, urls));
        } else if member.key == "service" {
            urls.extend(values.filter_map(Id::of).map(|id| id.written));
        }
    }
}

/// What is painted on a Canvas, in Presentation 3 or 2. An image that has a service counts as painted on itself.
pub(super) fn paintings_of<'a>(object: &Value<'a>, class: Class, bump: &'a Bump) -> &'a [Painting<'a>] {
    let mut paintings = BumpVec::new_in(bump);
    if class == Class::Canvas {
        let canvas_size = PixelSize::of(object);
        for annotation in object.list("items").iter().flat_map(|page| page.list("items")).chain(object.list("images")) {
            let targets = annotation.list(TARGET.key_in(annotation));
            let area = targets.first().and_then(|target| xywh_of(target, bump));
            let images = annotation.list(BODY.key_in(annotation)).iter().filter_map(|body| image_in(body, bump));
            paintings.extend(images.map(|image| Painting { canvas_size, area, ..image }));
        }
    } else if class == Class::Other
        && let Some(image) = image_in(object, bump)
        && image.service.is_some()
    {
        paintings.push(image);
    }
    paintings.into_bump_slice()
}

/// The image that a body shows. Of a Choice, that is the one which a viewer shows first.
fn image_in<'a>(body: &Value<'a>, bump: &'a Bump) -> Option<Painting<'a>> {
    if let Some(choice) = ["default", "items", "item"].iter().find_map(|key| body.list(key).first()) {
        return image_in(choice, bump);
    }
    let image = body.list(SOURCE.key_in(body)).first().unwrap_or(body);
    if types(image).next().is_some() && !types(image).any(|name| name.ends_with("Image")) {
        return None;
    }
    let parameter = |key| image_api_selector(body)?.get(key)?.as_text();
    let painting = Painting {
        file: Id::of(image).map(|id| without_media_fragment(id.written)),
        service: image_service(image),
        size: PixelSize::of(image),
        region: parameter("region").or_else(|| xywh_of(body, bump)),
        rotation: parameter("rotation"),
        ..Painting::default()
    };
    (painting.file.is_some() || painting.service.is_some()).then_some(painting)
}
