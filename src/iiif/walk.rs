//! The walk over a document's JSON, which hands each object to the checks that concern it.

use bumpalo::Bump;

use super::context::{Contexts, Knowledge, Needs, extension};
use super::place::{Geography, Linked};
use super::resource::{self, Class, Id, Picture, Resource, ResourceIndex, Version2};
use super::terms::IRI_INVALID;
use super::{annotation, geojson, label};
use crate::finding::Findings;
use crate::json::{Editor, Kind, Value};
use crate::jsonld::ErrorCode;

/// What the walk needs besides the document.
pub(crate) struct Survey<'a, 's> {
    pub knowledge: &'a Knowledge,
    pub bump: &'a Bump,
    pub editor: Editor<'a>,
    pub linked: &'a dyn Linked,
    pub base: Option<&'a str>,
    pub findings: &'s mut Findings,
}

/// Checks a document, mends its tree, and collects its resources and places.
pub(crate) fn survey<'a>(root: &mut Value<'a>, survey: Survey<'a, '_>) -> Geography<'a> {
    let Survey { knowledge, bump, editor, linked, base, findings } = survey;
    let mut walk = Walk { knowledge, bump, editor, linked, base, findings, geography: Geography::default(), blanks: 0 };
    walk.geography.id = Id::of(root).filter(|_| root.is_object());
    walk.geography.is_iiif = Class::of(root) != Class::Other;
    walk.geography.is_geojson = geojson::is_geojson(root)
        || (!walk.geography.is_iiif && root.get("@context").is_none() && geojson::has_content(root));
    if let Some(context) = root.get("@context").filter(|_| extension::is_context_document(root)) {
        walk.geography.is_context = true;
        walk.extension_context(context);
        return walk.geography;
    }
    for object in root.items_mut().iter_mut().filter(|item| item.is_object()) {
        walk.object(object, Surroundings { is_root: true, ..Surroundings::default() });
    }
    walk.geography
}

pub(super) struct Walk<'a, 's> {
    pub knowledge: &'a Knowledge,
    pub bump: &'a Bump,
    pub editor: Editor<'a>,
    pub linked: &'a dyn Linked,
    pub base: Option<&'a str>,
    pub findings: &'s mut Findings,
    pub geography: Geography<'a>,
    blanks: usize,
}

/// What encloses an object.
#[derive(Clone, Copy, Default)]
pub(super) struct Surroundings {
    pub is_root: bool,
    pub contexts: Contexts,
    /// The Manifest or Collection whose member it would be.
    pub parent: Option<ResourceIndex>,
    pub manifest: Option<ResourceIndex>,
    pub canvas: Option<ResourceIndex>,
}

impl<'a> Walk<'a, '_> {
    fn value(&mut self, value: &mut Value<'a>, around: Surroundings) -> Needs {
        match &mut value.kind {
            Kind::Array(items) => {
                items.iter_mut().fold(Needs::default(), |needs, item| needs.and(self.value(item, around)))
            }
            Kind::Object(_) => self.object(value, around),
            _ => Needs::default(),
        }
    }

    fn object(&mut self, object: &mut Value<'a>, around: Surroundings) -> Needs {
        self.navplace_spelling(object);
        let class = Class::of(object);
        let declaration = self.enter_context(object, class, around);
        let mut inside = Surroundings { is_root: false, contexts: around.contexts.and(declaration.contexts), ..around };
        if class.is_structural() && inside.contexts.has(Contexts::PRESENTATION_3) {
            self.keyword_keys(object);
        }
        let resource = class.is_structural().then(|| self.resource(object, class, around));
        if let Some(resource) = resource {
            inside.manifest = self.geography[resource].manifest;
            inside.canvas = Some(resource).filter(|_| class == Class::Canvas);
        } else if around.is_root && self.geography.is_geojson {
            let needs = self.reference_layer(object, inside.contexts);
            return self.leave_context(object, class, declaration, around, needs);
        }
        let mut needs = Needs::default();
        if object.get("navPlace").is_some() {
            needs = needs.and(self.navplace(object, resource, inside));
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
                    self.language_map(member, inside);
                    self.without_resources(&mut member.value, inside);
                    continue;
                }
                (_, "target" | "on" | "seeAlso" | "services") => {
                    self.geojson_out_of_place(member);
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
            needs = needs.and(self.value(&mut member.value, Surroundings { parent, manifest, canvas, ..inside }));
        }
        if let Some(annotations) = annotations {
            needs = needs.and(self.value(annotations, Surroundings { parent: None, ..inside }));
        }
        if has_service {
            needs = needs.and(self.services(object, resource, inside));
        }
        if class == Class::Annotation || (class == Class::Other && annotation::has_body_and_target(object)) {
            needs = needs.and(self.annotation(object, Surroundings { parent: None, ..inside }));
        }
        self.leave_context(object, class, declaration, around, needs)
    }

    /// An object's id. One that has none is given a blank node label, for the places to refer to.
    pub fn identify(&mut self, object: &mut Value<'a>) -> Id<'a> {
        if let Some(id) = Id::of(object) {
            return id;
        }
        if let Some(id) = resource::id_value(object) {
            let what = if id.as_str().is_some() { "empty" } else { id.describe() };
            let problem = format!("The id is {what}, so it names nothing and is left out.");
            let finding = self.findings.add(&IRI_INVALID, id.span, problem);
            finding.advise("Write an HTTP(S) URL, or leave the key out.");
            if id.as_str().is_none() {
                finding.may_be_refused(ErrorCode::InvalidIdValue);
            }
            // The other of the two keys may hold a good one.
            let key = if object.get("id").is_some_and(|plain| plain.span == id.span) { "id" } else { "@id" };
            Editor::TREE_ONLY.remove(object, key);
            return self.identify(object);
        }
        self.blanks += 1;
        let written = bumpalo::format!(in self.bump, "_:@{}", self.blanks).into_bump_str();
        Editor::annotate(object, "@id", Value::string(written));
        Id { written, span: object.span }
    }

    pub fn resource(&mut self, object: &mut Value<'a>, class: Class, around: Surroundings) -> ResourceIndex {
        let stated_manifest =
            (around.manifest.is_none() && class != Class::Manifest).then(|| self.stated_manifest(object)).flatten();
        let index = ResourceIndex(self.geography.resources.len());
        let is_reference = !around.is_root
            && ["items", "sequences", "images", "manifests"].iter().all(|key| object.get(key).is_none());
        let resource = Resource {
            id: self.identify(object),
            class,
            type_name: resource::types(object).next().map(|name| name.rsplit(':').next().unwrap_or(name)),
            parent: around.parent,
            manifest: match class {
                Class::Collection => None,
                Class::Manifest => Some(index),
                _ => around.manifest.or(stated_manifest),
            },
            labels: label::read(object.get("label"), self.bump),
            date: object.get("navDate").and_then(|date| self.date(date)),
            picture: Picture::of(object, class),
            start: (class == Class::Range).then(|| resource::start_of(object, self.bump)).flatten(),
            canvases: if class == Class::Manifest { resource::canvases_of(object, self.bump) } else { &[] },
            is_reference,
            canvas: None,
            size: resource::size(object),
            version_2: resource::types(object).any(|name| name.starts_with("sc:")).then(|| Version2 {
                thumbnail: object.get("thumbnail").and_then(|thumbnails| Id::of(thumbnails.items().first()?)),
            }),
        };
        if let Some(manifest) = resource.manifest.filter(|_| class == Class::Canvas) {
            let picture = &mut self.geography.resources[manifest.0].picture;
            *picture = picture.or(resource.picture);
        }
        self.geography.resources.push(resource);
        index
    }

    /// The Manifest that a resource outside one says it is part of.
    fn stated_manifest(&mut self, object: &Value<'a>) -> Option<ResourceIndex> {
        let wholes = object.get("partOf").or(object.get("within"))?.items();
        let manifest = wholes.iter().find(|whole| Class::of(whole) == Class::Manifest)?;
        let index = ResourceIndex(self.geography.resources.len());
        Some(self.geography.add(Resource {
            type_name: Some("Manifest"),
            labels: label::read(manifest.get("label"), self.bump),
            ..Resource::referenced(Id::of(manifest)?, Class::Manifest, Some(index))
        }))
    }
}
