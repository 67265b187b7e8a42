//! The image or Canvas that a Georeference Annotation is about.

use placegraph_jsonld::json::{Span, Value};
use placegraph_text::quoting::Quoted;

use super::draft::DraftForms;
use crate::checker::{Checker, Enclosing};
use crate::finding::rule;
use crate::model::{Class, Id, PixelSize, ResourceIndex, Resources};
use crate::presentation::{SOURCE, TARGET, has_type, types};
use crate::walk::describe::{add_resource, add_stated_manifest, find_or_add_target};
use crate::walk::thumbnail::DescribedService;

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

/// The Canvas or image that an Annotation georeferences. Without a target, the place belongs to the Canvas that the
/// Annotation stands in, or else to the Annotation itself.
pub(super) fn read_target<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    annotation: &mut Value<'a>,
    around: Enclosing,
    drafts: &mut DraftForms,
) -> ResourceIndex {
    let targets = annotation.list_mut(TARGET.key_in(annotation));
    if let [_, second, ..] = targets {
        report_target(check, second.span, "A Georeference Annotation has several targets");
    }
    let found = targets
        .first_mut()
        .and_then(|target| Some((target.span, image_or_canvas(check, resources, target, around, drafts)?)));
    let Some((span, index)) = found else {
        report_target(check, annotation.span, "A Georeference Annotation has no target");
        return around.canvas.unwrap_or_else(|| add_resource(check, resources, annotation, Class::Annotation, around));
    };
    let resource = &resources[index];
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

/// Finds or adds the resource that one target names, and completes it with what the target says around it.
fn image_or_canvas<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    target: &mut Value<'a>,
    around: Enclosing,
    drafts: &mut DraftForms,
) -> Option<ResourceIndex> {
    let source = SOURCE.key_in(target);
    let has_source = target.has(source);
    let is_draft =
        has_type(target, "Image") || (has_source && types(target).next().is_none() && !target.get(source)?.is_object());
    if is_draft {
        drafts.note(target.span, "an Image as the target");
    }
    // Some publishers put the image's size and `partOf` on the SpecificResource, and not on its source.
    let size_beside = PixelSize::of(target);
    let canvas_beside = stated_canvas(resources, target);
    let manifest_beside = if has_source { add_stated_manifest(resources, target, check.bump) } else { None };

    let has_service = is_draft && target.list("service").first().and_then(Id::of).is_some();
    let named = if has_service {
        target.list_mut("service").first_mut()?
    } else if has_source {
        target.list_mut(source).first_mut()?
    } else {
        target
    };
    let index = find_or_add_target(check, resources, named, around)?;
    let canvas = stated_canvas(resources, named).or(canvas_beside).or(around.canvas);
    let manifest = canvas.and_then(|canvas| resources[canvas].manifest);

    let resource = &mut resources[index];
    resource.size = resource.size.or(PixelSize::of(named)).or(size_beside);
    if is_draft && resource.type_name.is_none() {
        resource.class = Class::Other;
        resource.type_name = Some("Image");
    }
    if resource.class == Class::Other {
        resource.canvas = resource.canvas.or(canvas);
        resource.manifest = resource.manifest.or(manifest);
        if resource.picture.is_none() && resource.is_image_service() {
            let id = resource.id.written;
            let service = DescribedService { id, description: named, image_url: None, image_size: resource.size };
            resource.picture = Some(service.thumbnail(check.bump));
        }
    }
    resource.manifest = resource.manifest.or(manifest_beside);
    Some(index)
}

/// The Canvas in an image's `partOf`, if this document describes it.
fn stated_canvas<'a>(resources: &mut Resources<'a>, image: &Value<'a>) -> Option<ResourceIndex> {
    let mut canvases = image.list("partOf").iter().filter(|whole| Class::of(whole) == Class::Canvas);
    canvases.find_map(|canvas| resources.find(Id::of(canvas)?.written))
}
