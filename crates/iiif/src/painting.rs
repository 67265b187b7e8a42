//! The images that are painted on a Canvas, and where.

use bumpalo::Bump;
use placegraph_jsonld::json::Value;

use crate::resource::{self, BODY, Class, Id, Painting, SOURCE, TARGET, key_among};

/// Those of a Canvas, in Presentation 3 or 2; or an image, as if it were painted on itself.
pub(crate) fn paintings_of<'a>(object: &Value<'a>, class: Class, bump: &'a Bump) -> &'a [Painting<'a>] {
    let mut paintings = bumpalo::collections::Vec::new_in(bump);
    if class == Class::Canvas {
        let canvas_size = resource::size(object);
        for annotation in object.list("items").iter().flat_map(|page| page.list("items")).chain(object.list("images")) {
            let targets = annotation.list(key_among(annotation, TARGET));
            let area = targets.first().and_then(|target| resource::xywh_of(target, bump));
            let images = annotation.list(key_among(annotation, BODY)).iter().filter_map(|body| image_in(body, bump));
            paintings.extend(images.map(|image| Painting { canvas_size, area, ..image }));
        }
    } else if class == Class::Other {
        paintings.extend(image_in(object, bump).filter(|image| image.service.is_some()));
    }
    paintings.into_bump_slice()
}

/// Of a Choice, the one that a viewer shows first.
fn image_in<'a>(body: &Value<'a>, bump: &'a Bump) -> Option<Painting<'a>> {
    if let Some(choice) = ["default", "items", "item"].iter().find_map(|key| body.list(key).first()) {
        return image_in(choice, bump);
    }
    let image = body.list(key_among(body, SOURCE)).first().unwrap_or(body);
    if resource::types(image).next().is_some() && !resource::types(image).any(|name| name.ends_with("Image")) {
        return None;
    }
    let parameter = |key| resource::image_api_selector(body)?.get(key)?.as_text();
    let painting = Painting {
        file: Id::of(image).map(|id| resource::split_fragment(id.written).0),
        service: resource::image_service(image),
        size: resource::size(image),
        region: parameter("region").or_else(|| resource::xywh_of(body, bump)),
        rotation: parameter("rotation"),
        ..Painting::default()
    };
    painting.file.or(painting.service).map(|_| painting)
}
