//! Making resources of JSON objects, with what each object says of itself.

use bumpalo::Bump;
use placegraph_jsonld::json::Value;

use super::identifier::identify;
use super::nav_date::{period_of, read_date};
use super::painting::{images_of, paintings_of, picture_of};
use crate::checker::{Checker, Enclosing};
use crate::model::{Class, Id, PixelSize, Resource, ResourceIndex, Resources, Version2, label, metadata_entry};
use crate::presentation::{has_type, media_fragment, types, with_media_fragment, without_media_fragment};

/// An embedded object that has none of these keys only refers to a resource that is described elsewhere.
const CONTENT_KEYS: [&str; 4] = ["items", "sequences", "images", "manifests"];

/// Adds the resource that an object describes. An object without an id is given a blank node label.
pub(crate) fn add_resource<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    object: &mut Value<'a>,
    class: Class,
    around: Enclosing,
) -> ResourceIndex {
    let bump = check.bump;
    let manifest_around = match around.manifest {
        None if class != Class::Manifest => add_stated_manifest(resources, object, bump),
        enclosing => enclosing,
    };
    let is_reference = !around.is_root && CONTENT_KEYS.iter().all(|key| !object.has(key));
    let id = identify(check, object);
    let date = object.get("navDate").and_then(|date| read_date(check, date));
    let resource = Resource {
        id,
        class,
        type_name: types(object).next().map(|name| name.rsplit(':').next().unwrap_or(name)),
        parent: around.parent,
        manifest: match class {
            Class::Collection => None,
            Class::Manifest => Some(resources.next_index()),
            _ => manifest_around,
        },
        labels: label::read(object.get("label"), bump),
        date,
        period: date.and_then(|date| period_of(date, object.get("navDate")?)),
        metadata: if check.reads_metadata { metadata_entry::metadata_of(object, bump) } else { &[] },
        summary: if check.reads_metadata { metadata_entry::summary_of(object, bump) } else { None },
        picture: picture_of(object, class, bump),
        start: if class == Class::Range { start_of(object, bump) } else { None },
        canvases: if class == Class::Manifest { canvases_of(object, bump) } else { &[] },
        images: if class == Class::Canvas { images_of(object, bump) } else { &[] },
        paintings: paintings_of(object, class, bump),
        is_dated_by_title: false,
        is_joined: false,
        is_reference,
        canvas: None,
        size: PixelSize::of(object),
        version_2: version_2_of(object),
    };
    // A Manifest without a thumbnail takes the picture of the first of its Canvases that has one.
    if class == Class::Canvas
        && let Some(manifest) = resource.manifest
    {
        let picture = &mut resources[manifest].picture;
        *picture = picture.or(resource.picture);
    }
    resources.add(resource)
}

/// Adds the Manifest that an object names in `partOf` or `within`, if it names one.
pub(crate) fn add_stated_manifest<'a>(
    resources: &mut Resources<'a>,
    object: &Value<'a>,
    bump: &'a Bump,
) -> Option<ResourceIndex> {
    let wholes = object.get("partOf").or(object.get("within"))?.items();
    let manifest = wholes.iter().find(|whole| Class::of(whole) == Class::Manifest)?;
    let index = resources.next_index();
    Some(resources.add(Resource {
        type_name: Some("Manifest"),
        labels: label::read(manifest.get("label"), bump),
        ..Resource::referenced(Id::of(manifest)?, Class::Manifest, Some(index))
    }))
}

/// Adds the Collection that a Collection Page names in `partOf`. The page's items are the members of that Collection.
pub(super) fn add_stated_collection<'a>(resources: &mut Resources<'a>, page: &Value<'a>) -> Option<ResourceIndex> {
    if !has_type(page, "CollectionPage") {
        return None;
    }
    let id = page.list("partOf").iter().find_map(Id::of)?;
    Some(resources.add(Resource::referenced(id, Class::Collection, None)))
}

/// The whole resource that an Annotation's target names, without any media fragment. It is added only if the document
/// has not described it already.
pub(crate) fn find_or_add_target<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    target: &mut Value<'a>,
    around: Enclosing,
) -> Option<ResourceIndex> {
    let id = if target.is_object() { identify(check, target) } else { Id::of(target)? };
    let whole = without_media_fragment(id.written);
    let enclosing = around.canvas.filter(|&canvas| resources[canvas].id.written == whole);
    if let Some(known) = enclosing.or_else(|| resources.find(whole)) {
        return Some(known);
    }
    let index = if target.is_object() {
        add_resource(check, resources, target, Class::of(target), around.without_parent())
    } else {
        resources.add(Resource::referenced(id, Class::Canvas, around.manifest))
    };
    if media_fragment(id.written).is_some() {
        resources[index].id = Id::without_span(whole);
    }
    Some(index)
}

/// None unless the object has a type of Presentation 2.
fn version_2_of<'a>(object: &Value<'a>) -> Option<Version2<'a>> {
    if !types(object).any(|name| name.starts_with("sc:")) {
        return None;
    }
    Some(Version2 { thumbnail: object.list("thumbnail").first().and_then(Id::of) })
}

/// The ids of the Canvases that a viewer pages through: in Presentation 2, those of the first Sequence.
fn canvases_of<'a>(manifest: &Value<'a>, bump: &'a Bump) -> &'a [Option<&'a str>] {
    let canvases = manifest.get("items").or_else(|| manifest.list("sequences").first()?.get("canvases"));
    let canvases = canvases.map(Value::items).unwrap_or_default();
    bump.alloc_slice_fill_iter(canvases.iter().map(|canvas| Some(Id::of(canvas)?.written)))
}

/// The id of the first Canvas of a Range, with the region or moment that the Range names as a media fragment.
fn start_of<'a>(range: &Value<'a>, bump: &'a Bump) -> Option<&'a str> {
    let keys = ["start", "startCanvas", "items", "canvases", "members", "ranges"];
    let (key, first) = keys.into_iter().find_map(|key| Some((key, range.list(key).first()?)))?;
    if key == "ranges" || Class::of(first) == Class::Range {
        return start_of(first, bump);
    }
    match first.get("source") {
        Some(source) => Some(with_media_fragment(Id::of(source)?.written, first, bump)),
        None => Some(Id::of(first)?.written),
    }
}
