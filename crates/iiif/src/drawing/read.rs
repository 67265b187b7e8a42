//! Noting the regions that an Annotation targets, and its text.

use bumpalo::Bump;
use placegraph_jsonld::json::Value;

use super::selector::Selector;
use super::{Drawing, Drawings};
use crate::checker::{Checker, Enclosing};
use crate::metadata::plain_text;
use crate::model::{Class, Id, Label, PixelSize, Resource, ResourceIndex, Resources, label};
use crate::presentation::{BODY, SOURCE, TARGET, TEXT, media_fragment, types, without_media_fragment};
use crate::walk::describe::{add_resource, add_stated_manifest};
use crate::walk::targets::{KEYS_OF_SETS, is_set};

/// A region of a Canvas or image.
struct TargetedRegion<'v, 'a> {
    /// The string or object that names the Canvas or image.
    whole: &'v Value<'a>,
    id: Id<'a>,
    selector: Selector<'a>,
}

/// Notes each region that an Annotation targets. One that paints an image, or a sound, draws nothing.
pub(crate) fn read_drawings<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    drawings: &mut Drawings<'a>,
    annotation: &mut Value<'a>,
    around: Enclosing,
) {
    let mut regions = Vec::new();
    if let Some(targets) = annotation.get(TARGET.key_in(annotation)) {
        find_regions(targets, None, &mut regions);
    }
    if regions.is_empty() || paints_media(annotation) {
        return;
    }
    if !check.maps_annotations {
        *drawings.counts.entry(without_media_fragment(regions[0].id.written)).or_default() += 1;
        return;
    }
    let mut found = Vec::new();
    for region in &regions {
        found.push((target_resource(resources, region, around, check.bump), region.selector));
    }
    let (labels, span) = (text_of(annotation, check.bump), annotation.span);
    let annotation = add_resource(check, resources, annotation, Class::Annotation, around);
    drawings.to_place.extend(found.into_iter().map(|(target, selector)| Drawing {
        annotation,
        target,
        selector,
        labels,
        span,
    }));
}

/// Adds the regions among some targets. `selected` is what a SpecificResource around them selects.
fn find_regions<'v, 'a>(
    targets: &'v Value<'a>,
    selected: Option<Selector<'a>>,
    regions: &mut Vec<TargetedRegion<'v, 'a>>,
) {
    for target in targets.items() {
        let selected = target.get("selector").and_then(Selector::best_of).or(selected);
        if target.is_array() {
            find_regions(target, selected, regions);
        } else if is_set(target) {
            KEYS_OF_SETS
                .iter()
                .filter_map(|key| target.get(key))
                .for_each(|members| find_regions(members, selected, regions));
        } else if let Some(source) = target.get(SOURCE.key_in(target)) {
            find_regions(source, selected, regions);
        } else if let Some(id) = Id::of(target)
            && let Some(selector) = selected.or_else(|| Selector::of_fragment(media_fragment(id.written)?))
        {
            regions.push(TargetedRegion { whole: target, id, selector });
        }
    }
}

/// Whether an Annotation paints something other than text. Version 2 paints a transcription on its region.
fn paints_media(annotation: &Value<'_>) -> bool {
    let is_painting = |motivation: &Value<'_>| motivation.as_str().is_some_and(|word| word.ends_with("painting"));
    let has_text = |body: &Value<'_>| TEXT.is_in(body);
    annotation.list("motivation").iter().any(is_painting)
        && !annotation.list(BODY.key_in(annotation)).iter().any(has_text)
}

/// The resource of the Canvas or image that a region is on. It is added if the document has not described it.
fn target_resource<'a>(
    resources: &mut Resources<'a>,
    TargetedRegion { whole, id, .. }: &TargetedRegion<'_, 'a>,
    around: Enclosing,
    bump: &'a Bump,
) -> ResourceIndex {
    let whole_id = without_media_fragment(id.written);
    let enclosing = around.canvas.filter(|&canvas| resources[canvas].id.written == whole_id);
    if let Some(known) = enclosing.or_else(|| resources.find(whole_id)) {
        return known;
    }
    let is_image = types(whole).any(|name| name.contains("Image"));
    let manifest = around.manifest.or_else(|| add_stated_manifest(resources, whole, bump));
    let id = if whole_id == id.written { *id } else { Id::without_span(whole_id) };
    let class = if is_image { Class::Other } else { Class::Canvas };
    resources.add(Resource { size: PixelSize::of(whole), ..Resource::referenced(id, class, manifest) })
}

/// An Annotation's text, without any HTML: that of its bodies, or else its label, or else its tags.
fn text_of<'a>(annotation: &Value<'a>, bump: &'a Bump) -> &'a [Label<'a>] {
    let (mut texts, mut tags) = (Vec::new(), Vec::new());
    add_texts(annotation.list(BODY.key_in(annotation)), &mut texts, &mut tags, bump);
    texts.extend(label::read(annotation.get("bodyValue"), bump));
    if texts.is_empty() {
        texts.extend(label::read(annotation.get("label"), bump));
    }
    bump.alloc_slice_copy(if texts.is_empty() { &tags } else { &texts })
}

fn add_texts<'a>(bodies: &[Value<'a>], texts: &mut Vec<Label<'a>>, tags: &mut Vec<Label<'a>>, bump: &'a Bump) {
    for body in bodies {
        for key in KEYS_OF_SETS {
            add_texts(body.list(key), texts, tags, bump);
        }
        let is_tag = body.list("purpose").iter().any(|purpose| purpose.as_str() == Some("tagging"))
            || types(body).any(|name| name == "oa:Tag");
        let language = body.list("language").first().and_then(|tag| label::mended_tag(tag.as_str()?, bump));
        let is_plain = body.get_str("format") == Some("text/plain");
        for written in label::read(body.get(TEXT.key_in(body)), bump) {
            let text = if is_plain { written.text } else { bump.alloc_str(&plain_text(written.text)) }.trim();
            if !text.is_empty() {
                let list = if is_tag { &mut *tags } else { &mut *texts };
                list.push(Label { language: written.language.or(language), text });
            }
        }
    }
}
