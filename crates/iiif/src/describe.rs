//! Adding resources to a document's geography, with what their JSON says of them.

use bumpalo::Bump;
use placegraph_jsonld::json::{Span, Value};

use crate::checker::{Checker, Enclosing};
use crate::geography::Geography;
use crate::identifier::identify;
use crate::nav_date::{period_of, read_date};
use crate::painting::paintings_of;
use crate::resource::{self, Class, Id, Picture, Resource, ResourceIndex, Version2};
use crate::{entry, label};

pub(crate) fn add_resource<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    object: &mut Value<'a>,
    class: Class,
    around: Enclosing,
) -> ResourceIndex {
    let stated_manifest = (around.manifest.is_none() && class != Class::Manifest)
        .then(|| stated_manifest(check.bump, geography, object))
        .flatten();
    let index = ResourceIndex(geography.resources.len());
    let is_reference =
        !around.is_root && ["items", "sequences", "images", "manifests"].iter().all(|key| !object.has(key));
    let id = identify(check, object);
    let date = object.get("navDate").and_then(|date| read_date(check, date));
    let resource = Resource {
        id,
        class,
        type_name: resource::types(object).next().map(|name| name.rsplit(':').next().unwrap_or(name)),
        parent: around.parent,
        manifest: match class {
            Class::Collection => None,
            Class::Manifest => Some(index),
            _ => around.manifest.or(stated_manifest),
        },
        labels: label::read(object.get("label"), check.bump),
        date,
        period: date.and_then(|date| period_of(date, object.get("navDate")?)),
        metadata: if check.reads_metadata { entry::metadata_of(object, check.bump) } else { &[] },
        summary: check.reads_metadata.then(|| entry::summary_of(object, check.bump)).flatten(),
        picture: Picture::of(object, class),
        start: (class == Class::Range).then(|| resource::start_of(object, check.bump)).flatten(),
        canvases: if class == Class::Manifest { resource::canvases_of(object, check.bump) } else { &[] },
        images: if class == Class::Canvas { resource::images_of(object, check.bump) } else { &[] },
        paintings: paintings_of(object, class, check.bump),
        is_joined: false,
        is_reference,
        canvas: None,
        size: resource::size(object),
        version_2: resource::types(object).any(|name| name.starts_with("sc:")).then(|| Version2 {
            thumbnail: object.get("thumbnail").and_then(|thumbnails| Id::of(thumbnails.items().first()?)),
        }),
    };
    if let Some(manifest) = resource.manifest.filter(|_| class == Class::Canvas) {
        let picture = &mut geography.resources[manifest.0].picture;
        *picture = picture.or(resource.picture);
    }
    geography.resources.push(resource);
    index
}

/// The Manifest that a resource outside one says it is part of.
pub(crate) fn stated_manifest<'a>(
    bump: &'a Bump,
    geography: &mut Geography<'a>,
    object: &Value<'a>,
) -> Option<ResourceIndex> {
    let wholes = object.get("partOf").or(object.get("within"))?.items();
    let manifest = wholes.iter().find(|whole| Class::of(whole) == Class::Manifest)?;
    let index = ResourceIndex(geography.resources.len());
    Some(geography.add(Resource {
        type_name: Some("Manifest"),
        labels: label::read(manifest.get("label"), bump),
        ..Resource::referenced(Id::of(manifest)?, Class::Manifest, Some(index))
    }))
}

/// The resource that a target names, without any media fragment: as this document describes it, if it does.
pub(crate) fn add_target<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    target: &mut Value<'a>,
    around: Enclosing,
) -> Option<ResourceIndex> {
    let id = if target.is_object() { identify(check, target) } else { Id::of(target)? };
    let (whole, fragment) = resource::split_fragment(id.written);
    let enclosing = around.canvas.filter(|&canvas| geography[canvas].id.written == whole);
    if let Some(known) = enclosing.or_else(|| geography.find(whole)) {
        return Some(known);
    }
    let index = match target.is_object() {
        true => add_resource(check, geography, target, Class::of(target), Enclosing { parent: None, ..around }),
        false => geography.add(Resource::referenced(id, Class::Canvas, around.manifest)),
    };
    if fragment.is_some() {
        geography.resources[index.0].id = Id { written: whole, span: Span::default() };
    }
    Some(index)
}
