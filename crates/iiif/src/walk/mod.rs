//! The walk over a document's JSON, which hands each object to the rules that concern it.
//!
//! The rules report faults, mend the tree in place, and collect resources and places. On the way back up, each part
//! of the tree returns its [`Needs`]: the contexts that it uses without having them. The `@context` that is
//! responsible for that part is then mended.

mod annotation;
pub(crate) mod describe;
pub(crate) mod habits;
pub(crate) mod identifier;
pub(crate) mod language;
pub(crate) mod nav_date;
pub(crate) mod navplace;
mod painting;
mod reference_layer;
pub(crate) mod service;
pub(crate) mod targets;
pub(crate) mod thumbnail;

use placegraph_jsonld::json::{Kind, Value};

use self::annotation::{has_body_and_target, read_annotation, tie_navplace_to_targets};
use self::describe::{add_resource, add_stated_collection};
use self::habits::{mend_habits, mend_root_type};
use self::language::check_language_map;
use self::navplace::{check_misplaced_geojson, check_navplace_key, check_plain_data, read_navplace};
use self::reference_layer::read_layer;
use self::service::read_services;
use crate::checker::{Checker, Enclosing};
use crate::context::declared::{check_keyword_keys, enter_context};
use crate::context::extension::{check_extension_context, is_context_document};
use crate::context::known::Contexts;
use crate::context::needed::{Needs, leave_context};
use crate::drawing::Drawings;
use crate::drawing::read::read_drawings;
use crate::geojson;
use crate::geojson::reference::ReferencedGeoJson;
use crate::georef::annotation::is_georeference;
use crate::model::{Class, DocumentTraits, Id, Placement, ResourceIndex, Resources};

/// What the rules for `navPlace`, services and Annotations add to.
#[derive(Default)]
pub(crate) struct Collected<'a> {
    pub resources: Resources<'a>,
    pub placements: Vec<Placement<'a>>,
    pub references: ReferencedGeoJson<'a>,
    pub drawings: Drawings<'a>,
}

/// The result of a walk. The default is that of a document which has had none.
#[derive(Default)]
pub(crate) struct Walked<'a> {
    /// The document's own id, as it was before anything was mended.
    pub id: Option<Id<'a>>,
    pub traits: DocumentTraits,
    pub collected: Collected<'a>,
}

/// Checks a document, mends its tree, and collects its resources and places.
pub(crate) fn walk<'a>(check: &mut Checker<'a>, root: &mut Value<'a>) -> Walked<'a> {
    for object in root.items_mut() {
        mend_root_type(check, object);
    }
    let id = Id::of(root).filter(|_| root.is_object());
    let is_iiif = Class::of(root) != Class::Other;
    let is_geojson = geojson::is_geojson(root) || (!is_iiif && !root.has("@context") && geojson::has_content(root));
    let mut walker = Walker {
        traits: DocumentTraits { is_iiif, is_geojson, ..DocumentTraits::default() },
        collected: Collected { references: ReferencedGeoJson::new(check.base, id), ..Collected::default() },
        id,
        check,
    };
    if let Some(context) = root.get("@context").filter(|_| is_context_document(root)) {
        walker.traits.is_context = true;
        check_extension_context(walker.check, context);
    } else {
        for object in root.items_mut().iter_mut().filter(|item| item.is_object()) {
            walker.object(object, Enclosing { is_root: true, ..Enclosing::default() });
        }
    }
    Walked { id, traits: walker.traits, collected: walker.collected }
}

/// Owns the state of a walk, and lends each rule the parts that it needs.
struct Walker<'a, 'w> {
    check: &'w mut Checker<'a>,
    id: Option<Id<'a>>,
    traits: DocumentTraits,
    collected: Collected<'a>,
}

/// An object that the walk has entered, and whose members it is going through.
#[derive(Clone, Copy)]
struct OpenObject {
    class: Class,
    /// The resource that was made of it, if its class is structural.
    resource: Option<ResourceIndex>,
    /// The Collection that the object is a page of.
    paged_collection: Option<ResourceIndex>,
    /// What encloses the object itself.
    around: Enclosing,
    /// What encloses its members.
    inside: Enclosing,
}

impl OpenObject {
    /// What encloses the objects under one of this object's keys.
    fn enclosing_of(self, key: &str) -> Enclosing {
        let parent = match (self.class, key) {
            (Class::Collection, "items" | "manifests" | "collections" | "members") => {
                self.paged_collection.or(self.resource)
            }
            (Class::Manifest, "items" | "sequences" | "structures") => self.resource,
            // A Range in a document of its own stands in for the Manifest that refers to it.
            (Class::Range, "items") if self.around.is_root => self.resource,
            (Class::Sequence, "canvases") | (Class::Range, "items" | "ranges" | "members") => self.around.parent,
            _ => None,
        };
        if matches!(key, "partOf" | "within" | "seeAlso") {
            // These keys lead out of the Manifest and the Canvas.
            Enclosing { parent, manifest: None, canvas: None, ..self.inside }
        } else {
            Enclosing { parent, ..self.inside }
        }
    }
}

impl<'a> Walker<'a, '_> {
    fn value(&mut self, value: &mut Value<'a>, around: Enclosing) -> Needs {
        match &mut value.kind {
            Kind::Array(items) => {
                let mut needs = Needs::default();
                for item in items.iter_mut() {
                    needs = needs.and(self.value(item, around));
                }
                needs
            }
            Kind::Object(_) => self.object(value, around),
            _ => Needs::default(),
        }
    }

    fn object(&mut self, object: &mut Value<'a>, around: Enclosing) -> Needs {
        check_navplace_key(self.check, object);
        let class = Class::of(object);
        let declaration = enter_context(self.check, object, class, around);
        self.traits.is_version_4 |= declaration.contexts.has(Contexts::PRESENTATION_4);
        let habits = mend_habits(self.check, object, class, declaration.contexts, around);
        let mut inside = Enclosing { is_root: false, contexts: around.contexts.and(declaration.contexts), ..around };

        let needs = if class.is_structural() {
            if inside.contexts.has(Contexts::PRESENTATION_3) {
                check_keyword_keys(self.check, object);
            }
            let resource = add_resource(self.check, &mut self.collected.resources, object, class, around);
            inside.manifest = self.collected.resources[resource].manifest;
            inside.canvas = (class == Class::Canvas).then_some(resource);
            let paged_collection = add_stated_collection(&mut self.collected.resources, object);
            self.members(object, OpenObject { class, resource: Some(resource), paged_collection, around, inside })
        } else if around.is_root && self.traits.is_geojson {
            let Collected { resources, placements, .. } = &mut self.collected;
            read_layer(self.check, resources, placements, object, self.id, inside.contexts)
        } else {
            self.members(object, OpenObject { class, resource: None, paged_collection: None, around, inside })
        };
        let needs = leave_context(self.check, &mut self.traits, object, class, declaration, around, needs);
        habits.complete_context(object);
        needs
    }

    /// Walks the members of an object, and reads the places that the object itself states.
    fn members(&mut self, object: &mut Value<'a>, open: OpenObject) -> Needs {
        let inside = open.inside;
        let mut needs = Needs::default();
        let earlier_places = self.collected.placements.len();
        if object.has("navPlace") {
            let navplace =
                read_navplace(self.check, &mut self.traits, &mut self.collected, object, open.resource, inside);
            needs = needs.and(navplace);
        }
        let from_navplace = earlier_places..self.collected.placements.len();

        let mut annotations = None;
        let mut has_service = false;
        for member in object.members_mut() {
            has_service |= member.key == "service";
            if !member.value.is_object() && !member.value.is_array() {
                continue;
            }
            match member.key {
                "@context" | "navPlace" | "coordinates" => {}
                "label" | "summary" | "metadata" | "requiredStatement" => {
                    check_language_map(self.check, member, inside);
                    check_plain_data(self.check, &mut self.traits, &mut member.value, inside);
                }
                "annotations" => annotations = Some(&mut member.value),
                key => {
                    if matches!(key, "target" | "on" | "seeAlso" | "services") {
                        check_misplaced_geojson(self.check, member);
                    }
                    needs = needs.and(self.value(&mut member.value, open.enclosing_of(key)));
                }
            }
        }
        // Annotations come after the other members, when the Canvases that they target are known.
        if let Some(annotations) = annotations {
            needs = needs.and(self.value(annotations, inside.without_parent()));
        }

        if has_service {
            needs = needs.and(read_services(self.check, &mut self.collected, object, open.resource, inside));
        }
        if open.class == Class::Annotation || (open.class == Class::Other && has_body_and_target(object)) {
            let around = inside.without_parent();
            let places_before = self.collected.placements.len() - from_navplace.len();
            tie_navplace_to_targets(self.check, &mut self.collected, object, from_navplace, around);
            needs = needs.and(read_annotation(self.check, &mut self.collected, object, around));
            // An Annotation that states its own place needs none from a map.
            let Collected { resources, placements, drawings, .. } = &mut self.collected;
            if placements.len() == places_before && !is_georeference(object) {
                read_drawings(self.check, resources, drawings, object, around);
            }
        }
        needs
    }
}
