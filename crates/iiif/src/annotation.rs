//! Annotations that say where: those with a GeoJSON body here, and Georeference Annotations in [`super::georef`].

use placegraph_jsonld::json::Value;

use crate::checker::{Checker, Enclosing};
use crate::context::declared::contexts_within;
use crate::context::known::Contexts;
use crate::context::needed::Needs;
use crate::describe::{add_resource, add_target};
use crate::geography::{Geography, Located, Placement};
use crate::geojson::feature::{features_in_text, read_features};
use crate::geojson::reference::follow_or_box;
use crate::geojson::{self, Standard};
use crate::georef::annotation::{is_georeference, read_georeference};
use crate::identifier::identify;
use crate::place::PlaceSource;
use crate::resource::{self, BODY, Class, Id, Resource, ResourceIndex, SOURCE, TARGET, key_among};

/// Where a Choice, a List, a SpecificResource and the like keep the bodies inside them, in Presentation 3 and 2.
const INNER: [&str; 6] = ["items", "source", "value", "default", "item", "full"];

fn has_geojson_format(body: &Value<'_>) -> bool {
    body.get_str("format").is_some_and(geojson::is_named_in)
}

/// Whether an object has the shape of an Annotation, whatever its type is said to be.
pub(crate) fn has_body_and_target(object: &Value<'_>) -> bool {
    [TARGET, BODY].iter().all(|keys| keys.iter().any(|key| object.has(key)))
}

pub(crate) fn read_annotation<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    annotation: &mut Value<'a>,
    around: Enclosing,
) -> Needs {
    if is_georeference(annotation) {
        return read_georeference(check, geography, annotation, around);
    }
    let mut features = Vec::new();
    let bodies = annotation.get_mut(key_among(annotation, BODY));
    let needs =
        bodies.map(|bodies| read_bodies(check, geography, bodies, around.contexts, &mut features)).unwrap_or_default();
    if let Some(text) = annotation.get("bodyValue").filter(|text| geojson::is_in_text(text)) {
        features.extend(features_in_text(check, text));
    }
    if features.is_empty() {
        return needs;
    }
    let id = identify(check, annotation);
    let targets = annotation.list_mut(key_among(annotation, TARGET));
    let mut targets: Vec<_> =
        targets.iter_mut().filter_map(|target| target_region(check, geography, target, around)).collect();
    if targets.is_empty() {
        let own = || add_resource(check, geography, annotation, Class::Annotation, around);
        targets.push((around.canvas.unwrap_or_else(own), None));
    }
    for (at, (resource, region)) in targets.into_iter().enumerate() {
        let place = |located| Placement {
            annotation: Some(id),
            region,
            ..Placement::new(PlaceSource::Annotation, resource, located)
        };
        let features = if at == 0 { features.clone() } else { geography.copies.of(&features, annotation.span) };
        geography.places.extend(features.into_iter().map(place));
    }
    needs
}

fn read_bodies<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    bodies: &mut Value<'a>,
    in_force: Contexts,
    features: &mut Vec<Located<'a>>,
) -> Needs {
    let mut needs = Needs::default();
    for body in bodies.items_mut() {
        let is_declared = geojson::is_geojson(body) || has_geojson_format(body);
        let text = body.get(key_among(body, ["value", "chars"])).unwrap_or(body);
        if body.is_array() {
            needs = needs.and(read_bodies(check, geography, body, in_force, features));
        } else if geojson::has_content(body) || (geojson::is_geojson(body) && Id::of(body).is_none()) {
            needs = needs.and(Needs::of(Contexts::GEOJSON, body.span, contexts_within(check, body, in_force)));
            features.extend(read_features(check, body, Standard::Rfc7946));
        } else if geojson::is_in_text(text) || (is_declared && text.as_str().is_some()) {
            features.extend(features_in_text(check, text));
        } else if Id::of(body).is_some() && (is_declared || geojson::is_file(body)) && !geojson::has_content(text) {
            features.extend(follow_or_box(check, geography, body));
        } else if Class::of(body) == Class::Other && body.members().iter().any(|member| INNER.contains(&member.key)) {
            let in_force = contexts_within(check, body, in_force);
            for inner in body.members_mut().iter_mut().filter(|member| INNER.contains(&member.key)) {
                if inner.value.is_object() || inner.value.is_array() || geojson::is_file(&inner.value) {
                    needs = needs.and(read_bodies(check, geography, &mut inner.value, in_force, features));
                }
            }
        }
    }
    needs
}

/// A target as written, or the source of a SpecificResource; and the media fragment that either selects.
fn target_region<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    target: &mut Value<'a>,
    around: Enclosing,
) -> Option<(ResourceIndex, Option<&'a str>)> {
    let source = target.get(key_among(target, SOURCE));
    let id = Id::of(source.unwrap_or(target))?;
    let selected = resource::with_fragment(id.written, target, check.bump);
    let region = resource::split_fragment(selected).1;
    let source = if source.is_some() { target.get_mut(key_among(target, SOURCE))? } else { target };
    let whole = add_target(check, geography, source, around)?;
    if resource::split_fragment(id.written).1.is_none() {
        return Some((whole, region));
    }
    let part = Resource { id, parent: None, canvas: Some(whole), ..geography[whole].clone() };
    Some((geography.add(part), region))
}
