//! The walk over a document's JSON, which hands each object to the checks that concern it.

use placegraph_jsonld::json::{Kind, Value};

use crate::annotation::{has_body_and_target, read_annotation};
use crate::checker::{Checker, Enclosing};
use crate::context::declared::{check_keyword_keys, enter_context};
use crate::context::extension::{check_extension_context, is_context_document};
use crate::context::known::Contexts;
use crate::context::needed::{Needs, leave_context};
use crate::describe::add_resource;
use crate::finding::Findings;
use crate::geography::Geography;
use crate::language::check_language_map;
use crate::navplace::{check_misplaced_geojson, check_navplace_key, check_plain_data, read_navplace};
use crate::reference_layer::read_layer;
use crate::resource::{Class, Id};
use crate::service::read_services;
use crate::{geojson, metadata};

/// Checks a document, mends its tree, and collects its resources and places.
pub fn walk<'a>(
    root: &mut Value<'a>,
    mut check: Checker<'a>,
    options: &metadata::MetadataOptions,
    findings: &mut Findings,
) -> Geography<'a> {
    check.reads_metadata = !options.is_off;
    let mut geography = Geography::default();
    geography.id = Id::of(root).filter(|_| root.is_object());
    geography.is_iiif = Class::of(root) != Class::Other;
    geography.is_geojson =
        geojson::is_geojson(root) || (!geography.is_iiif && !root.has("@context") && geojson::has_content(root));
    if let Some(context) = root.get("@context").filter(|_| is_context_document(root)) {
        geography.is_context = true;
        check_extension_context(&mut check, context);
    } else {
        for object in root.items_mut().iter_mut().filter(|item| item.is_object()) {
            walk_object(&mut check, &mut geography, object, Enclosing { is_root: true, ..Enclosing::default() });
        }
    }
    metadata::read(&mut check, &mut geography, options);
    findings.0.append(&mut check.findings.0);
    (geography.reported, geography.features) = (check.reported, check.feature_ids);
    geography
}

fn walk_value<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    value: &mut Value<'a>,
    around: Enclosing,
) -> Needs {
    match &mut value.kind {
        Kind::Array(items) => {
            items.iter_mut().fold(Needs::default(), |needs, item| needs.and(walk_value(check, geography, item, around)))
        }
        Kind::Object(_) => walk_object(check, geography, value, around),
        _ => Needs::default(),
    }
}

fn walk_object<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    object: &mut Value<'a>,
    around: Enclosing,
) -> Needs {
    check_navplace_key(check, object);
    let class = Class::of(object);
    let declaration = enter_context(check, object, class, around);
    geography.is_version_4 |= declaration.contexts.has(Contexts::PRESENTATION_4);
    let mut inside = Enclosing { is_root: false, contexts: around.contexts.and(declaration.contexts), ..around };
    if class.is_structural() && inside.contexts.has(Contexts::PRESENTATION_3) {
        check_keyword_keys(check, object);
    }
    let resource = class.is_structural().then(|| add_resource(check, geography, object, class, around));
    if let Some(resource) = resource {
        inside.manifest = geography[resource].manifest;
        inside.canvas = Some(resource).filter(|_| class == Class::Canvas);
    } else if around.is_root && geography.is_geojson {
        let needs = read_layer(check, geography, object, inside.contexts);
        return leave_context(check, geography, object, class, declaration, around, needs);
    }
    let mut needs = Needs::default();
    if object.has("navPlace") {
        needs = needs.and(read_navplace(check, geography, object, resource, inside));
    }
    // Annotations come last, when the Canvases that they target are known.
    let (mut annotations, mut has_service) = (None, false);
    for member in object.members_mut() {
        has_service |= member.key == "service";
        if !member.value.is_object() && !member.value.is_array() {
            continue;
        }
        let parent = match (class, member.key) {
            (_, "@context" | "navPlace" | "coordinates") => continue,
            (_, "label" | "summary" | "metadata" | "requiredStatement") => {
                check_language_map(check, member, inside);
                check_plain_data(check, geography, &mut member.value, inside);
                continue;
            }
            (_, "target" | "on" | "seeAlso" | "services") => {
                check_misplaced_geojson(check, member);
                None
            }
            (_, "annotations") => {
                annotations = Some(&mut member.value);
                continue;
            }
            (Class::Collection, "items" | "manifests" | "collections" | "members") => resource,
            (Class::Manifest, "items" | "sequences" | "structures") => resource,
            // A Range in a document of its own stands in for the Manifest that refers to it.
            (Class::Range, "items") if around.is_root => resource,
            (Class::Sequence, "canvases") | (Class::Range, "items" | "ranges" | "members") => around.parent,
            _ => None,
        };
        let is_inside = !matches!(member.key, "partOf" | "within" | "seeAlso");
        let (manifest, canvas) = (inside.manifest.filter(|_| is_inside), inside.canvas.filter(|_| is_inside));
        let around = Enclosing { parent, manifest, canvas, ..inside };
        needs = needs.and(walk_value(check, geography, &mut member.value, around));
    }
    if let Some(annotations) = annotations {
        needs = needs.and(walk_value(check, geography, annotations, Enclosing { parent: None, ..inside }));
    }
    if has_service {
        needs = needs.and(read_services(check, geography, object, resource, inside));
    }
    if class == Class::Annotation || (class == Class::Other && has_body_and_target(object)) {
        needs = needs.and(read_annotation(check, geography, object, Enclosing { parent: None, ..inside }));
    }
    leave_context(check, geography, object, class, declaration, around, needs)
}
