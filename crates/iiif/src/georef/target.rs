//! The image or Canvas that a Georeference Annotation is about.

use placegraph_jsonld::json::{Span, Value};
use placegraph_text::quoting::Quoted;

use super::draft::DraftForms;
use crate::checker::{Checker, Enclosing};
use crate::describe::{add_resource, add_target, stated_manifest};
use crate::finding::rule;
use crate::geography::Geography;
use crate::resource::{self, Class, Id, Picture, ResourceIndex, SOURCE, TARGET, key_among};

rule! {
    /// The target of a Georeference Annotation is not one Canvas or image service, is not the Canvas that the Annotation
    /// stands in, or has neither a size nor a mask.
    ///
    /// Clients cannot tell which image to warp.
    ///
    /// The first target is read as written. Without a size or a mask, the place is the control points themselves.
    GEOREF_TARGET = "georef-target", Error
}

pub(super) fn report_target(check: &mut Checker<'_>, span: Span, problem: &str) {
    let advice = "Target one Canvas or image service, with its `width` and `height`, or a SpecificResource of one.";
    check.report(&GEOREF_TARGET, span, format!("{problem}, so clients cannot tell what to warp.")).advise(advice);
}

/// The Canvas or image service. If there is none, the place belongs to what encloses the Annotation, or to itself.
pub(super) fn read_target<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    annotation: &mut Value<'a>,
    around: Enclosing,
    drafts: &mut DraftForms,
) -> ResourceIndex {
    let targets = annotation.list_mut(key_among(annotation, TARGET));
    if let [_, second, ..] = targets {
        report_target(check, second.span, "A Georeference Annotation has several targets");
    }
    let found = targets
        .first_mut()
        .and_then(|target| Some((target.span, image_or_canvas(check, geography, target, around, drafts)?)));
    let Some((span, index)) = found else {
        report_target(check, annotation.span, "A Georeference Annotation has no target");
        return around.canvas.unwrap_or_else(|| add_resource(check, geography, annotation, Class::Annotation, around));
    };
    let resource = &geography[index];
    match resource.type_name {
        Some(name) if resource.class != Class::Canvas && !name.starts_with("Image") => {
            report_target(check, span, &format!("The target is {}, not a Canvas or an image", Quoted(name)));
        }
        _ if around.canvas.is_some_and(|canvas| canvas != index) => {
            report_target(check, span, "The target is not the Canvas that this Annotation stands in");
        }
        _ => {}
    }
    index
}

fn image_or_canvas<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    target: &mut Value<'a>,
    around: Enclosing,
    drafts: &mut DraftForms,
) -> Option<ResourceIndex> {
    let source = key_among(target, SOURCE);
    let has_source = target.has(source);
    let is_draft = resource::has_type(target, "Image")
        || (has_source && resource::types(target).next().is_none() && !target.get(source)?.is_object());
    if is_draft {
        drafts.note(target.span, "an Image as the target");
    }
    let size = resource::size(target);
    // Some say what the image is part of beside it, and not in it.
    let canvas_beside = stated_canvas(geography, target);
    let manifest_beside = has_source.then(|| stated_manifest(check.bump, geography, target)).flatten();
    let has_service =
        is_draft && target.get("service").is_some_and(|services| services.items().first().and_then(Id::of).is_some());
    let named = match (has_service, has_source) {
        (true, _) => target.get_mut("service")?.items_mut().first_mut()?,
        (false, true) => target.get_mut(source)?.items_mut().first_mut()?,
        (false, false) => target,
    };
    let index = add_target(check, geography, named, around)?;
    let canvas = stated_canvas(geography, named).or(canvas_beside).or(around.canvas);
    let manifest = canvas.and_then(|canvas| geography[canvas].manifest);
    let resource = &mut geography.resources[index.0];
    resource.size = resource.size.or(resource::size(named)).or(size);
    if is_draft && resource.type_name.is_none() {
        (resource.class, resource.type_name) = (Class::Other, Some("Image"));
    }
    if resource.class == Class::Other {
        (resource.canvas, resource.manifest) = (resource.canvas.or(canvas), resource.manifest.or(manifest));
        let is_service = resource.type_name.is_some_and(|name| name.starts_with("ImageService"));
        resource.picture = resource.picture.or(is_service.then_some(Picture::Service(resource.id.written)));
    }
    resource.manifest = resource.manifest.or(manifest_beside);
    Some(index)
}

fn stated_canvas<'a>(geography: &mut Geography<'a>, image: &Value<'a>) -> Option<ResourceIndex> {
    let mut canvases = image.list("partOf").iter().filter(|whole| Class::of(whole) == Class::Canvas);
    canvases.find_map(|canvas| geography.find(Id::of(canvas)?.written))
}
