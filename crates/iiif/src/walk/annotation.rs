//! Annotations that have GeoJSON as their body. Georeference Annotations are handed on to [`crate::georef`].

use std::ops::Range;

use placegraph_jsonld::json::Value;

use super::Collected;
use super::describe::add_resource;
use super::identifier::identify;
use super::targets::{AnnotationTarget, read_targets};
use crate::checker::{Checker, Enclosing};
use crate::context::declared::contexts_within;
use crate::context::known::Contexts;
use crate::context::needed::Needs;
use crate::geojson::feature::{features_in_text, read_features};
use crate::geojson::reference::ReferencedGeoJson;
use crate::geojson::{self, Standard};
use crate::georef::annotation::{is_georeference, read_georeference};
use crate::model::{Class, Id, LocatedFeature, Placement, Resource, Resources};
use crate::place::PlaceSource;
use crate::presentation::{BODY, TARGET, TEXT};

/// Where a Choice, a List, a SpecificResource and the like keep the bodies inside them, in Presentation 3 and 2.
const INNER_BODY_KEYS: [&str; 6] = ["items", "source", "value", "default", "item", "full"];

/// Whether an object has the shape of an Annotation, whatever its type is said to be.
pub(super) fn has_body_and_target(object: &Value<'_>) -> bool {
    TARGET.is_in(object) && BODY.is_in(object)
}

/// Gives each of an Annotation's targets the Features in its bodies.
pub(super) fn read_annotation<'a>(
    check: &mut Checker<'a>,
    collected: &mut Collected<'a>,
    annotation: &mut Value<'a>,
    around: Enclosing,
) -> Needs {
    let Collected { resources, placements, references, .. } = collected;
    if is_georeference(annotation) {
        return read_georeference(check, resources, placements, annotation, around);
    }
    let mut features = Vec::new();
    let needs = match annotation.get_mut(BODY.key_in(annotation)) {
        Some(bodies) => read_bodies(check, references, bodies, around.contexts, &mut features),
        None => Needs::default(),
    };
    if let Some(text) = annotation.get("bodyValue").filter(|text| geojson::is_in_text(text)) {
        features.extend(features_in_text(check, text));
    }
    if features.is_empty() {
        return needs;
    }

    let id = identify(check, annotation);
    for (position, target) in placed_targets(check, resources, annotation, around).into_iter().enumerate() {
        // The Features are spelt out once, so only those for further targets count as copies.
        let features = if position == 0 { features.clone() } else { check.copies.copy(&features, annotation.span) };
        placements.extend(features.into_iter().map(|feature| Placement {
            annotation: Some(id),
            region: target.region,
            ..Placement::new(PlaceSource::Annotation, target.resource, feature)
        }));
    }
    needs
}

/// Adds to `features` those in one body or an array of bodies, whether embedded, written as text, or referred to.
fn read_bodies<'a>(
    check: &mut Checker<'a>,
    references: &mut ReferencedGeoJson<'a>,
    bodies: &mut Value<'a>,
    in_force: Contexts,
    features: &mut Vec<LocatedFeature<'a>>,
) -> Needs {
    let mut needs = Needs::default();
    for body in bodies.items_mut() {
        let claims_geojson = geojson::is_geojson(body) || body.get_str("format").is_some_and(geojson::is_named_in);
        let text = body.get(TEXT.key_in(body)).unwrap_or(body);
        if body.is_array() {
            needs = needs.and(read_bodies(check, references, body, in_force, features));
        } else if geojson::has_content(body) || (geojson::is_geojson(body) && Id::of(body).is_none()) {
            needs = needs.and(Needs::of(Contexts::GEOJSON, body.span, contexts_within(check, body, in_force)));
            features.extend(read_features(check, body, Standard::Rfc7946));
        } else if geojson::is_in_text(text) || (claims_geojson && text.as_str().is_some()) {
            features.extend(features_in_text(check, text));
        } else if Id::of(body).is_some() && (claims_geojson || geojson::is_file(body)) && !geojson::has_content(text) {
            features.extend(references.follow_or_box(check, body));
        } else if wraps_other_bodies(body) {
            let in_force = contexts_within(check, body, in_force);
            for inner in body.members_mut().iter_mut().filter(|member| INNER_BODY_KEYS.contains(&member.key)) {
                if inner.value.is_object() || inner.value.is_array() || geojson::is_file(&inner.value) {
                    needs = needs.and(read_bodies(check, references, &mut inner.value, in_force, features));
                }
            }
        }
    }
    needs
}

fn wraps_other_bodies(body: &Value<'_>) -> bool {
    Class::of(body) == Class::Other && body.members().iter().any(|member| INNER_BODY_KEYS.contains(&member.key))
}

/// An Annotation's targets. Without any, it places the Canvas that it stands in, or else itself.
fn placed_targets<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    annotation: &mut Value<'a>,
    around: Enclosing,
) -> Vec<AnnotationTarget<'a>> {
    let mut targets = read_targets(check, resources, annotation, around);
    if targets.is_empty() {
        let resource = match around.canvas {
            Some(canvas) => canvas,
            None => add_resource(check, resources, annotation, Class::Annotation, around),
        };
        targets.push(AnnotationTarget { resource, region: None });
    }
    targets
}

/// Ties the places from an Annotation's own `navPlace` to the Canvas and region of each of its targets. Presentation 4
/// allows those places. They are at the positions `own` of the placements, and their resource stays the Annotation.
pub(super) fn tie_navplace_to_targets<'a>(
    check: &mut Checker<'a>,
    collected: &mut Collected<'a>,
    annotation: &mut Value<'a>,
    own: Range<usize>,
    around: Enclosing,
) {
    let Collected { resources, placements, .. } = collected;
    let Some(host) = placements[own.clone()].first().map(|placement| placement.resource) else { return };
    let untied = resources[host].clone();
    let features: Vec<_> = placements[own.clone()].iter().map(|placement| placement.feature.clone()).collect();
    for (position, target) in read_targets(check, resources, annotation, around).into_iter().enumerate() {
        let targeted = &resources[target.resource];
        let tied = Resource {
            canvas: targeted.canvas.or((targeted.class == Class::Canvas).then_some(target.resource)),
            manifest: targeted.manifest.or(untied.manifest),
            ..untied.clone()
        };
        let resource = resources.add(tied);
        let placement_of = |feature| Placement {
            annotation: Some(untied.id),
            region: target.region,
            ..Placement::new(PlaceSource::NavPlace, resource, feature)
        };
        if position == 0 {
            placements.splice(own.clone(), features.iter().cloned().map(placement_of));
        } else {
            placements.extend(check.copies.copy(&features, annotation.span).into_iter().map(placement_of));
        }
    }
}
