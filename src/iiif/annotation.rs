//! Annotations that say where: those with a GeoJSON body here, and Georeference Annotations in [`super::georef`].

use super::context::{Contexts, Needs};
use super::geojson::{self, Standard};
use super::georef;
use super::place::{Located, Place, PlaceSource};
use super::resource::{self, Class, Id, Resource, ResourceIndex};
use super::walk::{Surroundings, Walk};
use crate::json::{Span, Value};

/// The key under which an object has something, in Presentation 3 or else 2.
pub(super) fn key_among(object: &Value<'_>, keys: [&'static str; 2]) -> &'static str {
    if object.get(keys[0]).is_some() { keys[0] } else { keys[1] }
}

pub(super) const BODY: [&str; 2] = ["body", "resource"];
pub(super) const TARGET: [&str; 2] = ["target", "on"];
pub(super) const SOURCE: [&str; 2] = ["source", "full"];

/// Where a Choice, a List, a SpecificResource and the like keep the bodies inside them, in Presentation 3 and 2.
const INNER: [&str; 6] = ["items", "source", "value", "default", "item", "full"];

fn has_geojson_format(body: &Value<'_>) -> bool {
    body.get_str("format").is_some_and(geojson::is_named_in)
}

/// Whether an object has the shape of an Annotation, whatever its type is said to be.
pub(super) fn has_body_and_target(object: &Value<'_>) -> bool {
    [TARGET, BODY].iter().all(|keys| keys.iter().any(|key| object.get(key).is_some()))
}

impl<'a> Walk<'a, '_> {
    pub(super) fn annotation(&mut self, annotation: &mut Value<'a>, around: Surroundings) -> Needs {
        if georef::is_georeference(annotation) {
            return self.georeference(annotation, around);
        }
        let mut features = Vec::new();
        let bodies = annotation.get_mut(key_among(annotation, BODY));
        let needs = bodies.map(|bodies| self.bodies(bodies, around.contexts, &mut features)).unwrap_or_default();
        if let Some(text) = annotation.get("bodyValue").filter(|text| geojson::is_in_text(text)) {
            features.extend(self.features_in_text(text));
        }
        if features.is_empty() {
            return needs;
        }
        let id = self.identify(annotation);
        let targets = annotation.get_mut(key_among(annotation, TARGET)).map(Value::items_mut).unwrap_or_default();
        let mut targets: Vec<_> = targets.iter_mut().filter_map(|target| self.region(target, around)).collect();
        if targets.is_empty() {
            targets.push((around.canvas.unwrap_or_else(|| self.resource(annotation, Class::Annotation, around)), None));
        }
        for (at, (resource, region)) in targets.into_iter().enumerate() {
            let place = |located| Place {
                annotation: Some(id),
                region,
                ..Place::new(PlaceSource::Annotation, resource, located)
            };
            let features =
                if at == 0 { features.clone() } else { self.geography.copies.of(&features, annotation.span) };
            self.geography.places.extend(features.into_iter().map(place));
        }
        needs
    }

    fn bodies(&mut self, bodies: &mut Value<'a>, in_force: Contexts, features: &mut Vec<Located<'a>>) -> Needs {
        let mut needs = Needs::default();
        for body in bodies.items_mut() {
            let is_declared = geojson::is_geojson(body) || has_geojson_format(body);
            let text = body.get(key_among(body, ["value", "chars"])).unwrap_or(body);
            if body.is_array() {
                needs = needs.and(self.bodies(body, in_force, features));
            } else if geojson::has_content(body) || (geojson::is_geojson(body) && Id::of(body).is_none()) {
                needs = needs.and(Needs::of(Contexts::GEOJSON, body.span, self.contexts_within(body, in_force)));
                features.extend(self.features(body, Standard::Rfc7946));
            } else if geojson::is_in_text(text) || (is_declared && text.as_str().is_some()) {
                features.extend(self.features_in_text(text));
            } else if Id::of(body).is_some() && (is_declared || geojson::is_file(body)) && !geojson::has_content(text) {
                features.extend(self.follow_or_box(body));
            } else if Class::of(body) == Class::Other && body.members().iter().any(|member| INNER.contains(&member.key))
            {
                let in_force = self.contexts_within(body, in_force);
                for inner in body.members_mut().iter_mut().filter(|member| INNER.contains(&member.key)) {
                    if inner.value.is_object() || inner.value.is_array() || geojson::is_file(&inner.value) {
                        needs = needs.and(self.bodies(&mut inner.value, in_force, features));
                    }
                }
            }
        }
        needs
    }

    /// A target as written, or the source of a SpecificResource; and the media fragment that either selects.
    fn region(&mut self, target: &mut Value<'a>, around: Surroundings) -> Option<(ResourceIndex, Option<&'a str>)> {
        let source = target.get(key_among(target, SOURCE));
        let id = Id::of(source.unwrap_or(target))?;
        let selected = resource::with_fragment(id.written, target, self.bump);
        let region = resource::split_fragment(selected).1;
        let whole =
            self.targeted(if source.is_some() { target.get_mut(key_among(target, SOURCE))? } else { target }, around)?;
        if resource::split_fragment(id.written).1.is_none() {
            return Some((whole, region));
        }
        let part = Resource { id, parent: None, canvas: Some(whole), ..self.geography[whole].clone() };
        Some((self.geography.add(part), region))
    }

    /// The resource that a target names, without any media fragment: as this document describes it, if it does.
    pub(super) fn targeted(&mut self, target: &mut Value<'a>, around: Surroundings) -> Option<ResourceIndex> {
        let id = if target.is_object() { self.identify(target) } else { Id::of(target)? };
        let (whole, fragment) = resource::split_fragment(id.written);
        let enclosing = around.canvas.filter(|&canvas| self.geography[canvas].id.written == whole);
        if let Some(known) = enclosing.or_else(|| self.geography.find(whole)) {
            return Some(known);
        }
        let index = match target.is_object() {
            true => self.resource(target, Class::of(target), Surroundings { parent: None, ..around }),
            false => self.geography.add(Resource::referenced(id, Class::Canvas, around.manifest)),
        };
        if fragment.is_some() {
            self.geography.resources[index.0].id = Id { written: whole, span: Span::default() };
        }
        Some(index)
    }
}
